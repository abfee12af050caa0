"""The traffic model over a whole period: queues grow, take up the road, block others, and drain."""

import copy
import math

import numpy as np

from designer.model.plan import Plan
from designer.traffic.model_arrays import model_arrays
from designer.traffic.profiles import SLICE, run
from designer.traffic.traffic_model import TrafficModel

_DRAIN = 3600  # seconds after the period, at the most


class WholePeriod:
    """It has a cyclic model's weights. It needs no formula for overload, peaks or spill-back, and joins any cycles."""

    def __init__(self, model: TrafficModel) -> None:
        arrays = model_arrays(model.network, at_peak=False)[0]
        self._arrays = arrays._replace(delay_weight=model.arrays.delay_weight, stop_weight=model.arrays.stop_weight)
        count = math.ceil(arrays.period / SLICE)
        self._demand = np.zeros((count + 1, len(model.everything)))
        for queue, own in enumerate(np.split(arrays.slices, arrays.slices_start[1:-1])):
            self._demand[:count, queue] = own[np.arange(count) * len(own) // count]
        self._random = model.reweighted(1, spillback_margin=0)
        self._even, none = copy.copy(self._random), np.zeros(len(model.everything))
        self._even.arrays = self._random.arrays._replace(variance=none, added_flow=none)

    def cost(self, plan: Plan) -> float:
        """In the units of `TrafficModel.cost`. Flows are steady, so the cyclic model adds chance and starving."""
        error = self._arrays.capacity_error
        queues = [self._queues(plan, 1 + sign * error) for sign in ((-1, 1) if error else (0,))]
        return sum(queues) / len(queues) + self._random.cost(plan) - self._even.cost(plan)

    def _queues(self, plan: Plan, capacity: float) -> float:
        arrays, horizon = self._arrays, math.ceil(self._arrays.period) + _DRAIN
        common = math.lcm(*(max(round(timing.cycle), 1) for timing in plan.junctions.values()))
        longest = int(max(arrays.lag.max(), arrays.wave.max()))  # the profiles hold what is still under way
        seconds = min(common * math.ceil(longest / common), horizon)
        profiles = self._random.profiles(seconds, plan.junctions)._replace(demand=self._demand)
        for flows in (profiles.stream, profiles.movement, profiles.departed):
            flows[:] = 0
        scaled = arrays._replace(saturation=arrays.saturation * capacity, headway=arrays.headway / capacity)
        return run(scaled, profiles, self._random.everything, math.ceil(horizon / seconds))
