"""The ways that cars can take through a SUMO net, from edge to edge."""

import copy
import itertools
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

import networkx as nx

from designer.model.geometry import swing
from exporters.sumo.read.net import Connection, Roads

_ONE_JUNCTION = 150  # metres of road between two signals that may be counted as one
_SAME_ROAD = 60  # degrees, by which a road may bend at a node where it has the choice


def _stops_one_lane_only(links: Sequence[Connection]) -> bool:
    """Whether a node's light is that of a slip lane, beside a road that has none."""
    lit = {own.edge for own in links if own.signal and "passenger" in own.classes}
    return len(lit) == 1 and any(own.turn == "through" and own.classes and own.edge not in lit for own in links)


class RoadGraph:
    """Its nodes are the net's edges. `signal_at` has the signal of each of the net's nodes with a stop line."""

    def __init__(self, roads: Roads) -> None:
        self.roads, self.edges, self.graph = roads, roads.edges, nx.DiGraph()
        driven = [own for own in roads.connections if "passenger" in own.classes]
        self.signal_at = {c.node: c.signal for c in driven if c.signal and c.node not in roads.rail_signals}
        whole = {node: own for node, own in self.signal_at.items() if not _stops_one_lane_only(roads.by_node[node])}
        controllers = set(whole.values())
        self.signal_at = {node: own for node, own in self.signal_at.items() if node in whole or own not in controllers}
        for own in driven:
            known = self.graph.get_edge_data(own.edge, own.to_edge, {}).get("classes", set())
            length, is_u_turn = own.length + self.edges[own.to_edge].length, own.turn == "u-turn"
            self.graph.add_edge(
                own.edge, own.to_edge, length=length, is_u_turn=is_u_turn, classes={*known, *own.classes}
            )
        self._pairs = {(self.edges[edge].start, self.edges[edge].end) for edge in self.graph}

    def to_neighbours(self, signal: str) -> list[tuple[str, list[str]]]:
        """Return each short road that leaves a signal for another one, with that signal."""

        def is_open(start: str, end: str) -> bool:
            return self.edges[start].end not in self.signal_at and not self.graph.edges[start, end]["is_u_turn"]

        nodes = (node for node, own in self.signal_at.items() if own == signal)
        exits = sorted({own.to_edge for node in nodes for own in self.roads.by_node[node]} & self.graph.nodes.keys())
        routes = (route for edge in exits for route in self.routes_from(edge, _ONE_JUNCTION, is_open).values())
        ends = ((self.signal_at.get(self.edges[route[-1]].end, signal), route) for route in routes)
        return [(other, route) for other, route in ends if other != signal and self.length(route) <= _ONE_JUNCTION]

    def joined(self, junctions: Mapping[str, Collection[str]]) -> "RoadGraph":
        """Return the graph in which each junction's signals are one, with the nodes on the roads between them."""
        whole = copy.copy(self)
        whole.signal_at = dict(self.signal_at)
        for name, signals in junctions.items():
            whole.signal_at |= {node: name for node, own in self.signal_at.items() if own in signals}
            between = (road for own in signals for other, road in self.to_neighbours(own) if other in signals)
            whole.signal_at |= {self.edges[edge].end: name for road in between for edge in road}
        return whole

    def swing(self, edge: str, following: str) -> float:
        """The degrees to the right from the end of one edge to the start of another."""
        return swing(self.edges[edge].bearings[1], self.edges[following].bearings[0])

    def is_one_way(self, edge: str) -> bool:
        return (self.edges[edge].end, self.edges[edge].start) not in self._pairs

    def allows(self, route: Sequence[str], vehicle_class: str) -> bool:
        return all(vehicle_class in self.graph.edges[pair]["classes"] for pair in itertools.pairwise(route))

    def length(self, route: Iterable[str]) -> float:
        return sum(self.edges[edge].length for edge in route)

    def before(self, edge: str, metres: float) -> list[str]:
        """The edge and those of its road that lead to it, nearest first, back to a signal or for so many metres."""
        road = [edge]
        while self.length(road) < metres and self.edges[road[-1]].start not in self.signal_at:
            options = {
                own: self.swing(own, road[-1]) for own, arc in self.graph.pred[road[-1]].items() if not arc["is_u_turn"]
            }
            if (found := self._same_road(options)) is None or found in road:
                break
            road.append(found)
        return road

    def after(self, edge: str, metres: float) -> list[str]:
        """The edge and those of its road that follow, up to a signal or for so many metres."""
        road = [edge]
        while self.length(road) < metres and self.edges[road[-1]].end not in self.signal_at:
            options = {
                own: self.swing(road[-1], own) for own, arc in self.graph.succ[road[-1]].items() if not arc["is_u_turn"]
            }
            if (found := self._same_road(options)) is None or found in road:
                break
            road.append(found)
        return road

    def _same_road(self, swings: dict[str, float]) -> str | None:
        near = [edge for edge, degrees in swings.items() if abs(degrees) <= _SAME_ROAD or len(swings) == 1]
        return max(near, key=lambda edge: (self.edges[edge].car_lanes, -abs(swings[edge])), default=None)

    def routes_from(self, edge: str, metres: float, is_open: Callable[[str, str], bool]) -> dict[str, list[str]]:
        """The shortest to each edge that starts within so many metres, by open pairs of edges."""

        def length(start: str, end: str, arc: dict[str, float]) -> float | None:
            # An edge counts when it is left, so that a long one can still be reached.
            between = arc["length"] - self.edges[end].length + self.edges[start].length * (start != edge)
            return max(between, 0) if is_open(start, end) else None

        return dict(nx.single_source_dijkstra_path(self.graph, edge, metres, length))
