"""The figures of a plan that is being edited. They are those of `evaluate`, with all that no edit changes kept."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from designer.analysis.assessment import Assessment, assess
from designer.analysis.capacity import capacity_table
from designer.analysis.table import CapacityTable
from designer.assignment.loading import with_flows
from designer.coordination.evaluate import with_blocked_lanes
from designer.coordination.platoons import platoons_of
from designer.model.network import Network
from designer.model.plan import Plan
from designer.progression.time_space import Lanes
from designer.safety.spells import longest_pedestrian_wait
from designer.traffic.routes import LinkFlow, routes
from designer.traffic.traffic_model import Estimate, QueueEstimate, TrafficModel


class Scorer:
    """A network's trips keep the routes that they take under the plan that was `opened`."""

    def __init__(self, network: Network, opened: Plan) -> None:
        self.network = with_flows(network, opened)
        self.links_into: dict[str, list[LinkFlow]] = defaultdict(list)
        for link in routes(self.network):
            self.links_into[link.target].append(link)
        has_traffic = any(queue.flow for own in self.network.junctions.values() for queue in own.queues.values())
        self.model = TrafficModel(self.network) if has_traffic and len(self.network.signals) > 1 else None


@dataclass(frozen=True)
class Scores:
    """By the traffic model; for a lone junction, by the formula that `design` uses."""

    scorer: Scorer
    plan: Plan

    @cached_property
    def estimate(self) -> Estimate | None:
        return self.scorer.model.estimate(self.plan) if self.scorer.model else None

    @cached_property
    def profiles(self) -> Lanes:
        """An actuated controller's platoons leave in its mean greens, so they may start before its splits."""
        return self.scorer.model.lane_profiles(self.plan) if self.scorer.model else {}

    @cached_property
    def lanes(self) -> dict[str, dict[str, QueueEstimate]]:
        """By signal."""
        if self.estimate:
            return {signal: self.estimate.queues.get(signal, {}) for signal in self.plan.junctions}
        return {
            signal: {
                lane: QueueEstimate(own.flow, own.saturation, own.delay, 0, own.queue, own.no_capacity)
                for lane, own in assessment.queues.items()
            }
            for signal, assessment in self.assessments.items()
        }

    @cached_property
    def assessments(self) -> dict[str, Assessment]:
        """Each signal on its own, by the formulas."""
        network, timings = self.scorer.network, self.plan.junctions.items()
        return {signal: assess(network.junctions[signal], timing, network.period) for signal, timing in timings}

    def no_capacity(self, signal: str) -> list[str]:
        """A sentence for each of a signal's lanes that has no capacity."""
        return [lane.no_capacity for lane in self.lanes[signal].values() if lane.no_capacity]

    def delay(self, signal: str, leg: str | None = None) -> float | None:
        """Seconds a road user, at a signal or on one of its legs. None where there is nobody.

        It is infinite where a lane has no capacity, and for a lone junction where one has no steady state.
        """
        queues = self.scorer.network.junctions[signal].queues
        lanes = [own for lane, own in self.lanes[signal].items() if leg in (None, queues[lane].leg)]
        flow = sum(own.flow for own in lanes)
        return sum(own.flow * own.delay for own in lanes) / flow if flow else None

    @property
    def cost(self) -> tuple[float, float]:
        """Delay with the weights of groups and corridors, as the optimisers count it.

        The second figure ranks a lone junction's overloaded plans, for which the first is infinite.
        """
        if self.scorer.model:
            return self.scorer.model.cost(self.plan), 0
        figures = self.assessments.values()
        return sum(each.weighted_delay for each in figures), sum(each.weighted_period_delay for each in figures)

    @property
    def highest_saturation(self) -> float:
        return max((lane.saturation for own in self.lanes.values() for lane in own.values()), default=0)

    @property
    def longest_pedestrian_wait(self) -> float | None:
        """None where no crossing has a time of its own."""
        junctions = self.scorer.network.junctions
        waits = (longest_pedestrian_wait(junctions[name], timing) for name, timing in self.plan.junctions.items())
        return max((wait for wait in waits if wait is not None), default=None)

    def capacity(self, signal: str) -> CapacityTable:
        """The reviewer's table."""
        network, links = self.scorer.network, self.scorer.links_into[signal]
        platoons = platoons_of(network, links, self.profiles, self.estimate) if self.estimate else {}
        junction, timing = network.junctions[signal], self.plan.junctions[signal]
        table = capacity_table(junction, timing, network.period, platoons.get(signal))
        return with_blocked_lanes(table, self.estimate, signal) if self.estimate else table
