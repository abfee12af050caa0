"""Exporting a plan, which for actuated programs may include tuning them in SUMO."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from designer.coordination.coordinate import Progress
from designer.coordination.rounding import in_whole_seconds
from designer.display.states import with_heads
from designer.display.wiring import sumo_id
from designer.files.formats import PathLike
from designer.files.output import writing
from designer.model.actuation import MAX_GREEN_FACTOR, PASSAGE_TIME, Actuation, Priority, PriorityMode
from designer.model.control.day import DayPlan
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.dialect import Dialect
from exporters.common.request import request_of, signals_of
from exporters.sumo.actuated.program import actuated_text
from exporters.sumo.actuated.proposal import with_designs
from exporters.sumo.actuated.remarks import remarks as design_notes
from exporters.sumo.read.net import read_roads
from exporters.write import ONE_SIGNAL_A_FILE, Files, Format, check_format, files_of, pattern_for_signals
from simulation.actuate import actuate_request, as_asked, run_and_check
from simulation.optimisation.collisions import CollisionWatch, blamed_for
from simulation.optimisation.tuning import Settings, Tuner
from simulation.results.decision import Evidence, Verdict, Written, decide
from simulation.results.light_check import light_check
from simulation.results.vetoes import veto_of
from simulation.runs.budget import Budget, check_budget
from simulation.runs.case import Case
from simulation.runs.comparison import Comparison
from simulation.runs.runner import Runner, running
from simulation.runs.stopping import Stop, stopping
from simulation.scenario.own_controllers import programs_in
from simulation.scenario.process import StoppedError


@dataclass(frozen=True)
class Export:
    """After tuning, `comparison` is of the default settings with the best found, on fresh seeds.

    `left_out` has the network's signals that the plan does not time.
    """

    files: tuple[Path, ...]
    notes: tuple[str, ...]
    comparison: Comparison | None = None
    is_interrupted: bool = False
    has_lost_cluster: bool = False
    left_out: tuple[str, ...] = ()


def export(
    network: Network,
    plan: Plan | DayPlan | Mapping[int, Plan],
    path: PathLike,
    *,
    to: Format,
    networks: Mapping[int, Network] | None = None,
    junction: str | None = None,
    coordinated: bool = False,
    priority: PriorityMode | None = None,
    occupancy: Mapping[str, float] | None = None,
    program_id: str = "intergreen",
    source: PathLike | None = None,
    scenario: PathLike | None = None,
    budget: float = 120,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda share, step: None,
) -> Export:
    """Write a plan, a day plan, or plans by the second from which each runs, for a controller or a simulator.

    `networks`, by those seconds, give each period its flows. UTDF is a copy of its `source` with new timings.
    Actuated programs, and designs with `priority`, are completed and run as by `actuate`. With a `scenario`, those that
    the plan does not state are tuned in it for `budget` seconds, and NEMA timings go into copies of its controllers.
    Raises UnsafePlanError unless all that would be written passes the safety check.
    """
    path, request = Path(path), request_of(network, plan, networks or {}, junction)
    network, first = request.network, request.day.periods[0].plan
    comparison, stop, asked = None, Stop(), Priority.of(priority, occupancy)
    is_stated = all(first.actuated.get(signal, Actuation()).phases for signal in first.junctions)
    is_tuned = to == "sumo-actuated" and scenario is not None and not is_stated
    with writing([source, scenario]) as output:
        output.claim_file(path, may_write=[pattern_for_signals(path)] if to in ONE_SIGNAL_A_FILE else [])
        check_format(request, to, coordinated, has_priority=bool(asked))
        if (asked or to == "sumo-actuated") and not is_tuned:
            design = actuate_request(request, coordinated, asked, scenario)
            files = files_of(request._replace(day=design.day), to, path, coordinated, program_id, None)
            files.notes += design.notes
        elif scenario is None:
            files = files_of(request, to, path, coordinated, program_id, Path(source) if source else None)
        elif to == "sumo-nema":
            with running(Path(scenario)) as runner:
                output.protect(runner.scenario.inputs)
                text, remarks = programs_in(runner.scenario, network, first, program_id)
                files = Files({path: text}, remarks)
        elif to != "sumo-actuated":
            raise InputError(f"--scenario is only for sumo-actuated and sumo-nema; leave it out for {to}")
        else:
            started, whole = time.monotonic(), in_whole_seconds(network, first)
            check_budget(budget)
            with running(Path(scenario), workers, scheduler) as runner:
                output.protect(runner.scenario.inputs)
                allowance = Budget(runner, started, budget, None)
                whole = as_asked(network, whole, coordinated, asked, runner)
                text, remarks, comparison, stop = _tuned(runner, network, whole, asked, allowance, seed, progress)
                remarks += design_notes(network, with_designs(network, whole))
                remarks += [f"tuning assumes {asked.people}"] if asked else []
            files = Files(
                {output.place_for_unfinished(path) if stop.cause else path: text}, [*runner.notes(), *remarks]
            )
        output.add_all(files.contents)
    left_out = tuple(name for name in network.signals if name not in signals_of(request.day) and junction is None)
    notes = (*_note_on_left_out(network, left_out, has_old_timings=to == "utdf"), *files.notes)
    notes = Dialect.of(first.standard or network.standard, network).notes(notes)
    return Export(tuple(files.contents), notes, comparison, bool(stop.cause), bool(stop.cluster_loss), left_out)


def _note_on_left_out(network: Network, signals: tuple[str, ...], *, has_old_timings: bool) -> list[str]:
    """Name every one of them, however many there are, as each still needs a timing from somewhere."""
    names = ", ".join(f"{name} ({title})" if (title := network.junctions[name].name) else name for name in signals)
    these = f"signal {names} is" if len(signals) == 1 else f"signals {names} are"
    kept = "; the file keeps the original timing there, which was not checked" if has_old_timings else ""
    return [f"{these} left out, as the plan has no timing there{kept}"] if signals else []


def _tuned(
    runner: Runner,
    network: Network,
    plan: Plan,
    priority: Priority | None,
    budget: Budget,
    seed: int,
    progress: Progress,
) -> tuple[str, list[str], Comparison | None, Stop]:
    """Return actuated programs with the settings that `decide` picks, the notes on that, and how tuning ended."""
    scenario, roads, comparison = runner.scenario, read_roads(runner.scenario.net), None
    case = replace(Case.of(scenario), occupancy=priority.occupancy if priority else None)

    def programs_of(settings: Settings) -> str:
        return actuated_text(network, plan.model_copy(update={"actuated": dict(settings)}), scenario.new_program_id)

    faults_in = light_check(scenario, roads, {sumo_id(name): with_heads(network, name) for name in plan.junctions})
    first = plan.actuated
    is_given = any(own.phases or own.passage_time or own.max_green_factor for own in first.values())
    kept, kind = ("the plan's settings", "first") if is_given else ("the defaults", "default")
    too_late = f"the budget ran out before other settings could be compared, so {kept} are used"
    try:
        tuner = Tuner(runner, first, programs_of, budget, seed, progress, CollisionWatch(roads), faults_in, case)
    except StoppedError:
        run_and_check(network, plan, runner)
        return programs_of(first), [too_late], None, Stop()
    with stopping(budget) as stop:
        comparison = tuner.race_and_compare()
    best, is_new = tuner.best, tuner.best is not tuner.first
    is_beaten = not is_new and bool(tuner.held or len(tuner.race.entries) > 1)
    verdict, written = decide(
        Evidence(is_new, True, bool(best.faults), comparison, is_beaten, is_stopped=bool(stop.cause))
    )

    notes = [f"signal {name} keeps the {kind} settings, as {why}" for name, why in tuner.held.items()]
    faults = "; ".join(f"at signal {name}, {why}" for name, why in blamed_for(best.faults).items())
    if verdict is Verdict.INTERRUPTED:
        ended = f"stopped, as {stop.cluster_loss}" if stop.cluster_loss else "was interrupted"
        notes.append(
            f"tuning {ended}; the best settings so far are used, but they were not confirmed in independent runs"
        )
    elif veto := faults or veto_of(comparison, roads):
        notes.append(f"the best settings found were rejected, so {kept} are used: {veto}")
    elif verdict is Verdict.BETTER:
        notes += [
            f"signal {name}: passage_time {own.passage_time or PASSAGE_TIME:g}, max_green_factor "
            f"{own.max_green_factor or MAX_GREEN_FACTOR:g} and queue_threshold {own.queue_threshold:g}; to keep them, "
            "put them under actuated in the plan"
            for name, own in best.candidate.items()
            if not own.phases
        ]
    else:
        no_gain = f"tuning found no settings clearly better than {kept}, so those are used"
        notes.append(too_late if verdict is Verdict.UNPROVEN else no_gain)
    return (best if written is Written.NEW else tuner.first).programs, notes, comparison, stop
