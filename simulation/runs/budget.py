"""What a retiming may spend: wall-clock seconds, or else a fixed number of SUMO runs."""

import math
import statistics
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from designer.coordination.coordinate import Progress
from designer.model.errors import InputError
from designer.solvers.limits import SearchLimit
from simulation.runs.runner import Runner


@dataclass(frozen=True)
class BudgetParameters:
    """How seconds, SUMO runs and moves of the model search are traded."""

    fewest_runs: int = 10  # a survey, two plans, and three pairs to compare, with one to spare
    at_once: int = 4  # runs under way with `runs`, so that the cores change nothing
    moves_per_run: int = 600  # for each cluster, in place of one SUMO run
    enough_moves: int = 150_000  # for each cluster over a whole retiming; more find next to nothing
    variant_share: float = 0.05  # of those, at the most, for one variant of a plan
    polishing_share: float = 0.06  # of the seconds, for one plan in the queue model of single vehicles...
    polishing_days: int = 5  # ...or so many of its days, for each cluster and for each of a fixed number of runs
    most_polishing_days: int = 600  # for each cluster; more fit the model's errors, and a new survey corrects those
    search_share_of_rest: float = 1 / 3  # so that a late model search leaves time to race its plans
    closing_seconds: float = 1.5  # for writing the result...
    closing_share: float = 0.005  # ...and this share of the budget, as larger scenarios get larger budgets
    most_closing_share: float = 0.25
    most_aside_share: float = 1 / 6  # for any one piece of work that follows the search
    margin: float = 1.35  # the final runs measure emissions too, and run times vary
    needed_pairs: int = 3  # of a comparison; if the machine has slowed down, these may overrun...
    overrun_share: float = 0.1  # ...by this share of the budget
    usual_seconds: float = 170  # of a budget that is not given, where a run takes a second; it grows with the root...
    usual_range: tuple[float, float] = (60, 1800)  # ...within these
    search_factor: int = 4  # times the least budget that works, for one that is worth it


BUDGET = BudgetParameters()


class BudgetError(InputError):
    """The budget cannot pay for even one plan and its comparison."""


@dataclass(frozen=True)
class Reserve:
    """Work that is still to come, in runs and in the seconds that the like has taken."""

    runs: int
    seconds: float

    def __add__(self, other: "Reserve") -> "Reserve":
        return Reserve(self.runs + other.runs, self.seconds + other.seconds)

    def __mul__(self, count: int) -> "Reserve":
        return Reserve(self.runs * count, self.seconds * count)


def check_budget(seconds: float, runs: int | None = None) -> None:
    """Raises InputError for a budget that is no budget."""
    if not 0 < seconds < math.inf:
        raise InputError(f"the budget is {seconds:g} s; give a positive number of seconds")
    if runs is not None and runs < BUDGET.fewest_runs:
        raise InputError(f"{runs} runs are too few to search and compare; give at least {BUDGET.fewest_runs}")


class Budget:
    """Counts in SUMO runs either way. With `runs`, no decision depends on the clock or on the cores.

    A search leaves `reserved_runs` unused, for the comparison that follows it.
    """

    def __init__(
        self,
        runner: Runner,
        started: float,
        seconds: float,
        runs: int | None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._runner, self._started, self._seconds, self._runs, self._clock = runner, started, seconds, runs, clock
        self._whole: Budget | None = None
        self._equal_parts, self._reserved_seconds = 1.0, 0.0  # the whole pays for so many like this one, and for these
        self._lent_seconds = 0.0  # beyond the deadline, by the whole
        self._withheld_seconds = 0.0  # for model searches that follow the race
        self.counted = self.reserved_runs = self._first_run = self._first_timed_run = 0
        self.is_timed = not runs
        self.stop = threading.Event()
        usual = min(seconds, BUDGET.usual_range[1])
        closing = min(BUDGET.closing_seconds + usual * BUDGET.closing_share, seconds * BUDGET.most_closing_share)
        self.deadline = None if runs else started + seconds - closing
        self.at_once = BUDGET.at_once if runs else runner.workers

    def part(self, count: float, reserve: Reserve, at_least: Reserve | None = None) -> "Budget":
        """One of so many equal parts of what is left beside a reserve, from now on.

        To end with a plan at all, it may leave only `at_least`.
        """
        runs = self._runs and max(int(self.runs_left_beside(reserve) // count), BUDGET.fewest_runs)
        deadline = self.deadline_before(reserve)
        seconds = self._seconds if deadline is None else max(deadline - self._clock(), 0) / count
        part = Budget(self._runner, self._clock(), max(seconds, BUDGET.closing_seconds), runs, self._clock)
        part.stop, part._whole = self.stop, self
        part._equal_parts = count
        part._reserved_seconds = self._clock() - self._started + BUDGET.margin * reserve.seconds
        part._first_run = part._first_timed_run = len(self._runner.durations)  # a part's runs are shorter
        if at_least and part.deadline is not None:
            part._lent_seconds = (self.deadline_before(at_least) or 0) - part.deadline
        return part

    def shares(self, weights: Sequence[float], progress: Progress, noun: str) -> Iterator[tuple["Budget", Progress]]:
        """Yield a part for each weight in turn, of what is left by then. With `runs`, the parts are equal."""
        for done in range(len(weights)):
            count = sum(weights[done:]) / weights[done] if self.is_timed else len(weights) - done

            def report(share: float, step: str, done: int = done) -> None:
                progress((done + share) / len(weights), f"{noun} {done + 1}: {step}")

            yield (self.part(count, Reserve(0, 0)), report) if len(weights) > 1 else (self, progress)

    def deadline_before(self, reserve: Reserve) -> float | None:
        """The moment after which the reserved work would no longer fit."""
        return None if self.deadline is None else self.deadline - BUDGET.margin * reserve.seconds

    def runs_left_beside(self, reserve: Reserve) -> int:
        """Those that can still finish and leave the reserve."""
        deadline = self.deadline_before(reserve)
        if deadline is None:
            return max(self.runs_left() - reserve.runs, 0)
        return max(math.floor((deadline - self._clock()) / self.run_seconds), 0) * self._runner.workers

    def deadline_after(self, share: float) -> float | None:
        """The moment at which this share of the budget is spent."""
        return None if self.deadline is None else self._started + share * self._seconds

    def deadline_of_pair(self, place: int) -> float | None:
        """For the nth seed of a comparison. The first few may overrun, since without them all else was in vain."""
        is_needed = place < BUDGET.needed_pairs and self.deadline is not None
        return (self.deadline or 0) + self._overrun if is_needed else self.deadline

    @property
    def _overrun(self) -> float:
        return max(BUDGET.overrun_share * self._seconds, self._lent_seconds)

    def leave_out(self, seconds: float) -> None:
        """So many of the seconds just past do not count, here or in the whole that this is a part of."""
        own = min(seconds, self._clock() - self._started)
        self._started += own
        if self.deadline is not None:
            self.deadline += own
        if self._whole:
            self._whole.leave_out(seconds)

    def reporting(self, progress: Progress, label: str = "") -> Progress:
        """For a part to report its steps as steps of the whole."""
        return lambda _, step: progress(self.spent, f"{label}: {step}" if label else step)

    def first_deadline(self) -> float | None:
        """If the first run lasts beyond this, not even one plan could be tried and compared."""
        return None if self.deadline is None else self._clock() + self._seconds / self._least_turns()

    def too_small(self, run_seconds: float | None) -> BudgetError:
        """The error that names the budget needed, where one run would take so long."""
        path = self._runner.scenario.path
        if run_seconds is None:
            return BudgetError(
                f"{path}: the budget ran out before the first SUMO run had started; give a larger --budget"
            )
        least = self.whole_for(run_seconds * (self._least_turns() + 2) * BUDGET.margin + BUDGET.closing_seconds)
        return BudgetError(
            f"{path}: the budget is too small: one SUMO run takes about {run_seconds:.0f} s, so even trying one plan "
            f"and comparing it needs a budget of about {least} s, and a search about {BUDGET.search_factor * least} s"
        )

    def whole_for(self, seconds: float) -> int:
        """Return the budget that the user must give, for this part of it to have so many seconds."""
        seconds = seconds * self._equal_parts + self._reserved_seconds
        return self._whole.whole_for(seconds) if self._whole else math.ceil(seconds)

    def _least_turns(self) -> int:
        """A survey and a plan, one after the other, and then two seeds of each side."""
        return 2 + 2 * math.ceil(2 / self._runner.workers)

    def end_in(self, seconds: float, reserve: Reserve) -> None:
        """Moves the deadline, so that these seconds are left beside the reserved work."""
        if self.deadline is not None:
            self.deadline = self._clock() + seconds + BUDGET.margin * reserve.seconds
            self._seconds = self.deadline - self._started

    def fit_to_runs(self) -> float:
        """Make the budget the usual one for a scenario whose runs take as long as these did, and return its seconds."""
        least, most = BUDGET.usual_range
        seconds = min(max(BUDGET.usual_seconds * math.sqrt(self.run_seconds), least), most)
        seconds = max(seconds, BUDGET.search_factor * self._least_turns() * self.run_seconds)
        if self.deadline is not None:
            self.deadline, self._seconds = self.deadline + seconds - self._seconds, seconds
        return seconds

    def set_aside(self, seconds: float) -> None:
        """Brings the deadline forward, for work that follows the search."""
        if self.deadline is not None:
            self.deadline -= min(seconds, self._seconds * BUDGET.most_aside_share)

    def count(self, runs: int) -> None:
        """Note that so many runs were started, here and in the whole that this is a part of."""
        self.counted += runs
        if self._whole:
            self._whole.count(runs)

    @property
    def spent(self) -> float:
        """From 0 to 1."""
        if self._runs:
            return min(self.counted / self._runs, 1)
        return min((self._clock() - self._started) / self._seconds, 1)

    def expect_other_runs(self) -> None:
        """The runs so far stand in only until there are new ones. Old programs that jam take far longer than plans."""
        self._first_timed_run = len(self._runner.durations)

    @property
    def run_seconds(self) -> float:
        """What a run has taken of late."""
        known = self._runner.durations
        durations = known[self._first_timed_run :] or known[self._first_run :] or known
        return statistics.median(durations[-2 * max(self.at_once, BUDGET.at_once) :] or [1])

    @property
    def runs_in_a_turn(self) -> int:
        """How many runs the budget buys for the price of one: one on each core, if it is in seconds."""
        return self.at_once if self.is_timed else 1

    def runs_left(self) -> int:
        """Those that can still finish before the deadline, on all workers."""
        if self.deadline is None:
            return (self._runs or 0) - self.counted
        return self.runs_left_beside(Reserve(0, 0))

    def deadline_of_race(self, *, is_needed: bool = False) -> float | None:
        """The moment after which the reserved runs would no longer fit. Needed work may overrun, as pairs may."""
        runs = self.reserved_runs
        deadline = self.deadline_before(Reserve(runs, self.run_seconds * math.ceil(runs / self._runner.workers)))
        return deadline + self._overrun if is_needed and deadline is not None else deadline

    def search_limit(self, share: float) -> SearchLimit:
        """A share of the whole budget, for the model search."""
        if self.deadline is None:
            moves = min(BUDGET.moves_per_run * (self._runs or 0), BUDGET.enough_moves)
            return SearchLimit(moves * share, stop=self.stop)
        return SearchLimit(BUDGET.enough_moves * share, self._seconds_for(share), self.stop)

    def polishing_limit(self) -> SearchLimit:
        """For one plan in the queue model of single vehicles."""
        if self.deadline is None:
            days = min(BUDGET.polishing_days * (self._runs or 0), BUDGET.most_polishing_days)
            return SearchLimit(days, stop=self.stop)
        return SearchLimit(BUDGET.most_polishing_days, self._seconds_for(BUDGET.polishing_share), self.stop)

    def _seconds_for(self, share: float) -> float:
        return min(self._seconds * share, self.longest_search)

    @property
    def longest_search(self) -> float:
        """The seconds that a model search may take from now, and still leave time to race its plans."""
        deadline = self.deadline_of_race()
        return math.inf if deadline is None else max(deadline - self._clock(), 0) * BUDGET.search_share_of_rest

    def reserve(self, share: float) -> SearchLimit:
        """A share of the whole budget, taken off its end for a model search that follows the race."""
        if self.deadline is None:
            return self.search_limit(share)
        before = self.deadline
        self.set_aside(self._seconds * share)
        self._withheld_seconds += before - self.deadline
        return SearchLimit(BUDGET.enough_moves * share, self._seconds * share, self.stop)

    def release(self) -> None:
        """Give back what `reserve` took, now that those searches start."""
        if self.deadline is not None:
            self.deadline, self._withheld_seconds = self.deadline + self._withheld_seconds, 0

    def search_limit_in_runs(self, runs: float) -> SearchLimit:
        """As much model search as would take the time of this many SUMO runs."""
        if self.deadline is None:
            return SearchLimit(BUDGET.moves_per_run * runs, stop=self.stop)
        return SearchLimit(BUDGET.enough_moves * BUDGET.variant_share, self.run_seconds * runs, self.stop)
