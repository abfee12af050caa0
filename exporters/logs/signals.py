"""All that the logs say of each signal: its settings, its volumes and the state of its detectors."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from designer.model.errors import InputError
from designer.model.wording.clock import QUARTER, clock_time
from designer.model.wording.names import joined, listed
from exporters.counts.times import date_key
from exporters.logs.detectors import Detector, Site, read_detectors, read_sites
from exporters.logs.events import second_of_day, stretches
from exporters.logs.health import ChannelCounts, channel_counts
from exporters.logs.reading.forms import LogFiles
from exporters.logs.reading.reader import Log, read_logs
from exporters.logs.settings.controller import logged_controller
from exporters.logs.settings.found import LoggedController
from exporters.logs.volumes import SaturationFlow, Volume, permitted_phases, saturation_flows, volumes
from exporters.sheets.peak import Window

SERVED = "a log counts the traffic that was served; where queues grew, demand was higher"


@dataclass(frozen=True)
class LoggedSignal:
    """`logged` has the start and end of each stretch without a gap, and `counted` each channel's quarter-hours.

    `permitted` has, for a left turn's phase, the phase in which its vehicles were seen to turn too.
    """

    id: str
    site: Site
    files: tuple[Path, ...]
    event_count: int
    logged: list[tuple[datetime.datetime, datetime.datetime]]
    controller: LoggedController
    detectors: list[Detector]
    counted: ChannelCounts
    volumes: list[Volume]
    saturation_flows: list[SaturationFlow]
    permitted: dict[int, int]


def logged_signals(
    files: LogFiles, notes: list[str], date: str | None = None, window: Window | None = None
) -> dict[str, LoggedSignal]:
    """Read logs with their detector tables. With a `date` or a `window` of the day, other events are left out."""
    logs = read_logs(files.logs, notes)
    detectors, sites = read_detectors(files.detectors, logs, notes), read_sites([*files.detectors, *files.sites], logs)
    dates = sorted({day for log in logs.values() for day in log.events["time"].dt.date().unique()})
    wanted = date_among(date, dates) if date else None
    if date and not wanted:
        raise InputError(
            f"{files.logs[0]}: --date {date!r} is not a day in the logs; give one of {listed(map(str, dates))}"
        )
    found = {}
    for signal in list(logs):
        log = logs.pop(signal)  # a week's events are let go as soon as they are measured
        events = log.events.filter(pl.col("time").dt.date() == wanted) if wanted else log.events
        if window and window != Window():
            events = events.filter(second_of_day("time").is_between(*window, closed="left"))
        if len(events):
            said: list[str] = []
            found[signal] = _measured(signal, Log(events, log.files), detectors[signal], sites[signal], said)
            said += _notes_on(found[signal], has_table=bool(files.detectors))
            notes += (f"signal {signal}: {note}" for note in said)
        else:
            notes.append(f"signal {signal}: its log has no events in that period")
    if not found:
        raise InputError(f"{files.logs[0]}: the logs have no events {window}; change --begin and --end")
    notes += [SERVED] * any(signal.volumes for signal in found.values())
    return found


def date_among(text: str, dates: Sequence[datetime.date]) -> datetime.date | None:
    """Return the one of these dates that a user means, by year-month-day or month/day/year."""
    return next((day for day in dates if date_key(text) == date_key(day.isoformat())), None)


def _measured(signal: str, log: Log, detectors: list[Detector], site: Site, notes: list[str]) -> LoggedSignal:
    events = log.events
    counted, controller = channel_counts(events, detectors), logged_controller(events, notes)
    return LoggedSignal(
        signal,
        site,
        log.files,
        len(events),
        stretches(events).rows(),
        controller,
        detectors,
        counted,
        volumes(events, detectors, counted),
        list(saturation_flows(events, detectors, counted)),
        permitted_phases(events, detectors),
    )


def _notes_on(signal: LoggedSignal, *, has_table: bool) -> Iterator[str]:
    gaps = [(end, start) for (_, end), (start, _) in zip(signal.logged, signal.logged[1:], strict=False)]
    if gaps:
        times = (f"from {a:%Y-%m-%d %H:%M} to {b:{'' if a.date() == b.date() else '%Y-%m-%d '}%H:%M}" for a, b in gaps)
        yield f"nothing was logged {listed(times)}, so that time has no volumes"
    if has_table and not signal.detectors:
        yield "the detector table does not list it, so it has no volumes"
    if not signal.detectors:
        return
    phases = {detector.channel: detector.phase for detector in signal.detectors}
    for fault in (fault for fault in signal.counted.faults if fault.kind != "unlisted"):
        when = f" in {_quarters_text(fault.quarters)}" if fault.quarters else ""
        of_phase = f" of phase {phases[fault.channel]}" if phases[fault.channel] else ""
        verb = "" if fault.kind in ("undercounts", "chatters") else "is "
        yield f"channel {fault.channel}{of_phase} {verb}{fault.kind}{when} ({fault.evidence}), and is not counted"
    if unlisted := [str(fault.channel) for fault in signal.counted.faults if fault.kind == "unlisted"]:
        yield f"the detector table lacks these active channels, which are not counted: {', '.join(unlisted)}"
    counted = {volume.phase for volume in signal.volumes if not np.isnan(volume.vehicles).all()}
    driven = [n for n, phase in signal.controller.phases.items() if phase.yellow and n not in counted]
    if driven:
        yield f"no working detector counts phase {joined(list(map(str, driven)))}, whose traffic is unknown"
    if filled := [str(v.phase) for v in signal.volumes if (v.is_estimated & ~np.isnan(v.vehicles)).any()]:
        yield f"a faulty lane of phase {listed(filled)} is assumed to carry as much as the adjacent lanes"
    if merged := [str(volume.phase) for volume in signal.volumes if volume.function == "presence"]:
        yield (
            f"only presence zones count phase {listed(merged)}; they merge closely spaced vehicles, so the true "
            "volume is higher"
        )
    for phase, is_saturated in {volume.phase: volume.is_saturated for volume in signal.volumes}.items():
        if is_saturated.any():
            quarters = [signal.counted.starts[k] for k in np.flatnonzero(is_saturated)]
            yield f"phase {phase} was saturated in {_quarters_text(quarters)}, so its count there is not its demand"


def _quarters_text(starts: Sequence[datetime.datetime]) -> str:
    if len(starts) == 1:
        return f"the quarter-hour from {starts[0]:%H:%M} on {starts[0]:%Y-%m-%d}"
    seconds = [start.hour * 3600 + start.minute * 60 for start in starts]
    return f"{len(starts)} quarter-hours between {clock_time(min(seconds))} and {clock_time(max(seconds) + QUARTER)}"
