"""The signal that each junction's counts belong to: by its id, its coordinates or its streets, and never by a guess."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exporters.counts.movements import has_ways_for
from exporters.counts.places import Join, Place
from exporters.counts.streets import is_same_side, is_same_street, streets_in
from exporters.counts.study import Study

_NEAR, _FAR = 60, 300  # metres: within the junction, and surely at another
_DEGREE = 111_200  # metres
_MOST_CANDIDATES = 12
_NO_CLUE = "no signal matches its id, its coordinates or two of its street names"


class Found(NamedTuple):
    """A signal and how it was found; or none and why. With `candidates`, that is a question to the user."""

    place: Place | None
    how: str
    candidates: tuple[Place, ...] = ()


def signals_of(
    studies: Sequence[Study], places: Sequence[Place], join: Join, drawn: Mapping[str, str], *, trusts_lone_signal: bool
) -> list[Found]:
    """With `trusts_lone_signal`, one junction's counts go to the only signal, even if their streets are others.

    `drawn` has the signal for some of the studies' names, as their own file's drawing shows it.
    """
    by_id = {place.id.casefold(): place for place in places}
    named = [next((by_id[key] for name in _names(own) if (key := name.casefold()) in by_id), None) for own in studies]
    # Two lists of small numbers overlap by chance. One that holds the other does not.
    are_ids_shared = all(named) or {place.id for place in named if place} == {place.id for place in places}
    are_ids_shared |= trusts_lone_signal  # a network's ids are the user's own
    only = _only_junction(places, join) if sum(bool(own.names) for own in studies) <= 1 else None
    found = []
    for study, same_id in zip(studies, named, strict=True):
        clues = {"its coordinates": _nearby(study, places), "its streets": _on_streets(study, places)}
        if same_id and (are_ids_shared or not same_id.id.isdecimal()):
            clues = {"its id": [same_id]} | clues
        clues["its position among the other counts"] = [own for own in places if drawn.get(study.name) in own.signals]
        found.append(_from_clues(study, clues, join) or _without_clue(study, places, same_id, only, trusts_lone_signal))
    return [_beside_others(study, studies, found, places) for study in studies]


def _only_junction(places: Sequence[Place], join: Join) -> Place | None:
    """Return the map's one signal, or its few signals as one if they are all where the same two streets meet."""
    if len(places) == 1:
        return places[0]
    are_twins = all(len(_shared(streets_in(places[0].streets), own)) > 1 for own in places)
    return join([own.id for own in places]) if are_twins else None


def _beside_others(study: Study, studies: Sequence[Study], found: Sequence[Found], places: Sequence[Place]) -> Found:
    """Return what was found for one study, in the light of what was found for the rest."""
    own = next(result for other, result in zip(studies, found, strict=True) if other is study)
    placed = [(other, result.place) for other, result in zip(studies, found, strict=True) if result.place]
    if own.place and own.place not in places:
        if any(at == own.place and other is not study and not are_apart(study, other) for other, at in placed):
            parts = tuple(place for place in places if place.id in own.place.parts)
            return Found(None, f"{own.how} fit several signals, as those of other counts do", parts)
    elif own.how == _NO_CLUE and placed:
        streets = _counted_streets(study)
        is_named = len(streets) > 1 and all(len(streets_in(place.streets)) > 1 for place in places)
        is_full = {signal for _, at in placed for signal in at.signals} >= {s for at in places for s in at.signals}
        if is_full and (len(places) > 1 or is_named):
            return Found(None, "every signal has counts of its own")
        if is_named and not any(_shared(streets, place) for place in places):
            return Found(None, "its streets are at none of the map's signals")
    return own


def are_apart(one: Study, other: Study) -> bool:
    """Whether they were counted at different times."""
    return one.is_timed and other.is_timed and one.counts.keys().isdisjoint(other.counts)


def _names(study: Study) -> list[str]:
    names = study.names or (study.name,)
    return [*names, *(name.lstrip("0") for name in names if name.isdecimal())]


def _from_clues(study: Study, clues: dict[str, list[Place]], join: Join) -> Found | None:
    given = {clue: own for clue, own in clues.items() if own}
    if not given:
        return None
    named = tuple({place.id: place for own in given.values() for place in own}.values())
    agreed = [place for place in named if all(place in own for own in given.values())]
    if len(agreed) == 1:
        return Found(agreed[0], " and ".join(given))
    if clues["its streets"] and agreed:
        # The two ends of an interchange have the same streets, and so have the two halves of a wide junction.
        if len(fitting := [own for own in agreed if has_ways_for(study, own)]) == 1:
            return Found(fitting[0], " and ".join([*given, "its movements"]))
        if not fitting and (whole := join([signal for own in agreed for signal in own.signals])):
            return Found(whole, " and ".join(given))
    return Found(None, f"{' and '.join(given)} fit several signals", tuple(agreed) or named)


def _without_clue(
    study: Study, places: Sequence[Place], same_id: Place | None, only: Place | None, trusts: bool
) -> Found:
    metres = {place.id: _metres(study, place) for place in places}
    streets = _counted_streets(study)
    ranked = sorted(places, key=lambda own: (own is not same_id, metres[own.id] or 0, -len(_shared(streets, own))))
    if (nearest := metres[ranked[0].id]) is not None and nearest > _FAR and not same_id:
        return Found(None, f"it lies {nearest:,.0f} m from the nearest signal")
    has_other_streets = len(streets_in(study.names)) > 1 and len(streets_in(ranked[0].streets)) > 1
    has_other_id = any(name.isdecimal() for name in study.names[:1]) and ranked[0].id.isdecimal()
    if only and nearest is None and not has_other_id and (trusts or not has_other_streets):
        return Found(only, "default, as there is only one signal")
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


def _counted_streets(study: Study) -> list[str]:
    """Those of its title, and those that its headings give the approaches."""
    return streets_in([*(study.names or [study.name]), *dict.fromkeys(own.street for own in study.cells)])


def _shared(counted: Sequence[str], place: Place) -> list[str]:
    """Return those of these streets that are at a signal. Two names of one of its streets count once."""
    names = [(street, street) for street in streets_in(place.streets)] + list(place.other_names)
    found: dict[str, str] = {}
    for own in counted:
        roads = [street for street, name in names if is_same_street(own, name)]
        if roads and not any(is_same_street(roads[0], known) for known in found):
            found[roads[0]] = own
    return list(found.values())


def _on_streets(study: Study, places: Sequence[Place]) -> list[Place]:
    """Of several, those that are on the same side: the ramps of I-75 NB are not those of I-75 SB."""
    counted = _counted_streets(study)
    fitting = [place for place in places if len(_shared(counted, place)) >= 2]
    names = ([*place.streets, *(name for _, name in place.other_names)] for place in fitting)
    sides = [sum(any(is_same_side(street, name) for name in own) for street in counted) for own in names]
    return [place for place, own in zip(fitting, sides, strict=True) if own == max(sides)]
