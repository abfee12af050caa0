"""A signal's groups and safety rules, from its links and the program in force.

Under the default standard, a plan that keeps these rules takes away no protection that the program gives.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import networkx as nx

from designer.display.states import AT_REST
from designer.model.base import LONGEST_CYCLE
from designer.model.geometry import far_turns
from designer.model.ground.streams import Streams
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.signals import MOST_GREENS, SHORTEST_RED, Head, Mode, Permitted, SignalGroup
from designer.safety.plainness import leading_arrow
from designer.standards.standard import Standard
from exporters.sumo.read.clearances import WALKING_SPEED, Pair, Shown, intergreens
from exporters.sumo.read.foes import Foes
from exporters.sumo.read.ground import with_ground, with_pairs_in_force
from exporters.sumo.read.net import Connection, Roads
from exporters.sumo.read.programs import GREEN, YELLOW, Program
from exporters.sumo.read.protections import Protections

_MIN_GREEN = 5
_DEFAULT_YELLOW = 3
_UNKNOWN_CROSSING = 20.0  # metres at the least, for a state position that the net does not use
_LONGEST_HEAD_START = 5
_REST_OF_LETTER = {letter: rest for rest, letter in AT_REST.items()}


class CannotRetimeError(Exception):
    """The signal has to keep its program; the message says why."""


@dataclass(frozen=True)
class Signal:
    """A junction without its traffic, the old program as greens, and what the user should know.

    `unknown_purpose` says why the net does not explain the program, if it does not.
    """

    junction: Junction
    old_cycle: float
    old_offset: float
    old_greens: dict[str, list[tuple[float, float]]]
    notes: tuple[str, ...]
    unknown_purpose: str | None

    @property
    def old_timing(self) -> Timing | None:
        if self.old_cycle > LONGEST_CYCLE:
            return None
        return Timing.from_spans(self.old_cycle, self.old_greens, self.old_offset % self.old_cycle)


def read_signal(program: Program, connections: list[Connection], roads: Roads, standard: Standard) -> Signal:
    """The rules that a standard takes from a program. Raises CannotRetimeError if the program gives none."""
    check_readable(program, connections)
    return _Reader(program, connections, roads, standard).signal()


def check_readable(program: Program, connections: list[Connection]) -> None:
    """Raises CannotRetimeError unless the program has lights for these connections."""
    if program.obstacle:
        raise CannotRetimeError(program.obstacle)
    if any(connection.index >= len(program.phases[0][1]) for connection in connections):
        raise CannotRetimeError("its program's states are shorter than its number of links")


def mode_of(connections: Iterable[Connection]) -> Mode:
    """The mode of a group with these connections."""
    modes = {connection.mode for connection in connections}
    order: tuple[Mode, ...] = ("car", "bus", "tram", "cyclist")
    return next((mode for mode in order if mode in modes), "pedestrian")


def head_speed(connections: Iterable[Connection]) -> int:
    """The fastest approach in km/h, or 0 if there is none."""
    speed = max((connection.approach_speed for connection in connections), default=0)
    return min(max(round(3.6 * speed), 5), 200) if speed else 0


class _Reader:
    def __init__(self, program: Program, connections: list[Connection], roads: Roads, standard: Standard) -> None:
        self.program, self.roads, self.standard = program, roads, standard
        self.columns = ["".join(column) for column in zip(*(state for _, state in program.phases), strict=True)]
        self.links: dict[int, list[Connection]] = defaultdict(list)
        for connection in connections:
            self.links[connection.index].append(connection)
        self.members = self._group_positions()
        self.group_of = {index: name for name, indices in self.members.items() for index in indices}
        self.shown = {name: self._shown(indices) for name, indices in self.members.items()}
        self.foes = Foes(program, self.links, self.group_of, roads, keeps_arrows=bool(standard.min_arrow))

    def signal(self) -> Signal:
        if all(length >= self.program.cycle for shown in self.shown.values() for _, length in shown.greens):
            raise CannotRetimeError("its program never changes between green and red")
        junction = self._junction()
        # The net does not call all links foes whose paths cross. Where the program keeps such links apart, so do we.
        if crossing := [pair for pair in Streams(junction).unruled_pairs() if not self._ran_together(*pair)]:
            self.foes.apart |= {*crossing, *((b, a) for a, b in crossing)}
            junction = self._junction()
        junction, greens = with_pairs_in_force(junction), {name: shown.greens for name, shown in self.shown.items()}
        notes = tuple(self._notes(junction))
        signal = Signal(junction, self.program.cycle, self.program.offset, greens, notes, self.foes.unknown_purpose())
        groups = {name: self._as_plain_as_today(name, signal) for name in junction.groups}
        return replace(signal, junction=junction.model_copy(update={"groups": groups}))

    def _as_plain_as_today(self, name: str, signal: Signal) -> SignalGroup:
        """A group may have as many greens as today, and reds as short. A leading arrow earns it neither."""
        junction, today, position = signal.junction, signal.old_timing, self.members[name][0]
        count, reds = len(self.shown[name].greens), self.program.runs(lambda s: s[position] not in GREEN + YELLOW + "u")
        lengths = sorted(length for _, length in reds)
        if today and leading_arrow(junction, today, name):
            count, lengths = 1, lengths[-1:]
        rules = {"max_greens": min(count, MOST_GREENS), "shortest_red": min([SHORTEST_RED, *lengths])}
        return junction.groups[name].model_copy(update=rules)

    def _ran_together(self, a: str, b: str) -> bool:
        first, second = self.members[a][0], self.members[b][0]
        return any(state[first] in GREEN and state[second] in GREEN for _, state in self.program.phases)

    def _junction(self) -> Junction:
        foes, cycle, names = self.foes, self.program.cycle, list(self.members)
        pairs = sorted({(self.group_of[index], foe) for index, groups in foes.yields.items() for foe in groups})
        both_ways = sorted({*pairs, *((b, a) for a, b in pairs)})
        needed = intergreens(self.shown, sorted(foes.apart), foes.hidden, foes.head_on, both_ways, cycle)
        if max(needed.values(), default=0) > LONGEST_CYCLE / 4:
            raise CannotRetimeError("its program holds a clearance of several minutes")
        rows = {a: {b: float(needed[a, b]) for b in names if (a, b) in needed} for a in names}
        junction = Junction(
            groups={name: self._group(name, needed) for name in names},
            intergreens={a: row for a, row in rows.items() if row},
            permitted=tuple(self._permitted(a, b) for a, b in pairs),
            heads=tuple(self._head(index) for index in range(len(self.columns))),
        )
        junction = Protections(junction, self.program, self.links, self.roads, self.standard).applied()
        return with_ground(junction, self._connections(sorted(self.links)), self.roads)

    def _group_positions(self) -> dict[str, list[int]]:
        """Positions belong together when they always show one colour and share a lane or a movement."""
        joined, first = nx.Graph(), dict[tuple[str, ...], int]()
        for index, column in enumerate(self.columns):
            if not set(column) & set(GREEN):
                if len(set(column) - set("ruR")) and len(set(column)) > 1:
                    raise CannotRetimeError(f"link {index} changes between letters that are not green")
                continue
            colours = column.translate(str.maketrans("gYRsoO", "Gyrrrr"))
            places = [p for c in self.links.get(index, []) for p in ((c.lane,), (c.edge, c.to_edge, c.mode))]
            for place in places or [("spare",)]:
                joined.add_edge(index, first.setdefault((colours, *place), index))
        parts = sorted(sorted(part) for part in nx.connected_components(joined))
        return {str(number): part for number, part in enumerate(parts, 1)}

    def _connections(self, indices: list[int]) -> list[Connection]:
        return [connection for index in indices for connection in self.links.get(index, [])]

    def _mode(self, indices: list[int]) -> Mode:
        return mode_of(self._connections(indices))

    def _shown(self, indices: list[int]) -> Shown:
        walking = self._mode(indices) == "pedestrian"
        lengths = [max(connection.length, 1) for connection in self._connections(indices)]
        yellows = [length for _, length in self.program.showing(indices[0], YELLOW)]
        return Shown(
            greens=self.program.showing(indices[0], GREEN),
            priority=sorted({spell for index in indices for spell in self.program.showing(index, "G")}),
            yellow=math.ceil(max(yellows, default=0 if walking else _DEFAULT_YELLOW)),
            crossing=max(lengths or [self._widest_road()]) if walking else 0,
        )

    def _widest_road(self) -> float:
        edges = {edge for links in self.links.values() for c in links for edge in (c.edge, c.to_edge)}
        widths = sorted(self.roads.edges[edge].width for edge in edges if edge in self.roads.edges)
        return max(sum(widths[-2:]), _UNKNOWN_CROSSING)

    def _group(self, name: str, needed: dict[Pair, int]) -> SignalGroup:
        indices, shown = self.members[name], self.shown[name]
        mode = self._mode(indices)
        always_green = shown.greens[0][1] >= self.program.cycle
        reds = self.program.runs(lambda state: state[indices[0]] not in GREEN + YELLOW)
        cut_short = any(a in YELLOW and b in GREEN for a, b in itertools.pairwise(self.columns[indices[0]] * 2))
        clearances = [needed[pair] for pair in self.foes.apart if pair[0] == name]
        has_foes = any(a == name for a, _ in self.foes.apart | self.foes.hidden)
        # Walkers get half-way across in the green, and all the way by the end of the clearance.
        walk = shown.crossing / WALKING_SPEED
        wanted = math.ceil(max(_MIN_GREEN, walk / 2, walk - min(clearances, default=0)) - 1e-6)
        if rings := self.program.rings:
            phases = [phase for n, phase in rings.controller.phases.items() if rings.states[n][indices[0]] in GREEN]
            wanted = max(wanted, math.ceil(min(phase.planned_green for phase in phases)))
        return SignalGroup(
            mode=mode,
            min_green=math.ceil(min(wanted, *(length for _, length in shown.greens))),
            yellow=shown.yellow,
            red_amber=math.ceil(max((length for _, length in self.program.showing(indices[0], "u")), default=0)),
            min_red=0 if cut_short else int(min([2, *(length for _, length in reds)])),
            may_stay_green=always_green or (mode != "pedestrian" and not has_foes),
        )

    def _permitted(self, minor: str, major: str) -> Permitted:
        cycle, own, priority = self.program.cycle, self.shown[minor], self.shown[major]
        ends = [start + length for start, length in own.greens if length < cycle]
        traps = [
            math.inf if length >= cycle else round(length - (end - start) % cycle, 3)
            for end in ends
            for start, length in priority.greens
            if length >= cycle or 1e-3 < (end - start) % cycle < length - 1e-3
        ]
        allowed: dict[str, float | bool] = {"yellow_trap": True} if traps and not priority.crossing else {}
        if allowed and max(traps) <= LONGEST_CYCLE and self._turns_across(minor, major):
            allowed["longest_trap"] = max(traps)
        if self._mode(self.members[major]) in ("pedestrian", "cyclist") and ends:
            pairs = [(a, n, b) for a, n in own.greens for b, length in priority.greens if length < cycle]
            if pairs and not any(1e-3 < (b - a) % cycle < n for a, n, b in pairs):
                allowed["head_start"] = int(min(_LONGEST_HEAD_START, *((a - b) % cycle for a, _, b in pairs)))
        return Permitted.model_validate({"group": minor, "gives_way_to": major} | allowed)

    def _turns_across(self, minor: str, major: str) -> bool:
        """Only a driver who waits for oncoming traffic is trapped by a yellow that they do not get."""
        giving_way = [index for index in self.members[minor] if major in self.foes.yields.get(index, ())]
        return any(link.turn in far_turns(self.roads.left_hand) for link in self._connections(giving_way))

    def _head(self, index: int) -> Head:
        column, name = self.columns[index], self.group_of.get(index)
        resting = set(column) - set(GREEN + YELLOW + "u")
        # Traffic halts at "s" anyway, so it may give way to red at once; "o" and "O" may not.
        letter = "s" if "s" in resting else resting.pop() if len(resting) == 1 else "r"
        if name is not None and letter == "O":
            letter = "r"
        fields = {
            "group": name,
            "gives_way_to": sorted(self.foes.yields.get(index, ()), key=int),
            "always_gives_way": index in self.foes.always_minor,
            "at_rest": letter != "r" and _REST_OF_LETTER.get(letter),
            "red_with": [
                other
                for other, (position, *_) in self.members.items()
                if letter == "s" and name not in (None, other)
                if any(a in "rR" and b in GREEN for a, b in zip(column, self.columns[position], strict=True))
            ],
            "links": [connection.link for connection in self.links.get(index, [])],
            "speed": head_speed(self.links.get(index, ())),
        }
        return Head.model_validate({key: value for key, value in fields.items() if value})

    def _notes(self, junction: Junction) -> Iterator[str]:
        for name, indices in self.members.items():
            links = ", ".join(map(str, indices))
            if not self._connections(indices):
                yield (
                    f"link index {links} controls no connection; it is treated as a pedestrian crossing (group {name})"
                )
            elif junction.groups[name].may_stay_green and self.shown[name].greens[0][1] < self.program.cycle:
                yield (
                    f"group {name} (link {links}) has no conflicting traffic in the net to stop for, so it may stay "
                    "green; if it protects a crossing that the net lacks, set may_stay_green = false"
                )
