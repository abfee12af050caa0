"""The MILP's objectives. Delay is convex, so tangents bound it from below until they meet it at the optimum."""

import math
from collections import defaultdict
from typing import Literal

import numpy as np

from designer.analysis.demand import Demand
from designer.junction.constraints import END, START, Event
from designer.junction.formulation import Formulation
from designer.junction.problem import IDLE_COST
from designer.junction.service import reds_of

Objective = Literal["delay", "cycle", "capacity"]

MOST_GROWTH = 1000
_FULLEST = 0.9999  # degree of saturation; at 1 the delay has no limit
_CLOSE = 2e-7  # seconds of mean delay that a term may be short
_SPREAD = (0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.78, 0.85, 0.9, 0.94, 0.97, 0.99)


class Tangents:
    """The points at which tangents have been needed, kept from one formulation to the next."""

    def __init__(self) -> None:
        self.seconds: dict[str, set[float]] = defaultdict(set)
        self.shares: dict[str, set[float]] = defaultdict(set)


class Goal:
    """An objective, with the stability of every queue: green > load * cycle."""

    def __init__(self, form: Formulation, objective: Objective, tangents: Tangents) -> None:
        self._form, self._objective, self._tangents = form, objective, tangents
        self._terms: list[tuple[Demand, list[tuple[int, int]], int]] = []
        milp, problem, size = form.milp, form.problem, form.size
        growth = milp.variable(-MOST_GROWTH, MOST_GROWTH, cost=-1) if objective == "capacity" else None
        milp.costs[form.second] = -size * (objective == "cycle")
        for demand in problem.demands:
            reds = reds_of(form, demand)
            total = [(red, 1.0) for red in reds]
            milp.add_constraint(total, high=size * self._most_red(demand))
            if growth is not None and demand.growth_share:
                milp.add_constraint(
                    [*total, (growth, size * demand.load * demand.growth_share)], high=size * (1 - demand.load_at(0))
                )
            if objective == "delay":
                self._delay(demand, reds)
        if objective == "delay":
            for name in problem.idle_groups:
                milp.costs[form.one] += IDLE_COST * size
                for red in form.reds[name]:
                    milp.costs[red] -= IDLE_COST

    def cost(self, objective_value: float) -> float:
        """A value of the MILP's objective as a delay, a cycle, or minus the growth."""
        if self._objective != "cycle" or math.isinf(objective_value):
            return objective_value
        return -(self._form.size**2) / objective_value

    def cutoff(self, cost: float) -> float:
        """A cost as a value of the MILP's objective; the reverse of `cost`."""
        return -(self._form.size**2) / cost if self._objective == "cycle" and cost < math.inf else cost

    def shortfall(self, values: list[float]) -> float:
        """Adds tangents where the delay is still underestimated, and returns by how much it was."""
        form, total = self._form, 0.0
        second = values[form.second]
        nearby = (0, -1, 1, -2, 2) if form.is_whole else (0,)
        for demand, squares, chance in self._terms:
            for red, square in squares:
                short = form.problem.red_cost(demand) * (values[red] ** 2 / second / form.size - values[square])
                total += max(short, 0)
                if short > _CLOSE:
                    for step in nearby:
                        self._square_tangent(demand, squares, values[red] / second + step)
            share = sum(values[red] for red, _ in squares) / form.size
            short = float(form.problem.random_cost(demand, min(share, self._most_red(demand)))) - values[chance]
            total += max(short, 0)
            if short > _CLOSE:
                for step in nearby:
                    self._random_tangent(demand, squares, chance, share + step / form.size)
        return total

    def _most_red(self, demand: Demand) -> float:
        return 1 - max(self._form.problem.least_green_share(demand) / _FULLEST, 1e-3)

    def _delay(self, demand: Demand, reds: list[int]) -> None:
        """With several greens, each must empty the queue: (1 - load) * green >= load * the red before it."""
        form, milp = self._form, self._form.milp
        squares = [(red, milp.variable(0, math.inf, cost=form.problem.red_cost(demand))) for red in reds]
        chance = milp.variable(0, math.inf, cost=1)
        self._terms.append((demand, squares, chance))
        most = self._most_red(demand)
        for seconds in sorted({*np.linspace(0, most * form.size, 12)[1:], *self._tangents.seconds[demand.queue]}):
            self._square_tangent(demand, squares, seconds, remember=False)
        for share in sorted({*(most * part for part in _SPREAD), *self._tangents.shares[demand.queue]}):
            self._random_tangent(demand, squares, chance, share, remember=False)
        name, load = demand.groups[0], demand.load
        for k, red in enumerate(reds if len(reds) > 1 and form.problem.traffic == "stable" else ()):
            gain = form.problem.junction.groups[name].gain
            green = [(form.times[Event(name, k, END)], 1), (form.times[Event(name, k, START)], -1), (form.second, gain)]
            milp.add_constraint([*((variable, (1 - load) * part) for variable, part in green), (red, -load)], low=0)

    def _square_tangent(
        self, demand: Demand, squares: list[tuple[int, int]], seconds: float, remember: bool = True
    ) -> None:
        """square >= red * red / (second * size), which is the red's square in seconds over the cycle."""
        size = self._form.size
        self._tangents.seconds[demand.queue] |= {round(seconds)} if remember else set()
        for red, square in squares:
            self._form.milp.add_constraint(
                [(square, 1), (red, -2 * seconds / size), (self._form.second, seconds**2 / size)], low=0
            )

    def _random_tangent(
        self, demand: Demand, squares: list[tuple[int, int]], chance: int, share: float, remember: bool = True
    ) -> None:
        share = min(max(share, 1e-6), self._most_red(demand))
        self._tangents.shares[demand.queue] |= {round(share, 2)} if remember else set()
        before, value = self._form.problem.random_cost(demand, [share - 1e-8, share]).tolist()
        slope = (value - before) / 1e-8
        scale = 1 / max(slope / self._form.size, 1)  # keeps the steep tangents near capacity well scaled
        terms = [(chance, scale), *((red, -scale * slope / self._form.size) for red, _ in squares)]
        self._form.milp.add_constraint(terms, low=scale * (value - slope * share))
