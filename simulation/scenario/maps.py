"""A SUMO net from OpenStreetMap, with one controller for each junction, its turn lanes and its crossings."""

import itertools
import shutil
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from designer.model.errors import InputError
from designer.model.geometry import angle_between
from designer.model.wording.names import listed
from exporters.common.safe_xml import Element, configuration_text, read_tree, root_of, stream, to_text, top_level
from exporters.counts.places import Turning
from exporters.sumo.build.crossing_phases import mend_crossings
from exporters.sumo.build.osm_extract import read_extract
from exporters.sumo.build.osm_speeds import Speed, speeds_of
from exporters.sumo.read.made_up import mark_as_made_up
from exporters.sumo.read.net import read_roads, street_name
from exporters.sumo.read.road_graph import RoadGraph
from simulation.scenario.process import CrashError, SumoError, SumoProcesses, sumo_program

_TYPES = "osmNetconvert.typ.xml"
_APART = 0.001  # km/h added to a guess, so that netconvert joins no such edge with one whose speed is known
_WALKED = 81  # km/h, up to which a road gets footways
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
    "no-turnarounds": "true",
}


class FirstNet(NamedTuple):
    """A net without crossings. `guesses` has the speed of each edge for which the map gives none."""

    net: Path
    guesses: dict[str, Speed]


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


def net_from_osm(path: Path, scratch: Path, notes: list[str], *, left_hand: bool) -> FirstNet:
    """Traffic keeps left if `left_hand` or the map says so."""
    extract = read_extract(path)
    if not extract.roads:
        raise InputError(f"{path}: the extract has no roads")
    if not left_hand:
        side = "left, as the map's tags show" if extract.keeps_left else "right; where it does not, give --left-hand"
        notes.append(f"traffic keeps to the {side}")
    speeds = speeds_of(extract)
    _copy_with_speeds(path, scratch / "map.osm", speeds)
    home = Path(sumo_program("netconvert")[1]["SUMO_HOME"])
    shutil.copyfile(home / "data" / "typemap" / _TYPES, scratch / _TYPES)  # netconvert splits names at commas
    options = {"osm-files": "map.osm", "type-files": _TYPES, "lefthand": str(left_hand or extract.keeps_left).lower()}
    # A guess on the high side must not take a road's footways, and with them its crossing.
    streets = (pair for way, pair in speeds.items() if not extract.roads[way]["highway"].startswith("motorway"))
    fastest = max((speed.kmh + 1 for pair in streets for speed in pair if speed.evidence), default=0)
    options["sidewalks.guess.max-speed"] = f"{max(_WALKED, fastest) / 3.6:.2f}"
    root, guesses = read_tree(net := _netconvert(_FROM_OSM | options, scratch / "roads.net.xml", path)), {}
    for edge in root.iter("edge"):
        name = edge.attrib["id"]
        # An edge has its way's id, after a minus if it runs against the way. Editors give new ways negative ids.
        way = name.partition("#")[0]
        speed = speeds[way][0] if way in speeds else speeds[way[1:]][1] if way[1:] in speeds else None
        if speed and speed.evidence:
            guesses[name] = speed
        if speed:
            _mark_speed(edge, is_guessed=name in guesses)
        if "name" in edge.attrib:
            edge.set("name", street_name(edge.attrib["name"]))
    net.write_text(to_text(root), encoding="utf-8")
    return FirstNet(net, guesses)


def _copy_with_speeds(source: Path, copy: Path, speeds: Mapping[str, tuple[Speed, Speed]]) -> None:
    """Each road gets its speeds in km/h, in place of all tags from which netconvert would take one."""
    with etree.xmlfile(str(copy), encoding="utf-8") as file, file.element("osm", version="0.6"):
        for element in top_level(source):
            if element.tag == "way" and (pair := speeds.get(element.get("id", ""))):
                for tag in [own for own in element.iter("tag") if "maxspeed" in own.get("k", "")]:
                    element.remove(tag)
                # For netconvert, a backward speed makes a one-way road two-way.
                for key, speed in zip(("maxspeed", "maxspeed:backward"), dict.fromkeys(pair), strict=False):
                    etree.SubElement(element, "tag", k=key, v=f"{speed.kmh + _APART * bool(speed.evidence):.4f}")
            file.write(element)


def _mark_speed(edge: Element, *, is_guessed: bool) -> None:
    """Lists the speed among what the map did not give for an edge, or takes it from that list."""
    param = edge.find("param[@key='osmDefaults']")
    lacking = [word for word in ("" if param is None else param.get("value", "")).split() if word != "speed"]
    if param is not None:
        edge.remove(param)
    if lacking := lacking + ["speed"] * is_guessed:
        etree.SubElement(edge, "param", key="osmDefaults", value=" ".join(lacking))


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


def assumptions(first: FirstNet, graph: RoadGraph, approaches: Collection[str]) -> Iterator[str]:
    """Notes on what the map does not say of these edges."""
    roads = defaultdict[Speed, list[str]](list)
    for name in (own for own in first.guesses if own in approaches):
        roads[first.guesses[name]].append(graph.edges[name].name or name)
    for speed, names in roads.items():
        streets = ", ".join(dict.fromkeys(names))
        yield f"the map gives no speed limit for {streets}, so {speed} is taken, {speed.evidence}"
    edges = ((edge.attrib["id"], edge.find("param[@key='osmDefaults']")) for edge in stream(first.net, "edge"))
    lacking = {name: param.get("value", "") for name, param in edges if name in approaches and param is not None}
    if names := [graph.edges[name].name or name for name, own in lacking.items() if "numLanes" in own]:
        yield f"the map gives no number of lanes for {listed(names)}, so the usual one for such a road is taken"


def _netconvert(options: dict[str, str], net: Path, source: Path) -> Path:
    settings = options | {"output-file": net.name, "xml-validation": "never", "no-warnings": "true"}
    net.with_name("map.netccfg").write_text(configuration_text(settings), encoding="utf-8")
    try:
        SumoProcesses().run(["-c", "map.netccfg"], net.parent, name="netconvert")
    except (SumoError, CrashError) as error:
        raise InputError(f"{source}: no net could be built from it: {error}") from None
    return net
