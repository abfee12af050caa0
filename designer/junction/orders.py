"""The fast solver: whole seconds, one green a group, plain queues. It searches orders, cycle by cycle."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from designer.junction.constraints import Arc
from designer.junction.problem import IDLE_COST, Problem, Solution
from designer.junction.tension import UNLIMITED, Case, search
from designer.model.plan import Timing

_FIRST_NODES = 300
_MOST_NODES = 400_000  # between two looks at the clock


class OrderSolver:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.groups = [name for name, (_, most) in problem.counts.items() if most]
        self._row = {name: row for row, name in enumerate(self.groups)}
        held = [arc for place, (low, high) in problem.held.items() for arc in problem.ties[place].held(low, high)]
        always = [arc for arc in problem.arcs if arc.earlier.group != arc.later.group] + held
        sides = [side for tie in problem.ties for side in (tie.ahead, tie.behind)]
        self._own = [arc for arc in problem.arcs if arc.earlier.group == arc.later.group]
        self._arcs = np.array([self._numbered(arc) for arc in itertools.chain(always, *sides)]).reshape(-1, 4)
        self._tie_from = np.cumsum([len(always), *map(len, sides)]).astype(np.int64)
        loads = {group: problem.junction.load(group) + 0.02 for group in self.groups}
        self._gains = np.array([(loads[tie.groups[0]] + loads[tie.groups[1]], 1.0) for tie in problem.ties]).reshape(-1, 2)

    def least_cost(self, cutoff: float = math.inf) -> Solution:
        """Short searches at every cycle find a good plan early; longer ones then prove or beat it."""
        cases = {cycle: case for cycle in self.problem.whole_cycles if (case := self._case(cycle))}
        best, nodes = Solution(cost=cutoff), _FIRST_NODES
        while cases and (self.problem.seconds_left > 0 or nodes == _FIRST_NODES):
            for cycle in sorted(cases, key=lambda c: abs(c - best.timing.cycle) if best.timing else c):
                found, finished = self._search(cases[cycle], best.cost - 1e-9, nodes, first_only=False)
                best = found or best
                if finished:
                    del cases[cycle]
                if self.problem.seconds_left <= 0 and (best.timing or nodes > _FIRST_NODES):
                    break
            nodes = self._more(nodes)
        bound = min([best.cost, *(self._bound(case, best.cost) for case in cases.values())])
        return Solution(best.timing, best.cost if best.timing else math.inf, bound if cases or best.timing else math.inf)

    def first_feasible(self, cycles: Iterable[int]) -> Solution:
        """Any plan at the first of these cycles that has one. The cost is that cycle."""
        for cycle in cycles:
            case, nodes, finished = self._case(cycle), _FIRST_NODES, False
            while case and not finished:
                found, finished = self._search(case, math.inf, nodes, first_only=True)
                if found:
                    return Solution(found.timing, cycle, cycle)
                if not finished and self.problem.seconds_left <= 0:
                    return Solution(bound=cycle)
                nodes = self._more(nodes)
        return Solution()

    def _more(self, nodes: int) -> int:
        affordable = self.problem.seconds_left * _MOST_NODES / 10
        return int(min(nodes * 8, max(affordable, _FIRST_NODES + 1), 1e12))

    def _bound(self, case: Case, cost: float) -> float:
        """A cost that a short search proves no plan at this cycle to be below."""
        for share in (0.99, 0.97, 0.93, 0.85, 0.7, 0.5) if cost < math.inf else ():
            found, finished = self._search(case, cost * share, _FIRST_NODES, first_only=True)
            if finished and not found:
                return cost * share
        return 0

    def _search(self, case: Case, cutoff: float, nodes: int, *, first_only: bool) -> tuple[Solution | None, bool]:
        times = np.zeros(2 * len(self.groups), dtype=np.int64)
        cost, used = search(case, float(min(cutoff, UNLIMITED / 2)), self._gains, nodes, first_only, times)
        if cost >= UNLIMITED:
            return None, used < nodes
        spans = {name: [(0.0, float(case.cycle))] for name in self.problem.counts}
        for name, (start, end) in zip(self.groups, times.reshape(-1, 2).tolist(), strict=True):
            spans[name] = [(start - int(times[0]), end - start)]
        return Solution(Timing.from_spans(case.cycle, spans), cost, 0), used < nodes

    def _numbered(self, arc: Arc) -> tuple[float, ...]:
        return (*(2 * self._row[event.group] + event.edge for event in arc[:2]), arc.seconds, arc.laps)

    def _case(self, cycle: int) -> Case | None:
        problem, count = self.problem, len(self.groups)
        least, most = np.zeros(count, dtype=np.int64), np.full(count, cycle - 1, dtype=np.int64)
        for arc in self._own:
            row, seconds = self._row[arc.earlier.group], math.ceil(arc.seconds - arc.laps * cycle - 1e-9)
            if arc.later.edge:
                least[row] = max(least[row], seconds)
            else:
                most[row] = min(most[row], -seconds)
        costs = np.zeros((count, cycle + 1))
        for name in problem.idle_groups:
            costs[self._row[name]] = IDLE_COST * np.arange(cycle + 1)
        for demand in problem.demands:
            needed = problem.least_green_share(demand) * cycle
            if needed >= cycle:
                return None
            if demand.groups[0] in self._row:
                row, gain = self._row[demand.groups[0]], problem.junction.groups[demand.groups[0]].gain
                least[row] = max(least[row], math.floor(needed - gain + 1e-9) + 1)
                red = np.maximum(cycle - gain - np.arange(least[row], cycle + 1), 0)
                costs[row, least[row] :] += problem.red_cost(demand) * red**2 / cycle + problem.random_cost(demand, red / cycle)
        if (least > most).any():
            return None
        arcs = np.ascontiguousarray(self._arcs[:, :3], dtype=np.int64)
        arcs[:, 2] = np.ceil(self._arcs[:, 2] - self._arcs[:, 3] * cycle - 1e-9)
        return Case(costs, least, most, arcs, self._tie_from, cycle)
