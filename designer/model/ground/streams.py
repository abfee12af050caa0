"""The streams of traffic across a junction, which of them meet, and whether one really gives way to the other."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from designer.model.geometry import angle_between, far_turns
from designer.model.ground.conflict_points import evenly_spaced, lines_cross
from designer.model.ground.places import Places, crossing_name, roughly_bound
from designer.model.ground.shape import Crossing, LaneConnection, Points, Shape
from designer.model.parts import JunctionParts
from designer.model.paths import MovementPath
from designer.model.signals import Head, Mode
from designer.model.traffic import Turn

_SIDE_ROAD = 110  # degrees; drivers take a road at less than this from their own for a side road, and not as oncoming
_SAME_LANE = 1.5  # metres between two centre lines

Place = LaneConnection | Crossing | MovementPath


@dataclass(frozen=True)
class Stream:
    """One lane's movement in one of its groups. Without a `turn`, it is a crossing.

    `bearing` is that of its `road`. `gives_way_to` has the groups during whose green its light shows no priority.
    """

    name: str
    group: str
    mode: Mode
    turn: Turn | None
    road: str
    bearing: float
    exit: str
    place: Place
    gives_way_to: frozenset[str] = frozenset()
    always_gives_way: bool = False


Meeting = tuple[Stream, Stream]


class Streams:
    """The streams of a junction's paths, or else those of its legs. A junction without either has none."""

    def __init__(self, junction: JunctionParts) -> None:
        self.junction, self._shape = junction, Shape(junction)
        self._lines: dict[int, Points] = {}
        self._far_turns = far_turns(junction.left_hand)
        self.by_group: dict[str, list[Stream]] = {name: [] for name in junction.groups}
        for stream in map(self._on_path, junction.paths) if junction.paths else self._on_legs():
            self.by_group[stream.group].append(stream)

    def _on_legs(self) -> Iterator[Stream]:
        junction, places = self.junction, Places(self.junction)
        for way in self._shape.ways:
            name, bearing = places.movement(way.leg, way.turn, way.to), junction.legs[way.leg].bearing
            priority = {group for foe in junction.priority_movements(way.movement) for group in foe.groups}
            for group in way.movement.groups:
                heads = [head for head in junction.heads if group in head.groups]
                rights = _rights(heads) if heads else (self._permitted_with(group) & priority, False)
                mode = junction.groups[group].mode
                yield Stream(name, group, mode, way.turn, way.leg, bearing, way.to, way, *rights)
        for crossing in self._shape.crossings:
            for group in crossing.movement.groups:
                mode = junction.groups[group].mode
                yield Stream(
                    places.crossing(crossing.leg, crossing.half), group, mode, None, crossing.leg, 0, "", crossing
                )

    def _on_path(self, path: MovementPath) -> Stream:
        path, junction = path.completed(), self.junction
        heads = [head for head in junction.heads if path.group in head.groups]
        linked = [
            head for head in heads if any(a == path.lane and b.rpartition("_")[0] == path.exit for a, b in head.links)
        ]
        rights = _rights(linked or heads) if heads else (self._permitted_with(path.group), False)
        mode = junction.groups[path.group].mode if path.mode == "car" else path.mode
        unnamed = f"{roughly_bound(path.bearing + 180)} {path.turn}" if path.turn else crossing_name("", path.road)
        name = path.name.partition(", lane")[0] or unnamed
        return Stream(name, path.group, mode, path.turn, path.road, path.bearing, path.exit, path, *rights)

    def _permitted_with(self, group: str) -> frozenset[str]:
        return frozenset(pair.gives_way_to for pair in self.junction.permitted if pair.group == group)

    def are_placed(self, *groups: str) -> bool:
        """Whether the file says where the traffic of all these groups goes."""
        return all(self.by_group[group] for group in groups)

    def meetings(self, first: str, second: str) -> Iterator[Meeting]:
        """The streams of two groups that cross or have to merge. The two may be the same group."""
        own, others = self.by_group[first], self.by_group[second]
        pairs = itertools.combinations(own, 2) if first == second else itertools.product(own, others)
        return (pair for pair in pairs if self._meet(*pair))

    def unruled(self, first: str, second: str) -> Meeting | None:
        """Two streams that would meet with priority if both groups were green. Those that cross come first."""
        start_together = first == second or any(
            rule.kind == "together-or-apart" and set(rule.groups) == {first, second} for rule in self.junction.rules
        )
        found = [
            (a, b)
            for a, b in self.meetings(first, second)
            if not (self._gives_way(a, b, start_together) or self._gives_way(b, a, start_together))
        ]
        return min(found, key=lambda meeting: is_merge(*meeting), default=None)

    def unruled_pairs(self) -> dict[tuple[str, str], Meeting]:
        """Such a meeting for each two groups that the rules let be green together, and within each group."""
        junction, apart = self.junction, set(self.junction.conflicts)
        placed = [name for name in junction.groups if self.are_placed(name)]
        pairs = (pair for pair in itertools.combinations_with_replacement(placed, 2) if pair not in apart)
        found = ((pair, self.unruled(*pair)) for pair in pairs if not junction.are_compatible(*pair))
        return {pair: meeting for pair, meeting in found if meeting}

    def _gives_way(self, stream: Stream, foe: Stream, start_together: bool) -> bool:
        """Traffic that starts with its foe goes by the rules of the road. Any other needs a permitted pair."""
        if self.junction.heads and (stream.always_gives_way or foe.group in stream.gives_way_to):
            return True  # the heads say exactly what is shown
        if start_together:
            is_merge_of_equals = is_merge(stream, foe) and (stream.turn == foe.turn or stream.road == foe.road)
            return is_merge_of_equals or (self._can_give_way(stream, foe) and not self.junction.heads)
        return foe.group in stream.gives_way_to and self._can_give_way(stream, foe)

    def _can_give_way(self, stream: Stream, foe: Stream) -> bool:
        """On green, nobody expects to give way when going straight on, or to a side road when turning across it."""
        if stream.mode == "cyclist" and foe.mode == "pedestrian":
            return True
        if stream.turn in (None, "through"):
            return False
        from_side_road = foe.road != stream.road and angle_between(stream.bearing, foe.bearing) < _SIDE_ROAD
        return not (stream.turn in self._far_turns and foe.turn == "through" and from_side_road)

    def _meet(self, a: Stream, b: Stream) -> bool:
        if a.place is b.place or (a.turn is None and b.turn is None):
            return False
        if isinstance(a.place, LaneConnection) and isinstance(b.place, LaneConnection) and is_merge(a, b):
            uses = {self._shape.exit_use(way.movement) for way in (a.place, b.place)}
            if len(uses) > 1:  # each has to reach its own lane, if need be across the other's
                return self._shape.meet(a.place, b.place)
        if is_merge(a, b) and any(self._keeps_to_cycle_lane(*pair) for pair in ((a, b), (b, a))):
            return False
        if isinstance(a.place, MovementPath) or isinstance(b.place, MovementPath):
            assert isinstance(a.place, MovementPath) and isinstance(b.place, MovementPath)
            return self._paths_meet(a.place, b.place)
        if isinstance(a.place, LaneConnection) and isinstance(b.place, LaneConnection) and is_merge(a, b):
            side_by_side = a.road == b.road or "through" not in (a.turn, b.turn)
            if side_by_side and a.place.to_lane != b.place.to_lane:
                return False
        return self._shape.meet(a.place, b.place)

    def _keeps_to_cycle_lane(self, stream: Stream, foe: Stream) -> bool:
        is_near_turn = stream.turn not in ("through", *self._far_turns)
        return stream.mode == "cyclist" and (is_near_turn or stream.road == foe.road)

    def _paths_meet(self, a: MovementPath, b: MovementPath) -> bool:
        if a.node != b.node:
            return False
        if a.turn and b.turn:
            if a.lane == b.lane:
                return False
            if a.exit == b.exit:
                return math.dist(a.points[-1], b.points[-1]) < _SAME_LANE
            # Opposite turns pass in front of each other, however their centre lines are drawn.
            if {a.turn, b.turn} <= set(self._far_turns) and angle_between(a.bearing, b.bearing) >= _SIDE_ROAD:
                return False
        return lines_cross(a.shape, b.shape)

    def line(self, stream: Stream) -> Points:
        """A stream's centre line, as points that lie close together. Each of its foes asks for it again."""
        if id(stream) not in self._lines:
            self._lines[id(stream)] = self._line(stream)
        return self._lines[id(stream)]

    def _line(self, stream: Stream) -> Points:
        if isinstance(stream.place, MovementPath):
            return evenly_spaced(np.array(stream.place.points))[0]
        if isinstance(stream.place, Crossing):
            return self._shape.span(stream.place)
        return self._shape.path(stream.place)

    def may_touch(self, a: Stream, b: Stream) -> bool:
        """Whether two streams meet, or could if drivers chose other exit lanes."""
        if isinstance(a.place, MovementPath) or isinstance(b.place, MovementPath):
            return self._meet(a, b)
        return a.place is not b.place and self._shape.meet(a.place, b.place)


def is_merge(a: Stream, b: Stream) -> bool:
    """Whether two streams leave by the same road."""
    return bool(a.turn and b.turn and a.exit == b.exit)


def described(meeting: Meeting) -> str:
    """Such as "the northbound through and the eastbound through cross"."""
    a, b = meeting
    return f"the {a.name} and the {b.name} {'merge' if is_merge(a, b) else 'cross'}"


def _rights(heads: list[Head]) -> tuple[frozenset[str], bool]:
    return frozenset(foe for head in heads for foe in head.gives_way_to), any(head.always_gives_way for head in heads)
