"""Which traffic a standard keeps from running together with people on foot and cyclists, and who starts first."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence

from designer.model.ground.conflict_points import conflict_points, turned_before
from designer.model.ground.streams import Stream, Streams, described, is_merge
from designer.model.junction import Junction
from designer.model.parts import JunctionParts
from designer.model.paths import MovementPath
from designer.model.signals import Permitted
from designer.model.standard import NationalStandard
from designer.standards.turns import Limit, Pair

_NOT_YET_TURNING = 15  # degrees
_PEOPLE = ("pedestrian", "cyclist")


def barred_pairs(standard: NationalStandard, junction: Junction) -> dict[Pair, Limit]:
    """The groups that the file lets run together and the standard does not, each pair with the reason.

    The first group of a pair has motor traffic. A pair that the engineer declared compatible is left out.
    """
    streams, apart, barred = Streams(junction), set(map(frozenset, junction.conflicts)), {}
    for group, foe in itertools.permutations(junction.groups, 2):
        is_free = frozenset((group, foe)) not in apart and not junction.is_chosen_compatible(group, foe)
        if not is_free or (foe, group) in barred or junction.groups[group].mode in _PEOPLE:
            continue
        if limit := next(_objections(standard, streams, group, foe), None):
            barred[group, foe] = limit
    return barred


def _objections(standard: NationalStandard, streams: Streams, group: str, foe: str) -> Iterator[Limit]:
    junction, rules = streams.junction, standard.walking
    foe_mode, meetings = junction.groups[foe].mode, list(streams.meetings(group, foe))
    for stream, other in meetings:
        if other.mode == "pedestrian" and stream.mode != "cyclist" and _drives_straight_over(stream, other):
            yield Limit(f"the {stream.name} drives straight over the {other.name}", None, None)
    unruled = streams.unruled(group, foe)
    if unruled and not is_merge(*unruled) and all(stream.turn == "through" for stream in unruled):
        yield Limit(f"{described(unruled)} and neither gives way", None, None)
    if foe_mode not in _PEOPLE or not (meetings if streams.are_placed(group, foe) else junction.gives_way(group, foe)):
        return
    if foe_mode == "cyclist" and not rules.turns_across_bicycle_signals:
        yield Limit("no motor traffic may cross cyclists who have a green of their own", None, None)
    if foe_mode == "pedestrian" and not rules.turns_give_way and not streams.are_placed(group, foe):
        yield Limit("no traffic may cross pedestrians who have green", None, None)
    lanes = _turning_lanes(junction, group, foe, [stream for stream, _ in meetings])
    if rules.most_turning_lanes is not None and lanes > rules.most_turning_lanes:
        reason = f"it turns from {lanes} lanes, and the limit is {rules.most_turning_lanes}"
        yield Limit(reason, lanes, rules.most_turning_lanes)


def _drives_straight_over(stream: Stream, crossing: Stream) -> bool:
    """A turn meets the crossing of its own approach before it has begun to turn."""
    if stream.turn == "through":
        return True
    if isinstance(stream.place, MovementPath) and isinstance(crossing.place, MovementPath):
        return turned_before(stream.place.shape, crossing.place.shape) < _NOT_YET_TURNING
    return stream.road == crossing.road


def _turning_lanes(junction: JunctionParts, group: str, foe: str, meeting: Sequence[Stream]) -> int:
    """The most lanes from which one turn of a group crosses a foe: by the geometry, or else by the file's lanes."""
    if meeting:
        turns = Counter((stream.road, stream.exit) for stream in set(meeting) if stream.turn != "through")
        return max(turns.values(), default=0)
    giving_way = Counter(
        (queue.leg, movement.turn)
        for queue in junction.queues.values()
        for movement in queue.movements
        if group in movement.groups and movement.turn not in (None, "through")
        if movement.gives_way_to is None or any(foe in other.groups for other in junction.priority_movements(movement))
    )
    return max(giving_way.values(), default=0)


def barred_turns_on_red(standard: NationalStandard, junction: Junction) -> dict[str, str]:
    """By movement, the bicycle signal that it may not cross on red."""
    if standard.walking.turns_across_bicycle_signals:
        return {}
    streams, barred = Streams(junction), dict[str, str]()
    bicycle_signals = [name for name, group in junction.groups.items() if group.mode == "cyclist"]
    for movement, signal in itertools.product(junction.movements.values(), bicycle_signals):
        group = movement.group
        if not movement.turns_on_red or group is None or group in bicycle_signals:
            continue
        if streams.are_placed(group, signal):
            meets = any(stream.turn != "through" for stream, _ in streams.meetings(group, signal))
        else:
            meets = junction.gives_way(group, signal) or signal in junction.intergreens.get(group, {})
        if meets:
            barred.setdefault(movement.id, signal)
    return barred


def lead_at_conflict(
    standard: NationalStandard, junction: Junction, pair: Permitted, paths: Sequence[MovementPath]
) -> float | None:
    """The seconds by which people start before a turn that gives way to them, so that they reach the conflict first.

    None where the standard lets them join a running turn.
    """
    lead = standard.walking.lead_at_conflict
    if lead is None or junction.groups[pair.gives_way_to].mode not in _PEOPLE:
        return None
    if junction.groups[pair.group].mode in _PEOPLE:
        return None
    speeds = standard.conflict_points
    turns = [path for path in paths if path.group == pair.group and path.turn != "through"]
    crossings = [path for path in paths if path.group == pair.gives_way_to]
    needed = [0.0]
    for turn, crossing in itertools.product(turns, crossings):
        for point in conflict_points(crossing, turn):
            driving = standard.length(point.second) / speeds.entering if speeds else 0
            # People on foot are at the conflict as they leave the kerb.
            cycling = standard.length(point.first) / speeds.cyclists_entering if speeds and crossing.turn else 0
            needed.append(lead + cycling - driving)
    return math.ceil(max(needed) - 1e-6)
