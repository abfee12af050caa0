"""The way through a signal that each counted movement takes, by bearing and turn.

All approaches are matched together, and then all turns of each. So a skewed road is told by its neighbours.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from designer.model.geometry import angle_between
from designer.model.traffic import Turn
from exporters.counts.places import SWINGS, Place, Turning
from exporters.counts.streets import is_same_street

Movement = tuple[int, Turn]  # with its heading
_Counted = TypeVar("_Counted")
_Road = TypeVar("_Road")

_UNMATCHED = 80  # degrees; a road that is farther off is not the one meant
_CLEAR = 20  # degrees for each changed pair, by which the next best match must be worse
_STRAY = 0.005  # of a junction's traffic; less may be a detector's error, and decides nothing
_STRAY_LIMIT = 50  # degrees
_MISSING_TURN = 15  # degrees, added for each counted turn that an approach lacks
_SAME_STREET = 45  # degrees, taken off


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
        first, turns = roads[start][0], [turn for own, turn in busy if own == heading and turn != "u-turn"]
        lacking = sum(all(_turn_misfit(turn, own) >= _UNMATCHED for own in roads[start]) for turn in turns)
        angle = angle_between(first.heading, heading)
        is_named = is_same_street(streets.get(heading, ""), first.street)
        return angle if angle >= _UNMATCHED else angle + _MISSING_TURN * lacking - _SAME_STREET * is_named

    approaches = Counter[int]()
    for (heading, _), volume in volumes.items():
        approaches[heading] += math.ceil(volume)
    found: dict[Movement, Way] = {}
    for heading, starts in _matched(approaches, stray, list(roads), misfit).items():
        turns = {turn: volume for (own, turn), volume in volumes.items() if own == heading}
        options = [_matched(turns, stray, roads[start] if start else [], _turn_misfit) for start in starts]
        for turn in turns:
            ways = [turning for own in options for turning in own[turn]]
            if len(ways) == 1 and ways[0]:
                found[heading, turn] = Way(ways[0])
            elif any(ways) or (heading, turn) not in busy or turn == "u-turn":
                found[heading, turn] = Way(None, tuple(filter(None, ways)) if turns[turn] else ())
            else:
                found[heading, turn] = Way(
                    None, tuple(t for t in place.turnings if t.start in starts or None in starts)
                )
    return {movement: found[movement] for movement in volumes}


def _turn_misfit(turn: Turn, turning: Turning) -> float:
    if turn == "u-turn" or turning.is_u_turn:
        return 0 if turn == "u-turn" and turning.is_u_turn else _UNMATCHED
    return abs(turning.swing - SWINGS[turn])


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
