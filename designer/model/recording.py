"""The safety check for lights as they were shown, which is the only check that an actuated controller allows."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from designer.model.junction import Junction
from designer.model.network import LONE_JUNCTION
from designer.model.rules import Rule
from designer.model.safety import Violation
from designer.model.signals import Permitted, SignalGroup

# Times, each with a letter for every head: G green, g green that gives way, y yellow, u red-amber, r red.
Recording = Sequence[tuple[float, str]]

_TOLERANCE = 1e-3
_COLOURS = str.maketrans("gYRsoO", "Gyrrrr")


class Breach(NamedTuple):
    """A broken rule, and the seconds by which it is broken."""

    rule: str
    groups: tuple[str, ...]
    second: float
    by: float
    message: str

    def at(self, junction: str = LONE_JUNCTION) -> Violation:
        return Violation(junction, self.rule, self.groups, self.second, self.message)


class _Light:
    """One head's spells as (colour, start, end). The first start and the last end are unknown, so endless."""

    def __init__(self, recording: Recording, column: str) -> None:
        changes = [k for k in range(1, len(column)) if column[k] != column[k - 1]]
        times = [-math.inf, *(recording[k][0] for k in changes), math.inf]
        self.spells = [(column[k], *span) for k, span in zip([0, *changes], itertools.pairwise(times), strict=True)]
        self.greens = [(start, end) for colour, start, end in self.spells if colour == "G"]
        self.starts = [start for start, _ in self.greens if start > -math.inf]
        self.ends = [end for _, end in self.greens if end < math.inf]

    def last_green(self, moment: float) -> tuple[float, float]:
        """The last green that starts at or before a moment."""
        place = bisect.bisect_right(self.greens, (moment + _TOLERANCE, math.inf))
        return self.greens[place - 1] if place else (-math.inf, -math.inf)


def check_recording(junction: Junction, recording: Recording) -> list[Breach]:
    """The worst breach of each rule. Whether every group is served is for the caller to judge."""
    junction = _with_overlaps(junction)
    columns = ("".join(column).translate(_COLOURS) for column in zip(*(state for _, state in recording), strict=True))
    lights: dict[str, list[_Light]] = {name: [] for name in junction.groups}
    for group, column in dict.fromkeys(zip((head.group for head in junction.heads), columns, strict=False)):
        if group is not None:
            lights[group].append(_Light(recording, column))
    worst: dict[tuple[str, tuple[str, ...]], Breach] = {}
    for breach in itertools.chain(_breaches(junction, lights), _priorities(junction, recording)):
        known = worst.get(breach[:2])
        if breach.by > _TOLERANCE and (known is None or breach.by > known.by):
            worst[breach[:2]] = breach
    return list(worst.values())


def _with_overlaps(junction: Junction) -> Junction:
    """A head of several groups cannot tell them apart, so it gets one of its own, with the rules that they all have."""
    overlaps = {" or ".join(head.groups): head.groups for head in junction.heads if head.also}
    members, foes = {name: (name,) for name in junction.groups} | overlaps, set(map(frozenset, junction.conflicts))
    groups, rows = dict(junction.groups), {name: dict(junction.intergreens.get(name, {})) for name in members}
    for name, own in overlaps.items():
        least = {key: min(getattr(groups[g], key) for g in own) for key in ("min_green", "yellow", "red_amber")}
        groups[name] = SignalGroup(min_red=0, **least)
        for other, theirs in members.items():
            if all(frozenset(pair) in foes for pair in itertools.product(own, theirs)):
                rows[name][other] = min(junction.intergreen(a, b) for a in own for b in theirs)
                rows[other][name] = min(junction.intergreen(b, a) for a in own for b in theirs)
    heads = tuple(h.model_copy(update={"group": " or ".join(h.groups)}) if h.also else h for h in junction.heads)
    return junction.model_copy(update={"groups": groups, "intergreens": rows, "heads": heads})


def _breaches(junction: Junction, lights: dict[str, list[_Light]]) -> Iterator[Breach]:
    def pairs(a: str, b: str) -> Iterator[tuple[_Light, _Light]]:
        return itertools.product(lights[a], lights[b])

    for name, group in junction.groups.items():
        for light in lights[name]:
            yield from _own(name, group, light)
    either = [(r.groups[0], r.groups[1]) for r in junction.rules if r.kind == "together-or-apart"]
    for pair in junction.conflicts + either:
        for a, b in (pair, pair[::-1]):
            for ending, starting in pairs(a, b):
                yield from _apart((a, b), junction.intergreen(a, b), ending, starting, pair in either)
    for permitted in junction.permitted:
        for minor, major in pairs(permitted.group, permitted.gives_way_to):
            yield from _giving_way(permitted, junction, minor, major)
    for rule in junction.rules:
        for other in rule.groups[1:] if rule.kind in ("together", "lead", "offset") else ():
            for first, second in pairs(rule.groups[0], other):
                yield from _window(rule, first, second)


def _own(name: str, group: SignalGroup, light: _Light) -> Iterator[Breach]:
    who, has, spells = (name,), f"group {name} has", light.spells
    for k, (colour, start, end) in enumerate(spells):
        if colour != "G":
            continue
        green = end - start
        yield Breach(
            "minimum green",
            who,
            start,
            group.min_green - green,
            f"{has} {green:g} s of green, needs {group.min_green:g}",
        )
        if group.max_green is not None and green < math.inf:
            message = f"{has} {green:g} s of green, at most {group.max_green:g}"
            yield Breach("maximum green", who, start, green - group.max_green, message)
        if k + 1 < len(spells):
            yellow = spells[k + 1][2] - end if spells[k + 1][0] == "y" else 0
            yield Breach(
                "yellow", who, end, group.yellow - yellow, f"{has} {yellow:g} s of yellow, needs {group.yellow:g}"
            )
        if k:
            warning = start - spells[k - 1][1] if spells[k - 1][0] == "u" else 0
            message = f"{has} {warning:g} s of red-amber, needs {group.red_amber:g}"
            yield Breach("red-amber", who, start, group.red_amber - warning, message)
    for (_, end), (start, _) in itertools.pairwise(light.greens):
        red = start - end - group.yellow
        yield Breach("minimum red", who, end, group.min_red - red, f"{has} {red:g} s of red, needs {group.min_red:g}")
        if group.max_red is not None:
            message = f"{has} {red:g} s of red, at most {group.max_red:g}"
            yield Breach("maximum red", who, end, red - group.max_red, message)


def _apart(who: tuple[str, str], needed: float, ending: _Light, starting: _Light, may_join: bool) -> Iterator[Breach]:
    a, b = who
    for moment, _ in starting.greens:
        start, end = ending.last_green(moment)
        is_together = start == moment or abs(start - moment) < _TOLERANCE
        if end == -math.inf or (is_together and may_join):
            continue
        gap = moment - end
        if is_together or gap < min(needed, 0) - _TOLERANCE:
            yield Breach("conflict", who, max(moment, 0), 1, f"group {b} starts while its foe {a} is green")
        else:
            message = f"group {b} starts {gap:g} s after group {a} ends, needs {needed:g}"
            yield Breach("intergreen", who, moment, needed - gap, message)


def _giving_way(pair: Permitted, junction: Junction, minor: _Light, major: _Light) -> Iterator[Breach]:
    a, b = who = (pair.group, pair.gives_way_to)
    needed, early = (
        junction.intergreen(a, b),
        f"group {b} must start at least {pair.head_start or 0:g} s before group {a}",
    )
    for moment in major.starts:
        start, end = minor.last_green(moment)
        if end <= moment + _TOLERANCE:
            message = f"group {b} starts {moment - end:g} s after group {a} ends, needs {needed:g}"
            yield Breach("intergreen", who, moment, needed - moment + end, message)
        elif pair.head_start is not None and start < moment - _TOLERANCE:
            yield Breach("head start", who, moment, 1, early)
    for moment in minor.starts if pair.head_start else ():
        yield Breach("head start", who, moment, (pair.head_start or 0) - moment + major.last_green(moment)[0], early)
    for moment in minor.ends if junction.forbids_trap(pair) else ():
        start, end = major.last_green(moment)
        if start < moment - _TOLERANCE and end > moment + _TOLERANCE:
            yield Breach(
                "yellow trap", who, moment, 1, f"group {a} ends while group {b}, which it gives way to, stays green"
            )


def _window(rule: Rule, first: _Light, second: _Light) -> Iterator[Breach]:
    least, most = rule.window
    spans = [
        (green[rule.edges[0] == "end"] + least, green[1] if most is None else green[rule.edges[0] == "end"] + most)
        for green in first.greens
    ]
    # The first and the last edge may have their partners outside the recording.
    for edge in (second.ends if rule.edges[1] == "end" else second.starts)[1:-1]:
        miss = min((max(low - edge, edge - high) for low, high in spans), default=1)
        yield Breach("rule", rule.groups, edge, miss, f"not kept: {rule}")


def _priorities(junction: Junction, recording: Recording) -> Iterator[Breach]:
    """A head that has to give way never shows priority while its foe is green."""
    first_seen = {state: time for time, state in reversed(recording)}
    for state, time in first_seen.items():
        heads = list(zip(junction.heads, state, strict=False))
        green = {head.group for head, letter in heads if letter in "Gg"}
        for head, letter in heads:
            for foe in head.gives_way_to if letter == "G" and head.group else ():
                if foe in green:
                    message = f"group {head.group} has priority while group {foe}, which it gives way to, is green"
                    yield Breach("priority", (head.group or "", foe), time, 1, message)
