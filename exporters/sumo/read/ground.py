"""A signal's roads, and the paths across it, as the net has them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from designer.model.ground.streams import Streams, described
from designer.model.junction import Junction
from designer.model.paths import AssumedCrossing, MovementPath, shape_text
from designer.model.signals import Compatible
from exporters.sumo.read.key import Road, SignalKey
from exporters.sumo.read.net import Connection, Roads

Flows = Mapping[tuple[str, str], float]  # an hour, from one edge to another

_MOST_POINTS = 100
_STEEPEST = 30  # percent; more is a fault in the net's heights
_WIDEST = 200  # metres


def with_ground(junction: Junction, links: Sequence[Connection], roads: Roads, flows: Flows | None = None) -> Junction:
    """The junction with the path of each link that has a group, and with its roads' widths."""
    key, has_nodes = SignalKey(roads, links), len({link.node for link in links}) > 1
    lit = [(link, group) for link in links for group in junction.heads[link.index].groups]
    paths = [_path(link, group, key, roads, flows, has_nodes) for link, group in lit]
    changes: dict[str, Any] = {"paths": tuple(filter(None, paths))}
    changes["assumed_crossings"] = dict(_crossings(lit, key.roads, roads))
    return junction.model_copy(update=changes | ({"left_hand": True} if roads.left_hand else {}))


def with_pairs_in_force(junction: Junction) -> Junction:
    """The junction with each pair declared compatible whose paths meet, but which its program runs together."""
    in_force = tuple(
        Compatible(
            groups=pair, reason=f"{described(meeting)}, and the existing program runs them together", in_force=True
        )
        for pair, meeting in Streams(junction).unruled_pairs().items()
    )
    return junction.model_copy(update={"compatible": in_force}) if in_force else junction


def _path(
    link: Connection, group: str, key: SignalKey, roads: Roads, flows: Flows | None, has_nodes: bool
) -> MovementPath | None:
    """None for one that is far longer than any junction."""
    points = [point for k, point in enumerate(link.shape) if k == 0 or point != link.shape[k - 1]]
    points = [*points[: -1 : len(points) // _MOST_POINTS + 1], points[-1]] if len(points) > 1 else points * 2
    path: dict[str, Any] = {"group": group, "shape": shape_text(points)}
    path |= {"node": link.node} if has_nodes else {}
    path |= {"mode": link.mode} if link.mode != "car" else {}
    if link.mode == "pedestrian":
        path |= {"name": key.crossing(link), "width": link.width or None}
    else:
        lanes = [lane for lane, mode in roads.edges[link.edge].lanes.items() if mode != "pedestrian"]
        lane = f", lane {lanes.index(link.lane) + 1}" if len(lanes) > 1 and link.lane in lanes else ""
        path |= {
            "name": f"{key.movement(link)}{lane}",
            "turn": link.turn,
            "road": link.edge,
            "lane": link.lane,
            "exit": link.to_edge,
            "bearing": round(roads.edges[link.edge].bearings[1]),
            "heading": roads.edges[link.edge].heading,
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
