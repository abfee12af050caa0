"""The SUMO scenario of one period of a street, which runs today's controllers under its design hour's traffic."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from designer.display.wiring import Wiring
from designer.model.control.day import with_traffic_of
from designer.model.control.shared import with_shared_settings
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from exporters.counts.volumes import Stream, Volumes
from exporters.sumo.build.counted_demand import counted_demand
from exporters.sumo.build.differences import differences_text
from exporters.sumo.build.linking import Links
from exporters.sumo.build.network_on_map import network_on_map
from exporters.sumo.build.plain import rewired
from exporters.sumo.build.street_programs import pretimed_on_recall
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.road_graph import RoadGraph
from exporters.utdf.source import SynchroFile
from exporters.utdf.volumes import Hour, Volume, lane_groups_of
from simulation.pipeline.request import SynchroPeriod
from simulation.results.retiming import TimeSlot
from simulation.scenario.build import texts_with_notes
from simulation.scenario.counted_net import DIFFERENCES, NET, PROGRAMS, ROUTES, RoadMap, counted_net, write_scenario
from simulation.street.traffic import PeriodTraffic


@dataclass(frozen=True)
class PeriodScenario:
    """The `files` of a period's scenario, which lie in `folder` too.

    With a Synchro file, `synchro` is its copy with the period's volumes, and `period` has that under the scenario's
    ids. `rules` is its network with the busiest volumes of all periods, so that a standard asks the same in each.
    """

    slot: TimeSlot
    folder: Path
    files: dict[str, bytes]
    vehicles: float
    signals: int
    synchro: SynchroFile | None = None
    rules: Network | None = None
    period: SynchroPeriod | None = None

    @property
    def nodes(self) -> dict[str, str]:
        """The Synchro file's node for each signal of the scenario."""
        return _nodes_of(self.rules) if self.rules else {}


def _nodes_of(network: Network) -> dict[str, str]:
    return {name: (own.controller and own.controller.id) or name for name, own in network.signals.items()}


def scenario_of(
    period: PeriodTraffic, busiest: Hour, road_map: RoadMap | None, folder: Path, notes: list[str]
) -> PeriodScenario:
    """Build it in a new folder: on the map if there is one, and else from the Synchro file's own links."""
    folder.mkdir()
    synchro = period.synchro and period.synchro.with_volumes(period.hour, folder / "period.csv")
    design = period.synchro and period.synchro.with_volumes(busiest, folder / "busiest.csv")
    if road_map:
        return _on_map(period, road_map, synchro, design, folder, notes)
    assert synchro is not None
    assert design is not None
    rules, loaded = (_as_nema(own) for own in (design, synchro))
    driven = loaded
    if not any(volume.vehicles for volume in period.hour.values()):  # a scenario without any traffic cannot be opened
        driven = design.with_volumes(dict.fromkeys(period.hour, Volume(1, 1)), folder / "token.csv").network
    texts = texts_with_notes(with_traffic_of(rules, driven), design.plan, design.name, 1, notes)
    files = {name: texts[name].encode() for name in (NET, ROUTES, PROGRAMS) if name in texts}
    begin, end = (period.volumes.begin, period.volumes.end) if period.volumes else (0, round(rules.period))
    if period.volumes:
        (folder / NET).write_bytes(files[NET])
        files[ROUTES] = _counted_routes(period.volumes, design, rules, folder / NET, notes).encode()
    vehicles = sum(volume.vehicles for volume in period.hour.values())
    files, today = write_scenario(folder, files, NET, begin, end), SynchroPeriod(loaded, design.plan)
    return PeriodScenario(period.slot, folder, files, vehicles, len(rules.signals), synchro, rules, today)


def with_one_controller_each(scenarios: Sequence[PeriodScenario]) -> list[PeriodScenario]:
    """Return the periods under the longest clearances and minimums that any of their Synchro files has."""
    shared = iter(with_shared_settings([own.rules for own in scenarios if own.rules]))
    return [replace(own, rules=next(shared)) if own.rules else own for own in scenarios]


def _as_nema(synchro: SynchroFile) -> Network:
    """Return the network with the heads of its own net. A pretimed controller keeps its tenths only as a NEMA one."""
    network, timings = rewired(synchro.network), synchro.plan.junctions
    signals = {name: pretimed_on_recall(junction, timings[name]) for name, junction in network.signals.items()}
    return network.model_copy(update={"junctions": network.junctions | signals})


def _counted_routes(volumes: Volumes, synchro: SynchroFile, network: Network, net: Path, notes: list[str]) -> str:
    """The counts were matched to the file's nodes and legs, which become the net's nodes and edges here."""
    graph, groups = RoadGraph(read_roads(net)), lane_groups_of(synchro.utdf, synchro.network)
    wirings = {name: Wiring(name, junction) for name, junction in network.signals.items()}
    wiring_at = {node: wirings[signal] for (signal, _), (node, _) in groups.items()}

    def on_net(stream: Stream) -> Stream:
        wiring, turning = wiring_at[stream.signal], stream.turning
        start, end = wiring.edge(turning.start, "in"), wiring.edge(turning.end, "out")
        graph.signal_at[graph.edges[start].end] = stream.signal  # each node of a controller has counts of its own
        return Stream(stream.signal, replace(turning, start=start, end=end, path=(start, end)))

    volumes = volumes.on_streams(on_net)
    return counted_demand(graph, Links(graph, volumes.vehicles.keys()), volumes, 1, notes).text


def _on_map(
    period: PeriodTraffic,
    road_map: RoadMap,
    synchro: SynchroFile | None,
    design: SynchroFile | None,
    folder: Path,
    notes: list[str],
) -> PeriodScenario:
    volumes = period.volumes
    assert volumes is not None
    built = counted_net(road_map, design.imported if design else period.logged, *period.matchings, volumes, notes)
    files = {
        NET: built.net.read_bytes(),
        ROUTES: counted_demand(built.graph, built.links, volumes, 1, notes).text.encode(),
    }
    files |= {PROGRAMS: built.programs.encode()} if built.programs else {}
    files = write_scenario(folder, files, NET, volumes.begin, volumes.end)
    vehicles = sum(float(volumes.total(stream).sum()) for stream in volumes.vehicles)
    scenario = PeriodScenario(period.slot, folder, files, vehicles, len({own.signal for own in volumes.vehicles}))
    if not synchro or not design:
        return scenario
    rules, loaded = (network_on_map(own.network, built.wired) for own in (design, synchro))
    if not rules.signals:
        raise InputError(
            f"{road_map.path}: none of its signals can run the Synchro file's timings; intergreen scenario says why. "
            "Leave the map out, to retime on the file's own links"
        )
    files = files | {DIFFERENCES: differences_text(built.stated.differences).encode()}
    today = Plan(junctions={name: design.plan.junctions[node] for name, node in _nodes_of(rules).items()})
    return replace(scenario, files=files, synchro=synchro, rules=rules, period=SynchroPeriod(loaded, today))
