"""The files of a street, sorted into its map, its Synchro files and its counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from designer.model.errors import InputError
from designer.model.wording.names import listed
from exporters.read import import_files
from exporters.utdf.source import SynchroFile
from simulation.scenario.counted_net import RoadMap, is_map
from simulation.scenario.counts import Sources, read_sources, synchro_files_among

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xls", ".xlsx", ".xlsm")


@dataclass(frozen=True)
class StreetFiles:
    """The user's files in their order, and the options for reading them, which are those of `scenario`.

    `starts` has the seconds at which the periods start, if they are given.
    """

    paths: tuple[Path, ...]
    match: Path | None = None
    date: str | None = None
    begin: int | None = None
    end: int | None = None
    left_hand: bool = False
    starts: tuple[int, ...] = ()

    @property
    def is_street(self) -> bool:
        """Whether there is a scenario to build. Raises InputError for options that a finished one has no use for."""
        first = self.paths[0]
        if self.paths[1:] and first.suffix.lower() == ".sumocfg":
            raise InputError(f"{first}: a scenario has its demand already; give counts with a Synchro file or a map")
        is_street = bool(self.paths[1:]) or first.suffix.lower() in _TABLES
        if not is_street and (self.match or self.date or self.left_hand or {self.begin, self.end} != {None}):
            raise InputError(f"{first}: --match, --date, --begin, --end and --left-hand are not for a SUMO scenario")
        return is_street


@dataclass(frozen=True)
class Inputs:
    """`sources` has the counts, with the first of the `synchro` files. `scratch` is a folder for copies of those."""

    road_map: RoadMap | None
    synchro: Sequence[SynchroFile]
    sources: Sources
    scratch: Path


def read_inputs(files: StreetFiles, scratch: Path, notes: list[str]) -> Inputs:
    """Raise InputError unless the files say where the signals lie, and are all of one network."""
    first, *others = files.paths
    road_map = RoadMap(first, scratch, notes, left_hand=files.left_hand) if is_map(first) else None
    paths, left_hand = (others, road_map.graph.roads.left_hand) if road_map else (files.paths, files.left_hand)
    groups = synchro_files_among(paths)
    if not groups and not road_map:
        raise InputError(
            f"{first}: this is not a Synchro file, map or SUMO scenario. Save the network from Synchro as a combined "
            "UTDF file, or give a map before the counts"
        )
    later = {path for group in groups[1:] for path in group}
    sources = read_sources(
        [path for path in paths if path not in later],
        files.match,
        notes,
        left_hand=left_hand,
        signals=road_map.signals if road_map else None,
    )
    if not sources.counts and not sources.logs and (files.date or {files.begin, files.end} != {None}):
        raise InputError(f"{first}: --date, --begin and --end are for counts, and there are none")
    imports = [sources.synchro] if groups and sources.synchro else []
    imports += [import_files(group, left_hand=left_hand) for group in groups[1:]]
    synchro = [SynchroFile.of(imported, scratch / f"synchro-{k}") for k, imported in enumerate(imports)]
    for other in synchro[1:]:
        _require_one_network(synchro[0], other)
        notes += (f"{other.name}: {name} is skipped: {why}" for name, why in other.imported.skipped.items())
    return Inputs(road_map, synchro, sources, scratch)


def _require_one_network(first: SynchroFile, other: SynchroFile) -> None:
    timed = [set(file.utdf.plans.nodes) for file in (first, other)]
    both = first.network.signals.keys() & other.network.signals.keys()
    turned = {
        name for name in both if first.network.junctions[name].legs.keys() != other.network.junctions[name].legs.keys()
    }
    if odd := sorted(timed[0] ^ timed[1] | turned):
        raise InputError(
            f"{other.imported.inputs[0]}: this is not the same network as {first.imported.inputs[0].name}, as they "
            f"differ in node {listed(odd)}; several Synchro files must be periods of one network, so retime each on "
            "its own"
        )
