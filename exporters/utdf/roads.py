"""The roads between a UTDF file's signals, followed through bends and nodes without signals."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from designer.model.geometry import swing
from designer.model.wording.names import HEADINGS
from exporters.utdf.records import SWINGS, Utdf, heading

_EXTERNAL = 1
_AHEAD = 60  # degrees, for a road to go on through a node with side roads
USUAL_SPEED = 50  # km/h
_USUAL_LENGTH = 200  # metres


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
    def __init__(self, utdf: Utdf, signalled: Collection[str]) -> None:
        self.utdf, self.signalled = utdf, signalled
        self.passed: set[str] = set()
        self.links = {
            (up, node): self._link(up, node, column)
            for node in utdf.links.nodes
            for column, up in utdf.approaches(node)
        }
        self.onward: dict[str, list[str]] = defaultdict(list)
        for origin, node in self.links:
            self.onward[origin].append(node)

    def _link(self, origin: str, node: str, column: str) -> Stretch:
        utdf, links = self.utdf, self.utdf.links
        distance = (links.number("Distance", node, column) or 0) * utdf.metres
        distance = max(distance or math.dist(utdf.position(origin), utdf.position(node)), 1)
        speed = self._speed(links.number("Speed", node, column))
        time = links.number("Time", node, column) or distance / (speed or USUAL_SPEED) * 3.6
        return Stretch(origin, node, distance, time, speed, links.text("Name", node, column))

    def _speed(self, stated: float | None) -> float | None:
        return min(max(stated * self.utdf.km_h, 5), 200) if stated else None

    def bearing(self, node: str, other: str) -> float:
        """Degrees clockwise from north, from one node to another."""
        (x, y), (to_x, to_y) = self.utdf.position(node), self.utdf.position(other)
        return math.degrees(math.atan2(to_x - x, to_y - y)) % 360

    def to_signal(self, node: str, first: str) -> Stretch | None:
        """The drive from a node, by its neighbour `first` and on straight ahead, to the next signal."""
        steps, seen = [], set()
        while (node, first) in self.links and (node, first) not in seen:
            steps.append(last := self.links[node, first])
            seen.add((node, first))
            if first in self.signalled:
                self.passed |= {step.node for step in steps[:-1]}
                distance, time = sum(step.distance for step in steps), sum(step.time for step in steps)
                return Stretch(node, first, distance, time, last.speed, last.name)
            turns = {
                n: abs(swing(self.bearing(first, node), self.bearing(first, n)))
                for n in self.onward[first]
                if n != node
            }
            if (
                not turns
                or self.utdf.nodes.whole("", first, "TYPE", 9) == _EXTERNAL
                or (len(turns) > 1 and min(turns.values()) > _AHEAD)
            ):
                break
            node, first = first, min(turns, key=turns.__getitem__)
        return None


class RoadsWithoutMap(Roads):
    """Each signal's own roads, as its lane groups tell of them. They lead to no other signal."""

    def __init__(self, utdf: Utdf, signalled: Collection[str]) -> None:
        super().__init__(utdf, signalled)
        self._bearings: dict[tuple[str, str], float] = {}
        for node in signalled:
            approaches = dict(utdf.approaches(node))
            for direction, origin in approaches.items():
                self._bearings[node, origin] = (HEADINGS[direction] + 180) % 360
                self.links[origin, node] = self._approach(origin, node, direction)
            for column in (direction + turn for direction in approaches for turn in SWINGS):
                if to := utdf.destination(node, column):
                    self._bearings.setdefault((node, to), heading(column))

    def _approach(self, origin: str, node: str, direction: str) -> Stretch:
        def stated(record: str) -> float:
            return max(self.utdf.lanes.number(record, node, direction + turn) or 0 for turn in SWINGS)

        distance = max(stated("Distance") * self.utdf.metres or _USUAL_LENGTH, 1)
        speed = self._speed(stated("Speed"))
        return Stretch(origin, node, distance, distance / (speed or USUAL_SPEED) * 3.6, speed, "")

    def bearing(self, node: str, other: str) -> float:
        return self._bearings[node, other]

    def to_signal(self, node: str, first: str) -> None:
        return None
