"""A junction that was counted as one, where the map has several signals: a wide median, a stagger or a slip lane."""

from collections.abc import Collection, Mapping

from exporters.counts.movements import has_ways_for
from exporters.counts.places import Join, Place
from exporters.counts.streets import is_same_street, streets_in
from exporters.counts.study import Study

_NEXT_DOOR = 60  # metres, within which a signal on another street may be a further leg


def widened(study: Study, place: Place, free: Mapping[str, Place], join: Join) -> Place:
    """Return the signal with those of the `free` ones that the counted movements have to pass."""
    near = {name: metres for name, metres in place.neighbours if name in free}
    if not has_ways_for(study, place):
        known = [*streets_in(study.names), *place.streets]
        alike = [name for name in near if _has_only(free[name], known)]
        singles = [[name] for name in near if name in alike or near[name] <= _NEXT_DOOR]
        wider = (join([*place.signals, *more]) for more in (alike, *singles) if more)
        place = next((own for own in wider if own and has_ways_for(study, own)), place)
    passed = [name for name in place.on_slip_lanes if name in free]
    return (join([*place.signals, *passed]) if passed else None) or place


def _has_only(place: Place, streets: Collection[str]) -> bool:
    return all(any(is_same_street(own, other) for other in streets) for own in place.streets)
