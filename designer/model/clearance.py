"""Conflicts and intergreens from a junction's geometry.

intergreen = yellow + (way to the conflict + vehicle length) / clearing speed - way to it / entering speed,
rounded up, and never less than the yellow. People on a crossing clear all of it, and enter it at once.
"""

import itertools
import math

import numpy as np

from designer.model.geometry import Clearance
from designer.model.parts import JunctionParts
from designer.model.shape import CROSSING_WIDTH, Crossing, LaneConnection, Points, Shape

_TOUCH = 1.0  # metres between two paths


def with_derived(junction: JunctionParts) -> dict[str, dict[str, float]]:
    """The junction's intergreens, with one added for each pair of groups that meet and have none."""
    shape, derived = Shape(junction), dict[tuple[str, str], float]()
    users = [u for u in shape.users if u.movement.group is not None]
    paths = [shape.path(user) if isinstance(user, LaneConnection) else shape.span(user) for user in users]
    unplaced = junction.groups.keys() - {user.movement.group for user in users}
    if unplaced and not junction.intergreens and len(junction.groups) > 1:
        raise ValueError(f"group {min(unplaced)!r} has no place on the legs, so its intergreens cannot be worked out")
    for (a, clearing), (b, entering) in itertools.permutations(zip(users, paths, strict=True), 2):
        pair = (a.movement.group or "", b.movement.group or "")
        if pair[0] != pair[1] and shape.meet(a, b):
            derived[pair] = max(derived.get(pair, 0), _intergreen(junction, a, clearing, b, entering))
    rows = {
        a: {b: float(derived[a, b]) for b in junction.groups if (a, b) in derived} | junction.intergreens.get(a, {})
        for a in junction.groups
    }
    return {a: row for a, row in rows.items() if row}


def _intergreen(
    junction: JunctionParts,
    a: LaneConnection | Crossing,
    clearing: Points,
    b: LaneConnection | Crossing,
    entering: Points,
) -> int:
    speeds = junction.clearance or Clearance()
    ending, starting = (junction.groups[user.movement.group or ""] for user in (a, b))
    apart = np.linalg.norm(clearing[:, None] - entering[None], axis=2)
    touches = np.argwhere(apart <= max(_TOUCH, apart.min() + 1e-9))
    is_merge = isinstance(a, LaneConnection) and isinstance(b, LaneConnection) and a.to == b.to
    to_clear = _along(clearing)[touches[:, 0].min() if is_merge else touches[:, 0].max()]
    to_enter = _along(entering)[touches[:, 1].min()]
    if isinstance(a, Crossing):
        to_clear, to_enter = _along(clearing)[-1], max(to_enter - CROSSING_WIDTH / 2, 0)
    elif isinstance(b, Crossing):
        to_clear, to_enter = to_clear + CROSSING_WIDTH / 2, 0
    if ending.mode in ("pedestrian", "cyclist"):
        leaving = to_clear / (speeds.walking if ending.mode == "pedestrian" else speeds.cycling)
    else:
        is_straight = isinstance(a, LaneConnection) and a.turn == "through"
        leaving = (to_clear + speeds.vehicle_length) / (speeds.clearing if is_straight else speeds.clearing_turn)
    arriving = to_enter / (speeds.cycling_entering if starting.mode == "cyclist" else speeds.entering)
    return math.ceil(ending.yellow + max(leaving - arriving, 0) - 1e-9)


def _along(path: Points) -> Points:
    return np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))])
