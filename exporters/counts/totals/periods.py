"""The totals of several intervals: rows at the foot of a table, hourly sums within it, and tables of sums."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from designer.model.errors import InputError
from exporters.counts.study import Moment, Study, Subject, Summary, stream_and_class, stream_of
from exporters.counts.times import DAY, HOUR
from exporters.counts.totals.rows import MISREAD, agrees

Key = Callable[[Subject], object]  # what a total and its counts have in common; None for a count that is in no total

_MOST_OFF = 2  # vehicles for each total, by rounding


def of_one_kind(subject: Subject) -> object:
    return stream_of(subject), subject.kind


def of_motor_vehicles(subject: Subject) -> object:
    return None if subject.kind == "bicycle" else stream_of(subject)


def _step(moments: Iterable[Moment]) -> int | None:
    """The length of the shortest interval: as stated, or else by the times that follow each other."""
    timed = [own for own in moments if own.start is not None]
    starts = sorted({own.start or 0 for own in timed if not own.length})
    gaps = (b - a for a, b in itertools.pairwise(starts))
    return min([*gaps, *(own.length for own in timed if own.length)], default=None)


def with_hours_told_from_quarters(parts: list[Study]) -> list[Study]:
    """Beside a table of shorter intervals, one that has only the starts of hours is given their length."""
    steps = [_step(part.counts) for part in parts]
    if min(filter(None, steps), default=HOUR) >= HOUR:
        return parts
    return [
        replace(part, counts={own._replace(length=own.length or HOUR): n for own, n in part.counts.items()})
        if part.is_timed and (part.is_of_peak or step == HOUR) and (step or HOUR) >= HOUR and _is_new(part, parts)
        else part
        for part, step in zip(parts, steps, strict=True)
    ]


def _is_new(part: Study, parts: list[Study]) -> bool:
    """Whether a table is more than a repetition of some intervals of another, under any spelling."""
    return not any(
        other is not part and all(other.has_same(at, own) for at, own in part.counts.items()) for other in parts
    )


def move_long_intervals_to_summaries(study: Study) -> None:
    """An hour that stands among its own quarters sums them up."""
    step = _step(study.counts) or DAY
    for moment in [own for own in study.counts if own.start is not None and (own.length or 0) > step]:
        first, length = moment.start or 0, moment.length or 0
        quarters = [Moment(moment.date, start % DAY, step) for start in range(first, first + length, step)]
        if all(own in study.counts or own._replace(length=None) in study.counts for own in quarters):
            counts = {subject: count for subject, count in study.counts.pop(moment).items() if count >= 0}
            study.summaries.append(Summary(counts, {own: f"{study.cells[own]},{moment.when}" for own in counts}))


def unmet(study: Study, summaries: list[Summary], key: Key) -> list[Summary]:
    """Those of the summaries that are not the sums of some intervals in a row."""
    if not summaries:
        return []
    moments, places = sorted(study.counts, key=lambda own: own.order), dict[object, int]()
    columns = {subject: places.setdefault(key(subject), len(places)) for subject in study.subjects}
    table = np.zeros((len(moments) + 1, len(places) + 1))  # the last column is for a total that has no counts
    for row, moment in enumerate(moments, 1):
        for subject, count in study.counts[moment].items():
            table[row, columns[subject]] += count
    is_whole, running = np.isfinite(table.sum(axis=0)), np.nancumsum(table, axis=0)

    def is_met(summary: Summary) -> bool:
        wanted = defaultdict[int, float](float)
        for subject, count in summary.counts.items():
            wanted[-1 if key(subject) is None else places.get(key(subject), -1)] += count
        totals = {column: count for column, count in wanted.items() if is_whole[column]}
        sums, goal = running[:, list(totals)], sum(totals.values())
        fewest = min(summary.fewest_intervals, len(moments)) if goal else 0
        along, slack = sums.sum(axis=1), _MOST_OFF * len(totals)
        lows, highs = (
            np.searchsorted(along, along + goal - slack),
            np.searchsorted(along, along + goal + slack, "right"),
        )
        return any(
            all(map(agrees, totals.values(), sums[last] - sums[first]))
            for first in range(len(along))
            for last in range(max(lows[first], first + fewest), highs[first])
        )

    return [summary for summary in summaries if not is_met(summary)]


def refusal(study: Study, summary: Summary) -> InputError:
    """The error for a summary that is not met. It names the total that is farthest from the sum of all its counts."""
    has_class = any(stream_and_class(own) in map(stream_and_class, study.subjects) for own in summary.counts)
    key, sums = stream_and_class if has_class else of_motor_vehicles, defaultdict[object, float](float)
    for _, _, subject, count in study.each_count():
        sums[key(subject)] += count
    lone = [own for own, count in summary.counts.items() if unmet(study, [Summary({own: count}, {})], key)]
    worst = max(lone or summary.counts, key=lambda own: abs(summary.counts[own] - sums[key(own)]))
    return InputError(
        f"{summary.cells[worst]}: this is read as a total of {worst.label}, but {summary.counts[worst]:g} is not the "
        f"sum of its intervals, which have {sums[key(worst)]:g} in all; {MISREAD}. If it is not a total, give it a "
        "time"
    )
