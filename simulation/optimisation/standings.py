"""The standings of a race in SUMO on common days: a candidate gets another day while it might be the best."""

import math
import random
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from designer.safety.plans import Violation
from simulation.optimisation.parameters import COMPARISON, RACE
from simulation.runs.comparison import JAMMED
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel

CandidateType = TypeVar("CandidateType")

_SPREAD_OF_MEDIAN = 1.48  # a normal law's standard deviation, in median deviations
_FEWEST_FOR_A_MEDIAN = 3
_LEAST_COST = 1e-6


def draw_seeds(rng: random.Random) -> tuple[list[int], list[int]]:
    """The seeds of a race, and others for the comparison that follows it."""
    seeds = rng.sample(range(1000, 1_000_000), RACE.search_seeds + COMPARISON.most_seeds)
    return seeds[: RACE.search_seeds], seeds[RACE.search_seeds :]


@dataclass(eq=False)
class RaceEntry(Generic[CandidateType]):
    """A candidate, its SUMO programs, and how its runs are labelled. `runs[k]` and `costs[k]` are from the kth seed.

    `price` is what its changes, phases and cycles must gain, in vehicle-seconds a run. The race works out the `mean`
    cost that it would have on days like the first, and the standard `error` of that as a share.
    """

    candidate: CandidateType
    programs: str
    label: RunLabel
    price: float = 0
    model_cost: float | None = None
    runs: list[RunMeasures] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)
    faults: list[Violation] = field(default_factory=list)  # of its lights; with any, it can never be written
    mean: float = math.inf
    error: float = 0

    @property
    def collided(self) -> list[tuple[str, ...]]:
        return [run.collided for run in self.runs]

    def score(self, errors: float = 0) -> float:
        """Its mean with its price, and with so many standard errors added."""
        people = self.runs[0].trips + self.runs[0].walks if self.runs else 0
        return self.mean * (1 + errors * self.error) + self.price / max(people, 1)


class Race(Generic[CandidateType]):
    """`entries` is by their programs. What would veto an entry counts against it, beyond the `old` run's.

    So do the seconds that `starving` gives for a run and the old one, and the causes of a lock-up.
    """

    def __init__(
        self,
        seeds: Sequence[int],
        old: RunMeasures,
        starving: Callable[[RunMeasures, RunMeasures], float] | None = None,
    ) -> None:
        self.seeds, self.old, self._starving = seeds, old, starving
        self.entries: dict[str, RaceEntry[CandidateType]] = {}

    def record(self, entry: RaceEntry[CandidateType], run: RunMeasures) -> None:
        """Takes in an entry's run on its next seed."""
        old, cost = self.old, run.objective
        if run.walks and run.objective == run.cost and run.delay > old.delay > 0 and not entry.runs:
            cost = max(cost, old.objective * run.delay / old.delay)  # on the old run's day, drivers must not lose
        cost += self._starving(run, old) if self._starving else 0
        cost += (RACE.stranded_price * run.stranded + RACE.blocking_price * run.blocking) / (run.trips + run.walks)
        extra = (run.teleports - old.teleports, run.collisions - old.collisions, run.removed - old.removed)
        mishaps = sum(max(count, 0) for count in extra)
        penalty = RACE.mishap_penalty * min(mishaps, RACE.most_mishaps) + RACE.cap_penalty * run.cap_excess
        entry.costs.append(max(cost * (1 + penalty), _LEAST_COST))
        entry.runs.append(run)
        self.entries[entry.programs] = entry

    def next_seed(self, entry: RaceEntry[CandidateType]) -> int:
        """All entries meet the seeds in the same order, so that they meet the same traffic."""
        return self.seeds[len(entry.costs)]

    def ranking(self) -> list[RaceEntry[CandidateType]]:
        """The best first, with a standard error counted against each: one lucky day does not take the lead.

        Those whose lights broke a rule come last.
        """
        self._estimate()
        return sorted(self.entries.values(), key=lambda entry: (bool(entry.faults), entry.score(1)))

    @property
    def leader(self) -> RaceEntry[CandidateType] | None:
        """The first of the ranking, once there is one."""
        return next(iter(self.ranking()), None)

    def contenders(self, most_seeds: int) -> list[RaceEntry[CandidateType]]:
        """The leader and the nearest rivals whose errors reach its own, if they may have a seed; the fewest first."""
        if not (ranking := self.ranking()):
            return []
        rivals = [own for own in ranking[1:] if own.score(-1) < ranking[0].score(1) and not own.faults]
        nearest = [ranking[0], *sorted(rivals, key=lambda entry: entry.score(-1))[: RACE.rivals]]
        limit = min(most_seeds, len(self.seeds), most_seeds if rivals else 2)
        return sorted((entry for entry in nearest if len(entry.costs) < limit), key=lambda entry: len(entry.costs))

    def seen(self) -> dict[RaceEntry[CandidateType], list[float]]:
        """Each entry's costs, as if every day had been as heavy as the first."""
        seen = {entry: entry.costs[:1] for entry in self.entries.values()}
        for day in range(1, max((len(entry.costs) for entry in seen), default=0)):
            ratios = {own: own.costs[day] / statistics.fmean(seen[own]) for own in seen if day < len(own.costs)}
            if weight := _weight_of_day(list(ratios.values()), self._least_noise):
                for entry in ratios:
                    seen[entry].append(entry.costs[day] / weight)
        return seen

    @property
    def noise(self) -> float:
        """What chance adds to one plan's cost on one day, as a share."""
        spreads = [statistics.stdev(own) / statistics.fmean(own) for own in self.seen().values() if len(own) > 1]
        return max(statistics.median(spreads or [0]), self._least_noise)

    @property
    def _least_noise(self) -> float:
        """The plans with several days are mostly much alike, so they show less noise than there is between others."""
        return RACE.noise_of_a_trip / math.sqrt(max(self.old.trips + self.old.walks, 1))

    def _estimate(self) -> None:
        """One run cannot rank near neighbours, so each mean is drawn towards the model's, as far as that was right."""
        seen, noise = self.seen(), self.noise
        for entry, costs in seen.items():
            entry.mean, entry.error = statistics.fmean(costs), noise / math.sqrt(len(costs))
        misses = {entry: math.log(entry.mean / entry.model_cost) for entry in seen if entry.model_cost}
        if len(misses) < _FEWEST_FOR_A_MEDIAN:
            return
        usual = statistics.median(misses.values())
        spread = _SPREAD_OF_MEDIAN * statistics.median(abs(miss - usual) for miss in misses.values())
        variance = max(spread**2 - statistics.median(entry.error**2 for entry in misses), RACE.least_model_error**2)
        for entry, miss in misses.items():
            by_chance = entry.error**2 / (entry.error**2 + variance)
            # A miss far beyond chance is a jam that the model does not know.
            entry.mean /= math.exp(by_chance * min(max(miss - usual, -2 * entry.error), 2 * entry.error))
            entry.error *= math.sqrt(1 - by_chance)


def _weight_of_day(ratios: list[float], noise: float) -> float | None:
    """Return how heavy a day was, from each plan's cost on it over its usual cost. One plan's jam is not the day's.

    A day that only one plan had says nothing of it, unless it jammed.
    """
    if len(ratios) == 1:
        return JAMMED if ratios[0] > JAMMED else None
    by_chance = min(ratios) * (1 + 3 * noise)
    return statistics.median(min(ratio, by_chance) for ratio in ratios)
