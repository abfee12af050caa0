"""One junction's design problem, as both solvers see it."""

import math
import time
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from designer.junction.assessment import Assessment, assess
from designer.junction.constraints import Arc, Constraints, Tie
from designer.junction.delay import Floats, Formula, overflow_delay, random_delay
from designer.junction.demand import Demand, demands
from designer.model.junction import Junction
from designer.model.plan import Timing

IDLE_COST = 1e-6  # for each second of green that nobody needs, so that such a group gets its minimum


@dataclass(frozen=True)
class Solution:
    """`bound` is the proven least cost; it equals `cost` when the search finished. No timing: none found."""

    timing: Timing | None = None
    cost: float = math.inf
    bound: float = math.inf

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.cost - 1e-5 * max(abs(self.cost), 1) if self.timing else self.bound == math.inf


@dataclass(frozen=True)
class Problem:
    """`growth` is what every queue must cope with; with `traffic` "overloaded" or "none", nothing.

    `counts` holds each group's least and most greens, (0, 0) for one that stays green. `held` gives the
    least and the most z of ties, by their place in `ties`; `extra_ties` come last there.
    """

    junction: Junction
    period: float
    counts: dict[str, tuple[int, int]]
    cycles: tuple[float, float]
    whole_seconds: bool = True
    formula: Formula = "van-den-broek"
    traffic: Literal["stable", "overloaded", "none"] = "stable"
    growth: float = 1
    extra_ties: tuple[Tie, ...] = ()
    held: dict[int, tuple[int | None, int | None]] = field(default_factory=dict)
    deadline: float = math.inf

    @cached_property
    def constraints(self) -> Constraints:
        return Constraints(self.junction, {name: most for name, (_, most) in self.counts.items()}, self.whole_seconds)

    @cached_property
    def arcs(self) -> list[Arc]:
        return list(self.constraints.arcs())

    @cached_property
    def ties(self) -> list[Tie]:
        return [*self.constraints.ties(), *self.extra_ties]

    @cached_property
    def demands(self) -> list[Demand]:
        return [] if self.traffic == "none" else demands(self.junction, self.period)

    @cached_property
    def idle_groups(self) -> list[str]:
        busy = {group for demand in self.demands for group in demand.groups}
        return [group for group, (_, most) in self.counts.items() if most and group not in busy]

    @property
    def whole_cycles(self) -> range:
        return range(math.ceil(self.cycles[0] - 1e-9), math.floor(self.cycles[1] + 1e-9) + 1)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def least_green_share(self, demand: Demand) -> float:
        """The share of the cycle that a queue's effective green must exceed."""
        return max(demand.load, demand.load_at(self.growth)) if self.traffic == "stable" else 0

    def red_cost(self, demand: Demand) -> float:
        """The cost of a red is this, times its square, over the cycle."""
        return self._share(demand) / (2 * (1 - min(demand.load, 0.9 if self.traffic == "overloaded" else 1 - 1e-9)))

    def random_cost(self, demand: Demand, red: ArrayLike) -> Floats:
        """The cost that depends on the red's share of the cycle alone."""
        if self.traffic == "overloaded":
            return self._share(demand) * overflow_delay(red, demand.flow, demand.load, self.period)
        return self._share(demand) * random_delay(self.formula, red, demand.flow, demand.load)

    def assess(self, timing: Timing) -> Assessment:
        return assess(self.junction, timing, self.period, self.formula)

    @cached_property
    def _total_flow(self) -> float:
        return float(np.sum([demand.flow for demand in self.demands]))

    def _share(self, demand: Demand) -> float:
        return demand.weight * demand.flow / self._total_flow
