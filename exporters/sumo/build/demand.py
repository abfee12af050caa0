"""A network's turning counts as random SUMO flows along whole routes.

Where a leg receives more than the junction before sends it, the rest starts on the leg; where less, the rest ends.
"""

from collections import defaultdict
from collections.abc import Iterator

from lxml import etree

from exporters.common.safe_xml import Element, to_text
from exporters.sumo.build.plain import PlainNet
from exporters.sumo.write.wiring import Wiring

_SMALLEST_ROUTE = 0.5  # vehicles an hour; a smaller branch joins the largest
_MOST_TURNS = 60
_WALK = 15  # metres from a crossing at which people start and stop

Approach = tuple[str, str]  # junction and leg


def demand_text(net: PlainNet, growth: float = 1) -> str:
    """A route file with random arrivals at `growth` times the counts."""
    root, period = etree.Element("routes"), net.network.period
    # Drivers keep their lanes' arrows in mind early, as those do who know the road.
    etree.SubElement(root, "vType", id="car", lcKeepRight="0")
    etree.SubElement(root, "vType", id="bus", vClass="bus")
    for kind in ("car", "bus"):
        turns = _Turns(net, kind)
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
                is_bus = way.movement.group is not None and wiring.junction.groups[way.movement.group].mode == "bus"
                if way.movement.flow and is_bus == (kind == "bus"):
                    self.flows[name, way.leg][way.to] += way.movement.flow
                    if far := self.far[name, way.to]:
                        self.sent[far] += way.movement.flow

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


def _walkers(wiring: Wiring, growth: float, period: float) -> Iterator[Element]:
    """Half of a crossing's people walk each way. On a one-way leg they have no footway to walk to."""
    for crossing in wiring.crossings:
        if crossing.movement.flow and wiring.shape.lanes[crossing.leg] and wiring.shape.exits[crossing.leg]:
            ends = [
                (wiring.edge(crossing.leg, "in"), str(-_WALK / 3)),
                (wiring.edge(crossing.leg, "out"), str(_WALK / 3)),
            ]
            for (start, at), (end, until) in (ends, ends[::-1]):
                people = etree.Element(
                    "personFlow", {"id": f"{start}.walk"} | _times(crossing.movement.flow * growth / 2, period)
                )
                people.set("departPos", at)
                etree.SubElement(people, "walk", {"from": start, "to": end, "arrivalPos": until})
                yield people
