"""Each queue's demand, the greens that serve it and how giving way slows it, as the junction's formulas need them."""

import itertools
from dataclasses import dataclass

from designer.analysis.runs import Run, runs_of
from designer.model.ground.giving_way import flow_on_red, gap_capacity
from designer.model.junction import Junction
from designer.model.traffic import Queue

_MOST_SERVICES = 64  # choices of a group for each of a lane's movements; real lanes have a few


@dataclass(frozen=True)
class Opposition:
    """How a lane fares while the `groups` that it gives way to are green; `groups` holds their loads.

    The lane then leaves at `lane_rate` times its saturation flow. Its turners, who take `turning` of the
    lane's time, leave at `turn_rate` times theirs, once the opposing queue has gone. Those who wait inside
    the junction, the sneakers, gain `late` seconds each cycle.
    """

    groups: dict[str, float]
    lane_rate: float
    turn_rate: float
    turning: float
    late: float


@dataclass(frozen=True)
class Service:
    """One way in which a lane moves: while all these `groups` are green.

    It `overlaps` those of the lane's earlier services, by their places, that can be green with it.
    """

    groups: tuple[str, ...]
    opposition: Opposition | None
    overlaps: tuple[int, ...] = ()


@dataclass(frozen=True)
class Demand:
    """A queue that has traffic and a light. `flow` is per second.

    Its `services` come with the unopposed ones first. In its red, it leaves at `on_red` times its saturation flow.
    With `is_bridged`, it stays green through the change from one service to another. A shared lane also has `runs`
    while only one of its lights is green.
    """

    queue: str
    groups: tuple[str, ...]
    flow: float
    load: float
    weight: float
    growth_share: float
    services: tuple[Service, ...]
    on_red: float
    is_bridged: bool
    variance: float
    runs: tuple[Run, ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether its delay depends on one group's green alone."""
        return len(self.groups) == 1 and not self.foes and not self.on_red

    @property
    def foes(self) -> set[str]:
        """The groups that it gives way to."""
        return {group for own in self.services if own.opposition for group in own.opposition.groups}

    def load_at(self, growth: float) -> float:
        """Its load when all demand has grown by this factor."""
        return self.load * (1 + (growth - 1) * self.growth_share)

    def has_arrow_in(self, service: Service) -> bool:
        """Whether an unopposed service can run within this one. That is then the only protection that counts."""
        return any(self.services[place].opposition is None for place in service.overlaps)


def demands(junction: Junction, period: float) -> list[Demand]:
    """The lanes that have traffic and a light, with their initial queues spread over the period."""
    found = (demand_of(junction, name, period) for name in junction.queues)
    return [demand for demand in found if demand]


def demand_of(junction: Junction, name: str, period: float, opposing_growth: float = 1) -> Demand | None:
    """One of those lanes, when the traffic that it gives way to has grown by a factor."""
    queue = junction.queues[name].over(period)
    if not queue.flow or not queue.groups:
        return None
    lit = [(m.flow, junction.groups[m.group]) for m in queue.movements if m.group is not None]
    total = sum(flow for flow, _ in lit)
    services = _services(junction, queue, opposing_growth)
    are_apart = all(len(own.groups) == 1 and not own.overlaps for own in services)
    return Demand(
        queue=name,
        groups=tuple(dict.fromkeys(group for service in services for group in service.groups)),
        flow=queue.flow / 3600,
        load=queue.load,
        weight=sum(flow * group.weight for flow, group in lit) / total,
        growth_share=sum(flow * group.growth_share for flow, group in lit) / total,
        services=services,
        on_red=min(sum(flow_on_red(junction, queue, m) / m.saturation for m in queue.movements), 1),
        is_bridged=len(services) > 1 and are_apart and not any(map(junction.priority_movements, queue.used)),
        variance=queue.variance,
        runs=runs_of(junction, queue),
    )


def _services(junction: Junction, queue: Queue, growth: float) -> tuple[Service, ...]:
    def can_be_green(groups: tuple[str, ...]) -> bool:
        return not any(junction.are_apart(a, b) for a, b in itertools.combinations(groups, 2))

    choices = itertools.product(*(movement.groups for movement in queue.used if movement.groups))
    sets = {frozenset(own): tuple(dict.fromkeys(own)) for own in itertools.islice(choices, _MOST_SERVICES)}
    possible = [groups for groups in sets.values() if can_be_green(groups)] or [queue.groups]
    services = [Service(groups, _opposition(junction, queue, groups, growth)) for groups in possible]
    # More groups serve a lane only within the time of fewer, which gains nothing unless it rids the lane of its foes.
    needed = [
        own
        for own in services
        if not any(set(o.groups) < set(own.groups) and (own.opposition or not o.opposition) for o in services)
    ]
    needed.sort(key=lambda own: own.opposition is not None)
    return tuple(
        Service(own.groups, own.opposition, tuple(j for j in range(k) if can_be_green(own.groups + needed[j].groups)))
        for k, own in enumerate(needed)
    )


def _opposition(junction: Junction, queue: Queue, green: tuple[str, ...], growth: float) -> Opposition | None:
    groups: dict[str, float] = {}
    slowed = turning = turning_slowed = late = 0.0
    for movement in queue.used:
        opposing = 0.0
        for foe in junction.priority_movements(movement):
            beside = [group for group in foe.groups if not any(junction.are_apart(group, own) for own in green)]
            if foe.flow and beside:
                grown = max(1 + (growth - 1) * junction.groups[foe.groups[0]].growth_share, 1e-6)
                load = next(lane.load for lane in junction.queues.values() if foe in lane.movements) * grown
                groups |= {group: max(groups.get(group, 0), load) for group in beside}
                opposing += foe.flow * grown
        own = movement.flow / movement.saturation
        if opposing:
            opposed = movement.flow / min(gap_capacity(movement, opposing), movement.saturation)
            turning, turning_slowed, slowed = turning + own, turning_slowed + opposed, slowed + opposed
            late = max(late, movement.waiting_places * 3600 / movement.saturation)
        else:
            slowed += own
    if not groups:
        return None
    return Opposition(groups, queue.load / slowed, turning / turning_slowed, turning / queue.load, late)
