"""The gaps and maxima of actuated programs, tuned in SUMO."""

import random
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from designer.model.errors import InputError, suggestion
from designer.model.network import Network
from designer.model.plan import Plan
from designer.network.coordinate import Progress
from exporters.sumo.actuated import Actuation, actuated_text
from exporters.sumo.names import sumo_id
from simulation.budget import Budget, check_budget
from simulation.comparison import Comparison
from simulation.process import StoppedError
from simulation.race import Entry, Race
from simulation.runner import finished, running

_SEARCH_SEEDS, _MOST_FRESH_SEEDS = 8, 10
_RANGES = {"gap": (1.0, 5.0), "stretch": (1.0, 4.0), "crowd": (2.0, 30.0)}

Settings = Mapping[str, Actuation]


@dataclass(frozen=True)
class Tuning:
    """`comparison` is of the default settings with the search's best, on fresh seeds. The better ones are used."""

    programs: str
    settings: Settings
    comparison: Comparison | None


def tune(
    network: Network, plan: Plan, scenario: Path, coordinated: bool, budget: float, seed: int, workers: int | None,
    scheduler: str | None, progress: Progress,
) -> Tuning:  # fmt: skip
    started, rng = time.monotonic(), random.Random(seed)
    check_budget(budget)
    seeds = rng.sample(range(1000, 1_000_000), _SEARCH_SEEDS + _MOST_FRESH_SEEDS)
    with running(scenario, workers, scheduler) as runner:
        known = runner.scenario.programs
        for signal in plan.junctions:
            if sumo_id(signal) not in known:
                raise InputError(f"{scenario}: the scenario has no signal {signal!r}{suggestion(signal, known)}")

        def entry(settings: Settings) -> Entry[Settings]:
            name = runner.scenario.new_program_id
            return Entry(settings, actuated_text(network, plan, name, coordinated=coordinated, settings=settings))

        allowance, default = Budget(runner, started, budget, None), entry(dict.fromkeys(plan.junctions, Actuation()))
        with suppress(StoppedError):
            first = runner.outcome([default.programs], seeds[0], deadline=allowance.deadline)
            race = Race[Settings](seeds[:_SEARCH_SEEDS], first.teleports)
            race.record(default, first)
            fresh = seeds[_SEARCH_SEEDS:][: max(allowance.runs_left() // 10, 3)]
            while allowance.runs_left() >= 2 * len(fresh) + allowance.batch:
                leader = race.ranking()[0]
                progress(allowance.spent, f"tuning in SUMO; best so far {leader.mean:.1f} s")
                batch = race.undecided(4 if allowance.spent < 0.65 else _SEARCH_SEEDS, daring=0.5)[
                    : allowance.batch - 1
                ]
                new = [entry(_varied(leader.choice, rng)) for _ in range(allowance.batch - len(batch))]
                batch += {e.programs: e for e in new if e.programs not in race.entries}.values()
                runs = [runner.submit([e.programs], race.next_seed(e), deadline=allowance.deadline) for e in batch]
                for raced, outcome in zip(batch, finished(runs), strict=True):
                    if outcome:
                        race.record(raced, outcome)
            best = race.ranking()[0]
            if best is not default:
                progress(allowance.spent, "comparing on fresh seeds")
                sides = (default, best)
                done = finished(
                    [runner.submit([e.programs], s, deadline=allowance.deadline) for s in fresh for e in sides]
                )
                if comparison := Comparison.of_pairs(fresh, done):
                    chosen = best if comparison.is_better else default
                    return Tuning(chosen.programs, chosen.choice, comparison)
    return Tuning(default.programs, default.choice, None)


def _varied(settings: Settings, rng: random.Random) -> Settings:
    """One step for all signals, or for one."""
    factors = {name: rng.lognormvariate(0, 0.3) if rng.random() < 0.6 else 1 for name in _RANGES}
    changed = list(settings) if rng.random() < 0.5 else [rng.choice(list(settings))]

    def stepped(own: Actuation) -> Actuation:
        return Actuation(**{k: round(min(max(getattr(own, k) * factors[k], a), b), 1) for k, (a, b) in _RANGES.items()})

    return {signal: stepped(own) if signal in changed else own for signal, own in settings.items()}
