"""What gaps in other traffic let a turn through."""

import math

from designer.model.parts import JunctionParts
from designer.model.traffic import Movement, Queue

_USUAL_GREEN = 0.45  # of the cycle; with the next two, a first guess at what giving way costs
_GAPS = 0.6  # of the green, once the oncoming queue has gone
_LATE_TURNS = 90  # an hour of green
_CROSSED = 0.5  # of a turn's green, where it gives way to a crossing
_ON_RED = Movement(critical_gap=6.2, follow_up=3.3)  # the HCM's, for a turn from a stop line into a main road
_USUAL_RED = 45  # seconds


def gap_capacity(movement: Movement, opposing: float) -> float:
    """Turns an hour through a random stream of so many vehicles an hour (Harders' formula, as in the HCM)."""
    rate = max(opposing, 1e-6) / 3600
    return max(3600 * rate * math.exp(-rate * movement.critical_gap) / -math.expm1(-rate * movement.follow_up), 1e-3)


def usual_gap_flow(movement: Movement, opposing: float) -> float:
    """The same for an hour of green, under a usual plan: for choices that come before any plan."""
    return gap_capacity(movement, opposing / _USUAL_GREEN) * _GAPS + _LATE_TURNS


def usual_flow_past_crossings(movement: Movement, people: float, saturation: float) -> float:
    """The same where only people cross. No queue of theirs has to go, and their green ends before the turn's."""
    return _CROSSED * gap_capacity(movement, people / _USUAL_GREEN) + (1 - _CROSSED) * saturation


def flow_on_red(junction: JunctionParts, queue: Queue, movement: Movement) -> float:
    """The turns that a movement's lane can pass in an hour of red."""
    if not movement.turns_on_red or not movement.flow:
        return 0
    if movement.saturation_on_red is not None:
        return min(movement.saturation_on_red, movement.saturation)
    others = (m for other in junction.queues.values() if other.leg != queue.leg for m in other.movements)
    joined = max((other.flow for other in others if other.to and other.to == movement.to), default=0)
    flow = min(gap_capacity(_ON_RED, joined / _USUAL_GREEN), movement.saturation)
    if waiting := sum(other.flow for other in queue.movements if not other.turns_on_red):
        return min(flow, movement.flow / waiting * 3600 / _USUAL_RED)  # only those ahead of the first who must wait
    return flow
