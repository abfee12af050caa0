"""What the search may choose from: clusters, their phases and their cycles."""

import copy
import math
import random
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from designer.junction.dual_ring import as_controller_runs
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.progression.bandwidth import BandPath, link_paths
from designer.schedules.held_order import HeldOrder
from designer.schedules.restrictions import Restrictions
from designer.schedules.schedule import GroupCluster, Schedule, clusters_of, timing_of
from designer.search.linked_signals import LinkedSignals
from designer.search.parameters import ANNEALING, ORDERS, PRICES
from designer.search.preferences import Preferences, traffic_at
from designer.search.sequences import Phases
from designer.solvers.arrays import Ints
from designer.standards.allowances import with_any_greens, with_todays_reds
from designer.traffic.aims import Aim, stop_costs
from designer.traffic.routes import tied_parts
from designer.traffic.traffic_model import TrafficModel


class SearchSpace:
    """The clusters of a model's signals, and the orders and cycles that each may have.

    In the model, signals that fixed offsets link are one; `linked` carries plans to and from it.
    """

    @classmethod
    def of(
        cls, network: Network, stop_weight: float = 0, restrictions: Restrictions | None = None, aim: Aim | None = None
    ) -> Self:
        """The space of a network. In its model, a stop counts as so many seconds beyond what the aim says."""
        linked, costs = LinkedSignals(network), stop_costs(network, aim) if aim and aim != Aim() else {}
        costs = {(linked.master[name], linked.key(name, lane)): seconds for (name, lane), seconds in costs.items()}
        return cls(TrafficModel(linked.network, stop_weight=stop_weight, stop_costs=costs), restrictions, linked)

    def __init__(
        self, model: TrafficModel, restrictions: Restrictions | None = None, linked: LinkedSignals | None = None
    ) -> None:
        self.model, given = model, restrictions or Restrictions()
        self.linked = linked or LinkedSignals(model.network.model_copy(update={"offsets": ()}))
        self._orders, orders = given.orders, defaultdict[str, tuple[HeldOrder, ...]](tuple)
        for name, own in given.orders.items():
            orders[self.linked.master[name]] += tuple(order.renamed(partial(self.linked.key, name)) for order in own)
        locked = frozenset(self.linked.master[name] for name in given.locked)
        self.restrictions = replace(given, locked=locked, orders={s: o for s, o in orders.items() if s not in locked})
        self.clusters: dict[str, list[GroupCluster]] = {}
        self._steady: dict[str, list[GroupCluster]] = defaultdict(list)
        rows: dict[GroupCluster, Ints] = {}
        for signal, junction in model.network.signals.items():
            served = dict(map(self._for_the_search, self._clusters(signal, junction)))
            self.clusters[signal] = list(served)
            rows |= served
        self.current = given.current or Plan(junctions={})
        self.preferences = Preferences(model, self.linked, given, rows)
        self.phases = {
            cluster: Phases(cluster) for own in self.clusters.values() for cluster in own if not cluster.orders
        }
        # A good schedule for each cluster on its own, by cycle; the decomposition fills this in.
        self.isolated_optima: dict[GroupCluster, dict[int, tuple[float, Schedule]]] = defaultdict(dict)
        self._neighbourhoods: dict[tuple[GroupCluster, bool], Ints] = {}

    def _for_the_search(self, cluster: GroupCluster) -> tuple[GroupCluster, Ints]:
        """Return a cluster with all that the search must know of it, and the queues that it serves."""
        signal, are_held = cluster.signal, self.holds_greens(cluster.signal)
        controllers = () if are_held else self.linked.controllers(signal)
        controllers = tuple(c for c in controllers if c.phases[min(c.phases)].groups[0] in cluster.groups)
        rows = np.array(sorted(self.model.served_by(signal, cluster.groups)), dtype=np.int64)
        # The rings of a NEMA controller change phase independently, and nobody expects them to line up.
        price = 0 if are_held or controllers else PRICES.phase * traffic_at(self.model, rows)
        members = {group: self.linked.member(signal, group) for group in cluster.groups}
        cluster = replace(cluster, members=members, controllers=controllers, are_held=are_held)
        return replace(cluster, are_filled=not are_held, phase_price=price), rows

    def _clusters(self, signal: str, junction: Junction) -> list[GroupCluster]:
        """A held order ties all groups. Elsewhere, those that nothing ties and that may stay green simply do."""
        rows = self.model.index.groups
        if orders := self.restrictions.orders.get(signal):
            least = max(junction.cycle.min, *(order.cycles[0] for order in orders))
            most = min(junction.cycle.max, *(order.cycles[1] for order in orders))
            if math.ceil(least) > most:
                raise InputError(
                    f"the signals that offsets tie to {signal!r} have no common cycle near enough to the existing one"
                )
            cycles = junction.cycle.model_copy(update={"min": least, "max": most})
            limited = _in_any_number(junction, orders).model_copy(update={"cycle": cycles})
            own = np.array([rows[signal, group] for group in junction.groups], dtype=np.int64)
            return [
                GroupCluster(
                    signal,
                    as_given(limited) if self.holds_greens(signal) else limited,
                    tuple(junction.groups),
                    own,
                    orders,
                )
            ]
        if self.holds_greens(signal):
            return clusters_of(signal, as_given(junction), rows)
        changing: list[GroupCluster] = []
        for cluster in clusters_of(signal, _with_a_red(junction), rows):
            group = junction.groups[cluster.groups[0]]
            is_steady = len(cluster.groups) == 1 and group.may_stay_green and group.max_green is None
            (self._steady[signal] if is_steady else changing).append(cluster)
        return changing or [self._steady[signal].pop()]

    def for_each_signal(self, plan: Plan) -> Plan:
        """A plan of the model's network, for the user's. Today's order counts its seconds as today's plan does.

        A signal with NEMA phases gets its controller's full splits.
        """
        timings = dict(self.linked.split(plan).junctions)
        junctions = self.linked.original.junctions
        for name, timing in timings.items():
            today = self.current.junctions.get(name)
            if name in self._orders:
                timings[name] = self._orders[name][0].counted_as_today(timing)
            elif today and today.greens.keys() == timing.greens.keys() and not junctions[name].nema:
                timings[name] = HeldOrder(today, None, junctions[name].longest_change).counted_as_today(timing)
        return Plan(junctions={name: as_controller_runs(junctions[name], timing) for name, timing in timings.items()})

    def with_model(self, model: TrafficModel) -> Self:
        """The same choices, judged by the same model under other weights."""
        other = copy.copy(self)
        other.model = model
        return other

    def cost(self, plan: Plan) -> float:
        """What the search makes least, for a plan of the network."""
        return sum(self.cost_and_price(plan))

    def cost_and_price(self, plan: Plan) -> tuple[float, float]:
        """The model's cost of a plan of the network, and the price of its changes, phases and cycles."""
        merged = self.linked.merge(plan)
        queue_costs = self.model.queue_costs(merged)
        return float(queue_costs.sum()), self.preferences.of_plan(merged, queue_costs)

    def reordered(self, plan: Plan) -> list[str]:
        """The signals that could keep today's order, and do not in this plan of the network."""
        merged = self.preferences.reordered(self.linked.merge(plan))
        return [name for signal in merged for name in self.linked.members[signal]]

    def holds_greens(self, signal: str) -> bool:
        """Whether the user has fixed this signal's greens."""
        return self.restrictions.offsets_only or signal in self.restrictions.locked

    def may_take_own_cycle(self, signal: str) -> bool:
        """Whether a signal may leave the common cycle for its own best pretimed one."""
        is_coordinated = any(signal in signals for signals in self.preferences.coordinated)
        return not (self.holds_greens(signal) or is_coordinated or self.preferences.has_free_cycle(signal))

    def fixed_cycle(self, signal: str) -> int | None:
        """Return the cycle that the user has set, unless the signal runs free."""
        return None if self.model.network.junctions[signal].runs_free else self.restrictions.cycle

    @cached_property
    def parts(self) -> list[list[str]]:
        return tied_parts(self.model.network, self.preferences.coordinated)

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
            own = set(self.preferences.rows[cluster].tolist())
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

    def in_todays_order(self, cluster: GroupCluster, cycle: int) -> Schedule | None:
        """Today's times scaled to a cycle, if the cluster may choose that order and the rules allow it."""
        order = self.preferences.todays_order(cluster)
        return order.today.at(cycle) if order else None

    def other_order(self, current: Schedule, common: int, rng: random.Random, may_double: bool) -> Schedule | None:
        """Another order: mostly one near the current, now and then a new one or one at the other cycle."""
        cluster, kind = current.cluster, rng.random()
        if not current.is_todays and rng.random() < ANNEALING.todays_order_chance:
            return self.in_todays_order(cluster, current.cycle)
        if kind < ORDERS.neighbour:
            return self.phases[cluster].neighbour(current, rng)
        # A signal's clusters share one cycle, even where that happens to be half of the common one.
        may_double = may_double and len(self.clusters[cluster.signal]) == 1
        cycle = rng.choice(self.cycles_within(cluster, common)) if may_double else current.cycle
        if kind < ORDERS.isolated_best:
            return self.nearest_isolated(cluster, cycle)
        return self.phases[cluster].fresh(cycle, rng, wide=False)

    def rescaled(
        self, in_step: Mapping[GroupCluster, Schedule], common: int, new_common: int
    ) -> dict[GroupCluster, Schedule]:
        """The same orders, scaled from one common cycle to another. Empty unless the rules let all of them change."""
        scaled = {}
        for cluster, schedule in in_step.items():
            cycle = schedule.cycle * new_common // common
            may_change = self.fixed_cycle(cluster.signal) is None and not self.holds_greens(cluster.signal)
            found = schedule.at(cycle) if may_change and cycle in self.cycles_within(cluster, new_common) else None
            if found is None:
                return {}
            scaled[cluster] = found
        return scaled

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
        return {cluster: found for cluster, timing in timed if (found := self._schedule(cluster, timing))}

    def _schedule(self, cluster: GroupCluster, timing: Timing) -> Schedule | None:
        order = self.preferences.todays_order(cluster)
        return (order.schedule(timing) if order else None) or Schedule.from_timing(cluster, timing)


def _with_a_red(junction: Junction) -> Junction:
    """An old program may go from yellow straight back to green. The rules then allow it, but we never choose it."""
    groups = {
        name: group.model_copy(update={"min_red": 2}) if group.min_red == 0 and not junction.nema else group
        for name, group in junction.groups.items()
    }
    return junction.model_copy(update={"groups": groups})


def _in_any_number(junction: Junction, orders: Iterable[HeldOrder]) -> Junction:
    """Today's number of greens is held, and its short reds may stay, whatever the optimisers would be allowed."""
    for order in orders:
        junction = with_todays_reds(junction, order.today)
    counts = {"min_greens": 1, "max_greens": 1000}
    return junction.model_copy(update={"groups": {n: g.model_copy(update=counts) for n, g in junction.groups.items()}})


def as_given(junction: Junction) -> Junction:
    """Greens that are held have passed the safety check, so their number is not the search's to limit."""
    groups = {name: group.model_copy(update={"max_saturation": None}) for name, group in junction.groups.items()}
    return with_any_greens(junction.model_copy(update={"groups": groups}))
