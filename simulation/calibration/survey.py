"""A SUMO run with a detector at every stop line near a signal: who crossed where, and when."""

import bisect
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import networkx as nx
from lxml import etree

from designer.model.signals import Mode
from designer.safety.lights import Recording
from exporters.common.safe_xml import stream, to_text
from exporters.sumo.outputs.passages import Passage, along, loops, read_passages
from exporters.sumo.outputs.trips import read_routes, read_trips
from exporters.sumo.read.net import Connection, Roads
from simulation.calibration.parameters import SURVEY
from simulation.runs.case import Case
from simulation.runs.lights import read_recordings, with_calls
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import WITH_ROUTES, Runner
from simulation.scenario.options import is_on
from simulation.scenario.process import StoppedError

_Run = TypeVar("_Run")


@dataclass(frozen=True)
class RoutedTrip:
    """`passages` is by position in the route; `due` is when the vehicle wanted to start.

    `free_speed` is its mean speed over an empty road, in m/s.
    """

    due: float
    depart: float
    depart_lane: str
    depart_position: float
    route: tuple[str, ...]
    passages: dict[int, Passage]
    free_speed: float
    mode: Mode


@dataclass(frozen=True)
class Survey:
    """`switches` has each signal's changes of state, and `with_calls` the same as the safety check needs them."""

    measures: RunMeasures
    trips: list[RoutedTrip]
    walkers: dict[str, float]
    switches: dict[str, Recording]
    with_calls: dict[str, Recording]

    def light(self, connection: Connection, moment: float) -> tuple[str, float]:
        """The letter that a connection showed at a time, and since when it had shown that colour."""
        switches = self.switches.get(connection.signal or "", [])
        now = bisect.bisect_right(switches, moment, key=lambda switch: switch[0]) - 1
        if now < 0:
            return "O", 0
        first, letter = now, switches[now][1][connection.index]
        while first > 0 and switches[first - 1][1][connection.index].lower() == letter.lower() and now - first < 50:
            first -= 1
        return letter, switches[first][0]


def best_and_latest(runs: Sequence[_Run], cost: Callable[[_Run], float], count: int) -> list[_Run]:
    """Return so many of the best runs, the best first, and as many of the latest others.

    The best show where the optimum lies, and the latest where a model was wrong.
    """
    best = sorted(range(len(runs)), key=lambda k: cost(runs[k]))[:count]
    return [runs[k] for k in best + [k for k in range(len(runs)) if k not in best][-count:]]


def watched_nodes(roads: Roads) -> set[str]:
    """The nodes of signals, and those near enough to affect them."""
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((edge.start, edge.end, edge.length) for edge in roads.edges.values())
    signals = {c.node for c in roads.connections if c.signal is not None}
    upstream = nx.multi_source_dijkstra_path_length(graph.reverse(), signals, cutoff=SURVEY.reach_upstream)
    return set(upstream) | set(nx.multi_source_dijkstra_path_length(graph, signals, cutoff=SURVEY.reach_downstream))


def survey(
    runner: Runner,
    roads: Roads,
    programs: Sequence[str],
    seed: int,
    label: RunLabel,
    deadline: float | None = None,
    *,
    case: Case | None = None,
    must_see_all: bool = False,
) -> Survey:
    """Runs these programs with detectors. With `must_see_all`, a jam that hides trips is cleared in a second run."""
    scenario, nodes = runner.scenario, watched_nodes(roads)
    has_internal_lanes = not is_on(scenario.options, "no-internal-links")
    watched = [c for c in roads.connections if c.node in nodes]
    root = loops(watched, has_internal_lanes)
    for lane, crossing in {c.lane: c for c in watched if c.mode == "pedestrian" and c.signal is not None}.items():
        if has_internal_lanes:
            common = {"id": f"intergreen.{lane}", "lane": lane, "friendlyPos": "true", "pos": str(crossing.length / 2)}
            etree.SubElement(root, "inductionLoop", common, file="walkers.xml", detectPersons="walk", period="60")
    added, case = [*programs, to_text(root)], case or Case.of(scenario)
    step, begin, end = case.step, case.begin, case.end
    modes = scenario.modes  # `read` may go to another machine, and the scenario cannot

    def read(folder: Path, measures: RunMeasures) -> Survey:
        trips, switches = _trips(folder, begin, end, step, modes), read_recordings(folder)
        return Survey(measures, trips, _walkers(folder, end), switches, with_calls(folder, switches))

    started = time.monotonic()
    found = runner.run(added, seed, label, WITH_ROUTES, read, deadline, case=case, kept_as=Survey)
    if must_see_all and found.measures.never_entered > SURVEY.may_miss * found.measures.trips:
        # A trip's route is unknown until it enters, so clear the jam and wait for the rest.
        options = WITH_ROUTES | {"time-to-teleport": str(SURVEY.clearing_teleport)}
        longer = replace(case, drain=SURVEY.clearing_drains * case.drain)
        with suppress(StoppedError):
            patience = None if deadline is None else time.monotonic() + deadline - started
            cleared = runner.run(added, seed, label, options, read, patience, case=longer, kept_as=Survey)
            return replace(cleared, measures=found.measures)
    return found


def _trips(folder: Path, begin: float, end: float, step: float, modes: Mapping[str, Mode]) -> list[RoutedTrip]:
    passages, routes, trips = read_passages(folder, step), read_routes(folder), []
    for trip in read_trips(folder, end)[0]:
        # Those of a saved state have passed some of their stop lines already, and have no lane of departure.
        if (route := routes.get(trip.vehicle)) and trip.depart_lane and trip.depart >= begin and trip.due < end:
            crossed = along(route, passages.get(trip.vehicle, []))
            start = (trip.due, trip.depart, trip.depart_lane, trip.depart_position)
            speed = trip.metres / max(trip.travel_time - trip.delay, step)
            trips.append(RoutedTrip(*start, route, crossed, speed, modes.get(trip.vehicle_type, "car")))
    return trips


def _walkers(folder: Path, end: float) -> dict[str, float]:
    counts: dict[str, float] = defaultdict(float)
    if (folder / "walkers.xml").exists():
        for interval in stream(folder / "walkers.xml", "interval"):
            if float(interval.attrib["begin"]) < end:
                counts[interval.attrib["id"].removeprefix("intergreen.")] += float(interval.attrib["nVehEntered"])
    return dict(counts)
