"""A signal's groups and safety rules, from its links and the program in force.

A plan that keeps these rules is never less safe than that program.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx

from designer.model.base import LONGEST_CYCLE
from designer.model.junction import CycleRange, Junction
from designer.model.plan import Timing
from designer.model.signals import Head, Mode, Permitted, SignalGroup
from exporters.sumo.clearances import Shown, intergreens
from exporters.sumo.net import Connection
from exporters.sumo.programs import GREEN, YELLOW, Program
from exporters.sumo.states import AT_REST

_LONGEST = 150  # seconds of cycle, unless the old one was longer
_MIN_GREEN = 5
_DEFAULT_YELLOW = 3
_UNKNOWN_CROSSING = 20.0  # metres assumed for a state position that the net does not use
_WALK = 1.2  # m/s; a pedestrian green lasts until walkers are half-way across
_LONGEST_HEAD_START = 5
_REST_OF_LETTER = {letter: rest for rest, letter in AT_REST.items()}


class CannotRetimeError(Exception):
    """The signal has to keep its program; the message says why."""


@dataclass(frozen=True)
class Signal:
    """A junction without its traffic, the old program as greens, and what the user should know."""

    junction: Junction
    old_cycle: float
    old_offset: float
    old_greens: dict[str, list[tuple[float, float]]]
    notes: tuple[str, ...]

    @property
    def old_timing(self) -> Timing | None:
        if self.old_cycle > LONGEST_CYCLE:
            return None
        return Timing.from_spans(self.old_cycle, self.old_greens, self.old_offset % self.old_cycle)


def read_signal(program: Program, connections: list[Connection]) -> Signal:
    if program.obstacle:
        raise CannotRetimeError(program.obstacle)
    if any(connection.index >= len(program.phases[0][1]) for connection in connections):
        raise CannotRetimeError("its program has fewer positions than it has links")
    return _Reader(program, connections).signal()


class _Reader:
    def __init__(self, program: Program, connections: list[Connection]) -> None:
        self.program = program
        self.columns = ["".join(column) for column in zip(*(state for _, state in program.phases), strict=True)]
        self.links: dict[int, list[Connection]] = defaultdict(list)
        for connection in connections:
            self.links[connection.index].append(connection)
        self.members = self._group_positions()
        self.group_of = {index: name for name, indices in self.members.items() for index in indices}
        self.shown = {name: self._shown(indices) for name, indices in self.members.items()}
        self.apart: set[tuple[str, str]] = set()
        self.yields: dict[int, set[str]] = defaultdict(set)
        self.always_minor: set[int] = set()

    def signal(self) -> Signal:
        if all(length >= self.program.cycle for shown in self.shown.values() for _, length in shown.greens):
            raise CannotRetimeError("its program never changes between green and red")
        self._sort_foes()
        pairs = sorted({(self.group_of[index], foe) for index, foes in self.yields.items() for foe in foes})
        both_ways = {*pairs, *((b, a) for a, b in pairs)}
        needed = intergreens(self.shown, sorted(self.apart), sorted(both_ways), self.program.cycle)
        if max(needed.values(), default=0) > LONGEST_CYCLE / 4:
            raise CannotRetimeError("its program holds a clearance of several minutes")
        names, cycle = list(self.members), self.program.cycle
        rows = {a: {b: float(needed[a, b]) for b in names if (a, b) in needed} for a in names}
        junction = Junction(
            cycle=CycleRange(
                min=max(min(30, int(cycle)), 1),
                max=_LONGEST if cycle > 2 * _LONGEST else max(_LONGEST, math.ceil(cycle)),
            ),
            groups={name: self._group(name) for name in names},
            intergreens={a: row for a, row in rows.items() if row},
            permitted=tuple(self._permitted(a, b) for a, b in pairs),
            heads=tuple(self._head(index) for index in range(len(self.columns))),
        )
        greens = {name: shown.greens for name, shown in self.shown.items()}
        return Signal(junction, cycle, self.program.offset, greens, tuple(self._notes(junction)))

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
        modes = {connection.mode for connection in self._connections(indices)}
        order: tuple[Mode, ...] = ("car", "bus", "tram", "cyclist")
        return next((mode for mode in order if mode in modes), "pedestrian")

    def _shown(self, indices: list[int]) -> Shown:
        walking = self._mode(indices) == "pedestrian"
        lengths = [max(connection.length, 1) for connection in self._connections(indices)]
        yellows = [length for _, length in self.program.showing(indices[0], YELLOW)]
        return Shown(
            greens=self.program.showing(indices[0], GREEN),
            priority=sorted({spell for index in indices for spell in self.program.showing(index, "G")}),
            yellow=math.ceil(max(yellows, default=0 if walking else _DEFAULT_YELLOW)),
            crossing=max(lengths, default=_UNKNOWN_CROSSING) if walking else 0,
        )

    def _together(self, i: int, j: int) -> Counter[str]:
        """The seconds of each pair of green letters that two positions show at once."""
        seconds: Counter[str] = Counter()
        for duration, state in self.program.phases:
            if state[i] in GREEN and state[j] in GREEN:
                seconds[state[i] + state[j]] += math.ceil(duration)
        return seconds

    def _sort_foes(self) -> None:
        for index in self.group_of:
            for own in self.links.get(index, []):
                for foe in own.foes:
                    if foe.signal == own.signal and foe.index in self.group_of:
                        self._sort_pair(own, foe)
                    elif foe in own.gives_way_to and not self._is_always_red(own, foe):
                        self.always_minor |= {index} if "g" in self.columns[index] else set()
            if index not in self.links:  # its foes are unknown, so all that it never ran with count as foes
                for other in self.group_of:
                    if not self._together(index, other):
                        self._keep_apart(index, other)
                    elif "Gg" in self._together(index, other):
                        self.yields[other].add(self.group_of[index])
        for index, foes in self.yields.items():
            if self.group_of[index] in foes:
                foes.remove(self.group_of[index])
                self.always_minor.add(index)

    def _is_always_red(self, own: Connection, foe: Connection) -> bool:
        return foe.signal == own.signal and set(self.columns[foe.index]) <= set("ruR")

    def _keep_apart(self, i: int, j: int) -> None:
        self.apart |= {(self.group_of[i], self.group_of[j]), (self.group_of[j], self.group_of[i])}

    def _sort_pair(self, own: Connection, foe: Connection) -> None:
        """Decides whether two foes stay apart or, if not, whether `own` is the one that gives way."""
        together = self._together(own.index, foe.index)
        if not together:
            self._keep_apart(own.index, foe.index)
            return
        obliged, entitled = foe in own.gives_way_to, own in foe.gives_way_to
        minor, major = together["gG"], together["Gg"]
        if own.index == foe.index or (set(together) == {"GG"} and (own.edge == foe.edge or not obliged)):
            gives_way = False
        elif minor and major:
            gives_way = obliged if obliged != entitled else minor >= major
        elif minor or major:
            gives_way = bool(minor)
        elif "pedestrian" in (own.mode, foe.mode):
            gives_way = own.mode != "pedestrian"
        else:
            gives_way = obliged or not entitled
        if gives_way:
            self.yields[own.index].add(self.group_of[foe.index])

    def _group(self, name: str) -> SignalGroup:
        indices, shown = self.members[name], self.shown[name]
        mode = self._mode(indices)
        always_green = shown.greens[0][1] >= self.program.cycle
        reds = self.program.runs(lambda state: state[indices[0]] not in GREEN + YELLOW)
        cut_short = any(a in YELLOW and b in GREEN for a, b in itertools.pairwise(self.columns[indices[0]] * 2))
        wanted = max(_MIN_GREEN, math.ceil(shown.crossing / 2 / _WALK))
        return SignalGroup(
            mode=mode,
            min_green=math.ceil(min(wanted, *(length for _, length in shown.greens))),
            yellow=shown.yellow,
            red_amber=math.ceil(max((length for _, length in self.program.showing(indices[0], "u")), default=0)),
            min_red=0 if cut_short else int(min([2, *(length for _, length in reds)])),
            max_greens=min(max(2, len(shown.greens)), 4),
            may_stay_green=always_green or (mode != "pedestrian" and all(a != name for a, _ in self.apart)),
        )

    def _permitted(self, minor: str, major: str) -> Permitted:
        cycle, own, priority = self.program.cycle, self.shown[minor], self.shown[major]
        ends = [start + length for start, length in own.greens if length < cycle]
        traps = any(
            length >= cycle or 1e-3 < (end - start) % cycle < length - 1e-3
            for end in ends
            for start, length in priority.greens
        )
        allowed: dict[str, float | bool] = {"yellow_trap": True} if traps and not priority.crossing else {}
        if self._mode(self.members[major]) in ("pedestrian", "cyclist") and ends:
            pairs = [(a, n, b) for a, n in own.greens for b, length in priority.greens if length < cycle]
            if pairs and not any(1e-3 < (b - a) % cycle < n for a, n, b in pairs):
                allowed["head_start"] = int(min(_LONGEST_HEAD_START, *((a - b) % cycle for a, _, b in pairs)))
        return Permitted.model_validate({"group": minor, "gives_way_to": major} | allowed)

    def _head(self, index: int) -> Head:
        column, name = self.columns[index], self.group_of.get(index)
        resting = set(column) - set(GREEN + YELLOW + "u")
        # Traffic halts at "s" anyway, so it may give way to red at once; "o" and "O" may not.
        letter = "s" if "s" in resting else resting.pop() if len(resting) == 1 else "r"
        if name is not None and letter == "O":
            letter = "r"
        speed = max((connection.approach_speed for connection in self.links.get(index, [])), default=0)
        fields = {
            "group": name,
            "gives_way_to": sorted(self.yields.get(index, ()), key=int),
            "always_gives_way": index in self.always_minor,
            "at_rest": letter != "r" and _REST_OF_LETTER.get(letter),
            "red_with": [
                other
                for other, (position, *_) in self.members.items()
                if letter == "s" and name not in (None, other)
                if any(a in "rR" and b in GREEN for a, b in zip(column, self.columns[position], strict=True))
            ],
            "links": [connection.link for connection in self.links.get(index, [])],
            "speed": speed and min(max(round(3.6 * speed), 5), 200),
        }
        return Head.model_validate({key: value for key, value in fields.items() if value})

    def _notes(self, junction: Junction) -> Iterator[str]:
        for name, indices in self.members.items():
            links = ", ".join(map(str, indices))
            if not self._connections(indices):
                yield f"position {links} drives no link; it is served as a crossing (group {name})"
            elif junction.groups[name].may_stay_green and self.shown[name].greens[0][1] < self.program.cycle:
                yield (
                    f"group {name} (link {links}) has no foe in the net that it must stop for, so it may stay "
                    "green; if it guards a crossing that the net lacks, set may_stay_green = false"
                )
