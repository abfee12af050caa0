"""From a map and turning counts to a SUMO scenario that reproduces them."""

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from designer.coordination.coordinate import Progress
from designer.files.formats import PathLike
from designer.files.output import Output, writing
from designer.model.errors import InputError
from designer.model.wording.names import listed
from exporters.common.accounts import Ledger
from exporters.common.safe_xml import configuration_text, to_text
from exporters.counts.match_table import Row, table_text
from exporters.counts.matching import Matching, require_one_count_each
from exporters.counts.volumes import Volumes, volumes_of
from exporters.drawings.match import match_drawing
from exporters.drawings.saving import picture
from exporters.sumo.build.both_sources import matched_to_net
from exporters.sumo.build.corrected_net import corrected_net
from exporters.sumo.build.counted_demand import counted_demand
from exporters.sumo.build.differences import Stated, differences_text, stated_by
from exporters.sumo.build.linking import Links, notes_on_roads
from exporters.sumo.build.osm.extract import is_osm
from exporters.sumo.build.osm.net import assumptions, is_built_from_osm, write_last_inputs
from exporters.sumo.build.osm.slip_lights import lit_slip_lanes
from exporters.sumo.build.street_programs import street_programs
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.places import Signals
from exporters.sumo.read.programs import read_programs, unused_program_id
from exporters.sumo.read.road_graph import RoadGraph
from exporters.sumo.write.dual_ring import COARSE_STEP
from simulation.results.counted import CountedScenario, hours_text, imbalances_text
from simulation.runs.runner import running
from simulation.runs.turn_counts import MovementHour, movement_hours
from simulation.scenario.build import check_growth
from simulation.scenario.counts import read_sources
from simulation.scenario.maps import finished_net, net_from_osm
from simulation.scenario.process import StoppedError

_CONFIGURATION, _NET, _ROUTES, _PROGRAMS = (f"scenario.{own}" for own in ("sumocfg", "net.xml", "rou.xml", "add.xml"))
_MATCH, _DRAWING, _HOURS, _IMBALANCES = "match.csv", "match.svg", "volumes.csv", "imbalances.csv"
_MATCH_USED = "match.used.csv"  # where the user's own table is match.csv
_NET_USED = "scenario.used.net.xml"  # where the user's own net is scenario.net.xml, and needs corrections
_DIFFERENCES = "differences.csv"


def scenario_from_counts(
    road_map: PathLike,
    counts: PathLike | Sequence[PathLike],
    folder: PathLike,
    *,
    match: PathLike | None = None,
    date: str | None = None,
    begin: int | None = None,
    end: int | None = None,
    growth: float = 1,
    left_hand: bool = False,
    progress: Progress = lambda share, step: None,
) -> CountedScenario:
    """Writes a scenario for an OpenStreetMap extract or a SUMO net, and runs it once to compare it with the counts.

    A UTDF file among the `counts` gives today's programs. `date` picks one of several days, and `begin` and `end`, in
    seconds, a part of it. If a count's signal or way is not sure, only match.csv and its drawing are written, and
    InputError asks. Pass that table back as `match` with the answers. `left_hand` is for an OpenStreetMap extract
    that does not tell its side of the road.
    """
    road_map, folder, table = Path(road_map), Path(folder), Path(match) if match else None
    paths = tuple(map(Path, [counts] if isinstance(counts, str | Path) else counts))  # type: ignore[arg-type]
    if not paths:
        raise InputError("there are no counts to build a scenario from")
    check_growth(growth)
    from_osm = is_osm(road_map)
    # A net that was corrected in its folder is the map of the next run, and stays as it is.
    keeps_net = not from_osm and _is_same(road_map, folder / _NET)
    with writing([road_map, *paths, table]) as output, tempfile.TemporaryDirectory(prefix="intergreen-") as temporary:
        writes = [_CONFIGURATION, _ROUTES, _DRAWING, _HOURS, _IMBALANCES, *([] if keeps_net else [_NET])]
        writes += [] if _is_same(table, folder / _MATCH) else [_MATCH]
        output.claim_folder(folder, "scenario", writes, [_PROGRAMS, _MATCH_USED, _NET_USED, _DIFFERENCES])
        scratch, notes = Path(temporary), list[str]()
        progress(0, "reading the map")
        drawn = net_from_osm(road_map, scratch, notes, left_hand=left_hand) if from_osm else None
        net = drawn.net if drawn else road_map
        graph = RoadGraph(read_roads(net))
        if left_hand and not graph.roads.left_hand:
            raise InputError(f"{road_map}: traffic keeps to the right in this SUMO net; leave out --left-hand")
        progress(0.1, "reading the counts")
        sources = read_sources(paths, table, notes, left_hand=graph.roads.left_hand)
        if not (mapped := Signals(graph, net)).places:
            raise InputError(f"{road_map}: the map has no traffic signal at a junction, or within 80 m before one")
        counted, timed = matched_to_net(
            sources.counts, sources.timed, sources.synchro, mapped, sources.given, date, notes
        )
        files = _match_files(counted, timed, graph, folder, table, sources.meanings)
        _require_answers(counted, timed, files, output)
        wholes = {own.place.id: own.place.parts for own in counted.matches if own.place.parts}
        notes += (f"signals {listed(parts)} are one junction, called {name}" for name, parts in wholes.items())
        graph = graph.joined(wholes)
        stated = Stated()
        if sources.synchro:
            stated = stated_by(sources.synchro.network, timed.matches, graph, can_redraw=from_osm)
        if (corrected := corrected_net(net, graph, counted.matches, stated, scratch / "corrected.net.xml")) != net:
            net, graph = corrected, RoadGraph(read_roads(corrected)).joined(wholes)
        notes += stated.notes(_DIFFERENCES)
        volumes = volumes_of(counted.matches, begin, end, notes)
        links, signals = Links(graph, volumes.vehicles.keys()), {own.day.name: own.place.id for own in counted.matches}
        others = [own.id for own in mapped.places if own.id in graph.signal_at.values() and not from_osm]
        notes += notes_on_roads(graph, links, volumes, others)
        if drawn:
            used = [*volumes.vehicles, *volumes.cyclists]
            notes += assumptions(drawn, graph, used)
            options = write_last_inputs(net, graph, {*signals.values(), *links.passed_signals}, used, stated.arrows)
            net = finished_net(net, options, lit_slip_lanes(graph, used, drawn.slip_ends), road_map)
            graph = RoadGraph(read_roads(net))
        elif is_built_from_osm(road_map):
            notes.append(
                "the net is from OpenStreetMap, so its programs are made up, unless you have entered real ones"
            )
        progress(0.2, "making the demand")
        demand = counted_demand(graph, links, volumes, growth, notes)
        net_name = _NET_USED if keeps_net and net != road_map else _NET
        made = {net_name: net.read_bytes(), _ROUTES: demand.text.encode()}
        if sources.synchro:
            present = [own for own in timed.matches if own.place.id in graph.signal_at.values()]
            name = unused_program_id(read_programs([net])[1], "Synchro")
            made[_PROGRAMS] = to_text(street_programs(sources.synchro, present, graph.roads, name, notes)).encode()
        for name, content in made.items():
            (scratch / name).write_bytes(content)
        made[_CONFIGURATION] = _configure(scratch, net_name, volumes)
        progress(0.3, "running it in SUMO")
        hours, imbalances = (
            _compared(scratch / _CONFIGURATION, volumes, growth, road_map, notes),
            links.imbalances(volumes),
        )
        files |= {folder / name: content for name, content in made.items()}
        files |= {folder / _HOURS: hours_text(hours), folder / _IMBALANCES: imbalances_text(imbalances)}
        files |= {folder / _DIFFERENCES: differences_text(stated.differences)} if sources.synchro else {}
        if keeps_net:
            output.leave(folder / _NET)
        output.add_all({path: result for path, result in files.items() if not (keeps_net and path.name == _NET)})
    ledger = Ledger()
    counted.enter_in(ledger, partial(volumes.fate, barred=demand.barred))
    accounts = ledger.accounts(sources.count_files or paths)
    found = (tuple(hours), tuple(imbalances), tuple(dict.fromkeys(notes)), tuple(sorted(files)), accounts)
    return CountedScenario(
        folder / _CONFIGURATION, volumes.begin, volumes.end, signals, *found, tuple(stated.differences)
    )


def _is_same(given: Path | None, path: Path) -> bool:
    return given is not None and given.exists() and path.exists() and given.samefile(path)


def _configure(scratch: Path, net: str, volumes: Volumes) -> bytes:
    """Writes the configuration for the files in this folder, and returns it."""
    options = {"net-file": net, "route-files": _ROUTES, "begin": str(volumes.begin), "end": str(volumes.end)}
    lit = [path for name in (net, _PROGRAMS) if (path := scratch / name).exists()]
    if scratch / _PROGRAMS in lit:
        options["additional-files"] = _PROGRAMS
    if any(own.kind == "NEMA" for own in read_programs(lit)[0].values()):
        options["step-length"] = f"{COARSE_STEP:g}"
    (scratch / _CONFIGURATION).write_bytes(text := configuration_text(options).encode())
    return text


def _compared(scenario: Path, volumes: Volumes, growth: float, road_map: Path, notes: list[str]) -> list[MovementHour]:
    try:
        with running(scenario, 1) as runner:
            hours, run = movement_hours(runner, volumes, growth)
            notes += runner.notes()
    except (InputError, StoppedError) as error:
        cause = str(error).removeprefix(f"{scenario}: ")
        raise InputError(f"{road_map}: the scenario cannot be run: {cause}") from None
    if run.teleports:
        notes.append(f"under the old programs, {run.teleports:,} vehicles were stuck until SUMO moved them on")
    if run.never_entered:
        notes.append(f"under the old programs, {run.never_entered:,} vehicles never got onto the road")
    return hours


def _match_files(
    counted: Matching, timed: Matching, graph: RoadGraph, folder: Path, given: Path | None, meanings: list[Row]
) -> dict[Path, str | bytes]:
    """The user's own table is never written to."""
    table = folder / (_MATCH_USED if _is_same(given, folder / _MATCH) else _MATCH)
    text = table_text([*counted.rows(), *(timed.rows() if timed is not counted else ()), *meanings])
    signals = {signal: graph.roads.positions[node] for node, signal in graph.signal_at.items()}
    roads = [graph.edges[edge].shape for edge in graph.graph]
    drawing = match_drawing(counted.matches, roads, signals, left_hand=graph.roads.left_hand)
    return {table: text, folder / _DRAWING: picture(drawing, "svg")}


def _require_answers(counted: Matching, timed: Matching, files: dict[Path, str | bytes], output: Output) -> None:
    questions = counted.questions() + (timed.questions() if timed is not counted else "")
    if questions or not counted.matches:
        output.add_all(files)
        output.save()
        (table, drawing), why = files, "".join(f"\n  {row.counts}: {row.remark}" for row in counted.rows())
        raise InputError(
            f"some counts cannot be matched for sure. Fill in their signal, or from and to, in {table}, and pass it "
            f"with --match; {drawing} shows the signals:{questions or why[:600]}"
        )
    require_one_count_each(counted.matches)
