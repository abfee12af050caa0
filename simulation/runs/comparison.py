"""Two sets of programs, compared on the same seeds."""

import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Self

from designer.analysis.change import Change
from designer.model.signals import Mode
from simulation.runs.budget import BUDGET, Budget, Reserve
from simulation.runs.measures import RunMeasures
from simulation.runs.runner import Runner, finished

_Side = Callable[[int, float | None], RunMeasures]

_FEWEST_PAIRS = 2
JAMMED = 1.5  # times the delay of the median day

_MEASURES = {
    "delay": ("delay (s per vehicle)", 1),
    "travel_time": ("travel time (s per vehicle)", 1),
    "stops": ("stops per vehicle", 2),
    "queue": ("vehicles queued, mean", 1),
    "teleports": ("teleports", 1),
    "collisions": ("collisions", 1),
    "stranded": ("turning vehicles not clear at a conflicting green", 1),
    "blocking": ("queues standing in junctions (vehicle-s)", 0),
    "unfinished": ("trips unfinished", 1),
    "co2": ("CO2 (kg)", 1),
    "walk_delay": ("delay (s per pedestrian)", 1),
}
_IF_MEASURED = {
    "weighted_delay": ("weighted delay (s)", 1),
    "person_delay": ("objective: delay (s per person)", 1),
    "stopped_share": ("share of signals stopped at", 3),
    "stops_per_km": ("stops per km", 2),
    "metres_between_stops": ("metres between stops", 0),
    "cost_with_stops": ("objective: delay and stops (s)", 1),
}
MODES: dict[Mode, str] = {
    "car": "cars and lorries",
    "bus": "buses",
    "tram": "trams",
    "cyclist": "cyclists",
    "pedestrian": "pedestrians",
}
_BY_RATIO = ("delay", "cost", "travel_time", "queue", "walk_delay", "weighted_delay", "person_delay", "cost_with_stops")
_ONLY_IF_ANY = ("co2", "stranded", "blocking", "collisions", "unfinished", "walk_delay")


@dataclass(frozen=True)
class Comparison:
    """One run for each seed, with the old programs and with the new. `by` is the measure that decides."""

    seeds: tuple[int, ...]
    before: tuple[RunMeasures, ...]
    after: tuple[RunMeasures, ...]
    by: str = "cost"

    @classmethod
    def of(cls, pairs: Mapping[int, tuple[RunMeasures, RunMeasures]], by: str = "cost") -> Self:
        """From the old and the new run of each seed."""
        return cls(tuple(pairs), tuple(old for old, _ in pairs.values()), tuple(new for _, new in pairs.values()), by)

    def change(self, measure: str) -> Change:
        """The change in a field of `RunMeasures`, such as "delay"."""
        interval = Change.by_ratio if measure in _BY_RATIO else Change.between
        return interval(*([getattr(run, measure) for run in runs] for runs in (self.before, self.after)))

    def changes(self) -> dict[str, Change]:
        """The change in every measure."""
        measured = [measure for measure in _IF_MEASURED if getattr(self.after[0], measure) is not None]
        return {measure: self.change(measure) for measure in (*_MEASURES, *measured)}

    @property
    def is_weighted(self) -> bool:
        return self.after[0].weighted_delay is not None or self.after[0].person_delay is not None

    def by_mode(self) -> dict[Mode, Change]:
        """The change in each mode's delay, over the seeds in which it was on the road."""
        changes = {}
        for mode in MODES:
            pairs = zip(self.before, self.after, strict=True)
            if delays := [(a.modes[mode], b.modes[mode]) for a, b in pairs if mode in a.modes and mode in b.modes]:
                changes[mode] = Change.by_ratio(*zip(*delays, strict=True))
        return changes

    def mode_warning(self) -> str:
        """Names each of several modes that is clearly worse off."""
        changes = self.by_mode()
        worse = " and ".join(MODES[mode] for mode, change in changes.items() if change.low > 0)
        return f"{worse.capitalize()} are clearly worse off." if worse and len(changes) > 1 else ""

    def mode_summary(self) -> str:
        """Each mode's delay. Empty for a single mode."""
        changes = self.by_mode()
        delays = (f"{MODES[mode]} {change.before:.1f} to {change.after:.1f} s" for mode, change in changes.items())
        return f"Delay by mode: {', '.join(delays)}." if len(changes) > 1 else ""

    @property
    def worst_delays(self) -> tuple[float, float]:
        """The delay in each side's worst run, which need not be that of the same seed."""
        return max(run.delay for run in self.before), max(run.delay for run in self.after)

    def delay_summary(self) -> str:
        """The bad day beside the mean."""
        delay, (before, after) = self.change("delay"), self.worst_delays
        means = f"Mean delay goes from {delay.before:.1f} to {delay.after:.1f} s per vehicle"
        return f"{means}, and that of the worst run from {before:.1f} to {after:.1f} s."

    def rows(self) -> list[tuple[str, ...]]:
        """For a table: label, before, after, change and interval."""
        shown = {m: c for m, c in self.changes().items() if c.before or c.after or m not in _ONLY_IF_ANY}
        labels = _MEASURES | _IF_MEASURED
        rows = [change.row(*labels[measure]) for measure, change in shown.items()]
        rows.insert(1, (*Change(*self.worst_delays, 0, 0).row("delay in the worst run", 1)[:-1], "-"))
        vehicles = {mode: change for mode, change in self.by_mode().items() if mode != "pedestrian"}
        if len(vehicles) > 1:
            rows[1:1] = [change.row(f"delay of {MODES[mode]}", 1) for mode, change in vehicles.items()]
        return rows

    @property
    def has_same_trips(self) -> bool:
        """Whether each seed's two runs judged the same number of trips."""
        return all(old.fixed_trips == new.fixed_trips for old, new in zip(self.before, self.after, strict=True))

    @property
    def has_gain(self) -> bool:
        """Whether the objective falls for all road users together, beyond chance."""
        return self.objective.high < 0

    @property
    def gains_in_every_run(self) -> bool:
        pairs = zip(self.before, self.after, strict=True)
        return all(self._objective_of(new) < self._objective_of(old) for old, new in pairs)

    @property
    def objective(self) -> Change:
        """The change in what decides."""
        return Change.by_ratio(*(list(map(self._objective_of, runs)) for runs in (self.before, self.after)))

    def _objective_of(self, run: RunMeasures) -> float:
        if self.by == "cost":
            return run.objective
        for_stops = 0 if run.cost_with_stops is None else run.cost_with_stops - run.cost
        return float(getattr(run, self.by)) + for_stops

    @property
    def stops_get_worse(self) -> bool:
        """Whether the measure of stops that was asked for is worse, so that the gain is in delay alone."""
        if not (measure := self.after[0].stop_measure):
            return False
        change = self.change(measure)
        return change.after < change.before if measure == "metres_between_stops" else change.after > change.before

    def stops_summary(self) -> str:
        """The measure of stops that was asked for, with delay beside it. Empty where stops do not count."""
        run = self.after[0]
        if run.cost_with_stops is None and not run.stop_measure:
            return ""
        label, before, after, *_ = self.change(measure := run.stop_measure or "stops").row(
            *(_MEASURES | _IF_MEASURED)[measure]
        )
        delay = self.change("delay")
        return (
            f"{label.capitalize()}: {before} to {after}. Delay: {delay.before:.1f} to {delay.after:.1f} s per vehicle."
        )

    @property
    def drivers_lose(self) -> bool:
        """Whether they pay for what people on foot gain. Where groups or stops have weights, those say who may lose."""
        delay, is_plain = self.change("delay"), not self.is_weighted and self.after[0].cost_with_stops is None
        return self.by == "cost" and is_plain and delay.after > delay.before

    @property
    def jams(self) -> Change:
        """The share of days on which each side had far more delay than usual, and more than the other side."""

        def jammed(runs: Sequence[RunMeasures], others: Sequence[RunMeasures]) -> list[float]:
            usual = statistics.median(run.delay for run in runs)
            return [run.delay > max(JAMMED * usual, other.delay) for run, other in zip(runs, others, strict=True)]

        return Change.between(jammed(self.before, self.after), jammed(self.after, self.before))

    @property
    def has_more_mishaps(self) -> bool:
        """Whether there are clearly more collisions, jammed days, or vehicles taken off the road."""
        return self.change("collisions").low > 0 or self.change("removed").low > 0 or self.jams.low > 0

    @property
    def is_better(self) -> bool:
        """Whether the objective falls on the same trips, and nothing vetoes that."""
        is_vetoed = self.drivers_lose or self.stops_get_worse or self.has_more_mishaps
        return self.has_same_trips and self.has_gain and not is_vetoed


class FinalComparison:
    """The old programs' side runs before a search. So the time that the new side will take is known, and set aside.

    A side is a function of a seed and a deadline.
    """

    def __init__(self, runner: Runner, budget: Budget, seeds: Sequence[int], by: str = "cost") -> None:
        self._runner, self._budget, self._seeds, self._by = runner, budget, seeds, by
        self.old: dict[int, RunMeasures | None] = {}
        self._started: dict[int, Future[RunMeasures]] = {}
        self.reserve = Reserve(0, 0)

    def start_old(self, side: _Side, count: int) -> None:
        """Starts up to so many of the runs that are needed in any case, to go on beside other work."""
        for seed in self._seeds[: min(count, BUDGET.needed_pairs)]:
            self._start_old(side, seed)

    def _start_old(self, side: _Side, seed: int) -> None:
        if seed not in self._started:
            self._started[seed] = self._submit(side, seed)

    def run_old(self, side: _Side, seeds_for: Callable[[int], int]) -> None:
        """The first few runs say how many runs are left, and `seeds_for` then how many seeds are affordable."""
        self._run_old(side, len(self._started) or min(max(self._runner.workers, _FEWEST_PAIRS), BUDGET.needed_pairs))
        self._run_old(side, seeds_for(self._budget.runs_left()))
        self._budget.count(len(self.old))

    def _run_old(self, side: _Side, count: int) -> None:
        seeds, started, known = self._seeds[len(self.old) : count], time.monotonic(), len(self._runner.durations)
        for seed in seeds:
            self._start_old(side, seed)
        runs = finished([self._started[seed] for seed in seeds])
        self.old.update(zip(seeds, runs, strict=True))
        # Runs that come from a checkpoint, or began earlier, take no time now, but the new side's will.
        recorded = sum(self._runner.durations[min(known, len(self._runner.durations) - len(seeds)) :])
        self.reserve += Reserve(len(seeds), max(time.monotonic() - started, recorded / self._runner.workers))

    def with_new(self, side: _Side) -> Comparison | None:
        """Runs the new side on the same seeds. None unless enough seeds have both for an interval."""
        before = {seed: run for seed, run in self.old.items() if run is not None}
        tasks = [self._submit(side, seed) for seed in before]
        after = zip(before, finished(tasks), strict=True)
        pairs = {seed: (before[seed], run) for seed, run in after if run is not None}
        return Comparison.of(pairs, self._by) if len(pairs) >= _FEWEST_PAIRS else None

    def _submit(self, side: _Side, seed: int) -> Future[RunMeasures]:
        return self._runner.pool.submit(side, seed, self._budget.deadline_of_pair(self._seeds.index(seed)))
