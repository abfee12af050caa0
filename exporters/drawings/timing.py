"""The timing diagram of one signal."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from designer.model.network import Network
from designer.model.plan import Plan
from exporters.drawings.style import DARK_GREEN, GREEN, INK, RED, YELLOW, short


def timing_drawing(network: Network, plan: Plan, junction: str | None = None, ax: Axes | None = None) -> Axes:
    """Draws each group's cycle: green as a thick bar with its seconds, yellow hatched, and red as a thin line."""
    name = network.signal_id(junction)
    groups, timing = network.junctions[name].groups, plan.junctions[name]
    ax = ax or Figure(figsize=(6.5, 0.9 + 0.27 * len(groups)), layout="constrained").subplots()
    cycle, laps = timing.cycle, (-timing.cycle, 0, timing.cycle)
    ax.hlines(range(len(groups)), 0, cycle, color=RED, linewidth=1.5, zorder=2)
    for row, (key, group) in enumerate(groups.items()):
        spans = timing.spans(key)
        changes = [] if timing.stays_green(key) else spans
        for bars, height, style in (
            (
                [(s + n, group.yellow) for s, n in changes],
                0.56,
                {"facecolor": YELLOW, "edgecolor": INK, "hatch": "////"},
            ),
            (
                [(s - group.red_amber, group.red_amber) for s, _ in changes],
                0.3,
                {"facecolor": YELLOW, "edgecolor": RED},
            ),
            (spans, 0.56, {"facecolor": GREEN, "edgecolor": DARK_GREEN}),
        ):
            if shown := [(s + lap, n) for s, n in bars for lap in laps if n and -n < s + lap < cycle]:
                ax.broken_barh(shown, (row - height / 2, height), linewidth=0.4, zorder=3, **style)  # type: ignore[arg-type]
    ax.set_yticks(range(len(groups)), [short(key, 20) for key in groups], fontsize=9)
    seconds = [
        ", ".join(f"{round(a, 1):g}\u2013{round(b, 1):g}" for a, b in timing.greens.get(key, ())) for key in groups
    ]
    ax.secondary_yaxis("right").set_yticks(range(len(groups)), seconds, fontsize=9)
    ax.set(xlim=(0, cycle), ylim=(len(groups) - 0.4, -0.6), xlabel="second of the cycle")
    ax.grid(axis="x", alpha=0.3)
    return ax
