"""The signals of a SUMO net with the ways through them, also by slip lanes, for counts to be matched to."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from pyproj import Proj
from pyproj.exceptions import ProjError

from exporters.common.safe_xml import stream
from exporters.counts.places import Place, Turning
from exporters.sumo.read.road_graph import RoadGraph

_Point = tuple[float, float]

_REACH = 150  # metres from the stop line, within which a slip lane leaves and joins
_SLIP_SWINGS = (30, 150)  # degrees
_BACK = 160  # degrees


def places_in(graph: RoadGraph, net: Path) -> list[Place]:
    """One for each signal that cars pass."""
    nodes, entries, to_degrees = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list), _projection(net)
    for node, signal in graph.signal_at.items():
        nodes[signal].append(node)
    for name in graph.graph:
        edge = graph.edges[name]
        if (own := graph.signal_at.get(edge.end)) and graph.signal_at.get(edge.start) != own:
            entries[own].append(name)
    places = []
    for signal in sorted(entries):
        turnings = _turnings(graph, signal, entries[signal])
        streets = (graph.edges[edge].name for own in turnings for edge in (own.start, own.end))
        x, y = (
            statistics.fmean(axis) for axis in zip(*map(graph.roads.positions.__getitem__, nodes[signal]), strict=True)
        )
        places.append(Place(signal, tuple(dict.fromkeys(filter(None, streets))), turnings, to_degrees((x, y))))
    return [place for place in places if place.turnings]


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
    for entry in entries:
        slips = list(_slips(graph, signal, entry, exits)) or list(_ramps(graph, entry, list(direct[entry].values())))
        found |= {(entry, own.end): own for own in (*direct[entry].values(), *slips)}
        slip_lanes.update(edge for own in slips for edge in own.path[1:-1])
    return tuple(own for own in found.values() if slip_lanes.isdisjoint((own.start, own.end)))


def _turning(graph: RoadGraph, entry: str, end: str, path: list[str]) -> Turning:
    edge, swing = graph.edges[entry], graph.swing(entry, end)
    is_back = abs(swing) > _BACK or graph.graph.get_edge_data(entry, end, {}).get("is_u_turn", False)
    return Turning(entry, end, (edge.bearings[1] + 180) % 360, swing, tuple(path), edge.name, is_back)


def _direct(graph: RoadGraph, signal: str, entry: str) -> Iterator[Turning]:
    """A controller may have several nodes, with short edges between them."""

    def is_open(start: str, end: str) -> bool:
        is_inner_u_turn = start != entry and graph.graph.edges[start, end]["is_u_turn"]
        return graph.signal_at.get(graph.edges[start].end) == signal and not is_inner_u_turn

    for end, path in graph.routes_from(entry, 2 * _REACH, is_open).items():
        if graph.signal_at.get(graph.edges[end].end) != signal:
            yield _turning(graph, entry, end, path)


def _is_near_side(graph: RoadGraph, swing: float) -> bool:
    return _SLIP_SWINGS[0] <= swing * (-1 if graph.roads.left_hand else 1) <= _SLIP_SWINGS[1]


def _slips(graph: RoadGraph, signal: str, entry: str, exits: list[str]) -> Iterator[Turning]:
    """One-way short cuts from the road before the stop line to the road after the turn."""
    approach = graph.before(entry, _REACH)
    for end in (own for own in exits if _is_near_side(graph, graph.swing(entry, own))):
        leaving = graph.after(end, _REACH)

        def is_open(start: str, following: str, leaving: list[str] = leaving) -> bool:
            is_ours = graph.signal_at.get(graph.edges[start].end, signal) == signal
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
