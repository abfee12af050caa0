"""A descent in the queue model of single vehicles, over the orders, times and cycle of a plan.

A day's cost is noisy, so each step meets the present plan on the same days, one after another, until it is clear which
is better. After each gain the days are others, so that the plan does not come to fit a few.

Any change at all shakes a jam far away by more than a good step gains. So a step is judged at its own signals and
their neighbours, unless it makes a clear difference beyond them.
"""

import math
import random
import statistics
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from designer.model.plan import Plan
from designer.search.parameters import POLISH, PRICES
from designer.search.space import SearchSpace
from designer.search.steps import Schedules, Step, Steps
from designer.solvers.arrays import Flags, Floats
from designer.solvers.limits import SearchLimit, SearchProgress
from designer.vehicles.model import VehicleModel
from designer.vehicles.tables import Lights


class Polish:
    """Improves a safe `plan`. Each day that is run counts as one move."""

    def __init__(
        self, space: SearchSpace, model: VehicleModel, plan: Plan, seed: int, *, keeps_order: bool = False
    ) -> None:
        self._space, self._model, self._rng = space, model, random.Random(seed)
        merged, self._steps = space.linked.merge(plan), Steps(space, self._rng, keeps_order=keeps_order)
        self._queue_costs = space.model.queue_costs(merged)  # the prices are shares of these
        self._parts = self._steps.movable(space.in_step(merged))
        self.plan, self._lights = plan, model.lights(plan)
        self._day, self._costs = self._rng.randrange(len(model.days)), dict[int, Floats]()
        self._prices: dict[frozenset[str], float] = {}  # of the present plan, at each set of signals

    def run(self, limit: SearchLimit, others: Sequence[Plan] = ()) -> Plan:
        """Borrow from any other plans, then take large steps, and then small ones, each for an equal part."""
        space, part = self._space, limit.share(1 / (3 if others else 2))
        if others:
            lenders = [space.schedules(space.linked.merge(plan), space.clusters) for plan in others]
            self._descend(part, partial(self._steps.borrowed, lenders), POLISH.most_days)
        self._descend(part, self._steps.large, POLISH.days_per_large_step)
        self._descend(part, self._steps.small, 0)
        return self.plan

    def _descend(self, limit: SearchLimit, draw: Callable[[int, Schedules], Step], days_to_draw: int) -> None:
        """Take steps until the limit, or until none has gained for long."""
        sizes = [len(schedules) for _, schedules in self._parts]
        progress, tried, failures = limit.start(sum(sizes)), set[tuple[object, ...]](), 0
        while progress.done < 1 and failures < POLISH.patience * sum(sizes):
            number = self._rng.choices(range(len(sizes)), sizes)[0]
            step = draw(*self._parts[number])
            progress.moves += days_to_draw
            key = (step.cycle, *((cluster, own.times.tobytes()) for cluster, own in step.changed.items()))
            failures += 1
            if step.changed and key not in tried:
                tried.add(key)
                if self._takes(number, step, progress):
                    tried, failures = set(), 0

    def _takes(self, number: int, step: Step, progress: SearchProgress) -> bool:
        """Make the change if it gains its price."""
        parts, signals = list(self._parts), frozenset(cluster.signal for cluster in step.changed)
        parts[number] = step.cycle, {**parts[number][1], **step.changed}
        schedules = (own for _, part in parts for cluster, own in part.items() if cluster.signal in signals)
        timings = self._space.for_each_signal(self._space.plan(schedules))
        plan = Plan(junctions=self.plan.junctions | timings.junctions)
        if plan == self.plan:
            return False
        lights = self._model.lights(timings, self._lights)
        if signals not in self._prices:
            self._prices[signals] = self._price(self.plan, signals)
        is_near = self._model.is_at(self._steps.reached_by(signals))
        if not self._wins(lights, self._price(plan, signals) - self._prices[signals], is_near, progress):
            return False
        self._parts, self.plan, self._lights = parts, plan, lights
        self._day, self._costs, self._prices = self._day + POLISH.most_days, {}, {}
        return True

    def _price(self, plan: Plan, signals: frozenset[str]) -> float:
        prices, merged = self._space.preferences, self._space.linked.merge(plan)
        changed = [signal for signal in signals if merged.junctions[signal] != prices.today.get(signal)]
        for_change = PRICES.other_times * prices.cost_at(changed, self._queue_costs) if changed else 0
        return prices.of_plan(merged, self._queue_costs, signals) + for_change

    def _wins(self, lights: Lights, price: float, is_near: Flags, progress: SearchProgress) -> bool:
        """Return whether these lights are clearly better than the present ones. A poor start ends the trial."""
        near, far = [], []
        for day in range(self._day, self._day + POLISH.most_days):
            progress.moves += 1 + (day not in self._costs)
            if day not in self._costs:
                self._costs[day] = self._model.costs_on(self._lights, day)
            present = self._costs[day]
            gains = present - self._model.costs_on(lights, day)
            near.append(gains[is_near].sum() - price)
            far.append(gains[~is_near].sum())
            mean, error = _mean_and_error(far, 2 * present[~is_near].sum())  # a jam swings more than most queues
            if abs(mean) > 2 * error:
                mean, error = _mean_and_error(np.add(near, far).tolist(), present.sum())
            else:
                mean, error = _mean_and_error(near, present[is_near].sum())
            # It may lose one error at first, and must gain one in the end.
            if mean <= error * (2 * len(near) / POLISH.most_days - 1):
                return False
        return True


def _mean_and_error(gains: Sequence[float], cost: float) -> tuple[float, float]:
    """Return the mean of some days' gains in a cost, and its standard error."""
    mean = statistics.fmean(gains)
    return mean, math.hypot(POLISH.usual_noise * cost, *(gain - mean for gain in gains)) / len(gains)
