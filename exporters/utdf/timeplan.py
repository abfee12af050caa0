"""One node's records under [Timeplans] and [Phases], as a controller and the pattern that it runs today."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from designer.model.base import LONGEST_CYCLE
from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern
from designer.model.errors import InputError, MisfitError
from designer.model.parts import JunctionParts
from designer.model.plan import Timing
from designer.model.signals import NemaPhase, OffsetReference, Recall
from designer.model.wording.names import joined
from exporters.utdf.records import Utdf

PRETIMED, UNCOORDINATED, COORDINATED = 0, 2, 3  # control types; type 1 is semi-actuated, and runs free too
RECALLS: tuple[Recall, ...] = ("none", "minimum", "pedestrian", "maximum", "pedestrian")  # by code; 4 rests in walk
REFERENCES: tuple[OffsetReference, ...] = (  # by code
    "last-green",
    "first-yellow",
    "first-end-of-red",
    "first-green",
    "first-dont-walk",
)
HALF_A_TENTH = 0.051

_START_LOST = 2
_SHORTEST_CYCLE, _LONGEST_CYCLE = 40, 180  # unless the plan in force lies outside
_HIGHEST_BRP = 449
_MOST_CALLS = 500  # an hour; so many call the walk in every cycle

_Model = TypeVar("_Model", bound=BaseModel)


class NoTimingError(Exception):
    """The controller cannot be read; the message says why."""


def built(model: type[_Model], keys: dict[str, Any]) -> _Model:
    """Return a part of the model. Raises NoTimingError where cells that each look right do not fit together."""
    try:
        return model.model_validate(keys)
    except ValidationError as error:
        fault = error.errors()[0]
        if fault["type"] == "value_error":
            raise NoTimingError(f"its records contradict each other: {fault['ctx']['error']}") from error
        name = next((step for step in reversed(fault["loc"]) if isinstance(step, str)), "value").replace("_", " ")
        raise NoTimingError(f"its records give {fault['input']!r:.40} as the {name}, which is not possible") from error


def usual_place(phase: int) -> int:
    """Return the BRP code that Synchro gives a phase unless told otherwise."""
    barrier, ring = NemaPhase(groups=("",)).place(phase)
    return 100 * (barrier + 2 * ((phase - 1) // 8 % 2)) + 10 * ring + 2 - phase % 2


class Timeplan:
    """A node's `controller`, with today's `pattern` and its `timing`. Each phase is a group, named by its number.

    Where the Start times fit no pattern, the timing has the greens as they are stated. Where the pattern has
    `short_greens`, below their MinGreen, the timing holds those, as the controller does.
    Raises NoTimingError, or InputError for a cell.
    """

    def __init__(self, utdf: Utdf, name: str) -> None:
        self.utdf, self.name, self.notes = utdf, name, list[str]()
        self.cycle = utdf.plans.number("Cycle Length", name) or 0
        if self.cycle > LONGEST_CYCLE:
            raise NoTimingError(f"its Cycle Length of {self.cycle:g} s is longer than the limit of {LONGEST_CYCLE} s")
        numbers = sorted(int(column[1:]) for column in utdf.phases.columns if re.fullmatch(r"D[1-9]\d?", column))
        if not self.cycle:
            self.cycle = self._cycle_of(self._splits(numbers))
            self.notes.append(f"it has no Cycle Length, so its splits give one of {self.cycle:g} s")
        splits = self._splits(numbers) if self.cycle >= 1 else {}
        if len(splits) < 2:
            raise NoTimingError("it has no cycle with two phases or more; see Cycle Length, MaxGreen, Start and End")
        self.controller = self._controller(splits)
        self.pattern = self._pattern(splits)
        self.timing = self.pattern.timing(self.controller)
        self.timing_by_starts = self._timing_by_starts()
        if self.timing_by_starts:
            self._follow_starts(self.timing_by_starts)
        self.short_greens = "; ".join(self._short_greens())
        if self.short_greens:
            self._hold_minimum_greens()
        if self._lets_calls_leave_coordination():
            self.controller = self.controller.model_copy(update={"pedestrians": "leave-coordination"})
        self.notes += self._notes_on_short_splits()

    @property
    def is_locked(self) -> bool:
        """Whether Synchro's own optimisers leave its timings alone."""
        return self.utdf.plans.text("Lock Timings", self.name).lower() in ("1", "true")

    @property
    def control_type(self) -> int:
        return self.utdf.plans.whole("Control Type", self.name, "DATA", 9)

    @property
    def offset(self) -> float | None:
        """The Offset as it is stated. Synchro states one for a signal that runs free too."""
        return self.utdf.plans.number("Offset", self.name, least=-LONGEST_CYCLE)

    def time(self, record: str, phase: int) -> float | None:
        """Return a phase's seconds in a record, if the file has them."""
        least = -LONGEST_CYCLE if record in ("Start", "End", "MaxGreen") else 0
        return self.utdf.phases.number(record, self.name, f"D{phase}", least, LONGEST_CYCLE)

    def place(self, phase: int) -> tuple[int, int, int]:
        """Return a phase's barrier, its ring, and its position among those."""
        code = self.utdf.phases.whole("BRP", self.name, f"D{phase}", _HIGHEST_BRP)
        code = usual_place(phase) if code < 100 else code
        if not 1 <= code // 10 % 10 <= 4:
            raise self._error("BRP", phase, f"BRP is {code}, but the rings are 1 to 4")
        return code // 100, code // 10 % 10, code % 10

    def run_together(self, first: Collection[int], second: Collection[int]) -> bool:
        """Whether one of these phases is green with one of those today. Traffic without a timed phase always is."""
        phases, cycle = self.controller.phases, self.timing.cycle
        greens = [[self.timing.spans(str(n))[0] for n in numbers if n in phases] for numbers in (first, second)]
        return not all(greens) or any(
            (b - a) % cycle < a_length or (a - b) % cycle < b_length
            for (a, a_length), (b, b_length) in itertools.product(*greens)
        )

    def junction_keys(self, more_lost_time: Mapping[int, float]) -> dict[str, Any]:
        """Return the keys of a junction's lights. `more_lost_time` is each phase's, beyond its yellow and red."""
        keys = keys_of(self.controller, self.pattern)
        for number, phase in self.controller.phases.items():
            end_lost = phase.yellow + more_lost_time.get(number, 0) - _START_LOST
            keys["groups"][str(number)]["end_lost"] = round(max(end_lost, 0), 1)
        # In whole seconds, as SUMO's static programs have them, each green and each clearance rounds up.
        longest = math.ceil(self.timing.cycle) + (0 if self.timing.in_whole_seconds else 2 * len(keys["groups"]))
        cycles = {"min": min(_SHORTEST_CYCLE, self.cycle), "max": min(max(_LONGEST_CYCLE, longest), LONGEST_CYCLE)}
        return {"cycle": cycles} | keys

    def _error(self, record: str, phase: int, fault: str) -> InputError:
        return self.utdf.phases.error(record, self.name, f"D{phase}", fault)

    def _splits(self, numbers: list[int]) -> dict[int, float]:
        return {number: split for number in numbers if (split := self._split(number))}

    def _split(self, phase: int) -> float | None:
        """Return None for a phase that is not in use."""
        start, end, max_green = (self.time(record, phase) for record in ("Start", "End", "MaxGreen"))
        yellow, red = self.time("Yellow", phase), self.time("AllRed", phase)
        length = None if start is None or end is None or not self.cycle else round((end - start) % self.cycle, 3)
        if not max_green and not length:
            return None
        if yellow is None or red is None:
            raise NoTimingError(f"phase {phase} has no Yellow or no AllRed, and safety times are never guessed")
        stated = round((max_green or 0) + yellow + red, 3)
        if length == 0 and abs(stated - self.cycle) > HALF_A_TENTH:
            raise self._error("End", phase, "Start and End are the same, so the phase gets no time in the cycle")
        split = stated if length is None else length or self.cycle
        if min(split, stated) < yellow + red - HALF_A_TENTH:
            record, seconds = ("MaxGreen", max_green) if stated <= split else ("End", end)
            raise self._error(record, phase, f"{record} is {seconds:g}, so its split is below its Yellow and AllRed")
        return split

    def _cycle_of(self, splits: Mapping[int, float]) -> float:
        """Return the time that the splits take, for a file that states no cycle."""
        rings = Counter[tuple[int, int]]()
        for number, split in splits.items():
            rings[self.place(number)[:2]] += round(1000 * split)
        barriers = {barrier for barrier, _ in rings}
        return sum(max(n for (b, _), n in rings.items() if b == barrier) for barrier in barriers) / 1000

    def _controller(self, splits: Mapping[int, float]) -> Controller:
        plans, name = self.utdf.plans, self.name
        named = divmod(plans.whole("Reference Phase", name, "DATA", 3232), 100)  # such as 206 for 2 and 6
        is_floating = self.control_type == COORDINATED and not all(
            self.utdf.phases.flag("InhibitMax", name, f"D{number}") for number in splits
        )
        keys = {
            "id": name,
            "phases": {number: self._phase(number, split) for number, split in splits.items()},
            "offset_reference": REFERENCES[plans.whole("Referenced To", name, "DATA", len(REFERENCES) - 1)],
            "reference_phases": [number for number in dict.fromkeys(named) if number in splits] or [*splits][:1],
            "force_off": "floating" if is_floating else "fixed",
        }
        return built(Controller, keys)

    def _phase(self, number: int, split: float) -> dict[str, Any]:
        """A plan gives pedestrians their time and keeps MinSplit, or else gives no less than today."""
        min_green, yellow, red, walk, dont_walk, min_split = (
            self.time(record, number) or 0
            for record in ("MinGreen", "Yellow", "AllRed", "Walk", "DontWalk", "MinSplit")
        )
        green, (barrier, ring, _) = round(split - yellow - red, 3), self.place(number)
        if not min_green:
            self.notes.append(f"phase {number} has no MinGreen, so 1 s is assumed")
        calls = self.utdf.phases.number("PedCalls", self.name, f"D{number}")
        wanted = round(max(walk + dont_walk, min_split - yellow - red), 3)
        return {
            "groups": [str(number)],
            "ring": ring,
            "barrier": barrier,
            "min_green": min_green or 1,
            "planned_green": max(min_green or 1, min(wanted, green)),
            "passage": self.time("VehExt", number),
            "yellow": yellow,
            "red_clearance": red,
            "walk": walk,
            "pedestrian_clearance": dont_walk,
            "pedestrian_calls": min(calls, _MOST_CALLS) if calls and walk + dont_walk else None,
        }

    @property
    def outlasted_phases(self) -> list[int]:
        """The actuated phases with a MinSplit whose pedestrians need more than today's split."""
        return [
            number
            for number, phase in self.controller.phases.items()
            if self.pattern.splits[number] - phase.clearance < phase.walk + phase.pedestrian_clearance - HALF_A_TENTH
            if self.pattern.recalls.get(number) in ("none", "minimum") and self.time("MinSplit", number)
            if number not in self.controller.reference_phases
        ]

    def _lets_calls_leave_coordination(self) -> bool:
        """Synchro's own MinSplit covers the pedestrians. A lower one, with a split as short, is a choice."""
        splits = self.pattern.splits
        return any((self.time("MinSplit", n) or 0) <= splits[n] + HALF_A_TENTH for n in self.outlasted_phases)

    def _notes_on_short_splits(self) -> Iterator[str]:
        if self.controller.pedestrians:
            yield "a split and its MinSplit are too short for pedestrians, so their calls may leave coordination"
        for number, phase in self.controller.phases.items():
            split, min_split = self.pattern.splits[number], self.time("MinSplit", number) or 0
            green, to_walk = round(split - phase.clearance, 3), phase.walk + phase.pedestrian_clearance
            if to_walk > green + HALF_A_TENTH:
                new = "" if self.controller.pedestrians else "new plans give it at least its existing green, so "
                short = f"phase {number} has {green:g} s of green, but its pedestrians need {to_walk:g} s"
                yield f"{short}; {new}keep its push button"
            elif min_split > split + HALF_A_TENTH and green >= phase.min_green:
                yield (
                    f"phase {number} has a split of {split:g} s, below its MinSplit of {min_split:g} s; new plans "
                    "give it at least its existing split"
                )

    def _pattern(self, splits: Mapping[int, float]) -> Pattern:
        in_order, phases = sorted(splits, key=self.place), self.controller.phases
        is_free = self.control_type not in (PRETIMED, COORDINATED)
        keys = {
            "cycle": self.cycle,
            "offset": 0 if is_free else round((self.offset or 0) % self.cycle, 3),
            "splits": splits,
            "sequence": {ring: [n for n in in_order if phases[n].ring == ring] for ring in self.controller.rings},
            "recalls": {number: self._recall(number) for number in splits if self.control_type != PRETIMED},
            "is_free": is_free,
        }
        return built(Pattern, keys)

    def _recall(self, phase: int) -> Recall:
        return RECALLS[self.utdf.phases.whole("Recall", self.name, f"D{phase}", len(RECALLS) - 1)]

    def _timing_by_starts(self) -> Timing | None:
        """Return the greens where the Start times put them, if every phase has one."""
        spans, offset = {}, self.offset or 0
        for number, phase in self.controller.phases.items():
            if (start := self.time("Start", number)) is None:
                return None
            spans[str(number)] = [(start - offset, max(self.pattern.splits[number] - phase.clearance, 0))]
        return Timing.from_spans(self.cycle, spans, offset)

    def _follow_starts(self, stated: Timing) -> None:
        """Take the sequence from the Start times, as a file need not have BRP. Take the offset, if it has no other."""
        self.timing = stated
        with suppress(MisfitError):
            junction = built(JunctionParts, keys_of(self.controller, self.pattern))
            implied = Pattern.of(junction, stated)
            # A pattern with a shorter split would hide that the file's phases overlap.
            if any(implied.splits[n] < split - HALF_A_TENTH for n, split in self.pattern.splits.items()):
                return
            offset = implied.offset if self.offset is None else self.pattern.offset
            if HALF_A_TENTH < (offset - implied.offset) % self.cycle < self.cycle - HALF_A_TENTH:
                self.notes.append(
                    f"its phases' Start times imply an offset of {implied.offset:g} s; the Offset of {offset:g} s is "
                    "used"
                )
            self.pattern = implied.model_copy(update={"offset": offset})
            self.timing = self.pattern.timing(self.controller)

    def _short_greens(self) -> Iterator[str]:
        for number, phase in self.controller.phases.items():
            green = round(self.pattern.splits[number] - phase.clearance, 3)
            if green < phase.min_green:
                yield f"phase {number} has {green:g} s of green, below its MinGreen of {phase.min_green:g} s"

    def _hold_minimum_greens(self) -> None:
        try:
            held = self.pattern.with_planned_greens(self.controller)
        except MisfitError as error:
            raise NoTimingError(f"{self.short_greens}; {error}") from error
        self.timing = held.timing(self.controller)
        changes = (
            f"{split - self.pattern.splits[number]:+.1f} s for phase {number}"
            for number, split in held.splits.items()
            if split != self.pattern.splits[number]
        )
        self.notes.append(
            f"{self.short_greens}; a controller always times its minimum green, so the existing plan is read with "
            f"{joined(list(changes))}"
        )


def keys_of(controller: Controller, pattern: Pattern) -> dict[str, Any]:
    """Return the keys that state a controller in a junction's file."""
    groups = {
        group: {"min_green": phase.planned_green, "yellow": phase.yellow, "min_red": phase.red_clearance}
        | ({"walk": phase.walk} if phase.walk else {})
        | ({"walk_clearance": phase.pedestrian_clearance} if phase.pedestrian_clearance else {})
        for phase in controller.phases.values()
        for group in phase.groups
    }
    nema = pattern.nema(controller)
    return {"groups": groups, "intergreens": controller.intergreens(), "nema": nema, "controller": controller.keys}
