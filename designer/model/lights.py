"""What a timing shows."""

from typing import Literal

from designer.model.junction import Junction
from designer.model.plan import Timing

Light = Literal["green", "clearance", "yellow", "red-amber", "red"]


def light_at(junction: Junction, timing: Timing, name: str, moment: float) -> Light:
    """The colour that a group shows at a second of the cycle."""
    group, since = junction.groups[name], [((moment - s) % timing.cycle, n) for s, n in timing.spans(name)]
    if any(age < length for age, length in since):
        return "green"
    if any(age < length + group.yellow for age, length in since):
        return "yellow"
    if group.mode == "pedestrian" and any(age < length + clearance_of(junction, name) for age, length in since):
        return "clearance"
    return "red-amber" if any(age >= timing.cycle - group.red_amber for age, _ in since) else "red"


def clearance_of(junction: Junction, name: str) -> float:
    """The pedestrian clearance of a group. A crossing that states none has the time until its first foe may start."""
    group = junction.groups[name]
    if group.walk_clearance or group.mode != "pedestrian":
        return group.walk_clearance
    foes = [b if a == name else a for a, b in junction.conflicts if name in (a, b)]
    return max(min((junction.intergreen(name, foe) for foe in foes), default=0), 0)


def walk_intervals(junction: Junction, timing: Timing, name: str) -> list[tuple[float, float, float]]:
    """The start, the walk and the pedestrian clearance of each of a group's greens; none where nobody walks with it.

    Beside vehicles, the walk rests until the clearance has to start. A green too short for both has neither.
    """
    group, spans, clearance = junction.groups[name], timing.spans(name), clearance_of(junction, name)
    if group.mode != "pedestrian":
        fitting = [(start, n) for start, n in spans if group.walk and n >= group.walk + clearance - 1e-6]
        return [(start, round(length - clearance, 6), clearance) for start, length in fitting]
    following = [start for start, _ in spans[1:]] + [start + timing.cycle for start, _ in spans[:1]]
    return [(s, n, min(clearance, later - s - n)) for (s, n), later in zip(spans, following, strict=True)]
