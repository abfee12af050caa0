"""One controller of a UTDF file: its phases as signal groups, and its timing."""

import itertools
import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from designer.model.plan import Timing
from designer.model.signals import NemaPhase
from exporters.utdf.records import Utdf

_START_LOST = 2
_SHORTEST_CYCLE, _LONGEST_CYCLE = 40, 180  # unless the plan in force lies outside
_TENTH = 0.051
LAST_GREEN, FIRST_YELLOW, FIRST_RED, FIRST_GREEN, DONT_WALK = range(5)  # what an offset refers to
PRETIMED, COORDINATED = 0, 3  # control types; those between them are actuated, and run free
_NO_RECALL, _PEDESTRIAN_RECALL, _MAXIMUM_RECALL = 0, 2, 3


class NoTimingError(Exception):
    """The controller cannot be read; the message says why."""


@dataclass(frozen=True)
class Phase:
    """`place` is its barrier, ring and position. `walking` is the walk and the flashing don't walk together."""

    number: int
    place: tuple[int, ...]
    min_green: float
    yellow: float
    red: float
    walking: float
    dont_walk: float
    split: float
    start: float | None
    min_split: float = 0

    @property
    def green(self) -> float:
        return round(self.split - self.yellow - self.red, 3)

    @property
    def walk(self) -> float:
        return round(self.walking - self.dont_walk, 3)

    @property
    def least_green(self) -> float:
        """Pedestrians get their time, or else no less than today."""
        return max(self.min_green, min(self.walking, self.green))

    @property
    def least_split(self) -> float:
        """MinSplit holds, or else no less than today."""
        return min(self.min_split, self.split)

    @property
    def least_planned_green(self) -> float:
        """The least that a plan may give; an actuated green may still end sooner."""
        return max(self.least_green, round(self.least_split - self.yellow - self.red, 3))


class Controller:
    def __init__(self, utdf: Utdf, name: str) -> None:
        self.utdf, self.name, self.notes = utdf, name, list[str]()
        self.cycle = utdf.plans.number("Cycle Length", name) or 0
        columns = [column for column in utdf.phases.columns if re.fullmatch(r"D\d\d?", column)]
        self.phases = {phase.number: phase for column in columns if self.cycle >= 1 and (phase := self._phase(column))}
        if len(self.phases) < 2:
            raise NoTimingError("it has no cycle with two phases or more")

    def _phase(self, column: str) -> Phase | None:
        def time(record: str) -> float | None:
            return self.utdf.phases.number(record, self.name, column)

        number, start, end, most = int(column[1:]), time("Start"), time("End"), time("MaxGreen")
        yellow, red, walk, dont_walk = (time(record) for record in ("Yellow", "AllRed", "Walk", "DontWalk"))
        if not most and (start is None or end is None):
            return None
        if yellow is None or red is None:
            raise NoTimingError(f"phase {number} has no Yellow or no AllRed, and safety times are never guessed")
        split = (most or 0) + yellow + red if start is None or end is None else (end - start) % self.cycle or self.cycle
        stated = self.utdf.phases.whole("BRP", self.name, column, 999)
        place = (
            tuple(map(int, str(stated))) if stated > 99 else (*NemaPhase(groups=("",)).place(number), 2 - number % 2)
        )
        walking = (walk or 0) + (dont_walk or 0)
        if not time("MinGreen"):
            self.notes.append(f"phase {number} has no MinGreen, so 1 s is assumed")
        times = (time("MinGreen") or 1, yellow, red, walking, dont_walk or 0, round(split, 3))
        return Phase(number, place, *times, start, time("MinSplit") or 0)

    def rivals(self, number: int) -> list[int]:
        """The phases of the same ring, and those beyond the barrier."""
        own = self.phases[number].place
        return [n for n, p in self.phases.items() if n != number and (p.place[0] != own[0] or p.place[1] == own[1])]

    def run_together(self, first: Collection[int], second: Collection[int]) -> bool:
        """Whether one of these phases is green with one of those today. Traffic without a timed phase always is."""
        timing = self.timing()
        greens = [[timing.spans(str(n))[0] for n in numbers if n in self.phases] for numbers in (first, second)]
        return not all(greens) or any(
            (b - a) % self.cycle < a_length or (a - b) % self.cycle < b_length
            for (a, a_length), (b, b_length) in itertools.product(*greens)
        )

    def lights(self, lost_more: dict[int, float]) -> dict[str, Any]:
        """A junction's keys. `lost_more` has each phase's lost time beyond its yellow and red."""
        groups = {}
        for number, phase in self.phases.items():
            if phase.walking > phase.green + _TENTH:
                self.notes.append(
                    f"phase {number} has {phase.green:g} s of green, but its pedestrians need {phase.walking:g}; new "
                    "plans give no less than today, so keep its push button"
                )
            elif phase.min_split > phase.split + _TENTH:
                self.notes.append(
                    f"phase {number} has a split of {phase.split:g} s, below its MinSplit of {phase.min_split:g}; new "
                    "plans give no less than today"
                )
            end_lost = round(max(phase.yellow + lost_more.get(number, 0) - _START_LOST, 0), 1)
            groups[str(number)] = {
                "min_green": phase.least_planned_green,
                "yellow": phase.yellow,
                "min_red": phase.red,
                "end_lost": end_lost,
            }
            if phase.walk:
                groups[str(number)] |= {"walk": phase.walk, "walk_clearance": phase.dont_walk}
        return {
            "cycle": {"min": min(_SHORTEST_CYCLE, self.cycle), "max": max(_LONGEST_CYCLE, math.ceil(self.cycle))},
            "groups": groups,
            "intergreens": {
                str(n): {str(rival): round(p.yellow + p.red, 3) for rival in self.rivals(n)}
                for n, p in self.phases.items()
            },
            "nema": {
                n: {"groups": [str(n)], "barrier": p.place[0], "ring": p.place[1], "position": p.place[2] or 1}
                | self._actuation(p)
                for n, p in self.phases.items()
            },
        }

    @property
    def is_locked(self) -> bool:
        """Whether Synchro's own optimisers leave its timings alone."""
        return self.utdf.plans.text("Lock Timings", self.name).lower() in ("1", "true")

    @property
    def control_type(self) -> int:
        return self.utdf.plans.whole("Control Type", self.name, "DATA", 9)

    def _actuation(self, phase: Phase) -> dict[str, Any]:
        if self.control_type == PRETIMED:
            return {}
        records, column = self.utdf.phases, f"D{phase.number}"
        recall = records.whole("Recall", self.name, column, 9)
        keys: dict[str, Any] = {
            "recall": {_NO_RECALL: "none", _MAXIMUM_RECALL: "maximum"}.get(recall, "minimum"),
            "min_green": phase.least_green if recall == _PEDESTRIAN_RECALL else phase.min_green,
        }
        if (passage := records.number("VehExt", self.name, column)) is not None:
            keys["passage"] = passage
        if self.control_type == COORDINATED:
            keys["force_off"] = "fixed" if records.whole("InhibitMax", self.name, column, 1) else "floating"
            keys |= {"coordinated": True} if phase.number in {own.number for own in self._reference_phases()} else {}
        return keys

    def _reference_phases(self) -> list[Phase]:
        code = self.utdf.plans.whole("Reference Phase", self.name, "DATA", 3232)
        return [self.phases[n] for n in divmod(code, 100) if n in self.phases] or [next(iter(self.phases.values()))]

    def rings(self) -> list[list[str]]:
        """Each ring's phases in running order."""
        ordered = sorted(self.phases.values(), key=lambda phase: (phase.place[1], phase.place))
        return [[str(p.number) for p in ring] for _, ring in itertools.groupby(ordered, lambda p: p.place[1])]

    def timing(self) -> Timing:
        """Second 0 is the moment that the offset refers to."""
        is_stated = all(phase.start is not None for phase in self.phases.values())
        starts = {n: phase.start or 0 for n, phase in self.phases.items()} if is_stated else self._from_splits()
        moment = self.reference(starts, {number: phase.split for number, phase in self.phases.items()})
        offset = self.utdf.plans.number("Offset", self.name)
        if offset is None or (is_stated and self.refers_to != LAST_GREEN):
            offset = moment
        elif is_stated and _TENTH < (offset - moment) % self.cycle < self.cycle - _TENTH:
            self.notes.append(
                f"its phases' Start times imply an offset of {moment:g} s; the Offset of {offset:g} s was taken"
            )
        spans = {str(n): [(starts[n] - moment, max(phase.green, 0))] for n, phase in self.phases.items()}
        return Timing.from_spans(self.cycle, spans, round(offset, 3))

    @property
    def refers_to(self) -> int:
        return self.utdf.plans.whole("Referenced To", self.name, "DATA", DONT_WALK)

    def reference(self, starts: dict[int, float], splits: dict[int, float], cycle: float | None = None) -> float:
        """The moment of the reference phases, such as 206 for 2 and 6, that the offset refers to."""
        cycle, phases = cycle or self.cycle, self._reference_phases()
        moments = []
        for phase in phases:
            red = splits[phase.number] - phase.red
            into = {FIRST_YELLOW: red - phase.yellow, FIRST_RED: red, DONT_WALK: red - phase.yellow - phase.dont_walk}
            since = (starts[phase.number] - starts[phases[0].number]) % cycle
            is_earlier = since > splits[phases[0].number] - _TENTH
            moments.append(starts[phases[0].number] + since - cycle * is_earlier + into.get(self.refers_to, 0))
        return round((max if self.refers_to == LAST_GREEN else min)(moments) % cycle, 3)

    def _from_splits(self) -> dict[int, float]:
        starts, clock = {}, 0.0
        ordered = sorted(self.phases.values(), key=lambda phase: phase.place)
        for _, side in itertools.groupby(ordered, lambda phase: phase.place[0]):
            ends: dict[int, float] = {}
            for phase in side:
                starts[phase.number] = ends.get(phase.place[1], clock)
                ends[phase.place[1]] = starts[phase.number] + phase.split
            clock = max(ends.values())
        return starts
