"""Coordinating a network from its file alone."""

import math
import random
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Literal, get_args

from designer.assignment.loading import with_flows
from designer.coordination.annealing import Neighbourhoods
from designer.coordination.bandwidth import (
    BandPath,
    band_share,
    corridor_paths,
    followed,
    link_paths,
    widest_band,
    with_widest_bands,
)
from designer.coordination.linked_signals import LinkedSignals
from designer.coordination.restarts import Restarts, usual_restarts
from designer.coordination.route_choice import MOST_ROUNDS, RouteChoice, with_route_choice
from designer.coordination.search import NetworkSearch, NoPlanError
from designer.coordination.space import Restrictions, SearchSpace
from designer.coordination.variation import perturb_plan
from designer.junction.design import design
from designer.junction.dual_ring import within_nema
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import require_safe
from designer.solvers.compiled import Compilation
from designer.solvers.limits import SearchLimit
from designer.solvers.workers import workers_for
from designer.traffic.traffic_model import Estimate, TrafficModel

Aim = Literal["delay", "stops", "bandwidth"]
Search = Literal["annealing", "surrogate", "both"]
Progress = Callable[[float, str], None]

_MOVES = 12_000  # for each signal
_STOP_WEIGHT = 60  # seconds of delay that a stop is worth when stops are the objective
_SEARCHING = {"delay": 0.9, "stops": 0.9, "bandwidth": 0.6}  # of the budget
_SURROGATE_SHARE = {"annealing": 0.0, "surrogate": 1.0, "both": 0.5}
_EXPLAINING = 10  # seconds, to find out why a signal has no plan


@dataclass(frozen=True)
class Coordination:
    """The outcome of `coordinate`. The search proves nothing, so a plan's status is "feasible".

    `before` is for the plan given. `band_share` is the mean link band as a share of the cycle, and `bands`
    has each corridor's through band in seconds, for each direction that traffic takes. With a plan, `message`
    is empty unless the cluster was lost.
    """

    status: Literal["feasible", "infeasible"]
    plan: Plan | None = None
    estimate: Estimate | None = None
    before: Estimate | None = None
    band_share: float = 0
    bands: dict[str, list[float]] | None = None
    message: str = ""
    seconds: float = 0
    route_choice: RouteChoice | None = None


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
    route_choice: bool = False,
    search: Search = "annealing",
    budget: float = 240,
    moves: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda share, step: None,
) -> Coordination:
    """Chooses orders, greens, offsets and cycles for all signals, in the traffic model.

    `plan` is the one in force: a start for the search, and what `lock` and `offsets_only` hold. The search
    ends after its usual number of moves, or `budget` seconds if sooner; `moves` (a signal) replaces both.
    With `nema`, every timing that changes fits a dual-ring controller. A network's trips take today's routes,
    unless `route_choice` lets them follow the plan. `scheduler` is the address of a Dask cluster.
    """
    started = time.monotonic()
    _check_options(objective, search, stop_weight, budget, moves)
    if route_choice and not network.trips:
        raise InputError("route choice needs origins and destinations; give the network zones and trips")
    if not network.signals:
        network.signal_id(None)
    restrictions = Restrictions(cycle, frozenset(map(network.signal_id, lock)), offsets_only).within(
        network.signals, plan
    )
    bound = within_nema(network, everywhere=nema, spared=network.signals if offsets_only else restrictions.locked)
    whole = plan if plan and plan.junctions.keys() == network.signals.keys() else None
    today, choice = with_flows(bound, whole), None
    through = corridor_paths(today, corridor) if corridor else []
    weight = _STOP_WEIGHT * (objective == "stops") if stop_weight is None else stop_weight
    progress(0, "preparing the traffic model")
    started += Compilation(partial(prepare_compiled_code, search)).wait(partial(progress, 0))
    deadline, rounds = math.inf if moves else started + budget, MOST_ROUNDS if route_choice else 1
    with workers_for(workers, scheduler) as where:
        allowed, tries = (
            Neighbourhoods(surrogate=_SURROGATE_SHARE[search]),
            1 if moves or route_choice else usual_restarts(network),
        )
        searches = Restarts(restrictions, weight, allowed, seed, tries, where, _reporter(progress, 1 / rounds))

        def optimised(flows: Network, known: Plan | None) -> Plan:
            seconds = min(max(deadline - time.monotonic(), 0), budget / (rounds + route_choice * 2))
            limit = SearchLimit(
                moves or _MOVES / min(rounds, 2), math.inf if moves else seconds * _SEARCHING[objective]
            )
            found = searches.best(flows, known or plan, limit)
            return found[0] if objective != "bandwidth" else _widest(flows, found, through, restrictions, seconds / 3)

        try:
            if route_choice:
                best, loaded, choice = with_route_choice(bound, whole, optimised, restrictions, seed, deadline)
            else:
                best = optimised(today, plan)
                loaded = with_flows(bound, best)
        except NoPlanError as error:
            return Coordination("infeasible", message=why_no_plan(LinkedSignals(today).network, str(error), cycle))
    require_safe(network, best)
    bands = {name: [widest_band(path, best)[1] for path in corridor_paths(loaded, name)] for name in followed(loaded)}
    after, before = TrafficModel(loaded).estimate(best), TrafficModel(today).estimate(whole) if whole else None
    share = band_share(link_paths(loaded), best)
    message = f"{searches.losses[0]}; the search ended on this machine" if searches.losses else ""
    return Coordination("feasible", best, after, before, share, bands, message, time.monotonic() - started, choice)


def _reporter(progress: Progress, worth: float) -> Callable[[float], None]:
    done = 0.0

    def report(share: float) -> None:
        nonlocal done
        done += share * worth
        progress(min(done, 1), "searching")

    return report


def _widest(
    network: Network, plans: list[Plan], through: list[BandPath], restrictions: Restrictions, seconds: float
) -> Plan:
    links, held = link_paths(network), {*restrictions.locked, *(name for o in network.offsets for name in o.junctions)}
    widened = [with_widest_bands(plan, links, through, held, seconds / 3) for plan in plans[:3]]
    return max(widened, key=lambda candidate: band_share(through or links, candidate))


def _check_options(objective: str, search: str, stop_weight: float | None, budget: float, moves: int | None) -> None:
    for name, value, kind in (("objective", objective, Aim), ("search", search, Search)):
        if value not in get_args(kind):
            raise InputError(f"the {name} is {value!r}; choose one of {', '.join(get_args(kind))}")
    if stop_weight is not None and not 0 <= stop_weight < math.inf:
        raise InputError(f"the stop weight is {stop_weight:g}; give seconds, 0 or more")
    if not budget > 0 or (moves is not None and moves < 1):
        raise InputError("the budget and the number of moves must be positive")


def why_no_plan(network: Network, signal: str, cycle: int | None) -> str:
    """Names the rules that leave a signal without a plan, by the exact solver."""
    outcome = design(network, junction=signal, objective="capacity", time_limit=_EXPLAINING)
    reason = (
        outcome.message
        if outcome.plan is None
        else f"its rules allow no plan at a cycle of {cycle} s"
        if cycle
        else "no order was found"
    )
    return f"signal {signal}: {reason}"


def prepare_compiled_code(search: Search = "annealing") -> None:
    """Compiles the kernels, or loads them from the cache, so that no timed search has to."""
    groups = {name: {"queues": [{"flow": 300}]} for name in "ab"}
    junction = {"cycle": 40, "groups": groups, "intergreens": {"a": {"b": 4}, "b": {"a": 4}}}
    space = SearchSpace(TrafficModel(Network.model_validate({"junctions": {"only": junction}})))
    moves = Neighbourhoods(surrogate=float(search != "annealing"))
    perturb_plan(space, NetworkSearch(space, moves, 0, 1).search(SearchLimit(1))[0], random.Random(0))
