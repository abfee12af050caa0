"""Spreadsheets, CSV or xlsx, as rows of text that know where they stand."""

import csv
import datetime
import io
import math
import re
import unicodedata
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path

from designer.files.text import LARGEST_FILE, decoded
from designer.model.errors import InputError

_MOST_CELLS = 5_000_000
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
    encoding: str = "utf-8"
    line_end: str = "\n"

    def text(self, row: int, column: int) -> str:
        """A cell's text without the spaces round it; empty beyond the row's end."""
        cells = self.rows[row]
        return unicodedata.normalize("NFC", cells[column].replace("\u00a0", " ").strip()) if column < len(cells) else ""

    def error(self, row: int, column: int | None, message: str) -> InputError:
        """An error that names the cell as a spreadsheet does."""
        place = f"row {row + 1}" + ("" if column is None else f", column {_letters(column)}")
        return InputError(f"{self.source}: {place}: {message}")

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
            raise self.error(row, column, f"{text!r} could be {plain} or {decimal}; write it without a thousands mark")
        try:
            value = float(digits.replace(",", "."))
        except ValueError:
            value = math.nan
        if not abs(value) < 1e9 or "_" in digits:
            raise self.error(row, column, f"expected a number, but found {text[:40]!r}")
        return value


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def read_sheets(path: Path) -> list[Sheet]:
    """A workbook's sheets, or a text table as one."""
    return _workbook(path) if zipfile.is_zipfile(path) else [_text_table(path)]


def _text_table(path: Path) -> Sheet:
    text, encoding = decoded(path)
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
    return Sheet(str(path), rows, delimiter, decimal, encoding, "\r\n" if "\r\n" in text else "\n")


def _workbook(path: Path) -> list[Sheet]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > LARGEST_FILE:
                raise InputError(f"{path}: unzipped, the workbook is larger than {LARGEST_FILE // 1_000_000} MB")
        with warnings.catch_warnings(action="ignore"):
            content = path.read_bytes()
            values, formulas = (load_workbook(io.BytesIO(content), read_only=True, data_only=v) for v in (True, False))
            sheets, cells = [], 0
            for own, typed in zip(values.worksheets, formulas.worksheets, strict=True):
                sheets.append(sheet := Sheet(f"{path}, sheet {own.title}", []))
                own.reset_dimensions()
                typed.reset_dimensions()
                for row, entered in zip(own.values, typed.values, strict=True):
                    if (cells := cells + len(row) + 1) > _MOST_CELLS:
                        raise InputError(f"{path}: the workbook has more than {_MOST_CELLS:,} cells")
                    for column in (k for k, value in enumerate(row) if value is None and entered[k]):
                        raise sheet.error(
                            len(sheet.rows), column, "this formula has no value; open and save the workbook"
                        )
                    sheet.rows.append([_cell_text(value) for value in row])
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of its zip and XML readers through, of many kinds
        raise InputError(f"{path}: this is not a workbook that can be read: {error!r:.100}") from error


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.datetime | datetime.time):
        return f"{value:%H:%M}"
    if isinstance(value, datetime.timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
