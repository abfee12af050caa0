"""What `evaluate` finds in logs, with the tables and sentences that the terminal and the page share."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import polars as pl

from designer.analysis.change import Change
from designer.files.formats import PathLike
from designer.files.output import writing
from designer.model.wording.clock import QUARTER, clock_time
from designer.model.wording.names import joined
from exporters.counts.match_table import csv_text
from exporters.logs.events import second_of_day
from exporters.logs.performance.difference import FEWEST_SAMPLES, Difference
from exporters.logs.performance.signal import MEASURES, Measure, PhaseFigures, SignalPerformance

LOG_FILES = ("events.csv", "detectors.csv")
BEFORE_AND_AFTER, STREET_AND_SUMO = ("before", "after"), ("street", "SUMO")

_FEWEST_SEEN = 10  # greens or arrivals, for a phase to be named as the worst
_POOR_PROGRESSION = 0.85  # the HCM's platoon ratio up to which an arrival type is 1 or 2
_SAME_TRAFFIC = 0.05  # of the arrivals before
_DAY_TO_DAY = (
    f"The confidence intervals are based on 15-minute periods, as there are fewer than {FEWEST_SAMPLES} days before "
    "or after. They leave out day-to-day variation, so log more days before you claim a gain."
)
_OTHER_TIMES = (
    "Before and after have no time of day in common, on the same kind of day. So the traffic alone may explain any "
    "change, and it shows no gain and no loss; for that, log the same hours on both sides."
)


class Table(NamedTuple):
    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]
    text_columns: int = 1


@dataclass(frozen=True)
class Performance:
    """The outcome of `evaluate_logs`. `figures[signal][phase]` has the measures.

    With two `sides`, such as before and after, `signals` is the second, `reference` the first, and `difference` the
    change between them. Both then cover only the times of day that both have.
    """

    signals: Mapping[str, SignalPerformance] = field(repr=False)
    reference: Mapping[str, SignalPerformance] = field(default_factory=dict, repr=False)
    sides: tuple[str, ...] = ("logs",)
    difference: Difference | None = None
    notes: tuple[str, ...] = ()
    simulated_files: Mapping[str, str] = field(default_factory=dict, repr=False)

    @cached_property
    def figures(self) -> dict[str, dict[int, PhaseFigures]]:
        return {signal: measured.phases for signal, measured in self.signals.items()}

    @cached_property
    def reference_figures(self) -> dict[str, dict[int, PhaseFigures]]:
        return {signal: measured.phases for signal, measured in self.reference.items()}

    @property
    def is_before_and_after(self) -> bool:
        return self.sides == BEFORE_AND_AFTER

    def save_log(self, folder: PathLike) -> list[Path]:
        """Write the log that SUMO kept, and its detector table."""
        files = {Path(folder, name): text for name, text in self.simulated_files.items()}
        with writing() as output:
            output.claim_folder(Path(folder), "evaluate", writes=LOG_FILES)
            output.add_all(files)
        return list(files)

    def sides_text(self) -> str:
        """Return, as CSV, each measure that both sides have of each phase."""
        assert self.difference is not None
        rows = [
            (signal, str(phase), *_row(name, change)[:3])
            for signal, phases in self.difference.phases.items()
            for phase, changes in phases.items()
            for name, change in changes.items()
        ]
        return csv_text([("signal", "phase", "measure", *self.sides), *rows])

    def by_side(self, signal: str) -> dict[str, SignalPerformance]:
        """Return a signal's measures on each side."""
        measured = [side[signal] for side in (self.reference, self.signals) if side]
        return dict(zip(self.sides, measured, strict=True))

    @property
    def coverage(self) -> list[str]:
        """A sentence for each side on what it covers."""
        sides = zip(self.sides, filter(None, (self.reference, self.signals)), strict=True)
        return [f"{name[0].upper()}{name[1:]}: {_covered(side, name != 'SUMO')}." for name, side in sides]

    @property
    def summary(self) -> list[str]:
        """The findings, as sentences."""
        if self.difference is None:
            return list(self._worst_phases()) or ["No phase stands out in what these logs measure."]
        return list(_verdict(self.difference) if self.is_before_and_after else self._furthest_phases())

    def phase_table(self, *signals: str) -> Table:
        """Return the main measures of these signals' phases. With two sides, each cell has both."""
        label = ("signal",) if len(signals) > 1 else ()
        rows = [
            (*(signal for _ in label), str(phase), *self._cells(signal, phase))
            for signal in signals
            for phase in sorted({*self.figures[signal], *self.reference_figures.get(signal, ())})
        ]
        return Table((*label, "phase", *(measure.heading for measure in MEASURES.values())), rows, len(label) + 1)

    def signal_table(self) -> Table:
        """Return the measures that say how well each signal works, over all of its phases."""
        shown = [measure for measure in MEASURES.values() if measure.better]
        sides = {signal: self.by_side(signal).values() for signal in self.signals}
        rows = [
            (signal, *(_cell(measure, [measure.of(side.quarters) for side in sides[signal]]) for measure in shown))
            for signal in self.signals
        ]
        return Table(("signal", *(measure.heading for measure in shown)), rows)

    def change_table(self, signal: str | None = None) -> Table:
        """Return the change over all phases, or that of each phase of one signal which is beyond chance."""
        assert self.difference is not None
        headings = (*self.sides, "difference", "95% interval")
        if signal is None:
            return Table(("mean of all phases", *headings), [_row(*item) for item in self.difference.total.items()])
        rows = [
            (str(phase), *_row(name, change))
            for phase, changes in self.difference.phases[signal].items()
            for name, change in changes.items()
            if _direction(change)
        ]
        return Table(("phase", "measure", *headings), rows, 2)

    def _cells(self, signal: str, phase: int) -> Iterator[str]:
        sides = [side[signal].get(phase) for side in (self.reference_figures, self.figures) if side]
        for name, measure in MEASURES.items():
            yield _cell(measure, [getattr(figures, name, None) for figures in sides])

    def _worst_phases(self) -> Iterator[str]:
        phases = {_place(signal, phase): f for signal, rows in self.figures.items() for phase, f in rows.items()}
        failing = {name: f for name, f in phases.items() if f.split_failures and f.judged_greens >= _FEWEST_SEEN}
        if failing:
            name, worst = max(failing.items(), key=lambda item: item[1].split_failure_share or 0)
            yield f"Most split failures: {name}, at {worst.split_failures} of {worst.judged_greens} greens."
        ratios = {name: f.platoon_ratio for name, f in phases.items() if (f.arrivals or 0) >= _FEWEST_SEEN}
        poor = {name: ratio for name, ratio in ratios.items() if ratio is not None and ratio <= _POOR_PROGRESSION}
        if poor:
            name = min(poor, key=poor.__getitem__)
            share = phases[name].arrivals_on_green
            yield f"Poorest progression: {name}, with {share:.0%} on green and a platoon ratio of {poor[name]:.2f}."
        if waits := {name: f for name, f in phases.items() if f.pedestrian_calls}:
            name, worst = max(waits.items(), key=lambda item: item[1].longest_pedestrian_wait or 0)
            longest, mean = worst.longest_pedestrian_wait, worst.pedestrian_wait
            yield f"Longest pedestrian wait: {longest:.0f} s at {name}, where the mean is {mean:.0f} s."

    @property
    def nearness(self) -> str:
        """How far SUMO is from the street, in one clause."""
        errors = (f"{MEASURES[name].label} by {error}" for name, error, _, _ in self._errors())
        return f"averaged over the phases, SUMO differs from the street's logs in {joined(list(errors))}"

    def _furthest_phases(self) -> Iterator[str]:
        for name, error, place, change in self._errors():
            measure = MEASURES[name]
            yield (
                f"{measure.label.capitalize()}: SUMO is off by {error} on average over the phases, and most at "
                f"{place}, with {measure.amount(change.after)} against the street's {measure.amount(change.before)}."
            )

    def _errors(self) -> Iterator[tuple[str, str, str, Change]]:
        """Yield each measure's mean absolute error, as errors of opposite sign would cancel, and its worst phase."""
        assert self.difference is not None
        for name, measure in MEASURES.items():
            changes = {
                _place(signal, phase): changes[name]
                for signal, phases in self.difference.phases.items()
                for phase, changes in phases.items()
                if name in changes
            }
            if errors := {place: abs(change.after - change.before) for place, change in changes.items()}:
                furthest = max(errors, key=errors.__getitem__)
                error, unit = measure.text(statistics.fmean(errors.values())), measure.unit.replace("%", "points")
                yield name, f"{error} {unit}".strip(), furthest, changes[furthest]


def _verdict(difference: Difference) -> Iterator[str]:
    changes = {name: change for name, change in difference.total.items() if MEASURES[name].better}
    if difference.is_of_other_times:
        yield _OTHER_TIMES
        return
    if changes and all(math.isinf(change.high) for change in changes.values()):
        yield "The logs are too short to tell a change from chance."
        return
    signs = {name: None if math.isinf(c.high) else _direction(c) * MEASURES[name].better for name, c in changes.items()}
    for sign, word in (
        (1, "Better"),
        (-1, "Worse"),
        (0, "No statistically significant change"),
        (None, "Too few observations to tell"),
    ):
        if moved := [name for name in changes if signs[name] == sign]:
            yield f"{word}: {joined([_from_to(name, changes[name]) for name in moved])}."
    worse = dict.fromkeys(
        _place(signal, phase)
        for signal, phases in difference.phases.items()
        for phase, measures in phases.items()
        for name, change in measures.items()
        if _direction(change) * MEASURES[name].better < 0
    )
    if worse:
        first, more = list(worse)[:5], len(worse) - 5
        yield f"Worse in at least one measure: {'; '.join(first)}{f'; and {more} more' if more > 0 else ''}."
    volume = difference.total.get("arrivals_per_hour")
    if volume and abs(volume.after - volume.before) > _SAME_TRAFFIC * volume.before > 0:
        yield f"Traffic changed too, by {volume.after / volume.before - 1:+.0%}, so the timing is not the only cause."
    if not changes:
        yield "Without advance detectors, presence zones or pedestrian calls, these logs show no gain or loss."
    elif difference.over == "quarter-hours":
        yield _DAY_TO_DAY


def _direction(change: Change) -> int:
    """Return the sign of a change that is beyond chance, or else 0."""
    return (change.low > 0) - (change.high < 0)


def _from_to(name: str, change: Change) -> str:
    measure = MEASURES[name]
    return f"{measure.label} ({measure.amount(change.before)} to {measure.amount(change.after)})"


def _cell(measure: Measure, sides: Sequence[float | None]) -> str:
    return " / ".join(map(measure.text, sides)) if set(sides) != {None} else "-"


def _row(name: str, change: Change) -> tuple[str, ...]:
    measure = MEASURES[name]
    before, after, low, high = (measure.text(change.before), measure.text(change.after), change.low, change.high)
    interval = "-" if math.isinf(high) else f"{measure.change_text(low)} to {measure.change_text(high)}"
    return measure.heading, before, after, measure.change_text(change.after - change.before), interval


def _place(signal: str, phase: int) -> str:
    return f"signal {signal}, phase {phase}"


def _covered(side: Mapping[str, SignalPerformance], is_dated: bool) -> str:
    times = pl.concat(measured.quarters.select("time") for measured in side.values())
    days, clock = times["time"].dt.date().unique().sort(), times.select(second_of_day("time")).to_series().sort()
    dates = f"{days[0]}" if len(days) == 1 else f"{len(days)} days from {days[0]} to {days[-1]}"
    hours = f"between {clock_time(clock[0])} and {clock_time(clock[-1] + QUARTER)}"
    return f"{len(side)} signal{'s' * (len(side) > 1)}, {dates if is_dated else 'one run'}, {hours}"
