"""The turning counts in a file's sheets, for `import` and `scenario` alike. Summaries and diagrams are passed over."""

import itertools
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from designer.model.errors import InputError
from designer.model.wording.names import listed
from exporters.common.tables import Sheet
from exporters.counts.classes import class_in, class_named, may_be_class
from exporters.counts.reading.blocks import Block, blocks_in, headers_in
from exporters.counts.reading.half_days import half_in
from exporters.counts.reading.header import Header
from exporters.counts.reading.meanings import OF_COLUMNS, OF_COUNTS, heading_named, how_to_explain
from exporters.counts.reading.roles import named_role
from exporters.counts.reading.table import CountTable, studies_of
from exporters.counts.reading.titles import Titles
from exporters.counts.study import Study
from exporters.counts.times import date_in, interval_in
from exporters.counts.words import is_no_traffic, parts_of, words_of

_COVER = 50  # rows of a cover sheet that are read
_NO_JUNCTION = {"sheet", "tabelle", "data", "counts", "count", "am", "pm", "midday", "peak", "summary", "day", "page"}


def studies_in(
    sheets: list[Sheet], path: Path, notes: list[str], *, may_be_named: bool = False
) -> dict[int, list[Study]]:
    """By the place of each sheet that has such counts. A sheet's name may give its junction, date or class.

    If they `may_be_named` as in a network, a plain table in which no movement is understood is left to its reader.
    Raises InputError if the file has tables of turning counts, and all are empty.
    """
    headers = [[] if sheet.name.lower() == "note" else headers_in(sheet) for sheet in sheets]
    blocks, said = _blocks(sheets, headers, path), list[str]()
    main = defaultdict[str, set[int]](set)  # for each junction, the hours in which it has a table of intervals
    for block in (own for of_sheet in blocks.values() for own in of_sheet if not own.may_be_summary):
        main[block.titles.junction] |= block.hours
    found, passed = dict[int, list[Study]](), list[str]()
    for place, of_sheet in blocks.items():
        if any(block.titles.holds_no_traffic for block in of_sheet):
            said.append(f"{sheets[place].source}: a table whose title says that it holds no traffic was not read")
        tables = defaultdict[bool, list[Block]](list)
        for block in (own for own in of_sheet if not own.titles.holds_no_traffic):
            tables[_is_odd_summary(block, main)].append(block)
        found[place] = studies_of(tables[False], said)
        passed += (f"{own.sheet.name} row {own.rows[0] + 1}".strip() for own in tables[True])
    studies = [study for own in found.values() for study in own]
    if not any(study.has_counts for study in studies) and any(_has_turn_columns(own) for own in headers):
        raise InputError(f"{path}: its tables have headings, but no counts below them; the file may be cut off")
    if not any(study.has_movements for study in studies) and not _is_a_vendors(headers, studies, may_be_named):
        return {}
    for place in found:
        _require_no_traffic(sheets[place], path, headers[place][0].first)
    notes += said
    notes += [f"{path}: the summaries at {listed(passed)} were skipped"] * bool(passed)
    return found


def counts_in(sheets: list[Sheet], path: Path, notes: list[str]) -> list[Study]:
    """The studies of a file that has to hold turning counts. Raises InputError if it has none."""
    found = studies_in(sheets, path, notes)
    notes += [note for place, sheet in enumerate(sheets) if place not in found for note in passed_over(sheet, path)]
    if not found:
        raise InputError(
            f"{path}: no turning counts were found. They need an approach and a turn, such as NBL or 'From North' "
            "above 'Left', in their headings; or those in each row, beside one column of counts such as 'Volume'. "
            "Counts of whole roads or of detectors have no turns. A table with the columns heading and means, passed "
            "with --match, says what other headings stand for"
        )
    return [study for own in found.values() for study in own]


def _is_a_vendors(headers: list[list[Header]], studies: list[Study], may_be_named: bool) -> bool:
    """Whether tables in which no movement is understood are still meant as turning counts, for the user to explain."""
    every = [header for own in headers for header in own]
    is_by_class = len(every) > 1 and all(own.parts.kind or own.parts.is_total for one in every for own in one.values)
    has_layout = is_by_class or any(own.has_approaches or (own.has_turns and not may_be_named) for own in every)
    return has_layout and any(study.unknown for study in studies)


def _has_turn_columns(headers: list[Header]) -> bool:
    return any(column.parts.turn for header in headers for column in header.values)


def _blocks(sheets: list[Sheet], headers: list[list[Header]], path: Path) -> dict[int, list[Block]]:
    """The blocks of each sheet that has any. What a cover says holds for the sheets after it."""
    found, shared = dict[int, list[Block]](), Titles(half=half_in(path.stem))
    is_by_class = any(class_named(class_in(sheet.name)).motorised for sheet in sheets)
    for place, (sheet, own) in enumerate(zip(sheets, headers, strict=True)):
        may_be_junction = len(sheets) > 1 and any(header.has_turns for header in own)
        blocks = blocks_in(path, sheet, own, _named(shared, sheet.name, may_be_junction, is_by_class)) if own else []
        if not found and (not blocks or (words_of(sheet.name) == ["summary"] and blocks[0].may_be_summary)):
            for row in range(min(len(sheet.rows), _COVER, *(header.first for header in own))):
                titles = shared.after(sheet.texts(row)).for_next_table()
                shared = replace(titles, class_name="", approach="", half=shared.half)
        found |= {place: blocks} if blocks else {}
    return found


def _named(titles: Titles, name: str, may_be_junction: bool, is_by_class: bool) -> Titles:
    """With what a sheet's name says. Beside sheets of classes, an unknown name is another class, and no junction."""
    named = titles.after([name]) if name else titles
    if is_by_class and may_be_class(name):
        return replace(named, caption=titles.caption)
    is_name = (parts_of(name).rest or name.isdigit()) and not date_in(name) and _NO_JUNCTION.isdisjoint(words_of(name))
    is_junction = may_be_junction and is_name and named.class_name == titles.class_name
    return replace(named, caption=name) if is_junction else named


def _is_odd_summary(block: Block, main: Mapping[str, set[int]]) -> bool:
    """Whether a block only sums up hours that have a table of intervals, and in a way that cannot be checked.

    A summary that can be read stays, so that its numbers are held against the counts.
    """
    is_of_any = not block.titles.junction or (len(main) == 1 and "summary" in words_of(block.sheet.name))
    hours = [own for name, own in main.items() if is_of_any or name == block.titles.junction]
    if not block.rows or not block.may_be_summary or not any(block.hours <= own for own in hours):
        return False
    if block.is_continued and not block.intervals:
        return not any("total" in cell.lower() for cell in block.sheet.texts(block.rows[0]))
    try:
        studies = CountTable(block, []).studies()
    except InputError:
        return True
    return any(study.unknown or study.fault for study in studies)


def passed_over(sheet: Sheet, path: Path) -> list[str]:
    """A note on a sheet without a known table, if it has numbers. Raises InputError if they are counts by the clock."""
    _require_no_traffic(sheet, path, len(sheet.rows))
    has_numbers = sum(cell.isdecimal() for row in sheet.rows for cell in row) > 2
    return [f"{sheet.source}: it has no table of counts, and was not read"] if has_numbers else []


def _require_no_traffic(sheet: Sheet, path: Path, end: int) -> None:
    """Raises InputError if the rows before `end` have counts by the clock."""
    rows = [row for row in range(end) if any(sheet.texts(row))]
    timed = next((row for row in rows if _is_timed_count(sheet.texts(row))), None)
    across = (
        row
        for row, below in itertools.pairwise(rows)
        if sum(map(_is_clock, sheet.texts(row))) > 2 and sum(map(str.isdecimal, sheet.texts(below))) > 2
    )
    above = next(across, None) if timed is None else max((row for row in rows if row < timed), default=timed)
    if above is None or is_no_traffic(sheet.name):
        return
    headings = [(k, text) for k, text in enumerate(sheet.texts(above)) if text][1:]
    unknown = [k for k, text in headings if not is_no_traffic(text) and not parts_of(text).is_total]
    if unknown or not headings:
        asked = [heading_named(sheet, above, k) for k in unknown if not named_role(sheet.text(above, k))]
        how = how_to_explain(path, asked or [sheet.name or "cell A1"], f"{OF_COUNTS}, or {OF_COLUMNS}")
        other = f"; the heading {sheet.name!r} stands for the whole sheet" * bool(sheet.name)
        why = "there are counts below, but their headings give no approach and turn"
        raise sheet.error(above, min(unknown, default=0), f"{why}. {how}{other}")


def _is_clock(text: str) -> bool:
    return ":" in text and interval_in(text) is not None


def _is_timed_count(cells: list[str]) -> bool:
    """Whether a row starts with a time, or with a date and a time, and goes on with whole numbers."""
    texts = [cell for cell in cells if cell and date_in(cell) != cell]
    return bool(texts) and _is_clock(texts[0]) and any(text.isdecimal() and int(text[:9]) for text in texts[1:])
