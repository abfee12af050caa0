"""Drawings, as matplotlib figures. Each works in grey too."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from designer.junction.sensitivity import Sensitivity
from designer.model.errors import InputError
from designer.model.files import PathLike
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.text import write_files
from designer.network.bandwidth import corridor_ways, widest_band

_FORMATS = ("svg", "png", "pdf")
_RED, _GREEN = "#a50f15", "#74c476"
_BANDS = (("#2171b5", "//"), ("#e08214", "\\\\"))
_LONGEST_NAME = 24


def time_space_diagram(network: Network, plan: Plan, corridor: str, ax: Axes | None = None) -> Axes:
    """Draws a corridor's greens and through bands; each signal shows the way up below the way down."""
    ways, signals = corridor_ways(network, corridor), network.corridors[corridor].junctions
    ax = ax or Figure(figsize=(10, 3.5 + 0.35 * len(signals)), layout="constrained").subplots()
    places = {stop.signal: stop.distance for stop in ways[0].stops}
    length = max(places.values())
    places = places if places[signals[0]] == 0 else {signal: length - at for signal, at in places.items()}
    cycle = max(plan.junctions[signal].cycle for signal in signals)
    span, bar = max(3 * cycle, 1.5 * cycle + ways[0].stops[-1].time), length / 70
    legend: list[Patch | Line2D] = [
        Line2D([], [], color=_GREEN, linewidth=5, label="green"),
        Line2D([], [], color=_RED, linewidth=5, label="not green"),
    ]
    for way in ways:
        is_down = way.stops[0].signal != signals[0]
        (colour, hatch), (start, width) = _BANDS[is_down], widest_band(way, plan)
        style: dict[str, Any] = {
            "facecolor": (colour, 0.18),
            "edgecolor": (colour, 0.7),
            "hatch": hatch,
            "linewidth": 0.6,
        }
        for lap in range(-int(way.stops[-1].time // cycle) - 2, int(span // cycle) + 1) if width else ():
            times = np.array([start + lap * cycle + stop.time for stop in way.stops])
            ax.fill_betweenx([places[stop.signal] for stop in way.stops], times, times + width, **style)
        legend.append(Patch(label=f"band {'down' if is_down else 'up'}: {width:.0f} s", **style))
        for stop in way.stops:
            timing, level = plan.junctions[stop.signal], (places[stop.signal] - bar * (not is_down), bar)
            ax.broken_barh([(0, span)], level, facecolor=_RED, zorder=3)
            laps = range(-2, int(span // timing.cycle) + 1)
            greens = [
                (timing.offset % timing.cycle + s + lap * timing.cycle, n)
                for s, n in timing.spans(stop.group)
                for lap in laps
            ]
            ax.broken_barh(greens, level, facecolor=_GREEN, zorder=4)
    ax.set_yticks(list(places.values()), [f"{_short(signal)}  {at:.0f} m" for signal, at in places.items()])
    ax.set(xlim=(0, span), ylim=(-3 * bar, length + 3 * bar), xlabel="time (s)")
    ax.set_title(f"{_short(corridor, 70)}, cycle {cycle:g} s", loc="left")
    ax.legend(handles=legend, loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=len(legend), frameon=False)
    return ax


def sensitivity_plot(study: Sensitivity) -> Figure:
    """Draws the shortest cycle against growth, and the least delay against the cycle."""
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    for ax, series, labels in (
        (left, study.cycle_by_growth, ("growth of demand", "shortest cycle (s)")),
        (right, study.delay_by_cycle, ("cycle (s)", "least delay (s)")),
    ):
        points = [(x, y) for x, y in series.items() if y is not None]
        ax.plot([x for x, _ in points], [y for _, y in points], "o-", color=_BANDS[0][0])
        ax.set(xlabel=labels[0], ylabel=labels[1], ylim=(0, None))
        ax.grid(alpha=0.3)
        if not points:
            ax.text(0.5, 0.5, "no plan serves the demand", ha="center", transform=ax.transAxes)
    left.axvline(1, color="grey", linestyle=":")
    if study.standing.delay:  # near the shortest cycle, the delay has no limit
        right.set_ylim(0, min(right.get_ylim()[1], 2.5 * study.standing.delay))
    return figure


def picture_format(path: Path) -> str:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: a drawing's name must end in {', '.join('.' + f for f in _FORMATS)}")
    return kind


def save_drawing(drawing: Axes | Figure, path: PathLike) -> None:
    figure, content = drawing.get_figure(root=True), io.BytesIO()
    assert figure is not None
    for text in figure.findobj(Text):
        text.set_parse_math(False)
    figure.savefig(content, format=picture_format(Path(path)), dpi=130)
    write_files({Path(path): content.getvalue()})


def _short(name: str, most: int = _LONGEST_NAME) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"
