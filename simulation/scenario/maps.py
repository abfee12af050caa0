"""A SUMO net from OpenStreetMap, with one controller for each junction, its turn lanes and its crossings."""

import itertools
import shutil
from collections.abc import Collection, Iterator
from pathlib import Path

from lxml import etree

from designer.model.errors import InputError
from designer.model.geometry import angle_between
from designer.model.names import listed
from exporters.common.safe_xml import Element, configuration_text, read_tree, root_of, stream, to_text
from exporters.counts.places import Turning
from exporters.sumo.build.crossing_phases import mend_crossings
from exporters.sumo.read.made_up import mark_as_made_up
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.road_graph import RoadGraph
from simulation.scenario.process import CrashError, SumoError, SumoProcesses, sumo_program

_TYPES = ("osmNetconvert.typ.xml", "osmNetconvertUrbanDe.typ.xml")  # the second gives town speeds
_SAME_LEG = 35  # degrees between the two carriageways of one road
_FROM_OSM = {
    "geometry.remove": "true",
    "junctions.join": "true",
    "junctions.join-dist": "20",  # the corners of two divided roads
    "tls.guess-signals": "true",  # maps put signals at the stop lines
    "tls.discard-simple": "true",
    "tls.join": "true",
    "osm.turn-lanes": "true",
    "osm.lane-access": "true",
    "osm.annotate-defaults": "true",
    "output.street-names": "true",
    "keep-edges.by-vclass": "passenger",
    "remove-edges.by-type": "highway.service,highway.track",
    "remove-edges.isolated": "true",
    "sidewalks.guess": "true",
    "sidewalks.guess.min-speed": "0",
    "sidewalks.guess.max-speed": "22.5",
    "no-turnarounds": "true",
}


def is_osm(path: Path) -> bool:
    """Raises InputError for a map that is neither that nor a SUMO net."""
    if path.suffix.lower() in (".pbf", ".bz2"):
        raise InputError(f"{path}: SUMO cannot read this; save the extract as OSM XML, for example with osmium cat")
    if (tag := root_of(path).tag) not in ("osm", "net"):
        raise InputError(f"{path}: this is neither an OpenStreetMap extract nor a SUMO net")
    return tag == "osm"


def is_built_from_osm(net: Path) -> bool:
    """netconvert lists its options in a comment at the top."""
    with net.open("rb") as file:
        return b"<osm-files " in file.read(5000)


def net_from_osm(path: Path, scratch: Path, *, left_hand: bool) -> Path:
    """A first net, without crossings."""
    if not any(way.find("tag[@k='highway']") is not None for way in stream(path, "way")):
        raise InputError(f"{path}: the extract has no roads")
    home = Path(sumo_program("netconvert")[1]["SUMO_HOME"])
    for source, name in ((path, "map.osm"), *((home / "data" / "typemap" / own, own) for own in _TYPES)):
        shutil.copyfile(source, scratch / name)  # netconvert splits names at commas
    options = {"osm-files": "map.osm", "type-files": ",".join(_TYPES), "lefthand": str(left_hand).lower()}
    return _netconvert(_FROM_OSM | options, scratch / "roads.net.xml", path)


def finished_net(
    first: Path, graph: RoadGraph, signals: Collection[str], used: Collection[Turning], source: Path
) -> Path:
    """With only these signals, which get a crossing over each road that has footways, and marked programs."""
    crossings = etree.Element("connections")
    for node, signal in graph.signal_at.items():
        crossings.extend(_crossings(graph, node) if signal in signals else ())
    driven = {pair for own in used for pair in itertools.pairwise(own.path)}
    for start, end in (pair for pair in graph.graph.edges if pair not in driven):
        # On a divided road, netconvert takes a U-turn for a left turn, and gives it a lane's arrow.
        if (
            graph.signal_at.get(graph.edges[start].end) in signals
            and abs(graph.swing(start, end)) > 180 - _SAME_LEG / 2
        ):
            etree.SubElement(crossings, "delete", {"from": start, "to": end})
    (first.parent / "crossings.con.xml").write_text(to_text(crossings), encoding="utf-8")
    options = {"sumo-net-file": first.name, "connection-files": "crossings.con.xml", "tls.rebuild": "true"}
    options |= {"no-turnarounds": "true", "output.street-names": "true", "offset.disable-normalization": "true"}
    if idle := [node for node, signal in graph.signal_at.items() if signal not in signals]:
        options["tls.unset"] = ",".join(idle)
    root = read_tree(net := _netconvert(options, first.with_name("finished.net.xml"), source))
    links = read_roads(net).by_signal()
    for logic in root.iter("tlLogic"):
        mend_crossings(logic, links.get(logic.attrib["id"], []))
        mark_as_made_up(logic)
    net.write_text(to_text(root), encoding="utf-8")
    return net


def _crossings(graph: RoadGraph, node: str) -> Iterator[Element]:
    """netconvert's own guess misses some of those over divided roads."""
    bearings, signal = {}, graph.signal_at[node]
    for name, edge in graph.edges.items():
        far = edge.start if edge.end == node else edge.end
        if node in (edge.start, edge.end) and graph.signal_at.get(far) != signal:
            bearings[name] = edge.bearings[edge.end == node]
    while bearings:
        first = next(iter(bearings.values()))
        leg = [name for name, own in bearings.items() if angle_between(own, first) <= _SAME_LEG]
        bearings = {name: own for name, own in bearings.items() if name not in leg}
        if any("pedestrian" in graph.edges[name].lanes.values() for name in leg):
            yield etree.Element("crossing", node=node, edges=" ".join(leg))


def assumptions(net: Path, graph: RoadGraph, approaches: Collection[str]) -> Iterator[str]:
    """Notes on what the map does not say of these edges."""
    edges = ((edge.attrib["id"], edge.find("param[@key='osmDefaults']")) for edge in stream(net, "edge"))
    lacking = {name: param.get("value", "") for name, param in edges if name in approaches and param is not None}
    for key, what in (("speed", "speed limit"), ("numLanes", "number of lanes")):
        if names := [graph.edges[name].name or name for name, own in lacking.items() if key in own]:
            yield f"the map gives no {what} for {listed(names)}, so the usual one for such a road is taken"


def _netconvert(options: dict[str, str], net: Path, source: Path) -> Path:
    settings = options | {"output-file": net.name, "xml-validation": "never", "no-warnings": "true"}
    net.with_name("map.netccfg").write_text(configuration_text(settings), encoding="utf-8")
    try:
        SumoProcesses().run(["-c", "map.netccfg"], net.parent, name="netconvert")
    except (SumoError, CrashError) as error:
        raise InputError(f"{source}: no net could be built from it: {error}") from None
    return net
