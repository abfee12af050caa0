from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import intergreen
from designer.files.output import save_file, writing
from intergreen.commands import options
from intergreen.commands.terminal import network_from, reporting_errors, say, say_json, say_written, table

if TYPE_CHECKING:
    from rich.console import RenderableType

    from designer.model.actuation import ActuatedPhase, Actuation, Detector
    from designer.model.wording.dialect import Unit

_MOST_SHOWN = 3  # designs; the workbook and the report have them all


def actuate(
    network_file: options.NetworkFile,
    plan_file: Annotated[Path, typer.Argument(metavar="PLAN.json", help="A plan, or the plans of a day.")],
    output: options.PlanOutput = None,
    coordinated: options.Coordinated = False,
    priority: options.Priority = None,
    occupancy: options.Occupancy = None,
    scenario: Annotated[
        Path | None,
        typer.Option(
            metavar="SCENARIO.sumocfg",
            help="Test the design in this SUMO scenario, and take the buses and their stops from it.",
        ),
    ] = None,
    report: options.Report = None,
    drawings: options.Drawings = None,
    as_json: options.AsJson = False,
) -> None:
    """Propose an actuated design for a plan, or check one that you have edited, and run it in SUMO.

    Example: intergreen actuate out/network.toml out/plan.json --priority bus -o actuated.json
    """
    from designer.files.formats import day_plan_text, plan_text
    from designer.model.wording.dialect import Dialect
    from designer.model.wording.key import signal_names

    with reporting_errors(as_json), writing([network_file, plan_file, scenario]):
        options.check_plan_output(output)
        options.check_report(report, drawings)
        network = network_from(network_file, day=plan_file)
        result = intergreen.actuate(
            network,
            intergreen.read_day_plan(plan_file, network),
            coordinated=coordinated,
            priority=priority.value if priority else None,
            occupancy=options.occupancies(occupancy),
            scenario=scenario,
        )
        periods = result.day.periods
        is_day = len(periods) > 1 or bool(periods[0].flows)
        if output:
            save_file(output, day_plan_text(network, result.day) if is_day else plan_text(network, result.plan))
        written = [output] if output else []
        if report:
            written += intergreen.write_report(report, result.day, network, drawings=options.picture_format(drawings))
    if as_json:
        facts = {"status": "safe" if result.is_run else "unchecked", "notes": result.notes}
        say_json(
            facts | (result.day if is_day else result.plan).model_dump() | {"files": [str(output)] if output else []}
        )
        return
    names, dialect = signal_names(network), Dialect.of(periods[0].plan.standard or network.standard, network)
    designs = [(period, *item) for period in periods for item in period.plan.actuated.items()]
    for period, signal, design in designs[:_MOST_SHOWN]:
        say(", ".join(filter(None, (names[signal], period.name))) + ":", _phase_table(design))
        if period is periods[0]:
            say(_detector_table(design, dialect.length))
    if len(designs) > _MOST_SHOWN:
        say(f"{len(designs) - _MOST_SHOWN} more designs are in the plan file.")
    say(*dialect.note_lines(result.notes))
    say_written(written)
    if not output:
        say("With -o FILE.json, the design is saved, for you to edit and to export.")
    checked = "Every possible phase sequence meets the safety rules"
    say(
        f"Safe: {checked.lower()}, and no rule was broken in SUMO."
        if result.is_run
        else f"{checked}. SUMO has not run it."
    )


def _phase_table(design: "Actuation") -> "RenderableType":
    def runs(name: str, phase: "ActuatedPhase") -> str:
        if phase.on_demand and design.is_continued(name):
            return "by push button"
        return "rest" if name == design.rest else "on demand" if phase.on_demand else "always"

    headings = ["phase", "green", "runs", "goes to", "min", "max", "overtime"]
    headings += ["window"] * design.coordinated + ["extension", "kept"] * bool(design.priority)
    rows = []
    for name, phase in design.phases.items():
        targets = sorted(change.target for change in design.permitted if change.origin == name)
        row = [name, ", ".join(phase.groups), runs(name, phase), ", ".join(targets)]
        row += map(str, (phase.min_green, phase.max_green, phase.overtime))
        row += ["\u2013".join(map(str, phase.window or ()))] * design.coordinated
        row += [str(phase.extension or "-"), str(phase.kept_green or "-")] * bool(design.priority)
        rows.append(row)
    return table(headings, rows, text_columns=4)


def _detector_table(design: "Actuation", unit: "Unit") -> "RenderableType":
    def setback(detector: "Detector") -> str:
        start = detector.distance or 0
        ends = [start, start + detector.length] if detector.length else [start]
        return "" if detector.lane is None else "\u2013".join(f"{round(unit.of(end), 1):g}" for end in ends)

    rows = [
        (
            name,
            own.kind,
            own.lane or "",
            ", ".join(own.groups),
            setback(own),
            f"{own.passage_time:g}" if own.passage_time else "",
        )
        for name, own in design.detectors.items()
    ]
    return table(("detector", "kind", "lane", "groups", f"setback ({unit.name})", "passage (s)"), rows, text_columns=4)
