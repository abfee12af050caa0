"""Plans near a given one, for a judge other than the model to try."""

import random

from designer.model.plan import Plan
from designer.search.cycles import cycle_step, rounded_cycle
from designer.search.space import SearchSpace
from designer.search.steps import Steps

_TRIES = 12  # the rules allow no change in many a step


def perturb_plan(space: SearchSpace, plan: Plan, rng: random.Random) -> Plan:
    """Return a safe plan a few seconds away. Of two such steps, the model discards the worse."""
    steps, parts, found = Steps(space, rng), space.in_step(space.linked.merge(plan)), list[Plan]()
    present = {cluster: own for _, schedules in parts for cluster, own in schedules.items()}
    free = steps.movable(parts)
    for _ in range(_TRIES if free else 0):
        if len(found) < 2 and (changed := steps.small(*rng.choice(free)).changed):
            found.append(space.for_each_signal(space.plan({**present, **changed}.values())))
    return min(found, key=space.cost, default=plan)


def stretched_plan(space: SearchSpace, plan: Plan, factor: float) -> Plan:
    """Return the plan at so many times its cycles, wherever the rules allow that."""
    parts = [
        own | space.rescaled(own, cycle, rounded_cycle(cycle * factor, cycle_step(own)))
        for cycle, own in space.in_step(space.linked.merge(plan))
    ]
    return space.for_each_signal(space.plan(schedule for own in parts for schedule in own.values()))
