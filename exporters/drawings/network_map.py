"""The change in delay at each signal: on a map or, where positions are not known, as bars."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

from exporters.drawings.style import BLUE, INK, ORANGE, short_inside

Point = tuple[float, float]

_MOST_NAMED = 25
_COLOURS = LinearSegmentedColormap.from_list("change", [BLUE, "white", ORANGE])


def delay_map(
    delays: Mapping[str, tuple[float, float]],
    positions: Mapping[str, Point],
    roads: Sequence[Sequence[Point]],
    names: Mapping[str, str],
) -> Axes:
    """`delays` has each signal's before and after. A triangle points down where the delay falls."""
    changes = {signal: after - before for signal, (before, after) in delays.items()}
    if not changes.keys() <= positions.keys():
        return _bars(changes, names)
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    ax = figure.subplots()
    reach = max(float(np.percentile(np.abs(list(changes.values())), 90)), 1)
    scale, is_named = Normalize(-reach, reach), len(changes) <= _MOST_NAMED
    ax.add_collection(LineCollection(list(roads), colors="#b5b5b5", linewidths=0.9, zorder=1))
    for marker, label, rises in (("v", "less delay", False), ("^", "more delay", True)):
        if own := [signal for signal, change in changes.items() if (change > 0) == rises]:
            x, y = np.array([positions[signal] for signal in own]).T
            colours = _COLOURS(scale(np.array([changes[signal] for signal in own])))
            ax.scatter(
                x,
                y,
                230 if is_named else 80,
                colours,
                marker=marker,
                edgecolors=INK,
                linewidths=0.8,
                zorder=3,
                label=label,
            )
    points = np.array([positions[signal] for signal in changes])
    margin = 0.15 * float(np.ptp(points, axis=0).max()) + 50
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    width, middle = max(high[0] - low[0], 2.1 * (high[1] - low[1])), (low[0] + high[0]) / 2
    ax.set(xlim=(middle - width / 2, middle + width / 2), ylim=(low[1], high[1]), aspect="equal", xticks=[], yticks=[])
    figure.set_figheight(min(max(6.8 * (high[1] - low[1]) / width + 0.5, 2.4), 3.8))
    ax.legend(loc="upper left", bbox_to_anchor=(0, 0), ncols=2, frameon=False, markerscale=0.6)
    figure.colorbar(ScalarMappable(scale, _COLOURS), ax=ax, shrink=0.8, extend="both", label="change (s per vehicle)")
    if is_named:
        losers_first = sorted(changes, key=lambda signal: (changes[signal] <= 0, -abs(changes[signal])))
        texts = {s: f"{short_inside(names.get(s, s), 32)}: {changes[s]:+.1f} s" for s in losers_first}
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        points_a_metre = ax.bbox.width * 72 / figure.dpi / width
        if left := _label(ax, [(positions[signal], text) for signal, text in texts.items()], points_a_metre):
            ax.set_xlabel(f"No room for the names of {left} of the signals", loc="right", size=8)
    return ax


def _label(ax: Axes, labels: Sequence[tuple[Point, str]], scale: float) -> int:
    """Write each on the first free side of its mark, and return how many have none. `scale` is in points a metre."""
    taken = [Bbox.from_bounds(scale * x - 8, scale * y - 8, 16, 16) for (x, y), _ in labels]
    frame = Bbox(scale * ax.viewLim.get_points())
    box = {"facecolor": (1, 1, 1, 0.8), "edgecolor": "none", "pad": 1}
    left_out = 0
    for (x, y), text in labels:
        wide = text_to_path.get_text_width_height_descent(text, FontProperties(size=8), ismath=False)[0] + 4
        sides = [
            (12, -5),
            (-12 - wide, -5),
            (-wide / 2, 11),
            (-wide / 2, -21),
            (6, 9),
            (-6 - wide, -19),
            (-6 - wide, 9),
        ]
        boxes = {side: Bbox.from_bounds(scale * x + side[0], scale * y + side[1], wide, 10) for side in sides}
        free = (own for own in sides if not boxes[own].count_overlaps(taken))
        if (side := next((own for own in free if frame.count_contains(boxes[own].corners()) == 4), None)) is None:
            left_out += 1
            continue
        taken.append(boxes[side])
        middle = (side[0] + wide / 2, side[1] + 5)
        label = ax.annotate(
            text, (x, y), middle, textcoords="offset points", fontsize=8, bbox=box, ha="center", va="center"
        )
        label.set_in_layout(False)
    return left_out


def _bars(changes: Mapping[str, float], names: Mapping[str, str]) -> Axes:
    largest = sorted(changes, key=lambda signal: -abs(changes[signal]))[:_MOST_NAMED]
    shown = {signal: change for signal, change in changes.items() if signal in largest}
    ax = Figure(figsize=(8, 1 + 0.25 * len(shown)), layout="constrained").subplots()
    bars = ax.barh(range(len(shown)), list(shown.values()), color=[ORANGE if c > 0 else BLUE for c in shown.values()])
    ax.bar_label(bars, fmt="%+.1f", padding=3, fontsize=8)
    ax.set_yticks(range(len(shown)), [short_inside(names.get(signal, signal), 32) for signal in shown])
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.set(xlabel="change in delay (s per vehicle)", xmargin=0.12, ylim=(len(shown) - 0.4, -0.6))
    return ax
