"""Groups' weights in SUMO: the time lost on the way to a stop line counts as much as that line's group does."""

import itertools
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from designer.model.network import Network
from designer.model.signals import Mode
from designer.traffic.weights import group_weights
from exporters.sumo.outputs.trips import Journey
from exporters.sumo.read.net import Roads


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
