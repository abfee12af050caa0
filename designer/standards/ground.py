"""A junction's paths and crossings: those that its file states, or else those of its legs' schematic geometry."""

import re
from collections.abc import Collection, Iterator, Mapping
from statistics import fmean

from designer.model.geometry import Leg, swing
from designer.model.ground.places import HEADINGS, Approach, Places, heading_of_path, told_apart
from designer.model.ground.shape import CROSSING_WIDTH, LaneConnection, Points, Shape
from designer.model.junction import Junction
from designer.model.paths import AssumedCrossing, MovementPath, Surveyed, shape_text

TURNS_BY_IMPORTANCE = ("through", "left", "right", "u-turn")

_WIDEST_LANE = 3.7  # metres; a road that is wider than its lanes need has a median
_BESIDE = 50  # degrees from a right angle, for a leg to be the one beside an approach


def paths_of(junction: Junction) -> tuple[MovementPath, ...]:
    """Return the paths, with all that was surveyed. A movement that goes in several groups has a path in each."""
    paths = _stated_or_schematic(junction)
    if junction.surveyed == Surveyed():
        return paths
    approaches = approach_codes(junction, paths)
    return tuple(_as_surveyed(path, junction.surveyed, approaches) for path in paths)


def approach_codes(junction: Junction, paths: Collection[MovementPath]) -> dict[str, str]:
    """Return such as "EB" for the road of each driven path. Names such as NBL tell it before the bearing does.

    Where two nodes of one controller have the same code, each code names its node too, as in "EB/west".
    """
    driven = [path for path in paths if path.turn]
    stop_lines = {node: [own.points[0] for own in driven if own.node == node] for node in {own.node for own in driven}}
    nodes = {node: (fmean(x for x, _ in at), fmean(y for _, y in at)) for node, at in stop_lines.items()}
    roads = {path.road: Approach("", heading_of_path(junction, path), nodes[path.node]) for path in driven}
    return {road: approach.code for road, approach in told_apart(roads).items()}


def heading_of(movement: str) -> int | None:
    """Return the direction of travel in a name such as "EB left" or "EB/west left", if it has one."""
    return HEADINGS.get(movement.partition(" ")[0].partition("/")[0])


def movement_name(path: MovementPath, approaches: Mapping[str, str]) -> str:
    """Return such as "EB left" for a driven path."""
    return f"{approaches[path.road]} {path.turn}"


def short_name(path: MovementPath, approaches: Mapping[str, str]) -> str:
    """Return such as "EB left, lane 2", for a dense table. A crossing or a name of the user's stays as it is."""
    found = re.search(rf"bound(?: \(\w+\))? {path.turn}\b(.*)", path.name)
    return movement_name(path, approaches) + found[1] if found else str(path)


def importance(path: MovementPath) -> int:
    """Return a driven path's place among its group's: the through movement first, and a U-turn last."""
    return TURNS_BY_IMPORTANCE.index(path.turn)


def _as_surveyed(path: MovementPath, surveyed: Surveyed, approaches: Mapping[str, str]) -> MovementPath:
    keys: dict[str, float | None] = {"surveyed_length": surveyed.crossings.get(path.group)}
    if path.turn:
        approach = approaches[path.road]
        keys = {"surveyed_length": surveyed.widths.get(movement_name(path, approaches))}
        keys |= {"speed": surveyed.speeds.get(approach), "grade": surveyed.grades.get(approach)}
    measured = {key: value for key, value in keys.items() if value is not None}
    return path.model_copy(update=measured | ({"is_speed_guessed": None} if "speed" in measured else {}))


def _stated_or_schematic(junction: Junction) -> tuple[MovementPath, ...]:
    if junction.paths or not junction.legs:
        return tuple(path.completed() for path in junction.paths)
    shape, places = Shape(junction), Places(junction)
    driven = [_driven(shape, places, way, group) for way in shape.ways for group in way.movement.groups]
    crossings = [
        MovementPath(
            name=places.crossing(crossing.leg, crossing.half),
            group=group,
            mode=junction.groups[group].mode,
            road=crossing.leg,
            node=_node(junction.legs[crossing.leg]),
            width=CROSSING_WIDTH,
            shape=_text(shape.span(crossing)[[0, -1]]),
        )
        for crossing in shape.crossings
        for group in crossing.movement.groups
    ]
    return (*driven, *crossings)


def _driven(shape: Shape, places: Places, way: LaneConnection, group: str) -> MovementPath:
    leg, points = shape.junction.legs[way.leg], shape.path(way)
    flow = sum(other.movement.flow for other in shape.ways if (other.leg, other.to) == (way.leg, way.to))
    name = places.movement(way.leg, way.turn, way.to)
    return MovementPath(
        name=f"{name}, {_lane_name(shape, way)}" if len(shape.lanes[way.leg]) > 1 else name,
        group=group,
        mode=shape.junction.groups[group].mode,
        turn=way.turn,
        road=way.leg,
        lane=way.queue,
        exit=way.to,
        node=_node(leg),
        bearing=leg.bearing,
        speed=leg.speed if "speed" in leg.model_fields_set else None,
        grade=leg.grade,
        cyclists=leg.cyclists_among_cars,
        flow=flow if any(other.movement.flow for other in shape.ways) else None,  # trips leave the counts at 0
        shape=_text(points[[0, *range(11, len(points) - 11, 4), -1]]),  # the straight ends need no more points
    )


def _lane_name(shape: Shape, way: LaneConnection) -> str:
    """Lanes count from the kerb, but a cycle lane has no number."""
    uses = [strip.use for strip in shape.sections[way.leg].arrivals[: way.lane + 1]]
    return "cycle lane" if uses[-1] == "cyclist" else f"lane {len(uses) - uses.count('cyclist')}"


def _node(leg: Leg) -> str:
    return "" if leg.at is None else shape_text([leg.at])


def _text(points: Points) -> str:
    return shape_text([(float(x), float(y)) for x, y in points])


def crossing_beside(junction: Junction, paths: Collection[MovementPath]) -> float | None:
    """The metres that people walk beside this traffic: across the leg on its kerb side. None if there is none."""
    shape, lengths = Shape(junction), []
    for path in [path for path in paths if path.turn == "through"] or paths:
        for name, leg in junction.legs.items():
            if _node(leg) == path.node and abs(swing(path.bearing, leg.bearing) - 90 * shape.side) <= _BESIDE:
                lengths.append(2 * shape.half_width(name))
    return max(lengths, default=None)


def assumed_crossings_of(junction: Junction) -> dict[str, AssumedCrossing]:
    """One for each road. At a signal that has real crossings, only those that the user says exist."""
    found = with_own_keys({} if junction.paths else dict(_of_legs(junction)), junction.assumed_crossings)
    # A net's unused position is served as a crossing, but is none that is known.
    real = {path.group for path in junction.paths} if junction.paths and junction.heads else junction.groups.keys()
    has_real = any(junction.groups[name].mode == "pedestrian" or junction.groups[name].walk for name in real)
    return {name: crossing for name, crossing in found.items() if crossing.exists or not has_real}


def with_own_keys(
    usual: Mapping[str, AssumedCrossing], own: Mapping[str, AssumedCrossing]
) -> dict[str, AssumedCrossing]:
    """Crossings that the geometry gives, with whatever the user has stated of each."""
    merged = dict(usual)
    for name, stated in own.items():
        keys = {key: getattr(stated, key) for key in stated.model_fields_set}
        merged[name] = usual.get(name, stated).model_copy(update=keys)
    return merged


def _of_legs(junction: Junction) -> Iterator[tuple[str, AssumedCrossing]]:
    shape = Shape(junction)
    for name, leg in junction.legs.items():
        section = shape.sections[name]
        lanes = section.approach_width + section.exit_width or shape.width
        widening = min((section.width - section.island) / lanes, max(_WIDEST_LANE / shape.width, 1))
        entering = [way for way in shape.ways if way.to == name]
        yield (
            name,
            AssumedCrossing(
                approach=_groups([way for way in shape.ways if way.leg == name]),
                approach_width=section.approach_width * widening or None,
                exit=_groups([way for way in entering if way.turn == "through"]),
                turning=_groups([way for way in entering if way.turn != "through"]),
                exit_width=section.exit_width * widening or None,
                speed=leg.speed,
            ),
        )


def _groups(ways: list[LaneConnection]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(group for way in ways for group in way.movement.groups))
