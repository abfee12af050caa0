"""Vehicles and people that reproduce the counts of each interval, at random moments within it.

Where neighbours' counts differ, the rest starts or ends on the road between them.
"""

import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from lxml import etree

from designer.model.errors import InputError
from designer.model.names import listed
from exporters.common.safe_xml import Element, to_text
from exporters.counts.volumes import Counts, Stream, Volumes
from exporters.sumo.build.linking import Links
from exporters.sumo.read.road_graph import RoadGraph

_CLASSES = {"car": "passenger", "truck": "truck", "articulated": "trailer", "bus": "bus", "motorcycle": "motorcycle"}
_RUN_UP, _RUN_OUT = 400, 150  # metres before the first stop line, which hold its queue, and after the last
_KERB = 5  # metres from a crossing at which people start and stop
_SAME_LEG = 45  # degrees
_MOST_COUNTED = 3_000_000
_SEED = 1  # the same counts give the same scenario


@dataclass(eq=False)
class _Passage:
    """One counted vehicle at one signal."""

    stream: Stream
    kind: str
    following: "_Passage | None" = None
    is_first: bool = True


def counted_demand_text(graph: RoadGraph, links: Links, volumes: Volumes, growth: float, notes: list[str]) -> str:
    """A route file with `growth` times the counts."""
    count = growth * sum(own.sum() for own in (*map(volumes.total, volumes.vehicles), *volumes.people.values()))
    if not 1 <= count <= _MOST_COUNTED:
        raise InputError(
            f"the counts come to {count:,.0f} in this window, and a scenario takes 1 to {_MOST_COUNTED:,}; choose "
            "another with --begin and --end"
        )
    demand = _Demand(graph, links, volumes, growth)
    trips = sorted([*demand.vehicles(), *demand.people(notes)], key=lambda own: float(own.attrib["depart"]))
    root = etree.Element("routes")
    for kind in sorted({trip.attrib["type"] for trip in trips if trip.tag == "vehicle"}):
        # Drivers keep their lanes' arrows in mind early, as those do who know the road.
        etree.SubElement(root, "vType", id=kind, vClass=_CLASSES[kind], lcKeepRight="0")
    for edges, name in demand.routes.items():
        etree.SubElement(root, "route", id=name, edges=" ".join(edges))
    for number, trip in enumerate(trips):
        trip.set("id", str(number))
    root.extend(trips)
    if demand.barred:
        notes.append(
            f"where the net bars a {listed(sorted(demand.barred))} from its counted way, a car takes its place"
        )
    return to_text(root)


def _whole(counts: Counts) -> list[int]:
    """What rounding takes from one interval, a later one gets."""
    return list(np.diff(np.floor(np.cumsum(counts) + 0.5), prepend=0).astype(int))


class _Demand:
    def __init__(self, graph: RoadGraph, links: Links, volumes: Volumes, growth: float) -> None:
        self._graph, self._links, self._volumes, self._growth = graph, links, volumes, growth
        self._random = random.Random(_SEED)
        self.routes: dict[tuple[str, ...], str] = {}
        self.barred: set[str] = set()
        self._known: dict[tuple[tuple[Stream, ...], str], dict[str, str]] = {}

    def _moment(self, start: int) -> str:
        return f"{start + self._random.randrange(10 * self._volumes.step) / 10:.1f}"

    def vehicles(self) -> Iterator[Element]:
        counts = {
            (stream, kind): _whole(self._growth * own)
            for stream, classes in self._volumes.vehicles.items()
            for kind, own in classes.items()
        }
        for k, start in enumerate(self._volumes.starts):
            passages = [_Passage(*key) for key, own in counts.items() for _ in range(own[k])]
            self._random.shuffle(passages)
            self._link(passages)
            for trip in _trips(passages):
                if (key := (tuple(own.stream for own in trip), trip[0].kind)) not in self._known:
                    self._known[key] = self._attributes(*key)
                yield etree.Element("vehicle", {"id": "", "depart": self._moment(start)} | self._known[key])

    def _link(self, passages: list[_Passage]) -> None:
        """At random, so that those from each turn share the next signal's turns alike."""
        leaving, arriving = defaultdict[str, list[_Passage]](list), defaultdict[str, list[_Passage]](list)
        for passage in passages:
            leaving[passage.stream.turning.path[-1]].append(passage)
            arriving[passage.stream.turning.path[0]].append(passage)
        sizes = ({edge: len(own) for edge, own in side.items()} for side in (leaving, arriving))
        for (start, end), count in self._links.flows(*sizes).items():
            # Sorted, a truck at one signal is a truck at the next.
            pairs = (
                sorted((own.pop() for _ in range(count)), key=lambda p: p.kind)
                for own in (leaving[start], arriving[end])
            )
            for passage, following in zip(*pairs, strict=True):
                passage.following, following.is_first = following, False

    def _attributes(self, streams: tuple[Stream, ...], kind: str) -> dict[str, str]:
        graph, paths = self._graph, [stream.turning.path for stream in streams]
        before, after = graph.before(paths[0][0], _RUN_UP), graph.after(paths[-1][-1], _RUN_OUT)
        start, end = {"departLane": "best", "departSpeed": "max"}, {}
        if graph.edges[before[-1]].start in graph.signal_at:
            before = before[: before.index(self._longest(before)) + 1]
        if graph.edges[after[-1]].end in graph.signal_at:  # they leave before they join its queue
            after = after[: after.index(self._longest(after)) + 1]
            end = {"arrivalPos": f"{graph.edges[after[-1]].length / 2:.1f}"}
        edges = [*reversed(before[1:]), *paths[0]]
        for path in paths[1:]:
            edges += [*self._links.routes[edges[-1], path[0]][1:], *path[1:]]
        edges += after[1:]
        if not graph.allows(edges, _CLASSES[kind]):
            self.barred.add(kind)
            kind = "car"
        return {"type": kind, "route": self.routes.setdefault(tuple(edges), f"r{len(self.routes)}")} | start | end

    def _longest(self, edges: list[str]) -> str:
        return max(edges, key=lambda edge: self._graph.edges[edge].length)

    def people(self, notes: list[str]) -> Iterator[Element]:
        """Half of them walk each way."""
        lost = []
        for stream, counts in self._volumes.people.items():
            if (kerbs := self._kerbs(stream.turning.start)) is None:
                lost += [f"{self._volumes.names[stream][:2]} of signal {stream.signal}"] if counts.any() else []
                continue
            for start, count in zip(self._volumes.starts, _whole(self._growth * counts), strict=True):
                for _ in range(count):
                    (first, at), (last, until) = self._random.sample(kerbs, 2)
                    person = etree.Element("person", id="", depart=self._moment(start), departPos=at)
                    etree.SubElement(person, "walk", {"from": first, "to": last, "arrivalPos": until})
                    yield person
        if lost:
            notes.append(f"people on foot are left out where the net has no crossing between footways: {listed(lost)}")

    def _kerbs(self, entry: str) -> list[tuple[str, str]] | None:
        """The footways' ends at both sides of an approach's road, each as an edge and a position."""
        edges = self._graph.edges
        crossed = {edge for own in self._graph.roads.crossed.values() for edge in own}
        walked = [edge for edge in sorted(crossed & edges.keys()) if "pedestrian" in edges[edge].lanes.values()]
        for other in walked if entry in walked else ():
            if edges[other].start == edges[entry].end and abs(self._graph.swing(entry, other)) > 180 - _SAME_LEG:
                near, far = max(edges[entry].length - _KERB, 0), min(_KERB, edges[other].length)
                return [(entry, f"{near:.1f}"), (other, f"{int(far)}")]
        return None


def _trips(passages: list[_Passage]) -> Iterator[list[_Passage]]:
    """Nobody passes a signal twice, although the counts round a block would allow it."""
    left = set(passages)
    for passage in sorted(passages, key=lambda own: not own.is_first):
        trip: list[_Passage] = []
        following: _Passage | None = passage
        while following is not None and following in left:
            if any(own.stream.signal == following.stream.signal for own in trip):
                yield trip
                trip = []
            left.remove(following)
            trip.append(following)
            following = following.following
        yield from [trip] if trip else []
