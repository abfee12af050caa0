"""The signals at which new timings make vehicles collide or lights break a rule, noticed while the race is still on."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from designer.safety.plans import Violation
from exporters.sumo.read.key import lane_name
from exporters.sumo.read.net import Roads
from simulation.optimisation.parameters import RACE
from simulation.optimisation.standings import RaceEntry

Collided = Sequence[str]  # the lane of each collision in a run


class CollisionWatch:
    """Compares runs with the worst that the old programs showed at each signal."""

    def __init__(self, roads: Roads) -> None:
        self._roads, self._usual = roads, Counter[str | None]()

    def allow(self, old_runs: Iterable[Collided]) -> None:
        """Takes in runs of the old programs."""
        for run in old_runs:
            self._usual |= Counter(map(self._roads.signal_near, run))

    def culprits(self, runs: Sequence[Collided]) -> dict[str, str]:
        """The signals that have more collisions than that in several of these runs, each with the facts in words."""
        excesses = [Counter(map(self._roads.signal_near, run)) - self._usual for run in runs]
        found = {}
        for signal, count in Counter(signal for excess in excesses for signal in excess).items():
            if signal is not None and count >= max(RACE.colliding_runs, RACE.colliding_share * len(runs)):
                lanes = Counter(lane for run in runs for lane in run if self._roads.signal_near(lane) == signal)
                found[signal] = (
                    f"new timings gave more collisions than the existing one in {count} of {len(runs)} runs, most on "
                    f"{lane_name(self._roads, lanes.most_common(1)[0][0])}"
                )
        return found


def blamed_for(faults: Iterable[Violation]) -> dict[str, str]:
    """The signals whose lights had these faults, each with one of them in words."""
    return {
        fault.junction: f"with new timings it broke a safety rule in SUMO ({fault.rule}: {fault.message})"
        for fault in sorted(faults, key=str, reverse=True)
    }


def culprits_in(ranking: Sequence[RaceEntry[Any]], watch: CollisionWatch) -> dict[str, str]:
    """The signals that would get a race's winner vetoed. A rare fault of the lights only puts its own plan out."""
    runs = ranking[0].collided if ranking else []
    if len(runs) < RACE.colliding_runs:  # too few to tell, so the other plans' runs speak for it
        runs = [run for entry in ranking for run in entry.collided] if any(runs) else []
    faulty = Counter(signal for entry in ranking for signal in {fault.junction for fault in entry.faults})
    often = max(RACE.colliding_runs, RACE.colliding_share * len(ranking))
    faults = [own for entry in ranking for own in entry.faults if entry is ranking[0] or faulty[own.junction] >= often]
    return watch.culprits(runs) | blamed_for(faults)
