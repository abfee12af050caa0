"""What `import` makes of logs: tables of settings, volumes and detectors, as files and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from designer.files.formats import PathLike
from designer.files.output import writing
from designer.model.errors import InputError
from designer.model.ground.places import HEADINGS
from designer.model.wording.clock import clock_time
from designer.model.wording.names import merged
from exporters.common.imported import LOG_TABLES, claim_import
from exporters.counts.match_table import csv_text
from exporters.logs.reading.forms import sort_files
from exporters.logs.settings.found import LoggedPeriod, LoggedPhase, Value
from exporters.logs.signals import LoggedSignal, logged_signals
from exporters.logs.volumes import Volume
from exporters.sheets.peak import Window

_Row = dict[str, Any]

_DIRECTIONS = {heading: code for code, heading in HEADINGS.items()}


@dataclass(frozen=True)
class ImportedLogs:
    """What the logs say of each of their `signals`, by id. `notes` has what was left out, and each faulty detector."""

    signals: dict[str, LoggedSignal] = field(repr=False)
    notes: tuple[str, ...] = ()
    inputs: tuple[Path, ...] = ()

    def as_json(self) -> dict[str, Any]:
        """Return each controller's findings. Times are plain numbers, with how sure each is under `marks`."""
        return {name: _signal_json(signal) for name, signal in self.signals.items()}

    def tables(self) -> dict[str, str]:
        """Return the CSV files by name, without those that would be empty."""
        makers = dict(zip(LOG_TABLES, (_phase_rows, _period_rows, _volume_rows, _detector_rows), strict=True))
        tables = {
            name: [{"signal": signal.id} | row for signal in self.signals.values() for row in rows_of(signal)]
            for name, rows_of in makers.items()
        }
        return {name: _csv(rows) for name, rows in tables.items() if rows}

    def save(self, folder: PathLike) -> list[Path]:
        """Write the tables. What they replace is kept as a copy."""
        files = {Path(folder) / name: text for name, text in self.tables().items()}
        with writing(self.inputs) as output:
            claim_import(output, Path(folder), has_network=False)
            output.add_all(files)
        return list(files)


def import_logs(
    paths: PathLike | Sequence[PathLike], *, date: str | None = None, begin: int | None = None, end: int | None = None
) -> ImportedLogs:
    """Read controllers' event logs, and any detector tables among the files, or within folders.

    Logs give each controller's settings in force, and detector tables add the volumes. Only the events of one `date`
    count if that is given, and only those between `begin` and `end`, in seconds of the day.
    """
    files = sort_files(list(map(Path, [paths] if isinstance(paths, str | Path) else paths)))  # type: ignore[arg-type]
    if files.others or not files.logs:
        path = next(iter(files.others or files.detectors), "")
        raise InputError(f"{path}: this is not an event log, which has a time, a code and a parameter in each row")
    notes: list[str] = []
    signals = logged_signals(files, notes, date, Window.between(begin, end))
    return ImportedLogs(signals, tuple(merged(notes)), files.of_logs)


def _numbers(values: dict[str, Value | None]) -> _Row:
    marks = {name: value.mark for name, value in values.items() if value}
    return {name: value.seconds if value else None for name, value in values.items()} | {"marks": marks}


def _period_json(period: LoggedPeriod) -> _Row:
    found = _numbers({"cycle": period.cycle, "offset": period.offset})
    found["marks"]["splits"] = {phase: split.mark for phase, split in period.splits.items()}
    return {
        "dates": list(map(str, period.dates)),
        "start": period.start,
        "end": period.end,
        "is_free": period.cycle is None,
        "pattern": period.pattern,
        "sequence": period.sequence,
        "barriers": [sorted(phase for ring in group.values() for phase in ring) for group in period.barriers],
        "coordinated_phases": period.coordinated if period.cycle else (),
        "offset_reference": period.reference,
        "splits": {phase: split.seconds for phase, split in period.splits.items()},
        "steady_cycles": period.steady_cycles,
    } | found


def _signal_json(signal: LoggedSignal) -> _Row:
    main = signal.controller.main_period
    return _numbers({"cycle": main.cycle if main else None, "offset": main.offset if main else None}) | {
        "sequence": main.sequence if main else {},
        "phases": {number: _numbers(phase._asdict()) for number, phase in signal.controller.phases.items()},
        "periods": list(map(_period_json, signal.controller.periods)),
        "events": signal.event_count,
        "logged": [[time.isoformat(timespec="seconds") for time in stretch] for stretch in signal.logged],
        "volumes": list(_volume_rows(signal)),
        "saturation_flows": [flow._asdict() for flow in signal.saturation_flows],
        "detector_faults": [
            fault._asdict() | {"quarters": [f"{start:%Y-%m-%dT%H:%M}" for start in fault.quarters]}
            for fault in signal.counted.faults
            if signal.detectors
        ],
    }


def _marked(name: str, value: Value | None) -> _Row:
    return {name: value.seconds if value else None, f"{name} is": value.mark if value else "not seen"}


def _phase_rows(signal: LoggedSignal) -> Iterator[_Row]:
    for number, phase in signal.controller.phases.items():
        cells = (_marked(name, value) for name, value in zip(LoggedPhase._fields, phase, strict=True))
        yield {"phase": number} | {key: cell for pair in cells for key, cell in pair.items()}


def _period_rows(signal: LoggedSignal) -> Iterator[_Row]:
    for period in signal.controller.periods:
        when = {
            "dates": " ".join(map(str, period.dates)),
            "from": clock_time(period.start),
            "to": clock_time(period.end),
        }
        runs = {"runs": "coordinated" if period.cycle else "free", "pattern": period.pattern}
        times = _marked("cycle", period.cycle) | _marked("offset", period.offset)
        times |= {"offset refers to": period.reference_text, "sequence": period.sequence_text}
        for phase, split in period.splits.items():
            yield when | runs | times | {"phase": phase} | _marked("split", split)


def _movement_text(volume: Volume) -> str:
    """Return such as "NBTR", as far as the detector table says."""
    direction = "" if volume.heading is None else _DIRECTIONS[volume.heading]
    return direction + "".join(turn[0].upper() for turn in volume.turns)


def _volume_rows(signal: LoggedSignal) -> Iterator[_Row]:
    for quarter, start in enumerate(signal.counted.starts):
        for volume in signal.volumes:
            vehicles = volume.vehicles[quarter]
            yield {
                "date": f"{start:%Y-%m-%d}",
                "time": f"{start:%H:%M}",
                "phase": volume.phase,
                "movement": _movement_text(volume),
                "vehicles": None if np.isnan(vehicles) else round(vehicles),
                "mark": volume.mark(quarter),
                "is_saturated": bool(volume.is_saturated[quarter]),
                "detectors": volume.function,
                "channels": volume.channels,
            }


def _detector_rows(signal: LoggedSignal) -> Iterator[_Row]:
    flows = {flow.channel: flow for flow in signal.saturation_flows}
    listed = {detector.channel: detector for detector in reversed(signal.detectors)}
    for channel in sorted({*listed, *signal.counted.totals}) if listed else ():
        faults = [fault for fault in signal.counted.faults if fault.channel == channel]
        detector, flow = listed.get(channel), flows.get(channel)
        yield {
            "channel": channel,
            "serves phase": detector and detector.phase,
            "used as": detector and detector.function,
            "actuations": signal.counted.totals.get(channel, 0),
            "fault": ", ".join(fault.kind for fault in faults),
            "faulty quarter-hours": sum(len(fault.quarters or signal.counted.starts) for fault in faults) or None,
            "saturation flow": flow and flow.flow,
            "queues measured": flow and flow.queues,
        }


def _csv(rows: list[_Row]) -> str:
    def text(cell: object) -> str:
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, tuple):
            return " ".join(map(str, cell))
        return "" if cell is None else f"{cell:g}" if isinstance(cell, float) else str(cell)

    return csv_text([[key.replace("_", " ") for key in rows[0]], *([*map(text, row.values())] for row in rows)])
