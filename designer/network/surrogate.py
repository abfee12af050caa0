"""The surrogate method of Gokbayrak and Cassandras, as a second inner loop of the search.

A real-valued point follows the gradient, which comes from whole-second plans alone: the corners of the
simplex round the point. Arcs bound differences by whole numbers, so all those corners are safe plans.
"""

import numpy as np

from designer.junction.arrays import Floats, Ints
from designer.junction.compiled import compiled
from designer.network.annealing import Frame, local_laps, push, show
from designer.network.profiles import Profiles, run
from designer.network.tables import Tables

_GRID = 1024  # the real-valued point lies on this fine a grid, so that `push` keeps it feasible exactly


@compiled
def descend(
    tables: Tables, profiles: Profiles, active: Ints, frame: Frame, times: Ints, moves: int, seed: int
) -> float:
    """Spends about `moves` evaluations. Leaves `times` and the profiles at the best plan, and returns its cost."""
    np.random.seed(seed)
    count, laps = len(times), local_laps(profiles)
    fine_arcs = frame.arcs.copy()
    fine_arcs[:, 2] *= _GRID
    show(tables, profiles, frame, times)
    best = run(tables, profiles, active, laps)
    point, gradient = times * _GRID, np.zeros(count)
    step = 0.5 + 4 * np.random.random() ** 2
    for _ in range(max(moves // (count + 1), 1) if count else 0):
        for event in range(count):  # apart from its nearest corner, the point has a simplex of its own
            point[event] += int((np.random.random() - 0.5) * _GRID / 2)
        push(point, fine_arcs, np.random.random() < 0.5)
        corner, fraction = point // _GRID, point % _GRID
        order, previous, first = np.argsort(-fraction), 0.0, 0
        for rank in range(count + 1):
            if rank:
                corner[order[rank - 1]] += 1
                if rank < count and fraction[order[rank]] == fraction[order[rank - 1]]:
                    continue  # events that a tight arc holds together move as one
            show(tables, profiles, frame, corner)
            cost = run(tables, profiles, active, laps)
            for other in range(first, rank):
                gradient[order[other]] = (cost - previous) / (rank - first)
            previous, first = cost, rank
            if cost < best:
                best = cost
                for event in range(count):
                    times[event] = corner[event]
        _step(point, gradient, step, fine_arcs)
    show(tables, profiles, frame, times)
    return run(tables, profiles, active, laps)


@compiled
def _step(point: Ints, gradient: Floats, seconds: float, arcs: Ints) -> None:
    """Moves against the gradient, then back towards the feasible set by projecting on each arc in turn."""
    steepest = max(np.abs(gradient).max(), 1e-12)
    for event in range(len(point)):
        point[event] -= int(seconds * _GRID * gradient[event] / steepest)
    for _ in range(20):
        for k in range(len(arcs)):
            short = arcs[k, 2] - point[arcs[k, 1]] + point[arcs[k, 0]]
            if short > 0:
                point[arcs[k, 1]] += short // 2
                point[arcs[k, 0]] -= short - short // 2
