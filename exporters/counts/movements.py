"""The way through a signal that each counted movement takes, by bearing and turn.

All approaches are matched together, and then all turns of each. So a skewed road is told by its neighbours.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from designer.model.geometry import angle_between
from exporters.counts.places import SWINGS, Place, Turning
from exporters.counts.streets import is_same_street
from exporters.counts.study import Movement, Study

_Counted = TypeVar("_Counted")
_Road = TypeVar("_Road")

_UNMATCHED = 80  # degrees; a road that is farther off is not the one meant
_CLEAR = 20  # degrees for each changed pair, by which the next best match must be worse
_STRAY = 0.005  # of a junction's traffic; less may be a detector's error, and decides nothing
_STRAY_LIMIT = 50  # degrees
_MISSING_TURN = 15  # degrees, added for each counted turn that an approach lacks
_SAME_STREET = 45  # degrees, taken off
_BEND = 45  # degrees, by which a sharp turn differs from a plain one, and that from a slight one
_STRAIGHT = 45  # degrees, beyond which no road is the way straight on


class Way(NamedTuple):
    """A movement's turning, if that is sure. With `candidates`, it is a question to the user; else there is none."""

    turning: Turning | None
    candidates: tuple[Turning, ...] = ()


def ways_of(volumes: Mapping[Movement, float], streets: Mapping[int, str], place: Place) -> dict[Movement, Way]:
    """`streets` has the name of each counted approach's street, where the counts give it."""
    stray = _STRAY * sum(volumes.values())
    busy = {movement for movement, volume in volumes.items() if volume > stray}
    roads: dict[str, list[Turning]] = {}
    for turning in place.turnings:
        roads.setdefault(turning.start, []).append(turning)

    def misfit(heading: int, start: str) -> float:
        first, turns = roads[start][0], {own for own in busy if own.heading == heading and own.turn != "u-turn"}
        lacking = sum(all(_turn_misfit(turn, own, {}) >= _UNMATCHED for own in roads[start]) for turn in turns)
        angle = angle_between(first.heading, heading)
        is_named = is_same_street(streets.get(heading, ""), first.street)
        return angle if angle >= _UNMATCHED else angle + _MISSING_TURN * lacking - _SAME_STREET * is_named

    approaches = Counter[int]()
    for movement, volume in volumes.items():
        approaches[movement.heading] += math.ceil(volume)
    found: dict[Movement, Way] = {}
    for heading, starts in _matched(approaches, stray, list(roads), misfit).items():
        turns = {own: volume for own, volume in volumes.items() if own.heading == heading}
        options = [_exits(turns, stray, roads[start] if start else []) for start in starts]
        for turn in turns:
            ways = [turning for own in options for turning in own[turn]]
            if len(ways) == 1 and ways[0]:
                found[turn] = Way(ways[0])
            elif any(ways) or turn not in busy or turn.turn == "u-turn":
                found[turn] = Way(None, tuple(filter(None, ways)) if turns[turn] else ())
            else:
                found[turn] = Way(None, tuple(t for t in place.turnings if t.start in starts or None in starts))
    return {movement: found[movement] for movement in volumes}


def has_ways_for(study: Study, place: Place) -> bool:
    """Whether all that was counted could be placed at this signal without a question to the user."""
    volumes, streets = defaultdict[Movement, float](float), dict[int, str]()
    for _, _, subject, count in study.each_count():
        if subject.movement:
            volumes[subject.movement] += count
            streets[subject.movement.heading] = subject.street
    return not any(way.candidates for way in ways_of(volumes, streets, place).values())


def _exits(
    volumes: Mapping[Movement, float], stray: float, turnings: list[Turning]
) -> dict[Movement, list[Turning | None]]:
    """The turnings of one approach that each of its movements may take.

    Several turns to one side take that side's roads in the order of their angles, or all the same if there is one.
    """
    ahead = min(turnings, key=lambda own: abs(own.swing), default=None)
    has_through = any(own.turn == "through" and volume > stray for own, volume in volumes.items())
    others = [own for own in turnings if not (own is ahead and has_through and abs(own.swing) <= _STRAIGHT)]
    swings, stands_for = dict[Movement, float](), {own: own for own in volumes}
    for side in ("left", "right"):
        turns = sorted((own for own in volumes if own.turn == side), key=lambda own: own.bend)
        angles = sorted((own.swing for own in others if own.swing * SWINGS[side] > 0 and not own.is_u_turn), key=abs)
        busy = [own for own in turns if volumes[own] > stray]
        if len(turns) > 1 and len(angles) == 1:
            stands_for |= dict.fromkeys(turns, max(turns, key=volumes.__getitem__))
        elif ranked := next((own for own in (turns, busy) if len(own) == len(angles) > 1), None):
            swings |= dict(zip(ranked, angles, strict=True))
    joined = dict.fromkeys(stands_for.values(), 0.0)
    for movement, volume in volumes.items():
        joined[stands_for[movement]] += volume
    found = _matched(joined, stray, turnings, lambda movement, turning: _turn_misfit(movement, turning, swings))
    return {movement: found[stands_for[movement]] for movement in volumes}


def _turn_misfit(movement: Movement, turning: Turning, swings: Mapping[Movement, float]) -> float:
    """`swings` has the angles of those movements that are told by their order."""
    if movement.turn == "u-turn" or turning.is_u_turn:
        return 0 if movement.turn == "u-turn" and turning.is_u_turn else _UNMATCHED
    if movement in swings:
        return 0 if turning.swing == swings[movement] else _UNMATCHED
    plain = SWINGS[movement.turn]
    return abs(turning.swing - plain - math.copysign(_BEND, plain) * movement.bend)


def _matched(
    volumes: Mapping[_Counted, float], stray: float, roads: Sequence[_Road], misfit: Callable[[_Counted, _Road], float]
) -> dict[_Counted, list[_Road | None]]:
    """The roads that each count may be of: one if that is sure, and None for no road.

    Stray counts get what the others leave.
    """
    busy = [own for own in volumes if volumes[own] > stray]
    found = _assigned(busy, roads, misfit, _UNMATCHED)
    left = [road for road in roads if not any(own == [road] for own in found.values())]
    strays = _assigned([own for own in volumes if own not in busy], left, misfit, _STRAY_LIMIT)
    return found | {own: options if len(options) == 1 or volumes[own] else [None] for own, options in strays.items()}


def _assigned(
    counted: Sequence[_Counted], roads: Sequence[_Road], misfit: Callable[[_Counted, _Road], float], limit: float
) -> dict[_Counted, list[_Road | None]]:
    """The best assignment; and beside each pair, the roads that it has in one that is nearly as good."""
    costs = np.full((len(counted), len(roads) + len(counted)), float(limit))  # the further columns are for no road
    for row, own in enumerate(counted):
        costs[row, : len(roads)] = [cost if (cost := misfit(own, road)) < limit else np.inf for road in roads]

    def best(costs: NDArray[np.float64]) -> tuple[list[int], float]:
        rows, columns = linear_sum_assignment(costs)
        return [min(column, len(roads)) for column in columns], float(costs[rows, columns].sum())

    chosen, least = best(costs)
    found = {own: [column] for own, column in zip(counted, chosen, strict=True)}
    for row, column in enumerate(chosen):
        if column < len(roads):
            barred = costs.copy()
            barred[row, column] = np.inf
            other, cost = best(barred)
            changed = [k for k in range(len(counted)) if other[k] != chosen[k]]
            is_rival = cost - least < _CLEAR * len(changed) and any(other[k] < len(roads) for k in changed)
            for k in changed if is_rival else ():
                found[counted[k]].append(other[k])
    return {own: [roads[k] if k < len(roads) else None for k in dict.fromkeys(ks)] for own, ks in found.items()}
