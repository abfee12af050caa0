"""Small random steps from a plan, for a judge other than the model to try."""

import random
from dataclasses import replace

from designer.model.plan import Plan
from designer.schedules.kernels import random_neighbour
from designer.schedules.schedule import GroupCluster, Schedule, has_offsets
from designer.search.cycles import cycle_step, rounded_cycle
from designer.search.parameters import PERTURBATION
from designer.search.space import SearchSpace
from designer.traffic.profiles import SATURATION


def perturb_plan(space: SearchSpace, plan: Plan, rng: random.Random) -> Plan:
    """A safe plan a few seconds away. Of several steps, the model discards the worst."""
    plan = space.linked.merge(plan)
    degrees = space.model.results(plan)[SATURATION]

    def urgency_of(cluster: GroupCluster) -> float:
        own = (degrees[queue] for queue in space.model.served_by(cluster.signal, cluster.groups))
        worst = PERTURBATION.highest_saturation
        return PERTURBATION.least_urgency + float(sum(min(d, worst) ** PERTURBATION.urgency_power for d in own))

    urgency = {cluster: urgency_of(cluster) for clusters in space.clusters.values() for cluster in clusters}
    steps = [step for _ in range(PERTURBATION.steps_drawn) if (step := _step(space, plan, urgency, rng)) != plan]
    better = sorted(steps, key=space.model.cost)[: PERTURBATION.steps_drawn // 2]
    return space.for_each_signal(rng.choice(better or [plan]))


def stretched_plan(space: SearchSpace, plan: Plan, factor: float) -> Plan:
    """The plan at so many times its cycles, wherever the rules allow that."""
    in_step = space.in_step(space.linked.merge(plan))
    parts = [own | _stretched(space, own, cycle, factor) for cycle, own in in_step]
    return space.for_each_signal(space.plan(schedule for own in parts for schedule in own.values()))


def _stretched(
    space: SearchSpace, in_step: dict[GroupCluster, Schedule], cycle: int, factor: float
) -> dict[GroupCluster, Schedule]:
    return space.rescaled(in_step, cycle, rounded_cycle(cycle * factor, cycle_step(in_step)))


def _step(space: SearchSpace, plan: Plan, urgency: dict[GroupCluster, float], rng: random.Random) -> Plan:
    """Changes the cycle of signals that run in step, or the times of a few of their clusters."""
    parts, restrictions = space.in_step(plan), space.restrictions
    cycle, chosen = rng.choice(parts)
    free = [cluster for cluster in chosen if cluster.signal not in restrictions.locked and chosen[cluster].owners]
    if rng.random() < PERTURBATION.cycle_chance:
        chosen.update(_stretched(space, chosen, cycle, rng.choice(PERTURBATION.cycle_factors)))
    elif free:
        shift_chance = PERTURBATION.shift_chance if has_offsets(chosen) else 0.0
        count = rng.choice(PERTURBATION.clusters_moved)
        for cluster in rng.choices(free, [urgency[cluster] for cluster in free], k=count):
            chosen[cluster] = _stepped(chosen[cluster], 1.0 if restrictions.offsets_only else shift_chance, rng)
    return space.plan(schedule for _, schedules in parts for schedule in schedules.values())


def _stepped(schedule: Schedule, shift_chance: float, rng: random.Random) -> Schedule:
    reach = PERTURBATION.least_reach + schedule.cycle // PERTURBATION.cycle_per_reach
    times = random_neighbour(schedule.graph(), schedule.times, reach, shift_chance, rng.getrandbits(31))
    return replace(schedule, times=times)
