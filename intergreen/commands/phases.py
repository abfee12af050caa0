from dataclasses import asdict
from typing import Any

import intergreen
from designer.files.output import writing
from intergreen.commands import options
from intergreen.commands.terminal import network_from, reporting_errors, say, say_json, table
from intergreen.commands.views import key_view


def phases(
    network_file: options.NetworkFile,
    plan_file: options.PlanFile,
    junction: options.JunctionId = None,
    drawing: options.Drawing = None,
    as_json: options.AsJson = False,
) -> None:
    """Give a plan's single-ring phase diagram, with the transitions between its phases.

    Example: intergreen phases samples/junction.toml plan.json --drawing phases.svg
    """
    from designer.model.wording.key import signal_names

    with reporting_errors(as_json), writing([network_file, plan_file]):
        options.check_drawing(drawing)
        network = network_from(network_file)
        plan = intergreen.read_plan(plan_file, network, junction=junction)
        diagrams = intergreen.phases(network, plan, junction=junction)
        if drawing:
            intergreen.save_drawing(drawing, intergreen.phase_drawing(network, diagrams))
    if as_json:
        each: dict[str, dict[str, Any]] = {name: asdict(diagram) for name, diagram in diagrams.items()}
        say_json({"status": "done", **(next(iter(each.values())) if len(each) == 1 else {}), "junctions": each})
        return
    names = signal_names(network)
    for name, diagram in diagrams.items():
        rows = [
            (str(number), ", ".join(groups), *(_switches(c.ends) if c else "", _switches(c.starts) if c else ""),
             f"{c.seconds}" if c else "not direct")
            for number, (groups, c) in enumerate(zip(diagram.phases, diagram.transitions, strict=True), 1)
        ]  # fmt: skip
        headings = ("phase", "green", "then ends, at second", "and starts, at second", "change s")
        say(f"{names[name]}: {len(rows)} phase{'s' if len(rows) > 1 else ''}", table(headings, rows, text_columns=4))
        say(*key_view(network.junctions[name]))


def _switches(times: dict[str, int]) -> str:
    return ", ".join(f"{group} ({second})" for group, second in times.items())
