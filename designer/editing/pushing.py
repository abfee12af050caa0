"""One signal's greens in their order, so that moving some pushes the others along, as the search does."""

import itertools
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from designer.editing.sequence import Edge, stages_in_turn
from designer.junction.constraints import END
from designer.model.errors import InputError
from designer.model.plan import Timing
from designer.schedules.held_order import CLOCK
from designer.schedules.kernels import repair
from designer.schedules.schedule import GroupCluster, order_of
from designer.solvers.arrays import Floats, Ints

_TICKS = 1_000_000  # a second; the compiled code counts in whole numbers, and plans are saved to a microsecond
_SAME = 1e-4

_Change = Collection[Edge]


class Wish(NamedTuple):
    """The times wanted at a cycle. Each of `held` is (a, b), for two events that keep the distance wanted."""

    cycle: float
    times: Floats
    held: list[tuple[int, int]]
    is_later: bool


class Greens:
    """A timing in whole seconds stays so. One in fractions keeps those, and so does a NEMA controller's."""

    def __init__(self, cluster: GroupCluster, timing: Timing) -> None:
        self.timing, self._junction = timing, cluster.junction
        self._is_whole = timing.in_whole_seconds and not cluster.controllers
        order = order_of(cluster, timing, whole_seconds=self._is_whole)
        if order is None:
            raise InputError(
                f"signal {cluster.signal}: its rules do not allow this number of greens; repair its timing first"
            )
        order.moments.setdefault(CLOCK, 0)
        self._events, self._clock = list(order.moments), len(order.moments) - 1
        self._times, self._rows = np.array(list(order.moments.values()), dtype=np.float64), order.rows()
        # A rule that is broken already may stay so, but get no worse.
        earlier, later = self._rows[:, :2].astype(np.int64).T
        given = self._times[later] - self._times[earlier] + self._rows[:, 3] * timing.cycle
        self._rows[:, 2] = np.minimum(self._rows[:, 2], given)

    def _place(self, edge: Edge) -> int:
        cycle, moment = self.timing.cycle, edge.second + self.timing.offset
        for k, event in enumerate(self._events):
            is_there = (self._times[k] - moment + _SAME) % cycle < 2 * _SAME
            if event.group == edge.group and (event.edge == END) == edge.is_end and is_there:
                return k
        what = "ends" if edge.is_end else "starts"
        raise InputError(f"no green of group {edge.group!r} {what} at second {edge.second:g}")

    def _rigid(self, changes: Iterable[_Change]) -> list[tuple[int, int]]:
        return [pair for change in changes for pair in itertools.pairwise(map(self._place, change))]

    def moving(self, edges: _Change, seconds: float, rigid: Iterable[_Change] = ()) -> Wish:
        """These edges so much later, while each of the `rigid` changes is pushed as a whole.

        The far edges of the greens that grow stay, or else the push would only turn the whole cycle.
        """
        moved, times = [self._place(edge) for edge in edges], self._times.copy()
        times[moved] += seconds
        growing = [k for k, edge in zip(moved, edges, strict=True) if edge.is_end == (seconds > 0)]
        pinned = {*moved, *(k ^ 1 for k in growing or moved)}  # a start and its end stand side by side
        others = (change for change in rigid if set(change).isdisjoint(edges))
        return Wish(self.timing.cycle, times, [(self._clock, k) for k in pinned] + self._rigid(others), seconds > 0)

    def stretching(self, cycle: float, rigid: Iterable[_Change] = ()) -> Wish:
        """Another cycle. The phases share the difference by their lengths, and the changes between them keep theirs."""
        old, times = self.timing.cycle, self._times.copy()
        changes = [stage.change for stage in stages_in_turn(self._junction, self.timing, self._junction.groups)]
        if not changes:
            return Wish(cycle, times, [], True)
        # The edge nearest to second 0 keeps its second, so that the offset keeps its meaning.
        fixed = min((edge for change in changes for edge in change), key=lambda e: min(e.second, old - e.second))
        first = next(k for k, change in enumerate(changes) if fixed in change)
        changes = changes[first:] + changes[:first]
        origin = (fixed.second + old / 2) % old - old / 2 - (fixed.second - changes[0][0].second) % old
        lengths = [(b[0].second - a[-1].second) % old for a, b in itertools.pairwise([*changes, changes[0]])]
        for change, before in zip(changes, itertools.accumulate(lengths, initial=0), strict=False):
            for k in map(self._place, change):
                laps = (self._times[k] - self.timing.offset - origin + _SAME) // old
                times[k] += round((cycle - old) * before / sum(lengths)) + laps * (cycle - old)
        held = self._rigid(rigid)
        for a, b in held:  # a ring's change may span a phase of the other ring
            gap = self._times[b] - self._times[a]
            laps = round(gap / old)
            times[b] = times[a] + gap + laps * (cycle - old)
        return Wish(cycle, times, [*held, (self._clock, self._place(fixed))], True)

    def unpushed(self, wish: Wish) -> Timing:
        """The times wanted, whatever they break."""
        return self._timing(wish.times, wish.cycle)

    def pushed(self, wish: Wish) -> Timing | None:
        """The times wanted, with the others moved as little as the rules ask. None if they leave no room."""
        times = self._repaired(wish, self._arcs(wish))
        return None if times is None else self._timing(times, wish.cycle)

    def forced(self, wish: Wish, give: float) -> Timing | None:
        """The same with the fewest rules eased by so many seconds, so that the safety check can name them.

        Rules between groups are the first to be put back: a minimum green tells more than the intergreen beside it.
        """
        strict = self._arcs(wish)
        arcs = strict.copy()
        arcs[: len(self._rows), 2] -= round(give * _TICKS)
        times = self._repaired(wish, arcs)
        if times is None:
            return None
        for k in np.argsort(-self._rows[:, 4], kind="stable"):
            eased, arcs[k, 2] = arcs[k, 2], strict[k, 2]
            if round((times[arcs[k, 1]] - times[arcs[k, 0]]) * _TICKS) >= strict[k, 2]:
                continue
            if (found := self._repaired(wish, arcs)) is None:
                arcs[k, 2] = eased
            else:
                times = found
        return self._timing(times, wish.cycle)

    def _arcs(self, wish: Wish) -> Ints:
        least = self._rows[:, 2] - self._rows[:, 3] * wish.cycle
        least = np.ceil(least - _SAME) if self._is_whole else least
        held = [(a, b, wish.times[b] - wish.times[a]) for pair in wish.held for a, b in (pair, pair[::-1])]
        rows = np.vstack([np.column_stack([self._rows[:, :2], least]), np.array(held).reshape(-1, 3)])
        return np.ascontiguousarray(np.round(rows * (1, 1, _TICKS)), dtype=np.int64)

    def _repaired(self, wish: Wish, arcs: Ints) -> Floats | None:
        times = np.round(wish.times * _TICKS).astype(np.int64)
        return times / _TICKS if repair(times, arcs, wish.is_later) else None

    def _timing(self, times: Floats, cycle: float) -> Timing:
        seconds: Sequence[float] = (times - times[self._clock] - self.timing.offset).tolist()
        spans: dict[str, list[tuple[float, float]]] = {group: [] for group in self.timing.greens}
        for k in range(0, self._clock, 2):
            spans[self._events[k].group].append((seconds[k], max(seconds[k + 1] - seconds[k], 0)))
        return Timing.from_spans(
            cycle, {group: greens or [(0, cycle)] for group, greens in spans.items()}, self.timing.offset
        )
