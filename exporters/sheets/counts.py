"""Turning counts, by the hour or in shorter intervals, in place of a network's flows."""

import re
from collections import defaultdict
from collections.abc import Iterator

from designer.layout.spreading import spread_afresh, with_links_to_lanes
from designer.model.errors import suggestion
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.traffic import CAR_UNITS
from exporters.sheets.headings import COUNT_COLUMNS, Table, canonical, is_ignored
from exporters.sheets.peak import Count, interval, peak_hour

_MOST_FLOW = 100_000


def with_counts(network: Network, tables: list[Table], notes: list[str]) -> Network:
    """A count for several turns, such as a group's, keeps their proportions. Movements without one keep theirs.

    A leg's traffic is then spread over its lanes afresh, unless the counts are by lane.
    """
    flows: dict[tuple[str, str], float] = {}
    factors: dict[str, float] = {}
    by_lane: set[tuple[str, str]] = set()
    for table in tables:
        if network.trips:
            raise table.sheet.error(table.header, None, "the network has trips, which replace counts; edit those")
        peak = peak_hour(table, list(_counts(table, network)), notes)
        for (name, ids), volume in peak.volumes.items():
            junction = network.junctions[name]
            for key in ids:
                if (name, key) in flows:
                    message = f"movement {key} has a second count here; import one count for it, of one period"
                    raise table.sheet.error(table.header, None, message)
            # A junction that states a peak-hour factor holds hourly volumes; any other, the peak's rates.
            flow = volume / (1 if junction.peak_hour_factor else peak.factors.get(name, 1))
            old = {key: movement.flow for key, movement in junction.movements.items() if key in ids}
            flows |= {
                (name, key): round(flow * (own / sum(old.values()) if any(old.values()) else 1 / len(old)), 2)
                for key, own in old.items()
            }
            by_lane |= {(name, leg) for leg in _legs_counted_by_lane(junction, ids)}
        factors |= peak.factors
        counted = {name for name, _ in peak.volumes if not network.junctions[name].peak_hour_factor}
        if counted - peak.factors.keys():
            notes.append(
                f"{table.sheet.source}: without quarter-hours there is no peak-hour factor, so the counts are taken as "
                "they are; peak_hour_factor in network.toml sets one"
            )
    junctions, legs = dict(network.junctions), dict[str, list[str]]()
    for name in dict.fromkeys(name for name, _ in flows):
        junction = junctions[name]
        if kept := [key for key, m in junction.movements.items() if m.flow and (name, key) not in flows]:
            notes.append(f"junction {name}: no count for {', '.join(kept)}; the old flows stay")
        own = {key: flows[name, key] for key in junction.movements if (name, key) in flows}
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


def _with_flows(junction: Junction, flows: dict[str, float], factor: float | None) -> Junction:
    queues = {}
    for lane, queue in junction.queues.items():
        movements = (m.model_copy(update={"flow": flows[m.id]}) if m.id in flows else m for m in queue.movements)
        queues[lane] = queue.model_copy(update={"movements": tuple(movements)})
    stated = {"peak_hour_factor": round(factor, 3)} if factor and junction.peak_hour_factor else {}
    return junction.model_copy(update={"queues": queues} | stated)


def _counts(table: Table, network: Network) -> Iterator[Count]:
    """A row for each count; or a row for each time, with a column for each movement."""
    sheet, words = table.sheet, {canonical(heading): k for k, heading in table.columns.items()}
    is_wide = not words.keys() & {"movement", "group", "to"}
    places: dict[str, int] = (
        {key: words[key] for key in ("time", "junction") if key in words} if is_wide else table.named(COUNT_COLUMNS)
    )
    units = {places[key]: worth for key, worth in ({"flow": 1} | CAR_UNITS).items() if key in places}
    if not is_wide and (not units or ("flow" in places and len(units) > 1)):
        raise sheet.error(
            table.header, None, "give either a column flow, or columns for vehicle classes such as car and bus"
        )

    def vehicles(row: int, column: int) -> float:
        value = sheet.number(row, column) or 0
        if not 0 <= value <= _MOST_FLOW:
            raise sheet.error(row, column, f"a count lies between 0 and {_MOST_FLOW:,}, but this is {value:g}")
        return value

    for row in table.rows:
        if is_ignored(sheet.text(row, min(table.columns))):
            continue
        junction, time = (
            _junction(table, row, places.get("junction"), network),
            interval(table, row, places.get("time")),
        )
        if is_wide:
            for k, heading in table.columns.items():
                if k not in places.values() and not is_ignored(heading) and sheet.text(row, k):
                    ids = _movements(table, (table.header, k), heading, network.junctions[junction])
                    yield Count((junction, ids), time, vehicles(row, k), row, k)
        else:
            named = [places[key] for key in ("movement", "group") if key in places][:1] or [
                places.get("from", 0),
                places["to"],
            ]
            ids = _movements(
                table, (row, named[0]), ">".join(sheet.text(row, k) for k in named), network.junctions[junction]
            )
            if not any(sheet.text(row, k) for k in units):
                raise sheet.error(row, min(units), "the count is missing; write 0 if there was no traffic")
            own = network.junctions[junction]
            is_cycled = {own.groups[g].mode for key in ids for g in own.movements[key].groups} == {"cyclist"}
            total = sum((1 if is_cycled else worth) * vehicles(row, k) for k, worth in units.items())
            yield Count((junction, ids), time, total, row, named[0])


def _junction(table: Table, row: int, column: int | None, network: Network) -> str:
    if column is None:
        if len(network.signals) != 1:
            raise table.sheet.error(
                table.header, None, "the network has several signals, so the counts need a column junction"
            )
        return next(iter(network.signals))
    text = table.sheet.text(row, column)
    found = (
        [text] if text in network.junctions else [name for name in network.junctions if name.lower() == text.lower()]
    )
    if len(found) != 1:
        raise table.sheet.error(row, column, f"there is no junction {text!r}{suggestion(text, network.junctions)}")
    return found[0]


def _movements(table: Table, cell: tuple[int, int], label: str, junction: Junction) -> tuple[str, ...]:
    """By a movement's id, that id without its lane, a group, or two legs as north>west; in any letter case."""
    kinds: list[dict[str, list[str]]] = [defaultdict(list) for _ in range(4)]
    for queue in junction.queues.values():
        for m in queue.movements:
            for names, name in zip(
                kinds, (m.id, m.group, re.sub(r" \d+$", "", m.id), m.to and f"{queue.leg}>{m.to}"), strict=True
            ):
                if name:
                    names[name].append(m.id)
    wanted = re.sub(r" *-?> *", ">", label)
    for fold in (str, str.lower):
        for names in kinds:
            found = [ids for name, ids in names.items() if fold(name.replace(" > ", ">")) == fold(wanted)]
            if len(found) == 1:
                return tuple(found[0])
    known = [name for names in kinds for name in names]
    raise table.sheet.error(*cell, f"there is no movement or group {label!r} with a queue{suggestion(label, known)}")
