"""The clearance worksheet: what each phase has against what it needs, with room for surveyed values."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import get_args

from openpyxl.styles import Protection
from openpyxl.worksheet.pagebreak import Break

from designer.model.junction import Junction
from designer.model.standard import NationalStandard
from designer.model.wording.dialect import Dialect
from designer.model.wording.key import group_noun
from designer.standards.clearances import ClearanceRow, Interval, Quantity, clearance_rows, intervals_of
from designer.standards.requirements import Requirements
from exporters.sheets.forms.page import HEADING, LABEL, MARKED, NOTE, TITLE, VALUE, Page, today_text
from exporters.sheets.workbook import empty_workbook, for_printing

_SMALL = 7.5  # points
_TO_FILL = replace(VALUE, shade="FFF9DB")
_ROWS_ON_A_PAGE = 50
_TOLERANCE = 1e-6


def clearance_sheet(
    needs: Mapping[str, Requirements],
    names: Mapping[str, str],
    existing: Mapping[str, Junction] | None = None,
    retimed: Collection[str] = (),
) -> bytes:
    """Return the worksheet of these signals, under their `names`.

    A signal's times are those of its requirements' junction. For one that is also under `existing`, those are today's,
    and the others are its new ones if it is `retimed`.
    """
    book, standard = empty_workbook(), next(iter(needs.values())).standard
    are_phases = all(group_noun(each.junction) == "phase" for each in needs.values())
    form = _Worksheet(standard, has_new_times=bool(retimed))
    page = Page(book.create_sheet("Clearances"), form.widths)
    page.line(f"Clearance worksheet by the standard {standard.name}, {today_text()}", TITLE)
    if any(not each.junction.paths for each in needs.values()):
        page.line("Estimated widths and crossings follow from the lanes alone, and may be far off: survey them.")
    form.add_headings(page, "phase" if are_phases else "group")
    page.sheet.print_title_rows, page.sheet.freeze_panes = f"1:{page.row}", f"E{page.row + 1}"
    top = page.row
    for signal, each in needs.items():
        rows = list(clearance_rows(each))
        if top < page.row and page.row - top + len(rows) >= _ROWS_ON_A_PAGE:
            page.sheet.row_breaks.append(Break(id=(top := page.row)))
        page.line(names.get(signal, f"Signal {signal}"), replace(HEADING, align="left"))
        today = (existing or {}).get(signal, each.junction)
        for row in rows:
            form.add_row(page, signal, row, rows, today, each.junction, is_retimed=signal in retimed)
    page.section("How to read it, and how to enter a survey")
    for note in _notes(standard):
        page.line(note, NOTE)
    page.sheet.protection.sheet = True  # without a password; a value typed in any other column would not be read
    page.sheet.protection.formatColumns = page.sheet.protection.formatRows = False
    return for_printing(book, Dialect(is_north_american=are_phases or standard.units == "us"))


class _Worksheet:
    """The columns. A standard that goes by conflict points has no width and no red clearance."""

    def __init__(self, standard: NationalStandard, *, has_new_times: bool) -> None:
        unused = () if standard.red_clearance else ("width", "red clearance")
        units = {"speed": standard.speed_unit, "grade": "%"}
        self.units: dict[Quantity, str] = {
            quantity: units.get(quantity, standard.length_unit)
            for quantity in get_args(Quantity)
            if quantity not in unused
        }
        self.intervals: list[Interval] = [interval for interval in get_args(Interval) if interval not in unused]
        self.sides = ("existing", "required", "new")[: 2 + has_new_times]
        times = [5.9] * len(self.intervals) * len(self.sides)
        self.widths = [5, 5.2, 4.8, 11, *[6, 7, 6.5] * len(self.units), *times, 13]

    def add_headings(self, page: Page, group_word: str) -> None:
        headings = ["signal", "agency id", group_word, "movement"]
        for quantity, unit in self.units.items():
            headings += [f"{quantity} ({unit})", "source", f"surveyed {quantity} ({unit})"]
        headings += [f"{side} {_short(interval)} (s)" for interval in self.intervals for side in self.sides]
        page.next_row()
        for column, heading in enumerate([*headings, "existing is short of"]):
            page.box(column, heading, replace(HEADING, size=_SMALL - 0.5))

    def add_row(
        self,
        page: Page,
        signal: str,
        row: ClearanceRow,
        rows: Sequence[ClearanceRow],
        today: Junction,
        ruled: Junction,
        *,
        is_retimed: bool,
    ) -> None:
        page.next_row()
        small, agency_id = replace(VALUE, size=_SMALL), ruled.controller.id if ruled.controller else None
        of_group = [other for other in rows if other.group == row.group]
        for column, name in enumerate((signal, agency_id)):
            page.box(column, name, small, is_one_line=True)
        page.box(2, row.group, replace(VALUE, is_bold=row is of_group[0]))
        page.box(3, row.movement, replace(LABEL, size=_SMALL))
        column = 4
        for quantity in self.units:
            value, source = row.figures.get(quantity, (None, None))
            page.box(column, None if value is None else round(value, 1), digits=int(quantity != "speed"))
            page.box(column + 1, "unknown" if source and value is None else source, small)
            entered = round(value, 3) if value is not None and source == "surveyed" else None
            can_be_given = row is of_group[0] if quantity == "crossing" else bool(source and row.movement)
            cell = page.box(column + 2, entered, _TO_FILL if can_be_given else VALUE)
            cell.protection, column = Protection(locked=not can_be_given), column + 3
        old = intervals_of(today, row.group) if row.group in today.groups else {}
        new, short = intervals_of(ruled, row.group) if is_retimed else {}, []
        for interval in self.intervals:
            required = row.required.get(interval)
            is_shown = required is not None or (interval == "pedestrian clearance" and "walk" in row.required)
            is_short = required is not None and old.get(interval, required) < required - _TOLERANCE
            decides = required == max(other.required.get(interval, 0) for other in of_group)
            page.box(column, old.get(interval) if is_shown else None, MARKED if is_short else VALUE, digits=1)
            page.box(column + 1, required, replace(VALUE, is_bold=decides), digits=1)
            if "new" in self.sides:
                page.box(column + 2, new.get(interval) if is_shown else None, digits=1)
            short += [_short(interval)] * is_short
            column += len(self.sides)
        page.box(column, ", ".join(short) or None, replace(LABEL, size=_SMALL))


def _short(interval: Interval) -> str:
    return {"red clearance": "red", "pedestrian clearance": "ped. clear."}.get(interval, interval)


def _notes(standard: NationalStandard) -> Iterator[str]:
    speed, length, walking = standard.speed_unit, standard.length_unit, standard.walking
    yield (
        "A phase needs the longest time of its movements, which is in bold. An existing time that falls short is boxed "
        "and shaded. No time is ever shortened, and phases that must end together get the same, so a new time may be "
        "longer than required."
    )
    yield (
        "A crossing that states no pedestrian clearance shows the time until the first conflicting green. "
        "Its intergreens keep that time, even where the new clearance is shorter."
    )
    yield (
        "Sources. File: the Synchro or network file. Map: the SUMO net. Surveyed: entered here. Estimated: from the "
        "lanes and medians, with schematic corners. Assumed: a usual value, as nothing gives one."
    )
    yield (
        "To enter a survey, fill in the tinted columns, save this file, and give it to check or retime with --survey. "
        "The speed is the posted limit. The grade is negative downhill. Both hold for the whole approach. The width is "
        "the movement's path from its stop line to the far side. A crossing gives its phase a walk, if it has none."
    )
    if braking := standard.yellow.braking:
        yield (
            f"Yellow = {braking.reaction:g} + v / (2 x {braking.deceleration:g} + {2 * standard.gravity:g} x grade / "
            f"100), at least {standard.yellow.least:g} s{f' and at most {braking.most:g} s' if braking.most else ''}. "
            f"v is in {length}/s, at the limit {braking.above_limit:+g} {speed}; for a turn in a phase in which nobody "
            f"gives way to oncoming traffic, at the limit {braking.above_limit_turning:+g} {speed}."
        )
    if red := standard.red_clearance:
        yield (
            f"Red = (width + {red.vehicle_length:g} {length}) / v - {red.start_up:g} s, at least {red.least:g} s. v is "
            f"the limit {red.above_limit:+g} {speed}; for a turn, {red.turning_speed:g} {speed} or a lower limit."
        )
    else:
        yield "Intergreens go by conflict points. The timing sheet and the report have their calculations."
    slow = f", and with the clearance takes somebody at {walking.slow_speed or 0:g} {length}/s across from the button"
    yield (
        f"Pedestrian clearance = crossing / {walking.speed:g} {length}/s, less the yellow and red that its phase has "
        f"once those are long enough. The walk is at least {walking.least_walk:g} s{slow * bool(walking.slow_speed)}. "
        "Both are rounded up to whole seconds, as controllers count them."
    )
    if standard.from_memory:
        yield f"Not checked against the standard's text: {'; '.join(standard.from_memory)}."
