"""What the search may choose from: clusters, their phases and their cycles."""

import copy
import math
import random
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from designer.coordination.bandwidth import BandPath, link_paths
from designer.coordination.linked_signals import LinkedSignals
from designer.coordination.parameters import ORDERS
from designer.coordination.schedule import GroupCluster, Schedule, clusters_of, timing_of
from designer.coordination.sequences import Phases
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import check_timing
from designer.solvers.arrays import Ints
from designer.traffic.routes import tied_parts
from designer.traffic.traffic_model import TrafficModel


@dataclass(frozen=True)
class Restrictions:
    """What the user holds: a common cycle, signals as they are, or everything but the offsets."""

    cycle: int | None = None
    locked: frozenset[str] = frozenset()
    offsets_only: bool = False

    def within(self, signals: Mapping[str, Junction], current: Plan | None) -> Self:
        """The same, for these signals. Raises InputError unless `current` has all that is to be held."""
        if self.cycle is not None and self.offsets_only:
            raise InputError("with only the offsets free, the cycle cannot be set; choose one of the two")
        for name, junction in signals.items():
            if self.offsets_only or name in self.locked:
                timing = current.junctions.get(name) if current else None
                if timing is None or not timing.in_whole_seconds or check_timing(junction, timing):
                    raise InputError(f"to hold signal {name!r}, it needs a safe fixed-time plan in whole seconds")
            elif self.cycle is not None:
                least, most = junction.cycle.min, junction.cycle.max
                if not (least <= self.cycle <= most or (self.cycle % 2 == 0 and least <= self.cycle / 2 <= most)):
                    raise InputError(f"signal {name!r} allows cycles of {least:g} to {most:g} s, not {self.cycle}")
        return replace(self, locked=self.locked & signals.keys())


class SearchSpace:
    """The clusters of a model's signals, and the orders and cycles that each may have.

    In the model, signals that fixed offsets link are one; `linked` carries plans to and from it.
    """

    @classmethod
    def of(cls, network: Network, stop_weight: float = 0, restrictions: Restrictions | None = None) -> Self:
        """The space of a network, with a traffic model in which a stop counts as so many seconds."""
        linked, restrictions = LinkedSignals(network), restrictions or Restrictions()
        restrictions = replace(restrictions, locked=frozenset(linked.master[name] for name in restrictions.locked))
        return cls(TrafficModel(linked.network, stop_weight=stop_weight), restrictions, linked)

    def __init__(
        self, model: TrafficModel, restrictions: Restrictions | None = None, linked: LinkedSignals | None = None
    ) -> None:
        self.model, self.restrictions = model, restrictions or Restrictions()
        self.linked = linked or LinkedSignals(model.network.model_copy(update={"offsets": ()}))
        self.clusters: dict[str, list[GroupCluster]] = {}
        self._steady: dict[str, list[GroupCluster]] = defaultdict(list)
        for signal, junction in model.network.signals.items():
            self.clusters[signal] = []
            for cluster in clusters_of(
                signal, as_given(junction) if self.holds_greens(signal) else _with_a_red(junction), model.index.groups
            ):
                group = junction.groups[cluster.groups[0]]
                is_steady = len(cluster.groups) == 1 and group.may_stay_green and group.max_green is None
                (self._steady if is_steady and not self.holds_greens(signal) else self.clusters)[signal].append(cluster)
            if not self.clusters[signal]:
                self.clusters[signal] = [self._steady[signal].pop()]
        self.phases = {cluster: Phases(cluster) for clusters in self.clusters.values() for cluster in clusters}
        # A good schedule for each cluster on its own, by cycle; the decomposition fills this in.
        self.isolated_optima: dict[GroupCluster, dict[int, tuple[float, Schedule]]] = defaultdict(dict)
        self._neighbourhoods: dict[tuple[GroupCluster, bool], Ints] = {}

    def with_model(self, model: TrafficModel) -> Self:
        """The same choices, judged by the same model under other weights."""
        other = copy.copy(self)
        other.model = model
        return other

    def cost(self, plan: Plan) -> float:
        """What the search makes least, for a plan of the network."""
        return self.model.cost(self.linked.merge(plan))

    def holds_greens(self, signal: str) -> bool:
        """Whether the user has fixed this signal's greens."""
        return self.restrictions.offsets_only or signal in self.restrictions.locked

    @cached_property
    def parts(self) -> list[list[str]]:
        return tied_parts(self.model.network)

    @cached_property
    def links(self) -> list[BandPath]:
        return link_paths(self.model.network)

    def in_step(self, plan: Plan) -> list[tuple[int, dict[GroupCluster, Schedule]]]:
        """A safe plan's schedules, with their common cycle, for each set of signals that run in step."""
        return [
            (cycle, self.schedules(plan, signals))
            for part in self.parts
            for cycle, signals in plan.in_step(part).items()
        ]

    def neighbourhood(self, cluster: GroupCluster, linked: bool) -> Ints:
        """The queues whose cost changes with a cluster's times; if `linked`, also those that its platoons reach."""
        if (cluster, linked) not in self._neighbourhoods:
            own = self.model.served_by(cluster.signal, cluster.groups)
            self._neighbourhoods[cluster, linked] = self.model.neighbourhood(own, downstream=linked)
        return self._neighbourhoods[cluster, linked]

    def allows(self, cluster: GroupCluster, cycle: int) -> bool:
        """Whether the cycle lies in its signal's range."""
        return cluster.junction.cycle.min <= cycle <= cluster.junction.cycle.max

    def cycles_within(self, cluster: GroupCluster, common: int) -> list[int]:
        """The cycles at which a cluster can run in step with a common one: that one, and its half."""
        can_double = common % 2 == 0 and len(self.clusters[cluster.signal]) == 1
        cycles = (common, common // 2) if can_double else (common,)
        return [cycle for cycle in cycles if self.allows(cluster, cycle)]

    def nearest_isolated(self, cluster: GroupCluster, cycle: int) -> Schedule | None:
        """The cluster's best order on its own at the nearest cycle that was searched, scaled to this one."""
        known = sorted(self.isolated_optima[cluster].items(), key=lambda item: abs(math.log(item[0] / cycle)))
        return next(filter(None, (schedule.at(cycle) for _, (_, schedule) in known)), None)

    def other_order(self, current: Schedule, common: int, rng: random.Random, may_double: bool) -> Schedule | None:
        """Another order: mostly one near the current, now and then a new one or one at the other cycle."""
        cluster, kind = current.cluster, rng.random()
        if kind < ORDERS.neighbour:
            return self.phases[cluster].neighbour(current, rng)
        cycle = rng.choice(self.cycles_within(cluster, common)) if may_double else current.cycle
        if kind < ORDERS.isolated_best:
            return self.nearest_isolated(cluster, cycle)
        return self.phases[cluster].fresh(cycle, rng, wide=False)

    def rescaled(self, schedule: Schedule, common: int, new_common: int) -> Schedule | None:
        """The same order, scaled from one common cycle to another. None if rules or restrictions forbid that."""
        cycle = schedule.cycle * new_common // common
        is_free = self.restrictions.cycle is None and not self.holds_greens(schedule.cluster.signal)
        return schedule.at(cycle) if is_free and cycle in self.cycles_within(schedule.cluster, new_common) else None

    def plan(self, schedules: Iterable[Schedule]) -> Plan:
        """These schedules as timings, with the groups that stay green."""
        by_signal = defaultdict(list)
        for schedule in schedules:
            by_signal[schedule.cluster.signal].append(schedule)
        steady = {
            signal: [g for cluster in clusters for g in cluster.groups] for signal, clusters in self._steady.items()
        }
        signals = [signal for signal in self.clusters if signal in by_signal]
        return Plan(junctions={signal: timing_of(by_signal[signal], steady.get(signal, [])) for signal in signals})

    def schedules(self, plan: Plan, signals: Iterable[str]) -> dict[GroupCluster, Schedule]:
        """The orders and times of a plan, for the clusters that can run it at all. They may still be unsafe."""
        timed = [(cluster, plan.junctions[s]) for s in signals if s in plan.junctions for cluster in self.clusters[s]]
        return {cluster: found for cluster, timing in timed if (found := Schedule.from_timing(cluster, timing))}


def _with_a_red(junction: Junction) -> Junction:
    """An old program may go from yellow straight back to green. The rules then allow it, but we never choose it."""
    groups = {
        name: group.model_copy(update={"min_red": 2}) if group.min_red == 0 and group.max_greens > 1 else group
        for name, group in junction.groups.items()
    }
    return junction.model_copy(update={"groups": groups})


def as_given(junction: Junction) -> Junction:
    """Greens that are held have passed the safety check, so their number is not the search's to limit."""
    unlimited = {"min_greens": 1, "max_greens": 1000, "max_saturation": None}
    groups = {name: group.model_copy(update=unlimited) for name, group in junction.groups.items()}
    return junction.model_copy(update={"groups": groups})
