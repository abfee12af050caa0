"""A junction's movements beside those of a file's node: whether they are the same, and which turns are now barred."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from designer.model.ground.places import HEADINGS, Places
from designer.model.junction import Junction
from designer.model.traffic import Movement
from designer.model.wording.names import joined
from exporters.utdf.lanes import lane_groups, lanes_of
from exporters.utdf.timeplan import Timeplan

_IMPORTED_ID = re.compile(r"((?:\d+ )?[NSEW][BEW](?:T|L2?|R2?|U)) \d+")  # a node, a lane group and a lane
_WIDEST_ANGLE = 60  # degrees between two maps' directions for one approach


def lane_group_of(movement: str) -> tuple[str, str]:
    """Return the node and the column of an imported movement. The node is empty where its controller has only one."""
    node, _, column = movement.rpartition(" ")[0].rpartition(" ")
    return node, column


def differences(junction: Junction, timeplan: Timeplan) -> list[str]:
    """Return a clause for each movement that shows the node to be another junction.

    An imported junction has the file's names for its movements. One that was read from SUMO has only its geometry.
    """
    if junction.movements and all(map(_IMPORTED_ID.fullmatch, junction.movements)):
        return list(_differences_by_name(junction, timeplan))
    return list(_differences_by_direction(junction, timeplan))


def barred_permitted_phases(junction: Junction, timeplan: Timeplan) -> Iterator[tuple[int, int]]:
    """Yield the cell of each permitted phase in which its movement no longer goes."""
    lanes, by_name = timeplan.utdf.lanes, _phases_by_name(junction)
    for node, prefix in _nodes(timeplan):
        for column in timeplan.utdf.lane_columns:
            for record in (f"PermPhase{k}" for k in range(1, 5)):
                permitted, protected = (round(lanes.number(r, node, column, -1) or 0) for r in (record, "Phase1"))
                if permitted not in junction.nema:
                    continue
                is_barred = bool(phases := by_name.get(prefix + column)) and permitted not in (phases or ())
                if not by_name and junction.protected_only and column[2] in "LU":  # its movements are SUMO's
                    both = {str(number) for number in (protected, permitted) if number}
                    is_barred = len(both) == 2 and not any(both <= set(head.groups) for head in junction.heads)
                if is_barred and (cell := lanes.cell(record, node, column)):
                    yield cell


def _nodes(timeplan: Timeplan) -> list[tuple[str, str]]:
    """Return the controller's nodes, each with what its movements' names start with."""
    nodes = timeplan.utdf.controlled(timeplan.name)
    return [(node, f"{node} " if len(nodes) > 1 else "") for node in nodes]


def _phases_of(junction: Junction, movement: Movement) -> set[int]:
    return {number for number, phase in junction.nema.items() if set(phase.groups) & set(movement.groups)}


def _phases_by_name(junction: Junction) -> dict[str, set[int]]:
    phases = defaultdict[str, set[int]](set)
    for movement in junction.movements.values():
        if named := _IMPORTED_ID.fullmatch(movement.id):
            phases[named[1]] |= _phases_of(junction, movement)
    return dict(phases)


def _in_file(timeplan: Timeplan) -> Iterator[tuple[str, set[int], list[float]]]:
    """Yield each movement's name, its phases, and the direction of its approach by its name and by the map."""
    utdf = timeplan.utdf
    for node, prefix in _nodes(timeplan):
        for direction, origin in utdf.approaches(node):
            headings = [float(HEADINGS[direction])] if direction in HEADINGS else []
            if utdf.has_map and origin in utdf.nodes.nodes:
                (x, y), (from_x, from_y) = utdf.position(node), utdf.position(origin)
                headings.append(math.degrees(math.atan2(x - from_x, y - from_y)))
            for _, lane in lanes_of(lane_groups(utdf, node, direction), timeplan):
                for movement in lane["movements"]:
                    groups = filter(None, [movement.get("group"), *movement.get("also", ())])
                    yield prefix + movement["id"], set(map(int, groups)), headings


def _differences_by_name(junction: Junction, timeplan: Timeplan) -> Iterator[str]:
    in_network, in_file = _phases_by_name(junction), {name: phases for name, phases, _ in _in_file(timeplan)}
    driven = {named[1] for m in junction.movements.values() if m.flow and (named := _IMPORTED_ID.fullmatch(m.id))}
    # A through movement without a lane, a phase or traffic is not read from the file, but older networks have it.
    if missing := [name for name in in_network if name not in in_file and (name in driven or name[-1] != "T")]:
        yield f"only the network has {joined(missing)}"
    if further := [name for name in in_file if name not in in_network]:
        yield f"only the file has {joined(further)}"
    for name, phases in in_network.items():
        stated = in_file.get(name, phases)
        if not phases <= stated or (stated and not phases):  # a barred turn has fewer phases than in the file
            yield f"{name} goes in {_text(phases)} in the network, but in {_text(stated)} in the file"


def _text(phases: set[int]) -> str:
    numbers = [str(number) for number in sorted(phases)]
    return f"phase{'s' if len(numbers) > 1 else ''} {joined(numbers)}" if numbers else "no phase"


def _differences_by_direction(junction: Junction, timeplan: Timeplan) -> Iterator[str]:
    """Two maps of one junction may differ in a turn or a driveway, so each phase need only have one approach alike."""
    in_file = list(_in_file(timeplan))
    for number in junction.nema:
        legs = {
            queue.leg: junction.legs[queue.leg].bearing + 180
            for queue in junction.queues.values()
            if queue.leg in junction.legs and any(number in _phases_of(junction, m) for m in queue.movements)
        }
        served = {name: headings for name, phases, headings in in_file if number in phases}
        angles = [abs((a - b + 180) % 360 - 180) for a in legs.values() for both in served.values() for b in both]
        if angles and min(angles) > _WIDEST_ANGLE:
            sides = joined([Places(junction).side(leg) for leg in legs if leg])
            yield (
                f"phase {number} serves traffic from the {sides} leg in the network, but "
                f"{joined(list(served))} in the file"
            )
