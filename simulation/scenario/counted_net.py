"""A map as the SUMO net for a set of counts: corrected by a Synchro file, finished for their turns, and programmed."""

from dataclasses import dataclass
from pathlib import Path

from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.wording.names import listed
from exporters.common.imported import Imported
from exporters.common.safe_xml import configuration_text, to_text
from exporters.counts.matching import Matching
from exporters.counts.volumes import Volumes
from exporters.drawings.match import match_drawing
from exporters.drawings.saving import picture
from exporters.sumo.build.corrected_net import corrected_net
from exporters.sumo.build.differences import Stated, stated_by
from exporters.sumo.build.linking import Links, notes_on_roads
from exporters.sumo.build.osm.extract import is_osm
from exporters.sumo.build.osm.net import FirstNet, assumptions, is_built_from_osm, write_last_inputs
from exporters.sumo.build.osm.slip_lights import lit_slip_lanes
from exporters.sumo.build.street_programs import street_programs, wired_signals
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.places import Signals
from exporters.sumo.read.programs import read_programs, unused_program_id
from exporters.sumo.read.road_graph import RoadGraph
from exporters.sumo.write.dual_ring import COARSE_STEP
from simulation.scenario.maps import finished_net, net_from_osm

CONFIGURATION, NET, ROUTES, PROGRAMS = (f"scenario.{own}" for own in ("sumocfg", "net.xml", "rou.xml", "add.xml"))
DIFFERENCES = "differences.csv"

_MAP_STARTS = (b"<", b"\x1f\x8b")  # XML, or gzip


def is_map(path: Path) -> bool:
    """Tell a map or a net from a table or a network file, by its content where that tells."""
    if path.suffix.lower() in (".osm", ".pbf", ".bz2") or not path.is_file():
        return path.suffix.lower() in (".osm", ".pbf", ".bz2", ".xml", ".gz")
    with path.open("rb") as file:
        return file.read(200).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(_MAP_STARTS)


class RoadMap:
    """An OpenStreetMap extract or a SUMO net, with the `signals` that counts can be matched to."""

    def __init__(self, path: Path, scratch: Path, notes: list[str], *, left_hand: bool = False) -> None:
        self.path, self.scratch = path, scratch
        self.drawn: FirstNet | None = net_from_osm(path, scratch, notes, left_hand=left_hand) if is_osm(path) else None
        self.net = self.drawn.net if self.drawn else path
        self.graph = RoadGraph(read_roads(self.net))
        if left_hand and not self.graph.roads.left_hand:
            raise InputError(f"{path}: traffic keeps to the right in this SUMO net; leave out --left-hand")
        self.signals = Signals(self.graph, self.net)
        if not self.signals.places:
            raise InputError(f"{path}: the map has no traffic signal at a junction, or within 80 m before one")

    def drawing(self, counted: Matching) -> str | bytes:
        """Return the signals with the counts that were matched to them, as SVG."""
        graph = self.graph
        signals = {signal: graph.roads.positions[node] for node, signal in graph.signal_at.items()}
        roads = [graph.edges[edge].shape for edge in graph.graph]
        return picture(match_drawing(counted.matches, roads, signals, left_hand=graph.roads.left_hand), "svg")


@dataclass(frozen=True)
class CountedNet:
    """The `net` for some volumes, and what a Synchro file has `stated` otherwise.

    `programs` has that file's timings for the `wired` signals, each of which has its name and junction in the file.
    """

    net: Path
    graph: RoadGraph
    links: Links
    stated: Stated
    programs: str | None
    wired: dict[str, tuple[str, Junction]]


def counted_net(
    road_map: RoadMap, synchro: Imported | None, counted: Matching, timed: Matching, volumes: Volumes, notes: list[str]
) -> CountedNet:
    """Return the net on which the counts can be driven. The user's own net is never written to."""
    net, drawn = road_map.net, road_map.drawn
    wholes = {own.place.id: own.place.parts for own in counted.matches if own.place.parts}
    notes += (f"signals {listed(parts)} are one junction, called {name}" for name, parts in wholes.items())
    graph = road_map.graph.joined(wholes)
    stated = stated_by(synchro.network, timed.matches, graph, can_redraw=bool(drawn)) if synchro else Stated()
    if (corrected := corrected_net(net, graph, counted.matches, stated, road_map.scratch / "corrected.net.xml")) != net:
        net, graph = corrected, RoadGraph(read_roads(corrected)).joined(wholes)
    notes += stated.notes(DIFFERENCES)
    links = Links(graph, volumes.vehicles.keys())
    others = [own.id for own in road_map.signals.places if own.id in graph.signal_at.values() and not drawn]
    notes += notes_on_roads(graph, links, volumes, others)
    if drawn:
        used = [*volumes.vehicles, *volumes.cyclists]
        notes += assumptions(drawn, graph, used)
        kept = {*(own.place.id for own in counted.matches), *links.passed_signals}
        options = write_last_inputs(net, graph, kept, used, stated.arrows)
        net = finished_net(net, options, lit_slip_lanes(graph, used, drawn.slip_ends), road_map.path)
        graph = RoadGraph(read_roads(net))
    elif is_built_from_osm(road_map.path):
        notes.append(
            "the net is from OpenStreetMap, so its signal programs are netconvert's defaults, unless you have "
            "entered real ones"
        )
    programs, wired = None, {}
    if synchro:
        present = [own for own in timed.matches if own.place.id in graph.signal_at.values()]
        name = unused_program_id(read_programs([net])[1], "Synchro")
        wired = wired_signals(synchro, present, graph.roads, notes)
        programs = to_text(street_programs(synchro, wired, graph.roads, name, notes))
    return CountedNet(net, graph, links, stated, programs, wired)


def write_scenario(folder: Path, files: dict[str, bytes], net: str, begin: int, end: int) -> dict[str, bytes]:
    """Write a net, its routes and any programs into a private folder. Return them with their configuration."""
    for name, content in files.items():
        (folder / name).write_bytes(content)
    options = {"net-file": net, "route-files": ROUTES, "begin": str(begin), "end": str(end)}
    options |= {"additional-files": PROGRAMS} if PROGRAMS in files else {}
    programs = read_programs([folder / name for name in (net, PROGRAMS) if name in files])[0]
    if any(own.kind == "NEMA" for own in programs.values()):
        options["step-length"] = f"{COARSE_STEP:g}"
    (folder / CONFIGURATION).write_bytes(text := configuration_text(options).encode())
    return files | {CONFIGURATION: text}
