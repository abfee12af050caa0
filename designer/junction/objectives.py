"""The MILP's objectives. Delay is convex, so tangents bound it from below until they meet it at the optimum."""

import math
from collections import defaultdict
from typing import Literal, NamedTuple

import numpy as np
from pulp import lpSum

from designer.analysis.demand import Demand, demand_of
from designer.junction.constraints import END, START, Event
from designer.junction.formulation import Formulation
from designer.junction.problem import IDLE_COST
from designer.junction.service import LaneService
from designer.solvers.milp import Variable
from designer.solvers.solving import MilpResult

Objective = Literal["delay", "cycle", "capacity"]

MOST_GROWTH = 1000
_FULLEST = 0.9999  # degree of saturation; at 1 the delay has no limit
_LEAST_GREEN = 1e-3  # share of the cycle, for a queue with hardly any load
_CLOSE = 2e-7  # seconds of mean delay that a term may be short
_STEP = 1e-8  # of a red's share, for the slope of a tangent
_LEAST_RED = 1e-6  # share of the cycle; the slope is taken just below it
_FIRST_SQUARES = 11  # tangents, evenly spread
# The first tangents to the random delay, as shares of the longest red; it steepens towards capacity.
_FIRST_SHARES = (0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.78, 0.85, 0.9, 0.94, 0.97, 0.99)
_NEIGHBOURS = (0, -1, 1, -2, 2)  # whole seconds at which the next solution is likely to lie


class Tangents:
    """The points at which tangents have been needed, by queue, kept from one formulation to the next."""

    def __init__(self) -> None:
        self.seconds: dict[str, set[float]] = defaultdict(set)
        self.shares: dict[str, set[float]] = defaultdict(set)


class _Delay(NamedTuple):
    """A queue's delay: a square for each red, and the random term."""

    demand: Demand
    reds: list[Variable]
    squares: list[Variable]
    random: Variable


class Goal:
    """An objective, with the stability of every queue: green > load * cycle."""

    def __init__(self, form: Formulation, objective: Objective, tangents: Tangents) -> None:
        self._form, self._objective, self._tangents = form, objective, tangents
        self._delays: list[_Delay] = []
        milp, problem, size = form.milp, form.problem, form.size
        growth = milp.variable("growth", -MOST_GROWTH, MOST_GROWTH) if objective == "capacity" else None
        for demand in problem.demands:
            service = LaneService(form, demand)
            # The traffic that a lane gives way to grows too.
            grown = demand_of(problem.junction, demand.queue, problem.period, problem.growth) or demand
            reds = reds_when_grown = service.reds(grown)
            milp.add_constraint(f"stable {demand.queue}", lpSum(reds) <= size * self._most_red(demand))
            if grown != demand and problem.traffic == "stable":
                reds = service.reds(demand)
                milp.add_constraint(f"stable today {demand.queue}", lpSum(reds) <= size * self._most_red(demand))
            if growth is not None and demand.growth_share:
                load = demand.load_at(0) + demand.load * demand.growth_share * growth
                milp.add_constraint(f"stable when grown {demand.queue}", size - lpSum(reds_when_grown) >= size * load)
            if objective == "delay":
                self._add_delay(demand, reds)
        if growth is not None:
            milp.objective = -growth
        elif objective == "cycle":
            milp.objective = -size * form.second
        else:
            delay = lpSum(problem.red_cost(own.demand) * lpSum(own.squares) + own.random for own in self._delays)
            idle_green = lpSum(size - lpSum(form.reds[name]) for name in problem.idle_groups)
            milp.objective = delay + IDLE_COST * idle_green

    def cost(self, objective_value: float) -> float:
        """A value of the MILP's objective as a delay, a cycle, or minus the growth."""
        if self._objective != "cycle" or math.isinf(objective_value):
            return objective_value
        return -(self._form.size**2) / objective_value

    def cutoff(self, cost: float) -> float:
        """A cost as a value of the MILP's objective; the reverse of `cost`."""
        return -(self._form.size**2) / cost if self._objective == "cycle" and cost < math.inf else cost

    def shortfall(self, found: MilpResult) -> float:
        """Adds tangents where the delay is still underestimated, and returns by how much it was."""
        form, total = self._form, 0.0
        second, steps = found[form.second], _NEIGHBOURS if form.is_whole else (0,)
        for delay in self._delays:
            demand = delay.demand
            for red, square in zip(delay.reds, delay.squares, strict=True):
                short = form.problem.red_cost(demand) * (found[red] ** 2 / second / form.size - found[square])
                total += max(short, 0)
                if short > _CLOSE:
                    for step in steps:
                        self._square_tangent(delay, seconds := found[red] / second + step)
                        self._tangents.seconds[demand.queue].add(round(seconds))
            share = sum(found[red] for red in delay.reds) / form.size
            short = float(form.problem.random_cost(demand, min(share, self._most_red(demand)))) - found[delay.random]
            total += max(short, 0)
            if short > _CLOSE:
                for step in steps:
                    touched = self._random_tangent(delay, share + step / form.size)
                    self._tangents.shares[demand.queue].add(round(touched, 2))
        return total

    def add_tangent_for_each_second(self) -> None:
        """Makes the delay exact for a plain lane's whole-second greens, so that the programme can stand alone."""
        size = self._form.size
        for delay in self._delays:
            gain = self._form.problem.junction.groups[delay.demand.groups[0]].gain
            for red in np.arange(-gain % 1, self._most_red(delay.demand) * size).tolist():
                self._square_tangent(delay, red)
                self._random_tangent(delay, red / size)

    def _most_red(self, demand: Demand) -> float:
        return 1 - max(self._form.problem.least_green_share(demand) / _FULLEST, _LEAST_GREEN)

    def _add_delay(self, demand: Demand, reds: list[Variable]) -> None:
        form, milp, queue = self._form, self._form.milp, demand.queue
        squares = [milp.variable(f"red squared {queue}", 0) for _ in reds]
        delay = _Delay(demand, reds, squares, milp.variable(f"random delay {queue}", 0))
        self._delays.append(delay)
        most = self._most_red(demand)
        evenly = np.linspace(0, most * form.size, _FIRST_SQUARES + 1)[1:].tolist()
        for seconds in sorted({*evenly, *self._tangents.seconds[queue]}):
            self._square_tangent(delay, seconds)
        for share in sorted({*(most * part for part in _FIRST_SHARES), *self._tangents.shares[queue]}):
            self._random_tangent(delay, share)
        if len(reds) > 1 and form.problem.traffic == "stable":
            name = demand.groups[0]
            gain = form.problem.junction.groups[name].gain
            for k, red in enumerate(reds):
                green = form.times[Event(name, k, END)] - form.times[Event(name, k, START)] + gain * form.second
                milp.add_constraint(f"each green empties {queue}", (1 - demand.load) * green >= demand.load * red)

    def _square_tangent(self, delay: _Delay, seconds: float) -> None:
        """square >= red * red / (second * size), which is the red's square in seconds over the cycle."""
        form = self._form
        for red, square in zip(delay.reds, delay.squares, strict=True):
            tangent = 2 * seconds / form.size * red - seconds**2 / form.size * form.second
            form.milp.add_constraint(f"tangent to square {delay.demand.queue}", square >= tangent)

    def _random_tangent(self, delay: _Delay, share: float) -> float:
        """Touches the random delay at this share of red, or the nearest that is allowed, which it returns."""
        form = self._form
        share = min(max(share, _LEAST_RED), self._most_red(delay.demand))
        before, value = form.problem.random_cost(delay.demand, [share - _STEP, share]).tolist()
        slope = (value - before) / _STEP
        tangent = value - slope * share + slope / form.size * lpSum(delay.reds)
        scale = 1 / max(slope / form.size, 1)  # keeps the steep tangents near capacity well scaled
        form.milp.add_constraint(f"tangent to random {delay.demand.queue}", scale * delay.random >= scale * tangent)
        return share
