"""The passage times and maximum greens of actuated programs, tuned in SUMO."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from designer.coordination.coordinate import Progress
from designer.model.errors import UnsafePlanError
from designer.model.network import Network
from designer.model.plan import Actuation, Plan
from exporters.sumo.names import sumo_id
from exporters.sumo.write.actuated import actuated_text
from simulation.optimisation.collisions import CollisionWatch, blamed_for, culprits_in
from simulation.optimisation.parameters import COMPARISON, TUNING
from simulation.optimisation.racing import RacingSearch
from simulation.optimisation.standings import Race, RaceEntry, draw_seeds
from simulation.runs.budget import Budget
from simulation.runs.comparison import Comparison, FinalComparison
from simulation.runs.lights import FaultFinder
from simulation.runs.lost import LossCheck
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RANDOM_STEP, RunLabel
from simulation.runs.runner import Runner
from simulation.runs.stopping import stopping
from simulation.scenario.process import StoppedError

Settings = Mapping[str, Actuation]  # by signal


@dataclass(frozen=True)
class Tuning:
    """`comparison` is of the first settings with the search's best, on fresh seeds. The better ones are used.

    The signals under `held` keep the first settings, each for its reason. `veto` is a fault of the best's lights.
    """

    programs: str
    settings: Settings
    comparison: Comparison | None
    is_interrupted: bool = False  # the settings are then the best so far
    held: dict[str, str] = field(default_factory=dict)
    veto: str = ""
    cluster_loss: str = ""
    is_out_of_time: bool = False


def tune(
    runner: Runner,
    network: Network,
    plan: Plan,
    start: Actuation,
    coordinated: bool,
    budget: Budget,
    seed: int,
    progress: Progress,
    collisions: CollisionWatch,
    faults_in: FaultFinder | None,
) -> Tuning:
    """Race actuated programs of a plan in the runner's scenario, from the plan's settings, or else from `start`.

    Raises UnsafePlanError if the lights break a rule even with those settings.
    """
    scenario, rng = runner.scenario, random.Random(seed)
    seeds, fresh_seeds = draw_seeds(rng)

    def entry_of(settings: Settings, number: int) -> RaceEntry[Settings]:
        programs = actuated_text(network, plan, scenario.new_program_id, coordinated=coordinated, settings=settings)
        return RaceEntry(settings, programs, RunLabel("tuning", number, RANDOM_STEP if number else "first settings"))

    def measured(
        entry: RaceEntry[Settings],
        label: RunLabel,
        seed: int,
        deadline: float | None,
        has_lost: LossCheck | None = None,
    ) -> RunMeasures:
        run, faults = runner.measure_and_check([entry.programs], seed, label, faults_in, deadline, has_lost=has_lost)
        entry.faults += faults
        if entry is first and faults:
            raise UnsafePlanError(f"the actuated lights broke a safety rule in SUMO, at {min(map(str, faults))}")
        return run

    first = entry_of({name: plan.actuated.get(name, start) for name in plan.junctions}, 0)
    try:
        run = measured(first, first.label, seeds[0], budget.deadline)
    except StoppedError:
        return Tuning(first.programs, first.candidate, None, is_out_of_time=True)
    budget.count(1)
    search = _Tuner(runner, Race(seeds, run), budget, progress, entry_of, measured, collisions, rng)
    search.record(first, run)

    def side(entry: RaceEntry[Settings]) -> Callable[[int, float | None], RunMeasures]:
        return partial(measured, entry, replace(entry.label, purpose="comparison"))

    final = FinalComparison(runner, budget, fresh_seeds)
    comparison = None
    with stopping(budget) as stop:
        final.run_old(side(first), COMPARISON.seeds_for)
        collisions.allow(own.collided for own in (run, *final.old.values()) if own)
        search.reserved_runs = len(final.old)
        search.refine(search.runs_left(), len(plan.junctions))
        search.choose_winner()
        best = search.race.leader or first
        progress(budget.spent, "comparing on fresh seeds")
        comparison = None if best is first else final.with_new(side(best))
    if stop.cause:
        best = search.race.leader or first
        return Tuning(best.programs, best.candidate, None, True, search.held, cluster_loss=stop.cluster_loss)
    veto = "; ".join(f"at signal {name}, {why}" for name, why in blamed_for(best.faults).items())
    chosen = best if comparison and comparison.is_better and not veto else first
    is_late = comparison is None and (best is not first or not (search.held or len(search.race.entries) > 1))
    return Tuning(chosen.programs, chosen.candidate, comparison, held=search.held, veto=veto, is_out_of_time=is_late)


class _Tuner(RacingSearch[Settings, RunMeasures]):
    def __init__(
        self,
        runner: Runner,
        race: Race[Settings],
        budget: Budget,
        progress: Progress,
        entry_of: Callable[[Settings, int], RaceEntry[Settings]],
        measured: Callable[[RaceEntry[Settings], RunLabel, int, float | None, LossCheck | None], RunMeasures],
        collisions: CollisionWatch,
        rng: random.Random,
    ) -> None:
        super().__init__(runner, race, budget, progress)
        self._entry_of, self._measured, self._collisions, self._rng = entry_of, measured, collisions, rng
        self.held, self._held_settings = dict[str, str](), dict[str, Actuation]()

    def review(self) -> None:
        """A signal at which other settings would be vetoed keeps the first ones, and the race goes on."""
        ranking = self.race.ranking()
        culprits, leader = culprits_in(ranking, self._collisions), ranking[0].candidate
        found = {name: culprits[sumo_id(name)] for name in leader if sumo_id(name) in culprits}
        if found.keys() <= self.held.keys():
            return
        self.held |= found
        self.give_up_runs()
        first = next(iter(self.race.entries.values())).candidate
        held = self._held_settings = {name: first[name] for name in self.held}
        self.race.entries = {k: own for k, own in self.race.entries.items() if held.items() <= own.candidate.items()}
        if self.runs_left():
            self.run_all([partial(dict, leader)])

    def variant(self) -> Callable[[], Settings]:
        return partial(mutated_settings, self.race.ranking()[0].candidate, random.Random(self._rng.getrandbits(31)))

    def entry(self, candidate: Settings, number: int) -> RaceEntry[Settings]:
        return self._entry_of({**candidate, **self._held_settings}, number)

    def observe(self, entry: RaceEntry[Settings], deadline: float | None, has_lost: LossCheck | None) -> RunMeasures:
        return self._measured(entry, entry.label, self.race.next_seed(entry), deadline, has_lost)

    def record(self, entry: RaceEntry[Settings], observation: RunMeasures) -> None:
        self.race.record(entry, observation)


def mutated_settings(settings: Settings, rng: random.Random) -> dict[str, Actuation]:
    """One step for all signals, or for one."""
    ranges = {name: getattr(TUNING, name) for name in ("passage_time", "max_green_factor", "queue_threshold")}
    factors = {name: rng.lognormvariate(0, TUNING.step_sd) for name in ranges if rng.random() < TUNING.step_chance}
    changed = list(settings) if rng.random() < TUNING.all_signals_chance else [rng.choice(list(settings))]

    def stepped(own: Actuation) -> Actuation:
        wanted = {name: getattr(own, name) * factor for name, factor in factors.items()}
        return own.model_copy(
            update={k: round(min(max(value, ranges[k][0]), ranges[k][1]), 1) for k, value in wanted.items()}
        )

    return {signal: stepped(own) if signal in changed else own for signal, own in settings.items()}
