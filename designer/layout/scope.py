"""What a layout may change."""

from typing import Literal

from designer.layout.building import Builder, Lanes, todays_marking, with_exits
from designer.layout.formulation import Scope
from designer.layout.markings import Marking, markings, undominated
from designer.layout.site import Site
from designer.model.errors import InputError

Keep = Literal["nothing", "lanes", "arrows"]

_MOST_ARRIVALS = 7


def todays_lanes(site: Site) -> Lanes | None:
    """The lanes as they are, if the site gives them for every leg."""
    found = {leg: marking for leg in site.legs if (marking := todays_marking(site, leg)) is not None}
    return with_exits(site, found) if len(found) == len(site.legs) else None


def first_lanes(site: Site) -> Lanes:
    """Today's, or where there are none, a lane for each turn."""
    own = {leg: Marking(tuple((k, k) for k in range(len(site.legs[leg].turns)))) for leg in site.legs}
    return with_exits(site, {leg: todays_marking(site, leg) or own[leg] for leg in site.legs})


def scope_of(builder: Builder, keep: Keep) -> Scope:
    """A leg without `room` keeps its numbers of lanes."""
    site, today = builder.site, first_lanes(builder.site)
    if keep != "nothing" and todays_lanes(site) is None:
        raise InputError(f"to keep the {keep}, give each leg its existing lanes")
    options, exits, room = {}, {}, {}
    for name, leg in site.legs.items():
        marking, is_entered = (
            todays_marking(site, name),
            any(site.general_exit(stream) == name for stream in site.streams),
        )
        if leg.room is None or keep != "nothing":
            room[name], exits[name] = today.count(site, name), (today.exits[name],) * 2
            counts = [len(today.markings[name].lanes)]
        else:
            room[name], spare = leg.room, leg.room - site.for_transit(name)
            exits[name] = (int(is_entered), max(spare - bool(leg.turns), 0) * is_entered)
            counts = list(range(bool(leg.turns), min(spare - is_entered, _MOST_ARRIVALS * bool(leg.turns)) + 1))
        turns, minor = site.turns_of(name), {pair.group for pair in builder.permitted}
        found = list(
            markings(
                len(turns),
                counts if keep != "arrows" else [],
                apart=[lane.position - 1 for lane in leg.bus_lanes],
                single=[
                    k
                    for k, stream in enumerate(turns)
                    if stream.id in minor and site.from_kerb(name, stream.to or name) > 180
                ],
            )
        )
        found += [marking] if marking and len(marking.lanes) in counts and marking not in found else []
        if not found:
            raise InputError(
                f"leg {name!r} has room for {room[name]} lanes, too few for its turns, bus lanes, tracks and exits"
            )
        works = [builder.work(name, period) for period in range(len(site.periods))]
        options[name] = undominated(found, works, marking, leg.lane_factors)
    return Scope(options, exits, room)
