"""The reviewer's table of each signal, from what a comparison's runs showed at its stop lines."""

import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from designer.analysis.table import CapacityTable, LaneFigures, TurnFigures, crossing_row, table_of
from designer.model.geometry import compass_point
from designer.model.wording.names import turn_place
from exporters.sumo.read.key import approach_names
from exporters.sumo.read.net import Connection, Roads
from simulation.runs.measures import RunMeasures

_MOST_EDGES = 50  # of one lane's storage


def measured_tables(roads: Roads, runs: Sequence[RunMeasures]) -> dict[str, CapacityTable]:
    """Means over the runs; the percentiles are over all their cycles."""
    feeding: dict[str, list[Connection]] = defaultdict(list)
    fed: dict[str, list[Connection]] = defaultdict(list)
    for connection in (c for c in roads.connections if c.edge in roads.edges and c.turn != "u-turn"):
        feeding[connection.link[1]].append(connection)
        fed[connection.lane].append(connection)
    missed, tables = statistics.fmean(run.unfinished for run in runs), {}
    note = f"{missed:.0f} trips a run never arrived, and count only at the signals that they passed"
    approaches = approach_names(roads)
    for signal, links in roads.by_signal().items():
        driven = [c for c in links if any(c.lane in run.signals.lanes for run in runs)]
        edges = dict.fromkeys(c.edge for c in sorted(driven, key=lambda c: roads.edges[c.edge].bearings[1]))
        lanes = [
            _lane(approaches[edge], lane, [c for c in driven if c.edge == edge], runs)._replace(
                storage=_storage(roads, lane, feeding, fed)
            )
            for edge in edges
            for lane in dict.fromkeys(c.lane for c in driven if c.edge == edge)
        ]
        waits = {c.lane: c for c in links if any(c.lane in run.signals.longest_waits for run in runs)}
        crossings = [
            crossing_row(
                _crossing_name(roads, c), c.mode, None, None, max(r.signals.longest_waits.get(lane, 0) for r in runs)
            )
            for lane, c in waits.items()
        ]
        if lanes:
            table = table_of("sumo", lanes, crossings)
            order = [row.approach for row in table.approaches]
            movements = sorted(table.movements, key=lambda row: (order.index(row.approach), turn_place(row.movement)))
            tables[signal] = replace(table, movements=tuple(movements), notes=(note,) if missed >= 0.5 else ())
    return tables


def _lane(approach: str, lane: str, links: Sequence[Connection], runs: Sequence[RunMeasures]) -> LaneFigures:
    seen = [run.signals.lanes[lane] for run in runs if lane in run.signals.lanes]
    own, turns = [c for c in links if c.lane == lane], {}
    for link in own:
        parts = [measures.turns[link.to_edge] for measures in seen if link.to_edge in measures.turns]
        if volume := sum(volume for volume, _ in parts):
            delay = sum(volume * delay for volume, delay in parts) / volume
            is_one_of_two = len({c.to_edge for c in links if c.turn == link.turn}) > 1
            name = f"{link.turn} to {link.to_edge}" if is_one_of_two else link.turn
            turns[name if link.mode == "car" else f"{name}, {link.mode}"] = TurnFigures(
                volume / len(runs), delay, delay
            )
    capacity = max(statistics.fmean(measures.capacity for measures in seen), 1e-3)
    median, high = np.percentile([queue for measures in seen for queue in measures.queues], [50, 95]).tolist()
    degree = sum(part.volume for part in turns.values()) / capacity
    mean_queue = statistics.fmean(measures.mean_queue for measures in seen)
    return LaneFigures(approach, own[0].mode, turns, capacity, degree, median, high, None, mean_queue)


def _storage(
    roads: Roads, lane: str, feeding: Mapping[str, list[Connection]], fed: Mapping[str, list[Connection]]
) -> float:
    """Metres back to the start of a turning bay, or else straight on to the last signal or the edge of the net."""
    metres = 0.0
    for _ in range(_MOST_EDGES):
        metres += roads.edges[lane.rpartition("_")[0]].length
        ways_in = feeding.get(lane, [])
        way_in = next((c for c in ways_in if c.turn == "through" or len(ways_in) == 1), None)
        if way_in is None or way_in.signal is not None:
            break
        beside = [c.link[1] for c in fed[way_in.lane] if c.to_edge == way_in.to_edge]
        if lane != max(beside, key=lambda own: any(c.turn == "through" for c in fed.get(own, []))):
            break
        metres, lane = metres + way_in.length, way_in.lane
    return metres


def _crossing_name(roads: Roads, link: Connection) -> str:
    """A crossing by the side of the junction on which it lies; a cycle lane by where it comes from."""
    crossed = [roads.edges[name] for name in roads.crossed.get(link.edge, [link.edge]) if name in roads.edges]
    if not crossed:
        return link.lane
    side = compass_point(crossed[0].bearings[1 if crossed[0].end == link.node else 0])
    return f"{crossed[0].name} {side} ({link.lane})".strip()
