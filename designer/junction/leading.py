"""The choice between a leading and a lagging arrow, for each turn that must have one."""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from designer.junction.problem import Problem, Solution

_ARROW = 1  # of a turn's two greens, so that its first is the one in which it gives way
_TIME_SHARE = 0.85  # of the time left, for each choice; one that needs it all would leave the others untried anyway


def with_each_choice_of_leads(problem: Problem) -> Iterator[Problem]:
    """Yield the problem once for each set of turns that lead, the smallest sets first."""
    for count in range(len(problem.leading_turns) + 1):
        for turns in itertools.combinations(problem.leading_turns, count):
            yield replace(
                problem,
                may_lead=(),
                counts=problem.counts | dict.fromkeys(turns, (2, 2)),
                leads={**problem.leads, **dict.fromkeys(turns, _ARROW)},
                hosts={**problem.hosts, **{w.name: _ARROW for w in problem.constraints.windows if w.within in turns}},
            )


def best_of_leads(problem: Problem, solve: Callable[[Problem, float], Solution], cutoff: float) -> Solution:
    """Return the best solution over all choices. Each must beat those before it, so an arrow leads only for a gain."""
    best, bound = Solution(cost=cutoff), math.inf
    for number, choice in enumerate(with_each_choice_of_leads(problem), 1):
        if problem.seconds_left <= 0 and number > 1:
            bound = -math.inf
            break
        share = 1 if number == 2 ** len(problem.leading_turns) else _TIME_SHARE
        found = solve(replace(choice, deadline=time.monotonic() + share * problem.seconds_left), best.cost)
        best, bound = found if found.timing else best, min(bound, found.bound)
    return replace(best, bound=min(bound, best.cost)) if best.timing else Solution(bound=bound)
