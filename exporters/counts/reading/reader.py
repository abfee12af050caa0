"""The tables of turning counts in a file, whichever way their rows and columns run."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from designer.model.errors import InputError
from exporters.common.tables import Sheet
from exporters.counts.classes import class_in, class_named, may_be_class
from exporters.counts.reading.half_days import Reading, half_in, settle
from exporters.counts.reading.header import Header, header_at
from exporters.counts.reading.table import CountTable
from exporters.counts.reading.titles import Titles
from exporters.counts.study import Study
from exporters.counts.times import date_in, interval_in
from exporters.counts.words import is_no_traffic, parts_of, words_of

_COVER = 50  # rows of a cover sheet that are read
_HOW_TO_HEAD = "give each an approach and a turn, such as NBL, or 'From North' above 'Left'"


def studies_in(sheets: list[Sheet], path: Path, notes: list[str]) -> dict[int, list[Study]]:
    """By the place of each sheet that has such counts. A sheet's name may give its junction, date or class.

    Raises InputError if the file has tables of turning counts, and all are empty.
    """
    found, said = dict[int, list[Study]](), defaultdict[int, list[str]](list)
    shared, headers = Titles(half=half_in(path.stem)), dict[int, list[Header]]()
    is_by_class = any(class_named(class_in(sheet.name)).motorised for sheet in sheets)
    for place, sheet in enumerate(sheets):
        filled = [row for row in range(len(sheet.rows)) if any(sheet.texts(row))]
        headers[place] = _headers(sheet, filled)
        may_be_junction = len(sheets) > 1 and any(map(_has_turns, headers[place]))
        parts = list(_tables(sheet, filled, headers[place], _named(shared, sheet.name, may_be_junction, is_by_class)))
        if not parts and not found:
            for row in range(min(len(sheet.rows), _COVER)):
                shared = replace(shared.after(sheet.texts(row)).for_next_table(), class_name="", half=shared.half)
        elif parts:
            found[place] = _studies(sheet, parts, path, said[place])
    studies = [study for own in found.values() for study in own]
    if not any(study.has_movements for study in studies if study.has_counts):
        columns = [column for own in headers.values() for header in own for column in header.values]
        if any(column.parts.turn for column in columns) and not any(study.has_counts for study in studies):
            raise InputError(f"{path}: its tables have headings, but no counts below them; the file may be cut off")
        return {}
    for place in found:
        _require_no_traffic(sheets[place], headers[place][0].first)
        notes += said[place]
    return found


def _named(titles: Titles, name: str, may_be_junction: bool, is_by_class: bool) -> Titles:
    """With what a sheet's name says. Beside sheets of classes, an unknown name is another class, and no junction."""
    named = titles.after([name]) if name else titles
    if is_by_class and may_be_class(name):
        return replace(named, caption=titles.caption)
    usual = {"sheet", "tabelle", "data", "counts", "count", "am", "pm", "midday", "peak", "summary", "day", "page"}
    is_junction = (parts_of(name).rest or name.isdigit()) and not date_in(name) and usual.isdisjoint(words_of(name))
    return (
        replace(named, caption=name)
        if may_be_junction and is_junction and named.class_name == titles.class_name
        else named
    )


def _studies(sheet: Sheet, parts: list[tuple[Header, Titles, list[int]]], path: Path, notes: list[str]) -> list[Study]:
    if any(titles.holds_no_traffic for _, titles, _ in parts):
        notes.append(f"{sheet.source}: a table whose title says that it holds no traffic was not read")
    tables = [CountTable(sheet, *part, path, notes) for part in parts if not part[1].holds_no_traffic]
    days: dict[tuple[str, str], dict[object, list[Reading]]] = defaultdict(lambda: defaultdict(list))
    for table in tables:
        for day, series, reading in table.readings():
            days[day][series].append(reading)
    notes += (f"{sheet.source}: {note}" for sequences in days.values() if (note := settle(sequences.values())))
    return [study for table in tables for study in table.studies()]


def _has_turns(header: Header) -> bool:
    return any(column.parts.turn for column in header.values) or not {"turn", "to"}.isdisjoint(header.roles)


def _headers(sheet: Sheet, filled: list[int]) -> list[Header]:
    headers: list[Header] = []
    for place, row in enumerate(filled):
        floor = headers[-1].last if headers else -1
        if row > floor and (new := header_at(sheet, filled, place, floor)):
            headers.append(new)
    return headers


def _tables(
    sheet: Sheet, filled: list[int], headers: list[Header], titles: Titles
) -> Iterator[tuple[Header, Titles, list[int]]]:
    """Each header with its titles and rows. A title among the rows starts another table under the same header."""
    starts, header, rows = {own.first: own for own in headers}, None, list[int]()
    of_sheet, is_due = titles, False  # a header or a junction's name is due to have a table, even an empty one
    for row in filled:
        cells = sheet.texts(row)
        if header and row <= header.last:
            continue
        is_title = row not in starts and (header is None or _is_title(cells, header))
        changed = titles.after(cells) if is_title else titles
        is_renamed = bool(titles.name) and changed.name != titles.name
        if header and ((rows and (row in starts or is_title)) or (is_due and is_renamed)):
            yield header, titles, rows
            titles = replace(titles.for_next_table(), holds_no_traffic=of_sheet.holds_no_traffic)
            changed, rows, is_due = titles.after(cells) if is_title else titles, [], False
        header, titles, is_due = starts.get(row, header), changed, is_due or is_renamed or row in starts
        if row in starts:
            for text in starts[row].corner:
                titles = titles.after([text]) if class_in(text) or half_in(text) else titles
        elif header and not is_title:
            rows.append(row)
    if header and (rows or is_due):
        yield header, titles, rows


def _is_title(cells: list[str], header: Header) -> bool:
    size = len(cells) - cells.count("")
    is_timed = any(k < len(cells) and interval_in(cells[k]) for k in header.roles.get("time", ()))
    if is_timed or size > 4:
        return False
    return Titles().after(cells) != Titles() or (size == 1 and not any(map(str.isdigit, cells)))


def passed_over(sheet: Sheet) -> list[str]:
    """A note on a sheet without a known table, if it has numbers. Raises InputError if they are counts by the clock."""
    _require_no_traffic(sheet, len(sheet.rows))
    has_numbers = sum(cell.isdecimal() for row in sheet.rows for cell in row) > 2
    return [f"{sheet.source}: it has no table of counts, and was not read"] if has_numbers else []


def _require_no_traffic(sheet: Sheet, end: int) -> None:
    """Raises InputError if the rows before `end` have counts by the clock."""
    rows = [row for row in range(end) if any(sheet.texts(row))]
    timed = [row for row in rows if _is_timed_count(sheet.texts(row))]
    across = [
        row
        for row, below in itertools.pairwise(rows)
        if sum(map(_is_clock, sheet.texts(row))) > 2 and sum(map(str.isdecimal, sheet.texts(below))) > 2
    ]
    if not timed and not across:
        return
    above = max((row for row in rows if row < timed[0]), default=timed[0]) if timed else across[0]
    headings = [(k, text) for k, text in enumerate(sheet.texts(above)) if text][1:]
    unknown = [k for k, text in headings if not is_no_traffic(text) and not parts_of(text).is_total]
    if (unknown or not headings) and not is_no_traffic(sheet.name):
        raise sheet.error(
            above,
            min(unknown, default=0),
            f"there are counts below, but their headings are not understood; {_HOW_TO_HEAD}, or remove the table if "
            "it holds no traffic",
        )


def _is_clock(text: str) -> bool:
    return ":" in text and interval_in(text) is not None


def _is_timed_count(cells: list[str]) -> bool:
    """Whether a row starts with a time, or with a date and a time, and goes on with whole numbers."""
    texts = [cell for cell in cells if cell and date_in(cell) != cell]
    return bool(texts) and _is_clock(texts[0]) and any(text.isdecimal() and int(text[:9]) for text in texts[1:])
