"""A street's retiming: a scenario for each period, each retimed within its share of the budget."""

import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from designer.coordination.coordinate import Progress
from designer.files.output import writing
from designer.model.errors import ClusterLostError, InputError
from exporters.utdf.volumes import busiest_of
from simulation.pipeline.request import Request
from simulation.results.decision import Verdict
from simulation.results.nearness import NEARNESS, nearness
from simulation.results.retiming import Retiming, claim_retiming_folder, synchro_name
from simulation.runs.budget import BUDGET, BudgetError
from simulation.runs.stopping import Stop
from simulation.scenario.counted_net import CONFIGURATION
from simulation.street.inputs import Inputs, StreetFiles, read_inputs
from simulation.street.result import period_result, street_result
from simulation.street.scenarios import PeriodScenario, scenario_of, with_one_controller_each
from simulation.street.traffic import PeriodTraffic, traffic_of

RetimeScenario = Callable[[Path, Request, Path | None, Progress], Retiming]  # with a folder for its checkpoint

_SECONDS_A_SIGNAL, _LEAST_SECONDS = 45, 150  # of the usual budget, for each period
_MOST_SECONDS = 2100  # of the usual budget, for all periods together


def retime_street(
    files: StreetFiles,
    request: Request,
    retime_scenario: RetimeScenario,
    checkpoints: Path | None,
    output: Path | None,
    progress: Progress,
) -> Retiming:
    """Return one result for all periods. It holds their scenarios and their Synchro files, to be saved with it."""
    started, notes = time.monotonic(), list[str]()
    with writing([*files.paths, files.match]) as reserved, tempfile.TemporaryDirectory(prefix="intergreen-") as name:
        if output is not None:
            claim_retiming_folder(reserved, output)
        progress(0, "reading the input files")
        inputs = read_inputs(files, scratch := Path(name).resolve(), notes)
        traffic = traffic_of(files, inputs, output, notes)
        if output is not None:
            returned = [synchro_name(period.slot) for period in traffic.periods if period.synchro]
            claim_retiming_folder(reserved, output, len(traffic.periods), more=[*returned, *traffic.files])
        busiest, scenarios = busiest_of(period.hour for period in traffic.periods), []
        for number, period in enumerate(traffic.periods, 1):
            progress(0, f"building the scenario for {period.slot.name}")
            scenarios.append(scenario_of(period, busiest, inputs.road_map, scratch / f"period-{number}", notes))
            scenarios[-1] = beside_logs(scenarios[-1], period, files, inputs, notes)
        scenarios = with_one_controller_each(scenarios)
        request = replace(request, choices=replace(request.choices, leaving_today=_leaving_coordination(scenarios)))
        seconds = request.seconds or usual_budget(scenarios)
        if request.seconds is None and request.runs is None:
            notes.append(
                f"the default time budget for this job was used, {seconds / 60:.3g} minutes; --budget sets another"
            )
        results, stop = _retime_each(
            files, scenarios, request, started + seconds, retime_scenario, checkpoints, progress
        )
        parts = [period_result(results[k], scenarios[k], request) for k in sorted(results)]
        notes += (
            f"the period {own.slot.name} was not retimed, as the run ended before it"
            for k, own in enumerate(scenarios)
            if k not in results
        )
        return street_result(parts, files, inputs, traffic, notes, stop)


def beside_logs(
    scenario: PeriodScenario, period: PeriodTraffic, files: StreetFiles, inputs: Inputs, notes: list[str]
) -> PeriodScenario:
    """Return the scenario with a table of how near it comes to the logs, if there are any and it has a time of day."""
    if not inputs.sources.logs or not inputs.sources.counts or not period.volumes:
        return scenario
    window, dates = (
        (period.volumes.begin, period.volumes.end),
        [files.date] if files.date else period.matchings[0].dates,
    )
    near = nearness(scenario.folder / CONFIGURATION, inputs.sources.logs, window, notes, dates, period.slot.days)
    return replace(scenario, files=scenario.files | {NEARNESS: near.sides_text().encode()}) if near else scenario


def _leaving_coordination(scenarios: Sequence[PeriodScenario]) -> tuple[str, ...]:
    """Return the signals at which a pedestrian call outlasts its split today, in any period."""
    found = (
        signal
        for own in scenarios
        for signal, node in own.nodes.items()
        if own.synchro and own.synchro.has_outlasted_split(node)
    )
    return tuple(dict.fromkeys(found))


def usual_budget(scenarios: Sequence[PeriodScenario]) -> int:
    """Return the seconds for the whole job, where the user gives none."""
    return min(sum(max(_SECONDS_A_SIGNAL * own.signals, _LEAST_SECONDS) for own in scenarios), _MOST_SECONDS)


def _retime_each(
    files: StreetFiles,
    scenarios: Sequence[PeriodScenario],
    request: Request,
    deadline: float,
    retime_scenario: RetimeScenario,
    checkpoints: Path | None,
    progress: Progress,
) -> tuple[dict[int, Retiming], Stop]:
    """Return the results by their places. The busiest period goes first, so a budget that is too small fails early."""
    order = sorted(range(len(scenarios)), key=lambda k: -scenarios[k].vehicles)
    # A run takes time in proportion to its traffic, and the model's search as long for any.
    weights = [scenarios[k].vehicles + scenarios[order[0]].vehicles / 2 + 1 for k in order]
    results, is_one = dict[int, Retiming](), len(order) == 1
    for done, place in enumerate(order):
        scenario = scenarios[place]

        def report(share: float, step: str, done: int = done, name: str = scenario.slot.name) -> None:
            progress((done + share) / len(order), step if is_one else f"{name}: {step}")

        part = replace(
            request,
            seconds=max((deadline - time.monotonic()) * weights[done] / sum(weights[done:]), 1),
            runs=request.runs and max(request.runs // len(order), BUDGET.fewest_runs),
            network=request.network or scenario.rules,
            synchro=scenario.period and scenario.period._replace(has_edited_rules=request.network is not None),
            is_part_of_day=not is_one,
        )
        path = scenario.folder / CONFIGURATION
        kept = checkpoints if is_one or checkpoints is None else checkpoints / f"unfinished-{place + 1}"
        try:
            try:
                results[place] = retime_scenario(path, part, kept, report)
                is_starved = _is_unsearched(results[place]) and not request.seconds and not request.runs
            except BudgetError:
                if request.seconds and not results:
                    raise
                is_starved = True
            if is_starved:  # a schedule with a gap is of no use, so the period gets the fewest runs that give a plan
                result = retime_scenario(path, replace(part, runs=BUDGET.fewest_runs), kept, report)
                starved = f"the budget was too small for {scenario.slot.name}, which was hardly optimised"
                results[place] = replace(result, notes=(f"{starved}; give a larger --budget", *result.notes))
        except (KeyboardInterrupt, ClusterLostError) as cause:
            if not results:
                raise
            return results, Stop(cause)
        except InputError as error:
            within = "" if is_one else f", period {scenario.slot.name}"
            message = str(error).replace(str(path), f"{files.paths[0]}{within}")
            is_shared = isinstance(error, BudgetError) and not is_one
            raise InputError(message + f", for each of its {len(order)} periods" * is_shared) from error
        if results[place].verdict is Verdict.INTERRUPTED:
            return results, Stop(KeyboardInterrupt())
    return results, Stop()


def _is_unsearched(result: Retiming) -> bool:
    """Whether today's timings and their repair took all the time, as where a repair jams."""
    return bool(result.runs) and not result.plans_tried and result.verdict is not Verdict.INTERRUPTED
