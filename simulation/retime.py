"""The main job: a scenario in, and out a plan that SUMO has shown to be better, or else the old programs."""

import os
import time
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Literal

from designer.coordination.coordinate import Progress
from designer.files.formats import PathLike
from designer.files.output import writing
from designer.model.errors import ClusterLostError, InputError
from designer.model.network import Network
from designer.schedules.restrictions import Restrictions
from designer.traffic.aims import Aim, Objective
from designer.traffic.periods import MOST_PERIODS
from simulation.modes.closing import closed, left_alone
from simulation.modes.day import retime_day
from simulation.modes.rerouting import retime_with_route_choice
from simulation.modes.setup import Request, Setup, set_up
from simulation.modes.switched import retime_switched
from simulation.modes.window import Window
from simulation.results.retiming import Retiming, claim_retiming_folder
from simulation.runs.budget import Budget
from simulation.runs.checkpoint import BEST_SO_FAR
from simulation.runs.runner import running
from simulation.scenario.controllers import Control

_USUAL_BUDGET = 300  # seconds


def retime(
    scenario: PathLike,
    *,
    budget: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    network: Network | None = None,
    standard: PathLike | None = None,
    control: Control | None = None,
    cycle: int | None = None,
    lock: Collection[str] = (),
    offsets_only: bool = False,
    keep_order: bool = False,
    max_change: float | None = None,
    objective: Objective = "delay",
    stop_weight: float | None = None,
    periods: Sequence[int] | Literal["auto"] = (),
    route_choice: bool = False,
    scheduler: str | None = None,
    checkpoints: PathLike | None = None,
    output: PathLike | None = None,
    progress: Progress = lambda share, step: None,
) -> Retiming:
    """Retimes the signals of a SUMO configuration within `budget` seconds, which are 300 unless given.

    With `runs`, that many SUMO runs replace the budget, and the same seed gives the same plan. An edited
    `network` replaces what would be read and measured. On Ctrl-C the best plan so far is returned.
    The `standard` "existing", which is the default, keeps every protection of the old programs; "simulation" keeps
    only conflicts, clearances and real crossings. "us", "de", "uk" or a file adds a national standard to "existing".
    An edited network keeps its own rules unless one is named. Old programs that break the rules never stay.
    `control` is "same", by which each signal keeps its kind of control, "fixed" or "actuated". Without it, programs are
    static, unless the scenario has only NEMA or switched ones: those are retimed as with "same".
    `keep_order` holds each signal's phases. `max_change` does too, and keeps greens, offsets and the cycle within so
    many seconds of today's. `objective` and `stop_weight` are as in `coordinate`, but for "bandwidth".
    With `periods`, given by the seconds at which they start, each gets a plan of its own. "auto" finds them from the
    demand; without a budget, the search then gets 150 s or more for each, beside the runs of the whole day.
    With `route_choice`, drivers adapt to each plan. `scheduler` is the address of a Dask cluster. Finished runs are
    kept in the folder `checkpoints`, so that the same call can resume after a kill; they go once the result is saved.
    If you name the `output` folder that you will save to, it is refused before the first run if it cannot be written,
    is in use, or would lose one of the scenario's own files.
    """
    started, restrictions = time.monotonic(), Restrictions(cycle, frozenset(lock), offsets_only, keep_order, max_change)
    aim = Aim.of(objective, stop_weight)
    named = None if standard is None else os.fspath(standard)
    if isinstance(periods, str) and periods not in ("", "auto"):
        raise InputError(f"the periods are {periods!r}; give their first seconds, or 'auto'")
    is_auto, starts = isinstance(periods, str) and periods == "auto", () if isinstance(periods, str) else tuple(periods)
    asked = (runs, seed, network, named, restrictions, aim, starts, route_choice, control, is_auto)
    request = Request(_USUAL_BUDGET if budget is None else budget, *asked, is_auto and budget is None)
    most_periods = MOST_PERIODS + 1 if is_auto else len(starts) + bool(starts)  # the first start is optional
    progress(0, "reading the scenario")
    with writing([scenario, standard]) as reserved, ExitStack() as stack:
        if output is not None:
            claim_retiming_folder(reserved, Path(output), most_periods, route_choice)
        if checkpoints is not None:
            reserved.claim_folder(Path(checkpoints), "checkpoint", writes=BEST_SO_FAR)
        runner = stack.enter_context(running(Path(scenario), workers, scheduler))
        reserved.protect(runner.scenario.inputs)
        setup = set_up(request, runner, None if checkpoints is None else Path(checkpoints))
        if not setup.signals.junctions:
            return left_alone(setup)
        allowance, retime_window = setup.budget(started), partial(_retime_window, setup)
        try:
            if route_choice:
                result = retime_with_route_choice(setup, allowance, retime_window, progress)
            elif setup.signals.controllers.switched:
                result = retime_switched(setup, allowance, _retime_window, progress)
            elif setup.day:
                result = retime_day(setup, allowance, partial(_search_design_hour, setup), progress)
            elif setup.has_periods:
                result = retime_day(setup, allowance, retime_window, progress)
            else:
                result = retime_window(allowance, progress)
        finally:
            allowance.stop.set()
        return closed(setup, result)


def _retime_window(setup: Setup, budget: Budget, progress: Progress) -> Retiming:
    window = Window(setup, budget, progress)
    optimiser = window.calibrate(window.survey(with_comparison=True))
    try:
        window.run_old_programs(optimiser)
        window.optimise(optimiser)
        window.compare(optimiser)
        window.cost_protections(optimiser)
        window.explain_overloads(optimiser)
    except (KeyboardInterrupt, ClusterLostError) as cause:
        return window.result(optimiser, is_interrupted=True).interrupted(cause)
    return window.result(optimiser, is_interrupted=False)


def _search_design_hour(setup: Setup, budget: Budget, progress: Progress) -> Retiming:
    window = Window(setup, budget, progress)
    optimiser = window.calibrate(window.survey())
    try:
        window.run_old_for_race(optimiser)
        window.optimise(optimiser)
        window.cost_protections(optimiser)
        window.explain_overloads(optimiser)
    except (KeyboardInterrupt, ClusterLostError) as cause:
        return window.result(optimiser, is_interrupted=True).interrupted(cause)
    return window.leading_plan(optimiser)
