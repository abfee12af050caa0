"""Where the signals and the roads between them lie on the editor's map."""

from typing import Any

import networkx as nx

from designer.analysis.levels import HCM_LIMITS
from designer.model.network import Network
from designer.model.wording.key import Key, short_ids
from designer.traffic.routes import routes

_APART = 300  # metres between signals whose distance is not known


def map_of(network: Network) -> dict[str, Any]:
    """In metres east and north. Where the file lacks positions, the links' lengths give a sketch."""
    roads, signals = nx.Graph(), network.signals
    roads.add_nodes_from(signals)
    roads.add_weighted_edges_from((*link.ends, link.distance) for link in routes(network) if link.origin != link.target)
    known = {name: junction.position for name, junction in signals.items() if junction.position}
    positions = known if len(set(known.values())) == len(signals) else _sketch(roads)
    labels, places = short_ids(signals), []
    for name, junction in signals.items():
        key = Key(junction)
        approaches = {queue.leg: key.approach(queue) for queue in junction.queues.values() if queue.movements[0].to}
        legs = [
            {"id": leg, "bearing": own.bearing, "name": approaches[leg]}
            for leg, own in junction.legs.items()
            if leg in approaches
        ]
        places.append({"id": name, "label": labels[name], "at": positions[name], "legs": legs})
    steps = [*(f"≤{seconds}" for seconds in HCM_LIMITS), f">{HCM_LIMITS[-1]}"]
    levels = list(zip("ABCDEF", steps, strict=True))
    return {"signals": places, "levels": levels, "roads": list(roads.edges), "is_sketch": positions is not known}


def _sketch(roads: nx.Graph) -> dict[str, tuple[float, float]]:
    """A single road runs from west to east."""
    joined, parts = roads.copy(), [min(part, key=list(roads).index) for part in nx.connected_components(roads)]
    nx.add_path(joined, parts, weight=_APART)
    if max(degree for _, degree in joined.degree) <= 2 and nx.is_tree(joined):
        first = next(name for name, degree in joined.degree if degree <= 1)
        return {name: (metres, 0) for name, metres in nx.single_source_dijkstra_path_length(joined, first).items()}
    return {name: (float(x), float(y)) for name, (x, y) in nx.kamada_kawai_layout(joined, scale=_APART).items()}
