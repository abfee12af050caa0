"""All that was counted at one junction, as the tables have it."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from designer.model.clock import clock_time
from designer.model.errors import InputError
from designer.model.traffic import Turn
from exporters.counts.times import DAY, HOUR

MOST_COUNT = 100_000


class Subject(NamedTuple):
    """What one series of counts is of. `label` is the movement as typed, and `variant` tells like series apart.

    `heading` is that of travel, in degrees. Without a `kind`, all vehicles were counted.
    """

    label: str
    heading: int | None = None
    turn: Turn | None = None
    kind: str | None = None
    street: str = ""
    variant: str = ""


class Moment(NamedTuple):
    """An interval on a date, as far as the table gives them."""

    date: str
    start: int | None
    length: int | None


@dataclass
class Study:
    """`names` are all that the file calls the junction; without any, `name` is the file's. `position` is in degrees.

    `length` is that of an interval, if a title states it. A count that is marked as missing is NaN; a blank is absent.
    """

    name: str
    source: str
    file: Path
    names: tuple[str, ...]
    position: tuple[float, float] | None
    length: int | None
    counts: dict[Moment, dict[Subject, float]] = field(default_factory=dict)

    @property
    def has_movements(self) -> bool:
        return any(subject.turn for own in self.counts.values() for subject in own)

    @property
    def is_timed(self) -> bool:
        return any(moment.start is not None for moment in self.counts)

    def add(self, moment: Moment, subject: Subject, count: float) -> bool:
        """False if another count stands there. The same may, as in a summary of the peak hour."""
        own = self.counts.setdefault(moment, {})
        known = own.setdefault(subject, count)
        if math.isnan(known):
            own[subject] = count
        return known == count or math.isnan(known) or math.isnan(count)

    def shifted_to_starts(self) -> "Study":
        """For a table that gives each interval's end."""
        ends = sorted({moment.start for moment in self.counts if moment.start is not None})
        step = min((b - a for a, b in itertools.pairwise(ends)), default=self.length or HOUR)
        counts = {m._replace(start=((m.start or 0) - step) % DAY, length=step): own for m, own in self.counts.items()}
        return replace(self, counts=counts)


def joined(studies: Iterable[Study]) -> list[Study]:
    """One for each junction, from all sheets and files. A table without times only sums up one that has them."""
    by_name: dict[str, list[Study]] = {}
    for study in studies:
        by_name.setdefault(" ".join(study.name.casefold().split()), []).append(study)
    found = []
    for parts in by_name.values():
        whole, *others = [part for part in parts if part.is_timed] or parts
        for part in others:
            whole.position = whole.position or part.position
            for moment, counts in part.counts.items():
                if twice := [subject for subject, count in counts.items() if not whole.add(moment, subject, count)]:
                    when = "" if moment.start is None else f" at {moment.date} {clock_time(moment.start)}"
                    raise InputError(
                        f"{part.source}: {twice[0].label} of {whole.name}{when} has a second count here; keep one, or "
                        "give each its junction, date or class of vehicle in a title"
                    )
        found += [whole] if whole.has_movements else []
    return found
