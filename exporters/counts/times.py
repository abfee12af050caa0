"""Dates and times of day, as count sheets have them."""

import re
from functools import lru_cache
from typing import NamedTuple

HOUR, DAY = 3600, 86_400

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DAY_OF_MONTH = r"\d\d?(?:st|nd|rd|th|\.)?"
_DATE = re.compile(
    rf"(?<![\d:])(?:\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}|{_DAY_OF_MONTH}[ -]{_MONTH}[ ,-]+\d{{2,4}}"
    rf"|\d{{4}}[ -]{_MONTH}[ -]\d\d?"
    rf"|{_MONTH} {_DAY_OF_MONTH},? \d{{4}}|(?:19|20)\d\d[01]\d[0-3]\d)(?![\d:])",
    re.IGNORECASE,
)
_CLOCK = r"(\d\d?)(?:[:.h]?([0-5]\d)(?::?([0-5]\d))?|(?= *[ap]\.?m))(?: *(?:uhr|h|hrs)\b)? *(?:([ap])\.?m\.?)?"
_ZONE = r"(?: ?(?:z|utc)|(?<=:\d\d:\d\d)[+-]\d\d(?::?\d\d)?|\+\d\d:?\d\d)?"
_TIME = re.compile(rf"{_CLOCK}{_ZONE}(?: *(?:-|\u2013|\u2014|to|bis) *{_CLOCK})?", re.IGNORECASE)
_FRACTION = re.compile(r"(?<=:\d\d:\d\d)[.,]\d+")
_STATED = re.compile(r"(?<![\d:])(\d{1,3})[ -]*(min|h\b|hour)", re.IGNORECASE)


class Interval(NamedTuple):
    """Seconds, where the table gives them."""

    start: int | None
    length: int | None


@lru_cache(maxsize=8192)
def date_in(text: str) -> str:
    """The date in a text, as it is written there; empty if there is none."""
    return found[0] if (found := _DATE.search(text[:200])) else ""


@lru_cache(maxsize=4096)
def date_key(text: str) -> tuple[int, ...]:
    """Year, and then the other two numbers as written: 3/4/25 could be in March or in April. Empty for no date."""
    if not (date := date_in(text).lower()):
        return ()
    numbers = [int(own) for own in ((date[:4], date[4:6], date[6:]) if date.isdigit() else re.findall(r"\d+", date))]
    year = numbers.pop(0 if numbers[0] > 31 else -1)
    if month := next((k for k, name in enumerate(_MONTHS, 1) if name in date), None):
        numbers.insert(0, month)
    return (year + 2000 * (year < 100), *numbers)


@lru_cache(maxsize=8192)
def interval_in(text: str) -> Interval | None:
    """Of a time such as 16:45, 1645 or 4:45-5:00 PM, with or without a date before it."""
    clock = text[:200]
    if date := date_in(clock):
        clock = clock.partition(date)[2].lstrip(" ,T").replace(date, "")
    found = _TIME.fullmatch(" ".join(_FRACTION.sub("", clock).split()))
    if not found or max(int(found[1]), int(found[5] or 0)) > 24:
        return None
    start = _seconds(*found.group(1, 2, 3, 4))
    if not found[5]:
        return Interval(start, None)
    end = _seconds(*found.group(5, 6, 7, 8))
    span = (end - start) % (DAY // 2 if bool(found[4]) != bool(found[8]) else DAY)
    span = span - DAY // 2 if span > DAY // 2 and start // HOUR == 12 and end < 2 * HOUR else span  # 12:45-1:00
    start = (end - span) % DAY if found[8] else start
    return Interval(start, span + 60 * (span % 300 == 240) or DAY)  # 7:00-7:14 is a whole quarter


def _seconds(hours: str, minutes: str | None, seconds: str | None, half: str | None) -> int:
    """To the minute. Sums of quarter-hours in a spreadsheet come out as 16:44:59.87."""
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
    return hour * HOUR + (int(minutes or 0) + (seconds == "59")) * 60


def stated_length(text: str) -> int | None:
    """The seconds in a heading or a title such as "count (per 15 min)"."""
    found = _STATED.search(text[:200])
    return (int(found[1]) * (60 if found[2].lower() == "min" else HOUR) or None) if found else None
