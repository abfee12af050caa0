"""A signal's roads, and the paths across it, as the net has them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from designer.model.geometry import compass_point
from designer.model.ground.streams import Streams, described
from designer.model.junction import Junction
from designer.model.paths import AssumedCrossing, MovementPath, shape_text
from designer.model.signals import Compatible
from exporters.sumo.read.net import Connection, Roads

Flows = Mapping[tuple[str, str], float]  # an hour, from one edge to another

_SAME_ROAD = 35  # degrees between an edge in and an edge out
_MOST_POINTS = 100
_STEEPEST = 30  # percent; more is a fault in the net's heights
_WIDEST = 200  # metres


class Road(NamedTuple):
    """An edge in with the edge out that lies beside it; "" where it is one-way."""

    node: str
    edge_in: str
    edge_out: str
    bearing: float


def named_roads(connections: Sequence[Connection], roads: Roads) -> dict[str, Road]:
    """The roads of these vehicles' connections, each named after its side."""
    named: dict[str, Road] = {}
    for node in sorted({connection.node for connection in connections}):
        for edge_in, edge_out, bearing in _roads_at([c for c in connections if c.node == node], roads):
            name, number = compass_point(bearing), 1
            while name in named:
                name = f"{compass_point(bearing)} {(number := number + 1)}"
            named[name] = Road(node, edge_in, edge_out, bearing)
    return named


def driven_at(nodes: Collection[str], roads: Roads) -> list[Connection]:
    """The vehicles' connections at these nodes, with or without a light."""
    return [c for node in sorted(nodes) for c in roads.by_node[node] if c.lane[0] != ":" and c.mode != "pedestrian"]


def _roads_at(connections: list[Connection], roads: Roads) -> list[tuple[str, str, float]]:
    """Each edge in with the edge out that lies beside it; "" where a road is one-way."""
    inward = {c.edge: roads.edges[c.edge].bearings[1] for c in connections}
    outward = {c.to_edge: roads.edges[c.to_edge].bearings[0] for c in connections}
    turns = {(a, b): (outward[b] - inward[a] + 180) % 360 - 180 for a in inward for b in outward}
    found = []
    for a, b in sorted(turns, key=lambda pair: abs(turns[pair])):
        if a in inward and b in outward and abs(turns[a, b]) < _SAME_ROAD:
            found.append((a, b, (inward.pop(a) + turns[a, b] / 2) % 360))
            del outward[b]
    found += [(a, "", bearing) for a, bearing in inward.items()] + [("", b, at) for b, at in outward.items()]
    return sorted(found, key=lambda road: road[2])


def with_ground(junction: Junction, links: Sequence[Connection], roads: Roads, flows: Flows | None = None) -> Junction:
    """The junction with the path of each link that has a group, and with its roads' widths."""
    nodes = {link.node for link in links}
    named = named_roads(driven_at(nodes, roads), roads)
    lit = [(link, group) for link in links for group in junction.heads[link.index].groups]
    paths = [_path(link, group, named, roads, flows, len(nodes) > 1) for link, group in lit]
    changes: dict[str, Any] = {"paths": tuple(filter(None, paths))}
    changes["assumed_crossings"] = dict(_crossings(lit, named, roads))
    return junction.model_copy(update=changes | ({"left_hand": True} if roads.left_hand else {}))


def with_pairs_in_force(junction: Junction) -> Junction:
    """The junction with each pair declared compatible whose paths meet, but which its program runs together."""
    in_force = tuple(
        Compatible(
            groups=pair, reason=f"{described(meeting)}, and the program in force runs them together", in_force=True
        )
        for pair, meeting in Streams(junction).unruled_pairs().items()
    )
    return junction.model_copy(update={"compatible": in_force}) if in_force else junction


def _path(
    link: Connection, group: str, named: Mapping[str, Road], roads: Roads, flows: Flows | None, has_nodes: bool
) -> MovementPath | None:
    """None for one that is far longer than any junction."""
    points = [point for k, point in enumerate(link.shape) if k == 0 or point != link.shape[k - 1]]
    points = [*points[: -1 : len(points) // _MOST_POINTS + 1], points[-1]] if len(points) > 1 else points * 2
    path: dict[str, Any] = {"group": group, "shape": shape_text(points)}
    path |= {"node": link.node} if has_nodes else {}
    path |= {"mode": link.mode} if link.mode != "car" else {}
    if link.mode == "pedestrian":
        crossed = set(roads.crossed.get(link.edge, ()))
        sides = (name for name, road in named.items() if road.node == link.node and crossed & set(road[1:3]))
        path |= {"name": f"{next(sides, link.edge)} crossing", "width": link.width or None}
    else:
        road = next((name for name, own in named.items() if own.edge_in == link.edge), link.edge)
        lanes = [lane for lane, mode in roads.edges[link.edge].lanes.items() if mode != "pedestrian"]
        lane = f", lane {lanes.index(link.lane) + 1}" if len(lanes) > 1 and link.lane in lanes else ""
        path |= {
            "name": f"{road} {link.turn}{lane}",
            "turn": link.turn,
            "road": link.edge,
            "lane": link.lane,
            "exit": link.to_edge,
            "bearing": round(roads.edges[link.edge].bearings[1]),
            "speed": _km_h(link.approach_speed),
            "is_speed_guessed": roads.edges[link.edge].is_speed_guessed or None,
            "grade": None if link.grade is None else round(min(max(link.grade, -_STEEPEST), _STEEPEST), 1),
            "flow": None if flows is None else flows.get((link.edge, link.to_edge), 0),
            "cyclists": False if link.bars_cyclists else None,
        }
    try:
        return MovementPath.model_validate({key: value for key, value in path.items() if value is not None})
    except ValueError:
        return None


def _km_h(speed: float) -> float:
    return min(max(round(3.6 * speed, 1), 5), 200)


def _crossings(
    lit: Sequence[tuple[Connection, str]], named: Mapping[str, Road], roads: Roads
) -> Iterator[tuple[str, AssumedCrossing]]:
    for name, road in named.items():
        edges = [roads.edges[edge] for edge in (road.edge_in, road.edge_out) if edge]
        entering = [(link, group) for link, group in lit if link.to_edge == road.edge_out]
        keys = {
            "approach": list(dict.fromkeys(group for link, group in lit if link.edge == road.edge_in)),
            "approach_width": road.edge_in and round(min(edges[0].width, _WIDEST), 2),
            "exit": list(dict.fromkeys(group for link, group in entering if link.turn == "through")),
            "turning": list(dict.fromkeys(group for link, group in entering if link.turn != "through")),
            "exit_width": road.edge_out and round(min(edges[-1].width, _WIDEST), 2),
            # People are not denied their time to cross on a guess that the road is too fast for them.
            "speed": None if any(edge.is_speed_guessed for edge in edges) else _km_h(min(edge.speed for edge in edges)),
            "is_closed": all(edge.is_closed for edge in edges),
        }
        if keys["approach"] or entering:
            yield name, AssumedCrossing.model_validate({key: value for key, value in keys.items() if value})
