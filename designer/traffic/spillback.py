"""What a queue that outgrows its lane costs the traffic behind it.

Lanes are first in, first out, so whoever reaches the tail of the queue waits as long as those in it,
wherever they are bound. The wait travels upstream as each lane in turn fills.
"""

import heapq
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from designer.solvers.compiled import compiled

FIRST_WAIT, WAITS = 5.0, 10  # the table's waits are 0, 5, 10, 20 ... seconds
_MOST_LANES = 60
_LEAST_SHARE = 0.05  # drivers who seldom need the full lane find a way round it
SPILLBACK_PENALTY = 5.0  # a jam starves the greens that it blocks and so feeds itself; plans should stay well clear
_QUEUE_SIZES = ((0.3, 0.45), (1.0, 0.35), (2.5, 0.2))  # times the mean, with its chance: about an exponential law


def spillback_table(
    feeders: Mapping[int, Sequence[tuple[int, float]]],
    flow: NDArray[np.float64],
    own_flow: NDArray[np.float64],
    source: NDArray[np.float64],
    storage: NDArray[np.float64],
) -> NDArray[np.float64]:
    """For each queue and each wait behind its full lane, the vehicles held beyond its own.

    `feeders` lists the lanes that lead into each, with the share of their traffic that does. `own_flow`
    includes the lanes beside it that wait for the same green: they fill together, and share the blame.
    """
    waits = np.append(0, FIRST_WAIT * 2.0 ** np.arange(WAITS - 1))
    table = np.zeros((len(flow), WAITS))
    fill_time, headway = (storage / flow).tolist(), (1 / flow).tolist()
    for queue in range(len(flow)):
        blocked_after: dict[int, float] = {}
        front = [(0.0, queue)]
        while front and len(blocked_after) < _MOST_LANES:
            after, lane = heapq.heappop(front)
            if lane not in blocked_after:
                blocked_after[lane] = after
                full_after = 0 if lane == queue else after + fill_time[lane]
                for other, share in feeders[lane]:
                    if share >= _LEAST_SHARE:  # it is blocked once a driver for the full lane turns up
                        heapq.heappush(front, (full_after + headway[other] * (1 / share - 1), other))
        del blocked_after[queue]
        lanes = list(blocked_after)
        wait = np.maximum(waits[:, None] - list(blocked_after.values()), 0)
        held = np.minimum(wait * (flow - source)[lanes], storage[lanes]) + wait * source[lanes]
        others = np.maximum(held.sum(axis=1) - waits * own_flow[queue], 0)
        table[queue] = np.maximum.accumulate(others) * SPILLBACK_PENALTY * flow[queue] / own_flow[queue]
    return table


@compiled
def spillback_delay(table: NDArray[np.float64], queue: int, overflow: float, spare: float, flow: float) -> float:
    """The mean vehicles caught behind an overflow queue of this mean, where `spare` more fit in the lane."""
    total = 0.0
    for size, chance in _QUEUE_SIZES:
        wait = (size * overflow - max(spare, 0.0)) / flow
        low, high, k = 0.0, FIRST_WAIT, 0
        while wait > high and k < WAITS - 2:
            low, high, k = high, 2 * high, k + 1
        if wait > 0:
            total += chance * (table[queue, k] + (table[queue, k + 1] - table[queue, k]) * (wait - low) / (high - low))
    return total
