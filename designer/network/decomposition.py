"""Heydecker's decomposition: each junction's best plan on its own, over a scan of cycles."""

import itertools
import math
import random
import time
from collections.abc import Sequence

import numpy as np

from designer.junction.explain import restricted
from designer.junction.problem import Problem
from designer.junction.solve import timing_at
from designer.network.chain import Chain, Moves, State
from designer.network.effort import Effort
from designer.network.schedule import Schedule, Unit
from designer.network.space import Space

_CYCLE_STEP = 1.17
_FRESH_ORDERS = 4
_HEAT = 0.02
_SOLVER_SECONDS = 5


def scanned_cycles(units: Sequence[Unit]) -> list[int]:
    """Cycles that cover every unit's range in even steps, with the ends of each range among them."""
    ranges = {(math.ceil(unit.junction.cycle.min), math.floor(unit.junction.cycle.max)) for unit in units}
    low, high = min(low for low, _ in ranges), max(high for _, high in ranges)
    steps = np.geomspace(low, high, round(math.log(max(high / low, 1)) / math.log(_CYCLE_STEP)) + 1)
    shared_ends = (max(low for low, _ in ranges), min(high for _, high in ranges))
    return sorted({*(2 * round(step / 2) for step in steps[1:-1]), low, high, *shared_ends})


def solve_alone(
    space: Space, unit: Unit, cycles: Sequence[int], known: Sequence[Schedule], moves: Moves, effort: Effort, seed: int
) -> None:
    """Fills in `space.alone` for a unit. Each cycle starts from the best of the last, known and new orders."""
    rng, found = random.Random(f"{seed} {unit.signal} {unit.groups}"), space.alone[unit]
    usable = [cycle for cycle in cycles if space.allows(unit, cycle)]
    # From the middle outwards: every order fits a long cycle, and the best one is seldom at either end.
    middle = len(usable) // 2
    for cycle in usable[middle::-1] + usable[middle + 1 :]:
        starts = [space.nearest_alone(unit, cycle), *(schedule.at(cycle) for schedule in known)]
        if moves.order or not known:
            fresh = filter(None, (space.phases[unit].fresh(cycle, rng, wide=k % 4 > 0) for k in range(1, 40)))
            starts += itertools.islice(fresh, 1 if found else _FRESH_ORDERS)
        options = [State(math.inf, cycle, {unit: start}) for start in starts if start]
        needs_solver = not options and moves.order and _may_be_missed(unit, cycle, cycle == usable[-1], bool(found))
        if needs_solver and (exact := _by_solver(unit, cycle)):
            options = [State(math.inf, cycle, {unit: exact})]
        if not options:
            continue
        share = effort.share(1 / len(usable))
        tuning = Moves(order=False, cycle=False, surrogate=moves.surrogate)
        tuned = [
            Chain(space, option, tuning, rng.getrandbits(31), linked=False).run(
                share.share(0.25 / len(options)), _HEAT / 5
            )
            for option in options
        ]
        searching = Moves(order=moves.order, cycle=False, surrogate=moves.surrogate)
        best = Chain(space, min(tuned, key=lambda state: state.cost), searching, rng.getrandbits(31), linked=False)
        state = best.run(share.share(0.75), _HEAT)
        found[cycle] = (state.cost, state.schedules[unit])


def _may_be_missed(unit: Unit, cycle: int, is_longest: bool, has_other_cycles: bool) -> bool:
    """Whether to look harder at a cycle that no random sequence fits. Mostly it is just too short, or too long."""
    groups = unit.junction.groups.values()
    if unit.junction.rules or any(group.max_green for group in groups):
        return True
    return not has_other_cycles and (is_longest or any((group.max_red or math.inf) < cycle for group in groups))


def _by_solver(unit: Unit, cycle: int) -> Schedule | None:
    """Where rules are so tight that random sequences miss every order, the junction solver finds one."""
    junction = unit.junction
    counts = {name: (group.min_greens,) * 2 for name, group in junction.groups.items()}
    problem = Problem(
        junction, 3600, counts, (cycle, cycle), traffic="none", deadline=time.monotonic() + _SOLVER_SECONDS
    )
    timing = timing_at(restricted(problem, unit.groups), cycle)
    schedule = timing and Schedule.from_timing(unit, timing)
    return schedule.at(cycle) if schedule else None


def common_cycle_starts(space: Space, units: Sequence[Unit], cycles: Sequence[int]) -> list[State]:
    """For each cycle that all units can run, their own best plans; the least total cost comes first."""
    states = []
    for cycle in cycles:
        chosen = {unit: _best_within(space, unit, cycle) for unit in units}
        found = {unit: choice for unit, choice in chosen.items() if choice}
        whole = [unit for unit in found if cycle in space.alone[unit]]
        if len(found) == len(units) and whole:
            # Were all to run double cycles, this would be another cycle.
            keeper = min(whole, key=lambda unit: space.alone[unit][cycle][0] - found[unit][0])
            found[keeper] = space.alone[keeper][cycle]
            schedules = {unit: schedule for unit, (_, schedule) in found.items()}
            states.append(State(sum(cost for cost, _ in found.values()), cycle, schedules))
    return sorted(states, key=lambda state: state.cost)


def _best_within(space: Space, unit: Unit, common: int) -> tuple[float, Schedule] | None:
    known, options = space.alone[unit], []
    for cycle in space.cycles_within(unit, common):
        if cycle in known:
            options.append(known[cycle])
        elif not space.holds_greens(unit.signal) and cycle < common and (half := space.nearest_alone(unit, cycle)):
            scanned = sorted(known)
            options.append((float(np.interp(cycle, scanned, [known[c][0] for c in scanned])), half))
    return min(options, key=lambda option: option[0], default=None)
