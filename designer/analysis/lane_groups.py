"""Control delay and queues by lane group: chapters 19 and 31 of the HCM, 7th edition. Flows are per hour."""

import math
import statistics
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from designer.analysis.actuated import UsedGreens
from designer.analysis.delay import incremental_delay
from designer.analysis.discharge import Discharge, Lanes, Platoon
from designer.analysis.levels import level_of_service
from designer.analysis.polygon import Polygon, green_share, polygon, served
from designer.model.ground.saturation import lane_groups
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.traffic import Queue
from designer.model.wording.clock import QUARTER
from designer.model.wording.no_capacity import degree_of_saturation

_LEAST_CAPACITY = 1e-9  # so that the working for a lane that never moves divides by no zero
_LEAST_FILTERING = 0.09
_MILE = 1.609344


@dataclass(frozen=True)
class LaneGroup:
    """The working for lanes that have the same turns and lights. Queues are vehicles in the busiest lane.

    `saturation_flow` is one lane's, with priority, and `factors` made it unless it was given. A turn that gives way
    has `permitted_flow` for `unblocked_green` seconds. `saturation` is v/c. `on_green`, `progression`, `filtering` and
    `actuation` are the HCM's P, PF, I and k. `mean_max_queue` and `wait` are by lane and for a whole hour, as British
    and German practice has them. `is_in_runs` is as in `Discharge`. Without capacity, v/c, delays and queues are
    infinite.
    """

    lanes: tuple[str, ...]
    volume: float
    saturation_flow: float
    factors: dict[str, float]
    green: float
    permitted_flow: float | None
    unblocked_green: float | None
    capacity: float
    saturation: float
    on_green: float
    progression: float
    filtering: float
    actuation: float
    uniform_delay: float
    incremental_delay: float
    initial_queue_delay: float
    delay: float
    level: str
    queue_50: float
    queue_95: float
    mean_max_queue: float
    wait: float
    is_in_runs: bool


class _Lane(NamedTuple):
    name: str
    flow: float
    capacity: float
    on_green: float
    discharge: Discharge
    polygon: Polygon


def analysed(junction: Junction, used: UsedGreens, platoons: Mapping[str, Platoon], hourly: float) -> list[LaneGroup]:
    """Each lane group with vehicles and a light. Flows are the peak quarter's; times `hourly`, the hour's."""
    lanes, found = Lanes(junction, used.timing, platoons), []
    for names in lane_groups(junction):
        own = [_lane(lanes, name, junction.queues[name], used.timing) for name in names if is_driven(junction, name)]
        if own:
            upstream = max(platoons[lane.name].upstream if lane.name in platoons else 0 for lane in own)
            found.append(_lane_group(junction, used, own, lanes.factors, upstream, hourly))
    return found


def is_driven(junction: Junction, lane: str) -> bool:
    """Whether a lane has vehicles and a light."""
    queue = junction.queues[lane]
    return bool(queue.flow) and any(junction.groups[g].mode not in ("pedestrian", "cyclist") for g in queue.groups)


def _lane(lanes: Lanes, name: str, queue: Queue, timing: Timing) -> _Lane:
    discharge = lanes.discharge(name)
    capacity = max(served(discharge.steps) * 3600 / timing.cycle, _LEAST_CAPACITY)
    on_green = lanes.on_green(name, discharge.steps)
    return _Lane(name, queue.flow, capacity, on_green, discharge, polygon(discharge.steps, queue.flow / 3600, on_green))


def _lane_group(
    junction: Junction,
    used: UsedGreens,
    lanes: list[_Lane],
    factors: Mapping[str, dict[str, float]],
    upstream: float,
    hourly: float,
) -> LaneGroup:
    """Where lanes are used unevenly, the busiest sets v/c, as the HCM's factor for lane use has it."""
    busiest, flows = max(lanes, key=lambda lane: lane.flow / lane.capacity), [lane.flow for lane in lanes]
    queue, steps = junction.queues[busiest.name], busiest.discharge.steps
    volume, degree, share = sum(flows), busiest.flow / busiest.capacity, green_share(steps)
    capacity, part = volume / degree, busiest.flow / volume
    uniform = statistics.fmean([lane.polygon.delay for lane in lanes], flows)
    if_even = polygon(steps, busiest.flow / 3600, share).delay
    filtering = max(1 - 0.91 * min(upstream, 1) ** 2.68, _LEAST_FILTERING)
    actuation = used.delay_factors.get(busiest.name, 0.5)
    incremental = float(incremental_delay(degree, volume / 3600, QUARTER, 2 * actuation * filtering))
    initial, initial_queue = _initial_queue(sum(junction.queues[lane.name].initial for lane in lanes), volume, capacity)
    delay = uniform + incremental + initial
    stopped = _fully_stopped(busiest, used.timing.cycle, _braking_delay(junction, queue))
    back = stopped + capacity * incremental / 3600 * part
    over_an_hour = float(incremental_delay(degree * hourly, busiest.flow * hourly / 3600, 3600))
    usual = busiest.polygon if hourly == 1 else polygon(steps, busiest.flow * hourly / 3600, busiest.on_green)
    group = LaneGroup(
        lanes=tuple(lane.name for lane in lanes),
        volume=volume,
        saturation_flow=busiest.discharge.saturation_flow,
        factors=_factors(queue, factors, busiest.discharge),
        green=share * used.timing.cycle,
        permitted_flow=busiest.discharge.permitted_flow,
        unblocked_green=busiest.discharge.unblocked,
        capacity=capacity,
        saturation=degree,
        on_green=busiest.on_green,
        progression=busiest.polygon.delay / if_even if if_even else 1,
        filtering=filtering,
        actuation=actuation,
        uniform_delay=uniform,
        incremental_delay=incremental,
        initial_queue_delay=initial,
        delay=delay,
        level=level_of_service(delay, degree),
        queue_50=back + initial_queue * part,
        queue_95=back * _percentile_factor(back, filtering, degree, share) + initial_queue * part,
        mean_max_queue=max((stop.vehicles for stop in usual.stops), default=0) + busiest.capacity * over_an_hour / 3600,
        wait=usual.delay + over_an_hour,
        is_in_runs=busiest.discharge.is_in_runs,
    )
    return group if degree_of_saturation(volume, capacity) < math.inf else _without_capacity(group)


def _without_capacity(group: LaneGroup) -> LaneGroup:
    return replace(
        group,
        capacity=0,
        saturation=math.inf,
        incremental_delay=math.inf,
        initial_queue_delay=math.inf if group.initial_queue_delay else 0,
        delay=math.inf,
        queue_50=math.inf,
        queue_95=math.inf,
        mean_max_queue=math.inf,
        wait=math.inf,
    )


def _factors(queue: Queue, factors: Mapping[str, dict[str, float]], discharge: Discharge) -> dict[str, float]:
    """For a shared lane, those for turns and people are what they come to for its mix."""
    if not all(movement.id in factors for movement in queue.used):
        return {}
    own = dict(factors[queue.used[0].id])
    own["turn"] = queue.flow / sum(movement.flow / factors[movement.id]["turn"] for movement in queue.used)
    if discharge.for_people < 1:
        own["pedestrians"] = min(discharge.saturation_flow / math.prod(own.values()) * own["pedestrians"], 1)
        return own
    return own | {"pedestrians": 1}


def _initial_queue(waiting: float, volume: float, capacity: float) -> tuple[float, float]:
    """The delay and mean queue that those add who wait at the start (equations 19-44 to 19-49, and 31-143)."""
    if not waiting:
        return 0, 0
    hours = QUARTER / 3600
    lasts = hours if volume >= capacity else min(waiting / (capacity - volume), hours)
    left, anyway = waiting + lasts * (volume - capacity), hours * max(volume - capacity, 0)
    area = lasts * (waiting + left - anyway) / 2
    return 3600 / (volume * hours) * (area + (left**2 - anyway**2 - waiting**2) / (2 * capacity)), area / hours


def _braking_delay(junction: Junction, queue: Queue) -> float:
    """The seconds that a vehicle loses without coming to a full stop (equations 31-131 and 31-132)."""
    speed = 0.9 * (25.6 + 0.47 * (junction.legs[queue.leg].speed if queue.leg else 50) / _MILE)
    return 0.394 * (speed - 5) ** 2 / speed


def _fully_stopped(lane: _Lane, cycle: float, braking: float) -> float:
    """The first term of the back of queue; for one green at one rate, by equations 31-133 to 31-141."""
    steps, stops = lane.discharge.steps, lane.polygon.stops
    rates = {round(step.rate, 9) for step in steps if step.is_green}
    if len(stops) != 1 or len(rates) != 1 or not (rate := rates.pop()) or any(step.sneakers for step in steps):
        return max((stop.vehicles * max(1 - braking / stop.seconds, 0) for stop in stops), default=0)
    flow, on_green, degree = min(lane.flow, lane.capacity) / 3600, lane.on_green, min(lane.flow / lane.capacity, 1)
    red = stops[0].seconds
    green, in_red = cycle - red, (1 - on_green) * flow * cycle
    if braking <= (1 - on_green) * green * degree:
        clearing = flow * cycle * (1 - on_green - on_green * braking / green) / (rate * (1 - degree * on_green))
        return max(in_red + on_green * flow * cycle / green * (clearing - braking), 0)
    spare = max(red - degree * (1 - on_green) * green, 1e-6)
    return max(in_red / red * (red - braking) * (1 + in_red / (rate * spare)), 0)


def _percentile_factor(queue: float, filtering: float, degree: float, green_share: float) -> float:
    """From the mean back of queue to its 95th percentile (equations 31-150 to 31-153)."""
    factor = 1 + 1.64 * math.sqrt(filtering / max(queue, 1e-9))
    if degree >= 1:
        factor += 0.6 * 1.64**0.24 * green_share**0.33 * (1 - math.exp(2 - 2 * degree))
    return float(min(factor, 1.8))
