"""The lanes and arrows that an agency's file gives some approaches, as changes for netconvert."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from lxml import etree

from exporters.common.safe_xml import Element
from exporters.sumo.build.differences import Arrows
from exporters.sumo.read.road_graph import RoadGraph

_REACH = 400  # metres of road that get the lanes which carry on through the junction
_TURN = 45  # degrees


def redrawn(
    graph: RoadGraph, approaches: Mapping[str, Arrows], deleted: Collection[tuple[str, str]]
) -> tuple[list[Element], list[Element]]:
    """Return the changes to edges and to connections. A turn lane is as long as the last edge of its approach."""
    served = {entry: _lanes_by_exit(graph, entry, arrows, deleted) for entry, arrows in approaches.items()}
    counts: dict[str, int] = {}
    for entry, exits in served.items():
        for end, lanes in exits.items():
            before = graph.before(entry, _REACH)[1:] if abs(graph.swing(entry, end)) < _TURN else []
            for edge in (*before, *graph.after(end, _REACH)):
                counts[edge] = max(counts.get(edge, graph.edges[edge].car_lanes), len(lanes))
    counts |= {entry: len(arrows) for entry, arrows in approaches.items()}
    edges = [
        etree.Element("edge", id=edge, numLanes=str(_first_lane(graph, edge) + count))
        for edge, count in counts.items()
        if count != graph.edges[edge].car_lanes
    ]
    return edges, [link for entry, exits in served.items() for link in _links(graph, entry, exits, counts)]


def _first_lane(graph: RoadGraph, edge: str) -> int:
    """Return the index of the first lane for cars, which lies beyond the footway."""
    return len(graph.edges[edge].lanes) - graph.edges[edge].car_lanes


def _is_across(graph: RoadGraph, entry: str, end: str) -> bool:
    swing = graph.swing(entry, end)
    return (swing if graph.roads.left_hand else -swing) > _TURN or abs(swing) > 180 - _TURN / 2


def _lanes_by_exit(
    graph: RoadGraph, entry: str, arrows: Arrows, deleted: Collection[tuple[str, str]]
) -> dict[str, list[int]]:
    """A turn that the file lacks is made from the lane on its side."""
    lanes = defaultdict[str, list[int]](list)
    for lane, ways in enumerate(arrows):
        for end in dict.fromkeys(way.end for way in ways):
            lanes[end].append(lane)
    others = (end for end in graph.graph.succ[entry] if (entry, end) not in deleted)
    return {end: [len(arrows) - 1 if _is_across(graph, entry, end) else 0] for end in others} | lanes


def _links(
    graph: RoadGraph, entry: str, exits: Mapping[str, list[int]], counts: Mapping[str, int]
) -> Iterator[Element]:
    new = []
    for end, lanes in exits.items():
        room = counts.get(end, graph.edges[end].car_lanes)
        first = max(room - len(lanes), 0) if _is_across(graph, entry, end) else 0
        new += [
            (end, _first_lane(graph, entry) + lane, _first_lane(graph, end) + min(first + k, room - 1))
            for k, lane in enumerate(lanes)
        ]
    links = (own for own in graph.roads.by_node[graph.edges[entry].end] if own.edge == entry and own.to_edge in exits)
    old = [(own.to_edge, int(own.link[0].rpartition("_")[2]), int(own.link[1].rpartition("_")[2])) for own in links]
    for tag, ours, theirs in (("delete", old, new), ("connection", new, old)):
        for end, lane, to_lane in (own for own in ours if own not in theirs):
            sizes = (_first_lane(graph, edge) + counts.get(edge, graph.edges[edge].car_lanes) for edge in (entry, end))
            if all(index < size for index, size in zip((lane, to_lane), sizes, strict=True)):  # others go with the lane
                yield etree.Element(tag, {"from": entry, "to": end, "fromLane": str(lane), "toLane": str(to_lane)})
