from pathlib import Path
from typing import Annotated

import typer

import intergreen
from designer.files.output import writing
from designer.model.errors import InputError
from designer.model.wording.clock import clock_seconds
from intergreen.commands import options
from intergreen.commands.logged import import_logs
from intergreen.commands.terminal import reporting_errors, say, say_json, say_written


def import_(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="UTDF, Swift JSON, .sig, XML, CSV, Excel, or event logs.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The folder for network.toml and plan.json, or for the tables of logs."),
    ] = None,
    standard: options.NationalStandard = None,
    match: options.Match = None,
    date: options.Date = None,
    begin: options.CountsBegin = None,
    end: options.CountsEnd = None,
    left_hand: Annotated[bool, typer.Option("--left-hand", help="Traffic keeps left in this Synchro file.")] = False,
    as_json: options.AsJson = False,
) -> None:
    """Read a Synchro file, other signal files, counts or event logs, or put new counts into a network.

    Example: intergreen import synchro.csv -o city
    """
    from exporters.common.imported import claim_import
    from exporters.logs.reading.forms import sort_files

    with reporting_errors(as_json):
        first, last = (None if text is None else clock_seconds(text) for text in (begin, end))
        if not (others := sort_files(files).others):
            if standard or match or left_hand:
                raise InputError(f"{files[0]}: --standard, --match and --left-hand need a Synchro file beside the logs")
            import_logs(files, output, date, first, last, as_json=as_json)
            return
        if output is None:
            raise InputError(
                f"name the folder for network.toml and plan.json with -o; only event logs need none, and {others[0]} "
                "is not a log in CSV or in a controller's own format"
            )
    with reporting_errors(as_json), writing([*files, standard, match]) as writer:
        claim_import(writer, output)
        result = intergreen.import_files(
            files, standard=standard, match=match, date=date, begin=first, end=last, left_hand=left_hand
        )
        written, count = list(map(str, result.save(output))), len(result.network.signals)
    if as_json:
        facts = {"junctions": count, "skipped": result.skipped, "notes": result.notes}
        facts |= {"controllers": result.controllers} if result.controllers else {}
        say_json({"status": "done", **facts, "accounts": [own.as_json() for own in result.accounts], "files": written})
        return
    say(
        f"Read {count} signal{'s' if count != 1 else ''}.",
        *(f"Skipped {name}: {why}." for name, why in result.skipped.items()),
    )
    say(*(f"Note: {note}." for note in result.notes), *map(str, result.accounts))
    say_written(written)
