"""The table that a reviewing engineer reads: by movement, approach and junction, whichever method filled it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from designer.analysis.lane_groups import LaneGroup
from designer.analysis.levels import hbs_level, level_of_service
from designer.model.signals import Mode
from designer.model.wording.no_capacity import degree_of_saturation

_PRACTICAL_LIMIT = 0.9  # degree of saturation
_LEAST_VOLUME = 0.05  # an hour; less is a remainder of rounding


@dataclass(frozen=True)
class Row:
    """Flows are per hour, and `saturation` is the highest v/c of its lanes. Queues and `storage` are one lane's metres.

    `on_red` are further vehicles, which turn on red. `mean_max_queue` is in vehicles. `wait` is the HBS's mean wait;
    for people on foot and cyclists it is their longest.
    """

    approach: str
    movement: str
    mode: Mode
    volume: float | None
    delay: float | None
    wait: float
    hbs_level: str
    level: str = ""
    on_red: float = 0
    capacity: float | None = None
    saturation: float | None = None
    queue_50: float | None = None
    queue_95: float | None = None
    storage: float | None = None
    mean_max_queue: float | None = None

    @property
    def overflows(self) -> bool:
        """Whether the 95th percentile queue is longer than its storage."""
        return self.storage is not None and (self.queue_95 or 0) > self.storage


@dataclass(frozen=True)
class CapacityTable:
    """`method` is "hcm" or "sumo". `reserve_capacity` is the practical one, as a share.

    `hbs_levels` has each mode's worst. `crossings` has those on foot and cyclists, who are in no other row.
    `no_capacity` has a sentence for each lane that has none; the v/c, delay and queues of its rows are infinite.
    With `in_car_units`, volumes and capacities count a bus or a truck as more than one.
    """

    method: str
    movements: tuple[Row, ...]
    approaches: tuple[Row, ...]
    junction: Row | None
    crossings: tuple[Row, ...]
    reserve_capacity: float | None
    hbs_levels: dict[Mode, str]
    lane_groups: tuple[LaneGroup, ...] = ()
    notes: tuple[str, ...] = ()
    no_capacity: tuple[str, ...] = ()
    in_car_units: bool = False


class TurnFigures(NamedTuple):
    volume: float
    delay: float
    wait: float
    on_red: float = 0


class LaneFigures(NamedTuple):
    """A lane or a lane group, in the units of a `Row`, with the part that each of its `turns` has."""

    approach: str
    mode: Mode
    turns: Mapping[str, TurnFigures]
    capacity: float
    saturation: float
    queue_50: float
    queue_95: float
    storage: float | None
    mean_max_queue: float


def crossing_row(name: str, mode: Mode, volume: float | None, delay: float | None, longest_wait: float) -> Row:
    return Row(
        name,
        "pedestrians" if mode == "pedestrian" else "cyclists",
        mode,
        volume,
        delay,
        longest_wait,
        hbs_level(mode, longest_wait),
    )


def table_of(method: str, lanes: Sequence[LaneFigures], crossings: Iterable[Row]) -> CapacityTable:
    """Rows stand in the order in which the lanes first name them."""
    lanes = [
        lane._replace(capacity=0, saturation=math.inf) if math.isinf(degree_of_saturation(lane.saturation, 1)) else lane
        for lane in lanes
    ]
    stuck = tuple(
        f"No capacity in a lane of {lane.approach} ({', '.join(lane.turns)}): almost no traffic discharged from it "
        "during the period."
        for lane in lanes
        if math.isinf(lane.saturation)
    )
    movements, approaches = list[Row](), []
    for approach in dict.fromkeys(lane.approach for lane in lanes):
        own = [lane for lane in lanes if lane.approach == approach]
        used = (turn for lane in own for turn, part in lane.turns.items() if part.volume + part.on_red >= _LEAST_VOLUME)
        rows = [_row(approach, turn, [lane for lane in own if turn in lane.turns]) for turn in dict.fromkeys(used)]
        movements += rows
        approaches.append(_total(approach, own, rows))
    junction, crossings = _total("", lanes, movements) if lanes else None, tuple(crossings)
    levels: dict[Mode, str] = {}
    for row in (*movements, *crossings):
        levels[row.mode] = max(levels.get(row.mode, "A"), row.hbs_level)
    reserve = _PRACTICAL_LIMIT / junction.saturation - 1 if junction and junction.saturation else None
    return CapacityTable(
        method, tuple(movements), tuple(approaches), junction, crossings, reserve, levels, no_capacity=stuck
    )


def _total(approach: str, lanes: Sequence[LaneFigures], movements: Sequence[Row]) -> Row:
    """Its capacity is that of its movements, which counts only as much of a lane as drivers use: the HCM's lane use."""
    capacity = sum(row.capacity or 0 for row in movements) if movements else None
    return replace(_row(approach, "", lanes), capacity=capacity)


def _row(approach: str, turn: str, lanes: Sequence[LaneFigures]) -> Row:
    """For one turn of these lanes, or for all. The queue is the one that overflows most, or else the longest."""
    parts = [(lane, part) for lane in lanes for name, part in lane.turns.items() if turn in ("", name)]
    on_red = sum(part.on_red for _, part in parts)
    parts = [(lane, part) for lane, part in parts if part.volume] or parts  # no vehicles times an endless wait is NaN
    volume, degree = sum(part.volume for _, part in parts), max(lane.saturation for lane in lanes)
    delay = sum(part.volume * part.delay for _, part in parts) / max(volume, 1e-9)
    worst = max(lanes, key=lambda lane: (max(lane.queue_95 / lane.storage, 1) if lane.storage else 1, lane.queue_95))
    return Row(
        approach=approach,
        movement=turn,
        mode=lanes[0].mode if len({lane.mode for lane in lanes}) == 1 else "car",
        volume=volume,
        delay=delay,
        wait=sum(part.volume * part.wait for _, part in parts) / max(volume, 1e-9),
        hbs_level=max(hbs_level(lane.mode, part.wait, lane.saturation) for lane, part in parts),
        level=level_of_service(delay, degree if turn else 0),
        on_red=on_red,
        capacity=volume / max(degree, 1e-9),
        saturation=degree,
        queue_50=worst.queue_50,
        queue_95=worst.queue_95,
        storage=worst.storage,
        mean_max_queue=max(lane.mean_max_queue for lane in lanes),
    )
