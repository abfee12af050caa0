"""The greens of a cluster, in a form that can be moved without ever breaking a rule."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple, Self

import networkx as nx
import numpy as np

from designer.junction.constraints import END, START, Arc, Constraints, Event, between_greens
from designer.junction.dual_ring import PhaseSequence
from designer.junction.windows import Spans, is_window
from designer.model.control.controller import Controller
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.schedules.held_order import CLOCK, HeldOrder
from designer.schedules.kernels import ALL, PrecedenceGraph, repair, shift
from designer.schedules.plain_greens import changes_of_phase, fill
from designer.solvers.arrays import Floats, Ints

_SAME = 1e-6


@dataclass(frozen=True, eq=False)
class GroupCluster:
    """The groups of one signal that rules tie together. A controller of several nodes may have several.

    With `orders`, it keeps today's phases. `members` numbers each group's own signal, where offsets link several.
    Its greens fill the rings of its NEMA `controllers`.
    Greens that `are_held` only turn as a whole, and keep any fractions. Those that `are_filled` are as long as their
    rules allow. `phase_price` is what a search counts for each change of phase.
    """

    signal: str
    junction: Junction
    groups: tuple[str, ...]
    rows: Ints
    orders: tuple[HeldOrder, ...] = ()
    members: Mapping[str, int] = field(default_factory=dict)
    controllers: tuple[Controller, ...] = ()
    are_held: bool = False
    are_filled: bool = False
    phase_price: float = 0

    @cached_property
    def arrow_clearances(self) -> dict[tuple[str, str], int]:
        """For each turn and each group that must be red for its arrow, the seconds from that green to the arrow."""
        junction = self.junction
        pairs = [(pair.group, pair.gives_way_to) for pair in junction.permitted]
        pairs = [(turn, foe) for turn, foe in pairs if junction.groups[foe].mode not in ("pedestrian", "cyclist")]
        pairs += [(turn.group, foe) for turn in junction.protected_turns for foe in turn.clear_of]
        return {(turn, foe): math.ceil(junction.intergreen(foe, turn)) for turn, foe in pairs}


def clusters_of(signal: str, junction: Junction, rows: Mapping[tuple[str, str], int]) -> list[GroupCluster]:
    """A signal's groups, in sets that no rule or lane ties to one another. `rows` has their places in the model."""
    ties = nx.Graph()
    ties.add_nodes_from(junction.groups)
    ties.add_edges_from(junction.conflicts)
    ties.add_edges_from((pair.group, pair.gives_way_to) for pair in junction.permitted)
    for joined in [queue.groups for queue in junction.queues.values()] + [rule.groups for rule in junction.rules]:
        nx.add_path(ties, joined)
    nx.add_path(ties, [group for phase in junction.nema.values() for group in phase.groups])
    for protection in junction.protections:
        nx.add_path(ties, protection.groups)
    parts = [tuple(group for group in junction.groups if group in part) for part in nx.connected_components(ties)]
    return [
        GroupCluster(signal, junction, part, np.array([rows[signal, g] for g in part], dtype=np.int64))
        for part in parts
    ]


class Order(NamedTuple):
    """When each green starts and ends on the network's clock, and the limits between those while their order stays."""

    moments: dict[Event, float]
    arcs: list[Arc]

    def rows(self) -> Floats:
        """Each arc as (earlier, later, seconds, laps, binds), with the events by their places in `moments`."""
        number = {event: k for k, event in enumerate(self.moments)}
        rows = [
            (number[a], number[b], seconds, laps, a.group != b.group and CLOCK not in (a, b))
            for a, b, seconds, laps in self.arcs
        ]
        return np.array(rows, dtype=np.float64).reshape(-1, 5)


def order_of(cluster: GroupCluster, timing: Timing, *, whole_seconds: bool = True) -> Order | None:
    """That of a timing, which need not be safe. None if it lacks the phases that are held."""
    spans = {g: [(start + timing.offset, n) for start, n in timing.spans(g)] for g in cluster.groups}
    held: dict[Event, float] = {}
    for order in cluster.orders:
        if (moments := order.moments(timing)) is None:
            return None
        held |= moments
    for group in dict.fromkeys(event.group for event in held):  # its greens, numbered as today
        first = held[Event(group, 0, START)]
        edges = [[held[Event(group, k, edge)] for edge in (START, END)] for k in range(len(spans[group]))]
        spans[group] = [(first + (a - first) % timing.cycle, (b - a) % timing.cycle) for a, b in edges]
    return _order_in(cluster, spans, timing.cycle, strict=False, held=held, whole_seconds=whole_seconds)


def _order_in(
    cluster: GroupCluster,
    pattern: Spans,
    pattern_cycle: float,
    *,
    strict: bool,
    held: Mapping[Event, float] | None = None,
    whole_seconds: bool = True,
) -> Order | None:
    """`held` has the moments in the pattern of the switches that the cluster's held orders name."""
    spans = {g: [(s, n) for s, n in pattern[g] if n < pattern_cycle] for g in cluster.groups}
    constraints = Constraints(cluster.junction, {group: len(found) for group, found in spans.items()}, whole_seconds)
    if not all(pattern[group] for group in cluster.groups) or not constraints.is_possible():
        return None
    if cluster.controllers:
        sequences = (PhaseSequence.shown_by(controller, spans, pattern_cycle) for controller in cluster.controllers)
        constraints = replace(constraints, sequences=tuple(sequences))
    constraints = constraints.fitted_to(spans, pattern_cycle, is_sketch=strict)
    moments = constraints.moments(spans, pattern_cycle)
    arcs = list(constraints.arcs())
    for tie in constraints.ties():
        first, second = tie.starts
        laps_apart = (moments[second] - moments[first]) / pattern_cycle
        if tie.kind == "either" and laps_apart.is_integer():
            arcs += [Arc(first, second, 0, -laps_apart), Arc(second, first, 0, laps_apart)]
            continue
        z, back = tie.z_at(moments, pattern_cycle), tie.behind[0]
        left = moments[back.later] - moments[back.earlier] + (back.laps - z) * pattern_cycle
        if strict and tie.kind not in ("window", "clear") and left < min(back.seconds, 0):
            return None
        arcs += tie.held(z, z)
    moments = {event: moment for event, moment in moments.items() if not is_window(event.group)}
    arcs = between_greens(arcs)
    if held:
        if any(order.max_change is not None for order in cluster.orders):
            moments[CLOCK] = 0
        lap = {event: round((held.get(event, 0) - moment) / pattern_cycle) for event, moment in moments.items()}
        limits = (arc for order in cluster.orders for arc in order.arcs())
        arcs += [arc._replace(laps=arc.laps + lap[arc.later] - lap[arc.earlier]) for arc in limits]
    return Order(moments, arcs)


@dataclass(frozen=True, eq=False)
class Schedule:
    """Times as in `PrecedenceGraph`. Each row of `order` is (earlier, later, seconds, laps, binds).

    Greens that are held lie `fractions` of a second from their times, and keep their `exact_cycle`.
    `give_way` has the pairs of greens that `fill` takes. An order that `is_todays` cannot leave today's phases.
    """

    cluster: GroupCluster
    owners: tuple[str, ...]
    order: Floats
    cycle: int
    times: Ints
    give_way: Ints
    fractions: Floats | float = 0
    exact_cycle: float | None = None
    is_todays: bool = False

    @classmethod
    def in_order_of(cls, cluster: GroupCluster, pattern: Spans, pattern_cycle: float, *, strict: bool) -> Self | None:
        """The order in which a pattern of greens runs, still without times; see `at`.

        A pattern need not keep the intergreens. If `strict`, it must keep the greens of foes apart.
        """
        order = _order_in(cluster, pattern, pattern_cycle, strict=strict)
        return cls._of(cluster, order, pattern_cycle) if order else None

    @classmethod
    def from_timing(cls, cluster: GroupCluster, timing: Timing) -> Self | None:
        """A timing's order and times, which `at` then makes safe. None if it lacks the phases that are held."""
        order = order_of(cluster, timing, whole_seconds=not cluster.are_held)
        return cls._of(cluster, order, timing.cycle) if order else None

    @classmethod
    def _of(cls, cluster: GroupCluster, order: Order, cycle: float) -> Self:
        owners = tuple(event.group for event in order.moments if event != CLOCK)[::2]
        moments, rows = np.array(list(order.moments.values()), dtype=np.float64), order.rows()
        # A controller's green ends some tenths after the whole second at which the search ends it.
        times = (np.floor(moments + _SAME) if cluster.controllers else np.round(moments)).astype(np.int64)
        pairs = [
            (turn, foe, cluster.arrow_clearances[pair])
            for (turn, foe), pair in zip(product(range(len(owners)), repeat=2), product(owners, repeat=2), strict=True)
            if pair in cluster.arrow_clearances
        ]
        give_way = np.array(pairs, dtype=np.int64).reshape(-1, 3)
        if not cluster.are_held:
            return cls(cluster, owners, rows, round(cycle), times, give_way)
        fractions, (earlier, later) = moments - times, rows[:, :2].astype(np.int64).T
        rows[:, 2] = np.round(rows[:, 2] + fractions[earlier] - fractions[later], 6)
        return cls(cluster, owners, rows, round(cycle), times, give_way, fractions, cycle)

    def at(self, cycle: int, wanted: Iterable[float] | None = None) -> Self | None:
        """The same order at a cycle, with times at or just before those wanted (by default, to scale)."""
        times = np.round(self.times * (cycle / self.cycle) if wanted is None else list(wanted)).astype(np.int64)
        moved = replace(self, cycle=cycle, times=times)
        return moved.filled() if repair(times, moved.graph().arcs, False) else None

    def filled(self) -> Self:
        """The same safe times, with each green as long as its rules allow if the cluster asks for that."""
        if not self.cluster.are_filled:
            return self
        times = self.times.copy()
        fill(times, self.graph().arcs, self.give_way, self.cycle, END)
        return replace(self, times=times)

    def price_of_phases(self) -> float:
        """What its changes of phase add to the cost of a search."""
        price = self.cluster.phase_price
        return price and price * changes_of_phase(self.times, self.graph().arcs, self.cycle)

    def shifted(self, seconds: int, member: int = ALL) -> Self:
        """The same greens so much later, as far as a limit on their offset allows."""
        times = self.times.copy()
        shift(self.graph(), times, seconds, member)
        return replace(self, times=times)

    def graph(self) -> PrecedenceGraph:
        """The order as whole seconds between events at this cycle, for the compiled search."""
        arcs = np.ascontiguousarray(self.order[:, [0, 1, 2, 4]], dtype=np.int64)
        arcs[:, 2] = np.ceil(self.order[:, 2] - self.order[:, 3] * self.cycle - 1e-9)
        row = dict(zip(self.cluster.groups, self.cluster.rows, strict=True))
        members = np.full(len(self.times), -1, dtype=np.int64)
        members[: 2 * len(self.owners)] = np.repeat([self.cluster.members.get(g, 0) for g in self.owners], 2)
        groups = np.array([row[g] for g in self.owners], dtype=np.int64)
        plainness = (self.give_way, self.cluster.are_filled, float(self.cluster.phase_price))
        return PrecedenceGraph(arcs, groups, self.cluster.rows, members, self.cycle, *plainness)

    def spans(self) -> dict[str, list[tuple[float, float]]]:
        """Each group's greens as (start, length)."""
        spans: dict[str, list[tuple[float, float]]] = {group: [] for group in self.cluster.groups}
        times = self.times + self.fractions
        times = times[:-1] - times[-1] if len(times) % 2 else times
        for group, (start, end) in zip(self.owners, times.reshape(-1, 2).tolist(), strict=True):
            spans[group].append((start, end - start))
        return {group: found or [(0, self.exact_cycle or self.cycle)] for group, found in spans.items()}


def timing_of(schedules: Sequence[Schedule], steady: Sequence[str] = ()) -> Timing:
    """One signal's timing from its clusters, which share a cycle. Second 0 starts its first group's green."""
    cycle = schedules[0].exact_cycle or schedules[0].cycle
    spans = {group: found for schedule in schedules for group, found in schedule.spans().items()}
    spans |= {group: [(0, cycle)] for group in steady}
    groups = schedules[0].cluster.junction.groups
    offset = next((round(start % cycle, 6) for g in groups for start, length in spans[g] if length < cycle), 0)
    return Timing.from_spans(cycle, {g: [(start - offset, n) for start, n in spans[g]] for g in groups}, offset)


def has_offsets(clusters: Collection[GroupCluster]) -> bool:
    """Whether these clusters have any offset between them, or within one that links several signals."""
    return len(clusters) > 1 or any(len(set(cluster.members.values())) > 1 for cluster in clusters)
