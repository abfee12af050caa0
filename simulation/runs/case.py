"""The conditions of a run, apart from its programs and its seed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from designer.model.signals import Mode
from exporters.sumo.demand.days import Days
from exporters.sumo.outputs.arrivals import StopLineMeter
from exporters.sumo.outputs.blocking import JunctionWatch
from exporters.sumo.read.net import Roads
from simulation.runs.stops import StopCounter
from simulation.runs.weighting import Weights
from simulation.scenario.configuration import Scenario
from simulation.scenario.options import is_on, mesoscopic_option

DRAIN = 3600  # seconds simulated after the end, so that every queued trip is counted
DAYS_NOTE = (
    "each run of the comparison simulates a different day: departures vary at random around the scenario's own, and "
    "are the same for both timings; --exact-trips keeps the scenario's departures"
)


@dataclass(frozen=True)
class Case:
    """The window whose trips count, the step length, and the demand as a multiple of the scenario's.

    `routes` is a route file that replaces the scenario's, and `added` has additional files to load before the programs.
    With `weights`, a run has a weighted delay, and with `stops` the measures of stops. With a `meter`, a run in detail
    measures each signal, and the drives between signals in each period of those with these `period_starts`.
    Every run counts what blocks the `junctions`. With `days`, and no `routes`, each seed has departures of its own.
    With the `occupancy` of each mode's vehicles, a run has the delay for each person.
    """

    begin: float
    end: float
    is_open_ended: bool
    step: float
    drain: float = DRAIN
    demand: float = 1
    routes: str | None = None
    added: tuple[str, ...] = ()
    weights: Weights | None = None
    stops: StopCounter | None = None
    meter: StopLineMeter | None = None
    junctions: JunctionWatch | None = None
    days: Days | None = None
    occupancy: Mapping[Mode, float] | None = None
    period_starts: tuple[int, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario, roads: Roads | None = None) -> Self:
        """Return the scenario as it stands. With its `roads`, the signals are measured, if the model has lanes."""
        case = cls(scenario.begin, scenario.end, scenario.is_open_ended, scenario.step)
        if not roads or mesoscopic_option(scenario.options):
            return case
        has_internal_lanes = not is_on(scenario.options, "no-internal-links")
        junctions = JunctionWatch.of(roads) if has_internal_lanes else None
        return replace(case, meter=StopLineMeter.of(roads, has_internal_lanes), junctions=junctions)

    def between(self, begin: float, end: float) -> Self:
        """Return the same for a part of the window."""
        return replace(self, begin=begin, end=end, is_open_ended=self.is_open_ended and end == self.end)

    @property
    def due_before(self) -> float:
        """The time before which a trip must be due to count."""
        return math.inf if self.is_open_ended else self.end


def days_of(scenario: Scenario) -> Days | None:
    """Return its other days. None if there is nothing to draw, or a saved state has some of its trips already."""
    if "load-state" in scenario.options:
        return None
    days = Days(scenario.demand_files, scenario.begin, scenario.end)
    return days if days.is_varied else None
