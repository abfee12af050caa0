"""Plans raced in SUMO on common seeds: a plan gets another seed for as long as it might be the best."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from simulation.outcome import Outcome

Choice = TypeVar("Choice")

_USUAL_NOISE = 0.04  # of the cost, between seeds
_TELEPORT_PENALTY = 0.03  # of the cost, for each teleport beyond the old programs', up to five


@dataclass(eq=False)
class Entry(Generic[Choice]):
    """Programs, and the choice that led to them. `costs[k]` is from the kth seed."""

    choice: Choice
    programs: str
    costs: list[float] = field(default_factory=list)

    @property
    def mean(self) -> float:
        return statistics.fmean(self.costs)


class Race(Generic[Choice]):
    def __init__(self, seeds: Sequence[int], old_teleports: int) -> None:
        self.seeds, self._old_teleports = seeds, old_teleports
        self.entries: dict[str, Entry[Choice]] = {}

    def record(self, entry: Entry[Choice], outcome: Outcome) -> None:
        extra_teleports = min(max(outcome.teleports - self._old_teleports, 0), 5)
        entry.costs.append(outcome.objective * (1 + _TELEPORT_PENALTY * extra_teleports))
        self.entries[entry.programs] = entry

    def next_seed(self, entry: Entry[Choice]) -> int:
        return self.seeds[len(entry.costs)]

    def ranking(self) -> list[Entry[Choice]]:
        """The best first, with the doubt counted against each: one lucky seed does not take the lead."""
        noise = self._noise()
        return sorted(self.entries.values(), key=lambda entry: entry.mean * (1 + noise / math.sqrt(len(entry.costs))))

    def undecided(self, most_seeds: int, daring: float) -> list[Entry[Choice]]:
        """The entries that deserve another seed, the most promising first. `daring` is in standard errors."""
        ranking, noise = self.ranking(), self._noise()
        if not ranking:
            return []

        def hope(entry: Entry[Choice]) -> float:
            return entry.mean * (1 - daring * noise / math.sqrt(len(entry.costs)))

        rivals = sorted((entry for entry in ranking[1:] if hope(entry) < ranking[0].mean), key=hope)
        limit = min(most_seeds, len(self.seeds))
        return [entry for entry in [ranking[0], *rivals] if len(entry.costs) < limit]

    def _noise(self) -> float:
        spreads = [statistics.stdev(e.costs) / e.mean for e in self.entries.values() if len(e.costs) > 1 and e.mean]
        return statistics.median([*spreads, _USUAL_NOISE])
