"""User equilibrium: no driver can find a quicker route. Solved by gradient projection on each pair's routes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from designer.solvers.arrays import Floats, Ints

Pair = tuple[int, int]
Costs = Callable[
    [Floats, Ints], tuple[Floats, Floats]
]  # the flows on some arcs to their times, and the slopes of those

_SWEEPS = 3  # over the known routes, between two searches for new ones
_HALVINGS = 8  # of a step; near capacity, times rise so steeply that a full one overshoots


class NoRouteError(Exception):
    """Its argument is the pair."""


@dataclass(frozen=True)
class Assignment:
    """`gap` is the share of all travel time that drivers would save if each had the quickest route."""

    flows: Floats
    times: Floats
    gap: float
    routes: dict[Pair, dict[tuple[int, ...], float]]


def assign(
    tails: Ints,
    heads: Ints,
    costs: Costs,
    trips: Mapping[Pair, float],
    *,
    gap: float = 1e-5,
    most_steps: int = 200,
    start: Assignment | None = None,
) -> Assignment:
    """Arc k runs from node `tails[k]` to `heads[k]`, and no two arcs join the same nodes."""
    everything, nodes = np.arange(len(tails)), int(max(tails.max(), heads.max(), *(max(pair) for pair in trips))) + 1
    arc_between = {pair: k for k, pair in enumerate(zip(tails.tolist(), heads.tolist(), strict=True))}
    origins = {origin: k for k, origin in enumerate(dict.fromkeys(origin for origin, _ in trips))}
    routes = {pair: dict(start.routes[pair]) if start else {} for pair in trips}
    flows = start.flows.copy() if start else np.zeros(len(tails))
    ends = (tails.astype(np.int32), heads.astype(np.int32))  # before SciPy 1.15, dijkstra takes no wider indices
    for step in range(most_steps + 1):
        times, slopes = costs(flows, everything)
        graph = csr_array((times + 1e-12, ends), shape=(nodes, nodes))
        distances, before = dijkstra(graph, indices=list(origins), return_predecessors=True)
        least = sum(flow * distances[origins[origin], target] for (origin, target), flow in trips.items())
        reached = 1 - least / max(float(flows @ times), 1e-12) if step or start else 1
        if reached < gap or step == most_steps:
            break
        for (origin, target), own in routes.items():
            steps, node, back = [], target, before[origins[origin]]
            while node != origin:
                if back[node] < 0:
                    raise NoRouteError((origin, target))
                steps.append(arc_between[back[node], node])
                node = back[node]
            if not own:
                flows[steps] += trips[origin, target]
            own.setdefault(tuple(steps), 0 if own else trips[origin, target])
        times, slopes = costs(flows, everything)
        for own in [own for own in routes.values() if len(own) > 1] * _SWEEPS:
            _level(own, flows, times, slopes, costs)
    return Assignment(flows, times, max(float(reached), 0), routes)


def _level(routes: dict[tuple[int, ...], float], flows: Floats, times: Floats, slopes: Floats, costs: Costs) -> None:
    """Moves drivers to the pair's quickest route, by a Newton step for each of the others."""
    best = min(routes, key=lambda route: times[list(route)].sum())
    for route in [route for route in routes if route != best]:
        left, joined = sorted(set(route) - set(best)), sorted(set(best) - set(route))
        arcs, saving = np.array(left + joined, dtype=np.int64), times[left].sum() - times[joined].sum()
        moved = min(routes[route], max(saving, 0) / max(slopes[arcs].sum(), 1e-12))
        for _ in range(_HALVINGS):
            trial = np.maximum(flows[arcs] + moved * np.repeat([-1, 1], [len(left), len(joined)]), 0)
            new_times, new_slopes = costs(trial, arcs)
            if new_times[len(left) :].sum() - new_times[: len(left)].sum() <= max(saving, 0) / 2 or not moved:
                flows[arcs], times[arcs], slopes[arcs] = trial, new_times, new_slopes
                routes[route] -= moved
                routes[best] += moved
                break
            moved /= 2
        if routes[route] < 1e-9:
            routes[best] += routes.pop(route)
