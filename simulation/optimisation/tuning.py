"""The passage times and maximum greens of actuated programs, tuned in SUMO."""

import random
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from designer.coordination.coordinate import Progress
from designer.display.wiring import sumo_id
from designer.model.actuation import MAX_GREEN_FACTOR, PASSAGE_TIME, Actuation
from designer.model.errors import UnsafePlanError
from simulation.optimisation.collisions import CollisionWatch, culprits_in
from simulation.optimisation.parameters import COMPARISON, TUNING
from simulation.optimisation.racing import RacingSearch
from simulation.optimisation.standings import Race, RaceEntry, draw_seeds
from simulation.runs.budget import Budget
from simulation.runs.case import Case
from simulation.runs.comparison import Comparison, FinalComparison
from simulation.runs.lights import FaultFinder
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RANDOM_STEP, RunLabel
from simulation.runs.runner import Runner

Settings = Mapping[str, Actuation]  # by signal


class Tuner(RacingSearch[Settings, RunMeasures]):
    """Races other settings against the `first`, which it runs at once. The signals that are `held` keep those.

    Raises StoppedError if that run does not finish, and UnsafePlanError whenever the first settings break a rule.
    """

    def __init__(
        self,
        runner: Runner,
        first: Settings,
        programs_of: Callable[[Settings], str],
        budget: Budget,
        seed: int,
        progress: Progress,
        collisions: CollisionWatch,
        faults_in: FaultFinder | None,
        case: Case | None = None,
    ) -> None:
        self._case = case
        self.runner, self._programs_of, self._collisions, self._faults_in = runner, programs_of, collisions, faults_in
        self.held, self._rng = dict[str, str](), random.Random(seed)
        self.first = RaceEntry(first, programs_of(first), RunLabel("tuning", 0, "first settings"))
        seeds, self._validation_seeds = draw_seeds(self._rng)
        run = self._measure(self.first, "tuning", seeds[0], budget.deadline)
        budget.count(1)
        super().__init__(runner, Race(seeds, run), budget, progress)
        self.record(self.first, run)

    @property
    def best(self) -> RaceEntry[Settings]:
        return self.race.leader or self.first

    def race_and_compare(self) -> Comparison | None:
        """Return the comparison of the first settings with the winner, if that is another and enough runs finish."""
        final = FinalComparison(self.runner, self.budget, self._validation_seeds)
        final.run_old(partial(self._measure, self.first, "comparison"), COMPARISON.seeds_for)
        self._collisions.allow(run.collided for run in (self.race.old, *final.old.values()) if run)
        self.budget.reserved_runs = len(final.old)
        self.refine(self.runs_left(), len(self.first.candidate))
        self.choose_winner()
        self.progress(self.budget.spent, "comparing in independent runs")
        return None if self.best is self.first else final.with_new(partial(self._measure, self.best, "comparison"))

    def _measure(self, entry: RaceEntry[Settings], purpose: str, seed: int, deadline: float | None) -> RunMeasures:
        label, programs = replace(entry.label, purpose=purpose), [entry.programs]
        run, faults = self.runner.measure_and_check(programs, seed, label, self._faults_in, deadline, case=self._case)
        entry.faults += faults
        if entry is self.first and faults:
            raise UnsafePlanError(f"the actuated signals broke a safety rule in SUMO, at {min(map(str, faults))}")
        return run

    def review(self) -> None:
        """A signal at which other settings would be vetoed keeps the first ones, and the race goes on."""
        ranking = self.race.ranking()
        culprits, leader = culprits_in(ranking, self._collisions), ranking[0].candidate
        found = {name: culprits[sumo_id(name)] for name in leader if sumo_id(name) in culprits}
        if found.keys() <= self.held.keys():
            return
        self.held |= found
        self.give_up_runs()
        held = self._held_settings
        self.race.entries = {k: own for k, own in self.race.entries.items() if held.items() <= own.candidate.items()}
        if self.runs_left():
            self.run_all([partial(dict, leader)])

    @property
    def _held_settings(self) -> dict[str, Actuation]:
        return {name: self.first.candidate[name] for name in self.held}

    def variant(self) -> Callable[[], Settings]:
        return partial(mutated_settings, self.best.candidate, random.Random(self._rng.getrandbits(31)))

    def entry(self, candidate: Settings, number: int) -> RaceEntry[Settings]:
        settings = {**candidate, **self._held_settings}
        return RaceEntry(settings, self._programs_of(settings), RunLabel("tuning", number, RANDOM_STEP))

    def observe(self, entry: RaceEntry[Settings], deadline: float | None) -> RunMeasures:
        return self._measure(entry, "tuning", self.race.next_seed(entry), deadline)

    def record(self, entry: RaceEntry[Settings], observation: RunMeasures) -> None:
        self.race.record(entry, observation)


def mutated_settings(settings: Settings, rng: random.Random) -> dict[str, Actuation]:
    """One step for all signals, or for one. Detectors and phases that a design states stay as they are."""
    usual = {"passage_time": PASSAGE_TIME, "max_green_factor": MAX_GREEN_FACTOR, "queue_threshold": 1}
    factors = {name: rng.lognormvariate(0, TUNING.step_sd) for name in usual if rng.random() < TUNING.step_chance}
    changed = list(settings) if rng.random() < TUNING.all_signals_chance else [rng.choice(list(settings))]

    def stepped(design: Actuation) -> Actuation:
        steps = {}
        for name in factors.keys() - ({"passage_time"} if design.detected else set()):
            least, most = getattr(TUNING, name)
            steps[name] = round(min(max((getattr(design, name) or usual[name]) * factors[name], least), most), 1)
        return design.model_copy(update=steps)

    return {signal: stepped(own) if signal in changed and not own.phases else own for signal, own in settings.items()}
