"""The result of a retiming, put together once its runs are over."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

from designer.coordination.route_choice import RouteChoice, largest_moves
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.clock import clock_time
from designer.traffic.aims import Cap
from exporters.sumo.write.static import copies_text
from simulation.pipeline.attempt import Attempt
from simulation.pipeline.periods import Stretch
from simulation.pipeline.proposals import PeriodPlan, propose
from simulation.pipeline.search import Standings
from simulation.pipeline.study import Study
from simulation.pipeline.written import plan_of, result_with, with_day_plan
from simulation.results.decision import Evidence, Verdict, Written, decide
from simulation.results.details import details_of
from simulation.results.elsewhere import delay_elsewhere
from simulation.results.headlines import headline, headline_of_periods, headline_of_schedule
from simulation.results.retiming import Retiming
from simulation.results.vetoes import veto_of
from simulation.runs.case import DAYS_NOTE
from simulation.runs.measures import RunMeasures
from simulation.runs.stopping import Stop

# Of periods that were compared one by one, the first of these that any has is the day's.
_DAY_VERDICTS = (Verdict.INTERRUPTED, Verdict.MADE_FIT, Verdict.BETTER, Verdict.NOT_BETTER, Verdict.UNPROVEN)


def left_alone(study: Study) -> Retiming:
    """Return the result for a scenario in which every signal keeps its program."""
    scenario, signals = study.runner.scenario, max((p.signals for p in study.periods), key=lambda s: len(s.skipped))
    old = {name: program for name, program in scenario.programs.items() if name in signals.skipped and program.phases}
    network = Network(name=scenario.title, junctions=dict.fromkeys(signals.skipped, Junction()))
    said, programs = (
        "No signal can be retimed, so the existing timing stays.",
        copies_text(old, scenario.new_program_id),
    )
    fitness, plan = signals.fitness, Plan(junctions={})
    return Retiming(
        Verdict.NOT_BETTER, said, network, plan, programs, scenario.inputs, fitness, fitness, signals.skipped
    )


def without_traffic(study: Study) -> Retiming:
    """Return the result for a Synchro file that has no volumes: today's timings, repaired if they break a rule."""
    [period] = study.periods
    result = _unjudged(study, Standings(period, period.rules))
    said = "The file has no volumes, so nothing was searched or simulated; give counts too, to get new patterns."
    verdict = Verdict.MADE_FIT if result.is_new else Verdict.UNPROVEN
    return replace(result, verdict=verdict, headline=said, notes=(*study.notes, *result.notes))


def result_of(study: Study, stretches: Sequence[Stretch], attempts: Sequence[Attempt], stop: Stop) -> Retiming:
    """Return the decision on each stretch, as one result. Saving a finished one removes the checkpoint."""
    results = {each.stretch.periods[0].start: _judged(study, each, stop) for each in attempts if each.standings}
    result = next(iter(results.values()))
    if stretches[0].stands_alone:
        missed = (each.periods[0] for each in stretches if each.periods[0].start not in results and not stop.cause)
        results |= {period.start: _unjudged(study, Standings(period, period.rules)) for period in missed}
        result = period_by_period(dict(sorted(results.items())), stop)
    notes = [*study.notes, *result.notes, *_notes_on(study, stretches, result), *study.runner.notes()]
    discard = None if stop.cause else study.runner.checkpoint.discarding()
    background = result._background._replace(record=tuple(study.runner.record), discard_checkpoint=discard)
    result = replace(result, notes=tuple(dict.fromkeys(notes)), day=study.day, _background=background)
    return replace(result, has_lost_cluster=bool(stop.cluster_loss))


def _judged(study: Study, attempt: Attempt, stop: Stop) -> Retiming:
    """Decide on one stretch, and return that with the programs that are written."""
    best, baseline, trial, evidence = attempt.rounds[attempt.best], attempt.baseline, attempt.trial, attempt.evidence
    verdict, written = decide(evidence)
    chosen = {Written.NEW: trial, Written.REPAIRED: baseline.repair, Written.EXISTING: None}[written]
    comparison = chosen.comparison if chosen else evidence.new
    result = result_with(study, attempt.stretch, best.standings, chosen.proposal if chosen else None)

    veto = (trial.veto or veto_of(trial.comparison, study.roads)) if trial else best.misfit
    notes = [*result.notes, *baseline.notes, *attempt.drivers.notes]
    notes += [f"the budget ran out before the period from {clock_time(p.start)} was retimed" for p in best.missed]
    notes += [f"the best plan found was rejected, as {veto}"] if veto and written is Written.REPAIRED else []
    veto = "" if chosen else veto
    runs = () if comparison is None else comparison.after if chosen else comparison.before
    result = replace(
        result,
        verdict=verdict,
        headline=headline(verdict, bool(chosen), veto, comparison, stop.cluster_loss, study.blames_the_clock),
        is_mended=written is Written.REPAIRED,
        veto=veto,
        notes=tuple(notes),
        plans_tried=sum(each.plans_tried for round_ in attempt.rounds for each in round_.standings),
        comparison=comparison,
        mended=evidence.repaired,
        delays=evidence.delays,
        evidence=details_of(study.roads, comparison, attempt.trajectories, hours=attempt.stretch.hours),
        caps=_caps(study, runs),
        _background=result._background._replace(delay_elsewhere=delay_elsewhere(study.roads, runs)),
    )
    if not attempt.stretch.stands_alone and (len(attempt.stretch.searched) > 1 or study.day):
        periods = {each.period.start: _unjudged(study, each, best.proposes(each)) for each in best.with_missed}
        result = replace(result, periods=dict(sorted(periods.items())))
        if chosen:
            result = with_day_plan(result, {p.start: plan_of(p, chosen.proposal) for p in attempt.stretch.periods})
    return _with_routes(result, attempt) if attempt.drivers.equilibria else result


def _caps(study: Study, runs: Sequence[RunMeasures]) -> dict[str, Cap]:
    return {
        name: Cap.of(corridor.max_stops or 0, statistics.fmean(run.corridor_stops[name] for run in runs))
        for name, corridor in (study.case.stops.capped if study.case.stops and runs else {}).items()
    }


def _unjudged(study: Study, standings: Standings, is_proposed: bool = False) -> Retiming:
    """Return the result of a period that has had no comparison of its own."""
    period, alone = standings.period, Stretch.alone(standings.period)
    plan = standings.plan if is_proposed and not standings.faults else None
    if plan or period.signals.repaired:
        written = propose(
            alone, [PeriodPlan(period, standings.network, plan or Plan(junctions=period.signals.repaired))]
        )
        said = "These programs are for this period alone. See the whole day's report for the verdict."
        return replace(result_with(study, alone, [standings], written), headline=said, is_mended=plan is None)
    verdict = decide(Evidence(is_beaten=bool(standings.plan or standings.misfit))).verdict
    said = headline(verdict, False, standings.misfit, None, "", study.blames_the_clock)
    return replace(result_with(study, alone, [standings], None), verdict=verdict, headline=said)


def _with_routes(result: Retiming, attempt: Attempt) -> Retiming:
    """A repair was compared on the old programs' routes, so only a new plan comes with new routes."""
    old, *settled = attempt.drivers.equilibria
    new, notes = old if result.is_mended or not settled else settled[attempt.best], list(result.notes)
    if not new.steps:
        notes.append(
            "time ran out before drivers could adapt to the new plan, so it was compared on the routes for which it "
            "was optimised"
        )
    for name in attempt.trial.reverted if attempt.trial and result.is_new and new is not old else ():
        notes.append(f"routes were assigned before signal {name} was put back on its existing timing")
    totals, routes = tuple(each.travel_time for each in (old, *settled)), (new if result.is_new else old).routes
    choice = RouteChoice(new.gap, totals, largest_moves(old.flows(), new.flows()))
    return replace(result, route_choice=choice, routes=routes.chosen, notes=tuple(notes))


def period_by_period(periods: dict[int, Retiming], stop: Stop) -> Retiming:
    """Join periods that were compared one by one. The whole has the files of the busiest that decides its verdict."""

    def rank(start: int) -> tuple[bool, int, float]:
        result = periods[start]
        traffic = sum(queue.flow for junction in result.network.signals.values() for queue in junction.queues.values())
        return not result.is_new, _DAY_VERDICTS.index(result.verdict), -traffic

    start = min(periods, key=rank)
    shown, verdicts = periods[start], {start: (each.verdict, each.comparison) for start, each in periods.items()}
    said = headline_of_periods(verdicts, start)
    if shown.is_of_street:
        said = headline_of_schedule({periods[key].slot.name: own for key, own in verdicts.items()}, shown.slot.name)
    if stop.cause:
        said = f"{headline(Verdict.INTERRUPTED, shown.is_new, '', None, stop.cluster_loss, False)} {said}"
    faults = dict.fromkeys(fault for result in periods.values() for fault in result.fitness.violations)
    day = replace(
        shown,
        verdict=Verdict.INTERRUPTED if stop.cause else shown.verdict,
        headline=said,
        fitness=replace(shown.fitness, violations=tuple(faults)),
        notes=tuple(note for result in periods.values() for note in result.notes),
        plans_tried=sum(result.plans_tried for result in periods.values()),
        periods=periods,
        only_period=start,
    )
    return with_day_plan(day, {start: result.plan for start, result in periods.items()}) if day.is_new else day


def _notes_on(study: Study, stretches: Sequence[Stretch], result: Retiming) -> list[str]:
    held, checkpoint = study.request.restrictions, study.runner.checkpoint
    searched = {period.key(name) for each in stretches for period in each.searched for name in period.signals.by_id}
    short = [period.start for period in study.periods if not searched.issuperset(map(period.key, period.signals.by_id))]
    notes = [
        f"the period from {clock_time(start)} is too short to be retimed, so its existing timing stays"
        for start in short
    ]
    junctions = [junction for period in study.periods for junction in period.signals.junctions.values()]
    is_limited = any(junction.keep_order or junction.max_change is not None for junction in junctions)
    if result.is_mended and (is_limited or held.keep_order or held.max_change is not None):
        notes.append("the repair changes as little as possible, but it may go beyond --keep-order and --max-change")
    if held.offsets_only and any(period.signals.repaired for period in study.periods):
        notes.append(
            "the existing green times broke safety rules, so they were repaired before the offsets were optimised"
        )
    if result.made_up and study.rules.edited is None:
        notes.append(
            "the programs that netconvert generated also decide which turns stay protected and the maximum waits, "
            "which limit the cycle; enter the real values in network.toml, as protected_turns and max_red"
        )
    if study.days and result.comparison:
        notes.append(DAYS_NOTE)
    if checkpoint.earlier_seconds:
        notes.append("an unfinished retiming was resumed")
    if checkpoint.is_outdated:
        notes.append("the inputs or options had changed, so an unfinished retiming was discarded")
    return notes
