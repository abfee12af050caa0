"""Turning counts as a vendor delivers them, brought to the movements of a network."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from designer.model.errors import InputError
from designer.model.geometry import angle_between
from designer.model.junction import Junction
from designer.model.names import listed
from designer.model.network import Network
from designer.model.traffic import CAR_UNITS
from exporters.counts.day import Series
from exporters.counts.gaps import estimates
from exporters.counts.match_table import GivenRow
from exporters.counts.matching import Match, matched, unused_rows
from exporters.counts.places import place_of
from exporters.counts.study import Study, Subject, joined
from exporters.counts.words import PEDESTRIAN, parts_of
from exporters.sheets.named_counts import MovementNames, car_units
from exporters.sheets.peak import PeakHour, Target, peak_hour

_HOW = "answer in a table with the headings counts, movement, signal, from and to, and pass it with --match"
_OPPOSITE = 135  # degrees between a heading and the bearing of the leg that it comes from, at the least


def peaks_of_studies(
    studies: Sequence[Study], network: Network, given: Sequence[GivenRow], date: str | None, notes: list[str]
) -> Iterator[PeakHour]:
    """Junctions that were counted alike share one peak hour."""
    studies, places = joined(studies), [place_of(name, own) for name, own in network.signals.items()]
    if not places:
        raise InputError(f"{studies[0].source}: the network has no signal for these counts")
    notes += unused_rows(given, studies)
    matching = matched(studies, places, given, date, notes, trusts_lone_signal=True)
    alike: dict[tuple[int, int, int], list[tuple[Match, dict[Target, Series]]]] = defaultdict(list)
    for match in matching.matches:
        day, named = match.day, _by_name(match, network.junctions[match.place.id])
        for subject in named:
            match.ways.pop((subject.heading, subject.turn), None)  # type: ignore[arg-type]
        if not match.has_questions:
            series = _series(match, network.junctions[match.place.id], named, notes)
            alike[day.step, day.starts[0], day.starts[-1]].append((match, series))
    if questions := matching.questions():
        raise InputError(f"{studies[0].source}: some counts cannot be matched for sure; {_HOW}:{questions}")
    for (step, _, _), group in alike.items():
        source = listed(match.day.study.source for match, _ in group)
        if len(series := {t: own for _, part in group for t, own in part.items()}) < sum(len(p) for _, p in group):
            raise InputError(f"{source}: a movement has a second count here; import one count for it, of one period")
        yield peak_hour(source, series, step, notes)


def _by_name(match: Match, junction: Junction) -> dict[Subject, tuple[str, ...]]:
    """The counts whose heading is a name in the network. A group's name yields to a count of one of its turns."""
    names, found = MovementNames(junction), dict[Subject, tuple[str, ...]]()
    for subject in match.day.series:
        if (ids := names.ids(subject.label)) and (subject.heading, subject.turn) not in match.stated:
            found[subject] = ids
    paths = {own: set(way.path) for own in match.day.series if (way := match.turning_of(own)) and own.turn != "u-turn"}
    return {
        subject: ids
        for subject, ids in found.items()
        if subject not in paths or all(path == paths[subject] or path.isdisjoint(ids) for path in paths.values())
    }


def _series(
    match: Match, junction: Junction, named: dict[Subject, tuple[str, ...]], notes: list[str]
) -> dict[Target, Series]:
    """In car units."""
    day, names, parts = match.day, MovementNames(junction), defaultdict[tuple[str, ...], list[Subject]](list)
    left_turns = {own.heading: ids for own, ids in named.items() if own.turn == "left"}
    rest, people = [], []
    for subject in day.series:
        if subject in named:
            parts[named[subject]].append(subject)
        elif subject.kind == PEDESTRIAN:
            crossings = _crossings(junction, subject.heading)
            people += [] if crossings or not day.total([subject]) else [subject]
            for key in crossings:
                parts[key,].append(subject)
        elif turning := match.turning_of(subject):
            parts[turning.path].append(subject)
            rest.append(subject)
        elif subject.turn == "u-turn" and subject.heading in left_turns:
            parts[left_turns[subject.heading]].append(subject)
            notes += [f"{day.name}: the U-turns under {subject.label} join the left turns"] * bool(day.total([subject]))
        elif _is_mistaken(subject, has_ways=bool(match.place.turnings)) and day.total([subject]):
            raise InputError(f"{day.study.source}: {names.refusal(subject.label)}")
        else:
            rest.append(subject)
    notes += match.notes(rest)
    if people:
        labels = listed(own.label for own in people)
        notes.append(
            f"{day.name}: the people under {labels} ({day.total(people):,.0f} in all) are left out, as no crossing fits"
        )
    return {(match.place.id, ids): _summed(match, junction, ids, subjects, notes) for ids, subjects in parts.items()}


def _is_mistaken(subject: Subject, *, has_ways: bool) -> bool:
    """Whether a heading is meant for a movement, but is misspelt, or of no use in a network without directions."""
    parts = parts_of(subject.label)
    is_misspelt = bool(parts.rest) and (parts.heading is not None or " " not in subject.label)
    return is_misspelt if subject.turn is None else not has_ways and subject.turn != "u-turn"


def _crossings(junction: Junction, heading: int | None) -> list[str]:
    """Those over the leg that traffic with this heading comes from."""
    off = {name: angle_between(leg.bearing, heading) for name, leg in junction.legs.items() if heading is not None}
    legs = [name for name, degrees in off.items() if degrees > _OPPOSITE]
    queues = [queue for queue in junction.queues.values() if [queue.leg] == legs]
    return [own.id for queue in queues for own in queue.movements if junction.mode_of(own) == "pedestrian"]


def _summed(
    match: Match, junction: Junction, ids: tuple[str, ...], subjects: list[Subject], notes: list[str]
) -> Series:
    """An interval is missing if the busiest of these counts is. A gap in a lesser one is estimated."""
    day = match.day
    total = dict.fromkeys(day.series[max(subjects, key=lambda own: day.total([own]))], 0.0)
    for subject in subjects:
        worth, own = car_units(junction, ids, CAR_UNITS.get(subject.kind or "", 1)), day.series[subject]
        if guessed := {start: count for start, count in estimates(own, total).items() if count}:
            notes.append(
                f"{day.name}: some counts under {subject.label} are missing, and are estimated from those beside them"
            )
        for start in total:
            total[start] += worth * own.get(start, guessed.get(start, 0))
    return total
