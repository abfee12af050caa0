"""All matched counts on one clock: for each way through a signal, the vehicles of each interval of a window."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from designer.model.errors import InputError
from designer.model.wording.clock import QUARTER, clock_time
from designer.model.wording.names import listed
from exporters.common.accounts import USED
from exporters.counts.day import CountedDay, estimates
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

    `cyclists` are not among the vehicles, and `people` has those who cross the road of a stream's approach.
    """

    begin: int
    end: int
    step: int
    vehicles: dict[Stream, dict[str, Counts]] = field(default_factory=dict)
    is_counted: dict[Stream, NDArray[np.bool_]] = field(default_factory=dict)
    names: dict[Stream, str] = field(default_factory=dict)
    cyclists: dict[Stream, Counts] = field(default_factory=dict)
    people: dict[Stream, Counts] = field(default_factory=dict)

    @property
    def starts(self) -> range:
        return range(self.begin, self.end, self.step)

    def total(self, stream: Stream) -> Counts:
        """Of all classes."""
        return np.sum(list(self.vehicles[stream].values()), axis=0)  # type: ignore[no-any-return]

    def between(self, begin: int, end: int) -> "Volumes":
        """Return those of a part of the window."""
        part = slice((begin - self.begin) // self.step, math.ceil((end - self.begin) / self.step))
        return self._changed(begin, end, lambda stream: stream, lambda series: series[part])

    def on_streams(self, stream_for: Callable[[Stream], Stream]) -> "Volumes":
        """Return the same counts, each on another way."""
        return self._changed(self.begin, self.end, stream_for, lambda series: series)

    def _changed(self, begin: int, end: int, way: Callable[[Stream], Stream], cut: Callable[[Any], Any]) -> "Volumes":
        vehicles = {way(s): {kind: cut(own) for kind, own in classes.items()} for s, classes in self.vehicles.items()}
        is_counted, cyclists, people = (
            {way(stream): cut(own) for stream, own in series.items()}
            for series in (self.is_counted, self.cyclists, self.people)
        )
        names = {way(stream): name for stream, name in self.names.items()}
        return Volumes(begin, end, self.step, vehicles, is_counted, names, cyclists, people)

    def fate(
        self, match: Match, subject: Subject, start: int, barred: Mapping[tuple[Stream, str], str]
    ) -> dict[str, float]:
        """The shares of a count that are used and left out. `barred` has the reason for each class that cannot go."""
        stream = _stream_of(match, subject)
        if stream is None:
            is_of_people = subject.kind == PEDESTRIAN
            return {"their heading names no approach with traffic" if is_of_people else match.why_no_way(subject): 1}
        if reason := barred.get((stream, subject.kind or "car")):
            return {reason: 1}
        seconds = min(start + match.day.step, self.end) - max(start, self.begin)
        share = max(seconds, 0) / match.day.step if match.day.study.is_timed else 1
        return {USED: share, f"they are not from {clock_time(self.begin)} to {clock_time(self.end)}": 1 - share}


def volumes_of(matches: Sequence[Match], begin: int | None, end: int | None, notes: list[str]) -> Volumes:
    """Without a `begin` and an `end`, for the time in which all junctions were counted."""
    timed = [match.day for match in matches if match.day.study.is_timed]
    step = _step(timed, begin, end)
    volumes = Volumes(*_window(timed, begin, end, step, notes), step)
    if steady := [match.day.name for match in matches if not match.day.study.is_timed]:
        span = f"{clock_time(volumes.begin)} to {clock_time(volumes.end)}"
        notes.append(f"the counts of {listed(steady)} have no time, so their hourly volume is used from {span}")
    for match in matches:
        _take(volumes, match, notes)
    return volumes


def counted_spans(matches: Sequence[Match], begin: int | None, end: int | None) -> list[tuple[int, int]]:
    """Return each time of day in which all junctions were counted, as far as it lies between these seconds."""
    timed = [match.day for match in matches if match.day.study.is_timed]
    step = _step(timed, begin, end)
    shared = ((max(a, begin or 0), min(b, end or b)) for a, b in (_shared_spans(timed, step) if timed else ()))
    return [(a, b) for a, b in shared if a < b] or [_window(timed, begin, end, step, [])]


def _step(days: Sequence[CountedDay], begin: int | None, end: int | None) -> int:
    step = math.gcd(QUARTER, begin or 0, end or 0, *(seconds for day in days for seconds in (day.step, day.starts[0])))
    if step % 60:
        raise InputError("give --begin and --end in whole minutes")
    return step


def _shared_spans(days: Sequence[CountedDay], step: int) -> list[tuple[int, int]]:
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
    return spans


def _window(
    days: Sequence[CountedDay], begin: int | None, end: int | None, step: int, notes: list[str]
) -> tuple[int, int]:
    if begin is not None and end is not None and end <= begin:
        raise InputError(f"--end {clock_time(end)} must come after --begin {clock_time(begin)}")
    if not days:
        first = begin if begin is not None else max((end or 0) - HOUR, 0)
        return first, end or first + HOUR
    spans = _shared_spans(days, step)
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


def _stream_of(match: Match, subject: Subject) -> Stream | None:
    """People have that of a turn from the approach that they cross."""
    alike = [own for own in match.day.series if own.heading == subject.heading] if subject.kind == PEDESTRIAN else []
    turnings = [turning for own in alike or [subject] if (turning := match.turning_of(own))]
    # A slip lane has a stop line of its own, so people cross where most turns start.
    turning = max(turnings, key=lambda own: sum(own.start == other.start for other in set(turnings)), default=None)
    return Stream(match.place.id, turning) if turning else None


def _take(volumes: Volumes, match: Match, notes: list[str]) -> None:
    day, guessed, estimated, taken = match.day, dict[str, list[int]](), 0.0, list[Subject]()
    for subject, series in day.series.items():
        if not series or (stream := _stream_of(match, subject)) is None:
            continue
        counts, is_counted = _resampled(day, subject, volumes)
        is_sure = is_counted | (counts == 0)
        if subject.kind in (PEDESTRIAN, "bicycle"):
            streams = volumes.people if subject.kind == PEDESTRIAN else volumes.cyclists
            streams[stream] = streams.get(stream, 0) + counts
        else:
            classes, kind = volumes.vehicles.setdefault(stream, {}), subject.kind or "car"
            classes[kind] = classes.get(kind, 0) + counts
            volumes.is_counted[stream] = volumes.is_counted.get(stream, True) & is_sure
        if subject.movement and (stream not in volumes.names or (subject.turn != "u-turn" and not subject.bend)):
            volumes.names[stream] = code_of(*subject.movement)
        taken += [subject] if counts.any() else []
        if not is_sure.all():
            guessed[subject.label] = list(itertools.compress(volumes.starts, ~is_sure))
            estimated += counts[~is_sure].sum()
    notes += match.notes(taken)
    if guessed:
        times = listed(map(clock_time, sorted({start for own in guessed.values() for start in own})))
        notes.append(
            f"{day.name}: counts under {listed(guessed)} are missing at {times}, and are estimated, which adds "
            f"{estimated:,.0f} vehicles"
        )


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
