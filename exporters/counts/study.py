"""All that was counted at one junction, as the tables have it."""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from designer.model.errors import InputError
from designer.model.traffic import Turn
from designer.model.wording.clock import clock_time
from exporters.counts.times import DAY, HOUR, date_key
from exporters.counts.words import PEDESTRIAN, words_of

MOST_COUNT = 100_000
UNASSIGNED = "Unassigned"  # the label of what the counter could give to no movement


class Movement(NamedTuple):
    """A turn of the traffic on a heading. `bend` tells a slight and a sharp one from a plain one to the same side."""

    heading: int
    turn: Turn
    bend: int = 0


class Subject(NamedTuple):
    """What one series of counts is of. `label` is the movement as typed, and `variant` tells like series apart.

    `heading` is that of travel, in degrees. `class_name` is the class of vehicles in the file's words, and `kind` the
    one that it counts as. Without a `kind`, all vehicles were counted. One that `is_named` has a name from the
    network for its label. `unknown` has the headings that the user has to explain, if it is not understood.
    """

    label: str
    heading: int | None = None
    turn: Turn | None = None
    kind: str | None = None
    street: str = ""
    variant: str = ""
    bend: int = 0
    class_name: str = ""
    is_named: bool = False
    unknown: tuple[str, ...] = ()

    @property
    def movement(self) -> Movement | None:
        return Movement(self.heading, self.turn, self.bend) if self.turn and self.heading is not None else None

    @property
    def is_understood(self) -> bool:
        """Whether its heading says what it is, even if that gives it no way through the junction."""
        return bool(self.turn) or self.is_named or self.kind in (PEDESTRIAN, "bicycle") or self.label == UNASSIGNED


@functools.lru_cache(maxsize=8192)
def stream_of(subject: Subject) -> tuple[object, ...]:
    """What the series of one stream of traffic have in common, whatever their class and their spelling."""
    if subject.turn:
        return (subject.movement, not {"red", "rtor"}.isdisjoint(words_of(subject.variant)))
    if subject.kind == PEDESTRIAN:
        return (PEDESTRIAN, subject.heading)
    return (subject.label.casefold(),)


def stream_and_class(subject: Subject) -> object:
    """What two series have in common if they count the same vehicles."""
    return stream_of(subject), subject.class_name.casefold()


class Moment(NamedTuple):
    """An interval on a date, as far as the table gives them."""

    date: str
    start: int | None
    length: int | None

    @property
    def order(self) -> tuple[tuple[int, ...], str, int]:
        return date_key(self.date), self.date, self.start or 0

    @property
    def when(self) -> str:
        """Such as " at 07:15", to stand in a sentence."""
        return "" if self.start is None else f" at {f'{self.date} {clock_time(self.start)}'.strip()}"


class Summary(NamedTuple):
    """Counts that the file gives as the sums of at least so many intervals, each with its cell."""

    counts: dict[Subject, float]
    cells: dict[Subject, str]
    fewest_intervals: int = 1


@dataclass
class Study:
    """`names` are all that the file calls the junction; without any, `name` is the file's. `position` is in degrees.

    `length` is that of an interval, if a title states it. A count that is marked as missing is NaN; a blank is absent.
    `cells` says where each series has its heading, and `summaries` has the file's own totals. `title` is a line above
    the table that is not understood. `other_files` has the counts that came from another file than the first.
    With a `fault`, the counts are not whole, and serve only to tell which junction this is. Those from a
    controller's log are `logged_at` a signal that is known already: its id, and how that was found.
    """

    name: str
    source: str
    file: Path
    names: tuple[str, ...]
    position: tuple[float, float] | None
    length: int | None
    counts: dict[Moment, dict[Subject, float]] = field(default_factory=dict)
    cells: dict[Subject, str] = field(default_factory=dict)
    summaries: list[Summary] = field(default_factory=list)
    title: str = ""
    is_of_peak: bool = False
    writes_zeros: bool = False
    other_files: dict[tuple[Moment, Subject], Path] = field(default_factory=dict)
    fault: InputError | None = None
    logged_at: tuple[str, str] | None = None

    @property
    def subjects(self) -> list[Subject]:
        return list(functools.reduce(operator.ior, self.counts.values(), {}))

    @property
    def has_counts(self) -> bool:
        return any(count >= 0 for own in self.counts.values() for count in own.values())

    @property
    def has_movements(self) -> bool:
        return any(subject.turn for own in self.counts.values() for subject in own)

    @property
    def is_timed(self) -> bool:
        return any(moment.start is not None for moment in self.counts)

    @property
    def unknown(self) -> list[Subject]:
        """The series that have traffic, and are not understood."""
        unknown = [own for own in self.cells if not own.is_understood]
        return [own for own in unknown if any(counts.get(own, 0) > 0 for counts in self.counts.values())]

    def each_count(self) -> Iterator[tuple[Path, Moment, Subject, float]]:
        """Every count of one or more, with its file."""
        file, others = self.file, self.other_files
        for moment, counts in self.counts.items():
            for subject, count in counts.items():
                if count > 0:
                    yield others.get((moment, subject), file) if others else file, moment, subject, count

    def error(self, subject: Subject, message: str) -> InputError:
        """An error that names the cell of a series' heading."""
        return InputError(f"{self.cells.get(subject, self.source)}: {message}")

    def add(self, moment: Moment, subject: Subject, count: float) -> bool:
        """False if another count stands there. The same may, as in a summary of the peak hour."""
        own = self.counts.setdefault(moment, {})
        known = own.setdefault(subject, count)
        self.writes_zeros |= count == 0
        if math.isnan(known):
            own[subject] = count
        return known == count or math.isnan(known) or math.isnan(count)

    def has_same(self, moment: Moment, counts: dict[Subject, float]) -> bool:
        """Whether it already has these counts."""
        return _by_stream(counts).items() <= _by_stream(self.counts.get(moment, {})).items()

    def absorb(self, part: "Study") -> None:
        """Takes in another table's counts. Those that repeat its own, under any spelling, are not added to them."""
        self.position, self.cells = self.position or part.position, part.cells | self.cells
        self.summaries += part.summaries
        has_other_file = bool(part.other_files) or part.file != self.file
        self.writes_zeros |= part.writes_zeros
        for moment, counts in part.counts.items():
            if moment not in self.counts and not has_other_file:
                self.counts[moment] = dict(counts)
                continue
            known = _by_stream(self.counts.get(moment, {}))
            new = _by_stream(counts) if known else {}
            for subject, count in counts.items():
                if not known or (key := stream_and_class(subject)) not in known:
                    self.add(moment, subject, count)
                    if has_other_file:
                        self.other_files[moment, subject] = part.other_files.get((moment, subject), part.file)
                elif not math.isclose(known[key], new.get(key, known[key])):
                    raise part.error(
                        subject,
                        f"{subject.label} of {self.name}{moment.when} has a second count here; keep one, or give each "
                        "its junction, date, class of vehicle, or AM or PM in a title",
                    )

    def renamed(self, name_of: Callable[[Subject], Subject]) -> "Study":
        """Return the study with each series under another name. Raises InputError if two counts then coincide."""
        names = {subject: name_of(subject) for subject in self.cells}
        found = replace(self, counts={}, cells={names[own]: cell for own, cell in self.cells.items()}, summaries=[])
        for moment, counts in self.counts.items():
            for subject, count in counts.items():
                if not found.add(moment, names[subject], count):
                    raise self.error(subject, f"this count appears twice{moment.when}; keep one")
        for totals, cells, fewest in self.summaries:
            renamed = {name_of(own): total for own, total in totals.items()}
            found.summaries.append(Summary(renamed, {name_of(own): cell for own, cell in cells.items()}, fewest))
        return found

    def shifted_to_starts(self) -> "Study":
        """For a table that gives each interval's end."""
        ends = sorted({moment.start for moment in self.counts if moment.start is not None})
        step = min((b - a for a, b in itertools.pairwise(ends)), default=self.length or HOUR)
        counts = {m._replace(start=((m.start or 0) - step) % DAY, length=step): own for m, own in self.counts.items()}
        return replace(self, counts=counts)


def _by_stream(counts: dict[Subject, float]) -> dict[object, float]:
    found: dict[object, float] = {}
    for subject, count in counts.items():
        if not math.isnan(count):
            key = stream_and_class(subject)
            found[key] = found.get(key, 0) + count
    return found
