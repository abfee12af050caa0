"""Swift Mobility's JSON. Its greens include the yellow, and its setup times start when the yellow ends."""

import difflib
import math
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from designer.files.formats import validated
from designer.files.text import as_name
from designer.model.errors import InputError, suggestion
from designer.model.network import LONE_JUNCTION, Network
from designer.model.plan import Plan
from exporters.common.imported import Imported

_ALIKE = 0.85  # difflib's ratio, from which a key is a slip for another
_CYCLES = (30, 180)
_MODES = {"cyclist": "cyclist", "pedestrian": "pedestrian", "bus": "bus", "tram": "tram"}


class _Record(BaseModel):
    model_config = ConfigDict(extra="allow", allow_inf_nan=False, coerce_numbers_to_str=True)


class _Light(_Record):
    capacity: float
    lost_time: float = 2
    weight: float = 1
    max_saturation: float | None = None
    lost_green_time: float | None = None
    drive_through_yellow_time: float | None = None


class _Group(_Record):
    id: str
    type: str = "car"
    allowed_movements: list[str] = []
    yellow_time: float = 3
    min_greenyellow: float
    max_greenyellow: float
    min_red: float
    max_red: float
    min_nr: int = 1
    max_nr: int = 1
    traffic_lights: list[_Light] = Field(min_length=1)


class _Conflict(_Record):
    id1: str
    id2: str
    setup12: float
    setup21: float


class _Relation(_Record):
    from_id: str
    to_id: str
    from_start_gy: bool = True
    to_start_gy: bool = True
    min_time: float
    max_time: float
    same_start_phase: bool = False


class _Order(_Record):
    order: list[str]


class _Intersection(_Record):
    signalgroups: list[_Group] = Field(min_length=1, max_length=200)
    conflicts: list[_Conflict]
    other_relations: list[_Relation] = []
    periodic_orders: list[_Order] = []


class _Interval(_Record):
    green_start: float
    yellow_start: float | None = None
    yellow_end: float


class _Schedule(_Record):
    period: float = Field(gt=0)
    greenyellow_intervals: dict[str, list[_Interval | tuple[float, float]]]


class _File(_Record):
    intersection: _Intersection
    arrival_rates: dict[str, list[float]] = {}
    queue_lengths: dict[str, list[float]] = {}
    fixed_time_schedule: _Schedule | None = None
    phase_diagram: Any = None


def read_swift(data: Any, path: Path) -> Imported:
    """The junction of a Swift Mobility export, with its plan if it has one."""
    if not isinstance(data, dict) or not data.keys() & {"intersection", "signalgroups"}:
        raise InputError(f"{path}: this JSON is not a Swift Mobility export, which has an intersection")
    file = validated(_File, data if "intersection" in data else {"intersection": data}, path)
    junction, schedule = file.intersection, file.fixed_time_schedule
    yellows = {group.id: group.yellow_time for group in junction.signalgroups}
    named = [n for c in junction.conflicts for n in (c.id1, c.id2)] + [*file.arrival_rates, *file.queue_lengths]
    named += [n for r in junction.other_relations for n in (r.from_id, r.to_id)]
    for name in [*named, *(schedule.greenyellow_intervals if schedule else ())]:
        if name not in yellows:
            raise InputError(f"{path}: there is no signal group {name!r}{suggestion(name, yellows)}")
    if len(yellows) < len(junction.signalgroups):
        raise InputError(f"{path}: two signal groups have the same id")
    rows: dict[str, dict[str, float]] = {}
    for c in junction.conflicts:
        rows.setdefault(c.id1, {})[c.id2] = c.setup12 + yellows[c.id1]
        rows.setdefault(c.id2, {})[c.id1] = c.setup21 + yellows[c.id2]
    cycles = [*_CYCLES, *([math.floor(schedule.period), math.ceil(schedule.period)] if schedule else [])]
    notes = [
        f"the file sets no limits on the cycle, so {min(cycles)} to {max(cycles)} s are assumed",
        *_unread(file, path),
    ]
    notes += ["a relation's same_start_phase was dropped" for r in junction.other_relations if r.same_start_phase]
    rules = [_rule(relation, yellows) for relation in junction.other_relations]
    rules += [{"kind": "order", "groups": each.order} for each in junction.periodic_orders if len(each.order) > 2]
    groups = {group.id: _group(group, file, path, notes) for group in junction.signalgroups}
    lights = {"cycle": {"min": min(cycles), "max": max(cycles)}, "groups": groups, "intergreens": rows, "rules": rules}
    network = validated(Network, {"name": as_name(path.stem), "junctions": {LONE_JUNCTION: lights}}, path)
    return Imported(network, (_plan(schedule, yellows, path),) if schedule else (), notes=tuple(dict.fromkeys(notes)))


def _unread(record: Any, path: Path) -> list[str]:
    """Notes on the keys that were passed over. One that resembles a missing key was misspelt, which is an error."""
    if isinstance(record, list):
        return [note for item in record for note in _unread(item, path)]
    if not isinstance(record, _Record):
        return []
    fields, notes = type(record).model_fields, []
    for key in record.model_extra or ():
        if meant := difflib.get_close_matches(key, fields.keys() - record.model_fields_set, cutoff=_ALIKE):
            raise InputError(f"{path}: unknown key {key!r}; did you mean {meant[0]!r}?")
        notes.append(f"the key {key!r} was not read")
    return notes + [note for name in fields for note in _unread(getattr(record, name), path)]


def _group(group: _Group, file: _File, path: Path, notes: list[str]) -> dict[str, Any]:
    lights, yellow = group.traffic_lights, group.yellow_time
    flows, waiting = (given.get(group.id, [0] * len(lights)) for given in (file.arrival_rates, file.queue_lengths))
    if {len(flows), len(waiting)} != {len(lights)}:
        raise InputError(f"{path}: group {group.id} has {len(lights)} traffic lights, and needs a rate for each")
    if group.id not in file.arrival_rates:
        notes.append(f"group {group.id} has no arrival rate, so 0 is assumed")
    if len({(light.lost_time, light.weight) for light in lights}) > 1:
        notes.append(
            f"the lights of group {group.id} differ; the largest lost time and weight are used for all of them"
        )
    slowest = max(lights, key=lambda light: light.lost_time)
    start_lost = slowest.lost_time / 2 if slowest.lost_green_time is None else slowest.lost_green_time
    data: dict[str, Any] = {"mode": _MODES.get(group.type.lower(), "car"), "yellow": yellow}
    data |= {"min_green": max(group.min_greenyellow - yellow, 1), "max_green": min(group.max_greenyellow - yellow, 600)}
    data |= {"min_red": group.min_red, "max_red": min(group.max_red, 600), "min_greens": group.min_nr}
    data |= {"max_greens": min(group.max_nr, 4), "start_lost": start_lost, "end_lost": slowest.lost_time - start_lost}
    data |= {"weight": max(light.weight for light in lights)}
    limits = [light.max_saturation for light in lights if light.max_saturation and light.max_saturation < 1]
    queues = [
        {"flow": f, "saturation": light.capacity, "initial": n}
        for f, light, n in zip(flows, lights, waiting, strict=True)
    ]
    return data | {"queues": queues} | ({"max_saturation": min(limits)} if limits else {})


def _rule(relation: _Relation, yellows: dict[str, float]) -> dict[str, Any]:
    shift = yellows[relation.from_id] * (not relation.from_start_gy) - yellows[relation.to_id] * (
        not relation.to_start_gy
    )
    least, most = relation.min_time + shift, relation.max_time + shift
    edges = ["start" if is_start else "end" for is_start in (relation.from_start_gy, relation.to_start_gy)]
    rule = {"groups": [relation.from_id, relation.to_id], "edges": edges}
    if least != most:
        return rule | {"kind": "lead", "min": least, "max": most}
    return rule | ({"kind": "offset", "seconds": least} if least else {"kind": "together"})


def _plan(schedule: _Schedule, yellows: dict[str, float], path: Path) -> Plan:
    def green(group: str, interval: _Interval | tuple[float, float]) -> tuple[float, float]:
        start, end = (interval.green_start, interval.yellow_end) if isinstance(interval, _Interval) else interval
        return round(start % schedule.period, 6), round((end - yellows[group]) % schedule.period, 6)

    greens = {group: [green(group, each) for each in found] for group, found in schedule.greenyellow_intervals.items()}
    return validated(Plan, {"junctions": {LONE_JUNCTION: {"cycle": schedule.period, "greens": greens}}}, path)
