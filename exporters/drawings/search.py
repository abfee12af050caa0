"""How a search in SUMO got on, run by run."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, ScalarFormatter

from exporters.drawings.style import BLUE, INK, ORANGE

_WIDE = 3  # a ratio of delays beyond which the best plans could not be told apart on an even scale
_MARKS = {
    "old": ("s", INK, "existing timing"),
    "search": ("o", BLUE, "plans tried"),
    "comparison": ("D", ORANGE, "the best, in independent runs"),
}


class SearchRun(NamedTuple):
    """`number` is its row in the record of runs."""

    number: int
    kind: Literal["old", "search", "comparison"]
    delay: float


def search_drawing(runs: Sequence[SearchRun], *, is_one_search: bool) -> Figure:
    """Each run's delay. Searches for several periods have no common lowest."""
    figure = Figure(figsize=(8, 2.9), layout="constrained")
    ax = figure.subplots()
    for kind, (marker, colour, label) in _MARKS.items():
        if own := [(run.number, run.delay) for run in runs if run.kind == kind]:
            ax.plot(*np.array(own).T, marker, color=colour, markersize=3.5, alpha=0.75, label=label)
    if is_one_search and (tried := [run for run in runs if run.kind == "search"]):
        lowest = np.minimum.accumulate([run.delay for run in tried])
        ax.step([run.number for run in tried], lowest, where="post", color=BLUE, linewidth=1, label="lowest so far")
    delays = [run.delay for run in runs]
    if max(delays) > _WIDE * min(delays) > 0:
        ax.set_yscale("log")
        ax.yaxis.set(major_locator=LogLocator(subs=(1, 1.5, 2, 3, 5, 7)), minor_formatter=NullFormatter())
        ax.yaxis.set_major_formatter(ScalarFormatter())
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="SUMO run", ylabel="delay (s per vehicle)")
    ax.grid(axis="y", alpha=0.3)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure
