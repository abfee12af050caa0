"""The parts of each logged day in which a controller kept to one cycle, or ran free."""

import datetime
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from designer.model.wording.clock import QUARTER, clock_time
from exporters.counts.times import DAY
from exporters.logs.events import Code, Events, second_of_day, stretches
from exporters.logs.settings.cycles import LOCAL_ZERO, Run, runs_of
from exporters.logs.settings.samples import Numbers

_AT_LOCAL_ZERO = 5  # the parameter of Code.COORDINATION
_FREE = 254  # the pattern
_LONGEST_TRANSITION = 1200  # seconds
_ROUNDING = 300  # seconds; schedules change on such times
_FEWEST_GREENS = 5  # of one phase, to tell that no cycle was kept
_FORCED_OFF = 0.25  # of the greens; only a coordinator forces off so many
_SURELY_KEPT = 1800  # seconds; a free signal whose phases all max out keeps a cycle for a while too


class Span(NamedTuple):
    """From second `start` to `end` of a `date`. Without a `run`, the controller ran free."""

    date: datetime.date
    start: int
    end: int
    run: Run | None

    def holds(self, time: str) -> pl.Expr:
        midnight = datetime.datetime.combine(self.date, datetime.time())
        first, last = (midnight + datetime.timedelta(seconds=second) for second in (self.start, self.end))
        return pl.col(time).is_between(first, last, closed="left")


def spans_of(events: Events, greens: pl.DataFrame, notes: list[str]) -> Iterator[Span]:
    """Yield them in order. A transition belongs to the pattern that it leads into, and a gap to none."""
    zeros = events.filter(code=Code.COORDINATION, parameter=_AT_LOCAL_ZERO)
    changes = events.filter(code=Code.PATTERN).filter(pl.col("parameter").ne_missing(pl.col("parameter").shift()))
    for logged in _logged_parts(events):
        shown, own_zeros = greens.filter(logged.holds("green")), _seconds(zeros, logged, "time")
        stated = _seconds(changes, logged, "time")
        if len(own_zeros) > 2:
            runs = runs_of({LOCAL_ZERO: own_zeros})
        else:
            runs = [run for run in _runs_of_lights(shown, logged) if _is_kept(run, shown, changes, logged)]
        for span in _filled(logged, [part for run in runs for part in _parted(run, stated)], stated):
            within = shown.filter(span.holds("green"))
            served = within["phase"].value_counts()["count"].to_numpy().max(initial=0)
            has_zeros = np.count_nonzero((own_zeros > span.start) & (own_zeros < span.end)) > _FEWEST_GREENS
            is_forced = len(within.filter(ending=Code.FORCE_OFF)) > max(_FORCED_OFF * len(within), _FEWEST_GREENS)
            if not span.run and (has_zeros or is_forced):
                when = f"from {clock_time(span.start)} to {clock_time(span.end)} on {span.date}"
                notes.append(f"it never reached coordination {when}, so no timing is given for that time")
            elif span.run or served >= _FEWEST_GREENS:
                yield span


def _logged_parts(events: Events) -> Iterator[Span]:
    """Yield the logged time of each day, through gaps that are too short to hide a period."""
    parts: list[list[datetime.datetime]] = []
    for start, end in stretches(events).iter_rows():
        if parts and (start - parts[-1][1]).total_seconds() < 2 * _LONGEST_TRANSITION:
            parts[-1][1] = end
        else:
            parts.append([start, end])
    for start, end in parts:
        for days in range((end.date() - start.date()).days + 1):
            midnight = datetime.datetime.combine(start.date() + datetime.timedelta(days), datetime.time())
            first, last = ((time - midnight).total_seconds() for time in (start, end))
            yield Span(midnight.date(), max(int(first // 60) * 60, 0), min(int(last // 60 + 1) * 60, DAY), None)


def _seconds(table: pl.DataFrame, span: Span, time: str) -> Numbers:
    return np.sort(table.filter(span.holds(time)).select(second_of_day(time)).to_series().to_numpy())


def _runs_of_lights(greens: pl.DataFrame, logged: Span) -> list[Run]:
    phases = sorted(set(greens["phase"]), key=lambda phase: (phase % 2, phase))
    anchors = {
        f"{time} of phase {phase}": _seconds(greens.filter(phase=phase), logged, time)
        for time in ("yellow", "green")
        for phase in phases
    }
    return runs_of(anchors) if anchors else []


def _is_kept(run: Run, greens: pl.DataFrame, changes: Events, logged: Span) -> bool:
    """Whether the controller held the lights to the cycle, and they did not just repeat themselves."""
    span = logged._replace(start=int(run.times[0]), end=int(run.times[-1]))
    if (greens.filter(span.holds("yellow"))["ending"] == Code.FORCE_OFF).any():
        return True
    if changes.filter(span._replace(start=-DAY).holds("time"))["parameter"].to_list()[-1:] == [_FREE]:
        return False
    return span.end - span.start >= min(_SURELY_KEPT, logged.end - logged.start - 3 * run.cycle)


def _parted(run: Run, changes: Numbers) -> list[Run]:
    """Two patterns may differ in their splits alone, which only a logged change of pattern shows."""
    inner = changes[(changes > run.times[0] + QUARTER) & (changes < run.times[-1] - QUARTER)]
    parts = (run._replace(times=times) for times in np.split(run.times, np.searchsorted(run.times, inner)))
    return [part for part in parts if len(part.steady_starts) > 1]


def _filled(logged: Span, runs: list[Run], changes: Numbers) -> list[Span]:
    """Return the runs as spans, with a free one wherever more time is left than a transition takes."""

    def change_near(second: float) -> int:
        near = changes[np.abs(changes - second) <= QUARTER]
        stated = round(near[np.abs(near - second).argmin()] / 60) * 60 if len(near) else None
        return min(max(round(second / _ROUNDING) * _ROUNDING if stated is None else stated, logged.start), logged.end)

    starts: list[tuple[int, Run | None]] = []
    end = float(logged.start)
    for run in runs:
        starts.append((change_near(end) if starts else logged.start, run))
        if run.times[0] - end > _LONGEST_TRANSITION:
            starts[-1:] = [(starts[-1][0], None), (change_near(run.times[0] - run.cycle), run)]
        end = run.times[-1] + run.cycle / 2
    if not starts or logged.end - end > _LONGEST_TRANSITION:
        starts.append((change_near(end) if starts else logged.start, None))
    edges = itertools.pairwise([*starts, (logged.end, None)])
    return [Span(logged.date, start, end, run) for (start, run), (end, _) in edges if end > start]
