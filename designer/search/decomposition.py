"""Heydecker's decomposition: each junction's best plan on its own, over a scan of cycles."""

import itertools
import math
import random
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from designer.junction.explain import restricted
from designer.junction.problem import rules_alone
from designer.junction.solve import timing_at
from designer.schedules.schedule import GroupCluster, Schedule
from designer.search.annealing import Neighbourhoods, SimulatedAnnealing, Solution
from designer.search.parameters import ISOLATED
from designer.search.space import SearchSpace
from designer.solvers.interrupts import is_interrupted
from designer.solvers.limits import SearchLimit
from designer.traffic.profiles import Profiles, flat_profiles


class FlatProfiles:
    """Lends each thread flat profiles. Making them anew for each junction takes time with the square of the size."""

    def __init__(self, space: SearchSpace) -> None:
        self._space, self._made = space, dict[tuple[int, int], Profiles]()

    @contextmanager
    def lent(self, cluster: GroupCluster, cycle: int) -> Iterator[Profiles]:
        model, key = self._space.model, (threading.get_ident(), cycle)
        profiles = self._made.pop(key, None) or flat_profiles(model.index, cycle)
        yield profiles
        profiles.green[:, [*cluster.rows, *range(len(model.index.groups), model.index.lights)]] = 1
        model.flatten(profiles, self._space.neighbourhood(cluster, False))
        self._made[key] = profiles


def optimise_isolated(
    space: SearchSpace,
    cluster: GroupCluster,
    cycles: Sequence[int],
    known: Sequence[Schedule],
    moves: Neighbourhoods,
    limit: SearchLimit,
    seed: int,
    flat: FlatProfiles,
) -> None:
    """Fills in `space.isolated_optima`. Each cycle starts from the best of the last, the known and new orders."""
    rng, found = random.Random(f"{seed} {cluster.signal} {cluster.groups}"), space.isolated_optima[cluster]
    usable = [cycle for cycle in cycles if space.allows(cluster, cycle)]
    # From the middle outwards: every order fits a long cycle, and the best one is seldom at either end.
    middle = len(usable) // 2
    for cycle in usable[middle::-1] + usable[middle + 1 :]:
        if found and is_interrupted():
            return
        starts = [space.nearest_isolated(cluster, cycle), *(schedule.at(cycle) for schedule in known)]
        if not any(schedule.is_todays for schedule in known):
            starts.append(space.in_todays_order(cluster, cycle))
        if not cluster.orders and (moves.order or not (known or space.preferences.todays_order(cluster))):
            widths = (k % ISOLATED.narrow_every > 0 for k in range(1, ISOLATED.fresh_tries + 1))
            fresh = filter(None, (space.phases[cluster].fresh(cycle, rng, wide) for wide in widths))
            starts += itertools.islice(fresh, 1 if found else ISOLATED.fresh_orders)
        options = [Solution(math.inf, cycle, {cluster: start}) for start in starts if start]
        is_free = moves.order and not cluster.orders
        needs_solver = not options and is_free and _may_be_missed(cluster, cycle, cycle == usable[-1], bool(found))
        if needs_solver and (exact := _by_solver(cluster, cycle)):
            options = [Solution(math.inf, cycle, {cluster: exact})]
        if not options:
            continue
        share = limit.share(1 / len(usable))
        tuning = Neighbourhoods(order=False, cycle=False, surrogate=moves.surrogate)
        searching = Neighbourhoods(order=moves.order, cycle=False, surrogate=moves.surrogate)
        with flat.lent(cluster, cycle) as alone:
            tuned = [
                SimulatedAnnealing(space, option, tuning, rng.getrandbits(31), alone=alone).run(
                    share.share(ISOLATED.tuning_share / len(options)), ISOLATED.tuning_temperature
                )
                for option in options
            ]
            best = min(tuned, key=lambda solution: solution.cost)
            solution = SimulatedAnnealing(space, best, searching, rng.getrandbits(31), alone=alone).run(
                share.share(1 - ISOLATED.tuning_share), ISOLATED.temperature
            )
        found[cycle] = (solution.cost, solution.schedules[cluster])


def _may_be_missed(cluster: GroupCluster, cycle: int, is_longest: bool, has_other_cycles: bool) -> bool:
    """Whether to look harder at a cycle that no random sequence fits. Mostly it is just too short, or too long."""
    groups = cluster.junction.groups.values()
    if cluster.junction.rules or any(group.max_green for group in groups):
        return True
    return not has_other_cycles and (is_longest or any((group.max_red or math.inf) < cycle for group in groups))


def _by_solver(cluster: GroupCluster, cycle: int) -> Schedule | None:
    """Where rules are so tight that random sequences miss every order, the junction solver finds one."""
    problem = rules_alone(cluster.junction, cycle, ISOLATED.solver_seconds)
    timing = timing_at(restricted(problem, cluster.groups), cycle)
    schedule = timing and Schedule.from_timing(cluster, timing)
    return schedule.at(cycle) if schedule else None


def common_cycle_starts(space: SearchSpace, clusters: Sequence[GroupCluster], cycles: Sequence[int]) -> list[Solution]:
    """For each cycle that all clusters can run, their own best plans; the least total cost comes first."""
    solutions = []
    for cycle in cycles:
        chosen = {cluster: _best_within(space, cluster, cycle) for cluster in clusters}
        found = {cluster: choice for cluster, choice in chosen.items() if choice}
        whole = [cluster for cluster in found if cycle in space.isolated_optima[cluster]]
        if len(found) == len(clusters) and whole:
            # Were all to run double cycles, this would be another cycle.
            keeper = min(whole, key=lambda cluster: space.isolated_optima[cluster][cycle][0] - found[cluster][0])
            found[keeper] = space.isolated_optima[keeper][cycle]
            schedules = {cluster: schedule for cluster, (_, schedule) in found.items()}
            solutions.append(Solution(sum(cost for cost, _ in found.values()), cycle, schedules))
    return sorted(solutions, key=lambda solution: solution.cost)


def _best_within(space: SearchSpace, cluster: GroupCluster, common: int) -> tuple[float, Schedule] | None:
    known, options = space.isolated_optima[cluster], []
    for cycle in space.cycles_within(cluster, common):
        if cycle in known:
            options.append(known[cycle])
        elif (
            not space.holds_greens(cluster.signal)
            and cycle < common
            and (half := space.nearest_isolated(cluster, cycle))
        ):
            scanned = sorted(known)
            options.append((float(np.interp(cycle, scanned, [known[c][0] for c in scanned])), half))
    return min(options, key=lambda option: option[0], default=None)
