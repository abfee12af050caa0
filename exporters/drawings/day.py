"""The day's traffic, with the periods and the hour that each plan is made for."""

import itertools

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from designer.model.wording.clock import QUARTER, clock_time
from designer.traffic.periods import DayProfile
from exporters.drawings.style import BLUE, INK, ORANGE

_HOUR = 3600


def day_drawing(day: DayProfile) -> Figure:
    """The vehicles that pass the signals, against the time of day."""
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    ax, edges = figure.subplots(), [(day.begin + QUARTER * k) / _HOUR for k in range(len(day.flows) + 1)]
    ax.stairs(day.flows, edges, color=BLUE, linewidth=1.5)
    spans = itertools.pairwise([*(start / _HOUR for start in day.design_hours), edges[-1]])
    for k, ((start, end), (first, last)) in enumerate(zip(spans, day.design_hours.values(), strict=True)):
        ax.axvspan(first / _HOUR, last / _HOUR, color=ORANGE, alpha=0.2, lw=0, label=None if k else "design hours")
        ax.axvline(start, color=INK, linestyle=":", linewidth=1)
        label = f"plan {k + 1}\n{clock_time(start * _HOUR + 0.5)}"
        ax.text((start + end) / 2, 0.98, label, ha="center", va="top", size=8, transform=ax.get_xaxis_transform())
    ax.xaxis.set_major_locator(MaxNLocator(13, steps=[1, 2, 5, 10], integer=True))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda hours, _: clock_time(round(hours * _HOUR))))
    ax.set(
        xlim=(edges[0], edges[-1]), ylim=(0, 1.2 * max(day.flows) or 1), ylabel="vehicles per hour, over all signals"
    )
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
    return figure
