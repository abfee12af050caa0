"""What the rows above a table of counts say of it."""

import re
from dataclasses import dataclass, replace

from exporters.counts.times import date_in, stated_length
from exporters.counts.words import Parts, parts_of, words_of

_NAME_KEYS = {"intersection", "junction", "location", "site", "study", "name", "knoten", "knotenpunkt", "description"}
_ID_KEYS = {"id", "intid", "code", "number", "no", "signal", "node"}
_OTHER_KEYS = {"file", "project", "client", "job", "observer", "counter", "type", "control", "page", "report"}
_COORDINATES = {"lat", "latitude", "lon", "lng", "long", "longitude", "coordinates", "gps"}
_TWO_STREETS = re.compile(r"\S (?:&|@|at|and|/) \S", re.IGNORECASE)
_DEGREES = re.compile(r"(-?\d{1,3}[.,]\d{3,})\W{0,2}([SW]\b)?")
_LONGEST_KEY = 30  # characters


@dataclass(frozen=True)
class Titles:
    """`caption` is a line that looks like a junction's name. `kind` is the class of vehicles of the whole table."""

    name: str = ""
    id: str = ""
    caption: str = ""
    streets: tuple[tuple[str, str], ...] = ()  # each under its key, such as "N/S Street"
    date: str = ""
    latitude: float | None = None
    longitude: float | None = None
    length: int | None = None
    kind: str | None = None

    @property
    def junction(self) -> str:
        return self.name or " & ".join(street for _, street in self.streets) or self.caption or self.id

    def after(self, cells: list[str]) -> "Titles":
        """With what one more row says, as keys beside their values or as a line of text."""
        texts = [text for cell in cells for part in _key_and_value(cell) if (text := part.strip(" #:"))]
        titles, place = self, 0
        while place < len(texts):
            found = titles._with_value(texts[place], texts[place + 1 :])
            place += 2 if found else 1
            titles = found or (titles._with_line(texts[0]) if len(texts) == 1 else titles)
        return titles

    def _with_value(self, key: str, values: list[str]) -> "Titles | None":
        words = set(words_of(key))
        if not values or len(key) > _LONGEST_KEY or (_TWO_STREETS.search(key) and not words & _COORDINATES):
            return None
        if words & _OTHER_KEYS:
            return self
        degrees = [
            float(number.replace(",", ".")) * (-1 if side else 1) for number, side in _DEGREES.findall(" ".join(values))
        ]
        is_position = words & _COORDINATES or ("location" in words and len(degrees) > 1 and not words_of(values[0]))
        if is_position and degrees:
            return self._with_degrees(words, degrees)
        if words & {"date", "datum"}:
            return replace(self, date=date_in(values[0]) or self.date) if "end" not in words else self
        if words & {"interval", "bin"} and (length := stated_length(values[0])):
            return replace(self, length=length)
        if words & {"street", "road"} and not words & _ID_KEYS:
            return replace(self, streets=tuple((dict(self.streets) | {key: values[0]}).items()))
        if words & _ID_KEYS:
            return replace(self, id=values[0])
        if "class" in words:
            return self._with_line(values[0])
        if words & _NAME_KEYS:  # a town under "Location" does not replace the two streets
            is_worse = _TWO_STREETS.search(self.name) and not _TWO_STREETS.search(values[0])
            return self if is_worse and not words & {"intersection", "junction"} else replace(self, name=values[0])
        return None

    def _with_degrees(self, words: set[str], degrees: list[float]) -> "Titles":
        has_north, has_east = bool(words & {"lat", "latitude"}), bool(words & {"lon", "lng", "long", "longitude"})
        if has_north != has_east:
            return replace(self, latitude=degrees[0]) if has_north else replace(self, longitude=degrees[0])
        return replace(self, latitude=degrees[0], longitude=degrees[1]) if len(degrees) > 1 else self

    def _with_line(self, text: str) -> "Titles":
        parts = parts_of(text)
        if parts.is_known and parts == Parts(kind=parts.kind, is_total=parts.is_total):
            return replace(self, kind=parts.kind)
        is_name = _TWO_STREETS.search(text) and not date_in(text)
        found = replace(self, caption=text) if is_name else self
        return replace(found, date=date_in(text) or self.date, length=stated_length(text) or self.length)


def _key_and_value(cell: str) -> list[str]:
    return re.split(r"(?<=[^\d\s]) ?:\s*(?=\S)", cell, maxsplit=1)
