"""A layout: the junction today and as proposed, and growth against the number of lanes."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from designer.layout.layout import Layout
from designer.model.errors import InputError
from designer.model.ground.shape import Shape
from exporters.drawings.junction import draw_lanes, extent
from exporters.drawings.style import BLUE, INK, ORANGE


def layout_drawing(result: Layout) -> Figure:
    """Draws the junction before and after, at one scale, with the curve of growth if the result has one."""
    if result.best is None:
        raise InputError("there is no layout to draw")
    variants = {label: v for label, v in (("Existing", result.today), ("Proposed", result.best)) if v}
    junctions = [next(iter(next(iter(v.networks.values())).junctions.values())) for v in variants.values()]
    reach, rows = max(extent(Shape(j), 26) for j in junctions), {tuple(variants): 5.0}
    has_curve = len(result.growth_by_lanes) > 1
    rows |= {("curve",) * len(variants): 2.4} if has_curve else {}
    figure = Figure(figsize=(4.7 * len(variants), sum(rows.values())), layout="constrained")
    axes = figure.subplot_mosaic([list(row) for row in rows], height_ratios=list(rows.values()))
    for junction, (label, variant) in zip(junctions, variants.items(), strict=True):
        draw_lanes(axes[label], junction, reach)
        flows = f"\nwith the flows of period {next(iter(variant.networks))}" if len(variant.networks) > 1 else ""
        axes[label].set_title(f"{label}: {variant.lanes} lanes, growth factor {variant.growth:.2f}{flows}")
    if has_curve:
        _curve(axes["curve"], result)
    return figure


def _curve(ax: Axes, result: Layout) -> None:
    points = result.growth_by_lanes
    ax.plot(
        list(points), list(points.values()), "o-", color=BLUE, drawstyle="steps-post", label="largest growth factor"
    )
    for label, variant, marker, colour in (("today", result.today, "s", INK), ("proposed", result.best, "D", ORANGE)):
        if variant:
            ax.plot(
                variant.lanes, variant.growth, marker, color=colour, markersize=11, fillstyle="none", mew=2, label=label
            )
    ax.axhline(1, color="grey", linestyle=":")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="lanes, arrivals and exits together", ylabel="growth", ylim=(0, 1.15 * ax.get_ylim()[1]))
    ax.grid(alpha=0.3)
    ax.legend(frameon=False, loc="lower right", ncols=3)
