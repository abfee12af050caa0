"""Cost against cycle, for the network and for each signal."""

from collections.abc import Collection

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from designer.search.cycle_scan import Curve, CycleScan
from exporters.drawings.style import BLUE, INK, ROAD, short

_MOST_NAMED = 10  # signals, the dearest first; the others are grey
_HEADROOM = 2.5  # times the least cost; at a cycle that is too short, the cost has no limit
_MARKERS = "os^vD<>pX*"


def cycle_scan_plot(scan: CycleScan, chosen: Collection[float]) -> Figure:
    """The cycles of the plan are marked."""
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    has_network = len(scan.signals) > 1 and bool(scan.network)
    *first, each = figure.subplots(1, 1 + has_network, squeeze=False)[0]
    for ax in first:
        ax.plot(list(scan.network), list(scan.network.values()), "o-", color=BLUE)
        _finish(ax, "All signals, before offsets", [scan.network], chosen)
    ranked = sorted(scan.signals, key=lambda name: -min(scan.signals[name].values()))
    for k, name in enumerate(ranked):
        curve = scan.signals[name]
        if k < _MOST_NAMED:
            each.plot(list(curve), list(curve.values()), marker=_MARKERS[k], markersize=4, label=short(name, 16))
        else:
            each.plot(list(curve), list(curve.values()), color=ROAD, linewidth=0.4, zorder=0)
    _finish(each, "Each signal on its own", list(scan.signals.values()), chosen)
    each.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def _finish(ax: Axes, title: str, curves: list[Curve], chosen: Collection[float]) -> None:
    for k, cycle in enumerate(sorted(chosen)):
        ax.axvline(cycle, color=INK, linestyle=":", linewidth=1, label=None if k else "the plan's cycle")
    least = max(min(curve.values()) for curve in curves)
    ax.set_ylim(0, min(ax.get_ylim()[1], _HEADROOM * least) or 1)
    ax.set(xlabel="cycle (s)", ylabel="cost (vehicle-hours per hour)")
    ax.set_title(title, loc="left")
    ax.grid(alpha=0.3)
