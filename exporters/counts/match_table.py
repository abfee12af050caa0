"""The match of counts to signals as a table, which the user corrects and passes back."""

import csv
import io
import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from designer.model.errors import InputError, suggestion
from exporters.common.tables import Sheet, plain_id, read_sheets
from exporters.counts.study import Study
from exporters.counts.words import words_of

NONE = "none"  # in place of a signal or a road: leave this count out
OPEN = "?"  # in place of a meaning that the user has yet to give

_COLUMNS = {
    "counts": {"counts", "count", "name", "intersection", "file", "location", "site"},
    "movement": {"movement", "turn"},
    "signal": {"signal", "tls", "id", "junction"},
    "from": {"from"},
    "to": {"to"},
}
_OF_MEANINGS = {"heading": {"heading", "header"}, "means": {"means", "meaning"}}
_FORMULA = re.compile(r"(?!-\d+$)[=+\-@']")


class Row(NamedTuple):
    """A junction's row has a `signal`, and a movement's has two roads. An open question has `candidates` instead.

    A third kind of row says what a `heading` of a count file `means`.
    """

    counts: str
    movement: str = ""
    signal: str = ""
    start: str = ""
    end: str = ""
    remark: str = ""
    candidates: str = ""
    heading: str = ""
    means: str = ""


def table_text(rows: Iterable[Row]) -> str:
    """As CSV."""
    return csv_text([[*_COLUMNS, "remark", "candidates", *_OF_MEANINGS], *rows])


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    """An apostrophe keeps a spreadsheet from taking a name for a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([f"'{c}" if _FORMULA.match(c) else c for c in row] for row in rows)
    return text.getvalue()


@dataclass(frozen=True)
class GivenRow:
    """A row of the user's table."""

    row: Row
    sheet: Sheet
    number: int

    def error(self, message: str) -> InputError:
        return self.sheet.error(self.number, None, message)

    def is_for_file(self, path: Path) -> bool:
        """Whether a row that explains a heading holds for this file. One that names no file holds for all."""
        return PureWindowsPath(self.row.counts.casefold()).name in ("", path.name.casefold(), path.stem.casefold())

    def study_among(self, studies: Sequence[Study]) -> Study | None:
        """By its name, its file's name, or a part of either that no other has."""
        if self.row.heading:
            return None
        wanted = " ".join(self.row.counts.casefold().split())
        spellings = [
            [" ".join(text.casefold().split()) for text in (own.name, *own.names, own.file.name, own.file.stem)]
            for own in studies
        ]
        pairs = list(zip(studies, spellings, strict=True))
        wanted = as_known(wanted, {text for texts in spellings for text in texts})
        same = [own for own, texts in pairs if wanted == texts[0]] or [own for own, texts in pairs if wanted in texts]
        same = same or [own for own, texts in pairs if Path(wanted).name in texts]
        part = re.compile(rf"(?<![^\W_]){re.escape(wanted)}(?![^\W_])")
        found = same or [own for own, texts in pairs if not wanted.isdecimal() and any(map(part.search, texts))]
        if len(found) > 1:
            raise self.error(f"{self.row.counts!r} fits several counts{suggestion('', (own.name for own in found))}")
        return found[0] if found else None


def as_known(name: str, known: Container[str]) -> str:
    """Undo what a spreadsheet does to a number, as 309.0 for 309, unless the name is known as it stands."""
    return name if name in known else plain_id(name)


def read_table(path: Path) -> list[GivenRow]:
    """Its columns are told by their headings. It needs `counts` and `signal`, or `heading` and `means`."""
    sheet, rows, places = read_sheets(path)[0], [], dict[str, int]()
    for number in range(len(sheet.rows)):
        if headed := _places(sheet.texts(number), is_first=not places):
            places = headed
            continue
        cells = {key: sheet.text(number, column).removeprefix("'") for key, column in places.items()}
        row = Row(**{key: cells.get(key, "") for key in ("counts", "movement", "signal", *_OF_MEANINGS)})
        row = row._replace(start=cells.get("from", ""), end=cells.get("to", ""))
        if any(row) and not row.counts.startswith("#"):
            rows.append(_checked(GivenRow(row, sheet, number)))
    if not places:
        raise InputError(
            f"{path}: a match table has the headings counts and signal, and may have movement, from and to; or it "
            "has heading and means"
        )
    return rows


def _places(cells: list[str], *, is_first: bool) -> dict[str, int]:
    """The columns, if this row heads a table. The lines that an error shows may be pasted below another table."""
    places: dict[str, int] = {}
    for column, text in enumerate(cells):
        words = set(words_of(text))
        key = next((k for k, names in (_OF_MEANINGS | _COLUMNS).items() if words & names and k not in places), None)
        places |= {key: column} if key and (is_first or text.lower() == key) else {}
    return places if {"counts", "signal"} <= places.keys() or _OF_MEANINGS.keys() <= places.keys() else {}


def _checked(given: GivenRow) -> GivenRow:
    row = given.row
    if row.heading and row.means in ("", OPEN):
        raise given.error(f"say under 'means' what {row.heading!r} stands for, such as 'NB Left', or remove this row")
    if row.heading and not words_of(row.heading):
        raise given.error(f"{row.heading!r} could be a count too; name its cell, as in 'cell C2'")
    if not row.heading and (row.means or not row.counts):
        raise given.error(f"this row names no {'heading' if row.means else 'counts'}")
    return given
