"""The main job: a scenario in, and out a plan that SUMO has shown to be better, or else the old programs."""

import random
import threading
import time
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from designer.model.errors import InputError
from designer.model.files import PathLike
from designer.model.network import Network
from designer.model.plan import Plan
from designer.network.coordinate import Progress, prepare_compiled_code
from designer.network.space import Freedom
from exporters.sumo.net import Roads, read_roads
from exporters.sumo.programs import copies_text
from simulation.budget import FEWEST_RUNS, Budget, check_budget
from simulation.calibrate import Calibration
from simulation.closed_loop import ClosedLoop
from simulation.comparison import Comparison
from simulation.day import retime_day
from simulation.outcome import Outcome
from simulation.process import StoppedError
from simulation.proposal import Proposal
from simulation.race import Entry, Race
from simulation.retiming import Retiming, Verdict
from simulation.runner import Runner, finished, running
from simulation.signals import read_signals
from simulation.survey import survey

_SEARCH_SEEDS = 12
_MOST_FRESH_SEEDS = 20


def retime(
    scenario: PathLike,
    *,
    budget: float = 300,
    runs: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    network: Network | None = None,
    cycle: int | None = None,
    lock: Collection[str] = (),
    offsets_only: bool = False,
    periods: Sequence[int] = (),
    progress: Progress = lambda share, step: None,
) -> Retiming:
    """Retimes the signals of a SUMO configuration within `budget` seconds.

    With `runs`, that many SUMO runs replace the budget, and the same seed gives the same plan. An edited
    `network` replaces what would be read and measured. On Ctrl-C the best plan so far is returned.
    With `periods`, given by the seconds at which they start, each gets a plan of its own.
    """
    started = time.monotonic()
    check_budget(budget)
    if runs is not None and runs < FEWEST_RUNS:
        raise InputError(f"{runs} runs are too few to search and compare; give at least {FEWEST_RUNS}")
    progress(0, "reading the scenario")
    with running(Path(scenario), workers) as runner:
        allowance = Budget(runner, started, budget, runs)
        roads, freedom = read_roads(runner.scenario.net), Freedom(cycle, frozenset(lock), offsets_only)
        retime_window = partial(_retime, runner, roads, seed, network, freedom)
        try:
            if any(start != runner.scenario.begin for start in periods):
                fresh = random.Random(f"day {seed}").sample(range(1_000_000, 2_000_000), _MOST_FRESH_SEEDS)
                return retime_day(runner, roads, periods, allowance, fresh, retime_window, progress)
            return retime_window(allowance, progress)
        finally:
            allowance.stop.set()


def _retime(
    runner: Runner,
    roads: Roads,
    seed: int,
    edited: Network | None,
    freedom: Freedom,
    budget: Budget,
    progress: Progress,
) -> Retiming:
    scenario = runner.scenario
    signals = read_signals(scenario, roads, edited, freedom.locked)
    freedom = freedom.within(signals.junctions, Plan(junctions=signals.unchanged))
    seeds = random.Random(seed).sample(range(1000, 1_000_000), _SEARCH_SEEDS + _MOST_FRESH_SEEDS)
    compiling = threading.Thread(target=prepare_compiled_code, daemon=True)
    compiling.start()

    progress(budget.spent, "measuring demand in SUMO")
    try:
        first = survey(runner, roads, [], seeds[0], budget.deadline, must_see_all=True)
    except StoppedError:
        raise InputError(f"{scenario.path}: the budget ran out during the first SUMO run; give more seconds") from None
    budget.count(1)
    calibration = Calibration(scenario, roads, signals.junctions)
    is_modelled = (
        signals.unchanged.keys() == signals.junctions.keys() and len(signals.old_plan.in_step(signals.old)) == 1
    )
    calibration.add(first, signals.old_plan if is_modelled else None)
    race = Race[Proposal](seeds[:_SEARCH_SEEDS], first.outcome.teleports)
    loop = ClosedLoop(runner, roads, signals, calibration, race, budget, freedom, edited, progress)

    fresh = seeds[_SEARCH_SEEDS:][
        : min(max(budget.runs_left() // 18, 4 if budget.runs_left() > 24 else 3), _MOST_FRESH_SEEDS)
    ]
    comparison, verdict = None, Verdict.UNPROVEN
    try:
        progress(budget.spent, "running the old programs")
        before = finished([runner.submit([], s, emissions=True, deadline=budget.deadline) for s in fresh])
        budget.count(len(fresh))
        while compiling.is_alive():
            compiling.join(0.2)
        loop.run(spared=len(fresh))
        for best in race.ranking()[:1]:
            progress(budget.spent, "comparing on fresh seeds")
            comparison = _compare(runner, budget, best, fresh[: len(before)], before)
        if comparison:
            verdict = Verdict.BETTER if comparison.is_better else Verdict.NOT_BETTER
    except KeyboardInterrupt:
        verdict = Verdict.INTERRUPTED

    leader = next(iter(race.ranking()), None)
    leads = leader is not None and leader.mean < first.outcome.cost
    winner = leader if verdict is Verdict.BETTER or (verdict is Verdict.INTERRUPTED and leads) else None
    old = {name: scenario.programs[name] for name in signals.junctions}
    kept = Retiming(
        verdict=verdict,
        is_new=False,
        network=loop.network,
        plan=Plan(junctions=signals.unchanged),
        programs=copies_text(old, scenario.new_program_id),
        comparison=comparison,
        skipped=signals.skipped,
        notes=tuple(signals.notes),
        plans_tried=len(race.entries),
        runs=len(runner.durations),
        inputs=scenario.inputs,
    )
    if winner is None:
        return kept
    return replace(kept, is_new=True, plan=winner.choice.plan, programs=winner.programs, _kept=kept)


def _compare(
    runner: Runner, budget: Budget, winner: Entry[Proposal], seeds: list[int], before: list[Outcome]
) -> Comparison | None:
    after = finished([runner.submit([winner.programs], s, emissions=True, deadline=budget.deadline) for s in seeds])
    return Comparison.of_pairs(seeds, [outcome for pair in zip(before, after, strict=False) for outcome in pair])
