"""Event logs in all their forms, read into one table for each signal."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
import polars as pl
from lxml import etree

from designer.model.errors import InputError
from exporters.common.tables import plain_id
from exporters.logs.events import SCHEMA, Events, events_of
from exporters.logs.reading.forms import UNREADABLE, form_of, head_of, log_columns, members
from exporters.logs.reading.text_tables import csv_rows, signal_of, typed_rows
from exporters.logs.reading.times import parsed_times

_ECONOLITE_TITLES = 7  # lines
_ECONOLITE_EVENT = np.dtype([("code", "u1"), ("parameter", "u1"), ("tenths", ">u2")])
_MAXTIME = {"time": "TimeStamp", "code": "EventTypeID", "parameter": "Parameter"}


@dataclass(frozen=True)
class Log:
    """One signal's events, and the files that they came from."""

    events: Events
    files: tuple[Path, ...]


def read_logs(paths: Sequence[Path], notes: list[str]) -> dict[str, Log]:
    """Return the log of each signal in these files, by its id. Files may overlap, and come in any order."""
    blocks, files, said = defaultdict[str, list[pl.DataFrame]](list), defaultdict[str, list[Path]](list), list[str]()
    for path in paths:
        is_empty = True
        for rows in _rows(path, said):
            for (signal,), block in rows.partition_by("signal", as_dict=True, include_key=False).items():
                blocks[plain_id(str(signal))].append(block.select(SCHEMA.names()))
                files[plain_id(str(signal))].append(path)
                is_empty = False
        said += [f"{path} has no events"] * is_empty
    if not blocks:
        raise InputError(f"{paths[0]}: the log has no events; export it again, for a time when the signal was logging")
    logs = {}
    for signal in sorted(blocks, key=lambda signal: (len(signal), signal)):
        events = _without_repeated_hour(signal, events_of(pl.concat(blocks.pop(signal))), said)
        logs[signal] = Log(events, tuple(dict.fromkeys(files[signal])))
    notes += dict.fromkeys(said)
    return logs


def _rows(path: Path, notes: list[str]) -> Iterator[pl.DataFrame]:
    readers = {"csv": csv_rows, "parquet": _parquet_rows, "maxtime": _maxtime_rows, "econolite": _econolite_rows}
    name = str(path)
    try:
        for name, file in members(path):
            if form := form_of(head_of(file)):
                yield from readers[form](name, file, notes)
            else:
                notes.append(f"{name} is not an event log, and was not read")
    except (*UNREADABLE, pl.exceptions.PolarsError, etree.XMLSyntaxError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition("\n")[0]
        raise InputError(f"{name}: cannot read the log, which may be cut off or damaged: {cause:.200}") from error


def _parquet_rows(name: str, file: IO[bytes], notes: list[str]) -> Iterator[pl.DataFrame]:
    table = pl.read_parquet(file.read())
    if not {"time", "code", "parameter"} <= (columns := log_columns(table.columns)).keys():
        raise InputError(
            f"{name}: expected the columns TimeStamp, DeviceId, EventId and Parameter, or equivalent headings"
        )
    for block in table.iter_slices(500_000):
        cells = block.select(pl.nth(place).cast(pl.String).alias(key) for key, place in columns.items())
        yield typed_rows(name, cells, signal_of(name, ""), notes).drop_nulls()


def _maxtime_rows(name: str, file: IO[bytes], notes: list[str]) -> Iterator[pl.DataFrame]:
    signal, rows = signal_of(name, ""), []
    tags = ("{*}IntersectionNumber", "{*}Event")
    for _, element in etree.iterparse(file, tag=tags, resolve_entities=False, no_network=True, load_dtd=False):
        if etree.QName(element).localname == "Event":
            rows.append((signal, *map(element.get, _MAXTIME.values())))
        else:
            signal = (element.text or "").strip() or signal
        element.clear()
    cells = pl.DataFrame(rows, dict.fromkeys(("signal", *_MAXTIME), pl.String), orient="row")
    yield (events := typed_rows(name, cells, signal, notes).drop_nulls())
    if len(events) < len(cells):
        notes.append(
            f"{name}: {len(cells) - len(events):,} events lack a time, a code or a parameter, and were left out"
        )


def _econolite_rows(name: str, file: IO[bytes], notes: list[str]) -> Iterator[pl.DataFrame]:
    titles = b"".join(file.readline() for _ in range(_ECONOLITE_TITLES)).decode(errors="replace")
    start = parsed_times(name, pl.Series([titles.partition(",")[0]]), notes)[0]
    if start is None:
        raise InputError(f"{name}: line 1: expected the time at which the log starts, but found {titles[:30]!r}")
    content = file.read()
    events = np.frombuffer(content, _ECONOLITE_EVENT, len(content) // _ECONOLITE_EVENT.itemsize)
    times = np.datetime64(start, "ms") + events["tenths"].astype(np.int64) * np.timedelta64(100, "ms")
    rows = pl.DataFrame({"time": times, "code": events["code"], "parameter": events["parameter"]}).cast(SCHEMA)
    yield rows.with_columns(signal=pl.lit(signal_of(name, titles)))


def _without_repeated_hour(signal: str, events: Events, notes: list[str]) -> Events:
    """When American clocks go back, two hours are logged as one, and their events cannot be told apart."""
    for year in range(events["time"][0].year, events["time"][-1].year + 1):
        first = datetime.datetime(year, 11, 1, 1)
        start = first + datetime.timedelta(days=6 - first.weekday())
        is_repeated = events["time"].is_between(start, start + datetime.timedelta(hours=1), closed="left")
        if is_repeated.any() and not is_repeated.all():
            notes.append(f"signal {signal}: 01:00 to 02:00 on {start:%Y-%m-%d} is left out, as clocks went back then")
            events = events.filter(~is_repeated)
    return events
