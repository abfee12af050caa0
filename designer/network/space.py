"""What the search may choose from: units, their phases and their cycles."""

import copy
import math
import random
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from designer.junction.arrays import Ints
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.plan import Plan
from designer.model.safety import check_timing
from designer.network.bandwidth import Way, link_ways
from designer.network.routes import tied_parts
from designer.network.schedule import Schedule, Unit, timing_of, units_of
from designer.network.sequences import Phases
from designer.network.traffic_model import TrafficModel


@dataclass(frozen=True)
class Freedom:
    """What the user holds: a common cycle, signals as they are, or everything but the offsets."""

    cycle: int | None = None
    locked: frozenset[str] = frozenset()
    offsets_only: bool = False

    def within(self, signals: Mapping[str, Junction], current: Plan | None) -> Self:
        """The same, for these signals. Raises InputError unless `current` has all that is to be held."""
        if self.cycle is not None and self.offsets_only:
            raise InputError("with only the offsets free, the cycle cannot be set; choose one of the two")
        for name, junction in signals.items():
            if self.offsets_only or name in self.locked:
                timing = current.junctions.get(name) if current else None
                if timing is None or not timing.in_whole_seconds or check_timing(junction, timing):
                    raise InputError(f"to hold signal {name!r}, it needs a safe fixed-time plan in whole seconds")
            elif self.cycle is not None:
                least, most = junction.cycle.min, junction.cycle.max
                if not (least <= self.cycle <= most or (self.cycle % 2 == 0 and least <= self.cycle / 2 <= most)):
                    raise InputError(f"signal {name!r} allows cycles of {least:g} to {most:g} s, not {self.cycle}")
        return replace(self, locked=self.locked & signals.keys())


class Space:
    def __init__(self, model: TrafficModel, freedom: Freedom | None = None) -> None:
        self.model, self.freedom = model, freedom or Freedom()
        self.units: dict[str, list[Unit]] = {}
        self._steady: dict[str, list[Unit]] = defaultdict(list)
        for signal, junction in model.network.signals.items():
            self.units[signal] = []
            for unit in units_of(
                signal, as_given(junction) if self.holds_greens(signal) else _with_a_red(junction), model.index.groups
            ):
                group = junction.groups[unit.groups[0]]
                is_steady = len(unit.groups) == 1 and group.may_stay_green and group.max_green is None
                (self._steady if is_steady and not self.holds_greens(signal) else self.units)[signal].append(unit)
            if not self.units[signal]:
                self.units[signal] = [self._steady[signal].pop()]
        self.phases = {unit: Phases(unit) for units in self.units.values() for unit in units}
        # A good schedule for each unit on its own, by cycle; the decomposition fills this in.
        self.alone: dict[Unit, dict[int, tuple[float, Schedule]]] = defaultdict(dict)
        self._neighbourhoods: dict[tuple[Unit, bool], Ints] = {}

    def with_model(self, model: TrafficModel) -> Self:
        """The same choices, judged by the same model under other weights."""
        other = copy.copy(self)
        other.model = model
        return other

    def holds_greens(self, signal: str) -> bool:
        return self.freedom.offsets_only or signal in self.freedom.locked

    @cached_property
    def parts(self) -> list[list[str]]:
        return tied_parts(self.model.network)

    @cached_property
    def links(self) -> list[Way]:
        return link_ways(self.model.network)

    def in_step(self, plan: Plan) -> list[tuple[int, dict[Unit, Schedule]]]:
        """A safe plan's schedules, with their common cycle, for each set of signals that run in step."""
        return [
            (cycle, self.schedules(plan, signals))
            for part in self.parts
            for cycle, signals in plan.in_step(part).items()
        ]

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

    def proposal(self, current: Schedule, common: int, rng: random.Random, may_double: bool) -> Schedule | None:
        """Another order: mostly one near the current, now and then a new one or one at the other cycle."""
        unit, kind = current.unit, rng.random()
        if kind < 0.85:
            return self.phases[unit].neighbour(current, rng)
        cycle = rng.choice(self.cycles_within(unit, common)) if may_double else current.cycle
        return self.nearest_alone(unit, cycle) if kind < 0.93 else self.phases[unit].fresh(cycle, rng, wide=False)

    def rescaled(self, schedule: Schedule, common: int, new_common: int) -> Schedule | None:
        cycle = schedule.cycle * new_common // common
        is_free = self.freedom.cycle is None and not self.holds_greens(schedule.unit.signal)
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


def _with_a_red(junction: Junction) -> Junction:
    """An old program may go from yellow straight back to green. The rules then allow it, but we never choose it."""
    groups = {
        name: group.model_copy(update={"min_red": 2}) if group.min_red == 0 and group.max_greens > 1 else group
        for name, group in junction.groups.items()
    }
    return junction.model_copy(update={"groups": groups})


def as_given(junction: Junction) -> Junction:
    """Greens that are held have passed the safety check, so their number is not the search's to limit."""
    unlimited = {"min_greens": 1, "max_greens": 1000, "max_saturation": None}
    groups = {name: group.model_copy(update=unlimited) for name, group in junction.groups.items()}
    return junction.model_copy(update={"groups": groups})
