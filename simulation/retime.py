"""The main job: a scenario in, and out a plan that SUMO has shown to be better, or else the old programs."""

import os
import time
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from designer.coordination.coordinate import Progress
from designer.files.formats import PathLike
from designer.files.output import writing
from designer.model.actuation import Priority, PriorityMode
from designer.model.control.choices import Choices
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.signals import PedestrianTiming
from designer.schedules.restrictions import Restrictions
from designer.traffic.aims import Aim, Objective
from designer.traffic.periods import MOST_PERIODS
from simulation.pipeline.attempt import Attempt, Round
from simulation.pipeline.comparing import Baseline, Trial
from simulation.pipeline.drivers import AdaptingDrivers, Drivers
from simulation.pipeline.free_running import FREE_RUNNING, free_if_no_worse, may_run_free
from simulation.pipeline.outcome import left_alone, result_of, without_traffic
from simulation.pipeline.periods import Stretch, stretches_of
from simulation.pipeline.request import Request
from simulation.pipeline.search import Search
from simulation.pipeline.study import Study, read_study
from simulation.results.details import trajectories
from simulation.results.retiming import CLEARANCES, Retiming, claim_retiming_folder
from simulation.runs.budget import Budget, BudgetError
from simulation.runs.checkpoint import BEST_SO_FAR
from simulation.runs.runner import running
from simulation.runs.stopping import stopping
from simulation.scenario.controllers import Control
from simulation.scenario.process import StoppedError
from simulation.street.inputs import StreetFiles
from simulation.street.job import retime_street


def retime(
    scenario: PathLike,
    counts: PathLike | Sequence[PathLike] = (),
    *,
    budget: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    network: Network | None = None,
    standard: PathLike | None = None,
    control: Control | None = "same",
    priority: PriorityMode | None = None,
    occupancy: Mapping[str, float] | None = None,
    cycle: int | None = None,
    lock: Collection[str] = (),
    offsets_only: bool = False,
    keep_order: bool = False,
    max_change: float | None = None,
    max_greens: int | None = None,
    cycle_step: int | None = None,
    prevents_backup: Collection[str] = (),
    pedestrians: PedestrianTiming | None = None,
    objective: Objective = "delay",
    stop_weight: float | None = None,
    periods: Sequence[int] | Literal["auto"] = (),
    route_choice: bool = False,
    exact_trips: bool = False,
    survey: PathLike | None = None,
    match: PathLike | None = None,
    date: str | None = None,
    begin: int | None = None,
    end: int | None = None,
    left_hand: bool = False,
    scheduler: str | None = None,
    checkpoints: PathLike | None = None,
    output: PathLike | None = None,
    progress: Progress = lambda share, step: None,
) -> Retiming:
    """Retimes the signals of a SUMO configuration within `budget` seconds.

    Without a budget, one period gets 60 to 1800 s, by the time of one SUMO run; given periods or route choice get 300.

    In place of a configuration, `scenario` may be a Synchro file or a map. `counts` then has count files and any other
    Synchro files, with `match`, `date`, `begin`, `end` and `left_hand` as in `scenario_from_counts`. Each period gets a
    scenario of its design hour, and the budget is up to 35 minutes unless given.
    With `runs`, that many SUMO runs replace the budget, and the same seed gives the same plan. An edited
    `network` replaces what would be read and measured. On Ctrl-C the best plan so far is returned.
    The `standard` "existing", which is the default, keeps every protection of the old programs; "simulation" keeps
    only conflicts, clearances and real crossings. "us", "de", "uk" or a file adds a national standard to "existing".
    An edited network keeps its own rules unless one is named. Old programs that break the rules never stay.
    `survey` is a table of surveyed speeds, grades, widths and crossings, such as the clearance worksheet filled in.
    `control` is "same", by which each signal keeps its kind of control, "fixed" or "actuated".
    With `priority` for "bus" or "tram", each signal that those pass extends its green for them or brings it early, and
    the objective is the delay for each person. `occupancy` has the people in a vehicle, by mode.
    `keep_order` holds each signal's phases. `max_change` does too, and keeps greens, offsets and the cycle within so
    many seconds of today's. `objective` and `stop_weight` are as in `coordinate`, but for "bandwidth".
    A group gets one green a cycle, or as many as today, unless `max_greens` says otherwise. New cycles are multiples of
    `cycle_step`. `prevents_backup` and `pedestrians` are as in `coordinate`.
    With `periods`, given by the seconds at which they start, each gets a plan of its own. "auto" finds them from the
    demand; without a budget, the search then gets 150 s or more for each, beside the runs of the whole day.
    NEMA and actuated controllers get a pattern for each period, and are compared period by period.
    Each run of the final comparison is another day, with departures drawn afresh, unless `exact_trips` are asked for.
    With `route_choice`, drivers adapt to each plan. `scheduler` is the address of a Dask cluster. Finished runs are
    kept in the folder `checkpoints`, so that the same call can resume after a kill; they go once the result is saved.
    If you name the `output` folder that you will save to, it is refused before the first run if it cannot be written,
    is in use, or would lose one of the scenario's own files.
    """
    if isinstance(periods, str) and periods not in ("", "auto"):
        raise InputError(f"the periods are {periods!r}; give their start times in seconds, or 'auto'")
    request = Request(
        seconds=budget,
        runs=runs,
        seed=seed,
        network=network,
        standard=None if standard is None else os.fspath(standard),
        restrictions=Restrictions(cycle, frozenset(lock), offsets_only, keep_order, max_change),
        aim=Aim.of(objective, stop_weight),
        control=control or "same",
        priority=Priority.of(priority, occupancy),
        period_starts=() if isinstance(periods, str) else tuple(periods),
        finds_periods=isinstance(periods, str) and periods == "auto",
        route_choice=route_choice,
        max_greens=max_greens,
        cycle_step=cycle_step,
        exact_trips=exact_trips,
        survey=None if survey is None else Path(survey),
        choices=Choices.of(prevents_backup, pedestrians),
    )
    paths = (scenario, *([counts] if isinstance(counts, str | os.PathLike) else counts))
    reading = (Path(match) if match else None, date, begin, end, left_hand)
    files = StreetFiles(tuple(map(Path, paths)), *reading, request.period_starts)
    folder, kept = (None if path is None else Path(path) for path in (output, checkpoints))
    # The new worksheet holds all that was surveyed, so it may replace the one that was filled in.
    is_given_back = survey and output and Path(survey).resolve() == Path(output, CLEARANCES).resolve()
    with writing([scenario, standard, None if is_given_back else survey]) as reserved:
        retime_scenario = partial(_retime_scenario, workers=workers, scheduler=scheduler)
        if files.is_street:
            request = replace(request, period_starts=(), finds_periods=False)
            return retime_street(files, request, retime_scenario, kept, folder, progress)
        if folder is not None:
            starts = MOST_PERIODS if request.finds_periods else len(request.period_starts)
            claim_retiming_folder(reserved, folder, starts + bool(starts), route_choice)  # the first is optional
        return retime_scenario(Path(scenario), request, kept, progress)


def _retime_scenario(
    path: Path,
    request: Request,
    checkpoints: Path | None,
    progress: Progress,
    workers: int | None,
    scheduler: str | None,
) -> Retiming:
    started = time.monotonic()
    progress(0, "reading the scenario")
    with writing() as reserved:
        if checkpoints is not None:
            reserved.claim_folder(checkpoints, "checkpoint", writes=BEST_SO_FAR)
        with running(path, workers, scheduler) as runner:
            reserved.protect(runner.scenario.inputs)
            study = read_study(request, runner, checkpoints)
            if not any(period.signals.by_id for period in study.periods):
                return left_alone(study)
            if request.synchro and not request.synchro.has_traffic:
                return without_traffic(study)
            return _retime_study(study, study.budget(started), progress)


def _retime_study(study: Study, budget: Budget, progress: Progress) -> Retiming:
    """The day is one stretch, unless SUMO cannot switch its programs safely. Then each period is a stretch."""
    stretches, attempts = stretches_of(study.periods, study.case), list[Attempt]()
    with stopping(budget) as stop:
        parts = budget.shares([stretch.weight for stretch in stretches], progress, "period")
        for stretch, (part, report) in zip(stretches, parts, strict=True):
            try:
                attempts.append(_start(study, stretch, part, report))
                _search_and_compare(study, attempts[-1], part, report)
            except BudgetError:
                if not any(attempt.is_finished for attempt in attempts):
                    raise
    if stop.cause and not any(attempt.standings for attempt in attempts):
        raise stop.cause
    return result_of(study, stretches, attempts, stop)


def _start(study: Study, stretch: Stretch, budget: Budget, progress: Progress) -> Attempt:
    """The baseline is the programs in force, on the routes that drivers take under them, and repaired if unfit."""
    drivers = AdaptingDrivers(study, stretch.case, budget, progress) if study.request.route_choice else Drivers()
    return Attempt(stretch, drivers, Baseline(study, stretch, drivers.routes(), budget, progress))


def _search_and_compare(study: Study, attempt: Attempt, budget: Budget, progress: Progress) -> None:
    """Search each period, let drivers adapt to the joined plans, and compare the best round with the baseline."""
    drivers, baseline, tries_free = attempt.drivers, attempt.baseline, may_run_free(study, attempt.stretch)
    budget.reserve(FREE_RUNNING.budget_share if tries_free else 0)
    if attempt.is_one_search:  # it has the whole budget, and runs the baseline beside its survey
        _search_round(study, attempt, budget, progress)
    else:
        baseline.finish()
        for part, report in drivers.rounds(budget, baseline.reserve, progress):
            if trial := _search_round(study, attempt, part, report):
                drivers.adapt(trial.proposal.programs, baseline.reserve)
    best = attempt.rounds[attempt.best]
    budget.release()
    if best.trial and tries_free:
        progress(budget.spent, "trying the controllers running free")
        best.trial = free_if_no_worse(study, best.trial)
    if best.trial:
        progress(
            budget.spent, "comparing in independent runs" + (", each plan on its own routes" if attempt.routes else "")
        )
        trial = best.trial = baseline.compare_and_revert_faulty_signals(best.trial, attempt.routes, best.label)
        if attempt.is_one_search and best.standings[0].network.corridors and trial.comparison and baseline.takes(trial):
            run = (attempt.stretch.case, trial.proposal.programs, trial.comparison.seeds[0], budget.deadline)
            with suppress(StoppedError):
                attempt.trajectories = trajectories(study.runner, study.roads, *run)
    attempt.is_finished = True


def _search_round(study: Study, attempt: Attempt, budget: Budget, progress: Progress) -> Trial | None:
    """Race plans for each period, on the routes that drivers take now, and return the leaders as one proposal."""
    periods, latest = attempt.stretch.searched, Round(attempt.stretch)
    attempt.rounds.append(latest)
    parts = budget.shares([period.weight for period in periods], progress, "period")
    for period, (part, report) in zip(periods, parts, strict=True):
        search = Search(study, period, attempt.drivers.routes(), latest.timings_for(period), part, report)
        latest.searches.append(search)
        try:
            search.run(attempt.baseline, is_only_search=attempt.is_one_search)
        except BudgetError:
            if not attempt.standings:
                raise
            latest.missed.append(period)
    latest.trial = latest.join()
    return latest.trial
