"""What the search may choose from: units, their phases and their cycles."""

import math
import random
from collections import defaultdict
from collections.abc import Collection, Iterable

from designer.model.plan import Plan
from designer.network.schedule import Schedule, Unit, timing_of, units_of
from designer.network.sequences import Phases
from designer.network.tables import Ints
from designer.network.traffic_model import TrafficModel


class Space:
    def __init__(self, model: TrafficModel, locked: Collection[str] = (), cycle: int | None = None) -> None:
        self.model, self.locked, self.fixed_cycle = model, frozenset(locked), cycle
        self.units: dict[str, list[Unit]] = {}
        self._steady: dict[str, list[Unit]] = defaultdict(list)
        for signal, junction in model.network.signals.items():
            self.units[signal] = []
            for unit in units_of(signal, junction, model.index.groups):
                group = junction.groups[unit.groups[0]]
                is_steady = len(unit.groups) == 1 and group.may_stay_green and group.max_green is None
                (self._steady if is_steady and signal not in self.locked else self.units)[signal].append(unit)
            if not self.units[signal]:
                self.units[signal] = [self._steady[signal].pop()]
        self.phases = {unit: Phases(unit) for units in self.units.values() for unit in units}
        # A good schedule for each unit on its own, by cycle; the decomposition fills this in.
        self.alone: dict[Unit, dict[int, tuple[float, Schedule]]] = defaultdict(dict)
        self._neighbourhoods: dict[tuple[Unit, bool], Ints] = {}

    def neighbourhood(self, unit: Unit, linked: bool) -> Ints:
        if (unit, linked) not in self._neighbourhoods:
            own = self.model.served_by(unit.signal, unit.groups)
            self._neighbourhoods[unit, linked] = self.model.neighbourhood(own, downstream=linked)
        return self._neighbourhoods[unit, linked]

    def allows(self, unit: Unit, cycle: int) -> bool:
        return unit.junction.cycle.min <= cycle <= unit.junction.cycle.max

    def cycles_within(self, unit: Unit, common: int) -> list[int]:
        """The cycles at which a unit can run in step with a common one: that one, and its half."""
        can_double = common % 2 == 0 and len(self.units[unit.signal]) == 1
        return [cycle for cycle in (common, common // 2)[: 1 + can_double] if self.allows(unit, cycle)]

    def nearest_alone(self, unit: Unit, cycle: int) -> Schedule | None:
        known = sorted(self.alone[unit].items(), key=lambda item: abs(math.log(item[0] / cycle)))
        return next(filter(None, (schedule.at(cycle) for _, (_, schedule) in known)), None)

    def proposal(self, current: Schedule, common: int, rng: random.Random) -> Schedule | None:
        """Another order: mostly one near the current, now and then a new one or one at the other cycle."""
        unit, kind = current.unit, rng.random()
        if kind < 0.85:
            return self.phases[unit].neighbour(current, rng)
        cycle = rng.choice(self.cycles_within(unit, common))
        return self.nearest_alone(unit, cycle) if kind < 0.93 else self.phases[unit].fresh(cycle, rng, wide=False)

    def rescaled(self, schedule: Schedule, common: int, new_common: int) -> Schedule | None:
        cycle = schedule.cycle * new_common // common
        is_free = self.fixed_cycle is None and schedule.unit.signal not in self.locked
        return schedule.at(cycle) if is_free and cycle in self.cycles_within(schedule.unit, new_common) else None

    def plan(self, schedules: Iterable[Schedule]) -> Plan:
        by_signal = defaultdict(list)
        for schedule in schedules:
            by_signal[schedule.unit.signal].append(schedule)
        steady = {signal: [g for unit in units for g in unit.groups] for signal, units in self._steady.items()}
        signals = [signal for signal in self.units if signal in by_signal]
        return Plan(junctions={signal: timing_of(by_signal[signal], steady.get(signal, [])) for signal in signals})

    def schedules(self, plan: Plan, signals: Iterable[str]) -> dict[Unit, Schedule]:
        """The orders and times of a plan, for the units that can run it at all. They may still be unsafe."""
        timed = [(unit, plan.junctions[s]) for s in signals if s in plan.junctions for unit in self.units[s]]
        return {unit: found for unit, timing in timed if (found := Schedule.from_timing(unit, timing))}
