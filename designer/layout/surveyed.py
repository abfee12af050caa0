"""The site of a junction that exists. Its intergreens, protections and lights carry over to each new layout."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from designer.files.formats import PathLike, is_site, read_periods, read_toml, validated, with_standard_read
from designer.layout.site import GAP_KEYS, Site
from designer.model.control.periods import Periods
from designer.model.errors import InputError
from designer.model.ground.shape import FAR_TURN, Crossing, LaneConnection, Shape
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.protections import ProtectedTurn
from designer.model.signals import Permitted
from designer.model.traffic import Half, Movement


def read_site(path: PathLike) -> Site | Network | Periods:
    """Reads the input of `layout`: a site file, or any junction or network file, with all its periods."""
    data = read_toml(Path(path))
    if is_site(data):
        return validated(Site, with_standard_read(data, Path(path)), Path(path))
    periods = read_periods(path)
    return periods if len(periods.networks) > 1 else periods.network()


def site_of(
    junction: Junction, period: float, by_period: Mapping[str, Junction] | None = None, starts: Sequence[int] = ()
) -> Site:
    """A junction's legs, counts and rules, without its groups. Raises InputError if its lanes cannot change.

    `by_period` has the same junction with the flows of each of several periods.
    """
    loaded = list(by_period.values()) if by_period else [junction]
    shape = Shape(junction)
    _check_can_change(junction, shape)
    legs: dict[str, dict[str, Any]] = {
        n: leg.model_dump(exclude_unset=True, exclude={"to"}) for n, leg in junction.legs.items()
    }
    users: dict[str, list[LaneConnection | Crossing]] = defaultdict(list)
    for name, leg in legs.items():
        leg |= {
            "exits": sum(strip.use == "general" for strip in shape.sections[name].exits),
            "turns": {},
            "lanes": [],
            "bus_lanes": [],
        }
        for queue, strip in zip(shape.lanes[name], shape.sections[name].arrivals, strict=True):
            ways = [way for way in shape.ways if way.queue == queue]
            counts = leg["turns"] if strip.use == "general" else {}
            bus = f" bus {len(leg['bus_lanes']) + 1}" if leg["bus_lanes"] else " bus"
            for way in ways:
                label = (
                    name + {"general": "", "bus": bus, "tram": " tram", "cyclist": " cycle"}[strip.use] + f">{way.to}"
                )
                users[label].append(way)
                counts[way.to] = _count(junction, label, users[label], loaded)
            if strip.use == "general":
                leg["lanes"].append([way.to for way in ways])
            elif strip.use == "bus":
                leg["bus_lanes"].append({"turns": counts, "position": len(leg["turns"])})
            else:
                leg["tram_track" if strip.use == "tram" else f"cycle_{leg['cycleway']}"] = {"turns": counts}
    for crossing in shape.crossings:
        is_walked = junction.groups[crossing.movement.group or ""].mode == "pedestrian"
        label = f"{crossing.leg} {'walk' if is_walked else 'cycle'}"
        users[f"{label} {crossing.half}" if crossing.half else label].append(crossing)
        whole = [user for name, own in users.items() for user in own if name in _with_halves(label)]
        count = _count(junction, label, whole, loaded)
        if crossing.half:  # the same people cross both halves
            count["flow"] = [flow / 2 for flow in count["flow"]]
            if len({junction.groups[user.movement.group or ""].walk_clearance for user in whole}) > 1:
                # One count cannot hold both clearances, but each half's intergreens carry its own over.
                count["signal"] = count["signal"].model_copy(update={"walk_clearance": 0})
        legs[crossing.leg]["pedestrians" if is_walked else "cyclists"] = count
    data = junction.model_dump(include={"name", "left_hand", "cycle", "min_arrow", "keep_order"}) | _rules(
        junction, shape, users
    )
    data |= _protections(junction, users, data["permitted"])
    data["phases"] = [_turns_of(users, phase) for phase in junction.phases]
    data |= {"periods": list(by_period), "starts": starts} if by_period else {}
    data["assumed_crossings"] = {
        name: own.model_dump(include={"exists", "length", "is_closed"}, exclude_unset=True)
        for name, own in junction.assumed_crossings.items()
        if name in legs
    }
    try:
        return Site.model_validate(data | {"period": period, "legs": legs, "gives_way": False})
    except ValidationError as error:
        raise InputError(f"this junction's lanes cannot be redesigned: {error.errors()[0]['msg']}") from error


def _with_halves(label: str) -> tuple[str, ...]:
    return label, f"{label} approach", f"{label} exit"


def _has_own_lane(shape: Shape, way: LaneConnection) -> bool:
    """Whether cyclists keep to a cycle lane at the kerb, or trams to a track in the middle, before and after."""
    use, lanes = shape.exit_use(way.movement), shape.sections[way.leg].arrivals
    is_placed = way.lane == len(lanes) - 1 if use == "tram" else way.lane == 0 and shape.junction.legs[way.leg].cycleway
    return use != "general" and lanes[way.lane].use == use and bool(is_placed)


def _check_can_change(junction: Junction, shape: Shape) -> None:
    placed = {group for user in shape.users for group in user.movement.groups or [None]}
    halves = {crossing.movement.group for crossing in shape.crossings if crossing.half}
    walked: dict[str, set[Half | None]] = defaultdict(set)
    for crossing in shape.crossings:
        if crossing.half or junction.mode_of(crossing.movement) == "pedestrian":
            walked[crossing.leg].add(crossing.half if junction.mode_of(crossing.movement) == "pedestrian" else None)
    obstacles = {
        "it has no legs; give each queue its leg, and each movement the leg that it leads to": not shape.ways,
        f"it has {len(junction.legs)} legs, and layout takes three to five": not 3 <= len(junction.legs) <= 5,
        "its controller runs several nodes": len({leg.at for leg in junction.legs.values()}) > 1,
        "one of its turns is not signalised": None in placed,
        "one of its groups serves no movement between its legs": bool(junction.groups.keys() - placed),
        "it has rules between groups, which cannot be carried over to new groups": any(
            rule.kind != "progression" or not set(rule.groups) <= halves for rule in junction.rules
        ),
        "it has lanes for cyclists or trams, and its legs give them no cycleway or tram_exits": any(
            junction.mode_of(way.movement) not in ("car", "bus") and not _has_own_lane(shape, way) for way in shape.ways
        ),
        "it has an island that is not part of a two-stage pedestrian crossing": any(
            junction.legs[leg].island and own != {"approach", "exit"} for leg, own in walked.items()
        ),
    }
    for obstacle, applies in obstacles.items():
        if applies:
            raise InputError(f"this junction's lanes cannot be redesigned: {obstacle}")


def _count(
    junction: Junction, label: str, users: list[LaneConnection | Crossing], loaded: Sequence[Junction]
) -> dict[str, Any]:
    movements = [user.movement for user in users]
    by_period = [[own.movements[movement.id] for movement in movements] for own in loaded]
    flows = [sum(m.flow for m in own) for own in by_period]
    load = sum(m.flow / m.saturation for own in by_period for m in own)
    signal = max((junction.groups[m.group or ""] for m in movements), key=lambda group: (group.yellow, group.min_green))
    yellow = max(junction.groups[group].yellow for movement in movements for group in movement.groups)
    longer = {"yellow": yellow, "end_lost": signal.end_lost + yellow - signal.yellow} if yellow > signal.yellow else {}
    single = signal.model_copy(update={"min_greens": 1, "may_stay_green": False} | longer)
    count: dict[str, Any] = {
        "id": label,
        "flow": flows,
        "saturation": sum(flows) / load if load else movements[0].saturation,
        "signal": single,
    }
    if any(mixes := [_mix(own) for own in by_period]):
        count["mix"] = mixes
    return count | movements[0].model_dump(include=set(GAP_KEYS), exclude_unset=True)


def _mix(movements: Sequence[Movement]) -> dict[str, float] | None:
    if not any(movement.mix and movement.flow for movement in movements):
        return None
    vehicles = Counter[str]()
    for movement in movements:
        vehicles.update(movement.mix.vehicles(movement.flow) if movement.mix else {"car": movement.flow})
    return dict(vehicles)


def _turns_of(users: dict[str, list[LaneConnection | Crossing]], groups: Collection[str]) -> tuple[str, ...]:
    return tuple(label for label, own in users.items() if any(user.movement.group in groups for user in own))


def _rules(junction: Junction, shape: Shape, users: dict[str, list[LaneConnection | Crossing]]) -> dict[str, Any]:
    """A group's intergreens cover all its turns, so only those turns inherit them that can really meet."""
    rows: dict[str, dict[str, float]] = defaultdict(dict)
    permitted, giving_way = {}, {(rule.group, rule.gives_way_to): rule for rule in junction.permitted}
    for (a, own), (b, other) in itertools.permutations(users.items(), 2):
        for x, y in itertools.product(own, other):
            both_far = x.leg != y.leg and min(shape.rank(x), shape.rank(y)) >= FAR_TURN  # their paths may graze
            pairs = list(itertools.product(x.movement.groups, y.movement.groups))
            timed = [pair for pair in pairs if pair[1] in junction.intergreens.get(pair[0], {})]
            if not shape.meet(x, y) and not (both_far and len(timed) == len(pairs)):
                continue
            for pair in timed:
                rows[a][b] = max(rows[a].get(b, -math.inf), junction.intergreen(*pair))
            for pair in filter(giving_way.__contains__, pairs):
                if (pair[1], pair[0]) not in giving_way or shape.rank(x) >= shape.rank(y):
                    permitted[a, b] = giving_way[pair].model_copy(update={"group": a, "gives_way_to": b})
    return {"intergreens": dict(rows), "permitted": list(permitted.values())}


def _protections(
    junction: Junction, users: dict[str, list[LaneConnection | Crossing]], permitted: list[Permitted]
) -> dict[str, Any]:
    """A group's protections pass to its turns: a red to all of them, and an arrow to those that give way."""
    turns_of, arrows = partial(_turns_of, users), []
    for turn in junction.protected_turns:
        for label in turns_of([turn.group]):
            foes = [p.gives_way_to for p in permitted if p.group == label and p.gives_way_to in turns_of(turn.clear_of)]
            if foes or not turn.clear_of:
                arrows.append(turn.model_copy(update={"group": label, "clear_of": tuple(foes)}))
    for label, own in users.items():  # a protected-permitted turn becomes one group, which keeps an arrow
        movement, opposing = own[0].movement, tuple(p.gives_way_to for p in permitted if p.group == label)
        theirs = {group for foe in opposing for user in users[foe] for group in user.movement.groups}
        arrow = next((g for g in movement.groups if all(junction.are_apart(g, foe) for foe in theirs)), None)
        if movement.also and opposing and arrow is not None:
            seconds = junction.groups[arrow].min_green
            arrows.append(ProtectedTurn(name=f"the turn {label}", group=label, clear_of=opposing, min_green=seconds))
    reds = [red.model_copy(update={"groups": turns_of(red.groups)}) for red in junction.kept_reds]
    return {"protected_turns": arrows, "kept_reds": reds}
