import time
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import intergreen
from designer.files.output import writing
from designer.model.wording.clock import clock_seconds
from intergreen.commands import options
from intergreen.commands.terminal import (
    FAILED,
    INTERRUPTED,
    network_from,
    progress_bar,
    reporting_errors,
    say,
    say_json,
)
from intergreen.commands.views import capacity_json, comparison_json, fitness_json

if TYPE_CHECKING:
    from simulation.results.retiming import Retiming

_STARTING = 0.5  # seconds that pass before the command gets to look at the clock


class Control(StrEnum):
    SAME = "same"
    FIXED = "fixed"
    ACTUATED = "actuated"


def retime(
    scenario: Annotated[
        Path,
        typer.Argument(
            metavar="SCENARIO.sumocfg|STREET.csv|MAP", help="A SUMO configuration, a Synchro file or a map."
        ),
    ],
    counts: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[COUNTS...]",
            help="With a Synchro file or a map: counts, event logs, and Synchro files of periods.",
        ),
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder for the programs, the plan and the report.")
    ] = Path("out"),
    budget: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="Wall-clock time for the whole command. By default 60 to 1800, from the time of one SUMO run; 300 "
            "with given periods or --route-choice; with --periods auto, at least 150 per period plus the runs of "
            "the whole day. For a Synchro file or a map, 45 for each signal in each period, and at most 2100.",
        ),
    ] = None,
    runs: Annotated[
        int | None,
        typer.Option(
            help="Limit the number of SUMO runs instead of the time. The same --seed then always gives the same plan."
        ),
    ] = None,
    seed: options.Seed = 0,
    network: Annotated[
        Path | None, typer.Option(metavar="NETWORK.toml", help="Use this edited file's rules and traffic.")
    ] = None,
    standard: options.Standard = None,
    survey: options.Survey = None,
    control: Annotated[
        Control, typer.Option(help="The kind of programs to write; with same, each signal keeps its own kind.")
    ] = Control.SAME,
    priority: options.Priority = None,
    occupancy: options.Occupancy = None,
    cycle: options.Cycle = None,
    lock: options.Lock = None,
    offsets_only: options.OffsetsOnly = False,
    keep_order: options.KeepOrder = False,
    max_change: options.MaxChange = None,
    max_greens: options.MaxGreens = None,
    cycle_step: options.CycleStep = None,
    prevents_backup: options.PreventsBackup = None,
    pedestrians: options.Pedestrians = None,
    objective: Annotated[
        options.NetworkObjective,
        typer.Option(help="What to optimise: delay, or a measure of stops. For bandwidth, use coordinate."),
    ] = options.NetworkObjective.DELAY,
    stop_weight: options.StopWeight = None,
    route_choice: options.RouteChoice = False,
    exact_trips: options.ExactTrips = False,
    periods: Annotated[
        str, typer.Option(metavar="auto|6:00,9:30", help="The start of each period, or auto to find them.")
    ] = "",
    match: options.Match = None,
    date: options.Date = None,
    begin: options.CountsBegin = None,
    end: options.CountsEnd = None,
    left_hand: options.LeftHand = False,
    rates: Annotated[
        Path | None, typer.Option(metavar="RATES.toml", help="The value of time and other rates for the benefits.")
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    drawings: options.Drawings = None,
    verbose: options.Verbose = False,
    as_json: options.AsJson = False,
) -> None:
    """Retime the signals of a SUMO scenario, a Synchro file or a map, and prove the result in SUMO.

    Example: intergreen retime samples/arterial/arterial.sumocfg -o out --budget 60
    """
    started = time.monotonic() - _STARTING
    # The network of an earlier result is there to be edited and given back, so the new result may replace it.
    is_given_back = network is not None and _is_saved_by_this_run(network, output, has_periods=bool(periods))
    with reporting_errors(as_json), progress_bar() as progress, writing([None if is_given_back else network, rates]):
        prices = intergreen.read_rates(rates) if rates else None
        run, is_auto = intergreen.retime, periods.strip().lower() == "auto"
        first, last = (None if text is None else clock_seconds(text) for text in (begin, end))
        result = run(
            scenario,
            counts or (),
            budget=max(budget - (time.monotonic() - started), budget / 2) if budget and budget > 0 else budget,
            runs=runs,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            network=network_from(network) if network else None,
            standard=standard,
            survey=survey,
            control=control.value,
            priority=priority.value if priority else None,
            occupancy=options.occupancies(occupancy),
            cycle=cycle,
            lock=lock or (),
            offsets_only=offsets_only,
            keep_order=keep_order,
            max_change=max_change,
            max_greens=max_greens,
            cycle_step=cycle_step,
            prevents_backup=prevents_backup or (),
            pedestrians=pedestrians.value if pedestrians else None,
            objective=objective.value,
            stop_weight=stop_weight,
            route_choice=route_choice,
            exact_trips=exact_trips,
            match=match,
            date=date,
            begin=first,
            end=last,
            left_hand=left_hand,
            checkpoints=output,
            output=output,
            periods="auto" if is_auto else options.period_starts(periods),
            progress=progress,
        )
        files = result.save(output, drawings=options.picture_format(drawings), rates=prices)
    from exporters.report.figures import client_figures
    from intergreen.commands.retiming_view import figures_view, verdict_view
    from simulation.results.retiming import retiming_findings

    findings = retiming_findings(result, prices)
    if as_json:
        facts = {key: getattr(result, key) for key in ("is_new", "skipped", "plans_tried", "runs")}
        facts |= {"summary": result.summary, "veto": result.veto, "taken_away": result.taken_away}
        facts["protection_costs"] = {name: asdict(cost) for name, cost in result.protection_costs.items()}
        facts["caps"] = {name: asdict(cap) for name, cap in result.caps.items()}
        facts["nema"] = {name: change.as_json() for name, change in result.nema.items()}
        facts |= {"day": result.day and asdict(result.day), "made_up": result.made_up}
        facts["overloads"] = {name: asdict(own) for name, own in result.overloads.items()}
        facts["advice"] = [own._asdict() for own in result.advice(output)]
        facts["capacity"] = capacity_json(result.capacity)
        facts["cycle_scan"] = result.cycle_scan and asdict(result.cycle_scan)
        facts |= {"fitness": fitness_json(result.fitness), "old_fitness": fitness_json(result.old_fitness)}
        facts |= {"is_mended": result.is_mended, "mended": result.mended and comparison_json(result.mended)}
        facts["notes"] = findings.practice.dialect.notes((*result.notes, *result.old_fitness.notes))
        facts |= client_figures(findings)
        comparison = result.comparison and comparison_json(result.comparison)
        say_json(
            {
                "status": result.verdict,
                **facts,
                **result.plan.model_dump(),
                "periods": {start: _period_json(period) for start, period in result.periods.items()},
                "only_period": result.only_period,
                "route_choice": result.route_choice and asdict(result.route_choice),
                "comparison": comparison,
                "files": list(map(str, files)),
            }
        )
    else:
        say(*figures_view(result, findings, output))
        if written := sorted({path.relative_to(output).parts[0] for path in files}):
            say(f"Wrote {', '.join(written)} in {output}.")
        say(*verdict_view(result, findings))
    if output / "plan.json" not in files:
        say(f"The earlier result in {output} stays, as this run did not finish.", stderr=as_json)
    if result.has_lost_cluster:
        raise typer.Exit(FAILED)
    raise typer.Exit(INTERRUPTED if result.verdict == "interrupted" else 0)


def _period_json(period: "Retiming") -> dict[str, Any]:
    return period.plan.model_dump() | {
        "name": period.slot.name,
        "days": period.slot.days,
        "start": period.slot.start,
        "status": period.verdict,
        "is_new": period.is_new,
        "comparison": period.comparison and comparison_json(period.comparison),
        "nema": {name: change.as_json() for name, change in period.nema.items()},
    }


def _is_saved_by_this_run(network: Path, output: Path, *, has_periods: bool) -> bool:
    places = [output / "network.toml", *(output.glob("period-*/network.toml") if has_periods else ())]
    return any(network.resolve() == place.resolve() for place in places)
