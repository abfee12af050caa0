"""Capacity tables as sheets of a workbook."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from designer.analysis.table import CapacityTable
from exporters.sheets.capacity import Figures, Practice, results
from exporters.sheets.workbook import add_remark, add_sheet, add_table, empty_workbook, for_printing, sheet_name


def measured_sheet(
    tables: Mapping[str, Mapping[str, CapacityTable]], names: Mapping[str, str], practice: Practice
) -> bytes:
    """A workbook with each signal's table as measured in SUMO. `tables` is by the programs' name, then by signal."""
    book = empty_workbook()
    for signal in dict.fromkeys(signal for own in tables.values() for signal in own):
        figures = [
            replace(each, title=f"{each.title}, with {programs}")
            for programs, own in tables.items()
            if signal in own
            for each in results(own[signal], practice)
        ]
        add_capacity(add_sheet(book, sheet_name(signal), names.get(signal, f"Signal {signal}")), figures)
    return for_printing(book, practice.dialect)


def add_capacity(sheet: Worksheet, tables: Iterable[Figures]) -> None:
    """Append these tables, with each figure to its own digits."""
    longest = 30  # letters in the first column
    for table in tables:
        add_table(sheet, table.title, table.headings, table.rows)
        top = sheet.max_row - len(table.rows)
        sheet.row_dimensions[top].height = 32
        for place, row in enumerate(sheet.iter_rows(min_row=top, max_col=len(table.headings)), -1):
            for column, (cell, digits) in enumerate(zip(row, table.digits, strict=True)):
                side = "left" if column < table.text_columns else "right"
                cell.alignment = Alignment(horizontal=side, wrap_text=place < 0)
                cell.number_format = "General" if digits is None else f"{0:.{digits}f}"
                if place in table.totals | table.marked:
                    cell.font = Font("Calibri", 11, bold=True, color="A50F15" if place in table.marked else None)
        add_remark(sheet, table.remark, Font(italic=True))
        longest = max([longest, *(len(str(row[0] or "")) for row in table.rows)])
    for column in range(1, sheet.max_column + 1):
        sheet.column_dimensions[get_column_letter(column)].width = {1: min(longest, 60), 2: 16}.get(column, 12)
