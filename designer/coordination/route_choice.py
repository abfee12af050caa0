"""Signals and routes together, after Adacher and Gemma: first in turn, then with the routes inside the objective."""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from designer.assignment.loading import Loader, Loading
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import check
from designer.schedules.restrictions import Restrictions
from designer.schedules.schedule import GroupCluster, Schedule
from designer.search.space import SearchSpace
from designer.search.surrogate import descend_by
from designer.solvers.arrays import Ints
from designer.solvers.interrupts import seconds_until
from designer.traffic.traffic_model import TrafficModel

MOST_ROUNDS = 6

_FALLING = 0.998
_MISSES = 3  # rounds in a row; a plan cut to the old routes often does badly before the next one does well
_SWEEPS, _STEPS = 3, 3  # of the global search: over all clusters, and at each
_MOVES_LISTED = 10


@dataclass(frozen=True)
class RouteChoice:
    """`gap` is the share of travel time that drivers could still save by changing routes.

    `totals` has each round's travel time: hours an hour in the model, or seconds a vehicle in SUMO, where the first
    is for the old programs. `moved` has the largest changes of flow, as (before, after).
    """

    gap: float
    totals: tuple[float, ...]
    moved: dict[str, tuple[float, float]]


def largest_moves(before: Mapping[str, float], after: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    """The flows that changed most, as (before, after)."""
    pairs = {key: (before.get(key, 0), after.get(key, 0)) for key in {**before, **after}}
    ranked = sorted(pairs, key=lambda key: -abs(pairs[key][1] - pairs[key][0]))
    return {key: pairs[key] for key in ranked[:_MOVES_LISTED] if abs(pairs[key][1] - pairs[key][0]) >= 1}


def with_route_choice(
    network: Network,
    plan: Plan | None,
    optimised: Callable[[Network, Plan | None], Plan],
    restrictions: Restrictions,
    seed: int,
    deadline: float,
) -> tuple[Plan, Network, RouteChoice]:
    """The best pair of a plan and its equilibrium that was seen. `optimised` times the signals for given flows."""
    loader, pairs = Loader(network), list[tuple[Plan, Loading]]()
    first = loader.load(plan)

    def is_better(found: Plan) -> bool:
        least = min((own.total for _, own in pairs), default=math.inf)
        pairs.append((found, loader.load(found)))
        return pairs[-1][1].total < _FALLING * least

    known, flows, misses = plan, first, 0
    while not pairs or (misses < _MISSES and len(pairs) < MOST_ROUNDS and seconds_until(deadline) > 0):
        misses = 0 if is_better(optimised(flows.network, known)) else misses + 1
        known, flows = pairs[-1]
    for _ in range(0 if restrictions.offsets_only or network.offsets else _SWEEPS):
        leader, rng = min(pairs, key=lambda pair: pair[1].total), random.Random(f"{seed} {len(pairs)}")
        if seconds_until(deadline) <= 0 or not is_better(_anticipating(loader, *leader, restrictions, rng, deadline)):
            break
    best, loading = min(pairs, key=lambda pair: pair[1].total)
    lanes = [
        {f"{j}: {q}": queue.flow for j, own in each.network.junctions.items() for q, queue in own.queues.items()}
        for each in (first, loading)
    ]
    return (
        best,
        loading.network,
        RouteChoice(loading.assignment.gap, tuple(own.total for _, own in pairs), largest_moves(*lanes)),
    )


def _anticipating(
    loader: Loader, plan: Plan, loading: Loading, restrictions: Restrictions, rng: random.Random, deadline: float
) -> Plan:
    """The surrogate method on each signal's greens. Every plan that it tries is judged at its own equilibrium."""
    space = SearchSpace(TrafficModel(loading.network), restrictions)
    schedules: dict[GroupCluster, Schedule] = {
        cluster: own for _, part in space.in_step(plan) for cluster, own in part.items()
    }
    latest = loading.assignment
    for cluster in rng.sample(list(schedules), len(schedules)):

        def total(times: Ints, cluster: GroupCluster = cluster) -> float:
            nonlocal latest
            trial = space.plan((schedules | {cluster: replace(schedules[cluster], times=times).filled()}).values())
            latest = loader.assigned(loading.network, trial, loading.progression, latest)
            return float(latest.flows @ latest.times)

        if seconds_until(deadline) > 0 and not space.holds_greens(cluster.signal):
            own = schedules[cluster]
            times = descend_by(total, own.graph().arcs, own.times, _STEPS, rng)
            schedules[cluster] = replace(own, times=times).filled()
    found = space.for_each_signal(space.plan(schedules.values()))
    return plan if check(loading.network, found) else found
