"""New candidates near the leaders of a race."""

import itertools
import random
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from designer.model.plan import Actuation
from designer.search.annealing import Neighbourhoods
from designer.search.search import NetworkSearch
from designer.search.variation import perturb_plan
from simulation.optimisation.candidates import Candidate, ModelPair
from simulation.optimisation.cycles import CycleTrials
from simulation.optimisation.parameters import OPTIMISER, TUNING
from simulation.optimisation.standings import RaceEntry
from simulation.optimisation.tuning import mutated_settings
from simulation.runs.budget import Budget
from simulation.runs.record import RANDOM_STEP

_Entry = RaceEntry[Candidate]
_Maker = Callable[[], Candidate]  # it holds nothing of the race, so it can run on another machine


class Variants:
    """The leader at a new cycle; or mostly the model's best plan under a mutated objective; or a random step.

    The `actuated` signals may get other gaps and maxima instead.
    """

    def __init__(self, rng: random.Random, actuated: Collection[str]) -> None:
        self._rng, self._actuated, self._turns = rng, actuated, itertools.count()
        self._cycles = CycleTrials()

    def next(self, ranking: Sequence[_Entry], models: ModelPair, budget: Budget) -> _Maker:
        """What makes the next one."""
        turn, (by_model, out_of) = next(self._turns), OPTIMISER.model_variants
        if turn % 2 == 0 and (other_cycle := self._at_new_cycle(ranking[0], models, budget)):
            return other_cycle  # by turns, so that a few runs do not all go on the cycle
        rng = random.Random(self._rng.getrandbits(31))
        parent = ranking[min(int(rng.expovariate(OPTIMISER.parent_rate)), len(ranking) - 1)]
        old = replace(parent.candidate, parent=parent.label.plan)
        if self._actuated and rng.random() < TUNING.variant_chance:
            settings = mutated_settings(dict.fromkeys(self._actuated, Actuation()) | old.actuation, rng)
            return lambda: replace(old, origin="other gaps and maxima", actuation=settings)
        if turn % out_of < by_model:
            return _by_model(old, models, budget, rng)
        space = old.weights.apply(models)
        return lambda: replace(old, plan=perturb_plan(space, old.plan, rng), origin=RANDOM_STEP)

    def _at_new_cycle(self, leader: _Entry, models: ModelPair, budget: Budget) -> _Maker | None:
        old, space = leader.candidate, leader.candidate.weights.apply(models)
        start = self._cycles.next_start(space, old.plan)
        if start is None:
            return None
        search = NetworkSearch(space, Neighbourhoods(cycle=False), self._rng.getrandbits(31), 1)
        limit, number = budget.search_limit_in_runs(OPTIMISER.variant_runs), leader.label.plan

        def tuned() -> Candidate:
            plan = search.improve(start, limit, OPTIMISER.variant_temperature)
            is_hopeless = space.cost(plan) > space.cost(old.plan) * (1 + OPTIMISER.other_cycle_tolerance)
            return old if is_hopeless else replace(old, plan=plan, origin="other cycle", parent=number)

        return tuned


def _by_model(old: Candidate, models: ModelPair, budget: Budget, rng: random.Random) -> _Maker:
    limit = budget.search_limit_in_runs(OPTIMISER.variant_runs)

    def model_variant() -> Candidate:
        mutated = old.weights.mutate(models, rng)
        moves = Neighbourhoods(rng.random() < OPTIMISER.variant_freedom, rng.random() < OPTIMISER.variant_freedom)
        search = NetworkSearch(mutated.apply(models), moves, rng.getrandbits(31), 1)
        plan = search.improve(old.plan, limit, OPTIMISER.variant_temperature)
        return replace(old, plan=plan, weights=mutated, origin="model variant")

    return model_variant
