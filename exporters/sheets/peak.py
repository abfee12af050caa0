"""The flows an hour at the peak of some counts."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from designer.model.errors import InputError
from designer.model.wording.clock import QUARTER, clock_time
from designer.model.wording.names import listed
from exporters.common.accounts import USED
from exporters.counts.day import CountedDay, Series, estimates
from exporters.counts.times import DAY, HOUR

Target = tuple[str, tuple[str, ...]]  # a junction, and the movements that share a count


class Window(NamedTuple):
    """The part of the day in which the peak hour is sought, in seconds."""

    begin: int = 0
    end: int = 2 * DAY

    @classmethod
    def between(cls, begin: int | None, end: int | None) -> "Window":
        """Raises InputError if it ends before it begins."""
        window = cls(begin or 0) if end is None else cls(begin or 0, end)
        if window.end <= window.begin:
            raise InputError(f"--end {clock_time(window.end)} must come after --begin {clock_time(window.begin)}")
        return window

    def __str__(self) -> str:
        return f"from {clock_time(self.begin)} " + (f"to {clock_time(self.end)}" if self.end < 2 * DAY else "on")

    def holds(self, day: CountedDay, start: int) -> bool:
        """Whether the whole interval lies within it. A count without a time holds at any."""
        return not day.study.is_timed or self.begin <= start <= self.end - day.step

    def starts_of(self, day: CountedDay, notes: list[str]) -> list[int]:
        """The day's intervals that it holds. Raises InputError if there are none."""
        if not day.study.is_timed and self != Window():
            notes.append(f"the counts of {day.name} have no time, so they are taken to hold {self}")
        if not (starts := [start for start in day.starts if self.holds(day, start)]):
            counted = f"between {clock_time(day.starts[0])} and {clock_time(day.starts[-1] + day.step)}"
            raise InputError(
                f"{day.study.source}: {day.name} has no whole interval {self}; its counts lie {counted}, in steps of "
                f"{day.step // 60} minutes. Change --begin and --end, or give another --date"
            )
        return starts


class PeakHour(NamedTuple):
    """Vehicles in the peak hour, and the peak-hour factor of each junction whose counts show one.

    `starts` has the intervals that make up that hour, and `classes` the vehicles counted in them by class.
    """

    source: str
    volumes: dict[Target, float]
    factors: dict[str, float]
    starts: tuple[int, ...]
    classes: Mapping[Target, Mapping[str, float]] = {}

    def reason(self, start: int) -> str:
        """Why the counts of an interval are left out, unless they are used."""
        return USED if start in self.starts else f"they are not in the peak hour, from {clock_time(self.starts[0])}"


def peak_hour(source: str, series: dict[Target, Series], step: int, notes: list[str]) -> PeakHour:
    """The hour in a row in which all counts together are highest. Their intervals last `step` seconds."""
    times = sorted({time for own in series.values() for time in own})
    if len(times) > 1 and step <= HOUR:
        return _busiest_hour(source, series, times, step, notes)
    busiest = max(times, key=lambda time: sum(own.get(time, 0) for own in series.values()), default=0)
    volumes = {target: own[busiest] * HOUR / step for target, own in series.items() if busiest in own}
    if step != HOUR:
        notes.append(f"{source}: the busiest count of {step // 60} minutes was scaled to an hour")
    factors = {junction: 1.0 for junction, _ in volumes} if step <= QUARTER else {}
    return PeakHour(source, volumes, factors, (busiest,))


def _busiest_hour(source: str, series: dict[Target, Series], times: list[int], step: int, notes: list[str]) -> PeakHour:
    counted = set(times)
    hours = [[(start + k * step) % DAY for k in range(HOUR // step)] for start in times]
    whole = [hour for hour in hours if HOUR % step == 0 and counted.issuperset(hour)]
    if not whole and times[-1] + step - times[0] == step * len(times) < HOUR:
        whole = [times]
        notes.append(f"{source}: the counts cover only {step * len(times) // 60} minutes, and are scaled to an hour")
    if not whole:
        raise InputError(f"{source}: the counts, in steps of {step // 60} minutes, cover no whole hour")
    if gaps := [a + step for a, b in itertools.pairwise(times) if step < b - a <= HOUR]:
        notes.append(f"{source}: nothing was counted at {listed(map(clock_time, gaps))}, so no peak is sought there")
    filled = {target: own | estimates(own, times) for target, own in series.items()}
    totals = {time: sum(own.get(time, 0) for own in filled.values()) for time in times}
    peak = max(whole, key=lambda hour: sum(totals[time] for time in hour))
    filled = {target: own for target, own in filled.items() if not series[target].keys().isdisjoint(peak)}
    factors = _factors(filled, peak, step)
    span = " to ".join(dict.fromkeys(f"{pick(factors.values(), default=1):.2f}" for pick in (min, max)))
    factor = f", with a peak-hour factor of {span}, which is applied" if factors else ""
    notes.append(f"{source}: the peak hour starts at {clock_time(peak[0])}{factor}")
    if missing := [clock_time(time) for time in peak if any(time not in series[target] for target in filled)]:
        notes.append(
            f"{source}: some counts are missing at {listed(missing)}, and are estimated from those beside them"
        )
    scale = HOUR / (step * len(peak))
    volumes = {target: scale * sum(own.get(time, 0) for time in peak) for target, own in filled.items()}
    return PeakHour(source, volumes, factors, tuple(peak))


def _factors(series: dict[Target, Series], peak: Sequence[int], step: int) -> dict[str, float]:
    factors, span = {}, min(QUARTER // step, len(peak))
    for junction in dict.fromkeys(junction for junction, _ in series) if QUARTER % step == 0 else ():
        own = [counts for target, counts in series.items() if target[0] == junction]
        totals = [sum(counts.get(time, 0) for counts in own) for time in peak]
        if busiest_quarter := max(sum(totals[k : k + span]) for k in range(len(totals) - span + 1)):
            factors[junction] = sum(totals) * span / (len(totals) * busiest_quarter)
    return factors
