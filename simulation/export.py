"""Exporting a plan, which for actuated programs may include tuning them in SUMO."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from designer.coordination.coordinate import Progress
from designer.coordination.rounding import in_whole_seconds
from designer.files.formats import PathLike
from designer.files.output import writing
from designer.model.control.day import DayPlan
from designer.model.control.pattern import with_settings_of
from designer.model.errors import InputError, suggestion
from designer.model.network import Network
from designer.model.plan import Actuation, Plan
from exporters.common.request import request_of, signals_of
from exporters.sumo.names import sumo_id
from exporters.sumo.read.net import Roads, read_roads
from exporters.sumo.write.states import with_heads
from exporters.write import ONE_SIGNAL_A_FILE, Files, Format, check_format, files_of, pattern_for_signals
from simulation.optimisation.collisions import CollisionWatch
from simulation.optimisation.tuning import Tuning, tune
from simulation.results.light_check import LightCheck
from simulation.results.vetoes import veto_of
from simulation.runs.budget import Budget, check_budget
from simulation.runs.comparison import Comparison
from simulation.runs.runner import Runner, running
from simulation.scenario.own_controllers import programs_in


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
    With a `scenario`, actuated programs are tuned in it for `budget` seconds, and NEMA timings go into copies of its
    own controllers. Raises UnsafePlanError unless all that would be written passes the safety check.
    """
    path, request = Path(path), request_of(network, plan, networks or {}, junction)
    network, first = request.network, request.day.periods[0].plan
    comparison, is_interrupted, is_lost = None, False, False
    with writing([source, scenario]) as output:
        output.claim_file(path, may_write=[pattern_for_signals(path)] if to in ONE_SIGNAL_A_FILE else [])
        check_format(request, to, coordinated)
        if scenario is None:
            files = files_of(request, to, path, coordinated, program_id, Path(source) if source else None)
        elif to == "sumo-nema":
            with running(Path(scenario)) as runner:
                output.protect(runner.scenario.inputs)
                text, remarks = programs_in(runner.scenario, with_settings_of(network, first), first, program_id)
                files = Files({path: text}, remarks)
        elif to != "sumo-actuated":
            raise InputError(f"a scenario serves sumo-actuated and sumo-nema; {to} needs none")
        else:
            started, whole = time.monotonic(), in_whole_seconds(network, first)
            check_budget(budget)
            with running(Path(scenario), workers, scheduler) as runner:
                output.protect(runner.scenario.inputs)
                allowance, roads = Budget(runner, started, budget, None), read_roads(runner.scenario.net)
                guards = CollisionWatch(roads), _light_check(runner, roads, network, whole).faults_in
                tuning = tune(runner, network, whole, Actuation(), coordinated, allowance, seed, progress, *guards)
            comparison, is_interrupted, is_lost = tuning.comparison, tuning.is_interrupted, bool(tuning.cluster_loss)
            place = output.place_for_unfinished(path) if is_interrupted else path
            files = Files({place: tuning.programs}, [*runner.notes(), *_notes_on(tuning, roads, whole)])
        output.add_all(files.contents)
    left_out = tuple(name for name in network.signals if name not in signals_of(request.day) and junction is None)
    notes = (*_note_on_left_out(network, left_out, has_old_timings=to == "utdf"), *files.notes)
    return Export(tuple(files.contents), notes, comparison, is_interrupted, is_lost, left_out)


def _note_on_left_out(network: Network, signals: tuple[str, ...], *, has_old_timings: bool) -> list[str]:
    """Name every one of them, however many there are, as each still needs a timing from somewhere."""
    names = ", ".join(f"{name} ({title})" if (title := network.junctions[name].name) else name for name in signals)
    these = f"signal {names} is" if len(signals) == 1 else f"signals {names} are"
    kept = "; the file keeps the source's timing there, unchecked" if has_old_timings else ""
    return [f"{these} left out, as the plan has no timing there{kept}"] if signals else []


def _light_check(runner: Runner, roads: Roads, network: Network, plan: Plan) -> LightCheck:
    scenario = runner.scenario
    for signal in plan.junctions:
        if sumo_id(signal) not in scenario.programs:
            hint = suggestion(signal, scenario.programs)
            raise InputError(f"{scenario.path}: the scenario has no signal {signal!r}{hint}")
    return LightCheck(runner, roads, {sumo_id(signal): with_heads(network, signal) for signal in plan.junctions})


def _notes_on(tuning: Tuning, roads: Roads, plan: Plan) -> list[str]:
    first = "the plan's settings" if plan.actuated else "the defaults"
    notes = [
        f"signal {name} keeps the {'first' if plan.actuated else 'default'} settings, as {why}"
        for name, why in tuning.held.items()
    ]
    if tuning.is_interrupted:
        ended = f"stopped, as {tuning.cluster_loss}" if tuning.cluster_loss else "was interrupted"
        return [*notes, f"tuning {ended}; the best settings so far are used, but they are unproven"]
    if veto := tuning.veto or veto_of(tuning.comparison, roads):
        return [*notes, f"the best settings found are refused, so {first} are used: {veto}"]
    if tuning.is_out_of_time:
        return [*notes, f"the budget ran out before other settings could be compared, so {first} are used"]
    if not tuning.comparison or not tuning.comparison.is_better:
        return [*notes, f"tuning found no settings clearly better than {first}, so those are used"]
    return notes + [
        f"signal {name}: passage time {settings.passage_time:g} s, and up to {settings.max_green_factor:g} times "
        f"the plan's green while fewer than {settings.queue_threshold:g} wait"
        for name, settings in tuning.settings.items()
    ]
