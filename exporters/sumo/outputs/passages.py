"""Detectors at stop lines, and who crossed them when."""

from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from exporters.common.safe_xml import Element, one_line_elements
from exporters.sumo.read.net import Connection

_FILE = "passages.xml"


class Passage(NamedTuple):
    """A vehicle's front crossing the end of a lane; `cleared` is when it left a waiting place beyond."""

    time: float
    lane: str
    speed: float
    length: float
    cleared: float | None = None


def loops(connections: Sequence[Connection], has_internal_lanes: bool) -> Element:
    """An additional file with a detector at each stop line of these connections, and behind each waiting place."""
    places = {c.lane: "-0.1" for c in connections if c.mode != "pedestrian"}
    if has_internal_lanes:
        places |= dict.fromkeys(sorted(c.beyond_waiting for c in connections if c.beyond_waiting), "0.1")
    root = etree.Element("additional")
    for lane, position in places.items():
        place = {"id": f"intergreen.{lane}", "lane": lane, "friendlyPos": "true", "pos": position}
        etree.SubElement(root, "instantInductionLoop", place, file=_FILE)
    return root


def read_passages(folder: Path, step: float) -> dict[str, list[Passage]]:
    """Each vehicle's passages in a run."""
    passages: dict[str, list[Passage]] = defaultdict(list)
    for event in one_line_elements(folder / _FILE, b' state="enter"') if (folder / _FILE).exists() else ():
        at = event.attrib
        moment = float(at["time"]) + step  # SUMO dates a step's moves before the lights that rule them
        lane = at["id"].removeprefix("intergreen.")
        passages[at["vehID"]].append(Passage(moment, lane, float(at["speed"]), float(at["length"])))
    return dict(passages)


def along(route: tuple[str, ...], passages: list[Passage]) -> dict[int, Passage]:
    """Passages by their place in the route; after a lane change over the detectors, the last lane counts."""
    matched: dict[int, Passage] = {}
    position = 0
    for passage in sorted(passages, key=attrgetter("time")):
        edge = passage.lane.rpartition("_")[0]
        if edge.startswith(":") and position in matched:
            matched[position] = matched[position]._replace(cleared=passage.time)
        elif edge in route[position:]:
            position = route.index(edge, position)
            matched[position] = passage
    return matched
