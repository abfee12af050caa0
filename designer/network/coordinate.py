"""Coordinating a network from its file alone."""

import math
import os
import random
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, get_args

from designer.junction.design import design
from designer.junction.dual_ring import within_nema
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.safety import check, require_safe
from designer.network.bandwidth import band_share, corridor_ways, link_ways, widest_band, with_widest_bands
from designer.network.chain import Moves
from designer.network.effort import Effort
from designer.network.fusion import Fusion
from designer.network.space import Freedom, Space
from designer.network.synchronise import NoPlanError, Synchroniser
from designer.network.traffic_model import Estimate, TrafficModel
from designer.network.variation import nudged

Aim = Literal["delay", "stops", "bandwidth"]
Search = Literal["annealing", "surrogate", "both"]
Progress = Callable[[float, str], None]

_MOVES = 12_000  # for each signal
_STOP_WEIGHT = 60  # seconds of delay that a stop is worth when stops are the objective
_SURROGATE_SHARE = {"annealing": 0.0, "surrogate": 1.0, "both": 0.5}


@dataclass(frozen=True)
class Coordination:
    """The outcome of `coordinate`. The search proves nothing, so a plan's status is "feasible".

    `before` is for the plan given. `band_share` is the mean link band as a share of the cycle, and `bands`
    has each corridor's through band in seconds, for each direction that traffic takes.
    """

    status: Literal["feasible", "infeasible"]
    plan: Plan | None = None
    estimate: Estimate | None = None
    before: Estimate | None = None
    band_share: float = 0
    bands: dict[str, list[float]] | None = None
    message: str = ""
    seconds: float = 0


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def coordinate(
    network: Network,
    *,
    objective: Aim = "delay",
    stop_weight: float | None = None,
    corridor: str | None = None,
    plan: Plan | None = None,
    cycle: int | None = None,
    lock: Collection[str] = (),
    offsets_only: bool = False,
    nema: bool = False,
    search: Search = "annealing",
    budget: float = 240,
    moves: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress = lambda share, step: None,
) -> Coordination:
    """Chooses orders, greens, offsets and cycles for all signals, in the traffic model.

    `plan` is the one in force: a start for the search, and what `lock` and `offsets_only` hold. The search
    ends after its usual number of moves, or `budget` seconds if sooner; `moves` (a signal) replaces both.
    With `nema`, every timing that changes fits a dual-ring controller.
    """
    started = time.monotonic()
    _check_options(objective, search, stop_weight, budget, moves)
    if not network.signals:
        network.signal_id(None)
    names = [network.signal_id(name) for name in lock]
    through = corridor_ways(network, corridor) if corridor else []
    bound = within_nema(network, everywhere=nema, spared=network.signals if offsets_only else names)
    is_safe = plan is not None and not check(bound, plan) and all(t.in_whole_seconds for t in plan.junctions.values())
    Freedom(cycle, frozenset(names), offsets_only).within(network.signals, plan)
    fusion = Fusion(bound)
    known = [fusion.joined(plan)] if plan else []
    freedom = Freedom(cycle, frozenset(fusion.host[name] for name in names), offsets_only)
    freedom = freedom.within(fusion.network.signals, known[0] if known else None)
    weight = _STOP_WEIGHT * (objective == "stops") if stop_weight is None else stop_weight
    model = TrafficModel(fusion.network, stop_weight=weight)
    progress(0, "preparing the traffic model")
    prepare_compiled_code()

    done = 0.0

    def report(share: float) -> None:
        nonlocal done
        done += share
        progress(min(done, 1), "searching")

    seconds = (
        math.inf
        if moves
        else max(budget - (time.monotonic() - started), 0) * (0.6 if objective == "bandwidth" else 0.9)
    )
    effort, allowed = Effort(moves or _MOVES, seconds), Moves(surrogate=_SURROGATE_SHARE[search])
    synchroniser = Synchroniser(Space(model, freedom), allowed, seed, workers or available_cores(), report)
    try:
        found = synchroniser.search(effort, known)
    except NoPlanError as error:
        return Coordination("infeasible", message=why_no_plan(fusion.network, str(error), cycle))
    finally:
        effort.stop.set()
    if is_safe and cycle is None:
        found = sorted([*found, *known], key=model.cost)
    best, links = fusion.split(found[0]), link_ways(network)
    if objective == "bandwidth":
        progress(done, "widening the bands")
        held = {*names, *(name for offset in network.offsets for name in offset.junctions)}
        options = [fusion.split(candidate) for candidate in found[:3]]
        each = (budget - (time.monotonic() - started)) * 0.8 / len(options)
        widened = [with_widest_bands(option, links, through, held, each)[0] for option in options]
        best = max(widened, key=lambda candidate: band_share(through or links, candidate))
    require_safe(network, best)
    judge = model if fusion.network is network else TrafficModel(network)
    is_whole = plan is not None and plan.junctions.keys() == network.signals.keys()
    bands = {name: [widest_band(way, best)[1] for way in corridor_ways(network, name)] for name in _followed(network)}
    before = judge.estimate(plan) if plan and is_whole else None
    return Coordination(
        "feasible", best, judge.estimate(best), before, band_share(links, best), bands, "", time.monotonic() - started
    )


def _followed(network: Network) -> list[str]:
    followed = []
    for name in network.corridors:
        with suppress(InputError):
            followed += [name] * bool(corridor_ways(network, name))
    return followed


def _check_options(objective: str, search: str, stop_weight: float | None, budget: float, moves: int | None) -> None:
    for name, value, kind in (("objective", objective, Aim), ("search", search, Search)):
        if value not in get_args(kind):
            raise InputError(f"the {name} is {value!r}; choose one of {', '.join(get_args(kind))}")
    if stop_weight is not None and not 0 <= stop_weight < math.inf:
        raise InputError(f"the stop weight is {stop_weight:g}; give seconds, 0 or more")
    if not budget > 0 or (moves is not None and moves < 1):
        raise InputError("the budget and the number of moves must be positive")


def why_no_plan(network: Network, signal: str, cycle: int | None) -> str:
    outcome = design(network, junction=signal, objective="capacity", time_limit=10)
    reason = (
        outcome.message
        if outcome.plan is None
        else f"its rules allow no plan at a cycle of {cycle} s"
        if cycle
        else "no order was found"
    )
    return f"signal {signal}: {reason}"


def prepare_compiled_code() -> None:
    """Compiles the kernels, or loads them from the cache, so that no timed search has to."""
    groups = {name: {"queues": [{"flow": 300}]} for name in "ab"}
    junction = {"cycle": 40, "groups": groups, "intergreens": {"a": {"b": 4}, "b": {"a": 4}}}
    space = Space(TrafficModel(Network.model_validate({"junctions": {"only": junction}})))
    nudged(space, Synchroniser(space, Moves(), 0, 1).search(Effort(1))[0], random.Random(0))
