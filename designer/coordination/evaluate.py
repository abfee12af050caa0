"""The score of a plan as it stands."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from designer.analysis.assessment import Assessment, assess
from designer.analysis.delay import Formula
from designer.analysis.table import CapacityTable
from designer.assignment.loading import with_flows
from designer.coordination.platoons import platoons_of
from designer.junction.dual_ring import in_controllers
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import Violation, check
from designer.standards.national import as_run
from designer.traffic.routes import routes
from designer.traffic.traffic_model import Estimate, TrafficModel


@dataclass(frozen=True)
class Evaluation:
    """`junctions` scores each signal alone, as `design` does, and `estimate` the network, as `coordinate` does.

    The HCM's figures in `junctions` take the platoons from the traffic model, where the plan times every signal.
    `flows` has each queue's flow by junction: the counts, or for trips the equilibrium under the plan.
    """

    plan: Plan
    violations: tuple[Violation, ...]
    junctions: dict[str, Assessment]
    estimate: Estimate | None
    flows: dict[str, dict[str, float]] = field(default_factory=dict)


def evaluate(
    network: Network, plan: Plan, *, junction: str | None = None, formula: Formula = "van-den-broek"
) -> Evaluation:
    """Score a plan, safe or not. Actuated phases count at their mean greens. One signal alone gets no estimate."""
    network = as_run(network, plan)
    plan = in_controllers(network, plan)
    violations = check(network, plan, junction=junction)
    names = list(network.signals) if junction is None else [junction]
    for name in names:
        if not _is_timed(network, plan, name):
            raise InputError(
                f"the plan does not give every group of signal {name!r} a green, so it cannot be evaluated"
            )
    network = with_flows(network, plan)
    scores, estimate = assessments(network, plan, names, formula)
    flows = {name: {lane: queue.flow for lane, queue in own.queues.items()} for name, own in network.junctions.items()}
    return Evaluation(plan, tuple(violations), scores, estimate if len(names) > 1 else None, flows)


def assessments(
    network: Network, plan: Plan, names: Iterable[str], formula: Formula = "van-den-broek"
) -> tuple[dict[str, Assessment], Estimate | None]:
    """Those of some signals. If the plan times several and all, the traffic model gives its estimate and platoons."""
    estimate, platoons = None, {}
    has_traffic = any(queue.flow for junction in network.junctions.values() for queue in junction.queues.values())
    if has_traffic and len(network.signals) > 1 and all(_is_timed(network, plan, name) for name in network.signals):
        model, whole = (
            TrafficModel(network),
            plan.with_timings({name: plan.junctions[name] for name in network.signals}),
        )
        estimate = model.estimate(whole)
        platoons = platoons_of(network, routes(network), model.lane_profiles(whole), estimate)
    scores = {
        name: assess(network.junctions[name], plan.junctions[name], network.period, formula, platoons.get(name))
        for name in names
    }
    for name, score in scores.items():
        if estimate and score.capacity:
            scores[name] = replace(score, capacity=with_blocked_lanes(score.capacity, estimate, name))
    return scores, estimate


def with_blocked_lanes(table: CapacityTable, estimate: Estimate, signal: str) -> CapacityTable:
    """The HCM's table, which takes a signal on its own, naming also the lanes that have no capacity in the network."""
    found = (lane.no_capacity for lane in estimate.queues.get(signal, {}).values())
    blocked = [line for line in found if line and line not in table.no_capacity]
    only_there = [
        f"{line} This comes from the network traffic model; the HCM figures do not include it." for line in blocked
    ]
    return replace(table, no_capacity=(*table.no_capacity, *only_there))


def _is_timed(network: Network, plan: Plan, name: str) -> bool:
    return name in plan.junctions and all(map(plan.junctions[name].spans, network.junctions[name].groups))
