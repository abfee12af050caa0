"""What each number of a table is a count of, by the heading of its column and the labels of its row."""

import re
from collections import defaultdict
from typing import NamedTuple

from designer.model.geometry import turn_between
from exporters.counts.classes import ALL, class_in, class_named, kind_of
from exporters.counts.reading.blocks import Block
from exporters.counts.reading.header import ValueColumn
from exporters.counts.reading.meanings import heading_named, how_to_explain
from exporters.counts.reading.roles import FLAGS
from exporters.counts.reading.rows import Row
from exporters.counts.study import UNASSIGNED, Subject
from exporters.counts.words import PEDESTRIAN, Parts, is_no_traffic, is_plain_count, parts_of, street_in, words_of

_ENOUGH = 4  # rows, in which no traffic has the same count by chance
_OF_MOVEMENT = ("towards", "from", "to", "turn")


class Meaning(NamedTuple):
    """What the numbers of a column are, in a row with certain labels. A total has no `subject`."""

    column: ValueColumn
    parts: Parts
    subject: Subject | None


def counted_columns(block: Block) -> list[ValueColumn]:
    """The columns that hold counts or their totals. Open data has ids, speeds and the like beside them."""
    return [own for own in block.header.values if block.header.is_by_name or _holds_counts(block, own)]


def _holds_counts(block: Block, column: ValueColumn) -> bool:
    sheet, header = block.sheet, block.header
    if "%" in column.label or column.is_note:
        return False
    if not column.parts.rest:
        return True
    texts = [text for row in block.rows if (text := sheet.text(row, column.place))]
    if not any(text.lstrip("-")[:1].isdigit() for text in texts):
        return False
    if is_no_traffic(sheet.text(header.last, column.place) or column.label):
        return False
    says_traffic = column.parts._replace(rest="") != Parts() or any(map(is_plain_count, words_of(column.label)))
    return bool(says_traffic) or header.first != header.last or not _is_attribute(block, column, texts)


def _is_attribute(block: Block, column: ValueColumn, texts: list[str]) -> bool:
    """Whether the numbers under an unknown heading describe the row or the junction, by their place or their values."""
    header = block.header
    known = [own for own in header.values if not own.parts.rest]
    if not known:
        return False
    if header.has_movements_in_rows and any(is_plain_count(own.label) for own in known):
        return True
    if column.place < (block.time_column or 0) < known[0].place:
        return True
    if not all(re.fullmatch(r"\d{1,5}([.,]0+)?", text) for text in texts if text.lstrip("-")[:1].isdigit()):
        return all(re.search(r"\d[.,]\d{3}|[^\d\s.,]|\d{6}", text) for text in texts)  # coordinates, or codes
    values = defaultdict[tuple[str, ...], set[str]](set)
    for row in block.rows:
        values[tuple(block.sheet.text(row, k) for k in header.roles.get("junction", ()))].add(
            block.sheet.text(row, column.place)
        )
    is_constant = all(len(own) == 1 for own in values.values())
    return "junction" in header.roles and is_constant and len(block.rows) >= _ENOUGH * len(values)


class Subjects:
    """The meanings of a block's columns, worked out once for each set of labels."""

    def __init__(self, block: Block, columns: list[ValueColumn]) -> None:
        self._block, self._header, self._columns = block, block.header, columns
        self._labels = block.header.labels
        self._is_across = any(column.interval for column in columns)
        others = [column for column in columns if column.parts != Parts(is_total=True)]
        self._is_total_the_count = bool(self._labels) and all(column.parts.rest for column in others)
        self._meanings: dict[tuple[str, ...], list[Meaning]] = {}

    def of(self, row: Row) -> list[Meaning]:
        """Raises InputError for a compass point that may mean either way."""
        if row.labels not in self._meanings:
            is_traffic = not any("%" in label or label.lower() in ("phf", "note") for label in row.labels)
            meaning = self._by_name if self._header.is_by_name else self._meaning
            self._meanings[row.labels] = [meaning(own, row) for own in self._columns if is_traffic]
        return self._meanings[row.labels]

    def _by_name(self, column: ValueColumn, row: Row) -> Meaning:
        """The name is taken as it stands: a group may well be called "left" or "bus"."""
        name = ">".join(row.labels) or column.label
        if column.parts.is_total or any(label.lower() in ("total", "sum") for label in row.labels):
            return Meaning(column, column.parts._replace(is_total=True), None)
        kind = column.parts.kind
        return Meaning(column, column.parts, Subject(name, kind=kind, class_name=kind or "", is_named=True))

    def _meaning(self, column: ValueColumn, row: Row) -> Meaning:
        parts, street = self._with_labels(column, row)
        named = [text for (role, _), text in zip(self._labels, row.labels, strict=True) if role in _OF_MOVEMENT]
        label = (">" if "to" in self._header.roles else " ").join(named)
        is_movement = column.parts.turn or column.parts.heading is not None or column.parts.rest or not named
        label = f"{label} {column.label}".strip() if is_movement and not column.interval else label
        heading, turn, of_table = parts.heading, parts.turn, self._block.titles.class_name
        variant = " ".join([column.label if not column.interval else "", *row.labels]).strip()
        if parts.is_total and (heading is None or turn is None) and not parts.rest:
            return Meaning(column, parts, None)
        is_sum_of_classes = parts.is_total and not (self._is_across and not column.interval)
        class_name = parts.classes or of_table or (ALL if is_sum_of_classes else "")
        if self._is_across and parts.is_total:
            variant = " ".join(row.labels)
        kind = kind_of(class_name, has_turn=turn is not None or bool(parts.rest) or parts.is_unassigned)
        parts = parts._replace(kind=kind)
        if parts.is_unassigned:
            return Meaning(column, parts, Subject(UNASSIGNED, kind=kind, variant=variant, class_name=class_name))
        if kind == PEDESTRIAN and not parts.rest:
            leg = (parts.point + 180) % 360 if heading is None and parts.point is not None else heading
            # Each class's table may have a column of people.
            return Meaning(column, parts, Subject(label, leg, None, kind, street, variant, 0, of_table))
        if turn and heading is None and parts.point is not None and not parts.rest:
            place = (self._header.last, column.place) if is_movement else (row.number, self._labels[0][1])
            how = how_to_explain(self._block.file, self._points(column, row), "'From North' or 'Northbound', say")
            raise self._block.sheet.error(*place, f"{label!r} could mean from that side or towards it. {how}")
        if turn is None or heading is None or parts.rest:
            kind, unknown = None if parts.rest else kind, self._unknown(column, row, parts)
            label = f"{unknown[0]} {label}" if unknown == (self._block.titles.line,) else label
            subject = Subject(label, kind=kind, variant=variant, class_name=class_name, unknown=unknown)
            return Meaning(column, parts, subject)
        bend = (parts.bend or 0) if turn in ("left", "right") else 0
        return Meaning(column, parts, Subject(label, heading, turn, kind, street, variant, bend, class_name))

    def _points(self, column: ValueColumn, row: Row) -> list[str]:
        """All headings and labels of the table that have a bare compass point."""
        sheet, header = self._block.sheet, self._header
        texts = [text for number in range(header.first, header.last + 1) for text in sheet.texts(number)]
        texts += (sheet.text(number, k) for number in self._block.rows for _, k in self._labels)
        return [text for text in texts if parts_of(text).point is not None] or [column.label, *row.labels]

    def _unknown(self, column: ValueColumn, row: Row, parts: Parts) -> tuple[str, ...]:
        """The headings or the labels that the user has to explain, as the match table names them."""
        sheet, header = self._block.sheet, self._header
        if column.parts.rest:
            return (heading_named(sheet, header.last, column.place),)
        labels = []
        for (role, k), text in zip(self._labels, row.labels, strict=True):
            stated = parts_of(text, "from")
            if not stated.is_known and (role == "turn" or (role in _OF_MOVEMENT and stated.heading is None)):
                is_code = len(text) < 3 or not words_of(text)  # it could stand in other columns too
                labels.append(f"{sheet.text(header.last, k)} = {text}" if is_code else text)
        if labels or header.has_movements_in_rows:
            return tuple(labels or row.labels[:1])
        above = (column.above or self._block.titles.line) if parts.heading is None else ""
        return (above or heading_named(sheet, header.last, column.place),)

    def _with_labels(self, column: ValueColumn, row: Row) -> tuple[Parts, str]:
        """What the heading of a column and the labels of a row say together, and the approach's street."""
        parts, street, exit_point = column.parts, column.street, None
        if self._is_total_the_count:
            parts = parts._replace(is_total=False)
        for (role, k), typed in zip(self._labels, row.labels, strict=True):
            text = self._flagged_class(row, k) if role == "flag" else typed
            stated = parts_of(text, role if role in ("from", "towards") else "towards" if role == "to" else None)
            if role == "to":
                exit_point = stated.heading
                parts = parts.within(Parts(is_total=stated.is_total))
            elif role == "lane":
                parts = parts.within(Parts(is_total=stated.is_total))
            elif stated.rest and role in ("from", "towards"):
                parts, street = parts.within(Parts(heading=stated.heading)), street_in(text)
            elif role in ("kind", "flag") and text and not stated.turn:
                name = class_in(text) or text
                parts = parts.within(Parts(kind=kind_of(name, has_turn=True), classes=name))
                parts = parts._replace(is_total=parts.is_total or class_named(name).is_sum)
            else:
                parts = parts.within(stated)._replace(rest=parts.rest or stated.rest)
        of_title = parts_of(self._block.titles.approach)
        heading = next((own for own in (parts.heading, parts.hint, of_title.heading) if own is not None), None)
        turn = parts.turn or of_title.turn
        if turn is None and heading is not None and exit_point is not None and parts.kind != PEDESTRIAN:
            turn = turn_between(heading + 180, exit_point)
        return parts._replace(heading=heading, turn=turn), street

    def _flagged_class(self, row: Row, column: int) -> str:
        """The class of the first flag that says yes. Where none does, they are cars."""
        sheet, text = self._block.sheet, row.cells[column]
        if text.lower() not in FLAGS:
            raise sheet.error(row.number, column, f"expected true or false, but found {text[:40]!r}")
        flagged = [k for k in self._header.roles["flag"] if FLAGS.get(row.cells[k].lower())]
        classes = [parts_of(sheet.text(self._header.last, k)).classes or "" for k in flagged or [column]]
        return classes[0] if flagged else "trucks" if kind_of(classes[0], has_turn=True) == "car" else "cars"
