"""The nearest safe plan in whole seconds."""

import math
from collections import defaultdict

from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.safety import check_timing
from designer.network.schedule import Schedule, timing_of, units_of
from designer.network.space import as_given


def in_whole_seconds(network: Network, plan: Plan) -> Plan:
    """Each order is kept. Safety times round up, so a tight cycle may have to grow."""
    return Plan(junctions={name: _rounded(name, network.junctions[name], t) for name, t in plan.junctions.items()})


def _rounded(name: str, junction: Junction, timing: Timing) -> Timing:
    if timing.in_whole_seconds:
        return timing
    orders = [Schedule.from_timing(unit, timing) for unit in units_of(name, as_given(junction), defaultdict(int))]
    for cycle in range(round(timing.cycle), math.floor(junction.cycle.max) + 1):
        moved = [found for order in orders if order and (found := order.at(cycle))]
        if len(moved) == len(orders) and not check_timing(junction, rounded := timing_of(moved)):
            return rounded
    raise InputError(f"signal {name}: its order has no safe plan in whole seconds; make one with design")
