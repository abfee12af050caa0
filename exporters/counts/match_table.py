"""The match of counts to signals as a table, which the user corrects and passes back."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from designer.model.errors import InputError, suggestion
from exporters.common.tables import Sheet, read_sheets
from exporters.counts.study import Study
from exporters.counts.words import words_of

NONE = "none"  # in place of a signal or a road: leave this count out

_COLUMNS = {
    "counts": {"counts", "count", "name", "intersection", "file", "location", "site"},
    "movement": {"movement", "turn"},
    "signal": {"signal", "tls", "id", "junction"},
    "from": {"from"},
    "to": {"to"},
}
_FORMULA = re.compile(r"(?!-\d+$)[=+\-@']")


class Row(NamedTuple):
    """A junction's row has a `signal`, and a movement's has two roads. An open question has `candidates` instead."""

    counts: str
    movement: str = ""
    signal: str = ""
    start: str = ""
    end: str = ""
    remark: str = ""
    candidates: str = ""


def table_text(rows: Iterable[Row]) -> str:
    """As CSV."""
    return csv_text([[*_COLUMNS, "remark", "candidates"], *rows])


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

    def study_among(self, studies: Sequence[Study]) -> Study | None:
        """By its name, its file's name, or a part of either that no other has."""
        wanted = " ".join(self.row.counts.casefold().split())
        spellings = [
            [" ".join(text.casefold().split()) for text in (own.name, *own.names, own.file.name, own.file.stem)]
            for own in studies
        ]
        pairs = list(zip(studies, spellings, strict=True))
        same = [own for own, texts in pairs if wanted == texts[0]] or [own for own, texts in pairs if wanted in texts]
        same = same or [own for own, texts in pairs if Path(wanted).name in texts]
        part = re.compile(rf"(?<![^\W_]){re.escape(wanted)}(?![^\W_])")
        found = same or [own for own, texts in pairs if not wanted.isdecimal() and any(map(part.search, texts))]
        if len(found) > 1:
            raise self.error(f"{self.row.counts!r} fits several counts{suggestion('', (own.name for own in found))}")
        return found[0] if found else None


def read_table(path: Path) -> list[GivenRow]:
    """Its columns are told by their headings, and only `counts` and `signal` are needed."""
    sheet = read_sheets(path)[0]
    for header in range(len(sheet.rows)):
        places: dict[str, int] = {}
        for column, text in enumerate(sheet.texts(header)):
            words = set(words_of(text))
            key = next((key for key, names in _COLUMNS.items() if words & names and key not in places), None)
            places |= {key: column} if key else {}
        if {"counts", "signal"} <= places.keys():
            break
    else:
        raise InputError(
            f"{path}: a match table has the headings counts and signal, and may have movement, from and to"
        )
    rows = []
    for number in range(header + 1, len(sheet.rows)):
        row = Row(*(sheet.text(number, places[key]).removeprefix("'") if key in places else "" for key in _COLUMNS))
        if any(row) and not row.counts.startswith("#"):
            rows.append(GivenRow(row, sheet, number))
            if not row.counts:
                raise rows[-1].error("this row names no counts")
    return rows
