"""Phase diagrams: each phase's movements as arrows, or its groups by name where the geometry is not known."""

import math
import textwrap
from collections.abc import Collection, Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from designer.analysis.phasing import PhaseDiagram, PlannedTransition
from designer.display.transitions import Transition
from designer.model.ground.shape import Shape
from designer.model.junction import Junction
from designer.model.network import LONE_JUNCTION, Network
from designer.phases.fewest import FewestPhases
from exporters.drawings.junction import arrow_along, draw_arrow, draw_roads, extent
from exporters.drawings.style import BLUE, DARK_GREEN, GREEN, INK, PALE_ROAD, RED, ROAD, YELLOW, short
from exporters.sheets.phases import ALL_RED, phase_word

_COLUMNS = 5
_COLUMN, _PICTURE, _LINE, _BAR = 2.3, 2.0, 0.15, 0.17  # inches
_OF_MODE = {"cyclist": (BLUE, 0.7), "bus": (INK, 1.9), "tram": (INK, 1.9)}  # colours and widths, apart in grey too

_Diagram = PhaseDiagram | FewestPhases
_Change = PlannedTransition | Transition


def arrow_key(junction: Junction) -> str:
    """What the arrows of a junction's phase diagrams mean, such as "a dashed arrow gives way"."""
    modes = {group.mode for group in junction.groups.values()}
    parts = ["a dashed arrow gives way"] * bool(junction.permitted) + ["thin blue is cyclists"] * ("cyclist" in modes)
    return "; ".join(parts + ["thick black is a bus or tram"] * bool(modes & {"bus", "tram"})) if junction.legs else ""


def phase_drawing(
    network: Network, diagrams: Mapping[str, _Diagram], *, titled: bool = True, with_transitions: bool = True
) -> Figure:
    """Draws each signal's phases in running order, each above the transition after it. A dashed arrow gives way."""
    columns = min(max(len(diagram.phases) for diagram in diagrams.values()), _COLUMNS)
    lines = max(_listed(groups, 34, 3).count("\n") for diagram in diagrams.values() for groups in diagram.phases)
    above_bars = 2.75 + _LINE * (lines + 1)  # inches; long captions need more
    heights = {name: above_bars + _bars_height(diagram) * with_transitions for name, diagram in diagrams.items()}
    rows = {name: math.ceil(len(diagram.phases) / columns) for name, diagram in diagrams.items()}
    title, width = 0.3 * titled, _COLUMN * max(columns, 2)
    top = total = sum(title + heights[name] * rows[name] for name in diagrams)
    figure = Figure(figsize=(width, total))

    def axes_at(left: float, upper: float, wide: float, high: float) -> Axes:
        # Placed by hand, as an automatic layout takes longer than all the drawing.
        ax = figure.add_axes((left / width, (upper - high) / total, wide / width, high / total))
        ax.set_axis_off()
        return ax

    for name, diagram in diagrams.items():
        junction = network.junctions[name]
        shape = Shape(junction)
        if titled:
            heading = _heading(junction, name, diagram, 20 * columns)
            figure.text(0.01, (top - 0.08) / total, heading, va="top", size=12, weight="bold")
        for k, change in enumerate(diagram.transitions):
            left, upper = _COLUMN * (k % columns) + 0.15, top - title - heights[name] * (k // columns)
            _phase(axes_at(left, upper - 0.3, _PICTURE, _PICTURE), junction, shape, diagram, k)
            if with_transitions and change and (count := len(_switching(change))):
                ax = axes_at(left + 0.6, upper - above_bars + 0.15, _PICTURE - 0.6, _BAR * count)
                _transition(ax, junction, change)
        top -= title + heights[name] * rows[name]
    return figure


def phase_row(junction: Junction, phases: Mapping[str, Collection[str]], columns: int) -> Figure:
    """Draws some phases side by side under their titles, in a row that has room for so many `columns`."""
    captions = [_listed(groups, 32, 6) or ALL_RED for groups in phases.values()]
    height, shape = _PICTURE + 0.4 + _LINE * (max(text.count("\n") for text in captions) + 1), Shape(junction)
    figure = Figure(figsize=(_COLUMN * columns, height))
    for k, ((title, groups), caption) in enumerate(zip(phases.items(), captions, strict=True)):
        ax = figure.add_axes(((k + 0.06) / columns, 1 - (_PICTURE + 0.3) / height, 0.88 / columns, _PICTURE / height))
        ax.set_axis_off()
        ax.set_title(title, fontsize=10)
        if shape.ways:
            _movements(ax, shape, groups)
            ax.text(0.5, -0.02, caption, transform=ax.transAxes, ha="center", va="top", fontsize=8, color=INK)
        else:
            _names(ax, junction, groups)
    return figure


def transition_row(junction: Junction, changes: Mapping[str, _Change], arrows: Collection[str], columns: int) -> Figure:
    """Draws some transitions side by side under their titles. The `arrows` among the groups show no red."""
    height = 0.4 + _BAR * max(len(_switching(change)) for change in changes.values())
    figure = Figure(figsize=(_COLUMN * columns, height))
    for k, (title, change) in enumerate(changes.items()):
        bars = _BAR * len(_switching(change))
        ax = figure.add_axes(((k + 0.36) / columns, 1 - (bars + 0.3) / height, 0.6 / columns, bars / height))
        ax.set_axis_off()
        ax.set_title(title, fontsize=9, pad=3)
        _transition(ax, junction, change, arrows)
    return figure


def _switching(change: _Change) -> list[str]:
    return list({**change.ends, **change.starts})


def _bars_height(diagram: _Diagram) -> float:
    return _BAR * max((len(_switching(change)) for change in diagram.transitions if change), default=0)


def _heading(junction: Junction, name: str, diagram: _Diagram, most: int) -> str:
    signal = short(junction.name or name, most) if junction.name or name != LONE_JUNCTION else ""
    kind = f"cycle {diagram.cycle:g} s" if isinstance(diagram, PhaseDiagram) else "fewest phases, for actuated control"
    return f"{signal}: {kind}" if signal else kind.capitalize()


def _phase(ax: Axes, junction: Junction, shape: Shape, diagram: _Diagram, k: int) -> None:
    groups, change = diagram.phases[k], diagram.transitions[k]
    ax.set_title(_nema_phases(junction, groups) or f"{phase_word(junction).capitalize()} {k + 1}", fontsize=10)
    caption = []
    if shape.ways:
        _movements(ax, shape, groups)
        caption.append(_listed(groups, 34, 3) or ALL_RED)
    else:
        _names(ax, junction, groups)
    if isinstance(diagram, PhaseDiagram):
        caption.append(f"{round(diagram.seconds[k], 1):g} s, from second {round(diagram.starts[k], 1):g}")
    if change and (change.ends or change.starts):
        following = "the next" if junction.nema else f"phase {(k + 1) % len(diagram.phases) + 1}"
        caption.append(f"then {round(change.seconds, 1):g} s to {following}")
    ax.text(0.5, -0.02, "\n".join(caption), transform=ax.transAxes, ha="center", va="top", fontsize=8, color=INK)


def _transition(ax: Axes, junction: Junction, change: _Change, arrows: Collection[str] = ()) -> None:
    """Draws a bar for each group that switches, with its second. A little of the phases shows on either side."""
    margin = max(0.25 * change.seconds, 1)
    last, rows = change.seconds + margin, _switching(change)
    ax.hlines(
        [row for row, name in enumerate(rows) if name not in arrows], -margin, last, color=RED, linewidth=1, zorder=1
    )
    ax.vlines([0, change.seconds], -0.5, len(rows) - 0.5, color=ROAD, linewidth=0.5, zorder=0)
    text: dict[str, Any] = {"va": "center_baseline", "fontsize": 7, "color": INK}
    for row, name in enumerate(rows):
        group, bars = junction.groups[name], []
        start, end = change.starts.get(name), change.ends.get(name)
        since, until = (start, end) if start is not None and end is not None and start < end else (-margin, last)
        if end is not None:
            bars += [(since, end - since), (end, group.yellow)]
            ax.text(end, row, f"{round(end, 1):g}\u2009", ha="right", **text)
        if start is not None:
            bars += [(start, until - start), (start - group.red_amber, group.red_amber)]
            ax.text(start, row, f"\u2009{round(start, 1):g}", ha="left", **text)
        ax.broken_barh(bars, (row - 0.38, 0.76), facecolors=(GREEN, YELLOW), zorder=2)
        ax.text(-margin, row, short(name, 14 if name in arrows else 11) + " ", ha="right", **text)
    ax.set(xlim=(-margin, last), ylim=(len(rows) - 0.5, -0.5))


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
            colour, width = _OF_MODE.get(shape.junction.mode_of(movement), (DARK_GREEN, 1.3))
            draw_arrow(ax, arrow_along(shape, way), colour, width, dashed=gives_way)
    for crossing in shape.crossings:
        if crossing.movement.group in groups:
            draw_arrow(ax, shape.span(crossing)[[0, -1]], BLUE, 1.1, both_ways=True)


def _names(ax: Axes, junction: Junction, groups: Collection[str]) -> None:
    minor = {pair.group for pair in junction.permitted if pair.gives_way_to in groups}
    face, edge = ((GREEN, 0.3), DARK_GREEN) if groups else ((RED, 0.1), RED)
    ax.add_patch(FancyBboxPatch((0.08, 0.08), 0.84, 0.84, "round,pad=0.04", facecolor=face, edgecolor=edge))
    names = [short(group, 14) + (" (gives way)" if group in minor else "") for group in groups]
    text = "\n".join(names) if len(names) <= 7 else _listed(names, 20, 9)
    ax.text(0.5, 0.5, text or ALL_RED, ha="center", va="center", fontsize=10, linespacing=1.4, color=INK)
