"""Delay, saturation and queues of a timing at a junction on its own."""

import math
from dataclasses import dataclass

from designer.analysis.delay import Formula, level_of_service, overflow_delay, random_delay, uniform_delay
from designer.analysis.demand import Demand, demands
from designer.model.junction import Junction
from designer.model.plan import Timing

_Spells = list[tuple[float, float]]  # (start, length)


@dataclass(frozen=True)
class QueueFigures:
    """Flow per hour; seconds of effective green and of delay; the mean queue as green starts, in vehicles.

    `control_delay` and `level` follow the HCM, whatever formula `delay` uses.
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
    """Means over all road users. If any queue is `overloaded`, `delay` is the HCM's time-dependent one."""

    delay: float
    weighted_delay: float
    control_delay: float
    level: str
    growth: float
    overloaded: bool
    formula: Formula
    queues: dict[str, QueueFigures]


def assess(junction: Junction, timing: Timing, period: float, formula: Formula = "van-den-broek") -> Assessment:
    """Each lane's capacity, delay and queue under a timing, for demand that lasts `period` seconds."""
    cycle, found = timing.cycle, demands(junction, period)
    services = [_service(demand, junction, timing) for demand in found]
    greens = [max(sum(green for _, green in service), 1e-6) for service in services]
    overloaded = any(green <= demand.load * cycle for demand, green in zip(found, greens, strict=True))
    queues, growth = {}, math.inf
    for demand, service, green in zip(found, services, greens, strict=True):
        red, degree = 1 - green / cycle, demand.load * cycle / green
        uniform = uniform_delay(service, demand.load)
        overflow = float(overflow_delay(red, demand.flow, demand.load, period))
        extra = overflow if overloaded else float(random_delay(formula, red, demand.flow, demand.load, demand.variance))
        waiting = demand.flow * (max(red for red, _ in service) + extra)
        level = level_of_service(uniform + overflow, degree)
        queues[demand.queue] = QueueFigures(
            demand.groups, demand.flow * 3600, green, degree, uniform + extra, waiting, uniform + overflow, level
        )
        if demand.growth_share:
            growth = min(growth, 1 + (1 / degree - 1) / demand.growth_share)
    total = sum(demand.flow for demand in found) or 1
    control = sum(d.flow * queues[d.queue].control_delay for d in found) / total
    delay = sum(d.flow * queues[d.queue].delay for d in found) / total
    weighted = sum(d.weight * d.flow * queues[d.queue].delay for d in found) / total
    return Assessment(delay, weighted, control, level_of_service(control), growth, overloaded, formula, queues)


def _effective(group: str, junction: Junction, timing: Timing) -> _Spells:
    if timing.stays_green(group):
        return [(0, timing.cycle)]
    lights = junction.groups[group]
    return [(s + lights.start_lost, min(max(n + lights.gain, 0), timing.cycle)) for s, n in timing.spans(group)]


def _reds(greens: _Spells, cycle: float) -> _Spells:
    ends = [greens[-1][0] + greens[-1][1] - cycle, *(start + length for start, length in greens[:-1])]
    return [(end, max(start - end, 0)) for end, (start, _) in zip(ends, greens, strict=True)]


def _common(a: _Spells, b: _Spells, cycle: float) -> _Spells:
    if any(length >= cycle for _, length in a + b):
        return b if any(length >= cycle for _, length in a) else a
    shifted = [(s, n, s + (t - s) % cycle + lap, m) for s, n in a for t, m in b for lap in (-cycle, 0)]
    return [(max(s, t), min(s + n, t + m) - max(s, t)) for s, n, t, m in shifted if min(s + n, t + m) > max(s, t)]


def _service(demand: Demand, junction: Junction, timing: Timing) -> list[tuple[float, float]]:
    """Each effective red with the green after it. A lane that is not plain gets one equivalent green."""
    cycle = timing.cycle
    shared = _effective(demand.groups[0], junction, timing)
    if demand.is_plain and shared:
        return [(red, green) for (_, red), (_, green) in zip(_reds(shared, cycle), shared, strict=True)]
    for group in demand.groups[1:]:
        shared = _common(shared, _effective(group, junction, timing), cycle)
    shared = sorted(shared, key=lambda spell: -spell[1])[: max(len(timing.spans(g)) for g in demand.groups)]
    green = sum(length for _, length in shared)
    if (opposition := demand.opposition) and green:
        unopposed, gaps = shared, math.inf
        for group, load in opposition.groups.items():
            opposing = _effective(group, junction, timing)
            unopposed = _common(unopposed, _reds(opposing, cycle), cycle) if opposing else unopposed
            gaps = min(gaps, max(sum(n for _, n in opposing) - load * cycle, 0) / max(1 - load, 1e-6))
        protected = sum(sorted((length for _, length in unopposed), reverse=True)[: len(shared)])
        lane = protected + opposition.lane_rate * (green - protected) + opposition.late
        turners = (protected + opposition.turn_rate * gaps + opposition.late) / opposition.turning
        green = min(green, lane, turners)
    return [(cycle - green, green)]
