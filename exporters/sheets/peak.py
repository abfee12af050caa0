"""The intervals of counts, and the flows an hour at their peak."""

import itertools
import re
from collections import defaultdict
from typing import NamedTuple

from designer.model.clock import clock_time
from exporters.sheets.headings import Table

_CLOCK = r"(\d\d?)[:.h]?([0-5]\d)(?::[0-5]\d)? *([ap]m)?"
_TIME = re.compile(rf"(?:\S*\d[-/.]\S+\d[ T])?{_CLOCK}(?: *(?:-|\u2013|to) *{_CLOCK})?", re.IGNORECASE)
_STATED = re.compile(r"[(\[]\D*(\d{1,3})[ -]*(min|h)", re.IGNORECASE)
_QUARTER, _HOUR, _DAY = 900, 3600, 86_400

_Target = tuple[str, tuple[str, ...]]  # a junction, and the movements that share a count


class Interval(NamedTuple):
    """Seconds, where the table gives them."""

    start: int | None
    length: int | None


class Count(NamedTuple):
    target: _Target
    interval: Interval
    vehicles: float
    row: int
    column: int


class PeakHour(NamedTuple):
    """Vehicles in the peak hour, and the peak-hour factor of each junction whose counts show one."""

    volumes: dict[_Target, float]
    factors: dict[str, float] = {}


def interval(table: Table, row: int, column: int | None) -> Interval:
    """From a time such as 16:45 or 4:45-5:00 PM, and from a heading such as 'count (per 15 min)'."""
    stated = next(filter(None, map(_STATED.search, table.columns.values())), None)
    length = int(stated[1]) * (_HOUR if stated[2].lower() == "h" else 60) if stated else None
    if column is None:
        return Interval(None, length)
    found = _TIME.fullmatch(text := table.sheet.text(row, column))
    if not found or max(int(found[1]), int(found[4] or 0)) > 24:
        raise table.sheet.error(row, column, f"expected a time such as 16:45, but found {text[:40]!r}")
    start = _seconds(*found.group(1, 2, 3))
    if not found[4]:
        return Interval(start, length)
    span = (_seconds(*found.group(4, 5, 6)) - start) % (_DAY // 2 if bool(found[3]) != bool(found[6]) else _DAY)
    start = (_seconds(*found.group(4, 5, 6)) - span) % _DAY if found[6] else start
    return Interval(start, span + 60 * (span % 300 == 240) or _DAY)  # 7:00-7:14 is a whole quarter


def _seconds(hours: str, minutes: str, half: str | None) -> int:
    hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
    return hour * _HOUR + int(minutes) * 60


def peak_hour(table: Table, counts: list[Count], notes: list[str]) -> PeakHour:
    """The hour in a row, without a gap, in which all counts together are highest."""
    length = counts[0].interval.length if counts else None
    for count in counts:
        if count.interval.length != length:
            raise table.sheet.error(
                count.row, None, "this count lasts longer or shorter than the first; make all alike"
            )
    by_time: dict[int | None, dict[_Target, float]] = defaultdict(dict)
    for count in counts:
        if count.target in by_time[count.interval.start]:
            raise table.sheet.error(count.row, count.column, "this count stands twice; keep one")
        by_time[count.interval.start][count.target] = count.vehicles
    times = sorted(time for time in by_time if time is not None)
    if length and (len(times) < 2 or length > _HOUR):
        notes.append(f"{table.sheet.source}: the busiest count of {length // 60} minutes was scaled to an hour")
        busiest = max(by_time.values(), key=lambda own: sum(own.values()))
        volumes = {target: vehicles * _HOUR / length for target, vehicles in busiest.items()}
        return PeakHour(volumes, {junction: 1 for junction, _ in volumes} if length <= _QUARTER else {})
    if len(times) < 2:
        notes += [f"{table.sheet.source}: counts with one time are taken as per hour"] * len(times)
        return PeakHour(next(iter(by_time.values()), {}))
    step = length or min(min(b - a for a, b in itertools.pairwise(times)), _HOUR)
    hours = [[(start + k * step) % _DAY for k in range(_HOUR // step)] for start in times]
    whole = [hour for hour in hours if _HOUR % step == 0 and all(time in by_time for time in hour)]
    if not whole:
        raise table.sheet.error(
            table.header, None, f"the counts, in steps of {step // 60} minutes, cover no whole hour"
        )
    peak = max(whole, key=lambda hour: sum(sum(by_time[time].values()) for time in hour))
    targets, factors = dict.fromkeys(count.target for count in counts), {}
    for junction in dict.fromkeys(junction for junction, _ in targets) if _QUARTER % step == 0 else ():
        totals = [sum(count for target, count in by_time[time].items() if target[0] == junction) for time in peak]
        span = _QUARTER // step
        if busiest_quarter := max(sum(totals[k : k + span]) for k in range(len(totals) - span + 1)):
            factors[junction] = sum(totals) / (4 * busiest_quarter)
    span_of_factors = " to ".join(dict.fromkeys(f"{pick(factors.values(), default=1):.2f}" for pick in (min, max)))
    factor = f", with a peak-hour factor of {span_of_factors}, which is applied" if factors else ""
    notes.append(f"{table.sheet.source}: the peak hour starts at {clock_time(peak[0])}{factor}")
    for time in peak:
        if len(by_time[time]) < len(targets):
            notes.append(f"{table.sheet.source}: some counts are missing at {clock_time(time)}, and are taken as 0")
    return PeakHour({target: sum(by_time[time].get(target, 0) for time in peak) for target in targets}, factors)
