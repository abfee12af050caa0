"""The intergreens that a program shows, told apart from the time that other phases take."""

import math
import statistics
from collections.abc import Collection, Iterable
from dataclasses import dataclass

_ANOTHER_PHASE = 5  # a green that runs this long before the foe starts is a phase of its own
_LONGEST_INFERRED_ALL_RED = 5
_SLOW_WALK = 0.8  # m/s
WALKING_SPEED = 1.2

Spells = list[tuple[float, float]]
Pair = tuple[str, str]


@dataclass(frozen=True)
class Shown:
    """What a program shows to one group. `crossing` is the length walked, or 0 for vehicles."""

    greens: Spells
    priority: Spells
    yellow: float
    crossing: float


def intergreens(
    groups: dict[str, Shown],
    apart: Iterable[Pair],
    hidden: Collection[Pair],
    head_on: Collection[Pair],
    permitted: Iterable[Pair],
    cycle: float,
) -> dict[Pair, int]:
    """Whole seconds for each ordered pair of foes, never less than the yellow.

    Where the program changes straight from one group to the other, that gap is kept whole. Any other pair
    gets the longest all-red that the program shows after the one or before the other, and a crossing at
    least the time to walk it; but never more than the program's own shortest gap.

    `hidden` pairs stay apart on the program's evidence alone. The way between them may be as long as a bridge, so
    their all-red has no upper limit. Those that drive `head_on` keep their gap unless a whole green lies within it.
    """
    gaps = {(a, b): _gaps(groups[a].greens, groups[b].greens, cycle) for a, b in apart}
    conflicts = set(gaps) or set(hidden)
    gaps |= {(a, b): _gaps(groups[a].greens, groups[b].greens, cycle) for a, b in hidden}
    for a, b in permitted:
        arrows = [spell for spell in groups[b].priority if not _within(spell[0], groups[a].greens, cycle)]
        gaps[a, b] = _gaps(groups[a].greens, groups[b].greens + arrows, cycle)
    direct = {
        (a, b): min(found)
        for (a, b), seen in gaps.items()
        if (found := [gap for end, gap in seen if _is_direct(groups[a], end, gap, groups.values(), cycle)])
    }
    all_red = {pair: max(gap - groups[pair[0]].yellow, 0) for pair, gap in direct.items()}
    driven = {pair: red for pair, red in all_red.items() if pair in conflicts and not groups[pair[0]].crossing}
    typical = statistics.median_high(driven.values()) if driven else _LONGEST_INFERRED_ALL_RED
    needed = {}
    for (a, b), seen in gaps.items():
        group, shortest = groups[a], min((gap for _, gap in seen), default=math.inf)
        if (a, b) in direct:
            wanted = direct[a, b]
        elif group.crossing:
            own = [gap for (ending, _), gap in direct.items() if ending == a]
            wanted = max(group.crossing / WALKING_SPEED, min(own, default=0), _ANOTHER_PHASE)
        else:
            alike = [red for (ending, starting), red in driven.items() if ending == a or starting == b]
            wanted = group.yellow + min(max(alike, default=typical), _LONGEST_INFERRED_ALL_RED)
        if (a, b) in hidden:
            alike = [red for pair, red in all_red.items() if pair in hidden and (pair[0] == a or pair[1] == b)]
            wanted = max(wanted, group.yellow + max(alike, default=0)) if (a, b) not in direct else wanted
            wanted = max([wanted, *(gap for end, gap in seen if _is_next(end, gap, groups.values(), cycle))])
        if (a, b) in head_on:
            wanted = max([wanted, *(gap for end, gap in seen if not _holds_a_green(end, gap, groups.values(), cycle))])
        needed[a, b] = math.ceil(max(min(wanted, shortest), group.yellow) - 1e-6)
    return needed


def _within(moment: float, spells: Spells, cycle: float) -> bool:
    return any(round(moment - start, 3) % cycle < length - 1e-6 for start, length in spells)


def _gaps(ending: Spells, starting: Spells, cycle: float) -> Spells:
    """For each end of the one: its moment, and the time to the next start of the other."""
    ends = [start + length for start, length in ending if length < cycle]
    starts = [start for start, length in starting if length < cycle]
    return [(end, min((start - end + 1e-6) % cycle for start in starts) - 1e-6) for end in ends if starts]


def _is_next(end: float, gap: float, groups: Iterable[Shown], cycle: float) -> bool:
    """Whether no vehicles start sooner after a green's end."""
    starts = (start for other in groups if not other.crossing for start, length in other.greens if length < cycle)
    return all((start - end + 1e-6) % cycle > gap - 1e-3 for start in starts)


def _holds_a_green(end: float, gap: float, groups: Iterable[Shown], cycle: float) -> bool:
    """Whether some vehicles both start and stop in the gap after a green's end."""
    greens = (green for other in groups if not other.crossing for green in other.greens)
    return any((start - end + 1e-6) % cycle + length < gap for start, length in greens)


def _is_direct(ending: Shown, end: float, gap: float, groups: Iterable[Shown], cycle: float) -> bool:
    """Whether the gap after a green's end holds nothing but clearance."""
    if gap - ending.yellow < _ANOTHER_PHASE:
        return True
    others_go_on = False
    for other in groups:
        for start, length in other.greens + other.priority:
            if length < cycle and (start - end + 1e-6) % cycle <= gap - _ANOTHER_PHASE + 1e-3:
                return False
        for start, length in other.greens:
            later = (start + length - end + 1e-6) % cycle
            others_go_on |= length < cycle and not other.crossing and max(ending.yellow, 1) <= later < gap
    if ending.crossing:
        return not others_go_on or gap <= ending.crossing / _SLOW_WALK + _ANOTHER_PHASE
    return not others_go_on
