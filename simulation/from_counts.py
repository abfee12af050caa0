"""From a map and turning counts to a SUMO scenario that reproduces them."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from designer.coordination.coordinate import Progress
from designer.files.formats import PathLike
from designer.files.sealed import replacing
from designer.files.text import require_writable, write_files
from designer.model.errors import InputError
from designer.model.names import listed
from exporters.common.safe_xml import configuration_text, to_text
from exporters.counts.match_table import table_text
from exporters.counts.matching import Matching, require_one_count_each
from exporters.counts.volumes import Volumes, volumes_of
from exporters.drawings.match import match_drawing
from exporters.drawings.saving import picture
from exporters.sumo.build.counted_demand import counted_demand_text
from exporters.sumo.build.linking import Links
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.places import places_in
from exporters.sumo.read.programs import read_programs, unused_program_id
from exporters.sumo.read.road_graph import RoadGraph
from simulation.results.counted import CountedScenario, hours_text, imbalances_text
from simulation.runs.runner import running
from simulation.runs.turn_counts import MovementHour, movement_hours
from simulation.scenario.build import check_growth
from simulation.scenario.counts import read_sources
from simulation.scenario.maps import assumptions, finished_net, is_built_from_osm, is_osm, net_from_osm
from simulation.scenario.process import StoppedError
from simulation.scenario.splits import COARSE_STEP
from simulation.scenario.street_programs import street_programs

_CONFIGURATION, _NET, _ROUTES, _PROGRAMS = (f"scenario.{own}" for own in ("sumocfg", "net.xml", "rou.xml", "add.xml"))
_MATCH, _DRAWING, _HOURS, _IMBALANCES = "match.csv", "match.svg", "volumes.csv", "imbalances.csv"
_SHORT = 50  # metres of road before a stop line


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
    InputError asks. Pass that table back as `match` with the answers. `left_hand` is for OpenStreetMap.
    """
    road_map, folder, table = Path(road_map), Path(folder), Path(match) if match else None
    paths = tuple(map(Path, [counts] if isinstance(counts, str | Path) else counts))  # type: ignore[arg-type]
    if not paths:
        raise InputError("there are no counts to build a scenario from")
    check_growth(growth)
    from_osm, notes = is_osm(road_map), list[str]()
    if left_hand and not from_osm:
        raise InputError(f"{road_map}: a SUMO net knows its side of the road; leave out --left-hand")
    for name in (_CONFIGURATION, _NET, _ROUTES, _PROGRAMS, _MATCH, _DRAWING, _HOURS, _IMBALANCES):
        require_writable(folder / name, *paths, *[road_map] * (name != _NET or from_osm))
    progress(0, "reading the counts")
    sources = read_sources(paths, table, notes)
    with tempfile.TemporaryDirectory(prefix="intergreen-") as scratch:
        progress(0.1, "reading the map")
        net = net_from_osm(road_map, Path(scratch), left_hand=left_hand) if from_osm else road_map
        graph = RoadGraph(read_roads(net))
        if not (places := places_in(graph, net)):
            raise InputError(f"{road_map}: the map has no traffic signal at a junction")
        counted, timed = sources.matched(places, date, notes)
        files = _match_files(counted, timed, graph, folder, table)
        _require_answers(counted, timed, files, folder)
        volumes = volumes_of(counted.matches, begin, end, notes)
        links, signals = Links(graph, volumes.vehicles.keys()), {own.day.name: own.place.id for own in counted.matches}
        notes += _notes_on_roads(graph, links, volumes, [] if from_osm else [own.id for own in places])
        if from_osm:
            notes += assumptions(net, graph, {own.turning.start for own in volumes.vehicles})
            notes += [] if left_hand else ["traffic keeps to the right; where it does not, give --left-hand"]
            used = [own.turning for own in volumes.vehicles]
            net = finished_net(net, graph, {*signals.values(), *links.passed_signals}, used, road_map)
            graph = RoadGraph(read_roads(net))
        elif is_built_from_osm(net):
            notes.append(
                "the net is from OpenStreetMap, so its programs are made up, unless you have entered real ones"
            )
        progress(0.2, "making the demand")
        made = {_NET: net.read_bytes(), _ROUTES: counted_demand_text(graph, links, volumes, growth, notes).encode()}
        if sources.synchro:
            present = [own for own in timed.matches if own.place.id in graph.signal_at.values()]
            name = unused_program_id(read_programs([net])[1], "Synchro")
            made[_PROGRAMS] = to_text(street_programs(sources.synchro, present, graph.roads, name, notes)).encode()
        write_files({Path(scratch, name): content for name, content in made.items()})
        made[_CONFIGURATION] = _configure(Path(scratch), volumes)
        progress(0.3, "running it in SUMO")
        hours = _compared(Path(scratch, _CONFIGURATION), volumes, growth, road_map, notes)
    imbalances = links.imbalances(volumes)
    files |= replacing(folder / _NET, made.pop(_NET))  # the user may have corrected its lanes
    files |= {folder / name: content for name, content in made.items()}
    files |= {folder / _HOURS: hours_text(hours), folder / _IMBALANCES: imbalances_text(imbalances)}
    write_files(files)
    found = (tuple(hours), tuple(imbalances), tuple(dict.fromkeys(notes)), tuple(sorted(files)))
    return CountedScenario(folder / _CONFIGURATION, volumes.begin, volumes.end, signals, *found)


def _configure(scratch: Path, volumes: Volumes) -> bytes:
    """Writes the configuration for the files in this folder, and returns it."""
    options = {"net-file": _NET, "route-files": _ROUTES, "begin": str(volumes.begin), "end": str(volumes.end)}
    lit = [path for name in (_NET, _PROGRAMS) if (path := scratch / name).exists()]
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
    counted: Matching, timed: Matching, graph: RoadGraph, folder: Path, given: Path | None
) -> dict[Path, str | bytes]:
    """The user's own table is never written to."""
    is_taken = given is not None and (folder / _MATCH).exists() and given.samefile(folder / _MATCH)
    text = table_text([*counted.rows(), *(timed.rows() if timed is not counted else ())])
    files: dict[Path, str | bytes] = (
        {folder / "match.used.csv": text} if is_taken else replacing(folder / _MATCH, text.encode())
    )
    if given and any(path.exists() and given.samefile(path) for path in files):
        files = {}
    signals = {signal: graph.roads.positions[node] for node, signal in graph.signal_at.items()}
    roads = [graph.edges[edge].shape for edge in graph.graph]
    drawing = match_drawing(counted.matches, roads, signals, left_hand=graph.roads.left_hand)
    return files | {folder / _DRAWING: picture(drawing, "svg")}


def _require_answers(counted: Matching, timed: Matching, files: dict[Path, str | bytes], folder: Path) -> None:
    questions = counted.questions() + (timed.questions() if timed is not counted else "")
    if questions or not counted.matches:
        write_files(files)
        table, why = next(iter(files)), "".join(f"\n  {row.counts}: {row.remark}" for row in counted.rows())
        raise InputError(
            f"some counts cannot be matched for sure. Fill in their signal, or from and to, in {table}, and pass it "
            f"with --match; {folder / _DRAWING} shows the signals:{questions or why[:600]}"
        )
    require_one_count_each(counted.matches)


def _notes_on_roads(graph: RoadGraph, links: Links, volumes: Volumes, signals: list[str]) -> Iterator[str]:
    counted = {own.signal for own in volumes.vehicles}
    if passed := sorted(links.passed_signals):
        yield f"signal {listed(passed)} has no counts, so only through traffic passes it; hold it with retime --lock"
    if idle := [name for name in signals if name not in counted and name not in passed]:
        yield f"signal {listed(idle)} has no counts and no traffic; hold it with retime --lock"
    roads = {own: graph.before(own.turning.start, _SHORT) for own in volumes.vehicles if volumes.total(own).any()}
    short = [
        own
        for own, road in roads.items()
        if graph.length(road) < _SHORT and graph.edges[road[-1]].start not in graph.signal_at
    ]
    if short:
        names = listed(f"{volumes.names[own][:2]} of signal {own.signal}" for own in short)
        yield f"the map ends within {_SHORT} m of the stop line for {names}; the wait to enter counts as delay"
