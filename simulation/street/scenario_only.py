"""The scenario that a street's retiming would start from, without the retiming."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from designer.files.formats import PathLike
from designer.files.output import writing
from designer.model.wording.clock import clock_time
from designer.model.wording.dialect import Dialect
from designer.model.wording.names import merged
from designer.model.wording.notes import without_kind
from exporters.common.imported import LOG_DIFFERENCES, LOG_TABLES
from exporters.counts.questions import MATCH, MATCH_USED
from simulation.results.nearness import NEARNESS
from simulation.scenario.counted_net import CONFIGURATION, NET, PROGRAMS, ROUTES
from simulation.street.inputs import StreetFiles, read_inputs
from simulation.street.job import beside_logs
from simulation.street.scenarios import scenario_of
from simulation.street.traffic import traffic_of


class StreetScenario(NamedTuple):
    """The `path` of the configuration, among all `files` that were written."""

    path: Path
    files: tuple[Path, ...]
    notes: tuple[str, ...]


def scenario_from_synchro(
    files: PathLike | Sequence[PathLike],
    folder: PathLike,
    *,
    match: PathLike | None = None,
    date: str | None = None,
    begin: int | None = None,
    end: int | None = None,
    left_hand: bool = False,
) -> StreetScenario:
    """Writes a scenario of the busiest hour on a Synchro file's own links, with any counts or logs among the `files`.

    The options are those of `scenario_from_counts`. With logs, it is run once and laid beside them.
    """
    paths = tuple(map(Path, [files] if isinstance(files, str | Path) else files))  # type: ignore[arg-type]
    street = StreetFiles(paths, Path(match) if match else None, date, begin, end, left_hand)
    folder, notes = Path(folder), list[str]()
    with writing([*paths, street.match]) as output, tempfile.TemporaryDirectory(prefix="intergreen-") as name:
        others = [PROGRAMS, MATCH, MATCH_USED, *LOG_TABLES, LOG_DIFFERENCES, NEARNESS]
        output.claim_folder(folder, "scenario", [CONFIGURATION, NET, ROUTES], others)
        inputs = read_inputs(street, scratch := Path(name).resolve(), notes)
        traffic = traffic_of(street, inputs, folder, notes)
        period = max(traffic.periods, key=lambda own: sum(volume.vehicles for volume in own.hour.values()))
        if traffic.has_times and period.volumes:
            hour = f"from {clock_time(period.volumes.begin)} to {clock_time(period.volumes.end)}"
            notes.append(f"the scenario is the busiest hour, {hour}; --begin and --end choose another")
        scenario = scenario_of(period, period.hour, inputs.road_map, scratch / "period", notes)
        made = beside_logs(scenario, period, street, inputs, notes).files | traffic.files
        output.add_all({folder / name: content for name, content in made.items()})
    notes = without_kind(notes, "schedule")  # a scenario is of one hour
    dialect = Dialect.of(None, scenario.rules)
    return StreetScenario(folder / CONFIGURATION, tuple(folder / name for name in made), dialect.notes(merged(notes)))
