"""The signal that each junction's counts belong to: by its id, its coordinates or its streets, and never by a guess."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from exporters.counts.places import Place
from exporters.counts.streets import is_same_street, streets_in
from exporters.counts.study import Study

_NEAR, _FAR = 60, 300  # metres: within the junction, and surely at another
_DEGREE = 111_200  # metres
_MOST_CANDIDATES = 12
_NO_CLUE = "no id, coordinates or two streets fit"


class Found(NamedTuple):
    """A signal and how it was found; or none and why. With `candidates`, that is a question to the user."""

    place: Place | None
    how: str
    candidates: tuple[Place, ...] = ()


def signals_of(studies: Sequence[Study], places: Sequence[Place], *, trusts_lone_signal: bool) -> list[Found]:
    """With `trusts_lone_signal`, one junction's counts go to the only signal, even if their streets are others."""
    by_id = {place.id.casefold(): place for place in places}
    named = [next((by_id[key] for name in _names(own) if (key := name.casefold()) in by_id), None) for own in studies]
    # Two lists of small numbers overlap by chance. One that holds the other does not.
    are_ids_shared = all(named) or {place.id for place in named if place} == {place.id for place in places}
    are_ids_shared |= trusts_lone_signal  # a network's ids are the user's own
    is_lone = len(places) == 1 and sum(bool(own.names) for own in studies) <= 1
    found = []
    for study, same_id in zip(studies, named, strict=True):
        clues = {"its coordinates": _nearby(study, places), "its streets": _on_streets(study, places)}
        if same_id and (are_ids_shared or not same_id.id.isdecimal()):
            clues = {"its id": [same_id]} | clues
        found.append(_from_clues(clues) or _without_clue(study, places, same_id, is_lone, trusts_lone_signal))
    if len(places) > 1 and {own.place.id for own in found if own.place} == {place.id for place in places}:
        return [Found(None, "every signal has counts of its own") if own.how == _NO_CLUE else own for own in found]
    return found


def _names(study: Study) -> list[str]:
    names = study.names or (study.name,)
    return [*names, *(name.lstrip("0") for name in names if name.isdecimal())]


def _from_clues(clues: dict[str, list[Place]]) -> Found | None:
    given = {clue: own for clue, own in clues.items() if own}
    if not given:
        return None
    named = tuple({place.id: place for own in given.values() for place in own}.values())
    agreed = [place for place in named if all(place in own for own in given.values())]
    if len(agreed) == 1:
        return Found(agreed[0], " and ".join(given))
    return Found(None, f"{' and '.join(given)} fit several signals", tuple(agreed) or named)


def _without_clue(study: Study, places: Sequence[Place], same_id: Place | None, is_lone: bool, trusts: bool) -> Found:
    metres = {place.id: _metres(study, place) for place in places}
    ranked = sorted(places, key=lambda own: (own is not same_id, metres[own.id] or 0, -_shared_streets(study, own)))
    if (nearest := metres[ranked[0].id]) is not None and nearest > _FAR and not same_id:
        return Found(None, f"it lies {nearest:,.0f} m from the nearest signal")
    has_other_streets = len(streets_in(study.names)) > 1 and len(streets_in(ranked[0].streets)) > 1
    has_other_id = any(name.isdecimal() for name in study.names[:1]) and ranked[0].id.isdecimal()
    if is_lone and nearest is None and not has_other_id and (trusts or not has_other_streets):
        return Found(ranked[0], "being the only signal")
    why = "its id fits, but those of other counts do not" if same_id else _NO_CLUE
    return Found(None, why, tuple(ranked[:_MOST_CANDIDATES]))


def _metres(study: Study, place: Place) -> float | None:
    if study.position is None or place.position is None:
        return None
    north, east = (a - b for a, b in zip(study.position, place.position, strict=True))
    return _DEGREE * math.hypot(north, east * math.cos(math.radians(place.position[0])))


def _nearby(study: Study, places: Sequence[Place]) -> list[Place]:
    """The nearest, and any that is not clearly farther."""
    metres = [(own, place) for place in places if (own := _metres(study, place)) is not None]
    least = min((own for own, _ in metres), default=math.inf)
    return [place for own, place in metres if least <= _NEAR and own <= 2 * least]


def _shared_streets(study: Study, place: Place) -> int:
    counted = streets_in(study.names or [study.name])
    return sum(any(is_same_street(own, other) for other in counted) for own in streets_in(place.streets))


def _on_streets(study: Study, places: Sequence[Place]) -> list[Place]:
    return [place for place in places if _shared_streets(study, place) >= 2]
