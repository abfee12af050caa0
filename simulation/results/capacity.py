"""The reviewer's table of each signal, from what a comparison's runs showed at its stop lines."""

import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from designer.analysis.table import CapacityTable, LaneFigures, TurnFigures, crossing_row, table_of
from designer.model.wording.names import turn_place
from exporters.sumo.read.key import SignalKey
from exporters.sumo.read.net import Connection, Roads
from simulation.runs.measures import RunMeasures


def measured_tables(roads: Roads, runs: Sequence[RunMeasures]) -> dict[str, CapacityTable]:
    """Means over the runs; the percentiles are over all their cycles."""
    missed, tables = statistics.fmean(run.unfinished for run in runs), {}
    note = f"{missed:.0f} trips per run never arrived, and count only at the signals that they passed"
    for signal, links in roads.by_signal().items():
        key = SignalKey(roads, links)
        driven = [c for c in links if any(c.lane in run.signals.lanes for run in runs)]
        edges = dict.fromkeys(c.edge for c in sorted(driven, key=lambda c: roads.edges[c.edge].bearings[1]))
        lanes = [
            _lane(key, lane, [c for c in driven if c.edge == edge], runs)._replace(storage=roads.storage_length(lane))
            for edge in edges
            for lane in dict.fromkeys(c.lane for c in driven if c.edge == edge)
        ]
        waits = {c.lane: c for c in links if any(c.lane in run.signals.longest_waits for run in runs)}
        names = _crossing_names(key, waits.values())
        crossings = [
            crossing_row(names[lane], c.mode, None, None, max(r.signals.longest_waits.get(lane, 0) for r in runs))
            for lane, c in waits.items()
        ]
        if lanes:
            table = table_of("sumo", lanes, crossings)
            order = [row.approach for row in table.approaches]
            movements = sorted(table.movements, key=lambda row: (order.index(row.approach), turn_place(row.movement)))
            tables[signal] = replace(table, movements=tuple(movements), notes=(note,) if missed >= 0.5 else ())
    return tables


def _lane(key: SignalKey, lane: str, links: Sequence[Connection], runs: Sequence[RunMeasures]) -> LaneFigures:
    seen = [run.signals.lanes[lane] for run in runs if lane in run.signals.lanes]
    own, turns = [c for c in links if c.lane == lane], {}
    for link in own:
        parts = [measures.turns[link.to_edge] for measures in seen if link.to_edge in measures.turns]
        if volume := sum(volume for volume, _ in parts):
            delay = sum(volume * delay for volume, delay in parts) / volume
            name = key.turn(link)
            turns[name if link.mode == "car" else f"{name}, {link.mode}"] = TurnFigures(
                volume / len(runs), delay, delay
            )
    capacity = max(statistics.fmean(measures.capacity for measures in seen), 1e-3)
    median, high = np.percentile([queue for measures in seen for queue in measures.queues], [50, 95]).tolist()
    degree = sum(part.volume for part in turns.values()) / capacity
    mean_queue = statistics.fmean(measures.mean_queue for measures in seen)
    return LaneFigures(
        key.approaches[own[0].edge], own[0].mode, turns, capacity, degree, median, high, None, mean_queue
    )


def _crossing_names(key: SignalKey, links: Iterable[Connection]) -> dict[str, str]:
    """Name each crossing and cycle lane by its lane. Two of one name add their ids."""
    names = {c.lane: key.crossing(c) if c.mode == "pedestrian" else key.approaches.get(c.edge, c.lane) for c in links}
    uses = Counter(names.values())
    return {lane: name if uses[name] == 1 else f"{name} ({lane})" for lane, name in names.items()}
