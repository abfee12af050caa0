"""The ways that cars can take through a SUMO net, from edge to edge."""

import itertools
from collections.abc import Callable, Iterable, Sequence

import networkx as nx

from designer.model.geometry import swing
from exporters.sumo.read.net import Roads

_SAME_ROAD = 60  # degrees, by which a road may bend at a node where it has the choice


class RoadGraph:
    """Its nodes are the net's edges. `signal_at` has the signal of each of the net's nodes that has one."""

    def __init__(self, roads: Roads) -> None:
        self.roads, self.edges, self.graph = roads, roads.edges, nx.DiGraph()
        driven = [own for own in roads.connections if "passenger" in own.classes]
        self.signal_at = {c.node: c.signal for c in driven if c.signal and c.node not in roads.rail_signals}
        for own in driven:
            known = self.graph.get_edge_data(own.edge, own.to_edge, {}).get("classes", set())
            length, is_u_turn = own.length + self.edges[own.to_edge].length, own.turn == "u-turn"
            self.graph.add_edge(
                own.edge, own.to_edge, length=length, is_u_turn=is_u_turn, classes={*known, *own.classes}
            )
        self._pairs = {(self.edges[edge].start, self.edges[edge].end) for edge in self.graph}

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
