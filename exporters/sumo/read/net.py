"""The roads of a SUMO net, reduced to what signal design needs."""

import math
import os
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.sax import SAXException
from xml.sax.saxutils import unescape

import sumolib
from lxml import etree

from designer.model.errors import InputError
from designer.model.geometry import compass_point
from designer.model.ground.places import HEADINGS
from designer.model.signals import Mode
from designer.model.traffic import Turn
from exporters.common.safe_xml import Element, root_of, stream

OTHER_NAMES, GRADE = "otherNames", "grade"  # parameters of an edge: names between semicolons, and percent
DIRECTION = "approachDirection"  # of an edge, such as NB; Synchro may name a road so whatever its bearing
STORAGE = "storageLength"  # of a lane, in metres, where the network that the net was built from gives it
TITLE = "junctionName"  # a parameter of a node

_TURNS: dict[str, Turn] = {"l": "left", "L": "left", "r": "right", "R": "right", "t": "u-turn", "T": "u-turn"}
_SOME_WAY = 8  # metres
_BRAKING = 50  # metres
_MOST_EDGES = 20  # between two nodes of one controller
_MOST_STORING_EDGES = 50
_NEAR = 150  # metres, about as far as a queue reaches
_CLASSES = ("passenger", "truck", "trailer", "bus", "motorcycle")
_RAIL_NODES = ("rail_signal", "rail_crossing")


@dataclass(frozen=True)
class Edge:
    """`bearings` point along the edge away from its start, and away from its end; clockwise from north.

    `car_width` is that of the lanes open to cars, and `width` that of all but the footways, in metres. It `is_closed`
    if cars may use it, but neither people on foot nor cyclists, as with a motorway. Its speed
    `is_speed_guessed` if the map that the net was built from gave none. `other_names` are such as its route number.
    `heading` is the direction of travel by which it is named, if the net states one. `storage_lengths` has those
    that it states, by lane.
    """

    start: str
    end: str
    length: float
    speed: float
    car_lanes: int
    bearings: tuple[float, float]
    lanes: dict[str, Mode]
    car_width: float
    width: float
    is_closed: bool = False
    name: str = ""
    shape: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    is_speed_guessed: bool = False
    other_names: tuple[str, ...] = ()
    heading: float | None = None
    storage_lengths: dict[str, float] = field(default_factory=dict)

    @property
    def side(self) -> str:
        """Where it comes from, as seen from its end."""
        return compass_point(self.bearings[1])


@dataclass(eq=False)
class Connection:
    """A way across a node, from a lane to an edge. For a crossing, `lane` is the crossing itself.

    A turn may wait for a gap inside the node, for `waiting_length` metres, before the lane `beyond_waiting`.
    `link` holds the two lanes that SUMO's own connection joins. At an unregulated node the net lists no foes, so
    `are_foes_known` is false. `shape` is its path. `grade` is that of the approach in percent, if the net tells.
    `classes` has those of cars, trucks, buses and motorcycles that may take it, by SUMO's names.
    `via` has its lanes inside the node.
    """

    node: str
    edge: str
    lane: str
    to_edge: str
    turn: Turn
    mode: Mode
    signal: str | None
    index: int
    length: float
    speed: float
    link: tuple[str, str]
    approach_speed: float = 0
    waiting_length: float = 0
    beyond_waiting: str | None = None
    is_for_cars: bool = False
    are_foes_known: bool = False
    shape: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    grade: float | None = None
    width: float = 0
    bars_cyclists: bool = False
    classes: tuple[str, ...] = ()
    via: tuple[str, ...] = ()
    foes: list["Connection"] = field(default_factory=list, repr=False)
    gives_way_to: list["Connection"] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class Roads:
    edges: dict[str, Edge]
    connections: list[Connection]
    rail_signals: set[str]
    positions: dict[str, tuple[float, float]]
    crossed: dict[str, list[str]]  # the edges of each crossing
    left_hand: bool
    titles: dict[str, str] = field(default_factory=dict)  # of the nodes that have one

    def by_signal(self) -> dict[str, list[Connection]]:
        """The connections that each signal controls."""
        controlled = defaultdict(list)
        for connection in self.connections:
            if connection.signal is not None:
                controlled[connection.signal].append(connection)
        return dict(controlled)

    def next_of(self, nodes: Collection[str], edge: str) -> str | None:
        """The first of these nodes that an edge leads to, straight on."""
        for _ in range(_MOST_EDGES):
            if self.edges[edge].end in nodes:
                return self.edges[edge].end
            if edge not in self._straight_on:
                break
            edge = self._straight_on[edge]
        return None

    def signal_near(self, lane: str) -> str | None:
        """The signal whose junction a lane lies in, leads to or leaves; or else the nearest, if that is close."""
        edge = lane.rpartition("_")[0]
        nodes = [self.edges[edge].end, self.edges[edge].start] if edge in self.edges else [edge[1:].rpartition("_")[0]]
        distances = [
            (math.dist(self.positions[node], self.positions[other]), rank, signal)
            for rank, node in enumerate(nodes)
            for other, signal in self._signal_at.items()
            if node in self.positions
        ]
        metres, _, signal = min(distances, default=(math.inf, 0, None))
        return signal if metres <= _NEAR else None

    def storage_length(self, lane: str) -> float:
        """The metres that the net states; or else those back to the start of a bay, the last signal or its edge."""
        if stated := self.edges[lane.rpartition("_")[0]].storage_lengths.get(lane):
            return stated
        (feeding, fed), metres = self._by_lane, 0.0
        for _ in range(_MOST_STORING_EDGES):
            metres += self.edges[lane.rpartition("_")[0]].length
            ways_in = feeding.get(lane, [])
            way_in = next((c for c in ways_in if c.turn == "through" or len(ways_in) == 1), None)
            if way_in is None or way_in.signal is not None:
                break
            beside = [c.link[1] for c in fed[way_in.lane] if c.to_edge == way_in.to_edge]
            if lane != max(beside, key=lambda other: any(c.turn == "through" for c in fed.get(other, []))):
                break
            metres, lane = metres + way_in.length, way_in.lane
        return max(round(metres, 1), 0.1)

    @cached_property
    def _by_lane(self) -> tuple[dict[str, list[Connection]], dict[str, list[Connection]]]:
        """The connections that lead into each lane, and those that leave it, without U-turns."""
        feeding, fed = defaultdict(list), defaultdict(list)
        for connection in (c for c in self.connections if c.edge in self.edges and c.turn != "u-turn"):
            feeding[connection.link[1]].append(connection)
            fed[connection.lane].append(connection)
        return feeding, fed

    @cached_property
    def by_node(self) -> dict[str, list[Connection]]:
        found = defaultdict(list)
        for connection in self.connections:
            found[connection.node].append(connection)
        return found

    @cached_property
    def _signal_at(self) -> dict[str, str]:
        return {c.node: c.signal for c in self.connections if c.signal is not None}

    @cached_property
    def _straight_on(self) -> dict[str, str]:
        return {c.edge: c.to_edge for c in self.connections if c.turn == "through" and c.mode != "pedestrian"}


def read_roads(path: Path) -> Roads:
    """The edges and connections of a net, with who gives way to whom."""
    try:
        # In bytes, as lxml fails on a name that is not UTF-8.
        net = sumolib.net.readNet(os.fsencode(path), withInternal=True, withPedestrianConnections=True)
        edges = {
            edge.getID(): Edge(
                edge.getFromNode().getID(),
                edge.getToNode().getID(),
                edge.getLength(),
                max(lane.getSpeed() for lane in edge.getLanes()),
                sum(_mode(lane) not in ("pedestrian", "cyclist") for lane in edge.getLanes()),
                (_bearing(edge.getLanes()[0].getShape()), _bearing(edge.getLanes()[0].getShape()[::-1])),
                {lane.getID(): _mode(lane) for lane in edge.getLanes() if lane.getPermissions()},
                sum(lane.getWidth() for lane in edge.getLanes() if lane.allows("passenger")),
                sum(lane.getWidth() for lane in edge.getLanes() if _mode(lane) != "pedestrian"),
                edge.allows("passenger") and not edge.allows("pedestrian") and not edge.allows("bicycle"),
                street_name(edge.getName() or ""),
                tuple(edge.getLanes()[-1].getShape()),
                "speed" in edge.getParam("osmDefaults", "").split(),
                tuple(filter(None, edge.getParam(OTHER_NAMES, "").split(";"))),
                HEADINGS.get(edge.getParam(DIRECTION, "")),
                {lane.getID(): float(own) for lane in edge.getLanes() if (own := lane.getParam(STORAGE))},
            )
            for edge in net.getEdges(withInternal=False)
        }
        connections = [c for node in net.getNodes() for c in _connections_at(net, node)]
        if any(point[2] for edge in net.getEdges() for lane in edge.getLanes() for point in lane.getShape3D()):
            for connection in (c for c in connections if c.signal is not None):
                connection.grade = _grade(net.getLane(connection.lane).getShape3D())
        for connection in connections:
            if connection.edge in edges and (grade := net.getEdge(connection.edge).getParam(GRADE)):
                connection.grade = float(grade)
    except (KeyError, IndexError, ValueError, AttributeError, TypeError, SyntaxError, SAXException) as error:
        raise InputError(f"{path}: this is not a complete SUMO net ({error!r}); build it with netconvert") from error
    return Roads(
        edges,
        connections,
        {node.getID() for node in net.getNodes() if node.getType() in _RAIL_NODES},
        {node.getID(): node.getCoord()[:2] for node in net.getNodes() if node.getCoord3D()},
        {e.get("id", ""): e.get("crossingEdges", "").split() for e in stream(path, "edge") if e.get("crossingEdges")},
        root_of(path).get("lefthand") in ("true", "1"),
        {node.getID(): title for node in net.getNodes() if (title := node.getParam(TITLE))},
    )


def street_name(name: str) -> str:
    """netconvert escapes a name from OpenStreetMap twice, so that an apostrophe is read as "&apos;"."""
    return unescape(name, {"&apos;": "'", "&quot;": '"'})


def mark_speed(edge: Element, *, is_guessed: bool) -> None:
    """List the speed among what the map did not give for an edge, or take it from that list."""
    param = edge.find("param[@key='osmDefaults']")
    lacking = [word for word in ("" if param is None else param.get("value", "")).split() if word != "speed"]
    if param is not None:
        edge.remove(param)
    if lacking := lacking + ["speed"] * is_guessed:
        etree.SubElement(edge, "param", key="osmDefaults", value=" ".join(lacking))


def _bearing(shape: list[tuple[float, float]]) -> float:
    """From the first point to one some way along."""
    x, y = next((point for point in shape if math.dist(point, shape[0]) > _SOME_WAY), shape[-1])
    return math.degrees(math.atan2(x - shape[0][0], y - shape[0][1])) % 360


def _grade(shape: list[tuple[float, float, float]]) -> float:
    """Over the last part of a lane, on which drivers brake."""
    end = shape[-1]
    start = next((point for point in shape[::-1] if math.dist(point[:2], end[:2]) >= _BRAKING), shape[0])
    return 100 * (end[2] - start[2]) / max(math.dist(start[:2], end[:2]), 1)


def _connections_at(net: Any, node: Any) -> list[Connection]:
    found: list[tuple[Any, Connection]] = []
    for edge in node.getIncoming():
        for outgoing in (c for lane in edge.getLanes() for c in lane.getOutgoing()):
            target = outgoing.getTo().getFunction()
            if edge.getFunction() == "walkingarea" and target == "crossing":
                crossing = outgoing.getToLane()
                # The far end of a crossing may have a signal index of its own (linkIndex2).
                ends = [outgoing, *(c for c in crossing.getOutgoing() if c.getTLSID())]
                found += [(outgoing, _crossing(node, crossing, end)) for end in ends]
            elif not edge.getFunction() and not target and not _is_closed(net, outgoing):
                found.append((outgoing, _road(net, node, outgoing)))
    if node.hasFoes():
        indexed = [(node.getLinkIndex(original), ours) for original, ours in found]
        for i, a in indexed:
            a.are_foes_known = i >= 0
            for j, b in indexed:
                if min(i, j) >= 0 and i != j and (node.areFoes(i, j) or node.areFoes(j, i)):
                    a.foes.append(b)
                    if node._prohibits[i][-j - 1] == "1":  # forbids() would search for both indices again
                        a.gives_way_to.append(b)
    return [ours for _, ours in found]


def _is_closed(net: Any, connection: Any) -> bool:
    """Whether nobody may take a connection between two open lanes, as with one that only gives a lane its detector."""
    is_barred = connection.getViaLaneID() and not net.getLane(connection.getViaLaneID()).getPermissions()
    return bool(is_barred and connection.getFromLane().getPermissions() and connection.getToLane().getPermissions())


def _signal(connection: Any) -> tuple[str | None, int]:
    index = connection.getTLLinkIndex()
    return (connection.getTLSID(), index) if connection.getTLSID() and index >= 0 else (None, -1)


def _crossing(node: Any, lane: Any, end: Any) -> Connection:
    edge, length = lane.getEdge().getID(), lane.getLength()
    link = (end.getFromLane().getID(), end.getToLane().getID())
    found = Connection(node.getID(), edge, lane.getID(), edge, "through", "pedestrian", *_signal(end), length, 1, link)
    found.shape, found.width = tuple(lane.getShape()), lane.getWidth()
    return found


def _road(net: Any, node: Any, connection: Any) -> Connection:
    inside, step = [], connection
    while step.getViaLaneID():
        inside.append(net.getLane(step.getViaLaneID()))
        step = inside[-1].getOutgoing()[0]
    lane = connection.getFromLane()
    parts = (lane, *inside, connection.getToLane())
    ends = (lane.getShape()[-1], connection.getToLane().getShape()[0])
    return Connection(
        node.getID(),
        connection.getFrom().getID(),
        lane.getID(),
        connection.getTo().getID(),
        _TURNS.get(connection.getDirection(), "through"),
        _mode(lane),
        *_signal(connection),
        length=sum(part.getLength() for part in inside),
        speed=min(part.getSpeed() for part in inside or [lane]),
        link=(lane.getID(), connection.getToLane().getID()),
        approach_speed=lane.getSpeed(),
        waiting_length=inside[0].getLength() if len(inside) > 1 else 0,
        beyond_waiting=inside[1].getID() if len(inside) > 1 else None,
        is_for_cars=lane.allows("passenger"),
        shape=tuple(point for part in inside for point in part.getShape()) or ends,
        bars_cyclists=not all(part.allows("bicycle") for part in parts),
        classes=tuple(own for own in _CLASSES if all(part.allows(own) for part in parts)),
        via=tuple(part.getID() for part in inside),
    )


def _mode(lane: Any) -> Mode:
    allowed = set(lane.getPermissions())
    if allowed & {"passenger", "truck", "delivery"}:
        return "car"
    if "bus" in allowed:
        return "bus"
    if allowed & {"tram", "rail_urban", "rail", "rail_electric"}:
        return "tram"
    if "bicycle" in allowed:
        return "cyclist"
    return "pedestrian" if allowed == {"pedestrian"} else "car"
