from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import intergreen
from designer.files.output import writing
from intergreen.commands import options
from intergreen.commands.terminal import FAILED, network_from, progress_bar, reporting_errors, say, say_json
from intergreen.commands.views import (
    capacity_json,
    capacity_view,
    change_table,
    comparison_json,
    comparison_table,
    standard_line,
)


def validate(
    scenario: options.ScenarioFile,
    programs: Annotated[
        list[Path],
        typer.Argument(metavar="PROGRAMS.add.xml...", help="Additional files, loaded together; or a second .sumocfg."),
    ],
    seeds: Annotated[int, typer.Option(help="Simulation runs for each timing; each run is a different day.")] = 5,
    seed: options.Seed = 0,
    demand_change: Annotated[
        float,
        typer.Option(metavar="SHARE", help="Also run with the demand lowered and raised by this share; 0 skips it."),
    ] = 0.15,
    exact_trips: options.ExactTrips = False,
    network: Annotated[
        Path | None, typer.Option(metavar="NETWORK.toml", help="Take the safety rules and corridors from this file.")
    ] = None,
    standard: options.Standard = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    report: options.Report = None,
    drawings: options.Drawings = None,
    verbose: options.Verbose = False,
    as_json: options.AsJson = False,
) -> None:
    """Compare any signal programs with a scenario's own in SUMO, and check their safety as they run.

    Example: intergreen validate samples/arterial/arterial.sumocfg out/signals.add.xml
    """
    with reporting_errors(as_json), progress_bar() as progress, writing([scenario, *programs, network, standard]):
        options.check_report(report, drawings)
        result = intergreen.validate(
            scenario,
            programs,
            seeds=seeds,
            seed=seed,
            demand_change=demand_change,
            exact_trips=exact_trips,
            network=network_from(network) if network else None,
            standard=standard,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
        if report:
            intergreen.write_report(report, result, drawings=options.picture_format(drawings))
    from designer.safety.wording import violation_summary

    comparison, dialect = result.comparison, result.practice.dialect
    if as_json:
        others = {scale: comparison_json(other, without="co2") for scale, other in result.other_demands.items()}
        corridors = {name: asdict(corridor) for name, corridor in result.corridors.items()}
        say_json(
            {
                "status": "unsafe" if result.violations else result.status,
                "veto": result.veto,
                "violations": [asdict(violation) for violation in result.violations],
                "unchecked": result.unchecked,
                "notes": dialect.notes(result.notes),
                "comparison": comparison_json(comparison),
                "corridors": corridors,
                "capacity": capacity_json(result.capacity),
                "other_demands": others,
            }
        )
        raise typer.Exit(FAILED if result.violations else 0)
    say(*dialect.note_lines(result.notes), comparison_table(comparison))
    for name, corridor in result.corridors.items():
        say(f"{name}: {', '.join(corridor.signals)}", change_table(f"{corridor.trips} trips", corridor.rows()))
    rows = [other.change("delay").row(f"{scale - 1:+.0%} demand", 1) for scale, other in result.other_demands.items()]
    say(*([change_table("delay (s per vehicle) with", rows)] if rows else []))
    tables = {result.evidence.names[name]: own for name, own in result.capacity["after"].items()}
    say(*capacity_view(tables, result.practice, "capacity with these programs"))
    say(*(f"Signal {name} was not checked for safety: {why}." for name, why in result.unchecked.items()))
    say(standard_line(result.fitness.standard if result.fitness else None))
    if result.violations:
        say(result.summary, *violation_summary(None, result.violations))
        say("Not safe: the signals broke these rules in SUMO. Do not use these programs.")
        raise typer.Exit(FAILED)
    say("No signal broke a safety rule in any run.", result.summary)
