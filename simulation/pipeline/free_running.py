"""Whether a period of the day is better served by controllers that run free, as light traffic often is."""

from dataclasses import dataclass, replace
from functools import partial

from designer.model.control.controller import Controller
from designer.model.control.pattern import recalls_when_free, with_settings_of
from designer.model.plan import Plan
from designer.model.wording.names import listed
from designer.model.wording.notes import Note
from designer.traffic.traffic_model import TrafficModel
from simulation.pipeline.comparing import Trial
from simulation.pipeline.periods import Stretch
from simulation.pipeline.proposals import PeriodPlan, Proposal, propose
from simulation.pipeline.study import Study
from simulation.runs.comparison import Comparison
from simulation.runs.record import RunLabel
from simulation.runs.runner import finished
from simulation.scenario.controllers import Nema


@dataclass(frozen=True)
class FreeRunningParameters:
    stop_seconds: float = 10  # as in Synchro's performance index; coordination is there to save stops as much as delay
    same_index: float = 1.05  # times the coordinated plan's; so few runs cannot tell less from chance
    worth_runs: float = 1.15  # times the coordinated plan's index in the traffic model
    seeds: int = 2  # where so few cannot tell the two apart, either will do
    budget_share: float = 0.08


FREE_RUNNING = FreeRunningParameters()


def may_run_free(study: Study, stretch: Stretch) -> bool:
    """Whether this is one period of several, with coordinated controllers whose cycle nothing holds."""
    request, held, signals = study.request, study.request.restrictions, stretch.periods[0].signals
    is_held = held.cycle or held.offsets_only or held.max_change is not None or signals.held_cycle
    is_part_of_day = len(stretch.periods) == 1 and (request.is_part_of_day or len(study.periods) > 1)
    is_coordinated = any(not control.has_free_greens for control in signals.controllers.of_kind(Nema).values())
    return is_part_of_day and is_coordinated and not is_held and not request.route_choice


def free_if_no_worse(study: Study, trial: Trial) -> Trial:
    """Return the trial with its controllers running free, if SUMO shows that to be no worse.

    The splits become the maximum greens. These runs have the search's seeds, so the final comparison stays unbiased.
    """
    proposal = trial.proposal
    if not (names := _able_to_run_free(proposal)):
        return trial
    coordinated = proposal.plans[0]
    free = coordinated._replace(plan=_running_free(coordinated, names))
    if _models_index(free) > FREE_RUNNING.worth_runs * _models_index(coordinated):
        return trial
    running_free = propose(proposal.stretch, [free], proposal.skipped)
    comparison = _compared(study, proposal, running_free)
    if comparison is None or not is_no_worse(comparison):
        return trial
    return Trial(replace(running_free, notes=(*running_free.notes, _note(names, comparison))))


def is_no_worse(comparison: Comparison) -> bool:
    """Whether the second side has no more delay, no more mishaps, and no clearly higher index with its stops."""
    objective, stops = comparison.objective, comparison.change("stops")
    old_index, new_index = (
        delay + FREE_RUNNING.stop_seconds * stopped
        for delay, stopped in ((objective.before, stops.before), (objective.after, stops.after))
    )
    is_as_good = objective.after <= objective.before and new_index <= FREE_RUNNING.same_index * old_index
    mishaps = (comparison.change(measure) for measure in ("collisions", "teleports"))
    is_vetoed = comparison.drivers_lose or any(change.after > change.before for change in mishaps)
    return is_as_good and comparison.has_same_trips and not is_vetoed


def _able_to_run_free(proposal: Proposal) -> tuple[str, ...]:
    """Return the actuated signals that run in step with others, but for those that the user has held.

    A signal on its own is coordinated with others outside the study, and SUMO cannot show what that is worth.
    One whose controller SUMO cannot run goes free with the others, and is simulated at its full splits either way.
    """
    period, network, plan = proposal.plans[0]
    tied = {name for offset in network.offsets for name in offset.junctions}
    able = {
        name
        for name in proposal.spells.keys() - tied
        if network.junctions[name].has_actuated_greens and network.junctions[name].max_change is None
    }
    sets = plan.in_step(name for name in plan.junctions if name not in network.free_signals).values()
    names = {name for signals in sets if len(signals) > 1 for name in signals} & able
    is_shown_in_sumo = not names.isdisjoint(period.signals.controllers.of_kind(Nema))
    return tuple(name for name in plan.junctions if name in names and is_shown_in_sumo)


def _running_free(planned: PeriodPlan, names: tuple[str, ...]) -> Plan:
    recalls = dict(planned.plan.recalls)
    for name in names:
        junction = planned.network.junctions[name]
        today = {number: phase.recall for number, phase in junction.nema.items() if phase.recall}
        recalls[name] = recalls_when_free(Controller.of(junction), today | recalls.get(name, {}))
    return planned.plan.model_copy(update={"free": names, "recalls": recalls})


def _models_index(planned: PeriodPlan) -> float:
    plan = planned.period.signals.controllers.as_proven(planned.network, planned.plan)
    model = TrafficModel(with_settings_of(planned.network, plan), stop_weight=FREE_RUNNING.stop_seconds)
    return model.cost_of_timed(plan)


def _compared(study: Study, coordinated: Proposal, free: Proposal) -> Comparison | None:
    """Return None if a run fails, or if the lights break a rule when they run free."""
    runner, seeds = study.runner, study.search_seeds[: FREE_RUNNING.seeds]
    case, tasks = replace(free.stretch.periods[0].design_case, days=study.days), []
    sides = ((coordinated, "coordinated", None), (free, "running free", free.light_check(study.roads)))
    for proposal, origin, faults_in in sides:
        run, label = partial(runner.measure_and_check, [proposal.programs], case=case), RunLabel("race", origin=origin)
        tasks += [runner.pool.submit(run, seed, label, faults_in, None) for seed in seeds]
    runs = [result[0] for result in finished(tasks) if result and not result[1]]
    if len(runs) < len(tasks):
        return None
    return Comparison(tuple(seeds), tuple(runs[: len(seeds)]), tuple(runs[len(seeds) :]))


def _note(names: tuple[str, ...], comparison: Comparison) -> Note:
    delay, stops = comparison.change("delay"), comparison.change("stops")
    subject = f"signals {listed(names)} run" if len(names) > 1 else f"signal {names[0]} runs"
    return Note(
        f"{subject} free, with {delay.after:.1f} s of delay and {stops.after:.2f} stops per vehicle against "
        f"{delay.before:.1f} s and {stops.before:.2f} when coordinated, in {len(comparison.seeds)} runs each; the "
        "main street then needs working detectors too",
        "coordination",
    )
