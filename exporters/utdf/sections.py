"""One section of a UTDF file. Its records are found by name and node, in any letter case and order of columns."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from string import digits

from designer.model.errors import InputError
from exporters.common.tables import Sheet

_KEYS = ("RECORDNAME", "INTID")
_OTHER_SPELLINGS = {"upnodeid": "upnode", "destnodeid": "destnode"}
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}
_ALIKE = 0.8  # difflib's ratio, from which a name may be a slip for another


def headings_of(sheet: Sheet, row: int) -> dict[str, int]:
    """Return the place of each heading, in capitals, or nothing if this is no row of headings."""
    cells = [_letters_and_digits(cell).upper() for cell in sheet.rows[row]]
    return {cell: k for k, cell in enumerate(cells) if cell} if any(key in cells for key in _KEYS) else {}


def _letters_and_digits(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text)))


def _key(record: str) -> str:
    name = _letters_and_digits(record).lower()
    return _OTHER_SPELLINGS.get(name, name)


class Section:
    """`columns` has the headings of the data, and `nodes` the ids, in the file's order.

    A section may stand in the file more than once. As in Synchro, the later records then hold.
    """

    def __init__(self, sheet: Sheet, spans: Sequence[range], title: str) -> None:
        self.sheet = sheet
        self._rows: dict[tuple[str, str], tuple[int, dict[str, int]]] = {}  # by record and node, with the headings
        self._contradicted: dict[tuple[str, str], int] = {}
        self._sought: dict[str, str] = {}
        headings = [heading for span in spans for heading in self._add_rows(span, title)]
        self.columns = [heading for heading in dict.fromkeys(headings) if heading not in _KEYS]
        self.nodes = list(dict.fromkeys(node for _, node in self._rows if node))

    def _add_rows(self, rows: range, title: str) -> dict[str, int]:
        sheet = self.sheet
        header = next((row for row in rows if headings_of(sheet, row)), None)
        if header is None:
            raise sheet.error(rows.start - 1, None, f"the section [{title}] has no heading row")
        headings = headings_of(sheet, header)
        needed = {"Network": _KEYS[:1], "Nodes": _KEYS[1:]}.get(title, _KEYS)
        if missing := [key for key in needed if key not in headings]:
            raise sheet.error(header, None, f"the headings lack {missing[0]}")
        names, nodes = (headings.get(key) for key in _KEYS)
        for row in range(header + 1, rows.stop):
            name, node = ("" if column is None else sheet.text(row, column) for column in (names, nodes))
            if not (node if names is None else name) or node.upper() == "INTID":
                continue
            key = (_key(name), "" if nodes is None else self._id(row, nodes))
            earlier = self._rows[key][0] if key in self._rows else -1
            if earlier > header and sheet.rows[row] != sheet.rows[earlier]:
                self._contradicted[key] = earlier
            self._rows[key] = (row, headings)
        return headings

    def _id(self, row: int, column: int) -> str:
        value = self.sheet.number(row, column)
        return "" if value is None else f"{value:.0f}"

    def has(self, name: str, node: str | None = None) -> bool:
        """Whether this node, or else any, has the record."""
        return any((_key(name), each) in self._rows for each in (self.nodes if node is None else [node]))

    def cell(self, name: str, node: str, column: str) -> tuple[int, int] | None:
        """Return the row and column of a node's record, if the file has it."""
        key = (_key(name), node)
        self._sought[key[0]] = name
        row, headings = self._rows.get(key, (0, {}))
        if key in self._contradicted:
            what = f"{name or 'the row'}{f' of node {node}' if node else ''}"
            raise self.sheet.error(row, None, f"{what} appears in row {self._contradicted[key] + 1} too; keep one")
        return (row, headings[column]) if column in headings else None

    def blank_row(self, name: str, node: str, *, like: str) -> list[str]:
        """Return a row for a record that a node lacks, to stand beside one that it has."""
        row, headings = self._rows[_key(like), node]
        keys = {headings["RECORDNAME"]: name, headings["INTID"]: node}
        return [keys.get(column, "") for column in range(len(self.sheet.rows[row]))]

    def error(self, name: str, node: str, column: str, fault: str) -> InputError:
        """Return an error that names the cell, its node and its lane group or phase."""
        is_phase = column[0] == "D" and column[1:].isdecimal()
        part = "" if column == "DATA" or not name else f"phase {column[1:]} of " if is_phase else f"{column} of "
        message = f"for {part}node {node}, {fault}" if node else fault
        cell = self.cell(name, node, column)
        return self.sheet.error(*cell, message) if cell else InputError(f"{self.sheet.source}: {message}")

    def slips(self) -> Iterator[str]:
        """Yield a note for each unread record that resembles one that was sought, and that its node lacks."""
        unread: dict[str, list[str]] = defaultdict(list)
        for name, node in (key for key in self._rows if key[0] not in self._sought):
            unread[name].append(node)
        for name, nodes in unread.items():
            for meant in get_close_matches(name, self._sought, n=1, cutoff=_ALIKE):
                rows = [self._rows[name, node] for node in nodes if (meant, node) not in self._rows]
                if rows and name.rstrip(digits) != meant.rstrip(digits):  # Phase2 is no slip for Phase1
                    row, headings = rows[0]
                    place = self.sheet.place(row, None).removeprefix(f"{self.sheet.source}: ")
                    written = self.sheet.text(row, headings["RECORDNAME"])
                    yield f"{place}: {written!r} was not read; did you mean {self._sought[meant]!r}?"

    def text(self, name: str, node: str, column: str = "DATA") -> str:
        """Return a cell's text; empty if the file lacks it."""
        return self.sheet.text(*cell) if (cell := self.cell(name, node, column)) else ""

    def number(
        self, name: str, node: str, column: str = "DATA", least: float = 0, most: float = math.inf
    ) -> float | None:
        """Return a cell's number, if it has one. Raises InputError below `least` and above `most`."""
        if not (cell := self.cell(name, node, column)):
            return None
        try:
            value = self.sheet.number(*cell)
        except InputError as error:
            fault = str(error).removeprefix(f"{self.sheet.place(*cell)}: ")
            raise self.error(name, node, column, f"{name or column}: {fault}") from None
        if value is not None and not least <= value <= most:
            limit = f"the minimum is {least:g}" if value < least else f"the maximum is {most:g}"
            raise self.error(name, node, column, f"{name or column} is {value:g}; {limit}")
        return value

    def whole(self, name: str, node: str, column: str, most: int, least: int = 0) -> int:
        """Return a count or a code; 0 if the cell is blank."""
        value = self.number(name, node, column, least, most) or 0.0
        if not value.is_integer():
            raise self.error(name, node, column, f"{name or column} is {value:g}; expected a whole number")
        return int(value)

    def flag(self, name: str, node: str, column: str = "DATA") -> bool:
        """Return a switch, which programs write as a number or as a word."""
        word = self.text(name, node, column).lower()
        return _FLAGS[word] if word in _FLAGS else bool(self.whole(name, node, column, most=1, least=-1))

    def node(self, name: str, node: str, column: str = "DATA") -> str:
        """Return the id of the node that a cell names. A blank or a 0 names none."""
        value = self.number(name, node, column, least=-1)
        return f"{value:.0f}" if value and value > 0 else ""
