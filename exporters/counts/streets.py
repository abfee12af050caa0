"""Whether two spellings name one street."""

import re
from collections.abc import Iterable
from functools import lru_cache

from exporters.counts.words import words_of

_KINDS = {
    word: words.split()[0]
    for words in (
        "street st str strasse",
        "avenue ave av",
        "road rd",
        "drive dr",
        "boulevard blvd",
        "lane ln",
        "parkway pkwy",
        "highway hwy",
        "place pl",
        "court ct",
        "terrace ter",
        "circle cir",
        "way wy weg",
        "trail trl",
    )
    for word in words.split()
}
_SIDE_WORDS = "n s e w ne nw se sw north south east west northeast northwest southeast southwest nb sb eb wb"
_ORDINAL_WORDS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
_SIDES, _ORDINALS = frozenset(_SIDE_WORDS.split()), _ORDINAL_WORDS.split()
_BETWEEN = re.compile(r"[&@/+;,_]|\s(?:at|and|und|x|-)\s|-(?:at|and)-", re.IGNORECASE)


@lru_cache(maxsize=4096)
def _street(name: str) -> tuple[frozenset[str], str]:
    """The words that tell it from others, and its kind: "S Mill Ave" is {mill} and avenue."""
    text = re.sub(r"(?i)^\s*\d+\)|(?<=\d)(?:st|nd|rd|th)\b|\d{5,}", " ", name[:200])
    text = re.sub(r"['\u2019`](\w)", lambda found: found[1].lower(), text)  # King's Road is Kings Road
    words = words_of(re.sub(r"(?i)(?<=\w)(str\.|stra(?:ß|ss)e\b)", r" \1", text))
    last = next((word for word in reversed(words) if word not in _SIDES), "")
    kind = _KINDS.get(last, "")
    named = [word for word in words if not kind or word != last]
    core = [word for word in named if word not in _SIDES] or named
    numbered = (str(_ORDINALS.index(word) + 1) if word in _ORDINALS else word for word in core)
    return frozenset([*numbered, *re.findall(r"\d+", text)]), kind


def is_same_street(one: str, other: str) -> bool:
    """Whatever their abbreviations, and whichever side of town."""
    (words, kind), (other_words, other_kind) = _street(one), _street(other)
    return bool(words) and words == other_words and (kind == other_kind or not kind or not other_kind)


def has_street(text: str) -> bool:
    """Whether a text, or a part of it, ends as a street's name does."""
    return any(_street(part)[1] and _street(part)[0] for part in _BETWEEN.split(re.sub(r"(?i)\bon road\b", "", text)))


def streets_in(names: Iterable[str]) -> list[str]:
    """The different streets in names such as "Mill Ave & University Dr"."""
    found: list[str] = []
    for part in (part.strip() for name in names for part in _BETWEEN.split(name)):
        found += [part] if words_of(part) and not any(is_same_street(part, known) for known in found) else []
    return found
