"""Each junction's counts on the roads that they were matched to."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from numpy.typing import NDArray

from exporters.counts.matching import Match
from exporters.counts.places import SWINGS, Turning, code_of
from exporters.counts.study import Movement
from exporters.drawings.network_map import Point
from exporters.drawings.style import BLUE, DARK_GREEN, INK, ORANGE, RED, ROAD, short

_COLOURS = {"left": BLUE, "through": INK, "right": DARK_GREEN, "u-turn": ORANGE}
_MEDIAN, _LANE = 0.02, 0.13  # widths, where a road is 1 long
_COLUMNS, _MOST_DRAWN = 3, 60


def match_drawing(
    matches: Sequence[Match],
    roads: Sequence[Sequence[Point]],
    signals: Mapping[str, Point],
    *,
    left_hand: bool,
) -> Figure:
    """A map with the signals' ids, and below it each junction with its roads at their true bearings."""
    drawn = matches[:_MOST_DRAWN]
    rows = math.ceil(len(drawn) / _COLUMNS)
    figure = Figure(figsize=(12, 4.5 + 4.2 * rows), layout="constrained")
    grid = figure.add_gridspec(1 + rows, _COLUMNS)
    _map(figure.add_subplot(grid[0, :]), roads, signals, {signal for own in matches for signal in own.place.signals})
    for k, match in enumerate(drawn):
        _junction(figure.add_subplot(grid[1 + k // _COLUMNS, k % _COLUMNS]), match, -1 if left_hand else 1)
    return figure


def _map(ax: Axes, roads: Sequence[Sequence[Point]], signals: Mapping[str, Point], counted: set[str]) -> None:
    ax.add_collection(LineCollection(list(roads), colors="#b5b5b5", linewidths=0.9))
    for label, fill, is_counted in (("with counts", BLUE, True), ("without", "white", False)):
        if points := [point for name, point in signals.items() if (name in counted) == is_counted]:
            x, y = np.array(points).T
            ax.scatter(x, y, s=60, c=fill, edgecolors=INK, zorder=3, label=label)
    for k, name in enumerate(sorted(signals if len(signals) <= _MOST_DRAWN else counted, key=signals.__getitem__)):
        offset = (6, -14 if k % 2 else 6)  # so that those of neighbours do not cover each other
        ax.annotate(short(name, 30), signals[name], offset, textcoords="offset points", fontsize=9)
    ax.autoscale()
    ax.set_aspect("equal", adjustable="datalim")
    ax.set(xticks=[], yticks=[])
    ax.set_title("The signals; north is up", loc="left")
    ax.legend(loc="upper right")


def _towards(bearing: float) -> NDArray[np.float64]:
    return np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])


def _junction(ax: Axes, match: Match, side: int) -> None:
    for turning in match.place.turnings:
        for bearing in (turning.heading + 180, turning.heading + turning.swing):
            ax.plot(
                *np.array([(0, 0), 1.05 * _towards(bearing)]).T, color="#ececec", lw=50, solid_capstyle="butt", zorder=0
            )
    unsure = []
    counts = {own: match.day.total(s for s in match.day.series if s.movement == own) for own in match.ways}
    for movement, way in match.ways.items():
        unsure += [code_of(*movement)] if way.candidates else []
        if way.turning and counts[movement]:
            label, lane = f"{code_of(*movement)} {counts[movement]:,.0f}", _lane(movement, counts, side)
            _arrow(ax, way.turning, label, side * lane, _COLOURS[movement.turn])
    for own in {turning.start: turning for turning in match.place.turnings}.values():
        place = -1.1 * _towards(own.heading) - 0.2 * side * _towards(own.heading + 90)
        _along(ax, place, own.heading, short(own.street or own.start, 14), ROAD)
    if unsure:
        ax.text(0.5, 0, f"open: {', '.join(unsure)}", color=RED, ha="center", transform=ax.transAxes, wrap=True)
    ax.set(xlim=(-2, 2), ylim=(-2, 2), aspect="equal")
    ax.set_title(f"{short(match.day.name, 44)}\nat signal {short(match.place.id, 34)}", fontsize=9)
    ax.set_axis_off()


def _lane(movement: Movement, counts: Mapping[Movement, float], side: int) -> float:
    """How far from the middle of the road a movement is drawn: U-turns nearest, and the others by their angles."""
    beside = [own for own, count in counts.items() if count and own.heading == movement.heading]
    beside.sort(key=lambda own: (own.turn != "u-turn", side * SWINGS[own.turn] * (2 + own.bend)))
    return _LANE * (beside.index(movement) + (beside[0].turn != "u-turn" and len(beside) < 4)) + _MEDIAN


def _arrow(ax: Axes, turning: Turning, label: str, lane: float, colour: str) -> None:
    forward, leaving = _towards(turning.heading), turning.heading + turning.swing
    start = -1.05 * forward + lane * _towards(turning.heading + 90)
    end = _towards(leaving) + lane * _towards(leaving + 90)
    points = [start, start + 0.7 * forward, end - 0.7 * _towards(leaving), end]
    path = Path(np.array(points), [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4])
    ax.add_patch(FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=9, color=colour, linewidth=1))
    _along(ax, start - 0.05 * forward, turning.heading, label, colour)


def _along(ax: Axes, place: NDArray[np.float64], heading: float, text: str, colour: str) -> None:
    """Text that runs away from the junction, and is never upside down."""
    is_from_west = heading % 360 < 180
    rotation, end = (90 - heading, "right") if is_from_west else (270 - heading, "left")
    ax.text(
        place[0],
        place[1],
        text,
        color=colour,
        fontsize=8,
        rotation=rotation,
        rotation_mode="anchor",
        ha=end,
        va="center",
    )
