"""The places of a SUMO net as engineers name them: by street names where it has them, and by compass points."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from designer.model.geometry import compass_point
from designer.model.ground.places import Approach, crossing_name, told_apart, turn_name
from designer.model.traffic import Half
from designer.model.wording.key import titled
from exporters.sumo.read.net import Connection, Roads

_SAME_ROAD = 35  # degrees between an edge in and an edge out


class Road(NamedTuple):
    """An edge in with the edge out that lies beside it; "" where it is one-way."""

    node: str
    edge_in: str
    edge_out: str
    bearing: float


def named_roads(connections: Sequence[Connection], roads: Roads) -> dict[str, Road]:
    """The roads of these vehicles' connections, each named after its side."""
    named: dict[str, Road] = {}
    for node in sorted({connection.node for connection in connections}):
        for edge_in, edge_out, bearing in _roads_at([c for c in connections if c.node == node], roads):
            name, number = compass_point(bearing), 1
            while name in named:
                name = f"{compass_point(bearing)} {(number := number + 1)}"
            named[name] = Road(node, edge_in, edge_out, bearing)
    return named


def driven_at(nodes: Collection[str], roads: Roads) -> list[Connection]:
    """The vehicles' connections at these nodes, with or without a light."""
    return [c for node in sorted(nodes) for c in roads.by_node[node] if c.lane[0] != ":" and c.mode != "pedestrian"]


def _roads_at(connections: list[Connection], roads: Roads) -> list[tuple[str, str, float]]:
    """Each edge in with the edge out that lies beside it; "" where a road is one-way."""
    inward = {c.edge: roads.edges[c.edge].bearings[1] for c in connections}
    outward = {c.to_edge: roads.edges[c.to_edge].bearings[0] for c in connections}
    turns = {(a, b): (outward[b] - inward[a] + 180) % 360 - 180 for a in inward for b in outward}
    found = []
    for a, b in sorted(turns, key=lambda pair: abs(turns[pair])):
        if a in inward and b in outward and abs(turns[a, b]) < _SAME_ROAD:
            found.append((a, b, (inward.pop(a) + turns[a, b] / 2) % 360))
            del outward[b]
    found += [(a, "", bearing) for a, bearing in inward.items()] + [("", b, at) for b, at in outward.items()]
    return sorted(found, key=lambda road: road[2])


class SignalKey:
    """The names at the signal that has these links. They are those that `Places` gives once the signal has legs."""

    def __init__(self, roads: Roads, links: Collection[Connection]) -> None:
        self._net, self._driven = roads, driven_at({link.node for link in links}, roads)
        self.roads = named_roads(self._driven, roads)
        arriving = {}
        for road in (road for road in self.roads.values() if road.edge_in):
            edge = roads.edges[road.edge_in]
            heading = round(edge.bearings[1]) + 180 if edge.heading is None else edge.heading
            arriving[road.edge_in] = Approach(edge.name, heading, roads.positions[road.node])
        self.approaches = {edge: approach.name for edge, approach in told_apart(arriving).items()}

    def turn(self, link: Connection) -> str:
        """Return a movement's name within its approach, such as "left"."""
        exits = {other.to_edge for other in self._driven if (other.edge, other.turn) == (link.edge, link.turn)}
        side = next((side for side, road in self.roads.items() if road.edge_out == link.to_edge), link.to_edge)
        return turn_name(link.turn, side, len(exits))

    def movement(self, link: Connection) -> str:
        """Return such as "Main St northbound left"."""
        return f"{self.approaches.get(link.edge, link.edge)} {self.turn(link)}"

    def crossing(self, link: Connection) -> str:
        """Return such as "Main St west crossing"; and "Main St west exit crossing" for one half of a road."""
        crossed = set(self._net.crossed.get(link.edge, ()))
        for side, road in self.roads.items():
            if road.node == link.node and crossed & {road.edge_in, road.edge_out}:
                half: Half | None = None
                if road.edge_in and road.edge_out and not crossed >= {road.edge_in, road.edge_out}:
                    half = "approach" if road.edge_in in crossed else "exit"
                return crossing_name(self._net.edges[road.edge_in or road.edge_out].name, side, half)
        return crossing_name("", link.edge)


def approach_names(roads: Roads) -> dict[str, str]:
    """Return the name of each edge that ends at a signal, such as "Main St northbound"."""
    keys = (SignalKey(roads, links) for links in roads.by_signal().values())
    return {edge: name for key in keys for edge, name in key.approaches.items()}


def signal_names_in(roads: Roads) -> dict[str, str]:
    """Each signal by its title, or else by its streets."""
    return titled(
        {
            signal: [roads.titles[links[0].node]]
            if links[0].node in roads.titles
            else [edge.name for edge in sorted(edges, key=lambda edge: edge.bearings[1])]
            for signal, links in roads.by_signal().items()
            for edges in [[roads.edges[c.edge] for c in links if c.edge in roads.edges]]
        }
    )


def lane_name(roads: Roads, lane: str) -> str:
    """A lane's id, which SUMO's tools find, with what it is where it leads to a signal or through one."""
    approaches = approach_names(roads)
    turn = next((c for c in roads.connections if lane in c.via and c.edge in approaches), None)
    what = SignalKey(roads, roads.by_signal().get(turn.signal or "", [turn])).movement(turn) if turn else None
    what = what or approaches.get(lane.rpartition("_")[0])
    return f"lane {lane} ({what})" if what else f"lane {lane}"
