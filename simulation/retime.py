"""The main job: a scenario in, and out a plan that SUMO has shown to be better, or else the old programs."""

import random
import threading
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

from designer.model.errors import InputError
from designer.model.files import PathLike
from designer.model.network import Network
from designer.model.plan import Plan
from designer.network.coordinate import Progress, prepare_compiled_code
from designer.network.space import Freedom
from exporters.report.page import drawing_seconds
from exporters.sumo.net import Roads, read_roads
from exporters.sumo.programs import copies_text
from simulation.budget import FEWEST_RUNS, Budget, check_budget
from simulation.calibrate import Calibration
from simulation.closed_loop import ClosedLoop
from simulation.comparison import Comparison
from simulation.day import retime_day
from simulation.evidence import evidence_of, trajectories
from simulation.job import digest
from simulation.journal import Journal
from simulation.outcome import Outcome
from simulation.process import StoppedError, TimeUpError
from simulation.proposal import Proposal
from simulation.race import Entry, Race
from simulation.rerouting import retime_with_route_choice
from simulation.retiming import Retiming, Verdict
from simulation.runner import Runner, finished, running
from simulation.signals import read_signals
from simulation.survey import Survey, survey

_SEARCH_SEEDS = 12
_MOST_FRESH_SEEDS = 20
_RESUMED_AT_MOST = 0.6  # of the budget counts as spent
_USUAL_DRAIN = 300  # simulated seconds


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
    route_choice: bool = False,
    scheduler: str | None = None,
    checkpoints: PathLike | None = None,
    progress: Progress = lambda share, step: None,
) -> Retiming:
    """Retimes the signals of a SUMO configuration within `budget` seconds.

    With `runs`, that many SUMO runs replace the budget, and the same seed gives the same plan. An edited
    `network` replaces what would be read and measured. On Ctrl-C the best plan so far is returned.
    With `periods`, given by the seconds at which they start, each gets a plan of its own. With `route_choice`,
    drivers adapt to each plan. `scheduler` is the address of a Dask cluster. Finished runs are kept in the folder
    `checkpoints`, so that the same call can resume after a kill.
    """
    started = time.monotonic()
    check_budget(budget)
    if runs is not None and runs < FEWEST_RUNS:
        raise InputError(f"{runs} runs are too few to search and compare; give at least {FEWEST_RUNS}")
    if route_choice and periods:
        raise InputError("route choice takes one period at a time; leave out the periods")
    progress(0, "reading the scenario")
    freedom = Freedom(cycle, frozenset(lock), offsets_only)
    with running(Path(scenario), workers, scheduler) as runner:
        asked = (
            runs,
            seed,
            network and network.model_dump(),
            cycle,
            sorted(lock),
            offsets_only,
            [*periods],
            route_choice,
        )
        if checkpoints is not None:
            inputs = [path.read_bytes() for path in runner.scenario.inputs]
            runner.journal = Journal(
                Path(checkpoints), digest([repr((asked, version("intergreen"))).encode(), *inputs])
            )
        is_plain = not route_choice and all(start == runner.scenario.begin for start in periods)
        earlier = min(runner.journal.earlier_seconds, _RESUMED_AT_MOST * budget) * is_plain
        allowance, roads = Budget(runner, started - earlier, budget, runs), read_roads(runner.scenario.net)
        allowance.set_aside(drawing_seconds(len(roads.by_signal())) * (1 + len(periods)))
        retime_window = partial(_retime, runner, roads, seed, network, freedom)
        fresh = random.Random(f"whole {seed}").sample(range(1_000_000, 2_000_000), _MOST_FRESH_SEEDS)
        try:
            if is_plain:
                result = retime_window(allowance, progress)
            elif route_choice:
                result = retime_with_route_choice(runner, allowance, fresh, retime_window, progress)
            else:
                result = retime_day(runner, roads, periods, allowance, fresh, retime_window, progress)
        finally:
            allowance.stop.set()
        notes = [*result.notes, *runner.failure_notes()]
        notes += ["an unfinished retiming was resumed"] * bool(runner.journal.earlier_seconds)
        notes += [
            "the inputs or options had changed, so an unfinished retiming was dropped"
        ] * runner.journal.is_outdated
        if result.verdict is not Verdict.INTERRUPTED:
            runner.journal.discard()
        paths = result.evidence.trajectories if result.is_new and is_plain else ()
        return replace(result, notes=tuple(notes), evidence=evidence_of(roads, result.comparison, paths))


def _first_survey(runner: Runner, roads: Roads, budget: Budget, seed: int) -> Survey:
    started, scenario = time.monotonic(), runner.scenario
    try:
        return survey(runner, roads, [], seed, budget.first_deadline(), must_see_all=True)
    except TimeUpError as error:
        reached = error.args[0]
        share = reached and min((reached - scenario.begin) / (scenario.end - scenario.begin + _USUAL_DRAIN), 1)
        raise budget.too_small((time.monotonic() - started) / share if share else None) from None
    except StoppedError as error:
        raise InputError(f"{scenario.path}: SUMO could not run the scenario: {error}") from None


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
    first = _first_survey(runner, roads, budget, seeds[0])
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
    comparison, verdict, paths = None, Verdict.UNPROVEN, None
    try:
        progress(budget.spent, "running the old programs")
        before = finished([runner.submit([], s, in_detail=True, deadline=budget.deadline) for s in fresh])
        budget.count(len(fresh))
        while compiling.is_alive():
            compiling.join(0.2)
        loop.run(spared=len(fresh) + bool(loop.network.corridors))
        for best in race.ranking()[:1]:
            progress(budget.spent, "comparing on fresh seeds")
            comparison = _compare(runner, budget, best, fresh, before)
            if loop.network.corridors and comparison and comparison.is_better:
                with suppress(StoppedError):
                    paths = trajectories(runner, roads, [best.programs], fresh[0], budget.deadline)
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
    return replace(
        kept,
        is_new=True,
        plan=winner.choice.plan,
        programs=winner.programs,
        evidence=evidence_of(roads, comparison, paths or ()),
        _kept=kept,
    )


def _compare(
    runner: Runner, budget: Budget, winner: Entry[Proposal], seeds: list[int], before: list[Outcome | None]
) -> Comparison | None:
    after = finished([runner.submit([winner.programs], s, in_detail=True, deadline=budget.deadline) for s in seeds])
    return Comparison.of_pairs(seeds, [outcome for pair in zip(before, after, strict=False) for outcome in pair])
