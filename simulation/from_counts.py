"""From a map and turning counts to a SUMO scenario that reproduces them."""

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from designer.coordination.coordinate import Progress
from designer.files.formats import PathLike
from designer.files.output import writing
from designer.model.errors import InputError
from designer.model.wording.dialect import Dialect
from designer.model.wording.names import merged
from exporters.common.accounts import Ledger
from exporters.common.imported import LOG_DIFFERENCES, LOG_TABLES
from exporters.counts.questions import (
    DRAWING,
    MATCH,
    MATCH_USED,
    is_same_file,
    match_table_text,
    require_answers,
    table_name,
)
from exporters.counts.times import HOUR
from exporters.counts.volumes import Volumes, volumes_of
from exporters.sumo.build.both_sources import matched_to_net
from exporters.sumo.build.counted_demand import counted_demand
from exporters.sumo.build.differences import differences_text
from exporters.sumo.build.osm.extract import is_osm
from simulation.results.counted import CountedScenario, hours_text, imbalances_text
from simulation.results.nearness import NEARNESS, nearness
from simulation.runs.runner import running
from simulation.runs.turn_counts import MovementHour, movement_hours
from simulation.scenario.build import check_growth
from simulation.scenario.counted_net import (
    CONFIGURATION,
    DIFFERENCES,
    NET,
    PROGRAMS,
    ROUTES,
    RoadMap,
    counted_net,
    write_scenario,
)
from simulation.scenario.counts import read_sources
from simulation.scenario.process import StoppedError

_HOURS, _IMBALANCES = "volumes.csv", "imbalances.csv"
_NET_USED = "scenario.used.net.xml"  # where the user's own net is scenario.net.xml, and needs corrections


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

    A UTDF file among the `counts` gives today's programs, and event logs give both those and counts.
    `date` picks one of several days, and `begin` and `end`, in
    seconds, a part of it. If a count's signal or way is not sure, only match.csv and its drawing are written, and
    InputError asks. Pass that table back as `match` with the answers. `left_hand` is for an OpenStreetMap extract
    that does not tell its side of the road.
    """
    road_map, folder, table = Path(road_map), Path(folder), Path(match) if match else None
    paths = tuple(map(Path, [counts] if isinstance(counts, str | Path) else counts))  # type: ignore[arg-type]
    if not paths:
        raise InputError("there are no counts to build a scenario from")
    check_growth(growth)
    # A net that was corrected in its folder is the map of the next run, and stays as it is.
    keeps_net = not is_osm(road_map) and is_same_file(road_map, folder / NET)
    with writing([road_map, *paths, table]) as output, tempfile.TemporaryDirectory(prefix="intergreen-") as temporary:
        writes = [CONFIGURATION, ROUTES, DRAWING, _HOURS, _IMBALANCES, *([] if keeps_net else [NET])]
        writes += [] if is_same_file(table, folder / MATCH) else [MATCH]
        output.claim_folder(
            folder,
            "scenario",
            writes,
            [PROGRAMS, MATCH_USED, _NET_USED, DIFFERENCES, *LOG_TABLES, LOG_DIFFERENCES, NEARNESS],
        )
        scratch, notes = Path(temporary), list[str]()
        progress(0, "reading the map")
        mapped = RoadMap(road_map, scratch, notes, left_hand=left_hand)
        progress(0.1, "reading the counts")
        sources = read_sources(paths, table, notes, left_hand=mapped.graph.roads.left_hand, signals=mapped.signals)
        counted, timed = matched_to_net(
            sources.counts, sources.timed, sources.synchro, mapped.signals, sources.given, date, notes
        )
        files = {
            folder / table_name(folder, table): match_table_text([counted, timed], sources.meanings),
            folder / DRAWING: mapped.drawing(counted),
        }
        require_answers(counted, timed, files)
        volumes = volumes_of(counted.matches, begin, end, notes)
        today, disagreements = sources.synchro, []
        if sources.logs:
            window = (volumes.begin, volumes.end) if counted is not timed else (begin, end)
            timings = sources.logs.timings(today, *window, [date] if date else counted.dates, notes)
            today, disagreements = timings.imported, timings.disagreements
            files |= {folder / name: text for name, text in sources.logs.tables([timings]).items()}
        built = counted_net(mapped, today, counted, timed, volumes, notes)
        progress(0.2, "generating the demand")
        demand = counted_demand(built.graph, built.links, volumes, growth, notes)
        net_name = _NET_USED if keeps_net and built.net != road_map else NET
        made = {net_name: built.net.read_bytes(), ROUTES: demand.text.encode()}
        made |= {PROGRAMS: built.programs.encode()} if built.programs else {}
        made = write_scenario(scratch, made, net_name, volumes.begin, volumes.end)
        progress(0.3, "running it in SUMO")
        hours = _compared(scratch / CONFIGURATION, volumes, growth, road_map, notes)
        near = None
        if sources.logs and hours:
            progress(0.8, "comparing it with the logs")
            dates = [date] if date else counted.dates
            near = nearness(scratch / CONFIGURATION, sources.logs, _busiest_hour(hours, volumes), notes, dates)
            files |= {folder / NEARNESS: near.sides_text()} if near else {}
        imbalances, differences = built.links.imbalances(volumes), built.stated.differences
        files |= {folder / name: content for name, content in made.items()}
        files |= {folder / _HOURS: hours_text(hours), folder / _IMBALANCES: imbalances_text(imbalances)}
        files |= {folder / DIFFERENCES: differences_text(differences)} if sources.synchro else {}
        if keeps_net:
            output.leave(folder / NET)
        output.add_all({path: result for path, result in files.items() if not (keeps_net and path.name == NET)})
    ledger, signals = Ledger(), {own.day.name: own.place.id for own in counted.matches}
    counted.enter_in(ledger, partial(volumes.fate, barred=demand.barred))
    accounts = ledger.accounts(sources.count_files or paths)
    said = Dialect.of(None, today.network if today else None).notes(merged(notes))
    found = (tuple(hours), tuple(imbalances), said, tuple(sorted(files)), accounts)
    return CountedScenario(
        folder / CONFIGURATION,
        volumes.begin,
        volumes.end,
        signals,
        *found,
        tuple(differences),
        tuple(disagreements),
        near,
    )


def _busiest_hour(hours: Sequence[MovementHour], volumes: Volumes) -> tuple[int, int]:
    start = max(sorted({hour.start for hour in hours}), key=lambda at: sum(h.counted for h in hours if h.start == at))
    return start, min(start + HOUR, volumes.end)


def _compared(scenario: Path, volumes: Volumes, growth: float, road_map: Path, notes: list[str]) -> list[MovementHour]:
    try:
        with running(scenario, 1) as runner:
            hours, run = movement_hours(runner, volumes, growth)
            notes += runner.notes()
    except (InputError, StoppedError) as error:
        cause = str(error).removeprefix(f"{scenario}: ")
        raise InputError(f"{road_map}: the scenario cannot be run: {cause}") from None
    if run.teleports:
        notes.append(f"with the existing timing, {run.teleports:,} vehicles were stuck until SUMO teleported them")
    if run.never_entered:
        notes.append(f"with the existing timing, {run.never_entered:,} vehicles could not enter the network")
    return hours
