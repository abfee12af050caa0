"""Logs as CSV, read a block at a time so that no file need fit into memory as text."""

import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import polars as pl

from designer.model.errors import InputError
from exporters.logs.events import SCHEMA
from exporters.logs.reading.forms import encoding_of, first_rows, head_of, is_moment, log_columns
from exporters.logs.reading.times import parsed_times

_BLOCK = 1 << 24  # characters
_MOST_UNREAD = 0.01  # of a block's rows, beyond a few
_FEW = 3
_PAIRED_CODES = ({81, 82}, {1, 8, 9}, {1, 8, 10}, {1, 8, 11})  # those that one channel or phase has together


def csv_rows(name: str, file: IO[bytes], notes: list[str]) -> Iterator[pl.DataFrame]:
    """Yield a file's events in blocks, with the `signal` of each. A few rows that are no events are noted."""
    head = head_of(file)
    start = head.decode(encoding_of(head), errors="replace")
    delimiter, rows = first_rows(start)
    line, columns = _layout(name, rows)
    schema = {str(place): pl.String for place in range(max(columns.values()) + 1)}
    text, unread = io.TextIOWrapper(file, encoding_of(head), errors="replace"), list[int]()
    # Quotes are heeded only where a cell needs them, as a stray one would swallow the lines after it.
    quote = '"' if any(delimiter in cell for row in rows[line:] for cell in row) else None
    for _ in range(line):
        text.readline()
    while block := text.read(_BLOCK) + text.readline(_BLOCK):
        # The first line gives the table its width, whatever the block starts with.
        content = (delimiter.join(schema) + "\n" + block).encode()
        cells = pl.read_csv(
            content, separator=delimiter, infer_schema=False, quote_char=quote, truncate_ragged_lines=True
        )
        cells = cells.select(
            pl.col(str(place)).str.strip_chars(' \t"=\u00a0').alias(key) for key, place in columns.items()
        )
        events = typed_rows(name, cells, signal_of(name, start), notes)
        yield events.drop_nulls()
        unread += _unread(name, cells, events, line)
        line += len(cells)
    if unread:
        notes.append(
            f"{name}: {len(unread):,} of its lines are not events and were left out, the first at line {unread[0]:,}"
        )


def typed_rows(name: str, cells: pl.DataFrame, signal: str, notes: list[str]) -> pl.DataFrame:
    """Return the events in columns of text, with a null for what cannot be read. `signal` serves if they name none."""
    times = cells["time" if "time" in cells else "date"]
    if "date" in cells and "time" in cells and not times.head(100).str.contains(r"\d[-/]\d|\d{10}").any():
        times = cells["date"].str.replace(r"[ T].*", "") + " " + times
    return cells.select(
        _whole_numbers(cells["code"], SCHEMA["code"]),
        _whole_numbers(cells["parameter"], SCHEMA["parameter"]),
        signal=pl.col("signal").replace("", None) if "signal" in cells else pl.lit(signal),
        time=parsed_times(name, times, notes),
    )


def signal_of(name: str, head: str) -> str:
    """Return the signal of a log without a column for it: that in its title, or else its file's name without a date."""
    if found := re.search(r"(?i)(?:Intersection|Signal) ?(?:#|Number|ID)?[:,>]+ *([\w.-]*\d[\w.-]*)", head[:2000]):
        return found[1]
    stem = re.sub(r"(\.[A-Za-z]\w*)+$", "", Path(name).name)
    return (
        re.sub(r"[ _-]*(20\d\d[_-]?\d\d[_-]?\d\d|\d\d?[_-]\d\d?[_-]20\d\d).*", "", stem)
        or Path(name).parent.name
        or stem
    )


def _whole_numbers(cells: pl.Series, kind: pl.DataType) -> pl.Series:
    numbers = cells.cast(kind, strict=False)
    return cells.str.replace(r"[.,]0*$", "").cast(kind, strict=False) if numbers.has_nulls() else numbers


def _layout(name: str, rows: list[list[str]]) -> tuple[int, dict[str, int]]:
    """Return how many lines come before the events, and the place of each column."""
    for line, row in enumerate(rows):
        if {"code", "parameter"} <= (columns := log_columns(row)).keys():
            if columns.keys().isdisjoint({"time", "date"}):
                raise InputError(f"{name}: line {line + 1}: no heading names the time column; call it TimeStamp")
            return line + 1, columns
    events = [row for row in rows[:-1] if any(map(is_moment, row)) and sum(map(str.isdecimal, row)) >= 2]
    width = len(events[-1])
    events = [row for row in events if len(row) == width]
    time = next(place for place, cell in enumerate(events[0]) if is_moment(cell))
    others = [place for place in range(width) if place != time]
    scores = {pair: _pairs_seen(events, *pair) for pair in itertools.permutations(others, 2)}
    best = [pair for pair, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and width > 3:
        raise InputError(
            f"{name}: it is not clear which column has the codes; add a line of headings, such as "
            "TimeStamp,DeviceId,EventId,Parameter"
        )
    signals = dict(zip(["signal"], (place for place in others if place not in best[0]), strict=False))
    return rows.index(events[0]), {"time": time, "code": best[0][0], "parameter": best[0][1], **signals}


def _pairs_seen(events: list[list[str]], code: int, parameter: int) -> int:
    """Return how many channels go on and off, and how many phases run, if these columns are what they are taken for."""
    codes: dict[str, set[int]] = {}
    for row in events:
        if row[code].isdecimal() and row[parameter].isdecimal():
            codes.setdefault(row[parameter], set()).add(int(row[code]))
    return sum(any(paired <= seen for paired in _PAIRED_CODES) for seen in codes.values())


def _unread(name: str, cells: pl.DataFrame, events: pl.DataFrame, lines_before: int) -> list[int]:
    """Return the lines that hold something, but no event and no heading. Raises InputError if there are many."""
    lacking = cells.with_row_index("line", lines_before + 1).filter(
        events.select(is_lacking=pl.any_horizontal(pl.all().is_null()))["is_lacking"]
    )
    lacking = lacking.filter(pl.any_horizontal(pl.exclude("line").str.contains(r"\d")))
    if len(lacking) > max(_FEW, _MOST_UNREAD * len(cells)) or 0 < len(lacking) == len(cells):
        row = lacking.row(0, named=True)
        event = events.row(row["line"] - lines_before - 1, named=True)
        column = next(key for key, value in event.items() if value is None)
        found = row.get(column, row.get("date")) or ""
        remedy = {
            "time": "a date and a time with seconds, such as 2024-05-13 15:00:01.2. A spreadsheet drops part of each "
            "time when it saves a log, so use the file as it was exported",
            "signal": "the signal's id",
        }.get(column, f"the event's {column} as a whole number")
        raise InputError(f"{name}: line {row['line']:,}: found {found[:40]!r}, but expected {remedy}")
    return lacking["line"].to_list()
