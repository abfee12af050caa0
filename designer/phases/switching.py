"""A safe change from one timing to another, as a day plan needs it."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from designer.display.transitions import Ages, Transition
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.phases.ring import Stage, spells
from designer.phases.transitions import ages_in, shortfall, transition


@dataclass(frozen=True)
class Bridge:
    """At time `leaves` the old timing shows `groups`. The steps follow, and the lights rest until `joins`.

    From there the new timing runs, `late` seconds behind its offset.
    """

    leaves: int
    groups: frozenset[str]
    steps: tuple[Transition, ...]
    joins: int
    late: int


def bridges(
    junction: Junction, old: Timing, new: Timing, settled: tuple[Sequence[bool], Sequence[bool]], earliest: int
) -> list[Bridge]:
    """The ways from the end of a settled spell of one timing to the end of one of the other.

    Those that rest until the new offset is met come first, and of each kind the shortest.
    """
    found, cycle = [], int(new.cycle)
    # Time for priority to return to the turns that gave way, and to be a real arrow.
    margin = math.ceil(junction.longest_change) + math.ceil(junction.min_arrow or 0)
    for (now, leaves), (then, phase) in itertools.product(_ends(old, settled[0]), _ends(new, settled[1])):
        leaves = earliest + (leaves - earliest) % int(old.cycle)
        ages, wanted = ages_in(old, leaves - old.offset), ages_in(new, phase - new.offset)
        ways = ([now, then], [now, now & then, then], [now, frozenset(), then])
        for changes, reached in filter(None, (_steps(junction, way, ages) for way in ways)):
            changed = leaves + sum(step.seconds for step in changes)
            ready = changed + shortfall(junction, then, reached, wanted)
            for joins in (ready + margin + (phase - ready - margin) % cycle, ready + margin, max(ready, changed + 1)):
                then_ages = {group: age + joins - changed for group, age in reached.items()}
                if not _waits_too_long(junction, new, phase, then, then_ages):
                    found.append(Bridge(leaves, now, changes, joins, (joins - phase) % cycle))
    return sorted(found, key=lambda bridge: (bridge.late > 0, bridge.joins - bridge.leaves, bridge.leaves))


def catching_up(ring: Sequence[Stage], cycle: int, late: int) -> list[list[int]] | None:
    """Cycles that bring a timing back to its offset, as controllers do, with stages all shorter or all longer.

    Each says how often to show each second of the plan. None if no stage can change.
    """
    shorter, longer = [stage.planned - stage.least for stage in ring], [stage.most - stage.planned for stage in ring]
    options = [
        (math.ceil(s / sum(room)), sign, s, room)
        for sign, s, room in ((-1, late, shorter), (1, cycle - late, longer))
        if sum(room)
    ]
    if not options:
        return None if late else []
    count, sign, left, room = min(options)
    cycles = [[1] * cycle for _ in range(count)]
    for shown, (stage, most) in itertools.product(cycles, list(zip(ring, room, strict=True))):
        seconds, left = min(most, left), max(left - most, 0)
        for k in range(seconds):
            shown[(stage.start + k) % cycle if sign < 0 else stage.start] += sign
    return cycles


def _waits_too_long(junction: Junction, timing: Timing, moment: int, green: frozenset[str], ages: Ages) -> bool:
    """Whether a red of these ages would pass its limit, if the timing took over at this moment."""
    for name, group in junction.groups.items():
        if group.max_red is not None and name not in green:
            to_come = min((start + timing.offset - moment) % timing.cycle for start, _ in timing.spans(name))
            if ages.get(name, 0) + to_come - group.yellow > group.max_red:
                return True
    return False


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
