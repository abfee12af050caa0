"""New candidates from the leaders of a race."""

import itertools
import random
from collections.abc import Callable, Collection, Sequence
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

_Entry = RaceEntry[Candidate]
_Maker = Callable[[], Candidate]  # it holds nothing of the race, so it can run on another machine


class Variants:
    """By turns, a plan from another start, and the best plan improved with what it can borrow from the others.

    `spares` are starts that a wide search found, the best first. Over varied days, the queue model of single vehicles
    judges a small step better than several SUMO runs do. So SUMO gets random steps only where that model does not
    judge, or where all runs `have_same_trips`. `actuated` signals also get other settings.
    """

    def __init__(self, rng: random.Random, actuated: Collection[str], *, have_same_trips: bool) -> None:
        self._rng, self._actuated, self._have_same_trips = rng, actuated, have_same_trips
        self.spares: list[Candidate] = []
        self._cycles, self._improved_already = CycleTrials(), set[_Entry]()
        retuned = [self._retuned] if actuated else []  # first and most often, as only SUMO can judge them
        steps = [self._stepped] * (1 if actuated else 2)
        starts = (self._from_a_spare, self._at_another_cycle)
        self._turns = itertools.cycle(
            [turn for start in starts for turn in (*retuned, start, *steps, *retuned, self._improved, *steps)]
        )

    def next(self, ranking: Sequence[_Entry], models: Models, budget: Budget) -> _Maker:
        """Return what makes the next one from these plans, of which the best comes first."""
        has_steps = self._have_same_trips or models.judge != VEHICLES
        turn = next(turn for turn in self._turns if has_steps or turn != self._stepped)
        return turn(ranking, models, budget, self._rng.getrandbits(31))

    def _improved(self, ranking: Sequence[_Entry], models: Models, budget: Budget, seed: int) -> _Maker:
        best = next((entry for entry in ranking if entry not in self._improved_already), ranking[0])
        self._improved_already.add(best)
        if models.judge == VEHICLES:
            others = [entry.candidate.plan for entry in ranking if entry is not best]
            return partial(polished, _child_of(best, "polished"), models, budget.polishing_limit(), seed, others)
        moves = Neighbourhoods(order=False, bands=False)
        return _annealed(_child_of(ranking[0], "other times"), moves, models, budget, seed)

    def _from_a_spare(self, ranking: Sequence[_Entry], models: Models, budget: Budget, seed: int) -> _Maker:
        if not self.spares or models.judge != VEHICLES:
            return self._at_another_cycle(ranking, models, budget, seed)
        start = replace(self.spares.pop(0), actuation=ranking[0].candidate.actuation)
        return partial(polished, start, models, budget.polishing_limit().share(1 / 2), seed)

    def _at_another_cycle(self, ranking: Sequence[_Entry], models: Models, budget: Budget, seed: int) -> _Maker:
        """Once the cycles beside the leader's have been tried, it looks for other orders."""
        if stretched := self._cycles.next_start(models.space, ranking[0].candidate.plan):
            start = replace(_child_of(ranking[0], "other cycle"), plan=stretched)
        else:
            start = _child_of(ranking[0], "other orders")
        annealed = _annealed(start, Neighbourhoods(cycle=not stretched, bands=False), models, budget, seed)
        limit = budget.polishing_limit().share(1 / 2)
        return lambda: polished(annealed(), models, limit, seed)

    def _stepped(self, ranking: Sequence[_Entry], models: Models, budget: Budget, seed: int) -> _Maker:
        old = _child_of(ranking[0], RANDOM_STEP)
        return lambda: replace(old, plan=perturb_plan(models.space, old.plan, random.Random(seed)))

    def _retuned(self, ranking: Sequence[_Entry], models: Models, budget: Budget, seed: int) -> _Maker:
        old = _child_of(ranking[0], "other gaps and maxima")
        settings = mutated_settings(dict.fromkeys(self._actuated, Actuation()) | old.actuation, random.Random(seed))
        return partial(replace, old, actuation=settings)


def _child_of(entry: _Entry, origin: str) -> Candidate:
    return replace(entry.candidate, origin=origin, parent=entry.label.plan)


def _annealed(start: Candidate, moves: Neighbourhoods, models: Models, budget: Budget, seed: int) -> _Maker:
    search, limit = NetworkSearch(models.space, moves, seed, 1), budget.search_limit_in_runs(1)
    return lambda: replace(start, plan=search.improve(start.plan, limit, OPTIMISER.variant_temperature))


def polished(
    candidate: Candidate,
    models: Models,
    limit: SearchLimit,
    seed: int,
    others: Sequence[Plan] = (),
    *,
    keeps_order: bool = False,
) -> Candidate:
    """Return it with the orders and times that the queue model of single vehicles finds best, if there is one."""
    if models.vehicles is None:
        return candidate
    polish = Polish(models.space, models.vehicles, candidate.plan, seed, keeps_order=keeps_order)
    return replace(candidate, plan=polish.run(limit, others))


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
