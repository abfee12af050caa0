"""Today's order of phases, where a search may leave it but has to gain by that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.schedules.held_order import HeldOrder
from designer.schedules.schedule import GroupCluster, Schedule


@dataclass(frozen=True)
class TodaysOrder:
    """`held` is the cluster with its order held. `today` has today's times, which need not be safe."""

    cluster: GroupCluster
    held: GroupCluster
    today: Schedule

    @classmethod
    def of(cls, cluster: GroupCluster, junction: Junction, orders: Sequence[HeldOrder], timing: Timing) -> Self | None:
        """Return the cluster's share of its signal's orders, or None if the junction allows that at no cycle."""
        own = tuple(filter(None, (order.among(cluster.groups) for order in orders)))
        held = replace(cluster, junction=junction, orders=own)
        schedule = Schedule.from_timing(held, timing) if own else None
        if schedule is None or not any(map(schedule.at, (schedule.cycle, int(cluster.junction.cycle.max)))):
            return None
        return cls(cluster, held, replace(schedule, cluster=cluster, is_todays=True))

    @classmethod
    def repaired(cls, cluster: GroupCluster, timing: Timing) -> Self | None:
        """Return the order in which a timing serves its conflicting groups, with the times that the rules need."""
        order = Schedule.from_timing(cluster, timing)
        safe = order and (order.at(order.cycle) or order.at(int(cluster.junction.cycle.max)))
        if not safe:
            return None
        timing = Timing.from_spans(safe.cycle, safe.spans())
        return cls.of(cluster, cluster.junction, [HeldOrder(timing, None, cluster.junction.longest_change)], timing)

    def is_kept_by(self, timing: Timing) -> bool:
        """Whether a timing shows today's phases in today's order."""
        return all(order.allows(timing) for order in self.held.orders)

    def schedule(self, timing: Timing) -> Schedule | None:
        """Return a timing as a schedule that cannot leave today's order, or None if it has another order."""
        found = Schedule.from_timing(self.held, timing) if self.is_kept_by(timing) else None
        return found and replace(found, cluster=self.cluster, is_todays=True)
