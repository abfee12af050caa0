"""Each channel's actuations by the quarter-hour, and the detectors whose counts cannot be believed."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from designer.model.wording.clock import QUARTER
from exporters.logs.detectors import THROUGH_BESIDE, Detector
from exporters.logs.events import Code, Events, actuations, seconds, stretches, times_of

Kind = Literal["dead", "nearly dead", "undercounts", "silent", "stuck", "chatters", "unlisted"]
Counts = NDArray[np.float64]  # one for each quarter-hour, and NaN where it is not known

_MOSTLY_LOGGED, _WHOLLY_LOGGED = 0.75, 0.95  # of a quarter-hour; between these, its count is scaled up
_STUCK = 900  # seconds on
_MOST_IN_A_QUARTER = 800  # more than a lane can carry
_TELLING = 100  # actuations of other detectors, beside which too few are a fault
_FAR_FEWER = 0.05  # than the next lane
_FEWER = {"advance": 0.5, "count": 0.25}  # than the other kind; a ramp before the stop bar may take half the traffic
_EXPECTED_BY_PHASE, _EXPECTED_BY_SIGNAL = 12, 30  # actuations in a quarter-hour that has none


class Fault(NamedTuple):
    """What is wrong with a channel, and in which `quarters`. Without any, it is so throughout."""

    channel: int
    kind: Kind
    evidence: str
    quarters: tuple[datetime.datetime, ...] = ()


@dataclass(frozen=True)
class ChannelCounts:
    """The `counts` of each listed channel in the quarter-hours with these `starts`. A faulty one has NaN, never 0.

    `totals` has the actuations of every channel that came on.
    """

    starts: list[datetime.datetime]
    counts: dict[int, Counts]
    totals: dict[int, int]
    faults: list[Fault]


def channel_counts(events: Events, detectors: Sequence[Detector]) -> ChannelCounts:
    """Count each channel's actuations in the quarter-hours that were logged, and find the faulty detectors."""
    quarters = _logged_quarters(events)
    starts, share = quarters["start"].to_list(), quarters["share"].to_numpy()
    ons = times_of(events, Code.DETECTOR_ON, key="channel")
    totals = dict(ons["channel"].value_counts().iter_rows())
    tallies = ons.group_by("channel", start=pl.col("time").dt.truncate(f"{QUARTER}s")).len()
    counts = {detector.channel: np.zeros(len(starts)) for detector in detectors}
    for channel, place, count in tallies.join(quarters.with_row_index(), on="start")["channel", "index", "len"].rows():
        if channel in counts:
            counts[channel][place] = count / (1 if share[place] >= _WHOLLY_LOGGED else share[place])
    used = [detector for detector in detectors if detector.function != "other"]
    faults = list({fault.channel: fault for fault in _lasting_faults(used, totals)}.values())
    sound = [detector for detector in used if all(fault.channel != detector.channel for fault in faults)]
    faults += _passing_faults(events, sound, starts, counts)
    for fault in faults:
        counts[fault.channel][[not fault.quarters or start in fault.quarters for start in starts]] = np.nan
    faults += (
        Fault(channel, "unlisted", f"{n:,} actuations") for channel, n in totals.items() if channel not in counts
    )
    return ChannelCounts(starts, counts, totals, sorted(faults))


def _logged_quarters(events: Events) -> pl.DataFrame:
    """Return the `start` of each quarter-hour that was mostly logged, and the `share` of it that was."""
    step = f"{QUARTER}s"
    logged = stretches(events).select(first="start", last="end")
    quarters = logged.with_columns(start=pl.datetime_ranges(pl.col("first").dt.truncate(step), "last", step))
    first = pl.max_horizontal("first", "start")
    last = pl.min_horizontal("last", pl.col("start").dt.offset_by(step))
    shares = quarters.explode("start").group_by("start").agg(share=seconds(first, last).sum() / QUARTER)
    return (
        shares.filter(pl.col("share") >= _MOSTLY_LOGGED)
        .with_columns(pl.col("start").dt.cast_time_unit("ms"))
        .sort("start")
    )


def _lasting_faults(detectors: Sequence[Detector], totals: dict[int, int]) -> Iterator[Fault]:
    weak = set[tuple[str, int | None]]()
    for detector in detectors:
        alike = (other.channel for other in detectors if _stream(other) == _stream(detector))
        count, most = totals.get(detector.channel, 0), max(totals.get(channel, 0) for channel in alike)
        if not count:
            yield Fault(detector.channel, "dead", "it never came on")
        elif most >= _TELLING and count < _FAR_FEWER * most and detector.phase:
            yield Fault(detector.channel, "nearly dead", f"{count:,} actuations, against {most:,} in the next lane")
        else:
            continue
        weak.add((detector.function, detector.phase))
    for detector in (d for d in detectors if d.phase and (d.function, d.phase) not in weak):
        upstream, at_stop_bar = (
            sum(totals.get(channel, 0) for channel in channels) for channels in _in_series(detector, detectors)
        )
        own, others = (upstream, at_stop_bar) if detector.function == "advance" else (at_stop_bar, upstream)
        if others >= _TELLING and own < _FEWER.get(detector.function, 0) * others:
            evidence = f"phase {detector.phase} has {upstream:,} upstream, but {at_stop_bar:,} at the stop bar"
            yield Fault(detector.channel, "undercounts", evidence)


def _in_series(detector: Detector, detectors: Sequence[Detector]) -> tuple[set[int], set[int]]:
    """Return the advance channels of a detector's phase, and the counters that its own count is held against.

    Vehicles may leave by a turn's lane after an advance detector, or reach that lane without passing one.
    """
    advance = [d for d in detectors if (d.function, d.phase) == ("advance", detector.phase)]
    counters = [d for d in detectors if d.function == "count"]
    if detector.function == "advance":
        turns = {d.turns for d in advance}
        counters = [d for d in counters if d.phase == detector.phase and (d.turns in turns or () in turns)]
    else:
        is_placed = all(d.heading is not None for d in counters)
        beside = {d.phase for d in counters if detector.phase in (d.phase, THROUGH_BESIDE.get(d.phase or 0))}
        counters = [d for d in counters if (d.heading == detector.heading if is_placed else d.phase in beside)]
    return {d.channel for d in advance}, {d.channel for d in counters}


def _stream(detector: Detector) -> tuple[object, ...]:
    return detector.function, detector.phase, detector.heading, detector.turns


def _passing_faults(
    events: Events, detectors: Sequence[Detector], starts: list[datetime.datetime], counts: dict[int, Counts]
) -> Iterator[Fault]:
    def fault(channel: int, kind: Kind, evidence: str, is_then: NDArray[np.bool_]) -> list[Fault]:
        return [Fault(channel, kind, evidence, tuple(starts[k] for k in np.flatnonzero(is_then)))] * bool(is_then.any())

    held = _held_on(events)
    times, length = np.array(starts, "datetime64[ms]"), np.timedelta64(QUARTER, "s")
    for channel, phase in {detector.channel: detector.phase for detector in detectors}.items():
        own, is_stuck = counts[channel], np.zeros(len(starts), bool)
        for on, off in held.filter(channel=channel)["on", "off"].rows():
            is_stuck |= (times < np.datetime64(off)) & (times + length > np.datetime64(on))
        yield from fault(channel, "stuck", f"it stayed on for over {_STUCK // 60} minutes", is_stuck)
        yield from fault(channel, "chatters", "more actuations than a lane can carry", own > _MOST_IN_A_QUARTER)
        beside = {d.channel for d in detectors if d.phase == phase and d.channel != channel}
        others = sum((counts[c] for c in beside or counts.keys() - {channel}), np.zeros(len(starts)))
        is_working = (own > 0) & (own <= _MOST_IN_A_QUARTER) & (others > 0)
        expected = others * (np.median(own[is_working] / others[is_working]) if is_working.any() else 0)
        is_silent = (own == 0) & ~is_stuck & (expected >= (_EXPECTED_BY_PHASE if beside else _EXPECTED_BY_SIGNAL))
        yield from fault(channel, "silent", "no actuation, while the other detectors had traffic", is_silent)


def _held_on(events: Events) -> pl.DataFrame:
    """Return the actuations that lasted too long. One whose end is not logged counts only if no other follows."""
    is_last = pl.col("on") == pl.col("on").max().over("channel")
    held = actuations(events).with_columns(off=pl.coalesce("off", pl.when(is_last).then(events["time"][-1])))
    return held.filter(seconds("on", "off") > _STUCK)
