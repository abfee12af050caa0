"""The next best orders, by Lawler's partition of those not yet found."""

import heapq
import itertools
import math
from dataclasses import replace

from designer.junction.objectives import Objective
from designer.junction.problem import Problem, Solution
from designer.junction.solve import solve
from designer.model.plan import Timing


def next_best(problem: Problem, objective: Objective, best: Solution, count: int) -> tuple[list[Solution], bool]:
    """Up to `count` more solutions with the same numbers of greens, and whether none better was missed."""
    assert best.timing is not None
    problem = problem.fitted_to(best.timing)
    conflicts = [place for place, tie in enumerate(problem.ties) if tie.kind == "conflict"]
    found: list[Solution] = []
    waiting: list[tuple[float, int, Solution, Problem]] = []
    seen, is_complete, numbers = {_pattern(problem, best.timing)}, True, itertools.count()
    parent, latest = problem, best
    while len(found) < count and latest.timing:
        order, forest = parent.order_of(latest.timing)
        free = [place for place in conflicts if place not in forest and parent.held.get(place) != (order[place],) * 2]
        for k in reversed(range(len(free))):  # with most of the order held, a part is quick and sets a tight cutoff
            same = parent.held | {p: (order[p], order[p]) for p in (*forest.intersection(conflicts), *free[:k])}
            z, (low, high) = order[free[k]], parent.held.get(free[k], (None, None))
            for bound, limits in ((low, (low, z - 1)), (high, (z + 1, high))):
                if bound == z:
                    continue
                part = replace(parent, held=same | {free[k]: limits})
                costs = heapq.nsmallest(count - len(found), (cost for cost, *_ in waiting))
                is_enough = len(costs) == count - len(found) and max(problem.counts.values()) == (1, 1)
                solution = (
                    solve(part, objective, costs[-1] if is_enough else math.inf)
                    if part.seconds_left > 0
                    else Solution(bound=0)
                )
                is_complete &= solution.is_proven
                if solution.timing:
                    heapq.heappush(waiting, (solution.cost, next(numbers), solution, part))
        if not waiting:
            break
        _, _, latest, parent = heapq.heappop(waiting)
        if latest.timing and (pattern := _pattern(problem, latest.timing)) not in seen:
            seen.add(pattern)
            found.append(latest)
    return found, is_complete


def _pattern(problem: Problem, timing: Timing) -> frozenset[tuple[int, ...]]:
    """An order, whichever of each group's greens is called its first."""
    several = [name for name, (count, _) in problem.counts.items() if count > 1]
    conflicts = [place for place, tie in enumerate(problem.ties) if tie.kind == "conflict"]
    orders = (
        problem.order_of(timing, dict(zip(several, firsts, strict=True)))[0]
        for firsts in itertools.product(*(range(problem.counts[name][0]) for name in several))
    )
    return frozenset(tuple(order[place] for place in conflicts) for order in orders)
