"""SUMO's signal programs, and which ones are in force."""

import copy
import itertools
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import networkx as nx

from designer.model.errors import InputError
from exporters.common.safe_xml import Element, stream

GREEN = "Gg"
YELLOW = "yY"
_LETTERS = frozenset("rRyYGgsuoO")
_MILLISECOND = 0.001  # SUMO's unit of time
_SEQUENTIAL_TYPES = ("static", "actuated", "delay_based")


@dataclass(frozen=True)
class Program:
    """A tlLogic. `phases` holds (seconds, state) once round the cycle; `obstacle` says why it cannot."""

    source: Element
    offset: float
    phases: tuple[tuple[float, str], ...]
    obstacle: str | None = None
    is_switched: bool = False  # by a WAUT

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
        return sum(seconds(phase.attrib["duration"]) for phase in self.source.iterfind("phase"))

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


def seconds(text: str) -> float:
    """A SUMO time: seconds, H:M:S or D:H:M:S."""
    parts = [float(part) for part in text.split(":")]
    total = sum(part * unit for part, unit in zip(reversed(parts), (1, 60, 3600, 86400), strict=False))
    if not math.isfinite(total):
        raise ValueError(f"{text!r} is not a time")
    return total


def read_programs(
    paths: Iterable[Path], begin: float = 0, names: Mapping[Path, Path] | None = None
) -> tuple[dict[str, Program], set[str]]:
    """The program in force at each signal after these files are loaded in order, and all program ids.

    An error in a copy is reported under the name of its original, from `names`.
    """
    loaded: dict[tuple[str, str], Program] = {}
    in_force: dict[str, str] = {}
    switched = set()
    for path in paths:
        for element in stream(path, "tlLogic", "wautJunction"):
            if element.tag == "wautJunction":
                switched.add(element.get("junctionID"))
                continue
            signal, name = element.get("id", ""), element.get("programID", "")
            try:
                program = _program(element, begin)
            except ValueError as error:
                raise InputError(
                    f"{(names or {}).get(path, path)}: the program of signal {signal!r} is malformed: {error}"
                ) from error
            if element.find("phase") is None and (signal, name) in loaded:
                if "offset" in element.attrib:
                    loaded[signal, name] = replace(loaded[signal, name], offset=program.offset)
            else:
                loaded[signal, name], in_force[signal] = program, name
    programs = {signal: loaded[signal, name] for signal, name in in_force.items()}
    for signal in programs.keys() & switched:
        programs[signal] = replace(
            programs[signal], obstacle="a WAUT switches its programs by time of day", is_switched=True
        )
    return programs, {name for _, name in loaded}


def unused_program_id(taken: Collection[str]) -> str:
    """An id for new programs. SUMO refuses one that is taken."""
    names = ("intergreen" + (f"-{n}" if n > 1 else "") for n in itertools.count(1))
    return next(name for name in names if name not in taken)


def _program(logic: Element, begin: float) -> Program:
    text = logic.get("offset", "0")
    program = Program(copy.deepcopy(logic), begin if text == "begin" else seconds(text), ())
    phases = logic.findall("phase")
    if not phases or logic.get("programID") == "off":
        return replace(program, obstacle="it is switched off")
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
