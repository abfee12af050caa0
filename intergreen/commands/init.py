from pathlib import Path
from typing import Annotated

import typer

import intergreen
from intergreen.commands import options
from intergreen.commands.terminal import reporting_errors, say_json, say_written


def init(
    path: Annotated[
        Path, typer.Argument(help="A .toml junction, an .xlsx workbook, or a folder for all samples.")
    ] = Path("junction.toml"),
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file or folder to write, instead of the argument.")
    ] = None,
    standard: Annotated[str | None, typer.Option(metavar="us|de|uk", help="Write a copy of this standard.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a commented junction or workbook to start from, or the samples.

    Example: intergreen init samples
    """
    with reporting_errors(as_json):
        files = list(map(str, intergreen.write_starter(output or path, standard=standard)))
    say_json({"status": "done", "files": files}) if as_json else say_written(files)
