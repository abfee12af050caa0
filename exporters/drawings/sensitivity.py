"""What limits a junction, as two plots."""

from matplotlib.figure import Figure

from designer.junction.sensitivity import Sensitivity
from exporters.drawings.style import BLUE


def sensitivity_plot(study: Sensitivity) -> Figure:
    """Draws the shortest cycle against growth, and the least delay against the cycle."""
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    found = "" if study.is_proven else " found"
    for ax, series, labels in (
        (left, study.cycle_by_growth, ("growth factor of demand", f"shortest cycle{found} (s)")),
        (right, study.delay_by_cycle, ("cycle (s)", f"least delay{found} (s)")),
    ):
        points = [(x, y) for x, y in series.items() if y is not None]
        ax.plot([x for x, _ in points], [y for _, y in points], "o-", color=BLUE)
        ax.set(xlabel=labels[0], ylabel=labels[1], ylim=(0, None))
        ax.grid(alpha=0.3)
        if not points:
            ax.text(0.5, 0.5, f"no plan{found} serves the demand", ha="center", transform=ax.transAxes)
    left.axvline(1, color="grey", linestyle=":")
    if study.standing.delay:  # near the shortest cycle, the delay has no limit
        right.set_ylim(0, min(right.get_ylim()[1], 2.5 * study.standing.delay))
    return figure
