"""One day of each junction's counts, in equal intervals. A count that is missing is never taken for a zero."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from designer.model.clock import clock_time
from designer.model.errors import InputError
from designer.model.names import TURN_ORDER, listed
from exporters.counts.study import Moment, Study, Subject
from exporters.counts.times import DAY, HOUR, date_key
from exporters.counts.words import PEDESTRIAN

Series = dict[int, float]  # by the start of each interval that has a count

_FEW = 12  # vehicles in an interval; next to more, an interval without any is not to be believed


@dataclass(frozen=True)
class CountedDay:
    """A junction's counts in intervals of `step` seconds. One without a time is an hour's, from second 0."""

    study: Study
    step: int
    starts: tuple[int, ...]
    series: dict[Subject, Series]

    @property
    def name(self) -> str:
        return self.study.name

    def total(self, subjects: Iterable[Subject]) -> float:
        """The vehicles or people of these series, all day."""
        return sum(sum(self.series[subject].values()) for subject in subjects)


def days_of(studies: Sequence[Study], date: str | None, notes: list[str]) -> list[CountedDay]:
    """Of several days, the one asked for, or else the busiest. A junction that lacks it has its own busiest."""
    traffic: Counter[str] = Counter()
    for study in studies:
        for moment, counts in study.counts.items():
            traffic[moment.date] += int(sum(n for subject, n in counts.items() if subject.turn and n > 0))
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
        why = "" if date else ", as the busiest; --date picks another"
        notes.append(f"the counts cover {len(ranked)} days; those of {uses} are used{why}")
    return days


def _dates_meant(date: str, dates: list[str], source: str) -> list[str]:
    """A date as the counts write it, or as year-month-day where that leaves no doubt."""
    key = date_key(date)
    swapped = (*key[:1], *reversed(key[1:]))
    same, other = ([own for own in dates if key and date_key(own) == each] for each in (key, swapped))
    found = [own for own in dates if own.casefold() == date.strip().casefold()] or same or other
    if not found or (same and other and same != other and date not in dates):
        raise InputError(f"{source}: --date {date!r} names no one day of the counts; give one of {listed(dates)}")
    return found


def _day(study: Study, dates: list[str], notes: list[str]) -> CountedDay:
    """A count that runs over midnight has the rest of its day on the next date."""
    step, moments = _step(study, dates[0]), dict[int, Moment]()
    for date in dates:
        own = {(m.start or 0) % DAY: m for m in study.counts if m.date == date and m.length in (None, step)}
        if not moments or min(own, default=0) > max(moments) or max(own, default=DAY) < min(moments):
            moments |= own
    starts = sorted(moments)
    if odd := [start for start in starts if (start - starts[0]) % step]:
        raise InputError(f"{study.source}: the count at {clock_time(odd[0])} is out of step; make all intervals alike")
    rows = _spelt_alike({start: study.counts[moments[start]] for start in starts})
    writes_zeros = any(count == 0 for counts in study.counts.values() for count in counts.values())
    subjects = sorted(dict.fromkeys(subject for counts in rows.values() for subject in counts), key=_order)
    series = {subject: _series({s: own.get(subject) for s, own in rows.items()}, writes_zeros) for subject in subjects}
    if len(starts) == 1 and study.is_timed and not (moments[starts[0]].length or study.length):
        notes.append(f"{study.source}: counts with one time are taken as per hour")
    return CountedDay(study, step, tuple(starts), _without_sums(series))


def _spelt_alike(rows: dict[int, dict[Subject, float]]) -> dict[int, dict[Subject, float]]:
    """Two series of one movement and class that never share an interval are one, under two spellings."""
    starts: dict[Subject, set[int]] = defaultdict(set)
    for start, counts in rows.items():
        for subject in counts:
            starts[subject].add(start)
    first: dict[Subject, Subject] = {}
    for subject, own in starts.items():
        alike = (other for other in first.values() if other[1:4] == subject[1:4] and subject.heading is not None)
        first[subject] = next((other for other in alike if starts[other].isdisjoint(own)), subject)
        starts[first[subject]] |= own
    return {start: {first[subject]: count for subject, count in counts.items()} for start, counts in rows.items()}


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
                f"{study.source}: the count at {clock_time(first)} lasts longer or shorter than others; make all alike"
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


def _without_sums(series: dict[Subject, Series]) -> dict[Subject, Series]:
    """Where a movement has classes and a count of all vehicles, that gives the cars, unless they were counted too."""
    movements: dict[object, list[Subject]] = defaultdict(list)
    for subject in series:
        movements[(subject.heading, subject.turn) if subject.turn else subject.label].append(subject)
    found = dict(series)
    for subjects in movements.values():
        classes = [own for own in subjects if own.kind not in (None, PEDESTRIAN, "bicycle")]
        sums = [own for own in subjects if own.kind is None]
        if any(own.kind == "car" for own in classes):
            for own in sums:
                del found[own]
        elif classes and sums:
            found[sums[0]] = {
                start: max(count - sum(series[own].get(start, 0) for own in classes), 0)
                for start, count in series[sums[0]].items()
            }
    return found
