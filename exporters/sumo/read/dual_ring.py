"""A NEMA program as SUMO runs it: its rings, barriers, splits and offset, and its lights at full splits."""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from designer.model.base import LONGEST_CYCLE
from exporters.common.safe_xml import Element
from exporters.sumo.names import LEAST_GREEN, ON_STREET
from exporters.sumo.read.times import seconds

Ring = tuple[int, ...]  # the phases of one ring between two barriers, in running order
Side = tuple[Ring, Ring]

_SLOTS = 2  # of a ring between two barriers
_PRECEDENCE = "GgyuOos"  # of the two rings' letters, for a link to which neither phase gives priority
_TRUE = ("1", "yes", "true", "on", "x", "t")
_ROUNDING = 0.001


class UnreadableRingsError(Exception):
    """The message says why the program is no dual ring that can be retimed."""


@dataclass(frozen=True)
class Phase:
    """`state` has a letter for each link while the phase is green. Its split holds `for_pedestrians` on a call."""

    state: str
    min_green: float
    max_green: float
    yellow: float
    red: float
    for_pedestrians: float = 0

    @property
    def change(self) -> float:
        return round(self.yellow + self.red, 3)

    @property
    def split(self) -> float:
        return round(self.max_green + self.change, 3)


@dataclass(frozen=True)
class DualRing:
    """`sides` are the two spans between the barriers. A side with one ring has the same phases in both.

    SUMO waits for the other ring after each of the `coordinated` phases, and after each of those under `barrier`.
    The real controller coordinates those under `on_street`, which differ where a turn lags.
    """

    phases: Mapping[int, Phase]
    sides: tuple[Side, Side]
    coordinated: tuple[int, ...]
    on_street: tuple[int, ...]
    barrier: tuple[int, ...]
    min_recall: frozenset[int]
    max_recall: frozenset[int]
    offset: float
    is_coordinated: bool
    is_type_170: bool
    has_fixed_force_offs: bool
    turn_detector: float  # metres

    @classmethod
    def read(cls, logic: Element, offset: float) -> Self:
        """Raises ValueError for a malformed number, and UnreadableRingsError for rings that make no sense."""
        given = {param.get("key", ""): param.get("value", "") for param in logic.iterfind("param")}
        slots = [_numbers(given.get(ring, "")) for ring in ("ring1", "ring2")]
        if any(len(ring) > 2 * _SLOTS for ring in slots):
            raise UnreadableRingsError("one of its rings has more than four places")
        first, second = ([tuple(filter(None, ring[k : k + _SLOTS])) for ring in slots] for k in (0, _SLOTS))
        used = sorted(set(itertools.chain(*first, *second)))
        coordinated = _numbers(given.get("coordinatePhases", given.get("barrier2Phases", "")))
        rings = cls(
            phases={number: _phase(logic, number, given) for number in used},
            sides=((first[0], first[1]), (second[0], second[1])),
            coordinated=coordinated,
            on_street=tuple(number for number in _numbers(given.get(ON_STREET, "")) if number in used) or coordinated,
            barrier=_numbers(given.get("barrierPhases", "")),
            min_recall=frozenset(_numbers(given.get("minRecall", "12345678"))).intersection(used),
            max_recall=frozenset(_numbers(given.get("maxRecall", ""))).intersection(used),
            offset=offset,
            is_coordinated=given.get("coordinate-mode", "").lower() in _TRUE,
            is_type_170="170" in given.get("controllerType", ""),
            has_fixed_force_offs=given.get("fixForceOff", "").lower() in _TRUE,
            turn_detector=float(given.get("detector-length-leftTurnLane", "20")),
        )
        rings._check()
        stated = next((given[k] for k in ("total-cycle-length", "cycle-length", "cycleTime") if k in given), "60")
        if rings.is_coordinated and abs(float(stated) - rings.cycle) > 1:
            raise UnreadableRingsError(f"its splits add up to {rings.cycle:g} s, but its cycle is {float(stated):g} s")
        return rings

    def _check(self) -> None:
        rings = [ring for side in self.sides for ring in dict.fromkeys(side)]
        if not all(rings) or sum(map(len, rings)) != len(self.phases):
            raise UnreadableRingsError("between two barriers, its rings must have other phases or else all the same")
        sides = (self.sides[self.main_side], self.sides[1 - self.main_side])
        for ends, side in zip((self.coordinated, self.barrier), sides, strict=True):
            if len(ends) != len(side) or any(end not in ring for end, ring in zip(ends, side, strict=True)):
                raise UnreadableRingsError("its barriers do not name one phase of each ring")
        if len({len(phase.state) for phase in self.phases.values()}) > 1:
            raise UnreadableRingsError("its phases' states differ in length")
        if not 1 <= self.cycle <= LONGEST_CYCLE:
            raise UnreadableRingsError(f"its splits add up to {self.cycle:g} s")

    @property
    def main_side(self) -> int:
        """The place in `sides` of the coordinated phases."""
        return int(not set(self.coordinated) & set(self.sides[0][0]))

    def side_of(self, number: int) -> Side:
        """The side on which a phase runs."""
        return next(side for side in self.sides if number in (*side[0], *side[1]))

    def beside(self, number: int) -> Ring:
        """The phases that can run at the same time as this one."""
        return next((ring for ring in self.side_of(number) if number not in ring), ())

    def is_last(self, number: int) -> bool:
        """Whether a phase lasts up to the barrier."""
        return any(ring[-1] == number for ring in self.side_of(number))

    def can_back_up(self, number: int) -> bool:
        """Whether its ring may go from this phase straight back to the one before, as nobody calls across."""
        across = next(side for side in self.sides if side != self.side_of(number))
        has_leader = any(ring[1:] == (number,) for ring in self.side_of(number))
        return has_leader and (self.min_recall | self.max_recall).isdisjoint((*across[0], *across[1]))

    def least_max_green(self, number: int, step: float) -> float:
        """With less, SUMO may find that a phase's minimum green no longer fits before its force-off, and skip it.

        It starts late by what the two changes at the barrier differ, and by rounding to the simulation's `step`.
        """
        across = next(side for side in self.sides if side != self.side_of(number))
        first, second = (self.phases[ring[-1]].change for ring in across)
        return round(self.phases[number].min_green + abs(first - second) + 2 * step, 3)

    def _length(self, side: Side) -> float:
        return round(max(sum(self.phases[number].split for number in ring) for ring in side), 3)

    @cached_property
    def cycle(self) -> float:
        return round(sum(map(self._length, self.sides)), 3)

    @cached_property
    def greens(self) -> dict[int, tuple[float, float]]:
        """Each phase's start and end at full splits, from the first side's start. Rings meet a barrier together."""
        greens, opens = {}, 0.0
        for side in self.sides:
            closes = opens + self._length(side)
            last_green = closes - max(self.phases[ring[-1]].change for ring in side)
            for ring in side:
                start = opens
                for number in ring:
                    end = last_green if number == ring[-1] else start + self.phases[number].max_green
                    greens[number] = (round(start, 3), round(end, 3))
                    start += self.phases[number].split
            opens = closes
        return greens

    def reference(self, numbers: tuple[int, ...]) -> float:
        """The moment among `greens` to which an offset refers, if these are the coordinated phases.

        SUMO's manual has a Type 170 count from the start of yellow. SUMO itself counts from the end of the red.
        """
        if self.is_type_170:
            return min(self.greens[number][0] + self.phases[number].split for number in numbers)
        return min(self.greens[number][0] for number in numbers)

    def at_full_splits(self) -> tuple[tuple[float, str], ...]:
        """The seconds of each state once round the cycle, from the moment to which the offset refers."""
        origin, cycle = self.reference(self.coordinated), self.cycle
        changes = [(start, end, end + self.phases[number].yellow) for number, (start, end) in self.greens.items()]
        moments = sorted({0.0, *(round((second - origin) % cycle, 3) % cycle for own in changes for second in own)})
        spells = [(b - a, self._state((origin + a + _ROUNDING / 2) % cycle)) for a, b in _spells(moments, cycle)]
        joined = itertools.groupby(spells, lambda spell: spell[1])
        return tuple((round(sum(length for length, _ in own), 3), state) for state, own in joined)

    def _state(self, moment: float) -> str:
        rings = [(*self.sides[0][k], *self.sides[1][k]) for k in (0, 1)]
        active = [next(n for n in reversed(ring) if self.greens[n][0] <= moment) for ring in rings]
        shown = [self._shown(number, moment) for number in active]
        letters = []
        for index, both in enumerate(zip(*shown, strict=True)):
            owned = [own for own, n in zip(both, active, strict=True) if self.phases[n].state[index] == "G"]
            letters.append(owned[-1] if owned else next((own for own in _PRECEDENCE if own in both), "r"))
        return "".join(letters)

    def _shown(self, number: int, moment: float) -> str:
        phase, end = self.phases[number], self.greens[number][1]
        if moment < end:
            return phase.state
        return re.sub("[Gg]", "y", phase.state) if moment < end + phase.yellow else "r" * len(phase.state)


def _spells(moments: list[float], cycle: float) -> Iterator[tuple[float, float]]:
    return ((a, b) for a, b in itertools.pairwise([*moments, cycle]) if b - a > _ROUNDING / 2)


def _numbers(text: str) -> tuple[int, ...]:
    """SUMO takes each digit as a phase, whatever lies between them."""
    return tuple(map(int, re.findall("[0-9]", text)))


def phase_element(logic: Element, number: int) -> Element | None:
    """The first of a program's phases that has this number as its name."""
    return next((own for own in logic.iterfind("phase") if own.get("name", "").strip() == str(number)), None)


def _phase(logic: Element, number: int, given: Mapping[str, str]) -> Phase:
    element = phase_element(logic, number)
    if element is None:
        raise UnreadableRingsError(f"its rings name phase {number}, which it lacks")
    keys = ("minDur", "maxDur", "yellow", "red")
    if missing := [key for key in ("state", *keys) if key not in element.attrib]:
        raise UnreadableRingsError(f"its phase {number} has no {missing[0]}, and safety times are never guessed")
    times = [seconds(element.attrib[key]) for key in keys] + [seconds(given.get(f"{LEAST_GREEN}{number}", "0"))]
    if min(times) < 0 or max(times) > LONGEST_CYCLE or times[1] <= 0:
        raise UnreadableRingsError(f"its phase {number} has no green, or a time outside 0 to {LONGEST_CYCLE} s")
    return Phase(element.attrib["state"], *times)
