"""The signals of a SUMO net with the ways through them, also by slip lanes, for counts to be matched to."""

import itertools
import math
import statistics
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import networkx as nx
from pyproj import Proj
from pyproj.exceptions import ProjError

from designer.model.geometry import angle_between, swing
from exporters.common.safe_xml import stream
from exporters.counts.places import JOINED, Place, Turning
from exporters.sumo.read.road_graph import RoadGraph

_Point = tuple[float, float]

_REACH = 150  # metres from the stop line, within which a slip lane leaves and joins
_SLIP_SWINGS = (30, 150)  # degrees
_ALIKE = 15  # degrees; of two branches that bend alike, the wider is the main road
_OWN_LIGHTS = 60  # metres, within which another signal on a slip lane is a part of the junction
_SPLAYS = (25, 75)  # degrees, by which a branch of a ramp bends towards its turn
_BACK = 160  # degrees


class Signals:
    """`places` has one for each signal that cars pass."""

    def __init__(self, graph: RoadGraph, net: Path) -> None:
        self._graph, self._to_degrees = graph, _projection(net)
        self._apart = nx.Graph()
        self._apart.add_nodes_from(signals := sorted(set(graph.signal_at.values())))
        roads = [(graph.length(road), own, other) for own in signals for other, road in graph.to_neighbours(own)]
        self._apart.add_weighted_edges_from((own, other, metres) for metres, own, other in sorted(roads, reverse=True))
        self.places = [place for signal in signals if (place := self._place(graph, signal, [signal])).turnings]

    def joined(self, signals: Collection[str]) -> Place | None:
        """Return these signals as one junction, if short roads link them all."""
        name = JOINED.join(parts := sorted(set(signals)))
        if not nx.is_connected(self._apart.subgraph(parts)):
            return None
        return self._place(self._graph.joined({name: parts}), name, parts)

    def _place(self, graph: RoadGraph, signal: str, parts: list[str]) -> Place:
        nodes = [node for node, own in graph.signal_at.items() if own == signal]
        arriving = {own.edge for node in nodes for own in graph.roads.by_node[node] if own.edge in graph.graph}
        turnings = _turnings(graph, signal, [edge for edge in sorted(arriving) if graph.edges[edge].start not in nodes])
        legs = [graph.edges[edge] for own in turnings for edge in (own.start, own.end)]
        x, y = (statistics.fmean(graph.roads.positions[node][axis] for node in nodes) for axis in (0, 1))
        near = nx.multi_source_dijkstra_path_length(self._apart, set(parts), _REACH)
        passed = {graph.signal_at.get(node, signal) for node in _slip_nodes(graph, turnings)}
        return Place(
            signal,
            tuple(dict.fromkeys(leg.name for leg in legs if leg.name)),
            turnings,
            self._to_degrees((x, y)),
            graph.roads.left_hand,
            point=(x, y),
            other_names=tuple(
                dict.fromkeys((leg.name or leg.other_names[0], own) for leg in legs for own in leg.other_names)
            ),
            parts=tuple(parts) if len(parts) > 1 else (),
            neighbours=tuple((other, metres) for other, metres in near.items() if other not in parts),
            on_slip_lanes=tuple(sorted(passed - {signal})),
        )


def _slip_nodes(graph: RoadGraph, turnings: Collection[Turning]) -> Iterator[str]:
    """Yield the nodes of a junction's slip lanes, which may have signals of their own at both ends."""
    yield from (graph.edges[edge].end for own in turnings for edge in own.path[1:-1])
    entries, exits = {own.start for own in turnings}, {own.end for own in turnings}
    streets = {"", *(graph.edges[edge].name for edge in entries | exits)}
    for entry, end in itertools.product(entries, exits):
        if _is_near_side(graph, graph.swing(entry, end)):
            approach, merges = graph.before(entry, _REACH), {graph.edges[own].end for own in graph.after(end, _REACH)}
            forks = (link for edge in approach for link in graph.roads.by_node[graph.edges[edge].start])
            for link in (own for own in forks if own.to_edge not in approach and own.to_edge in graph.graph):
                slip = graph.edges[link.to_edge]
                if (
                    slip.end in merges
                    and slip.length < _REACH
                    and slip.name in streets
                    and graph.is_one_way(link.to_edge)
                ):
                    yield from (slip.start, slip.end)


def _projection(net: Path) -> Callable[[_Point], _Point | None]:
    """From the net's metres to latitude and longitude, if the net says how."""
    location = next((dict(element.items()) for element in stream(net, "location")), {})
    try:
        projection, (east, north) = Proj(location["projParameter"]), map(float, location["netOffset"].split(",")[:2])
    except (KeyError, ValueError, ProjError):
        return lambda _: None
    return lambda point: projection(point[0] - east, point[1] - north, inverse=True)[::-1]


def _turnings(graph: RoadGraph, signal: str, entries: list[str]) -> tuple[Turning, ...]:
    direct = {entry: {own.end: own for own in _direct(graph, signal, entry)} for entry in entries}
    exits = list(dict.fromkeys(end for own in direct.values() for end in own))
    found, slip_lanes = dict[tuple[str, str], Turning](), set[str]()
    branches = {entry: main for entry in entries if (main := _main_road(graph, entry, entries))}
    for entry in (own for own in entries if own not in branches):
        turnings = direct[entry] | {own.end: own for own in _slips(graph, signal, entry, exits)}
        for branch in (own for own in branches if _root(own, branches) == entry):
            turnings |= {own.end: own for own in _by_branch(graph, entry, direct[branch].values(), turnings)}
        if all(own.path[0] == entry for own in turnings.values()):
            turnings |= {own.end: own for own in _ramps(graph, entry, list(turnings.values()))}
        turnings = {end: own for end, own in turnings.items() if not _has_short_cut(graph, own, turnings.values())}
        found |= {(entry, end): own for end, own in turnings.items()}
        slip_lanes.update(edge for own in turnings.values() if own.path[0] != entry for edge in own.path[1:-1])
    return tuple(own for own in found.values() if slip_lanes.isdisjoint((own.start, own.end)))


def _has_short_cut(graph: RoadGraph, turning: Turning, others: Iterable[Turning]) -> bool:
    """Whether a slip lane that leaves after the stop line leads to the same road."""
    road = graph.after(turning.end, _REACH)
    slips = (own.end for own in others if own.end != turning.end and _is_near_side(graph, turning.swing))
    return any(
        graph.is_one_way(slip)
        and not set(graph.graph.succ[slip]).isdisjoint(road[1:])
        and graph.graph.in_degree(slip) < graph.graph.in_degree(turning.end)
        for slip in slips
    )


def _by_branch(graph: RoadGraph, main: str, turnings: Iterable[Turning], served: Collection[str]) -> Iterator[Turning]:
    """The turns of an approach that take a branch with a stop line: those to its side, and any that it alone has."""
    (x, y), heading = graph.edges[main].shape[-1], graph.edges[main].bearings[1] + 180
    for turning in turnings:
        east, north = graph.edges[turning.start].shape[-1]
        side = math.copysign(1, math.sin(math.atan2(east - x, north - y) - math.radians(heading)))
        is_to_side = _SLIP_SWINGS[0] <= side * graph.swing(main, turning.end) <= _SLIP_SWINGS[1]
        if is_to_side or turning.end not in served:
            road = _from_fork(graph, turning.start, main) or [turning.start]
            yield _turning(graph, main, turning.end, [*road, *turning.path[1:]])


def _from_fork(graph: RoadGraph, branch: str, main: str) -> list[str]:
    """The edges to a stop line from the last one that it shares with the road to another; empty if there is none."""
    approach, road = graph.before(main, _REACH), [branch]
    while (
        graph.length(road) < _REACH
        and graph.is_one_way(road[-1])
        and graph.edges[road[-1]].start not in graph.signal_at
    ):
        feeders = [edge for edge, arc in graph.graph.pred[road[-1]].items() if not arc["is_u_turn"]]
        if fork := next((edge for edge in feeders if edge in approach[1:]), None):
            return [fork, *reversed(road)]
        if len(feeders) != 1 or feeders[0] in road:
            break
        road.append(feeders[0])
    return []


def _main_road(graph: RoadGraph, entry: str, entries: list[str]) -> str | None:
    """If an approach is a slip lane with a stop line of its own, the approach from whose road it branches off."""

    def rank(fork: str, branch: str) -> tuple[int, int, str]:
        bend = angle_between(graph.edges[fork].bearings[1], graph.edges[branch].bearings[1])
        return round(bend / _ALIKE), -graph.edges[branch].car_lanes, branch

    roads = {main: road for main in entries if main != entry and (road := _from_fork(graph, entry, main))}
    mains = [main for main, road in roads.items() if rank(road[0], main) < rank(road[0], entry)]
    return min(mains, key=lambda main: rank(roads[main][0], main), default=None)


def _root(branch: str, branches: Mapping[str, str]) -> str:
    """A slip lane may branch off another."""
    for _ in branches:
        branch = branches.get(branch, branch)
    return branch


def _unsplayed(graph: RoadGraph, edge: str, *, is_entry: bool) -> str:
    """Return the edge that gives a leg its bearing. A ramp that splays out for its turns has that before the fork."""
    road = graph.before(edge, _REACH) if is_entry else graph.after(edge, _REACH)
    branches = graph.graph.out_degree if is_entry else graph.graph.in_degree
    for own in itertools.takewhile(graph.is_one_way, road):
        if own != edge and branches(own) > 1:
            bend = swing(graph.edges[own].bearings[1], graph.edges[edge].bearings[1] + 180)
            if not is_entry:
                bend = swing(graph.edges[edge].bearings[0] + 180, graph.edges[own].bearings[0])
            return own if _SPLAYS[0] < (bend if graph.roads.left_hand else -bend) < _SPLAYS[1] else edge
    return edge


def _swing(graph: RoadGraph, entry: str, end: str) -> float:
    return graph.swing(_unsplayed(graph, entry, is_entry=True), _unsplayed(graph, end, is_entry=False))


def _turning(graph: RoadGraph, entry: str, end: str, path: list[str]) -> Turning:
    edge, degrees = graph.edges[_unsplayed(graph, entry, is_entry=True)], _swing(graph, entry, end)
    is_back = abs(degrees) > _BACK or graph.graph.get_edge_data(entry, end, {}).get("is_u_turn", False)
    return Turning(entry, end, (edge.bearings[1] + 180) % 360, degrees, tuple(path), graph.edges[entry].name, is_back)


def _direct(graph: RoadGraph, signal: str, entry: str) -> Iterator[Turning]:
    """A controller may have several nodes, with short edges between them."""

    def is_open(start: str, end: str) -> bool:
        is_inner_u_turn = start != entry and graph.graph.edges[start, end]["is_u_turn"]
        return graph.signal_at.get(graph.edges[start].end) == signal and not is_inner_u_turn

    for end, path in graph.routes_from(entry, 2 * _REACH, is_open).items():
        if graph.signal_at.get(graph.edges[end].end) != signal:
            yield _turning(graph, entry, end, path)


def _is_near_side(graph: RoadGraph, degrees: float) -> bool:
    return _SLIP_SWINGS[0] <= degrees * (-1 if graph.roads.left_hand else 1) <= _SLIP_SWINGS[1]


def _slips(graph: RoadGraph, signal: str, entry: str, exits: list[str]) -> Iterator[Turning]:
    """One-way short cuts from the road before the stop line to the road after the turn."""
    approach = graph.before(entry, _REACH)

    def is_near(edge: str) -> bool:
        ends = (graph.roads.positions[graph.edges[own].end] for own in (edge, entry))
        return edge not in approach and math.dist(*ends) <= _OWN_LIGHTS

    for end in (own for own in exits if _is_near_side(graph, _swing(graph, entry, own))):
        leaving = graph.after(end, _REACH)
        if is_near(leaving[-1]):  # the slip lane may join at a signal of its own
            onward = [
                edge for edge in graph.graph.succ[leaving[-1]] if abs(graph.swing(leaving[-1], edge)) < _SLIP_SWINGS[0]
            ]
            leaving += onward[:1]

        def is_open(start: str, following: str, leaving: list[str] = leaving) -> bool:
            is_ours = graph.signal_at.get(graph.edges[start].end, signal) == signal or is_near(start)
            is_slip = following in leaving[1:] or (
                graph.is_one_way(following) and following not in (*approach, *leaving)
            )
            return is_ours and is_slip and start not in leaving and not graph.graph.edges[start, following]["is_u_turn"]

        for start in approach[1:]:
            routes = graph.routes_from(start, _REACH, is_open)
            if path := next((routes[edge] for edge in leaving[1:] if len(routes.get(edge, ())) > 2), None):
                yield _turning(graph, entry, end, path)
                break


def _ramps(graph: RoadGraph, entry: str, direct: list[Turning]) -> Iterator[Turning]:
    """At an interchange, the near-side turn may leave before the stop line and never meet the signal's roads."""
    approach, side = graph.before(entry, _REACH), -1 if graph.roads.left_hand else 1
    for start in approach[1:] if not any(_is_near_side(graph, own.swing) for own in direct) else ():
        for branch in graph.graph.succ[start]:
            is_fork = branch not in approach and graph.is_one_way(branch)
            if (
                is_fork
                and 0 < side * graph.swing(start, branch) < 60
                and graph.edges[branch].end not in graph.signal_at
            ):
                yield replace(_turning(graph, entry, branch, [start, branch]), swing=90 * side)
                return
