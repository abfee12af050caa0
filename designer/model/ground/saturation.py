"""The HCM's lane groups, and its saturation flow where a lane gives its conditions in place of one."""

import math
from collections.abc import Hashable, Iterator
from typing import Any

from designer.model.geometry import turn_between
from designer.model.parts import JunctionParts
from designer.model.traffic import Conditions, Movement, Queue, Turn

IDEAL_FLOW = 1900  # an hour of green
_NARROW, _WIDE = 3.04, 3.94  # metres: under 10 ft, and over 12.9 ft
_GRADES = (-4, 10)  # percent, within which the HCM's factor holds
_MOST_HEAVY, _MOST_MANOEUVRES, _MOST_BUSES = 50, 180, 250
_LEAST_FACTOR = 0.05
_USUAL_WALK = 1 / 3  # of the cycle; a plan's own share replaces it in the capacity analysis


def lane_groups(junction: JunctionParts) -> list[list[str]]:
    """The lanes of one leg that have the same turns and lights. Without legs, they must have the same flows too."""
    found: dict[Hashable, list[str]] = {}
    for name, queue in junction.queues.items():
        turns = tuple((m.to, m.turn, m.groups, None if m.to else m.flow) for m in queue.movements)
        found.setdefault((queue.leg, turns), []).append(name)
    return list(found.values())


def turn_of(junction: JunctionParts, queue: Queue, movement: Movement) -> Turn | None:
    """As stated, or else as its legs lie."""
    if movement.turn or queue.leg is None or movement.to is None:
        return movement.turn
    return turn_between(junction.legs[queue.leg].bearing, junction.legs[movement.to].bearing)


def is_kerb_turn(junction: JunctionParts, turn: Turn | None) -> bool:
    """Whether it is the turn that crosses no oncoming traffic."""
    return turn == ("left" if junction.left_hand else "right")


def conditions_of(junction: JunctionParts, queue: Queue) -> Conditions | None:
    """A lane's own conditions, and the junction's where it says nothing."""
    if junction.conditions is None or queue.conditions is None:
        return queue.conditions or junction.conditions
    return junction.conditions.model_copy(update=queue.conditions.model_dump(exclude_unset=True))


def worked_out(junction: JunctionParts) -> dict[str, dict[str, float]]:
    """By movement, for those whose saturation flow is worked out: its base, and each factor on that."""
    if junction.conditions is None and all(queue.conditions is None for queue in junction.queues.values()):
        return {}
    if all("saturation" in movement.model_fields_set for movement in junction.movements.values()):
        return {}
    return dict(pair for lanes in lane_groups(junction) for pair in _of_lane_group(junction, lanes))


def with_saturation_flows(junction: JunctionParts) -> dict[str, Queue]:
    """The junction's queues with those flows. They still count as not given, so a saved file leaves them out."""
    factors = worked_out(junction)

    def filled(movement: Movement) -> Movement:
        if movement.id not in factors:
            return movement
        flow = max(round(math.prod(factors[movement.id].values())), 10)
        values: dict[str, Any] = dict(movement) | {"saturation": float(flow)}
        return Movement.model_construct(movement.model_fields_set, **values)

    if not factors:
        return junction.queues
    return {n: q.model_copy(update={"movements": tuple(map(filled, q.movements))}) for n, q in junction.queues.items()}


def occupancy(people: float) -> float:
    """The share of a walk for which so many people an hour of walk are in a turn's way (HCM 31-74 to 31-76)."""
    people = min(people, 5000)
    return people / 2000 if people <= 1000 else 0.4 + people / 10_000


def with_cyclists(occupied: float, cyclists: float) -> float:
    """That share with so many cyclists an hour of green as well (HCM 31-77 to 31-80)."""
    cycled = 0.02 + min(cyclists, 1900) / 2700 if cyclists else 0
    return occupied + cycled - occupied * cycled


def _of_lane_group(junction: JunctionParts, lanes: list[str]) -> Iterator[tuple[str, dict[str, float]]]:
    queues = [junction.queues[lane] for lane in lanes]
    stated = [own for queue in queues if (own := conditions_of(junction, queue))]
    if not stated:
        return
    # Parking and buses hinder the kerb lane, and the HCM spreads that over its lane group.
    count, parked = len(lanes), [own.parking for own in stated if own.parking is not None]
    parking = (count - 0.1 - min(max(parked), _MOST_MANOEUVRES) / 200) / count if parked else 1
    buses = (count - min(max(own.bus_stops for own in stated), _MOST_BUSES) / 250) / count
    for queue in queues:
        own = conditions_of(junction, queue) or Conditions()
        grade = junction.legs[queue.leg].grade if own.grade is None and queue.leg else own.grade
        for movement in queue.movements:
            if "saturation" in movement.model_fields_set or junction.mode_of(movement) not in ("car", "bus"):
                continue
            turn = turn_of(junction, queue, movement)
            is_near = is_kerb_turn(junction, turn)
            crossed = with_cyclists(occupancy(own.pedestrians / _USUAL_WALK), own.cyclists / _USUAL_WALK)
            yield (
                movement.id,
                {
                    "base": own.base,
                    "width": _for_width(own.width),
                    "heavy_and_grade": _for_heavy_and_grade(own.heavy, grade or 0),
                    "parking": max(parking, _LEAST_FACTOR),
                    "buses": max(buses, _LEAST_FACTOR),
                    "area": 0.9 if own.downtown else 1,
                    "lane_use": own.lane_use or _for_lane_use(junction, queues, turn),
                    "turn": 1 if turn in (None, "through") else 1 / 1.18 if is_near else 1 / 1.05,
                    "pedestrians": max(1 - crossed, _LEAST_FACTOR) if is_near else 1,
                },
            )


def _for_width(metres: float | None) -> float:
    return 1 if metres is None else 0.96 if metres < _NARROW else 1.04 if metres > _WIDE else 1


def _for_heavy_and_grade(heavy: float, grade: float) -> float:
    heavy, grade = min(heavy, _MOST_HEAVY), min(max(grade, _GRADES[0]), _GRADES[1])
    return 1 - 0.0079 * heavy - 0.0207 * grade if grade < 0 else 1 - 0.0078 * heavy - 0.0031 * grade**2


def _for_lane_use(junction: JunctionParts, queues: list[Queue], turn: Turn | None) -> float:
    """Flows that differ by lane show its use themselves, and a shared lane has no such factor."""
    is_even = math.isclose(min(queue.flow for queue in queues), max(queue.flow for queue in queues), abs_tol=1)
    if len(queues[0].movements) > 1 or not is_even:
        return 1
    return lane_use(len(queues), None if turn in (None, "through") else is_kerb_turn(junction, turn))


def lane_use(lanes: int, is_kerb_side: bool | None) -> float:
    """The HCM's factor for so many lanes of a turn, or with None of through traffic."""
    if lanes < 2:
        return 1
    if is_kerb_side is None:
        return 0.952 if lanes == 2 else 0.908
    return 0.885 if is_kerb_side else 0.971
