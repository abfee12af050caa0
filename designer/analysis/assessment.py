"""Delay, saturation and queues of a timing at one junction: by the optimisers' formulas, and by the HCM."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from designer.analysis.capacity import capacity_table
from designer.analysis.delay import Formula, overflow_delay, random_delay, uniform_delay
from designer.analysis.demand import Demand, demand_of, demands
from designer.analysis.discharge import Platoon
from designer.analysis.levels import level_of_service
from designer.analysis.service import equivalent_green, reds_and_greens
from designer.analysis.table import CapacityTable
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.wording.no_capacity import degree_of_saturation, no_capacity_sentence, why_no_capacity

_MOST_GROWTH = 1000
_HALVINGS = 45
_FULL = 1 - 1e-9  # degree of saturation; a lane that is exactly full must not pass for less by rounding


@dataclass(frozen=True)
class QueueFigures:
    """Flow per hour; seconds of effective green and of delay; the mean queue as green starts, in vehicles.

    `delay` and `queue` are those of the steady state, so they are infinite at or beyond capacity. `period_delay` is by
    the time-dependent formula. `control_delay` and `level` are the HCM's for its lane group. If the lane has no
    capacity, all of these and `saturation` are infinite, and `no_capacity` is a sentence that says why.
    """

    groups: tuple[str, ...]
    flow: float
    green: float
    saturation: float
    delay: float
    queue: float
    control_delay: float
    level: str
    period_delay: float
    no_capacity: str = ""


@dataclass(frozen=True)
class Assessment:
    """`delay` is the mean over all road users in the steady state, by `formula`; infinite if a queue is `overloaded`.

    `period_delay` is their mean by the time-dependent formula, which holds at any demand. The weighted delays count
    each group by its weight. `control_delay` and `level` are the HCM's, for vehicles, and `capacity` has that analysis
    in full.
    """

    delay: float
    weighted_delay: float
    control_delay: float
    level: str
    growth: float
    overloaded: bool
    formula: Formula
    queues: dict[str, QueueFigures]
    period_delay: float
    weighted_period_delay: float
    capacity: CapacityTable | None = field(default=None, repr=False)

    @property
    def no_capacity(self) -> list[str]:
        """A sentence for each lane that has no capacity by the formulas."""
        return [queue.no_capacity for queue in self.queues.values() if queue.no_capacity]


def assess(
    junction: Junction,
    timing: Timing,
    period: float,
    formula: Formula = "van-den-broek",
    platoons: Mapping[str, Platoon] | None = None,
) -> Assessment:
    """Each lane's figures under a timing, for demand that lasts `period` seconds. Only the HCM's know of `platoons`."""
    found, table = demands(junction, period), capacity_table(junction, timing, period, platoons)
    queues = {demand.queue: _queue_figures(demand, junction, timing, period, formula) for demand in found}
    for group in table.lane_groups:
        for lane in queues.keys() & group.lanes:
            queues[lane] = replace(queues[lane], control_delay=group.delay, level=group.level)

    def mean(figure: Callable[[QueueFigures], float], *, is_weighted: bool = False) -> float:
        shares = {demand.queue: demand.flow * (demand.weight if is_weighted else 1) for demand in found}
        total = sum(demand.flow for demand in found) or 1
        return sum(share * figure(queues[lane]) for lane, share in shares.items() if share) / total

    control = (table.junction.delay or 0) if table.junction else mean(lambda queue: queue.control_delay)
    return Assessment(
        delay=mean(lambda queue: queue.delay),
        weighted_delay=mean(lambda queue: queue.delay, is_weighted=True),
        control_delay=control,
        level=level_of_service(control),
        growth=_growth(junction, timing, period, [(d, queues[d.queue].green) for d in found if d.growth_share]),
        overloaded=any(queue.saturation >= _FULL for queue in queues.values()),
        formula=formula,
        queues=queues,
        period_delay=mean(lambda queue: queue.period_delay),
        weighted_period_delay=mean(lambda queue: queue.period_delay, is_weighted=True),
        capacity=table,
    )


def _queue_figures(demand: Demand, junction: Junction, timing: Timing, period: float, formula: Formula) -> QueueFigures:
    """One lane's figures. Until a lane group gives its own, the control delay is the wait of even arrivals."""
    service, flow = reds_and_greens(demand, junction, timing), demand.flow * 3600
    green = sum(green for _, green in service)
    degree, red = degree_of_saturation(demand.load * timing.cycle, green), 1 - green / timing.cycle
    if math.isinf(degree):
        reason = no_capacity_sentence(junction, demand.queue, why_no_capacity(junction, timing, demand.queue))
        return QueueFigures(demand.groups, flow, green, degree, math.inf, math.inf, math.inf, "F", math.inf, reason)
    uniform, extra = uniform_delay(service, demand.load), math.inf
    if degree < _FULL:
        extra = float(random_delay(formula, red, demand.flow, demand.load, demand.variance))
    return QueueFigures(
        groups=demand.groups,
        flow=flow,
        green=green,
        saturation=degree,
        delay=uniform + extra,
        queue=demand.flow * (max(red for red, _ in service) + extra),
        control_delay=uniform,
        level=level_of_service(uniform, degree),
        period_delay=uniform + float(overflow_delay(red, demand.flow, demand.load, period)),
    )


def _growth(junction: Junction, timing: Timing, period: float, greens: list[tuple[Demand, float]]) -> float:
    """A lane that gives way loses capacity as demand grows, so its limit is found by bisection."""
    spare = (1 + (green / (d.load * timing.cycle) - 1) / d.growth_share for d, green in greens if not d.foes)
    growth = min(spare, default=math.inf)

    def copes(demand: Demand, factor: float) -> bool:
        grown = demand_of(junction, demand.queue, period, factor) or demand
        return equivalent_green(grown, junction, timing) >= demand.load_at(factor) * timing.cycle

    for demand in (demand for demand, _ in greens if demand.foes):
        low, high = 1 - 1 / demand.growth_share, min(growth, _MOST_GROWTH)
        if high > low and not copes(demand, high):
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                low, high = (middle, high) if copes(demand, middle) else (low, middle)
            growth = low
    return growth
