"""A signal's geometry, from the net: its legs, and all its lanes, also those that nobody was seen to use."""

from collections.abc import Callable, Collection
from typing import Any

from designer.model.geometry import MOST_LANES
from exporters.sumo.read.key import driven_at, named_roads
from exporters.sumo.read.net import Connection, Roads
from simulation.calibration.stop_lines import MovementKey

_MOST_LEGS = 24


def movement_id(key: MovementKey) -> str:
    """A movement's name in the network file: its lane, and the edge that it leads to."""
    lane, edge = key
    return lane if lane.startswith(":") else f"{lane} > {edge}"


def with_legs(
    queues: dict[str, Any], nodes: Collection[str], roads: Roads, lit_by: Callable[[Connection], dict[str, Any]]
) -> dict[str, Any]:
    """The keys to add to a junction that has these queues. `lit_by` gives a movement's keys for its groups."""
    connections = driven_at(nodes, roads)
    legs: dict[str, Any] = {}
    arrives, leaves = dict[str, str](), dict[str, str]()
    for name, (node, edge_in, edge_out, bearing) in named_roads(connections, roads).items():
        legs[name] = _leg(edge_in, edge_out, bearing, roads) | ({"at": roads.positions[node]} if len(nodes) > 1 else {})
        arrives[edge_in], leaves[edge_out] = name, name
    x, y = (round(sum(roads.positions[node][k] for node in nodes) / len(nodes), 1) for k in (0, 1))
    place = {"position": (x, y), "name": max(roads.titles.get(node, "") for node in nodes)}
    if len(legs) > _MOST_LEGS:
        return place
    for connection in connections:
        queue = queues.setdefault(connection.lane, {"movements": []})
        name = movement_id((connection.lane, connection.to_edge))
        if all(movement["id"] != name for movement in queue["movements"]):
            queue["movements"].append({"id": name, **lit_by(connection), "turn": connection.turn})
        queue |= {"leg": arrives[connection.edge], "storage_length": roads.storage_length(connection.lane)}
        next(m for m in queue["movements"] if m["id"] == name)["to"] = leaves[connection.to_edge]
    for crossing in (c for c in roads.connections if c.node in nodes and c.lane in queues and c.edge in roads.crossed):
        sides = [
            arrives.get(e) if roads.edges[e].end == crossing.node else leaves.get(e)
            for e in roads.crossed[crossing.edge]
        ]
        queues[crossing.lane]["leg"] = next(filter(None, sides), None)
    ordered = dict(sorted(queues.items(), key=lambda item: (item[0].rpartition("_")[0], len(item[0]), item[0])))
    return place | {"legs": legs, "queues": ordered} | ({"left_hand": True} if roads.left_hand else {})


def _leg(edge_in: str, edge_out: str, bearing: float, roads: Roads) -> dict[str, Any]:
    edge = roads.edges[edge_in or edge_out]
    arriving, leaving = (roads.edges[name].lanes if name else {} for name in (edge_in, edge_out))
    exits = [lane for lane, mode in leaving.items() if mode == "car"]
    exits = (exits or [lane for lane, mode in leaving.items() if mode != "pedestrian"])[:MOST_LANES]
    return ({"name": edge.name} if edge.name else {}) | {
        "bearing": round(bearing),
        "exits": len(exits),
        "speed": min(max(round(3.6 * edge.speed), 5), 200),
        "arrival_ids": [lane for lane, mode in arriving.items() if mode != "pedestrian"],
        "exit_ids": exits,
    }
