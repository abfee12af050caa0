"""The sections of a UTDF file, whose records are found by name and node, in any letter case."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from string import digits

from designer.model.errors import InputError
from designer.model.geometry import MOST_LANES
from designer.model.network import MOST_JUNCTIONS
from designer.model.wording.names import HEADINGS
from exporters.common.tables import Sheet

_NEEDED = ("network", "nodes", "links", "lanes", "timeplans", "phases")
_NEEDED_WITHOUT_MAP = _NEEDED[3:]
SWINGS = {"T": 0, "L": -90, "R": 90, "L2": -135, "R2": 135, "U": 180}  # degrees
_NARROWEST_IN_FEET = 7  # of a lane; the widest in metres is less
_FOOT, _MILE = 0.3048, 1.609344
_ALIKE = 0.8  # difflib's ratio, from which a name may be a slip for another


def is_utdf(sheet: Sheet) -> bool:
    """Whether a table has UTDF's sections."""
    return any(row and row[0].strip().lower() in ("[network]", "[nodes]", "[lanes]") for row in sheet.rows[:200])


def heading(column: str) -> float:
    """The direction in which a lane group such as NBL leaves, in degrees from north."""
    return (HEADINGS[column[:2]] + SWINGS[column[2:]]) % 360


class Section:
    """`columns` maps each heading, in capitals, to its place; `records` maps (name, node) to its row."""

    def __init__(self, sheet: Sheet, rows: range | None, title: str) -> None:
        self.sheet, self.records = sheet, dict[tuple[str, str], int]()
        self._sought: dict[str, str] = {}
        self.columns, self.nodes = dict[str, int](), list[str]()
        if rows is None:
            return
        header = next((row for row in rows if sheet.text(row, 0).upper() in ("RECORDNAME", "INTID")), None)
        if header is None:
            raise sheet.error(rows.start - 1, None, f"the section [{title}] has no heading row")
        self.columns = {cell.strip().upper(): k for k, cell in enumerate(sheet.rows[header]) if cell.strip()}
        names, nodes = self.columns.get("RECORDNAME"), self.columns.get("INTID")
        for row in range(header + 1, rows.stop):
            if sheet.text(row, 0):
                key = (
                    "" if names is None else sheet.text(row, names).lower(),
                    "" if nodes is None else self._id(row, nodes),
                )
                if key in self.records and sheet.rows[row] != sheet.rows[self.records[key]]:
                    raise sheet.error(row, None, f"this record stands in row {self.records[key] + 1} too; keep one")
                self.records[key] = row
        self.nodes = list(dict.fromkeys(node for _, node in self.records if node))

    def _id(self, row: int, column: int) -> str:
        value = self.sheet.number(row, column)
        return "" if value is None else f"{value:.0f}"

    def cell(self, name: str, node: str, column: str) -> tuple[int, int] | None:
        """The row and column of a node's record, if the file has it."""
        self._sought[name.lower()] = name
        row = self.records.get((name.lower(), node))
        return None if row is None or column not in self.columns else (row, self.columns[column])

    def slips(self) -> Iterator[str]:
        """Unread records that resemble one that was sought, and that their node lacks."""
        unread: dict[str, list[str]] = defaultdict(list)
        for name, node in (key for key in self.records if key[0] not in self._sought):
            unread[name].append(node)
        for name, nodes in unread.items():
            for meant in get_close_matches(name, self._sought, n=1, cutoff=_ALIKE):
                rows = [self.records[name, node] for node in nodes if (meant, node) not in self.records]
                if rows and name.rstrip(digits) != meant.rstrip(digits):  # Phase2 is no slip for Phase1
                    written = self.sheet.text(rows[0], self.columns["RECORDNAME"])
                    yield f"row {rows[0] + 1}: {written!r} was not read; did you mean {self._sought[meant]!r}?"

    def text(self, name: str, node: str, column: str = "DATA") -> str:
        """A cell's text; empty if the file lacks it."""
        return self.sheet.text(*cell) if (cell := self.cell(name, node, column)) else ""

    def number(
        self, name: str, node: str, column: str = "DATA", least: float = 0, most: float = math.inf
    ) -> float | None:
        """A cell's number, if it has one. Raises InputError below `least` and above `most`."""
        cell = self.cell(name, node, column)
        value = self.sheet.number(*cell) if cell else None
        if cell and value is not None and value < least:
            raise self.sheet.error(*cell, f"{name} is {value:g}; the least is {least:g}")
        if cell and value is not None and value > most:
            raise self.sheet.error(*cell, f"{name} is {value:g}; the most is {most:g}")
        return value

    def node(self, name: str, node: str, column: str = "DATA") -> str:
        """The id of the node that a cell names."""
        return self._id(*cell) if (cell := self.cell(name, node, column)) else ""

    def whole(self, name: str, node: str, column: str, most: int) -> int:
        """A count or a code. Synchro marks one that a user has set with a star."""
        cell = self.cell(name, node, column)
        text = self.text(name, node, column).lstrip("*")
        found = re.fullmatch(r"(\d{0,9})([.,]0*)?", text)
        if cell and (not found or int(found[1] or 0) > most):
            raise self.sheet.error(*cell, f"{name} is {text[:40]!r}; expected a whole number up to {most}")
        return int(found[1] or 0) if found else 0


class Utdf:
    """`metres` and `km_h` convert the file's lengths and speeds. Without [Nodes] and [Links], it has no map.

    The format does not say on which side traffic keeps, so `left_hand` comes from the user.
    """

    def __init__(self, sheet: Sheet, *, left_hand: bool = False) -> None:
        self.sheet, self.left_hand = sheet, left_hand
        titles = {
            k: found[1].lower() for k in range(len(sheet.rows)) if (found := re.fullmatch(r"\[(.+)]", sheet.text(k, 0)))
        }
        ends = [*list(titles)[1:], len(sheet.rows)]
        spans = {title: range(start + 1, end) for (start, title), end in zip(titles.items(), ends, strict=False)}
        self.has_map = "nodes" in spans or "links" in spans
        for name in _NEEDED if self.has_map else _NEEDED_WITHOUT_MAP:
            if name not in spans:
                raise InputError(
                    f"{sheet.source}: the section [{name.title()}] is missing; export the combined UTDF file"
                )
        self._unread = [title for title in spans if title not in _NEEDED]
        self.network, self.nodes, self.links, self.lanes, self.plans, self.phases = (
            Section(sheet, spans.get(name), name.title()) for name in _NEEDED
        )
        origins = (self.links, "Up ID") if self.has_map else (self.lanes, "Up Node")
        for section, name in (origins, (self.lanes, "Lanes"), (self.lanes, "Volume")):
            known = {record for record, _ in section.records}
            if name.lower() not in known:
                raise InputError(f"{sheet.source}: no node has the record {name!r}; export the combined UTDF file")
        if len((self.nodes if self.has_map else self.plans).nodes) > MOST_JUNCTIONS:
            raise InputError(f"{sheet.source}: the file has more than {MOST_JUNCTIONS:,} nodes")
        if (version := self.network.number("UTDFVERSION", "")) not in (None, 8):
            raise InputError(f"{sheet.source}: this is UTDF {version:g}; export it as version 8")
        is_metric = self.network.whole("Metric", "", "DATA", 1)
        if "network" not in spans:
            widths = (self.lanes.number("Width", node, own) for node in self.lanes.nodes for own in self.lane_columns)
            is_metric = 0 < max(filter(None, widths), default=0) < _NARROWEST_IN_FEET
        self.metres, self.km_h = (1.0, 1.0) if is_metric else (_FOOT, _MILE)

    @property
    def lane_columns(self) -> list[str]:
        return [column for column in self.lanes.columns if column[:2] in HEADINGS and column[2:] in SWINGS]

    @property
    def usual_peak_hour_factor(self) -> float:
        """The file's own default, or else none."""
        return self.network.number("PHF", "", least=0.1, most=1) or 1

    def left_out(self) -> list[str]:
        """Notes on what was not read; for after the reading."""
        sections = (self.network, self.links, self.lanes, self.plans, self.phases)
        slips = [slip for section in sections for slip in section.slips()]
        return slips + [f"the section [{title}] was not read" for title in self._unread]

    def controlled(self, controller: str) -> list[str]:
        """The nodes that a controller drives."""
        listed = [self.plans.node(f"Node {k}", controller) for k in range(16)]
        return list(dict.fromkeys(node for node in listed if node not in ("", "0"))) or [controller]

    def position(self, node: str) -> tuple[float, float]:
        """Metres east and north."""
        x, y = (self.nodes.number("", node, axis, least=-1e9) for axis in "XY")
        if x is None or y is None:
            raise InputError(f"{self.sheet.source}: node {node} has no position under [Nodes]")
        return round(x * self.metres, 1), round(y * self.metres, 1)

    def destination(self, node: str, column: str) -> str:
        """The node to which a lane group leads. Without a map, a blank one is that of another with its heading."""
        named = self.lanes.node("Dest Node", node, column)
        if named or self.has_map or not self.lanes.whole("Lanes", node, column, MOST_LANES):
            return named
        alike = (own for own in self.lane_columns if heading(own) == heading(column))
        return next(filter(None, (self.lanes.node("Dest Node", node, own) for own in alike)), "")

    def approaches(self, node: str) -> Iterator[tuple[str, str]]:
        """Each direction of travel into a node, with the node that it comes from."""
        if not self.has_map:
            origins = {
                column[:2]: up for column in self.lane_columns if (up := self.lanes.node("Up Node", node, column))
            }
            yield from origins.items()
        for column in list(self.links.columns)[2:]:
            if origin := self.links.node("Up ID", node, column):
                yield column, origin
