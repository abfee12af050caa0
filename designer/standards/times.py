"""The times that one road user needs: yellow, minimum green, walk and pedestrian clearance. None is rounded yet."""

import math
from collections.abc import Sequence

from designer.model.standard import NationalStandard, Step

USUAL_SPEED = 50  # km/h, where a file gives none

_LEAST_BRAKING = 0.1  # of the level road's, however steep the descent


def whole_seconds(seconds: float) -> float:
    """Rounds up, but not for a fault in the last digits."""
    return float(math.ceil(seconds - 1e-6))


def tenths(seconds: float) -> float:
    """Rounds as controllers that count in tenths are set."""
    return round(seconds, 1)


def looked_up(table: Sequence[Step], value: float) -> float:
    """The seconds of the first row that reaches a value, or else of the last."""
    return next((step.seconds for step in table if value <= step.up_to), table[-1].seconds if table else 0)


def yellow_time(standard: NationalStandard, limit: float, grade: float, *, is_own_turn: bool = False) -> float:
    """For a speed limit in the standard's units, and a grade in percent. `is_own_turn`: a protected turn."""
    rules = standard.yellow
    seconds = rules.least if is_own_turn else max(rules.least, looked_up(rules.by_speed, limit))
    if braking := rules.braking:
        speed = standard.pace(limit + (braking.above_limit_turning if is_own_turn else braking.above_limit))
        rate = max(braking.deceleration + standard.gravity * grade / 100, _LEAST_BRAKING * braking.deceleration)
        seconds = max(seconds, min(braking.reaction + speed / (2 * rate), braking.most or math.inf))
    return seconds


def clearance_time(standard: NationalStandard, length: float) -> float:
    """The time to walk a crossing of a length in the standard's units."""
    return length / standard.walking.speed


def after_clearance(standard: NationalStandard) -> float:
    """The seconds from the end of a pedestrian clearance to a foe's green. A red-amber is no part of an all-red."""
    return standard.walking.all_red + standard.yellow.red_amber if standard.walking.all_red else 0


def walk_time(standard: NationalStandard, length: float, clearance: float, button: float | None = None) -> float:
    """The least walk of a crossing, given the whole `clearance` that follows it."""
    rules = standard.walking
    seconds = max(rules.least_walk, rules.share_in_walk * length / rules.speed)
    if rules.slow_speed:
        seconds = max(seconds, (length + (rules.button if button is None else button)) / rules.slow_speed - clearance)
    return seconds
