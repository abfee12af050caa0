"""What a plan costs on a day, by the queue model of single vehicles."""

import statistics
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from designer.model.plan import Plan
from designer.solvers.arrays import Flags, Floats
from designer.traffic.model_arrays import LEAST_STARVED
from designer.traffic.profiles import BEARABLE
from designer.traffic.traffic_model import TrafficModel
from designer.vehicles.kernel import DELAY, PASSED, STOPS, STRANDED, WEIGHTED_DELAY, run_day
from designer.vehicles.tables import Day, Driving, Lights, Trips, Ways

STRANDED_PRICE = 20  # vehicle-seconds for each second in which a turner holds up the traffic that starts across it


@dataclass(frozen=True)
class VehicleModel:
    """`groups` has each signal's groups with their rows in the lights, and `names` each lane's signal and name.

    The demand of its `days` lasts `period` seconds. The weights are by link, and a stop's is in seconds.
    """

    ways: Ways
    groups: Mapping[str, Mapping[str, int]]
    names: Sequence[tuple[str, str]]
    trips: Trips
    days: Sequence[Day]
    period: float
    driving: Driving = Driving()  # noqa: RUF009
    traffic: TrafficModel | None = None
    delay_weights: Floats | float = 1
    stop_weights: Floats | float = 0

    def following(self, traffic: TrafficModel) -> Self:
        """Return the model with the other's weights, and with its mean greens at actuated controllers."""
        rows = np.array([traffic.index.queues.get(name, -1) for name in self.names], dtype=np.int64)[self.ways.lane]
        delay, stops = np.append(traffic.arrays.delay_weight, 1)[rows], np.append(traffic.arrays.stop_weight, 0)[rows]
        return replace(self, traffic=traffic, delay_weights=delay, stop_weights=stops)

    def lights(self, plan: Plan, others: Lights | None = None) -> Lights:
        """Return a plan's lights. Signals that it lacks show the `others`, or else green."""
        plan = self.traffic.as_used(plan).plan if self.traffic else plan
        count = sum(map(len, self.groups.values()))
        known = others or Lights(np.ones(count), np.ones(count, np.int64), np.zeros((count, 1)), np.ones((count, 1)))
        most = max((len(greens) for timing in plan.junctions.values() for greens in timing.greens.values()), default=0)
        more = np.zeros((count, max(most - known.start.shape[1], 0)))
        lights = Lights(known.cycle.copy(), known.greens.copy(), *(np.hstack([own, more]) for own in known[2:]))
        for signal, timing in plan.junctions.items():
            for group, row in self.groups[signal].items():
                spans = timing.spans(group)
                lights.cycle[row], lights.greens[row] = timing.cycle, len(spans)
                for k, (start, length) in enumerate(spans):
                    lights.start[row, k], lights.length[row, k] = timing.offset + start, length
        return lights

    def run(self, lights: Lights, day: Day) -> Floats:
        """Return the rows of `run_day`."""
        return run_day(self.ways, self.trips, day, lights, self.driving)

    def costs_on(self, lights: Lights, day: int) -> Floats:
        """Return each lane's weighted vehicles delayed, as in the traffic model. Any number stands for a day."""
        result, lane = self.run(lights, self.days[day % len(self.days)]), self.ways.lane
        seconds = self.delay_weights * result[WEIGHTED_DELAY] + self.stop_weights * result[STOPS]
        delay, passed = (np.bincount(lane, result[row] * self._has_light) for row in (DELAY, PASSED))
        too_long = np.maximum(delay / np.maximum(passed, 1) - BEARABLE, 0)
        starved = too_long * np.maximum(LEAST_STARVED * self.period / 3600 - passed, 0)
        costs: Floats = np.bincount(lane, seconds + STRANDED_PRICE * result[STRANDED]) + starved
        return costs / self.period

    def is_at(self, signals: Collection[str]) -> Flags:
        """Return whether each lane of the costs leads to one of these signals. With all signals, all lanes count."""
        are_all = self.groups.keys() <= set(signals)
        return np.array([are_all or signal in signals for signal, _ in self.names[: self.ways.lane.max() + 1]])

    def cost(self, plan: Plan, days: int) -> float:
        """Return the mean over the first so many days, or over all if there are fewer."""
        lights = self.lights(plan)
        return statistics.fmean(self.costs_on(lights, day).sum() for day in range(min(days, len(self.days))))

    @property
    def trips_a_day(self) -> int:
        return max(len(self.days[0].due), 1)

    @cached_property
    def _has_light(self) -> Floats:
        return np.minimum(np.diff(self.ways.groups_start), 1).astype(np.float64)
