"""The signals of a UTDF file, joined by their roads into a network with a corridor for each street."""

from collections import defaultdict
from collections.abc import Mapping

import networkx as nx

from designer.model.junction import Junction
from designer.model.network import Corridor
from designer.model.traffic import Link, Queue
from exporters.utdf.roads import Roads, Stretch
from exporters.utdf.signal import Signal, storage_of

_NO_NAME = "street"


def joined_signals(signals: Mapping[str, Signal], roads: Roads) -> tuple[dict[str, Junction], dict[str, Corridor]]:
    """Link each movement to the lanes ahead, in proportion to their flows."""
    owner = {node: name for name, signal in signals.items() for node in signal.nodes}
    legs = {name: dict(signal.junction.legs) for name, signal in signals.items()}
    queues = {name: dict(signal.junction.queues) for name, signal in signals.items()}
    streets, spellings = defaultdict[str, nx.Graph](nx.Graph), dict[str, str]()
    for name, signal in signals.items():
        for (node, neighbour), leg in signal.legs.items():
            leaving = [movement.flow for movement in signal.junction.movements.values() if movement.to == leg]
            if not leaving or not (road := roads.to_signal(node, neighbour, owner)):
                continue
            target = owner[road.node]
            arrival = signals[target].legs.get((road.node, road.origin))
            if not (lanes := {key: queue for key, queue in queues[target].items() if queue.leg == arrival}):
                continue
            legs[name][leg] = legs[name][leg].model_copy(update={"to": (target, arrival)})
            queues[target] |= _reaching_back(lanes, road, roads)
            links = _links(target, lanes, road, sum(leaving))
            queues[name] = {key: _leading_on(queue, leg, links) for key, queue in queues[name].items()}
            if name != target:
                streets[spellings.setdefault(road.name.lower(), road.name or _NO_NAME)].add_edge(name, target)
    junctions = {
        name: signal.junction.model_copy(update={"legs": legs[name], "queues": queues[name]})
        for name, signal in signals.items()
    }
    paths = sorted(((street, _longest_path(graph)) for street, graph in streets.items()), key=lambda p: -len(p[1]))
    named = [set(path) for street, path in paths if street != _NO_NAME]
    # A link whose name was left blank in one direction is no street of its own.
    paths = [(street, path) for street, path in paths if street != _NO_NAME or not any(own >= {*path} for own in named)]
    return junctions, {street: Corridor(junctions=tuple(path)) for street, path in paths}


def _reaching_back(lanes: Mapping[str, Queue], road: Stretch, roads: Roads) -> dict[str, Queue]:
    """A lane that is no bay has room as far back as the signal before, and not only to the last bend."""
    last = roads.link(road.origin, road.node)
    return {
        key: queue.model_copy(update={"storage": storage_of(road.distance)})
        for key, queue in lanes.items()
        if last and queue.storage == storage_of(last.distance)
    }


def _links(target: str, lanes: Mapping[str, Queue], road: Stretch, leaving: float) -> tuple[Link, ...]:
    total = max(sum(queue.flow for queue in lanes.values()), leaving, 1e-9)
    time = round(min(max(road.time, 0.1), 3600), 1)
    return tuple(
        Link(junction=target, time=time, distance=round(road.distance), queue=key, share=share)
        for key, queue in lanes.items()
        if (share := int(1e4 * queue.flow / total) / 1e4)
    )


def _leading_on(queue: Queue, leg: str, links: tuple[Link, ...]) -> Queue:
    movements = tuple(m.model_copy(update={"onward": links}) if m.to == leg else m for m in queue.movements)
    return queue.model_copy(update={"movements": movements})


def _longest_path(graph: nx.Graph) -> list[str]:
    """From the signal farthest from the first of the largest part, to the one farthest from that."""
    largest = max(nx.connected_components(graph), key=len)
    path = [next(name for name in graph if name in largest)]
    for _ in range(2):
        path = max(nx.single_source_shortest_path(graph, path[-1]).values(), key=len)
    return path
