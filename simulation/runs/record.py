"""The record of a search: a row for each SUMO run, with where its plan came from."""

import csv
import io
import logging
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields

RANDOM_STEP = "random step"  # the origin of a plan that no model proposed

_log = logging.getLogger("intergreen.runs")


@dataclass(frozen=True)
class RunLabel:
    """What a run is for, and the `origin` of its plan. Plans are numbered as they are made.

    `model_cost` is the plan's weighted vehicles delayed, in the `model` that judged plans, as calibrated at the time.
    """

    purpose: str
    plan: int | None = None
    origin: str = ""
    parent: int | None = None
    model_cost: float | None = None
    model: str = ""


@dataclass(frozen=True)
class RunResult:
    """`objective` is what the search makes least, and `delay` that of vehicles alone, in seconds each."""

    objective: float
    delay: float
    stops: float
    teleports: int
    collisions: int
    stranded: int
    blocking: float


@dataclass(frozen=True)
class Run:
    """A run, and the seconds that it took."""

    label: RunLabel
    result: RunResult
    seed: int
    seconds: float

    def log(self) -> None:
        """Says in one line what came of it."""
        label = self.label
        plan = label.origin if label.plan is None else f"plan {label.plan} ({label.origin})"
        subject = f"{label.purpose}, {plan}" if plan else label.purpose
        _log.info("%s, random seed %d: %.1f s of delay, in %.1f s", subject, self.seed, self.result.delay, self.seconds)


def record_text(runs: Iterable[Run]) -> str:
    """The runs as CSV, in the order in which they finished."""
    text = io.StringIO()
    headings = ["run", *(field.name for part in (RunLabel, RunResult) for field in fields(part)), "seed", "seconds"]
    table = csv.DictWriter(text, headings, lineterminator="\n")
    table.writeheader()
    for number, run in enumerate(runs, 1):
        row = {"run": number, **asdict(run.label), **asdict(run.result), "seed": run.seed, "seconds": run.seconds}
        table.writerow({key: round(value, 3) if isinstance(value, float) else value for key, value in row.items()})
    return text.getvalue()
