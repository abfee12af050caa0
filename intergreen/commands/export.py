from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import intergreen
from designer.files.output import writing
from designer.model.errors import InputError
from intergreen.commands import options
from intergreen.commands.terminal import (
    FAILED,
    INTERRUPTED,
    network_from,
    progress_bar,
    reporting_errors,
    say,
    say_json,
    say_written,
)
from intergreen.commands.views import comparison_json, comparison_table


class Format(StrEnum):
    SUMO = "sumo"
    SUMO_ACTUATED = "sumo-actuated"
    SUMO_NEMA = "sumo-nema"
    CONTROLLER_XML = "controller-xml"
    VISSIM = "vissim"
    CSV = "csv"
    XLSX = "xlsx"
    UTDF = "utdf"


def export(
    network_file: options.NetworkFile,
    plan_files: Annotated[list[Path], typer.Argument(metavar="PLAN.json...", help="A plan, or one for each period.")],
    to: Annotated[Format, typer.Option(help="The format. A sumo file named *.tll.xml is for netconvert.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")],
    periods: options.Periods = "",
    junction: options.JunctionId = None,
    coordinated: Annotated[bool, typer.Option("--coordinated", help="Keep cycle and offset under actuation.")] = False,
    program_id: Annotated[str, typer.Option(metavar="NAME", help="SUMO's programID.")] = "intergreen",
    source: Annotated[
        Path | None, typer.Option(metavar="UTDF.csv", help="For utdf; by default the copy that import kept.")
    ] = None,
    scenario: Annotated[
        Path | None,
        typer.Option(
            metavar="SCENARIO.sumocfg", help="Tune sumo-actuated in it; for sumo-nema, use its own controllers."
        ),
    ] = None,
    budget: options.Budget = 120,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    verbose: options.Verbose = False,
    as_json: options.AsJson = False,
) -> None:
    """Write a plan for SUMO, a controller, Vissim or the field.

    Example: intergreen export out/network.toml out/plan.json --to sumo-actuated -o actuated.add.xml
    """
    with reporting_errors(as_json), progress_bar() as progress, writing([network_file, *plan_files]):
        from exporters.common.imported import SOURCE

        network = network_from(network_file)
        starts = options.period_starts(periods) or [0]
        if len(starts) != len(plan_files) or starts != sorted(set(starts)):
            raise InputError(f"give --periods one start for each of the {len(plan_files)} plans, in rising order")
        plans = [intergreen.read_plan(path, network, junction=junction) for path in plan_files]
        result = intergreen.export(
            network,
            dict(zip(starts, plans, strict=True)),
            output,
            to=to.value,
            junction=junction,
            coordinated=coordinated,
            program_id=program_id,
            source=source or (kept if (kept := network_file.with_name(SOURCE)).exists() else None),
            scenario=scenario,
            budget=budget,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    files, code = list(map(str, result.files)), INTERRUPTED if result.is_interrupted else 0
    code = FAILED if result.has_lost_cluster else code
    if as_json:
        comparison = result.comparison and comparison_json(result.comparison, without="co2")
        status = "interrupted" if result.is_interrupted else "done"
        facts = {"files": files, "left_out": result.left_out, "notes": result.notes, "comparison": comparison}
        say_json({"status": status, **facts})
        raise typer.Exit(code)
    if result.comparison:
        say("The default settings (before) against the best found (after):", comparison_table(result.comparison))
    say(*(f"Note: {note}." for note in result.notes))
    say_written(files)
    raise typer.Exit(code)
