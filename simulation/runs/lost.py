"""Ending a run that has fallen too far behind another on the same seed. Most new plans show that early."""

import itertools
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

_FILE, _PERIOD = "summary.xml", 20  # seconds
_STEP = re.compile(rb'<step time="([\d.]+)"[^>]*? running="(\d+)" waiting="(\d+)"')

_FIRST_LOOK = 0.25  # of the other run's time spent; before it, a few cycles' luck would decide
_LAST_LOOK = 0.85  # by then little is saved, and the whole run tells more

SUMMARY = {"summary-output": _FILE, "summary-output.period": str(_PERIOD)}


def time_spent(folder: Path, end: float) -> tuple[int, ...]:
    """The vehicle-seconds on the road or waiting to enter, so far, at regular moments before the window's `end`."""
    written = (folder / _FILE).read_bytes() if (folder / _FILE).exists() else b""
    present = (int(running) + int(waiting) for time, running, waiting in _STEP.findall(written) if float(time) < end)
    return tuple(_PERIOD * total for total in itertools.accumulate(present))


@dataclass(frozen=True)
class LossCheck:
    """A run has lost once its `time_spent` passes one of these limits."""

    limits: tuple[float, ...]

    @classmethod
    def behind(cls, rival: tuple[int, ...], allowance: float, spread: float) -> Self:
        """Both runs have the same trips, so the difference in their time spent is that in their delay so far.

        Over a whole run, that may be the `allowance`, and chance adds the `spread`, both in vehicle-seconds. Part of a
        run gets its share of the first, and the root of its share of the second.
        """

        def limit(spent: int) -> float:
            share = spent / max(rival[-1], 1)
            is_looked_at = _FIRST_LOOK <= share <= _LAST_LOOK
            return spent + allowance * share + spread * math.sqrt(share) if is_looked_at else math.inf

        return cls(tuple(map(limit, rival)))

    def __call__(self, folder: Path) -> bool:
        """Whether a run has lost so far. That can only stay so, so it does not matter when it is asked."""
        return any(spent > limit for spent, limit in zip(time_spent(folder, math.inf), self.limits, strict=False))
