"""The routes that drivers settle on under some programs, found as SUMO's duaIterate finds them.

Runs of SUMO measure each edge's travel time, and duarouter shifts drivers between routes by Gawron's rule.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from lxml import etree

from exporters.common.safe_xml import read_tree, stream, to_text
from simulation.runs.job import Job
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner
from simulation.scenario.configuration import file_list

_INTERVAL = "900"  # seconds over which travel times are averaged
_TYPES = ("vType", "vTypeDistribution")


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

    def flows(self) -> dict[str, int]:
        """The vehicles on each edge."""
        counts: dict[str, int] = {}
        for route in etree.fromstring(self.routes.chosen.encode()).iter("route"):
            for edge in route.get("edges", "").split():
                counts[edge] = counts.get(edge, 0) + 1
        return counts


def iterate_assignment(
    runner: Runner, programs: Sequence[str], start: Routes | None, steps: int, seed: int, deadline: float | None
) -> Equilibrium:
    """Takes so many steps from these routes, or from the scenario's own."""
    meter = etree.Element("additional")
    etree.SubElement(
        meter, "edgeData", id="intergreen.times", file="times.xml", period=_INTERVAL, excludeEmpty="defaults"
    )
    routes, travel_times = start or _rerouted(runner, None, None, seed, deadline), []
    for step in range(steps):
        times, travel_time = runner.run(
            [*programs, to_text(meter)],
            seed + step,
            RunLabel("route choice", origin="new programs" if programs else "old programs"),
            {},
            _read_times,
            deadline,
            kept_as=tuple[str, float],
            routes=routes.chosen,
        )
        routes = _rerouted(runner, routes, times, seed + step, deadline)
        travel_times.append(travel_time)
    last = travel_times[-2:]
    return Equilibrium(routes, sum(last) / len(last), _gap(routes.alternatives))


def _read_times(folder: Path, measures: RunMeasures) -> tuple[str, float]:
    return to_text(read_tree(folder / "times.xml")), measures.travel_time


def _rerouted(runner: Runner, routes: Routes | None, times: str | None, seed: int, deadline: float | None) -> Routes:
    scenario = runner.scenario
    settings = {
        "net-file": scenario.options["net-file"],
        "route-files": "known.alt.xml" if routes else scenario.options["route-files"],
        "additional-files": file_list(scenario.additional, runner.scratch),
        "weight-files": "times.xml" if times else "",
        "begin": str(scenario.begin),
        "end": str(scenario.end),
        "seed": str(seed),
        "output-file": "new.rou.xml",
        "alternatives-output": "new.alt.xml",
        "gawron.beta": "0.9",
        "skip-new-routes": str(not times).lower(),
        **dict.fromkeys(("weights.expand", "no-warnings", "no-step-log", "ignore-errors"), "true"),
        "xml-validation": "never",
    }
    files = {"known.alt.xml": routes.alternatives if routes else "", "times.xml": times or ""}
    known = {element.get("id", "") for path in scenario.additional for element in stream(path, *_TYPES)}
    return runner.perform(
        Job(settings, files, partial(_read_routes, known), scenario.path, None, "duarouter"), deadline
    )


def _read_routes(known_types: set[str], folder: Path) -> Routes:
    """duarouter repeats the vehicle types of the additional files, which SUMO would refuse to load twice."""
    texts = []
    for name in ("new.rou.xml", "new.alt.xml"):
        root = read_tree(folder / name)
        root[:] = [element for element in root if element.tag not in _TYPES or element.get("id") not in known_types]
        texts.append(to_text(root))
    return Routes(*texts)


def _gap(alternatives: str) -> float:
    expected = least = 0.0
    for choices in etree.fromstring(alternatives.encode()).iter("routeDistribution"):
        costs = [(float(route.get("cost", 0)), float(route.get("probability", 0))) for route in choices.iter("route")]
        expected += sum(cost * chance for cost, chance in costs) / (sum(chance for _, chance in costs) or 1)
        least += min((cost for cost, _ in costs), default=0)
    return 1 - least / expected if expected else 0
