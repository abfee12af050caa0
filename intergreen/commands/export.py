import itertools
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import intergreen
from designer.files.output import writing
from designer.model.errors import InputError
from designer.model.wording.names import merged
from intergreen.commands import options
from intergreen.commands.terminal import (
    FAILED,
    INTERRUPTED,
    network_and_plan,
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
    plan_files: Annotated[
        list[Path],
        typer.Argument(
            metavar="PLAN.json...",
            help="A plan, a day plan, or a plan for each period. A NETWORK.toml before a plan gives its flows.",
        ),
    ],
    to: Annotated[Format, typer.Option(help="The format. A sumo file named *.tll.xml is for netconvert.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")],
    periods: options.Periods = "",
    period: options.Period = None,
    junction: options.JunctionId = None,
    coordinated: options.Coordinated = False,
    priority: options.Priority = None,
    occupancy: options.Occupancy = None,
    program_id: Annotated[str, typer.Option(metavar="NAME", help="SUMO's programID.")] = "intergreen",
    source: Annotated[
        Path | None,
        typer.Option(
            metavar="UTDF.csv",
            help="The original Synchro file, for utdf, and for xlsx to mark changes. By default, the copy that import "
            "saved.",
        ),
    ] = None,
    scenario: Annotated[
        Path | None,
        typer.Option(
            metavar="SCENARIO.sumocfg",
            help="For sumo-actuated, tune the settings in this scenario; for sumo-nema, keep this scenario's "
            "detectors.",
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

        plans: intergreen.DayPlan | dict[int, intergreen.Plan]
        if period is None:
            is_one_file = len(plan_files) == 1 and not periods and junction is None
            network = network_from(network_file, day=plan_files[0] if is_one_file else None)
            plans, networks = _plans_and_networks(network, plan_files, options.period_starts(periods), junction)
        elif periods or len(plan_files) > 1:
            raise InputError("--period picks one plan of a day, so give one plan file and no --periods")
        else:
            network, plan = network_and_plan(network_file, plan_files[0], junction, period)
            plans, networks = intergreen.DayPlan.all_day(plan), {}
        result = intergreen.export(
            network,
            plans,
            output,
            to=to.value,
            networks=networks,
            junction=junction,
            coordinated=coordinated,
            priority=priority.value if priority else None,
            occupancy=options.occupancies(occupancy),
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
    say(*(f"Note: {note}." for note in merged(result.notes)))
    say_written(files)
    raise typer.Exit(code)


def _plans_and_networks(
    network: "intergreen.Network", paths: list[Path], starts: list[int], junction: str | None
) -> tuple["intergreen.DayPlan | dict[int, intergreen.Plan]", dict[int, "intergreen.Network"]]:
    """Read the plans, and by its start the network that stands before each. The first plan's is the command's."""
    if len(paths) == 1 and not starts and not _is_network(paths[0]):
        return intergreen.read_day_plan(paths[0], network, junction=junction), {}
    for path, following in itertools.zip_longest(paths, paths[1:]):
        if _is_network(path) and (following is None or _is_network(following)):
            raise InputError(f"{path}: no plan follows this network; give each plan after its own network")
    files = [(before, path) for before, path in zip([None, *paths], paths, strict=False) if not _is_network(path)]
    if len(starts) != len(files) or starts != sorted(set(starts)):
        raise InputError(f"give --periods one start time for each of the {len(files)} plans, in ascending order")
    plans, networks = {}, {}
    for start, (before, path) in zip(starts, files, strict=True):
        plans[start] = intergreen.read_plan(path, network, junction=junction)
        if before and _is_network(before):
            networks[start] = intergreen.read_network(before)
    return plans, networks and {starts[0]: network} | networks


def _is_network(path: Path) -> bool:
    return path.suffix.lower() == ".toml"
