"""Which turns may have a leading arrow. Such an arrow and the green after it are one service, not two greens."""

from typing import NamedTuple

from designer.model.parts import JunctionParts

_SHORTEST_CLEARANCE = 2  # seconds of red, although a program in force may go from yellow straight back to green


class LeadingArrow(NamedTuple):
    """A green of at least `seconds` that is clear of all that its turn gives way to.

    `clear_of` has the seconds that lie before each foe's start, and after its end. The turn is green again within
    `longest_break` seconds of the arrow's end, and no sooner than the foe that it `precedes`.
    """

    seconds: float
    clear_of: dict[str, tuple[float, float]]
    precedes: str
    longest_break: float


def leading_arrow_of(junction: JunctionParts, name: str) -> LeadingArrow | None:
    """Return what a group's leading arrow must be like, or None if its end would stop a stream that has no arrow."""
    group, pairs = junction.groups[name], [pair for pair in junction.permitted if pair.group == name]
    if not pairs or group.mode == "pedestrian" or group.max_saturation or junction.nema:
        return None
    if name in junction.ruled_groups or _goes_ahead(junction, name):
        return None
    opposed = _foes_of_each_stream(junction, name)
    common = [pair.gives_way_to for pair in pairs if all(pair.gives_way_to in foes for foes in opposed)]
    if not common:
        return None
    turns = [turn for turn in junction.protected_turns if turn.group == name]
    unprotected = not turns or any(head.group == name and not junction.protection_of(head) for head in junction.heads)
    clear_of = {}
    for foe in dict.fromkeys([*(pair.gives_way_to for pair in pairs), *(f for turn in turns for f in turn.clear_of)]):
        clearances = [junction.arrow_clearances(name, foe, turn) for turn in [*turns, *[None] * unprotected]]
        before, after = map(max, zip(*clearances, strict=True))
        clear_of[foe] = (max(before, junction.intergreen(name, foe)), after)
    own_change = group.yellow + max(group.least_red, group.red_amber + 1, _SHORTEST_CLEARANCE)
    return LeadingArrow(
        seconds=max(group.min_green, junction.min_arrow or 0),
        clear_of=clear_of,
        precedes=min(common, key=lambda foe: (junction.groups[foe].mode != "car", not _goes_ahead(junction, foe))),
        longest_break=max(own_change, *(clear_of[pair.gives_way_to][0] + (pair.head_start or 0) for pair in pairs)),
    )


def _goes_ahead(junction: JunctionParts, name: str) -> bool:
    movements = (movement for queue in junction.queues.values() for movement in queue.movements)
    return any(path.turn == "through" for path in junction.paths if path.group == name) or any(
        movement.turn == "through" for movement in movements if name in movement.groups
    )


def _foes_of_each_stream(junction: JunctionParts, name: str) -> list[set[str]]:
    """The groups that each head gives way to, or without heads each movement. One that shows no arrow has none."""
    if junction.heads:
        heads = [head for head in junction.heads if name in head.groups]
        return [set() if head.also or head.always_gives_way else set(head.gives_way_to) for head in heads]
    return [
        set() if movement.also else {group for foe in junction.priority_movements(movement) for group in foe.groups}
        for movement in junction.movements.values()
        if name in movement.groups
    ]
