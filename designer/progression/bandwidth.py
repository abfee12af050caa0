"""Green waves: the bands that a plan gives, and the offsets that make them widest."""

import itertools
import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from pulp import lpSum

from designer.analysis.greens import where
from designer.model.errors import InputError, suggestion
from designer.model.network import Corridor, Network
from designer.model.plan import Plan, Timing
from designer.model.traffic import Movement
from designer.solvers.milp import Expression, Milp
from designer.solvers.solving import minimise
from designer.traffic.routes import LinkFlow, routes
from designer.traffic.weights import group_weights

_LEAST_FLOW = 0.1  # of the heaviest link's, for a link to get a band
_BESIDE_THROUGH = 0.01  # the worth of the links' bands, where a corridor's come first
_FAIRNESS = 10  # the worth of widths in proportion to the flows, against their sum
_INSTANT = 1e-6
_MOST_LAPS = 5  # all times are taken within a cycle, so a few laps bridge any two


class Stop(NamedTuple):
    """A stop line on a path, with the seconds and metres from the path's first.

    An overlap is `also` green with other groups, and stays green between two of them for up to `bridge` seconds.
    """

    signal: str
    group: str
    time: float
    distance: float
    also: tuple[str, ...] = ()
    bridge: float = 0

    def as_seen(self, timing: Timing) -> Timing:
        """Return its signal's timing with all the green that this stop line shows under its own group."""
        if not self.also:
            return timing
        spans = [span for group in (self.group, *self.also) for span in timing.spans(group)]
        gaps = (
            (start + length, (later - start - length) % timing.cycle) for start, length in spans for later, _ in spans
        )
        bridged = [(end % timing.cycle, gap) for end, gap in gaps if gap <= self.bridge + _INSTANT]
        whole = Timing.from_spans(timing.cycle, {self.group: where([spans + bridged], [], timing.cycle)})
        return timing.model_copy(update={"greens": timing.greens | whole.greens})


@dataclass(frozen=True)
class BandPath:
    """Stop lines that traffic passes in turn; `weight` is its weighted flow.

    A path that `passes_free_signal` has no band, as that signal keeps to no cycle.
    """

    stops: tuple[Stop, ...]
    weight: float
    passes_free_signal: bool = False


def link_paths(network: Network) -> list[BandPath]:
    """A path for each sizeable stream between two signals."""
    found, weights = [route for route in routes(network) if route.origin != route.target], group_weights(network)
    heaviest = max((route.flow for route in found), default=0)
    sizeable = (route for route in found if route.flow >= _LEAST_FLOW * heaviest)
    return [_path(network, [route], route.flow * weights[route.target, route.target_group]) for route in sizeable]


def corridor_paths(network: Network, name: str, links: Sequence[LinkFlow] = ()) -> list[BandPath]:
    """The heaviest path along a corridor in each direction that has one. `links` are its routes, if they are known."""
    if name not in network.corridors:
        hint = suggestion(name, network.corridors) or "; add one under [corridors]"
        raise InputError(f"there is no corridor {name!r}{hint}")
    corridor, found, paths = network.corridors[name], links or routes(network), []
    signals, heaviest = corridor.junctions, max(corridor.weights)
    for order, weight in zip((signals, signals[::-1]), corridor.weights, strict=True):
        chains: list[list[LinkFlow]] = [[]]
        for hop in itertools.pairwise(order):
            onward = [route for route in found if (route.origin, route.target) == hop]
            longer = [[*c, r] for c in chains for r in onward if not c or c[-1].target_group == r.origin_group]
            longer.sort(key=lambda chain: math.prod(route.flow for route in chain))
            chains = list({chain[-1].target_group: chain for chain in longer}.values())
        if chains:
            best = max(chains, key=lambda chain: math.prod(route.flow for route in chain))
            flow = sum(route.flow for route in best) / len(best)
            paths.append(_path(network, best, flow * weight / heaviest if heaviest else flow))
    if not paths:
        raise InputError(f"no traffic follows corridor {name!r} from end to end; check its junctions and links")
    return paths


def paths_along(network: Network, corridor: Corridor, links: Sequence[LinkFlow] = ()) -> list[BandPath]:
    """Return the paths of a corridor that the network need not name, or none if no traffic follows all of it."""
    with suppress(InputError):
        return corridor_paths(network.model_copy(update={"corridors": {"": corridor}}), "", links)
    return []


def followed(network: Network) -> list[str]:
    """The corridors that traffic follows from end to end."""
    return [name for name, corridor in network.corridors.items() if paths_along(network, corridor)]


def with_corridors_as_followed(network: Network) -> Network:
    """Cut each corridor to the longest part that traffic follows, as where an outer signal has no counts."""
    links, corridors = routes(network) if network.corridors else [], {}
    for name, corridor in network.corridors.items():
        first, last = 0, 2
        while last <= len(corridor.junctions):  # only a part longer than the best so far is worth trying
            part = corridor.model_copy(update={"junctions": corridor.junctions[first:last]})
            if paths_along(network, part, links):
                corridors[name] = part
            else:
                first += 1
            last += 1
    return network.model_copy(update={"corridors": corridors})


def _path(network: Network, chain: Sequence[LinkFlow], weight: float) -> BandPath:
    def stop(signal: str, movement: Movement, time: float, distance: float) -> Stop:
        junction = network.junctions[signal]
        if not movement.also or junction.priority_movements(movement):  # a platoon cannot count on gaps
            return Stop(signal, movement.groups[0], time, distance)
        return Stop(signal, movement.groups[0], time, distance, movement.also, junction.longest_bridge(movement.groups))

    stops = [stop(chain[0].origin, chain[0].movements[0], 0, 0)]
    for route in chain:
        last = stops[-1]
        stops.append(stop(route.target, route.movements[1], last.time + route.time, last.distance + route.distance))
    return BandPath(tuple(stops), weight, any(network.junctions[stop.signal].runs_free for stop in stops))


def band_parts(path: BandPath, plan: Plan) -> list[tuple[float, float]]:
    """The spells in a cycle, as (start, length) at the first stop line, in which a vehicle meets only green.

    Signals that do not run in step have no steady band.
    """
    timings = [stop.as_seen(plan.junctions[stop.signal]) for stop in path.stops]
    cycle = max(timing.cycle for timing in timings)
    if path.passes_free_signal or any(cycle not in (timing.cycle, 2 * timing.cycle) for timing in timings):
        return []
    if all(timing.stays_green(stop.group) for stop, timing in zip(path.stops, timings, strict=True)):
        return [(0, cycle)]
    spells = [(-cycle, 2 * cycle)]  # with the cycles on either side, so that a band across the cycle's end shows whole
    for stop, timing in zip(path.stops, timings, strict=True):
        if not timing.stays_green(stop.group):
            greens = [((start + timing.offset - stop.time) % timing.cycle, n) for start, n in timing.spans(stop.group)]
            repeated = [(s + lap * timing.cycle, s + lap * timing.cycle + n) for s, n in greens for lap in range(-3, 4)]
            spells = [(max(a, c), min(b, d)) for a, b in spells for c, d in repeated if min(b, d) > max(a, c)]
    return sorted((start, end - start) for start, end in spells if 0 <= start < cycle)


def widest_band(path: BandPath, plan: Plan) -> tuple[float, float]:
    """The longest unbroken part of a band, which is what a platoon can use."""
    return max(band_parts(path, plan), key=lambda part: part[1], default=(0, 0))


def bandwidth(path: BandPath, plan: Plan) -> float:
    """All parts of a band together. For a link, this is equation 12 of Burdett, Casey and Becker."""
    return sum(length for _, length in band_parts(path, plan))


def band_share(paths: Sequence[BandPath], plan: Plan) -> float:
    """The weighted mean of the bandwidths, as a share of the cycle."""
    shares = [bandwidth(path, plan) / max(plan.junctions[s.signal].cycle for s in path.stops) for path in paths]
    total = sum(path.weight for path in paths) or 1
    return sum(path.weight * share for path, share in zip(paths, shares, strict=True)) / total


def with_widest_bands(
    plan: Plan,
    links: Sequence[BandPath],
    through: Sequence[BandPath] = (),
    locked: Collection[str] = (),
    seconds: float = math.inf,
    nodes: int | None = None,
    ranges: Mapping[str, tuple[float, float]] | None = None,
) -> Plan:
    """The same greens at the offsets that maximise the weighted bands, within the limits. Each moves by whole seconds.

    `through` paths come first, and share their width in proportion to their flows as far as they can. `ranges`
    has the earliest and the latest offset of some signals.
    """
    milp, whole_seconds = Milp("bands"), {}
    tenths = {name: round(timing.offset % 1, 6) for name, timing in plan.junctions.items()}
    ranges = {**(ranges or {}), **{name: (t.offset, t.offset) for name, t in plan.junctions.items() if name in locked}}
    for name, timing in plan.junctions.items():
        limits = ranges.get(name, (0, timing.cycle - 1 + tenths[name]))
        low, high = (round(limit - tenths[name], 5) for limit in limits)
        whole_seconds[name] = milp.variable(f"offset {name}", math.ceil(low), math.floor(high), integer=True)
    offsets = {name: seconds + tenths[name] for name, seconds in whole_seconds.items()}
    for signals in plan.in_step(plan.junctions).values():
        if ranges.keys().isdisjoint(signals):  # turning all by the same seconds changes nothing
            milp.add_constraint("first offset", whole_seconds[signals[0]] <= 0)
    total = sum(path.weight for path in links) or 1
    worth = lpSum(path.weight / total * _band(milp, path, plan, offsets, in_parts=True) for path in links)
    if through:
        heaviest, fair = max(path.weight for path in through) or 1, milp.variable("fair width", 0)
        worth = _BESIDE_THROUGH * worth + _FAIRNESS * fair
        for path in through:
            width = _band(milp, path, plan, offsets, in_parts=False)
            worth += path.weight / heaviest * width
            milp.add_constraint("fair share", width >= path.weight / heaviest * fair)
    milp.objective = -worth
    found = minimise(milp, seconds=seconds, nodes=nodes)
    if not found.values:
        return plan
    moved = {name: round(round(found[seconds]) + tenths[name], 6) for name, seconds in whole_seconds.items()}
    return plan.with_timings({name: t.model_copy(update={"offset": moved[name]}) for name, t in plan.junctions.items()})


def _band(milp: Milp, path: BandPath, plan: Plan, offsets: Mapping[str, Expression], *, in_parts: bool) -> Expression:
    """The width of a path's band. If there is one, it arrives at each stop line within a green."""
    timings = [stop.as_seen(plan.junctions[stop.signal]) for stop in path.stops if stop.signal in plan.junctions]
    cycle = max((timing.cycle for timing in timings), default=0)
    are_in_step = all(cycle in (timing.cycle, 2 * timing.cycle) for timing in timings)
    if len(timings) < len(path.stops) or path.passes_free_signal or not are_in_step:
        return milp.variable("no band", 0, 0)
    stops = [(s, t) for s, t in zip(path.stops, timings, strict=True) if not t.stays_green(s.group)]
    start, width, exists = milp.variable("band start"), milp.variable("width", 0, cycle), milp.binary("has band")
    narrowest = min((max(n for _, n in timing.spans(stop.group)) for stop, timing in stops), default=cycle)
    milp.add_constraint("narrowest green", width <= narrowest * exists)
    for k, (stop, timing) in enumerate(stops):
        green, length = max(timing.spans(stop.group), key=lambda span: span[1])
        laps = milp.variable(f"laps {stop.signal}", -_MOST_LAPS, _MOST_LAPS, integer=True) if k else 0
        opens = (green - stop.time) % timing.cycle + offsets[stop.signal] + laps * timing.cycle
        closes = opens + length * exists + timing.cycle * (1 - exists)
        milp.add_constraint(f"after green starts {stop.signal}", start >= opens)
        milp.add_constraint(f"before green ends {stop.signal}", start + width <= closes)
    if in_parts and len(stops) == 2 and stops[0][1].cycle == stops[1][1].cycle:
        # Greens that add up to more than the cycle overlap by the excess at any offset, in two parts (equation 5).
        excess = sum(n for stop, timing in stops for _, n in timing.spans(stop.group)) - cycle
        return width + max(excess, 0) * (1 - exists)
    return width
