"""Retiming for drivers who change routes: plans and equilibria in turn, each plan judged at its own."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from designer.coordination.coordinate import Progress
from designer.coordination.route_choice import RouteChoice, largest_moves
from designer.model.errors import InputError
from simulation.modes.equilibrium import Equilibrium, iterate_assignment
from simulation.modes.setup import Setup
from simulation.optimisation.parameters import COMPARISON, ROUNDS
from simulation.results.retiming import Retiming, Verdict
from simulation.runs.budget import Budget
from simulation.runs.comparison import compare
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.scenario.process import StoppedError


def retime_with_route_choice(
    setup: Setup, budget: Budget, retime_window: Callable[[Budget, Progress], Retiming], progress: Progress
) -> Retiming:
    """`retime_window` retimes the scenario for the routes that the runner has at the time."""
    runner, seeds, (fewest_steps, most_steps) = setup.runner, setup.holdout_seeds, ROUNDS.assignment_steps

    def run(programs: list[str], own: Equilibrium, origin: str, seed: int) -> RunMeasures:
        label = RunLabel("comparison", origin=origin)
        return runner.measure(programs, seed, label, budget.deadline, in_detail=True, routes=own.routes.chosen)

    def settled(programs: list[str], start: Equilibrium | None, steps: int) -> Equilibrium:
        progress(budget.spent, "letting drivers choose routes")
        budget.count(steps)
        return iterate_assignment(runner, programs, start.routes if start else None, steps, seeds[0], budget.deadline)

    try:
        old = settled([], None, fewest_steps)
        steps = min(max(int(ROUNDS.assignment_share * budget.runs_left()), fewest_steps), most_steps)
        old = settled([], old, steps)
    except StoppedError:
        raise InputError(
            f"{runner.scenario.path}: the budget ran out before routes settled; give more seconds"
        ) from None
    rounds: list[tuple[Retiming, Equilibrium]] = []
    last = old
    for number in range(1, ROUNDS.most_rounds + 1):
        runner.routes, part = last.routes.chosen, budget.part(ROUNDS.round_share)
        found = retime_window(part, budget.reporting(progress, f"round {number}"))
        budget.count(part.counted)
        if found.verdict is Verdict.INTERRUPTED:
            raise KeyboardInterrupt
        before = last
        with suppress(StoppedError):
            last = settled([found.programs], last, steps) if found.is_new else last
        rounds.append((found, last))
        if last.travel_time >= before.travel_time:
            break
    best, new = min(rounds, key=lambda each: each[1].travel_time)
    totals = tuple(each.travel_time for each in (old, *(each for _, each in rounds)))
    choice = RouteChoice(new.gap, totals, largest_moves(old.flows(), new.flows()))
    comparison = None
    if new is not old:
        progress(budget.spent, "comparing on fresh seeds, each plan on its own routes")
        count = max(budget.runs_left() // ROUNDS.runs_per_seed, COMPARISON.fewest_seeds)
        before_run, after_run = partial(run, [], old, "old programs"), partial(run, [best.programs], new, "best round")
        comparison = compare(runner, seeds[1:][:count], before_run, after_run, by="travel_time")
    is_better = comparison is not None and comparison.is_better
    return replace(
        best if is_better else best.unchanged(),
        verdict=Verdict.NOT_BETTER if new is old else Verdict.of(comparison),
        comparison=comparison,
        route_choice=choice,
        routes=(new if is_better else old).routes.chosen,
        runs=len(runner.durations),
        plans_tried=sum(found.plans_tried for found, _ in rounds),
    )
