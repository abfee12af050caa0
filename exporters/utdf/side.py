"""The side of the road on which traffic keeps. UTDF has no record for it, but the phasing often shows it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress

from designer.model.errors import InputError
from designer.model.ground.places import HEADINGS
from exporters.utdf.records import DIRECTIONS
from exporters.utdf.timeplan import Timeplan

_ENOUGH_ARROWS = 2  # one alone may be for the sake of a crossing


def shows_left_hand(timeplans: Iterable[Timeplan]) -> bool | None:
    """Return True if the file shows that traffic keeps left, False if right, and None if it shows neither."""
    signs = Counter[str]()
    for timeplan in timeplans:
        for node in timeplan.utdf.controlled(timeplan.name):
            with suppress(InputError):  # the reading of that signal reports it
                signs.update(_far_turns(timeplan, node))
    if signs["L"]:
        return False
    return True if signs["R"] >= _ENOUGH_ARROWS else None


def _far_turns(timeplan: Timeplan, node: str) -> Iterator[str]:
    """Yield L or R for each sign that such turns cross the oncoming traffic.

    Only such a turn has an arrow that can run beside its own through traffic, but not beside the oncoming.
    And only the other kind can go on red.
    """
    lanes, controller = timeplan.utdf.lanes, timeplan.controller

    def phase(column: str) -> int | None:
        number = round(lanes.number("Phase1", node, column, least=-1) or 0)
        return number if number in controller.phases else None

    for direction in DIRECTIONS:
        oncoming = next(other for other in DIRECTIONS if abs(HEADINGS[other] - HEADINGS[direction]) == 180)
        for turn in "LR":
            beside = controller.concurrent(arrow) if (arrow := phase(direction + turn)) else []
            if phase(direction + "T") in beside and phase(oncoming + "T") not in (None, arrow, *beside):
                yield turn
        if lanes.number("SatFlowRTOR", node, direction + "R"):
            yield "L"
