"""A controller's settings, put together from its log. The lights are believed before what the log states."""

import datetime
from collections.abc import Mapping
from dataclasses import replace

import networkx as nx
import numpy as np
import polars as pl

from designer.model.signals import OffsetReference
from designer.model.wording.clock import QUARTER, clock_time
from designer.model.wording.names import joined
from exporters.logs.events import Code, Events, greens, second_of_day, seconds, times_of, walks
from exporters.logs.settings.cycles import LOCAL_ZERO, Run
from exporters.logs.settings.found import SAME, LoggedController, LoggedPeriod, LoggedPhase, Value
from exporters.logs.settings.phase_times import phase_times
from exporters.logs.settings.rings import barriers_of, concurrency
from exporters.logs.settings.samples import apart, whole_if_near
from exporters.logs.settings.spans import Span, spans_of
from exporters.logs.settings.splits import coordinated_splits, free_splits

_DISTURBANCES = (
    *(Code.PREEMPTION_CALL_ON, Code.PREEMPTION_ENTRY, Code.PREEMPTION_DWELL),
    *(Code.PREEMPTION_CALL_OFF, Code.PREEMPTION_EXIT, Code.PRIORITY_EARLY_GREEN, Code.PRIORITY_LONGER_GREEN),
)
_AROUND = datetime.timedelta(seconds=15)  # a green that is nearer to a disturbance may have been cut or held
_MOST_STATED_PHASES = 16
_LONG_CYCLE = 156  # the code that adds to a cycle of over 255 s


def logged_controller(events: Events, notes: list[str]) -> LoggedController:
    """Return the settings that the events show, without the cycles of transitions, preemption and priority."""
    walked, shown = walks(events), _described(events)
    calm = _undisturbed(events, shown, "green", pl.coalesce("cleared", "red", "yellow"))
    # A phase that only a preemption serves still has its times.
    measured = pl.concat([calm, shown.join(calm, on="phase", how="anti")])
    phases = phase_times(events, measured, _undisturbed(events, walked, "walk", pl.col("dont_walk")), notes)
    graph, stated = concurrency(calm), events.filter(pl.col("code").is_between(Code.PATTERN, _LONG_CYCLE))
    periods, unsteady = [], list[str]()
    for spans in _alike(list(spans_of(events, shown, unsteady))):
        if period := _period(spans, calm, graph, phases):
            periods.append(_with_stated(period, _stated(stated, spans[-1]), phases, notes))
    notes += unsteady
    if not periods and not unsteady:
        notes.append("the log has too few greens to tell whether it keeps to a cycle")
    return LoggedController(phases, tuple(sorted(periods, key=lambda period: (period.start, period.dates))))


def _described(events: Events) -> pl.DataFrame:
    """Return the greens with their `length`, the `second` of the day at their end, whether each `has_walk`, for
    how long a rival's call `contested` it, and its `yield_point` if one was logged."""
    shown = greens(events)
    for code, name in ((Code.WALK, "walk"), (Code.RIVAL_CALL, "call"), (Code.YIELD_POINT, "yield_point")):
        times = times_of(events, code, name)
        shown = shown.join_asof(
            times, left_on="green", right_on=name, by="phase", strategy="forward", check_sortedness=False
        ).with_columns(pl.when(pl.col(name) <= pl.col("yellow")).then(name))
    return shown.with_columns(
        length=seconds("green", "yellow"),
        second=second_of_day("yellow"),
        has_walk=pl.col("walk").is_not_null(),
        contested=seconds("call", "yellow"),
    )


def _undisturbed(events: Events, table: pl.DataFrame, start: str, end: pl.Expr) -> pl.DataFrame:
    times = times_of(events, _DISTURBANCES)["time"]
    first, last = table.select(first=pl.col(start) - _AROUND, last=end.fill_null(pl.col(start)) + _AROUND)
    return table.filter(times.search_sorted(first) == times.search_sorted(last))


def _alike(spans: list[Span]) -> list[list[Span]]:
    """Gather the spans of different days in which the same ran at the same time."""
    found: list[list[Span]] = []
    for span in spans:
        for group in found:
            first = group[0]
            is_same = first.run.is_like(span.run) if first.run and span.run else first.run is span.run
            is_then = max(abs(first.start - span.start), abs(first.end - span.end)) <= QUARTER
            if is_same and is_then and span.date != group[-1].date:
                group.append(span)
                break
        else:
            found.append([span])
    return found


def _period(
    spans: list[Span], shown: pl.DataFrame, graph: nx.Graph, phases: Mapping[int, LoggedPhase]
) -> LoggedPeriod | None:
    within = [shown.filter(span.holds("yellow")) for span in spans]
    dates, run = tuple(span.date for span in spans), spans[-1].run
    start, end = (sorted(times)[len(spans) // 2] for times in ([s.start for s in spans], [s.end for s in spans]))
    if not len(served := pl.concat(within)):
        return None
    barriers = barriers_of(graph, served["phase"].to_list())
    if not run:
        return LoggedPeriod(dates, start, end, barriers, **free_splits(served, barriers, phases)._asdict())
    steady = pl.concat(_steady(own, span.run) for own, span in zip(within, spans, strict=True) if span.run)
    if not len(steady):
        return None
    splits = coordinated_splits(steady, barriers, phases, run.cycle)
    cycle = Value(float(run.cycle), "logged" if run.anchor == LOCAL_ZERO else "inferred")
    count = sum(len(span.run.steady_starts) for span in spans if span.run)
    period = LoggedPeriod(dates, start, end, barriers, cycle=cycle, steady_cycles=count, **splits._asdict())
    zero = Value(whole_if_near(run.second) % run.cycle, "logged")
    return replace(period, offset=zero) if run.anchor == LOCAL_ZERO else period


def _steady(shown: pl.DataFrame, run: Run) -> pl.DataFrame:
    """Return the greens that ended in a steady cycle."""
    starts, ends = run.steady_starts, shown["second"].to_numpy() - 0.5
    number = np.searchsorted(starts, ends) - 1
    return shown.filter((number >= 0) & (ends - starts[number] <= run.cycle))


def _stated(events: Events, span: Span) -> dict[int, int]:
    """Return the parameter of each code of a pattern, as it stood in the middle of a span."""
    earlier = events.filter(span._replace(start=-30 * 86_400, end=(span.start + span.end) // 2).holds("time"))
    return dict(earlier.select("code", "parameter").iter_rows())


def _with_stated(
    period: LoggedPeriod, stated: dict[int, int], phases: Mapping[int, LoggedPhase], notes: list[str]
) -> LoggedPeriod:
    """Return the period with its offset's reference, and with what the log states where the lights bear it out."""
    if period.cycle is None:
        return period
    cycle, refuted = period.cycle.seconds, list[str]()
    if (said := stated.get(Code.CYCLE)) and cycle in (said, said + stated.get(_LONG_CYCLE, 0), said + 256):
        period = replace(period, cycle=Value(cycle, "logged"))
    elif said:
        refuted.append(f"a cycle of {said} s")
    splits = {n: float(stated.get(Code.FIRST_SPLIT + n - 1, 0)) for n in period.splits if n <= _MOST_STATED_PHASES}
    if any(splits.values()) and (held := _with_splits(period, splits)):
        period = held
    elif any(splits.values()):
        refuted.append("other splits")
    points, offset = _reference_points(period, phases), period.offset
    said = stated.get(Code.OFFSET)
    if not offset and said is not None and any(apart(said, second, cycle) <= SAME for second in points.values()):
        offset = Value(float(said), "logged")
    offset = offset or Value(whole_if_near(points["first-yellow"]) % cycle, "inferred")
    if said is not None and apart(said, offset.seconds, cycle) > SAME:
        refuted.append(f"an offset of {said} s")
    if refuted:
        when = f"{clock_time(period.start)} to {clock_time(period.end)}"
        notes.append(
            f"the log states {joined(refuted)} for {when}, but its green and yellow events show otherwise, so the "
            "timing is taken from those events"
        )
    reference = next((key for key, second in points.items() if apart(second, offset.seconds, cycle) <= SAME), None)
    return replace(period, offset=offset, reference=reference, pattern=stated.get(Code.PATTERN))


def _with_splits(period: LoggedPeriod, splits: dict[int, float]) -> LoggedPeriod | None:
    """Return the period with the stated splits, if they fill its cycle and no green contradicts them."""
    if not period.cycle or splits.keys() != period.splits.keys() or not all(splits.values()):
        return None
    lengths = [max(sum(splits[phase] for phase in ring) for ring in group.values()) for group in period.barriers]
    held = replace(period, splits={phase: Value(split, "logged") for phase, split in splits.items()})
    anchor = period.coordinated[0]
    held = replace(
        held, opens=round((period.opens + period.ends[anchor] - held.ends[anchor]) % period.cycle.seconds, 1)
    )
    # Bounds hold for the ends of splits, as a phase may use the time that the one before it has left.
    for phase, split in period.splits.items():
        late = (held.opens + held.ends[phase] - period.opens - period.ends[phase] + SAME) % period.cycle.seconds
        if late > (period.cycle.seconds / 2 if split.mark == "at least" else 2 * SAME):
            return None
    return held if abs(sum(lengths) - period.cycle.seconds) <= SAME else None


def _reference_points(period: LoggedPeriod, phases: Mapping[int, LoggedPhase]) -> dict[OffsetReference, float]:
    """Return the second, from midnight and within the cycle, of each point to which an offset may refer."""
    ends = {phase: period.opens + period.ends[phase] for phase in period.coordinated}
    starts = [end - period.splits[phase].seconds for phase, end in ends.items()]
    points: dict[OffsetReference, float] = {
        "first-green": min(starts),
        "last-green": max(starts),
        "first-yellow": min(end - phases[phase].clearance for phase, end in ends.items()),
        "first-end-of-red": min(ends.values()),
    }
    clearances = {phase: time.seconds for phase in ends if (time := phases[phase].pedestrian_clearance)}
    if clearances:
        points["first-dont-walk"] = min(
            ends[phase] - phases[phase].clearance - clearances[phase] for phase in clearances
        )
    return {key: round(second % (period.cycle.seconds if period.cycle else 1), 1) for key, second in points.items()}
