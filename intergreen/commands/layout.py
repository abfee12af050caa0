from dataclasses import asdict
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import intergreen
from designer.files.output import writing
from designer.model.errors import InputError
from intergreen.commands import options
from intergreen.commands.terminal import (
    FAILED,
    best_so_far,
    reporting_errors,
    say,
    say_doubts,
    say_json,
    say_written,
    table,
)
from intergreen.commands.views import (
    delay_text,
    key_view,
    shared_phases_view,
    standard_line,
    status_text,
    timing_diagram,
)

if TYPE_CHECKING:
    from designer.layout.layout import Variant
    from designer.model.junction import Junction
    from designer.model.wording.dialect import Dialect

_FAILURES = {
    "infeasible": "no layout has a plan that meets the safety rules; allow a longer cycle or more room",
    "unknown": "no layout was found in time; raise the time limit",
}


class Objective(StrEnum):
    CAPACITY = "capacity"
    LANES = "lanes"


class Keep(StrEnum):
    NOTHING = "nothing"
    LANES = "lanes"
    ARROWS = "arrows"


def layout(
    site_file: Annotated[Path, typer.Argument(metavar="JUNCTION.toml", help="A site, or a junction with legs.")],
    objective: Annotated[
        Objective, typer.Option(help="What to optimise: most spare capacity (growth), or fewest lanes.")
    ] = Objective.CAPACITY,
    growth: Annotated[float, typer.Option(help="The growth factor on the demand that the junction must serve.")] = 1,
    keep: Annotated[
        Keep, typer.Option(help="Keep the existing lanes and change only their arrows, or keep the arrows too.")
    ] = Keep.NOTHING,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The folder for the junction and its plan.")
    ] = None,
    scenario: Annotated[
        Path | None,
        typer.Option(
            metavar="SCENARIO.sumocfg", help="With --keep lanes, save a copy of this scenario with the new lane arrows."
        ),
    ] = None,
    drawing: options.Drawing = None,
    junction: options.JunctionId = None,
    standard: options.NationalStandard = None,
    max_greens: options.MaxGreens = None,
    cycle_step: options.CycleStep = None,
    time_limit: options.TimeLimit = 50,
    solver: options.Solver = "highs",
    write_model: options.ModelFile = None,
    report: options.Report = None,
    drawings: options.Drawings = None,
    as_json: options.AsJson = False,
) -> None:
    """Design a junction's lanes, lane arrows and signal plan together.

    Example: intergreen layout samples/t-junction-layout.toml -o out --drawing layout.svg
    """
    with reporting_errors(as_json), writing([site_file, standard, scenario]) as writer:
        from exporters.layout_files import claim_layout

        site = intergreen.read_site(site_file)
        if scenario and (keep is not Keep.LANES or not output or output.suffix.lower() == ".toml"):
            raise InputError("--scenario gets a copy with new arrows; add --keep lanes, and a folder as -o")
        options.check_drawing(drawing)
        if output:
            claim_layout(writer, output)
        options.check_report(report, drawings)
        options.check_model(write_model)
        search = partial(
            intergreen.layout,
            site,
            junction=junction,
            standard=standard,
            objective=objective.value,
            growth=growth,
            keep=keep.value,
            max_greens=max_greens,
            cycle_step=cycle_step,
            curve=bool(drawing or report),
            time_limit=time_limit,
            solver=solver.lower(),
            write_model=write_model,
        )
        result, interruption = best_so_far(search, lambda found: found.plans)
        if output and result.best and interruption.has_happened:
            output = writer.place_for_unfinished(output)
        files = intergreen.write_layout(output, result, site) if output and result.best else []
        if scenario and output and result.best:
            writer.save()  # the copy is made from these files, and an error in it must not lose them
            files.append(_repainted(scenario, result.best, output, files))
        drawn: list[Path] = []
        if drawing and result.best and not interruption.has_happened:
            with interruption.ending_drawings():
                intergreen.save_drawing(drawing, intergreen.layout_drawing(result))
                drawn.append(drawing)
        if report and result.plans and not interruption.has_happened:
            with interruption.ending_drawings():
                drawn += intergreen.write_report(report, result, drawings=options.picture_format(drawings))
    message, dialect = _FAILURES.get(result.status, ""), _dialect(result, site)
    if result.best and result.limiting_leg:
        layouts = "no layout" if result.gap == 0 else "no layout that was found"
        message = f"{layouts} allows a growth factor of {growth:g}; the highest is {result.best.growth:.3f}, "
        message += f"and the {_leg_name(result.best, result.limiting_leg)} leg limits it"
    if as_json:
        keys = ("gap", "unproven", "limiting_leg", "growth_by_lanes", "seconds")
        facts = {key: getattr(result, key) for key in keys} | {"notes": dialect.notes(result.notes)}
        plans = {
            period: found.plan.junctions[found.junction].model_dump() | {"status": found.status, "gap": found.gap}
            for period, found in result.designs.items()
            if found.plan
        }
        rest = {"today": result.today and _figures(result.today), "plans": plans, "files": list(map(str, files))}
        say_json({"status": result.status, "message": message, **_figures(result.best), **facts, **rest})
    else:
        _show(result, message, [*files, *drawn], dialect)
    raise interruption.exit(FAILED if message else 0)


def _repainted(scenario: Path, best: "Variant", folder: Path, written: list[Path]) -> Path:
    from simulation.scenario.repainted import write_repainted

    if folder / "patch.con.xml" not in written:
        raise InputError("only a junction that retime has read from that scenario can get new lane arrows in it")
    return write_repainted(scenario, next(iter(best.networks.values())).signal_id(None), folder)


def _figures(variant: "Variant | None") -> dict[str, Any]:
    if variant is None:
        return {"growth": None, "growths": None, "lanes": None, "arrows": None, "legs": None}
    legs = {name: asdict(leg) for name, leg in variant.legs.items()}
    return {
        "growth": variant.growth,
        "growths": variant.growths,
        "lanes": variant.lanes,
        "arrows": {n: leg["arrows"] for n, leg in legs.items()},
        "legs": legs,
    }


def _dialect(result: "intergreen.Layout", site: object) -> "Dialect":
    """A given network decides, as the new layout has no NEMA phases to show where it is."""
    from designer.model.wording.dialect import Dialect

    network = next(iter(result.best.networks.values())) if result.best else None
    return Dialect.of(network.standard if network else None, site if isinstance(site, intergreen.Network) else network)


def _junction(variant: "Variant") -> "Junction":
    network = next(iter(variant.networks.values()))
    return network.junctions[network.signal_id(None)]


def _leg_name(variant: "Variant", leg: str) -> str:
    """Return such as "Main St west"."""
    from designer.model.ground.places import Places

    junction = _junction(variant)
    return " ".join(dict.fromkeys(filter(None, (junction.legs[leg].name, Places(junction).side(leg)))))


def _arrows(variant: "Variant", name: str) -> str:
    from designer.model.ground.places import Places

    leg, side = variant.legs[name], Places(_junction(variant)).side
    uses = ("" if use == "general" else f"{use}: " for use in leg.uses)
    return " | ".join(use + " + ".join(map(side, lane)) for use, lane in zip(uses, leg.arrows, strict=True))


def _show(result: "intergreen.Layout", message: str, files: list[Path], dialect: "Dialect") -> None:
    from designer.layout.layout import plan_heading

    if result.best is None:
        say(f"No layout: {message}.")
        return
    variants = {label: v for label, v in (("existing", result.today), ("proposed", result.best)) if v}
    status = status_text(result.status, result.gap)
    say(f"{result.best.lanes} lanes allow a growth factor of {result.best.growth:.3f} ({status}).")
    say(*([f"The existing {result.today.lanes} lanes allow {result.today.growth:.3f}."] if result.today else []))
    rows = [
        (_leg_name(result.best, name), label, _arrows(v, name), str(v.legs[name].exits))
        for name in result.best.legs
        for label, v in variants.items()
    ]
    say(table(("leg", "layout", dialect.say("approach lanes, from the kerb, lead to"), "exits"), rows, text_columns=3))
    for period, plan in result.plans.items():
        ((name, timing),) = plan.junctions.items()
        junction, figures = result.best.networks[period].junctions[name], result.designs[period].assessment
        growth = f"; the lanes allow a growth factor of {result.best.growths[period]:.3f}" * (len(result.plans) > 1)
        say(f"{plan_heading(result, period)}, cycle {timing.cycle:g} s, {figures and delay_text(figures)}{growth}:")
        say(timing_diagram(junction, timing))
    say(*key_view(junction), *shared_phases_view(junction, result.designs))
    say(*dialect.note_lines(result.notes), *([f"Not enough capacity: {message}."] if message else []))
    network = next(iter(result.best.networks.values()))
    say_doubts(network)
    national = network.standard
    say(standard_line(national.name if national else None))
    say_written(files)
