"""The audit of what runs today against a national standard."""

from pathlib import Path

from designer.files.formats import PathLike, read_standard
from designer.model.errors import InputError, suggestion
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.standard import NationalStandard
from designer.standards.audit import Fitness, fitness_of
from exporters.sumo.read.net import read_roads
from simulation.runs.runner import running
from simulation.runs.volumes import design_volumes
from simulation.scenario.faults import audit_programs


def audit(
    source: Network | PathLike,
    plan: Plan | None = None,
    *,
    standard: PathLike | None = None,
    junction: str | None = None,
) -> Fitness:
    """Audits a network's plan, or the programs of a SUMO configuration, at all signals or at the one named.

    `standard` is "us", "de", "uk" or a file. A plan or its network may name one instead. If the standard has rules
    that depend on flows, the scenario is run once.
    """
    national = read_standard(standard)
    if isinstance(source, Network):
        if plan is None:
            raise InputError("give the plan to check, too")
        return fitness_of(source, plan, national, junction)
    if plan is not None:
        raise InputError("a scenario's own programs are checked, so give no plan; validate checks other programs")
    if national is None:
        raise InputError("to check a scenario's programs, name a national standard: us, de, uk or a file")
    return _audit_scenario(Path(source), national, junction)


def _audit_scenario(path: Path, standard: NationalStandard, only: str | None) -> Fitness:
    with running(path) as runner:
        roads = read_roads(runner.scenario.net)
        names = sorted(roads.by_signal().keys() | roads.rail_signals)
        if not names:
            raise InputError(f"{runner.scenario.net}: the net has no traffic signals")
        if only is not None and only not in names:
            raise InputError(f"{path}: there is no signal {only!r}{suggestion(only, names)}")
        flows = design_volumes(runner) if standard.giving_way.needs_flows else None
        return audit_programs(runner.scenario, roads, names if only is None else [only], standard, flows)
