"""The audit of what runs today against a national standard."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from designer.files.formats import PathLike, read_standard
from designer.model.control.choices import Choices
from designer.model.errors import InputError, suggestion
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.signals import PedestrianTiming
from designer.model.standard import NationalStandard
from designer.standards.audit import Fitness
from designer.standards.survey import SurveyRow
from exporters.sheets.forms.auditing import audit_plan, writing_worksheet
from exporters.sheets.forms.survey_table import read_survey
from exporters.sumo.read.key import signal_names_in
from exporters.sumo.read.net import read_roads
from simulation.runs.runner import running
from simulation.runs.volumes import design_volumes
from simulation.scenario.faults import audit_programs, survey_by_signal


def audit(
    source: Network | PathLike,
    plan: Plan | None = None,
    *,
    standard: PathLike | None = None,
    junction: str | None = None,
    survey: PathLike | None = None,
    worksheet: PathLike | None = None,
    prevents_backup: Collection[str] = (),
    pedestrians: PedestrianTiming | None = None,
) -> Fitness:
    """Audits a network's plan, or the programs of a SUMO configuration, at all signals or at the one named.

    `standard` is "us", "de", "uk" or a file. A plan or its network may name one instead. If the standard has rules
    that depend on flows, the scenario is run once. `worksheet` is an .xlsx file for the clearance worksheet, and
    `survey` a table of surveyed values, such as that worksheet filled in. `prevents_backup` and `pedestrians` are as
    in `coordinate`.
    """
    national, choices = read_standard(standard), Choices.of(prevents_backup, pedestrians)
    if isinstance(source, Network):
        if plan is None:
            raise InputError("give the plan to check as well as the network")
        fitness = audit_plan(source, choices.in_plan(source, plan), national, junction, survey, worksheet)
        unrun = ["the actuated designs were not run in SUMO; intergreen actuate does that"] if plan.actuated else []
        return replace(fitness, notes=(*fitness.notes, *unrun))
    if plan is not None:
        raise InputError(
            "a scenario is checked with its own signal programs, so leave out the plan; to check other programs, use "
            "intergreen validate"
        )
    if national is None:
        raise InputError("to check a scenario's programs, name a national standard: us, de, uk or a file")
    with writing_worksheet(worksheet, national) as add_worksheet:
        fitness, names = _audit_scenario(Path(source), national, junction, read_survey(survey, national), choices)
        add_worksheet(fitness, names)
    return fitness


def _audit_scenario(
    path: Path, standard: NationalStandard, only: str | None, rows: Sequence[SurveyRow], choices: Choices
) -> tuple[Fitness, dict[str, str]]:
    """Return the fitness, and the signals' names."""
    with running(path) as runner:
        roads = read_roads(runner.scenario.net)
        names = sorted(roads.by_signal().keys() | roads.rail_signals)
        if not names:
            raise InputError(f"{runner.scenario.net}: the net has no traffic signals")
        if only is not None and only not in names:
            raise InputError(f"{path}: there is no signal {only!r}{suggestion(only, names)}")
        choices.check(names)
        survey = survey_by_signal(rows, runner.scenario)
        flows = design_volumes(runner) if standard.giving_way.needs_flows else None
        fitness = audit_programs(
            runner.scenario, roads, names if only is None else [only], standard, flows, survey, choices
        )
        return fitness, signal_names_in(roads)
