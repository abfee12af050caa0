from dataclasses import asdict
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import intergreen
from designer.files.output import writing
from intergreen.commands import options
from intergreen.commands.terminal import (
    FAILED,
    best_so_far,
    network_from,
    number,
    progress_bar,
    reporting_errors,
    say,
    say_json,
    table,
)
from intergreen.commands.views import overload_warning, plan_table, route_choice_view, standard_line


class Search(StrEnum):
    ANNEALING = "annealing"
    SURROGATE = "surrogate"


def coordinate(
    network_file: options.NetworkFile,
    objective: Annotated[
        options.NetworkObjective, typer.Option(help="What to optimise: delay, a measure of stops, or the bandwidth.")
    ] = options.NetworkObjective.DELAY,
    output: options.PlanOutput = None,
    stop_weight: options.StopWeight = None,
    standard: options.NationalStandard = None,
    corridor: Annotated[
        str | None, typer.Option(metavar="NAME", help="The corridor for the through band and the drawing.")
    ] = None,
    drawing: options.Drawing = None,
    plan: Annotated[
        Path | None,
        typer.Option(
            metavar="PLAN.json",
            help="The existing plan: the search starts from it, keeps its locked signals, and is compared with it.",
        ),
    ] = None,
    cycle: options.Cycle = None,
    lock: options.Lock = None,
    offsets_only: options.OffsetsOnly = False,
    keep_order: options.KeepOrder = False,
    max_change: options.MaxChange = None,
    max_greens: options.MaxGreens = None,
    cycle_step: options.CycleStep = None,
    nema: options.Nema = False,
    join: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Coordinate this signal, which runs free; may be repeated.")
    ] = None,
    prevents_backup: options.PreventsBackup = None,
    pedestrians: options.Pedestrians = None,
    route_choice: options.RouteChoice = False,
    search: Annotated[
        Search, typer.Option(help="The method that optimises green times and offsets.")
    ] = Search.ANNEALING,
    budget: options.Budget = 240,
    moves: Annotated[
        int | None, typer.Option(min=1, help="The number of search steps per signal, instead of a time budget.")
    ] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    report: options.Report = None,
    drawings: options.Drawings = None,
    as_json: options.AsJson = False,
) -> None:
    """Coordinate a network's signals from its file alone, without SUMO.

    Example: intergreen coordinate samples/corridor.toml -o plan.json --drawing wave.svg
    """
    with reporting_errors(as_json), progress_bar() as progress, writing([network_file, plan, standard]) as files:
        from designer.files.formats import plan_text

        network = network_from(network_file)
        options.check_drawing(drawing)
        options.check_plan_output(output)
        drawn = corridor or next(iter(network.corridors), "")
        if drawing:
            from designer.assignment.loading import with_flows
            from designer.progression.bandwidth import corridor_paths

            corridor_paths(with_flows(network, None), drawn)
        options.check_report(report, drawings)
        today = intergreen.read_plan(plan, network) if plan else None
        searching = partial(
            intergreen.coordinate,
            network,
            standard=standard,
            objective=objective.value,
            stop_weight=stop_weight,
            corridor=corridor,
            plan=today,
            cycle=cycle,
            lock=lock or (),
            offsets_only=offsets_only,
            keep_order=keep_order,
            max_change=max_change,
            max_greens=max_greens,
            cycle_step=cycle_step,
            nema=nema,
            join=join or (),
            prevents_backup=prevents_backup or (),
            pedestrians=pedestrians.value if pedestrians else None,
            route_choice=route_choice,
            search=search.value,
            budget=budget,
            moves=moves,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
        result, interruption = best_so_far(searching, lambda found: found.plan)
        if result.plan and output:
            place = files.place_for_unfinished(output) if interruption.has_happened else output
            files.add(place, plan_text(network, result.plan))
        if result.plan and not interruption.has_happened:
            with interruption.ending_drawings():
                if drawing:
                    intergreen.save_drawing(drawing, intergreen.time_space_diagram(network, result.plan, drawn))
                if report:
                    in_force, kind = today if result.before else None, options.picture_format(drawings)
                    intergreen.write_report(report, result, network, before=in_force, drawings=kind)
    if result.plan is None or result.estimate is None:
        say_json({"status": result.status, "message": result.message}) if as_json else say(
            f"No plan: {result.message}."
        )
        raise typer.Exit(FAILED)
    say(*overload_warning(network, result.estimate, "this plan"), stderr=True)
    if result.message:
        say(f"warning: {result.message}. To continue the search from this plan, give it as --plan.", stderr=True)
    if as_json:
        before = result.before and {"delay": result.before.delay, "stops": result.before.stops}
        figures: dict[str, object] = {
            "before": before,
            "band_share": result.band_share,
            "bands": result.bands,
            "main_streets": [asdict(band) for band in result.main_streets],
            "seconds": result.seconds,
            "message": result.message,
            "notes": result.notes,
            "stop_measures": result.stop_measures,
            "caps": {name: asdict(cap) for name, cap in result.caps.items()},
            "cycle_scan": result.cycle_scan and asdict(result.cycle_scan),
        }
        figures["route_choice"] = result.route_choice and asdict(result.route_choice)
        say_json({"status": result.status, **result.plan.model_dump(), **asdict(result.estimate), **figures})
        raise interruption.exit()
    from designer.model.wording.dialect import Dialect

    national = result.plan.standard or network.standard
    dialect = Dialect.of(national, network)
    estimates = {"before": result.before, "this plan": result.estimate}
    rows = [(name, number(found.delay, 2), number(found.stops, 0)) for name, found in estimates.items() if found]
    say(
        plan_table(network, result.plan),
        table(("in the traffic model", "delay, vehicle-hours per hour", "stops per hour"), rows),
    )
    if objective not in (options.NetworkObjective.DELAY, options.NetworkObjective.BANDWIDTH):
        share, per_km, apart = result.stop_measures.values()
        rate = f"{per_km * dialect.distance.size / 1000:.2f} stops per {dialect.distance.name}"
        say(
            f"A trip stops at {share:.0%} of its signals: {rate}, {dialect.length.of(apart):.0f} "
            f"{dialect.length.name} apart."
        )
    say(*(f"On {name}, {cap}." for name, cap in result.caps.items()))
    say(*route_choice_view(result.route_choice, "vehicle-hours per hour"))
    if len(result.plan.junctions) > 1:
        say(f"The through bands between adjacent signals cover {result.band_share:.0%} of the cycle.")
    say(*map(str, result.main_streets))
    say(*dialect.note_lines(result.notes), standard_line(national.name if national else None))
    raise interruption.exit()
