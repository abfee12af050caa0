"""The files of each export format."""

import glob
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

from designer.analysis.table import CapacityTable
from designer.assignment.loading import with_flows
from designer.coordination.evaluate import assessments
from designer.coordination.rounding import in_whole_seconds
from designer.model.day import DayPlan
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import require_safe
from designer.standards.requirements import Requirements
from exporters.controller.supply import supply_text
from exporters.controller.vissim import sig_text
from exporters.sheets.timing_sheet import timing_sheet
from exporters.sumo.write.actuated import actuated_text
from exporters.sumo.write.day_plan import day_plan_text
from exporters.sumo.write.nema import nema_text
from exporters.sumo.write.signal_groups import signal_groups_text
from exporters.sumo.write.states import with_heads
from exporters.sumo.write.static import programs_text
from exporters.utdf.writer import retimed_utdf

Format = Literal["sumo", "sumo-actuated", "sumo-nema", "controller-xml", "vissim", "csv", "xlsx", "utdf"]

ONE_SIGNAL_A_FILE = ("csv", "vissim")
_WITH_DAY_PLAN = ("sumo", "controller-xml", "vissim", "xlsx")


@dataclass
class Files:
    """Contents by path, and what the user should know about them."""

    contents: dict[Path, str | bytes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def check_request(network: Network, plans: Mapping[int, Plan], to: str, coordinated: bool) -> None:
    """Raises unless the format can hold these plans, and they are safe."""
    if to not in get_args(Format):
        raise InputError(f"the format is {to!r}; choose one of {', '.join(get_args(Format))}")
    if coordinated and to not in ("sumo-actuated", "sumo-nema"):
        raise InputError(f"{to} is fixed-time, so it is always coordinated; leave that option out")
    if len(plans) > 1 and to not in _WITH_DAY_PLAN:
        raise InputError(f"{to} holds one plan; a day plan goes to {', '.join(_WITH_DAY_PLAN)}")
    if len({frozenset(plan.junctions) for plan in plans.values()}) != 1 or not next(iter(plans.values())).junctions:
        raise InputError("every plan must time the same signals, and at least one")
    for plan in plans.values():
        require_safe(network, plan)


def files_of(
    network: Network,
    plans: Mapping[int, Plan],
    to: Format,
    path: Path,
    coordinated: bool,
    program_id: str,
    source: Path | None,
) -> Files:
    """`plans` is by the second from which each runs. A format that holds one signal gets a file for each."""
    check_request(network, plans, to, coordinated)
    files = Files()
    if (to == "csv" or to.startswith("sumo")) and (whole := rounded(network, plans)) != plans:
        plans, files.notes = whole, ["SUMO needs whole seconds, so the nearest safe plan in those was written"]
    plan = next(iter(plans.values()))
    if to in ONE_SIGNAL_A_FILE:
        for number, (signal, target) in enumerate(_paths(path, list(plan.junctions)).items(), 1):
            junction, timings = with_heads(network, signal), [each.junctions[signal] for each in plans.values()]
            if to == "csv":
                files.contents[target], notes = signal_groups_text(junction, signal, timings[0])
                files.notes += notes
            else:
                files.contents[target] = sig_text(junction, signal, number, timings)
        if len(plans) > 1:
            files.notes.append("set the programs' times of day in Vissim")
    elif to == "utdf":
        if source is None:
            raise InputError("utdf writes the timings into a copy of your own file; name that file with --source")
        files.contents[path], files.notes = retimed_utdf(source, network, plan)
    elif to == "xlsx":
        files.contents[path] = timing_workbook(network, plans, dict.fromkeys(plans, network))
    elif to == "controller-xml":
        files.contents[path] = supply_text(network, plans)
    elif to == "sumo":
        files.contents[path] = _static(network, plans, path, program_id)
    else:
        write = actuated_text if to == "sumo-actuated" else nema_text
        files.contents[path] = write(network, plan, program_id, coordinated=coordinated)
    if to.startswith("sumo"):
        for signal in plan.junctions:
            if not any(head.links for head in with_heads(network, signal).heads):
                files.notes.append(
                    f"signal {signal}: its links are not known, so each group has one position, in order"
                )
    return files


def _capacity(network: Network, plan: Plan) -> dict[str, CapacityTable]:
    """Of the signals that have traffic."""
    loaded = with_flows(network, plan if plan.junctions.keys() == network.signals.keys() else None)
    scores, _ = assessments(loaded, plan, plan.junctions)
    return {name: own.capacity for name, own in scores.items() if own.capacity and own.capacity.junction}


def timing_workbook(network: Network, plans: Mapping[int, Plan], traffic: Mapping[int, Network]) -> bytes:
    """The timing sheets of a day's plans, by the second from which each runs. `traffic` has each one's flows."""
    tables = {start: _capacity(traffic[start], plan) for start, plan in plans.items()}
    return timing_sheet(network, plans, _conflict_picture, tables)


def day_workbook(network: Network, day: DayPlan) -> bytes:
    """Return the timing sheets of a day, with capacity sheets for each period whose flows are known."""
    plans = {period.start: period.plan for period in day.periods}
    return timing_workbook(network, plans, {period.start: period.loaded(network) for period in day.periods})


def _conflict_picture(needs: Requirements) -> bytes:
    # Only this format needs matplotlib, which takes long to load.
    from exporters.drawings.conflicts import conflict_drawing
    from exporters.drawings.saving import picture

    return picture(conflict_drawing(needs), "png")


def rounded(network: Network, plans: Mapping[int, Plan]) -> dict[int, Plan]:
    """The nearest safe plans in whole seconds."""
    return {start: in_whole_seconds(network, plan) for start, plan in plans.items()}


def _static(network: Network, plans: Mapping[int, Plan], path: Path, program_id: str) -> str:
    for_netconvert = path.name.lower().endswith(".tll.xml")
    if len(plans) == 1:
        return programs_text(network, plans[min(plans)], program_id, "tlLogics" if for_netconvert else "additional")
    if for_netconvert:
        raise InputError(f"{path}: netconvert reads no day plan; write an additional file, such as day.add.xml")
    return day_plan_text(network, plans, program_id)


def pattern_for_signals(path: Path) -> str:
    """Return a glob pattern for the names that the files of several signals get."""
    return f"{glob.escape(path.stem)}-[0-9]*-*{glob.escape(path.suffix)}"


def _paths(path: Path, signals: list[str]) -> dict[str, Path]:
    if len(signals) == 1:
        return {signals[0]: path}
    return {
        s: path.with_stem(f"{path.stem}-{k}-{re.sub(r'[^0-9A-Za-z_-]', '_', s)[:40]}") for k, s in enumerate(signals, 1)
    }
