"""How fast queues leave in this scenario: saturation flows and lost times, from stop-line headways."""

import itertools
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence

from simulation.stop_lines import StopLines, Way
from simulation.survey import Survey

_HELD_UP = 4  # seconds of delay that show that a vehicle stood in the queue
_LONGEST_HEADWAY = 4.5  # a longer one means that something ahead blocked the lane
_PRIOR_WEIGHT = 25  # headways' worth of trust in the wider average, where a lane has few of its own
_USUAL_HEADWAY = {"cyclist": 1.6, "bus": 3.0, "tram": 4.0}


class Discharge:
    """Pools the headways of every survey that it is given."""

    def __init__(self) -> None:
        self._headways: dict[Way, list[float]] = defaultdict(list)
        self._kinds: dict[tuple[str, str], list[float]] = defaultdict(list)
        self._third_crossings: list[float] = []
        self._into_yellow: list[float] = []

    def add(self, survey: Survey, lines: StopLines) -> None:
        by_lane = defaultdict(list)
        for leg in lines.legs:
            if leg.passage and lines.ways[leg.way][0].signal is not None:
                by_lane[leg.way[0]].append((leg.passage.time, leg))
        for crossings in by_lane.values():
            crossings.sort(key=lambda crossing: crossing[0])
            place, green_since = 0, -1.0
            for (before, _), (time, leg) in itertools.pairwise(crossings):
                connection = lines.ways[leg.way][0]
                letter, since = survey.light(connection, time)
                if letter in "yY":
                    self._into_yellow.append(time - since)
                queued = leg.time is not None and leg.time - leg.free_time > _HELD_UP
                if since != green_since:
                    place, green_since = int(letter == "G" and queued and time - since < _LONGEST_HEADWAY), since
                elif place and letter == "G" and queued and time - before <= _LONGEST_HEADWAY:
                    place += 1
                    if place == 3 and connection.mode == "car":
                        self._third_crossings.append(time - since)
                    if place >= 3:
                        self._headways[leg.way].append(time - before)
                        self._kinds[connection.mode, connection.turn].append(time - before)
                else:
                    place = 0

    def saturation(self, way: Way, mode: str, turn: str) -> float:
        """Vehicles per hour of unhindered green."""
        of_kind = _blend(self._kinds.get((mode, turn), []), self._mode_headway(mode))
        return 3600 / _blend(self._headways.get(way, []), of_kind)

    @property
    def start_lost(self) -> float:
        """Seconds; in a steady stream the third vehicle stands for the flow between two and three."""
        headway = self._mode_headway("car")
        return max(_blend(self._third_crossings, 2.5 * headway + 1) - 2.5 * headway, 0)

    @property
    def yellow_used(self) -> float:
        """Seconds of yellow in which traffic still crosses: twice the median, as crossings spread evenly."""
        return 2 * statistics.median(self._into_yellow) if len(self._into_yellow) >= _PRIOR_WEIGHT else 1.0

    def _mode_headway(self, mode: str) -> float:
        seen: Iterable[list[float]] = (found for (kind, _), found in self._kinds.items() if kind == mode)
        return _blend(list(itertools.chain(*seen)), _USUAL_HEADWAY.get(mode, 2.0))


def _blend(samples: Sequence[float], prior: float) -> float:
    return (sum(samples) + _PRIOR_WEIGHT * prior) / (len(samples) + _PRIOR_WEIGHT)
