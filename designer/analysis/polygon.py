"""The HCM's queue accumulation polygon: one lane's queue over a cycle. Rates are per second."""

from collections.abc import Sequence
from typing import NamedTuple

from designer.analysis.greens import Spells

_EMPTY = 1e-9  # vehicles


class Step(NamedTuple):
    """A part of the cycle in which a lane's queue leaves at one `rate`. So many `sneakers` leave at its end."""

    start: float
    length: float
    rate: float
    is_green: bool
    sneakers: float = 0


class Stop(NamedTuple):
    """A spell in which the lane stands, and the vehicles that its queue reaches back to."""

    seconds: float
    vehicles: float


class Polygon(NamedTuple):
    """`delay` is in seconds a vehicle. While `discharging`, the lane moves and still has a queue."""

    delay: float
    stops: list[Stop]
    discharging: Spells


def served(steps: Sequence[Step]) -> float:
    """The most vehicles that leave in a cycle."""
    return sum(step.rate * step.length + step.sneakers for step in steps)


def green_share(steps: Sequence[Step]) -> float:
    return sum(step.length for step in steps if step.is_green) / sum(step.length for step in steps)


def polygon(steps: Sequence[Step], flow: float, on_green: float) -> Polygon:
    """A share `on_green` of the flow arrives in green. Beyond capacity, only as many arrive as can leave."""
    cycle, share = sum(step.length for step in steps), green_share(steps)
    arrived = min(flow * cycle, served(steps))
    if arrived < _EMPTY:
        return Polygon(cycle / 2, [], [])
    rates = {
        True: arrived * on_green / max(share * cycle, _EMPTY),
        False: arrived * (1 - on_green) / max((1 - share) * cycle, _EMPTY),
    }
    first = next((k for k, step in enumerate(steps) if not step.rate and steps[k - 1].rate), 0)
    queue = 0.0
    for _ in range(2):  # the first lap finds what is left over from the cycle before
        area, stops, discharging, is_standing = 0.0, list[Stop](), Spells(), False
        for step in (*steps[first:], *steps[:first]):
            arriving = rates[step.is_green]
            fall = step.rate - arriving
            busy = step.length if fall <= 0 else min(queue / fall, step.length)
            area += (queue - fall * busy / 2) * busy
            if not step.rate and not is_standing:
                stops.append(Stop(0, queue))
            if stops and (not step.rate or queue > _EMPTY):
                stops[-1] = Stop(stops[-1].seconds + (0 if step.rate else busy), stops[-1].vehicles + arriving * busy)
            if step.rate and queue > _EMPTY:
                discharging.append((step.start, busy))
            queue, is_standing = max(queue - fall * busy - step.sneakers, 0), not step.rate
    return Polygon(area / arrived, stops, discharging)
