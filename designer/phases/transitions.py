"""The shortest safe change from one set of green groups to another."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping

from designer.display.transitions import Ages, Transition
from designer.model.junction import Junction
from designer.model.plan import Timing

_Limit = tuple[str | None, str, float]  # the second group switches at least so long after the first, or after 0


def ages_in(timing: Timing, moment: float) -> dict[str, float]:
    """The ages just before a moment of the cycle."""
    return {
        group: min((moment - edge) % timing.cycle or timing.cycle for start, n in spans for edge in (start, start + n))
        for group in timing.greens
        if (spans := timing.spans(group)) and not timing.stays_green(group)
    }


def shortfall(junction: Junction, green: Collection[str], ages: Ages, wanted: Ages) -> int:
    """The seconds to wait until these ages allow whatever the wanted ones do."""
    missing = [0.0]
    for name, age in ages.items():
        group = junction.groups[name]
        if name in green:
            matters = max([group.min_green, *(p.head_start or 0 for p in junction.permitted if p.gives_way_to == name)])
        else:
            matters = max([group.yellow + group.least_red, *junction.intergreens.get(name, {}).values()])
        missing.append(min(wanted.get(name, math.inf), matters) - age)
    return math.ceil(max(missing) - 1e-9)


def transition(
    junction: Junction,
    now: Collection[str],
    then: Collection[str],
    ages: Ages,
    soonest: Mapping[str, int] | None = None,
) -> Transition | None:
    """None if the rules forbid the direct change, as they do where it would trap a turning driver.

    No group switches before its second in `soonest`.
    """
    if _is_forbidden(junction, now, then):
        return None
    times = {group: (soonest or {}).get(group, 0) for group in junction.groups if (group in now) != (group in then)}
    limits = [(a, b, math.ceil(s - 1e-9)) for a, b, s in _limits(junction, now, then, ages) if s > -math.inf]
    for _ in range(len(times) + 2):
        before = dict(times)
        for first, second, seconds in limits:
            times[second] = max(times[second], (0 if first is None else times[first]) + seconds)
        if times == before:
            ends, starts = ({g: at for g, at in times.items() if g in side} for side in (now, then))
            yellows = (at + math.ceil(junction.groups[g].yellow) for g, at in ends.items())
            return Transition(ends, starts, max([0, *yellows, *starts.values()]))
    return None


def with_late_ends(junction: Junction, now: Collection[str], then: Collection[str], step: Transition) -> Transition:
    """Return a change between long phases with its vehicles' greens as long as its starts and its length allow."""
    groups, times = junction.groups, step.ends | step.starts
    times |= {g: step.seconds - math.ceil(groups[g].yellow) for g in step.ends if groups[g].mode != "pedestrian"}
    limits = [(a, b, math.ceil(s - 1e-9)) for a, b, s in _limits(junction, now, then, {}) if a and s > -math.inf]
    for _, (first, second, seconds) in itertools.product(step.ends, limits):
        times[first] = min(times[first], times[second] - seconds)
    return Transition({group: times[group] for group in step.ends}, step.starts, step.seconds)


def _is_forbidden(junction: Junction, now: Collection[str], then: Collection[str]) -> bool:
    for pair in junction.permitted:
        minor, major = ((group in now, group in then) for group in (pair.group, pair.gives_way_to))
        if junction.forbids_trap(pair) and minor == (True, False) and major == (True, True):
            return True
        if pair.head_start is not None and minor == (True, True) and major == (False, True):
            return True
    joinable = (rule.groups for rule in junction.rules if rule.kind == "together-or-apart")
    return any(a in then and b in then and (a in now) != (b in now) for a, b in joinable)


def _limits(junction: Junction, now: Collection[str], then: Collection[str], ages: Ages) -> Iterator[_Limit]:
    ending, starting = set(now) - set(then), set(then) - set(now)

    def after(first: str, second: str, seconds: float) -> _Limit:
        """After the first group's switch in this transition, or else after its last."""
        is_switching = first in ending or first in starting
        return (first, second, seconds) if is_switching else (None, second, seconds - ages.get(first, math.inf))

    for name in ending:
        yield None, name, junction.groups[name].min_green - ages.get(name, math.inf)
    for name in starting:
        group = junction.groups[name]
        yield None, name, max(group.red_amber, group.yellow + group.least_red - ages.get(name, math.inf))
    joinable = [(r.groups[0], r.groups[1]) for r in junction.rules if r.kind == "together-or-apart"]
    for pair in junction.conflicts + joinable:
        for a, b in (pair, pair[::-1]):
            if b in starting:
                yield after(a, b, 0 if a in starting else junction.intergreen(a, b))
    for permitted in junction.permitted:
        minor, major = permitted.group, permitted.gives_way_to
        if minor in ending and major in ending:
            yield major, minor, -junction.longest_trap(permitted)
        if major in starting and minor not in starting:
            clearing = junction.intergreen(minor, major)  # a turn that stays green loses its priority this early
            yield (None, major, clearing) if minor in then else after(minor, major, clearing)
        if minor in starting and permitted.overlap is not None and major not in then:
            yield after(major, minor, junction.intergreen(major, minor))
        if minor in starting and permitted.head_start is not None and major in then:
            yield after(major, minor, permitted.head_start)
    for rule in junction.rules:
        if rule.kind in ("together", "lead", "offset"):
            (first, *others), (least, most) = rule.groups, rule.window
            firsts, seconds = (ending if edge == "end" else starting for edge in rule.edges)
            for other in others:
                if first in firsts and other in seconds:
                    yield first, other, least
                    yield other, first, -(math.inf if most is None else most)
