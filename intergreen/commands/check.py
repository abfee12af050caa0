from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import intergreen
from designer.model.errors import InputError
from intergreen.commands.options import (
    AsJson,
    JunctionId,
    NationalStandard,
    Pedestrians,
    Period,
    PreventsBackup,
    Survey,
)
from intergreen.commands.terminal import FAILED, network_and_plan, reporting_errors, say, say_json, say_written
from intergreen.commands.views import fitness_json, fitness_view, standard_line

if TYPE_CHECKING:
    from designer.model.control.choices import Choices
    from designer.standards.audit import Fitness


def check(
    network_file: Annotated[
        Path, typer.Argument(metavar="NETWORK.toml|SCENARIO.sumocfg", help="A junction, a network or a scenario.")
    ],
    plan_file: Annotated[Path | None, typer.Argument(metavar="[PLAN.json]", help="The network's plan.")] = None,
    junction: JunctionId = None,
    period: Period = None,
    standard: NationalStandard = None,
    survey: Survey = None,
    worksheet: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.xlsx", help="Write the standard's clearance worksheet."),
    ] = None,
    prevents_backup: PreventsBackup = None,
    pedestrians: Pedestrians = None,
    as_json: AsJson = False,
) -> None:
    """List every safety rule that a plan breaks, or audit the existing timing against a national standard.

    Example: intergreen check samples/arterial/arterial.sumocfg --standard de
    """
    from designer.model.control.choices import Choices
    from designer.safety.doubts import compatible_pairs
    from designer.safety.wording import violation_summary

    with reporting_errors(as_json):
        choices = Choices.of(prevents_backup or (), pedestrians.value if pedestrians else None)
        fitness, network = _fitness(network_file, plan_file, junction, period, standard, survey, worksheet, choices)
    count, lines = len(fitness.violations), fitness.dialect.notes(violation_summary(network, fitness.violations))
    files = [str(worksheet)] if worksheet else []
    compatible = compatible_pairs(network) if network else []
    say(*(f"Note: {pair}." for pair in compatible if not as_json))
    if as_json:
        status = "unsafe" if count else "safe" if fitness.signals else "unchecked"
        say_json({"status": status, **fitness_json(fitness), "notes": [*fitness.notes, *compatible], "files": files})
    elif fitness.standard:
        say(*lines, *(f"Note: {note}." for note in fitness.notes))
        say_written(files) if files else say("With -o FILE.xlsx, check writes the clearance worksheet.")
        say(*fitness_view(fitness))
    elif count:
        say(*lines, f"Not safe: {count} broken rule{'s' if count > 1 else ''}. {standard_line(None)}")
    else:
        say(*(f"Note: {note}." for note in fitness.notes))
        say(f"Safe: the plan meets every safety rule in its network file. {standard_line(None)}")
    raise typer.Exit(FAILED if count or (fitness.unchecked and not fitness.signals) else 0)


def _fitness(
    source: Path,
    plan_file: Path | None,
    junction: str | None,
    period: str | None,
    standard: str | None,
    survey: Path | None,
    worksheet: Path | None,
    choices: "Choices",
) -> tuple["Fitness", "intergreen.Network | None"]:
    audit = partial(
        intergreen.audit,
        standard=standard,
        junction=junction,
        survey=survey,
        worksheet=worksheet,
        prevents_backup=choices.prevents_backup,
        pedestrians=choices.pedestrians,
    )
    if source.suffix.lower() in (".sumocfg", ".xml"):
        if plan_file or period:
            raise InputError(
                "a scenario is checked with its own signal programs, so leave out the plan; to check other programs, "
                "use intergreen validate"
            )
        return audit(source), None
    if plan_file is None:
        raise InputError("give the plan to check after the network, or else a .sumocfg alone")
    network, plan = network_and_plan(source, plan_file, junction, period)
    return audit(network, plan), network
