"""A leg's turning flows spread over the lanes that it has: drivers take the emptier lane."""

import itertools
import statistics
from collections import defaultdict
from collections.abc import Collection, Mapping

from designer.layout.markings import Marking
from designer.model.ground.giving_way import usual_gap_flow
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.traffic import Link, Movement, Queue

_Approach = tuple[str, str]  # a junction and a leg
_UNCHANGED = 0.02  # vehicles an hour; flows are rounded to two places


def spread_afresh(network: Network, legs: Mapping[str, Collection[str]]) -> Network:
    """The network with the flows of these legs, by junction, spread anew. A leg whose arrows cross stays as it is."""
    junctions = dict(network.junctions)
    for name, own in legs.items():
        junction = junctions[name]
        queues = {lane: queue for leg in own for lane, queue in _spread(junction, leg).items()}
        junctions[name] = junction.model_copy(update={"queues": junction.queues | queues})
    return network.model_copy(update={"junctions": junctions})


def with_links_to_lanes(network: Network, before: Network) -> Network:
    """Where a leg's lanes now share its traffic otherwise than `before`, the links into them do so too."""
    lanes, old = _lane_shares(network), _lane_shares(before)
    changed = {key: own for key, own in lanes.items() if any(abs(own[n] - old[key][n]) > 1e-3 for n in own)}

    def relinked(movement: Movement) -> Movement:
        by_approach: dict[tuple[str, str | None], list[Link]] = defaultdict(list)
        for link in movement.onward:
            by_approach[link.junction, network.junctions[link.junction].queues[link.queue].leg].append(link)
        if changed.keys().isdisjoint(by_approach):
            return movement
        links: list[Link] = []
        for (junction, leg), own in by_approach.items():
            total = sum(link.share for link in own)
            shares = {n: int(1e4 * total * part) / 1e4 for n, part in changed.get((junction, leg or ""), {}).items()}
            links += [own[0].model_copy(update={"queue": n, "share": s}) for n, s in shares.items() if s] or own
        return movement.model_copy(update={"onward": tuple(links)})

    def with_links(junction: Junction) -> Junction:
        queues = {
            n: q.model_copy(update={"movements": tuple(map(relinked, q.movements))}) for n, q in junction.queues.items()
        }
        return junction.model_copy(update={"queues": queues})

    if not changed:
        return network
    return network.model_copy(update={"junctions": {name: with_links(own) for name, own in network.junctions.items()}})


def _lane_shares(network: Network) -> dict[_Approach, dict[str, float]]:
    flows: dict[_Approach, dict[str, float]] = defaultdict(dict)
    for name, junction in network.junctions.items():
        for lane, queue in junction.queues.items():
            if queue.leg and queue.movements[0].to:
                flows[name, queue.leg][lane] = queue.flow
    return {key: {lane: flow / (sum(own.values()) or 1) for lane, flow in own.items()} for key, own in flows.items()}


def _spread(junction: Junction, leg: str) -> dict[str, Queue]:
    """Lanes for buses or cyclists keep their own traffic."""
    lanes = {
        name: queue
        for name, queue in junction.queues.items()
        if queue.leg == leg and all(m.to and junction.mode_of(m) == "car" for m in queue.movements)
    }
    by_exit: dict[str, list[Movement]] = defaultdict(list)
    for movement in (movement for queue in lanes.values() for movement in queue.movements):
        by_exit[movement.to or ""].append(movement)
    side, bearing = -1 if junction.left_hand else 1, junction.legs[leg].bearing
    exits = sorted(by_exit, key=lambda to: side * (bearing - junction.legs[to].bearing) % 360 or 360)
    arrows = [sorted(exits.index(m.to or "") for m in queue.movements) for queue in lanes.values()]
    is_marking = all(own == list(range(own[0], own[-1] + 1)) for own in arrows)
    if len(lanes) < 2 or not is_marking or any(a[-1] > b[0] for a, b in itertools.pairwise(arrows)):
        return {}
    flows = [sum(movement.flow for movement in by_exit[to]) for to in exits]
    work = [flow / _usual_rate(junction, by_exit[to]) for flow, to in zip(flows, exits, strict=True)]
    spread, found = Marking(tuple((own[0], own[-1]) for own in arrows)).spread(work), {}
    for (name, queue), shares in zip(lanes.items(), spread, strict=True):
        new = [round(flows[turn := exits.index(m.to or "")] * shares[turn], 2) for m in queue.movements]
        if any(abs(m.flow - flow) > _UNCHANGED for m, flow in zip(queue.movements, new, strict=True)):
            movements = (m.model_copy(update={"flow": flow}) for m, flow in zip(queue.movements, new, strict=True))
            found[name] = queue.model_copy(update={"movements": tuple(movements)})
    return found


def _usual_rate(junction: Junction, movements: list[Movement]) -> float:
    """A turn that has only gaps holds its lane for longer, so through traffic keeps out of that lane."""
    saturation, turn = statistics.fmean(movement.saturation for movement in movements), movements[-1]
    opposing = sum(foe.flow for foe in junction.priority_movements(turn) if junction.mode_of(foe) != "pedestrian")
    return min(usual_gap_flow(turn, opposing), saturation) if opposing and not turn.also else saturation
