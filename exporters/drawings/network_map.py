"""The change in delay at each signal: on a map or, where positions are not known, as bars."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from exporters.drawings.style import BLUE, INK, ORANGE, short

Point = tuple[float, float]

_MOST_NAMED = 25
_COLOURS = LinearSegmentedColormap.from_list("change", [BLUE, "white", ORANGE])


def delay_map(
    delays: Mapping[str, tuple[float, float]], positions: Mapping[str, Point], roads: Sequence[Sequence[Point]]
) -> Axes:
    """`delays` has each signal's before and after. A triangle points down where the delay falls."""
    changes = {signal: after - before for signal, (before, after) in delays.items()}
    if not changes.keys() <= positions.keys():
        return _bars(changes)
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
    box = {"facecolor": (1, 1, 1, 0.8), "edgecolor": "none", "pad": 1}
    if is_named:
        for signal, change in changes.items():
            text = f"{short(signal, 22)}: {change:+.1f} s"
            ax.annotate(text, positions[signal], (12, -3), textcoords="offset points", fontsize=8, bbox=box)
    points = np.array([positions[signal] for signal in changes])
    margin = 0.15 * float(np.ptp(points, axis=0).max()) + 50
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    width = max(high[0] - low[0] + margin * is_named, 1.6 * (high[1] - low[1]))
    middle = (low[0] + high[0] + margin * is_named) / 2
    ax.set(xlim=(middle - width / 2, middle + width / 2), ylim=(low[1], high[1]), aspect="equal", xticks=[], yticks=[])
    figure.set_figheight(min(max(6.8 * (high[1] - low[1]) / width + 0.5, 2.8), 4.4))
    ax.legend(loc="upper left", bbox_to_anchor=(0, 0), ncols=2, frameon=False, markerscale=0.6)
    figure.colorbar(ScalarMappable(scale, _COLOURS), ax=ax, shrink=0.8, extend="both", label="change (s a vehicle)")
    return ax


def _bars(changes: Mapping[str, float]) -> Axes:
    largest = sorted(changes, key=lambda signal: -abs(changes[signal]))[:_MOST_NAMED]
    shown = {signal: change for signal, change in changes.items() if signal in largest}
    ax = Figure(figsize=(8, 1 + 0.25 * len(shown)), layout="constrained").subplots()
    bars = ax.barh(range(len(shown)), list(shown.values()), color=[ORANGE if c > 0 else BLUE for c in shown.values()])
    ax.bar_label(bars, fmt="%+.1f", padding=3, fontsize=8)
    ax.set_yticks(range(len(shown)), [short(signal) for signal in shown])
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.set(xlabel="change in delay (s a vehicle)", xmargin=0.12, ylim=(len(shown) - 0.4, -0.6))
    return ax
