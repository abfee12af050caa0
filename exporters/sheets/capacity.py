"""A capacity analysis as tables to read, for the terminal, the report and the workbook alike."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

from designer.analysis.lane_groups import LaneGroup
from designer.analysis.table import CapacityTable, Row
from designer.model.network import Network
from designer.model.standard import NationalStandard
from designer.model.wording.dialect import Dialect
from exporters.sheets.working import Cell

_MODES = {"car": "cars", "bus": "buses", "tram": "trams", "cyclist": "cyclists", "pedestrian": "pedestrians"}
_METHODS = {
    "hcm": "By the HCM, 7th edition: lane groups over the peak 15 minutes, with control delay.",
    "sumo": "Measured in SUMO over the whole period. Delay is the time lost on up to {reach} before the stop line. "
    "Capacity is the traffic that left, and what the unused green would have passed.",
}
_LONGEST_WAIT = (
    "The longest wait is that of any run. Where the program records calls, it counts from the call, and a crossing "
    "that nobody called is left out. Elsewhere it is the longest time without green."
)
_OF_THE_HOUR = {
    "uk": "The mean maximum queue is a lane's, over an hour.",
    "hbs": "Waits are by lane, over an hour, and levels are the HBS's.",
}
_FACTORS = {
    "width": "width",
    "heavy_and_grade": "heavy, grade",
    "parking": "parking",
    "buses": "buses",
    "area": "area",
    "lane_use": "lane use",
    "turn": "turns",
    "pedestrians": "pedestrians",
}


@dataclass(frozen=True)
class Practice:
    """Whose measures a table gives, and in which units."""

    analysis: Literal["hcm", "uk", "hbs"] = "hcm"
    dialect: Dialect = field(default_factory=Dialect)

    @classmethod
    def of(cls, standard: NationalStandard | None, network: Network | None = None) -> Self:
        """A standard decides on the measures; without one, they are the HCM's."""
        return cls((standard.analysis if standard else None) or "hcm", Dialect.of(standard, network))

    def length(self, metres: float | None) -> float | None:
        return metres and self.dialect.length.of(metres)


class Column(NamedTuple):
    """`digits` is None for text."""

    heading: str
    digits: int | None
    value: Callable[[Any], Cell]


@dataclass(frozen=True)
class Figures:
    """`totals` and `marked` are places of rows: those that sum others up, and those that are beyond a limit.

    `findings` are sentences on this signal, and `method` those that hold for others too.
    """

    title: str
    headings: list[str]
    digits: list[int | None]
    rows: list[list[Cell]]
    method: tuple[str, ...] = ()
    findings: tuple[str, ...] = ()
    totals: frozenset[int] = frozenset()
    marked: frozenset[int] = frozenset()

    @property
    def remarks(self) -> tuple[str, ...]:
        return *self.findings, *self.method

    @property
    def remark(self) -> str:
        return " ".join(self.remarks)

    @property
    def text_columns(self) -> int:
        """How many of the first columns hold text."""
        return next((k for k, digits in enumerate(self.digits) if digits is not None), len(self.digits))

    def texts(self) -> list[list[str]]:
        def text(cell: Cell, digits: int | None) -> str:
            return "" if cell is None else cell if isinstance(cell, str) else f"{cell:.{digits}f}"

        return [[text(*pair) for pair in zip(row, self.digits, strict=True)] for row in self.rows]


def results(table: CapacityTable, practice: Practice) -> list[Figures]:
    """The reviewer's table, and that of the crossings."""
    found = []
    if table.junction:
        rows = list[Row]()
        for approach in table.approaches:
            own = [row for row in table.movements if row.approach == approach.approach]
            rows += [approach, *own] if len(own) > 1 else own
        rows.append(table.junction)
        firsts = {id(row) for k, row in enumerate(rows) if not k or row.approach != rows[k - 1].approach}
        whole = "intersection" if practice.dialect.is_north_american else "junction"
        names = [
            Column("approach", None, lambda row: (row.approach or whole) if id(row) in firsts else ""),
            Column("movement", None, lambda row: row.movement),
        ]
        totals = {k for k, row in enumerate(rows) if id(row) in firsts}
        marked = {k for k, row in enumerate(rows) if row.movement and (row.overflows or (row.saturation or 0) > 1)}
        figures = _figures(
            "Capacity", [*names, *_measures(practice, table.in_car_units)], rows, *_method(table, practice)
        )
        findings = tuple(_findings(table, practice))
        found.append(replace(figures, findings=findings, totals=frozenset(totals), marked=frozenset(marked)))
    if table.crossings:
        columns = [
            Column("crossing", None, lambda row: row.approach),
            Column("for", None, lambda row: _MODES[row.mode]),
            Column("volume /h", 0, lambda row: row.volume),
            Column("mean wait s", 1, lambda row: row.delay),
            Column("longest wait s", 0, lambda row: row.wait),
            *([Column("HBS level", None, lambda row: row.hbs_level)] if practice.analysis == "hbs" else []),
        ]
        method = [_LONGEST_WAIT] if table.method == "sumo" else []
        found.append(_figures("Pedestrians and cyclists", columns, table.crossings, *method))
    return found


def overview(tables: Mapping[str, CapacityTable], practice: Practice) -> Figures:
    """A row for each signal."""
    rows = {name: table.junction for name, table in tables.items() if table.junction}
    names = {id(row): name for name, row in rows.items()}
    columns = [Column("signal", None, lambda row: names[id(row)])]
    columns += _measures(practice, any(table.in_car_units for table in tables.values()))
    method = _method_sentence(next(iter(tables.values())), practice)
    figures = _figures(
        "Capacity",
        columns,
        list(rows.values()),
        method,
        "Each has its highest v/c and its worst queue; a ! marks one longer than its storage.",
    )
    return replace(figures, findings=tuple(f"{name}: {line}" for name in rows for line in tables[name].no_capacity))


def saturation_factors(table: CapacityTable) -> list[Figures]:
    """Where saturation flows were worked out: how."""
    columns = [
        Column("lanes", None, _lanes),
        Column("base /h", 0, lambda group: group.factors["base"]),
        *(Column(heading, 3, _factor(key)) for key, heading in _FACTORS.items()),
        Column("saturation flow /h", 0, lambda group: group.saturation_flow),
    ]
    groups = [group for group in table.lane_groups if group.factors]
    return [_figures("Saturation flows", columns, groups, "The HCM's factors, for one lane.")] if groups else []


def working(table: CapacityTable) -> list[Figures]:
    """The HCM's terms for each lane group."""
    columns = [
        Column("lanes", None, _lanes),
        Column("v", 0, lambda group: group.volume),
        Column("s", 0, lambda group: group.saturation_flow),
        Column("g", 1, lambda group: group.green),
        Column("s in gaps", 0, lambda group: group.permitted_flow),
        Column("g with gaps", 1, lambda group: group.unblocked_green),
        Column("c", 0, lambda group: group.capacity),
        Column("v/c", 2, lambda group: group.saturation),
        Column("P", 2, lambda group: group.on_green),
        Column("PF", 2, lambda group: group.progression),
        Column("I", 2, lambda group: group.filtering),
        Column("k", 2, lambda group: group.actuation),
        Column("d1", 1, lambda group: group.uniform_delay),
        Column("d2", 1, lambda group: group.incremental_delay),
        Column("d3", 1, lambda group: group.initial_queue_delay or None),
        Column("delay s", 1, lambda group: group.delay),
    ]
    remark = (
        "Flow v, a lane's saturation flow s, effective green g and capacity c. P arrives on green; PF, I and k are the "
        "factors for progression, filtering and actuation. Delay is uniform (d1), incremental (d2), and from an "
        "initial queue (d3)."
    )
    return [_figures("Lane groups", columns, table.lane_groups, remark)] if table.lane_groups else []


def _lanes(group: LaneGroup) -> str:
    return ", ".join(group.lanes)


def _factor(key: str) -> Callable[[LaneGroup], Cell]:
    return lambda group: group.factors[key]


def _measures(practice: Practice, in_car_units: bool) -> list[Column]:
    unit = practice.dialect.length.name
    rate = "car units /h" if in_car_units else "/h"
    delay = Column("delay s", 1, lambda row: row.delay)
    degree = Column("v/c", 2, lambda row: row.saturation)
    median = Column(f"queue 50% {unit}", 0, lambda row: practice.length(row.queue_50))
    own = {
        "hcm": [degree, delay, Column("LOS", None, lambda row: row.level), median],
        "hbs": [
            degree,
            Column("mean wait s", 1, lambda row: row.wait),
            Column("HBS level", None, lambda row: row.hbs_level),
            median,
        ],
        "uk": [
            Column("degree of saturation %", 0, lambda row: 100 * row.saturation),
            delay,
            Column("mean max queue", 1, lambda row: row.mean_max_queue),
        ],
    }
    return [
        Column(f"volume {rate}", 0, lambda row: row.volume),
        Column(f"on red {rate}", 0, lambda row: round(row.on_red) or None),
        Column(f"capacity {rate}", 0, lambda row: "none" if row.capacity == 0 and row.volume else row.capacity),
        *own[practice.analysis],
        Column(f"queue 95% {unit}", 0, lambda row: practice.length(row.queue_95)),
        Column(f"storage {unit}", 0, lambda row: practice.length(row.storage)),
        Column("", None, lambda row: "!" if row.overflows else None),
    ]


def _findings(table: CapacityTable, practice: Practice) -> Iterator[str]:
    yield from table.no_capacity
    if practice.analysis == "uk" and table.reserve_capacity is not None:
        yield f"Practical reserve capacity: {table.reserve_capacity:+.0%}."
    if practice.analysis == "hbs":
        yield f"HBS levels: {', '.join(f'{_MODES[mode]} {level}' for mode, level in table.hbs_levels.items())}."


def _method_sentence(table: CapacityTable, practice: Practice) -> str:
    return _METHODS[table.method].format(reach="1,300 ft" if practice.dialect.in_feet else "400 m")


def _method(table: CapacityTable, practice: Practice) -> Iterator[str]:
    yield _method_sentence(table, practice)
    if table.method == "hcm" and practice.analysis in _OF_THE_HOUR:
        yield _OF_THE_HOUR[practice.analysis]
    yield "A total has the sum of its capacities, its highest v/c and its worst queue."
    if any(row.overflows for row in table.movements):
        yield "A ! marks a queue that is longer than its storage."
    yield from (f"{note[0].upper()}{note[1:]}." for note in table.notes)


def _figures(title: str, columns: Sequence[Column], records: Sequence[Any], *method: str) -> Figures:
    """Columns that no row fills are left out."""

    def cell(column: Column, record: Any) -> Cell:
        value = column.value(record)
        if value is None or isinstance(value, str):
            return value
        return round(value, column.digits) + 0.0 if math.isfinite(value) else "-"

    used = [column for column in columns if any(cell(column, record) not in (None, "") for record in records)]
    rows = [[cell(column, record) for column in used] for record in records]
    headings, digits = [column.heading for column in used], [column.digits for column in used]
    return Figures(title, headings, digits, rows, method)
