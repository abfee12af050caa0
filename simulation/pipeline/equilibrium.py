"""The routes that drivers settle on under some programs, found as SUMO's duaIterate finds them.

Runs of SUMO measure each edge's travel time, and duarouter shifts drivers between routes by Gawron's rule.
"""

import copy
import statistics
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from lxml import etree

from exporters.common.safe_xml import stream, to_text
from exporters.sumo.demand.choosers import Choosers
from simulation.runs.case import Case
from simulation.runs.job import Job
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner
from simulation.scenario.process import StoppedError

_INTERVAL = "900"  # seconds over which travel times are averaged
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
        counts: dict[str, int] = {}
        for route in etree.fromstring(self.routes.chosen.encode()).iter("route"):
            for edge in route.get("edges", "").split():
                counts[edge] = counts.get(edge, 0) + 1
        return counts


def iterate_assignment(
    runner: Runner,
    case: Case,
    choosers: Choosers,
    programs: Sequence[str],
    start: Routes | None,
    steps: int,
    seed: int,
    deadline: float | None,
) -> Equilibrium | None:
    """Takes so many steps from these routes, or from the scenario's own. None if the deadline allows not even one."""
    meter = etree.Element("additional")
    etree.SubElement(
        meter, "edgeData", id="intergreen.times", file="times.xml", period=_INTERVAL, excludeEmpty="defaults"
    )
    label, travel_times = RunLabel("route choice", origin="new programs" if programs else "old programs"), []
    added, routes = [*programs, to_text(meter)], start
    with suppress(StoppedError):
        routes = routes or _rerouted(runner, case, choosers, None, None, seed, deadline)
        for step_seed in range(seed, seed + steps):
            routed = replace(case, routes=routes.chosen)
            times, travel_time = runner.run(
                added, step_seed, label, {}, _read_times, deadline, case=routed, kept_as=tuple[str, float]
            )
            routes = _rerouted(runner, case, choosers, routes, times, step_seed, deadline)
            travel_times.append(travel_time)
    if routes is None or not travel_times:
        return None
    return Equilibrium(routes, statistics.fmean(travel_times[-2:]), _gap(routes.alternatives), len(travel_times))


def _read_times(folder: Path, measures: RunMeasures) -> tuple[str, float]:
    return _text_of(folder / "times.xml", "meandata", "interval"), measures.travel_time


def _rerouted(
    runner: Runner,
    case: Case,
    choosers: Choosers,
    routes: Routes | None,
    times: str | None,
    seed: int,
    deadline: float | None,
) -> Routes:
    scenario, known = runner.scenario, routes.alternatives if routes else choosers.trips
    if "<vehicle" not in known and (routes or not choosers.count):  # duarouter refuses to route nobody
        return Routes(choosers.with_routes(known), known)
    settings = {name: scenario.options[name] for name in _SHARED_OPTIONS if name in scenario.options} | {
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
    files = {"known.alt.xml": known, "definitions.xml": choosers.definitions, "times.xml": times or ""}
    chosen, alternatives = runner.perform(Job(settings, files, _read_routes, program="duarouter"), deadline)
    return Routes(choosers.with_routes(chosen), alternatives)


def _read_routes(folder: Path) -> tuple[str, str]:
    """Only the vehicles: duarouter also repeats their types, which SUMO would refuse to load twice."""
    return _text_of(folder / "new.rou.xml", "routes", "vehicle"), _text_of(folder / "new.alt.xml", "routes", "vehicle")


def _text_of(path: Path, root_tag: str, tag: str) -> str:
    root = etree.Element(root_tag)
    root.extend(map(copy.deepcopy, stream(path, tag)))
    return to_text(root)


def _gap(alternatives: str) -> float:
    expected = least = 0.0
    for choices in etree.fromstring(alternatives.encode()).iter("routeDistribution"):
        costs = [(float(route.get("cost", 0)), float(route.get("probability", 0))) for route in choices.iter("route")]
        expected += sum(cost * chance for cost, chance in costs) / (sum(chance for _, chance in costs) or 1)
        least += min((cost for cost, _ in costs), default=0)
    return 1 - least / expected if expected else 0
