"""A UTDF file as a network and the plan in force. Each NEMA phase is a signal group."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import networkx as nx

from designer.files.formats import validated
from designer.layout.spreading import spread_afresh, with_links_to_lanes
from designer.model.base import LONGEST_CYCLE
from designer.model.control.controller import Controller
from designer.model.errors import InputError
from designer.model.ground.shape import LaneConnection, Shape
from designer.model.ground.streams import Streams
from designer.model.junction import SHORTEST_YELLOW, Junction
from designer.model.network import Network
from designer.model.parts import JunctionParts
from designer.model.plan import Plan, Timing
from designer.model.traffic import CAR_SPACING, HCM_GAPS
from designer.safety.plans import check_timing
from exporters.common.imported import Imported
from exporters.common.tables import Sheet
from exporters.utdf.assumed import assumptions
from exporters.utdf.lanes import LaneGroup, lane_groups, lanes_of
from exporters.utdf.records import Utdf
from exporters.utdf.roads import Roads, RoadsWithoutMap
from exporters.utdf.timeplan import NoTimingError, Timeplan

_SIGNALISED, _BEND = 0, 2
_STEEPEST, _WIDEST = 30, 200  # percent, and metres
_ASSUMED = (
    "flows are the volumes times their growth, over the peak-hour factor",
    "each phase is a signal group; phases of one ring, or across a barrier, conflict, by the yellow and all-red",
    "a phase's minimum green covers its MinSplit, and its walk and flashing don't walk; crossings are not simulated",
    "the plan is the splits, as fixed time; the traffic model does not follow recalls and passage times, but SUMO does",
    "a permitted turn's flow follows from the gaps under each plan, so SatFlowPerm is not read; detectors are dropped",
)
_NO_MAP = (
    "the file has no [Nodes] and [Links], so its signals are separate junctions, with their legs at the compass "
    "points; lengths are taken as {}"
)


def read_utdf(sheet: Sheet, path: Path, *, left_hand: bool = False) -> Imported:
    """The network of a UTDF file, with today's timings. A signal whose lights cannot be right is left out."""
    utdf, faulty = Utdf(sheet, left_hand=left_hand), dict[str, str]()
    while True:
        try:
            return _Reader(utdf, path, faulty).read()
        except _FaultySignalsError as error:
            faulty |= error.reasons


class _FaultySignalsError(Exception):
    """Some signals have lights that cannot be right. The roads between the others must be read again without them."""

    def __init__(self, reasons: dict[str, str]) -> None:
        self.reasons = reasons


def leg_name(node: str, neighbour: str, is_joint: bool) -> str:
    return (f"{node} " if is_joint else "") + f"to {neighbour}"


class _Reader:
    def __init__(self, utdf: Utdf, path: Path, faulty: Mapping[str, str]) -> None:
        self.utdf, self.path, self.skipped, self.notes = utdf, path, dict[str, str](), list(_ASSUMED)
        self.timeplans: dict[str, Timeplan] = {}
        for name in utdf.plans.nodes:
            try:
                if name in faulty:
                    raise NoTimingError(faulty[name])
                if (cycle := utdf.plans.number("Cycle Length", name) or 0) > LONGEST_CYCLE:
                    raise NoTimingError(f"its cycle of {cycle:g} s is longer than the limit of {LONGEST_CYCLE} s")
                if not utdf.has_map and len(utdf.controlled(name)) > 1:
                    raise NoTimingError("it controls several nodes, and the file does not say where they lie")
                self.timeplans[name] = Timeplan(utdf, name)
            except NoTimingError as reason:
                self.skipped[name] = str(reason)
        self.owner = {node: name for name in self.timeplans for node in utdf.controlled(name)}
        for node in utdf.nodes.nodes:
            if utdf.nodes.whole("", node, "TYPE", 9) == _SIGNALISED and node not in self.owner:
                self.skipped.setdefault(node, "it is signalised, but has no timing plan")
        if not self.timeplans:
            why = "; ".join(f"node {node}: {reason}" for node, reason in list(self.skipped.items())[:3])
            raise InputError(f"{path}: the file has no signal that can be read ({why or 'none is timed'})")
        self.roads = (Roads if utdf.has_map else RoadsWithoutMap)(utdf, self.owner)
        if not utdf.has_map:
            self.notes.append(_NO_MAP.format("feet" if utdf.metres < 1 else "metres"))
        self.arriving: dict[tuple[str, str], dict[str, Any]] = defaultdict(dict)  # queues, by the link that they end
        self.leaving = defaultdict[tuple[str, str], list[dict[str, Any]]](list)  # movements, by the link they enter
        self._approaches: dict[str, dict[str, list[LaneGroup]]] = {}  # by node, then by origin

    def read(self) -> Imported:
        data = {name: self._junction(name, timeplan) for name, timeplan in self.timeplans.items()}
        if faulty := {name: fault for name, keys in data.items() if (fault := self._fault_of(name, keys))}:
            raise _FaultySignalsError(faulty)
        corridors = self._join(data)
        timings = {name: timeplan.timing for name, timeplan in self.timeplans.items()}
        junctions = {name: self._giving_way(name, junction, timings[name]) for name, junction in data.items()}
        whole = {"name": self.path.stem, "corridors": corridors, "junctions": junctions}
        network = validated(Network, whole | ({"units": "us"} if self.utdf.metres < 1 else {}), self.path)
        # Only now is it known which turns give way, and so which lanes through traffic avoids.
        network = with_links_to_lanes(spread_afresh(network, {n: own.legs for n, own in junctions.items()}), network)
        if not self.utdf.left_hand:
            self.notes.append("UTDF does not say on which side traffic keeps, so it keeps right; else give --left-hand")
        self.notes += assumptions(self.utdf, self.timeplans)
        for name, timeplan in self.timeplans.items():
            self.notes += [f"signal {name}: {note}" for note in dict.fromkeys(timeplan.notes)]
        if passed := sorted(node for node in self.roads.passed if self.utdf.nodes.whole("", node, "TYPE", 9) != _BEND):
            self.notes.append(f"traffic runs straight through nodes {', '.join(passed)}; their side roads are dropped")
        self.notes += self.utdf.left_out()
        return Imported(network, (Plan(junctions=timings),), self.skipped, tuple(self.notes), source=self.path)

    def _fault_of(self, name: str, keys: dict[str, Any]) -> str | None:
        """What no controller in a street can show: a phase without a yellow, or one for streams that cross."""
        junction = validated(JunctionParts, keys, Path(f"{self.path}: signal {name}"))
        streams = Streams(junction)
        for phase, group in junction.groups.items():
            if streams.are_placed(phase) and group.yellow < SHORTEST_YELLOW:
                return f"phase {phase} has a Yellow of {group.yellow:g} s, in which no driver can stop"
            if meeting := streams.unruled(phase, phase):
                columns = (
                    stream.place.movement.id.rpartition(" ")[0]
                    for stream in meeting
                    if isinstance(stream.place, LaneConnection)
                )
                return f"{' and '.join(columns)} cross, but both go in phase {phase}; check their phases in Synchro"
        return None

    def _leg(self, node: str, neighbour: str) -> str:
        return leg_name(node, neighbour, len(self.utdf.controlled(self.owner[node])) > 1)

    def _junction(self, name: str, timeplan: Timeplan) -> dict[str, Any]:
        utdf, nodes, queues, lost = self.utdf, self.utdf.controlled(name), {}, dict[int, float]()
        legs: dict[str, dict[str, Any]] = {}
        for node in nodes:
            prefix, neighbours = (f"{node} " if len(nodes) > 1 else ""), []
            for direction, origin in utdf.approaches(node):
                groups, link = lane_groups(utdf, node, direction), self.roads.links[origin, node]
                lost |= {phase: group.lost_more for group in groups if group.lanes for phase in group.protected}
                for number, (host, lane) in enumerate(lanes_of(groups, timeplan), 1):
                    for movement in lane["movements"]:
                        neighbours += [origin, movement["to"]]
                        self.leaving[node, movement["to"]].append(movement)
                        movement |= {"id": f"{prefix}{movement['id']} {number}", "to": self._leg(node, movement["to"])}
                    queue: dict[str, Any] = {"leg": self._leg(node, origin)} | lane
                    queue |= {"storage": round(max((host.bay or link.distance) / CAR_SPACING, 1), 1)}
                    key = f"{prefix}{direction} {number}"
                    queues[key] = self.arriving[origin, node][key] = queue
            for other in dict.fromkeys(neighbours):
                road = self.roads.links.get((other, node)) or self.roads.links.get((node, other))
                leg: dict[str, Any] = {"bearing": round(self.roads.bearing(node, other))}
                leg |= {"at": utdf.position(node)} if prefix else {}
                if road:  # a short stub would keep traffic out of a simulation
                    leg |= {
                        "name": road.name,
                        "length": round(min(max(road.distance, 150), 600)),
                    }
                    leg |= {"speed": round(road.speed)} if road.speed else {}
                legs[self._leg(node, other)] = leg | self._ground(node, other)
        streets = " / ".join(dict.fromkeys(leg["name"] for leg in legs.values() if leg.get("name")))
        return (
            {
                "name": streets,
                "position": utdf.position(nodes[0]) if utdf.has_map else None,
                "legs": legs,
                "queues": queues,
            }
            | ({"left_hand": True} if utdf.left_hand else {})
            | timeplan.junction_keys(lost)
        )

    def _ground(self, node: str, neighbour: str) -> dict[str, float]:
        """A leg's grade and its width from kerb to kerb, as far as the file has them."""
        utdf, found = self.utdf, dict[str, float]()
        if node not in self._approaches:
            self._approaches[node] = {origin: lane_groups(utdf, node, own) for own, origin in utdf.approaches(node)}
        approaches = self._approaches[node]
        direction = next((direction for direction, origin in utdf.approaches(node) if origin == neighbour), "")
        if (grade := utdf.links.number("Grade", node, direction, -_STEEPEST)) is not None:
            found["grade"] = min(grade, _STEEPEST)

        def width(group: LaneGroup) -> float:
            return utdf.lanes.number("Width", node, group.column) or utdf.network.number("DefWidth", "") or 0

        own = approaches.get(neighbour, [])
        entering = [group for groups in approaches.values() for group in groups if group.destination == neighbour]
        exits = max((max(group.lanes, 1) * width(group) for group in entering), default=0)
        # Synchro counts the lanes for turns across the oncoming traffic as part of the median.
        lefts = sum(group.lanes * width(group) for group in own if group.turn != "through" and not group.is_near_turn)
        others = sum(group.lanes * width(group) for group in own) - lefts
        if lanes := exits + lefts + others:
            median = max((utdf.links.number("Median", node, direction) or 0) - lefts, 0) if exits else 0
            found["width"] = min(max(round((lanes + median) * utdf.metres, 1), 1), _WIDEST)
        return found

    def _join(self, junctions: dict[str, Any]) -> dict[str, Any]:
        """Links each movement to the lanes ahead, in proportion to their flows. Returns a corridor for each street."""
        streets: dict[str, nx.Graph] = defaultdict(nx.Graph)
        spellings: dict[str, str] = {}
        for (node, first), movements in self.leaving.items():
            road = self.roads.to_signal(node, first)
            if road is None or not (lanes := self.arriving.get((road.origin, road.node))):
                continue
            own, target = self.owner[node], self.owner[road.node]
            junctions[own]["legs"][self._leg(node, first)]["to"] = (target, self._leg(road.node, road.origin))
            flows = {key: sum(movement["flow"] for movement in queue["movements"]) for key, queue in lanes.items()}
            total = max(sum(flows.values()), sum(movement["flow"] for movement in movements), 1e-9)
            drive = {
                "junction": target,
                "time": round(min(max(road.time, 0.1), 3600), 1),
                "distance": round(road.distance),
            }
            links = [
                drive | {"queue": key, "share": share}
                for key, flow in flows.items()
                if (share := int(1e4 * flow / total) / 1e4)
            ]
            for movement in movements:
                movement["onward"] = links
            for queue in lanes.values():
                if queue["storage"] == round(
                    max(self.roads.links[road.origin, road.node].distance / CAR_SPACING, 1), 1
                ):
                    queue["storage"] = round(max(road.distance / CAR_SPACING, 1), 1)
            if own != target:
                streets[spellings.setdefault(road.name.lower(), road.name or "street")].add_edge(own, target)
        paths = {street: _longest_path(graph) for street, graph in streets.items()}
        return {
            street: {"junctions": paths[street]} for street in sorted(paths, key=lambda street: -len(paths[street]))
        }

    def _giving_way(self, name: str, data: dict[str, Any], timing: Timing) -> Junction:
        """A permitted turn gives way to all that it meets, that can run beside it, and that ranks above it."""
        timeplan, place = self.timeplans[name], Path(f"{self.path}: signal {name}")
        shape, pairs = Shape(validated(Junction, data, place)), dict[tuple[str, str], dict[str, Any]]()
        movements = {m["id"]: m for queue in data["queues"].values() for m in queue["movements"]}
        stated = {"critical_gap": "criticalgap", "follow_up": "followuptime"}
        gaps = HCM_GAPS | {key: own for key, record in stated.items() if (own := self.utdf.network.number(record, ""))}
        for way in shape.ways:
            if way.movement.gives_way_to is None:
                foes = list(_priority_foes(shape, timeplan.controller, way))
                movements[way.movement.id]["gives_way_to"] = [foe.movement.id for foe, _ in foes]
                movements[way.movement.id] |= gaps if foes else {}
                pairs |= {(a, b): {"group": a, "gives_way_to": b} for _, beside in foes for a, b in beside if a != b}
        junction = validated(Junction, data | {"permitted": list(pairs.values())}, place)
        traps = {v.groups: v.found for v in check_timing(junction, timing) if v.rule == "yellow trap"}
        if not traps:
            return junction
        for (minor, major), seconds in traps.items():
            pairs[minor, major] |= {"yellow_trap": True, "longest_trap": seconds}
            timeplan.notes.append(
                f"phase {minor} ends {seconds:g} s before phase {major}, which its turns give way to; that yellow trap "
                "may not grow, and today's order is kept"
            )
        rings = timeplan.pattern.sequence.values()
        orders = [{"kind": "order", "groups": list(map(str, ring))} for ring in rings if len(ring) > 2]
        return validated(Junction, data | {"permitted": list(pairs.values()), "rules": orders}, place)


def _priority_foes(
    shape: Shape, controller: Controller, turn: LaneConnection
) -> Iterator[tuple[LaneConnection, list[tuple[str, str]]]]:
    """Each connection that a turn gives way to, with the pairs of their phases that can run together."""
    for other in shape.ways:
        is_above = other.movement.gives_way_to is not None or shape.rank(other) < shape.rank(turn)
        pairs = itertools.product(turn.movement.groups, other.movement.groups)
        beside = [(a, b) for a, b in pairs if int(b) not in controller.conflicting(int(a))]
        if is_above and other.leg != turn.leg and (beside or not turn.movement.groups) and shape.meet(turn, other):
            yield other, beside


def _longest_path(graph: nx.Graph) -> list[str]:
    """From the signal farthest from the first of the largest part, to the one farthest from that."""
    path = [next(iter(graph.subgraph(max(nx.connected_components(graph), key=len))))]
    for _ in range(2):
        path = max(nx.single_source_shortest_path(graph, path[-1]).values(), key=len)
    return path
