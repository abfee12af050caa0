"""Morning or evening: the times of a table that gives neither AM nor PM, brought to the 24-hour clock."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from designer.model.errors import InputError
from designer.model.wording.clock import clock_time
from exporters.counts.times import DAY, HOUR, date_in

Half = Literal["am", "pm"]

_NOON = DAY // 2
_DAWN = 6 * HOUR  # a count that starts earlier is more often one of the afternoon
_STAMP = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:| \d\d:\d\d:)")
_HALVES: dict[Half, re.Pattern[str]] = {
    "am": re.compile(r"(?<![^\W_])(?:AM|(?i:a\.m\.?|^am|am$|am(?=[ _-]peak)|morning|vormittags?|morgens))(?![^\W_])"),
    "pm": re.compile(r"(?i)(?<![^\W_])(?:p\.?m\.?|afternoon|evening|nachmittags?|abends)(?![^\W_])"),
}


@dataclass
class Reading:
    """A time as it is typed, and the second at which it starts. `half` is what a title or a cell beside it says."""

    text: str
    start: int
    half: Half | None
    error: Callable[[str], InputError]


@lru_cache(maxsize=4096)
def half_in(title: str) -> Half | None:
    """The half of the day that a title names. One with a time of its own may only say when it was printed."""
    named = [half for half, pattern in _HALVES.items() if pattern.search(title[:200])]
    return named[0] if len(named) == 1 and not re.search(r"\d:\d\d", title) else None


def settle(sequences: Iterable[Sequence[Reading]]) -> str:
    """Moves the times of one junction's day into their half of it, and returns a note if that took a judgement.

    Each sequence has the times of one series of counts, in the file's order. Raises InputError where they cannot be
    told from morning or evening.
    """
    sequences = sorted(sequences, key=len, reverse=True)
    readings = [reading for sequence in sequences for reading in sequence]
    if any(not _is_marked(own.text) and not HOUR <= own.start < _NOON + HOUR for own in readings):
        for sequence in sequences:
            _require_24_hours(sequence)
        return ""
    known, note = set[int](), ""
    for sequence in sequences if not all(_is_marked(own.text) for own in readings) else ():
        earlier: list[int] = []
        runs = list(_runs(sequence))
        for run, following in zip(runs, [*runs[1:], None], strict=True):
            if following and following[0].half == run[0].half == "pm" and following[0].start < run[0].start < _NOON:
                run[0].half = None  # a morning's count and then an evening's stand under one title
            offsets = [
                0,
                *itertools.accumulate((b.start - a.start) % _NOON for a, b in itertools.pairwise(run)),
            ]
            start = _stated_start(run, offsets, earlier, known)
            if start is None:
                start = _likely_start(run[0], offsets[-1], earlier)
                if start != run[0].start and earlier and not note:
                    note = f"{run[0].text} follows {clock_time(earlier[-1])}, so it is taken as {clock_time(start)}"
            for reading, offset in zip(run, offsets, strict=True):
                reading.start = reading.start if _is_marked(reading.text) else (start + offset) % DAY
                earlier.append(reading.start)
            known.update(earlier[-len(run) :])
    return note


@lru_cache(maxsize=8192)
def _clock_in(text: str) -> str:
    return text.replace(date_in(text), "").lstrip(" ,T")


@lru_cache(maxsize=8192)
def _is_marked(text: str) -> bool:
    """Whether a time leaves no doubt: it has AM or PM, or is a machine's stamp such as 2025-03-11T04:00:00."""
    return bool(re.search(r"(?i)[ap]\.?m", _clock_in(text)) or _STAMP.match(text))


def _is_padded(text: str) -> bool:
    """Whether a time is written as on a 24-hour clock: 04:00, 400 or 4:00 Uhr."""
    return bool(re.search(r"(?i)^0|^\d{3}|h", _clock_in(text)))


def _follows(earlier: Reading, later: Reading) -> bool:
    return (later.start - earlier.start) % _NOON <= HOUR


def _runs(sequence: Sequence[Reading]) -> Iterator[list[Reading]]:
    """The spells of counting without a break. Rows may run backwards, or be in no order at all."""
    steps = [(a, b) for a, b in itertools.pairwise(sequence) if a.start != b.start]
    forward, backward = sum(_follows(a, b) for a, b in steps), sum(_follows(b, a) for a, b in steps)
    if len(steps) > 2 and 2 * max(forward, backward) <= len(steps):
        sequence = sorted(sequence, key=lambda own: own.start)
    elif backward > forward:
        sequence = sequence[::-1]
    run: list[Reading] = []
    for reading in sequence:
        is_retitled = bool(run) and reading.half != run[-1].half and reading.start >= _DAWN > run[-1].start
        if run and (is_retitled or not _follows(run[-1], reading)):
            yield run
            run = []
        run.append(reading)
    yield run


def _stated_start(run: list[Reading], offsets: list[int], earlier: list[int], known: set[int]) -> int | None:
    """The start of a spell by an AM or a PM within it, by its title, or by the same times elsewhere in the table."""
    for reading, offset in zip(run, offsets, strict=True):
        if _is_marked(reading.text):
            return (reading.start - offset) % DAY
    morning = run[0].start % _NOON
    if run[0].half == "pm" and morning < 11 * HOUR:
        return morning + _NOON
    is_title_outdated = morning < _DAWN and any(morning < start < _NOON + HOUR for start in earlier)
    if run[0].half == "am" and morning >= HOUR and not is_title_outdated:
        return morning
    return next((start for start in (morning, morning + _NOON) if all(start + own in known for own in offsets)), None)


def _likely_start(first: Reading, seconds: int, earlier: list[int]) -> int:
    """The start of a spell of so many seconds, by the hours in which traffic is counted and by what came before it."""
    morning, is_padded = first.start % _NOON, _is_padded(first.text)
    latest = earlier[-1] if earlier else 0
    if morning < HOUR:
        return morning if seconds >= _NOON else morning + _NOON
    if morning > latest:
        is_into_day = morning + seconds >= (8 if morning >= 5 * HOUR else 11) * HOUR
        if morning >= _DAWN or is_padded or is_into_day:
            return morning
    elif latest < _NOON and morning >= (_DAWN if is_padded else _DAWN + HOUR):
        return morning  # two parts of one morning, in the wrong order
    elif not is_padded and morning + _NOON > latest and (morning < _DAWN or earlier[0] < 10 * HOUR < _NOON <= latest):
        return morning + _NOON
    raise _unclear(first)


def _require_24_hours(sequence: Sequence[Reading]) -> None:
    """In a table that has 13:00, a 4:00 after it may still be meant for the afternoon."""
    for before, (first, *_) in itertools.pairwise(_runs(sequence)):
        is_open = HOUR <= first.start < _DAWN and not _is_padded(first.text) and not _is_marked(first.text)
        if is_open and first.start < before[-1].start < first.start + _NOON:
            raise _unclear(first)


def _unclear(first: Reading) -> InputError:
    morning = first.start % _NOON
    return first.error(
        f"{first.text!r} could be morning or evening; add AM or PM to it, or write all times on the 24-hour clock, as "
        f"{clock_time(morning)} or {clock_time(morning + _NOON)}"
    )
