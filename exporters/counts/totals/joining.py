"""The tables of each junction, from all sheets and files, as one study."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from designer.model.errors import InputError
from exporters.counts.classes import class_named, kind_of
from exporters.counts.study import Study, Subject, Summary, stream_and_class, stream_of
from exporters.counts.totals import periods
from exporters.counts.totals.classes import count_each_vehicle_once
from exporters.counts.words import PEDESTRIAN


def joined(studies: Iterable[Study], notes: list[str]) -> list[Study]:
    """One for each junction, from all sheets and files, with each vehicle in it once.

    One whose totals do not fit its counts has that as its `fault`. Raises InputError if every one has a fault.
    """
    by_name: dict[str, list[Study]] = {}
    for study in studies:
        by_name.setdefault(" ".join(study.name.casefold().split()), []).append(study)
    found = []
    for parts in by_name.values():
        if faulty := next((part for part in parts if part.fault), None):
            found.append(faulty)
        elif any(part.has_counts for part in parts):
            try:
                found.append(_whole(parts, notes))
            except InputError as error:
                found.append(replace(parts[0], fault=error))
        else:
            notes.append(f"{parts[0].source}: the table of {parts[0].name} has no counts")
    if found and found[0].fault and all(study.fault for study in found):
        raise found[0].fault
    return found


def _whole(parts: list[Study], notes: list[str]) -> Study:
    """A table without times only sums up those that have them."""
    counted = periods.with_hours_told_from_quarters([part for part in parts if part.has_counts])
    timed = [part for part in counted if part.is_timed] or counted
    timed = [_under_its_title(part, timed[:place], timed[place + 1 :]) for place, part in enumerate(timed)]
    whole = replace(timed[0], counts={}, summaries=[own for part in parts if not part.counts for own in part.summaries])
    for part in timed:
        whole.absorb(part)
    periods.move_long_intervals_to_summaries(whole)
    untimed = [part for part in counted if not part.is_timed] if whole.is_timed else []
    summaries = [*whole.summaries, *(own for part in untimed if not part.is_of_peak for own in _summaries(part))]
    summaries = periods.unmet(whole, summaries, stream_and_class)
    count_each_vehicle_once(whole, notes)
    for key in (periods.of_motor_vehicles, stream_of, periods.of_one_kind):
        summaries = periods.unmet(whole, summaries, key)
    if summaries:
        raise periods.refusal(whole, summaries[0])
    return whole


def _summaries(part: Study) -> Iterator[Summary]:
    """One for each class. A series that is not understood says nothing of the counts."""
    for counts in part.counts.values():
        for name in dict.fromkeys(subject.class_name for subject in counts):
            totals = {own: n for own, n in counts.items() if own.class_name == name and own.turn and n >= 0}
            if totals and not class_named(name).is_in_car_units:
                yield Summary(totals, {subject: part.cells[subject] for subject in totals})


def _under_its_title(part: Study, earlier: list[Study], later: list[Study]) -> Study:
    """A title that is not understood names a class, if another class or the cars were counted at the same times."""
    names = {subject.class_name for subject in part.subjects if subject.turn}
    if not part.title or len(names) != 1:
        return part
    (name,) = names
    rivals = [
        subject.class_name
        for other in (earlier if name else [*earlier, *later])
        if other.title != part.title
        for moment in other.counts.keys() & part.counts.keys()
        for subject in other.counts[moment]
        if subject.turn
    ]
    if not (name in rivals if name else any("car" in class_named(rival).kinds for rival in set(rivals))):
        return part

    def renamed(subject: Subject) -> Subject:
        kind = subject.kind if subject.kind == PEDESTRIAN else kind_of(part.title, has_turn=True)
        return subject._replace(kind=kind, class_name=part.title)

    return part.renamed(renamed)
