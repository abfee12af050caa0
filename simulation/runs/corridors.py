"""Corridors, found from the signals that trips pass, and how the trips along them fare."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from exporters.sumo.outputs.trips import read_routes, read_trips
from exporters.sumo.read.net import Roads

_LEAST_FLOW = 100  # vehicles an hour between two signals, both ways together
_GOING_ON = 0.25  # of those who drove a corridor's last link, for it to go on


@dataclass(frozen=True)
class CorridorMeasures:
    """Means over the whole of each trip that drives from one of a corridor's signals to the next."""

    trips: int
    delay: float
    stops: float
    stops_per_km: float
    metres_between_stops: float


def signals_passed(routes: Iterable[Sequence[str]], roads: Roads) -> list[list[str]]:
    """For each route, the signals that it passes in turn."""
    signal_at = signals_by_turn(roads)
    return [signals_along(route, signal_at) for route in routes]


def signals_by_turn(roads: Roads) -> dict[tuple[str, str], str]:
    """The signal that controls each turn from one edge to another."""
    return {(c.edge, c.to_edge): c.signal for c in roads.connections if c.signal}


def signals_along(route: Sequence[str], signal_at: Mapping[tuple[str, str], str]) -> list[str]:
    """The signals that a route passes in turn. The nodes of one controller count once."""
    return [signal for signal, _ in itertools.groupby(filter(None, map(signal_at.get, itertools.pairwise(route))))]


def find_corridors(passed: Sequence[Sequence[str]], hours: float) -> dict[str, tuple[str, ...]]:
    """From the busiest link outwards, each corridor follows most of its traffic until that disperses."""
    links = Counter(pair for signals in passed for way in (signals, signals[::-1]) for pair in itertools.pairwise(way))
    triples = Counter(t for s in passed for way in (s, s[::-1]) for t in zip(way, way[1:], way[2:], strict=False))
    unused, corridors = (
        {pair for pair, count in links.items() if len(set(pair)) == 2 and count >= _LEAST_FLOW * hours},
        [],
    )
    while unused:
        path = list(max(sorted(unused), key=links.__getitem__))
        for _ in range(2):
            while ahead := [b for a, b in sorted(unused) if a == path[-1] and b not in path]:
                following = max(ahead, key=lambda signal: triples[path[-2], path[-1], signal])
                if triples[path[-2], path[-1], following] < _GOING_ON * links[path[-2], path[-1]]:
                    break
                path.append(following)
            path.reverse()
        unused -= {*itertools.pairwise(path), *itertools.pairwise(path[::-1])}
        corridors.append(tuple(path))
    return {f"corridor-{number}": path for number, path in enumerate(corridors, 1)}


def corridor_measures(
    folder: Path, roads: Roads, corridors: Mapping[str, Sequence[str]], end: float
) -> dict[str, CorridorMeasures]:
    """How each corridor's trips fared in a run, of those due before `end`."""
    routes = read_routes(folder)
    driven = {
        name: set(itertools.pairwise(s)) for name, s in zip(routes, signals_passed(routes.values(), roads), strict=True)
    }
    links = {name: {*itertools.pairwise(path), *itertools.pairwise(path[::-1])} for name, path in corridors.items()}
    rows: dict[str, list[tuple[float, float, float]]] = {name: [] for name in corridors}
    for trip in read_trips(folder, end)[0]:
        for name in corridors:
            if trip.due < end and not links[name].isdisjoint(driven.get(trip.vehicle, ())):
                rows[name].append((trip.delay, trip.stops, trip.metres))
    outcomes = {}
    for name, found in rows.items():
        delay, stops, metres = (math.fsum(row[k] for row in found) for k in range(3))
        count = max(len(found), 1)
        outcomes[name] = CorridorMeasures(
            len(found), delay / count, stops / count, 1000 * stops / max(metres, 1), metres / max(stops, 1)
        )
    return outcomes
