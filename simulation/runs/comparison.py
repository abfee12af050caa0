"""Two sets of programs, compared on the same seeds."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

from scipy.special import stdtrit

from designer.model.signals import Mode
from simulation.runs.measures import RunMeasures
from simulation.runs.runner import Runner, finished

_Case = TypeVar("_Case")
_Run = TypeVar("_Run")

_MEASURES = {
    "delay": ("delay (s a vehicle)", 1),
    "travel_time": ("travel time (s a vehicle)", 1),
    "stops": ("stops a vehicle", 2),
    "queue": ("vehicles queued, mean", 1),
    "teleports": ("teleports", 1),
    "collisions": ("collisions", 1),
    "unfinished": ("trips unfinished", 1),
    "co2": ("CO2 (kg)", 1),
    "walk_delay": ("delay (s a pedestrian)", 1),
}
_MODES: dict[Mode, str] = {
    "car": "cars and lorries",
    "bus": "buses",
    "tram": "trams",
    "cyclist": "cyclists",
    "pedestrian": "people on foot",
}
_ONLY_IF_ANY = ("co2", "collisions", "unfinished", "walk_delay")


@dataclass(frozen=True)
class Change:
    """The means before and after, and a 95% confidence interval for the difference (paired t)."""

    before: float
    after: float
    low: float
    high: float

    @classmethod
    def between(cls, before: Sequence[float], after: Sequence[float]) -> Self:
        """From a measure in each seed's old run, and in its new one."""
        differences = [new - old for old, new in zip(before, after, strict=True)]
        count, mean = len(differences), statistics.fmean(differences)
        margin = math.inf
        if count > 1:
            margin = float(stdtrit(count - 1, 0.975)) * statistics.stdev(differences) / math.sqrt(count)
        return cls(statistics.fmean(before), statistics.fmean(after), mean - margin, mean + margin)

    def row(self, label: str, digits: int) -> tuple[str, ...]:
        """For a table: label, before, after, change and interval."""
        relative = f"{self.after / self.before - 1:+.0%}" if self.before else "-"
        interval = f"{self.low:+.{digits}f} to {self.high:+.{digits}f}"
        return label, f"{self.before:.{digits}f}", f"{self.after:.{digits}f}", relative, interval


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
        return Change.between(*([getattr(run, measure) for run in runs] for runs in (self.before, self.after)))

    def changes(self) -> dict[str, Change]:
        """The change in every measure."""
        weighted = {"weighted_delay": self.change("weighted_delay")} if self.is_weighted else {}
        return {measure: self.change(measure) for measure in _MEASURES} | weighted

    @property
    def is_weighted(self) -> bool:
        return self.after[0].weighted_delay is not None

    def by_mode(self) -> dict[Mode, Change]:
        """The change in each mode's delay, over the seeds in which it was on the road."""
        changes = {}
        for mode in _MODES:
            pairs = zip(self.before, self.after, strict=True)
            if delays := [(a.modes[mode], b.modes[mode]) for a, b in pairs if mode in a.modes and mode in b.modes]:
                changes[mode] = Change.between(*zip(*delays, strict=True))
        return changes

    def mode_summary(self) -> str:
        """Names each mode that is clearly worse off, and gives each one's delay. Empty for a single mode."""
        changes = self.by_mode()
        if len(changes) < 2:
            return ""
        worse = " and ".join(_MODES[mode] for mode, change in changes.items() if change.low > 0)
        delays = (f"{_MODES[mode]} {change.before:.1f} to {change.after:.1f} s" for mode, change in changes.items())
        warning = f"{worse.capitalize()} are clearly worse off. " if worse else ""
        return f"{warning}Delay by mode: {', '.join(delays)}."

    def rows(self) -> list[tuple[str, ...]]:
        """For a table: label, before, after, change and interval."""
        shown = {m: c for m, c in self.changes().items() if c.before or c.after or m not in _ONLY_IF_ANY}
        labels = _MEASURES | {"weighted_delay": ("delay with the groups' weights (s)", 1)}
        rows = [change.row(*labels[measure]) for measure, change in shown.items()]
        vehicles = {mode: change for mode, change in self.by_mode().items() if mode != "pedestrian"}
        if len(vehicles) > 1:
            rows[1:1] = [change.row(f"of that, {_MODES[mode]}", 1) for mode, change in vehicles.items()]
        return rows

    @property
    def is_better(self) -> bool:
        """Whether all road users together lose less time, beyond chance, and drivers lose no more.

        Where groups have weights, those say who may lose. Programs with clearly more collisions are never better.
        """
        measure = "weighted_delay" if self.by == "cost" and self.is_weighted else self.by
        delay = self.change("delay" if measure == "cost" else measure)
        return self.change(measure).high < 0 and delay.after <= delay.before and self.change("collisions").low <= 0


def run_pairs(
    runner: Runner,
    cases: Sequence[_Case],
    old: Callable[[_Case], _Run | None],
    new: Callable[[_Case], _Run | None],
    report: Callable[[float], None] = lambda share: None,
) -> dict[_Case, tuple[_Run, _Run]]:
    """Runs both sides of each case, such as a seed, side by side. A case counts only if both its runs finish."""
    tasks = {case: [runner.pool.submit(side, case) for side in (old, new)] for case in cases}
    pairs = {}
    for done, (case, both) in enumerate(tasks.items()):
        report(done / len(tasks))
        before, after = finished(both)
        if before is not None and after is not None:
            pairs[case] = (before, after)
    return pairs


def compare(
    runner: Runner,
    seeds: Sequence[int],
    old: Callable[[int], RunMeasures | None],
    new: Callable[[int], RunMeasures | None],
    by: str = "cost",
) -> Comparison | None:
    """Old and new programs on the same seeds. None unless two seeds have both, as an interval needs."""
    pairs = run_pairs(runner, seeds, old, new)
    return Comparison.of(pairs, by) if len(pairs) > 1 else None
