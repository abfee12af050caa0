"""The counted motor vehicles as SUMO runs them, hour by hour."""

import math
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from exporters.counts.times import HOUR
from exporters.counts.volumes import Stream, Volumes
from exporters.sumo.outputs.trips import read_journeys
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import WITH_ROUTES, Runner

_SEED = 1


class MovementHour(NamedTuple):
    """Vehicles an hour. `start` is in seconds; a last hour that is cut short is scaled."""

    signal: str
    movement: str
    start: int
    counted: float
    simulated: float

    @property
    def geh(self) -> float:
        """Havers' measure of fit, for which under 5 is good."""
        total = self.counted + self.simulated
        return math.sqrt(2 * (self.simulated - self.counted) ** 2 / total) if total else 0


def movement_hours(runner: Runner, volumes: Volumes, growth: float) -> tuple[list[MovementHour], RunMeasures]:
    """From one run. Intervals whose counts were estimated are left out, and so are movements without any traffic."""
    by_edges = defaultdict[tuple[str, ...], list[Stream]](list)
    for own in volumes.vehicles:
        by_edges[own.turning.path[:2]].append(own)

    def read(folder: Path, measures: RunMeasures) -> tuple[Counter[tuple[Stream, int]], RunMeasures]:
        passed = Counter[tuple[Stream, int]]()
        for journey in read_journeys(folder)[0].values():
            edges = journey.edges
            for k, moment in enumerate(journey.exits if journey.vehicle_type != "bicycle" else ()):
                ways = (own for own in by_edges.get(edges[k : k + 2], ()) if moment >= 0)
                interval = int((moment - volumes.begin) // volumes.step)
                passed.update(
                    (own, interval) for own in ways if edges[k : k + len(own.turning.path)] == own.turning.path
                )
        return passed, measures

    options = WITH_ROUTES | {"vehroute-output.exit-times": "true"}
    passed, measures = runner.run([], _SEED, RunLabel("volumes", origin="existing timing"), options, read)
    found, span = [], HOUR // volumes.step
    for own in volumes.vehicles:
        counts = growth * volumes.total(own)
        for first in range(0, len(counts), span) if counts.any() else ():
            if known := [k for k in range(first, min(first + span, len(counts))) if volumes.is_counted[own][k]]:
                flows = (
                    span / len(known) * n for n in (float(counts[known].sum()), sum(passed[own, k] for k in known))
                )
                found.append(
                    MovementHour(own.signal, volumes.names[own], volumes.starts[first], *(round(n, 1) for n in flows))
                )
    return found, measures
