"""Which turns may give way, and which of those need an arrow too."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from designer.model.geometry import angle_between, far_turns
from designer.model.ground.conflict_points import conflict_points, do_cross
from designer.model.junction import Junction
from designer.model.paths import MovementPath
from designer.model.standard import NationalStandard

Pair = tuple[str, str]

_ONCOMING = 127  # degrees between two roads, from which their traffic faces each other


class Limit(NamedTuple):
    """A limit that a turn is beyond."""

    reason: str
    found: float | None
    most: float | None


@dataclass(frozen=True)
class GivingWayTurn:
    """The `paths` of one turn in one group, which gives way to the groups under `foes`.

    Those under `oncoming` face it. It is `barred` from giving way to any, or needs an `arrow` as well.
    """

    paths: tuple[MovementPath, ...]
    foes: tuple[str, ...]
    oncoming: tuple[str, ...] = ()
    barred: Limit | None = None
    arrow: Limit | None = None
    lacks_flows: bool = False
    lacks_speed: bool = False

    @property
    def group(self) -> str:
        return self.paths[0].group

    def __str__(self) -> str:
        return str(self.paths[0]).partition(", lane")[0]


def giving_way_turns(
    standard: NationalStandard, junction: Junction, paths: Sequence[MovementPath]
) -> Iterator[GivingWayTurn]:
    """Each turn across oncoming traffic that it may be green with; and where that is barred, across a crossing."""
    turns: dict[tuple[str, str, str], list[MovementPath]] = {}
    for path in paths:
        if path.turn not in (None, "through"):
            turns.setdefault((path.group, path.road, path.exit), []).append(path)
    far = far_turns(junction.left_hand)
    settled = {
        *map(frozenset, junction.conflicts),
        *(frozenset(p.groups) for p in junction.compatible if not p.in_force),
    }
    for own in turns.values():
        turn = own[0]
        beside = [path for path in paths if frozenset((turn.group, path.group)) not in settled]
        met = [path for path in beside if path.road != turn.road or path.turn is None]
        met = [path for path in met if any(conflict_points(lane, path) for lane in own)]
        facing = [path for path in beside if path.turn == "through" and faces(turn, path)]
        ahead = [path for path in facing if _are_permitted(junction, turn.group, path.group)]
        unruled = [path for path in facing if path not in ahead and any(do_cross(lane, path) for lane in own)]
        if turn.turn in far and turn.mode != "cyclist" and (ahead or unruled):
            others = [p for p in met if p.turn not in far and _are_permitted(junction, turn.group, p.group)]
            roads = {path.road for path in facing}
            yield _judged(standard, own, paths, roads, _groups(ahead + unruled + others), _groups(ahead + unruled))
        walked = [path for path in met if path.mode == "pedestrian"]
        unruled += [p for p in walked if not _are_permitted(junction, turn.group, p.group) and do_cross(turn, p)]
        is_two_stage = turn.mode == "cyclist" and turn.turn in far  # it may wait at a second light on its way
        if unruled and not is_two_stage and _has_priority(junction, turn):
            limit = Limit("it shows a protected green while conflicting traffic has green", None, None)
            yield GivingWayTurn(tuple(own), _groups(unruled), barred=limit)
        if walked and not standard.walking.turns_give_way:
            limit = Limit("it crosses pedestrians who have green", None, None)
            yield GivingWayTurn(tuple(own), _groups(walked), barred=limit)


def _has_priority(junction: Junction, turn: MovementPath) -> bool:
    """Whether a head shows the turn a plain green beside traffic for which it has no rule."""
    heads = (head for head in junction.heads if head.group == turn.group and not head.always_gives_way)
    return any(lane == turn.lane and to.rpartition("_")[0] == turn.exit for head in heads for lane, to in head.links)


def _groups(paths: Sequence[MovementPath]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(path.group for path in paths))


def _are_permitted(junction: Junction, group: str, foe: str) -> bool:
    return junction.gives_way(group, foe) or junction.gives_way(foe, group)


def faces(turn: MovementPath, other: MovementPath) -> bool:
    """Whether two paths come from opposite sides of one node."""
    return turn.node == other.node and angle_between(turn.bearing, other.bearing) >= _ONCOMING


def _judged(
    standard: NationalStandard,
    own: list[MovementPath],
    paths: Sequence[MovementPath],
    roads: Collection[str],
    foes: tuple[str, ...],
    oncoming: tuple[str, ...],
) -> GivingWayTurn:
    rules, turn = standard.giving_way, own[0]
    opposing = [path for path in paths if path.road in roads and path.turn and path.mode in ("car", "bus")]
    lanes = len({path.lane for path in opposing if path.turn == "through"})
    speed = max((standard.road_speed(path.speed) for path in opposing if path.speed), default=0)
    turning = len({path.lane for path in paths if (path.road, path.exit, path.mode) == (turn.road, turn.exit, "car")})
    flows = {(path.road, path.exit): path.flow for path in opposing if path.turn == "through" or path.exit == turn.exit}
    lacks_flows = turn.flow is None or None in flows.values()
    lacks_speed = any(path.speed is None or path.is_speed_guessed for path in opposing)
    product = round((turn.flow or 0) * sum(flow or 0 for flow in flows.values()))

    def by_lanes(limits: Sequence[float]) -> float | None:
        return limits[min(max(lanes, 1), len(limits)) - 1] if limits else None

    by_product = f"the cross product of its volume and the opposing volume is {product:,}"
    barred = _first_broken(
        Limit(f"it crosses {lanes} opposing lanes", lanes, rules.most_opposing_lanes),
        Limit(f"the opposing speed is {speed:g} {standard.speed_unit}", speed, rules.most_opposing_speed),
        Limit(f"it turns from {turning} lanes", turning, rules.most_turning_lanes),
        Limit(by_product, product, by_lanes(rules.most_product)),
    )
    arrow = _first_broken(
        Limit(by_product, product, by_lanes(rules.arrow_above_product)),
        Limit(f"its volume is {turn.flow or 0:.0f} vehicles per hour", round(turn.flow or 0), rules.arrow_above_flow),
    )
    return GivingWayTurn(tuple(own), foes, oncoming, barred, None if barred else arrow, lacks_flows, lacks_speed)


def _first_broken(*limits: Limit) -> Limit | None:
    for reason, found, most in limits:
        if found is not None and most is not None and found > most:
            return Limit(f"{reason}, and the limit is {most:,g}", found, most)
    return None
