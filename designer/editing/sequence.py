"""A timing as the stages that it shows in turn, and the changes between them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from designer.model.junction import Junction
from designer.model.lights import light_at
from designer.model.plan import Timing
from designer.schedules.schedule import clusters_of


class Edge(NamedTuple):
    """The start or the end of a green, at a second of the cycle."""

    group: str
    is_end: bool
    second: float


class Stage(NamedTuple):
    """`groups` are green from `start` for `green` seconds, and `change` leads to the next stage."""

    number: int
    groups: tuple[str, ...]
    start: float
    green: float
    change: tuple[Edge, ...]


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
    """The edges in runs: some greens end, and others start within their intergreens. Between two runs lies a stage."""
    edges = edges_of(timing, groups)

    def is_stage(before: Edge, after: Edge) -> bool:
        if not before.is_end:
            return after.is_end or (after.second - before.second) % timing.cycle > _longest_wait(junction, after.group)
        clearances = (junction.groups[before.group].yellow, *junction.intergreens.get(before.group, {}).values())
        # All-red beyond the intergreen is idle time, and no stage.
        return after.is_end and (after.second - before.second) % timing.cycle > max(clearances) - 1

    firsts = [k for k, edge in enumerate(edges) if is_stage(edges[k - 1], edge)]
    ends = [*firsts[1:], *(k + len(edges) for k in firsts[:1])]
    return [tuple((edges + edges)[a:b]) for a, b in zip(firsts, ends, strict=True)]


def _longest_wait(junction: Junction, group: str) -> float:
    """A start that comes later than this after another is not merely held back by a longer intergreen."""
    return max((junction.intergreen(foe, group) for foe in junction.intergreens.get(group, {})), default=0) - 1


def stages_of(junction: Junction, timing: Timing) -> list[list[Stage]]:
    """Return the stages of each set of groups that depend on one another."""
    parts = [cluster.groups for cluster in clusters_of("", junction, defaultdict(int)) if len(cluster.groups) > 1]
    return [stages for groups in parts if (stages := stages_in_turn(junction, timing, groups))]


def stages_in_turn(junction: Junction, timing: Timing, groups: Sequence[str]) -> list[Stage]:
    """Return the stages of some groups, from the first that starts in the cycle."""
    changes = sorted(changes_of(junction, timing, groups), key=lambda change: change[-1].second)
    stages = []
    for k, change in enumerate(changes):
        start, following = change[-1].second, changes[(k + 1) % len(changes)]
        green = round((following[0].second - start) % timing.cycle, 6)
        running = tuple(group for group in groups if light_at(junction, timing, group, start + green / 2) == "green")
        stages.append(Stage(k + 1, running, start, green, following))
    return stages


def can_swap(stages: Sequence[Stage]) -> bool:
    """Whether two of these stages can trade places. Two alone always take turns."""
    return len(stages) > 2
