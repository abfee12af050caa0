"""The one page from which a technician keys in a NEMA controller: its phases, patterns, rings and schedule."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from openpyxl.styles import Border, Side
from openpyxl.worksheet.worksheet import Worksheet

from designer.model.junction import Junction
from designer.model.wording.clock import DAY, clock_time, days_text
from designer.model.wording.key import signal_title
from designer.model.wording.names import joined
from exporters.sheets.forms.movements import served_by_phase, turns_on_red
from exporters.sheets.forms.page import HEADING, LABEL, MARKED, NOTE, THIN, TITLE, VALUE, Page, Style, today_text
from exporters.sheets.nema_settings import NO_VALUE, ControllerSettings, SettingsChange
from exporters.sheets.schedule import Schedule, ScheduleEntry
from exporters.sheets.workbook import LETTER
from exporters.sheets.working import Cell

_Key = TypeVar("_Key")

_LEAST_PLACES = 8  # side by side; each has two columns, for a new value and the old one
_SMALL, _WAS = replace(VALUE, size=7.5), Style(7, is_italic=True)
_STRONG = replace(NOTE, size=9, is_bold=True)
_BARRIER = Side(style="thick")
_IN_TENTHS = ("passage (s)", "yellow (s)", "red clearance (s)")
_RECALLS = ("minimum", "maximum", "pedestrian")


def fill_controller_page(
    sheet: Worksheet, signal: str, junction: Junction, schedule: Schedule, remarks: Sequence[str] = ()
) -> None:
    """Fill the sheet of a signal that has settings in at least one entry of the schedule."""
    _ControllerPage(sheet, signal, junction, schedule).fill(remarks)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight, sheet.page_setup.paperSize = "portrait", 1, LETTER


class _ControllerPage:
    def __init__(self, sheet: Worksheet, signal: str, junction: Junction, schedule: Schedule) -> None:
        self.signal, self.junction, self.schedule = signal, junction, schedule
        self.changes = {entry.number: entry.settings[signal] for entry in schedule.entries if signal in entry.settings}
        self.controller = next(iter(self.changes.values())).after.controller
        self.served = served_by_phase(junction, self.controller)
        self.places = max(len(self.controller.phases), _LEAST_PLACES)
        self.page = Page(sheet, [22.5, *[5.3] * 2 * self.places])
        self.maximums = _maximum_greens(self.changes)

    def fill(self, remarks: Sequence[str]) -> None:
        self._heading(remarks)
        self._phases()
        self._patterns()
        self._ring_diagrams()
        self._schedule()
        self.page.next_row(10)
        blank = "_" * 22
        self.page.line(f"Approved by {blank}  date {blank[:11]}      Keyed in by {blank}  date {blank[:11]}", NOTE)

    def _heading(self, remarks: Sequence[str]) -> None:
        page = self.page
        page.line(signal_title(self.junction) or f"Signal {self.signal}", TITLE)
        facts = [f"Agency id: {self.controller.id or '_' * 10}", f"Date: {today_text()}"]
        facts += [f"Signal in the network file: {self.signal}"] if self.signal != self.controller.id else []
        page.line("      ".join(facts), replace(NOTE, size=10))
        if self.signal in self.schedule.unknown_today:
            page.line(
                "Times are seconds. The existing settings are not known, so nothing is marked: key in every value."
            )
        elif all(change.before == change.after for change in self.changes.values()):
            page.line("Times are seconds. These are the existing settings; nothing changes.")
        else:
            page.line("Times are seconds. A value that changes is bold, boxed and shaded, with the one that it was.")
        for remark in dict.fromkeys([*remarks, *filter(None, (c.in_the_field for c in self.changes.values()))]):
            page.line(remark, _STRONG)

    def _phases(self) -> None:
        """One table, unless the periods' results disagree on a setting that a controller holds only once."""
        tables = _numbers_by(self.changes, lambda change: repr(change.after.all_day()))
        for numbers in tables.values():
            self.page.section("Phases" if len(tables) == 1 else f"Phases, which differ for {_patterns(numbers)}")
            phases, served = list(self.controller.phases), self.served.values()
            self._row("phase", phases, style=HEADING)
            texts = {
                "street": [each.street for each in served],
                "protected": ["\n".join(each.protected) for each in served],
                "permissive": ["\n".join(each.permissive) for each in served],
            }
            for label, names in texts.items():
                if any(names):
                    self._row(label, [name or NO_VALUE for name in names], style=_SMALL)
            change = self.changes[numbers[0]]
            befores = [self.changes[number].before.all_day() for number in numbers]
            for label, cells in change.after.all_day().items():
                olds = ([*before[label]] for before in befores)
                self._row(label, cells, next((old for old in olds if old != cells), cells))
            for place, (new, old) in enumerate(self.maximums, 1):
                self._row(f"maximum green {place} (s)", list(new.values()), [old.get(n, NO_VALUE) for n in new])
        self.page.line(self._notes_on_phases())

    def _notes_on_phases(self) -> str:
        parents, near_turn = dict[str, list[str]](), "left" if self.junction.left_hand else "right"
        for number, served in self.served.items():
            for movement in (*served.protected, *(name for name in served.permissive if name.endswith(near_turn))):
                parents.setdefault(movement, []).append(str(number))
        overlaps = [f"{movement} with phases {joined(numbers)}" for movement, numbers in parents.items() if numbers[1:]]
        lines = [f"Overlaps: {'; '.join(overlaps)}."] if overlaps else []
        lines += [f"Turns on red: {', '.join(turns)}."] if (turns := turns_on_red(self.junction)) else []
        if any(phase.passage is None for phase in self.controller.phases.values()):
            lines.append("A passage time that is not given stays as it is in the controller.")
        return " ".join([*lines, "Detectors stay as they are."])

    def _patterns(self) -> None:
        self.page.section("Patterns")
        entries = self.schedule.entries
        for first in range(0, len(entries), self.places):
            block = entries[first : first + self.places]
            self._row("pattern", [entry.number for entry in block], style=HEADING)
            if any(entry.period.name for entry in block):
                self._row("name", [entry.period.name for entry in block], style=_SMALL)
            columns = [self._column(entry) for entry in block]
            for label in dict.fromkeys(label for new, _ in sorted(columns, key=lambda c: -len(c[0])) for label in new):
                new, old = ([side.get(label, NO_VALUE) for side in sides] for sides in zip(*columns, strict=True))
                if set(new + old) != {NO_VALUE} or "recall" in label:
                    self._row(label, new, old)
            overruns = [_overruns(self.changes.get(entry.number)) for entry in block]
            if set(overruns) != {NO_VALUE}:
                self._row("pedestrians outlast split", overruns)
        self._settings_of_all_patterns()

    def _column(self, entry: ScheduleEntry) -> tuple[dict[str, Cell], dict[str, Cell]]:
        """Return a pattern's new settings and its old ones, by their labels."""
        if entry.number not in self.changes:
            return {"operation": "as existing"}, {"operation": "as existing"}
        change = self.changes[entry.number]
        new, old = _of_pattern(change.after), _of_pattern(change.before)
        if change.after.pattern.is_free:
            place = [greens for greens, _ in self.maximums].index(change.after.whole_max_greens()) + 1
            new["maximum greens"] = old["maximum greens"] = f"Max {place}"
        return new, old

    def _settings_of_all_patterns(self) -> None:
        """Those that are the same in every pattern that has them stand once, across the page."""
        for label in dict.fromkeys(label for change in self.changes.values() for label in _general(change.after)):
            having = {n: change for n, change in self.changes.items() if label in _general(change.after)}
            values = _numbers_by(having, lambda change: _general(change.after)[label])  # noqa: B023
            for value, numbers in values.items():
                olds = (_general(having[number].before).get(label, value) for number in numbers)
                title = label if len(values) == 1 else f"{label}, {_patterns(numbers)}"
                self._row(title, [value], [next((old for old in olds if old != value), value)], LABEL, is_wide=True)
        if any(not change.after.pattern.is_free for change in self.changes.values()):
            self.page.line(
                "A split holds its phase's green, yellow and red clearance. The cycle clock counts from midnight, and "
                "the reference point falls at the offset."
            )

    def _ring_diagrams(self) -> None:
        page, sequences = self.page, _numbers_by(self.changes, lambda change: repr(change.after.rings()))
        page.section("Ring diagram")
        for numbers in sequences.values():
            settings = self.changes[numbers[0]].after
            controller, groups = settings.controller, settings.pattern.barrier_groups(settings.controller)
            lengths = [max(map(len, rings)) for rings in groups]
            span = 2 * self.places // sum(lengths)
            edges = list(itertools.accumulate((span * length for length in lengths), initial=1))
            if len(sequences) > 1:
                page.line(_patterns(numbers).capitalize(), _STRONG)
            for ring in controller.rings:
                page.next_row(25)
                page.box(0, f"ring {ring}, in order", LABEL)
                for rings, (left, right) in zip(groups, itertools.pairwise(edges), strict=True):
                    phases = next((each for each in rings if controller.phases[each[0]].ring == ring), ())
                    self._between_barriers(phases, left, right, span)
        of_two_rings = (
            " The phases before it turn yellow together, and the rings cross it together. A ring without a call there "
            "serves its last phase (dual entry)."
        )
        page.line(f"A heavy line is a barrier.{of_two_rings if len(self.controller.rings) > 1 else ''}")

    def _between_barriers(self, phases: Sequence[int], left: int, right: int, span: int) -> None:
        texts = [f"phase {number}\n{self.served[number].main}".strip() for number in phases] or [NO_VALUE]
        starts = [left + span * place for place in range(len(texts))]
        for text, (start, end) in zip(texts, itertools.pairwise([*starts, right]), strict=True):
            first, last = _BARRIER if start == left else THIN, _BARRIER if end == right else THIN
            self.page.box(start, text, span=end - start, border=Border(left=first, right=last, top=THIN, bottom=THIN))

    def _schedule(self) -> None:
        page, entries = self.page, self.schedule.entries
        page.section("Schedule")
        for days in dict.fromkeys(entry.period.days for entry in entries):
            of_days = [entry for entry in entries if entry.period.days == days]
            for first in range(0, len(of_days), self.places):
                block = of_days[first : first + self.places]
                starts = [clock_time(entry.period.start % DAY) if of_days[1:] else "all day" for entry in block]
                self._row(f"{days_text(days)}, from", starts, style=HEADING)
                self._row("run pattern", [entry.number for entry in block])
        page.line(" ".join(_notes_on_schedule(self.schedule)))

    def _row(
        self,
        label: str,
        cells: Sequence[Cell],
        before: Sequence[Cell] = (),
        style: Style = VALUE,
        *,
        is_wide: bool = False,
    ) -> None:
        """Add a row. A number that changes has the old one beside it, and a text has it below."""
        page, digits = self.page, 1 if label in _IN_TENTHS else None
        half = self.places if is_wide else min(self.places // len(cells), 2)
        page.next_row()
        page.box(0, label, replace(HEADING, align="left") if style is HEADING else LABEL)
        for place, (new, old) in enumerate(zip(cells, before or cells, strict=True)):
            column, was = 1 + 2 * half * place, _was(old)
            if new == old:
                page.box(column, new, style, 2 * half, digits)
            elif isinstance(new, str) and new != NO_VALUE:
                marked = replace(MARKED, size=8, align=style.align)
                page.box(column, f"{new}{' ' if half > 1 else chr(10)}({was})", marked, 2 * half)
            else:
                page.box(column, new, MARKED, half, digits)
                page.box(column + half, was, _WAS, half, is_one_line=True)


def _was(old: Cell) -> str:
    return "was none" if old in (None, NO_VALUE) else f"was {old}" if isinstance(old, str) else f"was {old:g}"


def _of_pattern(settings: ControllerSettings) -> dict[str, Cell]:
    controller, pattern = settings.controller, settings.pattern

    def timed(value: Cell) -> Cell:
        return NO_VALUE if pattern.is_free else value

    cells: dict[str, Cell] = {"operation": settings.operation, "maximum greens": NO_VALUE}
    cells |= {"cycle (s)": timed(pattern.cycle), "offset (s)": timed(pattern.offset)}
    cells |= {f"split, phase {number} (s)": timed(pattern.splits[number]) for number in controller.phases}
    cells |= {f"ring {ring}": order for ring, order in settings.rings().items()}
    cells["coordinated phases"] = _listed(controller.reference_phases if settings.operation == "coordinated" else ())
    recalls = {number: settings.recall(number) for number in controller.phases}
    return cells | {f"{kind} recall": _listed(n for n in recalls if recalls[n] == kind) for kind in _RECALLS}


def _overruns(change: SettingsChange | None) -> str:
    """Return the phases at which a pedestrian call takes the controller out of step."""
    if change is None or change.after.pattern.is_free:
        return NO_VALUE
    greens, phases = change.after.max_greens(), change.after.controller.phases
    return _listed(n for n, phase in phases.items() if round(phase.walk + phase.pedestrian_clearance, 3) > greens[n])


def _listed(numbers: Iterable[int]) -> str:
    return ", ".join(map(str, sorted(numbers))) or NO_VALUE


def _general(settings: ControllerSettings) -> dict[str, str]:
    """Return the settings that are sentences, by their labels."""
    in_column = ("coordination", "control", "cycle (s)", "offset (s)")
    items = settings.coordination().items()
    general = {label: str(value) for label, value in items if label not in in_column and not label.startswith("ring")}
    # A split may be longer than the maximum green of a free pattern, which would cut it short.
    return general | ({} if settings.pattern.is_free else {"maximum mode": "inhibit maximum greens under coordination"})


def _maximum_greens(changes: Mapping[int, SettingsChange]) -> list[tuple[dict[int, float], dict[int, float]]]:
    """Return each set of maximum greens with its old one: those of the free patterns, or else the longest of all."""
    free = {
        repr(change.after.whole_max_greens()): (change.after.whole_max_greens(), change.before.whole_max_greens())
        for change in changes.values()
        if change.after.pattern.is_free
    }

    def longest(sides: Iterable[ControllerSettings]) -> dict[int, float]:
        greens = [side.whole_max_greens() for side in sides]
        return {number: max(each.get(number, 0) for each in greens) for number in greens[0]}

    of_all = (longest(c.after for c in changes.values()), longest(c.before for c in changes.values()))
    return list(free.values()) or [of_all]


def _numbers_by(changes: Mapping[int, SettingsChange], key: Callable[[SettingsChange], _Key]) -> dict[_Key, list[int]]:
    """Sort the patterns' numbers by what they have in common."""
    numbers: dict[_Key, list[int]] = {}
    for number, change in changes.items():
        numbers.setdefault(key(change), []).append(number)
    return numbers


def _patterns(numbers: Sequence[int]) -> str:
    return f"pattern{'s' if numbers[1:] else ''} {joined(list(map(str, numbers)))}"


def _notes_on_schedule(schedule: Schedule) -> Iterator[str]:
    entries = schedule.entries
    if len(entries) > 1:
        yield "Each pattern runs until the next one starts, and the last of a day until the first of the next."
    first, last = min(entry.period.start % DAY for entry in entries), max(entry.end for entry in entries)
    if not schedule.has_times:
        yield "The traffic has no time of day, so the schedule is assumed: confirm it."
    elif entries[-1].period.start < entries[-1].end and last - first < DAY:
        yield f"Only the traffic from {clock_time(first)} to {clock_time(last)} was studied: confirm the other hours."
