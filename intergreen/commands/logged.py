"""The import of controllers' logs on their own."""

from pathlib import Path
from typing import TYPE_CHECKING

import intergreen
from designer.files.output import writing
from designer.model.wording.clock import clock_time
from intergreen.commands.terminal import say, say_json, say_written, table

if TYPE_CHECKING:
    from exporters.logs.imported import ImportedLogs
    from exporters.logs.settings.found import LoggedPeriod, Value

_MOST_ROWS = 40
_PHASE_HEADINGS = ("signal", "phase", "yellow", "red clearance", "min green", "walk", "ped clearance")


def import_logs(
    files: list[Path], output: Path | None, date: str | None, begin: int | None, end: int | None, *, as_json: bool
) -> None:
    """Run `import` for logs alone. Without an `output`, what they show is only printed."""
    from exporters.common.imported import claim_import

    with writing(files) as writer:
        if output:
            claim_import(writer, output, has_network=False)
        logs = intergreen.import_logs(files, date=date, begin=begin, end=end)
        written = list(map(str, logs.save(output) if output else ()))
    if as_json:
        say_json({"status": "done", "controllers": logs.as_json(), "notes": logs.notes, "files": written})
    else:
        _say(logs, written)


def _say(logs: "ImportedLogs", written: list[str]) -> None:
    """Print each controller's phases and periods, as far as they fit on a screen or two."""
    signals = logs.signals.values()
    events = sum(signal.event_count for signal in signals)
    say(f"Read {events:,} events of {len(signals)} signal{'s' * (len(signals) > 1)}.")
    phases = [
        (signal.id, str(number), *map(_text, phase))
        for signal in signals
        for number, phase in signal.controller.phases.items()
    ]
    periods = [(signal.id, *_period_cells(period)) for signal in signals for period in signal.controller.periods]
    if 0 < len(phases) <= _MOST_ROWS:
        say(table(_PHASE_HEADINGS, phases))
    if periods:
        say(table(("signal", "days", "time", "cycle", "offset", "splits in running order"), periods[:_MOST_ROWS], 6))
    if max(len(phases), len(periods)) > _MOST_ROWS:
        say("With -o FOLDER, log-phases.csv and log-periods.csv have every phase and period.")
    say(
        "Times are in seconds. A plain number was logged, ~ marks one inferred from the phase events, and >= or <= "
        "marks a limit."
    )
    say(*(f"Note: {note}." for note in logs.notes))
    if not written and any(signal.volumes for signal in signals):
        say("With -o FOLDER, the volumes and the saturation flows are written too.")
    say_written(written)


def _text(value: "Value | None") -> str:
    return str(value or "-")


def _period_cells(period: "LoggedPeriod") -> tuple[str, ...]:
    first, last = period.dates[0], period.dates[-1]
    days = f"{first:%a} {first}" if first == last else f"{len(period.dates)} from {first:%a} {first}"
    rings = ("  ".join(f"{n}: {period.splits[n]}" for n in ring) for ring in period.sequence.values())
    time = f"{clock_time(period.start)}-{clock_time(period.end)}"
    return days, time, str(period.cycle or "free"), _text(period.offset), "\n".join(rings)
