"""One MILP for lanes, arrows and each period's plan, after chapter 6 and appendix F of Fleuren's thesis.

The thesis has a binary for each arrow on each lane, and flows between lanes. Here a leg chooses one whole
marking, whose loads are known beforehand. At a given growth, its needs are then linear in that choice, and
the bound is far tighter than with growth as a variable; so the most growth is found by bisection.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from designer.junction.constraints import END, START, Constraints, Event
from designer.junction.formulation import Formulation, Sum, cliques
from designer.junction.problem import Problem
from designer.layout.building import Builder, Lanes, lanes_used, todays_marking
from designer.layout.markings import Marking
from designer.layout.site import Stream
from designer.model.junction import Junction
from designer.solvers.milp import Milp, MilpResult

MOST_GROWTH = 100
_LANE, _CHANGE = 50, 1  # costs


@dataclass(frozen=True)
class Scope:
    """What each leg may have: its markings, its least and most exits, and its most lanes in all."""

    markings: Mapping[str, Sequence[Marking]]
    exits: Mapping[str, tuple[int, int]]
    room: Mapping[str, int]


@dataclass(frozen=True)
class Found:
    """`growth` is for real-valued times. No lanes and a `gap` of 0: there are none."""

    lanes: Lanes | None
    growth: float
    gap: float


class LayoutMilp:
    """The layouts that allow a `growth`. `rules` has a group for each stream."""

    def __init__(self, builder: Builder, rules: Junction, scope: Scope, growth: float, most_lanes: float) -> None:
        self.builder, self.site, self.scope, self.growth, self.milp = builder, builder.site, scope, growth, Milp()
        self.chosen: dict[str, dict[Marking, int]] = {}
        self.exits: dict[str, int] = {}
        self._needs: list[tuple[Sum, Sum, float]] = []
        self._bus_lanes = sum(len(leg.bus_lanes) for leg in self.site.legs.values())
        self._lanes = [term for leg in self.site.legs for term in self._leg(leg)]
        self.milp.add_constraint(self._lanes, high=most_lanes - self._bus_lanes)
        self.first_exit = {stream.id: self._exit_lanes(stream) for stream in self.site.streams if stream.to}
        self.apart = dict(self._merges(rules))
        for period in range(len(self.site.periods)):
            self._plan(rules, period)

    def any(self, seconds: float) -> Found:
        """Some layout that allows the growth, within so many seconds."""
        return self._found(self.milp.minimise(seconds))

    def smallest(self, seconds: float) -> Found:
        """The fewest lanes, and then the fewest changes."""
        for variable, lanes in self._lanes:
            self.milp.costs[variable] = _LANE * lanes
        for leg, options in self.chosen.items():
            if today := todays_marking(self.site, leg):
                for option, chosen in options.items():
                    self.milp.costs[chosen] += _CHANGE * option.changes_from(today)
        return self._found(self.milp.minimise(seconds))

    def _found(self, answer: MilpResult) -> Found:
        if answer.values is None:
            return Found(None, 0, 0 if answer.bound == math.inf else 1)
        values = answer.values
        markings = {leg: max(found, key=lambda option: values[found[option]]) for leg, found in self.chosen.items()}
        free = {name for pair, apart in self.apart.items() if values[apart] > 0.5 for name in pair}
        lanes = Lanes(
            markings,
            {leg: round(values[exits]) for leg, exits in self.exits.items()},
            {name: round(values[first]) for name, first in self.first_exit.items() if name in free},
        )
        gap = round(1 - max(answer.bound, 0) / answer.objective, 4) if answer.objective > 0 else 0
        return Found(lanes, self._most_growth(values), gap)

    def _most_growth(self, values: list[float]) -> float:
        """With the layout and the order held, growth is a linear programme."""
        milp = self.milp
        milp.costs = [0] * len(milp.costs)
        growth = milp.variable(0, MOST_GROWTH, cost=-1)
        for reds, need, size in self._needs:
            milp.add_constraint([*reds, (growth, size * sum(load * round(values[v]) for v, load in need))], high=size)
        return max(-milp.minimise(fixed={v: round(values[v]) for v in milp.integers}).objective, self.growth)

    def _leg(self, leg: str) -> Sum:
        """One marking, and arrivals + exits <= room. Returns its lanes."""
        milp = self.milp
        self.chosen[leg] = {option: milp.variable(0, 1, integer=True) for option in self.scope.markings[leg]}
        milp.add_constraint([(chosen, 1) for chosen in self.chosen[leg].values()], low=1, high=1)
        self.exits[leg] = milp.variable(*self.scope.exits[leg], integer=True)
        lanes: Sum = [(self.exits[leg], 1), *((v, len(option.lanes)) for option, v in self.chosen[leg].items())]
        milp.add_constraint(lanes, high=self.scope.room[leg] - len(self.site.legs[leg].bus_lanes))
        return lanes

    def _width(self, stream: Stream) -> Sum:
        return [(chosen, lanes_used(self.site, stream, option)) for option, chosen in self.chosen[stream.leg].items()]

    def _exit_lanes(self, stream: Stream) -> int:
        """first exit lane + the stream's lanes - 1 <= exits; but today's arrows may go on as they are."""
        assert stream.to is not None
        most, today = self.scope.exits[stream.to][1], todays_marking(self.site, stream.leg)
        first = self.milp.variable(1, max(most, 1), integer=True)
        widths = [
            (v, min(n, most) if self.chosen[stream.leg].get(today or Marking(())) == v else n)
            for v, n in self._width(stream)
        ]
        self.milp.add_constraint([(first, 1), *widths, (self.exits[stream.to], -1)], high=1)
        return first

    def _merges(self, rules: Junction) -> list[tuple[tuple[str, str], int]]:
        """Two streams into one leg are no foes if the one on the kerb side ends before the other's first lane."""
        site, found = self.site, []
        for pair in itertools.combinations(site.streams, 2):
            a, b = sorted(pair, key=lambda s: (site.from_kerb(s.leg, s.to or s.leg), self._place(s)))
            is_open = {(a.id, b.id), (b.id, a.id)} & set(rules.conflicts) and b.id not in site.intergreens.get(a.id, {})
            if a.to and a.to == b.to and is_open and (most := self.scope.exits[a.to][1]) > 1:
                apart = self.milp.variable(0, 1, integer=True)
                beside = [(self.first_exit[a.id], 1), *self._width(a), (self.first_exit[b.id], -1)]
                self.milp.add_constraint([*beside, (apart, most)], high=most)
                self.milp.add_constraint(
                    [*self._width(a), *self._width(b), (self.exits[a.to], -1), (apart, most)], high=most
                )
                found.append(((a.id, b.id), apart))
        return found

    def _place(self, stream: Stream) -> float:
        if stream.bus_lane is not None:
            return self.site.legs[stream.leg].bus_lanes[stream.bus_lane].position
        return self.site.turns_of(stream.leg).index(stream) + 0.5 if stream.to else 0

    def _plan(self, rules: Junction, period: int) -> None:
        """The junction's own rules, and green >= growth * load for each stream."""
        site, milp = self.site, self.milp
        optional = {*self.apart, *(pair[::-1] for pair in self.apart)}
        rows = {a: {b: s for b, s in row.items() if (a, b) not in optional} for a, row in rules.intergreens.items()}
        counts = {name: (group.min_greens, group.max_greens) for name, group in rules.groups.items()}
        cycles = (site.cycle.max if _longest_is_best(rules) else site.cycle.min, site.cycle.max)
        certain = Problem(
            rules.model_copy(update={"intergreens": rows}), site.period, counts, cycles, False, traffic="none"
        )
        form = Formulation(certain, cycles, milp)
        for tie in Constraints(rules, certain.constraints.greens, whole_seconds=False).ties():
            if tie.groups in optional:
                form.add_unless(tie, self.apart.get(tie.groups) or self.apart[tie.groups[::-1]])
        for clique in cliques(rules):
            if waived := [apart for pair, apart in self.apart.items() if set(pair) <= set(clique)]:
                form.cut_clique(rules, clique, waived)

        def serve(stream: Stream, need: Sum) -> None:
            reds = [(red, 1.0) for red in form.reds[stream.id]]
            milp.add_constraint([*reds, *((v, form.size * self.growth * load) for v, load in need)], high=form.size)
            self._needs.append((reds, need, form.size))

        for leg in site.legs:
            turns, work = site.turns_of(leg), self.builder.work(leg, period)
            loads = {option: option.loads(work) for option in self.chosen[leg]}
            for k, stream in enumerate(turns):
                serve(stream, [(chosen, loads[option][k]) for option, chosen in self.chosen[leg].items()])
            for k, pair in enumerate(itertools.pairwise(turns)):
                self._one_light(form, *pair, [(v, 1) for option, v in self.chosen[leg].items() if option.joins(k)])
        for stream in (s for s in site.streams if s.to is None or s.bus_lane is not None):
            lane = [
                s
                for s in site.streams
                if s is stream or (s.to and (s.leg, s.bus_lane) == (stream.leg, stream.bus_lane) and stream.to)
            ]
            serve(stream, [(form.one, sum(s.flows[period] / s.saturation for s in lane))])
            if stream is not lane[0]:
                self._one_light(form, lane[0], stream, [(form.one, 1)])

    def _one_light(self, form: Formulation, a: Stream, b: Stream, is_shared: Sum) -> None:
        """If the two share a lane, their greens are the same."""
        if not is_shared:
            return
        laps, size = form.lap_count(a.id, b.id), form.size
        greens = range(max(a.signal.max_greens, b.signal.max_greens))
        for green, sign in itertools.product(greens, (1, -1)):
            # A green that is left out coincides with the one before it.
            own, other = (
                [form.times[Event(s.id, min(green, s.signal.max_greens - 1), e)] for e in (START, END)] for s in (a, b)
            )
            starts = [(own[0], sign), (other[0], -sign), (laps, sign * size)]
            lengths = [(own[1], sign), (own[0], -sign), (other[1], -sign), (other[0], sign)]
            for difference, most in ((starts, size * (1.5 if green else 0.5)), (lengths, size)):
                self.milp.add_constraint([*difference, *((variable, most) for variable, _ in is_shared)], high=most)


def _longest_is_best(rules: Junction) -> bool:
    """Whether every plan, stretched to the longest cycle, keeps the rules and loses no capacity."""
    groups = rules.groups
    lost = (
        seconds - groups[a].yellow + groups[a].end_lost + groups[b].start_lost
        for a, row in rules.intergreens.items()
        for b, seconds in row.items()
    )
    has_limits = any(group.max_green is not None or group.max_red is not None for group in groups.values())
    return min(lost, default=0) >= 0 and not has_limits
