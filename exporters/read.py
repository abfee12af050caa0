"""Importing: each file's format is told from its content."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from designer.files.formats import PathLike, read_json, read_network, read_standard
from designer.files.text import read_text
from designer.model.errors import InputError
from designer.model.network import LONE_JUNCTION, Network
from designer.model.plan import Plan
from designer.model.standard import NationalStandard
from designer.model.wording.clock import clock_time
from designer.model.wording.dialect import Dialect
from designer.model.wording.names import merged
from designer.safety.doubts import doubts, without_traffic
from designer.safety.plans import check
from designer.standards.audit import fitness_of
from designer.standards.national import under_standard
from designer.standards.remarks import remarks_on
from exporters.common.accounts import Ledger
from exporters.common.imported import SOURCE, Imported
from exporters.common.safe_xml import read_tree
from exporters.common.tables import Sheet, is_workbook, read_sheets
from exporters.controller.supply import ROOT, read_supply
from exporters.controller.swift import read_swift
from exporters.controller.vissim import read_sig
from exporters.counts.match_table import GivenRow, read_table
from exporters.counts.reading.meanings import with_meanings
from exporters.counts.study import Study
from exporters.logs.reading.forms import LogFiles, sort_files
from exporters.sheets.contents import contents_of
from exporters.sheets.counts import with_counts
from exporters.sheets.groups import junction_of
from exporters.sheets.headings import Table
from exporters.sheets.named_counts import named_studies
from exporters.sheets.peak import Window
from exporters.sheets.turning_counts import matching_of, peaks_of
from exporters.utdf.reader import read_utdf
from exporters.utdf.records import is_utdf
from exporters.utdf.separate import combined, is_separate_utdf


def import_files(
    paths: PathLike | Sequence[PathLike],
    *,
    standard: PathLike | None = None,
    match: PathLike | None = None,
    date: str | None = None,
    begin: int | None = None,
    end: int | None = None,
    left_hand: bool = False,
) -> Imported:
    """Reads UTDF, Swift JSON, Vissim .sig, controller XML, or spreadsheets of groups, intergreens and counts.

    Counts replace those of the network that comes with them, which may be one of our own. Several .sig files
    make one network. A plan that fails the safety check is left out, with the reason. Under a `standard` ("us",
    "de", "uk" or a file), the network gets its rules, and a plan that breaks them is repaired.
    Event logs give a Synchro file the timings in force, and with a detector table the counts too.
    `match` is a table that says which signal and way each count belongs to, and what unknown headings mean.
    `date` picks one of several days, and the peak hour is sought between `begin` and `end`, in seconds.
    `left_hand` is for a UTDF file, whose phasing may not show on which side traffic keeps.
    """
    files = tuple(map(Path, [paths] if isinstance(paths, str | Path) else paths))  # type: ignore[arg-type]
    if not files:
        raise InputError("there is no file to import")
    log_files = sort_files(files)
    if not (files := tuple(log_files.others)):
        raise InputError(f"{log_files.logs[0]}: a log has no network; give a Synchro file too, or call import_logs")
    said, national = list[str](), read_standard(standard)
    given, window = read_table(Path(match)) if match else [], Window.between(begin, end)
    separate: list[Sheet] = []
    contents = {path: list(_read(path, given, said, separate, left_hand)) for path in files}
    found = [own for path in files for own in contents[path]]
    parts, tables = (
        [own for own in found if isinstance(own, Imported)],
        [own for own in found if isinstance(own, Table)],
    )
    studies, counts = [own for own in found if isinstance(own, Study)], [own for own in tables if own.kind == "counts"]
    if (match or date or window != Window()) and not studies and not counts and not log_files.logs:
        raise InputError(f"{files[0]}: --match, --date, --begin and --end are for counts, and there are none")
    if separate and parts:
        raise InputError(f"{separate[0].source}: this is a separate UTDF file, so it cannot join another network")
    if separate:
        parts.append(read_utdf(*combined(separate, said), left_hand=left_hand))
    lights = [table for table in tables if table.kind != "counts"]
    if lights:
        parts.append(junction_of(lights, files[0]))
    if not parts:
        raise InputError(f"{files[0]}: counts need a network; give its file too, or tables of groups and intergreens")
    result = parts[0] if len(parts) == 1 else _joined(parts, files)
    logged: list[Study] = []
    if log_files.logs:
        result, logged = _with_logs(result, log_files, given, date, window, said)
    notes, network = [*result.notes, *dict.fromkeys(said)], result.network
    if left_hand and not all(junction.left_hand for junction in network.signals.values()):
        raise InputError(f"{files[0]}: --left-hand is for a Synchro file; in a network file, set left_hand = true")
    if network.trips and (studies or counts):
        source = studies[0].source if studies else counts[0].sheet.source
        raise InputError(f"{source}: the network has trips, which replace counts; edit those")
    named = [own for path in files for own in _named_studies(path, contents[path], network, notes)]
    ledger = Ledger()
    peaks = peaks_of(matching_of(studies, logged, named, network, given, date, notes), network, window, ledger, notes)
    network = with_counts(network, peaks, notes)
    counted = [path for path in files if any(map(_is_of_counts, contents[path]))]
    counted += (study.file for study in logged)
    files += (*log_files.of_logs, *([Path(match)] if match else ()))
    result = replace(result, accounts=ledger.accounts(counted), standard=standard)
    notes += dict.fromkeys(note for table in tables for note in table.notes)
    result = replace(
        result,
        network=network,
        notes=(*notes, *_overloads(network), *without_traffic(network), *doubts(network)),
        inputs=files,
    )
    result, national = _with_safe_plans(result), national or network.standard
    result = _under_standard(result, national) if national else result
    dialect = Dialect.of(national, result.network)
    skipped = {name: dialect.say(why) for name, why in result.skipped.items()}
    return replace(result, notes=dialect.notes(result.notes), skipped=skipped)


def _with_logs(
    result: Imported, files: LogFiles, given: list[GivenRow], date: str | None, window: Window, notes: list[str]
) -> tuple[Imported, list[Study]]:
    """Return a Synchro file with the timings that the logs show at their busiest hour, and their volumes."""
    # The library of tables takes long to load, and only this needs it.
    from exporters.from_logs.street import LoggedStreet

    if result.sheet is None:
        raise InputError(
            f"{files.logs[0]}: logs can join only a Synchro file; import them on their own for their tables"
        )
    street = LoggedStreet(files, result, None, given, said := list[str]())
    timings = street.timings(result, window.begin or None, window.end, [date] if date else [], said)
    notes += merged(said)
    tables, controllers = street.tables([timings]), street.logs.as_json()
    return replace(timings.imported, log_tables=tables, controllers=controllers), street.counts


def _is_of_counts(content: Imported | Table | Study) -> bool:
    return isinstance(content, Study) or (isinstance(content, Table) and content.kind == "counts")


def _named_studies(
    path: Path, contents: list[Imported | Table | Study], network: Network, notes: list[str]
) -> list[tuple[str, Study]]:
    """Those of a file's tables that name the network's movements. Raises InputError if it has only empty ones."""
    tables = [own for own in contents if isinstance(own, Table) and own.kind == "counts"]
    studies = [own for table in tables for own in named_studies(table, path, network, notes)]
    if tables and len(tables) == len(contents) and not studies:
        raise InputError(f"{path}: its tables have headings, but no counts below them; the file may be cut off")
    return studies


def _under_standard(result: Imported, standard: NationalStandard) -> Imported:
    # The solver takes long to load, and only this needs it.
    from designer.junction.repair import repaired_plan

    network = under_standard(result.network, standard)
    notes, skipped, plans = [*result.notes, *remarks_on(network)], dict(result.skipped), []
    for number, plan in enumerate(result.plans, 1):
        faults = fitness_of(result.network, plan, standard).violations
        plans.append(repaired_plan(network, plan))
        for name in plan.junctions.keys() - plans[-1].junctions.keys():
            skipped[f"plan {number} of {name}"] = "it does not meet the standard, and no repair was found"
        if changed := [name for name, timing in plans[-1].junctions.items() if timing != plan.junctions[name]]:
            notes.append(
                f"plan {number} broke {len(faults)} rules of the standard {standard.name}, "
                f"so {len(changed)} of its timings were repaired; to keep them unchanged, import without --standard, "
                "and run check --standard to list the violations"
            )
    return replace(result, network=network, skipped=dict(sorted(skipped.items())), notes=tuple(notes)).with_plans(plans)


def _read(
    path: Path, given: list[GivenRow], notes: list[str], separate: list[Sheet], left_hand: bool
) -> Iterator[Imported | Table | Study]:
    """Yield a file's contents. The `separate` files of the older UTDF are gathered, to be read together."""
    text = "" if is_workbook(path) else read_text(path).lstrip()
    if text.startswith("<"):
        yield _xml(path)
    elif text.startswith("{") or path.suffix.lower() == ".json":
        yield read_swift(read_json(path), path)
    elif path.suffix.lower() == ".toml" or re.search(r"(?mi)^format *= *\d", text[:5000]):
        yield Imported(read_network(path), source=kept if (kept := path.with_name(SOURCE)).is_file() else None)
    else:
        sheets = read_sheets(path)
        found: list[Imported | Table | Study] = [
            read_utdf(sheet, path, left_hand=left_hand) for sheet in sheets if is_utdf(sheet)
        ]
        separate += (parts := list(filter(is_separate_utdf, sheets)))
        others = [sheet for sheet in sheets if not is_utdf(sheet) and sheet not in parts]
        found += contents_of(with_meanings(others, path, given, notes), path, notes)
        if not found and not parts:
            raise InputError(
                f"{path}: this is not a format that import can read. It reads UTDF, Swift JSON, Vissim .sig, "
                "controller XML, event logs as CSV, and tables with a heading such as group, from, movement or time; "
                "intergreen init writes an example"
            )
        yield from found


def _xml(path: Path) -> Imported:
    root = read_tree(path)
    if root.tag == ROOT:
        network, day, unused = read_supply(root, path)
        periods = [period for period in day.periods if period.plan.junctions] if day else []
        notes = [f"plan {k} runs from {clock_time(period.start)}" for k, period in enumerate(periods, 1) if periods[1:]]
        return Imported(network, (*(period.plan for period in periods), *unused), notes=tuple(notes), day=day)
    if root.tag != "sc":
        hint = "; retime reads SUMO scenarios" if root.tag in ("net", "configuration", "sumoConfiguration") else ""
        raise InputError(f"{path}: this XML is neither a Vissim .sig file nor controller XML{hint}")
    name, junction, timings, notes = read_sig(root, path)
    return Imported(
        Network(junctions={name: junction}), tuple(Plan(junctions={name: t}) for t in timings), notes=tuple(notes)
    )


def _joined(parts: list[Imported], files: Sequence[Path]) -> Imported:
    """Lone signals side by side. Plan k has each signal's kth, or else its last."""
    names = [name for part in parts for name in part.network.junctions]
    if len(names) > len(parts) or LONE_JUNCTION in names:
        raise InputError(
            f"{', '.join(map(str, files))}: these hold several networks; import each into a folder of its own"
        )
    named = {name + (f" ({k + 1})" if names.count(name) > 1 else ""): parts[k] for k, name in enumerate(names)}
    plans = [
        Plan(junctions={n: t for n, part in named.items() for p in part.plans[: k + 1] for t in p.junctions.values()})
        for k in range(max(len(part.plans) for part in parts))
    ]
    network = Network(junctions={n: j for n, part in named.items() for j in part.network.junctions.values()})
    notes = [f"signal {name}: {note}" for name, part in named.items() for note in part.notes]
    if names != list(named):
        notes.append("files that share a controller's name are read as different signals")
    return Imported(network, tuple(plans), notes=tuple(notes))


def _with_safe_plans(result: Imported) -> Imported:
    plans, skipped = [], dict(result.skipped)
    for number, plan in enumerate(result.plans, 1):
        unsafe = {v.junction: v for v in reversed(check(result.network, plan)) if v.junction in plan.junctions}
        skipped |= {f"plan {number} of {name}": f"it is not safe: {v.message}" for name, v in unsafe.items()}
        plans.append(plan.with_timings({name: t for name, t in plan.junctions.items() if name not in unsafe}))
    return replace(result, skipped=skipped).with_plans(plans)


def _overloads(network: Network) -> Iterator[str]:
    for name, junction in network.signals.items():
        load, lane = max(((queue.load, lane) for lane, queue in junction.queues.items()), default=(0, ""))
        if load > 1:
            yield f"signal {name}: the volumes are far above capacity: lane {lane} needs {load:.1f} times its capacity"
