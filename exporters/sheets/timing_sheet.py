"""A workbook to hand to the field: for each signal and plan, its greens, its phases and its intergreens."""

import errno
import io
import math
import os
import re
import tempfile
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from lxml.etree import SerialisationError
from openpyxl import Workbook
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from designer.analysis.table import CapacityTable
from designer.model.clock import clock_time
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.lights import light_at, walk_intervals
from designer.model.network import LONE_JUNCTION, Network
from designer.model.plan import Plan, Timing
from designer.phases.diagram import phase_diagram
from designer.standards.remarks import notes_of, unchecked_rules
from designer.standards.requirements import Requirements
from exporters.common.safe_xml import xml_safe
from exporters.sheets.capacity import Figures, Practice, results, saturation_factors, working
from exporters.sheets.nema_settings import NemaChange, SettingsChange
from exporters.sheets.working import Cell, conflict_table, group_table

_FILLS = {"green": "74C476", "clearance": "C7E9C0", "yellow": "FFD92F", "red-amber": "FDAE6B", "red": "F4CCCC"}
_HEADINGS = ("group", "mode", "green from", "green to", "green", "yellow", "red-amber", "minimum green")
_NARROW = 14  # characters in a column
_REMARK = 130  # characters in a line
_LINE = Border(bottom=Side(style="thin"))


def timing_sheet(
    network: Network,
    plans: Mapping[int, Plan],
    draw: Callable[[Requirements], bytes],
    capacity: Mapping[int, Mapping[str, CapacityTable]],
) -> bytes:
    """The workbook, with a sheet for each signal and plan, and one for each of their `capacity` tables.

    Under a standard, each signal also gets a sheet of working, for which `draw` gives the conflict points as a PNG.
    """
    book = Workbook()
    book.remove(book.worksheets[0])
    for number, (start, plan) in enumerate(plans.items(), 1):
        for signal, timing in plan.junctions.items():
            title = _title(signal) + (f" plan {number}" if len(plans) > 1 else "")
            sheet, junction = book.create_sheet(title or "signal"), network.junctions[signal]
            add_row(sheet, [junction.name or f"Signal {signal}"], Font(bold=True, size=14))
            sheet.row_dimensions[1].height = 22
            facts: list[tuple[Cell, Cell]] = [("signal", signal), ("cycle (s)", timing.cycle)]
            facts += [
                ("offset (s)", timing.offset % timing.cycle),
                *([("runs from", clock_time(start))] if len(plans) > 1 else []),
            ]
            for fact in facts:
                add_row(sheet, fact)
                sheet.cell(sheet.max_row, 2).alignment = Alignment(horizontal="left")
            _greens(sheet, junction, timing)
            _walks(sheet, junction, timing)
            _phases(sheet, junction, timing)
            _intergreens(sheet, junction)
            _diagram(sheet, junction, timing)
    if network.standard:
        for signal in next(iter(plans.values())).junctions:
            needs = Requirements(network.standard, network.junctions[signal])
            _working(book.create_sheet(f"{_title(signal)} working"), signal, needs, draw)
    for number, (start, tables) in enumerate(capacity.items(), 1):
        for signal, table in tables.items():
            figures = [
                *results(table, Practice.of(network.standard, network.units)),
                *saturation_factors(table),
                *working(table),
            ]
            title = (network.junctions[signal].name or f"Signal {signal}") + (
                f", from {clock_time(start)}" if len(plans) > 1 else ""
            )
            _capacity(
                book.create_sheet(f"{_title(signal)[:19]} capacity{f' {number}' if len(plans) > 1 else ''}"),
                title,
                figures,
            )
    if len(plans) > 1:
        _schedule(book.create_sheet("Schedule"), plans)
    return _for_printing(book)


def _schedule(sheet: Worksheet, plans: Mapping[int, Plan]) -> None:
    add_row(sheet, ["The day's schedule"], Font(bold=True, size=14))
    sheet.row_dimensions[1].height = 22
    starts = [clock_time(start) for start in plans]
    _table(
        sheet,
        "Plans",
        ("plan", "from", "until"),
        zip(range(1, len(plans) + 1), starts, [*starts[1:], "the end"], strict=True),
    )
    rows = (
        (
            signal,
            number,
            clock_time(start),
            plan.junctions[signal].cycle,
            plan.junctions[signal].offset % plan.junctions[signal].cycle,
        )
        for signal in next(iter(plans.values())).junctions
        for number, (start, plan) in enumerate(plans.items(), 1)
    )
    _table(sheet, "Signals", ("signal", "plan", "from", "cycle (s)", "offset (s)"), rows)
    add_row(sheet, [])
    add_row(sheet, ["Offsets count from midnight. Each plan takes over at the first safe moment from its time on."])
    sheet.column_dimensions["A"].width = 42


def measured_sheet(tables: Mapping[str, Mapping[str, CapacityTable]], practice: Practice) -> bytes:
    """A workbook with each signal's table as measured in SUMO. `tables` is by the programs' name, then by signal."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for signal in dict.fromkeys(signal for own in tables.values() for signal in own):
        figures = [
            replace(each, title=f"{each.title}, with {programs}")
            for programs, own in tables.items()
            if signal in own
            for each in results(own[signal], practice)
        ]
        _capacity(book.create_sheet(_title(signal) or "signal"), f"Signal {signal}", figures)
    return _for_printing(book)


def _capacity(sheet: Worksheet, title: str, tables: Iterable[Figures]) -> None:
    add_row(sheet, [title], Font(bold=True, size=14))
    sheet.row_dimensions[1].height = 22
    for table in tables:
        _table(sheet, table.title, table.headings, table.rows)
        top = sheet.max_row - len(table.rows)
        sheet.row_dimensions[top].height = 32
        for place, row in enumerate(sheet.iter_rows(min_row=top, max_col=len(table.headings)), -1):
            for column, (cell, digits) in enumerate(zip(row, table.digits, strict=True)):
                side = "left" if column < table.text_columns else "right"
                cell.alignment = Alignment(horizontal=side, wrap_text=place < 0)
                cell.number_format = "General" if digits is None else f"{0:.{digits}f}"
                if place in table.totals | table.marked:
                    cell.font = Font(bold=True, color="A50F15" if place in table.marked else None)
        for line in textwrap.wrap(table.remark, _REMARK):
            add_row(sheet, [line], Font(italic=True))
    for column in range(1, sheet.max_column + 1):
        sheet.column_dimensions[get_column_letter(column)].width = {1: 30, 2: 16}.get(column, 11)


def nema_sheet(changes: Mapping[str, SettingsChange | NemaChange]) -> bytes:
    """A workbook with the settings of each NEMA controller, old beside new."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for signal, change in changes.items():
        sheet = book.create_sheet(_title(signal) or "signal")
        add_row(sheet, [f"Signal {signal}"], Font(bold=True, size=14))
        sheet.row_dimensions[1].height = 22
        for title, (headings, *rows) in {
            "Coordination": change.coordination_rows(),
            "Phases": change.phase_rows(),
        }.items():
            _table(sheet, title, headings, rows)
        for column in range(1, sheet.max_column + 1):
            sheet.column_dimensions[get_column_letter(column)].width = 2 * _NARROW if column == 1 else _NARROW
        for cell in (*sheet["B"], *sheet["C"]):
            if len(str(cell.value)) > _NARROW:
                cell.alignment = Alignment(horizontal="left", wrap_text=True)
                sheet.row_dimensions[cell.row].height = 48
        if change.note:
            add_row(sheet, [])
            add_row(sheet, [change.note], Font(italic=True))
    return _for_printing(book)


def _for_printing(book: Workbook) -> bytes:
    for sheet in book.worksheets:
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        assert sheet.sheet_properties.pageSetUpPr is not None
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return workbook_bytes(book)


def _title(signal: str) -> str:
    return re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", signal)[:22]


def _working(sheet: Worksheet, signal: str, needs: Requirements, draw: Callable[[Requirements], bytes]) -> None:
    title = f"{needs.junction.name or f'Signal {signal}'}, by the standard {needs.standard.name}"
    add_row(sheet, [title], Font(bold=True, size=14))
    sheet.row_dimensions[1].height = 22
    for line in (*notes_of({LONE_JUNCTION: needs}), *(f"unchecked: {rule}" for rule in unchecked_rules(needs))):
        add_row(sheet, [f"{line[0].upper()}{line[1:]}."])
    tables = {"Least times": group_table(needs), "Intergreens": conflict_table(needs, is_complete=True)}
    for name, table in tables.items():
        if table.rows:
            _table(sheet, name, table.headings, table.rows)
            add_row(sheet, [table.method], Font(italic=True))
    for column in range(1, sheet.max_column + 1):
        sheet.column_dimensions[get_column_letter(column)].width = 24 if column in (2, 3, 5) else 15
    if needs.paths:
        add_row(sheet, [])
        add_row(sheet, ["Conflict points"], Font(bold=True, size=12))
        sheet.add_image(Image(io.BytesIO(draw(needs))), f"A{sheet.max_row + 1}")


def workbook_bytes(book: Workbook) -> bytes:
    """The content of a workbook's file."""
    content = io.BytesIO()
    try:
        book.save(content)
    except (OSError, SerialisationError) as error:  # openpyxl builds each sheet in a temporary file
        code = getattr(errno, str(error).removeprefix("IO_"), None)  # lxml gives only a name, such as IO_ENOSPC
        cause = os.strerror(code) if code else getattr(error, "strerror", None) or error
        raise InputError(f"{tempfile.gettempdir()}: cannot write a workbook's temporary file: {cause}") from error
    return content.getvalue()


def add_row(sheet: Worksheet, values: Iterable[Cell], font: Font | None = None) -> None:
    """Appends a row in which text stays text, whatever it starts with."""
    sheet.append([xml_safe(v) if isinstance(v, str) else v for v in values] or [None])
    for cell in sheet[sheet.max_row]:
        if isinstance(cell.value, str):
            cell.data_type, cell.quotePrefix = "s", cell.value.startswith(("=", "+", "-", "@"))
        if font and cell.value is not None:
            cell.font = font


def _table(sheet: Worksheet, title: str, headings: Iterable[Cell], rows: Iterable[Iterable[Cell]]) -> None:
    add_row(sheet, [])
    add_row(sheet, [title], Font(bold=True, size=12))
    add_row(sheet, headings, Font(bold=True))
    for cell in sheet[sheet.max_row]:
        if cell.value is not None:
            cell.border, cell.alignment = _LINE, Alignment(horizontal="left")
    for row in rows:
        add_row(sheet, row)
        for cell in sheet[sheet.max_row]:
            cell.alignment = Alignment(horizontal="left")


def _greens(sheet: Worksheet, junction: Junction, timing: Timing) -> None:
    rows = [
        (name, group.mode, start, end, length, group.yellow, group.red_amber, group.min_green)
        for name, group in junction.groups.items()
        for (start, end), (_, length) in zip(sorted(timing.greens[name]), timing.spans(name), strict=True)
    ]
    _table(sheet, "Greens, in seconds of the cycle", _HEADINGS, rows)
    for column in range(1, len(_HEADINGS) + 1):
        sheet.column_dimensions[get_column_letter(column)].width = 18 if column in (2, len(_HEADINGS)) else 13


def _walks(sheet: Worksheet, junction: Junction, timing: Timing) -> None:
    rows = [
        (name, start, round((start + walk) % timing.cycle, 3), walk, round(clearance, 3))
        for name in junction.groups
        for start, walk, clearance in walk_intervals(junction, timing, name)
    ]
    if rows:
        _table(sheet, "People on foot", ("group", "walk from", "walk to", "walk", "clearance"), rows)


def _phases(sheet: Worksheet, junction: Junction, timing: Timing) -> None:
    phases = phase_diagram(junction, timing).phases
    _table(sheet, "Phases", ("phase", "green groups"), ((n, ", ".join(groups)) for n, groups in enumerate(phases, 1)))


def _intergreens(sheet: Worksheet, junction: Junction) -> None:
    apart = {frozenset(pair) for pair in junction.conflicts}
    marks = {
        (a, b): ("*" if frozenset((a, b)) not in apart else "") for a, row in junction.intergreens.items() for b in row
    }
    rows = [
        (a, ",  ".join(f"{b}: {seconds:g}{marks[a, b]}" for b, seconds in row.items()))
        for a, row in junction.intergreens.items()
        if row
    ]
    _table(sheet, "Least intergreens (s)", ("from", "to group: seconds"), rows)
    if any(marks.values()):
        add_row(sheet, ["* These groups may also be green together."])


def _diagram(sheet: Worksheet, junction: Junction, timing: Timing) -> None:
    """A narrow column for each second, to the right of the greens. Letters make it readable in grey."""
    left, top, row = len(_HEADINGS) + 2, next(c.row for c in sheet["A"] if c.value == _HEADINGS[0]), 1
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
            cell.fill, cell.font = PatternFill("solid", fgColor=_FILLS[light]), Font(size=6)
            cell.border = Border(bottom=Side(style="medium", color="FFFFFF"))
        row += len(timing.greens[name])
