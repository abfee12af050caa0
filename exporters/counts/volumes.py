"""All matched counts on one clock: for each way through a signal, the vehicles of each interval of a window."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from designer.model.clock import QUARTER, clock_time
from designer.model.errors import InputError
from designer.model.names import listed
from exporters.counts.day import CountedDay
from exporters.counts.gaps import estimates
from exporters.counts.matching import Match
from exporters.counts.places import Turning, code_of
from exporters.counts.study import Subject
from exporters.counts.times import DAY, HOUR
from exporters.counts.words import PEDESTRIAN

Counts = NDArray[np.float64]  # one for each interval


class Stream(NamedTuple):
    """A way through a signal."""

    signal: str
    turning: Turning


@dataclass
class Volumes:
    """`vehicles` are by class. `is_counted` is false where a number is estimated, and `names` has such as NBL.

    `people` has those who cross the road of a stream's approach.
    """

    begin: int
    end: int
    step: int
    vehicles: dict[Stream, dict[str, Counts]] = field(default_factory=dict)
    is_counted: dict[Stream, NDArray[np.bool_]] = field(default_factory=dict)
    names: dict[Stream, str] = field(default_factory=dict)
    people: dict[Stream, Counts] = field(default_factory=dict)

    @property
    def starts(self) -> range:
        return range(self.begin, self.end, self.step)

    def total(self, stream: Stream) -> Counts:
        """Of all classes."""
        return np.sum(list(self.vehicles[stream].values()), axis=0)  # type: ignore[no-any-return]


def volumes_of(matches: Sequence[Match], begin: int | None, end: int | None, notes: list[str]) -> Volumes:
    """Without a `begin` and an `end`, for the time in which all junctions were counted."""
    timed = [match.day for match in matches if match.day.study.is_timed]
    step = math.gcd(QUARTER, begin or 0, end or 0, *(seconds for day in timed for seconds in (day.step, day.starts[0])))
    if step % 60:
        raise InputError("give --begin and --end in whole minutes")
    volumes = Volumes(*_window(timed, begin, end, step, notes), step)
    if steady := [match.day.name for match in matches if not match.day.study.is_timed]:
        span = f"{clock_time(volumes.begin)} to {clock_time(volumes.end)}"
        notes.append(f"the counts of {listed(steady)} have no time, so their rate holds from {span}")
    for match in matches:
        _take(volumes, match, notes)
    return volumes


def _window(
    days: Sequence[CountedDay], begin: int | None, end: int | None, step: int, notes: list[str]
) -> tuple[int, int]:
    if begin is not None and end is not None and end <= begin:
        raise InputError(f"--end {clock_time(end)} must come after --begin {clock_time(begin)}")
    if not days:
        first = begin if begin is not None else max((end or 0) - HOUR, 0)
        return first, end or first + HOUR
    shared = sorted(set.intersection(*(set(_covered(day, step)) for day in days)))
    runs = [
        [start for _, start in run] for _, run in itertools.groupby(enumerate(shared), lambda p: p[1] - p[0] * step)
    ]
    spans = [(run[0], run[-1] + step) for run in runs]
    if not spans:
        own = (
            f"{day.name} from {clock_time(day.starts[0])} to {clock_time(day.starts[-1] + day.step)}" for day in days
        )
        raise InputError(f"{days[0].study.source}: the junctions were not counted at the same time: {listed(own)}")
    counted = " and ".join(f"from {clock_time(a)} to {clock_time(b)}" for a, b in spans)
    fitting = [(a, b) for a, b in spans if (begin is None or a <= begin < b) and (end is None or a < end <= b)]
    if not fitting:
        raise InputError(
            f"{days[0].study.source}: all junctions have counts only {counted}; keep --begin and --end within"
        )

    def traffic(span: tuple[int, int]) -> float:
        return sum(
            n for day in days for own in day.series.values() for start, n in own.items() if span[0] <= start < span[1]
        )

    first, last = max(fitting, key=traffic)
    if begin is None and end is None and any(day.starts[0] < first or day.starts[-1] >= last for day in days):
        choice = f"; the busiest part, from {clock_time(first)}, is used, and --begin picks another" * (len(spans) > 1)
        notes.append(f"all junctions have counts only {counted}{choice}")
    return first if begin is None else begin, last if end is None else end


def _covered(day: CountedDay, step: int) -> Iterator[int]:
    """The starts of the steps that were counted, or that lie in a gap of at most an hour."""
    counted = sorted({start for subject, own in day.series.items() if subject.turn for start in own})
    for start, following in zip(counted, [*counted[1:], 2 * DAY], strict=True):
        yield from range(start, following if following - start <= day.step + HOUR else start + day.step, step)


def _take(volumes: Volumes, match: Match, notes: list[str]) -> None:
    day, cycled, guessed = match.day, list[Subject](), dict[str, list[int]]()
    found = {subject: _resampled(day, subject, volumes) for subject, own in day.series.items() if own}
    approaches = {own.heading: way for own in day.series if (way := match.turning_of(own))}
    for subject, (counts, is_counted) in found.items():
        if subject.kind == PEDESTRIAN and subject.heading in approaches:
            stream = Stream(match.place.id, approaches[subject.heading])
            volumes.people[stream] = volumes.people.get(stream, 0) + counts
        elif subject.kind in (PEDESTRIAN, "bicycle"):
            cycled += [subject] if counts.any() else []
        elif (turning := match.turning_of(subject)) and subject.heading is not None and subject.turn:
            stream, kind = Stream(match.place.id, turning), subject.kind or "car"
            classes = volumes.vehicles.setdefault(stream, {})
            classes[kind] = classes.get(kind, 0) + counts
            is_sure = is_counted | (counts == 0)
            volumes.is_counted[stream] = volumes.is_counted.get(stream, True) & is_sure
            if subject.turn != "u-turn" or stream not in volumes.names:
                volumes.names[stream] = code_of(subject.heading, subject.turn)
            if not is_sure.all():
                guessed[subject.label] = list(itertools.compress(volumes.starts, ~is_sure))
    notes += match.notes([own for own, (counts, _) in found.items() if own.kind != "bicycle" and counts.any()])
    if cycled:
        why = "cyclists are not simulated, nor people who have no approach in their heading"
        notes.append(f"{day.name}: the counts under {listed(own.label for own in cycled)} are left out: {why}")
    if guessed:
        times = listed(map(clock_time, sorted({start for own in guessed.values() for start in own})))
        notes.append(f"{day.name}: counts under {listed(guessed)} are missing at {times}, and are estimated")


def _resampled(day: CountedDay, subject: Subject, volumes: Volumes) -> tuple[Counts, NDArray[np.bool_]]:
    """A long gap follows the junction's other counts."""
    series, share = day.series[subject], volumes.step / day.step
    if not day.study.is_timed:
        return np.full(len(volumes.starts), share * series[0]), np.full(len(volumes.starts), True)
    starts = [start - (start - day.starts[0]) % day.step for start in volumes.starts]
    filled = series | estimates(series, set(starts))
    if not filled.keys() >= set(starts):
        every = sorted({*starts, *series})
        others = [own | estimates(own, every, math.inf) for own in day.series.values() if own]
        totals = {start: sum(own[start] for own in others) for start in every}
        part = sum(series.values()) / (sum(totals[start] for start in series) or 1)
        filled = {start: part * total for start, total in totals.items()} | filled
    return np.array([share * filled[start] for start in starts]), np.array([start in series for start in starts])
