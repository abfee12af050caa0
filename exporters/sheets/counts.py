"""The counts of a peak hour, in place of a network's flows."""

from collections.abc import Iterable, Mapping

from designer.layout.spreading import spread_afresh, with_links_to_lanes
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.traffic import Mix, Movement
from exporters.sheets.peak import PeakHour


def with_counts(network: Network, peaks: Iterable[PeakHour], notes: list[str]) -> Network:
    """A count for several turns, such as a group's, keeps their proportions. Movements without one keep theirs.

    A leg's traffic is then spread over its lanes afresh, unless the counts are by lane.
    """
    flows: dict[tuple[str, str], float] = {}
    mixes: dict[tuple[str, str], Mix | None] = {}
    factors: dict[str, float] = {}
    by_lane: set[tuple[str, str]] = set()
    for peak in peaks:
        for (name, ids), volume in peak.volumes.items():
            junction = network.junctions[name]
            for key in ids:
                if (name, key) in flows:
                    message = f"movement {key} has a second count here; import one count for it, of one period"
                    raise InputError(f"{peak.source}: {message}")
            # A junction that states a peak-hour factor holds hourly volumes; any other, the peak's rates.
            flow = volume / (1 if junction.peak_hour_factor else peak.factors.get(name, 1))
            old = {key: movement.flow for key, movement in junction.movements.items() if key in ids}
            flows |= {
                (name, key): round(flow * (own / sum(old.values()) if any(old.values()) else 1 / len(old)), 2)
                for key, own in old.items()
            }
            mixes |= {(name, key): _mix(junction, key, peak.classes.get((name, ids), {})) for key in ids}
            by_lane |= {(name, leg) for leg in _legs_counted_by_lane(junction, ids)}
        factors |= peak.factors
        counted = {name for name, _ in peak.volumes if not network.junctions[name].peak_hour_factor}
        if counted - peak.factors.keys():
            notes.append(
                f"{peak.source}: without quarter-hours there is no peak-hour factor, so the counts are taken as "
                "they are; peak_hour_factor in network.toml sets one"
            )
    junctions, legs = dict(network.junctions), dict[str, list[str]]()
    for name in dict.fromkeys(name for name, _ in flows):
        junction = junctions[name]
        if kept := [key for key, m in junction.movements.items() if m.flow and (name, key) not in flows]:
            notes.append(f"junction {name}: no count for {', '.join(kept)}; the old flows stay")
        own = {key: (flows[name, key], mixes[name, key]) for key in junction.movements if (name, key) in flows}
        junctions[name] = _with_flows(junction, own, factors.get(name))
        touched = {queue.leg for queue in junction.queues.values() if any(m.id in own for m in queue.movements)}
        legs[name] = [leg for leg in junction.legs if leg in touched and (name, leg) not in by_lane]
    if not flows:
        return network
    return with_links_to_lanes(spread_afresh(network.model_copy(update={"junctions": junctions}), legs), network)


def _legs_counted_by_lane(junction: Junction, ids: tuple[str, ...]) -> set[str]:
    """Those at which a count covers only some of a turn's lanes."""
    turns = [
        ((q.leg, m.to), m.id in ids)
        for q in junction.queues.values()
        for m in q.movements
        if m.to and junction.mode_of(m) == "car"
    ]
    return {leg for (leg, to), is_counted in turns if leg and is_counted and ((leg, to), False) in turns}


def _mix(junction: Junction, movement: str, classes: Mapping[str, float]) -> Mix | None:
    """A flow in car units needs its classes, unless it has cars alone, or its light is for people or cyclists."""
    has_other_classes = any(count for kind, count in classes.items() if kind != "car")
    is_driven = junction.mode_of(junction.movements[movement]) not in ("pedestrian", "cyclist")
    return Mix(**{kind: count for kind, count in classes.items() if count}) if has_other_classes and is_driven else None


def _counted(movement: Movement, flow: float, mix: Mix | None) -> Movement:
    return movement.model_copy(update={"flow": flow} | ({"mix": mix} if mix or movement.mix else {}))


def _with_flows(junction: Junction, flows: dict[str, tuple[float, Mix | None]], factor: float | None) -> Junction:
    queues = {}
    for lane, queue in junction.queues.items():
        movements = (_counted(m, *flows[m.id]) if m.id in flows else m for m in queue.movements)
        queues[lane] = queue.model_copy(update={"movements": tuple(movements)})
    stated = {"peak_hour_factor": round(factor, 3)} if factor and junction.peak_hour_factor else {}
    return junction.model_copy(update={"queues": queues} | stated)
