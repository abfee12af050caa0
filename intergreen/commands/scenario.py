from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import intergreen
from designer.files.output import writing
from designer.model.errors import InputError
from designer.model.wording.clock import clock_seconds, clock_time
from intergreen.commands import options
from intergreen.commands.evaluate_logs import performance_json, performance_tables
from intergreen.commands.terminal import (
    network_and_plan,
    progress_bar,
    reporting_errors,
    say,
    say_json,
    say_written,
    table,
)

if TYPE_CHECKING:
    from simulation.results.counted import CountedScenario

_MOST_ROWS = 12


def scenario(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="MAP|STREET.csv|NETWORK.toml", help="An .osm or .osm.pbf, a SUMO net, a Synchro file, or a network."
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the scenario.")],
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="COUNTS...|PLAN.json", help="Counts, event logs and UTDF timings, or the network's plan."
        ),
    ] = None,
    match: options.Match = None,
    date: options.Date = None,
    begin: options.CountsBegin = None,
    end: options.CountsEnd = None,
    left_hand: options.LeftHand = False,
    period: options.Period = None,
    growth: Annotated[float, typer.Option(help="Multiply the demand by this growth factor.")] = 1,
    as_json: options.AsJson = False,
) -> None:
    """Build a complete SUMO scenario from counts or logs on a map or a Synchro file, or from a network and its plan.

    Example: intergreen scenario samples/main-street/map.osm samples/main-street/counts.csv -o site
    """
    from simulation.scenario.counted_net import is_map
    from simulation.scenario.counts import synchro_files_among

    files = files or []
    with reporting_errors(as_json):
        first, last = (None if text is None else clock_seconds(text) for text in (begin, end))
        is_synchro = source.suffix.lower() != ".toml" and not is_map(source) and synchro_files_among([source])
        if not is_synchro and not is_map(source):
            if len(files) != 1 or any((match, date, begin, end, left_hand)):
                raise InputError(
                    f"{source}: a network takes one plan; counts and their options need a map, a SUMO net or a "
                    "Synchro file"
                )
            made = _from_network(source, files[0], output, growth, period)
            _say_files([made, made.with_suffix(".toml"), made.with_suffix(".json")], (), as_json=as_json)
            return
        if period:
            raise InputError("--period is for a network and its day plan; with counts, give --begin and --end")
        if is_synchro:
            if growth != 1:
                raise InputError(f"{source}: for --growth, import the file and give its network and its plan")
            street = intergreen.scenario_from_synchro(
                [source, *files], output, match=match, date=date, begin=first, end=last, left_hand=left_hand
            )
            _say_files([street.path, *sorted(set(street.files) - {street.path})], street.notes, as_json=as_json)
            return
        with progress_bar() as progress:
            result = intergreen.scenario_from_counts(
                source,
                files,
                output,
                match=match,
                date=date,
                begin=first,
                end=last,
                growth=growth,
                left_hand=left_hand,
                progress=progress,
            )
    _say_json(result) if as_json else _say(result)


def _from_network(network_file: Path, plan_file: Path, output: Path, growth: float, period: str | None) -> Path:
    with writing([network_file, plan_file]) as writer:
        writer.claim_folder(output, "scenario", ["scenario.toml", "scenario.json"])
        network, plan = network_and_plan(network_file, plan_file, None, period)
        return intergreen.build_scenario(network, plan, output, growth=growth)


def _say_files(written: list[Path], notes: Sequence[str], *, as_json: bool) -> None:
    """The first file is the scenario's configuration."""
    if as_json:
        say_json({"status": "done", "scenario": str(written[0]), "notes": notes, "files": list(map(str, written))})
    else:
        say(*(f"Note: {note}." for note in notes))
        say_written(written)


def _say_json(result: "CountedScenario") -> None:
    facts = {key: getattr(result, key) for key in ("begin", "end", "signals", "good_share", "summary", "notes")}
    facts["hours"] = [own._asdict() | {"geh": round(own.geh, 2)} for own in result.hours]
    facts["accounts"] = [own.as_json() for own in result.accounts]
    facts["imbalances"] = [own._asdict() for own in result.imbalances]
    facts["differences"] = [own._asdict() for own in result.differences]
    facts["log_differences"] = [own._asdict() for own in result.log_differences]
    facts |= {"nearness": performance_json(result.nearness)} if result.nearness else {}
    say_json({"status": "done", "scenario": str(result.path), **facts, "files": list(map(str, result.files))})


def _say(result: "CountedScenario") -> None:
    from simulation.results.counted import GOOD_GEH

    say(result.summary, table(("counts", "signal"), result.signals.items(), 2))
    if worst := sorted((own for own in result.hours if own.geh >= GOOD_GEH), key=lambda own: -own.geh)[:_MOST_ROWS]:
        rows = [
            (h.signal, h.movement, clock_time(h.start), f"{h.counted:.0f}", f"{h.simulated:.0f}", f"{h.geh:.1f}")
            for h in worst
        ]
        say(
            "The largest differences between counted and simulated volumes:",
            table(("signal", "movement", "hour from", "counted", "simulated", "GEH"), rows, 3),
        )
    if pairs := sorted(result.imbalances, key=lambda own: -abs(own.arriving - own.leaving))[:_MOST_ROWS]:
        say(
            "To balance the counts of adjacent signals, this many vehicles start or end mid-block:",
            table(
                ("from", "to", "leaving", "arriving", "difference"),
                [(start, end, f"{a:,}", f"{b:,}", f"{b - a:+,}") for start, end, a, b in pairs],
                2,
            ),
        )
    say(*(performance_tables(result.nearness) if result.nearness else ()))
    say(*(f"Note: {note}." for note in result.notes), *map(str, result.accounts))
    say_written(result.files)
