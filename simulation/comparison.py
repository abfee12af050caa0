"""Two sets of programs, compared on the same seeds."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from scipy.special import stdtrit

from simulation.outcome import Outcome


@dataclass(frozen=True)
class Change:
    """The means before and after, and a 95% confidence interval for the difference (paired t)."""

    before: float
    after: float
    low: float
    high: float

    @classmethod
    def between(cls, before: Sequence[float], after: Sequence[float]) -> Self:
        differences = [new - old for old, new in zip(before, after, strict=True)]
        count, mean = len(differences), statistics.fmean(differences)
        margin = math.inf
        if count > 1:
            margin = float(stdtrit(count - 1, 0.975)) * statistics.stdev(differences) / math.sqrt(count)
        return cls(statistics.fmean(before), statistics.fmean(after), mean - margin, mean + margin)


@dataclass(frozen=True)
class Comparison:
    """One outcome for each seed, with the old programs and with the new."""

    seeds: tuple[int, ...]
    before: tuple[Outcome, ...]
    after: tuple[Outcome, ...]

    @classmethod
    def of_pairs(cls, seeds: Sequence[int], outcomes: Sequence[Outcome]) -> Self | None:
        """From the old and the new outcome of each seed in turn, as far as they go. None for fewer than two seeds."""
        count = len(outcomes) // 2
        return cls(tuple(seeds[:count]), tuple(outcomes[: 2 * count : 2]), tuple(outcomes[1::2])) if count > 1 else None

    def change(self, measure: str) -> Change:
        """The change in a field of `Outcome`, such as "delay"."""
        return Change.between(*([getattr(run, measure) for run in runs] for runs in (self.before, self.after)))

    @property
    def is_better(self) -> bool:
        """Whether all road users together lose less time, beyond chance, and drivers lose no more.

        Programs with clearly more collisions are never better.
        """
        delay = self.change("delay")
        return self.change("cost").high < 0 and delay.after <= delay.before and self.change("collisions").low <= 0
