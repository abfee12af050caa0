"""One node's lane groups, as lanes with their movements."""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from designer.layout.markings import Marking
from designer.model.errors import InputError
from designer.model.geometry import MOST_LANES
from designer.model.ground.saturation import lane_use
from designer.model.traffic import Conditions, Turn
from exporters.utdf.records import Utdf
from exporters.utdf.timeplan import Timeplan

_TURNS: dict[str, Turn] = {"R2": "right", "R": "right", "T": "through", "L": "left", "L2": "left", "U": "u-turn"}
_FROM_KERB = {False: ("R2", "R", "T", "L", "L2", "U"), True: ("L2", "L", "T", "R", "R2", "U")}  # by left_hand
_SHARES_LEFT, _SHARES_RIGHT = 1, 2
_FREE = -1
_OF_A_SHARING_TURN = ("pedestrians", "cyclists", "parking")  # conditions that hold for the lane that it shares
_USUAL_SATURATION = 1800  # for a first spread over the lanes
_HIGHEST_PHASE = 99
_MOST_VOLUME, _MOST_GROWTH = 20_000, 500  # an hour, and percent
_LEAST_SATURATION, _MOST_SATURATION, _MOST_ON_RED = 10, 10_000, 3000  # of one lane


@dataclass(frozen=True)
class LaneGroup:
    """A column of [Lanes]. `saturation` is for one lane, if given, and `bay` is in metres.

    The `bay_lanes` nearest the kerb lie in that bay.
    `on_red` is the saturation flow on red of all its lanes, if given. Its outermost lane `shares_kerb_side` with the
    next turn towards the kerb, and its innermost `shares_far_side` with the next turn away from it.
    """

    column: str
    destination: str
    lanes: int
    shares_kerb_side: bool
    shares_far_side: bool
    flow: float
    saturation: float | None
    bay: float | None
    bay_lanes: int
    protected: tuple[int, ...]
    permitted: tuple[int, ...]
    lost_more: float
    conditions: dict[str, Any]
    turns_on_red: bool
    on_red: float | None
    is_near_turn: bool

    @property
    def turn(self) -> Turn:
        return _TURNS[self.column[2:]]

    @property
    def phases(self) -> tuple[int, ...]:
        return (*self.protected, *self.permitted)


def lane_groups(utdf: Utdf, node: str, direction: str) -> list[LaneGroup]:
    """An approach's columns that have lanes or traffic, from the kerb."""
    found = list(filter(None, (_lane_group(utdf, node, direction + turn) for turn in _FROM_KERB[utdf.left_hand])))
    # A shared lane with through traffic counts as a through lane, so the sharing of other lanes skips this column.
    found = [group for group in found if group.turn != "through" or group.lanes or group.flow or group.phases]
    return [group for k, group in enumerate(found) if group.lanes or group.flow or _is_shared(found, k)]


def _lane_group(utdf: Utdf, node: str, column: str) -> LaneGroup | None:
    """None for a column that leads nowhere."""

    def value(record: str, least: float = 0, most: float = math.inf) -> float | None:
        return utdf.lanes.number(record, node, column, least, most)

    def phases(kind: str) -> tuple[int, ...]:
        numbers = (utdf.lanes.whole(f"{kind}{k}", node, column, _HIGHEST_PHASE, _FREE) for k in range(1, 5))
        return tuple(filter(None, numbers))

    lanes, volume = utdf.lanes.whole("Lanes", node, column, MOST_LANES), value("Volume", most=_MOST_VOLUME) or 0
    destination = utdf.destination(node, column)
    if not destination:
        if lanes or volume:
            raise utdf.lanes.error("Lanes", node, column, "there are lanes or traffic, but there is no Dest Node")
        return None
    growth, peak_hour_factor = value("Growth", most=_MOST_GROWTH), value("PHF", 0.1, 1) or utdf.usual_peak_hour_factor
    limits = (max(lanes, 1) * limit for limit in (_LEAST_SATURATION, _MOST_SATURATION))
    saturation = value("SatFlow") and value("SatFlow", *limits)  # Synchro writes 0 for a turn without a lane
    pocket = utdf.lanes.whole("StLanes", node, column, MOST_LANES) if column[2:] == "T" else 0  # as Vistro has it
    shared = utdf.lanes.whole("Shared", node, column, 3)
    kerb_side, far_side = (_SHARES_LEFT, _SHARES_RIGHT) if utdf.left_hand else (_SHARES_RIGHT, _SHARES_LEFT)
    return LaneGroup(
        column=column,
        destination=destination,
        lanes=lanes,
        shares_kerb_side=bool(lanes and shared & kerb_side),
        shares_far_side=bool(lanes and shared & far_side),
        flow=volume / peak_hour_factor * (100 if growth is None else growth) / 100,
        saturation=saturation / max(lanes, 1) if saturation else None,
        bay=(value("Storage") or 0) * utdf.metres or None,
        bay_lanes=pocket or lanes,
        protected=phases("Phase"),
        permitted=phases("PermPhase"),
        lost_more=value("Lost Time Adjust", -20, 60) or 0,
        conditions=_conditions(utdf, node, column, lanes, are_needed=bool(lanes) and not saturation),
        turns_on_red=utdf.lanes.flag("Allow RTOR", node, column),
        on_red=value("SatFlowRTOR"),
        is_near_turn=_is_near_turn(utdf, column),
    )


def _is_near_turn(utdf: Utdf, column: str) -> bool:
    return column[2:] in _FROM_KERB[utdf.left_hand][:2]


def _conditions(utdf: Utdf, node: str, column: str, lanes: int, *, are_needed: bool) -> dict[str, Any]:
    """What a saturation flow is worked out from. Synchro counts a shared lane in its group's lane use.

    Where the file states that flow, an impossible one among them is no reason to leave the signal out.
    """

    def value(record: str, least: float, most: float, usual: str = "") -> float | None:
        with suppress(*(() if are_needed else (InputError,))):
            stated = utdf.lanes.number(record, node, column, -math.inf)
            if stated is None or (stated == 0 < least):
                return utdf.network.number(usual, "", least=least, most=most) if usual else None
            return utdf.lanes.number(record, node, column, least, most)
        return None

    heavy, turn = value("HeavyVehicles", 0, 100), _TURNS[column[2:]]
    width = value("Width", math.ceil(2 / utdf.metres), math.floor(10 / utdf.metres), "DefWidth")
    downtown = [utdf.lanes.flag("CBD", node, c) for c in utdf.lane_columns if utdf.lanes.text("CBD", node, c)]
    found = {
        "base": value("IdealFlow", 500, 3000, "DefFlow"),
        "width": round(width * utdf.metres, 2) if width else None,
        "heavy": 100 * (utdf.network.number("HV", "", most=1) or 0) if heavy is None else heavy,
        "grade": value("Grade", -30, 30),
        "parking": value("Parking", 0, 1000),
        "bus_stops": value("BusStops", 0, 1000),
        "downtown": any(downtown) if downtown else utdf.nodes.flag("", node, "CBD"),
        "lane_use": lane_use(lanes, None if turn == "through" else _is_near_turn(utdf, column)),
        "pedestrians": value("Peds", 0, _MOST_VOLUME) if turn != "through" else None,
        "cyclists": value("Bicycles", 0, _MOST_VOLUME) if _is_near_turn(utdf, column) else None,
    }
    return {key: own for key, own in found.items() if own is not None and own != Conditions.model_fields[key].default}


def _is_shared(groups: list[LaneGroup], place: int) -> bool:
    before, after = groups[:place][-1:], groups[place + 1 :][:1]
    return any(group.shares_far_side for group in before) or any(group.shares_kerb_side for group in after)


def lanes_of(groups: list[LaneGroup], timeplan: Timeplan) -> list[tuple[float | None, dict[str, Any]]]:
    """Each lane's length if it is a bay, and its keys as a queue. Its movements still lack ids and legs."""
    phases, notes = timeplan.controller.phases, timeplan.notes
    hosts = [k for k, group in enumerate(groups) for _ in range(group.lanes)]
    if not hosts:
        notes += [f"{g.column} has traffic but no lane, so it is left out" for g in groups if g.flow]
        return []
    spans = _spans(groups, hosts, notes)
    home = [
        next(host for host, (a, b) in zip(hosts, spans, strict=True) if a <= k <= b) if not g.lanes else k
        for k, g in enumerate(groups)
    ]
    _part_blocked_lanes(groups, hosts, spans, timeplan)
    rates = [groups[host].saturation or _USUAL_SATURATION for host in home]
    spread = Marking(tuple((a, b) for a, b in spans)).spread(
        [g.flow / rate for g, rate in zip(groups, rates, strict=True)]
    )
    lanes = []
    for lane, (host, shares) in enumerate(zip(hosts, spread, strict=True)):
        own, conditions, movements = groups[host], dict(groups[host].conditions), []
        for k, share in shares.items():
            movements.append(_movement(groups[k], groups[home[k]], share, phases, notes))
            conditions |= {key: flow for key, flow in groups[k].conditions.items() if key in _OF_A_SHARING_TURN}
            if groups[k].is_near_turn and groups[k].turns_on_red and own.on_red != 0 and "group" in movements[-1]:
                abreast = sum(k in other for other, of in zip(spread, hosts, strict=True) if of == host)
                given = (
                    {}
                    if own.on_red is None
                    else {"saturation_on_red": round(min(own.on_red / abreast, _MOST_ON_RED), 1)}
                )
                movements[-1] |= {"turns_on_red": True} | given
        bay = own.bay if lane - hosts.index(host) < own.bay_lanes else None
        lanes.append((bay, {"movements": movements, "conditions": conditions}))
    return lanes


def _spans(groups: list[LaneGroup], hosts: list[int], notes: list[str]) -> list[list[int]]:
    """Return the first and the last lane group of each lane. `hosts` has the group that each lane is counted in."""
    spans = [[k, k] for k in hosts]
    for k, group in enumerate(groups):
        if group.shares_kerb_side and k:
            spans[hosts.index(k)][0] = k - 1
        if group.shares_far_side and k + 1 < len(groups):
            spans[hosts.index(k) + group.lanes - 1][1] = k + 1
    for k, group in enumerate(groups):
        if any(first <= k <= last for first, last in spans):
            continue
        # A turn without a lane joins one beside it: that of a like turn if there is one, and else the kerbside one.
        inner = sum(last < k for _, last in spans)
        is_like = inner < len(spans) and groups[spans[inner][0]].turn == group.turn
        lane = inner if is_like or not inner else inner - 1
        spans[lane] = [min(spans[lane][0], k), max(spans[lane][1], k)]
        host = groups[hosts[lane]]
        if not (host.shares_kerb_side if k < hosts[lane] else host.shares_far_side):
            notes.append(f"{group.column} has no lane, so it shares the nearest lane")
    for before, after in pairwise(spans):  # two groups that share each other's lane share one
        after[0] = max(after[0], before[1])
    return spans


def _part_blocked_lanes(groups: list[LaneGroup], hosts: list[int], spans: list[list[int]], timeplan: Timeplan) -> None:
    """Narrow each shared lane whose turns never have green together, as the first vehicle to wait would block it.

    Drivers avoid such a lane where they can. `spans` has the first and the last lane group of each lane.
    """
    for lane, (host, span) in enumerate(zip(hosts, spans, strict=True)):
        for k in {*span} - {host}:
            turn, own = groups[k], groups[host]
            is_shared = span[0] <= host <= span[1] and turn.flow and own.flow
            if not is_shared or timeplan.run_together(turn.phases, own.phases):
                continue
            elsewhere = {n for other, (a, b) in enumerate(spans) if other != lane for n in range(a, b + 1)}
            with_turn = (span[0], host - 1) if k < host else (host + 1, span[1])
            with_host = (host, span[1]) if k < host else (span[0], host)
            why = f"{turn.column} and {own.column} share a lane, but never have green together"
            if elsewhere.issuperset(range(with_turn[0], with_turn[1] + 1)):
                span[:] = with_host
                timeplan.notes.append(f"{why}; {turn.column} is read as keeping to its other lanes")
            elif elsewhere.issuperset(range(with_host[0], with_host[1] + 1)):
                span[:] = with_turn
                timeplan.notes.append(f"{why}; it is read as a lane for {turn.column} alone")
            else:
                timeplan.notes.append(
                    f"{why}, so they block each other and the lane has no capacity; check their phases"
                )


def _movement(
    own: LaneGroup, host: LaneGroup, share: float, phases: Collection[int], notes: list[str]
) -> dict[str, Any]:
    """A turn without phases of its own goes with those of the lane that it shares."""
    source = own if own.phases else host
    named = source.phases
    timed = [str(n) for n in dict.fromkeys(named) if n in phases and _FREE not in named]
    if _FREE not in named and (not timed or len(timed) < len(set(named))):
        notes.append(
            f"{own.column} lacks a timed phase" + ("; the others stay" if timed else ", so it is read as unsignalised")
        )
    movement: dict[str, Any] = {"id": own.column, "flow": round(own.flow * share, 2), "turn": own.turn}
    movement |= {"saturation": round(host.saturation)} if host.saturation else {}
    movement |= (
        {"to": own.destination} | ({"group": timed[0]} if timed else {}) | ({"also": timed[1:]} if timed[1:] else {})
    )
    # A left turn gives way unless it is in a protected phase alone; one that shares a lane has no such phase.
    is_permitted = bool(source.permitted) or not timed or (source is host and not own.lanes)
    return movement | {"gives_way_to": None if is_permitted and own.turn != "through" else []}
