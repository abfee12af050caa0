"""The nearest safe plan in whole seconds."""

import math
from collections import defaultdict

from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.safety.plans import check_timing
from designer.schedules.schedule import Schedule, clusters_of, timing_of
from designer.search.space import as_given


def in_whole_seconds(network: Network, plan: Plan) -> Plan:
    """Each order is kept if it can be. Safety times round up, so a tight cycle may have to grow."""
    timings = {name: _rounded(name, network.junctions[name], timing) for name, timing in plan.junctions.items()}
    return plan.model_copy(update={"junctions": timings})


def _rounded(name: str, junction: Junction, timing: Timing) -> Timing:
    if timing.in_whole_seconds:
        return timing
    orders = [
        Schedule.from_timing(cluster, timing) for cluster in clusters_of(name, as_given(junction), defaultdict(int))
    ]
    # A green and the intergreen after it each grow by less than a second.
    longest = min(math.floor(junction.cycle.max), math.ceil(timing.cycle) + 2 * sum(map(len, timing.greens.values())))
    for cycle in range(round(timing.cycle), longest + 1):
        moved = [found for order in orders if order and (found := order.at(cycle))]
        if len(moved) == len(orders) and not check_timing(junction, rounded := timing_of(moved)):
            return rounded
    from designer.junction.repair import repaired_timing  # the solver takes long to load, and is seldom needed here

    if nearest := repaired_timing(junction.model_copy(update={"nema": {}}), timing):
        return nearest
    raise InputError(
        f"signal {name}: its phase order has no safe timing in whole seconds; make one with intergreen design"
    )
