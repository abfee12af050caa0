"""Delay that arises away from the signals, where no timing reaches it."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from designer.model.ground.places import roughly_bound
from exporters.sumo.outputs.arrivals import nearest_approaches
from exporters.sumo.read.net import Roads
from simulation.runs.measures import RunMeasures

_MOST = 0.5  # of the delay
_JAMMED = 2  # times its free drive that a vehicle loses on an edge, for the queue to reach back over it
_MOST_NAMED = 3


def delay_elsewhere(roads: Roads, runs: Sequence[RunMeasures]) -> str:
    """A sentence on where it is, if it is most of all delay. The runs are in detail."""
    lost, left = defaultdict[str, float](float), defaultdict[str, float](float)
    for run in runs:
        for edge, (seconds, vehicles) in run.edges.items():
            lost[edge], left[edge] = lost[edge] + seconds, left[edge] + vehicles
    at_signals = set(nearest_approaches(roads))
    feeding = defaultdict(list)
    for connection in roads.connections:
        if connection.edge in roads.edges and connection.turn != "u-turn":
            feeding[connection.to_edge].append(connection.edge)
    front = sorted(at_signals)
    for edge in front:  # a queue that reaches further back is still the signal's
        if lost[edge] > _JAMMED * left[edge] * roads.edges[edge].length / roads.edges[edge].speed:
            front += [before for before in dict.fromkeys(feeding[edge]) if before not in at_signals]
            at_signals.update(feeding[edge])
    away = Counter({edge: round(own) for edge, own in lost.items() if edge in roads.edges and edge not in at_signals})
    total = sum(lost.values())
    if not total or away.total() <= _MOST * total:
        return ""
    places = (f"{_named(roads, edge)}, with {own / total:.0%}" for edge, own in away.most_common(_MOST_NAMED) if own)
    share = f"{away.total() / total:.0%} of the delay arises away from the signals, so no timing can cure it"
    return f"{share}. The most is on {'; '.join(places)}."


def _named(roads: Roads, name: str) -> str:
    edge = roads.edges[name]
    return f"{edge.name} {roughly_bound(edge.bearings[1] + 180)} (edge {name})".strip()
