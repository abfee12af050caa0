"""The tables of turning counts on a sheet, whichever way their rows and columns run."""

import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from designer.model.geometry import turn_between
from exporters.common.tables import Sheet
from exporters.counts.header import Header, Role, ValueColumn, header_at
from exporters.counts.study import MOST_COUNT, Moment, Study, Subject
from exporters.counts.times import DAY, HOUR, Interval, date_in, interval_in, stated_length
from exporters.counts.titles import Titles
from exporters.counts.words import PEDESTRIAN, Parts, parts_of, street_in, words_of

_MISSING = frozenset(("*", "-", "--", "\u2013", "\u2014", "?", "x", "n/a", "na", "#n/a", "nan", "null", "none", "-1"))
_LABELS: tuple[Role, ...] = ("towards", "from", "to", "turn", "kind")
_SUMMARY = re.compile(r"total|sum|gesamt|peak|phf|%|average|mean|hour|factor|break|^#", re.IGNORECASE)
_MOST_IN_SUMMARY = 5_000_000  # a table without times may sum up days
_REMARKS = {"note", "notes", "comment", "comments", "remarks", "description", "weather"}


def studies_in(sheets: list[Sheet], path: Path, notes: list[str]) -> dict[int, list[Study]]:
    """By the place of each sheet that has turning counts. A sheet's name may give its junction, date or class."""
    found, shared = dict[int, list[Study]](), Titles()
    for place, sheet in enumerate(sheets):
        own = replace(shared, caption=sheet.name) if len(sheets) > 1 and _may_be_junction(sheet.name) else shared
        tables = list(_tables(sheet, own.after([sheet.name]) if sheet.name else own))
        if not tables and not found:  # a cover sheet
            for row in range(min(len(sheet.rows), 50)):
                shared = replace(shared.after(sheet.texts(row)), kind=None)
        said: list[str] = []
        studies = [study for table in tables for study in _Table(sheet, *table, path, said).studies()]
        if any(study.has_movements for study in studies):
            found[place] = studies
            notes += said
    return found


def _may_be_junction(name: str) -> bool:
    usual = {"sheet", "tabelle", "data", "counts", "count", "am", "pm", "midday", "peak", "summary", "day"}
    return bool(parts_of(name).rest or name.isdigit()) and not date_in(name) and usual.isdisjoint(words_of(name))


def _tables(sheet: Sheet, titles: Titles) -> Iterator[tuple[Header, Titles, list[int]]]:
    """Each header with its titles and rows. A title among the rows starts another table under the same header."""
    filled = [row for row in range(len(sheet.rows)) if any(sheet.texts(row))]
    headers: list[Header] = []
    for place, row in enumerate(filled):
        floor = headers[-1].last if headers else -1
        if row > floor and (new := header_at(sheet, filled, place, floor)):
            headers.append(new)
    starts, header, rows = {own.first: own for own in headers}, None, list[int]()
    for row in filled:
        cells = sheet.texts(row)
        if header and row <= header.last:
            continue
        is_title = row not in starts and (header is None or _is_title(cells, header))
        changed = titles.after(cells) if is_title else titles
        if header and rows and (row in starts or changed != titles):
            yield header, titles, rows
            rows = []
        header, titles = starts.get(row, header), changed
        rows += [row] if header and not is_title and row not in starts else []
    if header and rows:
        yield header, titles, rows


def _is_title(cells: list[str], header: Header) -> bool:
    size = len(cells) - cells.count("")
    is_timed = any(k < len(cells) and interval_in(cells[k]) for k in header.roles.get("time", ()))
    if is_timed or size > 4:
        return False
    return Titles().after(cells) != Titles() or (size == 1 and not any(map(str.isdigit, cells)))


class _Table:
    def __init__(
        self, sheet: Sheet, header: Header, titles: Titles, rows: list[int], file: Path, notes: list[str]
    ) -> None:
        self._sheet, self._header, self._titles, self._rows, self._notes = sheet, header, titles, rows, notes
        self._file = file
        roles = header.roles
        self._time, self._end = self._clock_column("time"), self._clock_column("end")
        self._is_by_end = self._time is None and self._end is not None
        if self._is_by_end:
            self._time, self._end = self._end, None
        self._labels = [(role, k) for role in _LABELS for k in roles.get(role, ())]
        self._dates = sorted(roles.get("date", ()), key=lambda k: not date_in(sheet.text(rows[0], k)))[:1]
        stated = (stated_length(sheet.text(header.last, k)) for k in range(len(sheet.rows[header.last])))
        self._length = next(filter(None, stated), titles.length)
        texts = [sheet.text(row, self._time) for row in rows] if self._time is not None else []
        self._has_hours = all(len(text) <= 2 and int(text) <= 24 for text in texts if text.isdecimal())
        self._subjects: dict[tuple[str, ...], list[tuple[ValueColumn, Subject]]] = {}
        self._values = [column for column in header.values if self._is_read(column)]

    def _clock_column(self, role: Role) -> int | None:
        def clocks(column: int) -> tuple[bool, ...]:
            texts = [self._sheet.text(row, column) for row in self._rows[:20]]
            return any(map(interval_in, texts)), any(":" in text for text in texts)

        return max(self._header.roles.get(role, ()), key=clocks, default=None)

    def _is_read(self, column: ValueColumn) -> bool:
        """Totals are not, unless they are all that there is; nor is text."""
        parts, values = column.parts, self._header.values
        if parts == Parts(is_total=True):
            return all(other.parts.rest or other.parts == parts for other in values) and bool(self._labels)
        texts = [text for row in self._rows[:200] if (text := self._sheet.text(row, column.place))]
        is_remark = parts.rest and (self._labels or _REMARKS & set(words_of(column.label)))
        if is_remark or (parts.rest and not any(text[0].isdigit() for text in texts)):
            self._notes.append(f"{self._sheet.source}: the column {column.label!r} was not read")
            return False
        return True

    def studies(self) -> list[Study]:
        """One for each junction."""
        studies: dict[tuple[str, ...], Study] = {}
        junctions = self._header.roles.get("junction", [])
        dittoed = [*junctions, *self._dates, *(k for _, k in self._labels)]
        dittoed += [self._time] if self._labels and self._time is not None else []
        above, latest = dict.fromkeys(dittoed, ""), dict[tuple[str, ...], int]()
        headed = self._headed()
        width = max(headed) + 1
        for row in self._rows:
            cells = self._sheet.texts(row)
            cells = [*cells, *[""] * (width - len(cells))]
            if not any(cells[column.place] for column in self._values):
                continue
            if self._labels and not any(cells[k] for _, k in self._labels):
                continue  # a total without a label
            for k in dittoed:  # a merged cell, or one left empty to mean the same again
                cells[k] = above[k] = cells[k] or above[k]
            interval, names = self._interval(row, cells), tuple(_junction_name(cells[k]) for k in junctions)
            if interval is None or any(name.lower() in ("total", "sum") for name in names):
                continue
            self._require_headings(row, cells, headed)
            date = self._date(cells)
            if names not in studies:
                studies[names] = self._study(names, row)
            labels = tuple(cells[k] for _, k in self._labels)
            if interval.start is not None and self._time is not None:
                interval = _past_noon(interval, latest.get((*names, date, *labels), 0), cells[self._time])
                latest[*names, date, *labels] = interval.start or 0
            self._take(studies[names], row, cells, labels, Moment(date, *interval))
        return [study.shifted_to_starts() if self._is_by_end else study for study in studies.values()]

    def _headed(self) -> set[int]:
        return {column.place for column in self._header.values}.union(*self._header.roles.values())

    def _require_headings(self, row: int, cells: list[str], headed: set[int]) -> None:
        """A row that has slipped sideways would give its counts to the wrong movements."""
        for k in range(min(column.place for column in self._values), len(cells)):
            if cells[k] and k not in headed:
                raise self._sheet.error(row, k, f"{cells[k][:40]!r} stands under no heading")

    def _date(self, cells: list[str]) -> str:
        date = date_in(cells[self._time]) if self._time is not None else ""
        own = cells[self._dates[0]] if self._dates else ""
        return date or date_in(own) or own or self._titles.date

    def _study(self, names: tuple[str, ...], row: int) -> Study:
        titles, roles = self._titles, self._header.roles
        position = (titles.latitude, titles.longitude)
        if "latitude" in roles and "longitude" in roles:
            position = (self._degrees(row, roles["latitude"][0]), self._degrees(row, roles["longitude"][0]))
        names = tuple(filter(None, names)) or tuple(filter(None, (titles.junction, titles.id)))
        name = max(names, key=lambda own: bool(words_of(own)), default=self._file.stem)
        north, east = position
        where = (north, east) if north is not None and east is not None else None
        return Study(name, self._sheet.source, self._file, names, where, self._length)

    def _degrees(self, row: int, column: int) -> float | None:
        text = self._sheet.text(row, column).replace(",", ".")
        return float(text) if re.fullmatch(r"-?\d{1,3}\.\d+", text) else None

    def _interval(self, row: int, cells: list[str]) -> Interval | None:
        """None for a row that sums others up."""
        if self._time is None:
            first = next(cell for cell in cells if cell)
            return None if not self._labels and len(self._rows) > 1 and _SUMMARY.search(first) else Interval(None, None)
        text = cells[self._time]
        found = self._clock(text)
        if found is None and text and not _SUMMARY.search(" ".join(cells)) and not parts_of(text).is_known:
            if any(map(str.isdigit, text)):
                raise self._sheet.error(row, self._time, f"expected a time such as 16:45, but found {text[:40]!r}")
            self._notes.append(f"{self._sheet.source}: the row {text[:40]!r} has no time, so it was not read")
        elif not text and not _SUMMARY.search(" ".join(cells)):
            self._notes.append(f"{self._sheet.source}: rows without a time were taken for totals, and not read")
        if found and self._end is not None and (end := self._clock(cells[self._end])):
            span = ((end.start or 0) - (found.start or 0)) % DAY
            span = span - DAY // 2 if span > DAY // 2 else span
            return Interval(found.start, span + 60 * (span % 300 == 240) or None)
        return found

    def _clock(self, text: str) -> Interval | None:
        """A spreadsheet drops the zeros of 0015, and may show a time as its share of the day."""
        if text.isdecimal() and len(text) <= 2:
            return interval_in(f"{text}:00" if self._has_hours else text.zfill(4))
        if re.fullmatch(r"(\d{5}|0)[.,]\d{3,}", text):
            return Interval(round(float(text.replace(",", ".")) % 1 * DAY / 60) * 60, None)
        return Interval(0, None) if text and date_in(text) == text else interval_in(text)

    def _take(self, study: Study, row: int, cells: list[str], labels: tuple[str, ...], moment: Moment) -> None:
        if labels not in self._subjects:
            pairs = ((column, self._subject(column, labels, row)) for column in self._values)
            self._subjects[labels] = [(column, subject) for column, subject in pairs if subject]
        for column, subject in self._subjects[labels]:
            if text := cells[column.place]:
                count = int(text) if text.isdecimal() and len(text) < 6 else self._count(row, column.place, text)
                own = Moment(date_in(column.label) or moment.date, *column.interval) if column.interval else moment
                if not study.add(own, subject, count):
                    raise self._sheet.error(
                        row, column.place, "this count stands twice; keep one, or give each its approach, turn and time"
                    )

    def _count(self, row: int, column: int, text: str) -> float:
        if text.lower() in _MISSING:
            return math.nan
        value = self._sheet.number(row, column) or 0
        most = MOST_COUNT if self._time is not None else _MOST_IN_SUMMARY
        if not 0 <= value <= most:
            raise self._sheet.error(row, column, f"a count lies between 0 and {most:,}, but this is {value:g}")
        return value

    def _subject(self, column: ValueColumn, labels: tuple[str, ...], row: int) -> Subject | None:
        """What the counts of a column are of, in a row with these labels. None for totals."""
        parts, street, exit_point, is_unknown = column.parts, column.street, None, bool(column.parts.rest)
        for (role, _), text in zip(self._labels, labels, strict=True):
            own = parts_of(text, role if role in ("from", "towards") else "towards" if role == "to" else None)
            if role == "to":
                exit_point = own.heading
            elif own.rest and role in ("from", "towards"):
                parts, street = parts.within(Parts(heading=own.heading)), street_in(text)
            elif own.rest and role == "kind":
                self._notes.append(f"{self._sheet.source}: the class {text!r} is not known, and counts as cars")
                parts = parts._replace(kind="car")
            else:
                parts, is_unknown = parts.within(own), is_unknown or bool(own.rest)
        heading, turn = parts.hint if parts.heading is None else parts.heading, parts.turn
        if turn is None and heading is not None and exit_point is not None:
            turn = turn_between(heading + 180, exit_point)
        kind = parts.kind or self._titles.kind
        named = [text for (role, _), text in zip(self._labels, labels, strict=True) if role != "kind"]
        label = (">" if "to" in self._header.roles else " ").join(named)
        is_movement = column.parts.turn or column.parts.heading is not None or not named
        label = f"{label} {column.label}".strip() if is_movement and not column.interval else label
        remark = " ".join([column.label if not column.interval else "", *labels])
        if parts.is_unassigned:
            return Subject("Unassigned", variant=remark)
        if parts.is_total and (heading is None or turn is None) and not is_unknown:
            return None
        if kind == PEDESTRIAN and not is_unknown:
            return Subject(label, heading, None, kind, street, remark)
        place = (self._header.last, column.place) if is_movement else (row, self._labels[0][1])
        if turn and heading is None and parts.point is not None and not is_unknown:
            either = "could mean from that side or towards it; write 'from north' or 'northbound', for example"
            raise self._sheet.error(*place, f"{label!r} {either}")
        is_whole = turn is not None and heading is not None and not is_unknown
        return (
            Subject(label, heading, turn, kind, street, remark)
            if is_whole
            else Subject(label, kind=kind, variant=remark)
        )


@lru_cache(maxsize=4096)
def _junction_name(text: str) -> str:
    """A spreadsheet may write the id 12 as 12.0 or 1.2E+01."""
    plain = unicodedata.normalize("NFKC", text)
    is_number = re.fullmatch(r"\d{1,9}([.,]0{1,2}|(\.\d+)?[eE]\+?0?\d)", plain)
    return f"{float(plain.replace(',', '.')):.12g}" if is_number else plain if plain.isdecimal() else text


def _past_noon(interval: Interval, latest: int, text: str) -> Interval:
    """On a twelve-hour clock that says neither AM nor PM, 1:00 follows 12:45."""
    start = interval.start or 0
    is_later = HOUR <= start < DAY // 2 and start < latest <= start + DAY // 2 and latest >= DAY // 2 - HOUR
    is_open = not text.startswith("0") and not words_of(text) and ":" in text
    return interval._replace(start=start + DAY // 2) if is_later and is_open else interval
