"""Small random steps from a plan, for a judge other than the model to try."""

import random
from dataclasses import replace

from designer.model.plan import Plan
from designer.network.annealing import step_aside
from designer.network.profiles import SATURATION
from designer.network.schedule import Schedule, Unit
from designer.network.space import Space

_STEPS_DRAWN = 6
_CYCLE_STEPS = (0.8, 0.88, 0.94, 1.06, 1.13, 1.25)


def nudged(space: Space, plan: Plan, rng: random.Random) -> Plan:
    """A safe plan a few seconds away. Of several steps, the model discards those that it finds worst."""
    degrees = space.model.results(plan)[SATURATION]
    urgency = {
        unit: 0.1 + sum(min(degrees[queue], 1.2) ** 8 for queue in space.model.served_by(unit.signal, unit.groups))
        for unit in space.phases
    }
    steps = [step for _ in range(_STEPS_DRAWN) if (step := _step(space, plan, urgency, rng)) != plan]
    return rng.choice(sorted(steps, key=space.model.cost)[: _STEPS_DRAWN // 2] or [plan])


def _step(space: Space, plan: Plan, urgency: dict[Unit, float], rng: random.Random) -> Plan:
    parts = space.in_step(plan)
    cycle, chosen = rng.choice(parts)
    if rng.random() < 0.2:
        scaled = [
            space.rescaled(s, cycle, new)
            for new in [2 * round(cycle * rng.choice(_CYCLE_STEPS) / 2)]
            for s in chosen.values()
        ]
        chosen.update({schedule.unit: schedule for schedule in scaled if schedule} if all(scaled) else {})
    else:
        free = [unit for unit in chosen if unit.signal not in space.freedom.locked and chosen[unit].owners]
        shifts = 1.0 if space.freedom.offsets_only else 0.3 * (len(chosen) > 1)
        for unit in rng.choices(free, [urgency[unit] for unit in free], k=rng.choice((1, 2, 3))) if free else ():
            chosen[unit] = _stepped(chosen[unit], shifts, rng)
    return space.plan(schedule for _, schedules in parts for schedule in schedules.values())


def _stepped(schedule: Schedule, shifts: float, rng: random.Random) -> Schedule:
    reach = 3 + schedule.cycle // 12
    return replace(schedule, times=step_aside(schedule.frame(), schedule.times, reach, shifts, rng.getrandbits(31)))
