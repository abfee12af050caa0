"""Phase diagrams: each phase's movements as arrows, or its groups by name where the geometry is not known."""

import math
import textwrap
from collections.abc import Collection, Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from designer.model.ground.shape import Shape
from designer.model.junction import Junction
from designer.model.network import LONE_JUNCTION, Network
from designer.phases.diagram import PhaseDiagram
from exporters.drawings.junction import arrow_along, draw_arrow, draw_roads, extent
from exporters.drawings.style import BLUE, DARK_GREEN, GREEN, INK, PALE_ROAD, short

_COLUMNS = 5


def phase_drawing(network: Network, diagrams: Mapping[str, PhaseDiagram], *, titled: bool = True) -> Figure:
    """Draws each signal's phases in running order. A dashed arrow gives way."""
    columns = min(max(len(diagram.phases) for diagram in diagrams.values()), _COLUMNS)
    rows = [math.ceil(len(diagram.phases) / columns) for diagram in diagrams.values()]
    lines = max(_listed(groups, 34, 3).count("\n") for diagram in diagrams.values() for groups in diagram.phases)
    height = 2.75 + 0.3 * lines  # inches; long captions need more
    title, width = 0.3 * titled, 2.3 * max(columns, 2)
    total = height * sum(rows) + title * len(rows)
    figure, top = Figure(figsize=(width, total)), total
    for count, (name, diagram) in zip(rows, diagrams.items(), strict=True):
        junction = network.junctions[name]
        shape = Shape(junction)
        if titled and (junction.name or name != LONE_JUNCTION):
            figure.text(
                0.01, (top - 0.08) / total, short(junction.name or name, 20 * columns), va="top", size=12, weight="bold"
            )
        # Placed by hand, as an automatic layout takes longer than all the drawing.
        corners = [
            (2.3 * (k % columns) + 0.15, top - title - height * (k // columns) - 2.3)
            for k in range(len(diagram.phases))
        ]
        axes = [figure.add_axes((x / width, y / total, 2 / width, 2 / total)) for x, y in corners]
        top -= title + height * count
        for ax in axes:
            ax.set_axis_off()
        for k, (ax, groups, change) in enumerate(zip(axes, diagram.phases, diagram.transitions, strict=False)):
            following = (k + 1) % len(diagram.phases) + 1
            ax.set_title(_nema_phases(junction, groups) or f"Phase {k + 1}", fontsize=10)
            caption = f"then {change.seconds} s to phase {following}" if change and not junction.nema else ""
            if shape.ways:
                _movements(ax, shape, groups)
                caption = _listed(groups, 34, 3) + "\n" + caption
            else:
                _names(ax, junction, groups)
            ax.text(0.5, -0.02, caption, transform=ax.transAxes, ha="center", va="top", fontsize=8, color=INK)
    return figure


def _nema_phases(junction: Junction, groups: Collection[str]) -> str:
    """A controller's phases have numbers of their own, so their stage is named by those, as in "Phases 2 + 6"."""
    numbers = [str(number) for number, phase in sorted(junction.nema.items()) if set(phase.groups) & set(groups)]
    return f"Phase{'s' if numbers[1:] else ''} {' + '.join(numbers)}" if numbers else ""


def _listed(groups: Collection[str], width: int, lines: int) -> str:
    return "\n".join(textwrap.wrap(", ".join(groups), width, max_lines=lines, placeholder=" …", break_on_hyphens=False))


def _movements(ax: Axes, shape: Shape, groups: Collection[str]) -> None:
    draw_roads(ax, shape, PALE_ROAD, 7, extent(shape, 7))
    for way in shape.ways:
        movement = way.movement
        if any(group in groups for group in movement.groups):
            gives_way = any(foe.group in groups for foe in shape.junction.priority_movements(movement))
            draw_arrow(ax, arrow_along(shape, way), DARK_GREEN, 1.3, dashed=gives_way)
    for crossing in shape.crossings:
        if crossing.movement.group in groups:
            draw_arrow(ax, shape.span(crossing)[[0, -1]], BLUE, 1.1, both_ways=True)


def _names(ax: Axes, junction: Junction, groups: Collection[str]) -> None:
    minor = {pair.group for pair in junction.permitted if pair.gives_way_to in groups}
    ax.add_patch(
        FancyBboxPatch((0.08, 0.08), 0.84, 0.84, "round,pad=0.04", facecolor=(GREEN, 0.3), edgecolor=DARK_GREEN)
    )
    names = [short(group, 14) + (" (gives way)" if group in minor else "") for group in groups]
    text = "\n".join(names) if len(names) <= 7 else _listed(names, 20, 9)
    ax.text(0.5, 0.5, text, ha="center", va="center", fontsize=10, linespacing=1.4, color=INK)
