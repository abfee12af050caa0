"""The tables of one signal's part of a report."""

from dataclasses import dataclass, field
from typing import NamedTuple

from designer.analysis.assessment import assess
from designer.analysis.delay import Formula, level_of_service
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Timing
from designer.safety.spells import longest_arrow, longest_red
from designer.standards.audit import requirements_for
from designer.standards.requirements import Requirements
from designer.traffic.traffic_model import Estimate
from exporters.sheets.working import Table, conflict_table, group_table


class Lane(NamedTuple):
    name: str
    groups: str
    turns: str
    flow: float
    saturation: float
    delay: float
    queue: float
    level: str


class Intergreen(NamedTuple):
    """`given` is None for foes whose greens overlap, as those of a permitted turn may."""

    required: float
    given: float | None
    is_permitted: bool


class Protection(NamedTuple):
    kind: str
    name: str
    required: float
    given: float


@dataclass(frozen=True)
class SignalPart:
    id: str
    junction: Junction
    timing: Timing
    lanes: list[Lane]
    intergreens: dict[tuple[str, str], Intergreen]
    needs: Requirements | None = None
    drawings: dict[str, str] = field(default_factory=dict)

    @property
    def working(self) -> dict[str, Table]:
        """The standard's calculations, by their titles."""
        if self.needs is None:
            return {}
        tables = {"Least times": group_table(self.needs), "Intergreens": conflict_table(self.needs, is_complete=False)}
        return {title: table for title, table in tables.items() if table.rows}

    @property
    def protections(self) -> list[Protection]:
        junction, timing = self.junction, self.timing
        arrows = [
            Protection("protected green", str(turn), turn.min_green, longest_arrow(junction, timing, turn))
            for turn in junction.protected_turns
        ]
        reds = [
            Protection("kept red", str(red), red.min_red, longest_red(junction, timing, red))
            for red in junction.kept_reds
        ]
        return arrows + reds

    @property
    def flow(self) -> float:
        return sum(lane.flow for lane in self.lanes)

    @property
    def delay(self) -> float:
        return sum(lane.flow * lane.delay for lane in self.lanes) / (self.flow or 1)

    @property
    def level(self) -> str:
        return level_of_service(self.delay)

    @property
    def saturation(self) -> float:
        return max((lane.saturation for lane in self.lanes), default=0)


def signal_part(network: Network, name: str, timing: Timing, estimate: Estimate | None, formula: Formula) -> SignalPart:
    """The lanes' figures are the traffic model's, or without its estimate those of the junction's formulas."""
    junction, lanes = network.junctions[name], []
    if estimate:
        for key, own in estimate.queues.get(name, {}).items():
            level = level_of_service(own.delay, own.saturation)
            lanes.append(Lane(*_described(junction, key), own.flow, own.saturation, own.delay, own.queue, level))
    else:
        for key, q in assess(junction, timing, network.period, formula).queues.items():
            lanes.append(Lane(*_described(junction, key), q.flow, q.saturation, q.delay, q.queue, q.level))
    permitted = {(pair.group, pair.gives_way_to) for pair in junction.permitted}
    pairs = {(a, b) for a, row in junction.intergreens.items() for b in row} | permitted
    cells = {
        (a, b): Intergreen(
            junction.intergreen(a, b), _given(junction, timing, a, b), bool({(a, b), (b, a)} & permitted)
        )
        for a, b in pairs
    }
    needs = requirements_for(network.standard, junction, timing) if network.standard else None
    return SignalPart(name, junction, timing, lanes, cells, needs)


def _described(junction: Junction, lane: str) -> tuple[str, str, str]:
    queue = junction.queues[lane]
    turns = ", ".join(dict.fromkeys(movement.turn for movement in queue.movements if movement.turn))
    if queue.leg:
        turns = f"{junction.legs[queue.leg].name or queue.leg}: {turns or 'crossing'}"
    return lane, ", ".join(queue.groups), turns


def _given(junction: Junction, timing: Timing, ending: str, starting: str) -> float | None:
    """The least time from an end of the one to the next start of the other."""
    gaps = [(b - a) % timing.cycle - green for a, green in timing.spans(ending) for b, _ in timing.spans(starting)]
    is_conflict = {(ending, starting), (starting, ending)} & set(junction.conflicts)
    return min((round(gap, 2) for gap in gaps if gap >= 0 or is_conflict), default=None)
