"""The header of a table of turning counts: up to three rows, with merged cells, and what each column holds."""

import itertools
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from exporters.common.tables import Sheet
from exporters.counts.classes import class_in, kind_of
from exporters.counts.reading.meanings import cell_named
from exporters.counts.reading.roles import LABELS, Role, named_role, role_of
from exporters.counts.times import Interval, interval_in
from exporters.counts.words import PEDESTRIAN, Parts, is_no_traffic, is_plain_count, parts_of, street_in, words_of

_APPROACHES = ("turn", "towards", "from")  # the roles of columns that may give them
_MOST_ROWS = 4  # of one header
_SAMPLE, _WIDE_SAMPLE = 8, 2000  # rows that show what a column holds
_HOURLY = re.compile(r"hour|vph|/ ?h", re.IGNORECASE)
_LANES = re.compile(r"[0-6]([.,]\d+)?")
_NUMBER = re.compile(r"[+-]?\d[\d.,' ]*")


class ValueColumn(NamedTuple):
    """`label` is its heading as typed. It has an `interval` where the times run across the table.

    `above` names the heading over its own, as the match table would.
    """

    place: int
    label: str
    parts: Parts
    street: str = ""
    interval: Interval | None = None
    above: str = ""
    is_note: bool = False


@dataclass
class Header:
    """It stands in the rows `first` to `last`. `roles` has the columns that say what a row's counts are of.

    One that `is_by_name` calls each movement what the network calls it. `other_columns` are a table's beside it.
    """

    first: int
    last: int
    values: list[ValueColumn] = field(default_factory=list)
    roles: dict[Role, list[int]] = field(default_factory=dict)
    corner: list[str] = field(default_factory=list)  # the texts before the first column of counts, in the upper rows
    is_by_name: bool = False
    other_columns: frozenset[int] = frozenset()

    @cached_property
    def labels(self) -> list[tuple[Role, int]]:
        """The columns that tell the series of a junction apart."""
        return [(role, k) for role in LABELS for k in self.roles.get(role, ())]

    @property
    def has_movements_in_rows(self) -> bool:
        return any(role in self.roles for role in _APPROACHES) and not any(own.parts.turn for own in self.values)

    @property
    def has_approaches(self) -> bool:
        """Whether approaches stand apart from the turns, in a row or a column of their own."""
        return self.first != self.last or ("turn" in self.roles and not {"from", "towards"}.isdisjoint(self.roles))

    @property
    def has_turns(self) -> bool:
        return any(column.parts.turn for column in self.values) or "turn" in self.roles or "to" in self.roles


def header_at(sheet: Sheet, filled: list[int], place: int, floor: int) -> Header | None:
    """The header whose turns, or labels of rows, stand in the row `filled[place]`. It starts after row `floor`."""
    if not _is_main_row(sheet.texts(filled[place])):
        return None
    uppers, last = _uppers(sheet, [row for row in filled[max(place - _MOST_ROWS, 0) : place + 1] if row > floor]), place
    for row in filled[place + 1 : place + _MOST_ROWS]:
        if not _is_lower(sheet.texts(row), sheet.texts(filled[last])):
            break
        last += 1
    numbers = [*uppers, *filled[place : last + 1]]
    following = map(sheet.texts, filled[last + 1 : last + 1 + _WIDE_SAMPLE])
    below = [own for own in itertools.takewhile(lambda cells: not _is_main_row(cells), following) if _has_numbers(own)]
    width = max(len(cells) for cells in (*map(sheet.texts, numbers), *below[:_SAMPLE]))
    rows = [[*cells, *[""] * (width - len(cells))] for cells in map(sheet.texts, numbers)]
    # The heading of a total may stand a row higher than all others, beside the names of the streets.
    higher = [row for row in filled[max(place - _MOST_ROWS, 0) : place] if floor < row < numbers[0]]
    for k, text in enumerate(sheet.texts(higher[-1])[:width] if higher else ()):
        is_beyond = k > max(column for column, cell in enumerate(sheet.texts(numbers[-1])) if cell)
        if is_beyond and not any(cells[k] for cells in rows) and (parts_of(text).is_total or is_no_traffic(text)):
            rows[-1][k] = text
    header, counted = Header(numbers[0], numbers[-1]), []
    for k in range(width):
        own = next((cells[k] for cells in reversed(rows) if cells[k]), "")
        texts = {cells[k] for cells in below if k < len(cells) and cells[k]}
        samples = [cells[k] for cells in below[:_SAMPLE] if k < len(cells) and cells[k]]
        if role := role_of(own, samples, texts if own else set(samples)):
            header.roles.setdefault(role, []).append(k)
        elif own:
            counted.append(k)
    spread = [_spread(cells, rows[-1], counted) for cells in rows[:-1]]
    has_classes = sum(parts_of(cell).classes is not None for cell in rows[-1]) >= 2
    for k in counted:
        over = [(row, own[k]) for row, own in zip(numbers, spread, strict=False) if k in own]
        column = _value_column(k, [*(sheet.text(*cell) for cell in over), rows[-1][k]], has_classes)
        header.values.append(column._replace(above=_heading_above(sheet, over)))
    header.values = _with_one_plain_count(header.values)
    header.corner = [cell for cells in rows[:-1] for cell in cells[: min(counted, default=0)] if cell]
    return header if header.values else None


def side_by_side(header: Header) -> list[Header]:
    """A second column of times between the columns of counts starts another table, such as the evening's."""
    places = [column.place for column in header.values]
    times = [k for k in header.roles.get("time", ()) if places[0] < k < places[-1]]
    firsts = [k for k in times if k - 1 not in times]
    if not firsts or header.labels or min(header.roles["time"]) > places[0]:
        return [header]
    every, tables = frozenset(places).union(*header.roles.values()), []
    for start, end in itertools.pairwise([0, *firsts, places[-1] + 1]):
        within = {role: [k for k in own if start <= k < end] for role, own in header.roles.items()}
        roles = {role: within[role] or own for role, own in header.roles.items()}
        values = [column for column in header.values if start <= column.place < end]
        tables += [replace(header, values=values, roles=roles, other_columns=every)] if values else []
    return tables


def _heading_above(sheet: Sheet, cells: list[tuple[int, int]]) -> str:
    """The nearest, by its address if its text is not its own: one street often heads two approaches."""
    if not cells:
        return ""
    row, column = cells[-1]
    text = sheet.text(row, column)
    return text if words_of(text) and sheet.texts(row).count(text) == 1 else cell_named(sheet, row, column)


def _with_one_plain_count(columns: list[ValueColumn]) -> list[ValueColumn]:
    """A heading that says nothing is unknown. So is a second "Volume", unless it gives the first by the hour."""
    blank = [column for column in columns if column.parts == Parts() and not column.interval]
    hourly = [column for column in blank if _HOURLY.search(column.label)]
    plain = sorted((column for column in blank if is_plain_count(column.label)), key=hourly.__contains__)[:1]
    others = [column for column in blank if column not in plain]
    return [
        own._replace(parts=Parts(rest=own.label), is_note=own in hourly and plain[0] not in hourly if plain else False)
        if own in others
        else own
        for own in columns
    ]


def _uppers(sheet: Sheet, rows: list[int]) -> list[int]:
    """The header's rows above the last of these. Streets, lanes or a remark may part the approaches from the turns."""
    found, skipped = rows[-1:], list[int]()
    for row in reversed(rows[:-1]):
        cells = [cell for own in found for cell in sheet.texts(own)]
        has_approach = any(parts_of(cell).heading is not None or named_role(cell) in _APPROACHES for cell in cells)
        if has_approach and _is_centred_title(sheet.texts(row), sheet.texts(rows[-1])):
            break
        if _is_upper(sheet, row):
            found.insert(0, row)
        elif has_approach or (_has_numbers(sheet.texts(row)) and not is_legend(sheet.texts(row))):
            break
        elif not _has_numbers(sheet.texts(row)):
            skipped.append(row)
    turns = [own for cell in sheet.texts(rows[-1]) if (own := parts_of(cell)).turn or own.kind]
    if len(found) == 1 and len(turns) > len(set(turns)):  # the same again, under approaches that are unknown
        return [row for row in skipped if sum(map(bool, sheet.texts(row)[1:])) > 1][:1]
    return found[:-1]


def _is_centred_title(cells: list[str], turns: list[str]) -> bool:
    """Whether a row has only a class. It is then the whole table's, unless it heads columns beyond all turns."""
    places = [k for k, cell in enumerate(cells) if cell]
    if len(places) != 1 or not class_in(cells[places[0]]):
        return False
    beyond = [parts_of(cell) for cell in turns[places[0] :]]
    return any(own.turn for own in beyond) or not any(map(_has_side, beyond))


def is_legend(cells: list[str]) -> bool:
    """Whether a row among the headings only gives each movement's lanes, or numbers the movements."""
    numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
    is_numbering = len(numbers) > 2 and set(numbers) == {str(k + 1) for k in range(len(numbers))}
    has_time = any(":" in cell and interval_in(cell) for cell in cells)
    return (is_numbering or all(map(_LANES.fullmatch, numbers))) and not has_time


def _has_numbers(cells: list[str]) -> bool:
    return any(cell.isdigit() for cell in cells) or any(map(_NUMBER.fullmatch, cells))


def _is_main_row(cells: list[str]) -> bool:
    if _has_numbers(cells):
        return False
    texts = [cell for cell in cells if cell]
    parts, roles = [parts_of(text) for text in texts], {named_role(text) for text in texts}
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
    # A table of one movement has a column for each class, and the movement in its title.
    has_classes = sum(own.is_known and own.kind is not None for own in parts) >= 2
    has_classes &= all(named_role(text) or class_in(text) or parts_of(text).is_known for text in texts)
    is_timed = not times and not roles.isdisjoint(("time", "end", "date"))
    is_long = "turn" in roles and not roles.isdisjoint(("towards", "from"))
    return bool((has_labels and has_counts) or ((has_movement or has_legs or has_classes or is_long) and is_timed))


def _has_side(parts: Parts) -> bool:
    return parts.heading is not None or parts.point is not None


def _is_upper(sheet: Sheet, row: int) -> bool:
    """Whether a row names approaches, or classes, over several columns."""
    cells = sheet.texts(row)
    parts = [parts_of(cell) for cell in cells if cell]
    known = sum(own.heading is not None or own.is_known for own in parts)
    known = max(known, sum(bool(class_in(cell)) for cell in cells if cell))
    return not _has_numbers(cells) and (known >= 2 or (known == len(parts) and not cells[0]))


def _is_lower(cells: list[str], above: list[str]) -> bool:
    """Whether a row divides the headings above it by class, by leg or by turn."""
    known = [own for own in map(parts_of, cells) if own.is_known]
    sides = sum(_has_side(own) and not own.turn for own in known) if not cells[0] else 0
    has_turns_above = any(own.turn and own.is_known for own in map(parts_of, above)) or "turn" in map(named_role, above)
    turns = 0 if has_turns_above else sum(own.turn is not None for own in known)
    return max(sum(own.kind is not None for own in known), sides, turns) >= 2 and not _has_numbers(cells)


def _spread(upper: list[str], lowest: list[str], counted: list[int]) -> dict[int, int]:
    """The cell of an upper row over each column. A merged one stands over its first column, a centred one anywhere."""
    places = [k for k in range(min(counted, default=0), max(counted, default=0) + 1) if upper[k]]
    blocks: list[list[int]] = []
    for k in counted:
        if not blocks or lowest[k] in (lowest[other] for other in blocks[-1]):
            blocks.append([])
        blocks[-1].append(k)
    is_centred = len(places) == len(blocks) and all(b[0] <= k <= b[-1] for k, b in zip(places, blocks, strict=True))
    if is_centred:
        return {column: k for k, block in zip(places, blocks, strict=True) for column in block}
    return {column: max(k for k in places if k <= column) for column in counted if places and places[0] <= column}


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
    label, is_note = " ".join([*uppers, lowest]), any(text.lower() == "note" for text in uppers)
    return ValueColumn(place, label, parts.within(outer), " ".join(filter(None, streets)), is_note=is_note)


def _class_beside_turn(heading: str) -> str:
    """The unknown class in the heading of a turn, as in "NBL Work Vans"; empty if its other words name none."""
    parts = parts_of(heading)
    name = " ".join(filter(None, (parts.rest, parts.classes, "vehicles" * ("vehicles" in words_of(heading)))))
    return class_in(name) if parts.turn and not _has_side(parts_of(parts.rest)) else ""
