"""The cycles that a search tries."""

import math
import random
import statistics
from collections.abc import Collection, Iterable

import numpy as np

from designer.schedules.schedule import GroupCluster
from designer.search.parameters import ANNEALING, ISOLATED


def cycle_step(clusters: Iterable[GroupCluster]) -> int:
    """Return the seconds of which a common cycle of these clusters is a multiple."""
    return math.lcm(*{cluster.junction.cycle.step for cluster in clusters})


def rounded_cycle(seconds: float, step: int) -> int:
    """Return the nearest multiple of the step. It is even if one is near, so that a signal can run at half of it."""
    even = math.lcm(2, step)
    grid = even if even <= max(seconds * (ISOLATED.cycle_step - 1), 2) else step
    return grid * max(round(seconds / grid), 1)


def nearby_cycle(cycle: int, clusters: Iterable[GroupCluster], rng: random.Random) -> int:
    """Return a cycle a few seconds away that is a multiple of these clusters' step. It may be the same."""
    step = cycle_step(clusters)
    return step * round((cycle + rng.choice(ANNEALING.cycle_steps) * max(step / 2, 1)) / step)


def scanned_cycles(clusters: Collection[GroupCluster], todays: Collection[float] = ()) -> list[int]:
    """Return cycles that cover every cluster's range, with the ends of the ranges and today's usual cycle.

    They are multiples of the step, unless the range that all clusters share holds none.
    """
    ranges = {(cluster.junction.cycle.min, cluster.junction.cycle.max) for cluster in clusters}
    step, shared = cycle_step(clusters), (max(low for low, _ in ranges), min(high for _, high in ranges))
    step = 1 if shared[0] <= shared[1] < step * math.ceil(shared[0] / step) else step
    lows, highs = [step * math.ceil(low / step) for low, _ in ranges], [step * int(high // step) for _, high in ranges]
    low, high = min(lows), max(*highs, min(lows))
    steps = np.geomspace(low, high, round(math.log(high / low) / math.log(ISOLATED.cycle_step)) + 1)
    held = [order.today.cycle for cluster in clusters for order in cluster.orders]
    known = (step * round(cycle / step) for cycle in [*held, *statistics.multimode(todays)[:1]])
    cycles = {*(rounded_cycle(cycle, step) for cycle in steps[1:-1]), low, high, max(lows), min(highs), *known}
    return sorted(cycle for cycle in cycles if cycle > 0)
