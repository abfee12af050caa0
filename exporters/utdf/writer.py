"""New timings in a copy of the user's UTDF file. Every other cell stays as it was."""

import csv
import io
import itertools
import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

from designer.analysis.sequence import sequence_changes
from designer.files.text import encoded_like, read_verbatim
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.standard import NationalStandard
from designer.phases.barriers import MisfitError, ring_phases
from designer.safety.plans import check_timing, require_safe
from designer.standards.requirements import Requirements
from exporters.common.tables import read_sheets
from exporters.utdf.controller import COORDINATED, PRETIMED, Controller, NoTimingError
from exporters.utdf.records import Section, Utdf, is_utdf

_Cells = dict[tuple[int, int], float | None]  # None empties a cell


def retimed_utdf(source: Path, network: Network, plan: Plan) -> tuple[bytes, list[str]]:
    """A copy of a UTDF file with the plan's timings, and what the user should know about it."""
    sheets = read_sheets(source)
    if len(sheets) != 1 or sheets[0].source != str(source) or not is_utdf(sheets[0]):
        raise InputError(f"{source}: this is not a UTDF file in CSV")
    utdf, cells, notes = Utdf(sheets[0]), _Cells(), []
    for signal, timing in plan.junctions.items():
        try:
            controller = Controller(utdf, signal)
            is_todays = controller.timing().model_dump() == timing.model_dump()
            network = _with_todays_barriers(network, signal, controller, timing)
            longer = _lengthen_safety_times(controller, network.junctions[signal], network.standard)
            barred = _barred_turns(controller, network.junctions[signal])
            if is_todays and not longer and not barred:
                continue
            cells |= longer | barred | _cells(controller, network.junctions[signal], timing)
        except (NoTimingError, MisfitError) as error:
            raise InputError(f"signal {signal} cannot be written into {source}: {error}") from error
        today = {
            number: own.model_copy(update={"position": controller.phases[number].place[2] or 1})
            for number, own in network.junctions[signal].nema.items()
        }
        if changes := sequence_changes(today, timing):
            notes.append(f"signal {signal}: {changes}")
        if controller.is_locked:
            notes.append(f"signal {signal} has Lock Timings in the file, but its timings were changed")
        if longer:
            notes.append(f"signal {signal}: MinGreen, Yellow, AllRed, Walk or DontWalk were raised to the network's")
        if barred:
            notes.append(f"signal {signal}: turns that may no longer give way have lost their permitted phases")
        if len(plan.junctions) > 1 and PRETIMED < controller.control_type < COORDINATED:
            notes.append(
                f"signal {signal} is not coordinated in the file; change its control type for the offset to count"
            )
    require_safe(network, _as_written(utdf, cells, plan))
    return _edited(source, utdf, cells), notes


def _with_todays_barriers(network: Network, signal: str, controller: Controller, timing: Timing) -> Network:
    """Two phases that end at a barrier may differ by their Yellow and AllRed, as they do today."""
    junction, today = network.junctions[signal], controller.timing()
    if junction.groups.keys() != today.greens.keys():
        return network
    trapped = {fault.groups: fault.found for fault in check_timing(junction, today) if fault.rule == "yellow trap"}
    starts = {name: timing.spans(name)[0][0] for name in junction.groups}

    def is_last(name: str) -> bool:
        following = min(controller.rivals(int(name)), key=lambda n: (starts[str(n)] - starts[name]) % timing.cycle)
        return controller.phases[following].place[0] != controller.phases[int(name)].place[0]

    permitted = tuple(
        pair.model_copy(update={"yellow_trap": True, "longest_trap": trapped[pair.group, pair.gives_way_to]})
        if (pair.group, pair.gives_way_to) in trapped and is_last(pair.group) and not network.standard
        else pair
        for pair in junction.permitted
    )
    junctions = network.junctions | {signal: junction.model_copy(update={"permitted": permitted})}
    return network.model_copy(update={"junctions": junctions})


def _lengthen_safety_times(controller: Controller, junction: Junction, standard: NationalStandard | None) -> _Cells:
    """An actuated phase may end at any time, so its own times must cover all that the network asks of it."""
    if junction.nema.keys() != controller.phases.keys():
        raise MisfitError(
            "its NEMA phases are not those of the file; if it is from retime, give that the scenario's own --network"
        )
    cells, needs = _Cells(), standard and Requirements(standard, junction)
    for number, old in controller.phases.items():
        names = junction.nema[number].groups
        yellow = max(old.yellow, *(junction.groups[name].yellow for name in names))
        pairs = (pair for a, b in junction.conflicts for pair in ((a, b), (b, a)) if pair[0] in names)
        red = max([old.red, *(junction.intergreen(*pair) - yellow for pair in pairs)])
        least, walk, dont_walk = (
            max(getattr(junction.groups[name], key) for name in names)
            for key in ("min_green", "walk", "walk_clearance")
        )
        if least <= max(old.least_planned_green, walk + dont_walk):  # pedestrians and MinSplit have their own cells
            least = max(needs.groups[name].green_without_walk for name in names) if needs else 0
        asked = {"Yellow": yellow, "AllRed": red, "MinGreen": least, "Walk": walk, "DontWalk": dont_walk}
        times = {"Yellow": old.yellow, "AllRed": old.red, "MinGreen": old.min_green}
        times |= {"Walk": old.walk, "DontWalk": old.dont_walk}
        for record, seconds in asked.items():
            cell = controller.utdf.phases.cell(record, controller.name, f"D{number}")
            if cell and seconds > times[record] + 1e-6:
                cells[cell] = times[record] = math.ceil(seconds * 10 - 1e-6) / 10
        shortest = round(times["MinGreen"] + times["Yellow"] + times["AllRed"], 1)
        is_longer = shortest > old.min_green + old.yellow + old.red + 1e-6
        if (
            is_longer
            and 0 < old.min_split < shortest
            and (cell := controller.utdf.phases.cell("MinSplit", controller.name, f"D{number}"))
        ):
            cells[cell] = shortest
        new = replace(old, yellow=times["Yellow"], red=times["AllRed"], min_green=times["MinGreen"])
        controller.phases[number] = replace(new, walking=times["Walk"] + times["DontWalk"], dont_walk=times["DontWalk"])
    return cells


def _barred_turns(controller: Controller, junction: Junction) -> _Cells:
    """The permitted phases in which a movement no longer goes."""
    utdf, cells, nodes = controller.utdf, _Cells(), controller.utdf.controlled(controller.name)
    for node, column, k in itertools.product(nodes, utdf.lanes.columns, range(1, 5)):
        name = f"{node} {column}" if len(nodes) > 1 else column
        own = [movement for movement in junction.movements.values() if movement.id.rpartition(" ")[0] == name]
        phase = utdf.lanes.number(f"PermPhase{k}", node, column, -1) if own else None
        groups = {group for movement in own for group in movement.groups}
        is_gone = phase in junction.nema and groups and groups.isdisjoint(junction.nema[round(phase or 0)].groups)
        if junction.heads and junction.protected_only and column[2:3] in ("L", "U"):  # its movements may be SUMO's
            both = [utdf.lanes.number(record, node, column, -1) for record in ("Phase1", f"PermPhase{k}")]
            names = {f"{number:g}" for number in both if number}
            is_gone = len(names) == 2 and not any(names <= set(head.groups) for head in junction.heads)
        if is_gone and (cell := utdf.lanes.cell(f"PermPhase{k}", node, column)):
            cells[cell] = None
    return cells


def _text(value: float | None) -> str:
    return "" if value is None else f"{value:g}"


def _as_written(utdf: Utdf, cells: _Cells, plan: Plan) -> Plan:
    """A phase is green for all of its split but its Yellow and AllRed, which can be longer than the plan's green."""
    rows = [list(row) for row in utdf.sheet.rows]
    for (row, column), value in cells.items():
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = _text(value)
    written = Utdf(replace(utdf.sheet, rows=rows))
    return Plan(junctions={signal: Controller(written, signal).timing() for signal in plan.junctions})


def _cells(controller: Controller, junction: Junction, timing: Timing) -> _Cells:
    utdf, name, cycle, cells = controller.utdf, controller.name, timing.cycle, _Cells()

    def put(section: Section, record: str, column: str, value: float) -> None:
        if cell := section.cell(record, name, column):
            cells[cell] = round(value, 1) + 0.0

    phases, positions = ring_phases(junction, timing), Counter[tuple[int, int]]()
    starts = {phase.number: (phase.start + timing.offset) % cycle for phase in phases}
    offset = controller.reference(starts, {phase.number: phase.split for phase in phases}, cycle)
    put(utdf.plans, "Cycle Length", "DATA", cycle)
    put(utdf.plans, "Offset", "DATA", offset)
    for number, phase in ((phase.number, phase) for phase in phases):
        old, column, side = controller.phases[number], f"D{number}", (phase.barrier, phase.ring)
        green = phase.split - old.yellow - old.red
        if green < max(phase.green, old.min_green) - 0.05:
            raise MisfitError(f"phase {number} has less green, yellow or red than the file asks for")
        if green < old.least_green - 0.05:
            raise MisfitError(f"phase {number} has {green:g} s of green, but its pedestrians need {old.least_green:g}")
        if phase.split < old.least_split - 0.05:
            raise MisfitError(
                f"phase {number} has a split of {phase.split:g} s, below its MinSplit of {old.min_split:g}; import the "
                "file again, so that the network has that rule"
            )
        taken = sorted(controller.phases[p.number].place[2] for p in phases if (p.barrier, p.ring) == side)
        put(utdf.phases, "BRP", column, 100 * old.place[0] + 10 * old.place[1] + taken[positions[side]])
        positions[side] += 1
        put(utdf.phases, "MaxGreen", column, green)
        has_lead = utdf.phases.text("Yield170", name, column) != utdf.phases.text("Yield", name, column)
        moments = {"Start": 0, "End": phase.split, "Yield": green, "Yield170": green - old.dont_walk * has_lead}
        for record, into in moments.items():
            put(utdf.phases, record, column, round(starts[number] + into, 1) % cycle)
            put(utdf.phases, f"Local{record}", column, round(starts[number] + into - offset, 1) % cycle)
    return cells


def _edited(source: Path, utdf: Utdf, cells: _Cells) -> bytes:
    """Only a row with a changed cell is written anew, so the others keep their quotes and padding."""
    sheet, lines = utdf.sheet, io.StringIO(read_verbatim(source), newline="").readlines()
    changed: dict[int, list[str]] = {}
    for (row, column), value in cells.items():
        if sheet.number(row, column) != value:
            own = changed.setdefault(row, list(sheet.rows[row]))
            own += [""] * (column + 1 - len(own))
            own[column] = _text(value).replace(".", sheet.decimal)
    reader, text, taken = csv.reader(lines, delimiter=sheet.delimiter), io.StringIO(newline=""), 0
    for row, _ in enumerate(reader):
        if row in changed:
            csv.writer(text, delimiter=sheet.delimiter, lineterminator=sheet.line_end).writerow(changed[row])
        else:
            text.writelines(lines[taken : reader.line_num])
        taken = reader.line_num
    return encoded_like(source, text.getvalue())
