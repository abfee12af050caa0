"""What the sheets of a spreadsheet hold: our own tables, or turning counts in any form."""

from dataclasses import replace
from pathlib import Path

from designer.model.errors import InputError
from exporters.common.tables import Sheet
from exporters.counts.reading.reader import passed_over, studies_in
from exporters.counts.study import Study
from exporters.sheets.headings import Table, has_lights, tables_in


def contents_of(sheets: list[Sheet], path: Path, notes: list[str]) -> list[Table | Study]:
    """Beside turning counts, another sheet may be a summary or a chart. It need not be read, unless it has traffic."""
    plain = [sheet for sheet in sheets if not has_lights(sheet)]
    studies = {id(plain[place]): own for place, own in studies_in(plain, path, notes, may_be_named=True).items()}
    found: list[Table | Study] = []
    for sheet in sheets:
        if id(sheet) in studies:
            found += studies[id(sheet)]
        elif not studies or has_lights(sheet):
            found += tables_in(sheet)
        else:
            try:
                tables = [replace(table, is_optional=True) for table in tables_in(sheet)]
            except InputError:
                tables = []
            found += tables
            notes += [] if tables else passed_over(sheet, path)
    return found
