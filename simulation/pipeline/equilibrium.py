"""The routes that drivers settle on under some programs, found as SUMO's duaIterate finds them.

Runs of SUMO measure each edge's travel time, and duarouter shifts drivers between routes by Gawron's rule.
"""

import statistics
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from lxml import etree

from exporters.common.safe_xml import stream, text_of
from exporters.sumo.demand.choosers import Choosers
from simulation.runs.case import Case
from simulation.runs.job import Job
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner
from simulation.scenario.process import StoppedError

# Travel times are averaged over quarter-hours.
_METER = (
    '<additional><edgeData id="intergreen.times" file="times.xml" period="900" excludeEmpty="defaults"/></additional>'
)
_SHARED_OPTIONS = ("net-file", "junction-taz", "no-internal-links")


@dataclass(frozen=True)
class Routes:
    """`chosen` is a route file, and `alternatives` duarouter's memory of every driver's routes."""

    chosen: str
    alternatives: str


@dataclass(frozen=True)
class Equilibrium:
    """`gap` is the share of travel time that drivers would save on the best routes that they know."""

    routes: Routes
    travel_time: float
    gap: float
    steps: int

    def flows(self) -> dict[str, int]:
        """The vehicles on each edge."""
        routes = etree.fromstring(self.routes.chosen.encode()).iter("route")
        return Counter(edge for route in routes for edge in route.get("edges", "").split())


class Assignment:
    """Lets the drivers of a case choose their routes."""

    def __init__(self, runner: Runner, case: Case, seed: int) -> None:
        self._runner, self._case, self._seed = runner, case, seed
        self.choosers = Choosers(runner.scenario.demand_files)

    def iterate(
        self, programs: Sequence[str], start: Routes | None, steps: int, deadline: float | None
    ) -> Equilibrium | None:
        """Takes so many steps from these routes, or from the scenario's own. None if the deadline allows not one."""
        label, travel_times = RunLabel("route choice", origin="proposed timing" if programs else "existing timing"), []
        run, routes = partial(self._runner.run, [*programs, _METER], kept_as=tuple[str, float]), start
        with suppress(StoppedError):
            routes = routes or self._rerouted(None, "", self._seed, deadline)
            for seed in range(self._seed, self._seed + steps):
                routed = replace(self._case, routes=routes.chosen)
                times, travel_time = run(seed, label, {}, _read_times, deadline, case=routed)
                routes = self._rerouted(routes, times, seed, deadline)
                travel_times.append(travel_time)
        if routes is None or not travel_times:
            return None
        return Equilibrium(routes, statistics.fmean(travel_times[-2:]), _gap(routes.alternatives), len(travel_times))

    def _rerouted(self, routes: Routes | None, times: str, seed: int, deadline: float | None) -> Routes:
        choosers, case, options = self.choosers, self._case, self._runner.scenario.options
        known = routes.alternatives if routes else choosers.trips
        if "<vehicle" not in known and (routes or not choosers.count):  # duarouter refuses to route nobody
            return Routes(choosers.with_routes(known), known)
        settings = {name: options[name] for name in _SHARED_OPTIONS if name in options} | {
            "route-files": "known.alt.xml",
            "additional-files": "definitions.xml",
            "weight-files": "times.xml" if times else "",
            "begin": str(case.begin),
            "end": "" if case.is_open_ended else str(case.end),
            "seed": str(seed),
            "output-file": "new.rou.xml",
            "alternatives-output": "new.alt.xml",
            "gawron.beta": "0.9",
            "skip-new-routes": str(not times).lower(),
            **dict.fromkeys(("weights.expand", "no-warnings", "no-step-log", "ignore-errors"), "true"),
            "xml-validation": "never",
        }
        files = {"known.alt.xml": known, "definitions.xml": choosers.definitions, "times.xml": times}
        chosen, alternatives = self._runner.perform(Job(settings, files, _read_routes, program="duarouter"), deadline)
        if routes is None:
            chosen, alternatives = (choosers.with_own_destinations(own, seed) for own in (chosen, alternatives))
        return Routes(choosers.with_routes(chosen), alternatives)


def _read_times(folder: Path, measures: RunMeasures) -> tuple[str, float]:
    return text_of("meandata", stream(folder / "times.xml", "interval")), measures.travel_time


def _read_routes(folder: Path) -> tuple[str, str]:
    """Only the vehicles: duarouter also repeats their types, which SUMO would refuse to load twice."""
    chosen, alternatives = (stream(folder / name, "vehicle") for name in ("new.rou.xml", "new.alt.xml"))
    return text_of("routes", chosen), text_of("routes", alternatives)


def _gap(alternatives: str) -> float:
    expected = least = 0.0
    for choices in etree.fromstring(alternatives.encode()).iter("routeDistribution"):
        costs = [(float(route.get("cost", 0)), float(route.get("probability", 0))) for route in choices.iter("route")]
        expected += sum(cost * chance for cost, chance in costs) / (sum(chance for _, chance in costs) or 1)
        least += min((cost for cost, _ in costs), default=0)
    return 1 - least / expected if expected else 0
