"""A workbook to hand to the field: for each signal and plan, its settings, its greens and its intergreens."""

import io
import math
import textwrap
from collections.abc import Collection, Mapping, Sequence

from openpyxl import Workbook
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from designer.analysis.phasing import own_phases
from designer.analysis.table import CapacityTable
from designer.model.control.day import DayPlan, Period
from designer.model.control.pattern import with_settings_of
from designer.model.errors import MisfitError
from designer.model.junction import Junction
from designer.model.lights import light_at, walk_intervals
from designer.model.network import LONE_JUNCTION, Network
from designer.model.plan import Timing
from designer.model.wording.clock import clock_time
from designer.model.wording.dialect import Dialect
from designer.model.wording.key import signal_title
from designer.model.wording.names import joined
from designer.model.wording.notes import unchecked_note
from designer.safety.doubts import compatible_pairs
from designer.standards.remarks import notes_of, unchecked_rules
from designer.standards.requirements import Requirements
from exporters.common.full_splits import pattern_of, reference_text
from exporters.common.request import signals_of
from exporters.contract.program import SignalProgram
from exporters.contract.signal_sheets import add_signal_sheets
from exporters.sheets.capacity import Practice, results, saturation_factors, working
from exporters.sheets.capacity_sheets import add_capacity
from exporters.sheets.forms.controller_page import fill_controller_page
from exporters.sheets.nema_settings import NO_VALUE
from exporters.sheets.phases import phase_table
from exporters.sheets.schedule import Schedule
from exporters.sheets.workbook import (
    add_remark,
    add_row,
    add_sheet,
    add_table,
    empty_workbook,
    for_printing,
    sheet_name,
)
from exporters.sheets.working import Cell, conflict_table, group_table

_FILLS = {"green": "74C476", "clearance": "C7E9C0", "yellow": "FFD92F", "red-amber": "FDAE6B", "red": "F4CCCC"}
_DARK = "FFFFFF"  # an arrow that is not lit
_HEADINGS = ("group", "mode", "green from", "green to", "green", "yellow", "red-amber", "minimum green")
_WIDE = 26  # characters in a column
_MOST_DRAWN = 10  # signals; for more, the layouts and diagrams would take minutes


def timing_sheet(
    network: Network,
    day: DayPlan | None,
    schedule: Schedule,
    remarks: Mapping[str, Sequence[str]],
    capacity: Mapping[int, Mapping[str, CapacityTable]],
    *,
    may_draw: bool,
) -> bytes:
    """Return a workbook with a page for each controller of the `schedule`, headed by its `remarks`.

    Each other signal of the `day` has a sheet for each period, whose timings must be as their controllers show them.
    `capacity` has the tables of the periods whose flows are known, by their starts. Under a standard, each signal of
    the day also gets a sheet of working. If it `may_draw`, a few signals get their layouts and phases as pictures.
    """
    book = empty_workbook()
    for signal in schedule.controllers:
        junction = network.junctions.get(signal, Junction())
        page = book.create_sheet(sheet_name(signal) or "signal")
        fill_controller_page(page, signal, junction, schedule, remarks.get(signal, ()))
    if day:
        _add_day(book, network, day, schedule.controllers, capacity, may_draw)
    return for_printing(book, Dialect.of(network.standard, network))


def _add_day(
    book: Workbook,
    network: Network,
    day: DayPlan,
    with_page: Collection[str],
    capacity: Mapping[int, Mapping[str, CapacityTable]],
    may_draw: bool,
) -> None:
    is_day, programs = len(day.periods) > 1, dict[str, dict[str, SignalProgram]]()
    for number, period in enumerate(day.periods, 1):
        running = with_settings_of(network, period.plan)
        for signal in (signal for signal in period.plan.junctions if signal not in with_page):
            junction, timing = running.junctions[signal], period.plan.junctions[signal]
            sheet = add_sheet(book, sheet_name(signal) + f" plan {number}" * is_day, _heading(network, signal))
            facts: dict[str, Cell] = {"signal": signal}
            facts |= {"runs from": _start_of(period)} if is_day else {}
            program = SignalProgram.of(running, signal, timing, period.plan.actuated.get(signal))
            programs.setdefault(signal, {})[f"plan {number}" + f" ({period.name})" * bool(period.name)] = program
            _signal(sheet, junction, timing, program, facts)
            for line in compatible_pairs(network.model_copy(update={"junctions": {LONE_JUNCTION: junction}})):
                add_row(sheet, [_sentence(line)])
    dialect, is_drawn = Dialect.of(network.standard, network), may_draw and len(programs) <= _MOST_DRAWN
    for signal, by_period in programs.items():
        add_signal_sheets(book, signal, _heading(network, signal), by_period, dialect, is_drawn=is_drawn)
    if network.standard:
        for signal in signals_of(day):
            heading = f"{_heading(network, signal)}, by the standard {network.standard.name}"
            sheet = add_sheet(book, f"{sheet_name(signal)} working", heading)
            _working(sheet, Requirements(network.standard, network.junctions[signal]))
    practice = Practice.of(network.standard, network)
    for number, period in enumerate(day.periods, 1):
        for signal, table in capacity.get(period.start, {}).items():
            name = f"{sheet_name(signal)[:19]} capacity" + f" {number}" * is_day
            sheet = add_sheet(book, name, _heading(network, signal) + f", from {_start_of(period)}" * is_day)
            add_capacity(sheet, [*results(table, practice), *saturation_factors(table), *working(table)])
    if is_day:
        _schedule(sheet := add_sheet(book, "Schedule", "The day's schedule"), network, day)
        for number, period in enumerate(day.periods, 1):
            if period.plan.junctions and period.start not in capacity:
                add_row(sheet, [f"Plan {number} has no capacity sheets, as the flows of its period are not known."])


def _heading(network: Network, signal: str) -> str:
    return signal_title(network.junctions[signal]) or f"Signal {signal}"


def _start_of(period: Period) -> str:
    return clock_time(period.start) + (f" ({period.name})" if period.name else "")


def _sentence(line: str) -> str:
    return f"{line[0].upper()}{line[1:]}."


def _signal(
    sheet: Worksheet, junction: Junction, timing: Timing, program: SignalProgram, facts: dict[str, Cell]
) -> None:
    """Fill the sheet of one signal in one period."""
    for fact in (facts | {"cycle (s)": timing.cycle, "offset (s)": timing.offset % timing.cycle}).items():
        add_row(sheet, fact)
        sheet.cell(sheet.max_row, 2).alignment = Alignment(horizontal="left")
    try:
        if junction.nema:
            pattern_of(junction, timing)
    except MisfitError as error:
        misfit = f"Its NEMA controller cannot run this plan: {error}. The offset is that of second 0 below."
        add_remark(sheet, misfit, Font(bold=True, color="A50F15"))
    if program.design:
        add_remark(sheet, "The signal is actuated. This is its fixed plan, for when the detectors fail.")
    _greens(sheet, program)
    _walks(sheet, junction, timing)
    if not program.design:  # its own phases would go by the same numbers
        _stages(sheet, junction, timing)
    _further_rules(sheet, junction)


def _schedule(sheet: Worksheet, network: Network, day: DayPlan) -> None:
    starts = [clock_time(period.start) for period in day.periods]
    plans = zip(range(1, len(starts) + 1), map(_start_of, day.periods), [*starts[1:], "the end"], strict=True)
    add_table(sheet, "Plans", ("plan", "from", "until"), plans)
    rows: list[list[Cell]] = []
    running = [with_settings_of(network, period.plan) for period in day.periods]
    for signal in signals_of(day):
        for number, (start, period, settings) in enumerate(zip(starts, day.periods, running, strict=True), 1):
            junction, timing = settings.junctions[signal], period.plan.junctions.get(signal)
            if timing is None:
                rows.append([signal, number, start, "keeps the existing program"])
                continue
            times: list[Cell] = [timing.cycle, timing.offset % timing.cycle]
            times += [reference_text(junction, timing)] if junction.nema else []
            rows.append([signal, number, start, *(["free", NO_VALUE] if junction.runs_free else times)])
    headings = ("signal", "plan", "from", "cycle (s)", "offset (s)", "offset refers to")
    add_table(sheet, "Signals", headings[: max(map(len, rows))], rows)
    add_row(sheet, [])
    add_row(sheet, ["Offsets count from midnight. Each plan takes over at the first safe moment from its time on."])
    if day.periods[0].start:
        add_row(sheet, [f"No plan is designed for the time before {starts[0]}. Run the last one until then."])
    for column, width in {"A": 42, "B": 18, "F": 42}.items():
        sheet.column_dimensions[column].width = width


def _working(sheet: Worksheet, needs: Requirements) -> None:
    for line in (*notes_of({LONE_JUNCTION: needs}), *map(unchecked_note, unchecked_rules(needs))):
        add_remark(sheet, _sentence(line))
    tables = {"Minimum times": group_table(needs), "Intergreens": conflict_table(needs, is_complete=True)}
    for name, table in tables.items():
        if table.rows:
            add_table(sheet, name, table.headings, table.rows)
            top = sheet.max_row - len(table.rows)
            sheet.row_dimensions[top].height = 32
            for cell in sheet[top]:
                cell.alignment = Alignment(horizontal="left", wrap_text=True)
            sheet.print_title_rows = f"{top}:{top}"  # those of the last table, which runs over several pages
            add_remark(sheet, table.method, Font(italic=True))
    for column in range(1, sheet.max_column + 1):
        sheet.column_dimensions[get_column_letter(column)].width = 24 if column in (2, 3, 5) else 15
    if needs.paths:
        # Only drawings need matplotlib, which takes long to load.
        from exporters.drawings.conflicts import conflict_drawing
        from exporters.drawings.saving import picture

        add_row(sheet, [])
        add_row(sheet, ["Conflict points"], Font(bold=True, size=12))
        sheet.add_image(Image(io.BytesIO(picture(conflict_drawing(needs), "png"))), f"A{sheet.max_row + 1}")


def _greens(sheet: Worksheet, program: SignalProgram) -> None:
    junction, timing = program.junction, program.timing
    rows = [
        (
            name,
            "arrow" if name in program.arrows else group.mode,
            start,
            end,
            round(length, 3),
            group.yellow,
            group.red_amber,
            group.min_green or None,
        )
        for name, group in junction.groups.items()
        for (start, end), (_, length) in zip(sorted(timing.greens[name]), timing.spans(name), strict=True)
    ]
    add_table(sheet, "Greens, in seconds of the cycle", _HEADINGS, rows)
    widths = [15, 12, *[11] * 5, 16]
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    _diagram(sheet, program, len(widths) + 1, sheet.max_row - len(rows))


def _walks(sheet: Worksheet, junction: Junction, timing: Timing) -> None:
    rows = [
        (name, start, round((start + walk) % timing.cycle, 3), walk, round(clearance, 3))
        for name in junction.groups
        for start, walk, clearance in walk_intervals(junction, timing, name)
    ]
    if rows:
        add_table(sheet, "Pedestrians", ("group", "walk from", "walk to", "walk", "clearance"), rows)


def _stages(sheet: Worksheet, junction: Junction, timing: Timing) -> None:
    """Where the controller numbers its own phases, the rings say what runs together, and no other numbers are given."""
    if junction.nema:
        return
    table = phase_table(junction, own_phases(junction, timing))
    add_table(sheet, "Phases and transitions", table.headings, table.rows)
    for letter in "BFG":  # the lists of groups, which would else run into their neighbours
        sheet.column_dimensions[letter].width = _WIDE
    top = sheet.max_row - len(table.rows)
    for number, row in enumerate(sheet.iter_rows(min_row=top, max_col=len(table.headings)), top):
        lines = max(len(textwrap.wrap(str(cell.value or 0), _WIDE - 4)) for cell in row)
        sheet.row_dimensions[number].height = 15 * lines
        for cell in row:
            cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
    add_row(sheet, [table.method], Font(italic=True))


def _further_rules(sheet: Worksheet, junction: Junction) -> None:
    """List what parts or ties greens besides the intergreens, so that a reader can tell why each starts and ends."""
    lines = []
    for name in junction.groups:
        foes = [
            pair.gives_way_to + (f" (which starts at least {pair.head_start:g} s before it)" if pair.head_start else "")
            for pair in junction.permitted
            if pair.group == name
        ]
        lines += [f"group {name} gives way to group{'s' * (len(foes) > 1)} {joined(foes)}"] if foes else []
    lines += (f"{turn} has a protected green of at least {turn.min_green:g} s" for turn in junction.protected_turns)
    lines += map(str, junction.rules)
    if lines:
        add_row(sheet, [])
        add_row(sheet, ["Giving way, and further rules"], Font(bold=True, size=12))
    for line in lines:
        add_remark(sheet, _sentence(line))


def _diagram(sheet: Worksheet, program: SignalProgram, left: int, top: int) -> None:
    """A narrow column for each second, to the right of the greens. Letters make it readable in grey."""
    junction, timing, row = program.junction, program.timing, 1
    for second in range(math.ceil(timing.cycle)):
        sheet.column_dimensions[get_column_letter(left + second)].width = 1.6
        if second % 10 == 0:
            sheet.cell(top, left + second, str(second)).font = Font(size=8)
    for name in junction.groups:
        for second in range(math.ceil(timing.cycle)):
            light = light_at(junction, timing, name, min(second + 0.5, timing.cycle - 0.01))
            cell = sheet.cell(
                top + row, left + second, {"green": "G", "clearance": "c", "yellow": "y", "red-amber": "u"}.get(light)
            )
            colour = _DARK if name in program.arrows and light == "red" else _FILLS[light]
            cell.fill, cell.font = PatternFill("solid", fgColor=colour), Font(size=6)
            cell.border = Border(bottom=Side(style="medium", color="FFFFFF"))
        row += len(timing.greens[name])
