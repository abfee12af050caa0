"""What a timing shows."""

from typing import Literal, NamedTuple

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


class Bars(NamedTuple):
    """A row of a timing diagram: each colour's spells as (start, length). `is_walk` is for people beside vehicles."""

    group: str
    is_walk: bool
    spells: dict[Light, list[tuple[float, float]]]

    def within(self, cycle: float) -> list[tuple[Light, float, float]]:
        """Each spell as (colour, start, end), cut in two where it wraps round. Later ones are drawn on top."""
        return [
            (light, max(start + lap, 0), min(start + lap + length, cycle))
            for light in ("clearance", "yellow", "red-amber", "green")
            for start, length in self.spells.get(light, ())
            for lap in (-cycle, 0, cycle)
            if length and -length < start + lap < cycle
        ]

    def seconds(self, cycle: float) -> str:
        """Its greens from start to end, and then any pedestrian clearance."""
        ends = ((s, s + length - cycle * (s + length > cycle + 1e-6)) for s, length in self.spells["green"])
        clearance = max((length for _, length in self.spells.get("clearance", ())), default=0)
        greens = ", ".join(f"{round(a, 1):g}\u2013{round(b, 1):g}" for a, b in ends)
        return f"{greens} +{round(clearance, 1):g}" if clearance else greens

    @property
    def green(self) -> float:
        """Its seconds of green in a cycle."""
        return round(sum(length for _, length in self.spells["green"]), 6)


def bars_of(junction: Junction, timing: Timing) -> list[Bars]:
    """The rows of a timing diagram."""
    rows = []
    for name, group in junction.groups.items():
        spans, walks = timing.spans(name), walk_intervals(junction, timing, name)
        changes = [] if timing.stays_green(name) else spans
        clearances = [(start + walk, clearance) for start, walk, clearance in walks if clearance]
        spells: dict[Light, list[tuple[float, float]]] = {
            "green": spans,
            "yellow": [(start + length, group.yellow) for start, length in changes],
            "red-amber": [(start - group.red_amber, group.red_amber) for start, _ in changes],
            "clearance": clearances if group.mode == "pedestrian" else [],
        }
        rows.append(Bars(name, False, spells))
        if walks and group.mode != "pedestrian":
            rows.append(Bars(name, True, {"green": [own[:2] for own in walks], "clearance": clearances}))
    return rows
