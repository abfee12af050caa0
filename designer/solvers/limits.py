"""When a search stops."""

import math
import threading
import time
from dataclasses import dataclass, field, replace
from typing import Self

from designer.solvers.interrupts import is_interrupted

_LATE_START = 0.2  # of the seconds; so the clock changes nothing in a search that it does not have to hurry


@dataclass(frozen=True)
class SearchLimit:
    """At most so many moves for each part of the problem, and so many seconds. Only the moves are repeatable."""

    moves: float
    seconds: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)

    def __reduce__(self) -> tuple[type["SearchLimit"], tuple[float, float]]:
        return SearchLimit, (self.moves, self.seconds)  # another machine cannot be told to stop

    def share(self, moves: float, seconds: float | None = None) -> Self:
        """A part of this limit; parts that run side by side may each have a larger share of the seconds."""
        return replace(self, moves=self.moves * moves, seconds=self.seconds * (moves if seconds is None else seconds))

    def start(self, parts: int) -> "SearchProgress":
        """Starts the clock of a search over so many parts."""
        return SearchProgress(self, max(self.moves * parts, 1), time.monotonic())


@dataclass
class SearchProgress:
    """A running search adds to `moves`, and ends when `done` reaches 1."""

    limit: SearchLimit
    allowed: float
    started: float
    moves: int = 0

    @property
    def done(self) -> float:
        """From 0 to 1, by the moves or by the clock, whichever is further."""
        if self.limit.stop.is_set() or is_interrupted() or self.limit.seconds <= 0:
            return 1
        by_clock = ((time.monotonic() - self.started) / self.limit.seconds - _LATE_START) / (1 - _LATE_START)
        return min(max(self.moves / self.allowed, by_clock), 1)
