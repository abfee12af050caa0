"""Spreadsheets, CSV, xlsx or xls, as rows of text that know where they stand."""

import csv
import datetime
import io
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from designer.files.text import LARGEST_FILE, read_verbatim
from designer.model.errors import InputError

_MOST_CELLS = 5_000_000
_XLS = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_LAST_EPOCH = 1904  # a time without a date is stored as one on a workbook's first day
_TIMES = (datetime.time, datetime.datetime)
_DELIMITERS = ",;\t|"
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_BOTH_MARKS = re.compile(r"[+-]?\d{1,3}([.,])\d{3}(\1\d{3})*(?!\1)[.,]\d+")


@dataclass(frozen=True)
class Sheet:
    """`rows` holds the cells as they stand. The rest is what it takes to write a CSV file back in its own way."""

    source: str
    rows: list[list[str]]
    delimiter: str = ","
    decimal: str = "."
    line_end: str = "\n"
    name: str = ""  # of a workbook's sheet
    _texts: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def texts(self, row: int) -> list[str]:
        """The text of each cell of a row."""
        if row not in self._texts:
            self._texts[row] = [cell if cell.isdecimal() else _plain(cell) for cell in self.rows[row]]
        return self._texts[row]

    def text(self, row: int, column: int) -> str:
        """A cell's text without the spaces round it; empty beyond the row's end."""
        cells = self.texts(row)
        return cells[column] if column < len(cells) else ""

    def error(self, row: int, column: int | None, message: str) -> InputError:
        """An error that names the cell as a spreadsheet does."""
        return InputError(f"{self.place(row, column)}: {message}")

    def place(self, row: int, column: int | None) -> str:
        """The file, the sheet and the cell, for a message."""
        return f"{self.source}: row {row + 1}" + ("" if column is None else f", column {column_letters(column)}")

    def number(self, row: int, column: int) -> float | None:
        """None for an empty cell. A mark before three last digits may group thousands, so it has to be clear."""
        text = self.text(row, column)
        if not text:
            return None
        digits = re.sub("[ '\u00a0\u202f\u2019]", "", text).replace("\u2212", "-")
        if found := _BOTH_MARKS.fullmatch(digits):
            digits = digits.replace(found[1], "")
        elif (found := _GROUPED.fullmatch(digits)) and (found[1] == "," or self.delimiter == ";"):
            plain, decimal = digits.replace(found[1], ""), digits.rstrip("0").rstrip(".,")
            raise self.error(
                row, column, f"{text!r} could be {plain} or {decimal}; write it without a thousands separator"
            )
        try:
            value = float(digits.replace(",", "."))
        except ValueError:
            value = math.nan
        if not abs(value) < 1e9 or "_" in digits:
            raise self.error(row, column, f"expected a number, but found {text[:40]!r}")
        return value


@lru_cache(maxsize=8192)
def _plain(cell: str) -> str:
    """Exports write ="0015" so that a spreadsheet keeps the zeros."""
    text = unicodedata.normalize("NFC", cell.replace("\u00a0", " ").strip())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


@lru_cache(maxsize=4096)
def plain_id(text: str) -> str:
    """Return an id as it was before a spreadsheet wrote 12 as 12.0 or 1.2E+01."""
    plain = unicodedata.normalize("NFKC", text)
    is_number = re.fullmatch(r"-?\d{1,12}([.,]0{1,2}|(\.\d+)?[eE]\+?0?\d)", plain)
    return f"{float(plain.replace(',', '.')):.12g}" if is_number else plain if plain.isdecimal() else text


def column_letters(column: int) -> str:
    """A column as a spreadsheet names it."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def read_sheets(path: Path) -> list[Sheet]:
    """A workbook's sheets, or a text table as one."""
    if not is_workbook(path):
        return [_text_table(path)]
    try:
        return _xlsx(path) if zipfile.is_zipfile(path) else _xls(path)
    except InputError:
        raise
    except Exception as error:  # both libraries let the errors of what they parse with through, of many kinds
        raise InputError(f"{path}: this is not a workbook that can be read: {error!r:.100}") from error


def is_workbook(path: Path) -> bool:
    """By its content."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_XLS)) == _XLS or zipfile.is_zipfile(file)
    return False


def _text_table(path: Path) -> Sheet:
    text = read_verbatim(path)
    stated, lines = re.match(r'"?sep=(.)', text), re.sub(r'"[^"]*"', "", text[:200_000]).splitlines()
    # Titles and decimal commas have commas too, so a rarer mark wins if a good part of the lines have it.
    counts = {mark: sum(mark in line for line in lines) * (1 if mark == "," else 1.5) for mark in _DELIMITERS}
    delimiter = stated[1] if stated and stated[1] in _DELIMITERS else max(counts, key=counts.__getitem__)
    if text.count(delimiter) > _MOST_CELLS:
        raise InputError(f"{path}: the table has more than {_MOST_CELLS:,} cells")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    try:
        rows = list(reader)
    except csv.Error as error:
        raise InputError(f"{path}: row {reader.line_num}: this is not a CSV table: {error}") from error
    decimal = "," if delimiter != "," and re.search(r"\d,\d", text) else "."
    return Sheet(str(path), rows, delimiter, decimal, "\r\n" if "\r\n" in text else "\n")


def _xlsx(path: Path) -> list[Sheet]:
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_FILE:
            raise InputError(f"{path}: unzipped, the workbook is larger than {LARGEST_FILE // 1_000_000} MB")
        has_formulas = any(_FORMULA.search(archive.read(name)) for name in archive.namelist() if "sheet" in name)
    stored = list(_xlsx_cells(path, as_typed=False))
    sheets = [_sheet(path, name, rows) for name, rows in stored]
    typed = _xlsx_cells(path, as_typed=True) if has_formulas else ()
    for sheet, (_, values), (_, entries) in zip(sheets, stored, typed, strict=False):
        for row, cells in enumerate(values):
            for column in (k for k, value in enumerate(cells) if value is None and entries[row][k]):
                raise sheet.error(row, column, "this formula has no value; open and save the workbook")
    return sheets


def _xlsx_cells(path: Path, *, as_typed: bool) -> Iterator[tuple[str, list[Sequence[object]]]]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        book, cells = load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=not as_typed), 0
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            rows: list[Sequence[object]] = []
            for row in sheet.rows:
                _check_cells(path, cells := cells + len(row) + 1)
                rows.append(
                    [_as_shown(c.value, c.number_format) if isinstance(c.value, _TIMES) else c.value for c in row]
                )
            yield sheet.title, rows


def _xls(path: Path) -> list[Sheet]:
    import xlrd

    if path.stat().st_size > LARGEST_FILE:
        raise InputError(f"{path}: the file is larger than {LARGEST_FILE // 1_000_000} MB")
    content, log = path.read_bytes(), io.StringIO()
    book = xlrd.open_workbook(file_contents=content, logfile=log, ragged_rows=True, formatting_info=True)
    _check_cells(path, sum(sheet.row_len(row) + 1 for sheet in book.sheets() for row in range(sheet.nrows)))

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            style = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            return _as_shown(xlrd.xldate_as_datetime(cell.value, book.datemode), style or "")
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    return [_sheet(path, own.name, [list(map(value, row)) for row in own.get_rows()]) for own in book.sheets()]


def _check_cells(path: Path, count: int) -> None:
    if count > _MOST_CELLS:
        raise InputError(f"{path}: the workbook has more than {_MOST_CELLS:,} cells")


def _sheet(path: Path, name: str, rows: Sequence[Sequence[object]]) -> Sheet:
    return Sheet(f"{path}, sheet {name}", [[_cell_text(value) for value in row] for row in rows], name=name)


def _as_shown(value: datetime.time | datetime.datetime, style: str) -> str:
    """A time on the clock of its cell's format. Whoever types 4:00 may mean the afternoon, whatever is stored."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date(1900, 1, 1), value)
    nearest = value + datetime.timedelta(seconds=30)  # sums of quarter-hours come out as 16:44:59.99
    if value.year > _LAST_EPOCH:
        return f"{nearest:%Y-%m-%d %H:%M}"
    if "am/pm" in style.lower():
        return f"{nearest:%I:%M} {'PM' if nearest.hour >= 12 else 'AM'}"
    return f"{nearest:%H:%M}" if "hh" in style.lower() else f"{nearest.hour}:{nearest:%M}"


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
