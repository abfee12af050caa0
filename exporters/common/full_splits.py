"""What a user must know where a controller cannot leave a plan's time idle."""

from collections.abc import Mapping

from designer.model.names import listed
from designer.model.plan import Plan, Timing

_NOTICEABLE = 0.1  # seconds


def note_on_longer_greens(plan: Plan, at_full_splits: Mapping[str, Timing]) -> list[str]:
    """Return a note that names the signals whose controllers give longer greens than the plan's file, if any do."""
    gains = {
        signal: max(
            sum(length for _, length in timing.spans(group))
            - sum(length for _, length in plan.junctions[signal].spans(group))
            for group in timing.greens
        )
        for signal, timing in at_full_splits.items()
    }
    if longer := [signal for signal, gain in gains.items() if gain > _NOTICEABLE]:
        return [
            f"the plan leaves time idle at signal {listed(longer)}, where a NEMA controller gives it to the greens, by "
            f"up to {max(gains.values()):.1f} s; evaluate scores those longer greens"
        ]
    return []
