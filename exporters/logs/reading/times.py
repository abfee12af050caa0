"""The times of a log, in the ways that databases and controllers write them."""

import polars as pl

from designer.model.errors import InputError
from exporters.logs.events import TIME

_DATES = (
    *("%Y-%m-%d", "%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y", "%m-%d-%y", "%Y/%m/%d", "%d.%m.%Y"),
    *("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%b %d %Y"),
)
_CLOCKS = (" %H:%M:%S%.f", "T%H:%M:%S%.f", " %I:%M:%S%.f %p")
_FORMATS = [date + clock for clock in _CLOCKS for date in _DATES]
_ZONE = r" ?(Z|UTC|[+-]\d\d(:?\d\d)?)$"
_AS_THEY_STAND = (
    "and are read as they are; if they are not those of the controller's clock, export local times, or periods and "
    "offsets are shifted"
)
_YEARS = (1990, 2100)
_TICKS = {10: 1000, 11: 100, 13: 1}  # milliseconds in each unit since 1970, by the digits of the count


def parsed_times(name: str, cells: pl.Series, notes: list[str]) -> pl.Series:
    """Return the time on the controller's clock for each text, or null. A zone after it is dropped, not applied."""
    times, unread = pl.Series(values=[None], dtype=TIME).new_from_index(0, len(cells)), cells
    for is_tidied in (False, True):
        # The format of a few rows is tried on all, so that a clean log is parsed once.
        for form in _FORMATS:
            if _by_format(unread.drop_nulls().gather_every(len(cells) // 20 + 1), form).count():
                times = times.fill_null(_by_format(unread, form))
                unread = unread.set(times.is_not_null(), None)
        if not unread.count():
            return times
        if not is_tidied:
            unread = _tidied(name, unread, notes)
    if (counted := _since_1970(unread)).count():
        notes.append(f"{name}: its times count from 1970, {_AS_THEY_STAND}")
    return times.fill_null(counted)


def _by_format(cells: pl.Series, form: str) -> pl.Series:
    times = cells.str.to_datetime(form, time_unit="us", strict=False).dt.round("1ms").cast(TIME)
    return times.set(~times.dt.year().is_between(*_YEARS).fill_null(True), None)


def _tidied(name: str, cells: pl.Series, notes: list[str]) -> pl.Series:
    if (day_first := cells.filter(cells.str.contains(r"^(1[3-9]|2\d|3[01])[/-](0?\d|1[0-2])[/-]\d{4}"))).len():
        raise InputError(
            f"{name}: {day_first[0]!r} has its day first; export dates as year-month-day or month/day/year"
        )
    if cells.str.contains(r":.*(Z|UTC|\+00(:?00)?)$").any():
        notes.append(f"{name}: its times are marked as UTC, {_AS_THEY_STAND}")
    return (
        cells.str.replace(r"(:\d\d?(?:[.,]\d+)?)" + _ZONE, "$1")
        .str.replace(r"(:\d\d?:\d\d?)[,:](\d+)", "$1.$2")
        .str.replace(r"(?i)\s*([AP]M)$", " $1")
        .str.replace_all(r"\s+", " ")
    )


def _since_1970(cells: pl.Series) -> pl.Series:
    ticks = cells.str.extract(r"^(1\d+)(\.\d+)?$").str.len_chars().replace_strict(_TICKS, default=None)
    return (cells.cast(pl.Float64, strict=False) * ticks).round().cast(pl.Int64).cast(TIME)
