"""A stretch's programs against the existing ones, on seeds that no search has seen."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from designer.coordination.coordinate import Progress
from designer.model.plan import Plan
from designer.safety.plans import Violation
from simulation.optimisation.collisions import CollisionWatch, blamed_for
from simulation.optimisation.parameters import COMPARISON, ROUNDS
from simulation.pipeline.periods import Stretch
from simulation.pipeline.proposals import PeriodPlan, Proposal, propose
from simulation.pipeline.study import Study
from simulation.results.decision import Evidence, Written, decide
from simulation.runs.budget import Budget, BudgetError, Reserve
from simulation.runs.comparison import Comparison, FinalComparison
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel

_DAY_SIDES = 5  # the existing programs, their repair and the new ones, with a margin
_LEAST_SEARCH = 20  # seconds a period


class Trial(NamedTuple):
    """A proposal with its comparison, if enough runs finished, and the rules that its lights broke.

    The signals that were `reverted` to their old programs after a first comparison are left out of it.
    """

    proposal: Proposal
    comparison: Comparison | None = None
    faults: Sequence[Violation] = ()
    reverted: Sequence[str] = ()

    @property
    def veto(self) -> str:
        if not self.proposal.spells:
            return "; ".join(f"at signal {name}, {reason}" for name, reason in self.proposal.skipped.items())
        return f"its signals broke a safety rule in SUMO, at {min(map(str, self.faults))}" if self.faults else ""


class Baseline:
    """The existing programs on these `routes`, and their `repair` if they break a rule.

    They run before the search, so the time that the new programs will take is known, and is set aside.
    """

    def __init__(self, study: Study, stretch: Stretch, routes: str | None, budget: Budget, progress: Progress) -> None:
        self._study, self._stretch, self._budget, self._progress = study, stretch, budget, progress
        starts = tuple(period.start for period in stretch.periods)
        self._case = replace(stretch.case, routes=routes, days=study.days, period_starts=starts)
        by = "travel_time" if study.request.route_choice else "cost"
        self._final, self._has_run = FinalComparison(study.runner, budget, study.validation_seeds, by), False
        self.unfit = {name for period in stretch.periods for name in period.signals.unfit}
        self.repair: Trial | None = None
        self.notes: list[str] = []
        if unfit := [period for period in stretch.periods if period.signals.unfit]:
            plans = [PeriodPlan(period, period.rules, Plan(junctions=period.signals.repaired)) for period in unfit]
            self.repair = Trial(propose(stretch, plans)) if all(each.plan.junctions for each in plans) else None

    @property
    def runs(self) -> list[RunMeasures | None]:
        return list(self._final.old.values())

    @property
    def reserve(self) -> Reserve:
        """What one more side of the comparison takes."""
        return self._final.reserve

    def start(self, runs: int) -> None:
        """Start up to so many of its runs, to go on beside other work."""
        self._final.start_old(self._run_existing, runs)

    def finish(self) -> None:
        """Simulate the existing programs and their repair on the validation seeds, unless that has been done."""
        if self._has_run:
            return
        self._has_run, study, budget = True, self._study, self._budget
        self._progress(budget.spent, "simulating the existing timing")
        self._final.run_old(self._run_existing, self._seeds_for)
        periods = len(self._stretch.searched)
        if study.day and budget.is_timed and not budget.runs_left_beside(self.reserve * (1 + bool(self.repair))):
            needed = budget.whole_for(_DAY_SIDES * self.reserve.seconds + _LEAST_SEARCH * periods)
            raise BudgetError(
                f"{study.runner.scenario.path}: the budget is too small, as simulating one plan for the final "
                f"comparison takes about {self.reserve.seconds:.0f} s; give about {needed} s, or no budget"
            )
        if self.repair:
            label = RunLabel("comparison", origin="repaired timing")
            self.repair = self._compare(self.repair.proposal, self._case.routes, label)
            budget.count(len(self.runs))
            if self.repair.veto:
                self.notes.append(f"the repaired existing timing was rejected, as {self.repair.veto}")
                self.repair = None
        if study.day and study.request.seconds is None:
            seconds = max(ROUNDS.period_seconds * periods, ROUNDS.search_per_day_run * self.reserve.seconds)
            budget.end_in(seconds, self.reserve)

    def evidence(self, trial: Trial | None) -> Evidence:
        """Return what is known of the existing programs, of their repair, and of these."""
        known = Evidence(is_unfit=bool(self.unfit), has_repair=bool(self.repair))
        known = replace(known, repaired=self.repair.comparison if self.repair else None)
        return replace(known, has_plan=True, is_vetoed=bool(trial.veto), new=trial.comparison) if trial else known

    def compare_and_revert_faulty_signals(self, raced: Trial, routes: str | None, label: RunLabel) -> Trial:
        """Compare a proposal. If some signals get it vetoed, compare it once more with those on their old programs.

        No signal goes back to a program that is unfit, or that would break a fixed offset.
        """
        if not raced.proposal.spells:
            return raced
        proposal, label = raced.proposal, replace(label, purpose="comparison")
        whole = self._compare(proposal, routes, label)
        whole = whole._replace(faults=[*raced.faults, *whole.faults])  # fresh seeds may not show them again
        if whole.comparison is None or self.takes(whole):
            return whole
        held = blamed_for(whole.faults)
        if whole.comparison.has_gain and whole.comparison.has_more_mishaps:
            watch = CollisionWatch(self._study.roads)
            watch.allow(run.collided for run in whole.comparison.before)
            held = watch.culprits([run.collided for run in whole.comparison.after]) | held
        tied = {name for offset in self._stretch.searched[0].rules.offsets for name in offset.junctions}
        if not held or not held.keys() < proposal.spells.keys() or held.keys() & (self.unfit | tied):
            return whole
        fewer = propose(self._stretch, proposal.plans, proposal.skipped | held)
        again = self._compare(fewer, routes, replace(label, origin=f"{label.origin}, signals held"))
        return again._replace(reverted=list(held)) if again.comparison and self.takes(again) else whole

    def takes(self, trial: Trial) -> bool:
        return decide(self.evidence(trial)).written is Written.NEW

    def _compare(self, proposal: Proposal, routes: str | None, label: RunLabel) -> Trial:
        runner, case = self._study.runner, replace(self._case, routes=routes)
        run = partial(runner.measure_and_check, [proposal.programs], case=case, in_detail=True)
        faults_in, faults = proposal.light_check(self._study.roads), list[Violation]()

        def side(seed: int, deadline: float | None) -> RunMeasures:
            measures, found = run(seed, label, faults_in, deadline)
            faults.extend(found)
            return measures

        return Trial(proposal, self._final.with_new(side), faults)

    def _run_existing(self, seed: int, deadline: float | None) -> RunMeasures:
        label = RunLabel("comparison", origin="existing timing")
        return self._study.runner.measure([], seed, label, deadline, case=self._case, in_detail=True)

    def _seeds_for(self, runs: int) -> int:
        if self._stretch.is_one_window:
            turn = self._budget.runs_in_a_turn
            return math.ceil(COMPARISON.seeds_for(runs) / turn) * turn
        affordable = max(int(ROUNDS.day_share * runs), COMPARISON.fewest_seeds)
        if not self._study.day:
            return affordable
        is_steady = all(run and run.trips >= ROUNDS.steady_trips for run in self.runs)
        return 0 if is_steady else min(affordable, ROUNDS.most_day_seeds)
