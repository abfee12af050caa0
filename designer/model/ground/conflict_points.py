"""Where two paths meet, and how far along each that is. Metres."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from designer.model.ground.shape import Points
from designer.model.paths import MovementPath, points_of

_NEAR = 2.5  # between two centre lines, which is a lorry's width
_MERGED = 0.5  # between two centre lines that have become one
_STEP = 0.25
_USUAL_CROSSING_WIDTH = 4


class ConflictPoint(NamedTuple):
    """`first` and `second` are the ways along the two paths."""

    first: float
    second: float
    at: tuple[float, float]


def conflict_points(clearing: MovementPath, entering: MovementPath) -> list[ConflictPoint]:
    """Each point at which the centre lines cross; or else where they merge, or pass too close.

    A vehicle clears the far edge of a crossing, and enters at its near edge. A crossing is cleared whole, and entered
    at once.
    """
    if clearing.node != entering.node or (clearing.turn is None and entering.turn is None):
        return []
    if clearing.turn and entering.turn and clearing.lane and clearing.lane == entering.lane:
        return []
    is_merge = bool(clearing.exit) and clearing.exit == entering.exit
    found = _meetings(clearing.shape, entering.shape, is_merge)
    if clearing.turn is None:
        half = (clearing.width or _USUAL_CROSSING_WIDTH) / 2
        return [ConflictPoint(clearing.length, max(second - half, 0), at) for _, second, at in found]
    if entering.turn is None:
        half = (entering.width or _USUAL_CROSSING_WIDTH) / 2
        return [ConflictPoint(first + half, 0, at) for first, _, at in found]
    return list(found)


def do_cross(one: MovementPath, other: MovementPath) -> bool:
    """Whether two paths really cross, and do not just merge or graze."""
    is_apart = None in (one.turn, other.turn) or (one.road != other.road and one.exit != other.exit)
    return one.node == other.node and is_apart and lines_cross(one.shape, other.shape)


@lru_cache(maxsize=65536)
def lines_cross(first: str, second: str) -> bool:
    """Whether the centre lines of two shapes cross."""
    a, b = _line(first), _line(second)
    return not ((a.min(axis=0) > b.max(axis=0)).any() or (b.min(axis=0) > a.max(axis=0)).any()) and bool(
        _crossings(a, b)
    )


def turned_before(shape: str, other: str) -> float:
    """The degrees by which a path has turned where it first crosses another. Infinite if it never does."""
    line = _line(shape)
    way = min((point.first for point in _crossings(line, _line(other))), default=None)
    if way is None:
        return math.inf
    steps = np.diff(line, axis=0)
    headings = np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))
    there = min(int(np.searchsorted(ways_along(line), way, side="right")) - 1, len(steps) - 1)
    return abs(math.degrees(headings[there] - headings[0]))


@lru_cache(maxsize=4096)
def radius_of(shape: str) -> float:
    """The least mean radius over most of a turn, or of a quarter circle of it. Infinite for a straight path."""
    steps = np.diff(_line(shape), axis=0)
    lengths, headings = np.linalg.norm(steps, axis=1), np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))
    middles = np.cumsum(lengths) - lengths / 2
    turned, along = np.abs(headings[:, None] - headings), np.abs(middles[:, None] - middles)
    is_most = turned >= max(min(turned.max(), math.pi / 2) * 0.75, 1e-3)
    return float((along[is_most] / turned[is_most]).min(initial=math.inf))


@lru_cache(maxsize=4096)
def _line(shape: str) -> Points:
    """Without repeated points, which have no direction."""
    points = np.array(points_of(shape))
    line = points[np.append(True, np.linalg.norm(np.diff(points, axis=0), axis=1) > 0)]
    return line if len(line) > 1 else np.array([line[0], line[0] + 0.01])


@lru_cache(maxsize=65536)
def _meetings(first: str, second: str, is_merge: bool) -> tuple[ConflictPoint, ...]:
    a, b = _line(first), _line(second)
    if (a.min(axis=0) - b.max(axis=0) > _NEAR).any() or (b.min(axis=0) - a.max(axis=0) > _NEAR).any():
        return ()
    crossings = _crossings(a, b)
    if crossings and not is_merge:
        return tuple(crossings)
    (on_a, ways_a), (on_b, ways_b) = evenly_spaced(a), evenly_spaced(b)
    apart = np.linalg.norm(on_a[:, None] - on_b[None], axis=2)
    if apart.min() > _NEAR:
        return ()
    i = int(np.argmax(apart.min(axis=1) <= max(_MERGED, apart.min() + 1e-6)))
    j, (x, y) = int(apart[i].argmin()), on_a[i]
    return (ConflictPoint(float(ways_a[i]), float(ways_b[j]), (float(x), float(y))),)


def ways_along(line: Points) -> Points:
    """The distance along a line to each of its points."""
    return np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))


def evenly_spaced(line: Points) -> tuple[Points, Points]:
    """Points at short, equal steps along a line, and the distance to each."""
    ways = ways_along(line)
    marks = np.append(np.arange(0, ways[-1], _STEP), ways[-1])
    return np.column_stack([np.interp(marks, ways, line[:, axis]) for axis in (0, 1)]), marks


def _crossings(a: Points, b: Points) -> list[ConflictPoint]:
    """Solves a[i] + s * (a[i + 1] - a[i]) = b[j] + t * (b[j + 1] - b[j]) for every two segments."""

    def cross(u: Points, v: Points) -> Points:
        return np.asarray(u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0])

    along_a, along_b, between = np.diff(a, axis=0)[:, None], np.diff(b, axis=0)[None], b[None, :-1] - a[:-1, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        s, t = (cross(between, along) / cross(along_a, along_b) for along in (along_b, along_a))
    ways_a, ways_b, found = ways_along(a), ways_along(b), []
    for i, j in np.argwhere((np.abs(s - 0.5) <= 0.5 + 1e-9) & (np.abs(t - 0.5) <= 0.5 + 1e-9)):
        x, y = a[i] + s[i, j] * along_a[i, 0]
        first, second = np.interp(s[i, j], (0, 1), ways_a[i : i + 2]), np.interp(t[i, j], (0, 1), ways_b[j : j + 2])
        found.append(ConflictPoint(float(first), float(second), (float(x), float(y))))
    return found
