"""A standard's calculations as tables, for the report and the workbook alike."""

import math
from typing import NamedTuple

from designer.model.wording.key import group_noun
from designer.standards.ground import approach_codes, short_name
from designer.standards.requirements import Requirements

Cell = str | float | None
Point = tuple[float, float]

_CLEARANCE_SHOWN = (
    "A crossing's clearance ends when the first conflicting green may start. Its intergreens let pedestrians clear "
    "all of it before any conflicting traffic gets there."
)

_SAME_POINT = 1.3  # metres
_TOLERANCE = 1e-6


class Table(NamedTuple):
    """`method` says in a sentence how the figures were worked out."""

    headings: list[str]
    rows: list[list[Cell]]
    method: str = ""


def numbered_points(needs: Requirements) -> dict[Point, int]:
    """The conflict points that decide an intergreen. Those that lie close together share a number."""
    numbers: dict[Point, int] = {}
    first: list[Point] = []
    for point in filter(None, (rows[0].at for rows in needs.conflicts.values() if rows)):
        if all(math.dist(point, other) > _SAME_POINT for other in first):
            first.append(point)
        numbers[point] = next(k for k, other in enumerate(first, 1) if math.dist(point, other) <= _SAME_POINT)
    return numbers


def conflict_table(needs: Requirements, *, is_complete: bool) -> Table:
    """A row for each two paths that meet; unless `is_complete`, only for those that decide an intergreen."""
    standard, numbers, unit = needs.standard, numbered_points(needs), needs.standard.length_unit
    headings = ["point", "ends", "clearing", "starts", "entering"]
    headings += [
        "yellow s" if standard.red_clearance else "crossing time s",
        f"clearing distance {unit}",
        f"length {unit}",
    ]
    headings += [
        f"clearing {unit}/s",
        f"entering distance {unit}",
        f"entering {unit}/s",
        "exact s",
        "needed s",
        "set s",
    ]
    rows, codes = list[list[Cell]](), approach_codes(needs.junction, needs.paths)
    for (a, b), conflicts in needs.conflicts.items():
        for k, own in enumerate(conflicts if is_complete else conflicts[:1]):
            terms = (own.before, own.clearing_way, own.length, own.clearing_speed, own.entering_way, own.entering_speed)
            results = (needs.intergreens[a, b], needs.junction.intergreen(a, b)) if k == 0 else (None, None)
            figures = [None if term is None else round(term, 1) for term in terms]
            names = [a, short_name(own.clearing, codes), b, short_name(own.entering, codes) if own.at else "any"]
            remark = own.remark if k else _remark(needs, a, b, own.remark)
            rows.append([own.at and numbers.get(own.at), *names, *figures, round(own.exact, 2), *results, remark])
        if not conflicts:  # no two of their paths meet, or the file does not give them
            blanks: list[Cell] = [None] * 7
            results = (needs.intergreens[a, b], needs.junction.intergreen(a, b))
            rows.append([None, a, "any", b, "any", *blanks, *results, _remark(needs, a, b, "no conflict point")])
    return without_empty_columns(Table([*headings, "remark"], rows, _method(needs)))


def _remark(needs: Requirements, ending: str, starting: str, remark: str) -> str:
    """A row's remark, with the source of an intergreen that is longer than the standard asks."""
    junction, seconds = needs.junction, needs.junction.intergreen(ending, starting)
    if seconds <= needs.intergreens[ending, starting] + _TOLERANCE:
        return remark
    if junction.worked_out.get(ending, {}).get(starting) == seconds:
        source = "set by the speeds under clearance"
    elif junction.groups[ending].mode == "pedestrian" and junction.groups[ending].walk_clearance == seconds:
        source = "set by the pedestrian clearance"
    elif junction.nema:
        source = "set by the phase's yellow and red clearance"
    else:
        source = "set by the existing program or the file" if junction.heads else "set by the file"
    return "; ".join(filter(None, (remark, source)))


def group_table(needs: Requirements) -> Table:
    """What the standard asks of each group."""
    headings = [
        group_noun(needs.junction),
        "from",
        "yellow s",
        "red-amber s",
        "minimum green or walk s",
        "walk beside it s",
    ]
    rows: list[list[Cell]] = []
    for name, own in needs.groups.items():
        times = (own.yellow, own.red_amber, own.min_green, own.walk, own.walk_clearance, own.max_red)
        rows.append([name, own.basis, *(seconds or None for seconds in times)])
    method = "Times that were longer before stay."
    if needs.standard.conflict_points and any(own.walk_clearance for own in needs.groups.values()):
        method += f" {_CLEARANCE_SHOWN}"
    table = Table([*headings, "pedestrian clearance s", "maximum red s"], rows, method)
    return without_empty_columns(table)


def _method(needs: Requirements) -> str:
    standard = needs.standard
    if points := standard.conflict_points:
        formula = "crossing time + (clearing distance + length) / clearing speed - entering distance / entering speed"
        formula += f", where a car's first two terms are at least its yellow + {points.beyond_yellow:g} s"
    elif rules := standard.red_clearance:
        formula = f"yellow + (clearing distance + length) / clearing speed - {rules.start_up:g} s to start"
    else:
        formula = "the table's time for the clearing distance less the entering distance"
    return (
        f"Intergreen = {formula}, rounded up. Pedestrians clear the whole crossing. Distances run from the stop line. "
        "Where the time that is set is longer, the remark names its source. Without a conflict point, a stated "
        "intergreen keeps its all-red, and so grows where the standard makes the yellow longer."
    )


def without_empty_columns(table: Table) -> Table:
    """Return the table with only those columns in which some row has a value."""
    used = [k for k in range(len(table.headings)) if any(row[k] not in (None, "") for row in table.rows)]
    return Table([table.headings[k] for k in used], [[row[k] for k in used] for row in table.rows], table.method)
