"""Groups' weights in SUMO: the time lost on the way to a stop line counts as much as that line's group does."""

import itertools
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from designer.model.network import Network
from designer.model.signals import Mode
from designer.traffic.weights import group_weights
from exporters.common.safe_xml import stream
from exporters.sumo.read.net import Roads
from simulation.runs.corridors import edges_driven


@dataclass(frozen=True)
class Journey:
    """A vehicle's edges, and the time at which it left each; -1 for those that it never left.

    `stops` has the start and the end of each stop that it was scheduled to make.
    """

    edges: Sequence[str]
    exits: Sequence[float]
    stops: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True)
class Weights:
    """`turns` has a weight for each mode that has a lane for the turn, and `crossings` those at each end of a footway.

    `driving` has each edge's seconds at the speed limit.
    """

    turns: Mapping[tuple[str, str], Mapping[Mode, float]]
    crossings: Mapping[str, Mapping[str, float]]
    driving: Mapping[str, float]

    @classmethod
    def of(cls, network: Network, roads: Roads) -> Self | None:
        """None where all traffic counts alike."""
        weights = group_weights(network)
        if all(weight == 1 for weight in weights.values()):
            return None
        turns = defaultdict[tuple[str, str], dict[Mode, list[float]]](lambda: defaultdict(list))
        walked = defaultdict[str, dict[str, list[float]]](lambda: defaultdict(list))
        signals = network.signals
        for link in roads.connections:
            junction = signals.get(link.signal or "")
            group = junction.heads[link.index].group if junction else None
            weight = weights.get((link.signal or "", group or ""), 1)
            if link.signal and link.mode != "pedestrian":
                turns[link.edge, link.to_edge][link.mode].append(weight)
            elif link.signal:
                for edge in roads.crossed.get(link.edge, ()):
                    walked[link.node][edge].append(max(weight, 1))  # as in the model, people on foot count in full
        crossings = {
            name: {
                node: statistics.fmean(walked[node].get(name) or itertools.chain(*walked[node].values()))
                for node in (edge.start, edge.end)
                if node in walked
            }
            for name, edge in roads.edges.items()
        }
        return cls(
            {turn: {mode: statistics.fmean(found) for mode, found in own.items()} for turn, own in turns.items()},
            {name: own for name, own in crossings.items() if own},
            {name: edge.length / edge.speed for name, edge in roads.edges.items()},
        )

    def of_trip(self, journey: Journey, mode: Mode, due: float, run_end: float) -> float:
        """The mean weight of the time that a trip lost. What it loses after its last signal counts once."""
        weighted = total = lost = 0.0
        entered = due
        for edge, following, exit_time in zip(journey.edges, [*journey.edges[1:], ""], journey.exits, strict=False):
            left = run_end if exit_time < 0 else exit_time
            lost += max(left - entered - self.driving.get(edge, 0), 0)
            entered = left
            if by_mode := self.turns.get((edge, following)):
                weight = by_mode.get(mode, by_mode.get("car", statistics.fmean(by_mode.values())))
                weighted, total, lost = weighted + weight * lost, total + lost, 0
        return (weighted + lost) / (total + lost) if total else 1

    def of_walk(self, edges: Sequence[str]) -> float:
        """The mean weight of the crossings beside the footways between which a walk changes at a signal."""
        met = []
        for pair in itertools.pairwise(edges):
            before, after = (self.crossings.get(edge, {}) for edge in pair)
            met += [(before[node] + after[node]) / 2 for node in before.keys() & after.keys()]
        return statistics.fmean(met) if met else 1


def read_journeys(path: Path) -> tuple[dict[str, Journey], dict[str, list[str]]]:
    """Each vehicle's journey and each person's edges on foot, from SUMO's route output with exit times."""
    journeys, walks = {}, {}
    for element in stream(path, "vehicle", "person"):
        if element.tag == "person":
            walks[element.attrib["id"]] = [e for walk in element.iter("walk") for e in walk.get("edges", "").split()]
        for route in element.iter("route"):
            times = ((stop.get("started", "-1"), stop.get("ended", "-1")) for stop in element.iter("stop"))
            stops = [(float(started), float(ended)) for started, ended in times if float(ended) >= 0]
            exits = [float(time) for time in route.get("exitTimes", "").split()]
            journeys[element.attrib["id"]] = Journey(edges_driven(element, route), exits, stops)
    return journeys, walks
