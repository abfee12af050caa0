"""The junctions with signals in an extract, each with the nodes that its stop lines enclose.

Mappers put a signal on the node where two roads meet, or on each stop line before it, or on some of both.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import networkx as nx

from designer.model.geometry import angle_between
from exporters.sumo.build.osm.extract import ROAD_CLASSES, Extract, Tags, directions_of

_ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the first that a way has decides
_NO_STOP_LINE = ("blinker", "blink_mode", "emergency", "ramp_meter", "continuous_green", "bridge", "level_crossing")
_SET_BACK = 80  # metres; the farthest that a stop line lies from its junction
_NEAR = 40  # metres, within which one stop line alone makes a junction a signal
_AT_CORNER = 20  # metres, within which a crossing is the junction's
_AT_KERB = 15  # metres, within which a stop line is left where netconvert puts it
_NO_ROOM, _NO_ROAD = 30, 12  # metres between nodes that hold no queue between two signals, and no road at all
_WIDEST = 100  # metres across one junction
_DRIVEWAY = 100  # metres of a driveway that are kept, to hold its queue
_LONGEST_SLIP = 150  # metres
_OPPOSED, _ASIDE, _SHARPEST_FORK = 140, 50, 75  # degrees


class Signalised(NamedTuple):
    """The nodes of each junction, and the service roads that are legs of one.

    At `slip_ends`, a slip lane has a light where it joins a road that has none there.
    """

    junctions: list[list[str]]
    slip_ends: set[str]
    driveways: set[str]


class _StopLine(NamedTuple):
    """`path` runs from its node to the first junction, which may be the node itself."""

    path: list[str]
    metres: float


class _Slip(NamedTuple):
    """A slip lane's `end` stays apart from its `junction` if to join them would move the junction's stop lines out."""

    end: str
    junction: str
    is_apart: bool


def signalised(extract: Extract) -> Signalised:
    """A driveway counts if it has a signal on it, or if it meets a junction that has."""
    roads = {way for way, tags in extract.roads.items() if _is_road(tags)}
    services = {way for way, tags in extract.roads.items() if tags["highway"] == "service" and _is_open(tags)}
    lit = {node for node, tags in extract.signals.items() if _is_for_cars(tags)}
    driveways = {way for way in services if not lit.isdisjoint(extract.paths[way])}
    junctions, _ = _Streets(extract, roads | driveways).junctions(with_stop_lines=False)
    inside = {node for own in junctions for node in own}
    driveways |= {way for way in services if not inside.isdisjoint(extract.paths[way])}
    driveways |= _continued(extract, driveways, services, {node for way in roads for node in extract.paths[way]})
    return Signalised(*_Streets(extract, roads | driveways).junctions(with_stop_lines=True), driveways)


def _is_open(tags: Tags) -> bool:
    return next((tags[key] for key in _ACCESS if key in tags), "") != "no" and tags.get("area") != "yes"


def _is_road(tags: Tags) -> bool:
    return tags["highway"].removesuffix("_link") in ROAD_CLASSES and _is_open(tags)


def _is_for_cars(tags: Tags) -> bool:
    return "traffic_signal" in tags.get("highway", "") and tags.get("traffic_signals") not in _NO_STOP_LINE


def _is_crossing(tags: Tags) -> bool:
    return tags.get("crossing", "no") != "no" or "crossing" in tags.get("traffic_signals", "")


def _continued(extract: Extract, driveways: set[str], services: set[str], on_roads: set[str]) -> set[str]:
    """Return the service roads that carry these on, as maps split a driveway at every change."""
    graph = nx.Graph()
    for way in services:
        if way in driveways or on_roads.isdisjoint(extract.paths[way]):
            for pair in itertools.pairwise(extract.paths[way]):
                graph.add_edge(*pair, way=way, metres=math.dist(*map(extract.points.__getitem__, pair)))
    starts = {node for way in driveways for node in extract.paths[way] if node in on_roads and node in graph}
    reached = nx.multi_source_dijkstra_path_length(graph, starts, _DRIVEWAY, "metres") if starts else {}
    return {way for node in reached for _, _, way in graph.edges(node, data="way")}


class _Streets:
    """The ways for cars as a graph of the map's nodes."""

    def __init__(self, extract: Extract, ways: Collection[str]) -> None:
        self._points, self._graph = extract.points, nx.DiGraph()
        for way in sorted(ways):
            tags = extract.roads[way]
            for direction in directions_of(tags):
                for a, b in itertools.pairwise(extract.paths[way][:: 1 if direction == "forward" else -1]):
                    if a != b:
                        metres = math.dist(self._points[a], self._points[b])
                        self._graph.add_edge(a, b, metres=metres, direction=direction, tags=tags)
        self._both_ways = self._graph.to_undirected(as_view=True)
        self._signals = {node: tags for node, tags in extract.signals.items() if node in self._graph}
        self._lit = {node for node, tags in self._signals.items() if _is_for_cars(tags)}

    def junctions(self, *, with_stop_lines: bool) -> tuple[list[list[str]], set[str]]:
        """Return them and the slip ends. With stop lines, a junction reaches back to those that lie well before it."""
        lines = self._stop_lines(self._lit)
        crossings = self._stop_lines({node for node, tags in self._signals.items() if _is_crossing(tags)} - self._lit)
        corners = Counter(own.path[-1] for own in crossings if own.metres <= _AT_CORNER)
        ending = defaultdict[str, list[_StopLine]](list)
        for line in lines:
            ending[line.path[-1]].append(line)
        slips = [slip for node in sorted(ending) for slip in self._slips_into(node, ending)]
        apart = {own.end for own in slips if own.is_apart}
        joined = [(0.0, own.junction, own.end) for own in slips if apart.isdisjoint((own.junction, own.end))]
        found, taken = [], set[str]()
        for group in self._grouped((ending.keys() | corners.keys()) - apart, lines, joined):
            own = [line for node in sorted(group) for line in ending[node]]
            if len(own) > 1 or any(map(self._is_enough, own)) or sum(corners[node] for node in group) > 2:
                far = [line for line in own if line.metres > _AT_KERB and with_stop_lines]
                found.append(self._enclosed(group | {node for line in far for node in line.path}, taken))
                taken.update(found[-1])
        return [own for own in found if own], apart - taken

    def _bearing(self, start: str, end: str) -> float:
        (x, y), (to_x, to_y) = self._points[start], self._points[end]
        return math.degrees(math.atan2(to_x - x, to_y - y))

    def _is_junction(self, node: str) -> bool:
        """Whether streams cross or merge there. They do not where a road divides, or where a slip lane leaves it."""
        arriving = [self._bearing(other, node) for other in self._graph.pred[node]]
        if len(self._both_ways[node]) < 3 or len(arriving) < 2:
            return False
        leaving = (self._bearing(node, other) for other in self._graph.succ[node])
        has_side_road = any(all(angle_between(out, own) > _ASIDE for own in arriving) for out in leaving)
        return len(arriving) > 2 or angle_between(*arriving) < _OPPOSED or has_side_road

    def _stop_lines(self, nodes: Collection[str]) -> list[_StopLine]:
        """One that may face either way belongs to the junction that more signals surround, or else to the nearer."""
        options = [own for node in sorted(nodes) if (own := list(self._ahead(node)))]
        votes = Counter(line.path[-1] for own in options for line in own)
        return [min(own, key=lambda line: (line.metres > _NEAR, -votes[line.path[-1]], line.metres)) for own in options]

    def _ahead(self, node: str) -> Iterator[_StopLine]:
        """Yield the way on to the next junction for each stream that this signal may stop."""
        if self._is_junction(node):
            yield _StopLine([node], 0)
            return
        tags, arcs = self._signals[node], self._graph.succ[node]
        facing = tags.get("traffic_signals:direction") or tags.get("direction")
        for first in [own for own, arc in arcs.items() if arc["direction"] == facing] or arcs:
            path, metres = [node, first], arcs[first]["metres"]
            while metres <= _SET_BACK:
                if self._is_junction(last := path[-1]):
                    # Before a node with a signal of its own, only one that faces it is surely its stop line.
                    if last not in self._lit or (facing and not _is_crossing(tags)):
                        yield _StopLine(path, metres)
                    elif not _is_crossing(tags):
                        yield _StopLine([last], 0)
                    break
                onward = [own for own in self._graph.succ[last] if own not in path]
                if not onward or (last in self._lit and not _is_crossing(self._signals[last])):
                    break  # a nearer stop line is the junction's
                heading = self._bearing(path[-2], last)
                path.append(min(onward, key=lambda own: angle_between(heading, self._bearing(last, own))))
                metres += self._graph.edges[last, path[-1]]["metres"]

    def _is_enough(self, line: _StopLine) -> bool:
        """Whether this signal alone shows a junction's lights, and not those of a crossing beside a side road."""
        if len(line.path) == 1:
            return True
        crossings = [node for node in line.path if node in self._signals and _is_crossing(self._signals[node])]
        is_slip_lane = self._graph.edges[line.path[:2]]["tags"]["highway"].endswith("_link")
        return line.path[0] not in crossings and (is_slip_lane or (not crossings and line.metres <= _NEAR))

    def _streets_at(self, node: str) -> set[str]:
        return {arc["tags"]["name"] for arc in self._both_ways[node].values() if "name" in arc["tags"]}

    def _slips_into(self, node: str, lines: Mapping[str, list[_StopLine]]) -> Iterator[_Slip]:
        """Yield the slip lanes that end at a node: one-way short cuts past another junction with signals."""
        for last in (own for own in self._graph.pred[node] if own not in self._graph.succ[node]):
            slip = [node, last]
            while len(self._both_ways[slip[-1]]) == 2 and (before := self._graph.pred[slip[-1]].keys() - slip):
                slip.append(min(before))
            name = self._graph.edges[last, node]["tags"].get("name")
            if nx.path_weight(self._graph, slip[::-1], "metres") > _LONGEST_SLIP or len(self._both_ways[node]) > 4:
                continue
            aside = nx.restricted_view(self._graph, (), [(last, node)])
            road = nx.single_source_dijkstra_path(aside, slip[-1], 2 * _SET_BACK, "metres").get(node, [])
            passed = [own for own in road[1:-1] if own in lines]
            if not passed or (name and name not in self._streets_at(passed[-1])):
                continue
            heading = self._bearing(*road[:2])
            is_turn = _ASIDE / 2 < angle_between(heading, self._bearing(*road[-2:])) < _OPPOSED
            is_ahead = angle_between(heading, self._bearing(*slip[:-3:-1])) < _SHARPEST_FORK
            metres = nx.path_weight(self._graph, road[road.index(passed[-1]) :], "metres")
            if is_turn and is_ahead and metres <= _SET_BACK and self._is_merge(node, last, road[-2]):
                is_stopped_before = any(len(own.path) > 1 and own.path[-2] != last for own in lines[node])
                yield _Slip(node, passed[-1], metres > _AT_CORNER and not is_stopped_before)

    def _is_merge(self, node: str, slip: str, road: str) -> bool:
        """Whether a slip lane only joins the road, and no way leads on across it."""
        along = self._bearing(road, node)
        leaving = (angle_between(along, self._bearing(node, other)) for other in self._graph.succ[node])
        is_alongside = angle_between(along, self._bearing(slip, node)) < _SHARPEST_FORK
        return is_alongside and not any(_SHARPEST_FORK < own < 180 - _SHARPEST_FORK for own in leaving)

    def _grouped(self, nodes: set[str], lines: list[_StopLine], links: list[tuple[float, str, str]]) -> list[set[str]]:
        """Group the nodes between which nobody waits, for want of room or of a stop line, and those of `links`."""
        stops, links = {line.path[0] for line in lines}, list(links)
        for node in sorted(nodes):
            reach, paths = nx.single_source_dijkstra(self._both_ways, node, cutoff=_SET_BACK, weight="metres")
            for other, metres in reach.items():
                if other == node or not (other in nodes or self._is_junction(other)):
                    continue
                is_twin = len(self._streets_at(node) & self._streets_at(other)) > 1
                is_close = metres <= (_NO_ROOM if other in nodes else _NO_ROAD)
                has_stop_line = not stops.isdisjoint(paths[other][1:-1]) or {node, other} <= stops
                if is_close or (is_twin and not has_stop_line):
                    links.append((metres, node, other))
        groups = {node: {node} for node in nodes | {other for _, _, other in links}}
        for _, node, other in sorted(links):
            both = groups[node] | groups[other]
            if all(math.dist(self._points[a], self._points[b]) <= _WIDEST for a, b in itertools.combinations(both, 2)):
                groups |= dict.fromkeys(both, both)
        return list({min(own): own for _, own in sorted(groups.items())}.values())

    def _enclosed(self, nodes: set[str], taken: set[str]) -> list[str]:
        """Return these nodes, and those of the roads between them."""
        found = set(nodes)
        for node in nodes:
            for first in self._graph.succ[node].keys() - nodes:
                aside = nx.restricted_view(self._graph, (), [(first, node)])
                paths = nx.single_source_dijkstra_path(aside, first, _WIDEST, "metres")
                for end in (nodes - {node}) & paths.keys():
                    inner, across = paths[end][:-1], math.dist(self._points[node], self._points[end])
                    metres = nx.path_weight(self._graph, [node, *paths[end]], "metres")
                    found.update(inner if nodes.isdisjoint(inner) and metres <= 1.5 * across + _NO_ROAD else ())
        return sorted(found - taken)
