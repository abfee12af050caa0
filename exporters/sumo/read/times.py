"""SUMO's ways to write a time."""

import math


def seconds(text: str) -> float:
    """A SUMO time: seconds, H:M:S or D:H:M:S."""
    parts = [float(part) for part in text.split(":")]
    total = sum(part * unit for part, unit in zip(reversed(parts), (1, 60, 3600, 86400), strict=False))
    if not math.isfinite(total):
        raise ValueError(f"{text!r} is not a time")
    return total
