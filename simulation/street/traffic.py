"""A street's periods with the traffic of each: from its counts, or else from its Synchro files."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from designer.model.errors import InputError
from designer.model.wording.clock import DAY, WEEK, clock_time, days_text
from designer.model.wording.names import joined, listed
from designer.model.wording.notes import Note
from designer.traffic.periods import DayProfile
from exporters.common.imported import Imported
from exporters.counts.matching import Matching, matched
from exporters.counts.periods import periods_of, profile_of
from exporters.counts.questions import DRAWING, MATCH, match_table_text, require_answers, table_name
from exporters.counts.study import UNASSIGNED, Study
from exporters.counts.times import HOUR
from exporters.counts.volumes import Stream, Volumes, counted_spans, volumes_of
from exporters.counts.week import Days, by_days, covering_the_week
from exporters.sumo.build.both_sources import matched_to_net
from exporters.sumo.build.street_programs import movements_by_subject
from exporters.utdf.source import SynchroFile
from exporters.utdf.volumes import Hour, LaneGroupId, counted_hour, lane_groups_of, places_of, with_uncounted
from simulation.results.retiming import TimeSlot
from simulation.street.inputs import Inputs, StreetFiles

_FIRST_START, _USUAL_LENGTH = 6 * HOUR, 3 * HOUR  # for periods whose names say nothing of their times


@dataclass(frozen=True)
class PeriodTraffic:
    """The design hour of one period: as `volumes` for SUMO, and as an `hour` of the file with today's timings.

    On a map, `matchings` has the counts and that file's signals as they were matched to it. Without such a
    file, the controllers may be known from their logs, as `logged`.
    """

    slot: TimeSlot
    synchro: SynchroFile | None
    hour: Hour
    volumes: Volumes | None
    matchings: tuple[Matching, Matching]
    logged: Imported | None = None


@dataclass
class Traffic:
    """The `periods` by their days and starts. `files` has the match table, and `day` the first day's profile."""

    periods: list[PeriodTraffic] = field(default_factory=list)
    files: dict[str, str | bytes] = field(default_factory=dict)
    has_times: bool = False
    day: DayProfile | None = None


def traffic_of(files: StreetFiles, inputs: Inputs, folder: Path | None, notes: list[str]) -> Traffic:
    """Raise InputError if a count cannot be matched for sure, after saving the table in the output `folder`."""
    counts, traffic = inputs.sources.counts, Traffic()
    kinds = {WEEK[:5]: counts} if files.date or not counts else by_days(counts)
    matchings = {days: _matched(studies, inputs, files.date, notes) for days, studies in kinds.items()}
    if counts or inputs.road_map:
        every = [matching for pair in matchings.values() for matching in pair]
        traffic.files[table_name(folder, files.match) if folder else MATCH] = match_table_text(
            every, inputs.sources.meanings
        )
        traffic.files |= {DRAWING: inputs.road_map.drawing(every[0])} if inputs.road_map else {}
        for pair in matchings.values():
            require_answers(*pair, {folder / name: text for name, text in traffic.files.items()} if folder else {})
    traffic.has_times = any(study.is_timed for study in counts)
    if counts:
        for kind, days in covering_the_week(list(kinds)).items():
            _add_counted(traffic, files, inputs, kind, days, matchings[kind], notes)
    else:
        _add_stated(traffic, files, inputs, matchings[WEEK[:5]], notes)
    if not traffic.periods:
        raise InputError(f"{files.paths[0]}: the counts have no vehicles, so there is nothing to time")
    traffic.periods = _named_apart(traffic.periods)
    _take_logged_timings(traffic, files, inputs, notes)
    return traffic


def _take_logged_timings(traffic: Traffic, files: StreetFiles, inputs: Inputs, notes: list[str]) -> None:
    """Give each period the timings that the logs show for its design hour, if there are logs."""
    if (logs := inputs.sources.logs) is None:
        return
    found = []
    for place, period in enumerate(traffic.periods):
        synchro, window = period.synchro, (files.begin, files.end)
        if inputs.sources.counts and traffic.has_times and period.volumes:
            window = (period.volumes.begin, period.volumes.end)
        elif window == (None, None) and (start := period.slot.start or (synchro and synchro.usual_start)):
            window = (start + HOUR, start + 2 * HOUR)  # a period's first hour is seldom its typical one
        dates = [files.date] if files.date else period.matchings[0].dates
        found.append(
            timings := logs.timings(synchro.imported if synchro else None, *window, dates, notes, days=period.slot.days)
        )
        if synchro:
            corrected = SynchroFile.of(timings.imported, inputs.scratch / f"logged-{place}")
            traffic.periods[place] = replace(period, synchro=corrected)
        else:
            traffic.periods[place] = replace(period, logged=timings.imported)
    traffic.files |= logs.tables(found)


def _matched(studies: Sequence[Study], inputs: Inputs, date: str | None, notes: list[str]) -> tuple[Matching, Matching]:
    """Return the match of the counts, and that of the Synchro file's signals."""
    sources = inputs.sources
    if inputs.road_map:
        signals = inputs.road_map.signals
        return matched_to_net(studies, sources.timed, sources.synchro, signals, sources.given, date, notes)
    places, _ = places_of(inputs.synchro[0].utdf, inputs.synchro[0].network)
    counted = matched(studies, places, sources.given, date, notes, trusts_lone_signal=True) if studies else Matching()
    return counted, counted


def _streams(synchro: SynchroFile, inputs: Inputs, timed: Matching) -> dict[LaneGroupId, Stream]:
    """Return the way of each of a file's lane groups, as the counts have it."""
    if not inputs.road_map:
        return places_of(synchro.utdf, synchro.network)[1]
    groups, streams = lane_groups_of(synchro.utdf, synchro.network), dict[LaneGroupId, Stream]()
    for match in (own for own in timed.matches if own.day.study.names[0] in synchro.network.signals):
        signal = match.day.study.names[0]
        for subject, movements in movements_by_subject(synchro.network.junctions[signal]).items():
            if turning := match.turning_of(subject):
                streams |= {groups[signal, movement.id]: Stream(match.place.id, turning) for movement in movements}
    return streams


def _add_stated(
    traffic: Traffic, files: StreetFiles, inputs: Inputs, matchings: tuple[Matching, Matching], notes: list[str]
) -> None:
    """Each Synchro file is a period, with an hour of its flows."""
    if len(inputs.synchro) == 1 and files.starts[1:]:
        raise InputError(f"{files.paths[0]}: one file has one period's volumes; give counts, or a file for each period")
    starts, traffic.has_times = _starts_of(inputs.synchro, files.starts, notes), bool(files.starts)
    days = covering_the_week(list(dict.fromkeys(synchro.days for synchro in inputs.synchro)))
    for start, synchro in sorted(
        zip(starts, inputs.synchro, strict=True), key=lambda p: (WEEK.index(p[1].days[0]), p[0])
    ):
        volumes = None
        if inputs.road_map:
            flows = {group: own._replace(vehicles=own.vehicles / own.factor) for group, own in synchro.volumes.items()}
            volumes = with_uncounted(Volumes(0, HOUR, HOUR), _streams(synchro, inputs, matchings[1]), flows, notes)
            if not volumes.vehicles:
                raise InputError(f"{synchro.imported.inputs[0]}: it has no volumes on this map; give counts too")
        slot = TimeSlot(start, start + HOUR, days[synchro.days], synchro.name)
        traffic.periods.append(PeriodTraffic(slot, synchro, synchro.volumes, volumes, matchings))


def _starts_of(synchro: Sequence[SynchroFile], given: Sequence[int], notes: list[str]) -> list[int]:
    """Return the second at which each file's plan starts: as given, as its name suggests, or else in their order."""
    if len(synchro) == 1:
        return list(given[:1]) or [0]
    if given:
        if len(given) != len(synchro) or len(set(zip(given, (own.days for own in synchro), strict=True))) < len(given):
            raise InputError(
                f"give --periods a different start time for each of the {len(synchro)} Synchro files, in order"
            )
        return list(given)
    usual = [_FIRST_START if own.usual_start is None else own.usual_start for own in synchro]
    if len(set(zip(usual, (own.days for own in synchro), strict=True))) < len(usual):
        usual = [_FIRST_START + k * min(_USUAL_LENGTH, (DAY - _FIRST_START) // len(usual)) for k in range(len(usual))]
    assumed = joined([f"{own.name} at {clock_time(start)}" for own, start in zip(synchro, usual, strict=True)])
    text = f"a Synchro file has no time of day, so the schedule starts {assumed}; --periods sets those times"
    notes.append(Note(text, "schedule"))
    return usual


def _add_counted(
    traffic: Traffic,
    files: StreetFiles,
    inputs: Inputs,
    kind: Days,
    days: Days,
    matchings: tuple[Matching, Matching],
    notes: list[str],
) -> None:
    """Add the periods of one kind of day. Each time of day in which all junctions were counted has at least one."""
    counted, timed = matchings
    in_force = _timings_by_start(inputs.synchro, files.starts, kind, notes)
    starts = list(in_force) if inputs.synchro[1:] else list(files.starts) or None
    spans = counted_spans(counted.matches, files.begin, files.end)
    notes += _notes_on_counts(counted, spans, days) if traffic.has_times else ()
    for span in spans:
        whole = volumes = volumes_of(counted.matches, *span, notes)
        for first in inputs.synchro[:1]:
            whole = with_uncounted(volumes, _streams(first, inputs, timed), first.volumes, notes)
        periods = periods_of(whole, starts)
        if len(spans) == 1 and len(periods) > 1 and not traffic.periods:
            traffic.day = profile_of(whole, periods)
        for period in periods:
            since = max((start for start in in_force if start <= period.start), default=max(in_force, default=0))
            synchro = in_force.get(since)
            hour = counted_hour(period.hour, _streams(synchro, inputs, timed), synchro.volumes) if synchro else {}
            name = period.name if traffic.has_times else "counts"
            name = name if days in ((), WEEK[:5]) else f"{'weekend' if days[1:] else days[0].lower()}-{name}"
            slot = TimeSlot(period.start, period.end, days, name, period.hour.begin)
            traffic.periods.append(PeriodTraffic(slot, synchro, hour, period.hour, matchings))


def _timings_by_start(
    synchro: Sequence[SynchroFile], given: Sequence[int], kind: Days, notes: list[str]
) -> Mapping[int, SynchroFile]:
    """Return the files whose timings run today on these days. Those of working days serve where there are none."""
    every = list(zip(_starts_of(synchro, given if synchro[1:] else (), notes) if synchro else [], synchro, strict=True))
    for days in (kind, WEEK[:5]):
        if found := {start: own for start, own in every if days[0] in own.days}:
            return found
    return dict(every)


def _notes_on_counts(counted: Matching, spans: Sequence[tuple[int, int]], days: Days) -> Iterator[str]:
    if not days:
        text = "the counts cover one type of day, so the same schedule runs every day"
        yield Note(f"{text}; add weekend counts to get weekend plans", "schedule")
    if sum(end - begin for begin, end in spans) < DAY:
        times = joined([f"from {clock_time(begin)} to {clock_time(end)}" for begin, end in spans])
        on_days = f" for {days_text(days)}" if days else ""
        text = f"the counts{on_days} cover only the time {times}"
        yield Note(f"{text}; outside it, the schedule keeps the last pattern running, which was not tested", "schedule")
    for match in counted.matches:
        day = match.day
        lost = [own for own in day.series if own.turn and own.label != UNASSIGNED and not match.turning_of(own)]
        if vehicles := day.total(lost):
            labels = listed(own.label for own in lost if day.total([own]))
            yield (
                f"{day.name}: {vehicles:,.0f} vehicles under {labels} are left out, as the signal has no such movement"
            )


def _named_apart(periods: Sequence[PeriodTraffic]) -> list[PeriodTraffic]:
    """A name becomes that of a file, so each is used once, in any letter case."""
    uses, seen, named = Counter(own.slot.name.casefold() for own in periods), Counter[str](), []
    for period in periods:
        seen[key := period.slot.name.casefold()] += 1
        name = f"{period.slot.name}-{seen[key]}" if uses[key] > 1 else period.slot.name
        named.append(replace(period, slot=period.slot._replace(name=name)))
    return named
