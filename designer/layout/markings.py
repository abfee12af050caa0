"""The ways to mark one leg's lanes, and how its traffic then spreads over them.

Arrows never cross, and lanes that share an arrow share a light. Drivers take the emptier lane, so the
busiest lanes under one light are as empty as they can be, and so on down.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designer.solvers.arrays import Floats


@dataclass(frozen=True)
class Marking:
    """For each lane from the kerb, its first and its last turn. Turns are numbered from the kerb side too."""

    lanes: tuple[tuple[int, int], ...]

    @cached_property
    def turns(self) -> range:
        return range(self.lanes[-1][1] + 1 if self.lanes else 0)

    @property
    def label(self) -> str:
        """Each lane's turns by their numbers, such as "01 1 2"."""
        return " ".join("".join(map(str, range(first, last + 1))) for first, last in self.lanes)

    def lanes_of(self, turn: int) -> int:
        """The number of lanes that have this turn's arrow."""
        return sum(first <= turn <= last for first, last in self.lanes)

    def joins(self, turn: int) -> bool:
        """Whether a turn shares a lane with the next."""
        return any(first <= turn < last for first, last in self.lanes)

    @cached_property
    def blocks(self) -> list[range]:
        """The turns that each light serves."""
        cuts = [0, *(turn + 1 for turn in self.turns if not self.joins(turn))]
        return [range(a, b) for a, b in itertools.pairwise(cuts)]

    def loads(self, work: Sequence[float], factors: Sequence[float] = ()) -> list[float]:
        """For each turn, the load of the busiest lane under its light. `work` is each turn's flow over saturation.

        `factors` multiply the saturation flows of the first lanes.
        """
        loads, rates = [], self.rates(factors)
        for block in self.blocks:
            runs = itertools.combinations(range(block.start, block.stop + 1), 2)
            loads += [max(sum(work[a:b]) / rates[self._open_to(range(a, b))].sum() for a, b in runs)] * len(block)
        return loads

    def spread(self, work: Sequence[float], factors: Sequence[float] = ()) -> list[dict[int, float]]:
        """For each lane, the share of each of its turns' traffic that uses it."""
        rates = self.rates(factors)
        shares = [dict.fromkeys(range(first, last + 1), 0.0) for first, last in self.lanes]
        waiting, free = [turn for turn in self.turns if work[turn] > 0], set(range(len(self.lanes)))
        while waiting:  # the densest run of turns fills its lanes evenly, and leaves the others to the rest
            runs = (waiting[a:b] for a, b in itertools.combinations(range(len(waiting) + 1), 2))
            options = [(run, [k for k in self._open_to(run) if k in free]) for run in runs]
            run, lanes = max(
                options, key=lambda o: (round(sum(work[t] for t in o[0]) / rates[o[1]].sum(), 12), len(o[0]))
            )
            edges, room = np.cumsum([0, *(work[turn] for turn in run)]), np.cumsum([0, *rates[lanes]])
            room = room * (edges[-1] / room[-1])
            for (place, lane), (k, turn) in itertools.product(enumerate(lanes), enumerate(run)):
                part = min(edges[k + 1], room[place + 1]) - max(edges[k], room[place])
                if part > 1e-9:
                    shares[lane][turn] = float(part / work[turn])
            waiting, free = [turn for turn in waiting if turn not in run], free - set(lanes)
        return shares

    def rates(self, factors: Sequence[float]) -> Floats:
        """Each lane's factor on its saturation flows; 1 beyond those given."""
        return np.array([*factors, *[1.0] * len(self.lanes)][: len(self.lanes)])

    def changes_from(self, other: "Marking") -> int:
        """The lanes to repaint, add or remove."""
        return sum(a != b for a, b in itertools.zip_longest(self.lanes, other.lanes))

    def _open_to(self, turns: Collection[int]) -> list[int]:
        return [k for k, (first, last) in enumerate(self.lanes) if any(first <= turn <= last for turn in turns)]


def markings(
    turns: int, lanes: Collection[int], apart: Collection[int] = (), single: Collection[int] = ()
) -> Iterator[Marking]:
    """All with one of these numbers of lanes. Turns in `apart` share no lane with the next; `single` ones get one."""

    def next_lanes(reached: int) -> Iterator[tuple[int, int]]:
        may_repeat = reached >= 0 and reached not in single
        for first in (reached, reached + 1) if may_repeat else (reached + 1,):
            for last in range(first, turns):
                yield first, last
                if last in apart:
                    break

    def extended(done: tuple[tuple[int, int], ...]) -> Iterator[Marking]:
        reached = done[-1][1] if done else -1
        if reached == turns - 1 and len(done) in lanes:
            yield Marking(done)
        if len(done) < max(lanes, default=0):
            for lane in next_lanes(reached):
                yield from extended((*done, lane))

    return extended(())


def undominated(
    options: Sequence[Marking], works: Sequence[Sequence[float]], today: Marking | None, factors: Sequence[float] = ()
) -> list[Marking]:
    """Drops each marking that another matches in lanes, exits needed, shared lights, loads and changes."""
    rows = np.array(
        [
            [
                len(option.lanes),
                *(value for turn in option.turns for value in (option.lanes_of(turn), option.joins(turn))),
                *(load for work in works for load in option.loads(work, factors)),
                option.changes_from(today) if today else 0,
            ]
            for option in options
        ]
    ).round(9)
    kept: list[int] = []
    if options:
        for k in np.argsort(rows.sum(axis=1), kind="stable"):
            if not kept or not (rows[kept] <= rows[k]).all(axis=1).any():
                kept.append(k)
    return [options[k] for k in sorted(kept)]
