"""The totals of one interval: of an approach, of a class, or of the whole junction."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from exporters.common.tables import Sheet
from exporters.counts.words import PEDESTRIAN, Parts

MISREAD = "correct the total or the counts, or check that each heading is above its own column"

_MOST_ROUNDED, _ROUNDED_SHARE = 2, 0.005  # a table of scaled counts shows whole numbers, and adds up the exact ones


class Cell(NamedTuple):
    """A number in a table, with what its headings say of it."""

    row: int
    column: int
    parts: Parts
    value: float


def agrees(total: float, counted: float) -> bool:
    """Whether a total is the sum of its counts, but for rounding."""
    return abs(total - counted) <= max(min(_MOST_ROUNDED, _ROUNDED_SHARE * total), 0.5 if counted % 1 else 0) + 1e-6


def require_totals(sheet: Sheet, totals: Sequence[Cell], counts: Sequence[Cell]) -> None:
    """Raises InputError for a total of an interval that is not the sum of the counts that it could stand for."""
    for total in totals if not any(math.isnan(cell.value) for cell in counts) else ():
        if total.parts.kind is None and total.value == sum(cell.value for cell in counts):
            continue  # the usual case, and a quick one
        if total.parts.kind and not any(_is_of_class(cell, total.parts.kind) for cell in counts):
            continue  # that class is counted in another table, if at all
        scopes = _scopes(total, totals, counts)
        if not any(agrees(total.value, own) for scope in scopes if scope or not total.value for own in _sums(scope)):
            named = next(_scopes(total, totals, counts))
            found = sum(cell.value for cell in named if (cell.parts.kind == PEDESTRIAN) == _is_of_people(total))
            raise sheet.error(
                total.row, total.column, f"this total is {total.value:g}, but its counts add up to {found:g}; {MISREAD}"
            )


def _is_of_class(cell: Cell, kind: str) -> bool:
    """Heavy vehicles may include articulated trucks and buses."""
    return cell.parts.kind == kind or (kind == "truck" and cell.parts.kind in ("articulated", "bus"))


def _is_of_people(cell: Cell) -> bool:
    return cell.parts.kind == PEDESTRIAN


def _scopes(total: Cell, totals: Sequence[Cell], counts: Sequence[Cell]) -> Iterator[list[Cell]]:
    """The counts that its headings name. A bare "Total" may also be that of the block beside it, or of all."""
    heading, turn, kind = total.parts[:3]
    of_kind = [cell for cell in counts if kind in (None, cell.parts.kind)]
    of_turn = [cell for cell in of_kind if turn in (None, cell.parts.turn)]
    yield [cell for cell in of_turn if heading in (None, cell.parts.heading)]
    yield of_turn  # the last approach's heading may reach over the junction's total
    if heading is None:  # both approaches of one street
        yield from ([cell for cell in of_turn if cell.parts.heading in (own, own + 180)] for own in (0, 90))
    if kind == "truck":
        heavy = [cell for cell in counts if _is_of_class(cell, kind)]
        yield [cell for cell in heavy if heading in (None, cell.parts.heading)]
    line = [cell for cell in counts if cell.row == total.row]
    yield from _blocks(total, [own for own in totals if own.row == total.row], line, lambda cell: cell.column)
    line = [cell for cell in counts if cell.column == total.column]
    yield from _blocks(total, [own for own in totals if own.column == total.column], line, lambda cell: cell.row)


def _blocks(total: Cell, totals: list[Cell], line: list[Cell], place: Callable[[Cell], int]) -> Iterator[list[Cell]]:
    """The counts of a row or a column since the last total, those up to the next, and all."""
    before = max((place(own) for own in totals if place(own) < place(total)), default=-1)
    after = min((place(own) for own in totals if place(own) > place(total)), default=math.inf)
    yield [cell for cell in line if before < place(cell) < place(total)]
    yield [cell for cell in line if place(total) < place(cell) < after]
    yield line


def _sums(cells: list[Cell]) -> Iterator[float]:
    """Vendors differ in whether a total has the people, the cyclists, the U-turns and the unassigned counts."""
    classless = [cell for cell in cells if cell.parts.kind in (None, PEDESTRIAN)]
    readings = [cells, [cell for cell in cells if not cell.parts.is_total]]
    readings += [classless] if any(cell.parts.kind is None for cell in cells) else []
    for reading in readings:
        groups = dict.fromkeys(("", PEDESTRIAN, "bicycle", "u-turn", "unassigned"), 0.0)
        for _, _, parts, value in reading:
            names = ("unassigned" if parts.is_unassigned else None, parts.kind, parts.turn)
            groups[next((name for name in names if name and name in groups), "")] += value
        vehicles, *optional = groups.values()
        yield from (vehicles + sum(own) for own in itertools.product(*({0, value} for value in optional)))
