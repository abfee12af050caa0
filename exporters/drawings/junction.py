"""A junction from above."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Polygon
from matplotlib.path import Path

from designer.model.errors import InputError
from designer.model.geometry import swing
from designer.model.ground.shape import CROSSING_WIDTH, LaneConnection, Points, Shape
from designer.model.junction import Junction
from designer.model.network import Network
from exporters.drawings.style import BLUE, INK, PALE_ROAD, ROAD, short

_LEG = 17  # metres drawn beyond the stop line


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
    draw_roads(ax, shape, ROAD, _LEG, max(reach, extent(shape, _LEG + 9)))
    for leg, lanes in shape.lanes.items():
        line, edge = shape.stop_line(leg), len(lanes) * shape.width
        median = 2 * shape.half_width(leg) - (len(lanes) + shape.exits[leg]) * shape.width
        if median > 1 and lanes and shape.exits[leg]:
            strip = ((line, edge), (line + _LEG, edge), (line + _LEG, edge + median), (line, edge + median))
            ax.add_patch(Polygon([shape.point(leg, *at) for at in strip], facecolor=PALE_ROAD, linewidth=0))
        for k in range(1, len(lanes) + shape.exits[leg]):
            across = k * shape.width + (median if k > len(lanes) else 0)
            ends = np.array([shape.point(leg, along, across) for along in (line, line + _LEG)])
            ax.plot(
                *ends.T,
                color="white",
                linewidth=1.8 if k == len(lanes) else 0.7,
                linestyle="-" if k == len(lanes) else (0, (5, 4)),
            )
        ax.plot(
            *np.array([shape.point(leg, line, across) for across in (0, edge)]).T,
            color="white",
            linewidth=3,
            solid_capstyle="butt",
        )
        turned = (90 - junction.legs[leg].bearing + 90) % 180 - 90
        for k, name in enumerate(lanes):
            is_bus = any(junction.groups[group].mode == "bus" for group in junction.queues[name].groups)
            text = "bus" if is_bus else f"{junction.queues[name].flow:.0f}"
            x, y = shape.point(leg, line + _LEG - 4, (k + 0.5) * shape.width)
            ax.text(x, y, text, color="white", fontsize=7, ha="center", va="center", rotation=turned)
        x, y = shape.point(leg, line + _LEG + 4, shape.half_width(leg))
        ax.text(
            x,
            y,
            short(junction.legs[leg].name or leg, 20),
            color=INK,
            fontsize=9,
            ha="center",
            va="center",
            rotation=(turned + 180) % 180 - 90,
        )
    for way in shape.ways:
        _paint_arrow(ax, shape, way)
    for crossing in shape.crossings:
        is_cycled = crossing.movement.group and junction.groups[crossing.movement.group].mode == "cyclist"
        along = shape.mouth(crossing.leg) + crossing.rank * CROSSING_WIDTH
        width = 2 * shape.half_width(crossing.leg)
        for a, b in [(0, width)] if is_cycled else [(x, x + 0.6) for x in np.arange(0.4, width - 0.6, 1.2)]:
            corners = [shape.point(crossing.leg, along + d, x) for d, x in ((0.5, a), (3, a), (3, b), (0.5, b))]
            ax.add_patch(Polygon(corners, facecolor=BLUE if is_cycled else "white", linewidth=0))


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
    """Draws an arrow along these points."""
    style = ("<|" if both_ways else "") + "-|>"
    arrow = FancyArrowPatch(path=Path(points), arrowstyle=style, mutation_scale=5 * width + 1, color=colour, zorder=4)
    arrow.set(linewidth=width, linestyle=(0, (2, 1.5)) if dashed else "-")
    ax.add_patch(arrow)


def arrow_along(shape: Shape, way: LaneConnection) -> Points:
    """The points of an arrow from before a stop line to the far side of the junction."""
    path = shape.path(way)
    lead_in = path[0] + 5 * (path[0] - path[15]) / np.linalg.norm(path[0] - path[15])
    points = np.vstack([lead_in, path[0], path[11:-12:3], path[-1]])
    is_distinct = np.append(True, np.linalg.norm(np.diff(points, axis=0), axis=1) > 0.01)
    return np.asarray(points[is_distinct])


def _paint_arrow(ax: Axes, shape: Shape, way: LaneConnection) -> None:
    legs, line, middle = shape.junction.legs, shape.stop_line(way.leg), (way.lane + 0.5) * shape.width
    angle = math.radians(min(max(swing(legs[way.leg].bearing, legs[way.to].bearing), -80), 80))
    angle = 0 if way.turn == "through" else -shape.side * math.radians(140) if way.turn == "u-turn" else angle
    reach = 4 if way.turn == "through" else 1.7
    tip = (line + 5.5 - reach * math.cos(angle), middle - shape.side * reach * math.sin(angle))
    points = [shape.point(way.leg, *at) for at in ((line + 9.5, middle), (line + 5.5, middle), tip)]
    draw_arrow(ax, np.array(points), "white", 1.2)
