"""How drivers answer to new programs: they keep their routes, or they settle on others, round after round."""

import time
from collections.abc import Iterator
from dataclasses import replace

from designer.coordination.coordinate import Progress
from designer.model.errors import InputError
from simulation.optimisation.parameters import ROUNDS
from simulation.pipeline.equilibrium import Assignment, Equilibrium
from simulation.pipeline.study import Study
from simulation.runs.budget import Budget, BudgetError, Reserve
from simulation.runs.case import Case

_SEEDS_APART = 1_000_000  # from those of the races and the comparisons


class Drivers:
    """They keep the scenario's routes, so one round does it all. `equilibria` starts with the existing programs'."""

    def __init__(self) -> None:
        self.equilibria: list[Equilibrium] = []
        self.notes: list[str] = []

    def routes(self, place: int = -1) -> str | None:
        """Return the route file of one equilibrium; by default, of the latest."""
        return self.equilibria[place].routes.chosen if self.equilibria else None

    def rounds(self, budget: Budget, comparison: Reserve, progress: Progress) -> Iterator[tuple[Budget, Progress]]:
        """Yield each round's part of the budget, which leaves the time for the final comparison."""
        yield budget.part(1, comparison), budget.reporting(progress)

    def adapt(self, programs: str, comparison: Reserve) -> None:
        """Let them settle on routes under new programs."""


class AdaptingDrivers(Drivers):
    """They choose routes, at first under the existing programs."""

    def __init__(self, study: Study, case: Case, budget: Budget, progress: Progress) -> None:
        super().__init__()
        self._budget, self._progress, scenario = budget, progress, study.runner.scenario
        self._assignment = Assignment(study.runner, case, _SEEDS_APART + study.search_seeds[0])
        self._step_seconds, (fewest, most) = 0.0, ROUNDS.assignment_steps
        self.notes = [] if self._assignment.choosers.count else ["no vehicle in the route files may choose its route"]
        deadline = budget.deadline_after(ROUNDS.first_assignment_share)
        if (first := self._settled([], None, fewest, deadline)) is None:
            failures = study.runner.failures
            if failures and not study.runner.record:
                raise InputError(f"{scenario.path}: SUMO could not run the scenario: {failures[-1]}")
            raise BudgetError(
                f"{scenario.path}: the budget is too small for route choice to converge; give a larger --budget"
            )
        self._steps = min(max(int(ROUNDS.assignment_share * budget.runs_left()), fewest), most)
        self.equilibria = [self._settled([], first, self._steps, deadline) or first]

    def rounds(self, budget: Budget, comparison: Reserve, progress: Progress) -> Iterator[tuple[Budget, Progress]]:
        """Go on while a round fits, and the last one has cut the travel time."""
        for done in range(ROUNDS.most_rounds):
            settling = Reserve(self._steps, self._steps * self._step_seconds)
            fitting = budget.runs_left_beside(comparison + settling) // ROUNDS.least_round_runs
            times = [equilibrium.travel_time for equilibrium in self.equilibria]
            if done and (not fitting or len(times) <= done or times[-1] >= times[-2]):
                return
            count = min(max(fitting, 1), ROUNDS.most_rounds - done)
            part = budget.part(count, comparison + settling * count, at_least=None if done else comparison)
            yield part, budget.reporting(progress, f"round {done + 1}")

    def adapt(self, programs: str, comparison: Reserve) -> None:
        last, deadline = self.equilibria[-1], self._budget.deadline_before(comparison)
        self.equilibria.append(self._settled([programs], last, self._steps, deadline) or replace(last, steps=0))

    def _settled(
        self, programs: list[str], start: Equilibrium | None, steps: int, deadline: float | None
    ) -> Equilibrium | None:
        self._progress(self._budget.spent, "letting drivers choose routes")
        self._budget.count(steps)
        started, routes = time.monotonic(), start.routes if start else None
        if found := self._assignment.iterate(programs, routes, steps, deadline):
            self._step_seconds = (time.monotonic() - started) / found.steps
        return found
