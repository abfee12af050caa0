"""How much each queue counts: by its groups' weights, and by the corridors whose traffic it carries."""

import itertools
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from designer.model.network import Network
from designer.traffic.routes import LinkFlow, routes

_Group = tuple[str, str]  # a signal and one of its groups


def group_weights(network: Network) -> dict[tuple[str, str], float]:
    """The weight of each group's traffic. A corridor's weight holds for the share that follows it."""
    weights = {(j, g): group.weight for j, junction in network.signals.items() for g, group in junction.groups.items()}
    weighted = [corridor for corridor in network.corridors.values() if corridor.weights != (1, 1)]
    found = routes(network) if weighted else []
    for corridor in weighted:
        onward, back = corridor.weights
        hops = dict.fromkeys(itertools.pairwise(corridor.junctions[::-1]), back)
        hops |= dict.fromkeys(itertools.pairwise(corridor.junctions), onward)
        leaving, arriving = defaultdict[_Group, list[LinkFlow]](list), defaultdict[_Group, list[LinkFlow]](list)
        for route in found:
            if route.ends in hops:
                leaving[route.origin, route.origin_group].append(route)
                arriving[route.target, route.target_group].append(route)
        for key in {*leaving, *arriving}:
            flow = sum(m.flow for m in network.junctions[key[0]].movements.values() if m.group == key[1])
            own = max(leaving[key], arriving[key], key=lambda links: sum(link.flow for link in links))
            following = max(sum(link.flow for link in own), flow)
            weights[key] *= 1 + sum((hops[link.ends] - 1) * link.flow for link in own) / following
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
