"""What is safe in a timing but would puzzle a driver: second greens and short reds. No optimiser's code is used."""

import math

from designer.model.junction import Junction
from designer.model.leading import leading_arrow_of
from designer.model.network import LONE_JUNCTION
from designer.model.plan import Timing
from designer.safety.plans import Violation
from designer.safety.spells import TOLERANCE, Spell, ahead


def leading_arrow(junction: Junction, timing: Timing, name: str) -> Spell | None:
    """Return the one of a group's two greens that is a leading arrow, if either is."""
    greens, cycle = timing.spans(name), timing.cycle
    if len(greens) != 2 or not (needed := leading_arrow_of(junction, name)):
        return None
    for (start, length), (following, _) in (greens, greens[::-1]):
        pause = ahead(start + length, following, cycle)
        is_clear = all(
            before - TOLERANCE < ahead(start + length, foe_start, cycle) < cycle - length - after - green + TOLERANCE
            for foe, (before, after) in needed.clear_of.items()
            for foe_start, green in timing.spans(foe)
        )
        is_followed = any(ahead(start + length, s, cycle) < pause + TOLERANCE for s, _ in timing.spans(needed.precedes))
        is_brief = pause < math.ceil(needed.longest_break) + TOLERANCE
        if is_clear and is_followed and is_brief and length > needed.seconds - TOLERANCE:
            return start, length
    return None


def services(junction: Junction, timing: Timing, name: str) -> int:
    """Count a group's greens. A leading arrow and the green after it are one."""
    return len(timing.spans(name)) - (leading_arrow(junction, timing, name) is not None)


def plain_reds(junction: Junction, timing: Timing, name: str) -> list[Spell]:
    """Return a group's reds without their red-amber, leaving out the clearance of a leading arrow."""
    group, greens, arrow = junction.groups[name], timing.spans(name), leading_arrow(junction, timing, name)
    starts = [start for start, _ in greens[1:]] + [start + timing.cycle for start, _ in greens[:1]]
    return [
        (ahead(0, end + group.yellow, timing.cycle), round(following - end - group.yellow - group.red_amber, 6))
        for (start, length), following in zip(greens, starts, strict=True)
        if length < timing.cycle and (start, length) != arrow
        for end in [start + length]
    ]


def short_reds(junction: Junction, timing: Timing, signal: str = LONE_JUNCTION) -> list[Violation]:
    """List each red that is shorter than its group's `shortest_red`."""
    found = []
    for name, group in junction.groups.items():
        for start, red in plain_reds(junction, timing, name):
            if red < group.plain_red - TOLERANCE:
                before = " before its red-amber" if group.red_amber else ""
                message = f"group {name} has {max(red, 0):g} s of red{before}, but needs {group.plain_red:g} s"
                found.append(Violation(signal, "short red", (name,), start, message, max(red, 0), group.plain_red))
    return found
