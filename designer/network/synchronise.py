"""Scheduled synchronisation: from each junction's own optimum to plans for the whole network."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from designer.model.plan import Plan
from designer.network.bandwidth import with_widest_bands
from designer.network.chain import Chain, Moves, State
from designer.network.decomposition import common_cycle_starts, scanned_cycles, solve_alone
from designer.network.effort import Effort
from designer.network.schedule import Schedule, Unit
from designer.network.space import Space

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_ALONE = 0.2  # of the effort
_ROUNDS = ((6, 0.24, 0.02), (4, 0.26, 0.012), (2, 0.3, 0.006))  # states kept, share of the effort, heat
_RELEASES_TRIED = 8
_MOST_BANDED = 25  # signals; beyond this the MILP takes longer than it saves
_BAND_NODES = 20


class NoPlanError(Exception):
    """No safe plan was found; the message says where."""


class Synchroniser:
    """`report` gets the share of the effort that each finished step took."""

    def __init__(
        self, space: Space, moves: Moves, seed: int, workers: int, report: Callable[[float], None] = lambda _: None
    ) -> None:
        self.space, self.moves, self.seed, self.workers, self.report = space, moves, seed, workers, report

    def search(self, effort: Effort, known: Sequence[Plan] = ()) -> list[Plan]:
        """Plans that differ in cycle or order, the best first. The first known plan holds locked signals."""
        space, ranked = self.space, []
        space.alone.clear()
        total = sum(len(units) for units in space.units.values())
        for signals in self._parts(known):
            units = [unit for signal in signals for unit in space.units[signal]]
            share = len(units) / total
            ranked.append(self._search_part(units, known, effort.share(1, share), share))
        plans = []
        for rank in range(max(map(len, ranked))):
            states = [states[rank if rank < len(states) else 0] for states in ranked]
            plans.append(space.plan(schedule for state in states for schedule in state.schedules.values()))
        released = self._with_own_cycles(plans[0])
        return plans if released is plans[0] else [released, *plans]

    def improve(self, plan: Plan, effort: Effort, heat: float) -> Plan:
        """The best plan near a safe one. Signals that share a cycle go on sharing one."""
        states = [State(math.inf, cycle, schedules) for cycle, schedules in self.space.in_step(plan)]
        total = sum(len(state.schedules) for state in states)
        improved = [self._anneal([state], effort.share(1, len(state.schedules) / total), heat)[0] for state in states]
        return self.space.plan(schedule for state in improved for schedule in state.schedules.values())

    def apart(self, plan: Plan) -> Plan:
        """After a search: the plan with each free signal at its own best cycle, as if no platoon ever came."""
        schedules: list[Schedule] = []
        for signal, units in self.space.units.items():
            if self.space.freedom.cycle is None and not self.space.holds_greens(signal):
                for best in common_cycle_starts(self.space, units, sorted(self.space.alone[units[0]]))[:1]:
                    schedules += best.schedules.values()
        return Plan(junctions=plan.junctions | self.space.plan(schedules).junctions)

    def _parts(self, known: Sequence[Plan]) -> list[list[str]]:
        """Tied signals share a part, except those held at a cycle that the part does not run."""
        parts = []
        for part in self.space.parts:
            held = [signal for signal in part if self.space.holds_greens(signal)]
            sets = known[0].in_step(held) if held else {}
            main = self.space.freedom.cycle or max(sets, key=lambda cycle: len(sets[cycle]), default=None)
            apart = [signals for cycle, signals in sets.items() if cycle != main]
            parts += [[s for s in part if not any(s in signals for signals in apart)], *apart]
        return [part for part in parts if part]

    def _search_part(self, units: list[Unit], known: Sequence[Plan], effort: Effort, share: float) -> list[State]:
        space, signals = self.space, list(dict.fromkeys(unit.signal for unit in units))
        orders = [space.schedules(plan, signals) for plan in known]
        free = [unit for unit in units if not space.holds_greens(unit.signal)]
        held = {unit: orders[0][unit] for unit in units if unit not in free}
        for unit, schedule in held.items():
            space.alone[unit] = {schedule.cycle: (0.0, schedule)}
        fixed = max((schedule.cycle for schedule in held.values()), default=space.freedom.cycle)
        cycles = [fixed] if fixed else scanned_cycles(units)
        halves = [cycles[0] // 2] if len(cycles) == 1 and cycles[0] % 2 == 0 else []
        each = effort.share(_ALONE * len(units) / max(len(free), 1), _ALONE * min(self.workers / max(len(free), 1), 1))

        def alone(unit: Unit) -> None:
            starts = [found[unit] for found in orders if unit in found]
            solve_alone(space, unit, halves + cycles, starts, self.moves, each, self.seed)

        self._map(alone, free)
        self.report(_ALONE * share)
        states = common_cycle_starts(space, units, cycles)
        if not states:
            return self._without_common_cycle(signals, known, effort, share)
        states = self._map(lambda state: self._aligned(state, effort), states[: _ROUNDS[0][0]])
        states.sort(key=lambda state: state.cost)
        dropped: list[State] = []
        for kept, part, heat in _ROUNDS:
            dropped = states[kept:] + dropped
            states = self._anneal((states * kept)[:kept], effort.share(part), heat)
            self.report(part * share)
        return states + dropped

    def _aligned(self, state: State, effort: Effort) -> State:
        """The state with good offsets: those of the widest link bands, each then bettered in the model."""
        space, plan = self.space, self.space.plan(state.schedules.values())
        if 1 < len(plan.junctions) <= _MOST_BANDED:
            links = [way for way in space.links if all(stop.signal in plan.junctions for stop in way.stops)]
            banded = with_widest_bands(plan, links, (), space.freedom.locked, effort.seconds / 100, _BAND_NODES)
            shift = {
                name: round(banded.junctions[name].offset - timing.offset) for name, timing in plan.junctions.items()
            }
            schedules = {unit: replace(s, times=s.times + shift[unit.signal]) for unit, s in state.schedules.items()}
            state = replace(state, schedules=schedules)
        return Chain(space, state, self.moves, self.seed).align(effort.share(1, 0.03))

    def _without_common_cycle(
        self, signals: list[str], known: Sequence[Plan], effort: Effort, share: float
    ) -> list[State]:
        if len(signals) == 1:
            raise NoPlanError(signals[0])
        parts = [
            self._search_part(self.space.units[s], known, effort.share(0.8, 0.8 / len(signals)), share / len(signals))
            for s in signals
        ]
        schedules = {unit: schedule for states in parts for unit, schedule in states[0].schedules.items()}
        return [State(sum(states[0].cost for states in parts), 0, schedules)]

    def _anneal(self, states: Sequence[State], effort: Effort, heat: float) -> list[State]:
        each = effort.share(1 / len(states), 1 / math.ceil(len(states) / self.workers))

        def run(numbered: tuple[int, State]) -> State:
            number, state = numbered
            return Chain(self.space, state, self.moves, f"{self.seed} {number} {heat}").run(each, heat)

        return sorted(self._map(run, enumerate(states)), key=lambda state: state.cost)

    def _with_own_cycles(self, plan: Plan) -> Plan:
        """Lets signals leave the common cycle where that costs less than it gains."""
        space = self.space
        if space.freedom.cycle or not self.moves.cycle or len(plan.junctions) == 1:
            return plan
        options: list[tuple[float, list[Schedule]]] = []
        for signal, units in space.units.items():
            own = common_cycle_starts(space, units, sorted(space.alone[units[0]]))
            if own and not space.holds_greens(signal):
                now = min(own, key=lambda state: abs(state.cycle - plan.junctions[signal].cycle))
                if now is not own[0]:
                    options.append((own[0].cost - now.cost, list(own[0].schedules.values())))
        cost = space.model.cost(plan) if options else 0
        for _, schedules in sorted(options, key=lambda option: option[0])[:_RELEASES_TRIED]:
            trial = Plan(junctions=plan.junctions | space.plan(schedules).junctions)
            if (trial_cost := space.model.cost(trial)) < cost:
                plan, cost = trial, trial_cost
        return plan

    def _map(self, work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
        pool = ThreadPoolExecutor(self.workers)
        try:
            return list(pool.map(work, items))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
