"""The counts and timings that a scenario is built from, matched to the signals of its net."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from designer.model.errors import InputError
from exporters.common.imported import Imported
from exporters.common.tables import read_sheets
from exporters.counts.match_table import GivenRow, Row, read_table
from exporters.counts.matching import unused_rows
from exporters.counts.reading.meanings import not_understood, with_meanings
from exporters.counts.reading.reader import counts_in
from exporters.counts.study import Study
from exporters.counts.totals.joining import joined
from exporters.logs.reading.forms import LogFiles, sort_files
from exporters.read import import_files
from exporters.sumo.build.both_sources import places_of_nodes
from exporters.sumo.build.street_programs import studies_of
from exporters.sumo.read.places import Signals
from exporters.utdf.records import is_utdf
from exporters.utdf.separate import is_separate_utdf

if TYPE_CHECKING:
    from exporters.from_logs.street import LoggedStreet


@dataclass
class Sources:
    """`timed` has a study for each signal of the `synchro` file. `given` is the user's match table.

    With `logs`, their volumes are among the counts, and they know the timings that were in force at any time.
    """

    counts: list[Study] = field(default_factory=list)
    count_files: list[Path] = field(default_factory=list)
    synchro: Imported | None = None
    timed: list[Study] = field(default_factory=list)
    given: list[GivenRow] = field(default_factory=list)
    logs: "LoggedStreet | None" = None

    @property
    def meanings(self) -> list[Row]:
        """The rows that explain headings, which the table that is written has to keep."""
        return [own.row for own in self.given if own.row.heading]


def synchro_files_among(paths: Sequence[Path]) -> list[list[Path]]:
    """Return each Synchro file as the files that it is made of: one, or the separate ones of an older version."""
    tables = {path: read_sheets(path) for path in sort_files(paths).others}
    separate = [path for path, sheets in tables.items() if any(map(is_separate_utdf, sheets))]
    combined = [[path] for path, sheets in tables.items() if path not in separate and any(map(is_utdf, sheets))]
    return [*combined, *([separate] if separate else [])]


def read_sources(
    paths: Sequence[Path],
    match: Path | None,
    notes: list[str],
    *,
    left_hand: bool = False,
    signals: Signals | None = None,
) -> Sources:
    """Without counts, a Synchro file's volumes serve. Logs are placed at the `signals` of a map, if there is one."""
    log_files = sort_files(paths)
    paths = log_files.others
    sources = Sources(given=read_table(match) if match else [])
    tables = {path: read_sheets(path) for path in paths}
    separate = [path for path, sheets in tables.items() if any(map(is_separate_utdf, sheets))]
    for path in (path for path in paths if path not in separate[1:]):
        sheets = tables[path]
        if path in separate or any(map(is_utdf, sheets)):
            if sources.synchro:
                raise InputError(f"{path}: this is a second Synchro file; give the one that has the existing timing")
            sources.synchro = import_files(separate if path in separate else path, left_hand=left_hand)
            sources.timed = studies_of(sources.synchro, path, label="timing ")
            notes += (f"{path}: {name} is skipped: {why}" for name, why in sources.synchro.skipped.items())
            notes.append(f"{path} is read as intergreen import reads it; run that command to see the assumptions")
        else:
            sources.count_files.append(path)
            sources.counts += counts_in(with_meanings(sheets, path, sources.given, notes), path, notes)
    sources.counts = joined(sources.counts, notes)
    for study in sources.counts:
        if study.unknown and not study.fault:
            study.fault = not_understood(study, study.unknown)
    if sources.counts and all(study.fault for study in sources.counts):
        raise next(study.fault for study in sources.counts if study.fault)
    if log_files.logs:
        _add_logs(sources, log_files, signals, notes)
    if not sources.counts:
        notes.append(
            "without counts, the demand is one hour of the Synchro file's volumes, divided by their peak-hour factors"
        )
    # A street's name may fit both its count and its timing, so a row that names a count is not looked up again.
    others = [row for row in sources.given if not row.study_among(sources.counts)]
    notes += unused_rows(others, [*sources.timed, *(sources.logs.studies if sources.logs else ())])
    return sources


def _add_logs(sources: Sources, files: LogFiles, signals: Signals | None, notes: list[str]) -> None:
    # The library of tables takes long to load, and only this needs it.
    from exporters.from_logs.street import LoggedStreet, Map

    road_map = None
    if signals:
        nodes = places_of_nodes(sources.timed, sources.synchro, signals, sources.given)
        road_map = Map(signals.places, signals.joined, nodes)
    sources.logs = logs = LoggedStreet(files, sources.synchro, road_map, sources.given, notes)
    sources.counts += logs.counts
    sources.timed += logs.timed
    sources.count_files += dict.fromkeys(study.file for study in logs.counts)
    if not sources.counts and not sources.synchro:
        raise InputError(f"{files.logs[0]}: a log has no volumes without its detector table; give that too, or counts")
