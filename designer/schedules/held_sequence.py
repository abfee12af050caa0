"""A NEMA signal that keeps today's sequence in each ring, and maybe stays within some seconds of today's pattern."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from designer.junction.constraints import END, START, Arc, Event
from designer.junction.dual_ring import PhaseSequence, controller_of
from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.schedules.held_order import CLOCK, HeldOrder, arcs_between

_SAME = 1e-6


def held_order(junction: Junction, today: Timing, max_change: float | None) -> HeldOrder:
    """Return what a signal keeps of today's timing. Raises MisfitError if that does not fit its controller."""
    if not junction.nema:
        return HeldOrder(today, max_change, junction.longest_change)
    controller, pattern = controller_of(junction), Pattern.of(junction, today)
    return HeldSequence(pattern.timing(controller), max_change, junction.longest_change, controller, pattern)


@dataclass(frozen=True)
class HeldSequence(HeldOrder):
    """The rings move freely against each other. `max_change` limits each split, the cycle and the offset."""

    controller: Controller
    pattern: Pattern

    def renamed(self, new_name: Callable[[str], str]) -> Self:
        return replace(super().renamed(new_name), controller=self.controller.renamed(new_name))

    @cached_property
    def _sequence(self) -> PhaseSequence:
        return PhaseSequence(self.controller, tuple(map(tuple, self.pattern.barrier_groups(self.controller))))

    @cached_property
    def _successors(self) -> dict[int, tuple[int, int]]:
        """For each phase, the one that starts as its split ends, and 1 if that is in the next cycle."""
        groups, successors = self._sequence.barrier_groups, dict[int, tuple[int, int]]()
        for place, rings in enumerate(groups, 1):
            for ring in rings:
                successors |= {number: (following, 0) for number, following in itertools.pairwise(ring)}
                successors[ring[-1]] = (groups[place % len(groups)][0][0], int(place == len(groups)))
        return successors

    def _start(self, number: int) -> Event:
        return Event(self.controller.phases[number].groups[0], 0, START)

    @cached_property
    def _first_barrier(self) -> float:
        """Its second today, on the network's clock."""
        return self.pattern.offset - self.pattern.reference(self.controller)

    def moments(self, timing: Timing) -> dict[Event, float] | None:
        """Return when each green starts and ends, counted from the first barrier that is nearest to today's.

        None if the timing has another sequence.
        """
        spans, cycle = {group: timing.spans(group) for group in self.today.greens}, timing.cycle
        if any(len(greens) != 1 or timing.stays_green(group) for group, greens in spans.items()):
            return None
        if PhaseSequence.shown_by(self.controller, spans, cycle) != self._sequence:
            return None
        opening = spans[self._start(self._sequence.rings[0][0]).group][0][0]
        usual = self._first_barrier
        barrier = usual + (timing.offset + opening - usual + cycle / 2) % cycle - cycle / 2
        return {
            Event(group, 0, edge): round(barrier + (start - opening + _SAME) % cycle - _SAME + edge * length, 6)
            for group, [(start, length)] in spans.items()
            for edge in (START, END)
        }

    def arcs(self) -> Iterator[Arc]:
        if self.max_change is None:
            return
        for number, (following, laps) in self._successors.items():
            least, most = (self.pattern.splits[number] + sign * self.max_change for sign in (-1, 1))
            yield from arcs_between(self._start(number), self._start(following), least, most, laps)
        if not self.pattern.is_free:
            yield from self._offset_arcs(self.max_change)

    def _offset_arcs(self, change: float) -> Iterator[Arc]:
        """The reference phase that sets the offset today stays near it, and no other passes it by more."""
        reference, slots = self.pattern.reference(self.controller), self.pattern.slots(self.controller)
        counts_from_start = self.controller.offset_reference in ("first-green", "last-green")
        for number, point in self.pattern.reference_points(self.controller).items():
            anchor, laps = (number, 0) if counts_from_start else self._successors[number]
            today, later = self._first_barrier + slots[number][0 if counts_from_start else 1], point - reference
            if later >= 0:
                yield Arc(CLOCK, self._start(anchor), today - later - change, laps)
            if later <= 0:
                yield Arc(self._start(anchor), CLOCK, -(today - later + change), -laps)

    def counted_as_today(self, timing: Timing) -> Timing:
        """Return the timing as it is, since second 0 of a controller is always its reference point."""
        return timing
