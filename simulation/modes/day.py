"""Retiming by time of day: a plan for each period, then all of them under a WAUT against the old programs."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from designer.coordination.coordinate import Progress
from designer.model.clock import QUARTER, clock_time
from designer.model.errors import ClusterLostError, InputError, UnsafePlanError
from designer.model.plan import Plan
from designer.traffic.periods import DayProfile
from exporters.sumo.write.day_plan import day_plan_text, switchable
from simulation.modes.setup import Setup
from simulation.modes.sparing import tried
from simulation.optimisation.parameters import COMPARISON, ROUNDS
from simulation.results.light_check import LightCheck
from simulation.results.retiming import Retiming, Verdict
from simulation.runs.budget import Budget, BudgetError
from simulation.runs.comparison import FinalComparison
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import DRAIN, Runner

RetimePeriod = Callable[[Budget, Progress], Retiming]  # for the window that the runner's scenario has at the time
Periods = dict[int, Retiming]  # by their first seconds

_DAY_SIDES = 5  # the old programs, their mending and the new ones, with a margin
_LEAST_SEARCH = 20  # seconds a period


class DayPrograms(NamedTuple):
    """All periods' programs in one file, with the first one's plan, and the check for their lights."""

    text: str
    plan: Plan
    skipped: dict[str, str]
    lights: LightCheck
    plans: dict[int, Plan] = {}  # by their first seconds, if all signals switch together
    notes: tuple[str, ...] = ()


def retime_day(setup: Setup, budget: Budget, retime_period: RetimePeriod, progress: Progress) -> Retiming:
    """For the periods that the user has named; or for those found from the demand, each on its design hour."""
    whole, starts = setup.runner.scenario, setup.request.periods
    edges = [int(whole.begin), *(start for start in starts if start != whole.begin), whole.end]
    if any(b - a < ROUNDS.shortest_period for a, b in itertools.pairwise(edges)):
        span = f"{clock_time(whole.begin)} to {clock_time(whole.end)}"
        raise InputError(
            f"periods must start in rising order, within {span}, and last at least {ROUNDS.shortest_period} s"
        )
    final = old_programs_all_day(setup, budget, progress)
    if setup.day and budget.is_timed and not budget.runs_left_beside(final.reserve * (1 + bool(setup.signals.mended))):
        side = final.reserve.seconds
        raise BudgetError(
            f"{whole.path}: the budget is too small, as each side of the whole day's comparison takes about "
            f"{side:.0f} s; give about {_DAY_SIDES * side + _LEAST_SEARCH * len(starts):.0f} s, or no budget"
        )
    setup.run_mended(final, partial(_run_mended, setup.runner))
    if setup.request.is_per_period:
        searching = max(ROUNDS.period_seconds * (len(edges) - 1), ROUNDS.search_per_day_run * final.reserve.seconds)
        budget.end_in(searching, final.reserve)
    spans = list(setup.day.design_hours.values() if setup.day else itertools.pairwise(edges))
    weights = _weights(setup.day) if setup.day and budget.is_timed else []
    with setup.runner.draining_for(ROUNDS.design_hour_drain if setup.day else DRAIN):
        periods = each_period(setup.runner, budget, spans, retime_period, final, progress, weights)
    start_of = {int(begin): int(start) for (begin, _), start in zip(spans, edges, strict=False)}
    found = {start_of[begin]: own for begin, own in periods.found.items()}
    periods = Retimed(found, periods.stopped, [start_of[begin] for begin in periods.missed])
    unproven = replace(next(iter(periods.found.values())).unchanged(), mended=None, plans_tried=0, veto="")
    unproven = replace(
        unproven.judged(None),
        notes=("the budget ran out before this period was measured, so its flows are the first period's",),
        _of_new_plan=None,
        _is_part=False,
    )
    periods = periods._replace(found=dict(sorted((dict.fromkeys(periods.missed, unproven) | periods.found).items())))
    kept = replace(unchanged(periods.found), mended=final.mended, _of_new_plan=None, day=setup.day, _is_part=False)
    return judged_day(setup, kept, periods, final, partial(_day_plan, setup, kept), partial(progress, budget.spent))


def _weights(day: DayProfile) -> list[float]:
    """A busy hour takes longer to run, and has more to gain. Even an empty one needs some time."""
    flows = [day.flows[(begin - day.begin) // QUARTER :][:4] for begin, _ in day.design_hours.values()]
    return [sum(own) + max(day.flows) + 1 for own in flows]


def old_programs_all_day(setup: Setup, budget: Budget, progress: Progress) -> FinalComparison:
    """The comparison of the whole day, with its old side run."""
    final = FinalComparison(setup.runner, budget, setup.holdout_seeds)
    progress(0, "running the old programs all day")

    def seeds_for(runs: int) -> int:
        affordable = max(int(ROUNDS.day_share * runs), COMPARISON.fewest_seeds)
        if not setup.day:
            return affordable
        is_steady = all(run and run.trips >= ROUNDS.steady_trips for run in final.old.values())
        return 0 if is_steady else min(affordable, ROUNDS.most_day_seeds)

    final.run_old(partial(_run_old, setup.runner), seeds_for)
    return final


class Retimed(NamedTuple):
    """The periods that were retimed, in the order of the day. `stopped` is a result that says what interrupted them.

    `missed` has the starts of those for which the time did not suffice.
    """

    found: Periods
    stopped: Retiming | None
    missed: list[int]


def each_period(
    runner: Runner,
    budget: Budget,
    spans: Sequence[tuple[float, float]],
    retime_period: RetimePeriod,
    final: FinalComparison,
    progress: Progress,
    weights: Sequence[float] = (),
) -> Retimed:
    """Retimes these spans in turn, on equal parts of the budget unless they have `weights`.

    Later ones yield to the final comparison.
    """
    weights = weights or [1] * len(spans)
    whole, periods, stopped, missed = runner.scenario, Periods(), None, []
    runner.durations.clear()  # a period's runs are shorter
    try:
        for done, (begin, end) in enumerate(spans):
            is_open_ended = whole.is_open_ended and end == whole.end
            runner.scenario = replace(whole, begin=begin, end=end, is_open_ended=is_open_ended)
            part = budget.part(sum(weights[done:]) / weights[done], final.reserve)
            try:
                found = periods[int(begin)] = retime_period(part, budget.reporting(progress, f"period {done + 1}"))
            except BudgetError:
                if not periods:
                    raise
                missed.append(int(begin))
                continue
            budget.count(part.counted)
            if found.verdict is Verdict.INTERRUPTED:
                stopped = found
                break
    except (KeyboardInterrupt, ClusterLostError) as cause:
        if not periods:
            raise
        stopped = next(iter(periods.values())).interrupted(cause)
    finally:
        runner.scenario = whole
    return Retimed(dict(sorted(periods.items())), stopped, missed)


def unchanged(periods: Periods) -> Retiming:
    """The old programs stay for the day as a whole. Each period's folder still gets its own result."""
    first, count = next(iter(periods.values())), sum(period.plans_tried for period in periods.values())
    kept = replace(first.unchanged(), comparison=None, verdict=Verdict.NOT_BETTER, veto="")
    return replace(kept, periods=periods, plans_tried=count)


def judged_day(
    setup: Setup,
    kept: Retiming,
    retimed: Retimed,
    final: FinalComparison,
    joined: Callable[[Periods], DayPrograms | None],
    report: Callable[[str], None],
) -> Retiming:
    """The periods' programs, `joined`, if they are better over the whole day; else what is `kept`."""
    periods = retimed.found
    missed = (f"the budget ran out before the period from {clock_time(s)} was retimed" for s in retimed.missed)
    kept = replace(kept, notes=(*kept.notes, *missed))
    if retimed.stopped:
        return kept.interrupted_like(retimed.stopped)
    kept = kept.judged(final.mended) if kept.is_mended else kept
    vetoes = [f"from {clock_time(start)}, {period.veto}" for start, period in periods.items() if period.veto]
    if not any(period.is_new for period in periods.values()):
        is_unproven = all(period.verdict is Verdict.UNPROVEN for period in periods.values())
        return replace(kept, verdict=Verdict.UNPROVEN) if is_unproven else replace(kept, veto="; ".join(vetoes))
    kept = replace(kept, notes=(*kept.notes, *(f"a period's best plan is refused: {veto}" for veto in vetoes)))
    unfit = {fault.junction for own in (kept, *periods.values()) for fault in own.old_fitness.violations}
    try:
        day = joined(periods)
        if day is None:
            return kept
        report("comparing the whole day on fresh seeds")
        trial = tried(setup, final, day.lights, day.text, RunLabel("comparison", origin="day plan"), unfit=unfit)
    except UnsafePlanError as error:
        return replace(kept, notes=(*kept.notes, f"each period's folder has its plan, but {error}"))
    except (KeyboardInterrupt, ClusterLostError) as cause:
        return kept.interrupted(cause)
    comparison = trial.comparison
    if trial.veto:
        return replace(kept, veto=trial.veto)
    if not final.takes(comparison):
        return replace(kept, _of_new_plan=comparison) if kept.is_mended else kept.judged(comparison)
    lost: dict[str, tuple[str, ...]] = {}
    for start, period in periods.items():
        for name in period.taken_away.keys() - day.skipped.keys():
            lost[name] = (*lost.get(name, ()), *(f"from {clock_time(start)}, {s}" for s in period.taken_away[name]))
    new = replace(kept, is_new=True, is_mended=False, plan=day.plan, skipped=day.skipped, _day_plans=day.plans)
    new = replace(new, notes=(*new.notes, *day.notes))
    return trial.applied_to(replace(new, taken_away=dict(sorted(lost.items())))).judged(comparison)


def _day_plan(setup: Setup, kept: Retiming, periods: Periods) -> DayPrograms | None:
    # A signal that had to keep its program in one period keeps it all day.
    skipped = {name: reason for period in periods.values() for name, reason in period.skipped.items()}
    retimed = kept.network.signals.keys() - skipped.keys()
    # A period that has no plan at all runs its neighbour's.
    plans = {
        start: Plan(junctions={name: timing for name, timing in period.plan.junctions.items() if name in retimed})
        for start, period in periods.items()
        if retimed <= period.plan.junctions.keys()
    }
    if not plans:
        return None
    traffic = {s: sum(q.flow for j in periods[s].network.signals.values() for q in j.queues.values()) for s in plans}
    notes: list[str] = []
    plans = switchable(kept.network, plans, traffic, notes)
    text = day_plan_text(kept.network, plans, setup.runner.scenario.new_program_id)
    lights = LightCheck(setup.runner, setup.roads, {name: kept.network.junctions[name] for name in retimed})
    return DayPrograms(text, next(iter(plans.values())), skipped, lights, plans, tuple(notes))


def _run_old(runner: Runner, seed: int, deadline: float | None) -> RunMeasures:
    return runner.measure([], seed, RunLabel("comparison", origin="old programs"), deadline, in_detail=True)


def _run_mended(runner: Runner, programs: list[str], seed: int, deadline: float | None) -> RunMeasures:
    label = RunLabel("comparison", origin="old programs, mended")
    return runner.measure(programs, seed, label, deadline, in_detail=True)
