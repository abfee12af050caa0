"""The blocks of a sheet: each is a header with its titles and the rows below it."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from exporters.common.tables import Sheet
from exporters.counts.classes import class_in
from exporters.counts.reading.half_days import half_in
from exporters.counts.reading.header import Header, header_at, side_by_side
from exporters.counts.reading.titles import Titles
from exporters.counts.times import HOUR, Interval, interval_in
from exporters.counts.words import words_of

_MOST_IN_TITLE = 4  # cells, unless they are keys with their values


@dataclass
class Block:
    """One that `is_continued` has no header of its own: a title has parted it from the rows above."""

    file: Path
    sheet: Sheet
    header: Header
    titles: Titles
    rows: list[int]
    is_continued: bool = False

    @cached_property
    def _clocks(self) -> tuple[int | None, int | None]:
        """The columns of the intervals' starts and ends. A date may have the time in it, as open data writes it."""
        roles = self.header.roles
        stamps = [k for k in roles.get("date", ()) if any(own.start for own in self._intervals_in(k, ":"))]
        starts = [*roles.get("time", ()), *stamps]
        if len(starts) > 1:
            starts.sort(key=lambda k: (-len(self._intervals_in(k, ":")), -len(self._intervals_in(k))))
        end = max(roles.get("end", ()), key=lambda k: len(self._intervals_in(k)), default=None)
        has_starts = starts and (end is None or self._intervals_in(starts[0]) or not self._intervals_in(end))
        return starts[0] if has_starts else None, end

    def _intervals_in(self, column: int, mark: str = "") -> set[Interval]:
        texts = {self.sheet.text(row, column) for row in self.rows}
        return {found for text in texts if mark in text and (found := interval_in(text))}

    @property
    def is_by_end(self) -> bool:
        """Whether it gives only the end of each interval."""
        return self._clocks[0] is None and self._clocks[1] is not None

    @property
    def time_column(self) -> int | None:
        return self._clocks[self.is_by_end]

    @property
    def end_column(self) -> int | None:
        return None if self.is_by_end else self._clocks[1]

    @cached_property
    def intervals(self) -> set[Interval]:
        """The times that it names, down its rows or across its columns."""
        across = {column.interval for column in self.header.values if column.interval}
        return across if self.time_column is None else across | self._intervals_in(self.time_column)

    @property
    def hours(self) -> set[int]:
        """Those in which its intervals start, on a twelve-hour clock."""
        return {(own.start or 0) // HOUR % 12 for own in self.intervals}

    @property
    def may_be_summary(self) -> bool:
        """Whether it has no times, or only hours under a title such as "Peak hour"."""
        starts = sorted({own.start or 0 for own in self.intervals if (own.length or 0) < HOUR})
        if any(b - a < HOUR for a, b in itertools.pairwise(starts)):
            return False
        if not self.intervals and (self.is_continued or self.time_column is None):
            return True
        captions = [self.sheet.name, *(self.sheet.text(row, self.time_column or 0) for row in self.rows[:1])]
        return self.titles.is_of_peak or bool(re.search(r"(?i)peak|summary|total", " ".join(captions)))


def headers_in(sheet: Sheet) -> list[Header]:
    """The headers of a sheet's tables of turning counts."""
    filled, headers = _filled(sheet), list[Header]()
    for place, row in enumerate(filled):
        floor = headers[-1].last if headers else -1
        new = header_at(sheet, filled, place, floor) if row > floor else None
        if new and not (headers and _is_repeated_above_totals(sheet, new, headers[-1])):
            headers.append(new)
    return headers


def _is_repeated_above_totals(sheet: Sheet, header: Header, earlier: Header) -> bool:
    """Whether a header only repeats the turns of a table of intervals, above rows without times."""
    is_same = [sheet.text(header.last, own.place) for own in header.values] == [
        sheet.text(earlier.last, own.place) for own in earlier.values
    ]
    return is_same and header.first == header.last and not header.roles and "time" in earlier.roles


def _filled(sheet: Sheet) -> list[int]:
    return [row for row in range(len(sheet.rows)) if any(sheet.texts(row))]


def blocks_in(file: Path, sheet: Sheet, headers: list[Header], titles: Titles) -> list[Block]:
    """A title among the rows starts another block under the same header."""
    blocks = _stacked_blocks(file, sheet, headers, titles)
    return [replace(block, header=header) for block in blocks for header in side_by_side(block.header)]


def _stacked_blocks(file: Path, sheet: Sheet, headers: list[Header], titles: Titles) -> Iterator[Block]:
    starts, header, rows = {own.first: own for own in headers}, None, list[int]()
    of_sheet, is_due = titles, False  # a header or a junction's name is due to have a table, even an empty one
    for row in _filled(sheet):
        cells = sheet.texts(row)
        if header and row <= header.last:
            continue
        is_title = row not in starts and (header is None or _is_title(cells, header))
        changed = titles.after(cells) if is_title else titles
        is_renamed = bool(titles.name) and changed.name != titles.name
        if row in starts and not is_due and not any(cell.isdecimal() for own in rows for cell in sheet.texts(own)):
            rows = []  # such as the streets' names, between a title and its header
        if header and ((rows and (row in starts or is_title)) or (is_due and is_renamed)):
            yield (block := Block(file, sheet, header, titles, rows, not is_due))
            titles = _after_block(block, of_sheet)
            changed, rows, is_due = titles.after(cells) if is_title else titles, [], False
        header, titles, is_due = starts.get(row, header), changed, is_due or is_renamed or row in starts
        if row in starts:
            for text in starts[row].corner:
                titles = titles.after([text]) if class_in(text) or half_in(text) else titles
        elif header and not is_title:
            rows.append(row)
    if header and (rows or is_due):
        yield Block(file, sheet, header, titles, rows, not is_due)


def _after_block(block: Block, of_sheet: Titles) -> Titles:
    """The titles that still hold. The class of a summary of the peak says nothing of the tables below it."""
    titles = replace(
        block.titles.for_next_table(), holds_no_traffic=of_sheet.holds_no_traffic, approach=of_sheet.approach
    )
    is_of_peak = block.titles.is_class_of_peak and not block.intervals
    return replace(titles, class_name=of_sheet.class_name) if is_of_peak else titles


def _is_title(cells: list[str], header: Header) -> bool:
    clocks = (k for role in ("time", "end", "date") for k in header.roles.get(role, ()) if k < len(cells))
    if any(interval_in(cells[k]) for k in clocks):
        return False
    size = len(cells) - cells.count("")
    if size > _MOST_IN_TITLE and (sum(map(str.isdecimal, cells)) > 2 or not any(own.endswith(":") for own in cells)):
        return False
    if header.labels and size > 1 and all(cells[k : k + 1] not in ([], [""]) for _, k in header.labels):
        return not any(map(str.isdecimal, cells)) and Titles().after(cells) != Titles()
    is_lone = size == 1 and any(map(words_of, cells))
    return Titles().after(cells) != Titles() or is_lone or (size == 1 and not any(map(str.isdigit, cells)))
