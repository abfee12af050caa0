"""Delay, saturation and queues of a timing at one junction: by the optimisers' formulas, and by the HCM."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from designer.analysis.capacity import capacity_table
from designer.analysis.delay import Formula, overflow_delay, random_delay, uniform_delay
from designer.analysis.demand import Demand, demand_of, demands
from designer.analysis.discharge import Platoon
from designer.analysis.levels import level_of_service
from designer.analysis.service import equivalent_green, reds_and_greens
from designer.analysis.table import CapacityTable
from designer.model.junction import Junction
from designer.model.plan import Timing

_MOST_GROWTH = 1000
_HALVINGS = 45


@dataclass(frozen=True)
class QueueFigures:
    """Flow per hour; seconds of effective green and of delay; the mean queue as green starts, in vehicles.

    `control_delay` and `level` are the HCM's for its lane group, whatever formula `delay` uses.
    """

    groups: tuple[str, ...]
    flow: float
    green: float
    saturation: float
    delay: float
    queue: float
    control_delay: float
    level: str


@dataclass(frozen=True)
class Assessment:
    """`delay` is the mean over all road users by `formula`; if any queue is `overloaded`, by a time-dependent one.

    `control_delay` and `level` are the HCM's, for vehicles, and `capacity` has that analysis in full.
    """

    delay: float
    weighted_delay: float
    control_delay: float
    level: str
    growth: float
    overloaded: bool
    formula: Formula
    queues: dict[str, QueueFigures]
    capacity: CapacityTable | None = field(default=None, repr=False)


def assess(
    junction: Junction,
    timing: Timing,
    period: float,
    formula: Formula = "van-den-broek",
    platoons: Mapping[str, Platoon] | None = None,
) -> Assessment:
    """Each lane's figures under a timing, for demand that lasts `period` seconds. Only the HCM's know of `platoons`."""
    cycle, found = timing.cycle, demands(junction, period)
    services = [reds_and_greens(demand, junction, timing) for demand in found]
    greens = [max(sum(green for _, green in service), 1e-6) for service in services]
    overloaded = any(green <= demand.load * cycle for demand, green in zip(found, greens, strict=True))
    table = capacity_table(junction, timing, period, platoons)
    by_hcm = {lane: (group.delay, group.level) for group in table.lane_groups for lane in group.lanes}
    queues = {}
    for demand, service, green in zip(found, services, greens, strict=True):
        red, degree = 1 - green / cycle, demand.load * cycle / green
        uniform = uniform_delay(service, demand.load)
        if overloaded:
            extra = float(overflow_delay(red, demand.flow, demand.load, period))
        else:
            extra = float(random_delay(formula, red, demand.flow, demand.load, demand.variance))
        waiting = demand.flow * (max(red for red, _ in service) + extra)
        control, level = by_hcm.get(demand.queue, (uniform, level_of_service(uniform, degree)))
        queues[demand.queue] = QueueFigures(
            demand.groups, demand.flow * 3600, green, degree, uniform + extra, waiting, control, level
        )
    total = sum(demand.flow for demand in found) or 1
    delay = sum(d.flow * queues[d.queue].delay for d in found) / total
    weighted = sum(d.weight * d.flow * queues[d.queue].delay for d in found) / total
    control = sum(d.flow * queues[d.queue].control_delay for d in found) / total
    if table.junction:
        control = table.junction.delay or 0
    growth = _growth(junction, timing, period, [(d, queues[d.queue].saturation) for d in found if d.growth_share])
    return Assessment(delay, weighted, control, level_of_service(control), growth, overloaded, formula, queues, table)


def _growth(junction: Junction, timing: Timing, period: float, degrees: list[tuple[Demand, float]]) -> float:
    """A lane that gives way loses capacity as demand grows, so its limit is found by bisection."""
    growth = min((1 + (1 / degree - 1) / d.growth_share for d, degree in degrees if not d.foes), default=math.inf)

    def copes(demand: Demand, factor: float) -> bool:
        grown = demand_of(junction, demand.queue, period, factor) or demand
        return equivalent_green(grown, junction, timing) >= demand.load_at(factor) * timing.cycle

    for demand in (demand for demand, _ in degrees if demand.foes):
        low, high = 1 - 1 / demand.growth_share, min(growth, _MOST_GROWTH)
        if high > low and not copes(demand, high):
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                low, high = (middle, high) if copes(demand, middle) else (low, middle)
            growth = low
    return growth
