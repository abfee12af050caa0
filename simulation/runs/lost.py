"""Ending a run that can no longer win. A plan that jams the roads would otherwise take the longest of all to run."""

import re
from dataclasses import dataclass
from pathlib import Path

from simulation.runs.measures import RunMeasures

_FILE, _PERIOD = "summary.xml", 10  # seconds
_STEP = re.compile(rb'<step time="([\d.]+)"[^>]*? running="(\d+)" waiting="(\d+)"')

SUMMARY = {"summary-output": _FILE, "summary-output.period": str(_PERIOD)}


def time_to_lose(run: RunMeasures, factor: float) -> float | None:
    """The vehicle-seconds beyond which another run has so many times this one's delay. None unless delay decides."""
    if run.objective != run.cost:
        return None
    return (run.travel_time - run.delay) * run.trips + factor * run.cost * (run.trips + run.walks)


@dataclass(frozen=True)
class LossCheck:
    """All that are on the road, or wait to enter, before the window's `end` are trips that count."""

    vehicle_seconds: float
    end: float

    def __call__(self, folder: Path) -> bool:
        """Whether a run has lost so far. That can only stay so, so it does not matter when it is asked."""
        written = (folder / _FILE).read_bytes() if (folder / _FILE).exists() else b""
        present = (
            int(running) + int(waiting) for time, running, waiting in _STEP.findall(written) if float(time) < self.end
        )
        return _PERIOD * sum(present) > self.vehicle_seconds
