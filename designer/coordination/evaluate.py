"""The score of a plan as it stands."""

from dataclasses import dataclass, field

from designer.analysis.assessment import Assessment, assess
from designer.analysis.delay import Formula
from designer.assignment.loading import with_flows
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import Violation, check
from designer.standards.national import as_run
from designer.traffic.traffic_model import Estimate, TrafficModel


@dataclass(frozen=True)
class Evaluation:
    """`junctions` scores each signal alone, as `design` does, and `estimate` the network, as `coordinate` does.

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
    """Scores a plan, safe or not. One signal alone gets no estimate."""
    network = as_run(network, plan)
    violations = check(network, plan, junction=junction)
    names = list(network.signals) if junction is None else [junction]
    for name in names:
        if name not in plan.junctions or not all(map(plan.junctions[name].spans, network.junctions[name].groups)):
            raise InputError(f"the plan does not give every group of signal {name!r} a green, so it has no score")
    network = with_flows(network, plan)
    scores = {name: assess(network.junctions[name], plan.junctions[name], network.period, formula) for name in names}
    flows = {name: {lane: queue.flow for lane, queue in own.queues.items()} for name, own in network.junctions.items()}
    estimate = TrafficModel(network).estimate(plan) if len(names) > 1 else None
    return Evaluation(plan, tuple(violations), scores, estimate, flows)
