"""One day of each junction's counts, in equal intervals. A count that is missing is never taken for a zero."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from designer.model.errors import InputError
from designer.model.wording.clock import clock_time
from designer.model.wording.names import TURN_ORDER, listed
from exporters.counts.study import Moment, Study, Subject
from exporters.counts.times import DAY, HOUR, date_key

Series = dict[int, float]  # by the start of each interval that has a count

_FEW = 12  # vehicles in an interval; next to more, an interval without any is not to be believed


@dataclass(frozen=True)
class CountedDay:
    """A junction's counts in intervals of `step` seconds. One without a time is an hour's, from second 0.

    `moments` has the start of each of the study's intervals that belongs to this day, and `spellings` the series that
    each of its subjects is part of.
    """

    study: Study
    step: int
    starts: tuple[int, ...]
    series: dict[Subject, Series]
    moments: dict[Moment, int]
    spellings: dict[Subject, Subject]

    @property
    def name(self) -> str:
        return self.study.name

    def total(self, subjects: Iterable[Subject]) -> float:
        """The vehicles or people of these series, all day."""
        return sum(sum(self.series[subject].values()) for subject in subjects)

    def each_count(self) -> Iterator[tuple[Path, int | None, Subject, float]]:
        """Every count of the study with its file, its start and its series. Other days come summed, with no start."""
        other_days = defaultdict[tuple[Path, Subject], float](float)
        for file, moment, subject, count in self.study.each_count():
            if moment in self.moments:
                yield file, self.moments[moment], self.spellings.get(subject, subject), count
            else:
                other_days[file, subject] += count
        yield from ((file, None, subject, count) for (file, subject), count in other_days.items())


def days_of(studies: Sequence[Study], date: str | None, notes: list[str]) -> list[CountedDay]:
    """Of several days, the one asked for, or else the busiest. A junction that lacks it has its own busiest."""
    traffic: Counter[str] = Counter()
    for study in studies:
        for moment, counts in study.counts.items():
            traffic[moment.date] += int(
                sum(n for subject, n in counts.items() if (subject.turn or subject.is_named) and n > 0)
            )
    ranked = [own for own, _ in traffic.most_common()]
    wanted = _dates_meant(date, ranked, studies[0].source) if date else []
    days, chosen = [], defaultdict[str, list[str]](list)
    for study in studies:
        own = {moment.date for moment in study.counts}
        dates = [each for each in dict.fromkeys([*wanted, *ranked]) if each in own]
        days.append(_day(study, dates, notes))
        if len(ranked) > 1:
            chosen[dates[0] or "no date"].append(study.name)
    if chosen:
        uses = ", ".join(own if len(chosen) == 1 else f"{own} at {listed(names)}" for own, names in chosen.items())
        why = "" if date else ", as that is the busiest day; --date picks another"
        notes.append(f"the counts cover {len(ranked)} days; those of {uses} are used{why}")
    return days


def _dates_meant(date: str, dates: list[str], source: str) -> list[str]:
    """A date as the counts write it, or as year-month-day where that leaves no doubt."""
    key = date_key(date)
    swapped = (*key[:1], *reversed(key[1:]))
    same, other = ([own for own in dates if key and date_key(own) == each] for each in (key, swapped))
    found = [own for own in dates if own.casefold() == date.strip().casefold()] or same or other
    if not found or (same and other and same != other and date not in dates):
        raise InputError(
            f"{source}: --date {date!r} does not match exactly one day of the counts; give one of {listed(dates)}"
        )
    return found


def _day(study: Study, dates: list[str], notes: list[str]) -> CountedDay:
    """A count that runs over midnight has the rest of its day on the next date."""
    step, moments = _step(study, dates[0]), dict[int, Moment]()
    for date in dates:
        own: dict[int, Moment] = {}
        for moment in (m for m in study.counts if m.date == date and m.length in (None, step)):
            if own.setdefault((moment.start or 0) % DAY, moment) != moment:
                raise InputError(f"{study.source}: {study.name} has two counts{moment.when}; keep one")
        if not moments or min(own, default=0) > max(moments) or max(own, default=DAY) < min(moments):
            moments |= own
    starts = sorted(moments)
    if odd := [start for start in starts if (start - starts[0]) % step]:
        raise InputError(
            f"{study.source}: the count at {clock_time(odd[0])} does not start on an interval boundary; use intervals "
            "of one length"
        )
    spellings = _spellings({start: study.counts[moments[start]] for start in starts})
    rows = {start: {spellings[s]: count for s, count in study.counts[moments[start]].items()} for start in starts}
    subjects = sorted(dict.fromkeys(subject for counts in rows.values() for subject in counts), key=_order)
    series = {
        subject: _series({start: counts.get(subject) for start, counts in rows.items()}, study.writes_zeros)
        for subject in subjects
    }
    if len(starts) == 1 and study.is_timed and not (moments[starts[0]].length or study.length):
        notes.append(f"{study.source}: the counts have only one time, so they are read as hourly volumes")
    return CountedDay(
        study, step, tuple(starts), series, {moment: start for start, moment in moments.items()}, spellings
    )


def _spellings(rows: dict[int, dict[Subject, float]]) -> dict[Subject, Subject]:
    """Two series of one movement and class that never share an interval are one, under two spellings."""
    starts: dict[Subject, set[int]] = defaultdict(set)
    for start, counts in rows.items():
        for subject in counts:
            starts[subject].add(start)
    first: dict[Subject, Subject] = {}
    for subject, own in starts.items():
        alike = (
            other for other in first.values() if _meaning(other) == _meaning(subject) and subject.heading is not None
        )
        first[subject] = next((other for other in alike if starts[other].isdisjoint(own)), subject)
        starts[first[subject]] |= own
    return first


def _meaning(subject: Subject) -> tuple[object, ...]:
    return subject.heading, subject.turn, subject.bend, subject.kind or "car"


def _order(subject: Subject) -> tuple[float, int]:
    return math.inf if subject.heading is None else subject.heading, [*TURN_ORDER, None].index(subject.turn)


def _step(study: Study, date: str) -> int:
    """A longer interval may stand among the others, if it only sums them up."""
    moments = [moment for moment in study.counts if moment.date == date]
    starts = sorted({moment.start or 0 for moment in moments})
    gaps = [b - a for a, b in itertools.pairwise(starts)]
    step = min((m.length for m in moments if m.length), default=None) or (
        min(*gaps, max(study.length or 0, HOUR)) if gaps else study.length or HOUR
    )
    short = {moment.start for moment in moments if moment.length in (None, step)}
    for moment in moments:
        first = moment.start or 0
        if moment.length and not all(t % DAY in short for t in range(first, first + moment.length, step)):
            raise InputError(
                f"{study.source}: the count at {clock_time(first)} has another interval length than the others; use "
                "intervals of one length"
            )
    return step


def _series(cells: dict[int, float | None], writes_zeros: bool) -> Series:
    """Some tables leave their zeros blank. There a run of blanks is zeros, unless it lies between busy intervals."""
    found, runs = Series(), [list(run) for _, run in itertools.groupby(cells, lambda start: cells[start] is None)]
    for k, run in enumerate(runs):
        if cells[run[0]] is not None:
            found |= {start: count for start in run if (count := cells[start]) is not None and not math.isnan(count)}
        elif not writes_zeros:
            beside = [*(runs[k - 1][-1:] if k else ()), *(runs[k + 1][:1] if k + 1 < len(runs) else ())]
            found |= dict.fromkeys(run, 0) if any((cells[start] or 0) <= _FEW for start in beside) else {}
    return found


def estimates(series: Mapping[int, float], starts: Iterable[int], longest: float = HOUR) -> dict[int, float]:
    """For those of these starts that lack a count: along the line between the counts before and after.

    A start that is more than `longest` seconds from any count gets none.
    """
    known, missing = sorted(series), [start for start in starts if start not in series]
    near = [start for start in missing if any(abs(start - other) <= longest for other in known)]
    return dict(zip(near, np.interp(near, known, [series[k] for k in known]).tolist(), strict=True)) if near else {}
