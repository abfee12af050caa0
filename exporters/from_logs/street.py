"""The logs of a street, each at its signal of a Synchro file or a map, as counts and as the timings of any hour."""

import datetime
import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from designer.model.errors import InputError, MisfitError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.clock import QUARTER, WEEK, Weekday, clock_time
from designer.model.wording.names import joined, listed
from exporters.common.imported import LOG_DIFFERENCES, Imported
from exporters.counts.junctions import Found, signals_of
from exporters.counts.match_table import GivenRow, csv_text
from exporters.counts.matching import stated_signal
from exporters.counts.places import Join, Place, place_of
from exporters.counts.study import Moment, Study, Subject
from exporters.counts.times import DAY, HOUR
from exporters.from_logs.in_force import Disagreement, logged_alone
from exporters.from_logs.movements import Served, counted_by, served_at, served_in, turning_counts
from exporters.from_logs.synchro import with_logged_timings
from exporters.logs.imported import ImportedLogs
from exporters.logs.performance.sides import Street, between, read_street
from exporters.logs.reading.forms import LogFiles
from exporters.logs.settings.found import LoggedPeriod
from exporters.logs.signals import LoggedSignal, date_among, logged_signals
from exporters.utdf.timeplan import keys_of

_CHANCE_DIGITS = 2  # ids with no more are often the same by chance
_OTHER_FLOW = 0.1  # the share by which a measured flow differs, to be listed
_FEW_VEHICLES = 50  # an hour
_WEEKEND = 5  # the number of Saturday


class Map(NamedTuple):
    """The signals of a map, and the place of each node of a Synchro file among them."""

    places: Sequence[Place]
    join: Join
    of_nodes: Mapping[str, Place]


@dataclass(frozen=True)
class _Placed:
    """A log at its `place`, which is that of a Synchro `node` if it has one."""

    signal: LoggedSignal
    found: Found
    node: str | None
    served: dict[Subject, Served]


class Timings(NamedTuple):
    """A network with the plan that was in force at a `moment`, and where the logs differ from a Synchro file then."""

    imported: Imported
    moment: str
    disagreements: list[Disagreement]


class LoggedStreet:
    """`studies` names each of the `logs`, as a match table does, and `counts` has those with volumes.

    Without a Synchro file, `timed` has a study for each controller.
    Raises InputError if no log can be placed, or if a map's signal needs more of the detector table.
    """

    def __init__(
        self,
        files: LogFiles,
        synchro: Imported | None,
        road_map: Map | None,
        given: Sequence[GivenRow],
        notes: list[str],
    ) -> None:
        signals = logged_signals(files, notes)
        self.logs = ImportedLogs(signals, inputs=files.of_logs)
        self._files, self._synchro, self._placed = files, synchro, list[_Placed]()
        self.counts, self.timed = list[Study](), list[Study]()
        nodes = [place_of(name, junction) for name, junction in (synchro.network.signals if synchro else {}).items()]
        road_map = road_map or Map(nodes, lambda signals: None, {place.id: place for place in nodes})
        self.studies = studies = [_empty_study(signal) for signal in signals.values()]
        places = _found(studies, nodes, road_map, given)
        for signal, study, found in zip(signals.values(), studies, places, strict=True):
            if found.place:
                at_place = (
                    node for node, at in road_map.of_nodes.items() if set(at.signals) & set(found.place.signals)
                )
                self._add(signal, study, found, next(at_place, None), notes)
        lost = [study.name for study, found in zip(studies, places, strict=True) if found.candidates]
        how = (
            f"give a table with the headings counts and signal as --match, with a row such as {listed(lost[:1])},"
            f"{road_map.places[0].id}; the signals are {listed(map(str, road_map.places))}"
        )
        if lost and not self._placed:
            raise InputError(
                f"{studies[0].source}: no id, position or name identifies the signal of {listed(lost)}; {how}"
            )
        if not self._placed:
            raise InputError(f"{studies[0].source}: the log is at none of the signals, as {places[0].how}")
        if left_out := [study.name for study, found in zip(studies, places, strict=True) if not found.place]:
            notes.append(
                f"no signal is found for {listed(left_out)}, which is left out" + f"; to use it, {how}" * bool(lost)
            )

    @cached_property
    def performance(self) -> Street:
        """The field's measures of the logs. They are read again for that, as a week's events are too many to keep."""
        return read_street(self._files.logs, self._files.detectors, between(None, None), [])

    @property
    def ids_by_controller(self) -> dict[str, str]:
        """The id of each log, by the id that its controller has in a scenario."""
        return {placed.node or placed.signal.id: placed.signal.id for placed in self._placed}

    def timings(
        self,
        synchro: Imported | None,
        begin: int | None,
        end: int | None,
        dates: Collection[str],
        notes: list[str],
        days: Collection[Weekday] = (),
    ) -> Timings:
        """Return what ran at the busiest hour between these seconds of the day, on one of the `dates` if logged.

        Failing that, it is on one of these `days` of the week.
        `synchro` is the file that the logs were placed in, or one of the same network.
        """
        date, second = self._busiest_moment(begin or 0, min(end or DAY, DAY), dates, days or WEEK[:_WEEKEND])
        periods = {placed.signal.id: _period_at(placed.signal, date, second) for placed in self._placed}
        moment = f"{clock_time(second)} on {date}"
        notes.append(f"the existing timings are those that the logs show at {moment}")
        for name, period in periods.items():
            if period is None:
                notes.append(f"signal {name}: its log shows no cycle and no splits at {clock_time(second)}")
            elif begin is not None and end is not None and end - begin - period.seconds_within(begin, end) > QUARTER:
                times = f"from {clock_time(period.start)} to {clock_time(period.end)}"
                notes.append(
                    f"signal {name}: the log shows that timing only {times}, but it is used for the whole period here"
                )
        if not synchro:
            return Timings(self._controllers(periods, notes), moment, [])
        at_nodes = {own.node: own for own in self._placed if own.node and own.node in synchro.network.signals}
        logged = {node: (own.signal.controller, periods[own.signal.id]) for node, own in at_nodes.items()}
        imported, differing = with_logged_timings(synchro, logged, notes)
        for node, placed in at_nodes.items():
            differing += _other_flows(placed, synchro.network.junctions[node], date, second)
        if differing:
            quantities = joined(list(dict.fromkeys(own.quantity for own in differing)))
            signals = listed(own.signal for own in differing)
            notes.append(f"the logs and Synchro differ in {quantities} at signal {signals}; see {LOG_DIFFERENCES}")
        return Timings(imported, moment, sorted(differing, key=lambda own: list(at_nodes).index(own.signal)))

    def tables(self, timings: Sequence[Timings]) -> dict[str, str]:
        """Return the CSV files by name: what the logs show, and where a Synchro file differs at each of these times."""
        rows = [
            (own.signal, moment, own.quantity, str(own.phase or ""), own.synchro, own.log, own.used)
            for _, moment, differing in timings
            for own in differing
        ]
        text = csv_text([("signal", "at", "quantity", "phase", "Synchro", "log", "used"), *dict.fromkeys(rows)])
        return self.logs.tables() | ({LOG_DIFFERENCES: text} if self._synchro else {})

    def _add(self, signal: LoggedSignal, study: Study, found: Found, node: str | None, notes: list[str]) -> None:
        assert found.place
        said: list[str] = []
        study = replace(study, logged_at=(found.place.id, found.how))
        try:
            junction = self._synchro.network.junctions[node] if self._synchro and node else None
            served = served_in(junction) if junction else served_at(found.place, signal)
        except MisfitError as error:
            if not self._synchro:
                raise InputError(f"{study.source}: signal {signal.id}: {error}") from error
            notes.append(f"{study.name} is left out, as its signal is not in the Synchro file, and {error}")
            return
        self._placed.append(_Placed(signal, found, node, served))
        if not self._synchro:
            flows = {Moment("", None, None): {subject: 1000 * own.weight for subject, own in served.items()}}
            self.timed.append(replace(study, name=f"timing {signal.id}", counts=flows))
        if junction and any(leg.at for leg in junction.legs.values()):
            notes.append(f"signal {signal.id}: its controller runs several nodes, so its log gives them no volumes")
            return
        try:
            counts = turning_counts(signal, served, said, are_flows=bool(junction))
        except MisfitError as error:
            counts, study.fault = {}, InputError(f"{study.source}: signal {signal.id}: {error}")
        study.counts = {
            Moment(f"{start:%Y-%m-%d}", start.hour * HOUR + start.minute * 60, QUARTER): {
                subject: float(own[quarter]) for subject, own in counts.items()
            }
            for quarter, start in enumerate(signal.counted.starts if counts else ())
        }
        self.counts += [study] if counts or study.fault else []
        notes += (f"signal {signal.id}: {note}" for note in said)

    def _busiest_moment(
        self, begin: int, end: int, dates: Collection[str], days: Collection[Weekday]
    ) -> tuple[datetime.date, int]:
        """Return the middle of the quarter-hour around which most was counted, or else most periods ran."""
        traffic, quarters = Counter[tuple[datetime.date, int]](), range(begin - begin % QUARTER, end, QUARTER)
        for signal in (placed.signal for placed in self._placed):
            vehicles = np.nansum([volume.vehicles for volume in signal.volumes], axis=0)
            for start, count in zip(signal.counted.starts, np.atleast_1d(vehicles), strict=False):
                for shift in range(-2 * QUARTER, 3 * QUARTER, QUARTER):
                    traffic[start.date(), start.hour * HOUR + start.minute * 60 + shift] += int(count)
        running = Counter[tuple[datetime.date, int]]()
        for period in (period for placed in self._placed for period in placed.signal.controller.periods):
            within = (start for start in quarters if period.seconds_within(start, start + QUARTER))
            length = (period.end - period.start) * (DAY if period.cycle else 1)
            running.update({(date, start): length for start in within for date in period.dates})
        if not running:
            first = self._placed[0].signal
            raise InputError(
                f"{first.files[0]}: the logs show no timing from {clock_time(begin)} to {clock_time(end)}; give logs "
                "of that time, or change --begin and --end"
            )
        wanted = {date_among(text, [date for date, _ in running]) for text in dates}
        date, quarter = max(
            running,
            key=lambda key: (key[0] in wanted, WEEK[key[0].weekday()] in days, traffic[key], running[key], key[0]),
        )
        return date, quarter + QUARTER // 2 // 60 * 60

    def _controllers(self, periods: Mapping[str, LoggedPeriod | None], notes: list[str]) -> Imported:
        """Return the logged controllers as junctions that have no more than their movements' phases."""
        junctions, timings = {}, {}
        for signal, served in ((placed.signal, placed.served) for placed in self._placed):
            try:
                if (period := periods[signal.id]) is None:
                    raise MisfitError("its log does not cover that time")
                controller, pattern = logged_alone(signal.controller.phases, period)
            except MisfitError as error:
                raise InputError(
                    f"{signal.files[0]}: signal {signal.id} has no timing to start from: {error}"
                ) from error
            if period.offset and (not period.reference or period.offset.mark != "logged"):
                notes.append(
                    f"signal {signal.id}: its log does not show what its offset refers to, so check that the "
                    "controller's reference point is that of the timing sheet before keying in an offset"
                )
            controller, queues = controller.model_copy(update={"id": signal.id}), dict[str, object]()
            for subject, own in served.items():
                through = served.get(subject._replace(label=f"{subject.label[:2]}T", turn="through"), own)
                groups = [str(n) for n in own.phases if n in controller.phases] or [str(through.phases[0])]
                movement = {"id": subject.label, "turn": subject.turn, "group": groups[0], "also": groups[1:]}
                queues |= {subject.label: {"movements": [movement]}} if int(groups[0]) in controller.phases else {}
            cycles = {"min": min(pattern.cycle, 40), "max": max(math.ceil(pattern.cycle), 180)}
            junctions[signal.id] = Junction.model_validate(
                keys_of(controller, pattern) | {"queues": queues, "cycle": cycles}
            )
            timings[signal.id] = pattern.timing(controller)
        notes.append(
            "passage times and recalls are not logged, so they are assumed; where the log gives only a limit for a "
            "split, that limit is used"
        )
        return Imported(Network(junctions=junctions), (Plan(junctions=timings),))


def _empty_study(signal: LoggedSignal) -> Study:
    names, path = tuple(filter(None, (signal.id, signal.site.name))), signal.files[0]
    return Study(f"log {signal.id}", str(path), path, names, signal.site.position, QUARTER, writes_zeros=True)


def _found(studies: Sequence[Study], nodes: Sequence[Place], road_map: Map, given: Sequence[GivenRow]) -> list[Found]:
    """The user's table comes first, then what the Synchro file says of its nodes, and then the map."""

    def by_clues(places: Sequence[Place], join: Join) -> list[Found]:
        found = signals_of(studies, places, join, {}, trusts_lone_signal=False)
        by_id = {place.id: place for place in places if len(place.id) > _CHANCE_DIGITS}
        return [
            Found(by_id[study.names[0]], "its id") if not own.place and study.names[0] in by_id else own
            for study, own in zip(studies, found, strict=True)
        ]

    found = by_clues(road_map.places, road_map.join)
    for k, at_node in enumerate(by_clues(nodes, lambda signals: None) if nodes else ()):
        if at_node.place and at_node.place.id in road_map.of_nodes:
            found[k] = Found(road_map.of_nodes[at_node.place.id], at_node.how)
    for k, study in enumerate(studies):
        rows = [row for row in given if row.study_among(studies) is study]
        found[k] = stated_signal(rows, road_map.places, road_map.join) or found[k]
    return found


def _period_at(signal: LoggedSignal, date: datetime.date, second: int) -> LoggedPeriod | None:
    """A signal that was not logged on that date has what it ran on the nearest day of its kind."""

    def distance(period: LoggedPeriod) -> tuple[bool, int]:
        kind = date.weekday() >= _WEEKEND
        return min(((day.weekday() >= _WEEKEND) != kind, abs((day - date).days)) for day in period.dates)

    periods = signal.controller.periods
    then = [period for period in periods if period.start <= second < period.end]
    return min(
        then or (p for p in periods if p.seconds_within(second - QUARTER, second + QUARTER)), key=distance, default=None
    )


def _other_flows(placed: _Placed, junction: Junction, date: datetime.date, second: int) -> Iterator[Disagreement]:
    """Yield the volumes of the hour around a moment, and the saturation flows, that are not the file's."""
    signal, node = placed.signal, placed.node or ""
    moment = datetime.datetime.combine(date, datetime.time()) + datetime.timedelta(seconds=second)
    hour = [
        k for k, start in enumerate(signal.counted.starts) if -2.5 < (start - moment).total_seconds() / QUARTER < 1.6
    ]
    totals = np.nansum([volume.vehicles[hour] for volume in signal.volumes], axis=0)
    for phase in dict.fromkeys(volume.phase for volume in signal.volumes if np.any(totals)):
        volumes = [volume for volume in signal.volumes if volume.phase == phase]
        subjects = {subject for volume in volumes for subject in counted_by(volume, placed.served)}
        stated = sum(placed.served[subject].weight for subject in subjects)
        counted = sum(volume.vehicles[hour].mean() for volume in volumes) * HOUR / QUARTER
        counted *= totals.max() / totals.mean()  # a file's flows are over their peak-hour factor too
        if subjects and abs(counted - stated) > max(_OTHER_FLOW * stated, _FEW_VEHICLES):
            yield Disagreement(node, "flow rate", phase, f"{stated:.0f}", f"{counted:.0f}")
    for phase in dict.fromkeys(flow.phase for flow in signal.saturation_flows):
        groups = junction.nema[phase].groups if phase in junction.nema else ()
        lanes = [movement.saturation for movement in junction.movements.values() if movement.group in groups]
        measured = float(np.mean([flow.flow for flow in signal.saturation_flows if flow.phase == phase]))
        if lanes and abs(measured - max(lanes)) > _OTHER_FLOW * max(lanes):
            yield Disagreement(node, "saturation flow", phase, f"{max(lanes):.0f}", f"{measured:.0f}", "Synchro")
