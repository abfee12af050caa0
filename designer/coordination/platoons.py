"""What a signal's capacity analysis takes from its neighbours: when platoons come, and how full their source is."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from designer.analysis.discharge import Platoon
from designer.model.network import Network
from designer.traffic.routes import LinkFlow
from designer.traffic.traffic_model import Estimate, LaneProfile

_ISOLATED = 966  # metres; by the HCM, a signal 0.6 miles away sends no platoons

_Key = tuple[str, str]


def platoons_of(
    network: Network, links: Iterable[LinkFlow], lanes: Mapping[_Key, LaneProfile], estimate: Estimate
) -> dict[str, dict[str, Platoon]]:
    """By signal and lane, for those that these links lead to. Traffic from no near signal counts as random."""
    sent, filtered = defaultdict[_Key, float](float), defaultdict[_Key, float](float)
    for link in links:
        if link.distance <= _ISOLATED:
            figures, queues = estimate.queues.get(link.origin, {}), network.junctions[link.origin].queues
            own = [lane for name, lane in figures.items() if link.origin_group in queues[name].groups]
            degree = sum(lane.flow * min(lane.saturation, 1) for lane in own) / (sum(lane.flow for lane in own) or 1)
            sent[link.target, link.target_group] += link.flow
            filtered[link.target, link.target_group] += link.flow * degree
    found: dict[str, dict[str, Platoon]] = defaultdict(dict)
    for name in {target for target, _ in sent}:
        for lane, queue in network.junctions[name].queues.items():
            keys = [(name, group) for group in queue.groups]
            flow, profile = sum(sent[key] for key in keys), lanes.get((name, lane))
            if flow and profile and profile.is_fed:
                found[name][lane] = Platoon(profile.arriving.tolist(), sum(filtered[key] for key in keys) / flow)
    return found
