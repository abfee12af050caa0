"""The tables on a sheet, told apart by their headings. Titles above them and blank rows within are passed over."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Literal

from designer.model.errors import suggestion
from designer.model.signals import SignalGroup
from designer.model.traffic import CAR_UNITS, Conditions
from exporters.common.tables import Sheet

Kind = Literal["groups", "intergreens", "counts"]

LANE_COLUMNS = ("flow", "saturation", "lanes", "movement", "gives_way_to", "also", "turns_on_red", "storage", "phf")
GROUP_COLUMNS = ("group", *SignalGroup.model_fields, *LANE_COLUMNS, *Conditions.model_fields)
COUNT_COLUMNS = ("junction", "movement", "group", "from", "to", "time", "flow", *CAR_UNITS)

_MOST_ROWS_OF_LIGHTS = 1000  # no junction has more, and a week of counts takes long to search
_IGNORED = ("note", "notes", "comment", "comments", "remarks", "description", "total", "sum", "date", "end")
_SYNONYMS = {
    **dict.fromkeys(("signal_group", "group_id", "sg", "id"), "group"),
    **dict.fromkeys(("volume", "count", "counts", "demand", "vehicles"), "flow"),
    **dict.fromkeys(("saturation_flow", "sat_flow"), "saturation"),
    **dict.fromkeys(("start", "start_time", "interval", "period", "quarter", "hour"), "time"),
    **dict.fromkeys(("from_to", "intergreen", "intergreens", "clearing", "clearing_entering", "ending"), "from"),
    **dict.fromkeys(("signal", "intersection", "node", "intid"), "junction"),
    **dict.fromkeys(("gives_way", "give_way", "give_way_to", "yields", "yields_to", "opposed_by"), "gives_way_to"),
    **dict.fromkeys(("also_goes_in", "also_in", "also_goes", "overlap"), "also"),
    **dict.fromkeys(("turn_on_red", "on_red", "rtor", "right_turn_on_red"), "turns_on_red"),
    **dict.fromkeys(("heavy_vehicles", "hv", "hgv"), "heavy"),
    "peak_hour_factor": "phf",
    "lane_width": "width",
    "peds": "pedestrians",
    "cbd": "downtown",
    "type": "mode",
    "amber": "yellow",
    "turn": "movement",
    "buses": "bus",
    **{f"{name}s": name for name in CAR_UNITS},
}


@dataclass(frozen=True)
class Table:
    """`columns` has the place of each heading, as typed; `rows` are those that hold something."""

    kind: Kind
    sheet: Sheet
    header: int
    columns: dict[int, str]
    rows: list[int]
    notes: list[str] = field(default_factory=list)
    is_optional: bool = False

    def named(self, known: Collection[str]) -> dict[str, int]:
        """The place of each known heading. Any other is an error, but for remarks."""
        places: dict[str, int] = {}
        for column, heading in self.columns.items():
            word = canonical(heading)
            if word in _IGNORED:
                self.notes.append(f"{self.sheet.source}: the column {heading!r} was not read")
            elif word not in known or word in places:
                problem = "stands twice" if word in places else f"is not known{suggestion(word, known)}"
                raise self.sheet.error(self.header, column, f"the heading {heading!r} {problem}")
            else:
                places[word] = column
        return places


def canonical(heading: str) -> str:
    """'Minimum green (s)' is min_green."""
    word = re.sub(r"[\W_]+", "_", re.sub(r"[(\[\uff08].*", "", heading.lower())).strip("_")
    word = word.replace("minimum", "min").replace("maximum", "max").replace("red_yellow", "red_amber")
    return _SYNONYMS.get(word, word)


def is_ignored(heading: str) -> bool:
    """Whether a column is one that people add for themselves."""
    return canonical(heading) in _IGNORED


def tables_in(sheet: Sheet) -> list[Table]:
    """The tables of a sheet, found by their headings."""
    filled = _filled(sheet)
    headers = list(_headers(sheet, filled))
    tables = []
    for (header, kind), end in zip(headers, [*(row for row, _ in headers[1:]), len(sheet.rows)], strict=False):
        columns = {k: sheet.text(header, k) for k, cell in enumerate(sheet.rows[header]) if cell.strip()}
        rows = [row for row in filled if header < row < end]
        if (
            end < len(sheet.rows)
            and rows
            and rows[-1] == end - 1 > header + 1
            and rows[-1] - 1 not in rows
            and _size(sheet, rows[-1]) == 1
        ):
            rows.pop()  # the title of the next table
        first = min(columns) - (kind == "intergreens")
        for row, column in ((r, k) for r in rows for k in range(len(sheet.rows[r])) if k not in columns and k != first):
            if sheet.text(row, column):
                raise sheet.error(row, column, f"{sheet.text(row, column)[:40]!r} stands under no heading")
        tables.append(Table(kind, sheet, header, columns, rows))
    return tables


def has_lights(sheet: Sheet) -> bool:
    """Whether a sheet has a table of groups or of intergreens."""
    return any(kind != "counts" for _, kind in _headers(sheet, _filled(sheet, _MOST_ROWS_OF_LIGHTS)))


def _filled(sheet: Sheet, most: int | None = None) -> list[int]:
    rows = range(len(sheet.rows))[:most]
    return [row for row in rows if any(map(str.strip, sheet.rows[row])) and not sheet.text(row, 0).startswith("#")]


def _size(sheet: Sheet, row: int) -> int:
    return sum(bool(cell.strip()) for cell in sheet.rows[row])


def _headers(sheet: Sheet, filled: list[int]) -> Iterator[tuple[int, Kind]]:
    for place, row in enumerate(filled):
        cells = [cell.strip() for cell in sheet.rows[row] if cell.strip()]
        words = [canonical(cell) for cell in cells]
        below = [
            next(filter(None, map(str.strip, sheet.rows[r])))
            for r in filled[place + 1 : place + 1 + min(len(cells), 201)]
        ]
        names = {name.lower() for name in below}
        # A drawing of the peak hour has numbers anywhere, such as zeros for a missing leg.
        is_corner = words[0] in ("from", "group") or (not sheet.text(row, 0) and len(set(cells)) == len(cells))
        if len(cells) < 2:
            continue
        if (
            is_corner
            and not {"to", "flow"} & set(words)
            and names >= {c.lower() for c in cells[words[0] in ("from", "group") :]}
        ):
            yield row, "intergreens"
        elif "group" in words and set(words) & set(GROUP_COLUMNS) - set(COUNT_COLUMNS) and "time" not in words:
            yield row, "groups"
        elif "time" in words or "movement" in words or {"from", "to"} <= set(words):
            yield row, "counts"
        elif "group" in words:
            yield row, "counts" if set(words) <= {*COUNT_COLUMNS, *_IGNORED} else "groups"
        elif words[0] == "from":
            yield row, "intergreens"
