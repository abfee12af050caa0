"""What a Synchro file says of a signal's roads where the net says otherwise. The agency's file is taken to be right."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from designer.model.geometry import Leg
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.wording.names import signals_listed
from exporters.counts.match_table import csv_text
from exporters.counts.matching import Match
from exporters.counts.places import Turning
from exporters.sumo.build.street_programs import movements_by_subject
from exporters.sumo.read.road_graph import RoadGraph

Arrows = list[list[Turning]]  # the turns of each lane of an approach, from the kerb

_MILE = 1.609344  # km
_SAME_SPEED, _SAME_GRADE = 1.5, 1  # km/h and percent
_REACH = 400  # metres of a road, at least, for which a link's speed holds
_SYNCHRO, _NET = "Synchro", "net"


class Difference(NamedTuple):
    """A `road` is an approach such as NB, or the exit of a movement. `used` is "Synchro" or "net"."""

    signal: str
    road: str
    street: str
    quantity: str
    net: str
    synchro: str
    used: str


@dataclass
class Stated:
    """What the file gives the net's edges: m/s, percent, street names, and the arrows of approaches to be redrawn."""

    speeds: dict[str, float] = field(default_factory=dict)
    grades: dict[str, float] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    arrows: dict[str, Arrows] = field(default_factory=dict)
    differences: list[Difference] = field(default_factory=list)

    def notes(self, file: str) -> Iterator[str]:
        """Yield one for each quantity, with its first case."""
        kinds = defaultdict[tuple[str, str], list[Difference]](list)
        for own in self.differences:
            kinds[own.quantity, own.used].append(own)
        for (quantity, used), found in kinds.items():
            first, roads = found[0], f"{len(found)} road{'s' * (len(found) > 1)}"
            outcome = "Synchro's are used" if used == _SYNCHRO else "the net's are kept, so correct them in netedit"
            signals = signals_listed(own.signal for own in found)
            yield (
                f"the net and Synchro differ in the {quantity} of {roads} at {signals}, "
                f"as {first.net} against {first.synchro} for {first.road} of {first.signal}; {outcome}; see {file}"
            )


def differences_text(differences: Sequence[Difference]) -> str:
    """As CSV."""
    return csv_text([("signal", "road", "street", "quantity", "net", "Synchro", "used"), *differences])


def stated_by(synchro: Network, matches: Sequence[Match], graph: RoadGraph, *, can_redraw: bool) -> Stated:
    """With `can_redraw`, the net is still to be built, so its lanes can change."""
    stated = Stated()
    signals = [_Signal(synchro.junctions[own.day.study.names[0]], own, graph, stated) for own in matches]
    for signal in signals:
        signal.compare_approaches(can_redraw=can_redraw)
    for signal in signals:  # a road between two signals has the speed of the approach
        signal.compare_exits()
    stated.differences.sort(key=lambda own: own.signal)
    return stated


class _Signal:
    def __init__(self, junction: Junction, match: Match, graph: RoadGraph, stated: Stated) -> None:
        self._junction, self._place, self._graph, self._stated = junction, match.place, graph, stated
        self._ways: dict[str, Turning] = {}
        self._codes: dict[Turning, str] = {}
        for subject, movements in movements_by_subject(junction).items():
            if subject.movement in match.ways and (way := match.ways[subject.movement].turning):
                self._ways |= {own.id: way for own in movements}
                self._codes.setdefault(way, subject.label)

    def compare_approaches(self, *, can_redraw: bool) -> None:
        lanes = defaultdict[tuple[str, str], Arrows](list)
        for queue in self._junction.queues.values():
            if queue.leg and (ways := [self._ways[own.id] for own in queue.movements if own.id in self._ways]):
                lanes[queue.leg, ways[0].start].append(ways)
        for (name, entry), arrows in lanes.items():
            leg, code = self._junction.legs[name], self._codes[arrows[0][0]][:2]
            self._compare_road(leg, code, self._graph.before(entry, max(leg.length, _REACH)))
            if leg.grade is not None:
                self._compare_grade(leg, leg.grade, code, entry)
            self._compare_lanes(leg, code, entry, arrows, can_redraw=can_redraw)

    def compare_exits(self) -> None:
        """The file's speed for a leg holds both ways."""
        for name, way in sorted(self._ways.items(), key=lambda item: abs(item[1].swing)):
            if leg := self._junction.legs.get(self._junction.movements[name].to or ""):
                road = self._graph.after(way.end, max(leg.length, _REACH))
                if road := [edge for edge in road if edge not in self._stated.speeds]:
                    self._compare_road(leg, f"exit of {self._codes[way]}", road)

    def _list(self, road: str, leg: Leg, quantity: str, net: str, synchro: str, used: str = _SYNCHRO) -> None:
        self._stated.differences.append(Difference(self._place.id, road, leg.name, quantity, net, synchro, used))

    def _compare_road(self, leg: Leg, code: str, road: list[str]) -> None:
        self._stated.names |= dict.fromkeys(road, leg.name) if leg.name else {}
        if "speed" not in leg.model_fields_set:
            return
        edges = {name: self._graph.edges[name] for name in road}
        other = {name: edge for name, edge in edges.items() if abs(3.6 * edge.speed - leg.speed) > _SAME_SPEED}
        self._stated.speeds |= {name: leg.speed / 3.6 if name in other else own.speed for name, own in edges.items()}
        if known := [3.6 * edge.speed for edge in other.values() if not edge.is_speed_guessed]:
            self._list(code, leg, "speed", _speed_text(known[0]), _speed_text(leg.speed))

    def _compare_grade(self, leg: Leg, grade: float, code: str, entry: str) -> None:
        links = self._graph.roads.by_node[self._graph.edges[entry].end]
        known = next((own.grade for own in links if own.edge == entry and own.grade is not None), None)
        self._stated.grades[entry] = grade
        if known is not None and abs(known - grade) > _SAME_GRADE:
            self._list(code, leg, "grade", f"{known:.0f}%", f"{grade:g}%")

    def _compare_lanes(self, leg: Leg, code: str, entry: str, arrows: Arrows, *, can_redraw: bool) -> None:
        """Slip lanes and U-turns are left aside, as the two draw those differently."""
        edge = self._graph.edges[entry]
        ways = {way for lane in arrows for way in lane if way.path[0] == entry and not way.is_u_turn}
        links = [own for own in self._graph.roads.by_node[edge.end] if own.edge == entry and "passenger" in own.classes]
        steps = [{own.to_edge for own in links if own.lane == lane} for lane in edge.lanes]
        drawn = [lane for own in steps if (lane := [way for way in ways if way.path[1] in own])]
        given = [lane for own in arrows if (lane := [way for way in own if way in ways])]
        # Before a wide median, the lanes at the first stop line do not show who turns at the second.
        is_plain = all(len(way.path) == 2 for way in ways)
        net, synchro = (self._arrows_text(own) if is_plain else str(len(own)) for own in (drawn, given))
        if net != synchro:
            is_redrawn = can_redraw and is_plain and set(edge.lanes.values()) <= {"car", "pedestrian"}
            self._stated.arrows |= {entry: given} if is_redrawn else {}
            self._list(code, leg, "lanes", net, synchro, _SYNCHRO if is_redrawn else _NET)

    def _arrows_text(self, arrows: Arrows) -> str:
        """Return such as "L|T|TR", from left to right as a driver sees them."""
        lanes = (sorted(set(lane), key=lambda way: way.swing) for lane in arrows[:: 1 if self._place.left_hand else -1])
        return "|".join("".join(self._codes[way][2] for way in lane) for lane in lanes)


def _speed_text(kmh: float) -> str:
    return f"{kmh / _MILE:.0f} mph ({kmh:.0f} km/h)"
