"""Lights as they were shown, and the rules that they broke."""

import bisect
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple, Self

from designer.model.signals import Head

# Times, each with one of SUMO's letters for every head, or with UNCALLED for a red at which nobody is known to wait.
Recording = Sequence[tuple[float, str]]
UNCALLED = "-"

TOLERANCE = 1e-3

# Traffic stops at "s". A dark head, "O", has right of way; a blinking one, "o", lets traffic go that gives way.
_RIGHTS = str.maketrans(f"YRsOo{UNCALLED}", "yrrGgr")


class Breach(NamedTuple):
    """A broken rule, and the seconds by which it is broken. `values` has the one found and the one needed."""

    rule: str
    groups: tuple[str, ...]
    second: float
    by: float
    message: str
    values: tuple[float, float] | tuple[None, None] = (None, None)

    @classmethod
    def below(cls, rule: str, groups: tuple[str, ...], second: float, text: str, found: float, least: float) -> Self:
        """For a time that has a minimum. `text` says what was found."""
        return cls(rule, groups, second, least - found, f"{text}, but needs {least:g} s", (found, least))

    @classmethod
    def above(cls, rule: str, groups: tuple[str, ...], second: float, text: str, found: float, most: float) -> Self:
        """The same for one that has a maximum."""
        return cls(rule, groups, second, found - most, f"{text}, but the maximum is {most:g} s", (found, most))


def rights_of(head: Head, letters: str) -> str:
    """What a head's letters mean: G priority, g gives way, y yellow, u red-amber, r red."""
    return (letters.replace("o", "r") if head.at_rest == "blinking" else letters).translate(_RIGHTS)


class Light:
    """One head's spells as (letter, start, end). The first start and the last end are unknown, so endless.

    `greens` are the spells of "G".
    """

    def __init__(self, recording: Recording, column: str) -> None:
        changes = [k for k in range(1, len(column)) if column[k] != column[k - 1]]
        times = [-math.inf, *(recording[k][0] for k in changes), math.inf]
        self.spells = [(column[k], *span) for k, span in zip([0, *changes], itertools.pairwise(times), strict=True)]
        self.greens = [(start, end) for colour, start, end in self.spells if colour == "G"]
        self.starts = [start for start, _ in self.greens if start > -math.inf]
        self.ends = [end for _, end in self.greens if end < math.inf]

    def last_green(self, moment: float) -> tuple[float, float]:
        """The last green that starts at or before a moment."""
        place = bisect.bisect_right(self.greens, (moment + TOLERANCE, math.inf))
        return self.greens[place - 1] if place else (-math.inf, -math.inf)
