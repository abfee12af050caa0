"""A network's turning counts as random SUMO flows along whole routes.

Where a leg receives more than the junction before sends it, the rest starts on the leg; where less, the rest ends.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator

from lxml import etree

from designer.display.wiring import Wiring
from designer.model.ground.shape import Crossing
from exporters.common.safe_xml import Element, to_text
from exporters.sumo.build.plain import PlainNet
from exporters.sumo.build.vehicles import CLASSES, vehicles_of

_SMALLEST_ROUTE = 0.5  # vehicles an hour; a smaller branch joins the largest
_MOST_TURNS = 60
_WALK = 15  # metres from a crossing at which people start and stop
# In town, drivers use all lanes alike, and pass on either side. SUMO's own habits are those of a motorway.
ANY_LANE = {"lcKeepRight": "0", "lcOvertakeRight": "1", "lcSpeedGainRight": "1"}
_NOT_PLACED = {
    "pedestrian": "the scenario has pedestrians on only one crossing of each two-way leg",
    "cyclist": "cyclists ride only from a leg to a leg, and not across one",
}

Approach = tuple[str, str]  # junction and leg


def demand_text(net: PlainNet, growth: float = 1) -> str:
    """A route file with random arrivals at `growth` times the counts."""
    root, period = etree.Element("routes"), net.network.period
    for kind, vehicle_class in CLASSES.items():
        turns = _Turns(net, kind)
        if turns.flows or kind == "car":
            habits = {} if kind in ("bus", "tram", "bicycle") else ANY_LANE
            root.insert(0, etree.Element("vType", {"id": kind, "vClass": vehicle_class} | habits))
        for approach, flow in turns.sources().items():
            name = f"{net.wirings[approach[0]].edge(approach[1], kind)}"
            choices = etree.SubElement(root, "routeDistribution", id=name)
            for number, (edges, part) in enumerate(turns.routes(approach, flow, 0), 1):
                etree.SubElement(
                    choices, "route", id=f"{name}.{number}", edges=" ".join(edges), probability=f"{part:.3f}"
                )
            start = {"type": kind, "route": name, "departLane": "best", "departSpeed": "max"}
            etree.SubElement(root, "flow", {"id": name} | _times(flow * growth, period) | start)
    for wiring in net.wirings.values():
        root.extend(_walkers(wiring, growth, period))
    root[:] = sorted(root, key=lambda element: "period" in element.attrib)
    return to_text(root)


def _times(flow: float, period: float) -> dict[str, str]:
    return {"begin": "0", "end": f"{period:g}", "period": f"exp({max(flow / 3600, 1e-6):.6f})"}


class _Turns:
    def __init__(self, net: PlainNet, kind: str) -> None:
        self.net = net
        self.flows: dict[Approach, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self.sent: dict[Approach, float] = defaultdict(float)
        self.far = {(name, leg): net.neighbour(name, leg) for name, w in net.wirings.items() for leg in w.junction.legs}
        for name, wiring in net.wirings.items():
            for way in wiring.shape.ways:
                if flow := vehicles_of(wiring.junction, way.movement).get(kind):
                    self.flows[name, way.leg][way.to] += flow
                    if far := self.far[name, way.to]:
                        self.sent[far] += flow

    def sources(self) -> dict[Approach, float]:
        added = {approach: sum(turns.values()) - self.sent[approach] for approach, turns in self.flows.items()}
        return {approach: flow for approach, flow in added.items() if flow > 1e-6}

    def routes(self, approach: Approach, flow: float, depth: int) -> Iterator[tuple[list[str], float]]:
        (name, leg), turns = approach, self.flows[approach]
        wiring, total = self.net.wirings[name], sum(turns.values())
        branches: dict[tuple[str, Approach | None], float] = {}
        for to, turning in turns.items():
            far = self.far[name, to] if depth < _MOST_TURNS else None
            going_on = min(sum(self.flows[far].values()) / self.sent[far], 1) if far and far in self.flows else 0
            branches |= {(to, None): flow * turning / total * (1 - going_on)}
            branches |= {(to, far): flow * turning / total * going_on} if going_on else {}
        largest = max(branches, key=branches.__getitem__)
        for branch in [
            b for b, part in branches.items() if b != largest and part < _SMALLEST_ROUTE * bool(depth) + 1e-9
        ]:
            branches[largest] += branches.pop(branch)
        for (to, far), part in branches.items():
            edges = [wiring.edge(leg, "in"), wiring.edge(to, "out")]
            yield from ((edges + rest, p) for rest, p in self.routes(far, part, depth + 1)) if far else [(edges, part)]


def not_simulated(net: PlainNet) -> Iterator[str]:
    """A sentence for each movement whose traffic the scenario lacks, or runs under another's signal."""
    for name, junction in net.network.junctions.items():
        wiring = net.wirings.get(name)
        ways, crossings = (wiring.shape.ways, _walked(wiring)) if wiring else ([], [])
        placed = {way.movement.id for way in ways} | {crossing.movement.id for crossing in crossings}
        for movement in junction.movements.values():
            if movement.flow and movement.id not in placed:
                reason = _NOT_PLACED.get(
                    junction.mode_of(movement), "it needs a queue with a leg, and an exit leg under to"
                )
                yield f"junction {name}: movement {movement.id} ({movement.flow:g} per hour) is left out, as {reason}"
        for first, second in itertools.combinations(ways, 2):
            is_one_path = (first.queue, first.to, first.to_lane) == (second.queue, second.to, second.to_lane)
            if is_one_path and first.movement.groups != second.movement.groups:
                yield (
                    f"junction {name}: movements {first.movement.id} and {second.movement.id} join the same two lanes, "
                    "so SUMO gives both the signal of the second"
                )


def _walked(wiring: Wiring) -> list[Crossing]:
    """The crossings that people use. On a one-way leg they have no footway to walk to."""
    return [c for c in wiring.crossings if c.movement.flow and wiring.shape.lanes[c.leg] and wiring.shape.exits[c.leg]]


def _walkers(wiring: Wiring, growth: float, period: float) -> Iterator[Element]:
    """Half of a crossing's people walk each way. Over an island, they are those of its busier half."""
    by_flow = sorted(_walked(wiring), key=lambda crossing: crossing.movement.flow)
    for leg in dict.fromkeys(crossing.leg for crossing in _walked(wiring)):
        crossing = [own for own in by_flow if own.leg == leg][-1]
        ends = [(wiring.edge(crossing.leg, "in"), str(-_WALK / 3)), (wiring.edge(crossing.leg, "out"), str(_WALK / 3))]
        for (start, at), (end, until) in (ends, ends[::-1]):
            times = _times(crossing.movement.flow * growth / 2, period)
            people = etree.Element("personFlow", {"id": f"{start}.walk"} | times)
            people.set("departPos", at)
            etree.SubElement(people, "walk", {"from": start, "to": end, "arrivalPos": until})
            yield people
