"""A light at the end of a slip lane, where the road that it joins has none."""

from collections.abc import Collection, Iterator, Mapping

from exporters.common.safe_xml import Element
from exporters.counts.volumes import Stream
from exporters.sumo.read.road_graph import RoadGraph


def lit_slip_lanes(graph: RoadGraph, used: Collection[Stream], ends: Collection[str]) -> dict[str, str]:
    """Return the approach of each counted slip lane that ends at one of these nodes, by its last edge."""
    turnings = (own.turning for own in used if own.turning.start not in own.turning.path)
    return {edge: own.start for own in turnings for edge in own.path[1:-1] if graph.edges[edge].end in ends}


def add_slip_lights(root: Element, slips: Mapping[str, str]) -> None:
    """Give each slip lane a light of its approach's controller, which is green with that approach and gives way."""
    edges = {edge.get("id"): edge for edge in root.iter("edge")}
    links = [own for own in root.iter("connection") if own.get("via") and not own.attrib["from"].startswith(":")]
    logics = {logic.get("id"): logic for logic in root.iter("tlLogic")}
    for slip, approach in slips.items():
        node = edges[slip].get("to")
        beside = min(_links_from(links, approach), key=lambda own: own.get("dir") != "s")
        phases = list(logics[beside.get("tl")].iter("phase"))
        lights = {"tl": beside.attrib["tl"], "linkIndex": str(len(phases[0].attrib["state"])), "state": "o"}
        for phase in phases:
            state = phase.attrib["state"]
            phase.set("state", state + state[int(beside.attrib["linkIndex"])].lower())
        for link in (own for own in links if edges[own.get("from")].get("to") == node):
            link.attrib.update(lights if link.get("from") == slip else {"uncontrolled": "1"})
        next(own for own in root.iter("junction") if own.get("id") == node).set("type", "traffic_light")


def _links_from(links: list[Element], edge: str) -> Iterator[Element]:
    return (own for own in links if own.get("from") == edge and own.get("tl"))
