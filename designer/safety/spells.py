"""Spells of a cycle, as (start, length), and the longest that a timing gives to each protection.

This is part of the safety check, so it shares no code with the optimisers.
"""

from collections.abc import Iterable

from designer.model.junction import Junction
from designer.model.lights import walk_intervals
from designer.model.plan import Timing
from designer.model.protections import KeptRed, ProtectedTurn

TOLERANCE = 1e-4  # seconds; real-valued plans are saved to a microsecond

Spell = tuple[float, float]


def ahead(since: float, until: float, cycle: float) -> float:
    """Seconds from one moment in the cycle forward to another; 0 when they coincide."""
    return round((until - since + TOLERANCE) % cycle - TOLERANCE, 6) + 0.0


def longest_red(junction: Junction, timing: Timing, red: KeptRed) -> float:
    """The longest time for which none of these groups is green or yellow."""
    return max((length for _, length in _reds(junction, timing, red)), default=0)


def longest_wait(junction: Junction, timing: Timing, red: KeptRed) -> float | None:
    """The longest wait of somebody who arrives just too late to cross. None if no red is long enough to cross in."""
    reds = [(start, length) for start, length in _reds(junction, timing, red) if length > red.min_red - TOLERANCE]
    gaps = (min(ahead(start + length, following, timing.cycle) for following, _ in reds) for start, length in reds)
    return max((round(gap + red.clearance, 6) for gap in gaps), default=None)


def longest_pedestrian_wait(junction: Junction, timing: Timing) -> float | None:
    """The longest wait at a signal: for the next walk, or for the red of a road that has no pedestrian signal."""
    waits = [longest_wait(junction, timing, red) for red in junction.kept_reds]
    for name, group in junction.groups.items():
        walks = walk_intervals(junction, timing, name)
        for (start, walk, _), (later, _, _) in zip(walks, [*walks[1:], *walks[:1]], strict=True):
            waits.append(round((later - start - walk) % timing.cycle, 6))
        if not walks and group.walk and timing.spans(name):
            waits.append(timing.cycle - group.walk)  # it does not fit its split, but comes once a cycle when called
    return max((wait for wait in waits if wait is not None), default=None)


def _reds(junction: Junction, timing: Timing, red: KeptRed) -> list[Spell]:
    open_spells = [(s, n + junction.groups[group].yellow) for group in red.groups for s, n in timing.spans(group)]
    return _between(open_spells, timing.cycle)


def longest_arrow(junction: Junction, timing: Timing, turn: ProtectedTurn) -> float:
    """The longest time for which the turn has priority, and then loses it in a way that is allowed."""
    cycle, greens = timing.cycle, timing.spans(turn.group)
    if not greens:
        return 0
    taken = [] if timing.stays_green(turn.group) else _between(greens, cycle)
    ends = [start for start, _ in taken]
    for foe in turn.clear_of:
        before, after = junction.arrow_clearances(turn.group, foe, turn)
        taken += [(start - before, before + length + after) for start, length in timing.spans(foe)]
    if not taken:
        return cycle
    # Priority does not return during the yellow of traffic that gives way to this group.
    yellows = [
        (start + length, junction.groups[pair.group].yellow)
        for pair in junction.permitted
        if turn.clear_of and pair.gives_way_to == turn.group and not timing.stays_green(pair.group)
        for start, length in timing.spans(pair.group)
    ]
    longest = 0.0
    for start, length in _between(taken, cycle):
        if turn.drop_before is not None or any(ahead(start + length, end, cycle) < TOLERANCE for end in ends):
            late = min((ahead(start, s, cycle) for s, _ in _between(yellows, cycle)), default=0)
            longest = max(longest, length - late if _covers(yellows, start, cycle) else length)
    return round(longest, 6)


def _covers(spells: Iterable[Spell], moment: float, cycle: float) -> bool:
    return any(ahead(start, moment, cycle) < length - TOLERANCE for start, length in spells)


def _between(spells: list[Spell], cycle: float) -> list[Spell]:
    """What these spells leave free."""
    ends = {ahead(0, start + length, cycle) for start, length in spells}
    free = [end for end in sorted(ends) if not _covers(spells, end, cycle)]
    return [(end, min(ahead(end, start, cycle) for start, _ in spells)) for end in free]
