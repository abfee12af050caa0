"""Retiming for drivers who change routes: plans and equilibria in turn, each plan judged at its own."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from designer.model.errors import InputError
from designer.network.coordinate import Progress
from designer.network.route_choice import RouteChoice, largest_moves
from simulation.budget import Budget
from simulation.comparison import Comparison
from simulation.equilibrium import Equilibrium, settle
from simulation.outcome import Outcome
from simulation.process import StoppedError
from simulation.retiming import Retiming, Verdict
from simulation.runner import IN_DETAIL, Runner, finished

_ROUNDS = 3
_SEARCH = 0.17  # of the budget, for each round's plan
_FEWEST_STEPS, _MOST_STEPS = 3, 20
_SETTLING = 0.06  # of the runs, for each equilibrium; these run one at a time


def retime_with_route_choice(
    runner: Runner,
    budget: Budget,
    seeds: Sequence[int],
    retime_window: Callable[[Budget, Progress], Retiming],
    progress: Progress,
) -> Retiming:
    """`retime_window` retimes the scenario for the routes that the runner has at the time."""

    def settled(programs: list[str], start: Equilibrium | None, steps: int) -> Equilibrium:
        progress(budget.spent, "letting drivers choose routes")
        budget.count(steps)
        return settle(runner, programs, start.routes if start else None, steps, seeds[0], budget.deadline)

    try:
        old = settled([], None, _FEWEST_STEPS)
        steps = min(max(int(_SETTLING * budget.runs_left()), _FEWEST_STEPS), _MOST_STEPS)
        old = settled([], old, steps)
    except StoppedError:
        raise InputError(
            f"{runner.scenario.path}: the budget ran out before routes settled; give more seconds"
        ) from None
    rounds: list[tuple[Retiming, Equilibrium]] = []
    last = old
    for number in range(1, _ROUNDS + 1):
        runner.routes, part = last.routes.chosen, budget.part(_SEARCH, time.monotonic())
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
        fresh = seeds[1:][: max(budget.runs_left() // 3, 3)]
        sides: list[tuple[list[str], Equilibrium]] = [([], old), ([best.programs], new)]
        runs = [
            runner.pool.submit(_run, runner, added, own, seed, budget.deadline)
            for seed in fresh
            for added, own in sides
        ]
        comparison = Comparison.of_pairs(fresh, finished(runs), by="travel_time")
    is_better = comparison is not None and comparison.is_better
    return replace(
        best if is_better else best.unchanged(),
        verdict=Verdict.BETTER if is_better else Verdict.NOT_BETTER if comparison or new is old else Verdict.UNPROVEN,
        comparison=comparison,
        route_choice=choice,
        routes=(new if is_better else old).routes.chosen,
        runs=len(runner.durations),
        plans_tried=sum(found.plans_tried for found, _ in rounds),
    )


def _run(runner: Runner, programs: list[str], own: Equilibrium, seed: int, deadline: float | None) -> Outcome:
    return runner.run(programs, seed, IN_DETAIL, lambda _, o: o, deadline, kept_as=Outcome, routes=own.routes.chosen)
