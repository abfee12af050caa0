"""Crossings in two parts, and the progression that takes people over both."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from designer.model.geometry import Clearance
from designer.model.ground.shape import Shape
from designer.model.parts import JunctionParts
from designer.model.rules import TIME_TO_GO_ON, Rule
from designer.model.signals import SignalGroup


class IslandWalk(NamedTuple):
    """People who leave the kerb in group `first` have crossed the island after `seconds`, and go on in `second`."""

    leg: str
    first: str
    second: str
    seconds: float


def island_walks(junction: JunctionParts) -> Iterator[IslandWalk]:
    """Both directions over each island whose two halves have lights for people on foot."""
    if not any(queue.crosses for queue in junction.queues.values()):
        return
    shape, speed = Shape(junction), (junction.clearance or Clearance()).walking
    halves = [own for own in shape.crossings if own.half and junction.mode_of(own.movement) == "pedestrian"]
    for first, second in itertools.permutations(halves, 2):
        if first.leg == second.leg and first.half != second.half:
            section = shape.sections[first.leg]
            start, end = section.extent(first.half)
            seconds = math.ceil((end - start + section.island) / speed - 1e-9)
            yield IslandWalk(first.leg, first.movement.group or "", second.movement.group or "", seconds)


def with_time_over_islands(junction: JunctionParts, groups: dict[str, SignalGroup]) -> dict[str, SignalGroup]:
    """A group that serves both halves stays green until people have crossed the island, unless they may wait there."""
    for walk in island_walks(junction):
        group, needed = groups[walk.first], walk.seconds + TIME_TO_GO_ON
        if walk.first == walk.second and not junction.legs[walk.leg].island_wait and group.min_green < needed:
            if group.max_green is not None and group.max_green < needed:
                raise ValueError(
                    f"group {walk.first!r} has a max_green of {group.max_green:g} s, but its pedestrians need "
                    f"{needed:g} s to get past the island"
                )
            groups = groups | {walk.first: group.model_copy(update={"min_green": needed})}
    return groups


def with_progression(junction: JunctionParts, rules: list[Rule]) -> list[Rule]:
    """These rules with those of the islands, which replace earlier ones, as the island may have been changed."""
    own = {
        (walk.first, walk.second): Rule(
            kind="progression",
            groups=(walk.first, walk.second),
            seconds=walk.seconds,
            max=junction.legs[walk.leg].island_wait or 0,
        )
        for walk in island_walks(junction)
        if walk.first != walk.second
    }
    return [*(rule for rule in rules if rule.kind != "progression" or rule.groups not in own), *own.values()]
