"""The intergreen of two paths by each country's method, with its working. Lengths are in the standard's units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from designer.model.ground.conflict_points import ConflictPoint, conflict_points, radius_of
from designer.model.paths import MovementPath
from designer.model.standard import ConflictPoints, NationalStandard, RedClearance
from designer.standards.times import USUAL_SPEED, after_clearance, clearance_time, looked_up

_SLOWEST = 3  # km/h or mph, whatever is taken off a limit


@dataclass(frozen=True)
class Conflict:
    """One row of the calculation. A term that the method lacks is None.

    `before` is the crossing time or the yellow. `length` is the vehicle's. `at` is None where the paths do not meet.
    """

    clearing: MovementPath
    entering: MovementPath
    at: tuple[float, float] | None
    clearing_way: float
    exact: float
    before: float | None = None
    length: float | None = None
    clearing_speed: float | None = None
    entering_way: float | None = None
    entering_speed: float | None = None
    remark: str = ""


def road_users(standard: NationalStandard, path: MovementPath) -> Iterator[MovementPath]:
    """A path, and the same again for the cyclists who share its light."""
    yield path
    has_cyclists = standard.cyclists_in_every_lane if path.cyclists is None else path.cyclists
    if has_cyclists and path.turn and path.mode in ("car", "bus"):
        yield path.model_copy(update={"mode": "cyclist", "name": f"{path} (cyclists)"})


def conflict_of(
    standard: NationalStandard, clearing: MovementPath, entering: MovementPath, yellow: float
) -> Conflict | None:
    """At the worst point at which two paths meet; None if they do not. `yellow` is that of the clearing one."""
    found = [_at_point(standard, clearing, entering, point, yellow) for point in conflict_points(clearing, entering)]
    return max(found, key=lambda conflict: conflict.exact, default=None)


def without_meeting(
    standard: NationalStandard, clearing: MovementPath, entering: MovementPath, yellow: float
) -> Conflict | None:
    """A red clearance follows every yellow, whoever goes next. The other methods need a conflict point."""
    if standard.red_clearance is None or clearing.turn is None:
        return None
    return _red_clearance(standard, standard.red_clearance, clearing, entering, yellow)


def least_intergreen(standard: NationalStandard, yellow: float) -> float:
    """What follows a vehicle's green, however small the junction."""
    if standard.red_clearance:
        return yellow + standard.red_clearance.least
    return max(yellow, standard.distance_table[0].seconds) if standard.distance_table else yellow


def _at_point(
    standard: NationalStandard, clearing: MovementPath, entering: MovementPath, point: ConflictPoint, yellow: float
) -> Conflict:
    row = Conflict(clearing, entering, point.at, standard.length(point.first), 0)
    if clearing.mode == "pedestrian":
        seconds = clearance_time(standard, row.clearing_way) + after_clearance(standard)
        row = replace(row, exact=seconds, clearing_speed=standard.walking.speed)
        if all_red := standard.walking.all_red:
            red_amber = f", red-amber {standard.yellow.red_amber:g}" if standard.yellow.red_amber else ""
            row = replace(row, remark=f"all-red {all_red:g}{red_amber}")
    elif standard.red_clearance:
        return replace(_red_clearance(standard, standard.red_clearance, clearing, entering, yellow), at=point.at)
    elif standard.conflict_points:
        row = _cleared(standard, standard.conflict_points, row, yellow)
    else:
        return _by_table(standard, replace(row, entering_way=standard.length(point.second)))
    if rules := standard.conflict_points:
        speed = rules.cyclists_entering if entering.mode == "cyclist" else rules.entering
        way = standard.length(point.second)
        row = replace(row, exact=row.exact - way / speed, entering_way=way, entering_speed=speed if way else None)
    return row


def _cleared(standard: NationalStandard, rules: ConflictPoints, row: Conflict, yellow: float) -> Conflict:
    """The row with its crossing and clearing times."""
    path = row.clearing
    if path.mode == "cyclist":
        kind, remark = rules.cyclists, ""
    elif path.turn == "through":
        kind, remark = rules.ahead, ""
    else:
        radius = standard.length(radius_of(path.shape))
        is_tight = radius < rules.tight_radius
        kind, remark = (rules.tight_turn, f"radius {radius:.1f}") if is_tight else (rules.turn, "")
    if path.mode == "tram":
        return _cleared_by_tram(standard, rules, row, yellow, None if path.turn == "through" else kind.speed)
    seconds = kind.crossing_time + (row.clearing_way + kind.length) / kind.speed
    if path.mode != "cyclist" and seconds < yellow + rules.beyond_yellow:
        seconds, remark = yellow + rules.beyond_yellow, f"yellow + {rules.beyond_yellow:g}"
    row = replace(row, before=kind.crossing_time, length=kind.length, clearing_speed=kind.speed)
    return replace(row, exact=seconds, remark=remark)


def _cleared_by_tram(
    standard: NationalStandard, rules: ConflictPoints, row: Conflict, yellow: float, turning_speed: float | None
) -> Conflict:
    """No file says whether there is a stop at the line, so the longer of passing and pulling away holds."""
    limit = standard.road_speed(row.clearing.speed or USUAL_SPEED)
    speed = min(standard.pace(limit), turning_speed or math.inf)
    before = looked_up(rules.trams.crossing_time, round(speed / standard.pace(1)))
    way, acceleration = row.clearing_way + standard.length_of_tram, rules.trams.acceleration
    speeding_up = min(way, speed**2 / (2 * acceleration))
    from_rest = math.sqrt(2 * speeding_up / acceleration) + (way - speeding_up) / speed
    row = replace(row, length=standard.length_of_tram)
    cases = (
        replace(row, exact=before + way / speed, before=before, clearing_speed=speed, remark="tram"),
        replace(row, exact=from_rest, before=0, clearing_speed=way / from_rest, remark="tram from a stop, mean speed"),
        replace(row, exact=yellow + rules.beyond_yellow, remark=f"yellow + {rules.beyond_yellow:g}"),
    )
    return max(cases, key=lambda case: case.exact)


def _red_clearance(
    standard: NationalStandard, rules: RedClearance, clearing: MovementPath, entering: MovementPath, yellow: float
) -> Conflict:
    km_h = clearing.speed or USUAL_SPEED
    # A guess errs on the high side, which is safe for a yellow but would shorten the red clearance.
    limit = standard.road_speed(min(km_h, USUAL_SPEED) if clearing.is_speed_guessed else km_h)
    if clearing.mode == "cyclist":
        speed, length = rules.cycling_speed, rules.cycle_length
    elif clearing.turn == "through":
        speed, length = max(limit + rules.above_limit, _SLOWEST), rules.vehicle_length
    else:
        speed, length = min(rules.turning_speed, limit), rules.vehicle_length
    if clearing.mode == "tram":
        speed, length = min(speed, limit), standard.length_of_tram
    way, pace = standard.length(clearing.length), standard.pace(speed)
    red = (way + length) / pace - rules.start_up
    remark = "" if red >= rules.least else "minimum red"
    seconds = yellow + max(red, rules.least)
    return Conflict(clearing, entering, None, way, seconds, yellow, length, pace, remark=remark)


def _by_table(standard: NationalStandard, row: Conflict) -> Conflict:
    """The tables are for a car or a cycle. A tram's way counts until its tail has passed."""
    table = standard.distance_table
    if row.clearing.mode == "cyclist":
        table = standard.cyclists_distance_table or table
    elif row.clearing.mode == "tram":
        row = replace(row, length=standard.length_of_tram)
    difference, (*_, before, last) = row.clearing_way + (row.length or 0) - (row.entering_way or 0), table
    seconds = looked_up(table, difference)
    if difference > last.up_to:
        seconds += math.ceil((difference - last.up_to) / (last.up_to - before.up_to)) * (last.seconds - before.seconds)
    return replace(row, exact=seconds, remark=f"difference {difference:.1f}")
