"""The loop of every search in SUMO: until the budget ends, propose, simulate and record; then choose the winner."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from typing import Generic, TypeVar

from designer.coordination.coordinate import Progress
from simulation.optimisation.parameters import RACE
from simulation.optimisation.standings import CandidateType, Race, RaceEntry
from simulation.runs.budget import Budget
from simulation.runs.runner import Runner
from simulation.scenario.process import StoppedError

Observation = TypeVar("Observation")


class RacingSearch(ABC, Generic[CandidateType, Observation]):
    """A subclass says how candidates are made, and what is observed in a run of one.

    `reserved_runs` are left over for the comparison that follows.
    """

    def __init__(self, runner: Runner, race: Race[CandidateType], budget: Budget, progress: Progress) -> None:
        self.runner, self.race, self.budget, self.progress = runner, race, budget, progress
        self.reserved_runs = self._made = 0

    @abstractmethod
    def variants(self, count: int) -> list[Callable[[], CandidateType]]:
        """What makes each of so many candidates near the leaders. They are called side by side, maybe elsewhere."""

    @abstractmethod
    def entry(self, candidate: CandidateType, number: int) -> RaceEntry[CandidateType]:
        """A candidate with its programs."""

    @abstractmethod
    def observe(self, entry: RaceEntry[CandidateType], deadline: float | None) -> Observation:
        """Runs an entry on its next seed."""

    @abstractmethod
    def record(self, entry: RaceEntry[CandidateType], observation: Observation) -> None:
        """Takes in what a run showed."""

    def runs_left(self) -> int:
        """Those that the search may still use."""
        return max(self.budget.runs_left() - self.reserved_runs, 0)

    def report(self, step: str) -> None:
        """Tells the user the step, and the leader's delay."""
        leader = self.race.leader
        self.progress(self.budget.spent, f"{step}; best so far {leader.mean:.1f} s" if leader else step)

    def refine(self, total_runs: int) -> None:
        """Races variants of the leaders, until only the part of `total_runs` for choosing the winner is left."""
        while self.runs_left() > total_runs // RACE.final_part:
            self.report("refining in SUMO")
            places = min(self.budget.batch, self.runs_left())
            contenders = self.race.contenders(RACE.screening_seeds_for(total_runs), RACE.screening_z)
            again = contenders[: max(places - 1, 1)]
            if not self.run_batch(again, self.variants(places - len(again))):
                return

    def choose_winner(self) -> None:
        """Gives seeds to all that may be the best, until the leader stands alone or the runs are used up."""
        while self.runs_left():
            contenders = self.race.contenders(len(self.race.seeds), RACE.final_z)
            again = contenders[: min(self.budget.batch, self.runs_left())]
            if not again or (again == [self.race.leader] and len(again[0].costs) > 1):
                return
            self.report("choosing the winner")
            if not self.run_batch(again, []):
                return

    def run_batch(self, again: Sequence[RaceEntry[CandidateType]], new: Sequence[Callable[[], CandidateType]]) -> bool:
        """Gives old entries their next seed and new candidates their first. False if no run finished."""
        tried = set(self.race.entries)
        deadline = self.budget.deadline_reserving(self.reserved_runs, is_needed=not tried)

        def run(entry: RaceEntry[CandidateType]) -> tuple[RaceEntry[CandidateType], Observation] | None:
            return entry, self.observe(entry, deadline)

        def make_and_run(
            make: Callable[[], CandidateType], number: int
        ) -> tuple[RaceEntry[CandidateType], Observation] | None:
            entry = self.entry(self.runner.call(make), number)
            return None if entry.programs in tried else run(entry)

        tasks = [self.runner.pool.submit(make_and_run, make, self.next_number()) for make in new]
        tasks += [self.runner.pool.submit(run, entry) for entry in again]
        self.budget.count(len(tasks))
        finished = 0
        for task in tasks:
            with suppress(StoppedError, BrokenExecutor):
                done = task.result()
                # Two candidates of one batch may have the same programs; the first stands for both.
                if done and self.race.entries.get(done[0].programs, done[0]) is done[0]:
                    self.record(*done)
                finished += 1
        self.review()
        return finished > 0 and bool(self.race.entries)

    def review(self) -> None:
        """Is called after each batch, for a subclass to change course."""

    def next_number(self) -> int:
        """Numbers the candidates as they are made, from 1."""
        self._made += 1
        return self._made
