"""Lanes that a timing lets pass next to nothing. They get a reason in place of a delay or a degree of saturation."""

import math

from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.wording.key import Key

LEAST_CAPACITY = 0.02  # of a lane's demand; with less, it has none


def degree_of_saturation(demand: float, capacity: float) -> float:
    """The demand over the capacity, or infinity for a lane without capacity."""
    return demand / capacity if capacity > LEAST_CAPACITY * demand else math.inf


def why_no_capacity(junction: Junction, timing: Timing | None, lane: str) -> str:
    """The reason why a lane has no capacity, as far as it lies at its own junction."""
    queue = junction.queues[lane]
    for movement in queue.used:
        greens = [n + junction.groups[g].gain for g in movement.groups for _, n in (timing.spans(g) if timing else ())]
        if greens and max(greens) <= 0:
            return f"the lost time of group {movement.group} takes all of its green"
    for movement in queue.used:
        foes = dict.fromkeys(foe.group or foe.id for foe in junction.priority_movements(movement) if foe.flow)
        if foes:
            return f"it gives way to {' and '.join(foes)}, and finds almost no gaps"
    return f"its green serves less than {LEAST_CAPACITY:.0%} of its demand"


def no_capacity_sentence(junction: Junction, lane: str, reason: str) -> str:
    """A sentence that names the lane, by its traffic too where the junction has legs, and gives the reason."""
    traffic = Key(junction).lane(lane)
    name = traffic if traffic == f"lane {lane}" else f"lane {lane} ({traffic})"
    return f"No capacity in {name}: {reason}."
