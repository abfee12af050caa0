"""The one table of terms, units and paper, by which screens and papers speak their reader's dialect."""

import re
from collections.abc import Iterable
from typing import NamedTuple, Self

from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.standard import FOOT, MILE, NationalStandard
from designer.model.wording.key import group_noun
from designer.model.wording.notes import Note

LITRES_A_GALLON = 3.785411784

# Our terms, and North America's. Each pair is alike in grammar, so that one can stand for the other in any sentence.
_TERMS = {
    "intergreens": "yellow and red clearances",
    "an intergreen": "a yellow and red clearance",
    "the intergreen": "the yellow and red clearance",
    "gives way": "is permissive",
    "gives way to": "yields to",
    "neither gives way": "neither yields",
    "give way": "yield",
    "a junction": "an intersection",
    "junction": "intersection",
    "junctions": "intersections",
    "a crossing": "a crosswalk",
    "the crossing": "the crosswalk",
    "no crossing": "no crosswalk",
    "crossings": "crosswalks",
    "kerb": "curb",
    "cars and lorries": "cars and trucks",
    "tonnes": "metric tons",
    "a tonne": "a metric ton",
}
_PHASE_TERMS = {"groups": "phases", "group": "phase"}

# A term has a capital only where a sentence starts, so a name such as Apache Junction stays. So does a term that
# stands in quotes, or is part of a key, an option or a file's name.
_STARTS = r"(?:^|(?<=[.!?] ))"
_BEFORE, _AFTER = r"(?<![\w'\"/\\.\[-])", r"(?![\w/\\-]|\.\w)"


def _any_of(terms: Iterable[str]) -> str:
    longest_first = sorted(terms, key=len, reverse=True)
    capitalised = (term.capitalize() for term in longest_first)
    return rf"{_BEFORE}(?:{'|'.join(longest_first)}|{_STARTS}(?:{'|'.join(capitalised)})){_AFTER}"


_ANY_TERM = re.compile(_any_of(_TERMS))
_RULE_NAME = re.compile(rf"{_BEFORE}intergreen(?=[:,;]| at |$)")  # elsewhere the bare word is our command
_NUMBERED_GROUP = re.compile(rf"(?<!lane ){_any_of(_PHASE_TERMS)}(?= '?\d+\b)")


def _american(found: re.Match[str]) -> str:
    term = (_TERMS | _PHASE_TERMS)[found[0].lower()]
    return term.capitalize() if found[0][0].isupper() else term


class Unit(NamedTuple):
    """A unit, and its size in metres, metres a second or litres."""

    name: str
    size: float

    def of(self, amount: float) -> float:
        """Return metres, metres a second or litres in this unit."""
        return amount / self.size


class Dialect(NamedTuple):
    """Words and paper go together. Units stand apart, as Canada has North America's words and the metre.

    Where the signals are NEMA controllers, it `has_phases`, and group 2 is called phase 2.
    """

    is_north_american: bool = False
    in_feet: bool = False
    has_phases: bool = False

    @classmethod
    def of(cls, standard: NationalStandard | None, network: Network | None = None) -> Self:
        """A standard decides on the units; without one, a network's own do, and else a NEMA controller means feet."""
        signals = [junction for junction in network.junctions.values() if junction.groups] if network else []
        return cls.at(signals, standard.units if standard else network.units if network else None)

    @classmethod
    def at(cls, signals: Iterable[Junction], units: str | None = None) -> Self:
        """Return the dialect of these signals. `units` are those of their standard or their network."""
        signals = list(signals)
        has_rings = any(junction.nema for junction in signals)
        in_feet = units == "us" if units else has_rings
        return cls(
            in_feet or has_rings, in_feet, has_rings and all(group_noun(junction) == "phase" for junction in signals)
        )

    @property
    def paper(self) -> str:
        return "Letter" if self.is_north_american else "A4"

    def say(self, text: str) -> str:
        """Return one of our sentences or headings in the reader's terms."""
        if not self.is_north_american:
            return text
        text = _NUMBERED_GROUP.sub(_american, text) if self.has_phases else text
        return _RULE_NAME.sub("yellow and red clearance", _ANY_TERM.sub(_american, text))

    def notes(self, notes: Iterable[str]) -> tuple[str, ...]:
        """Return notes in the reader's terms. Each keeps its kind."""
        return tuple(Note(self.say(note), note.kind) if isinstance(note, Note) else self.say(note) for note in notes)

    def note_lines(self, notes: Iterable[str]) -> list[str]:
        """Return notes as a command prints them."""
        return [f"Note: {self.say(note)}." for note in notes]

    def speed_text(self, kmh: float) -> str:
        """Return a speed with its unit, such as "31 mph"."""
        return f"{self.speed.of(kmh / 3.6):.0f} {self.speed.name}"

    @property
    def length(self) -> Unit:
        return Unit("ft", FOOT) if self.in_feet else Unit("m", 1)

    @property
    def distance(self) -> Unit:
        return Unit("mi", 1000 * MILE) if self.in_feet else Unit("km", 1000)

    @property
    def speed(self) -> Unit:
        return Unit("mph", MILE / 3.6) if self.in_feet else Unit("km/h", 1 / 3.6)

    @property
    def fuel(self) -> Unit:
        return Unit("gallons", LITRES_A_GALLON) if self.in_feet else Unit("litres", 1)
