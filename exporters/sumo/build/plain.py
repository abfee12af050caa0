"""A network with geometry as the plain files from which netconvert builds a net."""

import math
from collections.abc import Iterator

from lxml import etree

from designer.display.wiring import Wiring, sumo_id, wired_heads
from designer.model.errors import InputError
from designer.model.ground.cross_section import Strip
from designer.model.ground.places import Approach, coded_heading
from designer.model.ground.shape import Crossing, LaneConnection
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.paths import shape_text
from designer.model.plan import Plan
from designer.model.signals import Head
from exporters.common.safe_xml import Element, to_text, xml_safe
from exporters.sumo.build.detector_links import detector_links
from exporters.sumo.build.vehicles import GENERAL, Access, access_of, arrival_access, exit_access, lane_pairs, opened
from exporters.sumo.read.net import DIRECTION, STORAGE
from exporters.sumo.write.static import static_logic

_SPACING = 7.5  # metres that a standing car takes
_SHORTEST_BAY = 30
_LONGEST_BAY = 0.6  # of a link
_BENT = 1.03  # times the straight line between two junctions
_LEGS_APART = 2000  # metres between junctions that have no position

Point = tuple[float, float]


def rewired(network: Network) -> Network:
    """The network with the heads and lanes of the net that is built from it."""
    junctions = {}
    for name, junction in network.junctions.items():
        if junction.groups or junction.legs:
            legs = {
                key: leg.model_copy(update={"arrival_ids": (), "exit_ids": ()}) for key, leg in junction.legs.items()
            }
            bare = junction.model_copy(update={"legs": legs})
            heads = _with_turns_on_red(name, bare, wired_heads(name, bare))
            if junction.groups and not heads:
                raise InputError(
                    f"signal {name} has no geometry; give it legs, each queue its leg, and each movement its exit leg "
                    "under to"
                )
            junction = bare.model_copy(update={"heads": heads})
        junctions[name] = junction
    return network.model_copy(update={"junctions": junctions})


def _with_turns_on_red(name: str, junction: Junction, heads: tuple[Head, ...]) -> tuple[Head, ...]:
    """Only a net that is built for them lets such turns give way to all others."""
    on_red = {k for k, way in enumerate(Wiring(name, junction).ways) if way.movement.turns_on_red}
    return tuple(h.model_copy(update={"at_rest": "stop-then-go"}) if k in on_red else h for k, h in enumerate(heads))


class PlainNet:
    """Each leg is an edge out and an edge in. Between two junctions, both change their lanes at a node in between."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.plan = network, plan
        self.wirings = {name: Wiring(name, junction) for name, junction in network.junctions.items() if junction.legs}
        if len({wiring.junction.left_hand for wiring in self.wirings.values()}) > 1:
            raise InputError("some junctions have left-hand traffic and some have not; set left_hand at the top")
        self.nodes, self.edges, self.links = (etree.Element(tag) for tag in ("nodes", "edges", "connections"))
        self.lights = etree.Element("tlLogics")
        self.lights.extend(static_logic(network.junctions[s], s, t, "0") for s, t in plan.junctions.items())
        for name, wiring in self.wirings.items():
            self._add_junction(name, wiring)

    def add_detector_links(self, controllers: Element) -> None:
        """Add the closed connections by which every lane calls its phase of these NEMA programs."""
        wirings = {sumo_id(name): wiring for name, wiring in self.wirings.items()}
        for logic in controllers:
            wiring = wirings[signal := logic.attrib["id"]]
            for link, place in detector_links(
                logic, {wiring.link(way): k for k, way in enumerate(wiring.ways)}
            ).items():
                etree.SubElement(self.links, "connection", link_attributes(link), disallow="all")
                etree.SubElement(self.lights, "connection", link_attributes(link), tl=signal, linkIndex=str(place))

    def texts(self) -> dict[str, str]:
        """By the option of netconvert that reads each."""
        parts = {"node-files": self.nodes, "edge-files": self.edges, "connection-files": self.links}
        return {option: to_text(root) for option, root in (parts | {"tllogic-files": self.lights}).items()}

    def centre(self, name: str, leg: str) -> tuple[str, Point]:
        """The id and the position of the node at which a leg ends."""
        junction = self.network.junctions[name]
        position = junction.position or (_LEGS_APART * list(self.wirings).index(name), 0)
        places = list(dict.fromkeys(each.at for each in junction.legs.values()))
        at = junction.legs[leg].at
        return sumo_id(name + (f".{places.index(at) + 1}" if len(places) > 1 else "")), at or position

    def neighbour(self, name: str, leg: str) -> tuple[str, str] | None:
        """The junction and leg at the far end, if both lie where the file says."""
        junctions = self.network.junctions
        ends = [(j, k) for j in self.wirings for k, other in junctions[j].legs.items() if other.to == (name, leg)]
        far = junctions[name].legs[leg].to or next(iter(ends), None)
        if far and None in (junctions[name].position, junctions[far[0]].position):
            raise InputError(f"junctions {name} and {far[0]} are joined by a leg, so both need a position")
        return far

    def _add_junction(self, name: str, wiring: Wiring) -> None:
        junction, shape = wiring.junction, wiring.shape
        for node, (x, y) in dict(self.centre(name, leg) for leg in junction.legs).items():
            is_lit = any(self.centre(name, way.leg)[0] == node for way in wiring.ways)
            lights = "traffic_light" + "_right_on_red" * any(head.at_rest == "stop-then-go" for head in junction.heads)
            kind = {"type": lights, "tl": sumo_id(name)} if is_lit else {"type": "priority"}
            etree.SubElement(self.nodes, "node", kind, id=node, x=f"{x:.2f}", y=f"{y:.2f}")
        for leg in junction.legs:
            self._add_leg(name, wiring, leg)
        for way in shape.ways:
            link = etree.SubElement(self.links, "connection", _link(wiring, way) | _kept_to_its_mode(wiring, way))
            if way.movement.group is None and junction.groups:
                link.set("uncontrolled", "true")
            elif way.movement.group is not None:
                lit = {"tl": sumo_id(name), "linkIndex": str(wiring.ways.index(way))}
                etree.SubElement(self.lights, "connection", _link(wiring, way) | lit)
        for k, crossing in enumerate(wiring.crossings, len(wiring.ways)):
            edges = " ".join(self._crossed_edges(wiring, crossing))
            node = self.centre(name, crossing.leg)[0]
            etree.SubElement(self.links, "crossing", node=node, edges=edges, linkIndex=str(k))

    def _crossed_edges(self, wiring: Wiring, crossing: Crossing) -> Iterator[str]:
        if wiring.shape.lanes[crossing.leg] and crossing.half != "exit":
            yield wiring.edge(crossing.leg, "in")
        if wiring.shape.exits[crossing.leg] and crossing.half != "approach":
            yield wiring.edge(crossing.leg, "out")

    def _add_leg(self, name: str, wiring: Wiring, key: str) -> None:
        leg, (node, (x, y)), far = wiring.junction.legs[key], self.centre(name, key), self.neighbour(name, key)
        arrivals, exits, angle = len(wiring.shape.lanes[key]), wiring.shape.exits[key], math.radians(leg.bearing)
        end: Point = (x + leg.length * math.sin(angle), y + leg.length * math.cos(angle))
        start, out_end, out_point, fed = end, wiring.edge(key, "end"), end, 0
        section = wiring.shape.sections[key]
        if far:
            other, end = self.wirings[far[0]], self.centre(*far)[1]
            fed = other.shape.exits[far[1]]
            share = self._bay_share(wiring, key, math.dist((x, y), end))
            start = (x + (end[0] - x) * share, y + (end[1] - y) * share)
            out_end, share = other.edge(far[1], "end"), self._bay_share(other, far[1], math.dist((x, y), end))
            out_point = (end[0] + (x - end[0]) * share, end[1] + (y - end[1]) * share)
        if arrivals or not far or fed:
            etree.SubElement(self.nodes, "node", id=wiring.edge(key, "end"), x=f"{start[0]:.2f}", y=f"{start[1]:.2f}")
        if arrivals:
            lanes = arrival_access(wiring.junction, wiring.shape, key)
            edge = self._add_edge(wiring, key, "in", (wiring.edge(key, "end"), node), lanes)
            _set_widths(edge, wiring, key, section.arrivals, (start, (x, y)))
            _state_names_and_storage(edge, wiring, key)
            if far and fed:
                self._join_lanes(self.wirings[far[0]], far[1], wiring, key)
        if exits:
            edge = self._add_edge(wiring, key, "out", (node, out_end), exit_access(wiring.junction, wiring.shape, key))
            _set_widths(edge, wiring, key, section.exits, ((x, y), out_point))
            if far and (length := self._bent_length(wiring, key, far, math.dist((x, y), end))):
                edge.set("length", f"{length:.2f}")

    def _bent_length(self, wiring: Wiring, leg: str, far: tuple[str, str], straight: float) -> float | None:
        """Return the length of an edge out, where the road is longer than it is drawn. Offsets depend on that."""
        onward = (link for way in wiring.shape.ways if way.to == leg for link in way.movement.onward)
        metres = max((link.distance or 0 for link in onward if link.junction == far[0]), default=0)
        if metres < _BENT * straight:
            return None
        share = self._bay_share(self.wirings[far[0]], far[1], straight)
        return max(metres - share * straight - wiring.shape.stop_line(leg), _SPACING)

    def _join_lanes(self, before: Wiring, exit_leg: str, after: Wiring, arrival_leg: str) -> None:
        """Connect a link's two edges by hand where some lanes are reserved, as netconvert may cut a mode off there."""
        exits = exit_access(before.junction, before.shape, exit_leg)
        arrivals = arrival_access(after.junction, after.shape, arrival_leg)
        if any(lane != GENERAL for lane in (*exits, *arrivals)):
            edges = {"from": before.edge(exit_leg, "out"), "to": after.edge(arrival_leg, "in")}
            for start, end in lane_pairs(exits, arrivals):
                lanes = {"fromLane": str(start + before.footways), "toLane": str(end + after.footways)}
                etree.SubElement(self.links, "connection", edges | lanes)

    def _bay_share(self, wiring: Wiring, leg: str, distance: float) -> float:
        """How much of a link has the lanes of its stop line: the longest turning bay, or else most of it."""
        stored = [wiring.junction.queues[queue].storage for queue in wiring.shape.lanes[leg]]
        bays = [
            _SPACING * n + wiring.shape.stop_line(leg) for n in stored if n and n < max(s or math.inf for s in stored)
        ]
        return min(max(*bays, _SHORTEST_BAY) / max(distance, 1) if bays else 1, _LONGEST_BAY)

    def _add_edge(self, wiring: Wiring, leg: str, part: str, nodes: tuple[str, str], lanes: list[Access]) -> Element:
        # In a priority junction, the legs whose traffic gives way are the minor roads.
        ways = [way for way in wiring.shape.ways if way.leg == leg]
        is_minor = bool(ways) and all(way.movement.gives_way_to for way in ways)
        edge = etree.SubElement(self.edges, "edge", {"id": wiring.edge(leg, part), "from": nodes[0], "to": nodes[1]})
        edge.attrib.update({"numLanes": str(len(lanes) + wiring.footways), "priority": "1" if is_minor else "2"})
        edge.attrib.update({"speed": f"{wiring.junction.legs[leg].speed / 3.6:.2f}"} | GENERAL.attributes)
        if street := wiring.junction.legs[leg].name:
            edge.set("name", xml_safe(street))
        if wiring.footways:
            etree.SubElement(edge, "lane", index="0", allow="pedestrian", width="2")
        for index, access in enumerate(lanes, wiring.footways):
            if access != GENERAL:
                etree.SubElement(edge, "lane", {"index": str(index)} | access.attributes)
        return edge


def _set_widths(edge: Element, wiring: Wiring, leg: str, strips: list[Strip], ends: tuple[Point, Point]) -> None:
    """Give an edge's cycle lane its width, with any verge, and move the edge aside for half of an island."""
    for k, strip in enumerate(strips):
        lane = edge.find(f"lane[@index='{k + wiring.footways}']")
        if lane is not None and strip.width != wiring.shape.width:
            lane.set("width", f"{strip.width + strip.verge:.2f}")
    if island := wiring.shape.sections[leg].island:
        (x, y), (to_x, to_y) = ends
        aside = wiring.shape.side * island / 2 / math.dist(*ends)
        edge.set("shape", shape_text([(a + aside * (to_y - y), b - aside * (to_x - x)) for a, b in ends]))


def _state_names_and_storage(edge: Element, wiring: Wiring, leg: str) -> None:
    """Note an approach's direction and its lanes' storage as the network has them, for the tables of SUMO's runs."""
    queues = [wiring.junction.queues[name] for name in wiring.shape.lanes[leg]]
    for index, queue in enumerate(queues, wiring.footways):
        if queue.storage_metres:
            lane = edge.find(f"lane[@index='{index}']")
            lane = etree.SubElement(edge, "lane", index=str(index)) if lane is None else lane
            etree.SubElement(lane, "param", key=STORAGE, value=f"{queue.storage_metres:.3f}")
    if (heading := coded_heading(queues[0])) is not None:
        edge.insert(0, etree.Element("param", key=DIRECTION, value=Approach("", heading).code))


def link_attributes(link: tuple[str, str]) -> dict[str, str]:
    """A connection between two lanes, as netconvert names it."""
    (edge, _, lane), (to, _, to_lane) = (name.rpartition("_") for name in link)
    return {"from": edge, "to": to, "fromLane": lane, "toLane": to_lane}


def _kept_to_its_mode(wiring: Wiring, way: LaneConnection) -> dict[str, str]:
    """Where modes share a lane and a turn but not a signal, each may take only its own connection."""
    beside = [other for other in wiring.shape.ways if (other.queue, other.to) == (way.queue, way.to)]
    if len(beside) == 1 or len({other.to_lane for other in beside}) < len(beside):
        return {}
    return opened([access_of(wiring.junction, [other]) for other in beside])[beside.index(way)].attributes


def _link(wiring: Wiring, way: LaneConnection) -> dict[str, str]:
    return link_attributes(wiring.link(way))
