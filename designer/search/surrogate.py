"""The surrogate method of Gokbayrak and Cassandras, as a second inner loop of the search.

A real-valued point follows the gradient, which comes from whole-second plans alone: the corners of the
simplex round the point. Arcs bound differences by whole numbers, so all those corners are safe plans.
"""

import random
from collections.abc import Callable

import numpy as np

from designer.schedules.kernels import PrecedenceGraph, apply_timing, local_cycles, repair
from designer.solvers.arrays import Floats, Ints
from designer.solvers.compiled import compiled
from designer.traffic.model_arrays import ModelArrays
from designer.traffic.profiles import Profiles, run

_GRID = 1024  # the real-valued point lies on this fine a grid, so that `repair` keeps it feasible exactly
_PROJECTIONS = 20  # sweeps over the arcs; what is still broken then is repaired


@compiled
def descend(
    arrays: ModelArrays, profiles: Profiles, active: Ints, graph: PrecedenceGraph, times: Ints, moves: int, seed: int
) -> float:
    """Spends about `moves` evaluations. Leaves `times` and the profiles at the best plan, and returns its cost."""
    np.random.seed(seed)
    count, cycles = len(times), local_cycles(profiles)
    fine_arcs = graph.arcs.copy()
    fine_arcs[:, 2] *= _GRID
    apply_timing(arrays, profiles, graph, times)
    best = run(arrays, profiles, active, cycles)
    point = times * _GRID
    step = 0.5 + 4 * np.random.random() ** 2
    for _ in range(max(moves // (count + 1), 1) if count else 0):
        corners = _corners(point, fine_arcs, np.random.randint(1 << 30))
        costs = np.empty(len(corners))
        for k in range(len(corners)):
            apply_timing(arrays, profiles, graph, corners[k])
            costs[k] = run(arrays, profiles, active, cycles)
            if costs[k] < best:
                best = costs[k]
                for event in range(count):
                    times[event] = corners[k, event]
        _step(point, corners, costs, step, fine_arcs)
    apply_timing(arrays, profiles, graph, times)
    return run(arrays, profiles, active, cycles)


def descend_by(cost: Callable[[Ints], float], arcs: Ints, times: Ints, steps: int, rng: random.Random) -> Ints:
    """The same method for any cost, within the arcs of a `PrecedenceGraph`. Returns the best times seen."""
    fine_arcs, point = arcs * np.array([1, 1, _GRID, 1], dtype=np.int64), times * _GRID
    seen = [(cost(times), times)]
    for _ in range(steps if len(times) else 0):
        corners = _corners(point, fine_arcs, rng.getrandbits(30))
        seen += [(cost(corner), corner) for corner in corners]
        _step(point, corners, np.array([value for value, _ in seen[-len(corners) :]]), rng.uniform(1, 4), fine_arcs)
    return min(seen, key=lambda each: each[0])[1]


@compiled
def _corners(point: Ints, arcs: Ints, seed: int) -> Ints:
    """Shakes the point off its nearest corner, and returns the corners of the simplex round it, each above the last."""
    np.random.seed(seed)
    count = len(point)
    for event in range(count):
        point[event] += int((np.random.random() - 0.5) * _GRID / 2)
    repair(point, arcs, np.random.random() < 0.5)
    levels = np.unique(point % _GRID)  # events that a tight arc holds together have one fraction, and move as one
    corners = np.empty((len(levels) + 1, count), np.int64)
    for k in range(len(corners)):
        for event in range(count):
            corners[k, event] = point[event] // _GRID + (k > 0 and point[event] % _GRID >= levels[-k])
    return corners


@compiled
def _step(point: Ints, corners: Ints, costs: Floats, seconds: float, arcs: Ints) -> None:
    """Moves against the gradient, then back towards the feasible set by projecting on each arc in turn."""
    gradient = np.zeros(len(point))
    for k in range(1, len(corners)):
        raised = corners[k] - corners[k - 1]
        gradient += raised * (costs[k] - costs[k - 1]) / raised.sum()
    steepest = max(np.abs(gradient).max(), 1e-12)
    for event in range(len(point)):
        point[event] -= int(seconds * _GRID * gradient[event] / steepest)
    for _ in range(_PROJECTIONS):
        for k in range(len(arcs)):
            short = arcs[k, 2] - point[arcs[k, 1]] + point[arcs[k, 0]]
            if short > 0:
                point[arcs[k, 1]] += short // 2
                point[arcs[k, 0]] -= short - short // 2
