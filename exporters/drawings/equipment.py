"""A junction from above, with its heads and detectors by name."""

from collections.abc import Collection, Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from designer.model.actuation import Detector
from designer.model.ground.shape import CROSSING_WIDTH, Shape
from designer.model.junction import Junction
from designer.model.wording.dialect import Unit
from exporters.drawings.junction import draw_street, extent
from exporters.drawings.style import DARK_GREEN, INK, YELLOW, short

_TO_SCALE = 34  # metres before the stop line; a detector that lies further out is drawn at the end of the leg
_FAR_SLOT = 13  # metres of the leg for each of those, with its label
_SHORTEST_LEG = 17
_SHORTEST_LOOP = 1.2
_BEYOND_KERB = 3.5  # metres, for the name of a crossing to be clear of the kerb lane's head
_INCHES = 8
_KEY = 12  # metres below the junction, for the key


def equipment_drawing(
    junction: Junction, arrows: Mapping[str, str], detectors: Mapping[str, Detector], unit: Unit
) -> Figure:
    """Draw each head at its stop line or kerb, and each detector in its lane. `arrows` has each arrow's group."""
    shape, ax = Shape(junction), (figure := Figure(figsize=(_INCHES, _INCHES))).add_axes((0, 0, 1, 1))
    in_lanes = {lane: {n: d for n, d in detectors.items() if d.lane == lane} for lane in junction.queues}
    ends = [(d.distance or 0) + (d.length or 0) for each in in_lanes.values() for d in each.values()]
    near = max([_SHORTEST_LEG, *(min(end, _TO_SCALE) + 5 for end in ends)])
    length = near + _FAR_SLOT * max((sum(map(_is_far, each.values())) for each in in_lanes.values()), default=0)
    draw_street(ax, shape, length, extent(shape, length + 6))
    _crop(figure, ax, shape, length + 6)
    for leg, lanes in shape.lanes.items():
        for place, lane in enumerate(lanes):
            _lane_heads(ax, shape, leg, place, arrows)
            _lane_detectors(ax, shape, leg, place, in_lanes[lane], near, unit)
        at = shape.stop_line(leg) + length + 3
        name = short(junction.legs[leg].name or leg, 24)
        _label(ax, shape, leg, (at, shape.half_width(leg)), name, {"fontsize": 9}, is_across=True)
        _island_heads(ax, shape, leg, detectors)
    _crossing_heads(ax, shape, detectors)
    key = ["Black: signal heads", *["green: arrows"] * bool(arrows), *["yellow: detectors"] * bool(detectors)]
    far = "\nOne with a distance lies further out." * any(map(_is_far, detectors.values()))
    figure.text(0.01, 0.01, f"{'; '.join(key)}.{far}\nNorth is up. The geometry is schematic.", size=7.5, color=INK)
    return figure


def _crop(figure: Figure, ax: Axes, shape: Shape, length: float) -> None:
    """Cut off what a junction of three legs leaves empty above or below it. The scale stays."""
    ends = [
        shape.point(leg, shape.stop_line(leg) + length, across)[1]
        for leg in shape.lanes
        for across in (-2 * _BEYOND_KERB, 2 * shape.half_width(leg) + 2 * _BEYOND_KERB)
    ]
    reach = ax.get_xlim()[1]
    low, high = max(min(ends) - _KEY, -reach), min(max(ends), reach)
    ax.set_ylim(low, high)
    figure.set_figheight(_INCHES * (high - low) / (2 * reach))


def _is_far(detector: Detector) -> bool:
    return (detector.distance or 0) >= _TO_SCALE


def _plate(face: str, ink: str) -> dict[str, Any]:
    box = {"boxstyle": "round,pad=0.15", "facecolor": face, "edgecolor": "white", "linewidth": 0.4}
    return {"fontsize": 6.5, "color": ink, "fontweight": "bold", "bbox": box}


def _label(
    ax: Axes,
    shape: Shape,
    leg: str,
    at: tuple[float, float],
    text: str,
    style: dict[str, Any],
    *,
    is_across: bool = False,
) -> None:
    """Write along a leg, or across it, and never upside down. One letter stays upright, or H would pass for I."""
    turned = (180 - shape.junction.legs[leg].bearing + 90 * is_across) % 180 - 90 if len(text) > 1 else 0
    x, y = shape.point(leg, *at)
    ax.text(x, y, text, ha="center", va="center", rotation=turned, zorder=6, **style)


def _lane_heads(ax: Axes, shape: Shape, leg: str, place: int, arrows: Mapping[str, str]) -> None:
    """An arrow stands ahead of its group's head, in the lane of that group which is furthest from the kerb."""
    junction, line, across = shape.junction, shape.stop_line(leg), shape.across(leg, place)
    groups = junction.queues[shape.lanes[leg][place]].groups
    if groups:
        _label(ax, shape, leg, (line - 2, across), short("/".join(groups), 14), _plate(INK, "white"))
    further = {group for lane in shape.lanes[leg][place + 1 :] for group in junction.queues[lane].groups}
    for name in (name for name, group in arrows.items() if group in groups and group not in further):
        _label(
            ax,
            shape,
            leg,
            (line - 8.5, across),
            short(name, 22).replace(" arrow", "\narrow"),
            _plate(DARK_GREEN, "white"),
        )


def _lane_detectors(
    ax: Axes, shape: Shape, leg: str, place: int, detectors: Mapping[str, Detector], near: float, unit: Unit
) -> None:
    line, strip, slot = shape.stop_line(leg), shape.sections[leg].arrivals[place], near
    for name, detector in sorted(detectors.items(), key=lambda item: item[1].distance or 0):
        start, label = detector.distance or 0, short(name, 8)
        end = min(start + max(detector.length or 0, _SHORTEST_LOOP), near - 4)
        # A zone has its name at its far end, clear of the lane's arrows. A short one has it just behind.
        written = end - 2.5 if end - start > 8 else end + 3
        if _is_far(detector):
            label = f"{label}, {unit.of(start):.0f} {unit.name}"
            start, end, written, slot = slot, slot + _SHORTEST_LOOP, slot + _FAR_SLOT / 2 + 0.5, slot + _FAR_SLOT
        corners = [
            (start, strip.start + 0.3),
            (end, strip.start + 0.3),
            (end, strip.end - 0.3),
            (start, strip.end - 0.3),
        ]
        outline = [shape.point(leg, line + along, across) for along, across in corners]
        ax.add_patch(Polygon(outline, fill=False, edgecolor=YELLOW, linewidth=1, zorder=5))
        _label(ax, shape, leg, (line + written, strip.middle), label, _plate(YELLOW, INK) | {"fontsize": 6})


def _crossing_heads(ax: Axes, shape: Shape, detectors: Mapping[str, Detector]) -> None:
    """A crossing has its name at each kerb that it reaches, with its buttons beyond that."""
    for crossing in shape.crossings:
        leg, groups = crossing.leg, crossing.movement.groups
        along, width = shape.mouth(leg) + (crossing.rank + 0.5) * CROSSING_WIDTH, 2 * shape.half_width(leg)
        buttons = _buttons(detectors, groups)
        kerbs = {"approach": (0, -1), "exit": (width, 1)}
        for kerb, outward in (kerbs[half] for half in kerbs if groups and crossing.half in (None, half)):
            name = short("/".join(groups), 12)
            _label(ax, shape, leg, (along, kerb + _BEYOND_KERB * outward), name, _plate(INK, "white"), is_across=True)
            if buttons:
                at = (along + 3, kerb + _BEYOND_KERB * outward)
                _label(ax, shape, leg, at, "/".join(buttons), _plate(YELLOW, INK) | {"fontsize": 6}, is_across=True)


def _island_heads(ax: Axes, shape: Shape, leg: str, detectors: Mapping[str, Detector]) -> None:
    """Whoever waits on an island needs the heads and the buttons of both halves there."""
    halves = (crossing for crossing in shape.crossings if crossing.leg == leg and crossing.half)
    if groups := list(dict.fromkeys(group for crossing in halves for group in crossing.movement.groups)):
        section, line = shape.sections[leg], shape.stop_line(leg)
        middle = (section.extent("approach")[1] + section.extent("exit")[0]) / 2
        _label(ax, shape, leg, (line + 4.5, middle), short("/".join(groups), 12), _plate(INK, "white"))
        if buttons := _buttons(detectors, groups):
            _label(ax, shape, leg, (line + 13, middle), "/".join(buttons), _plate(YELLOW, INK) | {"fontsize": 6})


def _buttons(detectors: Mapping[str, Detector], groups: Collection[str]) -> list[str]:
    return [name for name, own in detectors.items() if own.kind == "button" and not set(own.groups).isdisjoint(groups)]
