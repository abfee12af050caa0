"""What a retiming may spend: wall-clock seconds, or else a fixed number of SUMO runs."""

import math
import statistics
import threading
import time

from designer.model.errors import InputError
from designer.network.coordinate import Progress
from designer.network.effort import Effort
from simulation.runner import Runner

FEWEST_RUNS = 10

_MOVES_A_RUN = 600  # of the model search, for each unit, in place of one SUMO run
_ENOUGH_MOVES = 150_000  # for each unit over a whole retiming; more find next to nothing
_CLOSING = 1.5  # seconds for writing the result
_MARGIN = 1.35  # the final runs measure emissions too, and run times vary


def check_budget(seconds: float) -> None:
    if not 0 < seconds < math.inf:
        raise InputError(f"the budget is {seconds:g} s; give a positive number of seconds")


class Budget:
    """Counts in SUMO runs either way. With `runs`, no decision depends on the clock or on the cores."""

    def __init__(self, runner: Runner, started: float, seconds: float, runs: int | None) -> None:
        self._runner, self._started, self._seconds, self._runs = runner, started, seconds, runs
        self._whole: Budget | None = None
        self.counted = 0
        self.is_timed = not runs
        self.stop = threading.Event()
        self.deadline = None if runs else started + seconds - min(_CLOSING + seconds / 200, seconds / 4)
        self.batch = 4 if runs else max(4, runner.workers)

    def part(self, share: float, started: float) -> "Budget":
        """A share of the whole, from a moment on."""
        part = Budget(
            self._runner, started, self._seconds * share, self._runs and max(int(self._runs * share), FEWEST_RUNS)
        )
        part.stop, part._whole = self.stop, self
        return part

    def leave_out(self, seconds: float) -> None:
        """So many of the seconds just past do not count, here or in the whole that this is a part of."""
        own = min(seconds, time.monotonic() - self._started)
        self._started += own
        self.deadline = self.deadline and self.deadline + own
        if self._whole:
            self._whole.leave_out(seconds)

    def reporting(self, progress: Progress, label: str) -> Progress:
        """For a part to report its steps as steps of the whole."""
        return lambda _, step: progress(self.spent, f"{label}: {step}")

    def first_deadline(self) -> float | None:
        """If the first run lasts beyond this, not even one plan could be tried and compared."""
        return None if self.deadline is None else time.monotonic() + self._seconds / self._least_turns()

    def too_small(self, run_seconds: float | None) -> InputError:
        path = self._runner.scenario.path
        if run_seconds is None:
            return InputError(f"{path}: the budget ran out before SUMO had loaded the scenario; give more seconds")
        least = math.ceil(run_seconds * (self._least_turns() + 2) * _MARGIN + _CLOSING)
        return InputError(
            f"{path}: the budget is too small: one SUMO run takes about {run_seconds:.0f} s, so even trying one plan "
            f"and comparing it needs a budget of about {least} s, and a search about {4 * least} s"
        )

    def _least_turns(self) -> int:
        return 2 + 2 * math.ceil(2 / self._runner.workers)

    def set_aside(self, seconds: float) -> None:
        """For work that follows the search; at most a sixth of the budget."""
        self.deadline = self.deadline and self.deadline - min(seconds, self._seconds / 6)

    def count(self, runs: int) -> None:
        self.counted += runs

    @property
    def spent(self) -> float:
        """From 0 to 1."""
        if self._runs:
            return min(self.counted / self._runs, 1)
        return min((time.monotonic() - self._started) / self._seconds, 1)

    @property
    def run_seconds(self) -> float:
        """What a run has taken of late."""
        return statistics.median(self._runner.durations[-2 * self.batch :] or [1])

    def runs_left(self) -> int:
        if self.deadline is None:
            return (self._runs or 0) - self.counted
        return max(math.floor((self.deadline - time.monotonic()) / self.run_seconds), 0) * self._runner.workers

    def deadline_sparing(self, runs: int) -> float | None:
        """The moment after which this many runs would no longer fit."""
        if self.deadline is None:
            return None
        return self.deadline - _MARGIN * self.run_seconds * math.ceil(runs / self._runner.workers)

    def effort(self, share: float) -> Effort:
        """A share of the whole budget, for the model search."""
        if self.deadline is None:
            return Effort(min(_MOVES_A_RUN * (self._runs or 0), _ENOUGH_MOVES) * share, stop=self.stop)
        seconds = min(self._seconds * share, (self.deadline - time.monotonic()) / 4)
        return Effort(_ENOUGH_MOVES * share, seconds, self.stop)

    def reserve(self, share: float) -> Effort:
        """A share of the whole budget, taken off its end for a model search that follows the comparison."""
        if self.deadline is None:
            return self.effort(share)
        self.set_aside(self._seconds * share)
        return Effort(_ENOUGH_MOVES * share, self._seconds * share, self.stop)

    def effort_of_runs(self, runs: float) -> Effort:
        """As much model search as would take the time of this many SUMO runs."""
        if self.deadline is None:
            return Effort(_MOVES_A_RUN * runs, stop=self.stop)
        return Effort(_ENOUGH_MOVES / 20, self.run_seconds * runs, self.stop)
