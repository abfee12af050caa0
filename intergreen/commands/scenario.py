from pathlib import Path
from typing import Annotated

import typer

import intergreen
from designer.files.text import require_writable
from intergreen.commands import options
from intergreen.commands.terminal import network_from, reporting_errors, say_json, say_written


def scenario(
    network_file: options.NetworkFile,
    plan_file: options.PlanFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the scenario.")],
    growth: Annotated[float, typer.Option(help="Multiplies the demand.")] = 1,
    as_json: options.AsJson = False,
) -> None:
    """Build a complete SUMO scenario from a junction or network with legs.

    Example: intergreen scenario out/network.toml out/plan.json -o sumo
    """
    with reporting_errors(as_json):
        for name in ("scenario.toml", "scenario.json"):
            require_writable(output / name, network_file, plan_file)
        network = network_from(network_file)
        made = intergreen.build_scenario(network, intergreen.read_plan(plan_file, network), output, growth=growth)
    say_json({"status": "done", "scenario": str(made)}) if as_json else say_written([made])
