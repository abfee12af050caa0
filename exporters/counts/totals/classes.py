"""Tables that sum up the classes of vehicles. A table is a sum only if its title or its numbers say so."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from designer.model.errors import InputError
from designer.model.wording.names import listed
from exporters.counts.classes import class_in, class_named, kind_of
from exporters.counts.study import Study, Subject, stream_of
from exporters.counts.totals.rows import agrees
from exporters.counts.words import PEDESTRIAN, parts_of, words_of

_Table = NDArray[np.float64]  # a row for each interval, and a column for each stream

_WITHIN = {"car": {"car", "motorcycle"}, "truck": {"truck", "articulated", "bus"}}  # as "Lights" and "Heavies" may have
_CARS = frozenset(("car", "cars", "autos", "lights", "pkw"))
_MOST_TRIED = 14  # classes, of which every choice is tried as the parts of a sum
_ENOUGH = 4  # intervals, in which an unknown heading cannot have the sum of others by chance
_PLURALS = {"articulated": "articulated trucks", "bus": "buses", PEDESTRIAN: "pedestrians"}


def count_each_vehicle_once(study: Study, notes: list[str]) -> None:
    """Takes the classes out of each table that includes them. Raises InputError if such a table does not fit them."""
    classes = _Classes(study, notes)
    if len(classes.tables) > 1:
        classes.remove_exact_sums()
        classes.reduce_to_remainders()
        classes.require_one_table_of_cars()
    _remove_people_in_sums(study, classes.sums)
    _remove_approach_sums(study)
    _remove_classes_by_approach(study, notes)
    notes += classes.guesses()


def _quoted(name: str) -> str:
    return repr(name) if name else "the table without a class"


def _has_cars(name: str) -> bool:
    return "car" in class_named(name).kinds and not class_named(name).is_guess


def _is_motorised(name: str) -> bool:
    return bool(class_named(name).motorised or not class_named(name).kinds)


class _Classes:
    def __init__(self, study: Study, notes: list[str]) -> None:
        self._study, self._notes = study, notes
        subjects = [subject for subject in study.subjects if subject.turn]
        self._rows = {moment: row for row, moment in enumerate(study.counts)}
        self._columns = {stream: k for k, stream in enumerate(dict.fromkeys(map(stream_of, subjects)))}
        self._subjects: dict[str, list[Subject]] = defaultdict(list)
        for subject in subjects:
            self._subjects[subject.class_name].append(subject)
        self.tables = {name: np.zeros((len(self._rows), len(self._columns))) for name in self._subjects}
        self._is_given = {name: np.zeros(table.shape, bool) for name, table in self.tables.items()}
        for moment, counts in study.counts.items() if len(self.tables) > 1 else ():
            for subject, count in counts.items():
                if subject.turn:
                    cell = self._rows[moment], self._columns[stream_of(subject)]
                    self.tables[subject.class_name][cell] += count
                    self._is_given[subject.class_name][cell] = True
        self.sums: set[str] = set()
        self._apart: set[tuple[str, str]] = set()  # pairs that a sum shows to have no vehicle in common

    def _narrowest_first(self) -> list[str]:
        def breadth(name: str) -> tuple[float, ...]:
            """A table may cover only the peak hour, so its size is that of an interval."""
            own, intervals = class_named(name), max(int(self._is_given[name].any(axis=1).sum()), 1)
            size = float(np.nansum(self.tables[name])) / intervals
            return _may_have_all(name), size, own.is_sum, not name, parts_of(name).is_total, own.is_guess

        return sorted(self.tables, key=breadth)

    def _beside(self, name: str) -> list[str]:
        """The other classes that have traffic in the same intervals."""
        rows = self._is_given[name].any(axis=1)
        return [other for other, table in self.tables.items() if other != name and np.nansum(table[rows])]

    def _shared(self, name: str, others: list[str]) -> NDArray[np.bool_]:
        """The cells in which a table can be compared with these others."""
        rows = self._is_given[name].any(axis=1) & np.any([self._is_given[own].any(axis=1) for own in others], axis=0)
        is_known = ~np.isnan(self._sum([name, *others]))
        return np.asarray(rows[:, None] & self._is_given[name].any(axis=0) & is_known)

    def _sum(self, names: list[str]) -> _Table:
        return np.asarray(np.sum([self.tables[name] for name in names], axis=0))

    def remove_exact_sums(self) -> None:
        order = self._narrowest_first()
        for place, name in enumerate(order):
            beside = self._beside(name)
            others = [other for other in beside if other in order[:place] and _may_include(name, other)]
            if parts := self._exact_parts(name, others):
                outside = [other for other in others if other not in parts and _is_motorised(other)]
                is_complete = all(part and len(class_named(part).motorised) == 1 for part in parts)
                if outside and is_complete and class_named(name).is_sum:
                    raise self._misfit(name, [*parts, *outside])
                self._apart.update(itertools.permutations(parts, 2))
                self._take_out(name, parts, keeps_rest=False)
                self._note(f"{_quoted(name)} is the sum of {listed(map(_quoted, parts))}, and is not added again")

    def _exact_parts(self, name: str, others: list[str]) -> list[str]:
        if not others:
            return []
        shared = self._shared(name, others)
        own, cells = self.tables[name][shared], {other: self.tables[other][shared] for other in others}
        totals = {other: float(values.sum()) for other, values in cells.items()}
        total, is_total = float(own.sum()), class_named(name).is_sum or parts_of(name).is_total
        for size in range(len(others), 0 if len(others) <= _MOST_TRIED else len(others) - 3, -1):
            for parts in itertools.combinations(others, size):
                # Two small classes may be alike by chance.
                is_telling = size > 1 or is_total or not parts[0] or _has_cars(parts[0])
                is_near = total and math.isclose(total, sum(totals[part] for part in parts), rel_tol=0.005)
                if is_telling and is_near and all(map(agrees, own, np.sum([cells[part] for part in parts], axis=0))):
                    return list(parts)
        return []

    def reduce_to_remainders(self) -> None:
        """A table of all vehicles, or of a mix, that has some of its classes beside it."""
        for name in self._narrowest_first():
            own = class_named(name)
            others = [
                other for other in self._beside(name) if _is_motorised(other) and (name, other) not in self._apart
            ]
            others = [other for other in others if not class_named(other).is_sum or other in self.sums]
            if not own.is_sum:
                others = [other for other in others if other]
            if name and not own.is_sum and not own.is_guess:
                others = [other for other in others if class_named(other).motorised < own.motorised]
                others = [other for other in others if not class_named(other).is_guess]
            if others and name not in self.sums and np.nansum(self.tables[name]):
                self._reduce(name, others)

    def require_one_table_of_cars(self) -> None:
        """Titles such as "Oak Cars" and "Elm Cars" tell junctions or days apart, and no classes."""
        cars = [name for name in self.tables if name not in self.sums and not _CARS.isdisjoint(words_of(name))]
        for one, other in itertools.combinations(cars, 2):
            if other in self._beside(one) and one in self._beside(other) and (one, other) not in self._apart:
                raise self._study.error(
                    self._subjects[other][0],
                    f"{one!r} and {other!r} both have cars of {self._study.name} at the same times; keep one, or give "
                    "each its junction or date in a title",
                )

    def _reduce(self, name: str, parts: list[str]) -> None:
        own, shared, named = class_named(name), self._shared(name, parts), listed(map(_quoted, parts))
        holds_them = bool((self.tables[name][shared] >= self._sum(parts)[shared]).all())
        has_cars = any(not part or _has_cars(part) for part in parts)
        is_wrong_sum = own.is_sum and (not holds_them or (has_cars and len(parts) > 1))
        if own.is_in_car_units and has_cars:
            self._take_out(name, parts, keeps_rest=False)
            self._note(f"{name!r} gives {named} in car units, and is not added again")
        elif own.is_guess:
            if has_cars and holds_them and not class_in(name):
                raise self._misfit(name, parts)
        elif own.is_in_car_units or is_wrong_sum or (not name and has_cars):
            raise self._misfit(name, parts)
        elif holds_them:
            self._take_out(name, parts, keeps_rest=True)
            self._note(f"{_quoted(name)} is taken to include {named}, and the rest of it for {_taken_for(name)}")
        else:
            self._note(f"{_quoted(name)} is too small to include {named}, so they are added up")

    def _take_out(self, name: str, parts: list[str], *, keeps_rest: bool) -> None:
        """Leaves a sum only what its parts lack. Where they were not counted, it stands in for them."""
        self.sums.add(name)
        taken = np.nansum([self.tables[part] for part in parts], axis=0)
        has_parts = np.any([self._is_given[part].any(axis=1) for part in parts], axis=0)
        stands_in = bool((self._is_given[name].any(axis=1) & ~has_parts).any())
        for moment, counts in self._study.counts.items():
            row = self._rows[moment]
            for subject in [own for own in self._subjects[name] if own in counts]:
                column = self._columns[stream_of(subject)]
                if not keeps_rest and not stands_in:
                    del counts[subject]
                elif not keeps_rest and has_parts[row]:
                    counts[subject] = 0
                elif counts[subject] >= 0:
                    share = min(counts[subject], taken[row, column])
                    counts[subject] -= float(share)
                    taken[row, column] -= share
            # A gap in a part would be estimated, although the sum already has its vehicles.
            if self._is_given[name][row].any() and (keeps_rest or not has_parts[row]):
                for subject in (own for part in parts for own in self._subjects[part]):
                    if not counts.get(subject, math.nan) >= 0:
                        counts[subject] = 0
        self.tables[name] = np.maximum(self.tables[name] - np.nansum([self.tables[p] for p in parts], axis=0), 0)
        self.tables[name][has_parts & (not keeps_rest)] = 0

    def _misfit(self, name: str, parts: list[str]) -> InputError:
        off = np.where(self._shared(name, parts), np.abs(self.tables[name] - self._sum(parts)), 0)
        row, column = np.unravel_index(off.argmax(), off.shape)
        subject = next(own for own in self._subjects[name] if self._columns[stream_of(own)] == column)
        facts = (
            f"{_quoted(name)} has {self.tables[name][row, column]:g} for {subject.label}{list(self._rows)[row].when}, "
            f"but {listed(map(_quoted, parts))} add up to {self._sum(parts)[row, column]:g}"
        )
        if class_named(name).is_sum:
            return self._study.error(subject, f"{facts}; correct it, add the class that is missing, or remove the sums")
        advice = "so it is not their sum; give it a title with its class of vehicles, its junction or its date"
        return self._study.error(subject, f"{facts}, {advice}, or remove it")

    def _note(self, text: str) -> None:
        self._notes.append(f"{self._study.name}: {text}")

    def guesses(self) -> Iterator[str]:
        """Notes on the classes that are not known, and on mixes that cannot be split."""
        totals = defaultdict[str, float](float)
        for _, _, subject, count in self._study.each_count() if any(self._subjects) else ():
            totals[subject.class_name] += count if subject.turn else 0
        for name, total in totals.items():
            own = class_named(name)
            if total and name not in self.sums and (own.is_guess or len(own.kinds - {PEDESTRIAN}) > 1):
                why = "is not a known vehicle class" if own.is_guess else "is a mix that cannot be split"
                yield f"{self._study.name}: {name!r} {why}, so its {total:,.0f} vehicles count as {_taken_for(name)}"


def _taken_for(name: str) -> str:
    kind = kind_of(name, has_turn=True) or "car"
    return _PLURALS.get(kind, f"{kind}s")


def _may_have_all(name: str) -> bool:
    own = class_named(name)
    return own.is_sum or not name or (own.is_guess and own.kinds == {"car"})


def _may_include(name: str, other: str) -> bool:
    if _may_have_all(name):
        return True
    own = class_named(name)
    kinds = own.kinds.union(*(_WITHIN.get(kind, ()) for kind in own.kinds))
    return bool(other) and not class_named(other).is_sum and class_named(other).kinds - {PEDESTRIAN} <= kinds


def _remove_people_in_sums(study: Study, sums: set[str]) -> None:
    """A table of sums also has the people of the other tables."""
    people = [subject for subject in study.subjects if subject.kind == PEDESTRIAN]
    summed = [own for own in people if own.class_name in sums or class_named(own.class_name).is_sum]
    for subject in summed:
        parts = [own for own in people if own not in summed and own.heading == subject.heading]
        parts += [own for own in summed[: summed.index(subject)] if own.heading == subject.heading]
        parts = [own for own in parts if own.class_name != subject.class_name]
        alike = [own for own in parts if own.variant == subject.variant] or parts
        for counts in study.counts.values():
            if counts.get(subject, 0) > 0:
                counts[subject] = max(counts[subject] - sum(n for own in alike if (n := counts.get(own, 0)) > 0), 0)


def _remove_approach_sums(study: Study) -> None:
    """A series of a whole approach goes, if it is the sum of that approach's turns in every interval."""
    for subject in [own for own in study.subjects if not own.is_understood and not parts_of(own.label).turn]:
        heading = parts_of(subject.label).heading
        rows = [counts for counts in study.counts.values() if counts.get(subject, -1) >= 0]
        turns = [own for own in study.subjects if own.turn and heading in (None, own.heading)]
        turns = [own for own in turns if subject.kind in (None, own.kind)]
        is_telling = len(rows) >= _ENOUGH or not parts_of(subject.label).rest
        if (
            len(turns) > 1
            and is_telling
            and all(agrees(counts[subject], sum(counts.get(own, 0) for own in turns)) for counts in rows)
        ):
            for counts in study.counts.values():
                counts.pop(subject, None)


def _remove_classes_by_approach(study: Study, notes: list[str]) -> None:
    """Heavy vehicles that are counted by approach alone are among all vehicles, where those are counted by turn."""
    subjects = study.subjects
    of_all = {own.heading for own in subjects if own.turn and own.kind is None}
    heavy = [own for own in subjects if not own.is_understood and own.kind in _WITHIN["truck"]]
    if heavy := [own for own in heavy if parts_of(own.label).heading in of_all]:
        for counts in study.counts.values():
            for subject in heavy:
                counts.pop(subject, None)
        notes.append(
            f"{study.name}: the counts under {listed(own.label for own in heavy)} have no turn, so those vehicles stay "
            "among all vehicles, and count as cars"
        )
