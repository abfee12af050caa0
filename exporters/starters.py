"""Files to start from."""

from importlib.resources import files
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Font

from designer.files.formats import PathLike
from designer.files.output import writing
from designer.files.schema import network_schema
from designer.layout.site import Site
from designer.model.errors import InputError
from designer.model.standard import NATIONAL, built_in_text
from exporters.sheets.workbook import add_row, workbook_bytes
from exporters.sheets.working import Cell

_SCHEMA = "network.schema.json"
_SHEETS: dict[str, tuple[str, list[list[Cell]]]] = {
    "groups": (
        "# One row for each signal group. Times are seconds; an empty cell takes the default.",
        [
            ["group", "mode", "min green", "yellow", "lanes", "saturation flow"],
            ["main", "car", 8, 3, 2, 1900],
            ["left", "car", 5, 3, 1, 1700],
            ["side", "car", 5, 3, 1, 1800],
            ["walk", "pedestrian", 7],
        ],
    ),
    "intergreens": (
        "# Seconds from the end of green in a row to the start of green in a column. Empty: no conflict.",
        [
            ["from", "main", "left", "side", "walk"],
            ["main", None, 4, 5, 6],
            ["left", 5, None, 5],
            ["side", 5, 5],
            ["walk", 10],
        ],
    ),
    "counts": (
        "# Vehicles in each 15 minutes; the peak hour is found. For hourly flows, use the columns group and flow.",
        [
            ["time", "main", "left", "side", "walk"],
            *(
                list[Cell]([time, 260 * rise, 30 * rise, 60 * rise, 20])
                for time, rise in (
                    ("07:00", 0.8),
                    ("07:15", 1),
                    ("07:30", 1.2),
                    ("07:45", 1.3),
                    ("08:00", 1.1),
                    ("08:15", 0.9),
                )
            ),
        ],
    ),
}


def samples_folder() -> Path:
    """In a wheel the samples lie within the package; in a clone, beside it."""
    package = Path(str(files("intergreen")))
    return package / "samples" if (package / "samples").is_dir() else package.parent / "samples"


def write_starter(path: PathLike, *, standard: str | None = None) -> list[Path]:
    """Writes a commented junction (.toml) with its schema, a workbook (.xlsx), or else a folder of all samples.

    With a `standard` ("us", "de" or "uk"), the .toml file is a copy of that, to edit. No file is ever overwritten.
    """
    path, samples = Path(path), samples_folder()
    contents: dict[Path, str | bytes]
    if standard is not None:
        if standard.lower() not in NATIONAL or path.suffix.lower() != ".toml":
            raise InputError(f"to copy a standard, choose one of {', '.join(NATIONAL)}, and a name that ends in .toml")
        contents = {path: built_in_text(standard.lower())}
    elif path.suffix.lower() == ".toml":
        contents = {path: f"#:schema {_SCHEMA}\n" + (samples / "junction.toml").read_text(encoding="utf-8")}
        contents |= {} if path.with_name(_SCHEMA).exists() else {path.with_name(_SCHEMA): network_schema(Site)}
    elif path.suffix.lower() == ".xlsx":
        contents = {path: _workbook()}
    elif path.suffix:
        raise InputError(f"{path}: give a name that ends in .toml or .xlsx, or a folder for the samples")
    else:
        contents = {
            path / file.relative_to(samples): file.read_bytes() for file in sorted(samples.rglob("*")) if file.is_file()
        }
    for target in contents:
        if target.exists():
            raise InputError(f"{target}: this exists already; choose another name")
    with writing() as output:
        output.add_all(contents)
    return list(contents)


def _workbook() -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, (comment, rows) in _SHEETS.items():
        sheet = book.create_sheet(title)
        add_row(sheet, [comment], Font(italic=True))
        for number, row in enumerate(rows):
            add_row(sheet, row, Font(bold=not number))
        for letter in "ABCDEF":
            sheet.column_dimensions[letter].width = 16
    return workbook_bytes(book)
