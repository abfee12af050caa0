"""Retiming for drivers who change routes: plans and equilibria in turn, each plan judged at its own."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from designer.coordination.coordinate import Progress
from designer.coordination.route_choice import RouteChoice, largest_moves
from designer.model.errors import ClusterLostError, InputError
from simulation.modes.choosers import Choosers
from simulation.modes.equilibrium import Equilibrium, iterate_assignment
from simulation.modes.setup import Setup
from simulation.modes.sparing import tried
from simulation.optimisation.parameters import COMPARISON, ROUNDS
from simulation.results.retiming import Retiming, Verdict
from simulation.runs.budget import Budget, BudgetError, Reserve
from simulation.runs.comparison import FinalComparison
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel

_RetimeWindow = Callable[[Budget, Progress], Retiming]


def retime_with_route_choice(
    setup: Setup, budget: Budget, retime_window: _RetimeWindow, progress: Progress
) -> Retiming:
    """`retime_window` retimes the scenario for the routes that the runner has at the time."""
    rounds = _Rounds(setup, budget, progress)
    final = FinalComparison(setup.runner, budget, setup.holdout_seeds[1:], by="travel_time")
    progress(budget.spent, "running the old programs on their own routes")
    final.run_old(partial(rounds.measure, [], rounds.old, "old programs"), COMPARISON.seeds_for)
    setup.run_mended(final, lambda programs, *case: rounds.measure(programs, rounds.old, "old programs, mended", *case))
    try:
        rounds.run(retime_window, final.reserve)
        best, new = rounds.best()
        if best.verdict is Verdict.INTERRUPTED or new is rounds.old:
            return rounds.result(best, new)
        progress(budget.spent, "comparing on fresh seeds, each plan on its own routes")
        lights = setup.light_check(best.network, best.plan.junctions.keys() - best.skipped.keys())
        label = RunLabel("comparison", origin="best round")
        trial = tried(setup, final, lights, best.programs, label, routes=new.routes.chosen)
    except (KeyboardInterrupt, ClusterLostError) as cause:
        if not rounds.done:
            raise
        best, new = rounds.best()
        return rounds.result(best.interrupted(cause), new)
    comparison = trial.comparison
    if final.takes(comparison) and not trial.veto:
        notes = [f"the routes were settled before signal {name} got its old program back" for name in trial.held]
        best = replace(trial.applied_to(best), mended=final.mended, notes=(*best.notes, *notes))
        return rounds.result(best.judged(comparison), new)
    kept = replace(best.unchanged(), mended=final.mended, _of_new_plan=comparison, veto=trial.veto)
    if kept.is_mended:  # it was run on the old routes
        return rounds.result(kept.judged(final.mended), rounds.old)
    kept = kept.judged(comparison)
    return rounds.result(replace(kept, verdict=Verdict.NOT_BETTER) if trial.veto else kept, new)


class _Rounds:
    """`old` is the equilibrium under the old programs, and `done` has each round's plan with its own."""

    def __init__(self, setup: Setup, budget: Budget, progress: Progress) -> None:
        self._runner, self._seed, self._budget, self._progress = setup.runner, setup.holdout_seeds[0], budget, progress
        self._choosers, self._step_seconds = Choosers(setup.runner.scenario), 0.0
        self.done: list[tuple[Retiming, Equilibrium]] = []
        fewest, most = ROUNDS.assignment_steps
        deadline = budget.deadline_after(ROUNDS.first_assignment_share)
        first = self._settled([], None, fewest, deadline)
        if first is None:
            raise self._too_small()
        self._steps = min(max(int(ROUNDS.assignment_share * budget.runs_left()), fewest), most)
        self.old = self._settled([], first, self._steps, deadline) or first

    def run(self, retime_window: _RetimeWindow, final: Reserve) -> None:
        """As many rounds as fit before the final comparison, while the travel time falls."""
        last = self.old
        for number in range(1, ROUNDS.most_rounds + 1):
            settling = Reserve(self._steps, self._steps * self._step_seconds)
            fitting = self._budget.runs_left_beside(final + settling) // ROUNDS.least_round_runs
            if self.done and not fitting:
                return
            count = min(max(fitting, 1), ROUNDS.most_rounds - len(self.done))
            part = self._budget.part(count, final + settling * count, at_least=None if self.done else final)
            self._runner.routes = last.routes.chosen
            try:
                found = retime_window(part, self._budget.reporting(self._progress, f"round {number}"))
            except BudgetError:
                if self.done:
                    return
                raise self._too_small() from None
            self._budget.count(part.counted)
            self.done.append((found, last))
            if not found.is_new or found.verdict is Verdict.INTERRUPTED:
                return
            deadline = self._budget.deadline_before(final)
            settled = self._settled([found.programs], last, self._steps, deadline) or replace(last, steps=0)
            self.done[-1] = (found, settled)
            if settled.travel_time >= last.travel_time:
                return
            last = settled

    def best(self) -> tuple[Retiming, Equilibrium]:
        """The round with the least travel time at its own equilibrium. An interruption carries over to it."""
        found, settled = min(self.done, key=lambda each: each[1].travel_time)
        latest = self.done[-1][0]
        return (found.interrupted_like(latest) if latest.verdict is Verdict.INTERRUPTED else found), settled

    def measure(
        self, programs: list[str], settled: Equilibrium, origin: str, seed: int, deadline: float | None
    ) -> RunMeasures:
        """A run of the final comparison."""
        label = RunLabel("comparison", origin=origin)
        return self._runner.measure(programs, seed, label, deadline, in_detail=True, routes=settled.routes.chosen)

    def result(self, chosen: Retiming, new: Equilibrium) -> Retiming:
        """The chosen round's result, with the routes that belong to its programs."""
        totals = tuple(each.travel_time for each in (self.old, *(each for _, each in self.done)))
        notes = [] if self._choosers.count else ["no vehicle in the route files may choose its route"]
        if not new.steps:
            notes.append(
                "time ran out before drivers could adapt to the new plan, so it has the routes it was made for"
            )
        return replace(
            chosen,
            route_choice=RouteChoice(new.gap, totals, largest_moves(self.old.flows(), new.flows())),
            routes=(new if chosen.is_new else self.old).routes.chosen,
            notes=(*chosen.notes, *notes),
            plans_tried=sum(found.plans_tried for found, _ in self.done),
        )

    def _settled(
        self, programs: list[str], start: Equilibrium | None, steps: int, deadline: float | None
    ) -> Equilibrium | None:
        self._progress(self._budget.spent, "letting drivers choose routes")
        self._budget.count(steps)
        started, routes = time.monotonic(), start.routes if start else None
        found = iterate_assignment(self._runner, self._choosers, programs, routes, steps, self._seed, deadline)
        if found:
            self._step_seconds = (time.monotonic() - started) / found.steps
        return found

    def _too_small(self) -> InputError:
        if self._runner.failures and not self._runner.record:
            return InputError(
                f"{self._runner.scenario.path}: SUMO could not run the scenario: {self._runner.failures[-1]}"
            )
        return BudgetError(
            f"{self._runner.scenario.path}: the budget is too small to let routes settle, find a plan and compare it; "
            "give more seconds"
        )
