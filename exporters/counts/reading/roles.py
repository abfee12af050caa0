"""The columns of a table that say what a row's counts are of: its time, its junction, its movement and its class."""

from functools import lru_cache
from typing import Literal

from exporters.counts.classes import class_in, class_named
from exporters.counts.reading.titles import names_two_streets
from exporters.counts.times import date_in, interval_in
from exporters.counts.words import Parts, is_plain_count, parts_of, words_of

Role = Literal[
    "latitude", "longitude", "end", "date", "time", "minute", "junction", "street",
    "kind", "flag", "turn", "towards", "from", "to", "lane",
]  # fmt: skip

LABELS: tuple[Role, ...] = ("towards", "from", "to", "turn", "kind", "flag", "lane")  # they tell series apart
FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(("false", "f", "no", "n", "0"), False)

_NAMES: dict[Role, set[str]] = {  # the first that fits wins
    "latitude": {"lat", "latitude"},
    "longitude": {"lon", "lng", "long", "longitude"},
    "end": {"end", "ending", "finish", "until", "bis"},
    "date": {"date", "day", "datum", "month", "year", "yr"},
    "time": {"time", "start", "begin", "beginning", "interval", "period", "quarter", "hour", "bin", "zeit", "uhrzeit"}
    | {"timestamp", "datetime", "hh", "heure"},
    "kind": {"class", "classification", "type", "mode", "category"},
    "turn": {"movement", "turn", "turning", "mvmt", "manoeuvre", "maneuver"},
    "from": {"approach", "leg", "arm", "from", "origin", "entry", "entrance"},
    "to": {"to", "destination", "exit"},
    "towards": {"direction", "dir", "bound", "heading"},
    "junction": {"intersection", "junction", "intid", "signal", "node", "site", "location", "int", "knoten"},
    "street": {"street", "st", "road"},
}
_LANES = {"lane", "zone", "detector"}


@lru_cache(maxsize=4096)
def named_role(heading: str) -> Role | None:
    """The role that a heading gives its column."""
    words, parts = set(words_of(heading)), parts_of(heading)
    if words in ({"minute"}, {"min"}, {"mm"}) and not any(map(str.isdigit, heading)):
        return "minute"
    if words & _LANES and words <= _LANES | {"id", "no", "number", "name"}:
        return "lane"
    if (parts.is_known and parts != Parts(point=parts.point)) or is_plain_count(heading):
        return None
    if (parts.turn and parts.heading is not None) or (words & {"long", "class"} and class_in(heading)):
        return None
    if words & {"duration", "length", "size", "seconds"}:
        return None  # 900 under "bin_duration" is not nine o'clock
    role = next((role for role, names in _NAMES.items() if words & names), None)
    if (role == "kind" and words & _NAMES["turn"]) or {"approach", "direction"} <= words:
        return "turn"  # a bare compass point under "Approach direction" could mean from there or towards it
    return "time" if role == "date" and "time" in words else role


def role_of(heading: str, samples: list[str], values: set[str]) -> Role | None:
    """The role by a column's heading and by what it holds.

    `samples` are its first cells, and `values` its different texts in many more rows.
    """
    role, is_numeric = named_role(heading), bool(samples) and not any(map(words_of, samples))
    if role in ("from", "towards", "to") and any(map(interval_in, samples)) and any(len(own) > 2 for own in samples):
        return "end" if role == "to" else "time"
    if role in ("to", "from", "junction", "street") and is_numeric and (parts_of(heading).turn or role == "street"):
        return None  # such as "Left to Elm St"
    if role == "kind" and is_numeric and {"class", "classification", "vehicle", "veh"}.isdisjoint(words_of(heading)):
        return None  # such as the code of a type of road
    if role == "lane" and any(parts_of(text).turn for text in samples):
        return "turn"
    if not role and _is_flag(heading, values):
        return "flag"
    if role or (heading and not parts_of(heading).rest):
        return role
    return _role_by_content(samples, values)


def _is_flag(heading: str, values: set[str]) -> bool:
    """Whether a column says by yes or no if a row is of its class. Under a plural, 0 and 1 are counts."""
    words = words_of(heading)
    if not values or not {own.lower() for own in values} <= FLAGS.keys() or not parts_of(heading).kind:
        return False
    return not values <= {"0", "1"} or not {"is", "flag", "vehicle"}.isdisjoint(words)


def _role_by_content(samples: list[str], values: set[str]) -> Role | None:
    if any(":" in text and interval_in(text) for text in samples):
        return "time"
    if any(date_in(text) and not text.isdecimal() for text in samples):
        return "date"
    if any(own.is_known and (own.heading is not None or own.turn) for own in map(parts_of, samples)):
        return "turn"
    if not values or not all(map(words_of, values)):
        return None
    if 2 * sum(bool(class_in(text)) and not class_named(text).is_guess for text in values) > len(values):
        return "kind"
    return "junction" if all(map(names_two_streets, values)) else None
