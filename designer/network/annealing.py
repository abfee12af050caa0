"""The compiled inner loop of the search: the times of one set of greens, with their order held.

Every move ends by pushing other events along until all arcs hold again, so each plan tried is safe.
"""

import math
from typing import NamedTuple

import numpy as np

from designer.junction.arrays import Ints
from designer.junction.compiled import compiled, inner
from designer.network.profiles import Profiles, paint, run
from designer.network.tables import Tables


class Frame(NamedTuple):
    """Greens in a fixed order at one cycle. Green k starts at event 2k and ends at event 2k + 1.

    Each row of `arcs` is (earlier, later, seconds, binds), for time[later] - time[earlier] >= seconds.
    An arc binds when it joins two groups.
    """

    arcs: Ints
    green_groups: Ints
    groups: Ints
    cycle: int


@compiled
def push(times: Ints, arcs: Ints, forward: bool) -> bool:
    """Moves events the least, all in one direction, until every arc holds. False if that cannot be done."""
    for _ in range(len(times) + 1):
        moved = False
        for k in range(len(arcs)):
            short = arcs[k, 2] - times[arcs[k, 1]] + times[arcs[k, 0]]
            if short > 0:
                moved = True
                if forward:
                    times[arcs[k, 1]] += short
                else:
                    times[arcs[k, 0]] -= short
        if not moved:
            return True
    return False


@compiled
def show(tables: Tables, profiles: Profiles, frame: Frame, times: Ints) -> None:
    """Paints the greens into the profiles."""
    for group in frame.groups:
        level = 1.0
        for other in frame.green_groups:
            if other == group:
                level = 0.0
        for second in range(len(profiles.green)):
            profiles.green[second, group] = level
    for k in range(len(frame.green_groups)):
        group = frame.green_groups[k]
        start, end = times[2 * k] + tables.start_lost[group], times[2 * k + 1] + tables.end_gain[group]
        paint(profiles.green, group, start, end, frame.cycle)


@compiled
def local_laps(profiles: Profiles) -> int:
    """One cycle for a signal's own queues to settle, one for those that it feeds, and one to measure."""
    return 3 if len(profiles.green) >= 36 else 4


@inner
def _perturb(frame: Frame, times: Ints, trial: Ints, reach: int, shifts: float) -> None:
    """Writes a neighbour of `times` to `trial`. `shifts` is the chance that all events move as one."""
    count, arcs, cycle = len(times), frame.arcs, frame.cycle
    step = 1 + int(reach * np.random.random() ** 3)
    step = step if np.random.random() < 0.5 else -step
    chosen, kind = int(np.random.random() * count), np.random.random()
    for event in range(count):
        trial[event] = times[event]
    if np.random.random() < shifts:
        step = int(np.random.random() * cycle) if kind < 0.2 else step
        for event in range(count):
            trial[event] += step
        return
    trial[chosen] += step
    if kind < 0.3:  # a stretch of the cycle
        width = 6 + np.random.random() * cycle * 0.6
        for event in range(count):
            if (times[event] - times[chosen]) % cycle < width:
                trial[event] = times[event] + step
    elif kind < 0.8:  # a change of phase: the events that tight intergreens hold together
        for _ in range(3):
            for k in range(len(arcs)):
                a, b = arcs[k, 0], arcs[k, 1]
                if arcs[k, 3] and times[b] - times[a] == arcs[k, 2] and (trial[a] != times[a] or trial[b] != times[b]):
                    trial[a], trial[b] = times[a] + step, times[b] + step
    push(trial, arcs, step > 0)


@compiled
def step_aside(frame: Frame, times: Ints, reach: int, shifts: float, seed: int) -> Ints:
    """A neighbour of `times`, whatever it costs."""
    np.random.seed(seed)
    trial = times.copy()
    _perturb(frame, times, trial, reach, shifts)
    return trial


@compiled
def anneal(
    tables: Tables,
    profiles: Profiles,
    active: Ints,
    frame: Frame,
    times: Ints,
    moves: int,
    temperature: float,
    shifts: float,
    scan: int,
    seed: int,
) -> float:
    """Tries `scan` evenly spread offsets, then Metropolis moves, and returns the cost reached.

    `times` and the profiles are left at the result. With `shifts` of 1, only the offset changes.
    """
    np.random.seed(seed)
    trial, origin = times.copy(), times.copy()
    cost = 0.0
    last = 1 + scan + moves if len(times) else 1
    for move in range(last + 1 if last > 1 else 1):
        if 0 < move <= scan and move < last:
            for event in range(len(times)):
                trial[event] = origin[event] + move * frame.cycle // (scan + 1)
        elif 0 < move < last:
            _perturb(frame, times, trial, frame.cycle // 6, shifts)
        else:
            for event in range(len(times)):
                trial[event] = times[event]
        show(tables, profiles, frame, trial)
        tried = run(tables, profiles, active, local_laps(profiles))
        allowance = -temperature * math.log(1 - np.random.random()) if move > scan else 0.0
        if move == 0 or move == last or tried < cost + allowance:
            cost = tried
            for event in range(len(times)):
                times[event] = trial[event]
    return cost
