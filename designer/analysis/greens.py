"""Spells of the cycle, as (start, length), and the effective greens of a timing."""

import itertools
from collections.abc import Iterable

from designer.model.junction import Junction
from designer.model.plan import Timing

Spells = list[tuple[float, float]]

_INSTANT = 1e-7


def effective(junction: Junction, timing: Timing, group: str) -> Spells:
    """A group's effective greens."""
    if timing.stays_green(group):
        return [(0, timing.cycle)]
    lights = junction.groups[group]
    return [(s + lights.start_lost, min(max(n + lights.gain, 0), timing.cycle)) for s, n in timing.spans(group)]


def bridges(junction: Junction, timing: Timing, a: str, b: str) -> Spells:
    """From the end of a's effective green to the start of b's, where an overlap of the two stays green through that."""
    ending, starting, found = junction.groups[a], junction.groups[b], []
    used = ending.yellow - ending.end_lost
    for (start, length), (following, _) in itertools.product(timing.spans(a), timing.spans(b)):
        gap = (following - start - length + _INSTANT) % timing.cycle - _INSTANT
        if gap <= junction.longest_bridge((a, b)) + _INSTANT and gap + starting.start_lost > used:
            found.append((start + length + used, gap + starting.start_lost - used))
    return found


def reds_before(greens: Spells, cycle: float) -> list[tuple[float, float]]:
    """The length of each red with that of the green after it, for greens in their order."""
    ends = [sum(greens[-1]) - cycle, *map(sum, greens[:-1])]
    return [(max(start - end, 0), length) for end, (start, length) in zip(ends, greens, strict=True)]


def total(spells: Spells) -> float:
    return sum(length for _, length in spells)


def covers(spells: Spells, moment: float, cycle: float) -> bool:
    return any((moment - start) % cycle < length for start, length in spells)


def pieces(spells: Iterable[tuple[float, float]], cycle: float) -> Spells:
    """The cycle, cut wherever one of these spells starts or ends."""
    cuts = sorted({round(edge % cycle, 7) % cycle for s, n in spells for edge in (s, s + n)}) or [0]
    return [(a, b - a) for a, b in itertools.pairwise([*cuts, cuts[0] + cycle]) if b - a > _INSTANT]


def where(inside: Iterable[Spells], outside: Spells, cycle: float) -> Spells:
    """The unbroken spells that lie in every one of `inside`, and not in `outside`."""
    inside, found = list(inside), Spells()
    for start, length in pieces(itertools.chain(outside, *inside), cycle):
        middle = start + length / 2
        if all(covers(spells, middle, cycle) for spells in inside) and not covers(outside, middle, cycle):
            if found and abs(sum(found[-1]) - start) < 10 * _INSTANT:
                found[-1] = (found[-1][0], found[-1][1] + length)
            else:
                found.append((start, length))
    if len(found) > 1 and abs(sum(found[-1]) - cycle - found[0][0]) < 10 * _INSTANT:
        found = [*found[1:-1], (found[-1][0], found[-1][1] + found[0][1])]
    return found


def longest(spells: Spells, count: int) -> Spells:
    return sorted(spells, key=lambda spell: -spell[1])[:count]
