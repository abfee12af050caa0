"""The detector table, which says what each channel of a controller detects."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from designer.model.errors import InputError
from designer.model.traffic import Turn
from designer.model.wording.names import TURN_ORDER, listed
from exporters.common.tables import Sheet, plain_id
from exporters.counts.words import parts_of, words_of
from exporters.logs.reading.forms import detector_headers, site_headers

Function = Literal["advance", "count", "presence", "other"]

FOOT, MILE_AN_HOUR = 0.3048, 0.44704
THROUGH_BESIDE = {1: 6, 3: 8, 5: 2, 7: 4}  # the phase of each left turn's own approach
_EMPTY = ("", "null", "na", "n/a", "nan", "none", "-")
# The first that fits a function's words counts. The short ones are those of the ATSPM software.
_FUNCTIONS: dict[str, Function] = {
    r"yellow|\bred\b|speed|\bped|bike|bicycle|exit|queue|basic|advanced? presence|^(as|lls|ap|b|yra)$": "other",
    r"advance|\badv\b|set ?back|upstream|system|^ac$": "advance",
    r"count|lane by lane|pulse|^llc$": "count",
    r"presence|stop ?(bar|line)|^sbp$": "presence",
}
_LABELLED = re.compile(r"(?i)(?:p|ph|phase|[øφ]|d|det|detector|ch|channel|lane)[ .#]*(\d+)")
_OVERLAP = re.compile(r"(?i)(?:ol|ovl|overlap)[ .-]*\w+|[a-p]")
_VEHICLE_LANES = ("", "v", "vehicle", "vehicles", "1", "bus", "hdv")


class Detector(NamedTuple):
    """One use of a channel. An "advance" detector lies upstream, and a "count" or "presence" one at the stop bar.

    `phase` is None where the table gives none, or an overlap. `heading` is that of travel in degrees, and `turns` are
    those of its lane. `setback` is in metres, `speed` in metres a second and `latency` in seconds.
    """

    channel: int
    phase: int | None
    function: Function
    heading: int | None = None
    turns: tuple[Turn, ...] = ()
    lane: int | None = None
    permitted_phase: int | None = None
    setback: float | None = None
    speed: float | None = None
    latency: float = 0


class Site(NamedTuple):
    """A signal's streets, and its latitude and longitude, as far as a table gives them."""

    name: str = ""
    position: tuple[float, float] | None = None


def read_sites(paths: Sequence[Path], signals: Collection[str]) -> dict[str, Site]:
    """Return the site of each of these signals, by which it is found on a map or in a Synchro file."""
    found = dict.fromkeys(signals, Site())
    for sheet, header, columns in (table for path in paths for table in site_headers(path)):
        for row in (_Row(sheet, header, row, columns) for row in range(header + 1, len(sheet.rows))):
            if signal := _among(plain_id(row.text("signal")), signals):
                name = " & ".join(filter(None, (row.text("name"), row.text("second_name"))))
                north, east = row.number("latitude"), row.number("longitude")
                found[signal] = Site(name or found[signal].name, (north, east) if north and east else found[signal][1])
    return found


def _among(signal: str, signals: Collection[str]) -> str | None:
    """A spreadsheet drops an id's leading zeros."""
    return next((known for known in signals if known.lstrip("0").casefold() == signal.lstrip("0").casefold()), None)


def read_detectors(paths: Sequence[Path], signals: Collection[str], notes: list[str]) -> dict[str, list[Detector]]:
    """Return the detectors of each of these signals. The tables may list other signals too."""
    found: dict[str, list[Detector]] = {signal: [] for signal in signals}
    others: list[str] = []
    for sheet, header, columns in (table for path in paths for table in detector_headers(path)):
        if "signal" not in columns and len(signals) > 1:
            raise sheet.error(
                header, None, "the logs are of several signals, so add a column DeviceId with the signal of each row"
            )
        if "function" not in columns:
            raise sheet.error(header, None, "add a column Function, with Advance, Stopbar Count or Presence")
        signal = next(iter(signals))
        for row in (_Row(sheet, header, row, columns) for row in range(header + 1, len(sheet.rows))):
            if not row.text("channel") or sheet.texts(row.row) == sheet.texts(header):
                continue
            signal = plain_id(row.text("signal")) or signal  # a merged cell names it once
            if known := _among(signal, signals):
                found[known] += (detector for detector in _detectors(row, notes) if detector not in found[known])
            else:
                others.append(signal)
    if paths and not any(found.values()):
        has = f"signals {listed(others)}" if others else "no signal"
        raise InputError(
            f"{paths[0]}: it has detectors of {has}, but the logs are of {listed(signals)}; use the same ids. A log "
            "without a column for its signal has the id that its file's name starts with"
        )
    return found


class _Row(NamedTuple):
    sheet: Sheet
    header: int
    row: int
    columns: dict[str, int]

    def text(self, key: str) -> str:
        text = self.sheet.text(self.row, self.columns[key]) if key in self.columns else ""
        return "" if text.lower() in _EMPTY else text

    def number(self, key: str) -> float | None:
        return self.sheet.number(self.row, self.columns[key]) if self.text(key) else None

    def whole_number(self, key: str) -> int | None:
        """None for an empty cell or a 0, which these tables use for none. A label, as in "Ph 2", is passed over."""
        if labelled := _LABELLED.fullmatch(self.text(key)):
            return int(labelled[1]) or None
        if (number := self.number(key)) and (number < 0 or number % 1):
            raise self.error(key, "a whole number of 1 or more")
        return int(number) if number else None

    def in_si(self, key: str, metric_unit: str, metric: float, customary: float) -> float | None:
        """Feet and miles an hour are meant, unless the heading has the metric unit in brackets."""
        if not (number := self.number(key)):
            return None
        return number * (metric if f"({metric_unit})" in self.sheet.text(self.header, self.columns[key]) else customary)

    def error(self, key: str, expected: str) -> InputError:
        return self.sheet.error(self.row, self.columns[key], f"expected {expected}, but found {self.text(key)[:40]!r}")


def _detectors(row: _Row, notes: list[str]) -> Iterator[Detector]:
    """Yield one for each function that the row gives its channel."""
    is_overlap = row.text("overlap").lower() in ("1", "true", "yes") or _OVERLAP.fullmatch(row.text("phase"))
    is_for_vehicles = row.text("lane_type").lower() in _VEHICLE_LANES
    heading, turns = _movement(row)
    for words in re.split(r"[,;/|+&]", row.text("function")):
        plain = " ".join(words_of(words))
        function = next((kind for pattern, kind in _FUNCTIONS.items() if re.search(pattern, plain)), None)
        note = (
            f"{row.sheet.source}: detectors for {words.strip()!r} are not used; Advance, Stopbar Count and Presence are"
        )
        notes += [note] if function is None and note not in notes else []
        yield Detector(
            channel=row.whole_number("channel") or 0,
            phase=None if is_overlap else row.whole_number("phase") or row.whole_number("permitted_phase"),
            function=function if function and is_for_vehicles else "other",
            heading=heading,
            turns=turns,
            lane=row.whole_number("lane"),
            permitted_phase=row.whole_number("permitted_phase"),
            setback=row.in_si("setback", "m", 1, FOOT),
            speed=row.in_si("speed", "km/h", 1 / 3.6, MILE_AN_HOUR),
            latency=row.number("latency") or 0,
        )


def _movement(row: _Row) -> tuple[int | None, tuple[Turn, ...]]:
    """Return the heading and the turns of such cells as "Northbound" and "Thru-Right", or of one such as "NBTR"."""
    code = re.fullmatch(r"([NSEW][BEW])?[ _-]?([ULTR]+)", row.text("turn").upper())
    words = list(code[2]) if code and code[2] not in ("LT", "RT") else words_of(row.text("turn"))
    if code and code[2] in ("LT", "RT"):  # these stand for a turn alone, but for a shared lane after a direction
        words = list(code[2]) if code[1] else [code[2]]
    turns = {turn for word in words if (turn := parts_of(word, "towards").turn)}
    direction = row.text("direction") or (code[1] if code else row.text("turn")) or ""
    heading = parts_of(direction, "towards").heading
    if heading is None and row.text("direction"):
        raise row.error("direction", "a direction of travel, such as NB or Northbound")
    if not turns and row.text("turn"):
        raise row.error("turn", "a lane's turns, such as Left, Thru or Thru-Right")
    return heading, tuple(sorted(turns, key=TURN_ORDER.index))
