"""The check of arrows, protected turns and kept reds in lights as they were shown."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

from designer.model.junction import Junction
from designer.model.protections import KeptRed
from designer.model.signals import Head
from designer.safety.lights import TOLERANCE, Breach, Light, Recording


def protection_breaches(
    junction: Junction, recording: Recording, rights: Sequence[tuple[Head, str]], lights: Mapping[str, list[Light]]
) -> Iterator[Breach]:
    """`rights` has each head's letters by `rights_of`, and `lights` each group's colours."""
    for head, column in rights:
        turn = junction.protection_of(head)
        if turn:
            longest = _longest(Light(recording, column), "G", recording)
            breach = Breach.below("protected turn", turn.groups, recording[0][0], "", longest, turn.min_green)
            yield breach._replace(message=turn.shortfall(longest))
        if junction.min_arrow and head.group is not None and head.gives_way_to:
            yield from _arrows(junction, head, head.group, Light(recording, column), lights)
        if junction.min_arrow and head.group is not None and head.always_gives_way and "G" in column:
            message = f"a movement of group {head.group} shows a protected green, but must always give way"
            yield Breach("priority", (head.group,), recording[column.index("G")][0], 1, message)
    for red in junction.kept_reds:
        if columns := [column for head, column in rights if head.group in red.groups]:
            is_closed = ("r" if set(letters) <= set("ru") else "G" for letters in zip(*columns, strict=True))
            yield from _kept_red(red, Light(recording, "".join(is_closed)), recording, junction.cycle.max)


def _longest(light: Light, letter: str, recording: Recording) -> float:
    """Of the first and the last spell, only what was seen counts."""
    if len(light.spells) == 1:
        return math.inf if light.spells[0][0] == letter else 0
    first, last = recording[0][0], recording[-1][0]
    seen = (min(end, last) - max(start, first) for shown, start, end in light.spells if shown == letter)
    return max(seen, default=0)


def _kept_red(red: KeptRed, light: Light, recording: Recording, longest_cycle: float) -> Iterator[Breach]:
    longest = _longest(light, "r", recording)
    breach = Breach.below("time to cross", red.groups, recording[0][0], "", longest, red.min_red)
    yield breach._replace(message=red.shortfall(longest))
    enough = [(a, b) for letter, a, b in light.spells if letter == "r" and b - a > red.min_red - TOLERANCE]
    for (_, end), (start, _) in itertools.pairwise(enough):
        message = (
            f"{red} goes {start - end:g} s without the {red.min_red:g} s of red that pedestrians need to cross, but "
            f"the maximum is {longest_cycle:g} s"
        )
        yield Breach("wait to cross", red.groups, end, start - end - longest_cycle, message)
        if red.max_wait is not None:
            wait = start - end + red.clearance
            yield Breach(
                "pedestrian wait", red.groups, end, wait - red.max_wait, red.overlong(wait), (wait, red.max_wait)
            )


def _arrows(
    junction: Junction, head: Head, group: str, own: Light, lights: Mapping[str, list[Light]]
) -> Iterator[Breach]:
    turn, least = junction.protection_of(head), junction.shortest_arrow(head)
    drop_before = turn.drop_before if turn else None
    for (letter, start, end), (following, _, _) in itertools.pairwise(own.spells):
        if letter == "G":
            text = f"group {group} has a protected green of only {end - start:g} s"
            yield Breach.below("short arrow", (group,), start, text, end - start, least)
        if letter == "G" and following == "g" and drop_before is None:
            message = f"group {group} changes from a protected to a permissive green without a yellow"
            yield Breach("arrow without yellow", (group,), end, 1, message)
    for foe in head.gives_way_to:
        before, after = junction.arrow_clearances(group, foe, turn)
        for light in lights[foe]:
            for a, b, ending, starting, needed in ((foe, group, light, own, after), (group, foe, own, light, before)):
                for moment in starting.starts:
                    gap = moment - ending.last_green(moment)[1]
                    if gap > -TOLERANCE:  # an overlap is a breach of priority
                        what = "gets its protected green" if b == group else "starts"
                        text = f"group {b} {what} {gap:g} s after group {a} ends"
                        yield Breach.below("arrow not cleared", (a, b), moment, text, gap, needed)
