"""Counts, matched to signals and to the ways through them. What the user's table says comes first."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from designer.model.errors import InputError, suggestion
from designer.model.geometry import compass_point
from designer.model.wording.names import each_signal, listed
from exporters.common.accounts import Ledger
from exporters.counts.day import CountedDay, days_of
from exporters.counts.junctions import Found, are_apart, signals_of
from exporters.counts.match_table import NONE, GivenRow, Row, as_known
from exporters.counts.movements import Way, ways_of
from exporters.counts.places import JOINED, Join, Place, Turning, code_of
from exporters.counts.study import UNASSIGNED, Movement, Study, Subject
from exporters.counts.widening import widened
from exporters.counts.words import PEDESTRIAN, parts_of

_GIVEN = "the match table"
_MOST_ASKED = 6

Fate = Callable[["Match", Subject, int], Mapping[str, float]]  # the shares of an interval's count, by reason


@dataclass(frozen=True)
class Match:
    """One junction's counts at their signal. The ways of the `stated` movements are from the user's table."""

    day: CountedDay
    place: Place
    how: str
    ways: dict[Movement, Way]
    stated: frozenset[Movement]

    @property
    def has_questions(self) -> bool:
        return any(way.candidates for way in self.ways.values())

    def turning_of(self, subject: Subject) -> Turning | None:
        """A U-turn that has no way of its own goes with the sharpest turn across the oncoming traffic."""
        if (movement := subject.movement) is None:
            return None
        turning = self.ways.get(movement, Way(None)).turning
        if turning or movement.turn != "u-turn" or movement in self.stated:
            return turning
        across = [own for own in self.ways if own[:2] == (movement.heading, self.place.across)]
        return next(filter(None, (self.ways[own].turning for own in sorted(across, reverse=True))), None)

    def why_no_way(self, subject: Subject) -> str:
        """The reason for leaving out a series of vehicles that has no turning."""
        if subject.movement:
            by_whom = "the match table gives" if subject.movement in self.stated else "the signal has"
            return f"{by_whom} no movement for {code_of(*subject.movement)} at {self.day.name}"
        return "the file gives them no movement" if subject.label == UNASSIGNED else "they are cyclists without a turn"

    def notes(self, subjects: Sequence[Subject]) -> Iterator[str]:
        """Notes on those of these series that share the way of another movement."""
        counted = {own: way for own in subjects if self.day.total([own]) and (way := self.turning_of(own))}
        u_turns = [own for own in counted if own.movement and not self.ways[own.movement].turning]
        bends: dict[tuple[Turning, object], set[int]] = defaultdict(set)
        for subject, way in counted.items():
            bends[way, subject.turn].add(subject.bend)
        joined = [own for own, way in counted.items() if len(bends[way, own.turn]) > 1]
        for what, shared in {
            f"are added to the {self.place.across} turns, as the signal has no U-turn movement": u_turns,
            "are added together, as there is only one movement to that side": joined,
        }.items():
            if shared:
                labels = listed(subject.label for subject in shared)
                yield f"{self.day.name}: the counts under {labels} ({self.day.total(shared):,.0f} in all) {what}"


@dataclass
class Matching:
    """`others` are the counts that have no signal. Those with candidates are open questions, as such ways are."""

    matches: list[Match] = field(default_factory=list)
    others: list[tuple[Study, Found]] = field(default_factory=list)
    _merged: dict[str, list[str]] = field(default_factory=dict)

    @property
    def dates(self) -> set[str]:
        """Those of the counts that are used."""
        return {moment.date for match in self.matches for moment in match.day.moments}

    def rows(self) -> Iterator[Row]:
        """The match table."""
        for study, found in self.others:
            signals = "; ".join(map(str, found.candidates))
            signal = study.logged_at[0] if study.logged_at else "" if signals else NONE  # its timings still serve
            yield Row(study.name, signal=signal, remark=found.how, candidates=signals)
        for match in self.matches:
            name = match.day.name
            for own in (name, *self._merged.get(name, ())):
                yield Row(own, signal=match.place.id, remark=f"by {match.how}")
            for movement, (turning, candidates) in match.ways.items():
                row = Row(name, code_of(*movement))
                if turning:
                    yield row._replace(start=turning.start, end=turning.end, remark=_described(turning))
                elif candidates:
                    options = "; ".join(f"from {own.start} to {own.end} ({_described(own)})" for own in candidates)
                    yield row._replace(
                        remark="its direction and turn do not match exactly one movement", candidates=options
                    )
                elif match.turning_of(Subject("", movement.heading, movement.turn, bend=movement.bend)):
                    yield row._replace(
                        remark=f"they are added to the {match.place.across} turn"
                    )  # none would leave them out
                else:
                    yield row._replace(start=NONE, end=NONE, remark="the signal has no such movement")

    def enter_in(self, ledger: Ledger, fate: Fate) -> None:
        """Enters every count. `fate` says what becomes of one that has its signal, and is of the chosen day."""
        for study, found in self.others:
            for file, _, subject, count in study.each_count():
                reason = f"{study.name} was not matched to a signal, as {found.how}"
                ledger.enter(file, count, reason, is_of_people=subject.kind == PEDESTRIAN)
        for match in self.matches:
            for file, start, subject, count in match.day.each_count():
                shares = {"they are of another day": 1.0} if start is None else fate(match, subject, start)
                for reason, share in shares.items():
                    ledger.enter(file, share * count, reason, is_of_people=subject.kind == PEDESTRIAN)

    def questions(self) -> str:
        """Those that the user has to answer, as lines; empty if there are none."""
        lines = [
            f"\n  {f'{row.counts} {row.movement}'.strip()}: {row.remark}. Candidates: {row.candidates}"
            for row in self.rows()
            if row.candidates
        ]
        return "".join(lines[:_MOST_ASKED]) + f"\n  and {len(lines) - _MOST_ASKED} more" * (len(lines) > _MOST_ASKED)


def _described(turning: Turning) -> str:
    towards = compass_point(turning.heading + turning.swing)
    return f"{turning.street} from the {compass_point(turning.heading + 180)} to the {towards}".strip()


def matched(
    studies: Sequence[Study],
    places: Sequence[Place],
    given: Sequence[GivenRow],
    date: str | None,
    notes: list[str],
    *,
    trusts_lone_signal: bool = False,
    join: Join = lambda signals: None,
    drawn: Mapping[str, str] = {},
) -> Matching:
    """Counts of one signal at different times, such as a morning's and an evening's, are joined.

    `join` makes one junction of several signals, and `drawn` has the signals that a drawing gives some of the studies.
    Raises the fault of a study that has a signal.
    """
    rows: dict[int, list[GivenRow]] = defaultdict(list)
    for row in given:
        if study := row.study_among(studies):
            rows[id(study)].append(row)
    stated = {id(own): signal for own in studies if (signal := _known_signal(own, rows[id(own)], places, join))}
    stated |= {
        id(own): Found(None, "it has no turning counts") for own in studies if not own.has_movements and not own.fault
    }
    others = [own for own in studies if id(own) not in stated]
    by_clues = signals_of(others, places, join, drawn, trusts_lone_signal=trusts_lone_signal)
    found = _with_whole_junctions(studies, stated | dict(zip(map(id, others), by_clues, strict=True)), places, join)
    found = _counts_before_logs(studies, found)
    notes += _faults_elsewhere(studies, found)
    matching, placed = Matching(), list[tuple[Study, Place]]()
    for study in studies:
        if (place := found[id(study)].place) is None:
            matching.others.append((study, found[id(study)]))
        elif first := next((own for own, at in placed if at == place and are_apart(own, study)), None):
            first.absorb(study)
            matching._merged.setdefault(first.name, []).append(study.name)
        else:
            placed.append((study, place))
    days = days_of([study for study, _ in placed], date, notes) if placed else []
    for day, (study, place) in zip(days, placed, strict=True):
        ways = _stated_ways(day, rows[id(study)], place, notes)
        how = found[id(study)].how
        matching.matches.append(Match(day, place, how, _ways_by_bearing(day, place) | ways, frozenset(ways)))
    for why in dict.fromkeys(own.how for _, own in matching.others if not own.candidates):
        notes.append(
            f"the counts of {listed(s.name for s, own in matching.others if own.how == why)} are left out: {why}"
        )
    return matching


def _faults_elsewhere(studies: Sequence[Study], found: Mapping[int, Found]) -> list[str]:
    """Raise the fault of a study that has a signal, or any if none has. Return a note on the others."""
    faults = [(study, study.fault) for study in studies if study.fault]
    for study, fault in faults:
        if found[id(study)].place or not any(own.place for own in found.values()):
            raise fault
    faults = [(study, fault) for study, fault in faults if not study.logged_at]
    names = listed(study.name for study, _ in faults)
    return [
        f"the counts of {names}, which match no signal, have errors and were not read completely: {own}"
        for _, own in faults[:1]
    ]


def _with_whole_junctions(
    studies: Sequence[Study], found: dict[int, Found], places: Sequence[Place], join: Join
) -> dict[int, Found]:
    """Each signal takes in those beside it that its counts need and no other counts have."""
    for study in studies:
        if (place := found[id(study)].place) and place.neighbours:
            taken = {signal for own in found.values() if own.place for signal in own.place.signals}
            whole = widened(study, place, {own.id: own for own in places if taken.isdisjoint(own.signals)}, join)
            found = {key: own._replace(place=whole) if own.place == place else own for key, own in found.items()}
    return found


def _known_signal(study: Study, rows: Sequence[GivenRow], places: Sequence[Place], join: Join) -> Found | None:
    if not study.logged_at:
        return stated_signal(rows, places, join)
    signal, how = study.logged_at
    parts = signal.split(JOINED)
    place = next((own for own in places if own.id == signal or set(own.signals).issuperset(parts)), None)
    return Found(place or join(parts), how)


def _counts_before_logs(studies: Sequence[Study], found: dict[int, Found]) -> dict[int, Found]:
    """Turning counts tell the turns of a shared lane apart, which a detector cannot."""
    places = (found[id(study)].place for study in studies if not study.logged_at)
    counted = {signal for place in places if place for signal in place.signals}
    return found | {
        id(study): Found(None, "its signal has turning counts")
        for study in studies
        if study.logged_at and (place := found[id(study)].place) and counted.intersection(place.signals)
    }


def stated_signal(rows: Sequence[GivenRow], places: Sequence[Place], join: Join) -> Found | None:
    """Return the signal that these rows of the user's table name, if they name any."""
    ids = {name for place in places for name in (place.id, *place.signals)}
    named = {as_known(own.row.signal, ids): own for own in rows if own.row.signal}
    for signal, row in named.items():
        if len(named) > 1:
            raise row.error(f"{row.row.counts!r} has several signals: {listed(named)}; keep one, or join them as A+B")
        if place := next((own for own in places if signal in (own.id, str(own))), None):
            return Found(place, _GIVEN)
        parts = [own.strip() for own in signal.split(JOINED)]
        if {own for place in places for own in place.signals}.issuperset(parts):
            if whole := next((own for own in places if set(own.signals).issuperset(parts)), None) or join(parts):
                return Found(whole, _GIVEN)
            raise row.error(f"the signals {listed(parts)} are too far apart to be one junction; keep one")
        if signal.lower() != NONE:
            raise row.error(f"there is no signal {signal!r}{suggestion(signal, (own.id for own in places))}")
    return Found(None, "the match table says so") if named else None


def _ways_by_bearing(day: CountedDay, place: Place) -> dict[Movement, Way]:
    """The way of each movement that was counted."""
    volumes: dict[Movement, float] = defaultdict(float)
    for subject in day.series:
        if subject.movement:
            volumes[subject.movement] += day.total([subject])
    return ways_of(volumes, {own.heading: own.street for own in day.series if own.heading is not None}, place)


def _stated_ways(day: CountedDay, rows: Sequence[GivenRow], place: Place, notes: list[str]) -> dict[Movement, Way]:
    """If no road named is at the signal, the user has corrected the signal alone, and the rows are outdated."""
    turnings, ways = {(own.start, own.end): own for own in place.turnings}, {}
    stated = [own for own in rows if own.row.movement and (own.row.start or own.row.end)]
    ids = {road for pair in turnings for road in pair}
    named = {as_known(own.row.start, ids) for own in stated if own.row.start.lower() != NONE}
    if len(named) > 1 and named.isdisjoint(start for start, _ in turnings):
        notes.append(
            f"{day.name}: the table's roads are not at signal {place.id}, so its movements are matched automatically"
        )
        return {}
    for own in stated:
        parts, roads = parts_of(own.row.movement), (as_known(own.row.start, ids), as_known(own.row.end, ids))
        if parts.heading is None or parts.turn is None:
            raise own.error(f"expected a movement such as NBL, but found {own.row.movement[:40]!r}")
        if roads not in turnings and NONE not in map(str.lower, roads):
            known = [f"{start} to {end}" for start, end in turnings if start == roads[0]]
            hint = suggestion("", known or (f"{start} to {end}" for start, end in turnings))
            raise own.error(f"signal {place.id} has no movement from {roads[0]!r} to {roads[1]!r}{hint}")
        movement = Movement(parts.heading, parts.turn, parts.bend or 0)
        if any(subject.movement == movement for subject in day.series):
            ways[movement] = Way(turnings.get(roads))
    return ways


def unused_rows(given: Sequence[GivenRow], studies: Sequence[Study]) -> list[str]:
    """A note on the rows of the user's table that name none of the counts."""
    unused = [own for own in given if not own.row.heading and own.study_among(studies) is None]
    return [f"{own.sheet.source}: no counts are called {listed(o.row.counts for o in unused)}" for own in unused[:1]]


def require_one_count_each(matches: Sequence[Match]) -> None:
    """Raises InputError if two junctions' counts are of the same way."""
    owners: dict[tuple[str, Turning], Match] = {}
    for match in matches:
        for other in (own for own in matches if own.place != match.place):
            if shared := sorted(set(match.place.signals) & set(other.place.signals)):
                raise InputError(
                    f"{match.day.study.source}: {each_signal(shared)} is a part of both {match.day.name} and "
                    f"{other.day.name}; give each its own signals with --match"
                )
        for movement, (turning, _) in match.ways.items():
            if turning and (first := owners.setdefault((match.place.id, turning), match)) is not match:
                raise InputError(
                    f"{match.day.study.source}: {code_of(*movement)} at signal {match.place.id} has a second count "
                    f"here, after that of {first.day.study.source}; give one count for it"
                )
