"""The time-space diagram of a corridor."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from designer.assignment.loading import with_flows
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.key import signal_names
from designer.progression.bandwidth import BandPath, widest_band
from designer.progression.time_space import TimeSpace
from designer.standards.national import as_run
from exporters.drawings.style import BLUE, GREEN, INK, ORANGE, RED, short

_SETTLED = 90  # seconds into a recording, when those under way have been seen at two signals


class Trajectory(NamedTuple):
    """A vehicle's metres driven at some times, and at the stop line of each signal that it came to."""

    times: list[float]
    metres: list[float]
    stop_lines: dict[str, float]


def time_space_diagram(
    network: Network, plan: Plan, corridor: str, ax: Axes | None = None, *, trajectories: Sequence[Trajectory] = ()
) -> Axes:
    """Draws a corridor's greens and through bands; each signal shows the way up below the way down."""
    network = as_run(network, plan)
    diagram = TimeSpace(with_flows(network, plan), corridor)
    signals, places, length = diagram.signals, diagram.places, diagram.length
    ax = ax or Figure(figsize=(10, min(3.5 + 0.3 * len(signals), 8)), layout="constrained").subplots()
    cycle, span = diagram.cycle(plan), diagram.span(plan)
    bar = length / max(70, 9 * len(signals))
    legend: list[Patch | Line2D] = [
        Line2D([], [], color=GREEN, linewidth=5, label="green"),
        Line2D([], [], color=RED, linewidth=5, label="not green"),
    ]
    zero = min((path.times[0] for path in trajectories), default=0)
    zero += min(_SETTLED, max(max((path.times[-1] for path in trajectories), default=0) - zero - span, 0))
    if lines := [line for path in trajectories for line in _lines(path, places, zero)]:
        ax.add_collection(LineCollection(lines, colors=INK, linewidths=0.45, alpha=0.6, zorder=2))
        legend.append(Line2D([], [], color=INK, linewidth=0.8, label="simulated vehicle"))
    for way in diagram.ways:
        is_down = diagram.is_down(way)
        legend.append(_draw_bands(ax, diagram, way, plan, zero))
        for stop in way.stops:
            timing, level = plan.junctions[stop.signal], (places[stop.signal] - bar * (not is_down), bar)
            ax.broken_barh([(0, span)], level, facecolor=RED, zorder=3)
            laps = range(-2, int(span // timing.cycle) + 1)
            greens = [
                ((timing.offset - zero) % timing.cycle + s + lap * timing.cycle, n)
                for s, n in timing.spans(stop.group)
                for lap in laps
            ]
            ax.broken_barh(greens, level, facecolor=GREEN, zorder=4)
    names = signal_names(network)
    ax.set_yticks(list(places.values()), [f"{short(names[signal], 32)}, {at:.0f} m" for signal, at in places.items()])
    ax.set(xlim=(0, span), ylim=(-3 * bar, length + 3 * bar), xlabel="time (s)")
    ax.set_title(f"{short(corridor, 70)}, cycle {cycle:g} s", loc="left")
    ax.legend(handles=legend, loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=len(legend), frameon=False)
    return ax


def _draw_bands(ax: Axes, diagram: TimeSpace, way: BandPath, plan: Plan, zero: float) -> Patch:
    """Returns the legend's entry."""
    is_down, through = diagram.is_down(way), widest_band(way, plan)[1]
    colour = ORANGE if is_down else BLUE
    style: dict[str, Any] = {"facecolor": (colour, 0.25), "edgecolor": (colour, 0.8), "linewidth": 0.6}
    outlines = []
    for cycle, points in diagram.bands(way, plan):
        first, last = points[:, 0].min() - zero, points[:, 0].max() - zero
        laps = range(math.ceil(-last / cycle), math.floor((diagram.span(plan) - first) / cycle) + 1)
        outlines += [np.add(points, (lap * cycle - zero, 0)) for lap in laps]
    ax.add_collection(PolyCollection(outlines, **style))
    heading = "down" if is_down else "up"
    return Patch(label=f"band {heading}: {through:.0f} s" if through else f"link bands {heading}", **style)


def _lines(path: Trajectory, places: dict[str, float], zero: float) -> list[np.ndarray]:
    """The parts of a trajectory from one of the corridor's stop lines to the next."""
    order, times, metres, lines = list(places), np.array(path.times) - zero, np.array(path.metres), []
    for (a, start), (b, end) in itertools.pairwise(path.stop_lines.items()):
        if a in places and b in places and abs(order.index(a) - order.index(b)) == 1 and end > start:
            inside = np.flatnonzero((metres >= start) & (metres <= end))
            if len(inside):
                near = slice(max(inside[0] - 1, 0), inside[-1] + 2)
                share = (metres[near] - start) / (end - start)
                lines.append(np.column_stack([times[near], places[a] + share * (places[b] - places[a])]))
    return lines
