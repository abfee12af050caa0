"""The fewest phases that keep a plan's order, by the two linear programmes of appendix A.1 of Fleuren's thesis."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pulp import LpInteger, lpSum

from designer.analysis.phasing import PhaseDiagram, PlannedTransition, own_phases
from designer.display.transitions import Transition
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.wording.names import joined
from designer.phases.transitions import transition
from designer.solvers.milp import Milp
from designer.solvers.solving import minimise, minimise_with

_TOLERANCE = 1e-4
_PROTECTED = 2  # seconds beyond its clearance, for a turn's protected spell to be a phase
_ANY_GREEN = 1e-3  # a further phase is worth this even to a group without weight
_LONGER_GREEN = 1e-6  # a second; of equally wide diagrams, the one that favours the longer greens


@dataclass(frozen=True)
class FewestPhases:
    """A single ring for an actuated controller, which sets the phases' lengths itself. It does not give back the plan.

    `transitions[k]` is the shortest safe change from phase k to the next; None if it needs a step between.
    `differences` says in sentences how the ring differs from the plan's own phases and transitions.
    """

    phases: tuple[tuple[str, ...], ...]
    transitions: tuple[Transition | None, ...]
    differences: tuple[str, ...]


class _Green(NamedTuple):
    group: str
    start: float
    end: float


class _Step(NamedTuple):
    """phase(later) + laps * phases - phase(earlier) >= least. Green k has the first phase 2k and the last 2k + 1."""

    earlier: int
    later: int
    laps: int
    least: int


def fewest_with_transitions(junction: Junction, timing: Timing) -> FewestPhases:
    """Return the fewest phases, the shortest safe changes between them, and how both differ from the timing's own."""
    ring = fewest_ring(junction, timing)
    changes = [transition(junction, now, then, {}) for now, then in itertools.pairwise([*ring, ring[0]])]
    return FewestPhases(tuple(ring), tuple(changes), tuple(_differences(ring, changes, own_phases(junction, timing))))


def fewest_ring(junction: Junction, timing: Timing) -> list[tuple[str, ...]]:
    """The fewest phases that keep a timing's order, with each green in as many as it can be."""
    greens = [
        _Green(group, start, start + length)
        for group in junction.groups
        for start, length in timing.spans(group)
        if not timing.stays_green(group)
    ]
    needed = list(_order(junction, greens, timing.cycle))
    # Negative intergreens can make the overlaps impossible to show; the order alone never is.
    found = _solved(junction, greens, [*needed, *_overlaps(junction, greens, timing.cycle)])
    count, places = found or _solved(junction, greens, needed) or (1, [])
    members = [{group for group in junction.groups if timing.stays_green(group)} for _ in range(count)]
    for green, first, last in zip(greens, places[::2], places[1::2], strict=True):
        for phase in range(first, last + 1):
            members[(phase - places[0]) % count].add(green.group)
    return [tuple(group for group in junction.groups if group in phase) for phase in members]


def _differences(ring: list[tuple[str, ...]], changes: list[Transition | None], own: PhaseDiagram) -> Iterator[str]:
    if len(ring) != len(own.phases):
        yield f"The plan has {len(own.phases)} phases, and this diagram {len(ring)}."
    for number, groups in enumerate(own.phases, 1):
        if groups not in ring:
            yield f"The plan's phase {number} ({', '.join(groups) or 'all red'}) is not in this diagram."
    for number, groups in enumerate(ring, 1):
        if groups not in own.phases:
            yield f"Phase {number} ({', '.join(groups) or 'all red'}) is not a phase of the plan."
    planned = dict(zip(itertools.pairwise([*own.phases, own.phases[0]]), own.transitions, strict=True))
    for k, (pair, change) in enumerate(zip(itertools.pairwise([*ring, ring[0]]), changes, strict=True)):
        if change and pair in planned and (moved := list(_moved(change, planned[pair]))):
            yield f"From phase {k + 1} to {(k + 1) % len(ring) + 1}, {joined(moved)}."


def _moved(change: Transition, planned: PlannedTransition) -> Iterator[str]:
    if again := [group for group in planned.ends if group in planned.starts]:
        yield f"the green of {joined(again)} runs on (in the plan it ends and starts again)"
    for verb, times, in_plan in (("ends", change.ends, planned.ends), ("starts", change.starts, planned.starts)):
        for group, second in times.items():
            if second != in_plan[group]:
                yield f"{group} {verb} at second {second} (in the plan {in_plan[group]:g})"
    if change.seconds != planned.seconds:
        yield f"the transition takes {change.seconds} s (in the plan {planned.seconds:g})"


def _solved(junction: Junction, greens: list[_Green], steps: list[_Step]) -> tuple[int, list[int]] | None:
    """The first programme minimises the phases; the second, with that number, widens the greens."""
    milp = Milp("phases")
    count = milp.objective = milp.variable("phases", 1)
    edges = [f"{edge} phase {green.group}" for green in greens for edge in ("first", "last")]
    places = [milp.variable(name) if k else milp.variable(name, 0, 0) for k, name in enumerate(edges)]
    for step in steps:
        milp.add_constraint("in order", places[step.later] + step.laps * count - places[step.earlier] >= step.least)
    fewest = minimise(milp)
    if not fewest.values:
        return None
    worths = [junction.groups[g.group].weight + _ANY_GREEN + _LONGER_GREEN * (g.end - g.start) for g in greens]
    milp.objective = -lpSum(worth * (places[2 * k + 1] - places[2 * k]) for k, worth in enumerate(worths))
    for place in places:
        place.cat = LpInteger
    phases = math.ceil(fewest.objective - _TOLERANCE)
    widest = minimise_with(milp, [(count, phases)])
    return (phases, [round(widest[place]) for place in places]) if widest.values else None


def _pairs(greens: list[_Green], a: str, b: str) -> Iterator[tuple[int, int]]:
    first, second = ([k for k, green in enumerate(greens) if green.group == name] for name in (a, b))
    return itertools.product(first, second)


def _follows(greens: list[_Green], i: int, j: int, cycle: float, least: int) -> _Step:
    """Green j's next start comes so many phases after green i's last."""
    laps = math.floor((greens[i].start - greens[j].start + _TOLERANCE) / cycle) + 1
    return _Step(2 * i + 1, 2 * j, laps, least)


def _overlap_laps(first: _Green, second: _Green, cycle: float) -> list[int]:
    """The laps by which the second green can be moved to run at the same time as the first."""
    return [
        laps
        for laps in (-1, 0, 1)
        if min(first.end, second.end + laps * cycle) - max(first.start, second.start + laps * cycle) > _TOLERANCE
    ]


def _order(junction: Junction, greens: list[_Green], cycle: float) -> Iterator[_Step]:
    """Each green has a phase, a red phase follows it, and foes keep their order in different phases."""
    for k in range(len(greens)):
        yield _Step(2 * k, 2 * k + 1, 0, 0)
    for group in junction.groups:
        yield from (_follows(greens, i, j, cycle, 2) for i, j in _pairs(greens, group, group))
    for a, b in junction.conflicts:
        for i, j in _pairs(greens, a, b):
            yield from (_follows(greens, i, j, cycle, 1), _follows(greens, j, i, cycle, 1))
    optional = [(p.group, p.gives_way_to) for p in junction.permitted]
    optional += [(r.groups[0], r.groups[1]) for r in junction.rules if r.kind == "together-or-apart"]
    for a, b in optional:  # foes that the plan keeps apart stay apart
        for i, j in _pairs(greens, a, b):
            if not _overlap_laps(greens[i], greens[j], cycle):
                yield from (_follows(greens, i, j, cycle, 1), _follows(greens, j, i, cycle, 1))


def _overlaps(junction: Junction, greens: list[_Green], cycle: float) -> Iterator[_Step]:
    """What runs together for a reason goes on doing so: shared lanes, ruled groups and permitted turns."""
    joined = {pair for queue in junction.queues.values() for pair in itertools.combinations(queue.groups, 2)}
    joined -= {*junction.conflicts, *(pair[::-1] for pair in junction.conflicts)}
    for a, b in sorted(joined | {(p.group, p.gives_way_to) for p in junction.permitted}):
        for i, j in _pairs(greens, a, b):
            for laps in _overlap_laps(greens[i], greens[j], cycle):
                yield from (_Step(2 * i, 2 * j + 1, laps, 0), _Step(2 * j, 2 * i + 1, -laps, 0))
    for rule in junction.rules:
        if rule.kind not in ("together", "together-or-apart") or rule.edges[0] != rule.edges[1]:
            continue
        edge = int(rule.edges[0] == "end")
        for other in rule.groups[1:]:
            for i, j in _pairs(greens, rule.groups[0], other):
                apart = (greens[i].end - greens[j].end if edge else greens[i].start - greens[j].start) / cycle
                if abs(apart - (laps := round(apart))) * cycle < _TOLERANCE:
                    yield _Step(2 * i + edge, 2 * j + edge, laps, 0)
                    yield _Step(2 * j + edge, 2 * i + edge, -laps, 0)
    for pair in junction.permitted:
        minor, major = pair.group, pair.gives_way_to
        for i, j in _pairs(greens, minor, major):
            for laps in _overlap_laps(greens[i], greens[j], cycle):
                lead = greens[j].start + laps * cycle - greens[i].start - junction.intergreen(minor, major)
                lag = greens[i].end - greens[j].end - laps * cycle - junction.intergreen(major, minor)
                is_driven = junction.groups[major].mode != "pedestrian"
                if pair.head_start is not None:
                    yield _Step(2 * j, 2 * i, -laps, 0)
                elif is_driven and lead >= _PROTECTED:
                    yield _Step(2 * i, 2 * j, laps, 1)
                if junction.forbids_trap(pair) or (is_driven and lag >= _PROTECTED):
                    yield _Step(2 * j + 1, 2 * i + 1, -laps, int(lag >= _PROTECTED))
