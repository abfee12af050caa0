"""The paths across a junction, and the conflict points that decide its intergreens."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from designer.standards.requirements import Requirements
from exporters.drawings.junction import draw_arrow
from exporters.drawings.style import BLUE, INK, RED, ROAD, short
from exporters.sheets.working import numbered_points

_LEAD_IN = 3  # metres from a stop line to its group's name
_SCALE_BAR = 10  # metres, or for feet the nearest round length
_SCALE_BAR_FEET = 30


def conflict_drawing(needs: Requirements) -> Axes:
    """Draws each path with its group, north up, and numbers the points as the calculation does."""
    ax = Figure(figsize=(7, 7), layout="constrained").subplots()
    labels: dict[tuple[float, float], dict[str, None]] = {}
    for path in needs.paths:
        points, is_crossing = np.array(path.points), path.turn is None
        draw_arrow(ax, points, BLUE if is_crossing else ROAD, 0.9, dashed=is_crossing, both_ways=is_crossing)
        ax.update_datalim(points)
        angle = np.radians(path.bearing)
        beyond = points[0] + 0.12 * (points[0] - points[-1])
        x, y = beyond if is_crossing else points[0] + _LEAD_IN * np.array([np.sin(angle), np.cos(angle)])
        labels.setdefault((round(x, 1), round(y, 1)), {})[path.group] = None
    for (x, y), groups in labels.items():
        ax.annotate(short(", ".join(groups), 14), (x, y), color=INK, fontsize=8, fontweight="bold", ha="center")
        ax.update_datalim([(x, y)])
    for (x, y), number in numbered_points(needs).items():
        ax.plot(x, y, "o", color=RED, markersize=3.5, zorder=5)
        ax.annotate(str(number), (x, y), (2, 2), textcoords="offset points", color=RED, fontsize=7, zorder=6)
    _draw_scale(ax, needs)
    ax.margins(0.06)
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def _draw_scale(ax: Axes, needs: Requirements) -> None:
    standard, x, y = needs.standard, ax.dataLim.xmin - 2, ax.dataLim.ymin - 2
    length = _SCALE_BAR_FEET if standard.units == "us" else _SCALE_BAR
    ax.plot([x, x + length / standard.length(1)], [y, y], color=INK, linewidth=2, solid_capstyle="butt")
    ax.annotate(f"{length} {standard.length_unit}", (x, y), (0, 4), textcoords="offset points", fontsize=8)
