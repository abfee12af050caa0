"""Retiming by time of day: a plan for each period, then all of them under a WAUT against the old programs."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from designer.coordination.coordinate import Progress
from designer.model.clock import clock_time
from designer.model.errors import ClusterLostError, InputError, UnsafePlanError
from designer.model.plan import Plan
from exporters.sumo.write.day_plan import day_plan_text
from simulation.modes.setup import Setup
from simulation.optimisation.parameters import COMPARISON, ROUNDS
from simulation.results.audit import Audit
from simulation.results.retiming import Retiming, Verdict
from simulation.runs.budget import Budget
from simulation.runs.comparison import FinalComparison
from simulation.runs.lights import read_recordings
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import IN_DETAIL, Runner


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
    final, periods = FinalComparison(runner, budget, setup.holdout_seeds), dict[int, Retiming]()
    progress(0, "running the old programs all day")
    final.run_old(partial(_run_old, runner), lambda runs: max(int(ROUNDS.day_share * runs), COMPARISON.fewest_seeds))
    setup.run_mended(final, partial(_run_mended, runner))
    runner.durations.clear()  # a period's runs are shorter
    try:
        for number, (begin, end) in enumerate(itertools.pairwise(edges), 1):
            is_open_ended = whole.is_open_ended and end == whole.end
            runner.scenario = replace(whole, begin=begin, end=end, is_open_ended=is_open_ended)
            part = budget.part(len(edges) - number, final.reserve)
            found = periods[int(begin)] = retime_period(part, budget.reporting(progress, f"period {number}"))
            budget.count(part.counted)
            if found.verdict is Verdict.INTERRUPTED:
                return _unchanged(periods).interrupted_like(found)
        runner.scenario = whole
        progress(budget.spent, "comparing the whole day on fresh seeds")
        return _as_day_plan(setup, periods, final)
    except (KeyboardInterrupt, ClusterLostError) as cause:
        if not periods:
            raise
        return _unchanged(periods).interrupted(cause)
    finally:
        runner.scenario = whole


def _unchanged(periods: dict[int, Retiming]) -> Retiming:
    """The old programs stay for the day as a whole. Each period's folder still gets its own result."""
    first, tried = next(iter(periods.values())), sum(period.plans_tried for period in periods.values())
    return replace(first.unchanged(), comparison=None, verdict=Verdict.NOT_BETTER, periods=periods, plans_tried=tried)


def _as_day_plan(setup: Setup, periods: dict[int, Retiming], final: FinalComparison) -> Retiming:
    kept = replace(_unchanged(periods), mended=final.mended, _of_new_plan=None)
    kept = kept.judged(final.mended) if kept.is_mended else kept
    if not any(period.is_new for period in periods.values()):
        is_unproven = all(period.verdict is Verdict.UNPROVEN for period in periods.values())
        return replace(kept, verdict=Verdict.UNPROVEN) if is_unproven else kept
    # A signal that had to keep its program in one period keeps it all day.
    skipped = {name: reason for period in periods.values() for name, reason in period.skipped.items()}
    retimed = kept.network.signals.keys() - skipped.keys()
    # A period whose old programs are no fixed-time plan and that found no better, runs its neighbour's.
    plans = {
        start: Plan(junctions={name: timing for name, timing in period.plan.junctions.items() if name in retimed})
        for start, period in periods.items()
        if retimed <= period.plan.junctions.keys()
    }
    if not plans:
        return kept
    try:
        programs = day_plan_text(kept.network, plans, setup.runner.scenario.new_program_id)
    except UnsafePlanError as error:
        return replace(kept, notes=(*kept.notes, f"each period's folder has its plan, but {error}"))
    audit = Audit(setup.runner.scenario, setup.roads, retimed, kept.network)
    comparison = final.with_new(partial(_run_new, setup.runner, programs, audit))
    if not final.takes(comparison):
        return replace(kept, _of_new_plan=comparison) if kept.is_mended else kept.judged(comparison)
    lost: dict[str, tuple[str, ...]] = {}
    for start, period in periods.items():
        for name in period.taken_away.keys() & retimed:
            lost[name] = (*lost.get(name, ()), *(f"from {clock_time(start)}, {s}" for s in period.taken_away[name]))
    lost, plan = dict(sorted(lost.items())), next(iter(plans.values()))
    new = replace(kept, is_new=True, is_mended=False, plan=plan, programs=programs, skipped=skipped, taken_away=lost)
    return new.judged(comparison)


def _run_old(runner: Runner, seed: int, deadline: float | None) -> RunMeasures:
    return runner.measure([], seed, RunLabel("comparison", origin="old programs"), deadline, in_detail=True)


def _run_mended(runner: Runner, programs: list[str], seed: int, deadline: float | None) -> RunMeasures:
    label = RunLabel("comparison", origin="old programs, mended")
    return runner.measure(programs, seed, label, deadline, in_detail=True)


def _run_new(runner: Runner, programs: str, audit: Audit, seed: int, deadline: float | None) -> RunMeasures:
    """The lights are checked, since only a run shows how SUMO switches the programs."""

    def read(folder: Path, measures: RunMeasures) -> RunMeasures:
        if violations := audit.violations([], [audit.breaches(read_recordings(folder))], {}):
            raise UnsafePlanError(f"the day plan is not safe in SUMO: {violations[0]}")
        return measures

    return runner.run([programs], seed, RunLabel("comparison", origin="day plan"), IN_DETAIL, read, deadline)
