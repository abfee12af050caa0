"""The queue model of single vehicles for a scenario: each survey's trips on their own routes and lanes."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from designer.model.junction import Junction
from designer.model.plan import Plan
from designer.model.signals import Mode
from designer.solvers.arrays import Floats, Ints
from designer.traffic.traffic_model import TrafficModel
from designer.vehicles.fit import Replay, fitted
from designer.vehicles.model import VehicleModel
from designer.vehicles.tables import NONE, Day, Trips
from exporters.sumo.demand.departures import Departures
from exporters.sumo.outputs.arrivals import approach_signals, nearest_approaches
from exporters.sumo.read.net import Connection, Roads
from simulation.calibration.giving_way import head_of
from simulation.calibration.parameters import SURVEY, VEHICLES
from simulation.calibration.survey import Survey, best_and_latest
from simulation.calibration.ways import ENTRY, INSIDE, Turn, WayBuilder, flattened, integers
from simulation.runs.case import Case

_Route = tuple[str, ...]
_Seen = dict[Turn, list[float]]  # the seconds that each vehicle took since the stop line before


class _Run(NamedTuple):
    """What the model keeps of a survey. The `trips` end with one for each crossing, which so many `people` use."""

    cost: float
    trips: Trips
    origins: list[str]
    due: Floats
    people: list[float]


class VehicleCalibration:
    """The survey with the least delay gives the demand of the model's days. Those of plans are replayed, to fit it.

    Drivers choose their routes and lanes by the timings, so the demand under old programs that jam would mislead.
    Where the case has no other days, the model's have the same trips, each a little earlier or later.
    Where it has occupancies, each vehicle counts for its people, wherever it is held up.
    """

    def __init__(self, roads: Roads, signals: Mapping[str, Junction], case: Case, seed: int) -> None:
        self._roads, self._signals, self._begin, self._end = roads, signals, case.begin, case.end
        self._has_days, self._occupancy = case.days is not None, case.occupancy
        self._ways, self._rng = WayBuilder(roads, signals), np.random.default_rng(seed)
        self._between = defaultdict[_Route, dict[str, Connection]](dict)
        for connection in roads.connections:
            self._between[connection.edge, connection.to_edge].setdefault(connection.lane, connection)
        self._demand: _Run | None = None
        self._days: list[Day] = []
        self._replays: list[tuple[_Run, Plan, Day, _Seen]] = []

    @property
    def has_new_demand(self) -> bool:
        """Whether a better survey has come in since the model was last made."""
        return not self._days

    def add(self, survey: Survey, plan: Plan | None) -> None:
        """Take in a survey, with the plan that ran if its lights were fixed. One that missed trips gives no demand."""
        known, cost = self._demand, survey.measures.cost
        is_best = not known or (cost < known.cost and len(survey.trips) >= (1 - SURVEY.may_miss) * len(known.due))
        if not is_best and plan is None:
            return
        origins, due = [trip.route[0] for trip in survey.trips], np.array([trip.due for trip in survey.trips])
        people = [survey.walkers[way.lane] for way in self._crossings(survey)]
        run = _Run(cost, self._trips(survey), origins, due, people)
        if is_best:
            self._demand, self._days = run, []
        if plan:
            self._replays.append((run, plan, self._day(run, np.arange(len(due)), due), self._times(survey)))
            self._replays = best_and_latest(self._replays, lambda replay: replay[0].cost, VEHICLES.surveys_fitted)

    def model(self, traffic: TrafficModel, workers: int) -> VehicleModel:
        """Return the model with the weights of the `traffic`, fitted to the best plans' surveys and the latest."""
        assert self._demand, "the survey of the existing timing comes first"
        self._days = self._days or self._other_days(self._demand)
        ways, demand = self._ways, (self._demand.trips, self._days, traffic.network.period)
        model = VehicleModel(ways.ways(), ways.groups, [*ways.names], *demand).following(traffic)
        model = replace(model, delay_weights=1) if self._occupancy else model  # the groups' would count people twice
        numbers = {turn: number for number, turn in enumerate(dict.fromkeys(ways.turns))}
        replays = [
            Replay(plan, run.trips, day, *np.array([(sum(seen.get(t, ())), len(seen.get(t, ()))) for t in numbers]).T)
            for run, plan, day, seen in self._replays
        ]
        turns = integers(numbers[turn] for turn in ways.turns)
        return fitted(model, replays, turns, self._areas(list(numbers)), workers)

    def _areas(self, turns: list[Turn]) -> Ints:
        """Number each turn by the signal that its road leads to. Those that lead to none share a number."""
        approaches, signals = nearest_approaches(self._roads), approach_signals(self._roads)
        numbers = {name: number for number, name in enumerate(self._signals, 1)}
        return integers(numbers.get(signals.get(approaches.get(turn.edge, ""), ""), 0) for turn in turns)

    def _crossings(self, survey: Survey) -> list[Connection]:
        walked = {c.lane: c for c in self._roads.connections if c.mode == "pedestrian" and c.lane in survey.walkers}
        return [way for way in walked.values() if head_of(way, self._signals).groups]

    def _other_days(self, run: _Run) -> list[Day]:
        if not self._has_days:
            moved = self._rng.normal(run.due, VEHICLES.jitter, (VEHICLES.days, len(run.due)))
            return [self._day(run, np.arange(len(times)), times) for times in moved]
        departures = Departures(run.origins, run.due.tolist(), min(self._begin, run.due.min()), self._end)
        drawn = (departures.draw(self._rng) for _ in range(VEHICLES.days))
        return [self._day(run, day.trips, day.times) for day in drawn]

    def _day(self, run: _Run, trips: Ints, due: Floats) -> Day:
        """Return a day with these trips, and with pedestrians who reach the crossings at random."""
        walks = np.repeat(len(run.due) + np.arange(len(run.people)), self._rng.poisson(run.people))
        trips, due = np.append(trips, walks), np.append(due, self._rng.uniform(self._begin, self._end, len(walks)))
        order = np.argsort(due, kind="stable")
        return Day(trips[order], due[order])

    def _trips(self, survey: Survey) -> Trips:
        crossings = (self._ways.choice([self._ways.crossing(way)]) for way in self._crossings(survey))
        walks = [([crossing], [NONE], 0, 1) for crossing in crossings]
        choices, usual, spacing, pace = zip(*self._vehicles(survey), *walks, strict=True)
        weights = [*(self._weight(trip.mode) for trip in survey.trips), *[self._weight("pedestrian")] * len(walks)]
        return Trips(*flattened(choices), flattened(usual)[1], *np.array([spacing, pace, weights], float))

    def _weight(self, mode: Mode) -> float:
        return self._occupancy[mode] / self._occupancy["car"] if self._occupancy else 1

    def _vehicles(self, survey: Survey) -> Iterator[tuple[list[int], list[int], float, float]]:
        """A vehicle may take any lane that was used by those with the same way ahead."""
        in_sight, used = cache(self._in_sight), defaultdict[_Route, Counter[str]](Counter)
        for trip in survey.trips:
            for position, passage in trip.passages.items():
                used[in_sight(trip.route)[position]][passage.lane] += 1
        links = cache(lambda ahead: self._links(ahead, used[ahead]))
        choices = cache(lambda route: [self._ways.choice(links(ahead).values()) for ahead in in_sight(route)])
        limit = cache(self._mean_limit)
        for trip in survey.trips:
            usual = [NONE] * len(trip.route)
            for position, passage in trip.passages.items():
                usual[position] = links(in_sight(trip.route)[position]).get(passage.lane, NONE)
            length = next((passage.length for passage in trip.passages.values()), VEHICLES.length)
            pace = max(trip.free_speed / limit(trip.route), VEHICLES.least_pace)
            entry = self._ways.choice([self._ways.entry(trip.depart_lane)])
            yield [entry, *choices(trip.route)], [NONE, *usual], length + VEHICLES.standing_gap, pace

    def _mean_limit(self, route: _Route) -> float:
        edges = [self._roads.edges[name] for name in route]
        return sum(edge.length for edge in edges) / sum(edge.length / edge.speed for edge in edges)

    def _in_sight(self, route: _Route) -> list[_Route]:
        """Return, for each edge, the part of the route from it on for which a driver chooses a lane."""
        ends = np.cumsum([self._roads.edges[name].length for name in route])
        return [route[k : last + 1] for k, last in enumerate(np.searchsorted(ends, ends + VEHICLES.sight))]

    def _links(self, ahead: _Route, used: Counter[str]) -> dict[str, int]:
        """Return the link from each lane that may be used."""
        if not (ways := self._between.get(ahead[:2])):
            lanes = self._roads.edges[ahead[0]].lanes
            return {lane: self._ways.end(lane) for lane in [k for k, mode in lanes.items() if mode == "car"] or lanes}
        usual = [lane for lane in ways if used[lane] > VEHICLES.rare * used.total()]
        usable = usual or [lane for lane, way in ways.items() if way.is_for_cars] or ways
        return {lane: self._ways.across(ways[lane]) for lane in usable}

    def _times(self, survey: Survey) -> _Seen:
        seen, known = defaultdict[Turn, list[float]](list), set(self._ways.turns)
        for trip in survey.trips:
            seen[Turn(trip.route[0], part=ENTRY)].append(trip.depart - trip.due)
            before: float | None = trip.depart
            for position, (edge, to_edge) in enumerate(itertools.pairwise(trip.route)):
                passage = trip.passages.get(position)
                if passage and before is not None:
                    seen[Turn(edge, to_edge)].append(passage.time - before)
                before = passage.time if passage else None
                if passage and passage.cleared and (inside := Turn(edge, to_edge, INSIDE)) in known:
                    seen[inside].append(passage.cleared - passage.time)
                    before = passage.cleared
        return dict(seen)
