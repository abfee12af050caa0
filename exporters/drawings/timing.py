"""The timing diagram of one signal."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from designer.model.junction import Junction
from designer.model.lights import walk_intervals
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.standards.national import as_run
from exporters.drawings.style import DARK_GREEN, GREEN, INK, RED, YELLOW, short

_Intervals = dict[str, list[tuple[float, float]]]  # each kind's (start, length)

_STYLES: dict[str, tuple[float, dict[str, Any]]] = {
    "clearance": (0.4, {"facecolor": "white", "edgecolor": DARK_GREEN, "hatch": "....."}),
    "yellow": (0.56, {"facecolor": YELLOW, "edgecolor": INK, "hatch": "////"}),
    "red-amber": (0.3, {"facecolor": YELLOW, "edgecolor": RED}),
    "green": (0.56, {"facecolor": GREEN, "edgecolor": DARK_GREEN}),
}


def timing_drawing(network: Network, plan: Plan, junction: str | None = None, ax: Axes | None = None) -> Axes:
    """Draws each group's cycle: green as a thick bar with its seconds, yellow hatched, and red as a thin line.

    A pedestrian clearance is dotted. People who walk beside a vehicles' group get a row of their own.
    """
    name = network.signal_id(junction)
    signal, timing = as_run(network, plan).junctions[name], plan.junctions[name]
    groups = _rows(signal, timing)
    ax = ax or Figure(figsize=(6.5, 0.9 + 0.27 * len(groups)), layout="constrained").subplots()
    cycle, laps = timing.cycle, (-timing.cycle, 0, timing.cycle)
    ax.hlines(range(len(groups)), 0, cycle, color=RED, linewidth=1.5, zorder=2)
    for row, (_, intervals) in enumerate(groups):
        for kind, (height, style) in _STYLES.items():
            bars = [(s + lap, n) for s, n in intervals.get(kind, ()) for lap in laps if n and -n < s + lap < cycle]
            if bars:
                ax.broken_barh(bars, (row - height / 2, height), linewidth=0.4, zorder=3, **style)
    ax.set_yticks(range(len(groups)), [label for label, _ in groups], fontsize=9)
    ax.secondary_yaxis("right").set_yticks(range(len(groups)), [_seconds(own, cycle) for _, own in groups], fontsize=9)
    ax.set(xlim=(0, cycle), ylim=(len(groups) - 0.4, -0.6), xlabel="second of the cycle")
    ax.grid(axis="x", alpha=0.3)
    return ax


def _rows(junction: Junction, timing: Timing) -> list[tuple[str, _Intervals]]:
    rows = []
    for name, group in junction.groups.items():
        spans, walks = timing.spans(name), walk_intervals(junction, timing, name)
        changes = [] if timing.stays_green(name) else spans
        clearances = [(start + walk, clearance) for start, walk, clearance in walks if clearance]
        intervals = {
            "green": spans,
            "yellow": [(start + length, group.yellow) for start, length in changes],
            "red-amber": [(start - group.red_amber, group.red_amber) for start, _ in changes],
        }
        rows.append((short(name, 20), intervals | ({"clearance": clearances} if group.mode == "pedestrian" else {})))
        if walks and group.mode != "pedestrian":
            rows.append((f"{short(name, 15)} walk", {"green": [own[:2] for own in walks], "clearance": clearances}))
    return rows


def _seconds(intervals: _Intervals, cycle: float) -> str:
    ends = ((start, start + length - cycle * (start + length > cycle + 1e-6)) for start, length in intervals["green"])
    clearance = max((length for _, length in intervals.get("clearance", ())), default=0)
    greens = ", ".join(f"{round(a, 1):g}\u2013{round(b, 1):g}" for a, b in ends)
    return f"{greens} +{round(clearance, 1):g}" if clearance else greens
