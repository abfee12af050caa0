"""The speed limit of each road of an extract: as the map gives it, or else from the evidence in the map.

A higher speed asks for a longer yellow and more protection, so a guess leans that way. The figures for zones and for
classes of road are usual ones, from memory; no guess passes a check against a standard.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from exporters.sumo.build.osm.extract import ROAD_CLASSES, ZONE_KEYS, Extract, Tags, directions_of

_MILE = 1.609344  # km
_IN_MILES = frozenset(("US", "GB", "PR", "GU", "IM", "JE", "GG", "BS", "BZ", "LR"))
_TOWNS_AT_60 = frozenset(("RU", "BY", "KZ", "UZ", "ZA", "BR", "AR", "MY", "CN", "JP", "TH", "IN"))
_USUAL = {  # km/h and mph, from the highest class of road down
    "motorway": (130, 70),
    "trunk": (100, 55),
    "primary": (80, 50),
    "secondary": (70, 45),
    "tertiary": (60, 40),
    "unclassified": (60, 35),
    "residential": (50, 30),
    "service": (30, 20),
    "living_street": (20, 15),
}
_RAMP = (70, 45)  # the most for a link between two roads
_ZONES = {
    "nsl_single": (100, 60),
    "nsl_dual": (110, 70),
    "nsl_restricted": (50, 30),
    "national": (100, 60),
    "rural": (100, 60),
    "trunk": (110, 70),
    "motorway": (130, 70),
    "living_street": (20, 15),
    "bicycle_road": (30, 20),
}
_FIGURE = re.compile(r"(\d+(?:\.\d+)?) *(mph|km/?h|kph)?", re.IGNORECASE)
_FASTEST = 200  # km/h; more is a slip of the pen


class Speed(NamedTuple):
    """A limit in the map's unit. `evidence` says what a guess rests on, and is empty for a speed that the map gives."""

    figure: float
    is_in_miles: bool
    evidence: str = ""

    @property
    def kmh(self) -> float:
        return self.figure * (_MILE if self.is_in_miles else 1)

    def __str__(self) -> str:
        return f"{self.figure:g} {'mph' if self.is_in_miles else 'km/h'}"


def speeds_of(extract: Extract, driveways: Collection[str] = ()) -> dict[str, tuple[Speed, Speed]]:
    """Along each road and each of these driveways, and against it. On a one-way road, both are that of its traffic."""
    roads = {way: tags for way, tags in extract.roads.items() if tags["highway"].removesuffix("_link") in ROAD_CLASSES}
    roads |= {way: extract.roads[way] for way in sorted(driveways)}
    given = {way: [_given(tags, directions_of(tags)[k]) for k in (0, -1)] for way, tags in roads.items()}
    evidence = _Evidence(
        extract.country, [(roads[way], speed) for way, pair in given.items() for speed in pair if speed]
    )
    found = {}
    for way, (along, against) in given.items():
        other = along or against
        guess = other._replace(evidence="as in its other direction") if other else evidence.guess(roads[way])
        found[way] = (along or guess, against or guess)
    return found


def _given(tags: Tags, direction: str) -> Speed | None:
    """The highest figure, where there are several. A zone that stands in place of a figure gives one too."""
    keys = (f"maxspeed:{direction}", "maxspeed", f"maxspeed:lanes:{direction}", "maxspeed:lanes")
    text = next((tags[key] for key in keys if key in tags), "").strip()
    figures = [_FIGURE.fullmatch(part.strip()) for part in re.split("[;|]", text)]
    is_in_miles = "mph" in text.lower()
    speeds = [Speed(float(found[1]), is_in_miles) for found in figures if found]
    return max((own for own in speeds if 0 < own.kmh <= _FASTEST), default=None) or _of_zone(text)


def _of_zone(text: str) -> Speed | None:
    """The limit of a zone such as DE:urban, GB:nsl_single or DE:zone30. In the US, each state and town has its own."""
    found = re.fullmatch(r"([A-Z]{2})(?:-\w+)?:([a-z_]*):?(\d*)", text)
    if not found:
        return None
    country, zone, figure = found.groups()
    is_in_miles = country in _IN_MILES or country == "UK"
    if figure:
        return Speed(int(figure), is_in_miles) if 0 < int(figure) <= _FASTEST else None
    figures = (60 if country in _TOWNS_AT_60 else 50, 30) if zone == "urban" else _ZONES.get(zone)
    return Speed(figures[is_in_miles], is_in_miles) if figures and country != "US" else None


def _streets(tags: Tags) -> list[tuple[str, bool]]:
    """A link may bear the name of its road, and have a far lower limit."""
    return [(tags[key].casefold(), tags["highway"].endswith("_link")) for key in ("name", "ref") if key in tags]


class _Evidence:
    def __init__(self, country: str, given: list[tuple[Tags, Speed]]) -> None:
        self._country = country
        in_miles = sum(speed.is_in_miles for _, speed in given)
        self._is_in_miles = country in _IN_MILES if country else 2 * in_miles >= len(given) > 0
        self._by_street, self._by_class = defaultdict[object, list[Speed]](list), defaultdict[str, list[Speed]](list)
        for tags, speed in given:
            self._by_class[tags["highway"]].append(speed)
            for street in _streets(tags):
                self._by_street[street].append(speed)

    def guess(self, tags: Tags) -> Speed:
        for key in ZONE_KEYS:
            if speed := _of_zone(tags.get(key, "")):
                return speed._replace(evidence=f"by its tag {key}={tags[key]}")
        if same := [speed for street in _streets(tags) for speed in self._by_street.get(street, ())]:
            return max(same, key=lambda own: own.kmh)._replace(evidence="the highest on the rest of that street")
        return self._of_class(tags)

    def _of_class(self, tags: Tags) -> Speed:
        name, is_link = tags["highway"].removesuffix("_link"), tags["highway"].endswith("_link")
        classes, usual = list(_USUAL), _USUAL[name][self._is_in_miles]
        is_town_street = tags.get("lit") == "yes" and classes.index(name) > classes.index("trunk")
        if alike := self._upper_quartile(tags["highway"]):
            # Mappers tag the exceptions, such as zones of 30 km/h, so the untagged rest may well be faster.
            least = min(
                usual, _USUAL["residential"][self._is_in_miles] - 5 * (self._country != "GB") * self._is_in_miles
            )
            options = [alike._replace(evidence=f"as on the map's faster {name} roads"), self._usual(least, "town")]
        elif is_town_street and (town := _of_zone(f"{self._country}:urban")):
            options = [self._usual(min(town.figure, usual), "lit")]
        else:
            options = [self._usual(min(usual, _RAMP[self._is_in_miles]) if is_link else usual, name)]
        lesser = [] if is_link or alike else map(self._upper_quartile, classes[classes.index(name) + 1 :])
        options += [speed._replace(evidence="as on the map's minor roads") for speed in lesser if speed]
        return max(options, key=lambda own: own.kmh)

    def _usual(self, figure: float, kind: str) -> Speed:
        where = f" in {self._country}" if self._country else " where limits are in mph" * self._is_in_miles
        return Speed(figure, self._is_in_miles, f"which is usual for a {kind.replace('_', ' ')} road{where}")

    def _upper_quartile(self, name: str) -> Speed | None:
        speeds = sorted(self._by_class.get(name, ()), key=lambda own: own.kmh)
        return speeds[3 * len(speeds) // 4] if speeds else None
