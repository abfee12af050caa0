"""Tables of counts that call each movement by the name that it has in the network."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from designer.model.errors import suggestion
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.traffic import CAR_UNITS
from exporters.common.accounts import Ledger
from exporters.counts.day import Series
from exporters.counts.reading.half_days import Reading, half_in, settle
from exporters.counts.study import MOST_COUNT
from exporters.counts.times import Interval, interval_in, stated_length
from exporters.counts.totals.rows import MISREAD, agrees
from exporters.sheets.headings import COUNT_COLUMNS, Table, canonical, is_ignored
from exporters.sheets.peak import PeakHour, Target, peak_hour

_TOTALS = ("total", "sum")


class _Count(NamedTuple):
    target: Target
    interval: Interval
    car_units: float
    vehicles: float
    row: int
    column: int
    classes: Mapping[str, float] = {}


class MovementNames:
    """A movement's id, its group, that id without its lane, or two legs as north>west; in any letter case."""

    def __init__(self, junction: Junction) -> None:
        self._kinds: list[dict[str, list[str]]] = [defaultdict(list) for _ in range(4)]
        for queue in junction.queues.values():
            for m in queue.movements:
                spellings = (m.id, m.group, re.sub(r" \d+$", "", m.id), m.to and f"{queue.leg}>{m.to}")
                for names, name in zip(self._kinds, spellings, strict=True):
                    if name:
                        names[name].append(m.id)

    def ids(self, label: str) -> tuple[str, ...]:
        """Those of the movements that a label means; empty if it is not known."""
        wanted = re.sub(r" *-?> *", ">", label)
        for fold in (str, str.lower):
            for names in self._kinds:
                found = [ids for name, ids in names.items() if fold(name.replace(" > ", ">")) == fold(wanted)]
                if len(found) == 1:
                    return tuple(found[0])
        return ()

    def refusal(self, label: str) -> str:
        """What to say of a label that is not known."""
        known = [name for names in self._kinds for name in names]
        return f"there is no movement or group {label!r} with a queue{suggestion(label, known)}"


def car_units(junction: Junction, ids: tuple[str, ...], worth: float) -> float:
    """On their own lights, cyclists count whole."""
    modes = {junction.groups[group].mode for key in ids for group in junction.movements[key].groups}
    return 1 if modes == {"cyclist"} else worth


def peak_of_table(table: Table, file: Path, network: Network, ledger: Ledger, notes: list[str]) -> PeakHour | None:
    """None for a table without counts. Raises InputError for one that is unclear, and then enters none."""
    counts, series = _on_one_clock(table, file, list(_counts(table, network)), notes), defaultdict[Target, Series](dict)
    if not counts:
        return None
    _require_totals(table, counts)
    length = counts[0].interval.length
    for count in counts:
        if count.interval.length != length:
            raise table.sheet.error(
                count.row, None, "this count lasts longer or shorter than the first; make all alike"
            )
        if (start := count.interval.start or 0) in series[count.target]:
            raise table.sheet.error(count.row, count.column, "this count stands twice; keep one")
        series[count.target][start] = count.car_units
    starts = {count.interval.start for count in counts} - {None}
    if len(starts) == 1 and not length:
        notes.append(f"{table.sheet.source}: counts with one time are taken as per hour")
    peak = peak_hour(table.sheet.source, series, length, notes)
    for count in counts:
        junction = network.junctions[count.target[0]]
        is_of_people = all(junction.mode_of(junction.movements[key]) == "pedestrian" for key in count.target[1])
        ledger.enter(file, count.vehicles, peak.reason(count.interval.start or 0), is_of_people=is_of_people)
    classes = defaultdict[Target, dict[str, float]](lambda: defaultdict(float))
    for count in (count for count in counts if (count.interval.start or 0) in peak.starts):
        for kind, vehicles in count.classes.items():
            classes[count.target][kind] += vehicles
    return peak._replace(classes=classes)


def _on_one_clock(table: Table, file: Path, counts: list[_Count], notes: list[str]) -> list[_Count]:
    """With each time in its half of the day."""
    sheet, column = table.sheet, next((k for k, text in table.columns.items() if canonical(text) == "time"), None)
    if column is None:
        return counts
    titles = [*(cell for row in range(table.header, -1, -1) for cell in sheet.texts(row)), sheet.name, file.stem]
    half, sequences = next(filter(None, map(half_in, titles)), None), defaultdict[Target, list[Reading]](list)
    readings = [
        Reading(sheet.text(own.row, column), own.interval.start or 0, half, partial(sheet.error, own.row, column))
        for own in counts
    ]
    for count, reading in zip(counts, readings, strict=True):
        sequences[count.target].append(reading)
    notes += [f"{sheet.source}: {note}"] if (note := settle(sequences.values())) else []
    return [
        count._replace(interval=count.interval._replace(start=reading.start))
        for count, reading in zip(counts, readings, strict=True)
    ]


def _require_totals(table: Table, counts: list[_Count]) -> None:
    """A column of totals has the sum of each row, and a row of them those of the rows above, or since the last."""
    sheet, by_row = table.sheet, defaultdict[int, float](float)
    for count in counts:
        by_row[count.row] += count.vehicles
    totals = [k for k, heading in table.columns.items() if canonical(heading) in _TOTALS]
    sums = [(row, k, [total]) for row, total in by_row.items() for k in totals]
    summed = [row for row in table.rows if canonical(sheet.text(row, min(table.columns))) in _TOTALS]
    for last, row in zip([table.header, *summed], summed, strict=False):
        for k in (k for k, heading in table.columns.items() if k in totals or not _is_label(heading)):
            spans = ([r for r in by_row if last < r < row], [r for r in by_row if r < row], list(by_row))
            sums += [(row, k, [sum(sheet.number(r, k) or 0 for r in span) for span in spans])] * bool(
                sheet.text(row, k)
            )
    for row, column, candidates in sums:
        total = sheet.number(row, column)
        if total is not None and not any(agrees(total, candidate) for candidate in candidates):
            message = f"this total is {total:g}, but its counts add up to {candidates[0]:g}; {MISREAD}"
            raise sheet.error(row, column, message)


def _is_label(heading: str) -> bool:
    return is_ignored(heading) or canonical(heading) in ("junction", "movement", "group", "from", "to", "time")


def _interval(table: Table, row: int, column: int | None) -> Interval:
    """From a time such as 16:45 or 4:45-5:00 PM, and from a heading such as 'count (per 15 min)'."""
    remarks = (own for own in table.columns.values() if re.search(r"[(\[\uff08\uff3b]", own))
    length = next(filter(None, map(stated_length, remarks)), None)
    if column is None:
        return Interval(None, length)
    if (found := interval_in(text := table.sheet.text(row, column))) is None:
        raise table.sheet.error(row, column, f"expected a time such as 16:45, but found {text[:40]!r}")
    return Interval(found.start, found.length or length)


def _counts(table: Table, network: Network) -> Iterator[_Count]:
    """A row for each count; or a row for each time, with a column for each movement."""
    sheet, words = table.sheet, {canonical(heading): k for k, heading in table.columns.items()}
    is_wide = not words.keys() & {"movement", "group", "to"}
    places: dict[str, int] = (
        {key: words[key] for key in ("time", "junction") if key in words} if is_wide else table.named(COUNT_COLUMNS)
    )
    units = {places[key]: worth for key, worth in ({"flow": 1} | CAR_UNITS).items() if key in places}
    if not is_wide and (not units or ("flow" in places and len(units) > 1)):
        raise sheet.error(
            table.header, None, "give either a column flow, or columns for vehicle classes such as car and bus"
        )

    def vehicles(row: int, column: int) -> float:
        value = sheet.number(row, column) or 0
        if not 0 <= value <= MOST_COUNT:
            raise sheet.error(row, column, f"a count lies between 0 and {MOST_COUNT:,}, but this is {value:g}")
        return value

    for row in table.rows:
        if is_ignored(sheet.text(row, min(table.columns))):
            continue
        junction, time = (
            _junction(table, row, places.get("junction"), network),
            _interval(table, row, places.get("time")),
        )
        if is_wide:
            for k, heading in table.columns.items():
                if k not in places.values() and not is_ignored(heading) and sheet.text(row, k):
                    ids = _movements(table, (table.header, k), heading, network.junctions[junction])
                    yield _Count((junction, ids), time, vehicles(row, k), vehicles(row, k), row, k)
        else:
            named = [places[key] for key in ("movement", "group") if key in places][:1] or [
                places.get("from", 0),
                places["to"],
            ]
            ids = _movements(
                table, (row, named[0]), ">".join(sheet.text(row, k) for k in named), network.junctions[junction]
            )
            if not any(sheet.text(row, k) for k in units):
                raise sheet.error(row, min(units), "the count is missing; write 0 if there was no traffic")
            own = network.junctions[junction]
            total = sum(car_units(own, ids, worth) * vehicles(row, k) for k, worth in units.items())
            classes = {kind: vehicles(row, places[kind]) for kind in CAR_UNITS if kind in places}
            yield _Count((junction, ids), time, total, sum(vehicles(row, k) for k in units), row, named[0], classes)


def _junction(table: Table, row: int, column: int | None, network: Network) -> str:
    if column is None:
        if len(network.signals) != 1:
            raise table.sheet.error(
                table.header, None, "the network has several signals, so the counts need a column junction"
            )
        return next(iter(network.signals))
    text = table.sheet.text(row, column)
    found = (
        [text] if text in network.junctions else [name for name in network.junctions if name.lower() == text.lower()]
    )
    if len(found) != 1:
        raise table.sheet.error(row, column, f"there is no junction {text!r}{suggestion(text, network.junctions)}")
    return found[0]


def _movements(table: Table, cell: tuple[int, int], label: str, junction: Junction) -> tuple[str, ...]:
    names = MovementNames(junction)
    if not (ids := names.ids(label)):
        raise table.sheet.error(*cell, names.refusal(label))
    return ids
