"""A network's trips, loaded onto its lanes at the equilibrium that a plan leads to.

A route costs its driving time, which a BPR curve may raise, and at each lane the HCM's delay for the plan's green.
Where platoons arrive, the traffic model says how much of the wait at red remains.
"""

from dataclasses import dataclass
from typing import cast

import numpy as np

from designer.analysis.demand import demand_of
from designer.analysis.service import equivalent_green
from designer.assignment.equilibrium import Assignment, NoRouteError, assign
from designer.model.errors import InputError
from designer.model.ground.giving_way import gap_capacity
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.traffic import Link, Movement
from designer.solvers.arrays import Floats, Ints
from designer.traffic.routes import routes
from designer.traffic.traffic_model import TrafficModel

_MOST_PASSES = 16  # capacities and platoons depend on the flows, and the flows on them
_SETTLED = 0.002  # of all flow still moves from pass to pass
_UNPLANNED = (60.0, 0.45)  # the cycle and the green's share at a signal that has no plan yet
_PROGRESSION = (0.15, 2.0)
_SLOPE_STEP = 0.01  # vehicles an hour
_GAP, _MOST_STEPS = 1e-4, 60  # of an equilibrium; the plan changes again before more would count


@dataclass(frozen=True)
class Loading:
    """`network` has the flows. `total` is the travel time in hours an hour, with the traffic model's delays."""

    network: Network
    assignment: Assignment
    progression: Floats
    total: float


class Loader:
    """The graph has an arc through each lane, one from it into each movement, and one along each link."""

    def __init__(self, network: Network) -> None:
        self.network, self._nodes = network, dict[tuple[str, ...], int]()
        self.lanes = [(j, q) for j, junction in network.junctions.items() for q in junction.queues]
        self.arcs: dict[tuple[int, int], float] = {}
        self._roads: dict[tuple[str, str], Link] = {}  # the quickest link with a BPR curve, by the lane that it ends in
        for lane in self.lanes:
            self._add(("tail", *lane), ("head", *lane))
        for j, q in self.lanes:
            for movement in network.junctions[j].queues[q].movements:
                self._add(("head", j, q), ("turn", j, movement.id))
                for link in movement.onward:
                    self._add(("turn", j, movement.id), _end_of(link), link.time)
                    known = self._roads.get((link.junction, link.queue))
                    if link.bpr and (known is None or link.time < known.time):
                        self._roads[link.junction, link.queue] = link
        for lane in self._roads:
            self._add(("road", *lane), ("tail", *lane))
        for name, zone in network.zones.items():
            for lane in zone.enters:
                self._add(("from", name), ("tail", *lane))
            for turn in zone.leaves:
                self._add(("turn", *turn), ("to", name))
        self.trips = {
            (self._node(("from", a)), self._node(("to", b))): flow
            for a, row in network.trips.items()
            for b, flow in row.items()
            if flow
        }
        self._driving, self._place = np.array(list(self.arcs.values())), {arc: k for k, arc in enumerate(self.arcs)}
        self._bpr = np.tile([[0.0], [1], [1]], len(self.arcs))  # rows: seconds more at capacity, capacity, power
        for lane, link in self._roads.items():
            assert link.bpr is not None
            self._bpr[:, self._arc(("road", *lane), ("tail", *lane))] = (
                link.time * link.bpr.factor,
                link.bpr.capacity,
                link.bpr.power,
            )

    def _arc(self, tail: tuple[str, ...], head: tuple[str, ...]) -> int:
        return self._place[self._nodes[tail], self._nodes[head]]

    def _drives(self, flows: Floats, arcs: Ints) -> Floats:
        """The seconds of driving on some arcs, at their flows."""
        at_capacity, capacity, power = self._bpr[:, arcs]
        return np.asarray(self._driving[arcs] + at_capacity * (np.maximum(flows, 0) / capacity) ** power)

    def _node(self, key: tuple[str, ...]) -> int:
        return self._nodes.setdefault(key, len(self._nodes))

    def _add(self, tail: tuple[str, ...], head: tuple[str, ...], time: float = 0) -> None:
        self.arcs[self._node(tail), self._node(head)] = time

    def load(self, plan: Plan | None) -> Loading:
        """Always from empty roads, as the equilibrium need not be unique. Without a plan, all signals cost alike."""
        loaded, found = self.network, cast(Assignment | None, None)
        progression, flows = np.ones(len(self.lanes)), np.zeros(len(self.arcs))
        for number in range(_MOST_PASSES if plan else 1):
            step = min(3 / (number + 1), 1)  # ever smaller, or drivers might swap routes for ever
            if plan and found:
                progression += (self._progression(loaded, plan) - progression) * step
            found = self.assigned(loaded, plan, progression, found)
            change = found.flows - flows
            flows += change * step
            loaded = self._with_flows(flows)
            if number > 2 and np.abs(change).sum() <= _SETTLED * flows.sum():
                break
        assert found is not None
        waiting = TrafficModel(loaded).estimate(plan).delay if plan else 0
        return Loading(
            loaded, found, progression, float(flows @ self._drives(flows, np.arange(len(flows)))) / 3600 + waiting
        )

    def assigned(self, loaded: Network, plan: Plan | None, progression: Floats, start: Assignment | None) -> Assignment:
        """The equilibrium with each lane's capacity and platoons held as they are in `loaded`."""
        lanes = self._supply(loaded, plan)
        cycle, green, capacity, factor = (np.pad(row, (0, len(self.arcs) - len(row))) for row in (*lanes, progression))
        is_lane, capacity = capacity > 0, np.maximum(capacity, 1)

        def times(flows: Floats, arcs: Ints) -> Floats:
            at_red, in_excess = self._delays(flows / capacity[arcs], cycle[arcs], green[arcs], capacity[arcs])
            return np.asarray(self._drives(flows, arcs) + is_lane[arcs] * (factor[arcs] * at_red + in_excess))

        def costs(flows: Floats, arcs: Ints) -> tuple[Floats, Floats]:
            now = times(flows, arcs)
            return now, (times(flows + _SLOPE_STEP, arcs) - now) / _SLOPE_STEP

        tails, heads = np.array(list(self.arcs), dtype=np.int64).T
        try:
            return assign(tails, heads, costs, self.trips, gap=_GAP, most_steps=_MOST_STEPS, start=start)
        except NoRouteError as error:
            a, b = (list(self._nodes)[node][1] for node in error.args[0])
            raise InputError(f"no route leads from zone {a!r} to zone {b!r}; check their lanes and the links") from None

    def _delays(self, degree: Floats, cycle: Floats, green: Floats, capacity: Floats) -> tuple[Floats, Floats]:
        period = self.network.period
        at_red = cycle * (1 - green) ** 2 / (2 * np.maximum(1 - np.minimum(degree, 1) * green, 1e-9))
        return at_red, period / 4 * (degree - 1 + np.sqrt((degree - 1) ** 2 + 4 * degree * 3600 / (capacity * period)))

    def _supply(self, loaded: Network, plan: Plan | None) -> Floats:
        """Three rows: each lane's cycle, its effective green's share of that, and its capacity an hour."""
        rows = [_supply(loaded.junctions[j], q, plan.junctions.get(j) if plan else None) for j, q in self.lanes]
        return np.array(rows).T

    def _progression(self, loaded: Network, plan: Plan) -> Floats:
        queues, fed = TrafficModel(loaded).estimate(plan).queues, {(r.target, r.target_group) for r in routes(loaded)}
        cycle, green, capacity = self._supply(loaded, plan)
        flows = np.array([loaded.junctions[j].queues[q].flow for j, q in self.lanes])
        at_red, in_excess = self._delays(flows / capacity, cycle, green, capacity)
        factors = np.ones(len(self.lanes))
        for k, (j, q) in enumerate(self.lanes):
            if (
                q in queues.get(j, {})
                and any((j, g) in fed for g in loaded.junctions[j].queues[q].groups)
                and at_red[k] > 1
            ):
                factors[k] = np.clip((queues[j][q].delay - in_excess[k]) / at_red[k], *_PROGRESSION)
        return factors

    def _with_flows(self, flows: Floats) -> Network:
        def flow(tail: tuple[str, ...], head: tuple[str, ...]) -> float:
            return float(flows[self._arc(tail, head)])

        drives = self._drives(flows, np.arange(len(flows)))

        def slowed(link: Link) -> float:
            lane = link.junction, link.queue
            return link.time + float(drives[self._arc(("road", *lane), ("tail", *lane))]) if link.bpr else link.time

        def loaded(j: str, q: str, movement: Movement) -> Movement:
            turn = ("turn", j, movement.id)
            own = round(flow(("head", j, q), turn), 2)
            if movement.group and self.network.junctions[j].groups[movement.group].mode in ("pedestrian", "cyclist"):
                own = own or movement.flow
            shares = [(link, flow(turn, _end_of(link)) / max(own, 1e-9)) for link in movement.onward]
            onward = [
                link.model_copy(update={"share": min(int(s * 1e4) / 1e4, 1), "time": min(slowed(link), 3600)})
                for link, s in shares
                if own and s >= 1e-4
            ]
            return movement.model_copy(update={"flow": own, "onward": tuple(onward)})

        junctions = {
            j: junction.model_copy(
                update={
                    "queues": {
                        q: queue.model_copy(update={"movements": tuple(loaded(j, q, m) for m in queue.movements)})
                        for q, queue in junction.queues.items()
                    }
                }
            )
            for j, junction in self.network.junctions.items()
        }
        return self.network.model_copy(update={"junctions": junctions, "trips": {}, "zones": {}})


def _end_of(link: Link) -> tuple[str, ...]:
    """Links with a curve pass through one arc for their road, so that it sees all their traffic."""
    return "road" if link.bpr else "tail", link.junction, link.queue


def _supply(junction: Junction, lane: str, timing: Timing | None) -> tuple[float, float, float]:
    queue = junction.queues[lane]
    cycle, green = _UNPLANNED if queue.groups else (0, 1)
    if timing and any(m.also or m.turns_on_red for m in queue.used) and (demand := demand_of(junction, lane, 3600)):
        green = max(equivalent_green(demand, junction, timing) / timing.cycle, 0.01)
        return timing.cycle, green, green * queue.saturation
    if timing and queue.groups:
        effective = [sum(n + junction.groups[g].gain for _, n in timing.spans(g)) for g in queue.groups]
        cycle = timing.cycle / min(len(timing.spans(g)) for g in queue.groups)
        green = min(max(min(effective) / timing.cycle, 0.01), 1)
    needed = 0.0
    for movement in queue.movements:
        foes, rate = list(junction.priority_movements(movement)), movement.saturation
        if opposing := sum(foe.flow for foe in foes):
            load = min(max(foe.flow / foe.saturation for foe in foes), 0.99 * green)
            after_their_queue = (green - load) / (green * (1 - load))
            at_the_end = movement.waiting_places * 3600 / (cycle * green) if cycle else 0
            rate = min(gap_capacity(movement, opposing) * after_their_queue + at_the_end, rate)
        needed += (movement.flow + 1) / max(rate, 100)
    return cycle, green, green * (queue.flow + len(queue.movements)) / needed


def with_flows(network: Network, plan: Plan | None) -> Network:
    """The network itself, unless it gives trips in place of counts."""
    return Loader(network).load(plan).network if network.trips else network
