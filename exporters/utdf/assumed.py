"""Notes on the cells of a UTDF file that are blank or not followed, each kind once for the whole file."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from designer.model.wording.dialect import Dialect
from exporters.utdf.lanes import lane_groups
from exporters.utdf.records import Utdf
from exporters.utdf.roads import USUAL_SPEED
from exporters.utdf.timeplan import Timeplan

_MOST_NAMED = 6
_LIKELY = (1000, 2200)  # saturation flows of one lane


def assumptions(utdf: Utdf, timeplans: Mapping[str, Timeplan]) -> list[str]:
    """Each with the places that it concerns."""
    places: dict[str, list[str]] = defaultdict(list)
    for name, timeplan in timeplans.items():
        if timeplan.is_locked:
            places["Lock Timings is not applied; give --lock to keep a signal's timing"].append(f"signal {name}")
        for node in utdf.controlled(name):
            for direction, _ in utdf.approaches(node):
                for what, column in _of_approach(utdf, node, direction):
                    places[what].append(f"{column} of node {node}")
    return [
        f"{what}: {', '.join(own[:_MOST_NAMED])}" + (f" and {len(own) - _MOST_NAMED} more" if own[_MOST_NAMED:] else "")
        for what, own in places.items()
    ]


def _of_approach(utdf: Utdf, node: str, direction: str) -> Iterable[tuple[str, str]]:
    groups = lane_groups(utdf, node, direction)
    speeds = [utdf.links.number("Speed", node, direction)]
    if not utdf.has_map:
        speeds = [utdf.lanes.number("Speed", node, column) for column in utdf.lane_columns if column[:2] == direction]
    if groups and not any(speeds):
        usual = Dialect(in_feet=utdf.metres != 1).speed_text(USUAL_SPEED)
        yield f"a blank Speed is taken as {usual}, and the rules that need a speed count as not checked", direction
    is_counted = any(utdf.lanes.text("Volume", node, column) for column in utdf.lane_columns)
    for group in groups:
        if group.lanes and group.saturation is None:
            yield "a blank SatFlow is calculated by the HCM, and evaluate shows the factors", group.column
        if group.lanes and group.saturation and not _LIKELY[0] <= group.saturation <= _LIKELY[1]:
            yield "SatFlow is used as given, although it is unlikely for that number of lanes", group.column
        if group.lanes and is_counted and utdf.lanes.number("Volume", node, group.column) is None:
            yield "a blank Volume is taken as 0", group.column
        if group.flow and utdf.lanes.number("PHF", node, group.column) is None:
            yield f"a blank PHF is taken as {utdf.usual_peak_hour_factor:g}", group.column
        if group.lanes and group.is_near_turn and group.turns_on_red and group.on_red is None:
            yield "a blank SatFlowRTOR is estimated from the traffic that the turn joins", group.column
