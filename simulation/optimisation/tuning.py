"""The passage times and maximum greens of actuated programs, tuned in SUMO."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from designer.coordination.coordinate import Progress
from designer.model.errors import InputError, suggestion
from designer.model.network import Network
from designer.model.plan import Plan
from exporters.sumo.names import sumo_id
from exporters.sumo.write.actuated import Actuation, actuated_text
from simulation.optimisation.parameters import COMPARISON, TUNING
from simulation.optimisation.racing import RacingSearch
from simulation.optimisation.standings import Race, RaceEntry, draw_seeds
from simulation.runs.budget import Budget
from simulation.runs.comparison import Comparison, FinalComparison
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner
from simulation.scenario.controllers import Settings
from simulation.scenario.process import StoppedError


@dataclass(frozen=True)
class Tuning:
    """`comparison` is of the first settings with the search's best, on fresh seeds. The better ones are used."""

    programs: str
    settings: Settings
    comparison: Comparison | None
    is_interrupted: bool = False  # the settings are then the best so far


def tune(
    runner: Runner,
    network: Network,
    plan: Plan,
    start: Actuation,
    coordinated: bool,
    budget: Budget,
    seed: int,
    progress: Progress,
) -> Tuning:
    """Races actuated programs of a plan in the runner's scenario, from the same `start` at every signal."""
    scenario, rng = runner.scenario, random.Random(seed)
    for signal in plan.junctions:
        if sumo_id(signal) not in scenario.programs:
            hint = suggestion(signal, scenario.programs)
            raise InputError(f"{scenario.path}: the scenario has no signal {signal!r}{hint}")
    seeds, fresh_seeds = draw_seeds(rng)

    def entry_of(settings: Settings, number: int) -> RaceEntry[Settings]:
        programs = actuated_text(network, plan, scenario.new_program_id, coordinated=coordinated, settings=settings)
        return RaceEntry(settings, programs, RunLabel("tuning", number, "random step" if number else "first settings"))

    first = entry_of(dict.fromkeys(plan.junctions, start), 0)
    try:
        run = runner.measure([first.programs], seeds[0], first.label, budget.deadline)
    except StoppedError:
        return Tuning(first.programs, first.candidate, None)
    budget.count(1)
    search = _Tuner(runner, Race(seeds, run), budget, progress, entry_of, rng)
    search.record(first, run)

    def side(entry: RaceEntry[Settings]) -> Callable[[int, float | None], RunMeasures]:
        label = replace(entry.label, purpose="comparison")
        return lambda seed, deadline: runner.measure([entry.programs], seed, label, deadline)

    final = FinalComparison(runner, budget, fresh_seeds)
    try:
        final.run_old(side(first), COMPARISON.seeds_for)
        search.reserved_runs = len(final.old)
        search.refine(search.runs_left())
        search.choose_winner()
        best = search.race.leader or first
        progress(budget.spent, "comparing on fresh seeds")
        comparison = None if best is first else final.with_new(side(best))
    except KeyboardInterrupt:
        best = search.race.leader or first
        return Tuning(best.programs, best.candidate, None, is_interrupted=True)
    chosen = best if comparison and comparison.is_better else first
    return Tuning(chosen.programs, chosen.candidate, comparison)


class _Tuner(RacingSearch[Settings, RunMeasures]):
    def __init__(
        self,
        runner: Runner,
        race: Race[Settings],
        budget: Budget,
        progress: Progress,
        entry_of: Callable[[Settings, int], RaceEntry[Settings]],
        rng: random.Random,
    ) -> None:
        super().__init__(runner, race, budget, progress)
        self._entry_of, self._rng = entry_of, rng

    def variants(self, count: int) -> list[Callable[[], Settings]]:
        leader = self.race.ranking()[0].candidate
        return [partial(mutated_settings, leader, random.Random(self._rng.getrandbits(31))) for _ in range(count)]

    def entry(self, candidate: Settings, number: int) -> RaceEntry[Settings]:
        return self._entry_of(candidate, number)

    def observe(self, entry: RaceEntry[Settings], deadline: float | None) -> RunMeasures:
        return self.runner.measure([entry.programs], self.race.next_seed(entry), entry.label, deadline)

    def record(self, entry: RaceEntry[Settings], observation: RunMeasures) -> None:
        self.race.record(entry, observation)


def mutated_settings(settings: Settings, rng: random.Random) -> dict[str, Actuation]:
    """One step for all signals, or for one."""
    ranges = {name: getattr(TUNING, name) for name in ("passage_time", "max_green_factor", "queue_threshold")}
    factors = {name: rng.lognormvariate(0, TUNING.step_sd) for name in ranges if rng.random() < TUNING.step_chance}
    changed = list(settings) if rng.random() < TUNING.all_signals_chance else [rng.choice(list(settings))]

    def stepped(own: Actuation) -> Actuation:
        wanted = {name: getattr(own, name) * factor for name, factor in factors.items()}
        return replace(own, **{k: round(min(max(value, ranges[k][0]), ranges[k][1]), 1) for k, value in wanted.items()})

    return {signal: stepped(own) if signal in changed else own for signal, own in settings.items()}
