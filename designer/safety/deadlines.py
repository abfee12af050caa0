"""The longest times that an actuated controller has to watch while it runs: waits, and maximum greens."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from designer.display.actuated import Lights, Round, Seconds

_EVER = 10_000  # seconds


@dataclass(frozen=True)
class Deadline:
    """A timer that may not pass `limit`: how long `heads` have been red or green, or without a red of `min_red`.

    One that `is_from_call` starts only once somebody calls.
    """

    kind: Literal["red", "green", "time to cross"]
    what: str
    heads: tuple[int, ...]
    limit: float
    min_red: float = 0
    is_from_call: bool = False


@dataclass(frozen=True)
class Watch:
    """A deadline that could pass, unless phases end for it.

    `to_go` has, for each phase in which its timer runs, the most seconds from the end of that phase until the timer
    stops, if all later phases take their minimum. A phase must end once the timer and those seconds reach the limit.
    """

    deadline: Deadline
    to_go: dict[str, float]


def served_on_call(lights: Lights, rounds: Sequence[Round]) -> dict[str, tuple[int, ...]]:
    """Return the heads of each group that has a detector, and may get no green until somebody calls it."""
    junction, design, found = lights.junction, lights.design, {}
    rest = design.phases[design.rest or ""]
    may_rest = not rest.is_limited and all(p.on_demand for name, p in design.phases.items() if name != design.rest)
    for name in junction.groups:
        heads = tuple(k for k, head in enumerate(junction.heads) if head.groups == (name,))
        if heads and name in design.detected and name not in rest.groups:
            red = Deadline("red", name, heads, math.inf)
            if may_rest or any(not any(_stops(lights, red, own, lights.shortest)) for own in rounds):
                found[name] = heads
    return found


def deadlines(lights: Lights, rounds: Sequence[Round]) -> Iterator[Deadline]:
    """Yield the junction's limits. A red counts from a call if its group is served on call."""
    junction, called = lights.junction, served_on_call(lights, rounds)
    for name, group in junction.groups.items():
        heads = tuple(k for k, head in enumerate(junction.heads) if head.groups == (name,))
        if heads and group.max_red is not None:
            yield Deadline("red", f"the red of group {name}", heads, group.max_red, is_from_call=name in called)
        if heads and group.max_green is not None:
            yield Deadline("green", f"the green of group {name}", heads, group.max_green)
    for kept in junction.kept_reds:
        heads = tuple(k for k, head in enumerate(junction.heads) if head.group in kept.groups)
        limit = junction.cycle.max if kept.longest_gap is None else min(junction.cycle.max, kept.longest_gap)
        yield Deadline("time to cross", f"the wait to cross {kept}", heads, limit, kept.min_red)


def watches(lights: Lights, rounds: Sequence[Round]) -> list[Watch]:
    """Return the deadlines that the phases' own maxima do not keep."""
    found = []
    for deadline in deadlines(lights, rounds):
        # Nobody waits while the controller rests, but a held phase waits for its window whoever calls.
        is_resting_free = deadline.kind == "red" and not lights.design.coordinated
        if longest_time(lights, deadline, rounds, lights.longest(0 if is_resting_free else _EVER)) > deadline.limit:
            found.append(Watch(deadline, _to_go(lights, deadline, rounds, lights.shortest)))
    return found


def longest_time(lights: Lights, deadline: Deadline, rounds: Sequence[Round], seconds: Seconds) -> float:
    """Return the most that a timer can reach while the phases take these seconds."""
    to_go, longest = _to_go(lights, deadline, rounds, seconds), 0.0
    for own in rounds:
        spells, stops = list(lights.spells(own, seconds)), _stops(lights, deadline, own, seconds)
        if not any(stops) and deadline.kind != "red":
            return math.inf
        # It runs from its start to the end of the first phase, and from there the controller may go any way.
        running = 0.0
        for (state, length, phase), is_stopped in zip(spells * 2, stops * 2, strict=True):
            is_yellow = deadline.kind == "red" and state[deadline.heads[0]] == "y"
            running = 0 if is_stopped or is_yellow else running + length
            longest = max(longest, running + to_go.get(phase or "", 0) if running else 0)
            if phase and not any(stops):  # a call is heard at the end of the phase, and its own is then not skipped
                running = 0
    return longest


def _to_go(lights: Lights, deadline: Deadline, rounds: Sequence[Round], seconds: Seconds) -> dict[str, float]:
    """A round that skips a group tells nothing, as the controller takes no such way once the group has called."""
    tails: list[tuple[str, float]] = []  # from a phase to the end of its round, where the timer does not stop before
    found, firsts = dict[str, float](), []
    for own in rounds:
        spells, stops = list(lights.spells(own, seconds)), _stops(lights, deadline, own, seconds)
        starts = list(itertools.accumulate((length for _, length, _ in spells), initial=0.0))
        stopped = [start for start, is_stopped in zip(starts, stops, strict=False) if is_stopped]
        firsts += stopped[:1]
        for (_, _, phase), is_stopped, end in zip(spells, stops, starts[1:], strict=True):
            if phase and not is_stopped:
                if later := [start for start in stopped if start >= end]:
                    found[phase] = max(found.get(phase, 0), later[0] - end)
                else:
                    tails.append((phase, starts[-1] - end))
    ahead = {phase for phase in found if deadline.kind == "red" and _is_served_ahead(lights, deadline, phase)}
    for phase, tail in tails:
        if phase not in ahead:
            found[phase] = max(found.get(phase, 0), tail + max(firsts, default=math.inf))
    return found


def _is_served_ahead(lights: Lights, deadline: Deadline, phase: str) -> bool:
    """Whether the phase that a group calls lies between this one and the next rest."""
    design, home = lights.design, lights.home(deadline.heads[0])
    return home is not None and home in design.skipped(phase, design.rest or "")


def _stops(lights: Lights, deadline: Deadline, own: Round, seconds: Seconds) -> list[bool]:
    """Return, for each spell of a round that repeats, whether the timer stands at 0 in it."""
    spells = list(lights.spells(own, seconds))
    if deadline.kind != "time to cross":
        return [(state[deadline.heads[0]] in "Gg") == (deadline.kind == "red") for state, _, _ in spells]
    closed = [(all(state[k] not in "GgyO" for k in deadline.heads), length) for state, length, _ in spells]
    stops: list[bool] = []
    for is_closed, group in itertools.groupby(closed * 3, lambda spell: spell[0]):
        lengths = [length for _, length in group]
        stops += [is_closed and sum(lengths) >= deadline.min_red] * len(lengths)
    return stops[len(spells) : 2 * len(spells)]
