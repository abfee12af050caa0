"""Holding a plan's phases and transitions, so that only the phases' lengths change."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from designer.analysis.phasing import PhaseDiagram, own_phases
from designer.junction.constraints import END, START, Arc, Event, Tie
from designer.junction.holding.stated_phases import follows
from designer.junction.problem import Problem
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.plan import Timing

_LONGER = 30  # seconds; a phase that stays the same with so many more does so with any number
_SAME = 1e-4  # seconds


def have_same_phases(junction: Junction, one: Timing, other: Timing) -> bool:
    """Whether two timings have the same phases in the same order, and the same transitions to the second."""
    own, theirs = (_steps(own_phases(junction, timing)) for timing in (one, other))
    return any(own == theirs[k:] + theirs[:k] for k in range(len(theirs)))


def _steps(diagram: PhaseDiagram) -> list[object]:
    return list(zip(diagram.phases, diagram.transitions, strict=True))


def keeping_phases(problem: Problem, timing: Timing, *, may_shorten: bool = True) -> Problem:
    """The problem, which keeps this timing's order already, with its phases and transitions held too."""
    if problem.whole_seconds and not timing.in_whole_seconds:
        raise InputError("the transitions to keep are not in whole seconds; add --continuous")
    problem = replace(problem, extra_ties=tuple(_Phased(problem.junction, timing).ties(may_shorten)))
    order, _ = problem.order_of(timing)
    return replace(problem, held={place: (z, z) for place, z in order.items()})


class _Phased:
    """A timing whose phases can be given other lengths. `switches` has the second of each in its transition."""

    def __init__(self, junction: Junction, timing: Timing) -> None:
        self.junction, self.timing, self.diagram = junction, timing, own_phases(junction, timing)
        self.switches: list[dict[Event, float]] = [{} for _ in self.diagram.phases]
        begins = [start + seconds for start, seconds in zip(self.diagram.starts, self.diagram.seconds, strict=True)]
        for name in (name for name in junction.groups if not timing.stays_green(name)):
            for (k, (start, length)), edge in itertools.product(enumerate(timing.spans(name)), (START, END)):
                since = [(start + edge * length - begin + _SAME) % timing.cycle - _SAME for begin in begins]
                self.switches[since.index(min(since))][Event(name, k, edge)] = round(min(since), 6)

    def ties(self, may_shorten: bool) -> Iterator[Tie]:
        """The switches of a transition keep their distances, and each phase stays within its limits."""
        firsts = [next(iter(own.items())) for own in self.switches if own]
        for k, (first, at) in enumerate(firsts):
            for event, second in self.switches[k].items():
                if event != first:
                    yield Tie((Arc(first, event, second - at),), (Arc(event, first, at - second),), "window")
            if len(firsts) > 1:
                earlier, earlier_at = firsts[k - 1]
                changing = self.diagram.transitions[k - 1].seconds - earlier_at + at
                least, most = self._limits(k)
                tie = follows(earlier, first, changing + (least if may_shorten else self.diagram.seconds[k]))
                yield tie if most is None else replace(tie, behind=(Arc(first, earlier, -changing - most),))

    def _limits(self, phase: int) -> tuple[float, float | None]:
        """The lengths within which the phases stay as they are. One that is too short becomes part of a transition."""
        now = self.diagram.seconds[phase]
        shorter = bisect.bisect(range(1, math.ceil(now)), False, key=lambda cut: not self._stays(phase, now - cut))
        if self._stays(phase, now + _LONGER):
            return now - shorter, None
        longer = bisect.bisect(range(1, _LONGER), False, key=lambda more: not self._stays(phase, now + more))
        return now - shorter, now + longer

    def _stays(self, phase: int, seconds: float) -> bool:
        lengths = [seconds if k == phase else own for k, own in enumerate(self.diagram.seconds)]
        return have_same_phases(self.junction, self.timing, self._with_lengths(lengths))

    def _with_lengths(self, lengths: Sequence[float]) -> Timing:
        moments, cycle = dict[Event, float](), 0.0
        for length, transition, switches in zip(lengths, self.diagram.transitions, self.switches, strict=True):
            moments |= {event: cycle + length + second for event, second in switches.items()}
            cycle += length + transition.seconds
        spans = {name: [(0.0, cycle)] if self.timing.stays_green(name) else [] for name in self.junction.groups}
        for event, start in moments.items():
            if event.edge == START:
                spans[event.group].append((start, (moments[event._replace(edge=END)] - start) % cycle))
        return Timing.from_spans(cycle, spans)
