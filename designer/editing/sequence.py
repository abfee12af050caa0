"""A timing as the stages that it shows in turn, and the changes between them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from designer.analysis.phasing import own_phases
from designer.model.junction import Junction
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
        Edge(group, is_end, _in_cycle(start + length * is_end, timing))
        for group in groups
        if not timing.stays_green(group)
        for start, length in timing.spans(group)
        for is_end in (False, True)
    ]
    return sorted(edges, key=lambda edge: (edge.second, not edge.is_end))


def stages_of(junction: Junction, timing: Timing) -> list[list[Stage]]:
    """Return the stages of each set of groups that depend on one another."""
    parts = [cluster.groups for cluster in clusters_of("", junction, defaultdict(int)) if len(cluster.groups) > 1]
    return [stages for groups in parts if (stages := stages_in_turn(junction, timing, groups))]


def stages_in_turn(junction: Junction, timing: Timing, groups: Collection[str]) -> list[Stage]:
    """Return the phases of some groups, numbered as in the phase diagram. There are none if no green ever ends."""
    greens = {group: own for group, own in timing.greens.items() if group in groups}
    diagram, stages = own_phases(junction, timing.model_copy(update={"greens": greens})), list[Stage]()
    for running, start, green, transition in zip(
        diagram.phases, diagram.starts, diagram.seconds, diagram.transitions, strict=True
    ):
        switches = [(group, True, after) for group, after in transition.ends.items()]
        switches += [(group, False, after) for group, after in transition.starts.items()]
        change = tuple(
            Edge(group, is_end, _in_cycle(start + green + after, timing))
            for group, is_end, after in sorted(switches, key=lambda switch: switch[2])
        )
        stages += [Stage(len(stages) + 1, running, start, green, change)] if change else []
    return stages


def _in_cycle(second: float, timing: Timing) -> float:
    return round(round(second, 6) % timing.cycle, 6)


def can_swap(stages: Sequence[Stage]) -> bool:
    """Whether two of these stages can trade places. Two alone always take turns."""
    return len(stages) > 2
