"""A copy of a net with the speeds, grades and street names that the counts and a Synchro file give its roads."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from lxml import etree

from exporters.common.safe_xml import Element, read_tree, to_text, xml_safe
from exporters.counts.matching import Match
from exporters.counts.streets import streets_in, streets_of
from exporters.sumo.build.differences import Stated
from exporters.sumo.read.net import GRADE, TITLE, mark_speed
from exporters.sumo.read.road_graph import RoadGraph

_NAMED = 400  # metres of an approach that get its street's name
_ROUNDING = 0.02  # m/s


def corrected_net(net: Path, graph: RoadGraph, counted: Sequence[Match], stated: Stated, copy: Path) -> Path:
    """Return the net itself if nothing changes. Names are only given where it has none."""
    names = stated.names | _counted_names(graph, counted)
    titles = _titles(graph, counted)
    speeds = _lane_speeds(graph, stated.speeds)
    if not (names or titles or speeds or stated.grades):
        return net
    before = etree.tostring(root := read_tree(net))
    for edge in root.iter("edge"):
        if (name := edge.attrib["id"]) in names and not edge.get("name"):
            edge.set("name", xml_safe(names[name]))
        if name in stated.speeds:
            mark_speed(edge, is_guessed=False)
        if name in stated.grades:
            _set_param(edge, GRADE, f"{stated.grades[name]:g}")
    for lane in (own for own in root.iter("lane") if own.get("id") in speeds):
        old, new = speeds[lane.attrib["id"]]
        # A lane that is slower than its road, as in a bend or for cyclists, stays so.
        own = float(lane.attrib["speed"])
        lane.set("speed", f"{new if own > old - _ROUNDING else min(own, new):.2f}")
    for node in (own for own in root.iter("junction") if own.get("id") in titles):
        _set_param(node, TITLE, xml_safe(titles[node.attrib["id"]]))
    if etree.tostring(root) == before:
        return net
    copy.write_text(to_text(root), encoding="utf-8")
    return copy


def _counted_names(graph: RoadGraph, counted: Sequence[Match]) -> dict[str, str]:
    """Return the street of each edge, where the counts' headings name the approaches."""
    ways = ((match.turning_of(own), own.street) for match in counted for own in match.day.series if own.street)
    return {edge: street for way, street in ways if way for edge in graph.before(way.start, _NAMED)}


def _titles(graph: RoadGraph, counted: Sequence[Match]) -> dict[str, str]:
    """Return the counts' streets for each node of a signal for which the net has no two of its own."""
    titles = {}
    for match in counted:
        own = streets_in(graph.edges[edge].name for way in match.place.turnings for edge in (way.start, way.end))
        if len(own) < 2 and (streets := streets_of(match.day.study.names)):
            titles[match.place.id] = " & ".join(streets)
    nodes = graph.signal_at.items()
    return {node: titles[signal] for node, signal in nodes if signal in titles and node not in graph.roads.titles}


def _lane_speeds(graph: RoadGraph, speeds: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    """Return the old and the new speed of the lanes that change. Within a node, netconvert takes both roads' mean."""
    pairs = {name: (edge.speed, speeds.get(name, edge.speed)) for name, edge in graph.edges.items()}
    found = {lane: pairs[name] for name in speeds for lane in graph.edges[name].lanes}
    for link in (own for own in graph.roads.connections if own.via):
        (old, new), (old_exit, new_exit) = pairs[link.edge], pairs[link.to_edge]
        found |= dict.fromkeys(link.via, ((old + old_exit) / 2, (new + new_exit) / 2))
    return {lane: (old, new) for lane, (old, new) in found.items() if old != new}


def _set_param(element: Element, key: str, value: str) -> None:
    param = element.find(f"param[@key='{key}']")
    (etree.SubElement(element, "param", key=key) if param is None else param).set("value", value)
