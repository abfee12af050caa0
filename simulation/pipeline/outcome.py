"""The result of a retiming, put together once its runs are over."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

from designer.coordination.route_choice import RouteChoice, largest_moves
from designer.model.clock import clock_time
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.traffic.aims import Cap
from exporters.sumo.write.static import copies_text
from simulation.pipeline.attempt import Attempt, Round
from simulation.pipeline.periods import Stretch
from simulation.pipeline.proposals import Proposal, propose
from simulation.pipeline.search import Standings
from simulation.pipeline.study import Study
from simulation.pipeline.written import plan_of, result_with, with_day_plan
from simulation.results.decision import Verdict, Written, decide
from simulation.results.details import details_of
from simulation.results.elsewhere import delay_elsewhere
from simulation.results.headlines import headline, headline_of_periods
from simulation.results.retiming import Retiming
from simulation.results.vetoes import veto_of
from simulation.runs.stopping import Stop

# Of periods that were compared one by one, the first of these that any has is the day's.
_DAY_VERDICTS = (Verdict.INTERRUPTED, Verdict.MADE_FIT, Verdict.BETTER, Verdict.NOT_BETTER, Verdict.UNPROVEN)


def left_alone(study: Study) -> Retiming:
    """Return the result for a scenario in which every signal keeps its program."""
    scenario, signals = study.runner.scenario, max((p.signals for p in study.periods), key=lambda s: len(s.skipped))
    old = {name: program for name, program in scenario.programs.items() if name in signals.skipped and program.phases}
    network = Network(name=scenario.title, junctions=dict.fromkeys(signals.skipped, Junction()))
    said, programs = "No signal can be retimed, so the old programs stay.", copies_text(old, scenario.new_program_id)
    fitness, plan = signals.fitness, Plan(junctions={})
    return Retiming(
        Verdict.NOT_BETTER, said, network, plan, programs, scenario.inputs, fitness, fitness, signals.skipped
    )


def result_of(study: Study, stretches: Sequence[Stretch], attempts: Sequence[Attempt], stop: Stop) -> Retiming:
    """Return the decision on each stretch, as one result. Saving a finished one removes the checkpoint."""
    runner = study.runner
    results = {each.stretch.periods[0].start: _judged(study, each, stop) for each in attempts if each.standings}
    result = next(iter(results.values()))
    if stretches[0].stands_alone:
        for period in (stretch.periods[0] for stretch in stretches if not stop.cause):
            results[period.start] = results.get(period.start) or _unjudged(study, Standings(period, period.rules), None)
        result = _period_by_period(dict(sorted(results.items())), stop)
    searched = {period.key(name) for each in stretches for period in each.searched for name in period.signals.by_id}
    short = [period.start for period in study.periods if not searched.issuperset(map(period.key, period.signals.by_id))]
    notes = [f"the period from {clock_time(start)} is too short to be retimed, so its programs stay" for start in short]
    notes += [*study.notes, *result.notes, *_notes_on(study, result), *runner.notes()]
    discard = None if stop.cause else runner.checkpoint.discarding()
    background = result._background._replace(record=tuple(runner.record), discard_checkpoint=discard)
    return replace(result, notes=tuple(dict.fromkeys(notes)), day=study.day, _background=background)


def _judged(study: Study, attempt: Attempt, stop: Stop) -> Retiming:
    """Decide on one stretch, and return that with the programs that are written."""
    best, baseline, standings = attempt.rounds[attempt.best], attempt.baseline, attempt.standings
    trial, repair = best.trial or (best.join() if len(attempt.stretch.searched) == 1 else None), baseline.repair
    misfit = next((each.misfit for each in standings if each.misfit), "")
    evidence = replace(baseline.evidence(trial), leads=any(each.leads for each in standings))
    if evidence.repaired and attempt.stretch.is_one_window and evidence.repaired.by == "cost":
        evidence = replace(evidence, leads=evidence.leads and standings[0].cost < evidence.repaired.objective.after)
    is_beaten = trial is None and (bool(misfit) or any(each.plan for each in standings))
    verdict, written = decide(replace(evidence, is_beaten=is_beaten, is_stopped=not attempt.is_finished))

    chosen = {Written.NEW: trial, Written.REPAIRED: repair, Written.EXISTING: None}[written]
    comparison = evidence.repaired if written is Written.REPAIRED else evidence.new
    result = result_with(study, attempt.stretch, standings, chosen.proposal if chosen else None)
    veto = "" if written is Written.NEW else (trial.veto or veto_of(evidence.new, study.roads) if trial else misfit)
    notes = [*result.notes, *baseline.notes, *attempt.drivers.notes]
    notes += [f"the budget ran out before the period from {clock_time(p.start)} was retimed" for p in best.missed]
    if veto and chosen:
        notes, veto = [*notes, f"the best plan found is refused, as {veto}"], ""
    is_out_of_time = study.request.runs is None and not study.runner.failures
    runs = () if comparison is None else comparison.after if chosen else comparison.before
    capped = study.case.stops.capped if study.case.stops and runs else {}
    delays = {}
    if evidence.repaired:
        delay = evidence.repaired.change("delay")
        delays = {"old programs": delay.before, "the same mended": delay.after}
        delays |= {"new plan": evidence.new.change("delay").after} if evidence.new else {}
    result = replace(
        result,
        verdict=verdict,
        headline=headline(verdict, bool(chosen), veto, comparison, str(stop.cause or ""), is_out_of_time),
        is_mended=written is Written.REPAIRED,
        has_lost_cluster=bool(str(stop.cause or "")),
        veto=veto,
        notes=tuple(notes),
        plans_tried=sum(each.plans_tried for round_ in attempt.rounds for each in round_.standings),
        comparison=comparison,
        mended=evidence.repaired,
        delays=delays,
        evidence=details_of(study.roads, comparison, attempt.trajectories),
        periods=_periods(study, best),
        caps={
            name: Cap.of(corridor.max_stops or 0, statistics.fmean(run.corridor_stops[name] for run in runs))
            for name, corridor in capped.items()
        },
        _background=result._background._replace(delay_elsewhere=delay_elsewhere(study.roads, runs)),
    )
    if chosen and result.periods:
        result = with_day_plan(result, {each.start: plan_of(each, chosen.proposal) for each in attempt.stretch.periods})
    return _with_routes(result, attempt) if attempt.drivers.equilibria else result


def _periods(study: Study, best: Round) -> dict[int, Retiming]:
    """Return the periods of a stretch that is judged as a whole, each with the plan that it gave to the day."""
    if best.stretch.stands_alone or (len(best.stretch.searched) == 1 and not study.day):
        return {}
    periods = {}
    for standings in [*best.standings, *(Standings(period, period.rules) for period in best.missed)]:
        is_changed = best.proposes(standings) and not standings.faults
        alone = Stretch.alone(standings.period)
        written = propose(alone, [best.choice(standings)]) if is_changed or standings.period.signals.mended else None
        periods[standings.period.start] = _unjudged(study, standings, written, is_mended=not is_changed)
    return dict(sorted(periods.items()))


def _unjudged(study: Study, standings: Standings, written: Proposal | None, *, is_mended: bool = False) -> Retiming:
    result = result_with(study, Stretch.alone(standings.period), [standings], written)
    if written:
        said = "This is the period's part of the day plan. The whole day's report judges it."
        return replace(result, headline=said, is_mended=is_mended)
    verdict = Verdict.NOT_BETTER if standings.plan or standings.misfit else Verdict.UNPROVEN
    said = headline(verdict, False, standings.misfit, None, "", study.request.runs is None)
    return replace(result, verdict=verdict, headline=said, veto=standings.misfit)


def _with_routes(result: Retiming, attempt: Attempt) -> Retiming:
    """A repair was compared on the old programs' routes, so only a new plan comes with new routes."""
    old, *settled = attempt.drivers.equilibria
    new, notes = old if result.is_mended or not settled else settled[attempt.best], list(result.notes)
    if not new.steps:
        notes.append("time ran out before drivers could adapt to the new plan, so it has the routes it was made for")
    if new is not old and result.is_new and (joined := attempt.standings):
        late = result.skipped.keys() - {name for each in joined for name in (*each.held, *each.period.signals.skipped)}
        notes += [f"the routes were settled before signal {name} got its old program back" for name in sorted(late)]
    choice = RouteChoice(
        new.gap, tuple(each.travel_time for each in (old, *settled)), largest_moves(old.flows(), new.flows())
    )
    return replace(
        result, route_choice=choice, routes=(new if result.is_new else old).routes.chosen, notes=tuple(notes)
    )


def _period_by_period(periods: dict[int, Retiming], stop: Stop) -> Retiming:
    """The day's own files are those of its busiest period, among those that decide its verdict."""

    def rank(start: int) -> tuple[bool, int, float]:
        result = periods[start]
        traffic = sum(queue.flow for junction in result.network.signals.values() for queue in junction.queues.values())
        return not result.is_new, _DAY_VERDICTS.index(result.verdict), -traffic

    shown = min(periods, key=rank)
    verdict = Verdict.INTERRUPTED if stop.cause else periods[shown].verdict
    notes = [note for result in periods.values() for note in result.notes]
    verdicts = {start: (result.verdict, result.comparison) for start, result in periods.items()}
    stopped = headline(verdict, periods[shown].is_new, "", None, str(stop.cause), False) + " " if stop.cause else ""
    day = replace(
        periods[shown],
        verdict=verdict,
        headline=stopped + headline_of_periods(verdicts, shown),
        has_lost_cluster=bool(str(stop.cause or "")),
        notes=tuple(notes),
        plans_tried=sum(result.plans_tried for result in periods.values()),
        periods=periods,
        only_period=shown,
    )
    return with_day_plan(day, {start: result.plan for start, result in periods.items()}) if day.is_new else day


def _notes_on(study: Study, result: Retiming) -> list[str]:
    held, checkpoint, notes = study.request.restrictions, study.runner.checkpoint, []
    junctions = [junction for period in study.periods for junction in period.signals.junctions.values()]
    is_limited = any(junction.keep_order or junction.max_change is not None for junction in junctions)
    if result.is_mended and (is_limited or held.keep_order or held.max_change is not None):
        notes.append("the mending changes as little as it can, but is not held to the limits on order and change")
    if held.offsets_only and any(period.signals.mended for period in study.periods):
        notes.append("the old greens were unfit, so they were mended before the offsets were searched")
    if result.made_up and study.rules.edited is None:
        notes.append(
            "the made-up programs also set which turns stay protected, and how long people may wait, which limits the "
            "cycle; enter the street's own in network.toml, as protected_turns and max_red"
        )
    if checkpoint.earlier_seconds:
        notes.append("an unfinished retiming was resumed")
    if checkpoint.is_outdated:
        notes.append("the inputs or options had changed, so an unfinished retiming was dropped")
    return notes
