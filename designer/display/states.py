"""The letters that each signal head shows, second by second, under a timing."""

import itertools
import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from designer.display.wiring import wired_heads
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Timing
from designer.model.protections import ProtectedTurn
from designer.model.signals import Head

# The letter of a head that is not green or yellow.
AT_REST = {"red": "r", "stop-then-go": "s", "blinking": "o", "dark": "O"}


def with_heads(network: Network, signal: str) -> Junction:
    """The junction with its own heads, or those of its geometry, or else with one for each group."""
    junction = network.junctions[signal]
    heads = (
        junction.heads
        or wired_heads(signal, junction)
        or tuple(
            Head(group=name, gives_way_to=tuple(pair.gives_way_to for pair in junction.permitted if pair.group == name))
            for name in junction.groups
        )
    )
    return junction.model_copy(update={"heads": heads})


def states_by_second(junction: Junction, timing: Timing) -> list[str]:
    """SUMO's state in each second of the cycle, with a letter for each head."""
    if not timing.in_whole_seconds:
        raise InputError("only a plan in whole seconds can be written for SUMO")
    columns = {head: _letters(head, junction, timing) for head in set(junction.heads)}
    return ["".join(state) for state in zip(*(columns[head] for head in junction.heads), strict=True)]


def spells_of(holds: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The (start, length) of each spell of the cycle's seconds, but none for one that never ends."""
    starts = np.flatnonzero(holds & ~np.roll(holds, 1)).tolist()
    return [(start, int(np.argmin(np.roll(holds, -start)))) for start in starts]


def _during(timing: Timing, group: str, before: float = 0, after: float = 0) -> NDArray[np.bool_]:
    """The seconds of a group's greens, widened at both ends."""
    mask = np.zeros(int(timing.cycle), dtype=np.bool_)
    for start, length in timing.spans(group):
        mask[np.arange(math.floor(start - before), math.ceil(start + length + after)) % len(mask)] = True
    return mask


def _running(
    own: str, foes: Iterable[str], junction: Junction, timing: Timing, turn: ProtectedTurn | None = None
) -> NDArray[np.bool_]:
    """The seconds in which a foe is green, or within an intergreen of being so."""
    mask = np.zeros(int(timing.cycle), dtype=np.bool_)
    for foe in foes:
        mask |= _during(timing, foe, *junction.arrow_clearances(own, foe, turn))
    return mask


def _false_arrows(green: NDArray[np.bool_], minor: NDArray[np.bool_], least: float, may_drop: bool) -> list[int]:
    """The seconds of each spell of priority that is too short, or that would end without a yellow."""
    cycle, seconds = len(green), list[int]()
    for start, length in spells_of(green & ~minor):
        if length < least or (minor[(start + length) % cycle] and not may_drop):
            seconds += [(start + n) % cycle for n in range(length)]
    return seconds


def _letters(head: Head, junction: Junction, timing: Timing) -> list[str]:
    if head.group is None:
        return [AT_REST[head.at_rest]] * int(timing.cycle)
    # In SUMO a dark head has right of way, so it cannot stand in for a red.
    letters = np.full(int(timing.cycle), "r" if head.at_rest == "dark" else AT_REST[head.at_rest])
    letters[_running(head.group, head.red_with, junction, timing)] = "r"
    for name in head.groups:
        letters[_during(timing, name, before=junction.groups[name].red_amber)] = "u"
    for name in head.groups:
        letters[_during(timing, name, after=junction.groups[name].yellow)] = "y"
    green = np.logical_or.reduce([_during(timing, name) for name in head.groups])
    for a, b in itertools.permutations(() if head.gives_way_to else head.groups, 2):
        bridge = junction.longest_bridge((a, b))
        for (start, length), (following, _) in itertools.product(timing.spans(a), timing.spans(b)):
            gap = (following - start - length) % timing.cycle
            green[np.arange(int(start + length), int(start + length + gap * (gap <= bridge))) % len(green)] = True
    turn = junction.protection_of(head)
    minor = green & (head.always_gives_way | _running(head.group, head.gives_way_to, junction, timing, turn))
    if minor.any():
        # Priority does not return while traffic that gives way to this head is still clearing.
        clearing = np.zeros_like(green)
        for pair in junction.permitted:
            if pair.gives_way_to == head.group:
                yellow = junction.groups[pair.group].yellow
                clearing |= _during(timing, pair.group, after=yellow) & ~_during(timing, pair.group)
        for second in [*np.flatnonzero(green & clearing)] * 2:
            minor[second] |= minor[second - 1]
    if junction.min_arrow and head.gives_way_to:
        may_drop = turn is not None and turn.drop_before is not None
        minor[_false_arrows(green, minor, junction.shortest_arrow(head), may_drop)] = True
    letters[green] = "G"
    letters[minor] = "g"
    return list(letters)
