"""One run of simulated annealing over the orders, greens, offsets and cycle of some clusters of groups."""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from designer.schedules.kernels import anneal, apply_timing, local_cycles
from designer.schedules.schedule import GroupCluster, Schedule, has_offsets
from designer.search.cycles import nearby_cycle
from designer.search.parameters import ANNEALING, POLISH
from designer.search.space import SearchSpace
from designer.search.surrogate import descend, descend_by
from designer.solvers.arrays import Ints
from designer.solvers.limits import SearchLimit, SearchProgress
from designer.traffic.profiles import Profiles, flat_profiles, run


@dataclass(frozen=True)
class Solution:
    """Schedules that run in step at a common cycle, and their cost in the traffic model with their price."""

    cost: float
    cycle: int
    schedules: Mapping[GroupCluster, Schedule] = field(repr=False)


@dataclass(frozen=True)
class Neighbourhoods:
    """What a search may change. With `surrogate`, times and offsets are moved by the surrogate method.

    With `bands`, offsets start from the widest bands.
    """

    order: bool = True
    cycle: bool = True
    surrogate: bool = False
    bands: bool = True


class SimulatedAnnealing:
    """Platoons pass between the clusters. Or else there is one, on its own in the flat profiles of `alone`."""

    def __init__(
        self,
        space: SearchSpace,
        start: Solution,
        moves: Neighbourhoods,
        seed: int | str,
        *,
        alone: Profiles | None = None,
    ) -> None:
        linked, self._alone = alone is None, alone
        restrictions = space.restrictions
        if restrictions.offsets_only:
            moves = replace(moves, order=False, cycle=False)
        self.space, self.moves, self.rng = space, moves, random.Random(seed)
        self.model, self.schedules = space.model, dict(start.schedules)
        self.free = [cluster for cluster in self.schedules if cluster.signal not in restrictions.locked]
        self.active = {cluster: space.neighbourhood(cluster, linked) for cluster in self.free}
        signals = [cluster.signal for cluster in self.schedules]
        self.queues: Ints = self.model.queues_of(signals) if linked else self.active[self.free[0]]
        self.shift_chance = 1.0 if restrictions.offsets_only else ANNEALING.shift_chance
        if not linked or not has_offsets(self.schedules):
            self.shift_chance = 0.0
        self._set_cycle(start.cycle)
        self.best = self._evaluate()

    def run(self, limit: SearchLimit, start_temperature: float) -> Solution:
        """Cools from the start temperature until the limit is reached, and returns the best solution seen."""
        progress = limit.start(len(self.free))
        if not self.free or (self.space.restrictions.offsets_only and not self.shift_chance):
            return self.best
        cooling, temperature = ANNEALING.final_temperature / start_temperature, 0.0
        while progress.done < 1:
            for cluster in self.rng.sample(self.free, len(self.free)):
                if progress.done >= 1:
                    break
                temperature = start_temperature * cooling**progress.done * self.best.cost / len(self.schedules)
                if self.moves.order and not cluster.orders and self.rng.random() < ANNEALING.order_chance:
                    self._change_order(cluster, temperature, progress)
                else:
                    scan = self.rng.choice((0, 0, ANNEALING.offsets_scanned))
                    self._tune(cluster, self.schedules[cluster], temperature, progress, scan)
            if self.shift_chance and self.moves.surrogate:
                self._descend_offsets(progress)
            solution = self._remember()
            may_change_cycle = self.moves.cycle and progress.done < ANNEALING.last_cycle_change
            if may_change_cycle and self.rng.random() < ANNEALING.cycle_chance:
                self._change_cycle(solution, temperature, progress)
        return self.best

    def align(self, limit: SearchLimit) -> Solution:
        """Gives each cluster in turn its best offset, twice round."""
        progress = limit.start(len(self.free))
        for cluster in self.free * 2:
            if progress.done < 1:
                self._align(cluster)
        self._remember()
        return self.best

    def aligned(self, clusters: Sequence[GroupCluster]) -> dict[GroupCluster, Schedule]:
        """Return the schedules of these clusters at their best offsets."""
        for cluster in [*clusters, *clusters]:
            self._align(cluster)
        return {cluster: self.schedules[cluster] for cluster in clusters}

    def reordered(self, clusters: Sequence[GroupCluster], temperature: float) -> dict[GroupCluster, Schedule]:
        """Return schedules for these clusters after a few tries at other orders, even if they cost a little more."""
        if self.space.restrictions.offsets_only and not self.shift_chance:
            return {}
        progress, temperature = SearchLimit(math.inf).start(1), temperature * self.best.cost / len(self.schedules)
        for cluster in clusters:
            for _ in range(POLISH.order_tries if self.moves.order and not cluster.orders else 0):
                self._change_order(cluster, temperature, progress)
        for cluster in [*clusters, *clusters]:
            self._tune(cluster, self.schedules[cluster], 0, progress, ANNEALING.offsets_scanned)
        return {cluster: self.schedules[cluster] for cluster in clusters}

    def with_todays_orders(self, limit: SearchLimit, *, at_any_cost: bool = False) -> Solution:
        """Gives each cluster today's order back, unless its own gains more than the price of the change."""
        progress = limit.start(len(self.free))
        for cluster in self.free:
            current = self.schedules[cluster]
            todays = None if current.is_todays else self.space.in_todays_order(cluster, current.cycle)
            if todays and progress.done < 1:
                before, after = self._anneal(cluster, current), math.inf
                self.schedules[cluster] = todays
                for _ in range(ANNEALING.returning_tunes):
                    after = self._tune(cluster, self.schedules[cluster], 0, progress, ANNEALING.offsets_scanned)
                if after > before and not at_any_cost:
                    self._anneal(cluster, current)
        solution = self._remember()
        return solution if at_any_cost else self.best

    def _align(self, cluster: GroupCluster) -> None:
        if self.shift_chance:
            self._anneal(cluster, self.schedules[cluster], scan=min(self.cycle // 4, ANNEALING.most_offsets_aligned))

    def _set_cycle(self, cycle: int) -> None:
        self.cycle = cycle
        self.profiles = self._alone or flat_profiles(self.model.index, cycle)
        for schedule in self.schedules.values():
            apply_timing(self.model.arrays, self.profiles, schedule.graph(), schedule.times)

    def _evaluate(self) -> Solution:
        cost = self.model.run_to_steady_state(self.profiles, self.queues)
        price = sum(self._price(own) + own.price_of_phases() for own in self.schedules.values())
        return Solution(cost + price, self.cycle, dict(self.schedules))

    def _price(self, schedule: Schedule) -> float:
        """That of its cycle and order, while it is in place."""
        results = self.profiles.results
        return self.space.preferences.of_schedule(schedule, lambda rows: self.model.costs_in(results, rows).sum())

    def _remember(self) -> Solution:
        solution = self._evaluate()
        self.best = min(self.best, solution, key=lambda found: found.cost)
        return solution

    def _anneal(
        self, cluster: GroupCluster, schedule: Schedule, moves: int = 0, temperature: float = 0, scan: int = 0
    ) -> float:
        """Puts a schedule in place, improves it, and returns the cost of the queues near it with its price."""
        schedule = self.schedules[cluster] = replace(schedule, times=schedule.times.copy())
        place = (self.model.arrays, self.profiles, self.active[cluster], schedule.graph(), schedule.times)
        seed = self.rng.getrandbits(31)
        if moves and self.moves.surrogate:
            if self.shift_chance < 1:
                anneal(*place, 0, 0.0, self.shift_chance, scan, seed)
                descend(*place, moves, seed)
                scan = 0
            moves = 0  # what is left is to fill the greens and to cost them
        return anneal(*place, moves, float(temperature), self.shift_chance, scan, seed) + self._price(schedule)

    def _tune(
        self, cluster: GroupCluster, schedule: Schedule, temperature: float, progress: SearchProgress, scan: int = 0
    ) -> float:
        moves = ANNEALING.least_moves + ANNEALING.moves_per_event * len(schedule.times)
        scan = scan if self.shift_chance else 0
        progress.moves += moves + scan
        return self._anneal(cluster, schedule, moves, temperature, scan)

    def _descend_offsets(self, progress: SearchProgress) -> None:
        """The surrogate method on the offsets of a few signals at once."""
        signals = [(cluster, member) for cluster in self.free for member in sorted(set(cluster.members.values()))]
        chosen = self.rng.sample(signals, min(len(signals), ANNEALING.offsets_descended))
        start, arrays = {cluster: self.schedules[cluster] for cluster, _ in chosen}, self.model.arrays
        queues = np.unique(np.concatenate([self.active[cluster] for cluster in start]))

        def cost(seconds: Ints) -> float:
            self.schedules |= start
            for (cluster, member), own in zip(chosen, seconds.tolist(), strict=True):
                self.schedules[cluster] = self.schedules[cluster].shifted(own, member)
            for cluster in start:
                apply_timing(arrays, self.profiles, self.schedules[cluster].graph(), self.schedules[cluster].times)
            progress.moves += len(start)
            return run(arrays, self.profiles, queues, local_cycles(self.profiles))

        no_arcs, no_change = np.empty((0, 4), dtype=np.int64), np.zeros(len(chosen), dtype=np.int64)
        cost(descend_by(cost, no_arcs, no_change, ANNEALING.offset_steps, self.rng))

    def _accepts(self, rise: float, temperature: float) -> bool:
        """The Metropolis rule."""
        return rise < -temperature * math.log(1 - self.rng.random())

    def _change_order(self, cluster: GroupCluster, temperature: float, progress: SearchProgress) -> None:
        current = self.schedules[cluster]
        may_double = any(own.cycle == self.cycle for other, own in self.schedules.items() if other is not cluster)
        tries = (
            self.space.other_order(current, self.cycle, self.rng, may_double) for _ in range(ANNEALING.order_tries)
        )
        proposal = next(filter(None, tries), None)
        progress.moves += ANNEALING.order_moves
        if proposal is None:
            return
        before = self._anneal(cluster, current)
        after = self._tune(cluster, proposal, 0, progress, self.rng.choice((0, ANNEALING.offsets_scanned)))
        # The new order competes with times that are well tuned, so a near miss earns more tuning.
        for margin in ANNEALING.near_misses:
            if 0 < after - before < margin * self.best.cost / len(self.schedules):
                after = self._tune(cluster, self.schedules[cluster], 0, progress)
        if not self._accepts(after - before, temperature):
            self._anneal(cluster, current)

    def _change_cycle(self, before: Solution, temperature: float, progress: SearchProgress) -> None:
        cycle = nearby_cycle(self.cycle, self.schedules, self.rng)
        if cycle == self.cycle or not (schedules := self.space.rescaled(self.schedules, self.cycle, cycle)):
            return
        self.schedules = schedules
        self._set_cycle(cycle)
        self._evaluate()
        for cluster in self.free:
            if progress.done < 1:
                self._tune(cluster, self.schedules[cluster], 0, progress)
        if not self._accepts(self._remember().cost - before.cost, temperature):
            self.schedules = dict(before.schedules)
            self._set_cycle(before.cycle)
            self._evaluate()
