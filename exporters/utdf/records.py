"""A combined UTDF file: its sections, its units, and how its nodes are joined."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from designer.model.errors import InputError
from designer.model.geometry import MOST_LANES
from designer.model.ground.places import HEADINGS
from designer.model.network import MOST_JUNCTIONS
from exporters.common.tables import Sheet
from exporters.utdf.sections import Section

SWINGS = {"T": 0, "L": -90, "R": 90, "L2": -135, "R2": 135, "U": 180}  # degrees
DIRECTIONS = ("NB", "SB", "EB", "WB", "NE", "NW", "SE", "SW")  # of travel, in Synchro's order
SIGNALISED, EXTERNAL, BEND = 0, 1, 2  # types of node

_NEEDED = ("network", "nodes", "links", "lanes", "timeplans", "phases")
_NEEDED_WITHOUT_MAP = _NEEDED[3:]
_TITLE = re.compile(r"\[(.+)]")
_STAR = re.compile(r"^\s*\*\s*(?=-?[.,]?\d)")
_FRACTION = re.compile(r"\d+([.,])\d\d?")
_NEWEST_VERSION = 8
_MOST_NODES_OF_A_CONTROLLER = 16
_NARROWEST_IN_FEET = 7  # of a lane; the widest in metres is less
_FOOT, _MILE = 0.3048, 1.609344


def is_utdf(sheet: Sheet) -> bool:
    """Whether a table has UTDF's sections."""
    return any(_title(sheet, row) in ("network", "nodes", "lanes") for row in range(min(len(sheet.rows), 200)))


def _title(sheet: Sheet, row: int) -> str:
    first = next((k for k, cell in enumerate(sheet.rows[row]) if cell.strip()), 0)
    return found[1].lower() if (found := _TITLE.fullmatch(sheet.text(row, first))) else ""


def heading(column: str) -> float:
    """Return the direction in which a lane group such as NBL leaves, in degrees from north."""
    return (HEADINGS[column[:2]] + SWINGS[column[2:]]) % 360


def is_lane_group(column: str) -> bool:
    """Whether a heading is one such as NBL."""
    return column[:2] in HEADINGS and column[2:] in SWINGS


def with_plain_numbers(sheet: Sheet) -> Sheet:
    """Return the table without the stars by which Synchro marks the numbers that a user has overridden.

    A spreadsheet's thousands marks go too, where the file's fractions show which mark that is.
    """
    rows = [[_STAR.sub("", cell) if "*" in cell else cell for cell in row] for row in sheet.rows]
    decimal_marks = {found[1] for row in rows for cell in row if (found := _FRACTION.fullmatch(cell))}
    if len(decimal_marks) == 1:
        mark = "," if "." in decimal_marks else "."
        grouped = re.compile(rf"-?[1-9]\d{{0,2}}([{mark}]\d{{3}})+")
        rows = [[c.replace(mark, "") if mark in c and grouped.fullmatch(c) else c for c in row] for row in rows]
    return replace(sheet, rows=rows)


class Utdf:
    """`metres` and `km_h` convert the file's lengths and speeds. Without [Nodes] and [Links], it has no map."""

    def __init__(self, sheet: Sheet, *, left_hand: bool = False) -> None:
        self.sheet, self.left_hand = with_plain_numbers(sheet), left_hand
        titles = {row: title for row in range(len(sheet.rows)) if (title := _title(sheet, row))}
        spans = defaultdict[str, list[range]](list)
        for (start, title), end in zip(titles.items(), [*list(titles)[1:], len(sheet.rows)], strict=False):
            spans[title].append(range(start + 1, end))
        self.has_map, self.states_units = "nodes" in spans or "links" in spans, "network" in spans
        for name in _NEEDED if self.has_map else _NEEDED_WITHOUT_MAP:
            if name not in spans:
                raise InputError(
                    f"{sheet.source}: the section [{name.title()}] is missing; export the combined UTDF file"
                )
        self._unread = [title for title in spans if title not in _NEEDED]
        self.network, self.nodes, self.links, self.lanes, self.plans, self.phases = (
            Section(self.sheet, spans[name], name.title()) for name in _NEEDED
        )
        self.lane_columns = list(filter(is_lane_group, self.lanes.columns))
        self._check_contents()
        is_metric = self.network.flag("Metric", "") if self.states_units else has_metric_widths(self.lanes)
        self.metres, self.km_h = (1.0, 1.0) if is_metric else (_FOOT, _MILE)

    def _check_contents(self) -> None:
        source, origins = self.sheet.source, (self.links, "Up ID") if self.has_map else (self.lanes, "Up Node")
        for section, name in (origins, (self.lanes, "Lanes"), (self.lanes, "Volume")):
            if not section.has(name):
                raise InputError(f"{source}: no node has the record {name!r}; export the combined UTDF file")
        if len((self.nodes if self.has_map else self.plans).nodes) > MOST_JUNCTIONS:
            raise InputError(f"{source}: the file has more than {MOST_JUNCTIONS:,} nodes")
        if (version := self.network.number("UTDFVERSION", "") or 0) > _NEWEST_VERSION:
            raise InputError(f"{source}: this is UTDF {version:g}; export it as version {_NEWEST_VERSION}")

    @property
    def usual_peak_hour_factor(self) -> float:
        """The file's own default, or else none."""
        return self.network.number("PHF", "", least=0.1, most=1) or 1

    def reason(self, error: Exception) -> str:
        """Return an error's message without the file's name, for a list of what was left out."""
        return str(error).removeprefix(f"{self.sheet.source}: ")

    def left_out(self) -> list[str]:
        """Return notes on what was not read; for after the reading."""
        sections = (self.network, self.links, self.lanes, self.plans, self.phases)
        slips = [slip for section in sections for slip in section.slips()]
        return slips + [f"the section [{title}] was not read" for title in self._unread]

    def type_of(self, node: str) -> int | None:
        """Return a node's TYPE, if it can be read."""
        with suppress(InputError):
            return self.nodes.whole("", node, "TYPE", 9) if self.nodes.text("", node, "TYPE") else None
        return None

    def controlled(self, controller: str) -> list[str]:
        """Return the nodes that a controller drives. Its list may still name one that has been deleted."""
        listed = (self.plans.node(f"Node {k}", controller) for k in range(_MOST_NODES_OF_A_CONTROLLER))
        return [node for node in dict.fromkeys(listed) if node and self.lanes.has("Lanes", node)] or [controller]

    def position(self, node: str) -> tuple[float, float]:
        """Return metres east and north."""
        x, y = (self.nodes.number("", node, axis, least=-1e9) for axis in "XY")
        if x is None or y is None:
            raise InputError(f"{self.sheet.source}: node {node} has no X and Y under [Nodes]")
        return round(x * self.metres, 1), round(y * self.metres, 1)

    def destination(self, node: str, column: str) -> str:
        """Return the node to which a lane group leads. Without a map, a blank is that of another with its heading."""
        if not self.lanes.has("Dest Node", node):
            return self.destination_by_name(node, column) if column in self.lane_columns else ""
        named = self.lanes.node("Dest Node", node, column)
        if named or self.has_map or not self.lanes.whole("Lanes", node, column, MOST_LANES):
            return named
        alike = (other for other in self.lane_columns if heading(other) == heading(column))
        return next(filter(None, (self.lanes.node("Dest Node", node, other) for other in alike)), "")

    def destination_by_name(self, node: str, column: str) -> str:
        """Follow Synchro's names: the opposite leg is through, and of two turns to one side the sharper has a 2."""
        legs = {(HEADINGS[name] - HEADINGS[column[:2]]) % 360 - 180: origin for name, origin in self.approaches(node)}
        turn, side = column[2:], -1 if column[2] == "L" else 1
        if turn in ("T", "U"):
            return legs.get(-SWINGS[turn], "")
        beside = [legs[swing] for swing in sorted(legs, key=abs) if 0 < side * swing < 180]
        return next(iter(beside[turn.endswith("2") :]), "")

    def approaches(self, node: str) -> Iterator[tuple[str, str]]:
        """Yield each direction of travel into a node, with the node that it comes from."""
        if not self.has_map:
            origins = {
                column[:2]: up for column in self.lane_columns if (up := self.lanes.node("Up Node", node, column))
            }
            yield from origins.items()
        for column in DIRECTIONS:
            if origin := self.links.node("Up ID", node, column):
                yield column, origin


def has_metric_widths(lanes: Section) -> bool:
    """Whether the lanes' widths can only be metres, for a file that does not state its units."""
    widths = [0.0]
    for node in lanes.nodes:
        with suppress(InputError):  # the reading of that signal reports it
            widths += [lanes.number("Width", node, column) or 0 for column in lanes.columns]
    return 0 < max(widths) < _NARROWEST_IN_FEET
