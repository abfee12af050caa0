"""Each turn's design volume, for the rules of a standard that depend on flows."""

import itertools
import math
from collections import Counter
from pathlib import Path

from exporters.common.safe_xml import stream
from exporters.sumo.read.ground import Flows
from exporters.sumo.read.times import seconds
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import WITH_ROUTES, Runner

_QUARTER = 900  # seconds
_SHORTEST = 5  # minutes; a few vehicles that start together are no flow
_SEED = 1  # the same for every search, so that the rules are too


def design_volumes(runner: Runner) -> Flows:
    """The flow from each edge to the next in its busiest hour, from one run of the scenario as it stands."""
    begin, end = runner.scenario.begin, runner.scenario.end

    def read(folder: Path, _: RunMeasures) -> Flows:
        quarters: dict[int, Counter[tuple[str, str]]] = {}
        earliest, latest = end, begin
        for vehicle in stream(folder / "routes.xml", "vehicle"):
            route, depart = vehicle.find(".//route"), vehicle.get("depart", "")
            if route is not None and depart[:1].isdigit() and (moment := seconds(depart)) < end:
                earliest, latest = min(earliest, moment), max(latest, moment)
                counts = quarters.setdefault(int((moment - begin) // _QUARTER), Counter())
                counts.update(itertools.pairwise(route.get("edges", "").split()))
        most = Counter[tuple[str, str]]()
        for first in quarters:
            most |= sum((quarters.get(first + k, Counter()) for k in range(4)), Counter())
        minutes = max(math.ceil((latest - earliest) / 60), _SHORTEST)
        scale = max(60 / minutes, 1)  # for demand that lasts less than an hour
        return {turn: round(count * scale) for turn, count in most.items()}

    options = WITH_ROUTES | {"vehroute-output.intended-depart": "true"}  # demand, not what a jam lets in
    return runner.run([], _SEED, RunLabel("volumes", origin="old programs"), options, read)
