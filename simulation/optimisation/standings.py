"""The standings of a race in SUMO on common seeds: a candidate gets another seed while it might be the best."""

import math
import random
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from designer.safety.plans import Violation
from simulation.optimisation.parameters import COMPARISON, RACE
from simulation.runs.lost import LossCheck
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel

CandidateType = TypeVar("CandidateType")


def draw_seeds(rng: random.Random) -> tuple[list[int], list[int]]:
    """The seeds of a race, and others for the comparison that follows it."""
    seeds = rng.sample(range(1000, 1_000_000), RACE.search_seeds + COMPARISON.most_seeds)
    return seeds[: RACE.search_seeds], seeds[RACE.search_seeds :]


@dataclass(eq=False)
class RaceEntry(Generic[CandidateType]):
    """A candidate, its SUMO programs, and how its runs are labelled. `costs[k]` is from the kth seed.

    `price` is what its changes, phases and cycles must gain, in vehicle-seconds a run.
    """

    candidate: CandidateType
    programs: str
    label: RunLabel
    price: float = 0
    costs: list[float] = field(default_factory=list)
    delays: list[float] = field(default_factory=list)
    collided: list[tuple[str, ...]] = field(default_factory=list)
    corridor_stops: dict[str, float] = field(default_factory=dict)  # in its latest run
    first_run: RunMeasures | None = None
    faults: list[Violation] = field(default_factory=list)  # of its lights; with any, it can never be written

    @property
    def mean(self) -> float:
        """Its mean cost so far."""
        return statistics.fmean(self.costs)

    @property
    def score(self) -> float:
        """Its mean cost with its price, by which it is ranked."""
        run = self.first_run
        return self.mean + (self.price / max(run.trips + run.walks, 1) if run else 0)


class Race(Generic[CandidateType]):
    """`entries` is by their programs. What would veto an entry counts against it, beyond the `old` run's.

    So do the seconds that `starving` gives for a run and the old one.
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
        if run.walks and run.objective == run.cost and run.delay > old.delay > 0:  # drivers must not lose
            cost = max(cost, old.objective * run.delay / old.delay)
        cost += self._starving(run, old) if self._starving else 0
        extra = (run.teleports - old.teleports, run.collisions - old.collisions, run.removed - old.removed)
        mishaps = sum(max(count, 0) for count in extra)
        penalty = RACE.mishap_penalty * min(mishaps, RACE.most_mishaps) + RACE.cap_penalty * run.cap_excess
        entry.costs.append(cost * (1 + penalty))
        entry.delays.append(run.delay)
        entry.collided.append(run.collided)
        entry.corridor_stops = run.corridor_stops
        entry.first_run = entry.first_run or run
        self.entries[entry.programs] = entry

    def next_seed(self, entry: RaceEntry[CandidateType]) -> int:
        """All entries meet the seeds in the same order, so that they meet the same traffic."""
        return self.seeds[len(entry.costs)]

    def ranking(self) -> list[RaceEntry[CandidateType]]:
        """The best first, with a standard error counted against each: one lucky seed does not take the lead.

        Those whose lights broke a rule come last.
        """
        noise = self._noise()
        return sorted(
            self.entries.values(),
            key=lambda own: (bool(own.faults), own.score + own.mean * noise / math.sqrt(len(own.costs))),
        )

    @property
    def leader(self) -> RaceEntry[CandidateType] | None:
        """The first of the ranking, once there is one."""
        return next(iter(self.ranking()), None)

    def loss_check(self) -> LossCheck | None:
        """For a new candidate's first run, against the leader's on that seed. None unless delay decides.

        The drivers may lose all that the leader's cost has beyond theirs: walks, penalties, and its luck on that seed.
        """
        leader = self.leader
        if leader is None or leader.faults or not (run := leader.first_run) or run.objective != run.cost:
            return None
        total = max(leader.mean, leader.costs[0]) * (run.trips + run.walks)
        spread = max(self._noise(), RACE.least_lag) * total
        return LossCheck.behind(run.time_spent, total - run.delay * run.trips, spread)

    def contenders(self, most_seeds: int, z: float) -> list[RaceEntry[CandidateType]]:
        """The leader and those within z standard errors of it, the most promising first, if they may have a seed."""
        ranking, noise = self.ranking(), self._noise()
        if not ranking:
            return []

        def lower_confidence_bound(entry: RaceEntry[CandidateType]) -> float:
            return entry.score - entry.mean * z * noise / math.sqrt(len(entry.costs))

        rivals = [own for own in ranking[1:] if lower_confidence_bound(own) < ranking[0].score and not own.faults]
        limit = min(most_seeds, len(self.seeds))
        return [
            entry for entry in [ranking[0], *sorted(rivals, key=lower_confidence_bound)] if len(entry.costs) < limit
        ]

    def _noise(self) -> float:
        """The spread between seeds, as a share of the mean."""
        spreads = [statistics.stdev(e.costs) / e.mean for e in self.entries.values() if len(e.costs) > 1 and e.mean]
        return statistics.median([*spreads, RACE.usual_noise])
