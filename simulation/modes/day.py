"""Retiming by time of day: a plan for each period, then all of them under a WAUT against the old programs."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from designer.coordination.coordinate import Progress
from designer.model.clock import clock_time
from designer.model.errors import InputError, UnsafePlanError
from designer.model.network import Network
from exporters.sumo.write.day_plan import day_plan_text
from simulation.modes.setup import Setup
from simulation.optimisation.parameters import COMPARISON, ROUNDS
from simulation.results.audit import Audit
from simulation.results.retiming import Retiming, Verdict
from simulation.runs.budget import Budget
from simulation.runs.comparison import Comparison, compare
from simulation.runs.lights import read_recordings, recorder_text
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import IN_DETAIL


def retime_day(
    setup: Setup, budget: Budget, retime_period: Callable[[Budget, Progress], Retiming], progress: Progress
) -> Retiming:
    """`retime_period` retimes the window that the runner's scenario has at the time."""
    runner, whole, starts = setup.runner, setup.runner.scenario, setup.request.periods
    edges = [int(whole.begin), *(start for start in starts if start != whole.begin), whole.end]
    if any(b - a < ROUNDS.shortest_period for a, b in itertools.pairwise(edges)):
        span = f"{clock_time(whole.begin)} to {clock_time(whole.end)}"
        raise InputError(
            f"periods must start in rising order, within {span}, and last at least {ROUNDS.shortest_period} s"
        )
    periods: dict[int, Retiming] = {}

    for number, (begin, end) in enumerate(itertools.pairwise(edges), 1):
        runner.scenario = replace(whole, begin=begin, end=end)
        part = budget.part(ROUNDS.periods_share / (len(edges) - 1))
        found = retime_period(part, budget.reporting(progress, f"period {number}"))
        budget.count(part.counted)
        if found.verdict is Verdict.INTERRUPTED:
            raise KeyboardInterrupt
        periods[int(begin)] = found
    runner.scenario, first = whole, periods[int(edges[0])]
    kept = replace(first.unchanged(), comparison=None, verdict=Verdict.NOT_BETTER, periods=periods)
    kept = replace(kept, runs=len(runner.durations), plans_tried=sum(p.plans_tried for p in periods.values()))
    # A period whose old programs are no fixed-time plan and that found no better, runs its neighbour's.
    plans = {start: p.plan for start, p in periods.items() if p.plan.junctions.keys() == first.network.signals.keys()}
    if not any(period.is_new for period in periods.values()):
        return kept
    try:
        programs = day_plan_text(first.network, plans, whole.new_program_id)
    except UnsafePlanError as error:
        return replace(kept, notes=(*kept.notes, f"each period's folder has its plan, but {error}"))
    progress(budget.spent, "comparing the whole day on fresh seeds")
    pairs = budget.runs_left() // (2 * len(periods) if budget.is_timed else 2)  # a day takes longer than a period
    seeds = setup.holdout_seeds[: max(pairs, COMPARISON.fewest_seeds)]
    comparison = _compare(setup, first.network, programs, seeds, budget.deadline)
    kept = replace(kept, comparison=comparison, runs=len(runner.durations))
    if comparison is None or not comparison.is_better:
        return replace(kept, verdict=Verdict.of(comparison))
    lost: dict[str, tuple[str, ...]] = {}
    for start, period in periods.items():
        for name, own in period.taken_away.items():
            lost[name] = (*lost.get(name, ()), *(f"from {clock_time(start)}, {what}" for what in own))
    plan = next(iter(plans.values()))
    return replace(kept, verdict=Verdict.BETTER, is_new=True, plan=plan, programs=programs, taken_away=lost)


def _compare(
    setup: Setup, network: Network, programs: str, seeds: list[int], deadline: float | None
) -> Comparison | None:
    """The new programs' lights are recorded and checked, since only a run shows how SUMO switches them."""
    runner = setup.runner
    audit = Audit(runner.scenario, setup.roads, network.signals, network)

    def read(folder: Path, measures: RunMeasures) -> RunMeasures:
        if violations := audit.violations([], [audit.breaches(read_recordings(folder))], {}):
            raise UnsafePlanError(f"the day plan is not safe in SUMO: {violations[0]}")
        return measures

    def run(added: list[str], origin: str, seed: int) -> RunMeasures:
        return runner.run(added, seed, RunLabel("comparison", origin=origin), IN_DETAIL, read, deadline)

    new = partial(run, [programs, recorder_text(audit.rules)], "day plan")
    return compare(runner, seeds, partial(run, [], "old programs"), new)
