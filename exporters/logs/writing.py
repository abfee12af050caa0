"""An event log and its detector table as CSV, under the headings that Oregon and the ATSPM software use."""

from collections.abc import Mapping, Sequence

import polars as pl

from designer.model.ground.places import HEADINGS
from exporters.logs.detectors import FOOT, MILE_AN_HOUR, Detector
from exporters.logs.events import Events

_FUNCTIONS = {"advance": "Advance", "count": "Stopbar Count", "presence": "Presence", "other": "Basic"}


def log_text(logs: Mapping[str, Events]) -> str:
    """Return the events of these signals, to a tenth of a second."""
    stamp = pl.col("time").dt.to_string("%Y-%m-%d %H:%M:%S%.3f").str.head(-2)
    tables = (
        events.select(TimeStamp=stamp, DeviceId=pl.lit(signal), EventId="code", Parameter="parameter")
        for signal, events in logs.items()
    )
    return pl.concat(tables).write_csv()


def detectors_text(detectors: Mapping[str, Sequence[Detector]]) -> str:
    """Return the table of these signals' detectors, in feet and miles an hour."""
    rows = [
        {
            "DeviceId": signal,
            "Phase": detector.phase,
            "Parameter": detector.channel,
            "Function": _FUNCTIONS[detector.function],
            "Direction": _direction(detector.heading, channels),
            "Movement": "-".join(turn.replace("-", "").capitalize() for turn in detector.turns),
            "Lane": detector.lane,
            "PermissivePhase": detector.permitted_phase,
            "Distance": detector.setback and round(detector.setback / FOOT),
            "MPH": detector.speed and round(detector.speed / MILE_AN_HOUR, 1),
        }
        for signal, channels in detectors.items()
        for detector in channels
    ]
    return pl.DataFrame(rows, infer_schema_length=None).write_csv()


def _direction(heading: int | None, at_signal: Sequence[Detector]) -> str | None:
    """Return one of four directions, or of eight where two approaches would share one."""
    if heading is None:
        return None
    headings = {detector.heading for detector in at_signal if detector.heading is not None}
    step = 45 if sum(round(other / 90) % 4 == round(heading / 90) % 4 for other in headings) > 1 else 90
    return next(code for code, degrees in HEADINGS.items() if degrees == round(heading / step) * step % 360)
