"""The edits. Each goes as far towards what was asked as the rules allow, and names the rule that it met."""

import bisect
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from designer.editing.pushing import Greens, Wish
from designer.editing.rings import Rings
from designer.editing.rules import Rules
from designer.editing.sequence import Edge, Stage, can_swap, stages_of
from designer.editing.swapping import Swap, side_effects
from designer.editing.ties import turned, with_ties_kept
from designer.junction.dual_ring import phases_that_stay_last
from designer.junction.repair import repaired_in_order, repaired_timing
from designer.model.errors import InputError
from designer.model.plan import Plan, Timing
from designer.safety.plans import Violation

Scope = Literal["in-step", "signal", "all"]
_Timings = Mapping[str, Timing | None]


@dataclass(frozen=True)
class Edited:
    """`reached` is the seconds moved, or the new cycle. `pushed_by` is a rule that made other greens move too."""

    plan: Plan
    reached: float = 0
    stopped_by: Violation | None = None
    pushed_by: Violation | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Edits:
    """What can be done to a plan. No edit changes a `locked` signal, or breaks a rule that the plan keeps."""

    rules: Rules
    plan: Plan
    locked: Collection[str] = ()

    def phase_numbers(self, signal: str) -> list[tuple[int, ...]]:
        """Return the NEMA phases of each ring, or else the stages, by whose places `move_change` and `swap` count."""
        timing = self.plan.junctions[self.rules.network.signal_id(signal)]
        if rings := self.rules.rings(signal, timing):
            return list(rings.pattern.sequence.values())
        return [tuple(stage.number for stage in stages) for stages in self._stages(signal)]

    def move_offset(self, signal: str, seconds: float) -> Edited:
        """Turns a signal's whole cycle, the shorter way round."""
        timing = self._timing(signal)
        if signal in self.rules.network.free_signals:
            raise InputError(f"signal {signal} runs free, so it has no offset")
        seconds = round((seconds + timing.cycle / 2) % timing.cycle - timing.cycle / 2, 6)
        return self._furthest(_steps(seconds), lambda by, _: {signal: turned(self.rules.network, signal, timing, by)})

    def move_edge(self, signal: str, edge: Edge, seconds: int) -> Edited:
        """Move the start or the end of one green. A NEMA controller leaves no time idle, so there its split moves."""
        if self.rules.rings(signal, self._timing(signal)):
            changes = self._changes(signal)
            return self._move(signal, next((change for change in changes if edge in change), [edge]), seconds, changes)
        return self._move(signal, [edge], seconds, [])

    def move_change(self, signal: str, ring: int, phase: int, seconds: int) -> Edited:
        """Moves the boundary after a phase, with all its ends and starts."""
        number, rings = self._number(signal, ring, phase), self.rules.rings(signal, self._timing(signal))
        change = rings.change_after(number) if rings else self._stages(signal)[ring][phase].change
        return self._move(signal, change, seconds, self._changes(signal))

    def _move(self, signal: str, edges: Sequence[Edge], seconds: int, rigid: list[tuple[Edge, ...]]) -> Edited:
        greens = self._greens(signal)

        def wish(by: float) -> Wish:
            return greens.moving(edges, by, rigid)

        def moved(by: float, is_forced: bool) -> _Timings:
            return {signal: greens.pushed(wish(by)) or (greens.forced(wish(by), 1) if is_forced else None)}

        edited = self._with_offset_note(signal, self._furthest(_steps(seconds), moved))
        steps = _steps(edited.reached)
        first = bisect.bisect_left(steps, True, key=lambda by: greens.pushed(wish(by)) != greens.unpushed(wish(by)))
        if first == len(steps):
            return edited
        unpushed = self._with({signal: greens.unpushed(wish(steps[first]))})
        return replace(edited, pushed_by=self.rules.objection(self.plan, unpushed) or _out_of_order(signal))

    def set_cycle(self, signal: str, cycle: int, scope: Scope = "in-step", since: Plan | None = None) -> Edited:
        """Give a signal this cycle, and the coordinated ones in the scope with it. One at half the cycle stays so.

        With `since`, the greens stretch from that earlier plan's, so that ten steps of a second equal one of ten.
        """
        start = replace(self, plan=since or self.plan)
        return start._stretched(signal, cycle, scope, is_longer=cycle > self._timing(signal).cycle)

    def _stretched(self, signal: str, cycle: int, scope: Scope, *, is_longer: bool) -> Edited:
        old, free = self._timing(signal).cycle, self.rules.network.free_signals
        coordinated = [name for name in self.plan.junctions if name not in free]
        in_step = next((names for names in self.plan.in_step(coordinated).values() if signal in names), [])
        names = {"signal": [], "in-step": in_step, "all": coordinated}[scope]
        shares = {
            name: round(2 * self.plan.junctions[name].cycle / old) / 2 if name in in_step else 1
            for name in (signal, *names)
            if name not in self.locked
        }
        step = 2 if (half := next((name for name, share in shares.items() if share < 1), None)) else 1
        notes = (
            [f"signal {half} runs at half the cycle, so the cycle must be an even number of seconds"]
            if cycle % step
            else []
        )
        cycle = max(cycle + (cycle % step) * (1 if is_longer else -1), step)
        if all(self.plan.junctions[name].cycle == cycle * share for name, share in shares.items()):
            return Edited(self.plan, cycle, notes=tuple(notes))
        greens = {name: self._greens(name) for name in shares}
        changes = {name: self._changes(name) for name in shares}

        def stretched(name: str, wanted: float, is_forced: bool) -> Timing | None:
            today, loose = greens[name], greens[name].stretching(wanted)
            found = today.pushed(today.stretching(wanted, changes[name])) or today.pushed(loose)
            found = found or (today.forced(loose, step) if is_forced else None)
            if found is None:
                return None
            found = self.rules.at_full_splits(name, found).model_copy(update={"offset": today.timing.offset})
            return turned(self.rules.network, name, found, 0)

        def all_stretched(wanted: float, is_forced: bool) -> _Timings:
            return {name: stretched(name, wanted * share, is_forced) for name, share in shares.items()}

        towards = step if cycle < old else -step
        cycles = [cycle, *range(cycle + towards, math.ceil(old) if cycle < old else math.floor(old), towards)]
        edited = self._furthest(cycles[::-1], all_stretched)
        left = [name for name in names if name in self.locked and edited.plan != self.plan]
        notes += [*edited.notes, *(f"signal {name} is locked, and keeps its cycle" for name in left)]
        return replace(edited, reached=edited.reached or old, notes=tuple(notes))

    def swap(self, signal: str, ring: int, phase: int) -> Edited:
        """Lets a phase and the next one trade places."""
        timing, number = self._timing(signal), self._number(signal, ring, phase)
        if rings := self.rules.rings(signal, timing):
            return self._swap_in_ring(signal, rings, number)
        junction, stages = self.rules.network.junctions[signal], self._stages(signal)[ring]
        if not can_swap(stages):
            raise InputError(f"phase {number} has no next phase to swap with")
        swap = Swap(junction, timing, stages, phase)
        roughs = [swap.rough, *([leading] if (leading := swap.with_leading_arrows()) != swap.rough else [])]
        for rough in roughs:
            for repair in (repaired_in_order, partial(repaired_timing, may_lengthen=False)):
                safe = repair(junction, rough) if self.rules.faults(signal, rough) else rough
                if safe and swap.is_shown_by(safe):
                    edited = self._once({signal: safe.model_copy(update={"offset": timing.offset})})
                    return replace(edited, notes=(*edited.notes, *side_effects(timing, edited.plan.junctions[signal])))
        # A repair can make room for an intergreen or a minimum, so any other rule is the likelier cause.
        faults = sorted(self.rules.faults(signal, swap.rough), key=lambda f: f.rule in ("intergreen", "minimum green"))
        split = Violation(signal, "order", (), None, "a green would have to be split")
        return Edited(self.plan, stopped_by=faults[0] if faults else split)

    def _swap_in_ring(self, signal: str, rings: Rings, first: int) -> Edited:
        if (second := rings.next_before_barrier(first)) is None:
            raise InputError(f"phase {first} has no next phase to swap with")
        pair = phases_that_stay_last(self.rules.network.junctions[signal]).get(second)
        if pair and rings.next_before_barrier(second) is None:
            minor, major = pair.group, pair.gives_way_to
            message = f"group {minor} could end while group {major}, which it gives way to, stays green"
            return Edited(self.plan, stopped_by=Violation(signal, "yellow trap", (minor, major), None, message))
        return self._with_offset_note(signal, self._once({signal: rings.swapped(first, second)}))

    def _with_offset_note(self, signal: str, edited: Edited) -> Edited:
        """The other greens stay where they are on the clock, so the offset follows its reference point."""
        old, new = self.plan.junctions[signal], edited.plan.junctions[signal]
        if old.offset == new.offset or not (rings := self.rules.rings(signal, new)):
            return edited
        note = f"the offset is now {new.offset:g} s, as the {rings.controller.reference_text} has moved"
        return replace(edited, notes=(*edited.notes, note))

    def mend(self) -> Edited:
        """Gives each unsafe signal that is not locked the nearest safe timing."""
        unsafe = dict.fromkeys(fault.junction for fault in self.rules.violations(self.plan))
        timings, notes = {}, []
        for name in unsafe:
            timing = self.plan.junctions[name]
            if name in self.locked:
                notes.append(f"signal {name} is locked")
            elif not self.rules.faults(name, timing):  # only a fixed offset is broken
                timings[name] = timing
            elif safe := repaired_timing(self.rules.network.junctions[name], timing):
                timings[name] = safe
                notes += [f"signal {name} needs a cycle of {safe.cycle:g} s"] if safe.cycle != timing.cycle else []
            else:
                notes.append(f"no safe timing was found near that of signal {name}; try Optimise")
        return Edited(self._with(timings), notes=tuple(notes))

    def _timing(self, signal: str) -> Timing:
        if self.rules.network.signal_id(signal) in self.locked:
            raise InputError(f"signal {signal} is locked; unlock it to change it")
        return self.plan.junctions[signal]

    def _greens(self, signal: str) -> Greens:
        return Greens(self.rules.cluster(signal, self._timing(signal)), self.plan.junctions[signal])

    def _stages(self, signal: str) -> list[list[Stage]]:
        return stages_of(self.rules.network.junctions[signal], self.plan.junctions[signal])

    def _changes(self, signal: str) -> list[tuple[Edge, ...]]:
        if rings := self.rules.rings(signal, self.plan.junctions[signal]):
            return list(dict.fromkeys(map(rings.change_after, rings.controller.phases)))
        return list(dict.fromkeys(stage.change for stages in self._stages(signal) for stage in stages))

    def _number(self, signal: str, ring: int, phase: int) -> int:
        numbers = self.phase_numbers(signal)
        if not (0 <= ring < len(numbers) and 0 <= phase < len(numbers[ring])):
            raise InputError(f"signal {signal} has no phase {phase + 1} in ring {ring + 1}")
        return numbers[ring][phase]

    def _with(self, timings: Mapping[str, Timing]) -> Plan:
        return with_ties_kept(self.rules.network, self.plan, timings, self.locked)

    def _once(self, timings: _Timings) -> Edited:
        found = {name: self.rules.at_full_splits(name, timing) for name, timing in timings.items() if timing}
        if stuck := [name for name in timings if name not in found]:
            return Edited(self.plan, stopped_by=_out_of_order(stuck[0]))
        plan = self._with(found)
        if rule := self.rules.objection(self.plan, plan):
            return Edited(self.plan, stopped_by=rule)
        tied = [name for name, timing in plan.junctions.items() if timing != found.get(name, self.plan.junctions[name])]
        notes = [f"a fixed offset has moved signal {name} too" for name in tied]
        notes += [
            f"the actuated phases of signal {name} were recalculated from its new green times"
            for name, design in self.plan.actuated.items()
            if plan.actuated.get(name) != design
        ]
        return Edited(plan, notes=tuple(notes))

    def _furthest(self, steps: Sequence[float], timings: Callable[[float, bool], _Timings]) -> Edited:
        """The last step that keeps the rules. The one after it is forced through, to see which rule it breaks."""
        best, good, bad = Edited(self.plan), -1, len(steps)
        tried = bad - 1
        while bad - good > 1:
            edited = self._once(timings(steps[tried], False))
            if edited.stopped_by:
                bad = tried
            else:
                best, good = replace(edited, reached=steps[tried]), tried
            tried = (good + bad) // 2
        if bad == len(steps):
            return best
        forced = timings(steps[bad], True)
        return replace(best, stopped_by=self._once(forced).stopped_by or _out_of_order(next(iter(forced))))


def _out_of_order(signal: str) -> Violation:
    return Violation(signal, "order", (), None, "this would change the phase order; swap the phases to do that")


def _steps(seconds: float) -> list[float]:
    """Each whole second on the way, and then the whole way."""
    return [math.copysign(min(step, abs(seconds)), seconds) for step in range(1, math.ceil(abs(seconds)) + 1)]
