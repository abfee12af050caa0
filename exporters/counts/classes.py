"""What a title says of the vehicles in its table: one class, a mix, all of them, or a class that has no word here."""

import re
from functools import lru_cache
from typing import NamedTuple

from exporters.counts.streets import has_street
from exporters.counts.times import date_in
from exporters.counts.words import CLASS_WORDS, PEDESTRIAN, main_kind, parts_of, words_of

ALL = "all vehicles"
UNMOTORISED = frozenset(("bicycle", PEDESTRIAN))

# These tell tables of one class apart, so they are no part of its name, and are never one themselves.
_OCCASION = re.compile(
    r"\d\d?:\d\d|\b(?:page|sheet|tabelle|table|day|part) ?\d*\b(?: of \d+)?|\b\d+[ -]*min\w*|\b(?:19|20)\d\d\b|"
    r"\b(?:[ap]m|peak|(?:(?:one|two|three|four)-)?hours?|hourly|morning|midday|noon|afternoon|evening|night|weekend|"
    r"(?:mon|tues|wednes|thurs|fri|satur|sun|week)days?|summary|summaries|data|raw|existing|future|forecast|adjusted|balanced|"
    r"continued|break|groups? printed)\b",
    re.IGNORECASE,
)
_ASIDE = re.compile(r"\b(?:no|except|excl|excluding|without|incl|including|includes?)\b.*", re.IGNORECASE)
_REMARK = re.compile(r"\b(?:not|are|is|were|was|included|excluded|counted|separately)\b", re.IGNORECASE)
_ITEMS = re.compile(r"[&+,/]|\band\b", re.IGNORECASE)
_SOME_VEHICLES = re.compile(r"\w+[ -]+veh\w*$|\baxles?\b|^class ?\d+$|^others?$", re.IGNORECASE)
_CAR_UNITS = re.compile(r"\b(?:pc[ue]s?|car (?:units?|equivalents?)|pkw-?e)\b", re.IGNORECASE)
_MOTORISED = re.compile(r"\b(non[ -]?|un)?motori[sz]ed\b", re.IGNORECASE)
# The nearest class, for vehicles that have none of their own.
_LIKE = dict.fromkeys(("tram", "trams", "streetcars", "train", "trains", "rail"), "articulated") | {
    "tractors": "truck",
    "scooters": "motorcycle",
}
_MOST_UNKNOWN = 3  # words in the name of a class; a longer text is a remark


class VehicleClass(NamedTuple):
    """`kinds` are the classes that a name lists. It `is_guess` if some of its words are not understood."""

    kinds: frozenset[str] = frozenset()
    is_sum: bool = False
    is_guess: bool = False
    is_in_car_units: bool = False

    @property
    def motorised(self) -> frozenset[str]:
        return self.kinds - UNMOTORISED


@lru_cache(maxsize=1024)
def class_named(name: str) -> VehicleClass:
    """The vehicles that a name stands for. An empty name says nothing."""
    if _CAR_UNITS.search(name):
        return VehicleClass(is_sum=True, is_in_car_units=True)
    if (motorised := _MOTORISED.search(name)) and motorised[1]:
        return VehicleClass(frozenset(["bicycle"]), is_guess=True)
    parts = parts_of(_MOTORISED.sub("all", name))
    kinds = {CLASS_WORDS[word] for word in (parts.classes or "").split()}
    like = {_LIKE[word] for word in parts.rest.split() if word in _LIKE}
    kinds = like if "rail" in parts.rest.split() else kinds | like  # light rail is no light vehicle
    has_any = any(map(_means_any_vehicle, _ITEMS.split(name)))
    is_all = parts.is_total and (has_any or not kinds)
    if not parts.rest and (is_all or (has_any and kinds and kinds <= UNMOTORISED)):
        return VehicleClass(is_sum=True)
    is_guess = bool(parts.rest) or (bool(name) and not kinds)
    return VehicleClass(frozenset(kinds | {"car"} if has_any or (is_guess and not kinds) else kinds), is_guess=is_guess)


def _means_any_vehicle(text: str) -> bool:
    parts = parts_of(text)
    return not parts.rest and not parts.kind and not {"vehicle", "vehicles", "traffic"}.isdisjoint(words_of(text))


def kind_of(name: str, *, has_turn: bool) -> str | None:
    """The class that counts under this name are taken for; None for all vehicles."""
    return main_kind(class_named(name).kinds, has_turn=has_turn)


def without_occasion(text: str) -> str:
    """A title without its date, its time of day, its page and the like."""
    return " ".join(_OCCASION.sub(" ", text.replace(date_in(text), "").replace("_", " ")).split()).strip(" -:,.*#")


def may_be_class(text: str) -> bool:
    """Whether a title that is not understood could be the name of a class."""
    is_other = _OCCASION.search(text) or _REMARK.search(text) or date_in(text) or has_street(text)
    return bool(parts_of(text).rest) and not is_other


@lru_cache(maxsize=4096)
def class_in(text: str) -> str:
    """The name of the class that a title gives, such as "Work Vans"; empty if it gives none."""
    name = re.sub(r"\(\W*\)|\W+$(?<!\))", "", _ASIDE.sub("", without_occasion(text[:200]))).strip()
    parts, words = parts_of(name), words_of(name)
    if _REMARK.search(name):
        return ""
    if class_named(name).is_sum:
        return name
    if parts.heading is not None or has_street(name):
        return ""
    if not parts.rest and parts.kind and not parts.turn:
        return name
    # In the singular, a word of a class may be anything: heavy rain, Van Ness, a semi-annual count.
    has_plural = any(word.endswith("s") and (word in CLASS_WORDS or word in _LIKE) for word in words if word != "bus")
    is_of_vehicles = has_plural or _SOME_VEHICLES.search(name)
    return name if is_of_vehicles and 0 < len(parts.rest.split()) <= _MOST_UNKNOWN and not parts.turn else ""
