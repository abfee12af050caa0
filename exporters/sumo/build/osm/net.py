"""What netconvert is given to build a net from OpenStreetMap, and what is added to its results."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from designer.model.geometry import angle_between
from designer.model.wording.names import listed
from exporters.common.safe_xml import Element, read_tree, stream, to_text
from exporters.counts.volumes import Stream
from exporters.sumo.build.crossing_phases import correct_crossings
from exporters.sumo.build.differences import Arrows
from exporters.sumo.build.osm.extract import Extract, elements_of, other_names
from exporters.sumo.build.osm.junctions import Signalised
from exporters.sumo.build.osm.lanes import redrawn
from exporters.sumo.build.osm.slip_lights import add_slip_lights
from exporters.sumo.build.osm.speeds import Speed, speeds_of
from exporters.sumo.read.made_up import mark_as_made_up
from exporters.sumo.read.net import OTHER_NAMES, mark_speed, read_roads, street_name
from exporters.sumo.read.road_graph import RoadGraph

Speeds = Mapping[str, tuple[Speed, Speed]]

_APART = 0.001  # km/h added to a guess, so that netconvert joins no such edge with one whose speed is known
_WALKED = 81  # km/h, up to which a road gets footways
_SAME_LEG = 35  # degrees between the two carriageways of one road
_SAME_SIDE = 100  # degrees between their ends, as seen from the middle of the junction
_BACK_INTO_SLIP = 125  # degrees
_FROM_OSM = {
    "geometry.remove": "true",
    "junctions.join": "true",
    "junctions.join-dist": "20",  # the corners of two divided roads
    "osm.turn-lanes": "true",
    "osm.lane-access": "true",
    "osm.annotate-defaults": "true",
    "output.street-names": "true",
    "keep-edges.by-vclass": "passenger",
    "remove-edges.by-type": "highway.service,highway.track",
    "remove-edges.isolated": "true",
    "sidewalks.guess": "true",
    "sidewalks.guess.min-speed": "0",
    "no-turnarounds": "true",
}


class FirstNet(NamedTuple):
    """A net without crossings. `guesses` has the speed of each edge for which the map gives none.

    At the nodes in `slip_ends`, the map has a light for a slip lane alone.
    """

    net: Path
    guesses: dict[str, Speed]
    slip_ends: set[str]


def is_built_from_osm(net: Path) -> bool:
    """netconvert lists its options in a comment at the top."""
    with net.open("rb") as file:
        return b"<osm-files " in file.read(5000)


def write_first_inputs(source: Path, extract: Extract, signals: Signalised, folder: Path) -> dict[str, str]:
    """Write the map with its signals and speeds settled, and return netconvert's options for it."""
    speeds = speeds_of(extract, signals.driveways)
    _copy(source, folder / "map.osm", speeds, signals)
    joins = etree.Element("nodes")
    for nodes in (*signals.junctions, *([node] for node in sorted(signals.slip_ends))):
        etree.SubElement(joins, "join" if len(nodes) > 1 else "joinExclude", nodes=" ".join(nodes))
    (folder / "joins.nod.xml").write_text(to_text(joins), encoding="utf-8")
    # A guess on the high side must not take a road's footways, and with them its crossing.
    streets = (pair for way, pair in speeds.items() if not extract.roads[way]["highway"].startswith("motorway"))
    fastest = max((speed.kmh + 1 for pair in streets for speed in pair if speed.evidence), default=0)
    options = {"osm-files": "map.osm", "node-files": "joins.nod.xml"}
    return _FROM_OSM | options | {"sidewalks.guess.max-speed": f"{max(_WALKED, fastest) / 3.6:.2f}"}


def _copy(source: Path, copy: Path, speeds: Speeds, signals: Signalised) -> None:
    """Only the junctions' nodes have signals, and each road has its speeds in km/h and no other tag that gives one."""
    lit = {node for nodes in signals.junctions for node in nodes}
    with etree.xmlfile(str(copy), encoding="utf-8") as file, file.element("osm", version="0.6"):
        for element in elements_of(source):
            name, tags = element.get("id", ""), {tag.get("k", ""): tag.get("v", "") for tag in element.iter("tag")}
            if element.tag == "node":
                tags = {"highway": "traffic_signals"} if name in lit else {}
            elif element.tag == "way" and name in speeds:
                tags = {key: value for key, value in tags.items() if "maxspeed" not in key}
                # For netconvert, a backward speed makes a one-way road two-way.
                for key, speed in zip(("maxspeed", "maxspeed:backward"), dict.fromkeys(speeds[name]), strict=False):
                    tags[key] = f"{speed.kmh + _APART * bool(speed.evidence):.4f}"
                tags |= {"highway": "residential"} if name in signals.driveways else {}
            etree.strip_elements(element, "tag")
            element.extend(etree.Element("tag", k=key, v=value) for key, value in tags.items())
            file.write(element)


def first_net(net: Path, extract: Extract, signals: Signalised) -> FirstNet:
    """Mark the guessed speeds in netconvert's net, and give each road its names."""
    root, guesses, others = read_tree(net), dict[str, Speed](), other_names(extract)
    speeds = speeds_of(extract, signals.driveways)
    for edge in root.iter("edge"):
        name = edge.attrib["id"]
        # An edge has its way's id, after a minus if it runs against the way. Editors give new ways negative ids.
        way = name.partition("#")[0]
        way, is_against = (way, False) if way in speeds else (way[1:], True)
        if way in speeds:
            guesses |= {name: speeds[way][is_against]} if speeds[way][is_against].evidence else {}
            mark_speed(edge, is_guessed=name in guesses)
            if others[way]:
                etree.SubElement(edge, "param", key=OTHER_NAMES, value=";".join(others[way]))
        if "name" in edge.attrib:
            edge.set("name", street_name(edge.attrib["name"]))
    net.write_text(to_text(root), encoding="utf-8")
    return FirstNet(net, guesses, signals.slip_ends)


def write_last_inputs(
    first: Path, graph: RoadGraph, signals: Collection[str], used: Collection[Stream], arrows: Mapping[str, Arrows]
) -> dict[str, str]:
    """Return netconvert's options to keep only these signals, each as one controller, with crossings and arrows."""
    nodes, edges, links = map(etree.Element, ("nodes", "edges", "connections"))
    lit = {own.node: own.signal for own in graph.roads.connections if own.signal and own.node in graph.signal_at}
    kept = {node: graph.signal_at[node] for node in lit if graph.signal_at[node] in signals}
    for node, signal in kept.items():
        links.extend(_crossings(graph, node))
        if signal != lit[node]:
            etree.SubElement(nodes, "node", id=node, type="traffic_light", tl=signal)
    driven = {pair for own in used for pair in itertools.pairwise(own.turning.path)}
    unused = (pair for pair in graph.graph.edges if pair not in driven and graph.edges[pair[0]].end in kept)
    u_turns = [pair for pair in unused if _turns_back(graph, *pair)]
    links.extend(etree.Element("delete", {"from": start, "to": end}) for start, end in u_turns)
    for root, changes in zip((edges, links), redrawn(graph, arrows, u_turns), strict=True):
        root.extend(changes)
    options = {"sumo-net-file": first.name, "tls.unset": ",".join(node for node in lit if node not in kept)}
    for option, root in {"node-files": nodes, "edge-files": edges, "connection-files": links}.items():
        options[option] = f"{option}.xml"
        first.with_name(options[option]).write_text(to_text(root), encoding="utf-8")
    flags = ("tls.rebuild", "no-turnarounds", "output.street-names", "offset.disable-normalization")
    return options | dict.fromkeys(flags, "true")


def _turns_back(graph: RoadGraph, start: str, end: str) -> bool:
    """netconvert takes a U-turn on a divided road for a left turn, and so a turn into a slip lane from behind."""
    ends = [
        {graph.signal_at.get(node) for node in (graph.edges[own].start, graph.edges[own].end)} for own in (start, end)
    ]
    is_slip = any(len(own) == 1 and graph.is_one_way(edge) for own, edge in zip(ends, (start, end), strict=True))
    return abs(graph.swing(start, end)) > (_BACK_INTO_SLIP if is_slip else 180 - _SAME_LEG / 2)


def _crossings(graph: RoadGraph, node: str) -> Iterator[Element]:
    """Yield one over each road with footways. netconvert's own guess misses some of those over divided roads."""
    bearings, sides, signal = {}, {}, graph.signal_at[node]
    x, y = graph.roads.positions[node]
    for name, edge in graph.edges.items():
        far = edge.start if edge.end == node else edge.end
        if node in (edge.start, edge.end) and graph.signal_at.get(far) != signal:
            east, north = edge.shape[-(edge.end == node)]
            bearings[name], sides[name] = edge.bearings[edge.end == node], math.degrees(math.atan2(east - x, north - y))
    while bearings:
        first = next(iter(bearings))
        alike = (name for name, own in bearings.items() if angle_between(own, bearings[first]) <= _SAME_LEG)
        # A slip lane may point as a road on the other side of the junction does.
        leg = [name for name in alike if angle_between(sides[name], sides[first]) <= _SAME_SIDE]
        bearings = {name: own for name, own in bearings.items() if name not in leg}
        if any("pedestrian" in graph.edges[name].lanes.values() for name in leg):
            yield etree.Element("crossing", node=node, edges=" ".join(leg))


def correct_programs(net: Path, slips: Mapping[str, str]) -> Path:
    """Give the crossings in netconvert's programs their time and these slip lanes a light, and mark the programs."""
    root, links = read_tree(net), read_roads(net).by_signal()
    for logic in root.iter("tlLogic"):
        correct_crossings(logic, links.get(logic.attrib["id"], []))
    add_slip_lights(root, slips)
    for logic in root.iter("tlLogic"):
        mark_as_made_up(logic)
    net.write_text(to_text(root), encoding="utf-8")
    return net


def assumptions(first: FirstNet, graph: RoadGraph, used: Collection[Stream]) -> Iterator[str]:
    """Yield notes on what the map does not say of the counted roads, and no other source has settled."""
    approaches = {edge for _, own in used for edge in (own.start, *own.path[:-1])}
    roads = defaultdict[Speed, list[str]](list)
    for name in (own for own in first.guesses if own in approaches and graph.edges[own].is_speed_guessed):
        roads[first.guesses[name]].append(graph.edges[name].name or name)
    for speed, names in roads.items():
        streets = ", ".join(dict.fromkeys(names))
        yield f"the map gives no speed limit for {streets}, so {speed} is assumed, {speed.evidence}"
    edges = ((edge.attrib["id"], edge.find("param[@key='osmDefaults']")) for edge in stream(first.net, "edge"))
    lacking = {name: param.get("value", "") for name, param in edges if name in approaches and param is not None}
    if names := [graph.edges[name].name or name for name, own in lacking.items() if "numLanes" in own]:
        yield f"the map gives no number of lanes for {listed(names)}, so the default for that class of road is assumed"
