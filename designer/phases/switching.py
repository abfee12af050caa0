"""A safe change from one timing to another, as a day plan needs it."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.phases.ring import spells
from designer.phases.transitions import Ages, Transition, ages_in, shortfall, transition


@dataclass(frozen=True)
class Bridge:
    """At time `leaves` the old timing shows `groups`. The steps follow, and the lights rest until `joins`."""

    leaves: int
    groups: frozenset[str]
    steps: tuple[Transition, ...]
    joins: int


def bridges(
    junction: Junction, old: Timing, new: Timing, settled: tuple[Sequence[bool], Sequence[bool]], earliest: int
) -> list[Bridge]:
    """The ways from the end of a settled spell of one timing to the end of one of the other, shortest first."""
    found = []
    for (now, leaves), (then, phase) in itertools.product(_ends(old, settled[0]), _ends(new, settled[1])):
        leaves = earliest + (leaves - earliest) % int(old.cycle)
        ages, wanted = ages_in(old, leaves - old.offset), ages_in(new, phase - new.offset)
        for way in ([now, then], [now, now & then, then], [now, frozenset(), then]):
            if steps := _steps(junction, way, ages):
                changes, reached = steps
                ready = leaves + sum(step.seconds for step in changes) + shortfall(junction, then, reached, wanted)
                ready += math.ceil(junction.longest_change)  # for priority to return to the turns that gave way
                found.append(Bridge(leaves, now, changes, ready + (phase - ready) % int(new.cycle)))
                break
    return sorted(found, key=lambda bridge: (bridge.joins - bridge.leaves, bridge.leaves))


def _ends(timing: Timing, is_settled: Sequence[bool]) -> Iterator[tuple[frozenset[str], int]]:
    for groups, start, length in spells(timing, is_settled):
        yield groups, int(timing.offset) + start + length


def _steps(junction: Junction, way: list[frozenset[str]], ages: Ages) -> tuple[tuple[Transition, ...], Ages] | None:
    steps = []
    for now, then in itertools.pairwise(way):
        step = transition(junction, now, then, ages)
        if step is None:
            return None
        steps.append(step)
        ages = step.ages_after(ages, step.seconds)
    return tuple(steps), ages
