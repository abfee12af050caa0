"""What one run shows at each stop line: volumes, delays, the back of each queue, and the capacity."""

import bisect
import itertools
import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from designer.model.traffic import HCM_GAPS
from designer.safety.lights import UNCALLED, Recording
from exporters.sumo.outputs.arrivals import STOPPED, Arrival, StopLineMeter, Traffic, Turn

_TICK = 0.5  # seconds
_STANDING_GAP = 2.5  # metres; SUMO's default
_USUAL_HEADWAY, _PRIOR = 2.0, 5  # seconds, and the number of measured ones that this counts as
_STARTING = 3  # vehicles at the head of a queue, which leave more slowly
_YELLOW_USED = 2  # ticks
_LONGEST_HEADWAY = 4  # seconds; beyond this, something held the queue
_SHORTEST_PERIOD = 60  # seconds
_USUAL_CYCLE = 90  # seconds, for a lane that has no red

_Ticks = NDArray[np.bool_]


@dataclass(frozen=True)
class LaneMeasures:
    """`turns` has the volume an hour and the mean delay, by the edge ahead. `capacity` is per hour.

    `queues` has the furthest back of the queue between each two starts of red, in metres. `mean_queue` is their mean in
    vehicles.
    """

    turns: dict[str, tuple[float, float]]
    capacity: float
    queues: tuple[int, ...]
    mean_queue: float


@dataclass(frozen=True)
class SignalMeasures:
    """By lane; and the longest wait at each crossing or cycle lane, unless it is on call and nobody called."""

    lanes: dict[str, LaneMeasures] = field(default_factory=dict)
    longest_waits: dict[str, float] = field(default_factory=dict)


def signal_measures(
    meter: StopLineMeter, traffic: Traffic, recordings: Mapping[str, Recording], with_calls: Mapping[str, Recording]
) -> SignalMeasures:
    """`with_calls` has the same lights, with each red marked at which nobody waits."""
    run = _Run(meter, traffic, recordings)
    called = run if with_calls == recordings else _Run(meter, traffic, with_calls)
    lanes = {lane: own for lane, arrivals in traffic.lanes.items() if (own := run.lane(lane, arrivals))}
    waits = {lane: called.longest_wait(*link) for lane, link in meter.walks.items() if link[0] in recordings}
    return SignalMeasures(lanes, {lane: wait for lane, wait in waits.items() if wait is not None})


class _Run:
    """The lights and the traffic, tick by tick over the period in which trips were due."""

    def __init__(self, meter: StopLineMeter, traffic: Traffic, recordings: Mapping[str, Recording]) -> None:
        self._meter, self._recordings = meter, recordings
        self._begin, self._end = traffic.begin, max(traffic.end, traffic.begin + _SHORTEST_PERIOD)
        self._ticks = np.arange(self._begin + _TICK / 2, self._end, _TICK)
        self._shown: dict[str, NDArray[np.str_]] = {}  # a row for each tick, and a column for each link
        self._passed: dict[Turn, list[float]] = defaultdict(list)
        for arrival in (arrival for own in traffic.lanes.values() for arrival in own):
            self._passed[arrival.turn].append(arrival.passed)
        everywhere = [headway for own in traffic.lanes.values() for headway in _headways(own)]
        self._usual_headway = statistics.fmean([*everywhere, *[_USUAL_HEADWAY] * _PRIOR])

    def lane(self, lane: str, arrivals: list[Arrival]) -> LaneMeasures | None:
        counts, hours = Counter(arrival.turn for arrival in arrivals), (self._end - self._begin) / 3600
        links = {turn: next(link for link in self._meter.links[turn] if link.lane == lane) for turn in counts}
        if any(link.signal not in self._recordings for link in links.values()):
            return None
        letters = {turn: self._letters(link.signal, link.place) for turn, link in links.items()}
        letters = {turn: np.where(own == "y", np.roll(own, _YELLOW_USED), own) for turn, own in letters.items()}
        is_green = np.logical_or.reduce([np.isin(own, list("GgOo")) for own in letters.values()])
        headway = statistics.fmean([*_headways(arrivals), *[self._usual_headway] * _PRIOR])
        is_idle = ~self._during([(min(a.due, a.passed - headway), a.passed) for a in arrivals])
        is_idle &= is_green | np.logical_and.reduce([own == "s" for own in letters.values()])
        # First in, first out: each turn takes its share of the time that the lane stood idle.
        spare = {
            turn: self._spare(own[is_idle], links[turn].gives_way_to, is_idle, headway) for turn, own in letters.items()
        }
        more = len(arrivals) / sum(counts[turn] / own for turn, own in spare.items()) if all(spare.values()) else 0
        queues = self._queues(arrivals, is_green)
        delays = {turn: statistics.fmean(a.delay for a in arrivals if a.turn == turn) for turn in counts}
        return LaneMeasures(
            {turn[1]: (count / hours, delays[turn]) for turn, count in counts.items()},
            (sum(arrival.passed < self._end for arrival in arrivals) + more) / hours,
            tuple(round(metres) for _, metres in queues),
            statistics.fmean(vehicles for vehicles, _ in queues),
        )

    def longest_wait(self, signal: str, place: int) -> float | None:
        """From a call to its green, or the longest red where calls are not known. None if nobody called."""
        letters = self._letters(signal, place)
        nobody_waits = np.isin(letters, [*"GgOo", UNCALLED])
        if nobody_waits.all() and UNCALLED in letters:
            return None
        return float(np.diff(np.flatnonzero([True, *nobody_waits, True])).max() - 1) * _TICK

    def _letters(self, signal: str, place: int) -> NDArray[np.str_]:
        if signal not in self._shown:
            times, states = zip(*self._recordings[signal], strict=True)
            letters = np.array(states).view("U1").reshape(len(states), -1)
            self._shown[signal] = letters[np.maximum(np.searchsorted(times, self._ticks, side="right") - 1, 0)]
        return self._shown[signal][:, place]

    def _during(self, spans: Sequence[tuple[float, float]]) -> _Ticks:
        changes = np.zeros(len(self._ticks) + 1)
        starts, ends = np.searchsorted(self._ticks, np.reshape(spans, (-1, 2))).T
        np.add.at(changes, starts, 1)
        np.add.at(changes, ends, -1)
        return np.cumsum(changes)[:-1] > 0

    def _spare(self, letters: NDArray[np.str_], foes: Sequence[Turn], is_idle: _Ticks, headway: float) -> float:
        """The vehicles that one turn could have added. Without priority, it has the gaps that its foes left."""
        lag = HCM_GAPS["critical_gap"] - HCM_GAPS["follow_up"] / 2
        passing = [(moment - lag, moment) for foe in foes for moment in self._passed.get(foe, ())]
        in_gaps = np.isin(letters, list("gos")) & ~self._during(passing)[is_idle]
        follow_up = max(HCM_GAPS["follow_up"], headway) if passing else headway
        return float(np.isin(letters, list("GO")).sum() / headway + in_gaps.sum() / follow_up) * _TICK

    def _queues(self, arrivals: list[Arrival], is_green: _Ticks) -> list[tuple[int, float]]:
        """Vehicles and metres. One that stops stands behind those who had not left when its green began, or it came."""
        reds = self._ticks[1:][is_green[:-1] & ~is_green[1:]].tolist()
        greens = self._ticks[1:][~is_green[:-1] & is_green[1:]].tolist()
        reds = reds if len(reds) > 1 else np.arange(self._begin, self._end + _USUAL_CYCLE, _USUAL_CYCLE).tolist()
        passed, furthest, first = [arrival.passed for arrival in arrivals], [(0, 0.0)] * (len(reds) - 1), 0
        metres = np.cumsum([0, *(arrival.length + _STANDING_GAP for arrival in arrivals)]).tolist()
        for place, arrival in enumerate(arrivals):
            cycle, green = bisect.bisect(reds, arrival.due) - 1, bisect.bisect(greens, arrival.due) - 1
            if arrival.delay < STOPPED:
                first = place + 1
            elif 0 <= cycle < len(furthest):
                since = greens[green] if green >= 0 and greens[green] > reds[cycle] else arrival.due
                front = min(max(bisect.bisect_left(passed, since), first), place)
                furthest[cycle] = max(furthest[cycle], (place + 1 - front, metres[place + 1] - metres[front]))
        return furthest


def _headways(arrivals: list[Arrival]) -> list[float]:
    """Between vehicles that leave a queue, once it has got going."""
    found, place = [], 1
    for ahead, own in itertools.pairwise(arrivals):
        follows = own.passed - own.due >= STOPPED and own.passed - ahead.passed < _LONGEST_HEADWAY
        place = place + 1 if follows else 1
        found += [own.passed - ahead.passed] if place > _STARTING else []
    return found
