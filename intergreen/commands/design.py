import glob
from dataclasses import asdict
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import intergreen
from designer.files.output import writing
from designer.model.errors import InputError
from intergreen.commands import options
from intergreen.commands.terminal import (
    FAILED,
    best_so_far,
    number,
    reporting_errors,
    say,
    say_doubts,
    say_json,
    say_written,
)
from intergreen.commands.views import (
    capacity_view,
    delay_text,
    key_view,
    queue_table,
    shared_phases_view,
    standard_line,
    status_text,
    timing_diagram,
)


class Objective(StrEnum):
    DELAY = "delay"
    CYCLE = "cycle"
    CAPACITY = "capacity"


def design(
    network_files: Annotated[
        list[Path],
        typer.Argument(metavar="NETWORK.toml...", help="A junction or network, or one for each period."),
    ],
    objective: Annotated[
        Objective,
        typer.Option(help="What to optimise: minimum delay, shortest cycle, or most spare capacity (growth)."),
    ] = Objective.DELAY,
    output: options.PlanOutput = None,
    junction: options.JunctionId = None,
    standard: options.NationalStandard = None,
    max_greens: options.MaxGreens = None,
    cycle_step: options.CycleStep = None,
    continuous: options.Continuous = False,
    formula: options.DelayFormula = options.Formula.VAN_DEN_BROEK,
    alternatives: Annotated[
        int,
        typer.Option(
            min=1, max=50, help="How many plans with different phase orders to give; -o saves them in numbered files."
        ),
    ] = 1,
    keep: Annotated[
        Path | None,
        typer.Option(metavar="PLAN.json", help="Keep this plan's phase order, and optimise its green times."),
    ] = None,
    keep_groups: Annotated[
        str, typer.Option(metavar="A,B", help="With --keep: keep the green times of these signal groups instead.")
    ] = "",
    keep_phases: Annotated[
        bool, typer.Option("--keep-phases", help="With --keep: keep its phases and transitions too.")
    ] = False,
    period: options.Period = None,
    starts: options.Periods = "",
    nema: options.Nema = False,
    time_limit: options.TimeLimit = 50,
    solver: options.Solver = "highs",
    write_model: options.ModelFile = None,
    report: options.Report = None,
    drawings: options.Drawings = None,
    as_json: options.AsJson = False,
) -> None:
    """Design one junction's plan: the phase order, the green times and the cycle.

    Several periods get one set of phases and transitions, and -o saves their day plan.

    Example: intergreen design samples/junction.toml -o plan.json
    """
    with reporting_errors(as_json), writing([*network_files, keep, standard]) as files:
        from designer.files.formats import day_plan_text, plan_text

        periods = _periods(network_files, period, options.period_starts(starts))
        network, is_day = periods.network(), len(periods.networks) > 1
        say_doubts(network)
        if is_day and (alternatives > 1 or keep_groups or write_model):
            raise InputError("--alternatives, --keep-groups and --write-model are for one period; add --period NAME")
        if output:
            options.check_plan_output(output)
            stem, suffix = glob.escape(output.stem), glob.escape(output.suffix)
            numbered = [f"{stem}-{number}{suffix}" for number in ("[2-9]", "[1-5][0-9]")]
            files.claim_file(output, writes=_names(output, alternatives), may_write=numbered)
        options.check_report(report, drawings)
        options.check_model(write_model)
        settings: dict[str, Any] = {
            "junction": junction,
            "standard": standard,
            "objective": objective.value,
            "formula": formula.value,
            "continuous": continuous,
            "max_greens": max_greens,
            "cycle_step": cycle_step,
            "keep": intergreen.read_plan(keep, network, junction=junction, period=period) if keep else None,
            "keep_phases": keep_phases,
            "nema": nema,
            "time_limit": time_limit,
            "solver": solver.lower(),
        }
        result: intergreen.Design | intergreen.DayDesign
        if is_day:
            result, interruption = best_so_far(partial(intergreen.design_day, periods, **settings), lambda own: own.day)
            texts = [day_plan_text(network, result.day)] if result.day else []
        else:
            groups = [name.strip() for name in keep_groups.split(",") if name.strip()]
            settings |= {"alternatives": alternatives, "keep_groups": groups, "write_model": write_model}
            result, interruption = best_so_far(partial(intergreen.design, network, **settings), lambda own: own.plan)
            texts = [plan_text(network, found.plan) for found in (result, *result.alternatives) if found.plan]
        written: list[Path] = []
        if output and texts:
            place = files.place_for_unfinished(output) if interruption.has_happened else output
            for name, text in zip(_names(place, alternatives), texts, strict=False):
                files.add(place.with_name(name), text)
                written.append(place.with_name(name))
        if report and texts and not interruption.has_happened:
            with interruption.ending_drawings():
                written += intergreen.write_report(report, result, network, drawings=options.picture_format(drawings))
    if result.status == "overloaded":
        say(
            f"warning: the junction is overloaded: {result.message}. Queues grow for as long as this demand lasts.",
            stderr=True,
        )
    if as_json:
        say_json(_day_as_json(result) if isinstance(result, intergreen.DayDesign) else _with_alternatives(result))
    elif not texts:
        say(f"No plan: {result.message}.")
    elif isinstance(result, intergreen.DayDesign):
        _show_day(result)
    else:
        _show_with_alternatives(network, result, alternatives)
    if not as_json:
        say_written(written)
    raise interruption.exit(0 if texts else FAILED)


def _periods(paths: list[Path], period: str | None, starts: list[int]) -> "intergreen.Periods":
    """Those of one file, or one for each of several files, which is named after its file or else its folder."""
    if len(paths) == 1:
        found = intergreen.read_periods(paths[0])
    else:
        has_own_stem = len({path.stem for path in paths}) == len(paths)
        names = [path.stem if has_own_stem else path.resolve().parent.name for path in paths]
        if len(set(names)) < len(names):
            raise InputError("the periods are named after their files, so give each file a name of its own")
        for path in paths:
            if len(intergreen.read_periods(path).networks) > 1:
                raise InputError(f"{path}: this has several periods itself, so give no other file beside it")
        found = intergreen.Periods({name: intergreen.read_network(p) for name, p in zip(names, paths, strict=True)})
    if period is not None and len(found.networks) > 1:
        return intergreen.Periods({period: found.network(period)})
    return intergreen.Periods(found.networks, tuple(starts) or found.starts)


def _with_alternatives(result: "intergreen.Design") -> dict[str, Any]:
    return _as_json(result) | {"seconds": result.seconds, "alternatives": list(map(_as_json, result.alternatives))}


def _day_as_json(result: "intergreen.DayDesign") -> dict[str, Any]:
    periods = result.day.periods if result.day else ()
    designs = {own.name: _as_json(result.designs[own.name]) | {"start": own.start} for own in periods}
    facts = {key: getattr(result, key) for key in ("status", "message", "notes", "seconds")}
    return facts | {"periods": designs}


def _show_with_alternatives(network: "intergreen.Network", result: "intergreen.Design", asked: int) -> None:
    from designer.standards.national import as_run
    from exporters.sheets.capacity import Practice

    assert result.plan is not None and result.assessment is not None
    network = as_run(network, result.plan)
    _show(network, result, "")
    say(*capacity_view({"": result.assessment.capacity}, Practice.of(network.standard, network)))
    for rank, other in enumerate(result.alternatives, 2):
        _show(network, other, f"Alternative {rank}: ")
    if len(result.alternatives) + 1 < asked:
        say("No other phase order was found.")
    _show_notes(network, result.notes)


def _show_day(result: "intergreen.DayDesign") -> None:
    from designer.model.wording.clock import clock_time
    from designer.standards.national import as_run

    assert result.day is not None
    for period in result.day.periods:
        found, network = result.designs[period.name], as_run(result.networks[period.name], period.plan)
        junction, timing = network.junctions[found.junction], period.plan.junctions[found.junction]
        say(f"Period {period.name}, from {clock_time(period.start)}: {_figures(found)}", "")
        say(timing_diagram(junction, timing), "")
    say(*key_view(junction), *shared_phases_view(junction, result.designs))
    _show_notes(network, result.notes)


def _show_notes(network: "intergreen.Network", notes: tuple[str, ...]) -> None:
    from designer.model.wording.dialect import Dialect

    say(*Dialect.of(network.standard, network).note_lines(notes))
    say(standard_line(network.standard.name if network.standard else None))


def _names(output: Path, alternatives: int) -> list[str]:
    """Name the files of the best plan and of its alternatives."""
    return [output.name, *(f"{output.stem}-{rank}{output.suffix}" for rank in range(2, alternatives + 1))]


def _as_json(result: "intergreen.Design") -> dict[str, Any]:
    timing = result.plan.junctions[result.junction].model_dump() if result.plan else {"cycle": None, "greens": None}
    figures = asdict(result.assessment) if result.assessment else {"delay": None, "growth": None}
    notes = {"gap": result.gap, "message": result.message, "critical_groups": result.critical_groups}
    named = result.plan.model_dump(include={"standard"}) if result.plan else {}
    return {"status": result.status, **timing, **named, **figures, **notes, "notes": result.notes}


def _show(network: "intergreen.Network", result: "intergreen.Design", heading: str) -> None:
    assert result.plan is not None and result.assessment is not None
    junction, timing, figures = (
        network.junctions[result.junction],
        result.plan.junctions[result.junction],
        result.assessment,
    )
    is_first = not heading
    heading = heading or (junction.name and f"{junction.name}: ")
    say(
        heading + _figures(result),
        "",
        timing_diagram(junction, timing),
        *(key_view(junction) if is_first else []),
        queue_table(junction, figures),
    )


def _figures(result: "intergreen.Design") -> str:
    assert result.plan is not None and result.assessment is not None
    cycle, figures = result.plan.junctions[result.junction].cycle, result.assessment
    return (
        f"cycle {round(cycle, 2):g} s, {delay_text(figures)}, growth factor {number(figures.growth, 3)}, HCM level of "
        f"service {figures.level} ({status_text(result.status, result.gap)})"
    )
