"""The search of a retiming: the model proposes, SUMO judges, and what SUMO saw mends the model."""

import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from designer.model.errors import InputError
from designer.model.files import plan_text
from designer.model.network import Network
from designer.model.plan import Plan
from designer.network.chain import Moves
from designer.network.coordinate import Progress, why_no_plan
from designer.network.executor import WorkLostError
from designer.network.fusion import Fusion
from designer.network.space import Freedom, Space
from designer.network.synchronise import NoPlanError, Synchroniser
from designer.network.traffic_model import TrafficModel
from designer.network.variation import nudged
from exporters.sumo.net import Roads
from exporters.sumo.programs import programs_text
from simulation.budget import Budget
from simulation.calibrate import Calibration
from simulation.fit import STOP_PENALTY, emphasis
from simulation.job import digest
from simulation.outcome import Outcome
from simulation.process import StoppedError
from simulation.proposal import Belief, Proposal, Spaces
from simulation.race import Entry, Race
from simulation.runner import Runner
from simulation.signals import Signals
from simulation.survey import Survey, survey

_WIDE_SEARCHES = (0.06, 0.07, 0.05)  # shares of the budget
_LEARNING_ENDS = 0.7  # of the budget; after it, runs go without detectors
_SURVEYS_A_FIT = 6
_ENOUGH_RUNS = 80  # for a third wide search
_HOPE_A_RUN = 0.002
_BOLD = 0.2  # of the model's margins

_Entry = Entry[Proposal]
_Raced = tuple[int, list[tuple[Proposal, int, bool]]]  # wide searches; each plan, its seeds, whether it was surveyed


class ClosedLoop:
    """`spared` runs are left over for the final comparison. An `edited` network is used as it stands."""

    def __init__(
        self,
        runner: Runner,
        roads: Roads,
        signals: Signals,
        calibration: Calibration,
        race: Race[Proposal],
        budget: Budget,
        freedom: Freedom,
        edited: Network | None,
        progress: Progress,
    ) -> None:
        self.runner, self.roads, self.signals, self.calibration = runner, roads, signals, calibration
        self.race, self.budget, self.edited, self.progress = race, budget, edited, progress
        self.network = edited or calibration.network()
        self._surveyed: set[_Entry] = set()
        self._rng = random.Random(race.seeds[0])
        self._unfitted = self._spared = self._searched = 0
        self._fusion = Fusion(self.network)  # only an edited network has fixed offsets, and it is never refitted
        self.freedom = replace(freedom, locked=frozenset(self._fusion.host[name] for name in freedom.locked))
        space = Space(TrafficModel(self._fusion.network, stop_weight=STOP_PENALTY), self.freedom)
        self._spaces = Spaces(space, space)

    def run(self, spared: int) -> None:
        self._spared = spared
        affordable = self._runs_left()
        batch = self.budget.batch
        searched = self._resume() if self.budget.is_timed else 0
        for number, share in list(enumerate(_WIDE_SEARCHES))[searched:]:
            self._searched = number + 1
            if number == 0 or self._runs_left() >= (2 * batch if number == 1 else _ENOUGH_RUNS):
                self._search_widely(share, number, count=min(max(affordable // 12, 2), 6))
        final_runs = affordable // 8
        while self._runs_left() > final_runs:
            self._report("refining in SUMO")
            learning = self.budget.spent < _LEARNING_ENDS and not self.edited
            if self._unfitted >= _SURVEYS_A_FIT or (self._unfitted and affordable < 100):
                self._refit()
            places = min(batch, self._runs_left())
            again = self.race.undecided(min(max(affordable // 30, 2), 6), daring=0.3)[: max(places - 1, 1)]
            makers = [self._variant(by_model=k % 3 < 2) for k in range(places - len(again))]
            if not self._race(again, makers, learning):
                break
        while again := self.race.undecided(len(self.race.seeds), daring=1.5)[: min(batch, self._runs_left())]:
            self._report("choosing the winner")
            if len(again) == 1 and again[0] is self.race.ranking()[0] and len(again[0].costs) > 1:
                break
            if not self._race(again, [], learning=False):
                break

    def _resume(self) -> int:
        """Puts back the race that was cut short, from the runs that were kept. Returns the wide searches done.

        With a fixed number of runs there is no need: the same search meets the same runs again.
        """
        self._searched, raced = self.runner.journal.recall(self._race_key(), _Raced) or (0, [])
        for proposal, seeds, is_surveyed in raced:
            entry = Entry(proposal, programs_text(self.network, proposal.plan, self.runner.scenario.new_program_id))
            for _ in range(seeds):
                with suppress(StoppedError):
                    self._record(*self._run(entry, is_surveyed, self.budget.deadline))
        return self._searched if self.race.entries else 0

    def _race_key(self) -> str:
        return f"race-{digest([str(self.runner.scenario.begin).encode(), (self.runner.routes or '').encode()])}"

    def _save(self) -> None:
        raced = [(entry.choice, len(entry.costs), entry in self._surveyed) for entry in self.race.entries.values()]
        self.runner.journal.keep(self._race_key(), _Raced, (self._searched, raced))
        best = self.race.ranking()[0]
        self.runner.journal.keep_best(best.programs, plan_text(self.network, best.choice.plan))

    def _runs_left(self) -> int:
        return max(self.budget.runs_left() - self._spared, 0)

    def _report(self, step: str) -> None:
        ranking = self.race.ranking()
        self.progress(self.budget.spent, f"{step}; best so far {ranking[0].mean:.1f} s" if ranking else step)

    def _refit(self) -> None:
        self.network, self._unfitted = self.calibration.network(), 0
        measured, fitted = (
            TrafficModel(n, stop_weight=STOP_PENALTY) for n in (self.calibration.measured(), self.network)
        )
        fitted = fitted.reweighted(emphasis(fitted, self.calibration.observations()))
        self._spaces = Spaces(Space(measured, self.freedom), Space(fitted, self.freedom))

    def _search_widely(self, share: float, number: int, count: int) -> None:
        """The first search keeps wide margins and the second narrow ones, and the last has the fitted model."""
        if self._unfitted:
            self._refit()
        step, leaders = "searching in the traffic model", [entry.choice for entry in self.race.ranking()[:2]]
        self._report(step)
        belief = Belief(is_fitted=False, caution=_BOLD) if number == 1 else Belief()
        known = [self._fusion.joined(plan) for plan in (self.signals.old_plan, *(leader.plan for leader in leaders))]
        seed, workers = self._rng.getrandbits(31), self.runner.workers
        space = belief.applied(self._spaces)
        search = partial(Synchroniser, space, seed=seed, workers=workers, report=lambda _: self._report(step))
        try:
            plans = search(Moves()).search(self.budget.effort(share), known)
        except NoPlanError as error:
            raise InputError(why_no_plan(self._fusion.network, str(error), self.freedom.cycle)) from error
        plans.insert(1, search(Moves()).apart(plans[0]))
        # The fewer the runs, the less can be spent on plans that the model thinks little of.
        worst = space.model.cost(plans[0]) * (1 + self._runs_left() * _HOPE_A_RUN)
        plans = [plan for k, plan in enumerate(plans) if plan not in plans[:k] and space.model.cost(plan) <= worst]
        if not leaders:
            with suppress(NoPlanError):  # the old order may not fit a cycle that the user has fixed
                plans.insert(1, search(Moves(order=False)).search(self.budget.effort(share / 3), known)[0])
        self._report("racing plans in SUMO")
        chosen = _varied(plans, keep=1 + (not leaders))
        count = max(min(count + count % 2, self._runs_left()), 0 if leaders else 2)
        self._race([], [partial(Proposal, plan, belief) for plan in chosen[:count]], not self.edited)

    def _variant(self, by_model: bool) -> Callable[[], Proposal]:
        """Makes a plan near a leading one: the model's best under a changed belief, or a step at random."""
        spaces, rng, ranking = self._spaces, random.Random(self._rng.getrandbits(31)), self.race.ranking()
        leader = ranking[min(int(rng.expovariate(1.2)), len(ranking) - 1)].choice
        parent = self._fusion.joined(leader.plan)
        if not by_model:
            space = leader.belief.applied(spaces)
            return lambda: Proposal(nudged(space, parent, rng), leader.belief)
        belief, effort = leader.belief.varied(spaces, rng), self.budget.effort_of_runs(0.4)
        moves = Moves(order=rng.random() < 0.5, cycle=rng.random() < 0.5)
        search = Synchroniser(belief.applied(spaces), moves, rng.getrandbits(31), 1)
        return lambda: Proposal(search.improve(parent, effort, 0.004), belief)

    def _race(self, again: Sequence[_Entry], makers: Sequence[Callable[[], Proposal]], learning: bool) -> bool:
        """Gives old entries their next seed and new plans their first. False if no run finished."""
        deadline, tried = self.budget.deadline_sparing(self._spared), set(self.race.entries)

        def make_and_run(make: Callable[[], Proposal]) -> tuple[_Entry, Outcome | Survey] | None:
            proposal = self.runner.executor.call(make)
            plan = self._fusion.split(proposal.plan)
            programs = programs_text(self.network, plan, self.runner.scenario.new_program_id)
            return (
                None
                if programs in tried
                else self._run(Entry(Proposal(plan, proposal.belief), programs), learning, deadline)
            )

        pool = self.runner.pool
        tasks = [pool.submit(make_and_run, make) for make in makers]
        tasks += [pool.submit(self._run, entry, learning, deadline) for entry in again]
        self.budget.count(len(tasks))
        finished = 0
        for task in tasks:
            with suppress(StoppedError, WorkLostError):
                if done := task.result():
                    self._record(*done)
                    self._save()
                finished += 1
        return finished > 0 and bool(self.race.entries)

    def _run(self, entry: _Entry, learning: bool, deadline: float | None) -> tuple[_Entry, Outcome | Survey]:
        seed = self.race.next_seed(entry)
        if learning and not entry.costs:
            return entry, survey(self.runner, self.roads, [entry.programs], seed, deadline)
        return entry, self.runner.outcome([entry.programs], seed, deadline=deadline)

    def _record(self, entry: _Entry, result: Outcome | Survey) -> None:
        if self.race.entries.get(entry.programs, entry) is entry:  # else its twin came first in the batch
            self.race.record(entry, result.outcome if isinstance(result, Survey) else result)
            if isinstance(result, Survey):
                self.calibration.add(result, entry.choice.plan)
                self._unfitted += 1
                self._surveyed.add(entry)


def _varied(plans: list[Plan], keep: int) -> list[Plan]:
    """The first few, then the others with those at a new cycle ahead of those at a cycle already there."""
    chosen, similar = plans[:keep], list[Plan]()
    for plan in plans[keep:]:
        is_new = all(abs(_longest(plan) / _longest(other) - 1) > 0.08 for other in chosen)
        (chosen if is_new else similar).append(plan)
    return chosen + similar


def _longest(plan: Plan) -> float:
    return max(timing.cycle for timing in plan.junctions.values())
