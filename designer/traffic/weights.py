"""How much each queue counts: by its groups' weights, and by the corridors whose traffic it carries."""

import itertools
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from designer.model.network import Network
from designer.traffic.routes import routes


def group_weights(network: Network) -> dict[tuple[str, str], float]:
    """The weight of each group's traffic. A corridor's weight holds for the share that follows it."""
    weights = {(j, g): group.weight for j, junction in network.signals.items() for g, group in junction.groups.items()}
    weighted = [corridor for corridor in network.corridors.values() if corridor.weight != 1]
    found = routes(network) if weighted else []
    for corridor in weighted:
        hops = {frozenset(pair) for pair in itertools.pairwise(corridor.junctions)}
        leaving, arriving = defaultdict[tuple[str, str], float](float), defaultdict[tuple[str, str], float](float)
        for route in found:
            if frozenset((route.origin, route.target)) in hops:
                leaving[route.origin, route.origin_group] += route.flow
                arriving[route.target, route.target_group] += route.flow
        for junction, group in {*leaving, *arriving}:
            flow = sum(m.flow for m in network.junctions[junction].movements.values() if m.group == group)
            share = min(max(leaving[junction, group], arriving[junction, group]) / flow, 1)
            weights[junction, group] *= 1 + (corridor.weight - 1) * share
    return weights


def queue_weights(network: Network, keys: list[tuple[str, str]]) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """For these queues: their weights, and whether they hold pedestrians."""
    by_group, weights, walking = group_weights(network), [], []
    for name, lane in keys:
        junction = network.junctions[name]
        movements = junction.queues[lane].movements
        own = [by_group.get((name, movement.group or ""), 1) for movement in movements]
        weights.append(np.average(own, weights=[movement.flow + 1e-9 for movement in movements]))
        walking.append(all(m.group and junction.groups[m.group].mode == "pedestrian" for m in movements))
    return np.array(weights, dtype=np.float64), np.array(walking, dtype=np.bool_)
