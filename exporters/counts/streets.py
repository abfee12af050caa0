"""Whether two spellings name one street."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from exporters.counts.words import words_of


def _spellings(lists: str) -> dict[str, str]:
    """Return the first of each list of words, for each word in it."""
    return {word: words.split()[0] for words in lists.split(",") for word in words.split()}


_KINDS = _spellings(
    "street st str strasse, avenue ave av, road rd, drive dr, boulevard blvd bl blv bd, lane ln, parkway pkwy pky pkw, "
    "highway hwy, place pl platz, court ct, terrace ter terr tce, circle cir, way wy weg, trail trl, crescent cres, "
    "expressway expy expwy, freeway fwy, square sq, turnpike tpke, parade pde, plaza plz, bypass byp, gardens gdns"
)
_SIDES = _spellings(
    "n north nb northbound, s south sb southbound, e east eb eastbound, w west wb westbound, ne northeast, "
    "nw northwest, se southeast, sw southwest"
)
_ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth fifteenth "
    "sixteenth seventeenth eighteenth nineteenth twentieth"
)
_NUMBERS = {word: str(number) for number, word in enumerate(_ORDINALS.split(), 1)}
_WORDS = _KINDS | _SIDES
_WORDS |= _spellings(
    "street saint sankt, drive doctor, mount mt, fort ft, center centre ctr, heights hts, point pt, mountain mtn, "
    "great gt, creek crk, springs spgs, valley vly, crossing xing, university univ, junction jct, i interstate ih"
)
_ROUTE = frozenset(("us", "sr", "sh", "state", "route", "rte", "rt", "highway"))
_RAMP = re.compile(r"(?i)\b(?:(?:on|off|exit|entrance)\W*)?ramps?\b|\b(?:jr|junior)\b")
_KING = re.compile(r"(?i)\b(?:(?:rev|dr|doctor|reverend)\W+)*m(?:artin)?\W*l(?:uther)?\W*k(?:ing)?\b")
_BETWEEN = re.compile(r"[&@/+;,_]|\s(?:at|and|und|x|-)\s|-(?:at|and)-", re.IGNORECASE)
_BRACKETS = re.compile(r"\(([^()]*)\)")


class _Street(NamedTuple):
    """ "S Mill Ave" has the `letters` mill, the `kind` avenue and the `sides` s."""

    letters: str
    numbers: frozenset[str]
    kind: str
    sides: str

    @property
    def is_named(self) -> bool:
        return bool(self.letters or self.numbers)

    def is_same(self, other: "_Street") -> bool:
        is_alike = self.kind == other.kind or not self.kind or not other.kind
        return self.is_named and (self.letters, self.numbers) == (other.letters, other.numbers) and is_alike


@lru_cache(maxsize=4096)
def _street(name: str) -> _Street:
    text = re.sub(r"(?i)^\s*\d+\)|(?<=\d)(?:st|nd|rd|th)\b|\d{5,}", " ", _KING.sub("mlk", _RAMP.sub(" ", name[:200])))
    text = re.sub(r"['\u2018\u2019`\u00b4](\w)", lambda found: found[1].lower(), text)  # King's Road is Kings Road
    spelt = words_of(re.sub(r"(?i)(?<=\w)(str\b|stra(?:ß|ss)e\b)", r" \1", text))
    numbers = frozenset([*(_NUMBERS[own] for own in spelt if own in _NUMBERS), *re.findall(r"0*(\d+)", text)])
    words = [_WORDS.get(word, word) for word in spelt if word not in _NUMBERS]
    sides, core = [word for word in words if word in _SIDES], [word for word in words if word not in _SIDES]
    is_route = _ROUTE.issuperset(core) or re.fullmatch(r"[A-Z]{2}[ -]\d+", name.strip())  # such as WA 99
    if numbers and core and is_route and core != ["i"] and not _KINDS.keys() & set(core) - _ROUTE:
        return _Street("route", numbers, "", "".join(sides))
    kind = core.pop() if core and core[-1] in _KINDS else ""
    letters = "".join(core if core or numbers else sides[:1])  # E Street and North Avenue have no other name
    return _Street(re.sub("(?<=[aou])e", "", letters), numbers, kind, "".join(sides))  # ue may stand for an umlaut


def _readings(name: str) -> list[_Street]:
    """Brackets hold a second name, as in "Aurora Ave (SR 99)", or a remark."""
    return [_street(text) for text in (name, _BRACKETS.sub(" ", name), *_BRACKETS.findall(name))]


def is_same_street(one: str, other: str) -> bool:
    """Whatever their abbreviations, and whichever side of town."""
    return any(a.is_same(b) for a in _readings(one) for b in _readings(other))


def is_same_side(one: str, other: str) -> bool:
    """Whether both name the same side of town or direction of one street, as I-75 NB and I-75 North do."""
    return is_same_street(one, other) and _street(one).sides == _street(other).sides != ""


def has_street(text: str) -> bool:
    """Whether a text, or a part of it, ends as a street's name does."""
    return any(own.kind and own.is_named for own in map(_street, _BETWEEN.split(re.sub(r"(?i)\bon road\b", "", text))))


def streets_of(names: Iterable[str]) -> list[str]:
    """Return the streets in the first of a junction's names that has several, without a vendor's number before it."""
    found = (streets_in([re.sub(r"^\s*\d+\)", "", name)]) for name in names)
    return next((streets for streets in found if len(streets) > 1), [])


def streets_in(names: Iterable[str]) -> list[str]:
    """The different streets in names such as "Mill Ave & University Dr"."""
    found: list[str] = []
    for part in (part.strip() for name in names for part in _BETWEEN.split(name)):
        found += [part] if words_of(part) and not any(is_same_street(part, known) for known in found) else []
    return found
