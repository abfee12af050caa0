"""A junction from a table of signal groups and an intergreen matrix."""

from pathlib import Path
from typing import Any

from designer.files.formats import validated
from designer.files.text import as_name
from designer.model.errors import InputError, suggestion
from designer.model.network import LONE_JUNCTION, Network
from designer.model.signals import SignalGroup
from exporters.common.imported import Imported
from exporters.sheets.headings import GROUP_COLUMNS, Table, canonical, is_ignored
from exporters.sheets.lanes import Traffic, keys_of

_NO_CONFLICT = ("", "-", "\u2013", "\u2014", ".")


def junction_of(tables: list[Table], path: Path) -> Imported:
    """The junction that a table of groups and a matrix of intergreens describe."""
    kinds = {kind: [table for table in tables if table.kind == kind] for kind in ("groups", "intergreens")}
    for kind, found in kinds.items():
        if len(found) > 1:
            raise found[1].sheet.error(
                found[1].header, None, f"this is a second table of {kind}; import one junction at a time"
            )
    if not kinds["intergreens"]:
        raise InputError(f"{path}: the intergreen matrix is missing; without it no conflict is known")
    matrix = kinds["intergreens"][0]
    headings = {
        k: name
        for k, name in matrix.columns.items()
        if (k > min(matrix.columns) or canonical(name) not in ("from", "group"))
        and (not is_ignored(name) or any(name in matrix.sheet.texts(row) for row in matrix.rows))
    }
    groups = _groups(kinds["groups"][0]) if kinds["groups"] else {name: {} for name in headings.values()}
    intergreens = _intergreens(matrix, headings, list(groups))
    notes = ["cycles of 30 to 120 s are assumed, and the usual times wherever a cell is empty"]
    junction: dict[str, Any]
    if kinds["groups"]:
        traffic = Traffic(kinds["groups"][0], groups, intergreens)
        junction = {"groups": groups, "queues": traffic.queues} | (
            {"permitted": traffic.permitted} if traffic.permitted else {}
        )
        notes += traffic.notes
    else:
        junction = {"groups": {name: {"queues": [{}]} for name in groups}}
        notes.append("there is no table of groups, so each is taken for one lane of cars, with 1800 per hour of green")
    junction |= {"name": as_name(path.stem), "intergreens": intergreens}
    return Imported(validated(Network, {"junctions": {LONE_JUNCTION: junction}}, path), notes=tuple(notes))


def _groups(table: Table) -> dict[str, dict[str, Any]]:
    """Each row's lights."""
    sheet, places, groups = table.sheet, table.named(GROUP_COLUMNS), dict[str, dict[str, Any]]()
    for row in table.rows:
        name = sheet.text(row, places["group"])
        if not name or name.lower() in map(str.lower, groups):
            raise sheet.error(row, places["group"], f"group {name} stands twice" if name else "the group has no name")
        groups[name] = keys_of(SignalGroup, table, row, places)
    return groups


def _intergreens(table: Table, headings: dict[int, str], groups: list[str]) -> dict[str, dict[str, float]]:
    """Rows end and columns start. An empty cell means no conflict, and so does 0 if its mirror is 0 too."""
    sheet, known, first = table.sheet, {name.lower(): name for name in groups}, max(min(headings, default=1) - 1, 0)

    def group(row: int, column: int) -> str:
        text = sheet.text(row, column)
        if text.lower() not in known:
            raise sheet.error(row, column, f"there is no group {text!r}{suggestion(text, groups)}")
        return known[text.lower()]

    columns = [(group(table.header, k), k) for k in headings]
    rows = [(group(row, first), row) for row in table.rows]
    for names in ([name for name, _ in columns], [name for name, _ in rows]):
        for name in groups:
            if names.count(name) != 1:
                raise sheet.error(table.header, None, f"the matrix needs group {name} in one row and in one column")
    places = {
        (a, b): (row, k) for a, row in rows for b, k in columns if a != b and sheet.text(row, k) not in _NO_CONFLICT
    }
    seconds = {pair: sheet.number(*place) or 0 for pair, place in places.items()}
    matrix: dict[str, dict[str, float]] = {}
    for (a, b), value in seconds.items():
        if (b, a) not in seconds:
            raise sheet.error(
                *places[a, b], f"the intergreen from {a} to {b} is one-sided; add the one from {b} to {a}"
            )
        if value or seconds[b, a]:
            matrix.setdefault(a, {})[b] = value
        elif not table.notes:
            table.notes.append(
                f"{sheet.source}: a pair with 0 both ways, such as {a} and {b}, is taken not to conflict"
            )
    return matrix
