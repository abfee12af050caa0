"""The match table that a command leaves in its folder, and the questions in it that the user has to answer."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from designer.files.output import writing
from designer.model.errors import InputError
from exporters.counts.match_table import Row, table_text
from exporters.counts.matching import Matching, require_one_count_each

MATCH, DRAWING = "match.csv", "match.svg"
MATCH_USED = "match.used.csv"  # where the user's own table is match.csv


def is_same_file(given: Path | None, path: Path) -> bool:
    """Whether a file that the user has named is the one at this path."""
    return given is not None and given.exists() and path.exists() and given.samefile(path)


def match_table_text(matchings: Sequence[Matching], meanings: Sequence[Row]) -> str:
    """Return one table for all of them, with each row once."""
    return table_text(dict.fromkeys([*(row for matching in matchings for row in matching.rows()), *meanings]))


def table_name(folder: Path, given: Path | None) -> str:
    """The user's own table is never written to."""
    return MATCH_USED if is_same_file(given, folder / MATCH) else MATCH


def require_answers(counted: Matching, timed: Matching, files: Mapping[Path, str | bytes]) -> None:
    """Raise InputError unless every count's signal and way are sure. Save the table and any drawing first."""
    questions = counted.questions() + (timed.questions() if timed is not counted else "")
    if questions or not counted.matches:
        with writing() as output:
            output.add_all(files)
            output.save()
        why = "".join(f"\n  {row.counts}: {row.remark}" for row in counted.rows())
        table, *drawings = files or ["a table with the headings counts, movement, signal, from and to"]
        shown = "".join(f"; {drawing} shows the signals" for drawing in drawings)
        raise InputError(
            f"some counts cannot be matched with certainty. Fill in their signal, or from and to, in {table}, and "
            f"pass it with --match{shown}:{questions or why[:600]}"
        )
    require_one_count_each(counted.matches)
