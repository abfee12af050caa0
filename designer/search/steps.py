"""Steps from the schedules of signals that run in step, for the queue model of single vehicles to judge.

A small step moves a few times by a few seconds. A large one is another order or cycle, with the times and offsets that
the flow profiles find for it: they are quick, but rate too many such plans alike to choose among them. A borrowed
one takes a signal's greens from another good plan, as searches from different starts each get other signals right.
"""

import math
import random
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import networkx as nx

from designer.schedules.kernels import random_neighbour
from designer.schedules.schedule import GroupCluster, Schedule, has_offsets
from designer.search.annealing import Neighbourhoods, SimulatedAnnealing, Solution
from designer.search.cycles import cycle_step, nearby_cycle, rounded_cycle
from designer.search.parameters import ANNEALING, ISOLATED, POLISH
from designer.search.space import SearchSpace
from designer.solvers.limits import SearchLimit

Schedules = Mapping[GroupCluster, Schedule]


class Step(NamedTuple):
    """The common cycle after a step, and the schedules that it changes. If the rules allow no step, there are none."""

    cycle: int
    changed: Schedules


class Steps:
    """Draws steps within the rules and the restrictions of a `space`. With `keeps_order`, none changes an order."""

    def __init__(self, space: SearchSpace, rng: random.Random, *, keeps_order: bool = False) -> None:
        self._space, self._rng, self._moves = space, rng, Neighbourhoods(order=not keeps_order)
        self._streets = nx.Graph([(link.stops[0].signal, link.stops[1].signal) for link in space.links])

    def may_move(self, schedule: Schedule) -> bool:
        """Return whether a schedule has any time that is the search's to choose."""
        signal, space = schedule.cluster.signal, self._space
        is_fixed = signal in space.restrictions.locked or space.preferences.has_free_cycle(signal)
        return bool(schedule.owners) and not is_fixed

    def movable(self, parts: Sequence[tuple[int, Schedules]]) -> list[tuple[int, Schedules]]:
        """Return those sets of signals in step, each with its cycle, in which a step can change something."""
        return [(cycle, schedules) for cycle, schedules in parts if any(map(self.may_move, schedules.values()))]

    def reached_by(self, signals: Collection[str]) -> set[str]:
        """Return these signals and their neighbours, by the names that the user's network has for them."""
        near = {other for signal in signals for other in (signal, *self._streets.adj.get(signal, ()))}
        return {name for signal in near for name in self._space.linked.members[signal]}

    def small(self, cycle: int, schedules: Schedules) -> Step:
        """Return a step of a few seconds in the cycle, in the offset along one street, or in one cluster's times."""
        space, rng = self._space, self._rng
        if self._is_for_the_cycle(schedules):
            other = nearby_cycle(cycle, schedules, rng)
            return Step(other, space.rescaled(schedules, cycle, other) if 0 < other != cycle else {})
        schedule = self._any_of(schedules)
        reach = max(schedule.cycle // POLISH.reach_part, 1)
        if rng.random() < ANNEALING.shift_chance and self._neighbours(schedule):
            return Step(cycle, self._one_side_shifted(schedules, schedule, rng.choice((-1, 1)) * rng.randint(1, reach)))
        turning = ANNEALING.shift_chance if has_offsets(schedules) else 0.0
        turning = 1.0 if space.holds_greens(schedule.cluster.signal) else turning
        times = random_neighbour(schedule.graph(), schedule.times, reach, turning, rng.getrandbits(31))
        is_same = (times == schedule.times).all()
        return Step(cycle, {} if is_same else {schedule.cluster: replace(schedule, times=times)})

    def large(self, cycle: int, schedules: Schedules) -> Step:
        """Return a step to another cycle, to any offset along one street, or to other orders at one or two signals."""
        rng = self._rng
        if self._is_for_the_cycle(schedules):
            return self._at_other_cycle(cycle, schedules)
        schedule = self._any_of(schedules)
        neighbours = self._neighbours(schedule)
        if rng.random() < ANNEALING.shift_chance and neighbours:
            return Step(cycle, self._one_side_shifted(schedules, schedule, rng.randrange(1, cycle)))
        clusters = self._at_or_beside(schedule, schedules)
        return Step(cycle, self._annealing(cycle, schedules, self._moves).reordered(clusters, ISOLATED.temperature))

    def borrowed(self, others: Sequence[Schedules], cycle: int, schedules: Schedules) -> Step:
        """Return a step to the greens that one of the others has at one or two signals, with offsets to suit."""
        other, clusters = self._rng.choice(others), self._at_or_beside(self._any_of(schedules), schedules)
        scaled = {cluster: other[cluster].at(schedules[cluster].cycle) for cluster in clusters if cluster in other}
        if not (taken := {cluster: own for cluster, own in scaled.items() if own}):
            return Step(cycle, {})
        return Step(cycle, self._annealing(cycle, {**schedules, **taken}, self._moves).aligned(list(taken)))

    def _at_or_beside(self, schedule: Schedule, schedules: Schedules) -> list[GroupCluster]:
        """Return the clusters that may move at a schedule's signal, and maybe at one of its neighbours."""
        signal = schedule.cluster.signal
        signals = {signal, self._rng.choice([signal, *self._neighbours(schedule)])}
        return [cluster for cluster, own in schedules.items() if cluster.signal in signals and self.may_move(own)]

    def _is_for_the_cycle(self, schedules: Schedules) -> bool:
        """The more signals share a cycle, the dearer a step in it is, and the more other steps there are to try."""
        return self._rng.random() < 1 / (1 / ANNEALING.cycle_chance + len(schedules))

    def _any_of(self, schedules: Schedules) -> Schedule:
        return self._rng.choice([own for own in schedules.values() if self.may_move(own)])

    def _neighbours(self, schedule: Schedule) -> list[str]:
        return list(self._streets.adj.get(schedule.cluster.signal, ()))

    def _one_side_shifted(self, schedules: Schedules, schedule: Schedule, seconds: int) -> Schedules:
        """Shift a signal with all on its side of one street, so that the green waves elsewhere stay as they are."""
        signal = schedule.cluster.signal
        side = nx.voronoi_cells(self._streets, [signal, self._rng.choice(self._neighbours(schedule))])[signal]
        moved = (own for cluster, own in schedules.items() if cluster.signal in side and self.may_move(own))
        return {own.cluster: own.shifted(seconds) for own in moved}

    def _at_other_cycle(self, cycle: int, schedules: Schedules) -> Step:
        """Where some signals run at half the cycle, the others may join them."""
        halves = {cluster: own for cluster, own in schedules.items() if own.cycle != cycle}
        factor = self._rng.choice(POLISH.cycle_factors + (0.5, 0.5) * bool(halves))
        other = cycle // 2 if factor == 0.5 else rounded_cycle(cycle * factor, cycle_step(schedules))
        kept = halves if factor == 0.5 else {}
        moved = self._space.rescaled({key: own for key, own in schedules.items() if key not in kept}, cycle, other)
        if not moved or other == cycle:
            return Step(cycle, {})
        annealing = self._annealing(other, kept | moved, Neighbourhoods(order=False, cycle=False))
        return Step(other, annealing.run(SearchLimit(POLISH.tuning_moves), ISOLATED.tuning_temperature).schedules)

    def _annealing(self, cycle: int, schedules: Schedules, moves: Neighbourhoods) -> SimulatedAnnealing:
        return SimulatedAnnealing(self._space, Solution(math.inf, cycle, schedules), moves, self._rng.getrandbits(31))
