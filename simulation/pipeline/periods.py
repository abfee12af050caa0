"""The periods of a retiming, and the stretches of them through which SUMO can run one set of programs."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.wording.clock import QUARTER, clock_time
from designer.traffic.periods import DayProfile
from simulation.optimisation.parameters import ROUNDS
from simulation.runs.case import Case
from simulation.scenario.configuration import Scenario
from simulation.scenario.signals import Signals

_HOUR = 3600  # seconds

ProgramKey = tuple[str, str, int]  # a signal, the id of its existing program, and the number of a period asked for


@dataclass(frozen=True, eq=False)
class StudyPeriod:
    """A time in which no existing program changes. It is all or a part of the period asked for with this `number`.

    `scenario` and `signals` have the programs that run in it, and `edited` is the user's network under their rules.
    Its plan is searched on `design_case`, with a share of the budget in proportion to its `weight`.
    """

    start: int
    number: int
    case: Case
    design_case: Case
    scenario: Scenario
    signals: Signals
    edited: Network | None
    weight: float = 1

    @property
    def seconds(self) -> float:
        return self.case.end - self.case.begin

    @property
    def rules(self) -> Network:
        """The network before any traffic is measured."""
        return self.edited or Network(name=self.scenario.title, junctions=self.signals.junctions)

    def key(self, signal: str) -> ProgramKey:
        """Return what the periods have in common in which a signal gets one and the same new program."""
        return signal, self.scenario.programs[signal].id, self.number


@dataclass(frozen=True)
class Stretch:
    """Periods in a row that are compared with the existing programs in one run.

    The programs of a period that `stands_alone` never switch, so they hold for that period only.
    """

    periods: tuple[StudyPeriod, ...]
    case: Case
    stands_alone: bool = False

    @classmethod
    def alone(cls, period: StudyPeriod) -> Self:
        return cls((period,), period.case, stands_alone=True)

    @property
    def weight(self) -> float:
        """Its share of the budget, for a search on its design hours and a comparison over all of its time."""
        hours = ((period, period.design_case.end - period.design_case.begin) for period in self.periods)
        return sum(period.weight * (1 + period.seconds / searched) for period, searched in hours)

    @property
    def hours(self) -> float:
        """Those whose traffic its comparison has."""
        return (self.case.end - self.case.begin) / _HOUR

    @property
    def is_one_window(self) -> bool:
        """Whether a single search sees all of it."""
        return len(self.periods) == 1 and self.periods[0].design_case is self.periods[0].case

    @property
    def searched(self) -> list[StudyPeriod]:
        """The periods that need a search. A program that runs in several is retimed for the longest of them."""
        seen, searched = set[ProgramKey](), list[StudyPeriod]()
        for period in sorted(self.periods, key=lambda period: (period.number, -period.seconds)):
            keys = {period.key(name) for name in period.signals.by_id}
            if not keys <= seen and (not seen or period.seconds >= ROUNDS.shortest_period):
                seen |= keys
                searched.append(period)
        return searched


def stretches_of(periods: Sequence[StudyPeriod], case: Case) -> list[Stretch]:
    """Return the whole day as one stretch if SUMO can switch its programs safely, and else each period alone."""
    changes = itertools.pairwise(periods)
    if all(_can_switch(name, *change) for change in changes for period in change for name in period.signals.by_id):
        return [Stretch(tuple(periods), case)]
    with_signals = [period for period in periods if period.signals.by_id]
    shortest = min(ROUNDS.shortest_period, max(period.seconds for period in with_signals))
    return [Stretch.alone(period) for period in with_signals if period.seconds >= shortest]


def _can_switch(name: str, *periods: StudyPeriod) -> bool:
    """A bridge leads from one fixed-time program to another. A signal goes dark, and comes on, as it does today."""
    programs = [period.scenario.programs[name] for period in periods]
    controls = [period.signals.by_id[name].control for period in periods if name in period.signals.by_id]
    is_one_program = len({period.key(name) for period in periods}) == 1
    if is_one_program or any(program.is_dark for program in programs) or not any(c.is_written for c in controls):
        return True
    are_fixed = all(program.is_fixed_in_whole_seconds for program in programs if program.timetable)
    return are_fixed and all(control.can_be_switched for control in controls)


def spans_of(scenario: Scenario, starts: Sequence[int]) -> list[tuple[int, float, float]]:
    """Return the number, begin and end of each period asked for, divided where the scenario's timetable switches."""
    edges = [scenario.begin, *(start for start in starts if start != int(scenario.begin)), scenario.end]
    if len(edges) > 2 and any(end - begin < ROUNDS.shortest_period for begin, end in itertools.pairwise(edges)):
        span = f"{clock_time(scenario.begin)} to {clock_time(scenario.end)}"
        raise InputError(
            f"periods must start in ascending order, within {span}, and last at least {ROUNDS.shortest_period} s"
        )
    timetables, spans = [program.timetable for program in scenario.programs.values() if program.timetable], []
    for number, (begin, end) in enumerate(itertools.pairwise(edges), 1):
        switches = sorted({second for timetable in timetables for second in timetable.changes(begin, end)})
        spans += [(number, *span) for span in itertools.pairwise([begin, *switches, end])]
    return spans


def design_hour(day: DayProfile, begin: float, end: float) -> tuple[float, float, float]:
    """Return the begin and end of a period's busiest hour, and its weight. Even an empty hour needs some time."""

    def traffic(start: float) -> float:
        return sum(day.flows[int(start - day.begin) // QUARTER :][: _HOUR // QUARTER])

    start = max(range(int(begin), int(max(end - _HOUR, begin)) + 1, QUARTER), key=traffic)
    return start, min(start + _HOUR, end), traffic(start) + max(day.flows) + 1
