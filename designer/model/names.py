"""Approaches and turns by the names that engineers give them."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import TypeVar

from designer.model.geometry import compass_point
from designer.model.traffic import Turn

_Key = TypeVar("_Key", bound=Hashable)

HEADINGS = {"NB": 0, "NE": 45, "EB": 90, "SE": 135, "SB": 180, "SW": 225, "WB": 270, "NW": 315}  # of travel
TURN_ORDER = ("u-turn", "left", "through", "right")

_TURNS: dict[str, Turn] = {"l": "left", "t": "through", "r": "right", "u": "u-turn"}
_CODE = re.compile(
    rf"(?:\d+ )?({'|'.join(HEADINGS)})[ _-]?(L|T|R|U|LT|RT|TH|left|through|thru|right)?2?(?: \d+)?", re.I
)


def coded(name: str) -> tuple[int, Turn | None] | None:
    """The heading and the turn in a name such as NBL, "EB right" or "SBT 2". LT and RT may be shared lanes."""
    if not (found := _CODE.fullmatch(name.strip())):
        return None
    turn = (found[2] or "").lower()
    return HEADINGS[found[1].upper()], None if turn in ("", "lt", "rt") else _TURNS[turn[0]]


def bound(heading: float) -> str:
    """Such as "north-eastbound"."""
    return f"{compass_point(heading)}bound"


def directions(headings: Mapping[_Key, float], labels: Mapping[_Key, str]) -> dict[_Key, str]:
    """For each approach: one of four compass points if that tells it apart, else of eight, else with its label."""
    names = {key: bound(90 * round(heading / 90)) for key, heading in headings.items()}
    of_eight = {key: bound(heading) for key, heading in headings.items()}
    for finer in (of_eight, {key: f"{name} ({labels[key]})" for key, name in of_eight.items()}):
        uses = Counter(names.values())
        names = {key: name if uses[name] == 1 else finer[key] for key, name in names.items()}
    return names
