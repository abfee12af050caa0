"""The long jobs behind the buttons, each by a public function."""

import tempfile
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import intergreen
from designer.coordination.coordinate import Progress
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.wording import violation_lines
from intergreen.editor.exports import Exports
from intergreen.editor.requests import Freedom, Programs


@dataclass(frozen=True)
class SumoTest:
    """What `validate` found, as text. `rows` has label, before, after, change and interval."""

    status: str
    summary: str
    rows: list[tuple[str, ...]]
    notes: list[str]


class Optimised(NamedTuple):
    """The plan found, and the search's notes on it."""

    plan: Plan
    notes: list[str]


def optimised(
    network: Network,
    plan: Plan,
    limits_from: Plan,
    locked: Collection[str],
    freedom: Freedom,
    budget: float,
    max_greens: int | None,
    progress: Progress,
) -> Optimised:
    """A lone junction with nothing to keep gets its exact plan."""
    (name, junction), *others = network.signals.items()
    result: intergreen.Design | intergreen.Coordination
    if not others and freedom == "all" and not junction.keep_order and junction.max_change is None:
        progress(0, "searching")
        result = intergreen.design(network, junction=name, max_greens=max_greens, time_limit=budget)
    else:
        result = intergreen.coordinate(
            network,
            plan=plan,
            limits_from=limits_from,
            lock=locked,
            keep_order=freedom == "keep-order",
            offsets_only=freedom == "offsets-only",
            max_greens=max_greens,
            budget=budget,
            progress=progress,
        )
    if result.plan is None:
        raise InputError(f"no plan was found: {result.message}")
    return Optimised(plan.with_timings(result.plan.junctions), list(result.notes))


def run_in_sumo(
    scenario: Path, network: Network, plan: Plan, programs: Programs, seeds: int, progress: Progress
) -> SumoTest:
    """The plan against the scenario's own programs."""
    with tempfile.TemporaryDirectory(prefix="intergreen-") as folder:
        path = Path(folder, "edited.add.xml")
        written = Exports(network, plan, scenario=scenario).write(programs, path, coordinated=True)
        result = intergreen.validate(scenario, [path], seeds=seeds, demand_change=0, network=network, progress=progress)
    notes = [*violation_lines(network, result.violations), *written.notes, *result.notes]
    notes += [f"signal {name} was not checked for safety: {why}" for name, why in result.unchecked.items()]
    if result.violations:
        return SumoTest(
            "unsafe", "Not safe: the signal indications in SUMO broke the rules below.", result.comparison.rows(), notes
        )
    return SumoTest(result.status, result.summary, result.comparison.rows(), notes)
