from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import intergreen
from intergreen.commands.options import AsJson, JunctionId, NetworkFile
from intergreen.commands.terminal import FAILED, network_from, reporting_errors, say, say_json


def check(
    network_file: NetworkFile,
    plan_file: Annotated[Path, typer.Argument(metavar="PLAN.json", help="The plan to check.")],
    junction: JunctionId = None,
    as_json: AsJson = False,
) -> None:
    """List every safety rule that a plan breaks.

    Example: intergreen check out/network.toml out/plan.json
    """
    with reporting_errors(as_json):
        network = network_from(network_file)
        plan = intergreen.read_plan(plan_file, network, junction=junction)
        violations = intergreen.check(network, plan, junction=junction)
    if as_json:
        say_json({"status": "unsafe" if violations else "safe", "violations": [asdict(v) for v in violations]})
    elif violations:
        say(*map(str, violations), f"Not safe: {len(violations)} broken rule{'s' if len(violations) > 1 else ''}.")
    else:
        say("Safe: the plan keeps every rule.")
    raise typer.Exit(FAILED if violations else 0)
