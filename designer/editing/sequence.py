"""A timing as the phases that it shows in turn, and the changes between them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from designer.model.junction import Junction
from designer.model.lights import light_at
from designer.model.plan import Timing
from designer.phases.barriers import RingPhase
from designer.schedules.schedule import clusters_of


class Edge(NamedTuple):
    """The start or the end of a green, at a second of the cycle."""

    group: str
    is_end: bool
    second: float


class Phase(NamedTuple):
    """`groups` are green from `start` for `green` seconds, and `change` leads to the next phase.

    With `can_swap`, it may trade places with that one. `is_last` marks the last before a barrier.
    """

    number: int
    groups: tuple[str, ...]
    start: float
    green: float
    change: tuple[Edge, ...]
    can_swap: bool
    is_last: bool = False


class Ring(NamedTuple):
    """`number` is that of a NEMA controller's ring, and else None."""

    number: int | None
    phases: list[Phase]


def edges_of(timing: Timing, groups: Iterable[str]) -> list[Edge]:
    """In order of time; at one second, the ends come first."""
    edges = [
        Edge(group, is_end, round(round(start + length * is_end, 6) % timing.cycle, 6))
        for group in groups
        if not timing.stays_green(group)
        for start, length in timing.spans(group)
        for is_end in (False, True)
    ]
    return sorted(edges, key=lambda edge: (edge.second, not edge.is_end))


def changes_of(junction: Junction, timing: Timing, groups: Iterable[str]) -> list[tuple[Edge, ...]]:
    """The edges in runs: some greens end, and others start within their intergreens. Between two runs lies a phase."""
    edges = edges_of(timing, groups)

    def is_phase(before: Edge, after: Edge) -> bool:
        if not before.is_end:
            return after.is_end or (after.second - before.second) % timing.cycle > _longest_wait(junction, after.group)
        own = (junction.groups[before.group].yellow, *junction.intergreens.get(before.group, {}).values())
        # All-red beyond the intergreen is idle time, and no phase.
        return after.is_end and (after.second - before.second) % timing.cycle > max(own) - 1

    firsts = [k for k, edge in enumerate(edges) if is_phase(edges[k - 1], edge)]
    ends = [*firsts[1:], *(k + len(edges) for k in firsts[:1])]
    return [tuple((edges + edges)[a:b]) for a, b in zip(firsts, ends, strict=True)]


def _longest_wait(junction: Junction, group: str) -> float:
    """A start that comes later than this after another is not merely held back by a longer intergreen."""
    return max((junction.intergreen(foe, group) for foe in junction.intergreens.get(group, {})), default=0) - 1


def rings_of(junction: Junction, timing: Timing, in_rings: Sequence[RingPhase]) -> list[Ring]:
    """A NEMA controller's rings; or else one ring for each set of groups that depend on one another."""
    if in_rings:
        return [Ring(ring, _in_ring(timing, in_rings, ring)) for ring in sorted({phase.ring for phase in in_rings})]
    parts = [cluster.groups for cluster in clusters_of("", junction, defaultdict(int)) if len(cluster.groups) > 1]
    return [Ring(None, phases) for groups in parts if (phases := phases_in_turn(junction, timing, groups))]


def phases_in_turn(junction: Junction, timing: Timing, groups: Sequence[str]) -> list[Phase]:
    """Those of some groups as a single ring, from the first that starts in the cycle."""
    changes = sorted(changes_of(junction, timing, groups), key=lambda change: change[-1].second)
    phases = []
    for k, change in enumerate(changes):
        start, following = change[-1].second, changes[(k + 1) % len(changes)]
        green = round((following[0].second - start) % timing.cycle, 6)
        running = tuple(group for group in groups if light_at(junction, timing, group, start + green / 2) == "green")
        phases.append(Phase(k + 1, running, start, green, following, can_swap=len(changes) > 2))
    return phases


def _in_ring(timing: Timing, in_rings: Sequence[RingPhase], ring: int) -> list[Phase]:
    sides: dict[int, dict[int, list[RingPhase]]] = defaultdict(lambda: defaultdict(list))
    for phase in in_rings:
        sides[phase.barrier][phase.ring].append(phase)
    phases, in_order = [], list(sides.values())
    for side, beyond in zip(in_order, [*in_order[1:], in_order[0]], strict=True):
        for phase, following in zip(side.get(ring, []), [*side.get(ring, [])[1:], None], strict=False):
            # All rings cross a barrier together.
            ending = [phase] if following else [own[-1] for own in side.values()]
            starting = [following] if following else [own[0] for own in beyond.values()]
            change = [edge for own in ending for edge in edges_of(timing, own.groups) if edge.is_end]
            change += [edge for own in starting for edge in edges_of(timing, own.groups) if not edge.is_end]
            start, green = timing.spans(phase.groups[0])[0]
            phases.append(
                Phase(phase.number, phase.groups, start, green, tuple(change), bool(following), not following)
            )
    return phases
