"""One controller of a UTDF file as a junction. Each NEMA phase is a signal group."""

import itertools
from collections.abc import Iterator
from typing import Any

from designer.model.control.controller import Controller
from designer.model.ground.shape import LaneConnection, Shape
from designer.model.ground.streams import Meeting, Streams, is_merge
from designer.model.junction import SHORTEST_YELLOW, Junction
from designer.model.parts import JunctionParts
from designer.model.traffic import CAR_SPACING, HCM_GAPS
from designer.safety.plans import check_timing
from exporters.utdf.lanes import LaneGroup, lane_groups, lanes_of
from exporters.utdf.roads import Roads
from exporters.utdf.timeplan import NoTimingError, Timeplan, built

_STEEPEST, _WIDEST = 30, 200  # percent, and metres
_LONGEST_GAP = 30


def storage_of(metres: float) -> float:
    """Return the number of cars that fit in a lane."""
    return round(max(metres / CAR_SPACING, 1), 1)


class Signal:
    """A controller's `junction`, as yet without links to others. `legs` names each by its node and its neighbour.

    Raises InputError or NoTimingError if the records cannot be read, or give lights that no street can have.
    """

    def __init__(self, timeplan: Timeplan, roads: Roads) -> None:
        self.timeplan, self._utdf, self._roads = timeplan, timeplan.utdf, roads
        self.nodes, self.legs = self._utdf.controlled(timeplan.name), dict[tuple[str, str], str]()
        self._approaches = {
            (node, origin): (direction, lane_groups(self._utdf, node, direction))
            for node in self.nodes
            for direction, origin in self._utdf.approaches(node)
        }
        keys = self._keys()
        self._check_phases(built(JunctionParts, keys))
        self.junction, self._stated = self._with_giving_way(keys), keys

    def unsafe_timing(self) -> str | None:
        """Say why today's timing fails the safety check, if it does."""
        if not (faults := check_timing(self.junction, self.timeplan.timing)):
            return None
        if faults[0].rule not in ("conflict", "intergreen"):
            return f"its Start and End times are not safe: {faults[0].message}"
        first, second = faults[0].groups
        if int(second) in self.timeplan.controller.concurrent(int(first)):
            meeting = Streams(built(JunctionParts, self._stated)).unruled(first, second)
            who = _described(meeting) if meeting else "their paths conflict"
            return f"{who}, but BRP lets their phases {first} and {second} run together; check Phase1 and PermPhase1"
        return f"its splits, Start and End times do not fit its rings: {faults[0].message}"

    def _leg(self, node: str, neighbour: str) -> str:
        return self.legs.setdefault((node, neighbour), f"{self._prefix(node)}to {neighbour}")

    def _prefix(self, node: str) -> str:
        return f"{node} " if len(self.nodes) > 1 else ""

    def _keys(self) -> dict[str, Any]:
        utdf, queues, lost = self._utdf, {}, dict[int, float]()
        for (node, origin), (direction, groups) in self._approaches.items():
            link, prefix = self._roads.link(origin, node), self._prefix(node)
            lost |= {phase: group.lost_more for group in groups if group.lanes for phase in group.protected}
            for number, (bay, lane) in enumerate(lanes_of(groups, self.timeplan), 1):
                queue = {"leg": self._leg(node, origin)} | lane
                for movement in lane["movements"]:
                    movement |= {"id": f"{prefix}{movement['id']} {number}", "to": self._leg(node, movement["to"])}
                storage = {"storage": storage_of(bay or link.distance)} if link else {}
                queues[f"{prefix}{direction} {number}"] = queue | storage
        if not queues:
            raise NoTimingError("it has a timing plan, but no Lanes on any link")
        legs = {name: self._leg_keys(node, neighbour) for (node, neighbour), name in self.legs.items()}
        streets = " / ".join({leg["name"].casefold(): leg["name"] for leg in legs.values() if leg.get("name")}.values())
        keys = {
            "name": streets or utdf.nodes.text("", self.nodes[0], "DESCRIPTION"),
            "position": utdf.position(self.nodes[0]) if utdf.has_map else None,
            "legs": legs,
            "queues": queues,
        }
        return keys | ({"left_hand": True} if utdf.left_hand else {}) | self.timeplan.junction_keys(lost)

    def _leg_keys(self, node: str, neighbour: str) -> dict[str, Any]:
        leg: dict[str, Any] = {"bearing": round(self._roads.bearing(node, neighbour))}
        leg |= {"at": self._utdf.position(node)} if len(self.nodes) > 1 else {}
        if road := self._roads.link(neighbour, node) or self._roads.link(node, neighbour):
            # A short stub would keep traffic out of a simulation.
            leg |= {"name": road.name, "length": round(min(max(road.distance, 150), 600))}
            leg |= {"speed": round(road.speed)} if road.speed else {}
        return leg | self._ground(node, neighbour)

    def _ground(self, node: str, neighbour: str) -> dict[str, float]:
        """Return a leg's grade and its width from kerb to kerb, as far as the file has them."""
        utdf, found = self._utdf, dict[str, float]()
        direction, arriving = self._approaches.get((node, neighbour), ("", []))
        if (grade := utdf.links.number("Grade", node, direction, -_STEEPEST)) is not None:
            found["grade"] = min(grade, _STEEPEST)

        def width(group: LaneGroup) -> float:
            return utdf.lanes.number("Width", node, group.column) or utdf.network.number("DefWidth", "") or 0

        at_node = (group for (end, _), (_, groups) in self._approaches.items() if end == node for group in groups)
        exits = max((max(g.lanes, 1) * width(g) for g in at_node if g.destination == neighbour), default=0)
        # Synchro counts the lanes for turns across the oncoming traffic as part of the median.
        lefts = sum(g.lanes * width(g) for g in arriving if g.turn != "through" and not g.is_near_turn)
        if lanes := exits + sum(group.lanes * width(group) for group in arriving):
            median = max((utdf.links.number("Median", node, direction) or 0) - lefts, 0) if exits else 0
            found["width"] = min(max(round((lanes + median) * utdf.metres, 1), 1), _WIDEST)
        return found

    def _check_phases(self, junction: JunctionParts) -> None:
        """Refuse what no controller in a street can show: a phase without a yellow, or one for streams that cross."""
        streams = Streams(junction)
        for phase, group in junction.groups.items():
            if streams.are_placed(phase) and group.yellow < SHORTEST_YELLOW:
                raise NoTimingError(
                    f"phase {phase} has a Yellow of {group.yellow:g} s, which is too short for a driver to stop"
                )
            if meeting := streams.unruled(phase, phase):
                raise NoTimingError(f"{_described(meeting)}, but both go in phase {phase}; check Phase1 and PermPhase1")

    def _with_giving_way(self, keys: dict[str, Any]) -> Junction:
        """A permitted turn gives way to all that it meets, that can run beside it, and that ranks above it."""
        timeplan, shape, pairs = self.timeplan, Shape(built(Junction, keys)), dict[tuple[str, str], dict[str, Any]]()
        movements = {m["id"]: m for queue in keys["queues"].values() for m in queue["movements"]}
        records, settings = {"critical_gap": "criticalgap", "follow_up": "followuptime"}, self._utdf.network
        stated = {key: settings.number(record, "", most=_LONGEST_GAP) for key, record in records.items()}
        gaps = HCM_GAPS | {key: seconds for key, seconds in stated.items() if seconds}
        for way in shape.ways:
            if way.movement.gives_way_to is not None and (oncoming := _oncoming_in_its_phase(shape, way)):
                timeplan.notes.append(
                    f"{_column(way)} is protected in a phase of {_column(oncoming)}, so it is read as permissive"
                )
            elif way.movement.gives_way_to is not None:
                continue
            foes = list(_priority_foes(shape, timeplan.controller, way))
            movements[way.movement.id]["gives_way_to"] = [foe.movement.id for foe, _ in foes]
            movements[way.movement.id] |= gaps if foes else {}
            pairs |= {(a, b): {"group": a, "gives_way_to": b} for _, beside in foes for a, b in beside if a != b}
        keys["permitted"] = list(pairs.values())
        junction = built(Junction, keys)
        traps = {v.groups: v.found for v in check_timing(junction, timeplan.timing) if v.rule == "yellow trap"}
        if not traps:
            return junction
        for (minor, major), seconds in traps.items():
            pairs[minor, major] |= {"yellow_trap": True, "longest_trap": seconds}
            timeplan.notes.append(
                f"phase {minor} ends {seconds:g} s before phase {major}, to which its permissive turns yield; this is "
                "a yellow trap, so new plans will not lengthen it, and keep the existing phase sequence"
            )
        rings = timeplan.pattern.sequence.values()
        orders = [{"kind": "order", "groups": list(map(str, ring))} for ring in rings if len(ring) > 2]
        return built(Junction, keys | {"rules": orders})


def _column(way: LaneConnection) -> str:
    return way.movement.id.rpartition(" ")[0]


def _oncoming_in_its_phase(shape: Shape, turn: LaneConnection) -> LaneConnection | None:
    """Return through traffic that a turn meets in one of its own phases. No arrow can protect it from that."""
    through = (way for way in shape.ways if way.turn == "through" != turn.turn and way.leg != turn.leg)
    shared = (way for way in through if set(way.movement.groups) & set(turn.movement.groups))
    return next((way for way in shared if shape.meet(turn, way)), None)


def _described(meeting: Meeting) -> str:
    """Return such as "NBT and EBT cross"."""
    columns = " and ".join(_column(stream.place) for stream in meeting if isinstance(stream.place, LaneConnection))
    return f"{columns} {'merge' if is_merge(*meeting) else 'cross'}"


def _priority_foes(
    shape: Shape, controller: Controller, turn: LaneConnection
) -> Iterator[tuple[LaneConnection, list[tuple[str, str]]]]:
    """Yield each connection that a turn gives way to, with the pairs of their phases that can run together."""
    for other in shape.ways:
        is_above = other.movement.gives_way_to is not None or shape.rank(other) < shape.rank(turn)
        pairs = itertools.product(turn.movement.groups, other.movement.groups)
        beside = [(a, b) for a, b in pairs if int(b) not in controller.conflicting(int(a))]
        if is_above and other.leg != turn.leg and (beside or not turn.movement.groups) and shape.meet(turn, other):
            yield other, beside
