"""The sheets of a signal that hold for the whole day: its heads, intergreens, phases, timing diagrams and actuation."""

import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from openpyxl import Workbook
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment
from openpyxl.worksheet.pagebreak import Break

from designer.model.junction import Junction
from designer.model.wording.dialect import Dialect
from designer.model.wording.names import joined
from exporters.contract.program import SignalProgram
from exporters.contract.tables import (
    actuated_phase_table,
    detector_table,
    head_table,
    intergreen_matrix,
    transition_table,
)
from exporters.sheets.forms.page import HEADING, LABEL, TITLE, VALUE, Page, today_text
from exporters.sheets.workbook import sheet_name
from exporters.sheets.working import Cell, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS, _COLUMN = 40, 2.5  # of a page's grid, and each one's width in digits
_PIXELS = 690  # across that grid
_POINTS_A_PIXEL = 0.75
_PAGE_HEIGHT = 720  # points, which both A4 and Letter have
_BARS = (
    "Thick is green, hatched is yellow, a thin yellow bar is red-amber, dotted is pedestrian clearance, and a line is "
    "red. On the right are the seconds of each green, and after a + those of its pedestrian clearance."
)
_LONG_TEXT = 45  # letters, beyond which a column gets no wider


def add_signal_sheets(
    book: Workbook, signal: str, title: str, programs: Mapping[str, SignalProgram], dialect: Dialect, *, is_drawn: bool
) -> None:
    """Add the sheets for a signal's programs, by the names of their periods. What they share is shown once."""
    # Only drawings need matplotlib, which takes long to load.
    from exporters.contract.pictures import (
        layout_picture,
        phase_pictures,
        phases_title,
        timing_picture,
        transition_pictures,
    )

    def sheet(subject: str) -> _Sheet:
        return _Sheet(book, f"{sheet_name(signal)[:19]} {subject}", f"{title}: {subject}")

    equipped = _distinct(programs, SignalProgram.has_equipment_of)
    layout = sheet("heads")
    for periods, program in equipped.items():
        layout.pictures(f"Layout{periods}", filter(None, [layout_picture(program, dialect) if is_drawn else None]))
        layout.table(f"Signal heads{periods}", head_table(program))
    fullest = max(programs.values(), key=lambda program: len(program.arrows))
    _add_matrix(book, f"{sheet_name(signal)[:19]} intergreens", f"{title}: minimum intergreens", fullest.junction)
    phases = sheet("phases")
    for periods, program in _distinct(programs, SignalProgram.has_phases_of).items():
        phases.pictures(phases_title(program, periods), phase_pictures(program) if is_drawn else ())
        phases.pictures(f"Transitions{periods}, in seconds", transition_pictures(program) if is_drawn else ())
        phases.table(f"Permitted transitions{periods}", transition_table(program))
    if is_drawn:
        diagrams = sheet("diagrams")
        for name, program in programs.items():
            timing, kind = program.timing, "The fixed plan" if program.design else "The plan"
            times = f"cycle {timing.cycle:g} s, offset {timing.offset % timing.cycle:g} s"
            diagrams.pictures(
                f"{name[0].upper() + name[1:] if len(programs) > 1 else kind}: {times}", [timing_picture(program)]
            )
        diagrams.page.line(_BARS)
    if actuated := {name: program for name, program in programs.items() if program.design}:
        actuation = sheet("actuation")
        for name, program in actuated.items():
            actuation.table(f"Phases, {name}" if len(programs) > 1 else "Phases", actuated_phase_table(program))
        for periods, program in equipped.items():
            actuation.table(f"Detectors{periods}", detector_table(program, dialect))


def _distinct(
    programs: Mapping[str, SignalProgram], are_alike: Callable[[SignalProgram, SignalProgram], bool]
) -> dict[str, SignalProgram]:
    """Return one of each kind, by words for a title that name its periods, unless it serves them all."""
    kinds: dict[str, list[str]] = {}
    for name, program in programs.items():
        kinds.setdefault(next(first for first in programs if are_alike(programs[first], program)), []).append(name)
    return {f", {joined(names)}" if len(kinds) > 1 else "": programs[first] for first, names in kinds.items()}


class _Sheet:
    """An upright sheet of tables and pictures. No page ends within a picture, or just after a title."""

    def __init__(self, book: Workbook, name: str, title: str) -> None:
        self.page, self._top = Page(book.create_sheet(name), [_COLUMN] * _COLUMNS), 0
        self.page.sheet.page_setup.orientation = "portrait"
        self.page.line(f"{title}, {today_text()}", TITLE)

    def table(self, title: str, table: Table) -> None:
        if not table.rows:
            return
        self._make_room(min(50 + 16 * len(table.rows), _PAGE_HEIGHT / 2))
        self.page.section(title)
        spans = _spans(table)
        rows: list[Sequence[Cell]] = [table.headings, *table.rows]
        for row in rows:
            self.page.next_row()
            for k, value in enumerate(row):
                style = HEADING if row is table.headings else LABEL if isinstance(value, str) else VALUE
                self.page.box(sum(spans[:k]), value, replace(style, size=8), spans[k])
        if table.method:
            self.page.line(table.method)

    def pictures(self, title: str, figures: Iterable["Figure"]) -> None:
        from exporters.drawings.saving import picture

        for k, figure in enumerate(figures):
            image = Image(io.BytesIO(picture(figure, "png")))
            image.width, image.height = _PIXELS, round(image.height * _PIXELS / image.width)
            height = image.height * _POINTS_A_PIXEL + 4
            self._make_room(height + 25)
            if k == 0:
                self.page.section(title)
            self.page.sheet.add_image(image, f"A{self.page.row + 1}")
            for _ in range(rows := math.ceil(height / 100)):  # a row can be only so high
                self.page.next_row(height / rows)

    def _make_room(self, height: float) -> None:
        sizes = self.page.sheet.row_dimensions
        used = sum(sizes[row].height or 0 for row in range(self._top + 1, self.page.row + 1))
        if used + height > _PAGE_HEIGHT and self.page.row > 1:
            self._top = self.page.row
            self.page.sheet.row_breaks.append(Break(id=self._top))


def _spans(table: Table) -> list[int]:
    """Share the grid among a table's columns. Each has room for its longest word, and the rest goes by its texts."""
    columns = [[str(row[k] or "") for row in table.rows] for k in range(len(table.headings))]
    words = (" ".join([heading, *texts]).split() for heading, texts in zip(table.headings, columns, strict=True))
    spans = [min(math.ceil(max(map(len, each)) / _COLUMN * 0.85), _COLUMNS // len(columns)) for each in words]
    lengths = [min(max(map(len, texts)), _LONG_TEXT) for texts in columns]
    while sum(spans) < _COLUMNS:
        spans[max(range(len(spans)), key=lambda k: lengths[k] / spans[k])] += 1
    return spans


def _add_matrix(book: Workbook, name: str, title: str, junction: Junction) -> None:
    table = intergreen_matrix(junction)
    longest = max(map(len, junction.groups))
    page = Page(book.create_sheet(name), [max(longest + 2, 13), *[max(5, 85 / len(table.rows))] * len(table.rows)])
    page.sheet.page_setup.fitToHeight = 1
    page.line(f"{title}, {today_text()}", TITLE)
    page.next_row(max(15, 5.5 * longest) if longest > 4 else 15)
    for column, heading in enumerate(table.headings):
        cell = page.box(column, heading, HEADING, is_one_line=True)
        cell.alignment = Alignment("center", "bottom", 90 if column and longest > 4 else 0)
    for number, row in enumerate(table.rows, 1):
        page.next_row(16)
        for column, value in enumerate(row):
            style = HEADING if column == 0 else replace(VALUE, shade="BFBFBF") if column == number else VALUE
            page.box(column, value, style, is_one_line=True)
    page.sheet.freeze_panes = "B3"
    page.line(table.method)
