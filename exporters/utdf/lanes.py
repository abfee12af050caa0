"""One node's lane groups, as lanes with their movements."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from designer.layout.markings import Marking
from designer.model.geometry import MOST_LANES
from designer.model.traffic import Turn
from exporters.utdf.records import Utdf

_FROM_KERB: dict[str, Turn] = {"R2": "right", "R": "right", "T": "through", "L": "left", "L2": "left", "U": "u-turn"}
_SHARES_LEFT, _SHARES_RIGHT = 1, 2
_FREE = -1
_USUAL_SATURATION = 1800


@dataclass(frozen=True)
class LaneGroup:
    """A column of [Lanes]. `saturation` is for one lane, and `bay` is in metres."""

    column: str
    destination: str
    lanes: int
    shared: int
    flow: float
    saturation: float
    bay: float | None
    protected: tuple[int, ...]
    permitted: tuple[int, ...]
    lost_more: float


def lane_groups(utdf: Utdf, node: str, direction: str) -> list[LaneGroup]:
    """An approach's columns that have lanes or traffic, from the kerb."""
    found = []
    for column in (direction + turn for turn in _FROM_KERB):

        def value(record: str, least: float = 0, column: str = column) -> float | None:
            return utdf.lanes.number(record, node, column, least)

        lanes, volume, growth = (
            utdf.lanes.whole("Lanes", node, column, MOST_LANES),
            value("Volume") or 0,
            value("Growth"),
        )
        destination = utdf.destination(node, column)
        if not destination and (lanes or volume) and (cell := utdf.lanes.cell("Lanes", node, column)):
            raise utdf.sheet.error(*cell, f"{column} of node {node} has lanes or traffic, but no Dest Node")
        if destination:
            flow = volume / (value("PHF", 0.1) or 1) * (100 if growth is None else growth) / 100
            phases = [
                tuple(round(n) for k in range(1, 5) if (n := value(f"{kind}{k}", _FREE)))
                for kind in ("Phase", "PermPhase")
            ]
            stated = value("SatFlow") and value("SatFlow", 1)  # Synchro writes 0 for a turn without a lane
            saturation = stated / max(lanes, 1) if stated else _USUAL_SATURATION
            bay = (value("Storage") or 0) * utdf.metres or None
            shared, lost = utdf.lanes.whole("Shared", node, column, 3), value("Lost Time Adjust", -20) or 0
            found.append(
                LaneGroup(column, destination, lanes, shared, flow, saturation, bay, phases[0], phases[1], lost)
            )
    return [group for k, group in enumerate(found) if group.lanes or group.flow or _is_shared(found, k)]


def _is_shared(groups: list[LaneGroup], place: int) -> bool:
    before, after = groups[:place][-1:], groups[place + 1 :][:1]
    return any(g.lanes and g.shared & _SHARES_LEFT for g in before) or any(
        g.lanes and g.shared & _SHARES_RIGHT for g in after
    )


def lanes_of(
    groups: list[LaneGroup], phases: Collection[int], notes: list[str]
) -> list[tuple[LaneGroup, list[dict[str, Any]]]]:
    """Each lane's own group and its movements, which still lack ids and legs."""
    hosts = [k for k, group in enumerate(groups) for _ in range(group.lanes)]
    if not hosts:
        notes += [f"{g.column} has traffic but no lane, so it was dropped" for g in groups if g.flow]
        return []
    spans = [[k, k] for k in hosts]
    for k, group in enumerate(groups):
        if group.lanes and group.shared & _SHARES_RIGHT and k:
            spans[hosts.index(k)][0] = k - 1
        if group.lanes and group.shared & _SHARES_LEFT and k + 1 < len(groups):
            spans[hosts.index(k) + group.lanes - 1][1] = k + 1
    for k in range(len(groups)):
        if not any(first <= k <= last for first, last in spans):
            nearest = min(
                spans[:: 1 if k < hosts[-1] else -1], key=lambda span: min(abs(k - span[0]), abs(k - span[1]))
            )
            nearest[:] = min(nearest[0], k), max(nearest[1], k)
            notes.append(f"{groups[k].column} has no lane, so it shares the nearest")
    for before, after in pairwise(spans):  # two groups that share each other's lane share one
        after[0] = max(after[0], before[1])
    home = [
        next(host for host, (a, b) in zip(hosts, spans, strict=True) if a <= k <= b) if not g.lanes else k
        for k, g in enumerate(groups)
    ]
    rates = [groups[host].saturation for host in home]
    spread = Marking(tuple((a, b) for a, b in spans)).spread(
        [g.flow / rate for g, rate in zip(groups, rates, strict=True)]
    )
    return [
        (groups[host], [_movement(groups[k], groups[home[k]], share, phases, notes) for k, share in shares.items()])
        for host, shares in zip(hosts, spread, strict=True)
    ]


def _movement(
    own: LaneGroup, host: LaneGroup, share: float, phases: Collection[int], notes: list[str]
) -> dict[str, Any]:
    """A turn without phases of its own goes with those of the lane that it shares."""
    source = own if own.protected or own.permitted else host
    named = [*source.protected, *source.permitted]
    timed = [str(n) for n in dict.fromkeys(named) if n in phases and _FREE not in named]
    if _FREE not in named and (not timed or len(timed) < len(set(named))):
        notes.append(f"{own.column} lacks a timed phase" + ("; the others stay" if timed else ", so it has no light"))
    turn = _FROM_KERB[re.sub("^[NSEW][BEW]", "", own.column)]
    movement = {
        "id": own.column,
        "flow": round(own.flow * share, 2),
        "saturation": round(host.saturation),
        "turn": turn,
    }
    movement |= (
        {"to": own.destination} | ({"group": timed[0]} if timed else {}) | ({"also": timed[1:]} if timed[1:] else {})
    )
    # A left turn gives way unless it is in a protected phase alone; one that shares a lane has no such phase.
    is_permitted = bool(source.permitted) or not timed or (source is host and not own.lanes)
    return movement | {"gives_way_to": None if is_permitted and turn != "through" else []}
