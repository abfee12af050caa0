"""The names of a layout's signal groups, as each country's engineers write them."""

import itertools
import string
from collections.abc import Iterator, Sequence

from designer.layout.site import Site, Stream
from designer.model.geometry import turn_between
from designer.model.ground.places import HEADINGS

_GERMAN = {"car": "K", "bus": "B", "tram": "S", "cyclist": "R", "pedestrian": "F"}
_AMERICAN = {"bus": "bus", "tram": "tram", "cyclist": "bike", "pedestrian": "ped"}
_HALVES = {None: "", "approach": "a", "exit": "b"}


def group_names(site: Site, lights: Sequence[Sequence[Stream]]) -> dict[str, str]:
    """By stream, the name of its light: K1, F2 and R1, or A, B and C under uk, or NBT and NBL under us.

    They come by their modes, as on a timing sheet, and legs count in the file's order.
    A light keeps the ids that the site gives to its counts.
    """
    named = [light for light in lights if any(stream.is_named for stream in light)]
    names = {stream.id: _joined_ids(light) for light in named for stream in light}
    taken, practice = set(names.values()), site.standard.analysis if site.standard else None
    letters, modes = _letters(), list(_GERMAN)
    for light in sorted(lights, key=lambda light: modes.index(light[0].signal.mode)):
        if light not in named:
            usual = _american(site, light) if practice == "hcm" else _german(site, light)
            numbered = itertools.chain([usual], (f"{usual}-{number}" for number in itertools.count(2)))
            name = next(name for name in (letters if practice == "uk" else numbered) if name not in taken)
            taken.add(name)
            names |= {stream.id: name for stream in light}
    by_mode = sorted(site.streams, key=lambda stream: modes.index(stream.signal.mode))
    return {stream.id: names[stream.id] for stream in by_mode}


def _joined_ids(light: Sequence[Stream]) -> str:
    """north>west and north>south make north>west+south."""
    origin = light[0].id.partition(">")[0] + ">"
    return "+".join([light[0].id, *(stream.id.removeprefix(origin) for stream in light[1:])])


def _letters() -> Iterator[str]:
    for length in itertools.count(1):
        yield from map("".join, itertools.product(string.ascii_uppercase, repeat=length))


def _arrow(site: Site, light: Sequence[Stream]) -> str:
    """L, R or U for a light that serves only such turns."""
    turns = {turn_between(site.legs[stream.leg].bearing, site.legs[stream.to or ""].bearing) for stream in light}
    turns = turns - {"u-turn"} or turns
    return "" if len(turns) > 1 or "through" in turns else turns.pop()[0].upper()


def _german(site: Site, light: Sequence[Stream]) -> str:
    first = light[0]
    name = f"{_GERMAN[first.signal.mode]}{list(site.legs).index(first.leg) + 1}"
    if first.to is None:
        return name + ("q" if first.signal.mode == "cyclist" else _HALVES[first.half])  # q: across the leg
    is_alone = first.reserved_lane is not None or len(light) == len(site.turns_of(first.leg))
    return name if is_alone else name + _arrow(site, light)


def _american(site: Site, light: Sequence[Stream]) -> str:
    first, bearing = light[0], site.legs[light[0].leg].bearing
    quarters = [round(leg.bearing / 90) % 4 for leg in site.legs.values()]
    step = 90 if quarters.count(round(bearing / 90) % 4) == 1 else 45
    codes = {heading: code for code, heading in HEADINGS.items()}
    if first.to is None:
        side = codes[round(bearing / step) * step % 360].removesuffix("B")
        return f"{side} {_AMERICAN.get(first.signal.mode, 'crossing')} {_HALVES[first.half]}".strip()
    code = codes[(round(bearing / step) * step + 180) % 360]
    if first.signal.mode in _AMERICAN:
        return f"{code} {_AMERICAN[first.signal.mode]}"
    return code + (_arrow(site, light) or "T")
