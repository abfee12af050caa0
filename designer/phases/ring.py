"""A plan as a ring of stages, whose lengths may vary, and of the fixed changes between them.

A stage is a spell of the plan in which nothing changes. With every stage at its planned length, the ring is the plan.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designer.junction.constraints import Constraints, between_greens
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.phases.fewest import fewest_ring
from designer.phases.transitions import Ages, Transition, ages_in, shortfall, transition
from designer.standards.allowances import with_any_greens

_OWN_PHASE = 4  # seconds, for a spell that the fewest phases lack to be worth varying
_SHORT_STAGE_BONUS = 10  # seconds; a short stage needs room to grow by more than its own share


class Arrow(NamedTuple):
    """A spell of the plan in which a turn has priority, and the least that it may shrink to."""

    start: float
    end: float
    least: float


@dataclass(frozen=True)
class Stage:
    """`start` is a second of the plan's cycle. `ages` hold at its end, if every stage takes its `least` seconds.

    Unless `may_dwell`, some rule forbids it to outlast `most` even while nobody else waits.
    """

    groups: frozenset[str]
    start: int
    planned: int
    least: int
    most: int
    may_dwell: bool
    ages: Ages

    @property
    def end(self) -> int:
        return self.start + self.planned


def green_at(timing: Timing, second: float) -> frozenset[str]:
    """The groups that are green at a second of the cycle."""
    return frozenset(g for g in timing.greens if any((second - s) % timing.cycle < n for s, n in timing.spans(g)))


def spells(timing: Timing, is_settled: Sequence[bool]) -> list[tuple[frozenset[str], int, int]]:
    """Each run of settled seconds with one set of greens, as (groups, start, length)."""
    shown = [green_at(timing, second) if settled else None for second, settled in enumerate(is_settled)]
    starts = [second for second in range(len(shown)) if shown[second] != shown[second - 1]]
    ends = [*starts[1:], starts[0] + len(shown)] if starts else []
    return [(groups, a, b - a) for a, b in zip(starts, ends, strict=True) if (groups := shown[a]) is not None]


def stages(
    junction: Junction,
    timing: Timing,
    is_settled: Sequence[bool],
    max_green_factor: float,
    arrows: Sequence[Arrow] = (),
) -> list[Stage]:
    """The fewest phases where the plan shows them, with any other long spell. The factor sets `most`."""
    wanted = [set(phase) for phase in fewest_ring(junction, timing)]
    found, kept = spells(timing, is_settled), []
    for groups, start, length in found:
        is_widest = not any(groups < other for other, _, _ in found)
        if groups and (groups in wanted or is_widest or length >= _OWN_PHASE):
            kept.append((groups, start, length))
    if not kept:
        return []
    crossings, slack = _limits(junction, timing, [start for _, start, _ in kept], arrows)
    planned = np.array([length for _, _, length in kept])
    cuts = _shared_out(np.maximum(crossings, 0), slack, planned - 1)
    whole = (np.vstack([np.maximum(-crossings, 0), np.ones(len(kept))]), [*slack, junction.cycle.max - timing.cycle])
    wanted = np.ceil((max_green_factor - 1) * (planned + _SHORT_STAGE_BONUS)).astype(int)
    extras = _shared_out(whole[0], np.array(whole[1]), wanted)
    shortest = _shortened(timing, [(start, int(cut)) for (_, start, _), cut in zip(kept, cuts, strict=True)])
    return [
        Stage(
            groups,
            start,
            length,
            length - int(cuts[k]),
            length + int(extras[k]),
            not (crossings[:, k] < 0).any(),
            ages_in(shortest, start + length - cuts[: k + 1].sum() - _wrapped(kept, cuts, timing.cycle)),
        )
        for k, (groups, start, length) in enumerate(kept)
    ]


def skip(junction: Junction, now: Stage, then: Stage) -> Transition | None:
    """A direct change between two stages, long enough that the ring can go on safely from the second."""
    has_limits = any(group.max_green is not None or group.max_red is not None for group in junction.groups.values())
    has_protections = junction.min_arrow or junction.protections or any(p.longest_trap for p in junction.permitted)
    if junction.ruled_groups or has_limits or has_protections or now.groups == then.groups:
        return None
    direct = transition(junction, now.groups, then.groups, now.ages)
    if direct is None:
        return None
    reached = direct.ages_after(now.ages, direct.seconds + then.least)
    return Transition(direct.ends, direct.starts, direct.seconds + shortfall(junction, then.groups, reached, then.ages))


def _limits(
    junction: Junction, timing: Timing, starts: list[int], arrows: Sequence[Arrow]
) -> tuple[np.ndarray, np.ndarray]:
    """For each rule between two events: how often each stage lies between them, and the seconds to spare."""
    cycle = timing.cycle
    spans = {name: [] if timing.stays_green(name) else timing.spans(name) for name in junction.groups}
    constraints = Constraints(with_any_greens(junction), {name: len(found) for name, found in spans.items()})
    constraints = constraints.fitted_to(spans, cycle)
    moments = constraints.moments(spans, cycle)
    arcs = [arc for arc in constraints.arcs() if float(arc.laps).is_integer()]  # the others limit saturation
    for tie in constraints.ties():
        if tie.kind != "either" or (moments[tie.starts[1]] - moments[tie.starts[0]]) % cycle:
            arcs += tie.held(*[tie.z_at(moments, cycle)] * 2)
    limits = [(moments[a], moments[b] + laps * cycle, seconds) for a, b, seconds, laps in between_greens(arcs)]
    ends, least = np.hsplit(np.array([*limits, *arrows]).reshape(-1, 3), [2])
    passed = np.floor((ends[:, :, None] - np.array(starts) - 0.5) / cycle)
    return passed[:, 1] - passed[:, 0], ends[:, 1] - ends[:, 0] - least[:, 0]


def _shared_out(uses: np.ndarray, spare: np.ndarray, most: np.ndarray) -> np.ndarray:
    """Gives the stages a second each in turn, for as long as every row has seconds to spare."""
    given, spare = np.zeros(len(most), dtype=int), spare.astype(float)
    for _, k in itertools.product(range(int(most.max())), range(len(most))):
        if given[k] < most[k] and (spare >= uses[:, k] - 1e-9)[uses[:, k] > 0].all():
            given[k] += 1
            spare -= uses[:, k]
    return given


def _wrapped(kept: list[tuple[frozenset[str], int, int]], cuts: np.ndarray, cycle: float) -> int:
    """The seconds that the last stage's cut takes from the start of the cycle."""
    return max(kept[-1][1] + int(cuts[-1]) - int(cycle), 0)


def _shortened(timing: Timing, cuts: list[tuple[int, int]]) -> Timing:
    """The timing without these seconds, each given as (start, length)."""
    cycle = int(timing.cycle)
    gone = {(start + k) % cycle for start, length in cuts for k in range(length)}

    def moved(time: float) -> float:
        return time - math.floor(time / cycle) * len(gone) - sum(second < time % cycle for second in gone)

    spans = {g: [(moved(s), moved(s + n) - moved(s)) for s, n in timing.spans(g)] for g in timing.greens}
    return Timing.from_spans(cycle - len(gone), spans)
