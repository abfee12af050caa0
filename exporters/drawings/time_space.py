"""The time-space diagram of a corridor."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from designer.assignment.loading import with_flows
from designer.coordination.bandwidth import BandPath, band_parts, corridor_paths, widest_band
from designer.model.network import Network
from designer.model.plan import Plan
from designer.standards.national import as_run
from exporters.drawings.style import BLUE, GREEN, INK, ORANGE, RED, short

_SETTLED = 90  # seconds into a recording, when those under way have been seen at two signals
_MOST_CYCLES = 6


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
    ways, signals = corridor_paths(with_flows(network, plan), corridor), network.corridors[corridor].junctions
    ax = ax or Figure(figsize=(10, min(3.5 + 0.3 * len(signals), 8)), layout="constrained").subplots()
    places = {stop.signal: stop.distance for stop in ways[0].stops}
    length = max(places.values())
    places = places if places[signals[0]] == 0 else {signal: length - at for signal, at in places.items()}
    cycle = max(plan.junctions[signal].cycle for signal in signals)
    span = min(max(3 * cycle, 1.5 * cycle + ways[0].stops[-1].time), _MOST_CYCLES * cycle)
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
    for way in ways:
        is_down = way.stops[0].signal != signals[0]
        legend.append(_draw_bands(ax, way, plan, places, (zero, span), is_down))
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
    ax.set_yticks(list(places.values()), [f"{short(signal)} ({at:.0f} m)" for signal, at in places.items()])
    ax.set(xlim=(0, span), ylim=(-3 * bar, length + 3 * bar), xlabel="time (s)")
    ax.set_title(f"{short(corridor, 70)}, cycle {cycle:g} s", loc="left")
    ax.legend(handles=legend, loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=len(legend), frameon=False)
    return ax


def _draw_bands(
    ax: Axes, way: BandPath, plan: Plan, places: dict[str, float], window: tuple[float, float], is_down: bool
) -> Patch:
    """The through band or, where there is none, each link's own. Returns the legend's entry."""
    (zero, span), colour, through = window, ORANGE if is_down else BLUE, widest_band(way, plan)[1]
    style: dict[str, Any] = {"facecolor": (colour, 0.25), "edgecolor": (colour, 0.8), "linewidth": 0.6}
    for part in [way] if through else [BandPath(pair, way.weight) for pair in itertools.pairwise(way.stops)]:
        drive = np.array([stop.time for stop in part.stops])
        cycle = max(plan.junctions[stop.signal].cycle for stop in part.stops)
        laps = range(-int(np.ptp(drive) // cycle) - 2, int(span // cycle) + 1)
        for (start, width), lap in itertools.product(band_parts(part, plan), laps):
            times = (start + drive[0] - zero) % cycle + drive - drive[0] + lap * cycle
            ax.fill_betweenx([places[stop.signal] for stop in part.stops], times, times + width, **style)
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
