"""The search of a retiming: the model proposes, SUMO judges, and what SUMO saw mends the model."""

import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.network.chain import Moves
from designer.network.coordinate import Progress, why_no_plan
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
from simulation.outcome import Outcome
from simulation.process import StoppedError
from simulation.race import Entry, Race
from simulation.runner import Runner
from simulation.signals import Signals
from simulation.survey import Survey, survey

_WIDE_SEARCHES = (0.06, 0.07, 0.05)  # shares of the budget
_LEARNING_ENDS = 0.7  # of the budget; after it, runs go without detectors
_SURVEYS_A_FIT = 6
_DOUBT = 0.45  # spread of the logarithm of the weights under which the model proposes a variant


class ClosedLoop:
    """`spared` runs are left over for the final comparison. An `edited` network is used as it stands."""

    def __init__(
        self,
        runner: Runner,
        roads: Roads,
        signals: Signals,
        calibration: Calibration,
        race: Race,
        budget: Budget,
        freedom: Freedom,
        edited: Network | None,
        progress: Progress,
    ) -> None:
        self.runner, self.roads, self.signals, self.calibration = runner, roads, signals, calibration
        self.race, self.budget, self.edited, self.progress = race, budget, edited, progress
        self.network = edited or calibration.network()
        self._rng = random.Random(race.seeds[0])
        self._unfitted = self._spared = 0
        self._fusion = Fusion(self.network)  # only an edited network has fixed offsets, and it is never refitted
        self.freedom = replace(freedom, locked=frozenset(self._fusion.host[name] for name in freedom.locked))
        self._space = Space(TrafficModel(self._fusion.network, stop_weight=STOP_PENALTY), self.freedom)

    def run(self, spared: int) -> None:
        self._spared = spared
        affordable = self._runs_left()
        batch = self.budget.batch
        for number, share in enumerate(_WIDE_SEARCHES):
            if number == 0 or self._runs_left() >= 2 * batch:
                self._search_widely(share, first=number == 0, count=min(max(affordable // 12, 2), 6))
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

    def _runs_left(self) -> int:
        return max(self.budget.runs_left() - self._spared, 0)

    def _report(self, step: str) -> None:
        ranking = self.race.ranking()
        self.progress(self.budget.spent, f"{step}; best so far {ranking[0].mean:.1f} s" if ranking else step)

    def _refit(self) -> None:
        self.network, self._unfitted = self.calibration.network(), 0
        model = TrafficModel(self.network, stop_weight=STOP_PENALTY)
        self._space = Space(model.reweighted(emphasis(model, self.calibration.observations())), self.freedom)

    def _search_widely(self, share: float, first: bool, count: int) -> None:
        if self._unfitted:
            self._refit()
        step = "searching in the traffic model"
        self._report(step)
        known = [self._fusion.joined(p) for p in (self.signals.old_plan, *(e.plan for e in self.race.ranking()[:2]))]
        seed, workers = self._rng.getrandbits(31), self.runner.workers
        search = partial(Synchroniser, self._space, seed=seed, workers=workers, report=lambda _: self._report(step))
        try:
            plans = search(Moves()).search(self.budget.effort(share), known)
        except NoPlanError as error:
            raise InputError(why_no_plan(self._fusion.network, str(error), self.freedom.cycle)) from error
        if first:
            with suppress(NoPlanError):  # the old order may not fit a cycle that the user has fixed
                plans.insert(1, search(Moves(order=False)).search(self.budget.effort(share / 3), known)[0])
        self._report("racing plans in SUMO")
        count = max(min(count + count % 2, self._runs_left()), 2 * first)
        self._race([], [partial(_given, plan) for plan in _varied(plans, keep=1 + first)[:count]], not self.edited)

    def _variant(self, by_model: bool) -> Callable[[], Plan]:
        """Makes a plan near a leading one: the model's best under other weights, or a step at random."""
        space, rng, ranking = self._space, random.Random(self._rng.getrandbits(31)), self.race.ranking()
        parent = self._fusion.joined(ranking[min(int(rng.expovariate(1.2)), len(ranking) - 1)].plan)
        if not by_model:
            return partial(nudged, space, parent, rng)
        doubt = _DOUBT * rng.uniform(0.3, 1.5)
        doubting = space.with_model(
            space.model.reweighted([rng.lognormvariate(0, doubt) for _ in space.model.everything])
        )
        effort = self.budget.effort_of_runs(0.5)
        moves = Moves(order=rng.random() < 0.5, cycle=rng.random() < 0.5)
        return partial(Synchroniser(doubting, moves, rng.getrandbits(31), 1).improve, parent, effort, 0.004)

    def _race(self, again: Sequence[Entry], makers: Sequence[Callable[[], Plan]], learning: bool) -> bool:
        """Gives old entries their next seed and new plans their first. False if no run finished."""
        deadline, tried = self.budget.deadline_sparing(self._spared), set(self.race.entries)

        def run(entry: Entry) -> tuple[Entry, Outcome | Survey] | None:
            seed = self.race.next_seed(entry)
            if learning and not entry.costs:
                return entry, survey(self.runner, self.roads, [entry.programs], seed, deadline)
            return entry, self.runner.outcome([entry.programs], seed, deadline=deadline)

        def make_and_run(make: Callable[[], Plan]) -> tuple[Entry, Outcome | Survey] | None:
            plan = self._fusion.split(make())
            programs = programs_text(self.network, plan, self.runner.scenario.new_program_id)
            return None if programs in tried else run(Entry(plan, programs))

        pool = self.runner.pool
        tasks = [*(pool.submit(make_and_run, make) for make in makers), *(pool.submit(run, entry) for entry in again)]
        self.budget.count(len(tasks))
        finished = 0
        for task in tasks:
            with suppress(StoppedError):
                if done := task.result():
                    self._record(*done)
                finished += 1
        return finished > 0 and bool(self.race.entries)

    def _record(self, entry: Entry, result: Outcome | Survey) -> None:
        if self.race.entries.get(entry.programs, entry) is entry:  # else its twin came first in the batch
            self.race.record(entry, result.outcome if isinstance(result, Survey) else result)
            if isinstance(result, Survey):
                self.calibration.add(result, entry.plan)
                self._unfitted += 1


def _given(plan: Plan) -> Plan:
    return plan


def _varied(plans: list[Plan], keep: int) -> list[Plan]:
    """The first few, then the others with those at a new cycle ahead of those at a cycle already there."""
    chosen, similar = plans[:keep], list[Plan]()
    for plan in plans[keep:]:
        is_new = all(abs(_longest(plan) / _longest(other) - 1) > 0.08 for other in chosen)
        (chosen if is_new else similar).append(plan)
    return chosen + similar


def _longest(plan: Plan) -> float:
    return max(timing.cycle for timing in plan.junctions.values())
