"""The loop of every search in SUMO: until the budget ends, propose, simulate and record; then choose the winner."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Future
from typing import Any, Generic, TypeVar

from designer.coordination.coordinate import Progress
from designer.solvers.threads import wait_for
from simulation.optimisation.parameters import RACE
from simulation.optimisation.standings import CandidateType, Race, RaceEntry
from simulation.runs.budget import Budget
from simulation.runs.runner import Runner
from simulation.scenario.process import StoppedError

Observation = TypeVar("Observation")


class RacingSearch(ABC, Generic[CandidateType, Observation]):
    """A subclass says how candidates are made, and what is observed in a run of one.

    As soon as one piece of work ends, the next is chosen, so no core waits for another. With a fixed number of runs,
    results are taken in the order of their starts, so that neither the clock nor the cores change a choice.
    `stalled_for` is the number of new plans in a row without progress, if that ended the search.
    """

    def __init__(self, runner: Runner, race: Race[CandidateType], budget: Budget, progress: Progress) -> None:
        self.runner, self.race, self.budget, self.progress = runner, race, budget, progress
        self.stalled_for = self._made = 0
        # The work under way, oldest first: the run of an entry, or the making of the candidate with this number.
        self._under_way: dict[Future[Any], RaceEntry[CandidateType] | int] = {}

    @abstractmethod
    def variant(self) -> Callable[[], CandidateType]:
        """What makes a candidate near the leaders. It is called beside other work, maybe elsewhere."""

    @abstractmethod
    def entry(self, candidate: CandidateType, number: int) -> RaceEntry[CandidateType]:
        """A candidate with its programs."""

    @abstractmethod
    def observe(self, entry: RaceEntry[CandidateType], deadline: float | None) -> Observation:
        """Runs an entry on its next seed, beside other work."""

    @abstractmethod
    def record(self, entry: RaceEntry[CandidateType], observation: Observation) -> None:
        """Takes in what a run showed."""

    def runs_left(self) -> int:
        """Those that the search may still use."""
        return max(self.budget.runs_left() - self.budget.reserved_runs, 0)

    def report(self, step: str) -> None:
        """Tells the user the step, and the leader's delay."""
        leader = self.race.leader
        self.progress(self.budget.spent, f"{step}; best so far {leader.mean:.1f} s" if leader else step)

    @property
    def running(self) -> list[RaceEntry[CandidateType]]:
        """The entries that have a run under way."""
        return [own for own in self._under_way.values() if isinstance(own, RaceEntry)]

    def refine(self, total_runs: int, signals: int) -> None:
        """Races variants of the leaders, until they stop gaining, or only the runs for choosing the winner are left."""
        patience, best, made_then, failures = RACE.patience * (signals + 2), self.race.leader, self._made, 0
        repeats_earned = 0  # by new candidates, so that a small budget does not all go on the first ones
        while self.runs_left() > total_runs // RACE.final_part and failures <= self.budget.at_once + len(
            self.race.entries
        ):
            self.report("refining in SUMO")
            if len(self._under_way) >= self.budget.at_once:
                failures += not self._take_next()
                leader = self.race.leader
                is_out = best is None or best.programs not in self.race.entries
                if is_out or (leader and best and leader.score() < (1 - RACE.least_gain) * best.score()):
                    best, made_then = leader, self._made
            elif self._made - made_then >= patience:
                self.stalled_for = patience
                break
            else:
                again = self._waiting(self.race.contenders(RACE.screening_seeds))
                is_turn = sum(bool(own.costs) for own in self.running) < max(self.budget.at_once - 1, 1)
                if again and is_turn and repeats_earned:
                    repeats_earned -= 1
                    self._start(again[0])
                else:
                    repeats_earned += RACE.screening_seeds - 1
                    self._start(self.variant())

    def choose_winner(self) -> None:
        """Gives seeds to all that may be the best, until the leader stands alone or the runs are used up."""
        failures = 0
        while True:
            contenders = self.race.contenders(len(self.race.seeds))
            may_start = self.runs_left() and failures < self.budget.at_once
            if may_start and len(self._under_way) < self.budget.at_once and (again := self._waiting(contenders)):
                self._start(again[0])
            elif self._under_way:
                self.report("choosing the best plan")
                failures = 0 if self._take_next() else failures + 1
            else:
                return

    def run_all(self, new: Sequence[Callable[[], CandidateType]]) -> None:
        """Gives these candidates their first seed, and waits for all that is under way."""
        for make in new:
            self._start(make)
        while self._under_way:
            self._take_next(may_review=len(self._under_way) == 1)

    def give_up_runs(self) -> None:
        """What is under way will not be recorded. It is waited for, so that the cores are free again."""
        wait_for(self._under_way)
        self._under_way.clear()

    def _waiting(self, entries: Sequence[RaceEntry[CandidateType]]) -> list[RaceEntry[CandidateType]]:
        return [entry for entry in entries if entry not in self.running]

    def _start(self, work: RaceEntry[CandidateType] | Callable[[], CandidateType]) -> None:
        self.budget.count(1)
        if isinstance(work, RaceEntry):
            self._run(work)
        else:
            self._under_way[self.runner.pool.submit(self.runner.call, work)] = self.next_number()

    def _run(self, entry: RaceEntry[CandidateType]) -> None:
        deadline = self.budget.deadline_of_race(is_needed=not self.race.entries)
        self._under_way[self.runner.pool.submit(self.observe, entry, deadline)] = entry

    def _take_next(self, *, may_review: bool = True) -> bool:
        """Waits for one piece of work. False if it failed, or time ran out."""
        ended = wait_for(self._under_way, is_one_enough=True) if self.budget.is_timed else self._under_way
        task = next(own for own in self._under_way if own in ended)
        wait_for([task])
        subject, has_failed = self._under_way.pop(task), False
        try:
            if isinstance(subject, RaceEntry):
                self.record(subject, task.result())
            elif self._is_new(entry := self.entry(task.result(), subject)):
                self._run(entry)
                return True
        except (StoppedError, BrokenExecutor):
            has_failed = isinstance(subject, RaceEntry) or task.exception() is not None
        if may_review and self.race.entries:
            self.review()
        return not has_failed

    def _is_new(self, entry: RaceEntry[CandidateType]) -> bool:
        return all(entry.programs != other.programs for other in (*self.race.entries.values(), *self.running))

    def review(self) -> None:
        """Is called after each run, for a subclass to change course."""

    def next_number(self) -> int:
        """Numbers the candidates as they are made, from 1."""
        self._made += 1
        return self._made
