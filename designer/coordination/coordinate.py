"""Coordinating a network from its file alone."""

import math
import random
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, get_args

from designer.analysis.sequence import sequence_notes, todays_order_note
from designer.assignment.loading import with_flows
from designer.coordination.choice import no_worse_than_today
from designer.coordination.route_choice import MOST_ROUNDS, RouteChoice, with_route_choice
from designer.coordination.second_greens import second_greens_notes
from designer.files.formats import PathLike, read_standard
from designer.junction.design import design
from designer.junction.dual_ring import in_controllers, within_nema
from designer.junction.repair import repaired_plan
from designer.model.control.backing_up import todays_backup_traps
from designer.model.control.choices import Choices, pedestrian_notes
from designer.model.control.pattern import with_settings_of
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.signals import PedestrianTiming
from designer.model.wording.names import joined, listed
from designer.progression.bandwidth import (
    BandPath,
    band_share,
    corridor_paths,
    followed,
    link_paths,
    widest_band,
    with_widest_bands,
)
from designer.progression.main_street import MainStreetBand, main_street_bands
from designer.safety.doubts import has_no_traffic, without_traffic
from designer.safety.plans import check_timing, require_safe
from designer.schedules.restrictions import Restrictions
from designer.search.annealing import Neighbourhoods
from designer.search.cycle_scan import CycleScan
from designer.search.parameters import SEARCH
from designer.search.restarts import Found, Restarts, usual_restarts
from designer.search.search import NetworkSearch, NoPlanError
from designer.search.space import SearchSpace
from designer.search.variation import perturb_plan
from designer.solvers.compiled import Compilation
from designer.solvers.interrupts import is_interrupted
from designer.solvers.limits import SearchLimit
from designer.solvers.workers import workers_for
from designer.standards.allowances import with_allowances, written_greens_notes
from designer.standards.national import as_run, needed_recalls, under_standard
from designer.standards.remarks import remarks_on
from designer.traffic.aims import Aim, Cap, Objective, caps_under, stop_measures
from designer.traffic.in_step import leaving_notes
from designer.traffic.traffic_model import Estimate, TrafficModel

Search = Literal["annealing", "surrogate"]
Progress = Callable[[float, str], None]

_MOVES = 12_000  # for each signal
_SEARCHING, _BEFORE_BANDS = 0.9, 0.6  # of the budget; the second where the widest bands follow
_DOUBLING = 0.05  # of the budget, for working out what second greens would gain
_EXPLAINING = 10  # seconds, to find out why a signal has no plan


@dataclass(frozen=True)
class Coordination:
    """The outcome of `coordinate`. The search proves nothing, so a plan's status is "feasible".

    `before` is for the plan given. `band_share` is the mean link band as a share of the cycle, and `bands`
    has each corridor's through band in seconds, for each direction that traffic takes. With a plan, `message`
    is empty unless the cluster was lost. `stop_measures` and `caps` are the traffic model's. If the plan changes an
    order of phases, `in_todays_order` is the estimate for the best plan found that changes none. `main_streets` has
    the two-way bands before and after, for each part of a corridor that runs in step.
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
    stop_measures: dict[str, float] = field(default_factory=dict)
    caps: dict[str, Cap] = field(default_factory=dict)
    cycle_scan: CycleScan | None = None
    notes: tuple[str, ...] = ()
    in_todays_order: Estimate | None = None
    main_streets: tuple[MainStreetBand, ...] = ()


def coordinate(
    network: Network,
    *,
    standard: PathLike | None = None,
    objective: Objective = "delay",
    stop_weight: float | None = None,
    corridor: str | None = None,
    plan: Plan | None = None,
    limits_from: Plan | None = None,
    cycle: int | None = None,
    lock: Collection[str] = (),
    offsets_only: bool = False,
    keep_order: bool = False,
    max_change: float | None = None,
    max_greens: int | None = None,
    cycle_step: int | None = None,
    nema: bool = False,
    join: Collection[str] = (),
    prevents_backup: Collection[str] = (),
    pedestrians: PedestrianTiming | None = None,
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

    `plan` is the one in force: a start for the search, what `lock` and `offsets_only` hold, and what
    `keep_order` and `max_change` (seconds) keep to, unless those count from `limits_from`.
    `max_greens` and `cycle_step` replace the network's own. Without the first, a group may have as many as in `plan`.
    The search ends after its usual number of moves, or `budget` seconds if sooner; `moves` (a signal) replaces both.
    A signal with NEMA phases gets its controller's full splits; with `nema`, every other timing that changes fits a
    dual-ring controller too. A signal that runs free keeps a cycle of its own, unless it is named under `join`.
    Those that `plan` coordinates stay in step. The controllers under `prevents_backup`, or "all", need no recall
    against backing up. `pedestrians` is "within-split", or "leave-coordination" for splits that a call may outlast.
    A network's trips take today's routes, unless `route_choice` lets them follow the plan.
    `scheduler` is the address of a Dask cluster.
    `standard` is as in `design`. If `plan` breaks it, `offsets_only` repairs its greens first.
    """
    started, aim = time.monotonic(), Aim.of(objective, stop_weight)
    _check_options(search, budget, moves)
    if route_choice and not network.trips:
        raise InputError("route choice needs origins and destinations; give the network zones and trips")
    if not network.signals:
        network.signal_id(None)
    if has_no_traffic(network):
        raise InputError("every volume is 0, so no plan is better than another; import the network again with counts")
    national = read_standard(standard) or (plan.standard if plan else None)
    settings = Choices.of(prevents_backup, pedestrians).in_plan(network, plan or Plan(junctions={}))
    joining = [
        name for name in map(network.signal_id, join) if name in with_settings_of(network, settings).free_signals
    ]
    coordinated = tuple(dict.fromkeys((*settings.coordinated, *joining)))
    settings = settings.model_copy(update={"standard": national, "coordinated": coordinated})
    settings = settings.model_copy(update={"free": tuple(name for name in settings.free if name not in joining)})
    as_given = as_run(network, plan) if plan else network
    network = under_standard(with_settings_of(network, settings), national)
    locked = frozenset(map(network.signal_id, lock))
    recalled = {name: recalls for name, recalls in needed_recalls(network).items() if name not in locked}
    recalls = {name: settings.recalls.get(name, {}) | recalls for name, recalls in recalled.items()}
    settings = settings.model_copy(update={"recalls": settings.recalls | recalls})
    network = with_settings_of(network, settings)
    plan = given = plan and in_controllers(as_given, plan)
    remarks = written_greens_notes(network, max_greens)
    network = with_allowances(network, limits_from or given, max_greens, cycle_step)
    if plan and network.standard and offsets_only:
        plan = repaired_plan(network, plan)
    restrictions = Restrictions(cycle, locked, offsets_only, keep_order, max_change).within(
        network.signals, plan, limits_from or given
    )
    bound = within_nema(network, everywhere=nema, spared=network.signals if offsets_only else restrictions.locked)
    whole = plan if plan and plan.junctions.keys() == network.signals.keys() else None
    today, choice, found = with_flows(bound, whole), None, list[Found]()
    through = corridor_paths(today, corridor) if corridor else []
    progress(0, "preparing the traffic model")
    started += Compilation(partial(prepare_compiled_code, search)).wait(partial(progress, 0))
    deadline, rounds = math.inf if moves else started + budget, MOST_ROUNDS if route_choice else 1
    with workers_for(workers, scheduler) as where:
        allowed = Neighbourhoods(surrogate=search == "surrogate")
        tries = 1 if moves or route_choice else usual_restarts(network)
        searches = Restarts(restrictions, allowed, seed, tries, where, _reporter(progress, 1 / rounds))

        def optimised(flows: Network, known: Plan | None) -> Plan:
            seconds = min(max(deadline - time.monotonic(), 0), budget / (rounds + route_choice * 2))
            searching = seconds * (_BEFORE_BANDS if objective == "bandwidth" else _SEARCHING)
            limit = SearchLimit(moves or _MOVES / min(rounds, 2), math.inf if moves else searching)
            found.append(_within_caps(searches, flows, known or plan, limit, aim))
            found[-1] = no_worse_than_today(found[-1], flows, restrictions, aim)
            plans = found[-1].plans
            return plans[0] if objective != "bandwidth" else _widest(flows, plans, through, restrictions, seconds / 3)

        try:
            if route_choice:
                best, loaded, choice = with_route_choice(bound, whole, optimised, restrictions, seed, deadline)
            else:
                best = optimised(today, plan)
                loaded = with_flows(bound, best)
        except NoPlanError as error:
            return Coordination("infeasible", message=why_no_plan(SearchSpace.of(today, 0, restrictions), str(error)))
    best = settings.with_timings(in_controllers(network, best).junctions)
    require_safe(network, best)
    estimate, kept = TrafficModel(loaded).estimate(best), found[-1].in_todays_order
    unchanged = TrafficModel(with_flows(bound, kept)).estimate(kept) if kept else None
    if max_greens is None and objective == "delay" and not offsets_only and not is_interrupted():
        free = [name for name in network.signals if name not in {*restrictions.locked, *restrictions.orders}]
        limit = SearchLimit(_DOUBLING * (moves or _MOVES), math.inf if moves else _DOUBLING * budget)
        remarks += second_greens_notes(TrafficModel(loaded), best, free, limit)
    return Coordination(
        "feasible",
        best,
        estimate,
        before=TrafficModel(with_flows(as_given, given)).estimate(given) if whole and given else None,
        band_share=band_share(link_paths(loaded), best),
        bands={
            name: [widest_band(path, best)[1] for path in corridor_paths(loaded, name)] for name in followed(loaded)
        },
        message=f"{searches.losses[0]}; the search ended on this machine" if searches.losses else "",
        seconds=time.monotonic() - started,
        route_choice=choice,
        stop_measures=stop_measures(loaded, estimate),
        caps=caps_under(loaded, estimate),
        cycle_scan=found[-1].scan,
        in_todays_order=unchanged,
        main_streets=tuple(main_street_bands(with_flows(as_given, best), given if whole else None, best)),
        notes=(
            *leaving_notes(loaded, given.junctions if given else {}, best.junctions, restrictions.locked),
            *_cost_of_todays_order(estimate, unchanged),
            *sequence_notes(network, best, "--keep-order with --plan"),
            *_free_signals_note(network),
            *_backing_up_notes(network, recalled),
            *pedestrian_notes(network, best, network.signals),
            *without_traffic(network),
            *remarks_on(network),
            *remarks,
            *_left_to_annealing(search, restrictions, network),
        ),
    )


def _within_caps(searches: Restarts, network: Network, plan: Plan | None, limit: SearchLimit, aim: Aim) -> Found:
    """While a corridor is beyond its cap, its stops get dearer. The first plan is the nearest to keeping all caps."""
    if all(corridor.max_stops is None for corridor in network.corridors.values()):
        return searches.best(network, plan, limit, aim)
    plain, tried = SearchSpace.of(network, 0, None, aim), list[Found]()

    def excess(found: Plan) -> dict[str, float]:
        caps = caps_under(network, TrafficModel(network).estimate(found))
        return {name: cap.stops - cap.limit for name, cap in caps.items() if not cap.holds}

    for _ in range(SEARCH.cap_rounds):
        tried.append(searches.best(network, plan, SearchLimit(limit.moves, limit.seconds / SEARCH.cap_rounds), aim))
        if not (beyond := excess(tried[-1].plans[0])) or is_interrupted():
            break
        aim = aim.stricter_on(list(beyond))
    plans = [candidate for found in tried for candidate in found.plans]
    plans.sort(key=lambda candidate: (sum(excess(candidate).values()), plain.cost(candidate)))
    return Found(plans, tried[0].scan, tried[-1].in_todays_order)


def _cost_of_todays_order(estimate: Estimate, in_todays_order: Estimate | None) -> list[str]:
    if in_todays_order is None:
        return []
    theirs, ours = in_todays_order.delay, estimate.delay
    return [todays_order_note(f"{theirs:.2f} vehicle-hours of delay per hour, against {ours:.2f} for this plan")]


def _free_signals_note(network: Network) -> list[str]:
    free = [name for name in network.signals if name in network.free_signals]
    if not free or len(network.signals) == 1:
        return []
    subject = f"signal {free[0]} runs" if len(free) == 1 else f"signals {joined(free)} run"
    return [f"{subject} free, outside the common cycle; give --join ID to coordinate such a signal"]


def _backing_up_notes(network: Network, recalled: Collection[str]) -> list[str]:
    trapped = [name for name, junction in network.signals.items() if todays_backup_traps(junction)]
    cures = (
        (list(recalled), "so the phases before the barriers get a minimum recall"),
        (trapped, "which is left as it is unless you give a national standard"),
    )
    return [
        (
            f"at signal{'s' * (len(names) > 1)} {listed(names)}, a ring can back up to its leading left-turn phase and "
            f"cause a yellow trap, {cure}; if the controller has backup prevention, say so with --prevents-backup"
        )
        for names, cure in cures
        if names
    ]


def _left_to_annealing(search: Search, restrictions: Restrictions, network: Network) -> tuple[str, ...]:
    """The surrogate method needs a gradient. An order has none, and a new cycle changes every rule's seconds."""
    has_free_order = bool(network.signals.keys() - restrictions.locked - restrictions.orders.keys())
    left = [
        what for what, is_free in (("phase orders", has_free_order), ("cycles", restrictions.cycle is None)) if is_free
    ]
    if search != "surrogate" or restrictions.offsets_only or not left:
        return ()
    return (
        "the surrogate method optimised the green times and offsets, and simulated annealing chose the "
        f"{' and '.join(left)}",
    )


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
    ranges = {
        name: (order.today.offset - order.max_change, order.today.offset + order.max_change)
        for name, (order, *_) in restrictions.orders.items()
        if order.max_change is not None
    }
    widened = [with_widest_bands(plan, links, through, held, seconds / 3, ranges=ranges) for plan in plans[:3]]
    return max(widened, key=lambda candidate: band_share(through or links, candidate))


def _check_options(search: str, budget: float, moves: int | None) -> None:
    if search not in get_args(Search):
        raise InputError(f"the search is {search!r}; choose one of {', '.join(get_args(Search))}")
    if not budget > 0 or (moves is not None and moves < 1):
        raise InputError("the budget and the number of moves must be positive")


def why_no_plan(space: SearchSpace, signal: str) -> str:
    """Names the rules that leave a signal without a plan, by the exact solver; or else the limits that do."""
    network, cycle, orders = space.model.network, space.fixed_cycle(signal), space.restrictions.orders.get(signal)
    outcome = design(network, junction=signal, objective="capacity", time_limit=_EXPLAINING)
    if outcome.plan is None:
        return f"signal {signal}: {outcome.message}"
    if not orders:
        reason = f"its rules allow no plan at a cycle of {cycle} s" if cycle else "no feasible phase order was found"
        return f"signal {signal}: {reason}"
    limits = ["its rules", "the existing phase order", *([f"a cycle of {cycle} s"] if cycle else [])]
    limits += dict.fromkeys(f"a change of at most {o.max_change:g} s" for o in orders if o.max_change is not None)
    limits += map(str, space.linked.offsets_at(signal))
    is_alone = orders[0].today.greens.keys() == network.junctions[signal].groups.keys()
    faults = check_timing(network.junctions[signal], orders[0].today) if is_alone else []
    today = f"; in the existing plan, {faults[0].message}" if faults else ""
    return f"signal {signal}: no plan satisfies all of these: {'; '.join(limits)}{today}"


def prepare_compiled_code(search: Search = "annealing") -> None:
    """Compiles the kernels, or loads them from the cache, so that no timed search has to."""
    groups = {name: {"queues": [{"flow": 300}]} for name in "ab"}
    junction = {"cycle": 40, "groups": groups, "intergreens": {"a": {"b": 4}, "b": {"a": 4}}}
    space = SearchSpace(TrafficModel(Network.model_validate({"junctions": {"only": junction}})))
    moves = Neighbourhoods(surrogate=search == "surrogate")
    plan = NetworkSearch(space, moves, 0, 1).search(SearchLimit(1))[0]
    perturb_plan(space, plan, random.Random(0))
    for schedule in space.schedules(plan, plan.junctions).values():
        schedule.shifted(0)
