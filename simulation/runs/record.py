"""The record of a search: a row for each SUMO run, with where its plan came from."""

import csv
import io
import logging
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields

RANDOM_STEP = "random step"  # the origin of a plan that no model proposed; its runs are never surveys

_log = logging.getLogger("intergreen.runs")


@dataclass(frozen=True)
class RunLabel:
    """What a run is for, and the `origin` of its plan. Plans are numbered as they are made.

    `model_cost` is the plan's weighted vehicles delayed, in the traffic model as it was calibrated at the time. The
    last three say how the model that proposed the plan was corrected.
    """

    purpose: str
    plan: int | None = None
    origin: str = ""
    parent: int | None = None
    model_cost: float | None = None
    capacities: str = ""
    spillback_margin: float | None = None
    changed_weights: bool | None = None


@dataclass(frozen=True)
class RunResult:
    """`objective` is what the search makes least, and `delay` that of vehicles alone, in seconds each."""

    objective: float
    delay: float
    stops: float
    teleports: int
    collisions: int


@dataclass(frozen=True)
class Run:
    """A run, and the seconds that it took. One that was ended early, as it had lost, has no result."""

    label: RunLabel
    result: RunResult | None
    seed: int
    seconds: float

    def log(self) -> None:
        """Says in one line what came of it."""
        label = self.label
        plan = label.origin if label.plan is None else f"plan {label.plan} ({label.origin})"
        subject = f"{label.purpose}, {plan}" if plan else label.purpose
        outcome = f"{self.result.delay:.1f} s of delay" if self.result else "ended, as it had lost"
        _log.info("%s, seed %d: %s, in %.1f s", subject, self.seed, outcome, self.seconds)


def record_text(runs: Iterable[Run]) -> str:
    """The runs as CSV, in the order in which they finished."""
    text = io.StringIO()
    headings = ["run", *(field.name for part in (RunLabel, RunResult) for field in fields(part)), "seed", "seconds"]
    table = csv.DictWriter(text, headings, lineterminator="\n")
    table.writeheader()
    for number, run in enumerate(runs, 1):
        result = asdict(run.result) if run.result else {}
        row = {"run": number, **asdict(run.label), **result, "seed": run.seed, "seconds": run.seconds}
        table.writerow({key: round(value, 3) if isinstance(value, float) else value for key, value in row.items()})
    return text.getvalue()
