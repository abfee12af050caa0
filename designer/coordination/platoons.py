"""What a signal's capacity analysis takes from its neighbours: when platoons come, and how full their source is."""

from collections import defaultdict

from designer.analysis.discharge import Platoon
from designer.model.plan import Plan
from designer.traffic.routes import routes
from designer.traffic.traffic_model import Estimate, TrafficModel

_ISOLATED = 966  # metres; by the HCM, a signal 0.6 miles away sends no platoons


def platoons_of(model: TrafficModel, plan: Plan, estimate: Estimate) -> dict[str, dict[str, Platoon]]:
    """By signal and lane, from the traffic model. Traffic that comes from no near signal counts as random."""
    network, sent, filtered = (
        model.network,
        defaultdict[tuple[str, str], float](float),
        defaultdict[tuple[str, str], float](float),
    )
    for link in routes(network):
        if link.distance <= _ISOLATED:
            lanes, queues = estimate.queues.get(link.origin, {}), network.junctions[link.origin].queues
            own = [lane for name, lane in lanes.items() if link.origin_group in queues[name].groups]
            degree = sum(lane.flow * min(lane.saturation, 1) for lane in own) / (sum(lane.flow for lane in own) or 1)
            sent[link.target, link.target_group] += link.flow
            filtered[link.target, link.target_group] += link.flow * degree
    found: dict[str, dict[str, Platoon]] = defaultdict(dict)
    for (name, lane), profile in model.arrivals(plan).items():
        keys = [(name, group) for group in network.junctions[name].queues[lane].groups]
        if flow := sum(sent[key] for key in keys):
            found[name][lane] = Platoon(profile.tolist(), sum(filtered[key] for key in keys) / flow)
    return found
