"""The sides of an evaluation: the street's logs, their parts before and after a change, and their comparison."""

import datetime
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import polars as pl

from designer.model.errors import InputError
from designer.model.wording.clock import DAY, QUARTER, WEEK, Weekday
from designer.model.wording.names import each_signal, listed, signals_listed
from exporters.logs.detectors import Detector, read_detectors
from exporters.logs.events import second_of_day
from exporters.logs.health import Fault, channel_counts
from exporters.logs.performance.difference import at_same_times, difference
from exporters.logs.performance.measures import travel_time
from exporters.logs.performance.result import BEFORE_AND_AFTER, Performance
from exporters.logs.performance.signal import SignalPerformance
from exporters.logs.reading.reader import read_logs
from exporters.logs.signals import date_among

Side = dict[str, SignalPerformance]

_WORKING_DAYS = 5


class Street(NamedTuple):
    """What was measured at each signal, and by which detectors."""

    measured: Side
    detectors: dict[str, list[Detector]]

    def on_days(self, dates: Collection[str] = (), days: Collection[Weekday] = ()) -> "Street":
        """Return each signal on these dates. One that lacks them is on these days of the week, or else on all."""
        weekdays, measured = [WEEK.index(day) for day in days] or range(_WORKING_DAYS), {}
        for signal, found in self.measured.items():
            logged = found.days
            chosen = [day for text in dates if (day := date_among(text, logged))]
            chosen = chosen or [day for day in logged if day.weekday() in weekdays] or logged
            measured[signal] = found.where(pl.col("time").dt.date().is_in(chosen))
        return self._replace(measured=measured)


def between(begin: float | None, end: float | None) -> pl.Expr:
    """Whether a `time` lies between these seconds of the day, which may be on either side of midnight."""
    clock, first, last = second_of_day("time"), begin or 0, end or DAY
    return (clock >= first) & (clock < last) if first < last else (clock >= first) | (clock < last)


def read_street(paths: Sequence[Path], tables: Sequence[Path], hours: pl.Expr, notes: list[str]) -> Street:
    """Measure these logs, at the times for which `hours` holds."""
    if not paths:
        return Street({}, {})
    events = {signal: log.events for signal, log in read_logs(paths, notes).items()}
    detectors = read_detectors(tables, events, notes)
    notes += _unmeasured(detectors)
    faults = {signal: channel_counts(log, detectors[signal]).faults for signal, log in events.items()}
    notes += (note for signal in events for note in _fault_notes(signal, detectors[signal], faults[signal]))
    measured = {signal: SignalPerformance.of(log, detectors[signal], faults[signal]) for signal, log in events.items()}
    return Street(within(measured, hours, notes), detectors)


def _fault_notes(signal: str, detectors: Sequence[Detector], faults: Sequence[Fault]) -> Iterator[str]:
    """Name the faults of the detectors that the measures rest on."""
    used = {detector.channel: detector for detector in detectors if detector.function in ("advance", "presence")}
    for fault in faults:
        if (detector := used.get(fault.channel)) and detector.phase:
            outcome = "it is left out" if fault.kind == "dead" else "the phase's figures may be off"
            if count := len(fault.quarters):
                outcome = f"these detectors are not used for the phase in {count} quarter-hour{'s' * (count > 1)}"
            yield (
                f"signal {signal}, channel {fault.channel} ({detector.function}, phase {detector.phase}): "
                f"{fault.kind} ({fault.evidence}), so {outcome}"
            )


def _unmeasured(detectors: Mapping[str, Sequence[Detector]]) -> Iterator[str]:
    """Say what the detector table leaves unknown."""
    if not any(detectors.values()):
        yield "arrivals on green and split failures need a detector table; give it beside the logs"
        return
    for function, measure in (("advance", "arrivals on green"), ("presence", "split failures")):
        if lacking := [name for name, rows in detectors.items() if all(d.function != function for d in rows)]:
            yield f"the table has no {function} detectors at {signals_listed(lacking)}, so {measure} are not measured"
    advance = {name: [d for d in rows if d.function == "advance"] for name, rows in detectors.items()}
    if unshifted := [name for name, rows in advance.items() if not all(map(travel_time, rows))]:
        yield (
            f"at {signals_listed(unshifted)}, arrivals are timed at the advance detector, and not at the stop bar; "
            "add the columns Distance (feet) and MPH to the detector table"
        )


def within(side: Side, hours: pl.Expr, notes: list[str]) -> Side:
    """Return the part at these hours, without the signals that logged nothing then."""
    measured = {signal: found.where(hours) for signal, found in side.items()}
    if empty := [signal for signal, found in measured.items() if found.quarters.is_empty()]:
        if len(empty) == len(measured):
            raise InputError("the logs have no complete green at these times; check --begin and --end, and the export")
        notes.append(f"{each_signal(empty)} logged no complete green at these times, and is left out")
    return {signal: found for signal, found in measured.items() if signal not in empty}


def split(measured: Side, changed: datetime.datetime) -> tuple[Side, Side]:
    """Return the parts before and after a change. Its day belongs to neither side, unless its time is given."""
    time, is_timed = pl.col("time"), changed.time() != datetime.time()
    resumes = changed if is_timed else changed + datetime.timedelta(days=1)
    conditions = time + datetime.timedelta(seconds=QUARTER) <= changed, time >= resumes
    sides = [{signal: found.where(holds) for signal, found in measured.items()} for holds in conditions]
    old, new = ({signal: found for signal, found in side.items() if found.days} for side in sides)
    if not old or not new:
        days = sorted(day for found in measured.values() for day in found.days)
        raise InputError(
            f"the logs run from {days[0]} to {days[-1]}, and have nothing {'after' if old else 'before'} "
            f"{changed if is_timed else changed.date()}; give the day on which the new timing was installed"
        )
    return old, new


def compared(first: Side, second: Side, sides: tuple[str, str], notes: list[str]) -> Performance:
    """Compare two sides, at the signals and the times of day that both have."""
    by_kind_of_day, names = sides == BEFORE_AND_AFTER, " and ".join(sides)
    if not first.keys() & second.keys():
        has = f"{sides[0]} has {signals_listed(first)}, and {sides[1]} has {listed(second)}"
        raise InputError(f"{names} have no signal in common: {has}; use the same ids")
    pairs = {name: at_same_times(first[name], second[name], by_kind_of_day) for name in second if name in first}
    pairs = {name: pair for name, pair in pairs.items() if pair[0].days}
    if is_of_other_times := not pairs and by_kind_of_day:
        pairs = {name: (first[name], second[name]) for name in second if name in first}
    if not pairs:
        covered = " ".join(Performance(second, first, sides).coverage)
        raise InputError(f"{names} have no time of day in common. {covered} Give the scenario's time as --begin.")
    if alone := [name for name in first | second if name not in pairs]:
        notes.append(f"{each_signal(alone)} is left out, as {names} do not both have it at the same time of day")
    old, new = ({name: pair[side] for name, pair in pairs.items()} for side in (0, 1))
    return Performance(new, old, sides, difference(pairs, by_kind_of_day, is_of_other_times))
