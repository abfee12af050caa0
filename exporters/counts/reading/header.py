"""The header of a table of turning counts: up to three rows, with merged cells, and what each column holds."""

import itertools
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

from exporters.common.tables import Sheet
from exporters.counts.classes import class_in, kind_of
from exporters.counts.times import Interval, date_in, interval_in
from exporters.counts.words import PEDESTRIAN, Parts, is_no_traffic, is_plain_count, parts_of, street_in, words_of

Role = Literal["latitude", "longitude", "end", "date", "time", "junction", "kind", "turn", "towards", "from", "to"]

_ROLES: dict[Role, set[str]] = {  # the first that fits wins
    "latitude": {"lat", "latitude"},
    "longitude": {"lon", "lng", "long", "longitude"},
    "end": {"end", "ending", "finish", "until", "bis"},
    "date": {"date", "day", "datum"},
    "time": {"time", "start", "begin", "beginning", "interval", "period", "quarter", "hour", "bin", "zeit", "uhrzeit"}
    | {"timestamp", "datetime"},
    "kind": {"class", "classification", "type", "mode"},
    "turn": {"movement", "turn", "mvmt", "manoeuvre", "maneuver"},
    "towards": {"direction", "dir", "bound", "heading"},
    "from": {"approach", "leg", "arm", "from", "origin"},
    "to": {"to", "destination"},
    "junction": {"intersection", "junction", "intid", "signal", "node", "site", "location", "int", "knoten"},
}
_APPROACHES = ("turn", "towards", "from")  # the roles of columns that may give them
_MOST_ROWS = 4  # of one header
_SAMPLE = 8  # rows that show what a column holds
_NUMBER = re.compile(r"[+-]?\d[\d.,' ]*")


class ValueColumn(NamedTuple):
    """`label` is its heading as typed. It has an `interval` where the times run across the table."""

    place: int
    label: str
    parts: Parts
    street: str = ""
    interval: Interval | None = None


@dataclass
class Header:
    """It stands in the rows `first` to `last`. `roles` has the columns that say what a row's counts are of."""

    first: int
    last: int
    values: list[ValueColumn] = field(default_factory=list)
    roles: dict[Role, list[int]] = field(default_factory=dict)
    corner: list[str] = field(default_factory=list)  # the texts before the first column of counts, in the upper rows


def header_at(sheet: Sheet, filled: list[int], place: int, floor: int) -> Header | None:
    """The header whose turns, or labels of rows, stand in the row `filled[place]`. It starts after row `floor`."""
    if not _is_main_row(sheet.texts(filled[place])):
        return None
    uppers, last = _uppers(sheet, [row for row in filled[max(place - _MOST_ROWS, 0) : place + 1] if row > floor]), place
    while last + 1 < len(filled) and last - place < _MOST_ROWS - 1 and _is_lower(sheet, filled[last + 1]):
        last += 1
    rows, below = (
        [sheet.texts(row) for row in (*uppers, *filled[place : last + 1])],
        filled[last + 1 : last + 1 + _SAMPLE],
    )
    below = list(itertools.takewhile(lambda row: not _is_main_row(sheet.texts(row)), below))
    below = [row for row in below if _has_numbers(sheet.texts(row))]
    width = max(len(cells) for cells in (*rows, *map(sheet.texts, below)))
    rows = [[*cells, *[""] * (width - len(cells))] for cells in rows]
    header, counted = Header(min(uppers, default=filled[place]), filled[last]), []
    for k in range(width):
        own = next((cells[k] for cells in reversed(rows) if cells[k]), "")
        if role := _role(own, [text for row in below if (text := sheet.text(row, k))]):
            header.roles.setdefault(role, []).append(k)
        elif own:
            counted.append(k)
    spread = [_spread(cells, rows[-1], counted) for cells in rows[:-1]]
    has_classes = sum(parts_of(cell).classes is not None for cell in rows[-1]) >= 2
    header.values = [_value_column(k, [*(own[k] for own in spread), rows[-1][k]], has_classes) for k in counted]
    header.corner = [cell for cells in rows[:-1] for cell in cells[: min(counted, default=0)] if cell]
    return header if header.values else None


def _uppers(sheet: Sheet, rows: list[int]) -> list[int]:
    """The header's rows above the last of these. Streets or a remark may stand between the approaches and the turns."""
    found = rows[-1:]
    for row in reversed(rows[:-1]):
        cells = [cell for own in found for cell in sheet.texts(own)]
        has_approach = any(parts_of(cell).heading is not None or _named_role(cell) in _APPROACHES for cell in cells)
        if _is_upper(sheet, row):
            found.insert(0, row)
        elif has_approach or _has_numbers(sheet.texts(row)):
            break
    return found[:-1]


def _has_numbers(cells: list[str]) -> bool:
    return any(cell.isdigit() for cell in cells) or any(map(_NUMBER.fullmatch, cells))


def _is_main_row(cells: list[str]) -> bool:
    if _has_numbers(cells):
        return False
    texts = [cell for cell in cells if cell]
    parts, roles = [parts_of(text) for text in texts], {_named_role(text) for text in texts}
    times = sum(interval_in(text) is not None for text in texts)
    if sum(own.is_known and own.turn is not None for own in parts) >= 2 and not times:
        return True
    has_movement = any(own.is_known and own.turn and own.heading is not None for own in parts)
    has_counts = (
        times >= 2 or any(map(is_plain_count, texts)) or any(p.is_known and (p.kind or p.is_total) for p in parts)
    )
    has_labels = "turn" in roles or {"from", "to"} <= roles or ({"towards", "from"} & roles and len(texts) > 2)
    # People, and the sums of approaches, have tables without turns.
    has_legs = sum(own.is_known and (own.kind == PEDESTRIAN or _has_side(own)) for own in parts) >= 2
    return bool((has_labels and has_counts) or ((has_movement or has_legs) and "time" in roles and not times))


def _has_side(parts: Parts) -> bool:
    return parts.heading is not None or parts.point is not None


def _is_upper(sheet: Sheet, row: int) -> bool:
    """Whether a row names approaches, or classes, over several columns."""
    cells = sheet.texts(row)
    parts = [parts_of(cell) for cell in cells if cell]
    known = sum(own.heading is not None or own.is_known for own in parts)
    known = max(known, sum(bool(class_in(cell)) for cell in cells if cell))
    return not _has_numbers(cells) and (known >= 2 or (known == len(parts) and not cells[0]))


def _is_lower(sheet: Sheet, row: int) -> bool:
    cells = sheet.texts(row)
    classes = sum(parts_of(cell).is_known and parts_of(cell).kind is not None for cell in cells)
    return classes >= 2 and not _has_numbers(cells)


@lru_cache(maxsize=4096)
def _named_role(heading: str) -> Role | None:
    words, parts = set(words_of(heading)), parts_of(heading)
    if (parts.is_known and parts != Parts(point=parts.point)) or is_plain_count(heading):
        return None
    if (parts.turn and parts.heading is not None) or ("long" in words and class_in(heading)):
        return None
    role = next((role for role, names in _ROLES.items() if words & names), None)
    return "time" if role == "date" and "time" in words else role


def _role(heading: str, samples: list[str]) -> Role | None:
    """A column without a heading, or under one such as "from", is told by what it holds."""
    role, is_time = _named_role(heading), any(interval_in(text) and not text.isdigit() for text in samples)
    if role in ("from", "towards") and any(map(interval_in, samples)):
        return "time"
    if role == "to" and any(map(interval_in, samples)):
        return "end"
    if role in ("to", "from", "junction") and parts_of(heading).turn and all(map(str.isdecimal, samples)):
        return None  # such as "Left to Elm St"
    if role or (heading and not parts_of(heading).rest):
        return role
    if is_time and any(":" in text for text in samples):
        return "time"
    if any(map(date_in, samples)):
        return "date"
    parts = [parts_of(text) for text in samples]
    return "turn" if any(own.is_known and (own.heading is not None or own.turn) for own in parts) else None


def _spread(upper: list[str], lowest: list[str], counted: list[int]) -> dict[int, str]:
    """Each column's cell in an upper row. A merged cell stands over its first column, and a centred one anywhere."""
    places = [k for k in range(min(counted, default=0), max(counted, default=0) + 1) if upper[k]]
    blocks: list[list[int]] = []
    for k in counted:
        if not blocks or lowest[k] in (lowest[other] for other in blocks[-1]):
            blocks.append([])
        blocks[-1].append(k)
    is_centred = len(places) == len(blocks) and all(b[0] <= k <= b[-1] for k, b in zip(places, blocks, strict=True))
    if is_centred:
        return {column: upper[k] for k, block in zip(places, blocks, strict=True) for column in block}
    found, latest = {}, ""
    for k in range(min(counted, default=0), len(upper)):
        found[k] = latest = upper[k] or latest
    return found


def _value_column(place: int, cells: list[str], has_classes: bool) -> ValueColumn:
    """With `has_classes`, the lowest row names classes of vehicles, so that an unknown word there may be another."""
    *uppers, lowest = [cell for cell in cells if cell]
    if interval := interval_in(lowest):
        return ValueColumn(place, lowest, Parts(), interval=interval)
    parts, outer, streets = parts_of(lowest), Parts(), list[str]()
    for text in reversed(uppers):
        above = parts_of(text)
        if above.rest and (name := class_in(text)):
            above = Parts(kind=kind_of(name, has_turn=True), classes=name)
        elif above.rest:  # in a street's name, "N" is no compass point and "St" no turn
            above = Parts(heading=above.heading)
            streets.insert(0, street_in(text))
        outer = outer.within(above)
    if parts.rest and not is_no_traffic(lowest):
        is_among_classes = has_classes and outer.turn and not parts.turn
        if name := class_in(lowest) or _class_beside_turn(lowest) or (lowest if is_among_classes else ""):
            parts = parts._replace(kind=kind_of(name, has_turn=True), classes=name, rest="")
    if parts.rest and uppers:
        parts = Parts(rest=parts.rest)
    elif uppers and words_of(lowest) in (["app"], ["appr"], ["approach"]):
        parts = Parts(is_total=True)
    return ValueColumn(place, " ".join([*uppers, lowest]), parts.within(outer), " ".join(filter(None, streets)))


def _class_beside_turn(heading: str) -> str:
    """The unknown class in the heading of a turn, as in "NBL Work Vans"; empty if its other words name none."""
    parts = parts_of(heading)
    name = " ".join(filter(None, (parts.rest, parts.classes, "vehicles" * ("vehicles" in words_of(heading)))))
    return class_in(name) if parts.turn and not _has_side(parts_of(parts.rest)) else ""
