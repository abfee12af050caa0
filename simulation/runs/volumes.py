"""Each turn's traffic by the quarter-hour: for the rules that depend on flows, and for the periods of a day."""

import itertools
import math
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from designer.model.errors import InputError
from designer.model.wording.clock import QUARTER
from designer.traffic.periods import DayProfile, day_profile
from exporters.sumo.outputs.trips import read_journeys
from exporters.sumo.read.ground import Flows
from exporters.sumo.read.net import Roads
from exporters.sumo.read.times import seconds
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import WITH_ROUTES, Runner
from simulation.scenario.process import StoppedError

_SHORTEST = 5  # minutes; a few vehicles that start together are no flow
_SEED = 1  # the same for every search, so that the rules are too


class QuarterCounts(NamedTuple):
    """The trips from each edge to the next, by the quarter-hour in which they start; and the seconds that all span."""

    quarters: dict[int, Counter[tuple[str, str]]]
    seconds: float

    def design_volumes(self) -> Flows:
        """The flow of each turn in its busiest hour."""
        most = Counter[tuple[str, str]]()
        for first in self.quarters:
            most |= sum((self.quarters.get(first + k, Counter()) for k in range(4)), Counter())
        scale = max(60 / max(math.ceil(self.seconds / 60), _SHORTEST), 1)  # for demand that lasts less than an hour
        return {turn: round(count * scale) for turn, count in most.items()}

    def profile(self, roads: Roads, begin: float, end: float) -> DayProfile:
        """The periods of the traffic at the signals."""
        turns = sorted({(own.edge, own.to_edge) for own in roads.connections if own.signal})
        rows = (self.quarters.get(k, Counter()) for k in range(math.ceil((end - begin) / QUARTER)))
        return day_profile(np.array([[row[turn] for turn in turns] for row in rows], dtype=float), int(begin), end)


def quarter_counts(runner: Runner, *, is_quick: bool = False) -> QuarterCounts:
    """From one run of the scenario. A quick one is mesoscopic: it has the same trips, in a fraction of the time."""
    begin, end = runner.scenario.begin, runner.scenario.end

    def read(folder: Path, _: RunMeasures) -> QuarterCounts:
        quarters: dict[int, Counter[tuple[str, str]]] = {}
        earliest, latest = end, begin
        for journey in read_journeys(folder)[0].values():
            if journey.depart[:1].isdigit() and (moment := seconds(journey.depart)) < end:
                earliest, latest = min(earliest, moment), max(latest, moment)
                counts = quarters.setdefault(int((moment - begin) // QUARTER), Counter())
                counts.update(itertools.pairwise(journey.edges))
        return QuarterCounts(quarters, latest - earliest)

    options = WITH_ROUTES | {"vehroute-output.intended-depart": "true"}  # demand, not what a jam lets in
    label = RunLabel("volumes", origin="existing timing")
    if is_quick:
        with suppress(InputError, StoppedError):  # that model lacks some of what a scenario may use
            return runner.run([], _SEED, label, options | {"mesosim": "true"}, read, is_whole=False)
    return runner.run([], _SEED, label, options, read)


def design_volumes(runner: Runner) -> Flows:
    """The flow from each edge to the next in its busiest hour."""
    return quarter_counts(runner).design_volumes()
