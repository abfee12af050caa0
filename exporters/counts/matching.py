"""Counts, matched to signals and to the ways through them. What the user's table says comes first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from designer.model.errors import InputError, suggestion
from designer.model.geometry import compass_point
from designer.model.names import listed
from exporters.counts.day import CountedDay, days_of
from exporters.counts.junctions import Found, signals_of
from exporters.counts.match_table import NONE, GivenRow, Row
from exporters.counts.movements import Movement, Way, ways_of
from exporters.counts.places import Place, Turning, code_of
from exporters.counts.study import Study, Subject, joined
from exporters.counts.words import PEDESTRIAN, parts_of

_GIVEN = "the match table"
_MOST_ASKED = 6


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
        """A U-turn that has no way of its own goes with the turn across the oncoming traffic, if that is the left."""
        if subject.heading is None or subject.turn is None:
            return None
        way = self.ways[subject.heading, subject.turn]
        if subject.turn == "u-turn" and not way.turning and (subject.heading, subject.turn) not in self.stated:
            way = self.ways.get((subject.heading, "left"), way)
        return way.turning

    def notes(self, subjects: Sequence[Subject]) -> Iterator[str]:
        """What becomes of those of these series that have no way of their own."""
        counted = [own for own in subjects if self.day.total([own])]
        ownless = [
            own
            for own in counted
            if own.turn and own.heading is not None and not self.ways[own.heading, own.turn].turning
        ]
        for what, own in {
            "join the left turns, as there is no way for U-turns": [own for own in ownless if self.turning_of(own)],
            "are left out, as the signal has no such way": [own for own in ownless if not self.turning_of(own)],
            "are left out, as they name no approach and turn": [
                own for own in counted if not own.turn and own.kind != PEDESTRIAN
            ],
        }.items():
            if own:
                labels = listed(subject.label for subject in own)
                yield f"{self.day.name}: the counts under {labels} ({self.day.total(own):,.0f} in all) {what}"


@dataclass
class Matching:
    """`others` are the counts that have no signal. Those with candidates are open questions, as such ways are."""

    matches: list[Match] = field(default_factory=list)
    others: list[tuple[Study, Found]] = field(default_factory=list)
    _merged: dict[str, list[str]] = field(default_factory=dict)

    def rows(self) -> Iterator[Row]:
        """The match table."""
        for study, found in self.others:
            signals = "; ".join(map(str, found.candidates))
            yield Row(study.name, signal="" if signals else NONE, remark=found.how, candidates=signals)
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
                    yield row._replace(remark="its bearing and turn fit no one way", candidates=options)
                else:
                    yield row._replace(start=NONE, end=NONE, remark="the signal has no such way")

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
) -> Matching:
    """Counts of one signal at different times, such as a morning's and an evening's, are joined."""
    rows: dict[int, list[GivenRow]] = defaultdict(list)
    for row in given:
        if study := row.study_among(studies):
            rows[id(study)].append(row)
    stated = {id(own): signal for own in studies if (signal := _stated_signal(rows[id(own)], places))}
    others = [own for own in studies if id(own) not in stated]
    found = stated | dict(
        zip(map(id, others), signals_of(others, places, trusts_lone_signal=trusts_lone_signal), strict=True)
    )
    matching, placed = Matching(), list[tuple[Study, Place]]()
    for study in studies:
        if (place := found[id(study)].place) is None:
            matching.others.append((study, found[id(study)]))
        elif first := next((own for own, at in placed if at is place and _are_apart(own, study)), None):
            joined([first, replace(study, name=first.name)])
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


def _are_apart(one: Study, other: Study) -> bool:
    return one.is_timed and other.is_timed and one.counts.keys().isdisjoint(other.counts)


def _stated_signal(rows: Sequence[GivenRow], places: Sequence[Place]) -> Found | None:
    named = {own.row.signal: own for own in rows if own.row.signal}
    for signal, row in named.items():
        if len(named) > 1:
            raise row.error(f"{row.row.counts!r} has several signals: {listed(named)}; keep one")
        if place := next((own for own in places if signal in (own.id, str(own))), None):
            return Found(place, _GIVEN)
        if signal.lower() != NONE:
            raise row.error(f"there is no signal {signal!r}{suggestion(signal, (own.id for own in places))}")
    return Found(None, "the match table says so") if named else None


def _ways_by_bearing(day: CountedDay, place: Place) -> dict[Movement, Way]:
    """The way of each movement that was counted."""
    volumes: dict[Movement, float] = defaultdict(float)
    for subject in day.series:
        if subject.heading is not None and subject.turn:
            volumes[subject.heading, subject.turn] += day.total([subject])
    return ways_of(volumes, {own.heading: own.street for own in day.series if own.heading is not None}, place)


def _stated_ways(day: CountedDay, rows: Sequence[GivenRow], place: Place, notes: list[str]) -> dict[Movement, Way]:
    """If no road named is at the signal, the user has corrected the signal alone, and the rows are outdated."""
    turnings, ways = {(own.start, own.end): own for own in place.turnings}, {}
    stated = [own for own in rows if own.row.movement and (own.row.start or own.row.end)]
    named = {own.row.start for own in stated if own.row.start.lower() != NONE}
    if len(named) > 1 and named.isdisjoint(start for start, _ in turnings):
        notes.append(f"{day.name}: the table's roads are not at signal {place.id}, so its movements are matched afresh")
        return {}
    for own in stated:
        parts, roads = parts_of(own.row.movement), (own.row.start, own.row.end)
        if parts.heading is None or parts.turn is None:
            raise own.error(f"expected a movement such as NBL, but found {own.row.movement[:40]!r}")
        if roads not in turnings and NONE not in map(str.lower, roads):
            known = [f"{start} to {end}" for start, end in turnings if start == roads[0]]
            hint = suggestion("", known or (f"{start} to {end}" for start, end in turnings))
            raise own.error(f"signal {place.id} has no way from {roads[0]!r} to {roads[1]!r}{hint}")
        if any((subject.heading, subject.turn) == (parts.heading, parts.turn) for subject in day.series):
            ways[parts.heading, parts.turn] = Way(turnings.get(roads))
    return ways


def unused_rows(given: Sequence[GivenRow], studies: Sequence[Study]) -> list[str]:
    """A note on the rows of the user's table that name none of the counts."""
    unused = [own for own in given if own.study_among(studies) is None]
    return [f"{own.sheet.source}: no counts are called {listed(o.row.counts for o in unused)}" for own in unused[:1]]


def require_one_count_each(matches: Sequence[Match]) -> None:
    """Raises InputError if two junctions' counts are of the same way."""
    owners: dict[tuple[str, Turning], Match] = {}
    for match in matches:
        for movement, (turning, _) in match.ways.items():
            if turning and (first := owners.setdefault((match.place.id, turning), match)) is not match:
                raise InputError(
                    f"{match.day.study.source}: {code_of(*movement)} at signal {match.place.id} has a second count "
                    f"here, after that of {first.day.study.source}; give one count for it"
                )
