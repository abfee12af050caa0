"""A signal that keeps today's phases in today's order, and maybe stays within some seconds of today's times.

All starts and ends of green keep their order round the cycle, and those that coincide go on doing so. So no phase
comes or goes. A change between two phases never grows into a phase of its own.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from designer.junction.constraints import END, START, Arc, Event
from designer.model.plan import Timing

CLOCK = Event("\0clock", 0, START)  # second 0 of the network's clock; no file can give a group such a name

_LEAST_PHASE = 5  # seconds, or today's if that is shorter
_BEYOND_A_CHANGE = 2  # seconds by which a spell outlasts the longest change, to count as a phase
_SAME = 1e-6


class _Switch(NamedTuple):
    second: float
    event: Event


@dataclass(frozen=True)
class HeldOrder:
    """`longest_change` is the signal's longest intergreen or yellow."""

    today: Timing
    max_change: float | None
    longest_change: float

    def renamed(self, new_name: Callable[[str], str]) -> Self:
        """The same for groups under other names."""
        greens = {new_name(group): times for group, times in self.today.greens.items()}
        return replace(self, today=self.today.model_copy(update={"greens": greens}))

    def among(self, groups: Collection[str]) -> Self | None:
        """The order of these groups alone, or None if it has none of them."""
        greens = {group: times for group, times in self.today.greens.items() if group in groups}
        return replace(self, today=self.today.model_copy(update={"greens": greens})) if greens else None

    @property
    def cycles(self) -> tuple[float, float]:
        """The shortest and the longest that it allows."""
        reach = math.inf if self.max_change is None else self.max_change
        return self.today.cycle - reach, self.today.cycle + reach

    @cached_property
    def _switches(self) -> list[_Switch]:
        today = self.today
        return sorted(
            _Switch(round(start + edge * length, 6) % today.cycle, Event(group, k, edge))
            for group in today.greens
            if not today.stays_green(group)
            for k, (start, length) in enumerate(today.spans(group))
            for edge in (START, END)
        )

    def moments(self, timing: Timing) -> dict[Event, float] | None:
        """When each of today's switches falls in a timing, within one cycle on the network's clock.

        None if the timing has other phases. The first switch lies as near as it can to today's.
        """
        today, cycle = self.today, timing.cycle
        for group in today.greens:
            if len(timing.spans(group)) != len(today.spans(group)) or timing.stays_green(group) != today.stays_green(
                group
            ):
                return None
        if not self._switches:
            return {}
        first = self._switches[0]
        usual = today.offset + first.second
        starts = (usual + (second - usual + cycle / 2) % cycle - cycle / 2 for second in _seconds(timing, first.event))
        options = filter(None, (self._walk(timing, start) for start in starts))
        return min(options, key=lambda found: self._misfit(found, cycle), default=None)

    def allows(self, timing: Timing) -> bool:
        """Whether a timing keeps the order and the most change."""
        moments = self.moments(timing)
        return moments is not None and (not moments or self._broken_by(moments, timing.cycle) == 0)

    def _walk(self, timing: Timing, start: float) -> dict[Event, float] | None:
        moments, now = {}, start
        for switch in self._switches:
            now += min((second - now + _SAME) % timing.cycle - _SAME for second in _seconds(timing, switch.event))
            moments[switch.event] = now = round(now, 6)
        return moments if now - start <= timing.cycle else None

    def _misfit(self, moments: Mapping[Event, float], cycle: float) -> tuple[float, float]:
        """Where a group has several greens, more than one of them may fit today's first."""
        usual = self.today.offset + self._switches[0].second
        return self._broken_by(moments, cycle), abs(moments[self._switches[0].event] - usual)

    def _broken_by(self, moments: Mapping[Event, float], cycle: float) -> float:
        """Return the seconds by which these times miss all limits together."""
        everything = {**moments, CLOCK: 0.0}
        broken = sum(
            max(arc.seconds - (everything[arc.later] - everything[arc.earlier] + arc.laps * cycle), 0)
            for arc in self.arcs()
        )
        return round(broken, 3)

    def arcs(self) -> Iterator[Arc]:
        """The limits between the times that `moments` gives."""
        yield from self._order()
        if self.max_change is None or not self._switches:
            return
        seconds = {switch.event: switch.second for switch in self._switches}
        for start in (event for event in seconds if event.edge == START):
            end = start._replace(edge=END)
            laps = int(seconds[end] < seconds[start])
            length = seconds[end] - seconds[start] + laps * self.today.cycle
            yield from arcs_between(start, end, length - self.max_change, length + self.max_change, laps)
        first = self._switches[0]
        usual = self.today.offset + round(first.second)
        yield from arcs_between(CLOCK, first.event, usual - self.max_change, usual + self.max_change, 0)

    def _order(self) -> Iterator[Arc]:
        switches, change = self._switches, math.ceil(self.longest_change)
        starts = {switch.second for switch in switches if switch.event.edge == START}
        ends = {switch.second for switch in switches if switch.event.edge == END}
        for k, switch in enumerate(switches):
            following, laps = switches[(k + 1) % len(switches)], int(k + 1 == len(switches))
            gap = following.second - switch.second + laps * self.today.cycle
            if gap < _SAME:
                least, most = 0.0, 0.0
            elif switch.second in starts and following.second in ends:
                least, most = min(math.floor(gap), _LEAST_PHASE), math.inf
            elif gap >= change + _BEYOND_A_CHANGE:
                least, most = change + _BEYOND_A_CHANGE, math.inf
            else:
                least, most = min(math.floor(gap), 1), max(math.ceil(gap), change)
            yield from arcs_between(switch.event, following.event, least, most, laps)

    def counted_as_today(self, timing: Timing) -> Timing:
        """The same lights, with second 0 at the same place among the phases as today.

        Under a most change, the offset is the one nearest to today's, so it may lie outside the cycle.
        """
        moments = self.moments(timing)
        if not moments:
            return timing
        offset = moments[self._switches[0].event] - round(self._switches[0].second)
        if self.max_change is None:
            offset %= timing.cycle
        spans = {g: [(start + timing.offset - offset, n) for start, n in timing.spans(g)] for g in timing.greens}
        return Timing.from_spans(timing.cycle, spans, offset)


def _seconds(timing: Timing, event: Event) -> list[float]:
    return [timing.offset + start + event.edge * length for start, length in timing.spans(event.group)]


def arcs_between(earlier: Event, later: Event, least: float, most: float, laps: int) -> Iterator[Arc]:
    """Yield the arcs for least <= time(later) - time(earlier) + laps * cycle <= most."""
    yield Arc(earlier, later, least, laps)
    if most < math.inf:
        yield Arc(later, earlier, -most, -laps)
