"""The group-based MILP of Fleuren's thesis, chapters 2 to 4: the greens, their number and order, and the cycle.

Times are in units of which `size` make a cycle, and `second` is the variable length of a second in those
units. So the cycle is free while every rule stays linear; at a fixed cycle, a unit is a second.
"""

import math
from collections.abc import Iterable, Sequence

import networkx as nx
from pulp import lpSum

from designer.junction.branching.clique_bound import least_tour
from designer.junction.constraints import END, START, Arc, Event, Tie
from designer.junction.problem import Problem
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.solvers.milp import Expression, Milp, Variable
from designer.solvers.solving import MilpResult


class Formulation:
    """With a `host`, it is a part of that larger programme, which may tie groups that no rule here does."""

    def __init__(self, problem: Problem, cycles: tuple[float, float], host: Milp | None = None) -> None:
        self.problem, self.milp, self.size = problem, host or Milp("junction"), cycles[1]
        self.is_whole = problem.whole_seconds and cycles[0] == cycles[1]
        self.second = self.milp.variable("second", 1, cycles[1] / cycles[0])
        self.big_m = 2 * self.size * cycles[1] / cycles[0]  # more than any rule can ask for
        self.times: dict[Event, Variable] = {}
        self.is_used: dict[tuple[str, int], Variable] = {}  # for each green that a group may do without
        self.reds: dict[str, list[Variable]] = {}
        self._forest = problem.forest()
        self._laps = self._depths()
        if host or not all(demand.is_plain for demand in problem.demands):
            # Lanes tie such groups too, so only the first of the parts may be held at time 0.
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

    def lap_count(self, *groups: str) -> Variable:
        """A whole number of laps, wide enough to carry one of these groups' times to another's."""
        reach = sum(self._laps.get(group, 0) + 1 for group in groups)
        return self.milp.variable(f"laps {' '.join(groups[:2])}", -reach, reach, integer=True)

    def effective(self, group: str, edge: int, green: int = 0) -> Expression:
        """The start or the end of one of a group's effective greens."""
        lights = self.problem.junction.groups[group]
        shift = lights.yellow - lights.end_lost if edge == END else lights.start_lost
        return self.times[Event(group, green, edge)] + shift * self.second

    def add_unless(self, tie: Tie, is_waived: Variable) -> None:
        """A further tie, which holds unless a binary variable is 1."""
        self._hold(tie, self.lap_count(*tie.groups), is_waived)

    def timing(self, found: MilpResult) -> Timing:
        """A solution as a timing in seconds."""
        scale = 1 / found[self.second]
        clock = {event: round(found[v]) if self.is_whole else found[v] * scale for event, v in self.times.items()}
        origin, cycle = next(iter(clock.values()), 0), self.size if self.is_whole else self.size * scale
        spans = {
            name: [
                (clock[Event(name, k, START)] - origin, clock[Event(name, k, END)] - clock[Event(name, k, START)])
                for k in range(most)
                if (name, k) not in self.is_used or round(found[self.is_used[name, k]])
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
            start = self.milp.variable(f"start {name}", -reach, reach, integer=self.is_whole)
            end = self.milp.variable(f"end {name}", integer=self.is_whole)
            self.times[Event(name, k, START)], self.times[Event(name, k, END)] = start, end

    def _greens(self, name: str) -> None:
        """The effective red before each green: red[k] = start[k] - end[k - 1] - gain."""
        milp, (least, most) = self.milp, self.problem.counts[name]
        gain = self.problem.junction.groups[name].gain
        self._events(name, most)
        reds = self.reds[name] = [milp.variable(f"red {name}", 0, self.size) for _ in range(most)]
        for k, red in enumerate(reds):
            previous_end = self.times[Event(name, (k - 1) % most, END)] - (self.size if k == 0 else 0)
            between = self.times[Event(name, k, START)] - previous_end - gain * self.second
            if k < least:
                milp.add_constraint(f"red before {name}", red == between)
            else:
                self._optional_green(name, k, red, between)
        has_arrow = any(window.within == name for window in self.problem.constraints.windows)
        is_held = self.problem.extra_ties or any(name in self.problem.ties[t].groups for t in self.problem.held)
        if not has_arrow and not is_held:
            for red in reds[1:]:  # any green may be called the first, so call the one after the longest red so
                milp.add_constraint(f"longest red first {name}", reds[0] >= red)

    def _optional_green(self, name: str, k: int, red: Variable, between: Expression) -> None:
        """A green that is left out coincides with the one before it, and has no red."""
        milp = self.milp
        is_used = self.is_used[name, k] = milp.binary(f"is used {name}")
        milp.add_constraint(f"red before {name}", red >= between)
        milp.add_constraint(f"red before {name}", red <= between + self.big_m * (1 - is_used))
        milp.add_constraint(f"no red if unused {name}", red <= self.size * is_used)
        for edge in (START, END):
            step = self.times[Event(name, k, edge)] - self.times[Event(name, k - 1, edge)]
            milp.add_constraint(f"greens in turn {name}", step >= 0)
            milp.add_constraint(f"coincides if unused {name}", step <= self.size * is_used)
        if (name, k - 1) in self.is_used:
            milp.add_constraint(f"used in turn {name}", self.is_used[name, k - 1] >= is_used)

    def _add_arc(self, rule: str, arc: Arc, z: Expression = 0, is_waived: Expression = 0) -> None:
        """later - earlier + (laps + z) * cycle >= seconds, unless it is waived."""
        apart = self.times[arc.later] - self.times[arc.earlier] + (arc.laps + z) * self.size
        groups = " ".join(dict.fromkeys((arc.earlier.group, arc.later.group)))
        self.milp.add_constraint(f"{rule} {groups}", apart >= arc.seconds * self.second - self.big_m * is_waived)

    def _own_rules(self) -> None:
        """Each group's least and most green and red, and: total green >= load / highest saturation."""
        for rule, arc in self.problem.constraints.named_arcs():
            is_used = self.is_used.get((arc.later.group, arc.later.green)) if rule == "min red" else None
            self._add_arc(rule, arc, is_waived=0 if is_used is None else 1 - is_used)
        junction = self.problem.junction
        for name, group in junction.groups.items():
            if group.max_saturation is not None:
                spare = 1 - junction.load(name) / group.max_saturation
                self.milp.add_constraint(f"max saturation {name}", lpSum(self.reds[name]) <= spare * self.size)

    def _ties(self) -> None:
        """Intergreens and relations, each with its whole number of laps; that is 0 on the spanning forest."""
        milp, in_forest = self.milp, {place for _, _, place in self._forest.edges(data="tie")}
        for place, tie in enumerate(self.problem.ties):
            groups = " ".join(tie.groups)
            z = lpSum([]) if place in in_forest else self.lap_count(*tie.groups)
            low, high = self.problem.held.get(place, (None, None))
            if low is not None:
                milp.add_constraint(f"kept order {groups}", z >= low)
            if high is not None:
                milp.add_constraint(f"kept order {groups}", z <= high)
            if tie.kind != "either":
                self._hold(tie, z, 0)
                continue
            is_together, (first, second) = milp.binary(f"is together {groups}"), tie.starts
            apart = self.times[second] - self.times[first] + z * self.size
            milp.add_constraint(f"start together {groups}", apart <= self.big_m * (1 - is_together))
            milp.add_constraint(f"start together {groups}", -apart <= self.big_m * (1 - is_together))
            self._hold(tie, z, is_together)

    def _hold(self, tie: Tie, z: Expression, is_waived: Expression) -> None:
        for arc in tie.ahead:
            self._add_arc(tie.rule, arc, z, is_waived)
        for arc in tie.behind:
            self._add_arc(tie.rule, arc, -z, is_waived)

    def cut_clique(self, junction: Junction, clique: Sequence[str], waived: Iterable[Variable] = ()) -> None:
        """Groups that all conflict share the cycle: their greens, and the cheapest tour of their clearances, fit in it.

        Each binary in `waived` that is 1 lets two of them overlap.
        """

        def clearance(a: str, b: str) -> float:
            ending, starting = junction.groups[a], junction.groups[b]
            intergreen = ending.yellow + ending.min_red if a == b else junction.intergreen(a, b)
            return intergreen - ending.yellow + ending.end_lost + starting.start_lost

        lost = {(a, b): clearance(a, b) for a in clique for b in clique}
        if min(lost.values()) < 0:
            return
        tour = least_tour(lost, list(clique), is_exact=all(len(self.reds[a]) == 1 for a in clique))
        greens = lpSum(self.size - lpSum(self.reds[a]) for a in clique)
        further = lpSum(min(lost[a, b] for b in clique) * v for (a, _), v in self.is_used.items() if a in clique)
        fits = greens + tour * self.second + further <= self.size + self.big_m * lpSum(waived)
        self.milp.add_constraint(f"clique {' '.join(clique)}", fits)


def cliques(junction: Junction) -> list[list[str]]:
    """The largest sets of groups that all conflict."""
    order = list(junction.groups)
    graph = nx.Graph([(order.index(a), order.index(b)) for a, b in junction.conflicts])
    return [[order[k] for k in found] for found in nx.find_cliques(graph)]
