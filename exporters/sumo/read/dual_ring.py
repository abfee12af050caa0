"""A SUMO NEMA program, read as a controller and its pattern."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, get_args

from designer.model.base import LONGEST_CYCLE
from designer.model.control.controller import Controller, Phase
from designer.model.control.pattern import Pattern
from designer.model.plan import Timing
from designer.model.signals import OffsetReference, PedestrianTiming, Recall
from exporters.common.safe_xml import Element
from exporters.sumo import names
from exporters.sumo.read.times import seconds

CYCLE_PARAMS = ("total-cycle-length", "cycle-length", "cycleTime")  # SUMO takes the first that is given
PLACES = 2  # of a ring between two barriers

_Sides = Sequence[Sequence[tuple[int, ...]]]  # for each barrier group, the phases of SUMO's two rings

_PRECEDENCE = "GgyuOos"  # of the two rings' letters, for a link to which neither phase gives priority
_TRUE = ("1", "yes", "true", "on", "x", "t")
_PARTS_OF_SPLIT = ("maxDur", "yellow", "red")
_ROUNDING = 0.001
_LEAST_GREEN = 1  # second, where a phase has no minimum


class UnreadableRingsError(Exception):
    """The message says why the program is no dual ring that can be retimed."""


@dataclass(frozen=True)
class DualRing:
    """A NEMA program. `states` has, for each phase, a letter for each link while that phase is green."""

    controller: Controller
    pattern: Pattern
    states: Mapping[int, str]

    @classmethod
    def read(cls, logic: Element, offset: float) -> Self:
        """Read a program that runs at this offset of SUMO's.

        Raises ValueError for a malformed number, and UnreadableRingsError for rings that make no sense.
        """
        params = params_of(logic)
        turn_detector_length(params)
        sides, waiting = _sides(params)
        places = {number: (ring, barrier) for barrier, side in enumerate(sides, 1) for number, ring in _rings_of(side)}
        elements = {number: _required_phase(logic, number) for number in sorted(places)}
        phases = {number: _phase(number, element, *places[number], params) for number, element in elements.items()}
        states = {number: element.attrib["state"] for number, element in elements.items()}
        if len(set(map(len, states.values()))) > 1:
            raise UnreadableRingsError("its phases' states differ in length")
        is_free = params.get("coordinate-mode", "").lower() not in _TRUE
        on_street = [number for number in _numbers(params.get(names.ON_STREET, "")) if number in phases]
        controller = Controller(
            id=params.get(names.AGENCY_ID) or None,
            phases=phases,
            offset_reference=_one_of(params, names.OFFSET_REFERENCE, OffsetReference) or sumos_reference(params),
            reference_phases=tuple(dict.fromkeys(on_street or waiting)),
            force_off="fixed" if is_free or params.get("fixForceOff", "").lower() in _TRUE else "floating",
            prevents_backup=params.get(names.PREVENTS_BACKUP, "").lower() in _TRUE or None,
            pedestrians=_one_of(params, names.PEDESTRIANS, PedestrianTiming),
        )
        splits = {n: round(sum(seconds(elements[n].attrib[key]) for key in _PARTS_OF_SPLIT), 3) for n in phases}
        pattern = Pattern(
            cycle=_cycle(sides, splits, None if is_free else params),
            splits=splits,
            sequence={ring: tuple(n for n in places if places[n][0] == ring) for ring in controller.rings},
            recalls=_recalls(params, phases, leading=set() if is_free else set(on_street) - set(waiting)),
            is_free=is_free,
        )
        rings = cls(controller, pattern, states)
        return rings if is_free else rings.with_offset(offset - rings.lag_of_sumos_reference(waiting, params))

    def with_offset(self, offset: float) -> Self:
        """Return the same at another offset, which is brought within the cycle."""
        within = round(round(offset, 3) % self.pattern.cycle, 3) % self.pattern.cycle
        return replace(self, pattern=self.pattern.model_copy(update={"offset": within}))

    def lag_of_sumos_reference(self, waiting: Sequence[int], params: Mapping[str, str]) -> float:
        """Return the seconds from the controller's reference point to SUMO's, which is in the phases `waiting`."""
        keys = {"offset_reference": sumos_reference(params), "reference_phases": tuple(waiting)}
        return self.pattern.reference(self.controller.model_copy(update=keys)) - self.pattern.reference(self.controller)

    @property
    def timing(self) -> Timing:
        """The greens at full splits."""
        return self.pattern.timing(self.controller)

    @property
    def barrier_groups(self) -> list[list[tuple[int, ...]]]:
        """For each span between two barriers, the phases of each ring that has any there."""
        return self.pattern.barrier_groups(self.controller)

    @property
    def main_street(self) -> list[tuple[int, ...]]:
        """The barrier group of the coordinated phases."""
        return self.beside(self.controller.reference_phases[0])

    @property
    def side_street(self) -> list[tuple[int, ...]]:
        """The other barrier group."""
        return self.across(self.controller.reference_phases[0])

    def beside(self, number: int) -> list[tuple[int, ...]]:
        """Return the barrier group in which a phase runs."""
        return next(group for group in self.barrier_groups if any(number in ring for ring in group))

    def across(self, number: int) -> list[tuple[int, ...]]:
        """Return the barrier group in which a phase does not run."""
        return next(group for group in self.barrier_groups if all(number not in ring for ring in group))

    def is_last(self, number: int) -> bool:
        """Return whether a phase lasts up to the barrier."""
        return any(ring[-1] == number for ring in self.beside(number))

    def at_full_splits(self, start: float) -> tuple[tuple[float, str], ...]:
        """Return the seconds of each state once round the cycle, from the time `start`."""
        cycle, greens = self.pattern.cycle, self.pattern.greens(self.controller)
        origin = self.pattern.reference(self.controller) + (0 if self.pattern.is_free else start - self.pattern.offset)
        changes = [second for n, (a, b) in greens.items() for second in (a, b, b + self.controller.phases[n].yellow)]
        moments = sorted({0.0, *(round((second - origin) % cycle, 3) % cycle for second in changes)})
        spells = [
            (end - begin, self._state(greens, (origin + begin + _ROUNDING / 2) % cycle))
            for begin, end in itertools.pairwise([*moments, cycle])
            if end - begin > _ROUNDING / 2
        ]
        joined = itertools.groupby(spells, lambda spell: spell[1])
        return tuple((round(sum(length for length, _ in same), 3), state) for state, same in joined)

    def _state(self, greens: Mapping[int, tuple[float, float]], moment: float) -> str:
        group = next(group for group in reversed(self.barrier_groups) if greens[group[0][0]][0] <= moment)
        active = [next(n for n in reversed(ring) if greens[n][0] <= moment) for ring in group]
        shown = [self._shown(number, moment - greens[number][1]) for number in active]
        letters = []
        for index, both in enumerate(zip(*shown, strict=True)):
            owned = [letter for letter, n in zip(both, active, strict=True) if self.states[n][index] == "G"]
            letters.append(owned[-1] if owned else next((letter for letter in _PRECEDENCE if letter in both), "r"))
        return "".join(letters)

    def _shown(self, number: int, since_green: float) -> str:
        state = self.states[number]
        if since_green < 0:
            return state
        return re.sub("[Gg]", "y", state) if since_green < self.controller.phases[number].yellow else "r" * len(state)


def params_of(logic: Element) -> dict[str, str]:
    """Return a program's params."""
    return {param.get("key", ""): param.get("value", "") for param in logic.iterfind("param")}


def phase_element(logic: Element, number: int) -> Element | None:
    """Return the first of a program's phases that has this number as its name."""
    return next((phase for phase in logic.iterfind("phase") if phase.get("name", "").strip() == str(number)), None)


def turn_detector_length(params: Mapping[str, str]) -> float:
    """Return the metres of the detectors in turn lanes. Raises ValueError if that is no number."""
    return float(params.get("detector-length-leftTurnLane", "20"))


def sumos_reference(params: Mapping[str, str]) -> OffsetReference:
    """SUMO's manual has a Type 170 count its offset from the start of yellow. SUMO counts from the end of the red."""
    return "first-end-of-red" if "170" in params.get("controllerType", "") else "first-green"


def _one_of(params: Mapping[str, str], key: str, words: Any) -> Any:
    """Return a param, or None. Raises ValueError unless it is one of the words of this Literal."""
    if (word := params.get(key) or None) not in (None, *get_args(words)):
        raise ValueError(f"{key} is {word!r}; choose {', '.join(get_args(words))}")
    return word


def _numbers(text: str) -> tuple[int, ...]:
    """SUMO takes each digit as a phase, whatever lies between them."""
    return tuple(map(int, re.findall("[0-9]", text)))


def _sides(params: Mapping[str, str]) -> tuple[_Sides, tuple[int, ...]]:
    """Return the two barrier groups, and the phases that SUMO coordinates."""
    places = [_numbers(params.get(ring, "")) for ring in ("ring1", "ring2")]
    if any(len(ring) > 2 * PLACES for ring in places):
        raise UnreadableRingsError("one of its rings has more than four positions")
    sides = [[tuple(filter(None, ring[k : k + PLACES])) for ring in places] for k in (0, PLACES)]
    rings = [ring for side in sides for ring in dict.fromkeys(side)]
    if not all(rings) or sum(map(len, rings)) != len(set(itertools.chain(*rings))):
        raise UnreadableRingsError(
            "between two barriers, its two rings must have either different phases or exactly the same ones"
        )
    waiting = _numbers(params.get("coordinatePhases", params.get("barrier2Phases", "")))
    main_first = sides if set(waiting) & set(sides[0][0]) else sides[::-1]
    for ends, side in zip((waiting, _numbers(params.get("barrierPhases", ""))), main_first, strict=True):
        if len(ends) != len(side) or any(end not in ring for end, ring in zip(ends, side, strict=True)):
            raise UnreadableRingsError("its barriers do not name one phase of each ring")
    return sides, waiting


def _rings_of(side: Sequence[tuple[int, ...]]) -> list[tuple[int, int]]:
    """Return each phase with its ring. SUMO has the same phases in both where a controller uses only one."""
    if side[0] == side[1]:
        return [(number, 1 + (min(side[0]) > 2 * PLACES)) for number in side[0]]
    return [(number, ring) for ring, numbers in enumerate(side, 1) for number in numbers]


def _cycle(sides: _Sides, splits: Mapping[int, float], params: Mapping[str, str] | None) -> float:
    """Return the sum of the splits, which must be the cycle that a coordinated program's `params` state."""
    cycle = round(sum(max(sum(splits[number] for number in ring) for ring in side) for side in sides), 3)
    if not 1 <= cycle <= LONGEST_CYCLE:
        raise UnreadableRingsError(f"its splits add up to {cycle:g} s")
    stated = cycle if params is None else float(next((params[key] for key in CYCLE_PARAMS if key in params), "60"))
    if abs(stated - cycle) > 1:
        raise UnreadableRingsError(f"its splits add up to {cycle:g} s, but its cycle is {stated:g} s")
    return cycle


def _recalls(params: Mapping[str, str], phases: Mapping[int, Phase], leading: set[int]) -> dict[int, Recall]:
    """A coordinated phase that is `leading` has a maximum recall beside its minimum one only for SUMO's sake."""
    minimum = set(_numbers(params.get("minRecall", "12345678")))
    recalled: dict[Recall, set[int]] = {
        "maximum": set(_numbers(params.get("maxRecall", ""))) - (leading & minimum),
        "pedestrian": set(_numbers(params.get(names.PEDESTRIAN_RECALL, ""))) & minimum,
        "minimum": minimum,
    }
    return {n: next((recall for recall, numbers in recalled.items() if n in numbers), "none") for n in phases}


def _required_phase(logic: Element, number: int) -> Element:
    element = phase_element(logic, number)
    if element is None:
        raise UnreadableRingsError(f"its rings name phase {number}, which it lacks")
    if missing := [key for key in ("state", "minDur", *_PARTS_OF_SPLIT) if key not in element.attrib]:
        raise UnreadableRingsError(f"its phase {number} has no {missing[0]}, and safety times are never guessed")
    return element


def _phase(number: int, element: Element, ring: int, barrier: int, params: Mapping[str, str]) -> Phase:
    given = {field: element.get(key) for field, key in names.PHASE_ATTRIBUTES.items()}
    times = {field: seconds(text) for field, text in given.items() if text is not None}
    keys = {field: f"{key}{number}" for field, key in names.PHASE_PARAMS.items()}
    ours = {field: seconds(params[key]) for field, key in keys.items() if key in params}
    max_green, wait = seconds(element.attrib["maxDur"]), seconds(params.get(f"{names.BARRIER_WAIT}{number}", "0"))
    if not all(0 <= time <= LONGEST_CYCLE for time in (*times.values(), *ours.values(), wait)) or max_green <= 0:
        raise UnreadableRingsError(f"its phase {number} has no green, or a time outside 0 to {LONGEST_CYCLE} s")
    time_to_walk = round(ours.get("walk", 0) + ours.get("pedestrian_clearance", 0), 3)
    if times["min_green"] > time_to_walk:  # it was raised since a pedestrian recall set it
        ours.pop("min_green", None)
    times |= ours | {"red_clearance": round(max(times["red_clearance"] - wait, 0), 3)}
    planned = times.get("planned_green", min(time_to_walk, max_green))
    times["planned_green"] = max(times["min_green"] or _LEAST_GREEN, planned)
    return Phase.model_validate(times | {"groups": [str(number)], "ring": ring, "barrier": barrier})
