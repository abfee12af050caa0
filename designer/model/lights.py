"""What a timing shows."""

from typing import Literal

from designer.model.junction import Junction
from designer.model.plan import Timing

Light = Literal["green", "yellow", "red-amber", "red"]


def light_at(junction: Junction, timing: Timing, name: str, moment: float) -> Light:
    """The colour that a group shows at a second of the cycle."""
    group, since = junction.groups[name], [((moment - s) % timing.cycle, n) for s, n in timing.spans(name)]
    if any(age < length for age, length in since):
        return "green"
    if any(age < length + group.yellow for age, length in since):
        return "yellow"
    return "red-amber" if any(age >= timing.cycle - group.red_amber for age, _ in since) else "red"
