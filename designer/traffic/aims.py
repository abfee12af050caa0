"""What a search makes least: delay, and a measure of stops after Burdett, Casey and Becker (equations 20 to 28).

Each measure counts a stop by the trip that it falls on: once, over the signals that the trip passes, over its length,
or by the distance between stops that it takes away. An average stop is worth `stop_weight` seconds under each.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self, get_args

import numpy as np
from scipy.sparse import csr_array, identity
from scipy.sparse.linalg import spsolve

from designer.model.errors import InputError
from designer.model.network import Corridor, Network
from designer.solvers.arrays import Floats
from designer.traffic.routes import link_metres, routes
from designer.traffic.traffic_model import Estimate

Objective = Literal["delay", "stops", "bandwidth", "stopped-share", "stops-per-km", "distance-between-stops"]
Lane = tuple[str, str]  # a junction and one of its queues

_STOP_WEIGHT = 60  # seconds of delay that a stop is worth, where stops are the objective
_FIRST_CAP_WEIGHT, _CAP_FACTOR = 20, 3  # seconds more for a stop on a corridor beyond its cap, and its rise each time
_MOST_CAP_WEIGHT = 600
_OUTER_METRES = 250  # driven before a trip's first stop line, and after its last
_USUAL_SHARE = 0.5  # of its signals at which a trip stops
_LEAK = 1e-6  # so that traffic that goes round a loop for ever still ends


@dataclass(frozen=True)
class Aim:
    """`cap_weights` has, by corridor, the further seconds that a stop of its traffic costs."""

    objective: Objective = "delay"
    stop_weight: float = 0
    cap_weights: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, objective: Objective, stop_weight: float | None) -> Self:
        """From the user's options. Raises InputError for those that make no sense."""
        if objective not in get_args(Objective):
            raise InputError(f"the objective is {objective!r}; choose one of {', '.join(get_args(Objective))}")
        if stop_weight is not None and not 0 <= stop_weight < math.inf:
            raise InputError(f"the stop weight is {stop_weight:g}; give seconds, 0 or more")
        usual = 0 if objective in ("delay", "bandwidth") else _STOP_WEIGHT
        return cls(objective, usual if stop_weight is None else stop_weight)

    def stricter_on(self, corridors: list[str]) -> Self:
        """The same, with more weight on the stops along these corridors."""
        raised = {name: self.cap_weights.get(name, 0) * _CAP_FACTOR or _FIRST_CAP_WEIGHT for name in corridors}
        return replace(
            self, cap_weights={**self.cap_weights, **{n: min(w, _MOST_CAP_WEIGHT) for n, w in raised.items()}}
        )


@dataclass(frozen=True)
class Cap:
    """A corridor's limit on stops a vehicle, the stops under a plan, and whether they keep to it."""

    limit: float
    stops: float
    holds: bool

    @classmethod
    def of(cls, limit: float, stops: float) -> Self:
        """A cap, judged."""
        return cls(limit, stops, stops <= limit)

    def __str__(self) -> str:
        verdict = "holds" if self.holds else "does not hold"
        return f"the cap of {self.limit:g} stops per vehicle {verdict}, with {self.stops:.2f}"


def stop_costs(network: Network, aim: Aim) -> dict[Lane, float]:
    """The seconds of delay that a stop in each lane is worth."""
    trips = _Trips(network)
    factors = np.ones(len(trips.lanes))
    if aim.objective == "stopped-share":
        factors = trips.is_lit / trips.signals
    elif aim.objective == "stops-per-km":
        factors = 1 / trips.metres
    elif aim.objective == "distance-between-stops":  # the slope of metres / (stops + 1)
        factors = trips.metres / (1 + _USUAL_SHARE * trips.signals) ** 2
    lit_flows = trips.flows * trips.is_lit
    mean = float(factors @ lit_flows / lit_flows.sum()) if lit_flows.any() else 1
    costs = dict(zip(trips.lanes, (aim.stop_weight * (factors / mean)).tolist(), strict=True))
    for name, seconds in aim.cap_weights.items():
        for lane, share in _corridor_traffic(network, network.corridors.get(name))[0].items():
            costs[lane] = costs.get(lane, 0) + seconds * share
    return costs


def stop_measures(network: Network, estimate: Estimate) -> dict[str, float]:
    """The paper's measures, as means over the trips. The model has only turning shares, so trips are as those imply."""
    trips, stops = _Trips(network), _stops_an_hour(estimate)
    own = np.array([stops.get(lane, 0) for lane in trips.lanes])
    count = max(float(trips.starting.sum()), 1e-9)
    signalled = max(float(trips.flows @ (trips.is_lit / trips.signals)), 1e-9)
    return {
        "stopped_share": min(float(own @ (trips.is_lit / trips.signals)) / signalled, 1),
        "stops_per_km": 1000 * float(own @ (1 / trips.metres)) / count,
        "metres_between_stops": float(trips.starting @ trips.metres) / (float(own.sum()) + count),
    }


def caps_under(network: Network, estimate: Estimate) -> dict[str, Cap]:
    """For each corridor with a cap: the stops at its signals, for each vehicle that drives from one to the next."""
    stops, caps = _stops_an_hour(estimate), {}
    for name, corridor in network.corridors.items():
        if corridor.max_stops is not None:
            shares, vehicles = _corridor_traffic(network, corridor)
            total = sum(share * stops.get(lane, 0) for lane, share in shares.items())
            caps[name] = Cap.of(corridor.max_stops, total / vehicles if vehicles else 0)
    return caps


def _stops_an_hour(estimate: Estimate) -> dict[Lane, float]:
    return {(j, q): own.stops * own.flow for j, queues in estimate.queues.items() for q, own in queues.items()}


def _corridor_traffic(network: Network, corridor: Corridor | None) -> tuple[dict[Lane, float], float]:
    """The share of each lane's traffic that drives a link of a corridor, and all such vehicles an hour."""
    hops = {frozenset(pair) for pair in itertools.pairwise(corridor.junctions)} if corridor else set()
    leaving, arriving = defaultdict[Lane, float](float), defaultdict[Lane, float](float)  # by group
    for route in routes(network):
        if frozenset(route.ends) in hops:
            leaving[route.origin, route.origin_group] += route.flow
            arriving[route.target, route.target_group] += route.flow
    shares, vehicles = defaultdict[Lane, float](float), 0.0
    for name, group in dict.fromkeys([*leaving, *arriving]):
        junction = network.junctions[name]
        flow = sum(movement.flow for movement in junction.movements.values() if movement.group == group)
        arrived = min(arriving[name, group], flow)
        joining = leaving[name, group] * (1 - arrived / flow)
        vehicles += joining
        for lane, queue in junction.queues.items():
            if own := sum(movement.flow for movement in queue.movements if movement.group == group):
                shares[name, lane] += own / queue.flow * (arrived + joining) / flow
    return dict(shares), vehicles


class _Trips:
    """For each lane with vehicles: the signals and the metres of a whole trip through it, and the trips that start."""

    def __init__(self, network: Network) -> None:
        queues = {
            (name, lane): queue
            for name, junction in network.junctions.items()
            for lane, queue in junction.queues.items()
            if queue.flow and not any(junction.groups[group].mode == "pedestrian" for group in queue.groups)
        }
        self.lanes, place = list(queues), {lane: k for k, lane in enumerate(queues)}
        self.flows = np.array([queue.flow for queue in queues.values()])
        self.is_lit = np.array([bool(queue.groups) for queue in queues.values()], dtype=np.float64)
        links = [
            (place[lane], place[link.junction, link.queue], movement.flow * link.share, link_metres(link))
            for lane, queue in queues.items()
            for movement in queue.movements
            for link in movement.onward
            if (link.junction, link.queue) in place
        ]
        table, size = np.array(links, dtype=np.float64).reshape(-1, 4).T, len(queues)
        (origins, targets), (flows, metres) = table[:2].astype(np.int64), table[2:]
        fed = np.bincount(targets, flows, size)
        self.starting = np.maximum(self.flows - fed, 0)
        ahead, behind = flows / self.flows[origins], flows / np.maximum(self.flows, fed)[targets]

        def whole_trip(on_the_way_to: Floats, on_the_way_from: Floats) -> Floats:
            total = np.zeros(size)
            for near, far, shares, met in (
                (origins, targets, ahead, on_the_way_to),
                (targets, origins, behind, on_the_way_from),
            ):
                if len(shares):
                    steps = csr_array((shares * (1 - _LEAK), (near, far)), shape=(size, size))
                    total += spsolve((identity(size) - steps).tocsc(), np.bincount(near, shares * met, size))
            return total

        self.signals = np.maximum(self.is_lit + whole_trip(self.is_lit[targets], self.is_lit[origins]), 1)
        self.metres = 2 * _OUTER_METRES + whole_trip(metres, metres)
