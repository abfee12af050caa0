"""Which stop lines the traffic model keeps, and each trip's way over them."""

import itertools
import statistics
from collections import Counter, defaultdict
from typing import NamedTuple

from exporters.sumo.outputs.passages import Passage
from exporters.sumo.read.net import Connection, Roads
from simulation.calibration.parameters import SURVEY
from simulation.calibration.survey import RoutedTrip, Survey, watched_nodes

MovementKey = tuple[str, str]  # a lane, and the edge that it leads to
_CAR_LENGTH = 5  # metres; SUMO's default


class TripSegment(NamedTuple):
    """A trip's drive from its start or the last kept stop line to the next one.

    `room` is the part of `distance` on which vehicles may queue; `due` is the unhindered time of arrival.
    `waited_before` and `waited_beyond` are seconds spent waiting for a gap inside the last and this node.
    """

    trip: RoutedTrip
    origin: MovementKey | None
    movement: MovementKey
    started: float | None
    passage: Passage | None
    distance: float
    room: float
    free_time: float
    due: float
    waited_before: float
    waited_beyond: float

    @property
    def time(self) -> float | None:
        return None if self.passage is None or self.started is None else self.passage.time - self.started

    @property
    def delay(self) -> float | None:
        return None if self.time is None else self.time - self.free_time - self.waited_before + self.waited_beyond


class StopLines:
    """Keeps every signal's stop lines, and those nearby where traffic gives way, merges or divides."""

    def __init__(self, roads: Roads, survey: Survey) -> None:
        self.roads = roads
        self.connections: dict[MovementKey, list[Connection]] = defaultdict(list)
        self._between: dict[tuple[str, str], list[Connection]] = defaultdict(list)
        for connection in roads.connections:
            self.connections[connection.lane, connection.to_edge].append(connection)
            self._between[connection.edge, connection.to_edge].append(connection)
        self._kept = self._kept_edges(survey)
        self._turn_taken: Counter[tuple[str, str]] = Counter()
        self.segments = [segment for trip in survey.trips for segment in self._segments(trip)]
        lengths = [segment.passage.length for segment in self.segments if segment.passage]
        self.spacing = (statistics.fmean(lengths) if lengths else _CAR_LENGTH) + SURVEY.standing_gap

    def _kept_edges(self, survey: Survey) -> set[str]:
        nodes, edges = watched_nodes(self.roads), self.roads.edges
        used = {turn for trip in survey.trips for turn in itertools.pairwise(trip.route)}
        ways_out, ways_in = Counter(a for a, _ in used), Counter(b for _, b in used)
        kept = set()
        for a, b in used:
            for connection in self._between.get((a, b), []):
                meets = any((foe.edge, foe.to_edge) in used for foe in connection.foes if foe.edge != a)
                changes = ways_out[a] > 1 or ways_in[b] > 1 or edges[a].car_lanes != edges[b].car_lanes
                if connection.node in nodes and (connection.signal is not None or meets or changes):
                    kept.add(a)
        return kept

    def _segments(self, trip: RoutedTrip) -> list[TripSegment]:
        segments: list[TripSegment] = []
        origin, started = None, trip.depart
        distance = room = -trip.depart_position
        free_time, due = distance / self.roads.edges[trip.route[0]].speed, trip.due
        for position, (name, following) in enumerate(itertools.pairwise(trip.route)):
            edge, choices = self.roads.edges[name], self._between.get((name, following))
            if not choices:
                break
            distance, room = distance + edge.length, room + edge.length
            free_time += edge.length / (edge.speed * SURVEY.speed_share)
            passage = trip.passages.get(position)
            connection = next((c for c in choices if passage and c.lane == passage.lane), None)
            if connection is None:  # teleported past the detector, or changed lane after it
                self._turn_taken[name, following] += 1
                connection = choices[self._turn_taken[name, following] % len(choices)]
            if name in self._kept:
                due += free_time
                key = (connection.lane, following)
                last_seen = started if not segments or segments[-1].passage else None
                inside = passage.cleared - passage.time if passage and passage.cleared else 0
                waits = (
                    segments[-1].waited_beyond if segments else 0,
                    max(inside - connection.waiting_length / SURVEY.creep, 0),
                )
                segments.append(
                    TripSegment(trip, origin, key, last_seen, passage, distance, room, free_time, due, *waits)
                )
                origin, started = key, passage.time if passage else started
                distance = room = free_time = 0
            distance += connection.length
            room += 0 if connection.foes else connection.length
            free_time += connection.length / (connection.speed * SURVEY.speed_share)
        return segments
