"""The thesis's group-based MILP: the greens, their number and order, and the cycle.

Times are in units of which `size` make a cycle, and `second` is the variable length of a second in those
units. So the cycle is free while every rule stays linear; at a fixed cycle, a unit is a second.
"""

import itertools
import math
from collections.abc import Iterable, Sequence

import networkx as nx

from designer.junction.constraints import END, START, Arc, Event, Tie
from designer.junction.problem import Problem
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.solvers.milp import Milp

Sum = list[tuple[int, float]]

_LONGEST_TOUR = 7  # groups


class Formulation:
    """With a `host`, it is a part of that larger programme, which may tie groups that no rule here does."""

    def __init__(self, problem: Problem, cycles: tuple[float, float], host: Milp | None = None) -> None:
        self.problem, self.milp, self.size = problem, host or Milp(), cycles[1]
        self.is_whole = problem.whole_seconds and cycles[0] == cycles[1]
        self.second = self.milp.variable(1, cycles[1] / cycles[0])
        self.one = self.milp.variable(1, 1)
        self.far = 2 * self.size * cycles[1] / cycles[0]  # more than any rule can ask for
        self.times: dict[Event, int] = {}
        self.active: dict[tuple[str, int], int] = {}
        self.reds: dict[str, list[int]] = {}
        self._forest = problem.forest()
        self._laps = self._depths()
        if host:  # only the first of the parts may then be held at time 0
            held = nx.node_connected_component(self._forest, next(iter(self._laps))) if self._laps else set()
            names = (*problem.counts, *problem.windows)
            self._laps = {name: self._laps.get(name, 0) + (name not in held) for name in names}
        for name in problem.counts:
            self._greens(name)
        for name in problem.windows:
            self._events(name, 1)
        self._own_rules()
        self._ties()
        for clique in cliques(problem.junction):
            self.cut_clique(problem.junction, clique)

    def lap_count(self, *groups: str) -> int:
        """A whole number of laps, wide enough to carry one of these groups' times to another's."""
        reach = sum(self._laps.get(group, 0) + 1 for group in groups)
        return self.milp.variable(-reach, reach, integer=True)

    def effective(self, group: str, edge: int) -> Sum:
        """The start or the end of a group's first effective green."""
        lights = self.problem.junction.groups[group]
        shift = lights.yellow - lights.end_lost if edge == END else lights.start_lost
        return [(self.times[Event(group, 0, edge)], 1), (self.second, shift)]

    def add_unless(self, tie: Tie, waived: int) -> None:
        """A further tie, which holds unless a binary variable is 1."""
        self._hold(tie, self.lap_count(*tie.groups), [(waived, self.far)])

    def timing(self, values: list[float]) -> Timing:
        """The solver's values as a timing in seconds."""
        scale = 1 / values[self.second]
        clock = {event: round(values[v]) if self.is_whole else values[v] * scale for event, v in self.times.items()}
        origin, cycle = next(iter(clock.values()), 0), self.size if self.is_whole else self.size * scale
        spans = {
            name: [
                (clock[Event(name, k, START)] - origin, clock[Event(name, k, END)] - clock[Event(name, k, START)])
                for k in range(most)
                if (name, k) not in self.active or values[self.active[name, k]] > 0.5
            ]
            or [(0, cycle)]
            for name, (_, most) in self.problem.counts.items()
        }
        return Timing.from_spans(cycle, spans)

    def _depths(self) -> dict[str, int]:
        depths: dict[str, int] = {}
        for group in sorted(self._forest, key=lambda group: -self._forest.degree[group]):
            if group not in depths:
                depths |= nx.single_source_shortest_path_length(self._forest, group)
        return {group: 2 * depth for group, depth in depths.items()}

    def _events(self, name: str, count: int) -> None:
        for k in range(count):
            reach = self._laps.get(name, 0) * self.size if k == 0 else math.inf
            self.times[Event(name, k, START)] = self.milp.variable(-reach, reach, integer=self.is_whole)
            self.times[Event(name, k, END)] = self.milp.variable(-math.inf, math.inf, integer=self.is_whole)

    def _greens(self, name: str) -> None:
        """red[k] = start[k] - end[k - 1] - gain. A green that is left out coincides with the one before it."""
        milp, (least, most), size = self.milp, self.problem.counts[name], self.size
        gain = self.problem.junction.groups[name].gain
        self._events(name, most)
        reds = self.reds[name] = [milp.variable(0, size) for _ in range(most)]
        for k, red in enumerate(reds):
            start, previous_end = self.times[Event(name, k, START)], self.times[Event(name, (k - 1) % most, END)]
            excess = [(red, 1), (start, -1), (previous_end, 1), (self.second, gain), (self.one, -size * (k == 0))]
            if k < least:
                milp.add_constraint(excess, low=0, high=0)
                continue
            active = self.active[name, k] = milp.variable(0, 1, integer=True)
            milp.add_constraint(excess, low=0)
            milp.add_constraint([*excess, (active, self.far)], high=self.far)
            milp.add_constraint([(red, 1), (active, -size)], high=0)
            for edge in (START, END):
                step = [(self.times[Event(name, k, edge)], 1), (self.times[Event(name, k - 1, edge)], -1)]
                milp.add_constraint(step, low=0)
                milp.add_constraint([*step, (active, -size)], high=0)
            if (name, k - 1) in self.active:
                milp.add_constraint([(self.active[name, k - 1], 1), (active, -1)], low=0)
        has_arrow = any(window.within == name for window in self.problem.constraints.windows)
        is_held = self.problem.extra_ties or any(name in self.problem.ties[t].groups for t in self.problem.held)
        if not has_arrow and not is_held:
            for red in reds[1:]:  # any green may be called the first, so call the one after the longest red so
                milp.add_constraint([(reds[0], 1), (red, -1)], low=0)

    def _slack(self, arc: Arc) -> Sum:
        """What must not be negative."""
        later, earlier = self.times[arc.later], self.times[arc.earlier]
        return [(later, 1), (earlier, -1), (self.one, arc.laps * self.size), (self.second, -arc.seconds)]

    def _own_rules(self) -> None:
        """Each group's least and most green and red, and: total green >= load / highest saturation."""
        for arc in self.problem.arcs:
            is_red = arc.earlier.edge == END and arc.later.green == arc.earlier.green + 1
            active = self.active.get((arc.later.group, arc.later.green)) if is_red else None
            self.milp.add_constraint(
                [*self._slack(arc), *([] if active is None else [(self.one, self.far), (active, -self.far)])], low=0
            )
        junction = self.problem.junction
        for name, group in junction.groups.items():
            if group.max_saturation is not None:
                spare = 1 - junction.load(name) / group.max_saturation
                self.milp.add_constraint([(red, 1) for red in self.reds[name]], high=spare * self.size)

    def _ties(self) -> None:
        """Intergreens and relations, each with its whole number of laps; that is 0 on the spanning forest."""
        in_forest = {place for _, _, place in self._forest.edges(data="tie")}
        for place, tie in enumerate(self.problem.ties):
            z = self.milp.variable(0, 0) if place in in_forest else self.lap_count(*tie.groups)
            low, high = self.problem.held.get(place, (None, None))
            self.milp.add_constraint(
                [(z, 1)], low=-math.inf if low is None else low, high=math.inf if high is None else high
            )
            waived: Sum = []
            if tie.kind == "either":
                together = self.milp.variable(0, 1, integer=True)
                waived, (first, second) = [(together, self.far)], tie.starts
                for sign in (1, -1):
                    apart = [(self.times[second], sign), (self.times[first], -sign), (z, sign * self.size)]
                    self.milp.add_constraint([*apart, (together, self.far)], high=self.far)
            self._hold(tie, z, waived)

    def _hold(self, tie: Tie, z: int, waived: Sum) -> None:
        for arcs, sign in ((tie.ahead, 1), (tie.behind, -1)):
            for arc in arcs:
                self.milp.add_constraint([*self._slack(arc), (z, sign * self.size), *waived], low=0)

    def cut_clique(self, junction: Junction, clique: Sequence[str], waived: Iterable[int] = ()) -> None:
        """Groups that all conflict share the cycle: their greens, and the cheapest tour of their clearances, fit in it.

        Each binary in `waived` that is 1 lets two of them overlap.
        """

        def clearance(a: str, b: str) -> float:
            ending, starting = junction.groups[a], junction.groups[b]
            intergreen = ending.yellow + ending.min_red if a == b else junction.intergreen(a, b)
            return intergreen - ending.yellow + ending.end_lost + starting.start_lost

        lost = {(a, b): clearance(a, b) for a in clique for b in clique}
        further = [(v, min(lost[a, b] for b in clique)) for (a, _), v in self.active.items() if a in clique]
        if min(lost.values()) < 0:
            return
        if len(clique) > _LONGEST_TOUR or any(len(self.reds[a]) > 1 for a in clique):
            tour = sum(min(lost[a, b] for b in clique if b != a) for a in clique)
        else:
            orders = ((clique[0], *rest, clique[0]) for rest in itertools.permutations(clique[1:]))
            tour = min(sum(lost[step] for step in itertools.pairwise(order)) for order in orders)
        terms: Sum = [(self.second, tour), *((red, -1) for a in clique for red in self.reds[a]), *further]
        self.milp.add_constraint([*terms, *((v, -self.far) for v in waived)], high=self.size * (1 - len(clique)))


def cliques(junction: Junction) -> list[list[str]]:
    """The largest sets of groups that all conflict."""
    order = list(junction.groups)
    graph = nx.Graph([(order.index(a), order.index(b)) for a, b in junction.conflicts])
    return [[order[k] for k in found] for found in nx.find_cliques(graph)]
