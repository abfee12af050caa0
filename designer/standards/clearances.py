"""Each movement's yellow and red clearance and each crossing's times, with the figures from which they come.

Speeds and lengths are in the standard's units.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from designer.model.junction import Junction
from designer.model.lights import clearance_of
from designer.model.paths import MovementPath
from designer.standards.ground import approach_codes, importance, movement_name
from designer.standards.intergreens import road_users, without_meeting
from designer.standards.requirements import Requirements

Source = Literal["file", "map", "surveyed", "estimated", "assumed"]
Quantity = Literal["speed", "grade", "width", "crossing"]
Interval = Literal["yellow", "red clearance", "walk", "pedestrian clearance"]


class Figure(NamedTuple):
    """A value with where it comes from. That of a crossing is None if nothing tells its length."""

    value: float | None
    source: Source


@dataclass(frozen=True)
class ClearanceRow:
    """What one movement of a group needs. The group's first row also has its crossing."""

    group: str
    movement: str
    figures: dict[Quantity, Figure] = field(default_factory=dict)
    required: dict[Interval, float] = field(default_factory=dict)


def clearance_rows(needs: Requirements) -> Iterator[ClearanceRow]:
    """Yield each group's rows, with its through movement first."""
    approaches = approach_codes(needs.junction, needs.paths)
    for group in needs.junction.groups:
        movements: dict[str, list[MovementPath]] = {}
        for path in sorted(needs.driven(group), key=importance):
            movements.setdefault(movement_name(path, approaches), []).append(path)
        first, *others = [_driven(needs, name, paths) for name, paths in movements.items()] or [_unplaced(needs, group)]
        yield _with_crossing(needs, first)
        yield from others


def intervals_of(junction: Junction, name: str) -> dict[Interval, float]:
    """Return the times that a group has. Its red clearance lasts until the first of its foes may start."""
    group = junction.groups[name]
    if group.mode == "pedestrian":
        return {"walk": group.min_green, "pedestrian clearance": clearance_of(junction, name)}
    foes = (foe for foe in junction.intergreens.get(name, {}) if junction.are_apart(name, foe))
    red = min((junction.intergreen(name, foe) for foe in foes), default=group.yellow) - group.yellow
    times: dict[Interval, float] = {"yellow": group.yellow, "red clearance": round(max(red, 0), 3)}
    return times | {"walk": group.walk, "pedestrian clearance": group.walk_clearance}


def _source_of_paths(junction: Junction) -> Source:
    """Paths come from a SUMO net if the heads name its lanes. Schematic ones are estimates, at best."""
    if junction.paths:
        return "map" if any(head.links for head in junction.heads) else "file"
    return "estimated" if all(leg.width for leg in junction.legs.values()) else "assumed"


def _driven(needs: Requirements, movement: str, paths: list[MovementPath]) -> ClearanceRow:
    standard, junction, approach = needs.standard, needs.junction, movement.split()[0]
    stated: Source = _source_of_paths(junction) if junction.paths else "file"
    path = max(paths, key=needs.yellow_of)

    def source(is_surveyed: bool, is_known: bool) -> Source:
        return "surveyed" if is_surveyed else stated if is_known else "assumed"

    has_speed = path.speed is not None and not path.is_speed_guessed
    figures: dict[Quantity, Figure] = {
        "speed": Figure(needs.limit(path), source(approach in junction.surveyed.speeds, has_speed)),
        "grade": Figure(path.grade or 0, source(approach in junction.surveyed.grades, path.grade is not None)),
    }
    required: dict[Interval, float] = {"yellow": needs.rounded(needs.yellow_of(path))}
    users = (user for each in paths for user in road_users(standard, each))
    if reds := [red for user in users if (red := without_meeting(standard, user, user, yellow=0))]:
        longest = max(reds, key=lambda red: (red.exact, red.clearing_way))
        is_surveyed = movement in junction.surveyed.widths
        figures["width"] = Figure(longest.clearing_way, "surveyed" if is_surveyed else _source_of_paths(junction))
        required["red clearance"] = needs.rounded(longest.exact)
    return ClearanceRow(path.group, movement, figures, required)


def _unplaced(needs: Requirements, name: str) -> ClearanceRow:
    """Return the row of a crossing, of cyclists, or of a group whose paths are not known."""
    mode = needs.junction.groups[name].mode
    if mode == "pedestrian":
        return ClearanceRow(name, "pedestrians")
    required: dict[Interval, float] = {"yellow": needs.groups[name].yellow}
    if needs.standard.red_clearance and (needed := [s for (a, _), s in needs.intergreens.items() if a == name]):
        required["red clearance"] = round(max(needed) - needs.yellow_shown(name), 3)
    if mode == "cyclist":
        return ClearanceRow(name, "cyclists", required=required)
    has_speed = any("speed" in head.model_fields_set for head in needs.junction.heads if name in head.groups)
    speed = Figure(needs.limit_of_heads(name), "file" if has_speed else "assumed")
    return ClearanceRow(name, "", {"speed": speed, "grade": Figure(0, "assumed")}, required)


def _with_crossing(needs: Requirements, row: ClearanceRow) -> ClearanceRow:
    junction, times = needs.junction, needs.groups[row.group]
    walk = times.min_green if junction.groups[row.group].mode == "pedestrian" else times.walk
    if not walk:
        return row
    metres = needs.crossing_of(row.group)
    source = "surveyed" if row.group in junction.surveyed.crossings else _source_of_paths(junction)
    crossing = Figure(needs.standard.length(metres), source) if metres else Figure(None, "assumed")
    required: dict[Interval, float] = {"walk": walk}
    if metres:
        required["pedestrian clearance"] = times.walk_clearance
    return ClearanceRow(row.group, row.movement, row.figures | {"crossing": crossing}, row.required | required)
