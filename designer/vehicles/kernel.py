"""The compiled queue model: vehicles leave each lane first in, first out, when the light, the gap and the room allow.

It is Newell's model of car following, at the ends of lanes only. Room that a vehicle frees travels back through the
lane as a wave. A calendar wakes each lane in the second of its next try.
"""

import math
from typing import NamedTuple

import numpy as np

from designer.solvers.arrays import Floats, Ints
from designer.solvers.compiled import inlined, without_allocation
from designer.vehicles.tables import NONE, Day, Driving, Lights, Trips, Ways

# The rows of a result, which has a column for each link. A trip's delay and stop are booked at its next signal.
DELAY, WEIGHTED_DELAY, STOPS, PASSED, TIME, STRANDED = range(6)

_MOVING_OFF, _LEAVING = 2.0, 10.0  # m/s at the line, for the first of a queue, and at the most for the others
_BRAKING = 4.5  # m/s²
_WAVE = 0.16  # seconds for each metre that a start moves back through a queue
_STOPPED = 4.0  # seconds of delay that mean a stop
_STUCK = 6.0  # seconds for which a lane has stood at green, before those who give way to it go ahead
_SHORTER = 14.0  # metres, about two cars; by so much another lane must be emptier for a driver to take it
_PATIENCE = 300.0  # seconds, after which SUMO takes a vehicle through whatever holds it
_DRAIN = 1800  # seconds after the last departure
_LOOKED_AT = 4  # vehicles at the front of a lane with priority
_NEVER = -1e9


class _Lanes(NamedTuple):
    """A lane's visits are a list: from `freed` those who left but whose room is still counted, from `head` the rest.

    `filled` has the metres of both, and `present` of the rest. `calendar` has the first lane to wake in each second.
    """

    head: Ints
    tail: Ints
    freed: Ints
    next_woken: Ints
    filled: Floats
    present: Floats
    left_speed: Floats
    left_spacing: Floats
    wakes: Floats
    room_at: Floats
    left_at: Floats
    held_until: Floats
    calendar: Ints
    passed_at: Floats  # by link


class _Visits(NamedTuple):
    """One vehicle on one lane. `time` is when it can reach the end, and later when it left.

    `lost` is its delay since its last signal.
    """

    following: Ints
    trip: Ints
    step: Ints
    link: Ints
    time: Floats
    speed: Floats
    lost: Floats


class _Run(NamedTuple):
    ways: Ways
    trips: Trips
    lights: Lights
    driving: Driving
    lanes: _Lanes
    visits: _Visits
    result: Floats
    begin: float


def run_day(ways: Ways, trips: Trips, day: Day, lights: Lights, driving: Driving) -> Floats:
    """Return each link's delay, weighted delay, stops, vehicles, time since the link before, and stranded turners."""
    result = np.zeros((STRANDED + 1, len(ways.lane)))
    if len(day.due):
        count, steps = len(ways.length), int((trips.steps_start[day.trip + 1] - trips.steps_start[day.trip]).sum())
        calendar, passed_at = np.full(int(day.due[-1] - day.due[0]) + _DRAIN, NONE), np.full(len(ways.lane), _NEVER)
        states = [*np.full((4, count), NONE), *np.zeros((5, count)), *np.full((3, count), _NEVER), calendar, passed_at]
        visits = [*np.empty((4, 2 * steps), np.int64), *np.empty((3, 2 * steps))]  # a step may have a waiting place
        begin = float(math.floor(day.due[0]))  # with a fraction, rounding could wake a lane in one second for ever
        _run(_Run(ways, trips, lights, driving, _Lanes(*states), _Visits(*visits), result, begin), day)
    return result


def prepare_queue_model() -> None:
    """Compile it, or load it from the cache, with one vehicle on one lane."""
    ones, zero, no_items = np.ones(1), np.zeros(1, np.int64), np.zeros(2, np.int64)
    lists = [no_items, zero] * 4 + [np.arange(2), zero]
    ways = Ways._make([ones, ones, ones, zero, ones, ones, ones, ones, ones, zero, zero + NONE, *lists])
    lights = Lights(ones, zero, np.ones((1, 1)), np.ones((1, 1)))
    run_day(ways, Trips(np.arange(2), zero, zero, ones, ones, ones), Day(zero, ones), lights, Driving())


@inlined
def _wait_for_green(run: _Run, link: int, time: float, lag: float, beyond: float) -> float:
    """Return the seconds until a link may be passed, which is from `lag` after a green's start to `beyond` its end."""
    ways, lights = run.ways, run.lights
    first, last = ways.groups_start[link], ways.groups_start[link + 1]
    wait = 0.0 if first == last else _PATIENCE
    for k in range(first, last):
        group = ways.groups[k]
        cycle = lights.cycle[group]
        for green in range(lights.greens[group]):
            since = time - lights.start[group, green] - lag + 1e-6
            since -= cycle * math.floor(since / cycle)
            if since < lights.length[group, green] - lag + beyond or lights.length[group, green] >= cycle:
                return 0.0
            wait = min(wait, cycle - since + 1e-6)
    return wait


@inlined
def _clear_of(run: _Run, foe: int, gap: float, time: float) -> float:
    """Return the time before which a foe leaves no such gap.

    Where its lane is too short to show who comes within the gap, the rest is asked for behind the last who passed.
    """
    ways, lanes, visits, lane = run.ways, run.lanes, run.visits, run.ways.lane[foe]
    if ways.storage[lane] == 0:  # people on foot
        return float(lanes.passed_at[foe] + ways.clearing[foe])
    free: float = lanes.passed_at[foe] + ways.clearing[foe] + max(gap - ways.length[lane] / ways.speed[lane], 0)
    visit = lanes.head[lane] if lanes.held_until[lane] <= time + gap else NONE
    for _ in range(_LOOKED_AT):
        if visit == NONE or visits.time[visit] > time + gap:
            break
        if visits.link[visit] == foe:
            arrives = max(visits.time[visit], time)
            has_stood = lanes.held_until[lane] - max(visits.time[lanes.head[lane]], lanes.left_at[lane]) > _STUCK
            is_stuck = has_stood and _wait_for_green(run, foe, arrives - _STUCK / 2, 0.0, 1.0) == 0
            if not is_stuck and _wait_for_green(run, foe, arrives, 0.0, 1.0) == 0:
                return max(free, float(arrives + ways.clearing[foe]))
            break
        visit = visits.following[visit]
    return free


@inlined
def _allowed_at(run: _Run, link: int, time: float, speed: float) -> float:
    """Return the time before which its light, its foes or turners in the junction hold a vehicle back."""
    ways, free = run.ways, time
    red = _wait_for_green(run, link, time, run.driving.start_lag, run.driving.into_yellow * speed / _LEAVING)
    if red > 0 and not ways.goes_on_red[link]:
        return time + red
    starts, foes = (ways.crossers_start, ways.crossers) if red > 0 else (ways.foes_start, ways.foes)
    for k in range(starts[link], starts[link + 1]):
        free = max(free, _clear_of(run, foes[k], ways.gap[link], time))
    if red > 0:  # it must stop first
        return min(max(free, time + 1 if speed > _MOVING_OFF else time), time + red)
    for k in range(ways.turners_start[link], ways.turners_start[link + 1]):
        turner = ways.turners[k]
        is_inside = run.lanes.head[ways.lane[ways.beyond[turner]]] != NONE
        if is_inside and _wait_for_green(run, turner, time, 0.0, 0.0) > 0:
            free = max(free, time + 1)
            run.result[STRANDED, turner] += 1
    return free


@inlined
def _room_at(run: _Run, link: int, lane: int, time: float) -> float:
    """Return the time from which a vehicle can enter a lane, or else that of the next look.

    Drivers keep a junction clear, so its own length holds vehicles only while the lane beyond is moving.
    """
    ways, lanes, visits = run.ways, run.lanes, run.visits
    wave = _WAVE * ways.storage[lane]
    room = ways.storage[lane] + (ways.link_length[link] if lanes.held_until[lane] + wave < time else 0.0)
    while lanes.filled[lane] >= room and lanes.freed[lane] != lanes.head[lane]:
        visit = lanes.freed[lane]
        lanes.room_at[lane] = visits.time[visit] + wave
        lanes.filled[lane] -= run.trips.spacing[visits.trip[visit]]
        lanes.freed[lane] = visits.following[visit]
    return float(max(lanes.wakes[lane] + wave, time + 0.5) if lanes.filled[lane] >= room else lanes.room_at[lane])


@inlined
def _chosen_link(run: _Run, step: int) -> int:
    ways, choice, best, least = run.ways, run.trips.choice[step], NONE, 1e18
    for k in range(ways.choices_start[choice], ways.choices_start[choice + 1]):
        link = ways.choices[k]
        queue = run.lanes.present[ways.lane[link]] + (0.0 if link == run.trips.usual_link[step] else _SHORTER)
        if queue < least:
            best, least = link, queue
    return best


@inlined
def _arrival(run: _Run, lane: int) -> tuple[float, float]:
    """Return when the first vehicle of a lane can next be at its end, and at what speed."""
    ways, lanes, visit = run.ways, run.lanes, run.lanes.head[lane]
    link, time = run.visits.link[visit], run.visits.time[visit]
    speed, headway, ahead = min(run.visits.speed[visit], ways.link_speed[link]), ways.reaction[link], lanes.left_speed
    # Behind the one before it, a vehicle has had one more spacing in which to gather speed.
    behind = math.sqrt(ahead[lane] ** 2 + 2 * run.driving.acceleration * lanes.left_spacing[lane])
    behind = min(speed, behind, max(ahead[lane], _LEAVING))
    if ways.storage[lane] > 0:
        headway += 2 * lanes.left_spacing[lane] / (behind + min(ahead[lane], behind))
    if lanes.left_at[lane] + headway > time:
        time, speed = lanes.left_at[lane] + headway, behind
    if lanes.held_until[lane] > time:
        speed = max(speed - _BRAKING * (lanes.held_until[lane] - time), min(_MOVING_OFF, speed))
        time = lanes.held_until[lane]
    return time, speed


@inlined
def _wake(run: _Run, lane: int, time: float, now: int) -> None:
    lanes, second = run.lanes, max(int(time - run.begin), now)
    lanes.wakes[lane] = time
    if second < len(lanes.calendar):
        lanes.next_woken[lane], lanes.calendar[second] = lanes.calendar[second], lane


@inlined
def _join(run: _Run, visit: int, now: int) -> None:
    lanes, visits, lane = run.lanes, run.visits, run.ways.lane[run.visits.link[visit]]
    visits.following[visit] = NONE
    if lanes.tail[lane] != NONE:
        visits.following[lanes.tail[lane]] = visit
    lanes.tail[lane] = visit
    lanes.filled[lane] += run.trips.spacing[visits.trip[visit]]
    lanes.present[lane] += run.trips.spacing[visits.trip[visit]]
    if lanes.freed[lane] == NONE:
        lanes.freed[lane] = visit
    if lanes.head[lane] == NONE:
        lanes.head[lane] = visit
        _wake(run, lane, visits.time[visit], now)


@inlined
def _leave(run: _Run, lane: int, time: float, speed: float, is_last: bool, now: int) -> None:
    lanes, visits, result, visit = run.lanes, run.visits, run.result, run.lanes.head[lane]
    link, spacing = visits.link[visit], run.trips.spacing[visits.trip[visit]]
    visits.lost[visit] += time - visits.time[visit]
    result[TIME, link] += time - visits.time[visit]
    result[PASSED, link] += 1
    if is_last or run.ways.groups_start[link] < run.ways.groups_start[link + 1]:
        result[DELAY, link] += visits.lost[visit]
        result[WEIGHTED_DELAY, link] += visits.lost[visit] * run.trips.weight[visits.trip[visit]]
        result[STOPS, link] += visits.lost[visit] > _STOPPED
        visits.lost[visit] = 0
    visits.time[visit] = lanes.passed_at[link] = lanes.left_at[lane] = time
    lanes.left_speed[lane], lanes.left_spacing[lane] = speed, spacing
    lanes.present[lane] -= spacing
    lanes.head[lane] = visits.following[visit]
    if lanes.head[lane] != NONE:
        _wake(run, lane, _arrival(run, lane)[0], now)


@inlined
def _drive(run: _Run, left: int, visit: int, step: int, link: int, speed: float) -> None:
    """Fill in the visit that follows one which `left` its lane at this speed."""
    ways, visits, lane, push = run.ways, run.visits, run.ways.lane[link], 2 * run.driving.acceleration
    top = ways.speed[lane] * run.trips.pace[visits.trip[left]] * run.driving.pace
    speed, metres = min(speed, top), ways.link_length[visits.link[left]] + ways.length[lane]
    reached = min(math.sqrt(speed**2 + push * metres), top)
    seconds = 2 * (reached - speed) / push + (metres - (reached**2 - speed**2) / push) / top
    visits.trip[visit], visits.step[visit], visits.link[visit] = visits.trip[left], step, link
    visits.time[visit], visits.speed[visit] = visits.time[left] + seconds, reached
    visits.lost[visit] = visits.lost[left] + seconds - metres / top
    run.result[TIME, link] += seconds


@without_allocation
def _run(run: _Run, day: Day) -> None:
    ways, trips, lanes, visits, made, started = run.ways, run.trips, run.lanes, run.visits, 0, 0
    for now in range(len(lanes.calendar)):
        while started < len(day.due) and day.due[started] < run.begin + now + 1:
            step = trips.steps_start[day.trip[started]]
            link = _chosen_link(run, step)
            visits.trip[made], visits.step[made], visits.link[made] = day.trip[started], step, link
            visits.time[made], visits.speed[made], visits.lost[made] = day.due[started], ways.link_speed[link], 0.0
            _join(run, made, now)
            made, started = made + 1, started + 1
        while lanes.calendar[now] != NONE:
            lane = lanes.calendar[now]
            lanes.calendar[now], visit = lanes.next_woken[lane], lanes.head[lane]
            time, speed = _arrival(run, lane)
            if time >= run.begin + now + 1:
                _wake(run, lane, time, now)
                continue
            step, link = visits.step[visit], visits.link[visit]
            onward = ways.beyond[link]
            if onward == NONE and step + 1 < trips.steps_start[visits.trip[visit] + 1]:
                step, onward = step + 1, _chosen_link(run, step + 1)
            if time - max(visits.time[visit], lanes.left_at[lane]) < _PATIENCE or ways.storage[lane] == 0:
                free = _allowed_at(run, link, time, speed)
                if free <= time and onward != NONE:
                    free = _room_at(run, link, ways.lane[onward], time)
                if free > time + 1e-3:
                    lanes.held_until[lane] = free
                    _wake(run, lane, free, now)
                    continue
            _leave(run, lane, time, speed, onward == NONE, now)
            if onward != NONE:
                _drive(run, visit, made, step, onward, speed)
                _join(run, made, now)
                made += 1
    for lane in range(len(ways.length)):
        visit = lanes.head[lane]
        while visit != NONE:
            waited = max(run.begin + len(lanes.calendar) - visits.time[visit], 0)
            run.result[DELAY, visits.link[visit]] += visits.lost[visit] + waited
            weight = trips.weight[visits.trip[visit]]
            run.result[WEIGHTED_DELAY, visits.link[visit]] += (visits.lost[visit] + waited) * weight
            run.result[TIME, visits.link[visit]] += waited
            visit = visits.following[visit]
