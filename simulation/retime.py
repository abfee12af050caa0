"""The main job: a scenario in, and out a plan that SUMO has shown to be better, or else the old programs."""

import random
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

from designer.junction.compiled import Compilation
from designer.model.errors import InputError
from designer.model.files import PathLike
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.network.coordinate import Progress, prepare_compiled_code
from designer.network.protection_costs import protection_costs
from designer.network.space import Freedom
from designer.network.traffic_model import TrafficModel
from designer.standards.standard import standard_named
from exporters.report.page import drawing_seconds
from exporters.sumo.net import Roads, read_roads
from exporters.sumo.programs import copies_text
from simulation.audit import taken_away
from simulation.budget import FEWEST_RUNS, Budget, check_budget
from simulation.calibrate import Calibration
from simulation.closed_loop import ClosedLoop
from simulation.comparison import Comparison
from simulation.day import retime_day
from simulation.evidence import evidence_of, trajectories
from simulation.fit import STOP_PENALTY
from simulation.job import digest
from simulation.journal import Journal
from simulation.outcome import Outcome
from simulation.process import StoppedError, TimeUpError
from simulation.proposal import Proposal
from simulation.race import Entry, Race
from simulation.rerouting import retime_with_route_choice
from simulation.retiming import Retiming, Verdict
from simulation.runner import Runner, finished, running
from simulation.scenario import Scenario
from simulation.signals import Signals, read_signals
from simulation.survey import Survey, survey
from simulation.weighting import Weights

_SEARCH_SEEDS = 12
_MOST_FRESH_SEEDS = 20
_RESUMED_AT_MOST = 0.6  # of the budget counts as spent
_COSTING = 0.025  # of the budget, for working out what protections cost
_USUAL_DRAIN = 300  # simulated seconds


def retime(
    scenario: PathLike,
    *,
    budget: float = 300,
    runs: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    network: Network | None = None,
    standard: str | None = None,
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
    The `standard` "existing", which is the default, keeps every protection of the old programs; "simulation" keeps
    only conflicts, clearances and real crossings. An edited network keeps its own rules unless one is named.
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
    standard_named(standard)
    progress(0, "reading the scenario")
    compilation = Compilation(prepare_compiled_code)
    freedom = Freedom(cycle, frozenset(lock), offsets_only)
    with running(Path(scenario), workers, scheduler) as runner:
        asked = (
            runs,
            seed,
            network and network.model_dump(),
            standard,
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
        signals = read_signals(runner.scenario, roads, network, freedom.locked, standard, cycle)
        if not signals.junctions:
            return _left_alone(runner.scenario, signals)
        if network:
            network = signals.applied_to(network)
            runner.weights = Weights.of(network, roads)
        retime_window = partial(_retime, runner, roads, signals, compilation, seed, network, freedom)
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


def _left_alone(scenario: Scenario, signals: Signals) -> Retiming:
    old = {name: scenario.programs[name] for name in signals.skipped if name in scenario.programs}
    return Retiming(
        verdict=Verdict.NOT_BETTER,
        is_new=False,
        network=Network(name=scenario.path.stem, junctions=dict.fromkeys(signals.skipped, Junction())),
        plan=Plan(junctions={}),
        programs=copies_text({name: own for name, own in old.items() if own.phases}, scenario.new_program_id),
        comparison=None,
        skipped=signals.skipped,
        notes=(),
        plans_tried=0,
        runs=0,
        inputs=scenario.inputs,
    )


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
    signals: Signals,
    compilation: Compilation,
    seed: int,
    edited: Network | None,
    freedom: Freedom,
    budget: Budget,
    progress: Progress,
) -> Retiming:
    scenario = runner.scenario
    freedom = freedom.within(signals.junctions, Plan(junctions=signals.unchanged))
    seeds = random.Random(seed).sample(range(1000, 1_000_000), _SEARCH_SEEDS + _MOST_FRESH_SEEDS)

    progress(budget.spent, "measuring demand in SUMO")
    first = _first_survey(runner, roads, budget, seeds[0])
    budget.count(1)
    budget.leave_out(compilation.wait(partial(progress, 0)))
    calibration = Calibration(scenario, roads, signals.junctions)
    is_modelled = (
        signals.unchanged.keys() == signals.junctions.keys() and len(signals.old_plan.in_step(signals.old)) == 1
    )
    calibration.add(first, signals.old_plan if is_modelled else None)
    race = Race[Proposal](seeds[:_SEARCH_SEEDS], first.outcome.teleports)
    loop = ClosedLoop(runner, roads, signals, calibration, race, budget, freedom, edited, progress)

    costed = [name for name, own in signals.junctions.items() if own.protections]
    costed = [] if freedom.offsets_only else [name for name in costed if name not in freedom.locked]
    costing = budget.reserve(_COSTING if costed else 0)
    comparison, verdict, paths, costs = None, Verdict.UNPROVEN, None, {}
    try:
        progress(budget.spent, "running the old programs")
        fresh, before = _run_old_programs(runner, budget, seeds[_SEARCH_SEEDS:])
        loop.run(spared=len(fresh) + bool(loop.network.corridors))
        for best in race.ranking()[:1]:
            progress(budget.spent, "comparing on fresh seeds")
            comparison = _compare(runner, budget, best, fresh, before)
            if loop.network.corridors and comparison and comparison.is_better:
                with suppress(StoppedError):
                    paths = trajectories(runner, roads, [best.programs], fresh[0], budget.deadline)
        if comparison:
            verdict = Verdict.BETTER if comparison.is_better else Verdict.NOT_BETTER
        for best in race.ranking()[:1] if costed else ():
            progress(budget.spent, "working out what the kept protections cost")
            model = TrafficModel(loop.network, stop_weight=STOP_PENALTY)
            costs = protection_costs(model, best.choice.plan, costed, freedom.cycle, costing, runner.workers)
    except KeyboardInterrupt:
        verdict = Verdict.INTERRUPTED

    leader = next(iter(race.ranking()), None)
    leads = leader is not None and leader.mean < first.outcome.objective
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
        protection_costs=costs,
    )
    if winner is None:
        return kept
    return replace(
        kept,
        is_new=True,
        plan=winner.choice.plan,
        programs=winner.programs,
        evidence=evidence_of(roads, comparison, paths or ()),
        taken_away=taken_away(scenario, roads, loop.network, winner.choice.plan),
        _kept=kept,
    )


def _run_old_programs(runner: Runner, budget: Budget, seeds: list[int]) -> tuple[list[int], list[Outcome | None]]:
    """The seeds for the final comparison, and the old programs' outcomes on them.

    The first few runs say how many are affordable. The survey cannot, as its detectors and compiling slow it down.
    """

    def run(some: list[int]) -> list[Outcome | None]:
        return finished([runner.submit([], seed, in_detail=True, deadline=budget.deadline) for seed in some])

    before = run(seeds[: 2 if runner.workers <= 2 else 3])
    fresh = seeds[: max(budget.runs_left() // 18, 4 if budget.runs_left() > 24 else 3)]
    before += run(fresh[len(before) :])
    budget.count(len(fresh))
    return fresh, before


def _compare(
    runner: Runner, budget: Budget, winner: Entry[Proposal], seeds: list[int], before: list[Outcome | None]
) -> Comparison | None:
    after = finished([runner.submit([winner.programs], s, in_detail=True, deadline=budget.deadline) for s in seeds])
    return Comparison.of_pairs(seeds, [outcome for pair in zip(before, after, strict=False) for outcome in pair])
