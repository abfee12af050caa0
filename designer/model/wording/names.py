"""Turns in the order in which engineers list them, and names joined into lists."""

import re
from collections.abc import Iterable, Sequence

TURN_ORDER = ("u-turn", "left", "through", "right")

_MOST_LISTED = 6


def turn_place(name: str) -> int:
    """Left before through before right, as engineers list them."""
    return next((k for k, turn in enumerate(TURN_ORDER) if name.startswith(turn)), len(TURN_ORDER))


def joined(words: Sequence[str]) -> str:
    """Such as "left, through and right"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def listed(names: Iterable[str]) -> str:
    """The first few, for a note."""
    own = list(dict.fromkeys(names))
    return ", ".join(own[:_MOST_LISTED]) + (f" and {len(own) - _MOST_LISTED} more" if len(own) > _MOST_LISTED else "")


def signals_listed(names: Iterable[str]) -> str:
    """Such as "signal 2", or "signals 2 and 3". Of many, it names the first few."""
    own = list(dict.fromkeys(names))
    return f"signal{'s' * (len(own) > 1)} {listed(own) if len(own) > _MOST_LISTED else joined(own)}"


def each_signal(names: Iterable[str]) -> str:
    """Such as "signal 2", or "each of signals 2 and 3", to begin a sentence about one signal."""
    words = signals_listed(names)
    return f"each of {words}" if words.startswith("signals") else words


def distance_from_best(gap: float | None) -> str:
    """Say what is known of a search that did not prove its result the best. `gap` is a share of that result."""
    if gap and gap < 1:
        return f"this is at most {max(gap, 0.001):.1%} from the best"
    return "how far this is from the best is unknown"


def merged(notes: Iterable[str]) -> list[str]:
    """Each note once. One that several signals share, as "signal A: ...", names them together."""
    signals_by_text: dict[tuple[str, bool], list[str]] = {}
    for note in dict.fromkeys(notes):
        found = re.fullmatch(r"signal ([^\s:]+): (.*)", note, re.DOTALL)
        signals_by_text.setdefault((found[2] if found else note, bool(found)), []).extend([found[1]] if found else [])
    return [
        f"signal{'s' if len(signals) > 1 else ''} {joined(signals)}: {text}" if signals else text
        for (text, _), signals in signals_by_text.items()
    ]
