"""A signal's capacity analysis by the HCM: its demand in the peak quarter-hour, and the table that results."""

import math
import statistics
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from designer.analysis.actuated import used_greens
from designer.analysis.delay import uniform_delay
from designer.analysis.discharge import Platoon, green_of
from designer.analysis.greens import reds_before, total
from designer.analysis.lane_groups import LaneGroup, analysed, is_driven
from designer.analysis.table import CapacityTable, LaneFigures, Row, TurnFigures, crossing_row, table_of
from designer.model.ground.giving_way import flow_on_red
from designer.model.ground.saturation import conditions_of
from designer.model.junction import Junction
from designer.model.lights import walk_intervals
from designer.model.plan import Timing
from designer.model.signals import Mode
from designer.model.traffic import CAR_SPACING
from designer.model.wording.clock import QUARTER
from designer.model.wording.key import Key
from designer.model.wording.names import turn_place
from designer.model.wording.no_capacity import no_capacity_sentence, why_no_capacity

_HEAVY_SPACING = 13.72  # metres: 45 ft
_TRICKLE = 1e-3  # an hour, for a lane that has only an initial queue
_MINUTE = 60


def capacity_table(
    junction: Junction, timing: Timing, period: float, platoons: Mapping[str, Platoon] | None = None
) -> CapacityTable:
    """`platoons` has the lanes whose arrivals are known; at the others they are random."""
    factor = junction.peak_hour_factor or _factor_of_profiles(junction, period)
    on_red = {
        movement.id: min(movement.flow / factor, rate)
        * max(1 - total(green_of(junction, timing, movement)) / timing.cycle, 0)
        for queue in junction.queues.values()
        for movement in queue.movements
        if (rate := flow_on_red(junction, queue, movement))
    }
    peak = _at_peak(junction, factor, on_red)
    used = used_greens(peak, timing)
    groups, names = analysed(peak, used, platoons or {}, factor), Key(peak)
    lanes = sorted(
        (_figures(peak, group, names, on_red) for group in groups), key=lambda own: names.place(own.approach)
    )
    table = table_of("hcm", lanes, _crossings(junction, timing, names))
    movements = sorted(table.movements, key=lambda row: (names.place(row.approach), turn_place(row.movement)))
    groups.sort(key=lambda group: names.place(names.approach(peak.queues[group.lanes[0]])))
    stuck = [lane for group in groups if math.isinf(group.saturation) for lane in group.lanes]
    return replace(
        table,
        movements=tuple(movements),
        lane_groups=tuple(groups),
        notes=tuple(_notes(junction, factor, groups, used.timing, timing)),
        no_capacity=tuple(no_capacity_sentence(junction, q, why_no_capacity(junction, timing, q)) for q in stuck),
        in_car_units=any(kind != "car" for m in junction.movements.values() if m.mix for kind in m.mix.vehicles(1)),
    )


def _factor_of_profiles(junction: Junction, period: float) -> float:
    """The vehicles' mean flow over that of their busiest quarter-hour."""
    queues = [queue for name, queue in junction.queues.items() if is_driven(junction, name)]
    if period <= QUARTER or not any(any(queue.profile) for queue in queues):
        return 1
    minutes, flows = min(round(period / _MINUTE), 1440), []
    for minute in range(minutes):
        shares = [
            q.profile[minute * len(q.profile) // minutes] / statistics.fmean(q.profile) if any(q.profile) else 1
            for q in queues
        ]
        flows.append(sum(queue.flow * share for queue, share in zip(queues, shares, strict=True)))
    span = max(round(QUARTER * minutes / period), 1)
    return min(statistics.fmean(flows) / max(sum(flows[k : k + span]) / span for k in range(minutes - span + 1)), 1)


def _at_peak(junction: Junction, factor: float, on_red: Mapping[str, float]) -> Junction:
    """The HCM takes those who turn on red out of the demand."""
    queues = dict(junction.queues)
    for name, queue in junction.queues.items():
        if factor < 1 or any(m.id in on_red for m in queue.movements) or (queue.initial and not queue.flow):
            flows = [m.flow / factor - on_red.get(m.id, 0) for m in queue.movements]
            flows[0] += _TRICKLE if (queue.initial or queue.flow) and sum(flows) < _TRICKLE else 0
            movements = (m.model_copy(update={"flow": flow}) for m, flow in zip(queue.movements, flows, strict=True))
            queues[name] = queue.model_copy(update={"movements": tuple(movements)})
    return junction.model_copy(update={"queues": queues})


def _figures(junction: Junction, group: LaneGroup, names: Key, on_red: Mapping[str, float]) -> LaneFigures:
    queues, volumes, on_reds = [junction.queues[lane] for lane in group.lanes], Counter[str](), Counter[str]()
    for queue in queues:
        for movement in queue.used:
            volumes.update({names.turn(queue, movement): movement.flow})
            on_reds.update({names.turn(queue, movement): on_red.get(movement.id, 0)})
    conditions = conditions_of(junction, queues[0])
    spacing = CAR_SPACING + (_HEAVY_SPACING - CAR_SPACING) * (conditions.heavy / 100 if conditions else 0)
    return LaneFigures(
        approach=names.approach(queues[0]),
        mode=junction.groups[queues[0].groups[0]].mode,
        turns={turn: TurnFigures(volume, group.delay, group.wait, on_reds[turn]) for turn, volume in volumes.items()},
        capacity=group.capacity,
        saturation=group.saturation,
        queue_50=group.queue_50 * spacing,
        queue_95=group.queue_95 * spacing,
        storage=min(filter(None, (queue.storage_metres for queue in queues)), default=None),
        mean_max_queue=group.mean_max_queue,
    )


def _crossings(junction: Junction, timing: Timing, names: Key) -> Iterator[Row]:
    """Groups of people on foot and of cyclists, and the walks that run within a vehicles' group."""
    for name, group in junction.groups.items():
        spans = [(0.0, timing.cycle)] if timing.stays_green(name) else timing.spans(name)
        if group.mode in ("pedestrian", "cyclist") and spans:
            volume = sum(movement.flow for movement in junction.movements.values() if movement.group == name)
            yield _crossing(names.titled(name), group.mode, volume or None, reds_before(spans, timing.cycle))
        elif group.walk and (walks := walk_intervals(junction, timing, name)):
            spells = reds_before([(start, walk) for start, walk, _ in walks], timing.cycle)
            yield _crossing(f"beside {names.titled(name)}", "pedestrian", None, spells)


def _crossing(name: str, mode: Mode, volume: float | None, reds_and_greens: list[tuple[float, float]]) -> Row:
    return crossing_row(name, mode, volume, uniform_delay(reds_and_greens, 0), max(red for red, _ in reds_and_greens))


def _notes(junction: Junction, factor: float, groups: list[LaneGroup], mean: Timing, timing: Timing) -> Iterator[str]:
    if round(factor, 2) < 1:
        source = "" if junction.peak_hour_factor else ", taken from the lanes' demand profiles"
        yield f"flow rates are the hourly volumes divided by a peak-hour factor of {factor:.2f}{source}"
    usual = [
        group.lanes[0]
        for group in groups
        if not group.factors
        and any("saturation" not in m.model_fields_set for m in junction.queues[group.lanes[0]].used)
    ]
    if usual:
        yield (
            "a saturation flow of 1800 veh/h is assumed for each lane that gives neither its own nor its conditions; "
            "conditions = {} calculates it by the HCM"
        )
    for group in groups:
        if group.is_in_runs:
            yield (
                f"the movements of lane {group.lanes[0]} block each other, as they have little or no green together; "
                "the HCM has no method for that, so each green is assumed to serve vehicles until one that must wait "
                "reaches the stop line"
            )
    if mean is not timing:
        greens = (f"{total(mean.spans(own.groups[0])):.0f} s for {n}" for n, own in sorted(junction.nema.items()))
        cycle = f", in an average cycle of {mean.cycle:.0f} s" if junction.runs_free else ""
        yield f"the actuated phases are analysed at their average green times{cycle}: {', '.join(greens)}"
    elif any(phase.recall for phase in junction.nema.values()):
        yield "the timing does not fit the actuated controller, so every phase is analysed at its full green time"
