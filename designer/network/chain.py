"""One run of simulated annealing over orders, greens, offsets and the cycle of some units."""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from designer.junction.arrays import Ints
from designer.network.annealing import anneal, show
from designer.network.effort import Effort, Meter
from designer.network.profiles import flat_profiles
from designer.network.schedule import Schedule, Unit
from designer.network.space import Space
from designer.network.surrogate import descend

_FINAL_HEAT = 0.0003  # temperatures are shares of a unit's own cost
_OFFSETS_SCANNED = 7


@dataclass(frozen=True)
class State:
    cost: float
    cycle: int
    schedules: Mapping[Unit, Schedule] = field(repr=False)


@dataclass(frozen=True)
class Moves:
    """What a chain may change. `surrogate` is the share of time moves made by the surrogate method."""

    order: bool = True
    cycle: bool = True
    surrogate: float = 0


class Chain:
    """If `linked`, platoons pass between the units; if not, there is one unit and traffic arrives evenly."""

    def __init__(self, space: Space, start: State, moves: Moves, seed: int | str, *, linked: bool = True) -> None:
        if space.freedom.offsets_only:
            moves = Moves(order=False, cycle=False)
        self.space, self.moves, self.rng = space, moves, random.Random(seed)
        self.model, self.schedules = space.model, dict(start.schedules)
        self.free = [unit for unit in self.schedules if unit.signal not in space.freedom.locked]
        self.active = {unit: space.neighbourhood(unit, linked) for unit in self.free}
        signals = [unit.signal for unit in self.schedules]
        self.queues: Ints = self.model.queues_of(signals) if linked else self.active[self.free[0]]
        self.shifts = 0.0 if len(self.schedules) == 1 else 1.0 if space.freedom.offsets_only else 0.25
        self._set_cycle(start.cycle)
        self.best = self._state()

    def run(self, effort: Effort, heat: float) -> State:
        """Cools from `heat`, and returns the best state seen."""
        meter = effort.start(len(self.free))
        is_stuck = not self.free or (self.space.freedom.offsets_only and not self.shifts)
        while not is_stuck and meter.progress < 1:
            for unit in self.rng.sample(self.free, len(self.free)):
                if meter.progress >= 1:
                    break
                temperature = heat * (_FINAL_HEAT / heat) ** meter.progress * self.best.cost / len(self.schedules)
                if self.moves.order and self.rng.random() < 0.45:
                    self._change_order(unit, temperature, meter)
                else:
                    self._tune(
                        unit, self.schedules[unit], temperature, meter, self.rng.choice((0, 0, _OFFSETS_SCANNED))
                    )
            state = self._remember()
            if self.moves.cycle and meter.progress < 0.95 and self.rng.random() < 0.08:
                self._change_cycle(state, temperature, meter)
        return self.best

    def align(self, effort: Effort) -> State:
        """Gives each unit in turn its best offset."""
        meter = effort.start(len(self.free))
        for unit in self.free * 2 if self.shifts else ():
            if meter.progress < 1:
                self._anneal(unit, self.schedules[unit], 0, 0, min(self.cycle // 4, 16))
        self._remember()
        return self.best

    def _set_cycle(self, cycle: int) -> None:
        self.cycle = cycle
        self.profiles = flat_profiles(self.model.index, cycle)
        for schedule in self.schedules.values():
            show(self.model.tables, self.profiles, schedule.frame(), schedule.times)

    def _state(self) -> State:
        return State(self.model.settle(self.profiles, self.queues), self.cycle, dict(self.schedules))

    def _remember(self) -> State:
        state = self._state()
        self.best = min(self.best, state, key=lambda found: found.cost)
        return state

    def _anneal(self, unit: Unit, schedule: Schedule, moves: int, temperature: float, scan: int) -> float:
        """Puts a schedule in place, improves it, and returns the cost of its neighbourhood."""
        schedule = self.schedules[unit] = replace(schedule, times=schedule.times.copy())
        place = (self.model.tables, self.profiles, self.active[unit], schedule.frame(), schedule.times)
        seed = self.rng.getrandbits(31)
        if self.shifts < 1 and moves and self.rng.random() < self.moves.surrogate:
            anneal(*place, 0, 0.0, self.shifts, scan, seed)
            return descend(*place, moves, seed)
        return anneal(*place, moves, float(temperature), self.shifts, scan, seed)

    def _tune(self, unit: Unit, schedule: Schedule, temperature: float, meter: Meter, scan: int = 0) -> float:
        moves, scan = 12 + 2 * len(schedule.times), scan if self.shifts else 0
        meter.moves += moves + scan
        return self._anneal(unit, schedule, moves, temperature, scan)

    def _accepts(self, rise: float, temperature: float) -> bool:
        return rise < -temperature * math.log(1 - self.rng.random())

    def _change_order(self, unit: Unit, temperature: float, meter: Meter) -> None:
        current = self.schedules[unit]
        may_double = any(s.cycle == self.cycle for other, s in self.schedules.items() if other is not unit)
        proposal = self._first(lambda: self.space.proposal(current, self.cycle, self.rng, may_double))
        meter.moves += 3
        if proposal is None:
            return
        before = self._anneal(unit, current, 0, 0, 0)
        after = self._tune(unit, proposal, 0, meter, self.rng.choice((0, _OFFSETS_SCANNED)))
        # The new order competes with times that are well tuned, so a near miss earns more tuning.
        for margin in (0.25, 0.1, 0.04):
            if 0 < after - before < margin * self.best.cost / len(self.schedules):
                after = self._tune(unit, self.schedules[unit], 0, meter)
        # Of two equal orders, the one with fewer greens is the one to put on the street.
        extra_greens = len(proposal.owners) - len(current.owners)
        if not self._accepts(after - before + extra_greens * _FINAL_HEAT * before, temperature):
            self._anneal(unit, current, 0, 0, 0)

    @staticmethod
    def _first(propose: Callable[[], Schedule | None]) -> Schedule | None:
        return next(filter(None, (propose() for _ in range(6))), None)

    def _change_cycle(self, before: State, temperature: float, meter: Meter) -> None:
        cycle = self.cycle + self.rng.choice((-4, -2, -2, -1, 1, 2, 2, 4))
        scaled = {unit: self.space.rescaled(schedule, self.cycle, cycle) for unit, schedule in self.schedules.items()}
        schedules = {unit: schedule for unit, schedule in scaled.items() if schedule}
        if len(schedules) < len(scaled):
            return
        self.schedules = schedules
        self._set_cycle(cycle)
        self._state()
        for unit in self.free:
            if meter.progress < 1:
                self._tune(unit, self.schedules[unit], 0, meter)
        if not self._accepts(self._remember().cost - before.cost, temperature):
            self.schedules = dict(before.schedules)
            self._set_cycle(before.cycle)
            self._state()
