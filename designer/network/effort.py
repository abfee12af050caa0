"""When a search stops."""

import math
import threading
import time
from dataclasses import dataclass, field, replace
from typing import Self

_LATE_START = 0.2


@dataclass(frozen=True)
class Effort:
    """At most so many moves for each unit, and so many seconds. Only the moves give a repeatable result."""

    moves: float
    seconds: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)

    def __reduce__(self) -> tuple[type["Effort"], tuple[float, float]]:
        return Effort, (self.moves, self.seconds)  # another machine cannot be told to stop

    def share(self, moves: float, seconds: float | None = None) -> Self:
        """A part of this effort; parts that run side by side may each have a larger share of the seconds."""
        return replace(self, moves=self.moves * moves, seconds=self.seconds * (moves if seconds is None else seconds))

    def start(self, units: int) -> "Meter":
        return Meter(self, max(self.moves * units, 1), time.monotonic())


@dataclass
class Meter:
    effort: Effort
    allowed: float
    started: float
    moves: int = 0

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        if self.effort.stop.is_set() or self.effort.seconds <= 0:
            return 1
        # The clock gets a late start, so that it changes nothing in a search that it does not have to hurry.
        by_clock = ((time.monotonic() - self.started) / self.effort.seconds - _LATE_START) / (1 - _LATE_START)
        return min(max(self.moves / self.allowed, by_clock), 1)
