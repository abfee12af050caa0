"""SUMO's signal programs, and which ones are in force."""

import copy
import itertools
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import networkx as nx
from lxml import etree

from designer.model.base import LONGEST_CYCLE
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.plan import Timing
from exporters.common.safe_xml import Element, stream
from exporters.sumo.read.dual_ring import DualRing, UnreadableRingsError
from exporters.sumo.read.times import seconds

GREEN = "Gg"
YELLOW = "yY"
_LETTERS = frozenset("rRyYGgsuoO")
_AFTERWARDS = 8 * 3600  # seconds after a window for which a run may go on
_MILLISECOND = 0.001  # SUMO's unit of time
_SEQUENTIAL_TYPES = ("static", "actuated", "delay_based")
_BY_LANE_OR_LINK = ("max-gap:", "jam-threshold:", "detector-length:", "linkMaxDur:", "linkMinDur:")


@dataclass(frozen=True)
class Program:
    """A tlLogic. `phases` holds (seconds, state) once round the cycle; `obstacle` says why it cannot.

    A NEMA program has its `rings`, and as `phases` its lights at full splits.
    """

    source: Element
    offset: float
    phases: tuple[tuple[float, str], ...]
    obstacle: str | None = None
    is_switched: bool = False  # by a WAUT
    timetable: "Timetable | None" = None
    rings: DualRing | None = None

    @property
    def id(self) -> str:
        return self.source.get("programID", "")

    @property
    def kind(self) -> str:
        return self.source.get("type", "static")

    @cached_property
    def cycle(self) -> float:
        return sum(seconds for seconds, _ in self.phases)

    @property
    def listed_seconds(self) -> float:
        """The phases' durations, each counted once."""
        if self.rings:
            return self.cycle
        return sum(seconds(phase.attrib["duration"]) for phase in self.source.iterfind("phase"))

    @property
    def is_fixed_in_whole_seconds(self) -> bool:
        times = [self.offset, *(length for length, _ in self.phases)]
        is_whole = all(float(time).is_integer() for time in times) and 0 < self.cycle <= LONGEST_CYCLE
        return self.kind == "static" and is_whole

    @property
    def can_be_bridged(self) -> bool:
        """Whether a safe change from or to another program can be worked out beforehand."""
        return self.is_fixed_in_whole_seconds and not self.obstacle

    @property
    def is_dark(self) -> bool:
        """Whether it is switched off, or only flashes."""
        return self.kind == "static" and self.obstacle is not None

    @property
    def settings(self) -> dict[str, str]:
        """Its params."""
        return {param.get("key", ""): param.get("value", "") for param in self.source.iterfind("param")}

    def own_logic(self, lanes: Collection[str]) -> str | None:
        """What an actuated program does that one of ours would not. `lanes` are those at its stop lines."""
        has_targets = any({"earlyTarget", "finalTarget"} & set(phase.keys()) for phase in self.source.iter("phase"))
        if has_targets or next(self.source.iter("condition", "assignment", "function"), None) is not None:
            return "switching conditions"
        if self.settings.get("vTypes"):
            return "detectors for some vehicle types alone, as for tram priority"
        if any(key in lanes or key.startswith(_BY_LANE_OR_LINK) for key in self.settings):
            return "detectors or settings for single lanes"
        return None

    def runs(self, holds: Callable[[str], bool]) -> list[tuple[float, float]]:
        """The (start, length) of each spell in which the state passes a test, joined round the cycle's end."""
        spells, clock = [], 0.0
        for passes, phases in itertools.groupby(self.phases, lambda phase: holds(phase[1])):
            length = sum(seconds for seconds, _ in phases)
            if passes:
                spells.append((clock, length))
            clock += length
        if len(spells) > 1 and holds(self.phases[0][1]) and holds(self.phases[-1][1]):
            spells = [*spells[1:-1], (spells[-1][0], spells[-1][1] + spells[0][1])]
        return [(round(start, 3), round(length, 3)) for start, length in spells]

    def showing(self, index: int, letters: str) -> list[tuple[float, float]]:
        """The (start, length) of each spell in which a link shows one of these letters."""
        return self.runs(lambda state: state[index] in letters)

    def timing(self, junction: Junction) -> Timing:
        """Return each group's greens, as its first head shows them. A cycle too long for a plan is scaled down."""
        scale = min(LONGEST_CYCLE / self.cycle, 1)
        first = {head.group: k for k, head in reversed(list(enumerate(junction.heads)))}
        spans = {
            name: [(start * scale, length * scale) for start, length in self.showing(first[name], GREEN)]
            for name in junction.groups
            if name in first
        }
        return Timing.from_spans(self.cycle * scale, spans, self.offset % self.cycle)


@dataclass(frozen=True)
class Timetable:
    """The programs that a WAUT runs at one signal, each with its first second. That of the first is minus infinity."""

    spells: tuple[tuple[float, Program], ...]

    def at(self, moment: float) -> Program:
        """Return the program that runs then, as the one in force at its signal."""
        program = next(program for start, program in reversed(self.spells) if start <= moment)
        return replace(program, is_switched=True, timetable=self)

    def changes(self, begin: float, end: float) -> list[float]:
        """Return the seconds within a window at which another program takes over."""
        pairs = itertools.pairwise(self.spells)
        return [start for (_, before), (start, after) in pairs if begin < start < end and before.id != after.id]

    @property
    def spans_with_lights(self) -> list[tuple[float, float]]:
        """The begin and end of each time with lights, between the switches that nothing can bridge."""
        changes = [(a, b, start) for (_, a), (start, b) in itertools.pairwise(self.spells) if a.id != b.id]
        edges = [start for before, after, start in changes if not (before.can_be_bridged and after.can_be_bridged)]
        return [span for span in itertools.pairwise([-math.inf, *edges, math.inf]) if not self.at(span[0]).is_dark]

    @property
    def switches(self) -> list[int]:
        """The seconds at which the WAUT acts."""
        return [int(start) for start, _ in self.spells[1:]]


def read_programs(
    paths: Iterable[Path], begin: float = 0, names: Mapping[Path, Path] | None = None, end: float = 0
) -> tuple[dict[str, Program], set[str]]:
    """Read the program in force at each signal, after these files are loaded in order, and the ids of all programs.

    Under a WAUT, that is the first program with lights from `begin` to `end`. An error in a copy is reported under the
    name of its original, from `names`.
    """
    loading = _Loading(begin, max(begin, end))
    for path in paths:
        for element in stream(path, "tlLogic", "WAUT", "wautJunction"):
            try:
                loading.take(element)
            except ValueError as error:
                what = "the program of signal" if element.tag == "tlLogic" else "the WAUT"
                name = element.get("id", "")
                raise InputError(f"{(names or {}).get(path, path)}: {what} {name!r} is malformed: {error}") from error
    return loading.in_force(), {name for _, name in loading.programs}


class _Loading:
    def __init__(self, begin: float, end: float) -> None:
        self.begin, self.end = begin, end
        self.programs: dict[tuple[str, str], Program] = {}
        self._last: dict[str, str] = {}
        self._wauts: dict[str, list[tuple[float, str]]] = {}
        self._members: dict[str, list[dict[str, str]]] = {}
        self._overruled: set[str] = set()  # signals with a program that is loaded after their WAUT

    def take(self, element: Element) -> None:
        name = element.get("id", "")
        if element.tag == "tlLogic":
            self._take_program(name, element)
        elif element.tag == "WAUT":
            self._wauts[name] = [(-math.inf, element.get("startProg", "")), *self._switches(element)]
        else:
            self._members.setdefault(element.get("junctionID", ""), []).append(dict(element.items()))

    def _switches(self, waut: Element) -> list[tuple[float, str]]:
        """Return a WAUT's switches. Those that repeat are listed for as long as a run may last."""
        origin, period = seconds(waut.get("refTime", "0")), seconds(waut.get("period", "0"))
        switches = [(origin + seconds(s.get("time", "0")), s.get("to", "")) for s in waut.iter("wautSwitch")]
        if period <= 0:
            return switches
        switches = [(time % period, program) for time, program in switches]
        if all(time <= self.begin for time, _ in switches):  # SUMO never starts over if it begins after the last one
            return switches
        rounds = math.ceil((self.end + _AFTERWARDS) / max(period, 1))
        return [(time + number * period, program) for number in range(rounds) for time, program in switches]

    def _take_program(self, signal: str, logic: Element) -> None:
        key, program = (signal, logic.get("programID", "")), _program(logic, self.begin)
        if logic.find("phase") is not None or key not in self.programs:
            self.programs[key], self._last[signal] = program, key[1]
            if signal in self._members:
                self._overruled.add(signal)
        elif "offset" in logic.attrib:
            known = self.programs[key]
            rings = known.rings and DualRing.read(known.source, program.offset)
            self.programs[key] = replace(known, offset=program.offset, rings=rings)

    def in_force(self) -> dict[str, Program]:
        programs = {signal: self.programs[signal, name] for signal, name in self._last.items()}
        for signal in programs.keys() & self._members.keys():
            if obstacle := self._obstacle(signal):
                programs[signal] = replace(programs[signal], obstacle=obstacle, is_switched=True)
                continue
            spells = self._wauts[self._members[signal][0]["wautID"]]
            timetable = Timetable(tuple((start, self._switched_to(signal, name)) for start, name in spells))
            running = [timetable.at(start) for start in (self.begin, *timetable.changes(self.begin, self.end))]
            programs[signal] = next((program for program in running if not program.obstacle), running[0])
        return programs

    def _switched_to(self, signal: str, name: str) -> Program:
        if (signal, name) not in self.programs:  # SUMO has a program "off" for every signal
            return _program(etree.Element("tlLogic", id=signal, programID=name), self.begin)
        program = self.programs[signal, name]
        greens = {frozenset(k for k, letter in enumerate(state) if letter in GREEN) for _, state in program.phases}
        if len(greens) < 2 and not program.obstacle:
            return replace(program, obstacle=f"its program {name!r} has no phases to switch between")
        return program

    def _obstacle(self, signal: str) -> str | None:
        """Say why the program under a WAUT does not follow from the clock alone, in whole seconds."""
        member, *others = self._members[signal]
        spells = self._wauts.get(member.get("wautID", ""), [])
        if others or signal in self._overruled or not spells:
            return "a WAUT switches its programs, and so does something else"
        if member.get("procedure"):
            return "its WAUT switches by a procedure; only plain switches can be made safe"
        if any(b <= a or not b.is_integer() for (a, _), (b, _) in itertools.pairwise(spells)):
            return "its WAUT does not switch at whole seconds in ascending order"
        return None


def unused_program_id(taken: Collection[str], stem: str = "intergreen") -> str:
    """An id for new programs. SUMO refuses one that is taken."""
    names = (stem + (f"-{n}" if n > 1 else "") for n in itertools.count(1))
    return next(name for name in names if name not in taken)


def _program(logic: Element, begin: float) -> Program:
    text = logic.get("offset", "0")
    program = Program(copy.deepcopy(logic), begin if text == "begin" else seconds(text), ())
    phases = logic.findall("phase")
    if not phases or logic.get("programID") == "off":
        return replace(program, obstacle="it is switched off")
    if program.kind == "NEMA":
        try:
            rings = DualRing.read(logic, program.offset)
        except UnreadableRingsError as reason:
            return replace(program, obstacle=f"it is a NEMA program, and {reason}")
        return replace(program, rings=rings, phases=rings.at_full_splits(program.offset))
    if program.kind not in _SEQUENTIAL_TYPES:
        return replace(program, obstacle=f"the phases of a {program.kind} program do not state its intergreens")
    if any(key not in phase.attrib for phase in phases for key in ("duration", "state")):
        raise ValueError("a phase lacks its duration or its state")
    timed = [(seconds(phase.attrib["duration"]), phase.attrib["state"]) for phase in phases]
    for duration, state in timed:
        if duration < _MILLISECOND:
            raise ValueError(f"a phase lasts {duration:g} s")
        if not _LETTERS.issuperset(state) or len(state) != len(timed[0][1]):
            raise ValueError(f"the state {state!r} has an unknown letter or another length than the first")
    return replace(program, phases=tuple(timed[k] for k in _tour(phases, program.kind == "static")))


def _tour(phases: list[Element], is_static: bool) -> list[int]:
    """A closed walk over every change of phase that keeps recurring, following `next`."""
    changes = nx.DiGraph()
    for index, phase in enumerate(phases):
        following = [int(k) for k in phase.get("next", "").split() if int(k) >= 0] or [(index + 1) % len(phases)]
        if max(following) >= len(phases):
            raise ValueError(f"next names phase {max(following)}, which does not exist")
        changes.add_edges_from((index, k) for k in (following[:1] if is_static else following))
    reachable = changes.subgraph({0} | nx.descendants(changes, 0))
    recurring = changes.subgraph(min(nx.attracting_components(reachable), key=min))
    walk = [min(recurring)]
    for a, b in sorted(recurring.edges):
        if (a, b) not in itertools.pairwise(walk):
            walk += [*nx.shortest_path(recurring, walk[-1], a)[1:], b]
    walk += nx.shortest_path(recurring, walk[-1], walk[0])[1:]
    return walk[:-1]
