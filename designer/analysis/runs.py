"""What a shared lane passes while only one of its lights is green: the vehicles ahead of the first that must wait.

The delay formulas, the MILP and the HCM's table all count this. The traffic model finds it second by second.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from designer.analysis.greens import Spells, effective, longest, total, where
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.traffic import Queue

_NEGLIGIBLE = 1e-6  # a chance


@dataclass(frozen=True)
class Run:
    """While `group` is green and those under `clear_of` are not, a `share` of the lane's vehicles may go.

    Each takes `headway` seconds.
    """

    group: str
    clear_of: tuple[str, ...]
    share: float
    headway: float

    def used(self, seconds: float) -> float:
        """The mean part of such a green in which the lane moves, if its first vehicle may go.

        The kth vehicle after that one goes too with the chance share ** k.
        """
        whole, part = divmod(seconds / self.headway, 1)
        reaching = self.share**whole
        return float(self.headway * ((1 - reaching) / (1 - self.share) + reaching * part))

    def tangents(self, most_seconds: float) -> Iterator[tuple[float, float]]:
        """The lines, as value at 0 and slope, of which `used` is the lowest for a green of up to so many seconds."""
        for vehicles in range(int(most_seconds / self.headway) + 1):
            seconds, slope = vehicles * self.headway, self.share**vehicles
            if slope < _NEGLIGIBLE:
                yield self.used(seconds), 0
                return
            yield self.used(seconds) - slope * seconds, slope

    def spells(self, junction: Junction, timing: Timing) -> Spells:
        """The parts of the cycle in which the lane moves, if its first vehicle may go."""
        others = [spell for group in self.clear_of for spell in effective(junction, timing, group)]
        alone = where([effective(junction, timing, self.group)], others, timing.cycle)
        return [(start, self.used(seconds)) for start, seconds in longest(alone, len(timing.spans(self.group)))]


def runs_of(junction: Junction, queue: Queue) -> tuple[Run, ...]:
    """A run for each group of a lane. There are none if one of them serves all its traffic."""
    lit = [movement for movement in queue.used if movement.groups]
    if any(all(group in movement.groups for movement in lit) for group in queue.all_groups):
        return ()
    flows = {group: sum(m.flow for m in queue.used if group in m.groups or not m.groups) for group in queue.all_groups}
    groups, runs = sorted(flows, key=lambda group: -flows[group]), []
    is_never_open = any(
        all(junction.are_apart(a, b) for a in first.groups for b in second.groups) for first in lit for second in lit
    )
    for place, group in enumerate(groups):
        # Where the lights are never all green, those that are green together count as the busiest of them.
        clear_of = groups[:place] if is_never_open else [other for other in groups if other != group]
        share = min(flows[group] / queue.flow, 1 - _NEGLIGIBLE)
        runs.append(Run(group, tuple(clear_of), share, 3600 / queue.saturation))
    return tuple(runs)


def run_spells(runs: Sequence[Run], junction: Junction, timing: Timing) -> tuple[Spells, Spells]:
    """When the lane moves in runs: if it has no other green, and if it has.

    Runs that take turns each start with the vehicle that ended the last. After a green for all, any may be first.
    """
    spells = [(run, spell) for run in runs for spell in run.spells(junction, timing)]
    if any(not total(effective(junction, timing, run.group)) for run in runs):
        return [], []  # the first vehicle that waits for that light never leaves
    return [spell for _, spell in spells], [(start, run.share * seconds) for run, (start, seconds) in spells]
