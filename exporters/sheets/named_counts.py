"""Tables of counts that call each movement by the name that it has in the network."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from designer.model.errors import InputError, suggestion
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.traffic import CAR_UNITS
from exporters.counts.reading.blocks import Block
from exporters.counts.reading.half_days import half_in
from exporters.counts.reading.header import Header, ValueColumn
from exporters.counts.reading.meanings import how_to_explain
from exporters.counts.reading.reader import passed_over
from exporters.counts.reading.roles import Role
from exporters.counts.reading.table import studies_of
from exporters.counts.reading.titles import Titles
from exporters.counts.study import Study, Subject
from exporters.counts.totals.joining import joined
from exporters.counts.words import PEDESTRIAN, Parts
from exporters.sheets.headings import COUNT_COLUMNS, Table, canonical, is_ignored

_TOTALS = ("total", "sum")
_ROLES: dict[str, Role] = {"time": "time", "date": "date", "junction": "junction"}


class MovementNames:
    """A movement's id, its group, that id without its lane, or two legs as north>west; in any letter case."""

    def __init__(self, junction: Junction) -> None:
        self._kinds: list[dict[str, list[str]]] = [defaultdict(list) for _ in range(4)]
        for queue in junction.queues.values():
            for m in queue.movements:
                spellings = (m.id, m.group, re.sub(r" \d+$", "", m.id), m.to and f"{queue.leg}>{m.to}")
                for names, name in zip(self._kinds, spellings, strict=True):
                    if name:
                        names[name].append(m.id)

    def ids(self, label: str) -> tuple[str, ...]:
        """Those of the movements that a label means; empty if it is not known."""
        wanted = re.sub(r" *-?> *", ">", label)
        for fold in (str, str.lower):
            for names in self._kinds:
                found = [ids for name, ids in names.items() if fold(name.replace(" > ", ">")) == fold(wanted)]
                if len(found) == 1:
                    return tuple(found[0])
        return ()

    def refusal(self, label: str) -> str:
        """What to say of a label that is not known."""
        known = [name for names in self._kinds for name in names]
        return f"there is no movement or group {label!r} with a queue{suggestion(label, known)}"


def named_studies(table: Table, file: Path, network: Network, notes: list[str]) -> list[tuple[str, Study]]:
    """Each junction's name with its counts. An optional table that does not fit the network is passed over."""
    said = list[str]()
    try:
        studies = [own for own in studies_of([_block(table, file)], said) if own.has_counts]
        found = [_in_network(joined([own], said)[0], table, network) for own in studies]
    except InputError:
        if not table.is_optional:
            raise
        notes += passed_over(table.sheet, file)
        return []
    notes += said if found else [f"{table.sheet.place(table.header, None)}: the table below has no counts"]
    return found


def _block(table: Table, file: Path) -> Block:
    """A row for each count; or a row for each time, with a column for each movement."""
    sheet, header = table.sheet, Header(table.header, table.header, is_by_name=True)
    words = {canonical(heading): k for k, heading in table.columns.items()}
    header.roles = {role: [words[word]] for word, role in _ROLES.items() if word in words}
    header.other_columns = frozenset(table.columns)
    if words.keys() & {"movement", "group", "to"}:
        table.named(COUNT_COLUMNS)
        name = [words[key] for key in ("movement", "group") if key in words][:1]
        header.roles["turn"] = name or [words.get("from", 0), words["to"]]
        units = {
            words[key]: Parts(kind=key if key in CAR_UNITS else None) for key in ("flow", *CAR_UNITS) if key in words
        }
        if not units or ("flow" in words and len(units) > 1):
            advice = "give either a column flow, or columns for vehicle classes such as car and bus"
            raise sheet.error(table.header, None, advice)
    else:
        counted = (k for k, text in table.columns.items() if not is_ignored(text) and canonical(text) not in _ROLES)
        units = dict.fromkeys(counted, Parts())
    units |= {words[key]: Parts(is_total=True) for key in _TOTALS if key in words}
    header.values = [ValueColumn(k, table.columns[k], parts) for k, parts in sorted(units.items())]
    firsts = {row: sheet.text(row, min(table.columns)) for row in table.rows}
    rows = [row for row, text in firsts.items() if not is_ignored(text) or canonical(text) in _TOTALS]
    titles = [*(cell for row in range(table.header, -1, -1) for cell in sheet.texts(row)), sheet.name, file.stem]
    return Block(file, sheet, header, Titles(half=next(filter(None, map(half_in, titles)), None)), rows)


def _in_network(study: Study, table: Table, network: Network) -> tuple[str, Study]:
    """The junction's name, and the study with one spelling for each movement, and its people told from vehicles."""
    name = _junction_name(study, table, network)
    junction, labels = network.junctions[name], dict[tuple[str, ...], str]()
    names = MovementNames(junction)

    def in_one_spelling(subject: Subject) -> Subject:
        if not (ids := names.ids(subject.label)):
            unknown = [own.label for own in study.cells if not names.ids(own.label)]
            how = how_to_explain(study.file, unknown, "a name from the network, or a movement such as NBL")
            raise study.error(subject, f"{names.refusal(subject.label)}\nOr say what it means. {how}")
        is_of_people = all(junction.mode_of(junction.movements[key]) == "pedestrian" for key in ids)
        label = labels.setdefault(ids, subject.label)
        return subject._replace(label=label, kind=PEDESTRIAN if is_of_people else subject.kind)

    return name, replace(study, writes_zeros=True).renamed(in_one_spelling)  # so a blank is a missing count


def _junction_name(study: Study, table: Table, network: Network) -> str:
    if not study.names:
        if len(network.signals) != 1:
            why = "the network has several signals, so the counts need a column junction"
            raise table.sheet.error(table.header, None, why)
        return next(iter(network.signals))
    text = study.names[0]
    found = [name for name in network.junctions if name == text]
    found = found or [name for name in network.junctions if name.lower() == text.lower()]
    if len(found) != 1:
        raise study.error(study.subjects[0], f"there is no junction {text!r}{suggestion(text, network.junctions)}")
    return found[0]
