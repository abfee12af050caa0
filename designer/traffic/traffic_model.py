"""Delay, stops and queues of a plan, by the traffic model."""

import copy
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.wording.no_capacity import degree_of_saturation, no_capacity_sentence, why_no_capacity
from designer.solvers.arrays import Floats, Ints
from designer.traffic import profiles as kernel
from designer.traffic.actuation import FIXED, use_greens
from designer.traffic.model_arrays import model_arrays
from designer.traffic.profiles import Profiles, flat_profiles
from designer.traffic.spillback import SPILLBACK_PENALTY
from designer.traffic.weights import queue_weights

_SETTLING = 150  # seconds for platoons and queues to settle before the cycle that is measured
_USUAL_WAIT = 30  # seconds of delay that go with a stop
_BLOCKING_REACH = 37.5  # vehicles; a lane that holds more seldom blocks back within a cycle


@dataclass(frozen=True)
class QueueEstimate:
    """Flow per hour, delay in seconds a vehicle, stops a vehicle, and the longest queue of a mean cycle.

    If the lane has no capacity, `saturation` and `delay` are infinite, and `no_capacity` is a sentence that says why.
    """

    flow: float
    saturation: float
    delay: float
    stops: float
    queue: float
    no_capacity: str = ""


@dataclass(frozen=True)
class Estimate:
    """`delay` is in vehicle-hours an hour and `stops` per hour; `queues` is by junction, then by queue.

    So that plans can still be compared, `delay` counts a lane without capacity as if it passed 2% of its demand.
    """

    delay: float
    stops: float
    queues: dict[str, dict[str, QueueEstimate]]


class LaneProfile(NamedTuple):
    """The vehicles that reach a lane's stop line, and those that cross it, in each second of the cycle from time 0."""

    arriving: Floats
    leaving: Floats
    is_fed: bool  # by other lanes


class UsedPlan(NamedTuple):
    """A plan at its mean greens, with each lane's `spare` capacity and `unassured` green as `use_greens` gives them."""

    plan: Plan
    spare: Floats
    unassured: Floats


def walking_weight(stop_weight: float) -> float:
    """A pedestrian's waiting counts in full, and the more, the more the vehicles' stops do."""
    return 1 + stop_weight / _USUAL_WAIT


class TrafficModel:
    """A network, ready to be run. The cost is the weighted sum of vehicles delayed and stops a second.

    A stop is worth `stop_weight` seconds, and in the lanes under `stop_costs` so many more. An actuated NEMA controller
    runs the mean greens that it makes of a plan's splits.
    """

    def __init__(
        self, network: Network, *, stop_weight: float = 0, stop_costs: Mapping[tuple[str, str], float] | None = None
    ) -> None:
        self.network, self._free_signals = network, network.free_signals
        arrays, self.index = model_arrays(network)
        weights, walking = queue_weights(network, list(self.index.queues))
        costs = stop_weight + np.array([(stop_costs or {}).get(lane, 0) for lane in self.index.queues])
        driving = arrays.demand * ~walking
        usual = float(costs @ driving / driving.sum()) if stop_costs and driving.any() else stop_weight
        delay_weights = np.where(walking, np.maximum(weights, 1) * walking_weight(usual), weights)
        self.arrays = arrays._replace(delay_weight=delay_weights, stop_weight=weights * ~walking * costs)
        self.everything: Ints = np.arange(len(self.index.queues), dtype=np.int64)

    def with_margins(self, factor: float) -> Self:
        """The same model with its margins against a jam multiplied."""
        other, arrays = copy.copy(self), self.arrays
        other.arrays = arrays._replace(
            spillback_delay=arrays.spillback_delay * factor, capacity_error=arrays.capacity_error * factor
        )
        return other

    def with_rules(self, network: Network) -> Self:
        """The same model for a network that differs only in its safety rules."""
        other = copy.copy(self)
        other.network = network
        return other

    @cached_property
    def graph(self) -> nx.DiGraph:
        """Queues, with an edge wherever one feeds another."""
        graph = nx.DiGraph()
        graph.add_nodes_from(range(len(self.everything)))
        graph.add_edges_from(
            (int(a), int(b)) for a, b in zip(self.arrays.queue, self.arrays.target, strict=True) if b in graph
        )
        return graph

    @cached_property
    def owners(self) -> list[str | None]:
        """For each queue, its own signal, or else the nearest one that it leads to or comes from."""
        signals = self.network.signals
        owners = {row: junction for (junction, _), row in self.index.queues.items() if junction in signals}
        for graph in (self.graph.reverse(copy=False), self.graph):
            front = list(owners)
            for row in front:
                for neighbour in graph[row]:
                    if neighbour not in owners:
                        owners[neighbour] = owners[row]
                        front.append(neighbour)
        return [owners.get(row) for row in range(len(self.everything))]

    def queues_of(self, signals: Iterable[str]) -> Ints:
        """The queues at these signals, with those at the priority junctions nearest to them."""
        wanted = set(signals)
        return np.array([row for row, owner in enumerate(self.owners) if owner in wanted], dtype=np.int64)

    def served_by(self, junction: str, groups: tuple[str, ...]) -> set[int]:
        """The queues that have a movement in one of these groups."""
        rows = [self.index.groups[junction, group] for group in groups]
        children = np.flatnonzero(np.isin(self.arrays.parents, rows))
        of_several = np.searchsorted(self.arrays.parents_start, children, side="right") - 1
        movements = np.concatenate([np.flatnonzero(np.isin(self.arrays.group, rows)), of_several])
        return set((np.searchsorted(self.arrays.movements_start, movements, side="right") - 1).tolist())

    def neighbourhood(self, own: set[int], *, downstream: bool) -> Ints:
        """The queues whose cost changes with these: those that they block and, if asked, those they feed."""
        arrays, signalled = self.arrays, self.has_lights
        found = set(own)
        front = [(row, 0.0) for row in own]
        for row, stored in front:
            stored += arrays.full_at[row]
            if stored < _BLOCKING_REACH and (row in own or not signalled[row]):
                new = set(self.graph.predecessors(row)) - found
                new = {r for r in new if downstream or not signalled[r]}
                found |= new
                front += [(r, stored) for r in sorted(new)]
        reached = sorted(own) if downstream else []
        for row in reached:
            if row in own or not signalled[row]:
                reached += [r for r in self.graph.successors(row) if r not in reached]
        return np.array(sorted(found | set(reached)), dtype=np.int64)

    @cached_property
    def has_lights(self) -> NDArray[np.bool_]:
        has_light = self.arrays.group != len(self.index.groups)
        return np.logical_or.reduceat(has_light, self.arrays.movements_start[:-1].astype(np.int64))

    def profiles(self, cycle: int, timings: Mapping[str, Timing]) -> Profiles:
        """Flat flows under these timings' lights."""
        profiles = flat_profiles(self.index, cycle)
        for junction, timing in timings.items():
            own_cycle = round(timing.cycle)
            stretch = own_cycle / timing.cycle
            for group in timing.greens:
                row = self.index.groups[junction, group]
                if not timing.stays_green(group):
                    profiles.green[:, row] = 0
                    for start, length in timing.spans(group):
                        first = timing.offset + start + self.arrays.start_lost[row]
                        last = timing.offset + start + length + self.arrays.end_gain[row]
                        kernel.set_green(profiles.green, row, first * stretch, last * stretch, own_cycle)
        return profiles

    def flatten(self, profiles: Profiles, queues: Ints) -> None:
        """Puts these queues' flows back at their means."""
        index = self.index
        kernel.flatten(self.arrays, profiles, queues, index.stream_flow, index.movement_flow, index.queue_flow)

    def run_to_steady_state(self, profiles: Profiles, queues: Ints) -> float:
        """Runs these queues from flat flows to their cyclic pattern, and returns their cost."""
        self.flatten(profiles, queues)
        return kernel.run(self.arrays, profiles, queues, max(round(_SETTLING / len(profiles.green)), 2) + 1)

    def _in_step(self, plan: Plan) -> list[tuple[int, list[str]]]:
        """Return each set of signals that run in step, with its cycle. A signal that runs free is on its own."""
        coordinated = [signal for signal in plan.junctions if signal not in self._free_signals]
        sets = [coordinated, *([signal] for signal in plan.junctions if signal in self._free_signals)]
        return [in_step for signals in sets for in_step in plan.in_step(signals).items()]

    def as_used(self, plan: Plan) -> UsedPlan:
        """Return the plan with each actuated controller's mean cycle in place of its splits."""
        arrays, timings = self.arrays, dict(plan.junctions)
        spare, unassured = np.zeros((2, len(self.everything)))
        for signal, timing in plan.junctions.items():
            names = list(self.network.junctions[signal].groups)
            rows = np.array([self.index.groups[signal, name] for name in names], dtype=np.int64)
            if arrays.phases["control"][rows[0]] == FIXED or any(len(timing.spans(name)) != 1 for name in names):
                continue
            spans = np.array([timing.spans(name)[0] for name in names], dtype=np.float64)
            greens = np.column_stack([spans, arrays.start_lost[rows], arrays.end_gain[rows]])
            tables = (arrays.phases, arrays.calls, arrays.saturation)
            cycle = use_greens(*tables, rows, greens, float(timing.cycle), spare, unassured)
            used = {name: [(start, length)] for name, (start, length, *_) in zip(names, greens.tolist(), strict=True)}
            timings[signal] = Timing.from_spans(cycle, used, timing.offset)
        return UsedPlan(Plan(junctions=timings), spare, unassured)

    def _steady_states(self, plan: Plan) -> Iterator[tuple[Profiles, Ints]]:
        """Yield the profiles of each set of signals that run in step, with their queues."""
        used = self.as_used(plan)
        for cycle, signals in self._in_step(used.plan):
            timings = {signal: used.plan.junctions[signal] for signal in signals}
            profiles = self.profiles(cycle, timings)._replace(spare=used.spare, unassured=used.unassured)
            queues = self.queues_of(timings)
            self.run_to_steady_state(profiles, queues)
            yield profiles, queues

    def results(self, plan: Plan) -> Floats:
        """The rows of `Profiles.results`. Between signals that share no cycle, traffic arrives evenly."""
        missing = self.network.signals.keys() - plan.junctions.keys()
        if missing:
            raise InputError(f"the plan has no timing for signal {min(missing)!r}")
        results = np.zeros((kernel.FILTERING_FACTOR + 1, len(self.everything)))
        for profiles, queues in self._steady_states(plan):
            results[:, queues] = profiles.results[:, queues]
        return results

    def lane_profiles(self, plan: Plan) -> dict[tuple[str, str], LaneProfile]:
        """Each lane's steady pattern."""
        arrays, lanes, found = self.arrays, list(self.index.queues), {}
        for profiles, queues in self._steady_states(plan):
            cycle = len(profiles.green)
            seconds = (np.arange(cycle)[:, None] - arrays.lag) % cycle
            left = arrays.scale * np.take_along_axis(profiles.stream, seconds, axis=0)
            arriving = np.tile(np.append(arrays.source, 0)[:, None], cycle)
            np.add.at(arriving, arrays.target, _dispersed(left, arrays.smoothing).T)
            for row in queues:
                is_fed = bool(arrays.feeds_start[row + 1] > arrays.feeds_start[row])
                found[lanes[row]] = LaneProfile(arriving[row], profiles.departed[:, row], is_fed)
        return found

    def cost(self, plan: Plan) -> float:
        """The weighted sum of vehicles delayed and stops a second, with the margins against a jam and starving."""
        return float(self.queue_costs(plan).sum())

    def cost_of_timed(self, plan: Plan) -> float:
        """The cost at the signals that a plan times, which need not be all."""
        return sum(float(self.costs_in(own.results, queues).sum()) for own, queues in self._steady_states(plan))

    def queue_costs(self, plan: Plan) -> Floats:
        """Each queue's part of the cost."""
        return self.costs_in(self.results(plan), self.everything)

    def costs_in(self, results: Floats, queues: Ints) -> Floats:
        """The costs of these queues, from the rows of `Profiles.results`."""
        delayed = results[kernel.WAITING, queues] + results[kernel.STARVED, queues]
        stops = results[kernel.STOPS, queues]
        costs: Floats = self.arrays.delay_weight[queues] * delayed + self.arrays.stop_weight[queues] * stops
        return costs

    def estimate(self, plan: Plan) -> Estimate:
        """Without the margin against jams that the search keeps."""
        plain = copy.copy(self)
        plain.arrays = self.arrays._replace(spillback_delay=self.arrays.spillback_delay / SPILLBACK_PENALTY)
        waiting, stops, saturation, longest, *_ = plain.results(plan).tolist()
        queues: dict[str, dict[str, QueueEstimate]] = {}
        for (junction, queue), row in self.index.queues.items():
            flow = float(self.arrays.demand[row])
            figures = (saturation[row], waiting[row] / flow, stops[row] / flow, longest[row])
            queues.setdefault(junction, {})[queue] = QueueEstimate(flow * 3600, *figures)
        for (junction, queue), row in self.index.queues.items():
            if math.isinf(degree_of_saturation(saturation[row], 1)):
                parts, timing = self.network.junctions[junction], plan.junctions.get(junction)
                reason = self._blocked_by(row, saturation, longest) or why_no_capacity(parts, timing, queue)
                queues[junction][queue] = replace(
                    queues[junction][queue],
                    saturation=math.inf,
                    delay=math.inf,
                    no_capacity=no_capacity_sentence(parts, queue, reason),
                )
        return Estimate(sum(waiting), sum(stops) * 3600, queues)

    def _blocked_by(self, row: int, saturation: list[float], longest: list[float]) -> str:
        """Names the overloaded lane ahead whose queue reaches back to this one, if there is such a lane."""
        for ahead in sorted(self.graph.successors(row), key=lambda ahead: -saturation[ahead]):
            if saturation[ahead] > 1 and longest[ahead] > self.arrays.storage[ahead]:
                junction, lane = list(self.index.queues)[ahead]
                return f"the queue of lane {lane} at junction {junction} spills back and blocks its exit"
        return ""


def _dispersed(left: Floats, smoothing: Floats) -> Floats:
    """The steady state of Robertson's recurrence round the cycle, for a stream in each column."""
    fading = (1 - smoothing) ** np.arange(len(left))[:, None]
    return np.fft.irfft(np.fft.rfft(left, axis=0) * np.fft.rfft(fading / fading.sum(axis=0), axis=0), len(left), axis=0)
