"""One table of turning counts: what each of its numbers is a count of, or a total of."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from designer.model.geometry import turn_between
from exporters.common.tables import Sheet
from exporters.counts.classes import ALL, class_in, class_named, kind_of, without_occasion
from exporters.counts.reading.half_days import Reading, half_in
from exporters.counts.reading.header import Header, Role, ValueColumn
from exporters.counts.reading.titles import Titles
from exporters.counts.study import MOST_COUNT, UNASSIGNED, Moment, Study, Subject, Summary
from exporters.counts.times import DAY, Interval, date_in, interval_in, stated_length
from exporters.counts.totals.rows import Cell, require_totals
from exporters.counts.words import PEDESTRIAN, Parts, is_no_traffic, parts_of, street_in, words_of

_MISSING = frozenset(("*", "-", "--", "\u2013", "\u2014", "?", "x", "n/a", "na", "#n/a", "nan", "null", "none", "-1"))
_LABELS: tuple[Role, ...] = ("towards", "from", "to", "turn", "kind")
_SUMMARY = re.compile(r"total|sum|gesamt|peak|phf|%|average|mean|hour|factor|break|^#", re.IGNORECASE)
_NO_SUM = re.compile(r"peak|phf|%|percent|average|mean|factor|rate|^#", re.IGNORECASE)
_OF_OTHER_ROWS = re.compile(r"hour|\bhr\b|/ ?h\b|vph|\b60\b", re.IGNORECASE)  # in the heading of a total
_MOST_IN_SUMMARY = 5_000_000  # a table without times may sum up days


class _Row(NamedTuple):
    """A row of counts, with its dittos filled in. One that `is_total` sums up others."""

    number: int
    cells: list[str]
    names: tuple[str, ...]
    date: str
    labels: tuple[str, ...]
    reading: Reading | None
    length: int | None
    is_total: bool


class _Meaning(NamedTuple):
    """What the numbers of a column are, in a row with certain labels. A total has no `subject`."""

    column: ValueColumn
    parts: Parts
    subject: Subject | None


class CountTable:
    """Its times are settled together with those of the sheet's other tables, before its studies are asked for."""

    def __init__(
        self, sheet: Sheet, header: Header, titles: Titles, rows: list[int], file: Path, notes: list[str]
    ) -> None:
        self._sheet, self._header, self._titles, self._numbers, self._notes = sheet, header, titles, rows, notes
        self._file = file
        roles = header.roles
        self._time, self._end = self._clock_column("time"), self._clock_column("end")
        self._is_by_end = self._time is None and self._end is not None
        if self._is_by_end:
            self._time, self._end = self._end, None
        self._labels = [(role, k) for role in _LABELS for k in roles.get(role, ())]
        self._dates = sorted(roles.get("date", ()), key=lambda k: not (rows and date_in(sheet.text(rows[0], k))))[:1]
        stated = (stated_length(sheet.text(header.last, k)) for k in range(len(sheet.rows[header.last])))
        self._length = next(filter(None, stated), titles.length)
        texts = [sheet.text(row, self._time) for row in rows] if self._time is not None else []
        self._has_hours = all(len(text) <= 2 and int(text) <= 24 for text in texts if text.isdecimal())
        self._meanings: dict[tuple[str, ...], list[_Meaning]] = {}
        self._values = [column for column in header.values if self._is_read(column)]
        others = [column for column in self._values if column.parts != Parts(is_total=True)]
        self._is_total_the_count = bool(self._labels) and all(column.parts.rest for column in others)
        self._across = {
            column.place: Reading(column.label, start, titles.half, partial(sheet.error, header.last, column.place))
            for column in self._values
            if column.interval and (start := column.interval.start) is not None
        }
        self._rows = list(self._each_row()) if self._values else []

    def _clock_column(self, role: Role) -> int | None:
        def clocks(column: int) -> tuple[bool, ...]:
            texts = [self._sheet.text(row, column) for row in self._numbers[:20]]
            return any(map(interval_in, texts)), any(":" in text for text in texts)

        return max(self._header.roles.get(role, ()), key=clocks, default=None)

    def _is_read(self, column: ValueColumn) -> bool:
        """Text is not, nor are figures that their heading shows to be no traffic."""
        if not column.parts.rest and "%" not in column.label:
            return True
        has_numbers = any(self._sheet.text(row, column.place)[:1].isdigit() for row in self._numbers)
        if not has_numbers or is_no_traffic(self._sheet.text(self._header.last, column.place) or column.label):
            self._notes.append(f"{self._sheet.source}: the column {column.label!r} was not read")
            return False
        return True

    def _each_row(self) -> Iterator[_Row]:
        junctions = self._header.roles.get("junction", [])
        dittoed = [*junctions, *self._dates, *(k for _, k in self._labels)]
        dittoed += [self._time] if self._labels and self._time is not None else []
        headed = {column.place for column in self._header.values}.union(*self._header.roles.values())
        counted = {column.place for column in self._values}
        above, width = dict.fromkeys(dittoed, ""), max(headed) + 1
        other_headings, is_after_total = None, False
        for number in self._numbers:
            typed = self._sheet.texts(number)
            cells = [*typed, *[""] * (width - len(typed))]
            if not (texts := [cells[k] for k in counted if cells[k]]):
                continue
            if self._labels and not any(cells[k] for _, k in self._labels):
                continue  # a total without a label
            for k in dittoed:  # a merged cell, or one left empty to mean the same again
                cells[k] = above[k] = cells[k] or above[k]
            names = tuple(_junction_name(cells[k]) for k in junctions)
            if any(name.lower() in ("total", "sum") for name in names):
                continue
            interval, reading = self._interval(number, cells), None
            if interval is None:
                if len(texts) > 1 and all(map(words_of, texts)) and other_headings is None:
                    other_headings = number
                captions = (k for k in range(width) if k == self._time or (k not in counted and k not in dittoed))
                caption = " ".join(cells[k] for k in captions)
                is_sum = self._is_sum(number, caption, texts, is_after_total)
                is_after_total |= bool(_SUMMARY.search(caption))
                if not is_sum:
                    continue
            elif other_headings is not None:
                why = "these headings are not understood; give each an approach and a turn, such as 'NB Left'"
                raise self._sheet.error(other_headings, min(counted), why)
            else:
                self._require_headings(number, cells, headed)
                is_after_total = False
            if interval and interval.start is not None and self._time is not None:
                halves = (half_in(cell) for k, cell in enumerate(cells) if k not in counted and k not in junctions)
                half = next(filter(None, halves), self._titles.half)
                reading = Reading(
                    cells[self._time], interval.start, half, partial(self._sheet.error, number, self._time)
                )
            labels, length = tuple(cells[k] for _, k in self._labels), interval.length if interval else None
            yield _Row(number, cells, names, self._date(cells), labels, reading, length, interval is None)

    def _is_sum(self, row: int, caption: str, texts: list[str], is_after_total: bool) -> bool:
        """Whether a row without a time has to be the sum of others. Raises InputError if it may be a row of counts."""
        if self._time is None or _NO_SUM.search(f"{caption} {self._sheet.text(self._header.last, self._time)}"):
            return False
        parts = parts_of(without_occasion(re.sub(r"(?i)\b(sub|period|daily)\b", " ", caption)))
        if parts.kind or is_no_traffic(caption):
            return False
        if _SUMMARY.search(caption):
            return not parts.rest
        if parts.rest and not is_after_total and any(map(self._whole_number, texts)):
            raise self._sheet.error(
                row, self._time, f"expected a time such as 16:45, but found {caption[:40].strip()!r}"
            )
        return not is_after_total  # below a total stand its shares and classes, under any name

    def _require_headings(self, row: int, cells: list[str], headed: set[int]) -> None:
        """A row that has slipped sideways would give its counts to the wrong movements."""
        for k in range(min(column.place for column in self._values), len(cells)):
            if cells[k] and k not in headed:
                raise self._sheet.error(row, k, f"{cells[k][:40]!r} stands under no heading")

    def _date(self, cells: list[str]) -> str:
        date = date_in(cells[self._time]) if self._time is not None else ""
        stated = cells[self._dates[0]] if self._dates else ""
        return date or date_in(stated) or stated or self._titles.date

    def _interval(self, row: int, cells: list[str]) -> Interval | None:
        """None for a row that sums others up."""
        if self._time is None:
            is_summary = not self._labels and len(self._numbers) > 1 and _SUMMARY.search(next(filter(None, cells)))
            return None if is_summary else Interval(None, None)
        text = cells[self._time]
        found = self._clock(text)
        is_explained = _SUMMARY.search(" ".join(cells)) or parts_of(text).is_known
        if found is None and not is_explained and any(map(str.isdigit, text)):
            raise self._sheet.error(row, self._time, f"expected a time such as 16:45, but found {text[:40]!r}")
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

    def readings(self) -> Iterator[tuple[tuple[str, str], tuple[object, ...], Reading]]:
        """Each time with its junction and date, and with what tells its series from others."""
        junction, class_name = self._titles.junction, self._titles.class_name
        for reading in self._across.values():
            yield (junction, self._titles.date), (class_name,), reading
        for row in self._rows:
            if row.reading:
                yield (" ".join(row.names) or junction, row.date), (class_name, row.labels), row.reading

    def studies(self) -> list[Study]:
        """One for each junction, also where the table has no counts. Raises InputError if a total does not fit."""
        studies: dict[tuple[str, ...], Study] = {}
        numbers = defaultdict[tuple[object, ...], tuple[list[Cell], list[Cell]]](lambda: ([], []))
        for row in self._rows:
            if row.names not in studies:
                studies[row.names] = self._study(row.names, row.number)
            study, summary = studies[row.names], Summary({}, {}, self._fewest_intervals(row))
            for column, parts, subject in self._meanings_of(row):
                if not (text := row.cells[column.place]):
                    continue
                if row.is_total or (self._across and parts.is_total and not column.interval):
                    if subject and subject.is_understood and (total := self._whole_number(text)) is not None:
                        summary.counts[subject] = summary.counts.get(subject, 0) + total
                        summary.cells[subject] = self._sheet.place(row.number, column.place)
                    continue
                moment = self._moment(row, column)
                if subject is None:
                    if (total := self._whole_number(text)) is not None and not _OF_OTHER_ROWS.search(column.label):
                        numbers[row.names, moment][0].append(Cell(row.number, column.place, parts, total))
                    continue
                count = int(text) if text.isdecimal() and len(text) < 6 else self._count(row.number, column.place, text)
                if subject not in study.counts.get(moment, ()):
                    numbers[row.names, moment][1].append(Cell(row.number, column.place, parts, count))
                self._add(study, row.number, column, moment, subject, count)
            study.summaries += [summary] if summary.counts else []
        for totals, counts in numbers.values():
            require_totals(self._sheet, totals, counts)
        found = list(studies.values()) or [self._study((), None)]
        return [study.shifted_to_starts() if self._is_by_end else study for study in found]

    def _fewest_intervals(self, row: _Row) -> int:
        """A row that does not call itself a total may be one that has lost its time, and be like another by chance."""
        return 2 if row.is_total and not _SUMMARY.search(" ".join(row.cells)) else 1

    def _moment(self, row: _Row, column: ValueColumn) -> Moment:
        if column.interval:
            return Moment(date_in(column.label) or row.date, self._across[column.place].start, column.interval.length)
        return Moment(row.date, row.reading.start if row.reading else None, row.length)

    def _add(self, study: Study, row: int, column: ValueColumn, moment: Moment, subject: Subject, count: float) -> None:
        if subject not in study.cells:
            is_in_header = column.parts.rest or not self._labels
            cell = (self._header.last, column.place) if is_in_header else (row, self._labels[-1][1])
            study.cells[subject] = self._sheet.place(*cell)
        if not study.add(moment, subject, count):
            advice = "keep one, or give each its approach, turn, class and time, with AM or PM"
            raise self._sheet.error(row, column.place, f"this count stands twice; {advice}")

    def _study(self, names: tuple[str, ...], row: int | None) -> Study:
        titles, roles = self._titles, self._header.roles
        position = (titles.latitude, titles.longitude)
        if "latitude" in roles and "longitude" in roles and row is not None:
            position = (self._degrees(row, roles["latitude"][0]), self._degrees(row, roles["longitude"][0]))
        names = tuple(filter(None, names)) or tuple(filter(None, (titles.junction, titles.id)))
        name = max(names, key=lambda own: bool(words_of(own)), default=self._file.stem)
        north, east = position
        where = (north, east) if north is not None and east is not None else None
        captions = [*self._sheet.texts(self._header.last)[:1], *(own.cells[0] for own in self._rows[:1])]
        is_of_peak = titles.is_of_peak or any(map(_NO_SUM.search, captions))
        return Study(
            name, self._sheet.source, self._file, names, where, self._length, title=titles.line, is_of_peak=is_of_peak
        )

    def _degrees(self, row: int, column: int) -> float | None:
        text = self._sheet.text(row, column).replace(",", ".")
        return float(text) if re.fullmatch(r"-?\d{1,3}\.\d+", text) else None

    def _whole_number(self, text: str) -> int | None:
        """A whole number. Where commas part the cells, one within a cell can only group thousands."""
        is_grouped = self._sheet.delimiter == "," and re.fullmatch(r"[1-9]\d{0,2}(,\d{3}){1,2}", text)
        return int(text.replace(",", "")) if is_grouped or (text.isdecimal() and len(text) < 10) else None

    def _count(self, row: int, column: int, text: str) -> float:
        if text.lower() in _MISSING:
            return math.nan
        value = self._whole_number(text) or self._sheet.number(row, column) or 0
        most = MOST_COUNT if self._time is not None else _MOST_IN_SUMMARY
        if not 0 <= value <= most:
            raise self._sheet.error(row, column, f"a count lies between 0 and {most:,}, but this is {value:g}")
        return value

    def _meanings_of(self, row: _Row) -> list[_Meaning]:
        if row.labels not in self._meanings:
            is_traffic = not any("%" in label or label.lower() == "phf" for label in row.labels)
            self._meanings[row.labels] = [self._meaning(column, row) for column in self._values if is_traffic]
        return self._meanings[row.labels]

    def _meaning(self, column: ValueColumn, row: _Row) -> _Meaning:
        parts, street = self._with_labels(column, row.labels)
        named = [text for (role, _), text in zip(self._labels, row.labels, strict=True) if role != "kind"]
        label = (">" if "to" in self._header.roles else " ").join(named)
        is_movement = column.parts.turn or column.parts.heading is not None or column.parts.rest or not named
        label = f"{label} {column.label}".strip() if is_movement and not column.interval else label
        heading, turn = parts.heading, parts.turn
        variant = " ".join([column.label if not column.interval else "", *row.labels]).strip()
        if parts.is_total and (heading is None or turn is None) and not parts.rest:
            return _Meaning(column, parts, None)
        is_sum_of_classes = parts.is_total and not (self._across and not column.interval)
        class_name = parts.classes or self._titles.class_name or (ALL if is_sum_of_classes else "")
        if self._across and parts.is_total:
            variant = " ".join(row.labels)
        kind = kind_of(class_name, has_turn=turn is not None or bool(parts.rest) or parts.is_unassigned)
        parts = parts._replace(kind=kind)
        if parts.is_unassigned:
            return _Meaning(column, parts, Subject(UNASSIGNED, kind=kind, variant=variant, class_name=class_name))
        if kind == PEDESTRIAN and not parts.rest:
            leg = (parts.point + 180) % 360 if heading is None and parts.point is not None else heading
            table = self._titles.class_name  # each class's table may have a column of people
            return _Meaning(column, parts, Subject(label, leg, None, kind, street, variant, 0, table))
        if turn and heading is None and parts.point is not None and not parts.rest:
            place = (self._header.last, column.place) if is_movement else (row.number, self._labels[0][1])
            either = "could mean from that side or towards it; write 'from north' or 'northbound', for example"
            raise self._sheet.error(*place, f"{label!r} {either}")
        if turn is None or heading is None or parts.rest:
            kind = None if parts.rest else kind
            return _Meaning(column, parts, Subject(label, kind=kind, variant=variant, class_name=class_name))
        bend = (parts.bend or 0) if turn in ("left", "right") else 0
        return _Meaning(column, parts, Subject(label, heading, turn, kind, street, variant, bend, class_name))

    def _with_labels(self, column: ValueColumn, labels: tuple[str, ...]) -> tuple[Parts, str]:
        """What the heading of a column and the labels of a row say together, and the approach's street."""
        parts, street, exit_point = column.parts, column.street, None
        if self._is_total_the_count:
            parts = parts._replace(is_total=False)
        for (role, _), text in zip(self._labels, labels, strict=True):
            stated = parts_of(text, role if role in ("from", "towards") else "towards" if role == "to" else None)
            if role == "to":
                exit_point = stated.heading
                parts = parts.within(Parts(is_total=stated.is_total))
            elif stated.rest and role in ("from", "towards"):
                parts, street = parts.within(Parts(heading=stated.heading)), street_in(text)
            elif role == "kind" and text and not stated.turn:
                name = class_in(text) or text
                parts = parts.within(Parts(kind=kind_of(name, has_turn=True), classes=name))
                parts = parts._replace(is_total=parts.is_total or class_named(name).is_sum)
            else:
                parts = parts.within(stated)._replace(rest=parts.rest or stated.rest)
        heading, turn = parts.hint if parts.heading is None else parts.heading, parts.turn
        if turn is None and heading is not None and exit_point is not None:
            turn = turn_between(heading + 180, exit_point)
        return parts._replace(heading=heading, turn=turn), street


@lru_cache(maxsize=4096)
def _junction_name(text: str) -> str:
    """A spreadsheet may write the id 12 as 12.0 or 1.2E+01."""
    plain = unicodedata.normalize("NFKC", text)
    is_number = re.fullmatch(r"\d{1,9}([.,]0{1,2}|(\.\d+)?[eE]\+?0?\d)", plain)
    return f"{float(plain.replace(',', '.')):.12g}" if is_number else plain if plain.isdecimal() else text
