"""A timing in the rings and barriers of a NEMA controller, or the reason why it does not fit."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import networkx as nx

from designer.model.errors import MisfitError as MisfitError
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.safety.plans import check_timing

_TOLERANCE = 1e-4
_SIDES_TRIED = 8
_MOST_SPLITS = 512

_Greens = Mapping[str, tuple[float, float]]  # start and end, from a barrier on
_Ring = Sequence[tuple[str, ...]]  # one ring's phases between two barriers


@dataclass(frozen=True)
class RingPhase:
    """`start` is a second of the timing's cycle. Time that the plan leaves idle is part of `green`."""

    number: int
    groups: tuple[str, ...]
    barrier: int
    ring: int
    start: float
    green: float
    yellow: float
    red: float

    @property
    def split(self) -> float:
        return self.green + self.yellow + self.red


def ring_phases(junction: Junction, timing: Timing) -> list[RingPhase]:
    """The phases in running order, numbered as the junction says, or else in two rings of four."""
    for name, group in junction.groups.items():
        if timing.stays_green(name) or len(timing.spans(name)) != 1:
            has = "stays green" if timing.stays_green(name) else f"has {len(timing.spans(name))} greens"
            raise MisfitError(f"group {name} {has}, but a phase has one green and one red a cycle")
        if group.red_amber:
            raise MisfitError(f"group {name} needs red-amber, which a NEMA controller does not show")
    reasons: list[str] = []
    for phases in (_as_numbered if junction.nema else _arrangements)(junction, timing, reasons):
        broken = check_timing(junction, timing_of(phases, timing.cycle))
        if not broken:
            return phases
        if not check_timing(junction, timing_of(level := _ending_together(phases, timing), timing.cycle)):
            return level
        reasons.insert(0, f"with whole phases, {broken[0].message}")
    raise MisfitError(reasons[0] if reasons else "no two moments are free of greens, so it has no barriers")


def _ending_together(phases: Sequence[RingPhase], timing: Timing) -> list[RingPhase]:
    """At a barrier, a ring with less to clear would stay green and could trap a turn. It gets more red instead."""
    last = {(phase.barrier, phase.ring): phase for phase in phases}.values()
    level = {}
    for phase in last:
        longest = max(other.yellow + other.red for other in last if other.barrier == phase.barrier)
        cut = round(longest - phase.yellow - phase.red, 6)
        if phase.green - cut >= max(timing.spans(group)[0][1] for group in phase.groups) - _TOLERANCE:
            level[phase.number] = replace(phase, green=round(phase.green - cut, 6), red=phase.red + cut)
    return [level.get(phase.number, phase) for phase in phases]


def timing_of(phases: Sequence[RingPhase], cycle: float) -> Timing:
    """The greens that these phases give their groups."""
    return Timing.from_spans(cycle, {group: [(p.start, p.green)] for p in phases for group in p.groups})


def _from_barriers(junction: Junction, timing: Timing) -> Iterator[tuple[float, _Greens]]:
    """Each start across which no green runs, with the greens counted from it."""
    spans = {name: timing.spans(name)[0] for name in junction.groups}
    for origin in sorted({start for start, _ in spans.values()}):
        greens = {g: ((s - origin) % timing.cycle, (s - origin) % timing.cycle + n) for g, (s, n) in spans.items()}
        if all(end <= timing.cycle + _TOLERANCE for _, end in greens.values()):
            yield origin, greens


def _as_numbered(junction: Junction, timing: Timing, reasons: list[str]) -> Iterator[list[RingPhase]]:
    if missing := junction.groups.keys() - {g for phase in junction.nema.values() for g in phase.groups}:
        raise MisfitError(f"group {min(missing)} is in none of the junction's NEMA phases")
    for origin, greens in _from_barriers(junction, timing):
        starts = {number: min(greens[g][0] for g in phase.groups) for number, phase in junction.nema.items()}
        places = {number: junction.nema[number].place(number) for number in sorted(starts, key=starts.__getitem__)}
        sides = [[n for n, _ in side] for _, side in itertools.groupby(places.items(), lambda item: item[1][0])]
        if len(sides) != len({barrier for barrier, _ in places.values()}) or places[sides[0][0]] > min(
            (barrier, math.inf) for barrier, _ in places.values()
        ):
            reasons.append("phases from the two sides of a barrier take turns")
            continue
        phases, edges = [], [*(starts[side[0]] for side in sides), timing.cycle]
        try:
            for side, window in zip(sides, itertools.pairwise(edges), strict=True):
                for ring in sorted({places[number] for number in side}):
                    numbers = [number for number in side if places[number] == ring]
                    timed = _timed(junction, greens, [junction.nema[n].groups for n in numbers], window, *ring)
                    phases += [replace(phase, number=number) for phase, number in zip(timed, numbers, strict=True)]
        except MisfitError as error:
            reasons.insert(0, str(error))
            continue
        yield _on_the_clock(phases, origin, timing.cycle)


def _arrangements(junction: Junction, timing: Timing, reasons: list[str]) -> Iterator[list[RingPhase]]:
    """All ways to two rings and two barriers, those that add the least green first."""
    found = []
    for origin, greens in _from_barriers(junction, timing):
        for barrier in sorted({start for start, _ in greens.values() if start > 0}):
            sides = [[g for g in greens if greens[g][1] <= barrier], [g for g in greens if greens[g][0] >= barrier]]
            loads = [sum(map(junction.load, side)) for side in sides]
            if sum(map(len, sides)) == len(greens) and loads[0] >= loads[1]:  # the main road has phases 2 and 6
                first = _sides(junction, greens, sides[0], (0, barrier), 1, reasons)
                second = _sides(junction, greens, sides[1], (barrier, timing.cycle), 2, reasons)
                found += [_on_the_clock(a + b, origin, timing.cycle) for a, b in itertools.product(first, second)]
    return iter(sorted(found, key=_size))


def _size(phases: Sequence[RingPhase]) -> tuple[float, int]:
    return sum(phase.green * len(phase.groups) for phase in phases), len(phases)


def _sides(
    junction: Junction, greens: _Greens, groups: list[str], window: tuple[float, float], side: int, reasons: list[str]
) -> list[list[RingPhase]]:
    """The best ways to run these groups between two barriers. Foes must share a ring."""
    foes = nx.Graph([pair for pair in junction.conflicts if set(pair) <= set(groups)])
    foes.add_nodes_from(groups)
    parts, found = sorted(nx.connected_components(foes), key=lambda part: min(map(groups.index, part))), []
    for choice in itertools.islice(itertools.product((1, 2), repeat=len(parts) - 1), _MOST_SPLITS):
        ring_of = {group: ring for part, ring in zip(parts, (1, *choice), strict=True) for group in part}
        options = [
            list(_rings(junction, greens, [g for g in groups if ring_of[g] == ring], window, side, ring, reasons))
            for ring in sorted(set(ring_of.values()))
        ]
        found += [[phase for ring in rings for phase in ring] for rings in itertools.product(*options)]
    return sorted(found, key=_size)[:_SIDES_TRIED]


def _rings(
    junction: Junction,
    greens: _Greens,
    groups: list[str],
    window: tuple[float, float],
    side: int,
    ring: int,
    reasons: list[str],
) -> Iterator[list[RingPhase]]:
    for cut in sorted({greens[group][0] for group in groups}):
        halves = [tuple(g for g in groups if greens[g][0] < cut), tuple(g for g in groups if greens[g][0] >= cut)]
        if any(set(pair) <= set(half) for half in halves for pair in junction.conflicts):
            reasons.append(f"groups {', '.join(groups)} need more than two phases of one ring between the barriers")
            continue
        try:
            yield _timed(junction, greens, [half for half in halves if half], window, side, ring)
        except MisfitError as error:
            reasons.insert(0, str(error))


def _timed(
    junction: Junction, greens: _Greens, phases: _Ring, window: tuple[float, float], side: int, ring: int
) -> list[RingPhase]:
    """One ring's phases, filling the window. Each has one yellow and one red for all its groups."""
    starts = [window[0], *(min(greens[g][0] for g in phase) for phase in phases[1:]), window[1]]
    beyond = [g for g, (start, _) in greens.items() if not window[0] <= start < window[1]]
    timed = []
    for k, groups in enumerate(phases):
        following = [*phases[k + 1 :], beyond or phases[0]][0]
        yellow = max(junction.groups[group].yellow for group in groups)
        clearance = max(yellow, *(junction.intergreens.get(a, {}).get(b, 0) for a in groups for b in following))
        last = max(groups, key=lambda group: greens[group][1])
        if (gap := starts[k + 1] - greens[last][1]) < clearance - _TOLERANCE:
            raise MisfitError(
                f"the phase of group {last} needs {clearance:g} s of yellow and red, "
                f"but the next phase starts {gap:g} s after that group ends"
            )
        number = 4 * (ring - 1) + 2 * side - (len(phases) - 1 - k)
        green = starts[k + 1] - starts[k] - clearance
        timed.append(RingPhase(number, groups, side, ring, starts[k], green, yellow, clearance - yellow))
    return timed


def _on_the_clock(phases: list[RingPhase], origin: float, cycle: float) -> list[RingPhase]:
    return [replace(p, start=(p.start + origin) % cycle) for p in sorted(phases, key=lambda p: (p.start, p.ring))]
