"""One junction's design problem, as both solvers see it."""

import math
import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self, get_args

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from designer.analysis.assessment import Assessment, assess
from designer.analysis.delay import Formula, overflow_delay, random_delay
from designer.analysis.demand import Demand, demands
from designer.junction.constraints import Arc, Constraints, Tie
from designer.junction.dual_ring import PhaseSequence, within_rings
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.leading import leading_arrow_of
from designer.model.network import Network
from designer.model.plan import Timing
from designer.solvers.arrays import Floats
from designer.solvers.interrupts import seconds_until
from designer.solvers.solving import HIGHS
from designer.standards.allowances import check_allowances, with_options, without_written_greens

IDLE_COST = 1e-6  # for each second of green that nobody needs, so that traffic comes first and ties are few
_PROVEN = 1e-5  # relative gap
_MOST_LOAD = 0.9  # under overload, a red's cost must stay finite; the overflow term has the rest
_PREFERENCE = 1e6  # outweighs any group's number of ties


@dataclass(frozen=True)
class Solution:
    """`bound` is the proven least cost; it equals `cost` when the search finished. No timing: none found."""

    timing: Timing | None = None
    cost: float = math.inf
    bound: float = math.inf

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.cost - _PROVEN * max(abs(self.cost), 1) if self.timing else self.bound == math.inf


@dataclass(frozen=True)
class Problem:
    """With `traffic` "stable", every queue must cope with its demand and with `growth` times that.

    With "growing", only with the latter; with "overloaded", with neither; "none" leaves the traffic out.
    `counts` holds each group's least and most greens, (0, 0) for one that stays green. `held` gives the
    least and the most z of ties, by their place in `ties` and counted as in `order_of`; `extra_ties` come last there.
    `hosts`, `leads` and `sequences` are as in `Constraints`. The `leading_turns` are tried with a leading arrow
    and without. Any `solver` but the default also replaces the search of orders.
    """

    junction: Junction
    period: float
    counts: dict[str, tuple[int, int]]
    cycles: tuple[float, float]
    whole_seconds: bool = True
    formula: Formula = "van-den-broek"
    traffic: Literal["stable", "growing", "overloaded", "none"] = "stable"
    growth: float = 1
    extra_ties: tuple[Tie, ...] = ()
    held: dict[int, tuple[int | None, int | None]] = field(default_factory=dict)
    hosts: Mapping[str, int] = field(default_factory=dict)
    leads: Mapping[str, int] = field(default_factory=dict)
    may_lead: tuple[str, ...] = ()
    sequences: tuple[PhaseSequence, ...] = ()
    deadline: float = math.inf
    solver: str = HIGHS

    @cached_property
    def constraints(self) -> Constraints:
        greens = {name: most for name, (_, most) in self.counts.items()}
        return Constraints(self.junction, greens, self.whole_seconds, self.hosts, self.sequences, self.leads)

    @cached_property
    def leading_turns(self) -> list[str]:
        """Those that `may_lead` and whose arrow must end with a yellow. Any other can lead within its one green."""
        turns = (turn.group for turn in self.junction.protected_turns if turn.clear_of and turn.drop_before is None)
        arrows = {name: leading_arrow_of(self.junction, name) for name in turns if name in self.may_lead}
        return [n for n, arrow in arrows.items() if arrow and all(self.counts[foe][1] for foe in arrow.clear_of)]

    def fitted_to(self, timing: Timing) -> Self:
        """The same problem with a timing's numbers of greens, and with each arrow where the timing has it."""
        greens = {name: 0 if timing.stays_green(name) else len(timing.spans(name)) for name in self.counts}
        counted = replace(self, counts={name: (n, n) for name, n in greens.items()}, hosts={}, leads={}, may_lead=())
        fitted = counted.constraints.fitted_to({name: timing.spans(name) for name in greens}, timing.cycle)
        return replace(counted, hosts=fitted.hosts, leads=fitted.leads)

    @property
    def windows(self) -> list[str]:
        """The names under which protected turns and kept reds have events, as greens do."""
        return [window.name for window in self.constraints.windows]

    @cached_property
    def arcs(self) -> list[Arc]:
        return list(self.constraints.arcs())

    @cached_property
    def ties(self) -> list[Tie]:
        return [*self.constraints.ties(), *self.extra_ties]

    @cached_property
    def demands(self) -> list[Demand]:
        return [] if self.traffic == "none" else demands(self.junction, self.period)

    @cached_property
    def idle_groups(self) -> list[str]:
        busy = {group for demand in self.demands for group in demand.groups}
        return [group for group, (_, most) in self.counts.items() if most and group not in busy]

    @property
    def whole_cycles(self) -> range:
        return self.junction.cycle.model_copy(update={"min": self.cycles[0], "max": self.cycles[1]}).choices

    @property
    def seconds_left(self) -> float:
        return seconds_until(self.deadline)

    def least_green_share(self, demand: Demand) -> float:
        """The share of the cycle that a queue's effective green must exceed."""
        if self.traffic == "overloaded":
            return 0
        return max(demand.load_at(self.growth), demand.load if self.traffic == "stable" else 0)

    def red_cost(self, demand: Demand) -> float:
        """The cost of a red is this, times its square, over the cycle."""
        load = min(demand.load, _MOST_LOAD if self.traffic == "overloaded" else 1 - 1e-9)
        return self._share(demand) / (2 * (1 - load))

    def random_cost(self, demand: Demand, red: ArrayLike) -> Floats:
        """The cost that depends on the red's share of the cycle alone."""
        if self.traffic == "overloaded":
            return self._share(demand) * overflow_delay(red, demand.flow, demand.load, self.period)
        return self._share(demand) * random_delay(self.formula, red, demand.flow, demand.load, demand.variance)

    def order_of(self, timing: Timing, firsts: Mapping[str, int] | None = None) -> tuple[dict[int, int], set[int]]:
        """Each tie's z in a timing with the most greens, counted so that it is 0 on `forest`; and its ties.

        `firsts` says which of a group's greens to call its first.
        """
        spans = {group: timing.spans(group) for group in self.counts}
        for group, first in (firsts or {}).items():
            spans[group] = spans[group][first:] + [(s + timing.cycle, n) for s, n in spans[group][:first]]
        moments = self.constraints.moments(spans, timing.cycle)
        z = [tie.z_at(moments, timing.cycle) for tie in self.ties]
        forest, laps = self.forest(), dict.fromkeys([*self.counts, *self.windows], 0)
        for a, b in nx.dfs_edges(forest):
            place = forest[a][b]["tie"]
            laps[b] = laps[a] + (0 if place is None else z[place] if self.ties[place].groups == (a, b) else -z[place])
        order = {place: z[place] + laps[tie.groups[0]] - laps[tie.groups[1]] for place, tie in enumerate(self.ties)}
        return order, {place for _, _, place in forest.edges(data="tie") if place is not None}

    def forest(self) -> nx.Graph:
        """A spanning forest of the groups, shallow and of conflicts where it can be. Its ties may have any one z."""
        degree = Counter(group for tie in self.ties for group in tie.groups)
        graph = nx.Graph()
        for place, tie in reversed(list(enumerate(self.ties))):
            if tie.groups[0] == tie.groups[1]:
                continue
            weight = (tie.kind != "conflict") * _PREFERENCE - max(degree[group] for group in tie.groups)
            if tie.kind == "phase":  # their z is held, and must not depend on that of any other
                weight -= 3 * _PREFERENCE
            if graph.has_edge(*tie.groups) and graph.edges[tie.groups]["weight"] < -_PREFERENCE:
                continue
            graph.add_edge(*tie.groups, tie=place, weight=weight)
        for arc in self.arcs:
            if arc.earlier.group != arc.later.group:
                graph.add_edge(arc.earlier.group, arc.later.group, tie=None, weight=-_PREFERENCE)
        return nx.minimum_spanning_tree(graph)

    def assess(self, timing: Timing) -> Assessment:
        """A timing's figures, by this problem's delay formula."""
        return assess(self.junction, timing, self.period, self.formula)

    @cached_property
    def _total_flow(self) -> float:
        return float(np.sum([demand.flow for demand in self.demands]))

    def _share(self, demand: Demand) -> float:
        return demand.weight * demand.flow / self._total_flow


def problem_of(
    network: Network, name: str, formula: Formula, continuous: bool, max_greens: int | None, time_limit: float
) -> Problem:
    """The problem of one of a network's signals, as the user asked for it. NEMA phases keep today's sequence."""
    if formula not in get_args(Formula):
        raise InputError(f"the delay formula is {formula!r}; choose one of {', '.join(get_args(Formula))}")
    check_allowances(max_greens)
    if not time_limit > 0:
        raise InputError(f"the time limit is {time_limit:g} s; give a positive number of seconds")
    if network.trips:
        raise InputError(
            "this network gives trips, so its turning flows depend on all its signals; use intergreen coordinate"
        )
    junction, sequences = _in_controller(with_options(without_written_greens(network.junctions[name]), max_greens))
    lanes = demands(junction, network.period)
    entangled = [d for d in lanes if d.foes or any(len(service.groups) > 1 for service in d.services)]
    single = junction.ruled_groups.union(*(d.groups for d in entangled), *(d.foes for d in entangled))
    tied = {g for pair in junction.permitted for g in (pair.group, pair.gives_way_to)}.union(
        *junction.conflicts, *(rule.groups for rule in junction.rules), *(own.groups for own in junction.protections)
    )
    counts = {}
    for key, group in junction.groups.items():
        if key in single and group.min_greens > 1:
            raise InputError(
                f"group {key!r} shares a lane or is in a permitted pair, so it can have only one green per cycle; "
                "remove min_greens"
            )
        most = 1 if key in single or sequences else group.max_greens
        is_steady = group.may_stay_green and group.max_green is None and key not in tied
        counts[key] = (0, 0) if is_steady else (group.min_greens, most)
    cycles = (junction.cycle.min, junction.cycle.max)
    problem = Problem(junction, network.period, counts, cycles, not continuous, formula, sequences=sequences)
    return replace(problem, may_lead=tuple(counts), deadline=time.monotonic() + time_limit)


def rules_alone(junction: Junction, cycle: int, seconds: float) -> Problem:
    """The problem of keeping a junction's rules at one cycle with the fewest greens, to be solved within `seconds`."""
    junction, sequences = _in_controller(junction)
    counts = {name: (group.min_greens, group.min_greens) for name, group in junction.groups.items()}
    deadline = time.monotonic() + seconds
    return Problem(junction, 3600, counts, (cycle, cycle), traffic="none", sequences=sequences, deadline=deadline)


def _in_controller(junction: Junction) -> tuple[Junction, tuple[PhaseSequence, ...]]:
    return (within_rings(junction), (PhaseSequence.today(junction),)) if junction.nema else (junction, ())
