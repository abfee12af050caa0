"""The roads between a UTDF file's signals, followed through bends and nodes without signals."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from designer.model.errors import InputError
from designer.model.geometry import swing
from designer.model.ground.places import HEADINGS
from exporters.utdf.records import DIRECTIONS, EXTERNAL, SIGNALISED, SWINGS, Utdf, heading

USUAL_SPEED = 50  # km/h

_AHEAD = 60  # degrees, for a road to go on through a node with side roads
_USUAL_LENGTH = 200  # metres
_ROUNDING = 0.01  # of a link's Time


@dataclass(frozen=True)
class Stretch:
    """A drive that ends at `node`, coming from `origin`. Metres, seconds and km/h. The file may give no `speed`."""

    origin: str
    node: str
    distance: float
    time: float
    speed: float | None
    name: str


class Roads:
    """Links are read as they are needed, so a faulty one concerns only the signals beside it.

    `passed` gathers the nodes without signals through which roads were followed, and `notes` what else was assumed.
    """

    def __init__(self, utdf: Utdf) -> None:
        self.utdf, self.passed, self.notes = utdf, set[str](), list[str]()
        self._onward = defaultdict[str, dict[str, str]](dict)  # the direction of each link, by its origin and its end
        for node in utdf.links.nodes:
            try:
                for direction, origin in utdf.approaches(node):
                    self._onward[origin][node] = direction
            except InputError as error:
                self.notes.append(f"links are not connected through node {node}: {utdf.reason(error)}")

    def link(self, origin: str, node: str) -> Stretch | None:
        """Return the link from one node to the next, if there is one."""
        utdf, links, column = self.utdf, self.utdf.links, self._onward[origin].get(node)
        if column is None:
            return None
        length, limit, time = (links.number(record, node, column) or 0 for record in ("Distance", "Speed", "Time"))
        distance = max(length * utdf.metres or math.dist(utdf.position(origin), utdf.position(node)), 1)
        if length and limit and math.isclose(time, length / limit, rel_tol=_ROUNDING, abs_tol=0.06):
            self.notes.append(
                "some links' Time is their Distance over their Speed with no conversion of units, as Vistro writes "
                "it; those times are recalculated"
            )
            time = 0
        speed = self._speed(limit)
        time = time or distance / (speed or USUAL_SPEED) * 3.6
        return Stretch(origin, node, distance, time, speed, links.text("Name", node, column))

    def _speed(self, stated: float) -> float | None:
        return min(max(stated * self.utdf.km_h, 5), 200) if stated else None

    def bearing(self, node: str, other: str) -> float:
        """Return degrees clockwise from north, from one node to another."""
        (x, y), (to_x, to_y) = self.utdf.position(node), self.utdf.position(other)
        return math.degrees(math.atan2(to_x - x, to_y - y)) % 360

    def to_signal(self, node: str, first: str, signalled: Collection[str]) -> Stretch | None:
        """Return the drive from a node, by its neighbour `first` and on straight ahead, to one of the `signalled`.

        Platoons do not survive a signal of which nothing is known, so the road ends at one that was left out.
        """
        steps, seen, origin = list[Stretch](), set(), node
        try:
            while (origin, first) not in seen and (last := self.link(origin, first)):
                steps.append(last)
                seen.add((origin, first))
                if first in signalled:
                    self.passed |= {step.node for step in steps[:-1]}
                    distance, time = sum(step.distance for step in steps), sum(step.time for step in steps)
                    return Stretch(origin, first, distance, time, last.speed, last.name)
                if self.utdf.type_of(first) in (SIGNALISED, EXTERNAL) or not (ahead := self._ahead(origin, first)):
                    break
                origin, first = first, ahead
        except InputError as error:
            self.notes.append(f"links are not connected through node {first}: {self.utdf.reason(error)}")
        return None

    def _ahead(self, origin: str, node: str) -> str | None:
        onward = (other for other in self._onward[node] if other != origin)
        turns = {other: abs(swing(self.bearing(node, origin), self.bearing(node, other))) for other in onward}
        if len(turns) > 1 and min(turns.values()) > _AHEAD:
            return None
        return min(turns, key=turns.__getitem__, default=None)


class RoadsWithoutMap(Roads):
    """Each signal's own roads, as its lane groups tell of them. They lead to no other signal."""

    def _direction(self, origin: str, node: str) -> str | None:
        return next((direction for direction, up in self.utdf.approaches(node) if up == origin), None)

    def link(self, origin: str, node: str) -> Stretch | None:
        if not (direction := self._direction(origin, node)):
            return None
        length, limit = (
            max(self.utdf.lanes.number(record, node, direction + turn) or 0 for turn in SWINGS)
            for record in ("Distance", "Speed")
        )
        distance, speed = max(length * self.utdf.metres or _USUAL_LENGTH, 1), self._speed(limit)
        return Stretch(origin, node, distance, distance / (speed or USUAL_SPEED) * 3.6, speed, "")

    def bearing(self, node: str, other: str) -> float:
        if direction := self._direction(other, node):
            return (HEADINGS[direction] + 180) % 360
        columns = (direction + turn for direction in DIRECTIONS for turn in SWINGS)
        return next(heading(column) for column in columns if self.utdf.destination(node, column) == other)

    def to_signal(self, node: str, first: str, signalled: Collection[str]) -> None:
        return None
