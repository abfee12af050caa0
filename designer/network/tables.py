"""A network as flat arrays for the compiled traffic model. Rates are per second."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from designer.model.network import Network
from designer.model.traffic import Link, Movement

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_LEAST_WALKERS = 20  # an hour: a crossing's waiting counts even where nobody was counted
_WALKER_PRESENCE = 3  # a walker blocks a turn as this many vehicles would
_START_WAVE = 1.0  # seconds for the start of a queue to travel back by one vehicle
_UNLIMITED = 1e9


class Tables(NamedTuple):
    """Each `*_from` array holds the first index of an owner's items, and one entry beyond the last.

    A stream is the part of a movement that goes to one queue, or that leaves the network.
    """

    # by queue
    movements_from: Ints
    feeds_from: Ints
    saturation: Floats
    source: Floats
    fills_from: Floats
    full_at: Floats
    wave: Ints
    variance: Floats
    delay_weight: Floats
    stop_weight: Floats
    # by movement
    streams_from: Ints
    foes_from: Ints
    group: Ints
    movement_saturation: Floats
    gap: Floats
    places: Floats
    walkers: Floats
    # by stream
    queue: Ints
    share: Floats
    target: Ints
    scale: Floats
    lag: Ints
    smoothing: Floats
    # by group; the last one is always green
    start_lost: Floats
    end_gain: Floats
    # items
    feeds: Ints
    foes: Ints
    period: float


@dataclass(frozen=True)
class Index:
    """What the rows of the tables stand for, and their mean flows."""

    queues: dict[tuple[str, str], int]
    groups: dict[tuple[str, str], int]
    queue_flow: Floats
    movement_flow: Floats
    stream_flow: Floats


def tabulate(network: Network) -> tuple[Tables, Index]:
    """The tables, with all weights 1. Movements without traffic, and queues of only those, are left out."""
    signal_groups = {(j, g): group for j, junction in network.signals.items() for g, group in junction.groups.items()}
    groups = {key: row for row, key in enumerate(signal_groups)}
    lanes = _used_lanes(network)
    queues = {key: row for row, key in enumerate(lanes)}
    movements = [(j, q, m) for (j, q), found in lanes.items() for m in found]
    movement_row = {(j, m.id): row for row, (j, _, m) in enumerate(movements)}
    foes = [
        [movement_row[j, f.id] for f in network.junctions[j].priority_movements(m) if (j, f.id) in movement_row]
        for j, _, m in movements
    ]
    ways_on = [_ways_on(m, queues) for _, _, m in movements]
    streams = [(queues[j, q], m.flow * share / 3600, link) for (j, q, m), ways in zip(movements, ways_on, strict=True) for share, link in ways]
    queue_flow = np.array([sum(m.flow for m in found) / 3600 for found in lanes.values()])
    stream_flow = np.array([flow for _, flow, _ in streams])
    owner = _ints([row for row, _, _ in streams])
    target = _ints([queues[link.junction, link.queue] if link else -1 for _, _, link in streams])
    feeds: dict[int, list[int]] = defaultdict(list)
    for stream, row in enumerate(target):
        feeds[int(row)].append(stream)
    fed = np.array([stream_flow[feeds[row]].sum() for row in queues.values()])
    time = np.array([max(link.time, 1) if link else 1.0 for _, _, link in streams])
    lag = np.maximum(np.floor(time / (1 + network.dispersion)), 1)
    saturation = queue_flow / np.array([sum(m.flow / m.saturation for m in found) for found in lanes.values()])

    storage = np.array([network.junctions[j].queues[q].storage or _UNLIMITED for j, q in lanes])
    wave = np.clip(np.round(storage * _START_WAVE), 1, 60)
    drive = np.array([np.average(time[feeds[r]], weights=stream_flow[feeds[r]]) if feeds[r] else 0 for r in queues.values()])
    # However short a lane is, traffic that keeps moving gets through it.
    fills_from = np.maximum(storage - 0.7 * np.sqrt(storage), saturation * (drive + wave))
    tables = Tables(
        movements_from=_starts([len(found) for found in lanes.values()]),
        feeds_from=_starts([len(feeds[row]) for row in queues.values()]),
        saturation=saturation,
        source=np.maximum(queue_flow - fed, 0),
        fills_from=fills_from,
        full_at=np.maximum(storage + 0.7 * np.sqrt(storage), fills_from + 1),
        wave=wave.astype(np.int64),
        variance=_floats([network.junctions[j].queues[q].variance for j, q in lanes]),
        delay_weight=np.ones(len(lanes)),
        stop_weight=np.zeros(len(lanes)),
        streams_from=_starts([len(ways) for ways in ways_on]),
        foes_from=_starts([len(found) for found in foes]),
        group=_ints([groups.get((j, m.group or ""), len(groups)) for j, _, m in movements]),
        movement_saturation=_floats([m.saturation / 3600 for _, _, m in movements]),
        gap=_floats([max(m.critical_gap - 1.5 * 3600 / m.saturation, 0) for _, _, m in movements]),
        places=_floats([m.waiting_places if found else 0 for (_, _, m), found in zip(movements, foes, strict=True)]),
        walkers=_floats([_WALKER_PRESENCE * m.flow / 3600 * _is_walking(network, j, m) for j, _, m in movements]),
        queue=owner,
        share=stream_flow / queue_flow[owner],
        target=target,
        # As in TRANSYT, a queue's own count wins where its feeds add up to more.
        scale=np.minimum(queue_flow / np.maximum(fed, 1e-12), 1)[target],
        lag=lag.astype(np.int64),
        smoothing=1 / (1 + time - lag),
        start_lost=_floats([group.start_lost for group in signal_groups.values()]),
        end_gain=_floats([group.yellow - group.end_lost for group in signal_groups.values()]),
        feeds=_ints([stream for row in queues.values() for stream in feeds[row]]),
        foes=_ints([row for found in foes for row in found]),
        period=float(network.period),
    )
    return tables, Index(queues, groups, queue_flow, _floats([m.flow / 3600 for _, _, m in movements]), stream_flow)


def _used_lanes(network: Network) -> dict[tuple[str, str], list[Movement]]:
    lanes = {}
    for name, junction in network.junctions.items():
        for lane, queue in junction.queues.items():
            movements = [
                m.model_copy(update={"flow": max(m.flow, _LEAST_WALKERS)}) if _is_walking(network, name, m) else m
                for m in queue.movements
            ]
            if any(m.flow for m in movements):
                lanes[name, lane] = [m for m in movements if m.flow]
    return lanes


def _is_walking(network: Network, junction: str, movement: Movement) -> bool:
    return movement.group is not None and network.junctions[junction].groups[movement.group].mode == "pedestrian"


def _ways_on(movement: Movement, queues: dict[tuple[str, str], int]) -> list[tuple[float, Link | None]]:
    ways: list[tuple[float, Link | None]] = [
        (link.share, link) for link in movement.onward if (link.junction, link.queue) in queues
    ]
    total = math.fsum(share for share, _ in ways)
    return [(share / total, link) for share, link in ways] if total > 0.995 else [*ways, (1 - total, None)]


def _starts(counts: list[int]) -> Ints:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def _ints(values: list[int]) -> Ints:
    return np.array(values, dtype=np.int64)


def _floats(values: list[float]) -> Floats:
    return np.array(values, dtype=np.float64)
