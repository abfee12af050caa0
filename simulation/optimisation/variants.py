"""New candidates from the leader of a race."""

import itertools
import random
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

from designer.model.actuation import Actuation
from designer.model.plan import Plan
from designer.search.annealing import Neighbourhoods
from designer.search.polish import Polish
from designer.search.search import NetworkSearch
from designer.search.variation import perturb_plan
from designer.solvers.limits import SearchLimit
from simulation.optimisation.candidates import Candidate
from simulation.optimisation.cycles import CycleTrials, longest_cycle
from simulation.optimisation.models import VEHICLES, Models
from simulation.optimisation.parameters import OPTIMISER
from simulation.optimisation.standings import RaceEntry
from simulation.optimisation.tuning import mutated_settings
from simulation.runs.budget import Budget
from simulation.runs.record import RANDOM_STEP

_STEPS = 4  # in a row; they take no time in a model, and only they can find what the models do not know

_Maker = Callable[[], Candidate]  # it holds nothing of the race, so it can run on another machine


class Variants:
    """By turns: the leader improved by the model that judges; at another cycle or order; and random steps from it.

    A model flatters its own plans, and may be wrong about a small step, so the choice is left to SUMO.
    `actuated` signals also get other settings.
    """

    def __init__(self, rng: random.Random, actuated: Collection[str]) -> None:
        self._rng, self._actuated, self._cycles = rng, actuated, CycleTrials()
        retuned = [self._retuned] if actuated else []  # first and twice as often, as only SUMO can judge them
        turns = [*retuned, self._improved, self._elsewhere, *retuned, *[self._stepped] * (1 if actuated else _STEPS)]
        self._turns = itertools.cycle(turns)

    def next(self, leader: RaceEntry[Candidate], models: Models, budget: Budget) -> _Maker:
        """Return what makes the next one. If the model sees no hope in that, it makes the leader again."""
        old = replace(leader.candidate, parent=leader.label.plan)
        return next(self._turns)(old, models, budget, self._rng.getrandbits(31))

    def _improved(self, old: Candidate, models: Models, budget: Budget, seed: int) -> _Maker:
        if models.judge == VEHICLES:
            return partial(polished, replace(old, origin="polished"), models, budget.polishing_limit(), seed)
        search = NetworkSearch(models.space, Neighbourhoods(order=False, bands=False), seed, 1)
        improve = partial(search.improve, old.plan, budget.search_limit_in_runs(1), OPTIMISER.variant_temperature)
        return lambda: replace(old, plan=improve(), origin="other times")

    def _elsewhere(self, old: Candidate, models: Models, budget: Budget, seed: int) -> _Maker:
        stretched = self._cycles.next_start(models.space, old.plan)
        moves, origin = Neighbourhoods(cycle=not stretched, bands=False), "other cycle" if stretched else "other orders"
        search, limit = NetworkSearch(models.space, moves, seed, 1), budget.search_limit_in_runs(1)
        polishing = budget.polishing_limit()

        def make() -> Candidate:
            start = search.improve(stretched or old.plan, limit, OPTIMISER.variant_temperature)
            return _if_hopeful(old, start, origin, models, polishing, seed)

        return make

    def _stepped(self, old: Candidate, models: Models, budget: Budget, seed: int) -> _Maker:
        return lambda: replace(old, plan=perturb_plan(models.space, old.plan, random.Random(seed)), origin=RANDOM_STEP)

    def _retuned(self, old: Candidate, models: Models, budget: Budget, seed: int) -> _Maker:
        settings = mutated_settings(dict.fromkeys(self._actuated, Actuation()) | old.actuation, random.Random(seed))
        return lambda: replace(old, origin="other gaps and maxima", actuation=settings)


def polished(
    candidate: Candidate, models: Models, limit: SearchLimit, seed: int, *, keeps_order: bool = False
) -> Candidate:
    """Return it with the orders and times that the queue model of single vehicles finds best, if there is one."""
    if models.vehicles is None:
        return candidate
    polish = Polish(models.space, models.vehicles, candidate.plan, seed, keeps_order=keeps_order)
    return replace(candidate, plan=polish.run(limit))


def in_todays_order(
    old: Candidate, today: Plan, models: Models, limit: SearchLimit, polishing: SearchLimit, seed: int
) -> Candidate:
    """Return the nearest plan that changes no order, or the same if there is none."""
    search = NetworkSearch(models.space, Neighbourhoods(bands=False), seed, 1)
    plan = search.back_in_todays_order(old.plan, limit)
    plan = plan or search.search_in_todays_order(limit, today, longest_cycle(old.plan))
    if plan is None:
        return old
    return polished(replace(old, plan=plan, origin="existing order"), models, polishing, seed, keeps_order=True)


def _if_hopeful(old: Candidate, start: Plan, origin: str, models: Models, limit: SearchLimit, seed: int) -> Candidate:
    """A plan is dropped half-way if it is still far behind, and at the end if SUMO is unlikely to prefer it."""
    cost, new = models.cost(old.plan), replace(old, plan=start, origin=origin)
    doubt = 1 if models.judge == VEHICLES else OPTIMISER.profiles_tolerance
    for share, tolerance in OPTIMISER.polishing_stages:
        new = polished(new, models, limit.share(share), seed)
        if models.cost(new.plan) > cost * (1 + tolerance * doubt):
            return old
    return new
