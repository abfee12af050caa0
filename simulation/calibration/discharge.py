"""How fast queues leave in this scenario: saturation flows and lost times, from stop-line headways."""

import itertools
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence

from simulation.calibration.parameters import SURVEY
from simulation.calibration.stop_lines import MovementKey, StopLines
from simulation.calibration.survey import Survey

_USUAL_HEADWAY = {"cyclist": 1.6, "bus": 3.0, "tram": 4.0}


class Discharge:
    """Pools the headways of every survey that it is given."""

    def __init__(self) -> None:
        self._headways: dict[MovementKey, list[float]] = defaultdict(list)
        self._kinds: dict[tuple[str, str], list[float]] = defaultdict(list)
        self._third_crossings: list[float] = []
        self._into_yellow: list[float] = []

    def add(self, survey: Survey, lines: StopLines) -> None:
        """Takes in the headways of vehicles that left a standing queue on green."""
        by_lane = defaultdict(list)
        for segment in lines.segments:
            if segment.passage and lines.connections[segment.movement][0].signal is not None:
                by_lane[segment.movement[0]].append((segment.passage.time, segment))
        for crossings in by_lane.values():
            crossings.sort(key=lambda crossing: crossing[0])
            place, green_since = 0, -1.0
            for (before, _), (time, segment) in itertools.pairwise(crossings):
                connection = lines.connections[segment.movement][0]
                letter, since = survey.light(connection, time)
                if letter in "yY":
                    self._into_yellow.append(time - since)
                queued = segment.time is not None and segment.time - segment.free_time > SURVEY.held_up
                if since != green_since:
                    place, green_since = int(letter == "G" and queued and time - since < SURVEY.longest_headway), since
                elif place and letter == "G" and queued and time - before <= SURVEY.longest_headway:
                    place += 1
                    if place == 3 and connection.mode == "car":
                        self._third_crossings.append(time - since)
                    if place >= 3:
                        self._headways[segment.movement].append(time - before)
                        self._kinds[connection.mode, connection.turn].append(time - before)
                else:
                    place = 0

    def saturation(self, key: MovementKey, mode: str, turn: str) -> float:
        """Vehicles per hour of unhindered green."""
        of_kind = _blend(self._kinds.get((mode, turn), []), self._mode_headway(mode))
        return 3600 / _blend(self._headways.get(key, []), of_kind)

    @property
    def start_lost(self) -> float:
        """Seconds; in a steady stream the third vehicle stands for the flow between two and three."""
        headway = self._mode_headway("car")
        return max(_blend(self._third_crossings, 2.5 * headway + 1) - 2.5 * headway, 0)

    @property
    def yellow_used(self) -> float:
        """Seconds of yellow in which traffic still crosses: twice the median, as crossings spread evenly."""
        return 2 * statistics.median(self._into_yellow) if len(self._into_yellow) >= SURVEY.prior_weight else 1.0

    def _mode_headway(self, mode: str) -> float:
        seen: Iterable[list[float]] = (found for (kind, _), found in self._kinds.items() if kind == mode)
        return _blend(list(itertools.chain(*seen)), _USUAL_HEADWAY.get(mode, 2.0))


def _blend(samples: Sequence[float], prior: float) -> float:
    return (sum(samples) + SURVEY.prior_weight * prior) / (len(samples) + SURVEY.prior_weight)
