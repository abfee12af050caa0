"""Retiming by time of day: a plan for each period, then all of them under a WAUT against the old programs."""

import itertools
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from designer.model.clock import clock_time
from designer.model.errors import InputError, UnsafePlanError
from designer.network.coordinate import Progress
from exporters.sumo.day_plan import day_plan_text
from exporters.sumo.net import Roads
from simulation.audit import Audit, read_recordings, recorder_text
from simulation.budget import Budget
from simulation.comparison import Comparison
from simulation.outcome import Outcome
from simulation.retiming import Retiming, Verdict
from simulation.runner import IN_DETAIL, Runner, finished

_SHORTEST_PERIOD = 600  # seconds
_SEARCH = 0.8  # of the budget
_FEWEST_SEEDS = 3


def retime_day(
    runner: Runner,
    roads: Roads,
    starts: Sequence[int],
    budget: Budget,
    seeds: Sequence[int],
    retime_period: Callable[[Budget, Progress], Retiming],
    progress: Progress,
) -> Retiming:
    """`retime_period` retimes the window that the runner's scenario has at the time."""
    whole = runner.scenario
    edges = [int(whole.begin), *(start for start in starts if start != whole.begin), whole.end]
    if any(b - a < _SHORTEST_PERIOD for a, b in itertools.pairwise(edges)):
        span = f"{clock_time(whole.begin)} to {clock_time(whole.end)}"
        raise InputError(f"periods must start in rising order, within {span}, and last at least {_SHORTEST_PERIOD} s")
    periods: dict[int, Retiming] = {}

    for number, (begin, end) in enumerate(itertools.pairwise(edges), 1):
        runner.scenario = replace(whole, begin=begin, end=end)
        part = budget.part(_SEARCH / (len(edges) - 1), time.monotonic())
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
    comparison = _compare(runner, roads, first, programs, seeds[: max(pairs, _FEWEST_SEEDS)], budget.deadline)
    kept = replace(kept, comparison=comparison, runs=len(runner.durations))
    if comparison is None or not comparison.is_better:
        return replace(kept, verdict=Verdict.NOT_BETTER if comparison else Verdict.UNPROVEN)
    lost: dict[str, tuple[str, ...]] = {}
    for start, period in periods.items():
        for name, own in period.taken_away.items():
            lost[name] = (*lost.get(name, ()), *(f"from {clock_time(start)}, {what}" for what in own))
    plan = next(iter(plans.values()))
    return replace(kept, verdict=Verdict.BETTER, is_new=True, plan=plan, programs=programs, taken_away=lost)


def _compare(
    runner: Runner, roads: Roads, first: Retiming, programs: str, seeds: Sequence[int], deadline: float | None
) -> Comparison | None:
    """The new programs' lights are recorded and checked, since only a run shows how SUMO switches them."""
    audit = Audit(runner.scenario, roads, first.network.signals, first.network)

    def read(folder: Path, outcome: Outcome) -> Outcome:
        for violation in audit.violations([], [audit.breaches(read_recordings(folder))], {}):
            raise UnsafePlanError(f"the day plan is not safe in SUMO: {violation}")
        return outcome

    sides = [[], [programs, recorder_text(audit.rules)]]
    done = finished(
        [runner.pool.submit(runner.run, added, s, IN_DETAIL, read, deadline) for s in seeds for added in sides]
    )
    return Comparison.of_pairs(seeds, done)
