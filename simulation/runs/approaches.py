"""The delay on each approach to a signal, and what it counts when a plan starves one."""

import math
from collections import defaultdict
from collections.abc import Collection

from designer.traffic.model_arrays import LEAST_STARVED
from designer.traffic.profiles import BEARABLE
from exporters.sumo.outputs.arrivals import approach_signals, nearest_approaches
from exporters.sumo.read.net import Roads
from simulation.runs.measures import RunMeasures

_FAR_WORSE = 2  # times the old delay


def bearable_delay(old_delay: float) -> float:
    """The seconds a vehicle beyond which an approach is starved."""
    return max(BEARABLE, _FAR_WORSE * old_delay)


def vehicles_through(run: RunMeasures, edge: str) -> float:
    """Those that left it."""
    return run.edges.get(edge, (0, 0))[1]


class Approaches:
    """Each edge's lost time goes to the nearest approach ahead of it. `signals` has each approach's signal."""

    def __init__(self, roads: Roads) -> None:
        self.signals = approach_signals(roads)
        self._feeding = defaultdict[str, list[str]](list)
        for edge, approach in nearest_approaches(roads).items():
            self._feeding[approach].append(edge)

    def delay(self, run: RunMeasures, approach: str) -> float:
        """In seconds a vehicle. A busier edge on the way gives only its own mean, as most of its traffic turns off."""
        vehicles = max(vehicles_through(run, approach), 1)
        on_the_way = (run.edges.get(edge, (0, 0)) for edge in self._feeding[approach])
        return math.fsum(lost / max(left, vehicles) for lost, left in on_the_way)

    def time_lost(self, run: RunMeasures, signals: Collection[str]) -> float:
        """Return the vehicle-seconds lost on the approaches to these signals."""
        own = (approach for approach, signal in self.signals.items() if signal in signals)
        return math.fsum(self.delay(run, approach) * vehicles_through(run, approach) for approach in own)

    def starving(self, run: RunMeasures, old: RunMeasures, hours: float) -> float:
        """Seconds to add to a run's mean delay. As in the traffic model, a light approach counts as a busy one would.

        Without this, the least mean delay lets a side road or a bus lane wait for many minutes.
        """
        total = 0.0
        for approach in self.signals:
            if vehicles_through(old, approach):
                too_long = max(self.delay(run, approach) - bearable_delay(self.delay(old, approach)), 0)
                total += too_long * max(LEAST_STARVED * hours - vehicles_through(run, approach), 0)
        return total / (run.trips + run.walks)
