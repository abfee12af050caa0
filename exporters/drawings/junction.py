"""A junction from above."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Polygon
from matplotlib.path import Path

from designer.model.errors import InputError
from designer.model.geometry import swing
from designer.model.ground.places import Places
from designer.model.ground.shape import CROSSING_WIDTH, LaneConnection, Points, Shape
from designer.model.junction import Junction
from designer.model.network import Network
from exporters.drawings.style import BLUE, INK, PALE_ROAD, ROAD, short

_LEG = 17  # metres drawn beyond the stop line
_SURFACES = {"cyclist": BLUE, "bus": "#8c4a3c", "tram": "#454545"}
_RAILS = (-0.72, 0.72)  # metres from the middle of a track
_RAIL: dict[str, Any] = {"color": "#bdbdbd", "linewidth": 0.5}

Span = tuple[float, float]


def junction_drawing(network: Network, junction: str | None = None, ax: Axes | None = None) -> Axes:
    """Draws a junction's lanes, arrows and crossings, north up, with each lane's flow an hour."""
    name = network.signal_id(junction)
    if not network.junctions[name].legs:
        raise InputError(f"signal {name} has no legs, so it cannot be drawn")
    ax = ax or Figure(figsize=(6, 6), layout="constrained").subplots()
    draw_lanes(ax, network.junctions[name])
    return ax


def plain_drawing(junction: Junction) -> Axes:
    """The same without margins, so that its metres can be found in the picture."""
    ax = Figure(figsize=(4.4, 4.4)).add_axes((0, 0, 1, 1))
    draw_lanes(ax, junction)
    return ax


class GroupArrow(NamedTuple):
    groups: tuple[str, ...]
    points: Points
    is_crossing: bool


def group_arrows(junction: Junction) -> list[GroupArrow]:
    """An arrow for each way and each crossing that has a light."""
    shape = Shape(junction)
    arrows = [GroupArrow(way.movement.groups, arrow_along(shape, way), False) for way in shape.ways]
    arrows += [GroupArrow(own.movement.groups, shape.span(own)[[0, -1]], True) for own in shape.crossings]
    return [arrow for arrow in arrows if arrow.groups]


def draw_lanes(ax: Axes, junction: Junction, reach: float = 0) -> None:
    """Draws the roads with their lanes, stop lines and flows."""
    shape = Shape(junction)
    draw_street(ax, shape, _LEG, max(reach, extent(shape, _LEG + 9)))
    for leg in junction.legs:
        _label(ax, shape, leg)


def draw_street(ax: Axes, shape: Shape, length: float, reach: float) -> None:
    """Draws the roads with all that is painted on them, up to `length` metres before each stop line."""
    junction = shape.junction
    draw_roads(ax, shape, ROAD, length, reach)
    for leg in junction.legs:
        _paint_surfaces(ax, shape, leg, length)
        _paint_lines(ax, shape, leg, length)
    for way in shape.ways:
        _paint_way(ax, shape, way)
    for crossing in shape.crossings:
        along = shape.mouth(crossing.leg) + crossing.rank * CROSSING_WIDTH
        start, end = shape.sections[crossing.leg].extent(crossing.half)
        if junction.mode_of(crossing.movement) == "cyclist":
            _fill(ax, shape, crossing.leg, (along + 0.5, along + 3), (start, end), BLUE)
        else:
            for stripe in np.arange(start + 0.4, end - 0.6, 1.2).tolist():
                _fill(ax, shape, crossing.leg, (along + 0.5, along + 3), (stripe, stripe + 0.6), "white")


def _fill(ax: Axes, shape: Shape, leg: str, along: Span, across: Span, colour: str) -> None:
    corners = [shape.point(leg, along[i], across[j]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
    ax.add_patch(Polygon(corners, facecolor=colour, linewidth=0))


def _paint_surfaces(ax: Axes, shape: Shape, leg: str, length: float) -> None:
    """Reserved lanes in their colours, verges, and a median or an island, which reaches beyond the crossings."""
    section, line = shape.sections[leg], shape.stop_line(leg)
    along = line, line + length
    for strips, inwards in ((section.arrivals, 1), (section.exits, -1)):
        for strip in strips:
            if strip.use in _SURFACES:
                _fill(ax, shape, leg, along, (strip.start, strip.end), _SURFACES[strip.use])
            if strip.verge:
                edge = strip.end if inwards > 0 else strip.start
                _fill(ax, shape, leg, along, (edge, edge + inwards * strip.verge), PALE_ROAD)
            for rail in _RAILS if strip.use == "tram" else ():
                ax.plot(*np.array([shape.point(leg, at, strip.middle + rail) for at in along]).T, **_RAIL)
    if section.island:
        across = section.extent("approach")[1], section.extent("exit")[0]
        _fill(ax, shape, leg, (shape.mouth(leg) - 1, line + length), across, PALE_ROAD)
    elif section.arrivals and section.exits and section.exits[-1].start - section.arrivals[-1].end > 1:
        _fill(ax, shape, leg, along, (section.arrivals[-1].end, section.exits[-1].start), PALE_ROAD)


def _paint_lines(ax: Axes, shape: Shape, leg: str, length: float) -> None:
    """A line is broken only between two lanes for the same traffic."""
    section, line = shape.sections[leg], shape.stop_line(leg)

    def paint(along: Span, across: Span, width: float, *, is_broken: bool = False) -> None:
        ends = np.array([shape.point(leg, *at) for at in zip(along, across, strict=True)])
        ax.plot(*ends.T, "w", linewidth=width, linestyle=(0, (5, 4)) if is_broken else "-", solid_capstyle="butt")

    for strips in (section.arrivals, section.exits[::-1]):
        for strip, following in itertools.pairwise(strips):
            paint((line, line + length), (strip.end, strip.end), 0.7, is_broken=strip.use == following.use)
    if section.arrivals and section.exits and not section.island:
        paint((line, line + length), (section.approach_width, section.approach_width), 1.8)
    paint((line, line), (0, section.approach_width), 3)


def _label(ax: Axes, shape: Shape, leg: str) -> None:
    """The street's name, and each lane's flow or whom it is for."""
    junction, line = shape.junction, shape.stop_line(leg)
    turned = (90 - junction.legs[leg].bearing + 90) % 180 - 90
    for name, strip in zip(shape.lanes[leg], shape.sections[leg].arrivals, strict=True):
        text = strip.use if strip.use in ("bus", "tram") else f"{junction.queues[name].flow:.0f}"
        x, y = shape.point(leg, line + _LEG - 4, strip.middle)
        size = 7 * min(strip.width / 2.4, 1)
        ax.text(x, y, text, color="white", fontsize=size, ha="center", va="center", rotation=turned)
    x, y = shape.point(leg, line + _LEG + 4, shape.half_width(leg))
    name = short(junction.legs[leg].name or Places(junction).side(leg), 20)
    ax.text(x, y, name, color=INK, fontsize=9, ha="center", va="center", rotation=(turned + 180) % 180 - 90)


def _paint_way(ax: Axes, shape: Shape, way: LaneConnection) -> None:
    """Its arrow on its lane, and across the junction the rails of a tram or the lane of cyclists going straight on."""
    use = shape.sections[way.leg].arrivals[way.lane].use
    if use == "tram":
        path = shape.path(way)
        ahead = np.gradient(path, axis=0)
        aside = ahead[:, ::-1] * (1, -1) / np.maximum(np.linalg.norm(ahead, axis=1, keepdims=True), 1e-9)
        for rail in _RAILS:
            ax.plot(*(path + rail * aside).T, **_RAIL)
    elif use == "cyclist" and way.turn == "through":
        ax.plot(*shape.path(way).T, color=BLUE, linewidth=3, linestyle=(0, (1, 0.6)), zorder=1)
    _paint_arrow(ax, shape, way)


def extent(shape: Shape, beyond: float) -> float:
    """Half the side of a square that holds the junction, with so many metres of each leg."""
    ends = [
        shape.point(leg, shape.stop_line(leg) + beyond, side)
        for leg in shape.lanes
        for side in (0, 2 * shape.half_width(leg))
    ]
    return float(np.abs(ends).max())


def draw_roads(ax: Axes, shape: Shape, colour: str, length: float, reach: float) -> None:
    """The carriageways, with rounded corners."""
    legs = shape.junction.legs
    for first in {leg.at: name for name, leg in legs.items()}.values():
        names, outline = [first, *shape.neighbours(first)], []
        for leg, following in zip(names, [*names[1:], first], strict=True):
            sides = (0, 2 * shape.half_width(leg))[:: shape.side]
            outline += [shape.point(leg, shape.stop_line(leg) + length, side) for side in sides]
            far = (0, 2 * shape.half_width(following))[:: shape.side][0]
            a, d = shape.point(leg, shape.mouth(leg), sides[1]), shape.point(following, shape.mouth(following), far)
            pull = 0.4 * float(np.linalg.norm(d - a))
            b, c = (
                shape.point(leg, shape.mouth(leg) - pull, sides[1]),
                shape.point(following, shape.mouth(following) - pull, far),
            )
            outline += [
                (1 - t) ** 3 * a + 3 * (1 - t) * t * ((1 - t) * b + t * c) + t**3 * d for t in np.linspace(0, 1, 9)
            ]
        ax.add_patch(Polygon(outline, facecolor=colour, linewidth=0))
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()


def draw_arrow(
    ax: Axes, points: Points, colour: str, width: float, *, dashed: bool = False, both_ways: bool = False
) -> None:
    """Draws an arrow along these points, which leaves the limits as they are."""
    style = ("<|" if both_ways else "") + "-|>"
    arrow = FancyArrowPatch(path=Path(points), arrowstyle=style, mutation_scale=5 * width + 1, color=colour, zorder=4)
    arrow.set(linewidth=width, linestyle=(0, (2, 1.5)) if dashed else "-")
    ax.add_artist(arrow)  # add_patch would spend longer on the limits than the drawing takes


def arrow_along(shape: Shape, way: LaneConnection) -> Points:
    """The points of an arrow from before a stop line to the far side of the junction."""
    path = shape.path(way)
    lead_in = path[0] + 5 * (path[0] - path[15]) / np.linalg.norm(path[0] - path[15])
    points = np.vstack([lead_in, path[0], path[11:-12:3], path[-1]])
    is_distinct = np.append(True, np.linalg.norm(np.diff(points, axis=0), axis=1) > 0.01)
    return np.asarray(points[is_distinct])


def _paint_arrow(ax: Axes, shape: Shape, way: LaneConnection) -> None:
    legs, line, middle = shape.junction.legs, shape.stop_line(way.leg), shape.across(way.leg, way.lane)
    angle = math.radians(min(max(swing(legs[way.leg].bearing, legs[way.to].bearing), -80), 80))
    angle = 0 if way.turn == "through" else -shape.side * math.radians(140) if way.turn == "u-turn" else angle
    reach = 4 if way.turn == "through" else 1.7
    tip = (line + 5.5 - reach * math.cos(angle), middle - shape.side * reach * math.sin(angle))
    points = [shape.point(way.leg, *at) for at in ((line + 9.5, middle), (line + 5.5, middle), tip)]
    draw_arrow(ax, np.array(points), "white", 1.2)
