"""One signal's measures: green by green for the charts, and summed by the quarter-hour for the figures."""

import datetime
import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import polars as pl

from designer.model.wording.clock import QUARTER
from exporters.logs.detectors import Detector
from exporters.logs.events import TIME, Code, Events, greens, seconds, stretches
from exporters.logs.health import Fault
from exporters.logs.performance.measures import arrivals, covered, green_spells, occupancies, pedestrian_waits

_EVERY = f"{QUARTER}s"

_Quarters = dict[int, list[datetime.datetime]]  # by phase


class Measure(NamedTuple):
    """One sum of the quarter-hours over another. It is a share if its `unit` is "%". `better` is the sign of a gain."""

    label: str
    unit: str
    top: str
    bottom: str
    better: int = 0

    def of(self, quarters: pl.DataFrame) -> float | None:
        """Its value over these quarter-hours, or None where nothing was seen."""
        total = float(quarters[self.bottom].sum())
        return float(quarters[self.top].sum()) / total if total else None

    def text(self, value: float | None) -> str:
        """A value for a table."""
        return "-" if value is None else f"{self._scale * value:.{int(self.unit == 's')}f}"

    def change_text(self, change: float) -> str:
        """A change for a table, which is in points for a share."""
        return f"{self._scale * change:+z.{int(bool(self.unit))}f}"

    def amount(self, value: float) -> str:
        """A value with its unit, for a sentence."""
        return self.text(value) + self.unit.replace("s", " s")

    @property
    def _scale(self) -> int:
        return 100 if self.unit == "%" else 1

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


MEASURES = {
    "arrivals_per_hour": Measure("arrivals per hour", "", "arrivals", "detected_hours"),
    "arrivals_on_green": Measure("arrivals on green", "%", "green_arrivals", "arrivals", better=1),
    "split_failure_share": Measure("split failures", "%", "split_failures", "judged_greens", better=-1),
    "mean_green": Measure("mean green", "s", "whole_green_seconds", "greens"),
    "gap_out_share": Measure("gap-outs", "%", "gap_outs", "endings"),
    "pedestrian_wait": Measure("pedestrian wait", "s", "waited_seconds", "pedestrian_calls", better=-1),
}


@dataclass(frozen=True)
class PhaseFigures:
    """A phase's figures, each None where its log or its detectors do not tell. Shares are from 0 to 1.

    `split_failures` takes its presence zones as one, and `lane_split_failures` counts the greens at which one zone
    failed by itself. Both are out of `judged_greens`. `pedestrian_calls` counts the walks that somebody waited for.
    """

    greens: int
    mean_green: float | None
    gap_outs: int
    max_outs: int
    force_offs: int
    gap_out_share: float | None
    arrivals: int | None
    arrivals_per_hour: float | None
    arrivals_on_green: float | None
    platoon_ratio: float | None
    judged_greens: int
    split_failures: int | None
    lane_split_failures: int | None
    split_failure_share: float | None
    pedestrian_calls: int
    pedestrian_wait: float | None
    longest_pedestrian_wait: float | None

    @classmethod
    def of(cls, quarters: pl.DataFrame) -> Self:
        """Sum up a phase's quarter-hours."""
        sums = quarters.drop("time").sum().row(0, named=True)
        counts = {key: sums[key] for key in ("greens", "gap_outs", "max_outs", "force_offs", "judged_greens")}
        means: dict[str, Any] = {key: measure.of(quarters) for key, measure in MEASURES.items()}
        on_green, detected = means["arrivals_on_green"], quarters.filter(pl.col("detected_hours") > 0)
        green_share = float(detected["green_seconds"].sum()) / (3600 * sums["detected_hours"] or 1)
        return cls(
            **counts,
            **means,
            arrivals=sums["arrivals"] if sums["detected_hours"] else None,
            platoon_ratio=on_green / green_share if on_green is not None and green_share else None,
            split_failures=sums["split_failures"] if sums["judged_greens"] else None,
            lane_split_failures=sums["lane_split_failures"] if sums["judged_greens"] else None,
            pedestrian_calls=sums["pedestrian_calls"],
            longest_pedestrian_wait=quarters.select(pl.col("longest_wait").max()).item(),
        )


@dataclass(frozen=True)
class SignalPerformance:
    """`quarters` has a row of sums for each `phase` and the `time` of each quarter-hour that was logged.

    The other tables are those of the functions with their names. `since` is added to the greens: the start of the red
    before each.
    """

    quarters: pl.DataFrame
    greens: pl.DataFrame
    arrivals: pl.DataFrame
    occupancies: pl.DataFrame
    waits: pl.DataFrame

    @classmethod
    def of(cls, events: Events, detectors: Sequence[Detector], faults: Sequence[Fault] = ()) -> Self:
        """Measure a signal's log. A phase's arrivals or occupancies are left out while such a detector is faulty."""
        dead = {fault.channel for fault in faults if fault.kind == "dead"}
        detectors = [detector for detector in detectors if detector.channel not in dead]
        blind = _blind_quarters(detectors, faults)
        shown, was_next = greens(events), pl.col("next_green").shift().over("phase") == pl.col("green")
        shown = shown.with_columns(since=pl.when(was_next).then(pl.coalesce("red", "yellow").shift().over("phase")))
        arrived = arrivals(events, detectors).filter(~_is_in(blind["advance"], "time"))
        occupied = occupancies(events, detectors).filter(~_is_in(blind["presence"], "red"))
        waits, ending = pedestrian_waits(events), pl.col("ending")
        sums = [
            _by_quarter(arrived, "time", arrivals=pl.len(), green_arrivals=pl.col("is_on_green").sum()),
            _by_quarter(
                shown,
                "yellow",
                greens=pl.len(),
                whole_green_seconds=seconds("green", "yellow").sum(),
                endings=ending.count(),
                gap_outs=(ending == Code.GAP_OUT).sum(),
                max_outs=(ending == Code.MAX_OUT).sum(),
                force_offs=(ending == Code.FORCE_OFF).sum(),
            ),
            _by_quarter(
                occupied,
                "red",
                judged_greens=pl.len(),
                split_failures=pl.col("failure").sum(),
                lane_split_failures=pl.col("lane_failure").sum(),
            ),
            _by_quarter(waits, "walk", pedestrian_calls=pl.len(), waited_seconds=pl.col("wait").sum()),
        ]
        quarters = _logged_quarters(events, {*shown["phase"], *waits["phase"]}, set(arrived["phase"]))
        quarters = quarters.with_columns(pl.col("detected_hours") * ~_is_in(blind["advance"], "time"))
        for table in sums:
            quarters = quarters.join(table, on=["phase", "time"], how="left")
        longest = _by_quarter(waits, "walk", longest_wait=pl.col("wait").max())
        quarters = quarters.fill_null(0).join(longest, on=["phase", "time"], how="left").sort("phase", "time")
        return cls(quarters, shown, arrived, occupied, waits)

    @property
    def phases(self) -> dict[int, PhaseFigures]:
        return {phase: PhaseFigures.of(rows) for phase, rows in self.by_phase().items()}

    @property
    def days(self) -> list[datetime.date]:
        return self.quarters["time"].dt.date().unique().sort().to_list()

    def by_phase(self) -> dict[int, pl.DataFrame]:
        """Return the quarter-hours of each phase."""
        return {key[0]: rows for key, rows in self.quarters.partition_by("phase", as_dict=True).items()}

    def where(self, holds: pl.Expr) -> Self:
        """Return the part that lies in the quarter-hours for whose `time` this holds."""
        times = self.quarters.filter(holds)["time"].unique()

        def part(table: pl.DataFrame, time: str) -> pl.DataFrame:
            return table.filter(pl.col(time).dt.truncate(_EVERY).is_in(times.implode()))

        return replace(
            self,
            quarters=part(self.quarters, "time"),
            greens=part(self.greens, "yellow"),
            arrivals=part(self.arrivals, "time"),
            occupancies=part(self.occupancies, "red"),
            waits=part(self.waits, "walk"),
        )

    def on_fullest_day(self) -> Self:
        """Return the day that was logged longest, or the latest of several."""
        days = self.quarters.group_by(day=pl.col("time").dt.date()).agg(pl.col("time").n_unique())
        return self.where(pl.col("time").dt.date() == days.sort("time", "day")["day"][-1])


def _blind_quarters(detectors: Sequence[Detector], faults: Sequence[Fault]) -> dict[str, _Quarters]:
    """Return, by the detectors' function, the quarter-hours in which one of a phase's was faulty."""
    blind: dict[str, _Quarters] = defaultdict(lambda: defaultdict(list))
    for detector, fault in itertools.product(detectors, faults):
        if detector.channel == fault.channel and detector.phase and fault.quarters:
            blind[detector.function][detector.phase] += fault.quarters
    return blind


def _is_in(quarters: _Quarters, time: str) -> pl.Expr:
    quarter = pl.col(time).dt.truncate(_EVERY)
    tests = ((pl.col("phase") == k) & quarter.is_in(pl.Series(q, dtype=TIME).implode()) for k, q in quarters.items())
    return pl.any_horizontal(pl.col(time).is_null(), *tests)


def _by_quarter(table: pl.DataFrame, when: str, **sums: pl.Expr) -> pl.DataFrame:
    return table.group_by("phase", pl.col(when).dt.truncate(_EVERY).alias("time")).agg(**sums)


def _logged_quarters(events: Events, phases: set[int], detected: set[int]) -> pl.DataFrame:
    """Return each phase's quarter-hours, with its `green_seconds` and the hours for which arrivals were detected."""
    logged, lights = stretches(events).rename({"start": "on", "end": "off"}), green_spells(events)
    starts = events["time"].dt.truncate(_EVERY).unique().sort()
    ends = starts + datetime.timedelta(seconds=QUARTER)
    hours = covered(logged, starts, ends) / 3600
    tables = [
        starts.to_frame().with_columns(
            phase=pl.lit(phase, pl.Int32),
            green_seconds=covered(lights.filter(phase=phase), starts, ends),
            detected_hours=hours * float(phase in detected),
        )
        for phase in phases | detected or {0}
    ]
    return pl.concat(tables).filter(pl.col("phase") > 0)
