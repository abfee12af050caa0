"""Delay formulas for one queue. Rates are per second, and `red` is the effective red's share of the cycle."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from designer.solvers.arrays import Floats

Formula = Literal["van-den-broek", "webster", "miller"]


def random_delay(formula: Formula, red: ArrayLike, flow: float, load: float, variance: float = 1) -> Floats:
    """The steady-state term of section 2.2.2 of Fleuren's thesis; needs red < 1 - load.

    `variance` is the thesis's sigma squared over its Poisson value, the load. Webster's formula has no place for it.
    """
    red = np.asarray(red, dtype=np.float64)
    spare = 1 - load - red
    if formula == "webster":
        return np.asarray(load**2 / (2 * flow * (1 - red) * spare))
    if formula == "miller":
        extra = np.maximum(2 * load - 1 + red, 0) / spare
    else:
        extra = red * load**3 / ((1 - load) * (1 - red) ** 2 * spare)
    return np.asarray(variance * red / (2 * flow * (1 - load)) * (load / (1 - load) + extra))


def overflow_delay(red: ArrayLike, flow: float, load: float, period: float) -> Floats:
    """The HCM's incremental delay for a fixed-time, isolated signal; it holds beyond capacity too."""
    return incremental_delay(load / (1 - np.asarray(red, dtype=np.float64)), flow, period)


def incremental_delay(degree: Floats | float, flow: float, period: float, variance: float = 1) -> Floats:
    """The HCM's equation 19-26. `variance` is its 2kI, which is 1 for fixed time and random arrivals."""
    chance = 4 * variance * degree**2 / (flow * period)
    return np.asarray(period / 4 * (degree - 1 + np.sqrt((degree - 1) ** 2 + chance)))


def uniform_delay(reds_and_greens: list[tuple[float, float]], load: float) -> float:
    """The mean wait of even arrivals; beyond capacity, that of as many as can leave."""
    cycle = sum(red + green for red, green in reds_and_greens)
    load = min(load, sum(green for _, green in reds_and_greens) / cycle, 1 - 1e-9)
    queue = area = 0.0  # in seconds of arrivals
    for _ in range(2):  # the first lap finds what a short green leaves over
        area = 0.0
        for red, green in reds_and_greens:
            peak, fall = queue + red, (1 - load) / max(load, 1e-12)
            busy = min(peak / fall, green)
            area += (queue + peak) / 2 * red + (peak - fall * busy / 2) * busy
            queue = peak - fall * busy
    return area / cycle
