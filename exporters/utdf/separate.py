"""The separate files of Synchro 6 and before, for layout, lanes, phasing and timing, made into one combined file.

Their volume file is a count like any other.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from designer.model.errors import InputError
from designer.model.wording.names import joined
from exporters.common.tables import Sheet
from exporters.utdf.records import DIRECTIONS, has_metric_widths, is_lane_group, is_utdf, with_plain_numbers
from exporters.utdf.sections import Section, headings_of
from exporters.utdf.timeplan import COORDINATED, PRETIMED, RECALLS, REFERENCES, usual_place

_FIRST_ROWS = 20
_COMES_FROM = dict(zip(DIRECTIONS, ("S", "N", "W", "E", "SW", "SE", "NW", "NE"), strict=True))
_REFERENCE = re.compile(r"([1-9]{0,2})(?:\.0*)?\s*([+-]?)")
_REFERENCE_SIGNS = {"": "last-green", "+": "first-green", "-": "first-yellow"}
_FOLLOW_FROM_SPLITS = ("start", "end", "yield", "yield170", "localstart", "localyield", "localyield170")

_Origin = tuple[Sheet, int, bool]  # a row of a separate file, and whether its cells keep their columns
_Row = tuple[Sequence[object], _Origin | None]


@dataclass(frozen=True)
class _Combined(Sheet):
    """A message about one of its cells names the user's own file and row."""

    origins: Mapping[int, _Origin] = field(default_factory=dict)

    def place(self, row: int, column: int | None) -> str:
        if row not in self.origins:
            return self.source
        sheet, line, has_same_columns = self.origins[row]
        return sheet.place(line, column if has_same_columns else None)


class _File:
    """One separate file, and its `rows` below the headings."""

    def __init__(self, sheet: Sheet, header: int) -> None:
        self.sheet, self.header, self.headings = with_plain_numbers(sheet), header, headings_of(sheet, header)
        self.rows = [row for row in range(header + 1, len(sheet.rows)) if self.text(row, "INTID")]

    @property
    def kind(self) -> str | None:
        if "RECORDNAME" not in self.headings:
            return "timing" if "PLANID" in self.headings else "layout" if {"X", "NID"} <= {*self.headings} else None
        return "lanes" if any(map(is_lane_group, self.headings)) else "phasing" if "D2" in self.headings else None

    def text(self, row: int, heading: str) -> str:
        return self.sheet.text(row, self.headings[heading]) if heading in self.headings else ""

    def number(self, row: int, heading: str) -> float | None:
        return self.sheet.number(row, self.headings[heading]) if heading in self.headings else None

    def node(self, row: int) -> str:
        return f"{self.number(row, 'INTID'):.0f}"

    def key(self, row: int) -> tuple[str, str]:
        return self.text(row, "RECORDNAME").lower(), self.node(row)

    def section(self) -> Section:
        return Section(self.sheet, [range(self.header, len(self.sheet.rows))], "")

    def copied(self, rows: Sequence[int]) -> Iterator[_Row]:
        return ((self.sheet.rows[row], (self.sheet, row, True)) for row in rows)

    def record(self, name: str, node: str, cells: Mapping[str, object]) -> list[object]:
        """Return a new row for this file's headings."""
        values = {self.headings[key]: value for key, value in {"RECORDNAME": name, "INTID": node, **cells}.items()}
        return [values.get(column, "") for column in range(max(self.headings.values()) + 1)]


def _file_of(sheet: Sheet) -> _File | None:
    header = next((row for row in range(min(len(sheet.rows), _FIRST_ROWS)) if "INTID" in headings_of(sheet, row)), None)
    found = None if header is None or is_utdf(sheet) else _File(sheet, header)
    return found if found and found.kind else None


def is_separate_utdf(sheet: Sheet) -> bool:
    """Whether a table is the layout, the lanes, the phasing or the timing of the older UTDF."""
    return _file_of(sheet) is not None


def combined(sheets: Sequence[Sheet], notes: list[str]) -> tuple[Sheet, Path]:
    """Return the separate files as one, and a name for it. Raises InputError if one is missing or is there twice."""
    files: dict[str | None, _File] = {}
    for file in filter(None, map(_file_of, sheets)):
        if (first := files.setdefault(file.kind, file)) is not file:
            raise InputError(f"{file.sheet.source}: this is a second {file.kind} file beside {first.sheet.source}")
    source = ", ".join(sheet.source for sheet in sheets)
    if missing := [kind for kind in ("layout", "lanes", "phasing") if kind not in files]:
        raise InputError(
            f"{source}: this is UTDF in its older form of separate files; give the {joined(missing)} "
            f"file{'s' if missing[1:] else ''} too, or else only the combined file"
        )
    layout, lanes, phasing = files["layout"], files["lanes"], files["phasing"]
    is_metric = has_metric_widths(lanes.section())
    notes.append(f"the separate UTDF files state no units; lengths are taken as {'metres' if is_metric else 'feet'}")
    timings = _timings(files.get("timing"), notes)
    sections: dict[str, Iterator[_Row]] = {
        "Network": ((row, None) for row in (("RECORDNAME", "DATA"), ("UTDFVERSION", 8), ("Metric", int(is_metric)))),
        "Nodes": _nodes(layout),
        "Links": _links(layout, lanes.section()),
        "Lanes": _lanes(lanes),
        "Timeplans": _timeplans(phasing.section(), files.get("timing"), timings),
        "Phases": _phases(phasing, files.get("timing"), timings),
    }
    rows = [row for title, body in sections.items() for row in (([f"[{title}]"], None), *body, ([], None))]
    origins = {number: origin for number, (_, origin) in enumerate(rows) if origin}
    cells = [[f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in row] for row, _ in rows]
    return _Combined(source, cells, origins=origins), Path(layout.sheet.source)


def _nodes(layout: _File) -> Iterator[_Row]:
    yield ("INTID", "TYPE", "X", "Y", "DESCRIPTION"), None
    for row in layout.rows:
        yield [layout.text(row, key) for key in ("INTID", "TYPE", "X", "Y", "INTNAME")], (layout.sheet, row, False)


def _links(layout: _File, lanes: Section) -> Iterator[_Row]:
    """The layout names each node's neighbours by where they lie. Lengths and speeds stand among the lanes."""
    yield ("RECORDNAME", "INTID", *DIRECTIONS), None
    for row in layout.rows:
        node = layout.node(row)
        for record, heading in (("Up ID", "ID"), ("Name", "NAME")):
            cells = [layout.text(row, _COMES_FROM[direction] + heading) for direction in DIRECTIONS]
            yield (record, node, *cells), (layout.sheet, row, False)
        for record, old_name in (("Distance",) * 2, ("Speed",) * 2, ("Time", "TravelTime"), ("Grade",) * 2):
            texts = [[lanes.text(old_name, node, direction + turn) for turn in "TLR"] for direction in DIRECTIONS]
            if cell := lanes.cell(old_name, node, lanes.columns[0]):
                yield (record, node, *(next(filter(None, three), "") for three in texts)), (lanes.sheet, cell[0], False)


def _lanes(lanes: _File) -> Iterator[_Row]:
    section = lanes.section()
    yield from lanes.copied([lanes.header, *lanes.rows])
    yield from ((lanes.record("Volume", node, {}), None) for node in section.nodes if not section.has("Volume", node))


def _timings(timing: _File | None, notes: list[str]) -> dict[str, int]:
    """Return the row of each node in the file's first plan."""
    if not timing or not timing.rows:
        notes.append("without a timing file, the splits and offsets are those of the phasing file")
        return {}
    first, *others = dict.fromkeys(timing.text(row, "PLANID") for row in timing.rows)
    notes.append(
        f"the timings are those of the plan {first}; an offset refers to the last start of green of its REF phases, "
        "with + to the first, and with - to the start of yellow"
    )
    if others:
        notes.append(f"{timing.sheet.source} also has {joined(others)}; to read another plan, put its rows first")
    return {timing.node(row): row for row in timing.rows if timing.text(row, "PLANID") == first}


def _timeplans(phases: Section, timing: _File | None, rows: Mapping[str, int]) -> Iterator[_Row]:
    """These files have no type of control, so a signal is taken as actuated unless all phases are on maximum recall."""
    yield ("RECORDNAME", "INTID", "DATA"), None
    for node in (node for node in phases.nodes if phases.has("Yellow", node)):
        recalls = [phases.text("Recall", node, c) for c in phases.columns if phases.text("MaxGreen", node, c)]
        is_pretimed = all(recall[:1] in ("", str(RECALLS.index("maximum"))) for recall in recalls)
        values: dict[str, object] = {"Control Type": PRETIMED if is_pretimed else COORDINATED}
        values |= {"Cycle Length": "", "Referenced To": 0, "Reference Phase": 206, "Offset": ""}
        if timing and node in rows:
            values |= {"Cycle Length": timing.text(rows[node], "CL"), "Offset": timing.text(rows[node], "OFF")}
            values |= _reference(timing.text(rows[node], "REF"))
        origin = (timing.sheet, rows[node], False) if timing and node in rows else None
        yield from (((record, node, value), origin) for record, value in values.items())


def _reference(text: str) -> dict[str, object]:
    """Such as 26+. Text of another form is passed on, so that only its own signal is refused for it."""
    if not (found := _REFERENCE.fullmatch(text)):
        return {"Reference Phase": f"REF {text}"}
    point = next(code for code, name in enumerate(REFERENCES) if name == _REFERENCE_SIGNS[found[2]])
    return {"Reference Phase": "0".join(found[1]) or 206, "Referenced To": point}


def _phases(phasing: _File, timing: _File | None, rows: Mapping[str, int]) -> Iterator[_Row]:
    """A timing plan's splits and leading phases replace the phasing's maximum greens and sequence."""
    phases, replaced = phasing.section(), ("brp", "maxgreen", *_FOLLOW_FROM_SPLITS)
    dropped = {(record, node) for record in replaced for node in rows}
    yield from phasing.copied([phasing.header, *(row for row in phasing.rows if phasing.key(row) not in dropped)])
    numbers = [int(column[1:]) for column in phases.columns if re.fullmatch(r"D\d\d?", column)]
    for node, row in rows.items():
        assert timing is not None
        greens = {f"D{number}": _max_green(timing, row, phases, number) for number in numbers}
        yield phasing.record("MaxGreen", node, greens), (timing.sheet, row, False)
        leading = [int(digit) for digit in timing.text(row, "LD").partition(".")[0] if digit.isdecimal()]
        try:
            codes = {n: phases.whole("BRP", node, f"D{n}", 999) or usual_place(n) for n in numbers}
        except InputError:  # the reading of that signal reports it
            yield from phasing.copied([r for r in phasing.rows if phasing.key(r) == ("brp", node)])
        else:
            yield phasing.record("BRP", node, _with_leading(codes, leading)), (timing.sheet, row, False)


def _max_green(timing: _File, row: int, phases: Section, number: int) -> float | str:
    """A split that is no number is passed on, so that only its own signal is refused for it."""
    try:
        clearance = sum(phases.number(record, timing.node(row), f"D{number}") or 0 for record in ("Yellow", "AllRed"))
        return round(split - clearance, 3) if (split := timing.number(row, f"S{number}")) else ""
    except InputError:
        return timing.text(row, f"S{number}")


def _with_leading(codes: Mapping[int, int], leading: Sequence[int]) -> dict[str, int]:
    """Return the BRP codes with the leading phases first, in each ring between two barriers."""
    found: dict[str, int] = {}
    for ring in {code // 10 for code in codes.values()}:
        numbers = sorted((n for n in codes if codes[n] // 10 == ring), key=lambda n: (n not in leading, codes[n]))
        found |= {f"D{n}": code for n, code in zip(numbers, sorted(codes[n] for n in numbers), strict=True)}
    return found
