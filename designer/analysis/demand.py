"""Each queue's demand, and how giving way slows it, in the terms that the junction's formulas need."""

import math
from dataclasses import dataclass

from designer.model.junction import Junction
from designer.model.traffic import Movement, Queue


@dataclass(frozen=True)
class Opposition:
    """How a lane fares while the `groups` that it gives way to are green; `groups` holds their loads.

    The lane then leaves at `lane_rate` times its saturation flow. Its turners, who take `turning` of the
    lane's time, leave at `turn_rate` times theirs, once the opposing queue has gone. Those who wait inside
    the junction gain `late` seconds each cycle.
    """

    groups: dict[str, float]
    lane_rate: float
    turn_rate: float
    turning: float
    late: float


@dataclass(frozen=True)
class Demand:
    """A queue that has traffic and a light. `flow` is per second."""

    queue: str
    groups: tuple[str, ...]
    flow: float
    load: float
    weight: float
    growth_share: float
    opposition: Opposition | None
    variance: float

    @property
    def is_plain(self) -> bool:
        """Whether its delay depends on one group's green alone."""
        return len(self.groups) == 1 and self.opposition is None

    def load_at(self, growth: float) -> float:
        """Its load when all demand has grown by this factor."""
        return self.load * (1 + (growth - 1) * self.growth_share)


def demands(junction: Junction, period: float) -> list[Demand]:
    """The lanes that have traffic and a light, with their initial queues spread over the period."""
    found = []
    for name, counted in junction.queues.items():
        queue = counted.over(period)
        if queue.flow and queue.groups:
            lit = [(m.flow, junction.groups[m.group]) for m in queue.movements if m.group is not None]
            total = sum(flow for flow, _ in lit)
            weight = sum(flow * group.weight for flow, group in lit) / total
            share = sum(flow * group.growth_share for flow, group in lit) / total
            flow, opposition = queue.flow / 3600, _opposition(junction, queue)
            found.append(Demand(name, queue.groups, flow, queue.load, weight, share, opposition, queue.variance))
    return found


def _opposition(junction: Junction, queue: Queue) -> Opposition | None:
    groups: dict[str, float] = {}
    slowed = turning = turning_slowed = late = 0.0
    for movement in queue.movements:
        foes = [foe for foe in junction.priority_movements(movement) if foe.flow and foe.group is not None]
        own = movement.flow / movement.saturation
        if foes and movement.flow:
            groups |= {foe.group: junction.load(foe.group) for foe in foes if foe.group is not None}
            opposed = movement.flow / min(gap_capacity(movement, sum(foe.flow for foe in foes)), movement.saturation)
            turning, turning_slowed, slowed = turning + own, turning_slowed + opposed, slowed + opposed
            late = max(late, movement.waiting_places * 3600 / movement.saturation)
        else:
            slowed += own
    if not groups:
        return None
    return Opposition(groups, queue.load / slowed, turning / turning_slowed, turning / queue.load, late)


def gap_capacity(movement: Movement, opposing: float) -> float:
    """Turns an hour through a random stream of so many vehicles an hour (Harders' formula, as in the HCM)."""
    rate = opposing / 3600
    return max(opposing * math.exp(-rate * movement.critical_gap) / -math.expm1(-rate * movement.follow_up), 1e-3)
