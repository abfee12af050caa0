"""A junction on the ground: which lane leads to which, and where they lie. Metres east and north of its centre."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from designer.model.geometry import Clearance, swing, turn_between
from designer.model.ground.cross_section import CrossSection, LaneUse, exit_use
from designer.model.parts import JunctionParts
from designer.model.traffic import Half, Movement, Turn

Points = NDArray[np.float64]

CROSSING_WIDTH = 3.5
FAR_TURN = 3  # the rank of a turn across the oncoming traffic
_CORNER = 5.0  # metres from where two kerbs would meet to where the junction ends
_STEPS = np.linspace(0, 1, 61)[:, None]


@dataclass(frozen=True)
class LaneConnection:
    """A movement from a lane to a lane, each counted from 0 at the kerb."""

    queue: str
    movement: Movement
    leg: str
    lane: int
    to: str
    to_lane: int
    turn: Turn


@dataclass(frozen=True)
class Crossing:
    """A movement across a leg, or one `half` of it; `rank` counts the crossings between it and the junction."""

    movement: Movement
    leg: str
    rank: int
    half: Half | None = None

    def is_passed_by(self, way: LaneConnection) -> bool:
        """Whether a way leads over it."""
        return (way.leg == self.leg and self.half != "exit") or (way.to == self.leg and self.half != "approach")


class Shape:
    def __init__(self, junction: JunctionParts) -> None:
        self.junction, self.width = junction, (junction.clearance or Clearance()).lane_width
        self.side = -1 if junction.left_hand else 1
        self.lanes: dict[str, list[str]] = {leg: [] for leg in junction.legs}
        self.crossings: list[Crossing] = []
        streams: dict[tuple[str, str], list[tuple[str, Movement]]] = defaultdict(list)
        for name, queue in junction.queues.items():
            if queue.leg is not None and any(movement.to for movement in queue.movements):
                self.lanes[queue.leg].append(name)
                for movement in queue.movements:
                    if movement.to is not None:
                        streams[queue.leg, movement.to].append((name, movement))
            elif queue.leg is not None:
                halves = (queue.crosses,) if queue.crosses else ("approach", "exit")
                rank = max(sum(c.leg == queue.leg and c.half in (None, own) for c in self.crossings) for own in halves)
                self.crossings += [Crossing(movement, queue.leg, rank, queue.crosses) for movement in queue.movements]
        by_exit: dict[tuple[str, str, LaneUse], list[tuple[str, Movement]]] = defaultdict(list)
        for (leg, to), users in streams.items():
            for user in users:
                by_exit[leg, to, self.exit_use(user[1])].append(user)
        needed: Counter[tuple[str, LaneUse]] = Counter()
        for (_, to, use), users in by_exit.items():
            needed[to, use] = max(needed[to, use], len(users), *(movement.to_lane or 0 for _, movement in users))
        self.sections = {leg: self._section(leg, needed) for leg in junction.legs}
        self.exits = {leg: len(section.exits) for leg, section in self.sections.items()}
        ways = [way for key, users in by_exit.items() for way in self._ways(*key, users)]
        order = {movement: k for k, movement in enumerate(junction.movements)}
        self.ways = sorted(ways, key=lambda way: order[way.movement.id])
        self.users: list[LaneConnection | Crossing] = [*self.ways, *self.crossings]

    def exit_use(self, movement: Movement) -> LaneUse:
        """The kind of lane by which a movement leaves."""
        return exit_use(self.junction.legs[movement.to or ""], self.junction.mode_of(movement))

    def _section(self, name: str, needed: Counter[tuple[str, LaneUse]]) -> CrossSection:
        """From the kerb, the exits are for cyclists, buses, all traffic and trams."""
        leg = self.junction.legs[name]
        counts: dict[LaneUse, int] = {
            "bus": leg.bus_exits or 0,
            "general": leg.exits or needed[name, "general"],
            "tram": leg.tram_exits or 0,
        }
        exits = [use for use, count in counts.items() for _ in range(count)]
        if leg.cycleway and (exits or needed[name, "cyclist"]):
            exits.insert(0, "cyclist")
        return CrossSection(leg, [self._arrival_use(lane) for lane in self.lanes[name]], exits, self.width)

    def _arrival_use(self, lane: str) -> LaneUse:
        modes = {self.junction.mode_of(movement) for movement in self.junction.queues[lane].movements}
        reserved: tuple[LaneUse, ...] = ("bus", "tram", "cyclist")
        return next((use for use in reserved if modes == {use}), "general")

    def _ways(self, leg: str, to: str, use: LaneUse, users: list[tuple[str, Movement]]) -> list[LaneConnection]:
        """Turns across the oncoming traffic keep to the inner exits, and all else to the kerb."""
        uses = [strip.use for strip in self.sections[to].exits]
        skipped, count = uses.index(use), uses.count(use)
        bearings = self.junction.legs[leg].bearing, self.junction.legs[to].bearing
        turn = turn_between(*bearings)
        is_far = turn == "u-turn" or (turn != "through" and self.side * swing(*bearings) < 0)
        first, last = max(count - len(users), 0) * is_far, count - 1
        return [
            LaneConnection(
                name,
                m,
                leg,
                self.lanes[leg].index(name),
                to,
                skipped + min((m.to_lane or first + k + 1) - 1, last),
                m.turn or turn,
            )
            for k, (name, m) in enumerate(users)
        ]

    def centre(self, leg: str) -> Points:
        """The node at which a leg ends."""
        at = self.junction.legs[leg].at
        return np.zeros(2) if at is None else np.array(at, dtype=np.float64) - (self.junction.position or (0, 0))

    def neighbours(self, leg: str) -> list[str]:
        """The legs of the same node, clockwise from this one."""
        legs = self.junction.legs
        same = [name for name, other in legs.items() if other.at == legs[leg].at and name != leg]
        return sorted(same, key=lambda name: (legs[name].bearing - legs[leg].bearing) % 360)

    def half_width(self, leg: str) -> float:
        """Metres from a leg's middle to its kerb."""
        return self.sections[leg].width / 2

    def _reach(self, leg: str) -> float:
        """Metres from a leg's axis to its farther kerb."""
        return max(self.sections[leg].axis, self.sections[leg].width - self.sections[leg].axis)

    def mouth(self, leg: str) -> float:
        """How far from the centre the leg is clear of the others."""
        reach = 0.0
        for other in self.neighbours(leg):
            between = 180 - abs(swing(self.junction.legs[leg].bearing, self.junction.legs[other].bearing))
            angle = math.radians(min(max(between, 35), 120))
            reach = max(reach, (self._reach(other) + self._reach(leg) * math.cos(angle)) / math.sin(angle))
        return reach + _CORNER

    def stop_line(self, leg: str) -> float:
        """Metres from the centre to a leg's stop line, behind its crossings."""
        ranks = [crossing.rank + 1 for crossing in self.crossings if crossing.leg == leg]
        return self.mouth(leg) + max(ranks, default=0) * CROSSING_WIDTH + bool(ranks)

    def point(self, leg: str, along: float, across: float) -> Points:
        """`across` runs from the kerb of the arrival lanes, over the road."""
        angle = math.radians(self.junction.legs[leg].bearing)
        outward, clockwise = np.array([math.sin(angle), math.cos(angle)]), np.array([math.cos(angle), -math.sin(angle)])
        return np.asarray(
            self.centre(leg) + along * outward + self.side * (across - self.sections[leg].axis) * clockwise
        )

    def across(self, leg: str, lane: int) -> float:
        """The middle of an arrival lane, as `point` takes it."""
        return self.sections[leg].arrivals[lane].middle

    def path(self, way: LaneConnection) -> Points:
        """From the stop line, over any crossings, to the same line on the leg that it leaves by."""
        inner, outer = self.across(way.leg, way.lane), self.sections[way.to].exits[way.to_lane].middle
        start, end = self.point(way.leg, self.mouth(way.leg), inner), self.point(way.to, self.mouth(way.to), outer)
        pull = max(0.4 * float(np.linalg.norm(end - start)), 3)
        first = self.point(way.leg, self.mouth(way.leg) - pull, inner)
        second = self.point(way.to, self.mouth(way.to) - pull, outer)
        t = _STEPS
        curve = (1 - t) ** 3 * start + 3 * (1 - t) ** 2 * t * first + 3 * (1 - t) * t**2 * second + t**3 * end
        before = np.linspace(self.point(way.leg, self.stop_line(way.leg), inner), start, 12)
        after = np.linspace(end, self.point(way.to, self.stop_line(way.to), outer), 12)
        return np.vstack([before[:-1], curve, after[1:]])

    def span(self, crossing: Crossing) -> Points:
        """The way over a crossing, from kerb to kerb, or between a kerb and the island."""
        along = self.mouth(crossing.leg) + (crossing.rank + 0.5) * CROSSING_WIDTH
        extent = self.sections[crossing.leg].extent(crossing.half)
        start, end = (self.point(crossing.leg, along, across) for across in extent)
        return np.linspace(start, end, 41)

    def rank(self, user: LaneConnection | Crossing) -> int:
        """Of two that are green together, the one with the higher rank gives way."""
        turns = ("through", *("right", "left")[:: self.side], "u-turn")
        return 0 if isinstance(user, Crossing) else turns.index(user.turn) + 1

    def meet(self, a: LaneConnection | Crossing, b: LaneConnection | Crossing) -> bool:
        """Whether two cross or merge. Ways into one leg merge unless each is given a lane of its own."""
        if isinstance(a, Crossing) or isinstance(b, Crossing):
            return any(
                isinstance(way, LaneConnection) and isinstance(other, Crossing) and other.is_passed_by(way)
                for way, other in ((a, b), (b, a))
            )
        legs = self.junction.legs
        if legs[a.leg].at != legs[b.leg].at or a.queue == b.queue:
            return False
        if a.to == b.to and a.leg == b.leg and a.movement.group == b.movement.group:
            return False
        may_merge = a.to == b.to and self.exit_use(a.movement) == self.exit_use(b.movement)
        if may_merge and (a.to_lane == b.to_lane or None in (a.movement.to_lane, b.movement.to_lane)):
            return True
        ends = [
            (self.side * legs[leg].bearing % 360, leg, place, way is a)
            for way in (a, b)
            for leg, place in ((way.leg, way.lane - 100), (way.to, 100 - way.to_lane))
        ]
        round_the_node = [is_first for *_, is_first in sorted(ends)]
        return round_the_node[0] == round_the_node[2]
