"""The files of each export format."""

import glob
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Literal, get_args

from designer.analysis.table import CapacityTable
from designer.assignment.loading import with_flows
from designer.coordination.evaluate import assessments
from designer.coordination.rounding import in_whole_seconds
from designer.display.states import with_heads
from designer.model.control.day import DayPlan
from designer.model.control.pattern import with_settings_of
from designer.model.errors import InputError, MisfitError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.clock import clock_time
from designer.model.wording.names import joined, signals_listed
from exporters.common.full_splits import as_controllers_show, note_on_longer_greens, pattern_of
from exporters.common.request import Request, signals_of, traffic_of, with_signals
from exporters.contract.timing_sheet import timing_sheet
from exporters.controller.supply import supply_text
from exporters.controller.vissim import sig_text
from exporters.sheets.schedule import Schedule, schedule_of
from exporters.sumo.actuated.program import actuated_text
from exporters.sumo.actuated.proposal import with_designs
from exporters.sumo.write.day_plan import day_programs_text
from exporters.sumo.write.nema import nema_text
from exporters.sumo.write.signal_groups import signal_groups_text
from exporters.sumo.write.static import programs_text
from exporters.utdf.today import settings_in
from exporters.utdf.writer import retimed_utdf

Format = Literal["sumo", "sumo-actuated", "sumo-nema", "controller-xml", "vissim", "csv", "xlsx", "utdf"]

ONE_SIGNAL_A_FILE = ("csv", "vissim")
WITH_ACTUATION = ("sumo-actuated", "controller-xml", "xlsx")
_WITH_DAY_PLAN = ("sumo", "controller-xml", "vissim", "xlsx")


@dataclass
class Files:
    """Contents by path, and what the user should know about them."""

    contents: dict[Path, str | bytes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def check_format(request: Request, to: str, coordinated: bool, has_priority: bool = False) -> None:
    """Raise InputError unless the format can hold what is asked for."""
    if to not in get_args(Format):
        raise InputError(f"the format is {to!r}; choose one of {', '.join(get_args(Format))}")
    if has_priority and to not in WITH_ACTUATION:
        reason = (
            "SUMO's NEMA controller has no priority"
            if to == "sumo-nema"
            else f"{to} cannot hold detectors for priority"
        )
        raise InputError(f"{reason}; a design with priority goes to {', '.join(WITH_ACTUATION)}")
    if coordinated and to not in ("sumo-actuated", "sumo-nema") and not has_priority:
        raise InputError(f"{to} takes its coordination from the plan; leave out --coordinated")
    if len(request.day.periods) > 1 and to not in _WITH_DAY_PLAN:
        raise InputError(f"{to} holds one plan; a day plan goes to {', '.join(_WITH_DAY_PLAN)}")


def files_of(
    request: Request, to: Format, path: Path, coordinated: bool, program_id: str, source: Path | None
) -> Files:
    """Return the files of an export. A format that holds one signal gets a file for each."""
    network, day, traffic = request
    plan = day.periods[0].plan
    if to == "utdf":
        if source is None:
            raise InputError("utdf writes the timings into a copy of your own file; name that file with --source")
        content, notes = retimed_utdf(source, network, plan)
        return Files({path: content}, notes)
    if to in ("xlsx", "controller-xml"):
        shown = _as_controllers_show(network, day)
        notes = _notes_on_controllers(network, day, shown)
        if to == "controller-xml":
            return Files({path: supply_text(network, shown)}, notes)
        unknown = [clock_time(p.start) for p in day.periods if p.plan.junctions and p.start not in traffic]
        if unknown and any(junction.queues for junction in network.signals.values()):
            notes.append(
                f"the capacity sheets from {joined(unknown)} are left out, as those periods' flows are not known; give "
                "each plan after its own network"
            )
        today = settings_in(source, network, signals_of(day)) if source else {}
        return Files(
            {path: _workbook(network, shown, traffic, schedule_of(network, shown, today), {}, may_draw=True)}, notes
        )
    files = Files()
    day = _timed_all_day(day, to, files.notes)
    if to in ("csv", "sumo") and (whole := _with_plans(day, partial(in_whole_seconds, network))) != day:
        day = whole
        files.notes.append("SUMO needs whole seconds, so the nearest safe plan in those was written")
    plans = [period.plan for period in day.periods]
    if to in ONE_SIGNAL_A_FILE:
        _add_file_for_each_signal(files, network, plans, to, path)
    else:
        _add_sumo_programs(files, network, day, to, path, coordinated, program_id)
    if actuated := [signal for each in plans for signal in each.actuated if to != "sumo-actuated"]:
        files.notes.append(
            f"the plan's actuated program at {signals_listed(actuated)} is not written; sumo-actuated writes that"
        )
    return files


def _timed_all_day(day: DayPlan, to: Format, notes: list[str]) -> DayPlan:
    """Return the day without the signals that keep today's programs in a period, as no file here has those."""
    signals = signals_of(day)
    partly = [signal for signal in signals if any(signal not in period.plan.junctions for period in day.periods)]
    if len(partly) == len(signals):
        raise InputError(
            f"each signal keeps its existing program in some period, which {to} cannot hold; use the signals.add.xml "
            "that retime wrote, or export one period's plan"
        )
    if partly:
        notes.append(
            f"the file has no programs for {signals_listed(partly)}, where some period keeps the existing program"
        )
    return DayPlan(periods=tuple(with_signals(period, {*signals} - {*partly}) for period in day.periods))


def _add_file_for_each_signal(files: Files, network: Network, plans: list[Plan], to: Format, path: Path) -> None:
    for number, (signal, target) in enumerate(_paths(path, list(plans[0].junctions)).items(), 1):
        junction, timings = with_heads(network, signal), [plan.junctions[signal] for plan in plans]
        if to == "csv":
            files.contents[target], notes = signal_groups_text(junction, signal, timings[0])
            files.notes += notes
        else:
            files.contents[target] = sig_text(junction, signal, number, timings)
    if len(plans) > 1:
        files.notes.append("set the programs' times of day in Vissim")


def _add_sumo_programs(
    files: Files, network: Network, day: DayPlan, to: Format, path: Path, coordinated: bool, name: str
) -> None:
    plan = day.periods[0].plan
    if to == "sumo":
        files.contents[path] = _static(network, day, path, name)
    elif to == "sumo-actuated":
        files.contents[path] = actuated_text(network, plan, name)
    else:
        files.contents[path] = nema_text(with_settings_of(network, plan), plan, name, coordinated=coordinated)
    if not all(timing.in_whole_seconds for timing in plan.junctions.values()):
        files.notes.append("the plan has fractions of a second, which SUMO shows only with --step-length 0.1")
    for signal in plan.junctions:
        if not any(head.links for head in with_heads(network, signal).heads):
            files.notes.append(f"signal {signal}: its links are not known, so each group has one position, in order")


def _with_plans(day: DayPlan, change: Callable[[Plan], Plan]) -> DayPlan:
    return DayPlan(periods=tuple(period.model_copy(update={"plan": change(period.plan)}) for period in day.periods))


def _as_controllers_show(network: Network, day: DayPlan) -> DayPlan:
    """An actuated design is completed, and then stands on its own, whatever the fixed plan's greens become."""

    def shown(plan: Plan) -> Plan:
        designs = {"actuated": with_designs(network, plan).actuated}
        return as_controllers_show(with_settings_of(network, plan), plan).model_copy(update=designs)

    return _with_plans(day, shown)


def _notes_on_controllers(network: Network, day: DayPlan, shown: DayPlan) -> list[str]:
    notes = []
    for given, period in zip(day.periods, shown.periods, strict=True):
        notes += note_on_longer_greens(given.plan, period.plan.junctions)
        for signal, timing in period.plan.junctions.items():
            try:
                if network.junctions[signal].nema:
                    pattern_of(network.junctions[signal], timing)
            except MisfitError as error:
                notes.append(f"signal {signal} gets no settings, as its NEMA controller cannot run the plan: {error}")
    return list(dict.fromkeys(notes))


def _capacity(network: Network, plan: Plan) -> dict[str, CapacityTable]:
    """Return the tables of the signals that have traffic."""
    loaded = with_flows(network, plan if plan.junctions.keys() == network.signals.keys() else None)
    scores, _ = assessments(loaded, plan, plan.junctions)
    return {name: score.capacity for name, score in scores.items() if score.capacity and score.capacity.junction}


def _workbook(
    network: Network,
    day: DayPlan | None,
    traffic: Mapping[int, Network],
    schedule: Schedule,
    remarks: Mapping[str, Sequence[str]],
    *,
    may_draw: bool,
) -> bytes:
    """Return the timing sheets, with capacity sheets for the periods that have their network in `traffic`."""
    periods = [period for period in (day.periods if day else ()) if period.start in traffic and period.plan.junctions]
    tables = {period.start: _capacity(traffic[period.start], period.plan) for period in periods}
    return timing_sheet(network, day, schedule, remarks, tables, may_draw=may_draw)


def day_workbook(
    network: Network, day: DayPlan | None, schedule: Schedule, remarks: Mapping[str, Sequence[str]]
) -> bytes:
    """Return the pages of a schedule's controllers, and the timing and capacity sheets of the signals of a day."""
    shown = day and _as_controllers_show(network, day)
    return _workbook(network, shown, traffic_of(network, day) if day else {}, schedule, remarks, may_draw=False)


def _static(network: Network, day: DayPlan, path: Path, program_id: str) -> str:
    for_netconvert = path.name.lower().endswith(".tll.xml")
    if len(day.periods) == 1:
        return programs_text(network, day.periods[0].plan, program_id, "tlLogics" if for_netconvert else "additional")
    if for_netconvert:
        raise InputError(f"{path}: netconvert reads no day plan; write an additional file, such as day.add.xml")
    return day_programs_text(network, day, program_id)


def pattern_for_signals(path: Path) -> str:
    """Return a glob pattern for the names that the files of several signals get."""
    return f"{glob.escape(path.stem)}-[0-9]*-*{glob.escape(path.suffix)}"


def _paths(path: Path, signals: list[str]) -> dict[str, Path]:
    if len(signals) == 1:
        return {signals[0]: path}
    return {
        s: path.with_stem(f"{path.stem}-{k}-{re.sub(r'[^0-9A-Za-z_-]', '_', s)[:40]}") for k, s in enumerate(signals, 1)
    }
