"""What the rows above a table of counts say of it."""

import re
from dataclasses import dataclass, field, replace

from exporters.counts.classes import class_in, may_be_class, without_occasion
from exporters.counts.reading.degrees import all_degrees_in
from exporters.counts.reading.half_days import Half, half_in
from exporters.counts.streets import has_street
from exporters.counts.times import date_in, stated_length
from exporters.counts.words import parts_of, street_in, words_of

_NAME_KEYS = {"intersection", "junction", "location", "site", "study", "name", "knoten", "knotenpunkt", "description"}
_ID_KEYS = {"id", "intid", "code", "number", "no", "signal", "node"}
_OTHER_KEYS = {"file", "project", "client", "job", "observer", "counter", "type", "control", "page", "report"}
_COORDINATES = {"lat", "latitude", "lon", "lng", "long", "longitude", "coordinates", "gps"}
_TWO_STREETS = re.compile(r"\S (?:&|@|at|and|/) \S", re.IGNORECASE)
_STREETS_AND_CLASS = re.compile(r"(.+\S) *(?: - |, |\()([^-,(]+?)\)?")
_GROUPS_PRINTED = re.compile(r"groups? printed ?- ?(\S.*)", re.IGNORECASE)  # the classes of a count board
_CLASS_KEYS = {"class", "classification", "vehicle", "vehicles", "mode", "groups"}
_SHARES = re.compile(r"^%|\bpercent(ages?)?\b|\bphf\b|\bspeeds\b|\(%\)|%$", re.IGNORECASE)
_PEAK = re.compile(r"peak|\bphf\b|average|\bmean\b|hour|spitze", re.IGNORECASE)
_LONGEST_KEY = 30  # characters


@dataclass(frozen=True)
class Titles:
    """`caption` is a line that looks like a junction's name, and `line` the last that could name a class.

    `class_name` is the class of vehicles of the whole table. `holds_no_traffic` is for one of shares or speeds.
    `approach` is a line that gives the approach, or the movement, of the whole table.
    """

    name: str = ""
    id: str = ""
    caption: str = ""
    streets: tuple[tuple[str, str], ...] = ()  # each under its key, such as "N/S Street"
    date: str = ""
    latitude: float | None = None
    longitude: float | None = None
    unread_position: str = ""
    length: int | None = None
    class_name: str = ""
    approach: str = ""
    line: str = field(default="", compare=False)
    half: Half | None = None
    is_of_peak: bool = field(default=False, compare=False)
    is_class_of_peak: bool = field(default=False, compare=False)
    holds_no_traffic: bool = field(default=False, compare=False)

    @property
    def junction(self) -> str:
        return self.name or " & ".join(street for _, street in self.streets) or self.caption or self.id

    def after(self, cells: list[str]) -> "Titles":
        """With what one more row says, as keys beside their values or as a line of text."""
        texts = [text for cell in cells for part in _key_and_value(cell) if (text := part.strip(" #:"))]
        titles, place, loose = self, 0, list[str]()
        while place < len(texts):
            found = titles._with_value(texts[place], texts[place + 1 :])
            loose += [] if found else [texts[place]]
            place += 2 if found else 1
            titles = found or titles
        if len(texts) == 1:
            return titles._with_line(texts[0])
        # A class after other words, or beside numbers or more classes, is a part of a remark, a summary or a legend.
        first, *others = [text for text in loose if without_occasion(text)] or [""]
        is_title = class_in(first) and all(words_of(text) and not class_in(text) for text in others)
        return titles._with_line(first) if is_title else titles

    def for_next_table(self) -> "Titles":
        """Without what holds for one table only."""
        return replace(self, line="", is_of_peak=False, is_class_of_peak=False, holds_no_traffic=False)

    def _with_value(self, key: str, values: list[str]) -> "Titles | None":
        words = set(words_of(key))
        if not values or len(key) > _LONGEST_KEY or (_TWO_STREETS.search(key) and not words & _COORDINATES):
            return None
        if words & _CLASS_KEYS and words <= _CLASS_KEYS | {"type", "types", "of", "printed", "group"}:
            is_class = class_in(values[0]) or may_be_class(values[0])
            return replace(self, class_name=class_in(values[0]) or values[0]) if is_class else self
        if words <= {"approach", "direction", "movement"} and parts_of(values[0]).heading is not None:
            return replace(self, approach=values[0]) if not values[1:] else None
        if words & {"period", "peak"} and (half := half_in(values[0])):
            return replace(self, half=half)
        if words & _OTHER_KEYS:
            return self
        degrees = all_degrees_in(values)
        is_position = words & _COORDINATES or ("location" in words and len(degrees) > 1 and not words_of(values[0]))
        if is_position and degrees:
            return self._with_degrees(words, degrees)
        if words & _COORDINATES and words <= _COORDINATES | {"and"} and re.search(r"[1-9]", values[0]):
            return replace(self, unread_position=values[0])
        if words & {"date", "datum"}:
            return replace(self, date=date_in(values[0]) or self.date) if "end" not in words else self
        if words & {"interval", "bin"} and (length := stated_length(values[0])):
            return replace(self, length=length)
        if words & {"street", "road"} and not words & _ID_KEYS:
            return replace(self, streets=tuple((dict(self.streets) | {key: values[0]}).items()))
        if words & _ID_KEYS:
            return replace(self, id=values[0])
        if words & {"intersection", "junction"} and _are_two_streets(values):
            return replace(self, name=" & ".join(values))
        if words & _NAME_KEYS:  # a town under "Location" does not replace the two streets
            is_worse = _TWO_STREETS.search(self.name) and not _TWO_STREETS.search(values[0])
            return self if is_worse and not words & {"intersection", "junction"} else replace(self, name=values[0])
        return None

    def _with_degrees(self, words: set[str], degrees: list[float]) -> "Titles":
        has_north, has_east = bool(words & {"lat", "latitude"}), bool(words & {"lon", "lng", "long", "longitude"})
        if has_north != has_east:
            return replace(self, latitude=degrees[0]) if has_north else replace(self, longitude=degrees[0])
        if len(degrees) == 1:
            return replace(self, unread_position=str(degrees[0]))
        return replace(self, latitude=degrees[0], longitude=degrees[1])

    def _with_line(self, text: str) -> "Titles":
        if printed := _GROUPS_PRINTED.fullmatch(text[:200]):
            return replace(self, class_name=printed[1], line="", holds_no_traffic=False)
        both = _STREETS_AND_CLASS.fullmatch(text[:200])
        if both and has_street(both[1]) and parts_of(both[2]).is_known and class_in(both[2]):
            return replace(self._with_line(both[1]), class_name=class_in(both[2]), line="")
        if words_of(without_occasion(text)) in (["vehicles"], ["motor", "vehicles"]):
            return replace(self, class_name="", line="", half=half_in(text) or self.half)
        parts = parts_of(text)
        is_approach = parts.heading is not None and not parts.kind and not names_two_streets(text)
        if is_approach and (not parts.rest or has_street(street_in(text))):
            return replace(self, approach=text)
        name = class_in(text)
        is_junction = bool(_TWO_STREETS.search(text)) and not date_in(text) and not name
        found = replace(self, date=date_in(text) or self.date, length=stated_length(text) or self.length)
        if is_junction:
            return replace(found, caption=text, line=text if may_be_class(text) else self.line)
        is_of_peak = bool(_PEAK.search(text))
        found = replace(found, half=half_in(text) or self.half, is_of_peak=self.is_of_peak or is_of_peak)
        if _SHARES.search(text):
            return replace(found, holds_no_traffic=True)
        if name:
            return replace(found, class_name=name, line="", holds_no_traffic=False, is_class_of_peak=is_of_peak)
        return replace(found, line=text) if may_be_class(text) else found


def names_two_streets(text: str) -> bool:
    """Whether a text is written as junctions are named: "Elm & Oak", or "Elm at Oak"."""
    return bool(_TWO_STREETS.search(text))


def _are_two_streets(values: list[str]) -> bool:
    """Whether a junction's streets have a cell each."""
    return len(values) == 2 and all(words_of(own) and not names_two_streets(own) for own in values)


def _key_and_value(cell: str) -> list[str]:
    return re.split(r"(?<=[^\d\s]) ?:\s*(?=\S)", cell, maxsplit=1)
