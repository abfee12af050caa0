"""The rows of a table of counts: the junction, the time and the labels of each, and which of them are totals."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from exporters.common.tables import plain_id
from exporters.counts.classes import without_occasion
from exporters.counts.reading.blocks import Block
from exporters.counts.reading.faults import Faults
from exporters.counts.reading.half_days import Reading, half_in
from exporters.counts.reading.header import is_legend
from exporters.counts.reading.meanings import heading_named, how_to_explain
from exporters.counts.times import DAY, Interval, date_in, interval_in
from exporters.counts.words import is_no_traffic, parts_of, words_of

NO_SUM = re.compile(r"peak|phf|%|percent|average|mean|factor|rate|^#", re.IGNORECASE)
SUMMARY = re.compile(r"total|sum|gesamt|peak|phf|%|average|mean|hour|factor|break|^#", re.IGNORECASE)


class Row(NamedTuple):
    """A row of counts, with its dittos filled in. One that `is_total` sums up others."""

    number: int
    cells: list[str]
    names: tuple[str, ...]
    date: str
    labels: tuple[str, ...]
    reading: Reading | None
    length: int | None
    is_total: bool


class Rows:
    """The rows of a block that have something in the `counted` columns."""

    def __init__(self, block: Block, counted: Collection[int], faults: Faults) -> None:
        self._faults = faults
        self._block, self._sheet, self._roles = block, block.sheet, block.header.roles
        self._counted, self._time, self._end = sorted(counted), block.time_column, block.end_column
        self._labels = [k for _, k in block.header.labels]
        dates, first = self._roles.get("date", []), block.rows[:1]
        self._dates = [k for k in dates if any(date_in(self._sheet.text(row, k)) for row in first)][:1] or dates
        times = [self._sheet.text(row, self._time) for row in block.rows] if self._time is not None else []
        self._has_hours = all(len(text) <= 2 and int(text) <= 24 for text in times if text.isdecimal())

    def __iter__(self) -> Iterator[Row]:
        header, counted, time = self._block.header, self._counted, self._time
        junctions, streets = self._roles.get("junction", []), self._roles.get("street", [])
        streets = streets if len(streets) > 1 and not junctions else []  # one alone is the approach's
        dittoed = [*junctions, *streets, *self._dates, *self._labels]
        dittoed += [time] if self._labels and time is not None else []
        headed = header.other_columns.union((column.place for column in header.values), *self._roles.values())
        above, width = dict.fromkeys(dittoed, ""), max(headed) + 1
        beside = [k for k in range(width) if k not in counted and k not in junctions and k not in streets]
        captions = [k for k in range(width) if k == time or (k in beside and k not in dittoed)]
        unheaded = [k for k in range(counted[0], width) if k not in headed]
        other_headings, is_after_total, is_first = None, False, True
        for number in self._block.rows:
            typed = self._sheet.texts(number)
            cells = [*typed, *[""] * (width - len(typed))]
            if not (texts := [cells[k] for k in counted if cells[k]]):
                continue
            if self._labels and not any(cells[k] for k in self._labels):
                continue  # a total without a label
            for k in dittoed:  # a merged cell, or one left empty to mean the same again
                cells[k] = above[k] = cells[k] or above[k]
            names = tuple(plain_id(cells[k]) for k in junctions)
            names += (" & ".join(cells[k] for k in streets),) if streets else ()
            if any(name.lower() in ("total", "sum") for name in names):
                continue
            if other_headings is not None:
                self._require_no_time(cells, other_headings)
                continue
            with self._faults.kept_for(names):
                interval, reading = self._interval(number, cells), None
                if interval is None:
                    caption = " ".join(cells[k] for k in captions)
                    if len(texts) > 1 and all(map(words_of, texts)):
                        is_repeated = texts == [self._sheet.text(header.last, k) for k in counted]
                        other_headings = None if is_repeated else number
                        continue
                    if is_first and is_legend(texts) and not SUMMARY.search(caption):
                        continue
                    is_sum = self._is_sum(number, caption, texts, is_after_total)
                    is_after_total |= bool(SUMMARY.search(caption))
                    if not is_sum:
                        continue
                else:
                    self._require_headings(number, cells, [*unheaded, *range(width, len(cells))])
                    is_after_total = is_first = False
                if interval and interval.start is not None and time is not None:
                    half = next(filter(None, (half_in(cells[k]) for k in beside)), self._block.titles.half)
                    reading = Reading(cells[time], interval.start, half, partial(self._sheet.error, number, time))
                labels, length = tuple(cells[k] for k in self._labels), interval.length if interval else None
                yield Row(number, cells, names, self._date(number, cells), labels, reading, length, interval is None)

    def _require_no_time(self, cells: list[str], headings: int) -> None:
        """Headings that are not understood end the table. Below them may stand a summary, but no more intervals."""
        if self._time is not None and self._clock(cells[self._time]):
            named = [heading_named(self._sheet, headings, k) for k in self._counted if self._sheet.text(headings, k)]
            how = how_to_explain(self._block.file, named)
            raise self._sheet.error(headings, self._counted[0], f"these headings are not understood. {how}")

    def _is_sum(self, row: int, caption: str, texts: list[str], is_after_total: bool) -> bool:
        """Whether a row without a time has to be the sum of others. Raises InputError if it may be a row of counts."""
        if self._time is None or NO_SUM.search(f"{caption} {self._sheet.text(self._block.header.last, self._time)}"):
            return False
        parts = parts_of(without_occasion(re.sub(r"(?i)\b(sub|period|daily)\b", " ", caption)))
        if parts.kind or is_no_traffic(caption):
            return False
        if SUMMARY.search(caption):
            return not parts.rest
        if parts.rest and not is_after_total and any(map(str.isdecimal, texts)):
            raise self._sheet.error(
                row, self._time, f"expected a time such as 16:45, but found {caption.strip()[:40]!r}"
            )
        return not is_after_total  # below a total stand its shares and classes, under any name

    def _require_headings(self, row: int, cells: list[str], unheaded: list[int]) -> None:
        """A row that has slipped sideways would give its counts to the wrong movements."""
        for k in unheaded:
            if cells[k]:
                how = how_to_explain(self._block.file, [heading_named(self._sheet, self._block.header.last, k)])
                why = (
                    f"{cells[k][:40]!r} is in a column without a heading. Check that the row is not shifted, or give "
                    "the column a heading"
                )
                raise self._sheet.error(row, k, f"{why}. {how}")

    def _date(self, row: int, cells: list[str]) -> str:
        date = date_in(cells[self._time]) if self._time is not None else ""
        stated = "-".join(cells[k] for k in self._dates if cells[k])  # year, month and day may have a column each
        if self._time is None and re.search(r"\d:\d\d", stated) and not interval_in(stated):
            advice = "expected a date and a time such as 2025-03-11 16:45"  # or each interval would be a day
            raise self._sheet.error(row, self._dates[0], f"{advice}, but found {stated[:40]!r}")
        return date or date_in(stated) or stated or self._block.titles.date

    def _interval(self, row: int, cells: list[str]) -> Interval | None:
        """None for a row that sums others up."""
        if self._time is None:
            is_alone = self._labels or len(self._block.rows) == 1
            return Interval(None, None) if is_alone or not SUMMARY.search(next(filter(None, cells))) else None
        text = cells[self._time]
        if "minute" in self._roles and text.isdecimal() and len(text) <= 2:
            text = f"{text:0>2}:{cells[self._roles['minute'][0]]:0>2}"
        if (found := self._clock(text)) is None:
            if any(map(str.isdigit, text)) and not SUMMARY.search(" ".join(cells)) and not parts_of(text).is_known:
                raise self._sheet.error(row, self._time, f"expected a time such as 16:45, but found {text[:40]!r}")
        elif self._end is not None and (end := self._clock(cells[self._end])):
            span = ((end.start or 0) - (found.start or 0)) % DAY
            span = span - DAY // 2 if span > DAY // 2 else span
            return Interval(found.start, span + 60 * (span % 300 == 240) or None)
        return found

    def _clock(self, text: str) -> Interval | None:
        return _clock(text, self._has_hours)


@lru_cache(maxsize=8192)
def _clock(text: str, has_hours: bool) -> Interval | None:
    """A spreadsheet drops the zeros of 0015, and may show a time as its share of the day."""
    if text.isdecimal() and len(text) <= 2:
        return interval_in(f"{text}:00" if has_hours else text.zfill(4))
    if re.fullmatch(r"(\d{5}|0)[.,]\d{3,}", text):
        return Interval(round(float(text.replace(",", ".")) % 1 * DAY / 60) * 60, None)
    return Interval(0, None) if text and date_in(text) == text else interval_in(text)
