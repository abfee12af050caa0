"""What the user's match table says of headings that are not understood, so that the vendor's file stays as it is."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from designer.model.errors import InputError
from exporters.common.tables import Sheet, column_letters
from exporters.counts.match_table import OPEN, GivenRow, csv_text
from exporters.counts.study import Study, Subject

OF_COUNTS = "an approach, a turn or both, such as 'From North', 'Left' or 'NB Left', or a class such as 'Trucks'"
OF_COLUMNS = "what the column holds: Time, Date, Intersection, Approach, Direction, Movement, Class, Lane or Volume"

_MOST_ASKED = 16
_CELL = re.compile(r"cell (?:(.+)!)?([a-z]{1,3})([1-9]\d{0,6})")


def cell_named(sheet: Sheet, row: int, column: int) -> str:
    """A cell as the match table names it, for a heading whose text does not tell it from others."""
    return f"cell {sheet.name}{'!' * bool(sheet.name)}{column_letters(column)}{row + 1}"


def heading_named(sheet: Sheet, row: int, column: int) -> str:
    """A heading as the match table names it: by its text, unless that is a number, which a count may be too."""
    text = sheet.text(row, column)
    return text if any(map(str.isalpha, text)) else cell_named(sheet, row, column)


def how_to_explain(file: Path, headings: Iterable[str], choices: str = OF_COUNTS) -> str:
    """The sentences that end an error, with the rows to put in the match table."""
    rows = [(file.name, " ".join(heading.split()), OPEN) for heading in dict.fromkeys(headings)][:_MOST_ASKED]
    table = "".join(f"\n  {line}" for line in csv_text([("counts", "heading", "means"), *rows]).splitlines())
    return (
        f"Save these lines as a CSV file, and pass it with --match:{table}\nIn place of each {OPEN}, write {choices}. "
        "'Unassigned' leaves traffic out, and 'Note' is for columns that are not traffic"
    )


def not_understood(study: Study, subjects: Sequence[Subject], hint: str = "") -> InputError:
    """The error for series with traffic whose headings do not say what they are of. It names the first."""
    counts = [(file, count) for file, _, own, count in study.each_count() if own == subjects[0]]
    file, total = counts[0][0], sum(count for _, count in counts)
    how = how_to_explain(file, (heading for own in subjects for heading in own.unknown), f"{OF_COUNTS}, or 'Volume'")
    return study.error(
        subjects[0], f"{subjects[0].label!r} has {total:,.0f} counted, but is not understood{hint}. {how}"
    )


def with_meanings(sheets: Sequence[Sheet], path: Path, given: Sequence[GivenRow], notes: list[str]) -> list[Sheet]:
    """Return the sheets with each explained heading, label, title or sheet's name replaced by what it means."""
    meanings = [own for own in given if own.row.heading and own.is_for_file(path)]
    if not meanings:
        return list(sheets)
    explained, used = [], set[int]()
    for sheet in sheets:
        rows, name = [list(row) for row in sheet.rows], sheet.name
        for meaning in meanings:
            heading = _folded(meaning.row.heading)
            if _folded(sheet.name) == heading:
                name = meaning.row.means
                used.add(meaning.number)
            for row, column in _cells_of(heading, sheet):
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = meaning.row.means
                used.add(meaning.number)
        explained.append(replace(sheet, rows=rows, name=name))
    for meaning in meanings:
        if meaning.number in used:
            notes.append(f"{path}: {meaning.row.heading!r} is read as {meaning.row.means!r}, by the match table")
        elif meaning.row.counts:
            raise meaning.error(f"{path.name} has no heading {meaning.row.heading!r}; correct or remove this row")
    return explained


def _cells_of(heading: str, sheet: Sheet) -> Iterator[tuple[int, int]]:
    """The cells that a heading names: all with its text, one by its address, or those of a column with one value."""
    if address := _CELL.fullmatch(heading):
        column = sum((ord(letter) - ord("a") + 1) * 26**power for power, letter in enumerate(address[2][::-1])) - 1
        if address[1] in (None, _folded(sheet.name)) and int(address[3]) <= len(sheet.rows):
            yield int(address[3]) - 1, column
        return
    above, _, value = (part.strip() for part in heading.rpartition("="))
    columns = set[int]()
    for row in range(len(sheet.rows)):
        for column, text in enumerate(map(_folded, sheet.texts(row))):
            if above and text == above:
                columns.add(column)
            elif text == heading or (text == value and column in columns):
                yield row, column


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())
