"""The measures of stops of Burdett, Casey and Becker (equations 20 to 28 and 30), from SUMO's trips."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from designer.model.network import Corridor
from designer.traffic.aims import Aim
from exporters.sumo.read.net import Roads
from simulation.runs.corridors import drives_along, signals_along, signals_by_turn

# The field of a run's measures that each objective is about.
STOP_MEASURES = {
    "stops": "stops",
    "stopped-share": "stopped_share",
    "stops-per-km": "stops_per_km",
    "distance-between-stops": "metres_between_stops",
}

_SHORTEST_TRIP = 100  # metres; so that a trip that never got in does not outweigh all others


class TripStops(NamedTuple):
    """A trip's stops and length, and what its time counts."""

    vehicle: str
    stops: float
    metres: float
    weight: float


class StopFigures(NamedTuple):
    """`seconds` is what all the stops together are worth. `corridors` has the stops a vehicle where there is a cap."""

    stopped_share: float
    stops_per_km: float
    metres_between_stops: float
    seconds: float
    corridors: dict[str, float]
    cap_excess: float


@dataclass(frozen=True)
class StopCounter:
    """What runs need to judge an aim, and the corridors that have caps."""

    aim: Aim
    signal_at: Mapping[tuple[str, str], str]
    capped: Mapping[str, Corridor]

    @classmethod
    def of(cls, aim: Aim, corridors: Mapping[str, Corridor], roads: Roads) -> Self | None:
        """None where only delay counts."""
        capped = {name: corridor for name, corridor in corridors.items() if corridor.max_stops is not None}
        return cls(aim, signals_by_turn(roads), capped) if capped or aim != Aim() else None

    def figures(self, trips: Sequence[TripStops], routes: Mapping[str, Sequence[str]]) -> StopFigures:
        """Each is a mean over the trips; the share, over those that pass a signal."""
        passed = [signals_along(routes.get(trip.vehicle, ()), self.signal_at) for trip in trips]
        metres = [max(trip.metres, _SHORTEST_TRIP) for trip in trips]
        shares = [min(trip.stops / len(own), 1) if own else 0 for trip, own in zip(trips, passed, strict=True)]
        per_metre = [trip.stops / own for trip, own in zip(trips, metres, strict=True)]
        apart = [own / (trip.stops + 1) for trip, own in zip(trips, metres, strict=True)]
        signalled, usual_metres = max(sum(map(bool, passed)), 1), statistics.fmean(metres)
        counted = [trip.stops for trip in trips]
        if self.aim.objective == "stopped-share":
            usual_signals = sum(map(len, passed)) / signalled
            counted = [share * usual_signals for share in shares]
        elif self.aim.objective == "stops-per-km":
            counted = [own * usual_metres for own in per_metre]
        elif self.aim.objective == "distance-between-stops":
            # At one stop a trip, another takes a quarter of its length.
            counted = [4 * (whole - own) / usual_metres for whole, own in zip(metres, apart, strict=True)]
        seconds = self.aim.stop_weight * sum(trip.weight * own for trip, own in zip(trips, counted, strict=True))
        corridors = {name: _stops_along(corridor, trips, passed) for name, corridor in self.capped.items()}
        excess = sum(max(stops - (self.capped[name].max_stops or 0), 0) for name, stops in corridors.items())
        per_km, between = 1000 * statistics.fmean(per_metre), statistics.fmean(apart)
        return StopFigures(sum(shares) / signalled, per_km, between, seconds, corridors, excess)


def _stops_along(corridor: Corridor, trips: Sequence[TripStops], passed: Sequence[Sequence[str]]) -> float:
    """As `validate` counts them: over the whole of each trip that drives from one of its signals to the next."""
    own = [trip for trip, signals in zip(trips, passed, strict=True) if drives_along(corridor.junctions, signals)]
    return statistics.fmean(trip.stops for trip in own) if own else 0
