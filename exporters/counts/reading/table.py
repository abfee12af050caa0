"""One table of counts as a study of each of its junctions, with its own totals checked."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from designer.model.errors import InputError
from exporters.counts.reading.blocks import Block
from exporters.counts.reading.degrees import degrees_in
from exporters.counts.reading.faults import Faults
from exporters.counts.reading.half_days import Reading, settle
from exporters.counts.reading.header import ValueColumn
from exporters.counts.reading.meanings import OF_COLUMNS, heading_named, how_to_explain
from exporters.counts.reading.rows import NO_SUM, SUMMARY, Row, Rows
from exporters.counts.reading.subjects import Meaning, Subjects, counted_columns
from exporters.counts.study import MOST_COUNT, Moment, Study, Subject, Summary
from exporters.counts.times import date_in, stated_length
from exporters.counts.totals.rows import Cell, require_totals
from exporters.counts.words import words_of

_MISSING = frozenset(("*", "-", "--", "\u2013", "\u2014", "?", "x", "n/a", "na", "#n/a", "nan", "null", "none", "-1"))
_OF_OTHER_ROWS = re.compile(r"hour|\bhr\b|/ ?h\b|vph|\b60\b", re.IGNORECASE)  # in the heading of a total
_IN_UTC = re.compile(r"(?i)\d ?(z|utc|\+00(:?00)?)$")
_MOST_IN_SUMMARY = 5_000_000  # a table without times may sum up days

_Numbers = tuple[list[Cell], list[Cell]]  # the totals and the counts of one interval


def studies_of(blocks: Sequence[Block], notes: list[str]) -> list[Study]:
    """The studies of some tables of one sheet, whose times are told from morning or evening together."""
    tables = [CountTable(block, notes) for block in blocks]
    days: dict[tuple[str, str], dict[object, list[Reading]]] = defaultdict(lambda: defaultdict(list))
    for table in tables:
        for day, series, reading in table.readings():
            days[day][series].append(reading)
    notes += (f"{blocks[0].sheet.source}: {note}" for own in days.values() if (note := settle(own.values())))
    return [study for table in tables for study in table.studies()]


class CountTable:
    """Its times are settled together with those of the sheet's other tables, before its studies are asked for."""

    def __init__(self, block: Block, notes: list[str]) -> None:
        self._block, self._sheet, self._header, self._titles = block, block.sheet, block.header, block.titles
        sheet, last, columns = block.sheet, block.header.last, counted_columns(block)
        self._notes = notes
        self._unread = [column for column in block.header.values if column not in columns]
        if labels := ", ".join(repr(column.label) for column in self._unread):
            which = f"columns {labels} were" if self._unread[1:] else f"column {labels} was"
            notes.append(f"{sheet.source}: the {which} not read")
        if text := block.titles.unread_position:
            self._note(f"the coordinates {text[:40]!r} are not used; write them like 40.7128, -74.0060")
        self._subjects = Subjects(block, columns)
        self._has_totals = bool(block.header.labels) or any(column.parts.is_total for column in columns)
        self._across = {
            column.place: Reading(column.label, start, block.titles.half, partial(sheet.error, last, column.place))
            for column in columns
            if column.interval and (start := column.interval.start) is not None
        }
        self._faults = Faults()
        self._rows = list(Rows(block, [column.place for column in columns], self._faults)) if columns else []
        if any(row.reading and _IN_UTC.search(row.reading.text) for row in self._rows[:1]):
            notes.append(
                f"{sheet.source}: the times are in UTC, and are used as they are, without conversion to local time"
            )

    def readings(self) -> Iterator[tuple[tuple[str, str], tuple[object, ...], Reading]]:
        """Each time with its junction and date, and with what tells its series from others."""
        junction, series = self._titles.junction, (self._titles.class_name, self._titles.approach)
        for reading in self._across.values():
            yield (junction, self._titles.date), series, reading
        for row in self._rows:
            if row.reading:
                yield (" ".join(row.names) or junction, row.date), (series, row.labels), row.reading

    def studies(self) -> list[Study]:
        """One for each junction, also where the table has no counts. Raises InputError if every one has a fault."""
        studies: dict[tuple[str, ...], Study] = {}
        numbers = defaultdict[tuple[str, ...], dict[Moment, _Numbers]](lambda: defaultdict(lambda: ([], [])))
        for row in self._rows:
            with self._faults.kept_for(row.names):
                if row.names not in studies:
                    studies[row.names] = self._study(row.names)
                    if {"latitude", "longitude"} <= self._header.roles.keys():
                        studies[row.names].position = self._position(row.number)
                self._enter(row, studies[row.names], numbers[row.names])
        for names in (names for names, study in studies.items() if study.counts):
            with self._faults.kept_for(names):
                for totals, counts in numbers[names].values():
                    require_totals(self._sheet, totals, counts)
        for names, fault in self._faults.first.items():
            studies.setdefault(names, self._study(names)).fault = fault
        if self._faults.first and all(study.fault for study in studies.values()):
            raise next(iter(self._faults.first.values()))
        found = list(studies.values()) or [self._study(())]
        return [study.shifted_to_starts() if self._block.is_by_end else study for study in found]

    def _enter(self, row: Row, study: Study, numbers: dict[Moment, _Numbers]) -> None:
        """Adds a row's counts to the study, and keeps its totals to be checked."""
        # A row that does not call itself a total may be one that has lost its time, and be like another by chance.
        summary = Summary({}, {}, 2 if row.is_total and not SUMMARY.search(" ".join(row.cells)) else 1)
        moment = Moment(row.date, row.reading.start if row.reading else None, row.length)
        meanings = self._subjects.of(row)
        if self._enter_plain(row, study, moment, meanings):
            return
        for column, parts, subject in meanings:
            if not (text := row.cells[column.place]):
                continue
            if row.is_total or (self._across and parts.is_total and not column.interval):
                if subject and subject.is_understood and (total := self._whole_number(text)) is not None:
                    summary.counts[subject] = summary.counts.get(subject, 0) + total
                    summary.cells[subject] = self._sheet.place(row.number, column.place)
                continue
            when = self._moment_across(row, column) if column.interval else moment
            if subject is None:
                if (total := self._whole_number(text)) is not None and not _OF_OTHER_ROWS.search(column.label):
                    numbers[when][0].append(Cell(row.number, column.place, parts, total))
                continue
            count = int(text) if text.isdecimal() and len(text) < 6 else self._count(row.number, column.place, text)
            if self._has_totals and subject not in study.counts.get(when, ()):
                numbers[when][1].append(Cell(row.number, column.place, parts, count))
            if subject not in study.cells:
                study.cells[subject] = self._place_of(row, column, subject)
            if not study.add(when, subject, count):
                raise self._stands_twice(row.number, column.place)
        study.summaries += [summary] if summary.counts else []

    def _enter_plain(self, row: Row, study: Study, moment: Moment, meanings: list[Meaning]) -> bool:
        """The quick way for most rows of a large file: a new interval of known series, all in digits, with no total."""
        if self._has_totals or self._across or row.is_total or not study.counts or moment in study.counts:
            return False
        texts = [row.cells[own.column.place] for own in meanings]
        if not all(text.isdecimal() and len(text) < 6 for text in texts):
            return False
        counts = {own.subject: int(text) for own, text in zip(meanings, texts, strict=True) if own.subject}
        if not len(counts) == len(meanings) == len(study.cells):
            return False
        study.counts[moment] = dict[Subject, float](counts)
        study.writes_zeros |= "0" in texts
        return True

    def _moment_across(self, row: Row, column: ValueColumn) -> Moment:
        length = column.interval.length if column.interval else None
        return Moment(date_in(column.label) or row.date, self._across[column.place].start, length)

    def _place_of(self, row: Row, column: ValueColumn, subject: Subject) -> str:
        """The cell that says what a series is."""
        labels = self._header.labels
        if not labels or (column.parts.rest and not subject.is_named):
            return self._sheet.place(self._header.last, column.place)
        return self._sheet.place(row.number, next((k for role, k in labels if role == "turn"), labels[0][1]))

    def _stands_twice(self, row: int, column: int) -> InputError:
        advice = "this count appears twice; keep one, or give each its approach, turn, class and time, with AM or PM"
        if unread := [heading_named(self._sheet, self._header.last, own.place) for own in self._unread]:
            how = how_to_explain(self._block.file, unread, OF_COLUMNS)
            advice += f". A column that was not read may tell them apart. {how}"
        return self._sheet.error(row, column, advice)

    def _study(self, names: tuple[str, ...]) -> Study:
        titles, headings = self._titles, self._sheet.texts(self._header.last)
        names = tuple(filter(None, names)) or tuple(filter(None, (titles.junction, titles.id)))
        name = max(names, key=lambda own: bool(words_of(own)), default=self._block.file.stem)
        north, east = titles.latitude, titles.longitude
        where = (north, east) if north is not None and east is not None else None
        captions = [*headings[:1], *(own.cells[0] for own in self._rows[:1])]
        is_of_peak = titles.is_of_peak or any(map(NO_SUM.search, captions))
        # In a table of names, a group may be called "15 min", so only a remark in brackets states the interval.
        stated = (own for own in headings if not self._header.is_by_name or re.search(r"[(\[\uff08\uff3b]", own))
        length = next(filter(None, map(stated_length, stated)), titles.length)
        source, file = self._sheet.source, self._block.file
        return Study(name, source, file, names, where, length, title=titles.line, is_of_peak=is_of_peak)

    def _position(self, row: int) -> tuple[float, float] | None:
        """Return a row's latitude and longitude. A point of a national grid is none, and nor is 0, 0."""
        found, roles = [], self._header.roles
        for role, column in {"latitude": roles["latitude"][0], "longitude": roles["longitude"][0]}.items():
            text = self._sheet.text(row, column)
            if not text or text.lower() in _MISSING:
                return None
            if (degrees := degrees_in(text)) is None:
                raise self._sheet.error(
                    row, column, f"expected a {role} in degrees, like -40.7128, but found {text[:40]!r}"
                )
            found.append(degrees)
        north, east = found
        if abs(north) <= 90 and abs(east) <= 180:
            return (north, east) if north or east else None
        self._note("coordinates that are not a latitude and longitude in degrees are not used")
        return None

    def _note(self, text: str) -> None:
        if (note := f"{self._sheet.source}: {text}") not in self._notes:
            self._notes.append(note)

    def _whole_number(self, text: str) -> int | None:
        """A whole number. Where commas part the cells, one within a cell can only group thousands."""
        is_grouped = self._sheet.delimiter == "," and re.fullmatch(r"[1-9]\d{0,2}(,\d{3}){1,2}", text)
        return int(text.replace(",", "")) if is_grouped or (text.isdecimal() and len(text) < 10) else None

    def _count(self, row: int, column: int, text: str) -> float:
        if text.lower() in _MISSING:
            return math.nan
        value = self._whole_number(text) or self._sheet.number(row, column) or 0
        most = MOST_COUNT if self._block.time_column is not None or self._header.is_by_name else _MOST_IN_SUMMARY
        if not 0 <= value <= most:
            raise self._sheet.error(row, column, f"a count must be between 0 and {most:,}, but this is {value:g}")
        return value
