"""What the sheets of a spreadsheet hold: our own tables, or turning counts in any form."""

from dataclasses import replace
from pathlib import Path

from designer.model.errors import InputError
from exporters.common.tables import Sheet
from exporters.counts.reader import studies_in
from exporters.counts.study import Study
from exporters.sheets.headings import Table, has_lights, tables_in


def contents_of(sheets: list[Sheet], path: Path, notes: list[str]) -> list[Table | Study]:
    """Beside turning counts, another sheet may be a summary or a chart. So it is no error if that cannot be read."""
    plain = [sheet for sheet in sheets if not has_lights(sheet)]
    studies = {id(plain[place]): own for place, own in studies_in(plain, path, notes).items()}
    found: list[Table | Study] = []
    for sheet in sheets:
        if id(sheet) in studies:
            found += studies[id(sheet)]
        elif not studies or has_lights(sheet):
            found += tables_in(sheet)
        else:
            try:
                found += [replace(table, is_optional=True) for table in tables_in(sheet)]
            except InputError:
                notes.append(unread(sheet))
    return found


def unread(sheet: Sheet) -> str:
    """The note on such a sheet."""
    return f"{sheet.source}: it has no counts of turns or of the network's movements, and was not read"
