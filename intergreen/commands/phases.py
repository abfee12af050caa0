from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

import intergreen
from designer.files.output import writing
from intergreen.commands import options
from intergreen.commands.terminal import network_and_plan, reporting_errors, say, say_json, table
from intergreen.commands.views import key_view

if TYPE_CHECKING:
    from rich.console import RenderableType

    from designer.model.junction import Junction

_FOR_ACTUATED_CONTROL = (
    "This diagram is for an actuated controller, and does not reproduce the plan: its phases have no durations, and "
    "each transition is the shortest safe one. Leave out --fewest for the plan's own phases."
)


def phases(
    network_file: options.NetworkFile,
    plan_file: options.PlanFile,
    junction: options.JunctionId = None,
    period: options.Period = None,
    fewest: Annotated[
        bool, typer.Option("--fewest", help="Give the fewest phases in the plan's order instead, for actuated control.")
    ] = False,
    drawing: options.Drawing = None,
    as_json: options.AsJson = False,
) -> None:
    """List a plan's phases (stages) with their durations, and the transitions between them.

    Example: intergreen phases samples/junction.toml plan.json --drawing phases.svg
    """
    from designer.model.wording.key import signal_names
    from designer.standards.national import as_run

    with reporting_errors(as_json), writing([network_file, plan_file]):
        options.check_drawing(drawing)
        network, plan = network_and_plan(network_file, plan_file, junction, period)
        diagrams = (intergreen.fewest_phases if fewest else intergreen.phases)(network, plan, junction=junction)
        if drawing:
            intergreen.save_drawing(drawing, intergreen.phase_drawing(as_run(network, plan), diagrams))
    if as_json:
        each: dict[str, dict[str, Any]] = {name: asdict(diagram) for name, diagram in diagrams.items()}
        say_json({"status": "done", **(next(iter(each.values())) if len(each) == 1 else {}), "junctions": each})
        return
    names, remarks = signal_names(network), []
    for name, diagram in diagrams.items():
        signal = network.junctions[name]
        if isinstance(diagram, intergreen.PhaseDiagram):
            *view, remark = _own_view(names[name], signal, diagram)
        else:
            *view, remark = _fewest_view(names[name], signal, diagram)
        say(*view, *key_view(signal))
        remarks.append(remark)
    say(*remarks[:1])


def _counted(name: str, junction: "Junction", count: int) -> str:
    from exporters.sheets.phases import phase_word

    return f"{name}: {count} {phase_word(junction)}{'s' if count > 1 else ''}"


def _own_view(name: str, junction: "Junction", diagram: "intergreen.PhaseDiagram") -> list["RenderableType"]:
    from exporters.sheets.phases import phase_table

    found = phase_table(junction, diagram)
    rows = [[cell if isinstance(cell, str) else f"{round(cell or 0, 3):g}" for cell in row] for row in found.rows]
    title = f"{_counted(name, junction, len(rows))}, cycle {diagram.cycle:g} s, offset {diagram.offset:g} s"
    return [title, table(found.headings, rows, text_columns=len(found.headings)), found.method]


def _fewest_view(name: str, junction: "Junction", diagram: "intergreen.FewestPhases") -> list["RenderableType"]:
    from exporters.sheets.phases import green_text, phase_word, switches_text

    rows = []
    for number, (groups, change) in enumerate(zip(diagram.phases, diagram.transitions, strict=True), 1):
        switches = (switches_text(change.ends), switches_text(change.starts)) if change else ("", "")
        rows.append((str(number), green_text(groups), str(change.seconds) if change else "not direct", *switches))
    headings = (phase_word(junction), "green", "transition (s)", "greens end", "greens start")
    differences = diagram.differences or ("These are the plan's own phases and transitions.",)
    title = _counted(name, junction, len(rows))
    return [title, table(headings, rows, text_columns=len(headings)), *differences, "", _FOR_ACTUATED_CONTROL]
