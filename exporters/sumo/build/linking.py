"""Which vehicles that leave one counted signal arrive at the next: a transport problem for each interval."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from designer.model.wording.names import each_signal, listed
from exporters.counts.volumes import Stream, Volumes
from exporters.sumo.read.road_graph import RoadGraph

Link = tuple[str, str]  # the edge on which traffic leaves one signal, and that on which it comes to another

_FARTHEST = 2000  # metres; beyond, platoons have dissolved and the side roads' traffic is unknown
_SHORT = 50  # metres of road before a stop line
_MOST_SWING = 135  # degrees
_DETOUR, _SLACK = 1.5, 150  # times the shortest way, and metres


class Imbalance(NamedTuple):
    """The vehicles that were counted as leaving one signal towards another, and as arriving there."""

    start: str
    end: str
    leaving: float
    arriving: float


class Links:
    """`routes` has the edges of each link."""

    def __init__(self, graph: RoadGraph, streams: Collection[Stream]) -> None:
        self._graph, self._streams = graph, streams
        exits = {own.turning.path[-1]: own.signal for own in streams}
        entries = {own.turning.path[0]: own.signal for own in streams}
        signals, slips = set(exits.values()), {own.turning.path[:2] for own in streams}

        def is_open(start: str, end: str) -> bool:
            is_counted = graph.signal_at.get(graph.edges[start].end) in signals or (start, end) in slips
            return not is_counted and not graph.graph.edges[start, end]["is_u_turn"]

        found = {
            (edge, entry): route
            for edge, signal in exits.items()
            for entry, route in graph.routes_from(edge, _FARTHEST, is_open).items()
            if entries.get(entry, signal) != signal and self._is_direct(route)
        }
        metres = {link: graph.length(route) for link, route in found.items()}
        shortest = [{own[side]: metres[own] for own in sorted(found, key=lambda k: -metres[k])} for side in (0, 1)]
        self.routes = {
            link: route
            for link, route in found.items()
            if metres[link] <= _DETOUR * max(shortest[0][link[0]], shortest[1][link[1]]) + _SLACK
        }
        # The nearest neighbour is served first.
        self._worth = [1 / (metres[link] + _SLACK) * _SLACK for link in self.routes]

    def _is_direct(self, route: list[str]) -> bool:
        graph, first, last = self._graph, self._graph.edges[route[0]], self._graph.edges[route[-1]]
        straight = math.dist(graph.roads.positions[first.start], graph.roads.positions[last.end])
        swing = abs((last.bearings[1] - first.bearings[0]) % 360 - 180)
        return len(route) == 1 or (swing <= _MOST_SWING and graph.length(route) <= _DETOUR * straight + _SLACK)

    @property
    def passed_signals(self) -> set[str]:
        """Those without counts that lie on the links."""
        nodes = (self._graph.edges[edge].end for route in self.routes.values() for edge in route[:-1])
        return {self._graph.signal_at[node] for node in nodes if node in self._graph.signal_at}

    def flows(self, leaving: Mapping[str, int], arriving: Mapping[str, int]) -> dict[Link, int]:
        """As many as the counts at both ends allow. The problem's corners are whole numbers."""
        if not self.routes:
            return {}
        rows = {
            key: k for k, key in enumerate(dict.fromkeys((side, link[side]) for link in self.routes for side in (0, 1)))
        }
        cells = [(rows[side, link[side]], k) for k, link in enumerate(self.routes) for side in (0, 1)]
        matrix = coo_array((np.ones(len(cells)), tuple(zip(*cells, strict=True))))
        limits = [(leaving, arriving)[side].get(edge, 0) for side, edge in rows]
        solved = linprog(-np.array(self._worth), A_ub=matrix, b_ub=limits, method="highs-ds")
        return dict(zip(self.routes, map(round, solved.x), strict=True))

    def imbalances(self, volumes: Volumes) -> list[Imbalance]:
        """For each pair of neighbours, and each way."""
        ends: dict[tuple[str, str], tuple[set[Stream], set[Stream]]] = {}
        for link in self.routes:
            leaving = {own for own in self._streams if own.turning.path[-1] == link[0]}
            arriving = {own for own in self._streams if own.turning.path[0] == link[1]}
            known = ends.setdefault((next(iter(leaving)).signal, next(iter(arriving)).signal), (set(), set()))
            known[0].update(leaving)
            known[1].update(arriving)
        return [
            Imbalance(*pair, *(round(sum(volumes.total(own).sum() for own in side)) for side in sides))
            for pair, sides in sorted(ends.items())
        ]


def notes_on_roads(graph: RoadGraph, links: Links, volumes: Volumes, signals: list[str]) -> Iterator[str]:
    """Yield notes on the signals without counts, among these and on the links, and on roads that end too soon."""
    counted = {own.signal for own in volumes.vehicles}
    if passed := sorted(links.passed_signals):
        yield (
            f"{each_signal(passed)} has no counts, so only through traffic passes it; keep its timing with retime "
            "--lock"
        )
    if idle := [name for name in signals if name not in counted and name not in passed]:
        yield f"{each_signal(idle)} has no counts and no traffic; keep its timing with retime --lock"
    roads = {own: graph.before(own.turning.start, _SHORT) for own in volumes.vehicles if volumes.total(own).any()}
    short = [
        own
        for own, road in roads.items()
        if graph.length(road) < _SHORT and graph.edges[road[-1]].start not in graph.signal_at
    ]
    if short:
        names = listed(f"{volumes.names[own][:2]} of signal {own.signal}" for own in short)
        yield f"the map ends within {_SHORT} m of the stop line for {names}; the wait to enter counts as delay"
