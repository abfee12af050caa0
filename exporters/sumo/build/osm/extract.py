"""The roads and signals of an OpenStreetMap extract, and the country that it shows."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import osmium

from designer.model.errors import InputError
from exporters.common.safe_xml import Element, root_of, top_level

Tags = Mapping[str, str]
Point = tuple[float, float]

ROAD_CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "living_street")
ZONE_KEYS = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")  # with values such as DE:urban

_PACKED = (".pbf", ".bz2")
_COUNTRY_KEYS = ("addr:country", "is_in:country_code", "ISO3166-1", "ISO3166-1:alpha2")
_NATIONAL_KEYS = {"tiger:": "US", "naptan:": "GB", "ref:GB:": "GB"}  # from a country's own registers
_NAME_KEYS = ("ref", "alt_name", "short_name", "official_name", "old_name", "loc_name", "name:en")
_AGREED = 0.8  # the share of the tags that name a country; near a border they differ
_DEGREE = 111_200  # metres


@dataclass(frozen=True)
class Extract:
    """`roads` has the tags of each way that is a highway, and `paths` its nodes. `points` are metres east and north.

    `signals` has the tags of each node with lights, for cars or for a crossing. `country` is a code such as US, or
    empty if none is told. `sides` has the values of `driving_side`.
    """

    roads: dict[str, Tags]
    paths: dict[str, list[str]]
    points: dict[str, Point]
    signals: dict[str, Tags]
    country: str
    sides: frozenset[str]


def is_osm(path: Path) -> bool:
    """Raises InputError for a map that is neither that nor a SUMO net."""
    if (tag := "osm" if path.suffix.lower() in _PACKED else root_of(path).tag) not in ("osm", "net"):
        raise InputError(f"{path}: this is neither an OpenStreetMap extract nor a SUMO net")
    return tag == "osm"


def as_xml(path: Path, scratch: Path) -> Path:
    """Return the extract itself, or a copy in XML of one that is packed."""
    if path.suffix.lower() not in _PACKED:
        return path
    try:
        source = osmium.io.File(str(path), f"osm{path.suffix.lower()}")
        with osmium.SimpleWriter(str(copy := scratch / "unpacked.osm")) as writer:
            osmium.apply(osmium.io.Reader(source), writer)
    except RuntimeError as error:
        raise InputError(f"{path}: this OpenStreetMap extract cannot be read: {error}") from None
    return copy


def elements_of(path: Path) -> Iterator[Element]:
    """Yield the nodes, ways and relations, without those that an editor has marked as deleted."""
    return (own for own in top_level(path) if own.get("action") != "delete" and own.get("visible") != "false")


def read_extract(path: Path) -> Extract:
    """Of an extract in XML."""
    roads, paths, signals = dict[str, Tags](), dict[str, list[str]](), dict[str, Tags]()
    degrees, countries, sides = dict[str, Point](), Counter[str](), set[str]()
    for element in elements_of(path):
        name, tags = element.get("id", ""), {tag.get("k", ""): tag.get("v", "") for tag in element.iter("tag")}
        countries.update(_countries(tags) if tags else ())
        sides.update([tags["driving_side"]] if "driving_side" in tags else ())
        if element.tag == "way" and "highway" in tags:
            roads[name], paths[name] = tags, [node.get("ref", "") for node in element.iter("nd")]
        elif element.tag == "node":
            degrees[name] = _degrees(element, path)
            if any("traffic_signal" in tags.get(key, "") for key in ("highway", "crossing")):
                signals[name] = tags
    country = next((code for code, count in countries.items() if count >= _AGREED * countries.total()), "")
    paths = {way: [node for node in nodes if node in degrees] for way, nodes in paths.items()}  # extracts cut ways
    degrees = {node: degrees[node] for nodes in paths.values() for node in nodes}
    east = _DEGREE * math.cos(math.radians(next((north for _, north in degrees.values()), 0)))
    points = {node: (east * x, _DEGREE * y) for node, (x, y) in degrees.items()}
    return Extract(roads, paths, points, signals, country, frozenset(sides))


def _degrees(node: Element, path: Path) -> Point:
    east, north = node.get("lon", ""), node.get("lat", "")
    try:
        if abs(float(east)) <= 180 and abs(float(north)) <= 90:
            return float(east), float(north)
    except ValueError:
        pass
    raise InputError(
        f"{path}: line {node.sourceline}: node {node.get('id')} has lat={north[:20]!r} and lon={east[:20]!r}; give "
        "degrees such as 52.5"
    )


def _countries(tags: Tags) -> set[str]:
    codes = {tags[key].upper() for key in _COUNTRY_KEYS if len(tags.get(key, "")) == 2}
    zoned = ("maxspeed", "ISO3166-2", *ZONE_KEYS)
    codes |= {code[1] for key in zoned if (code := re.match(r"([A-Z]{2})[:-]", tags.get(key, "")))}
    codes |= {code for key in tags for start, code in _NATIONAL_KEYS.items() if key.startswith(start)}
    return {"GB" if code == "UK" else code for code in codes}


def other_names(extract: Extract) -> dict[str, list[str]]:
    """Return each road's further names. A ramp has those of its motorway, as counts call it by them."""
    found = {way: [tags[key] for key in _NAME_KEYS if key in tags] for way, tags in extract.roads.items()}
    ramps, motorways = nx.Graph(), dict[str, tuple[str, ...]]()
    for way, tags in extract.roads.items():
        if tags["highway"] == "motorway_link":
            nx.add_path(ramps, extract.paths[way], way=way)
            found[way] += [tags["destination:ref"]] if "destination:ref" in tags else []
        elif tags["highway"] == "motorway":
            motorways |= dict.fromkeys(extract.paths[way], (*found[way], *filter(None, [tags.get("name")])))
    for nodes in nx.connected_components(ramps):
        names = sorted({name for node in nodes for name in motorways.get(node, ())})
        for way in {way for _, _, way in ramps.edges(nodes, data="way")}:
            found[way] += names
    return found


def directions_of(tags: Tags) -> tuple[str, ...]:
    """Return those in which cars may drive along a way: "forward", "backward" or both."""
    is_implied = tags["highway"].startswith("motorway") or tags.get("junction") in ("roundabout", "circular")
    one_way = tags.get("oneway", "yes" if is_implied else "no")
    if one_way in ("-1", "reverse"):
        return ("backward",)
    return ("forward",) if one_way in ("yes", "true", "1") else ("forward", "backward")
