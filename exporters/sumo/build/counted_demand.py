"""Vehicles and people that reproduce the counts of each interval, at random moments within it.

Where neighbours' counts differ, the rest starts or ends on the road between them.
"""

import itertools
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from lxml import etree

from designer.model.errors import InputError
from designer.model.wording.names import listed
from exporters.common.safe_xml import Element, to_text
from exporters.counts.volumes import Counts, Stream, Volumes
from exporters.counts.words import PEDESTRIAN
from exporters.sumo.build.demand import ANY_LANE
from exporters.sumo.build.linking import Links
from exporters.sumo.read.road_graph import RoadGraph

_CLASSES = {"car": "passenger", "truck": "truck", "articulated": "trailer", "bus": "bus", "motorcycle": "motorcycle"}
_CLASSES |= {"bicycle": "bicycle"}
_AS_CAR = "_as_car"  # ends the type of a vehicle that was counted where the net bars its class
_MEASURES = ("length", "width", "accel", "decel", "guiShape")
_BUILDS = {  # SUMO's defaults for these classes
    "truck": ("7.1", "2.4", "1.3", "4", "truck"),
    "articulated": ("16.5", "2.55", "1.1", "4", "truck/trailer"),
    "bus": ("12", "2.5", "1.2", "4", "bus"),
    "motorcycle": ("2.2", "0.9", "6", "10", "motorcycle"),
}
_RIDE_OUT = 30  # metres that a cyclist rides on after the junction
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


class Demand(NamedTuple):
    """A route file. `barred` has the reason for each stream's cyclists or people that are not in it."""

    text: str
    barred: dict[tuple[Stream, str], str]


def counted_demand(graph: RoadGraph, links: Links, volumes: Volumes, growth: float, notes: list[str]) -> Demand:
    """With `growth` times the counts."""
    series = (*map(volumes.total, volumes.vehicles), *volumes.cyclists.values(), *volumes.people.values())
    if not 1 <= (count := growth * sum(own.sum() for own in series)) <= _MOST_COUNTED:
        raise InputError(
            f"the counts add up to {count:,.0f} in this period, and a scenario takes 1 to {_MOST_COUNTED:,}; choose "
            "another with --begin and --end"
        )
    demand = _Demand(graph, links, volumes, growth)
    trips = [*demand.vehicles(), *demand.people(notes), *demand.cyclists(notes)]
    trips.sort(key=lambda own: float(own.attrib["depart"]))
    root = etree.Element("routes")
    for name in sorted({trip.attrib["type"] for trip in trips if trip.tag == "vehicle"}):
        kind = name.removesuffix(_AS_CAR)
        build = {"vClass": _CLASSES[kind]}
        if name != kind:
            build = {"vClass": "passenger"} | dict(zip(_MEASURES, _BUILDS[kind], strict=True))
        # Drivers keep their lanes' arrows in mind early, as those do who know the road.
        habits = {} if kind == "bicycle" else ANY_LANE
        etree.SubElement(root, "vType", {"id": name, **build, **habits})
    for edges, name in demand.routes.items():
        etree.SubElement(root, "route", id=name, edges=" ".join(edges))
    for number, trip in enumerate(trips):
        trip.set("id", str(number))
    root.extend(trips)
    if kinds := sorted(
        own.attrib["id"].removesuffix(_AS_CAR) for own in root.iter("vType") if _AS_CAR in own.attrib["id"]
    ):
        notes.append(
            f"the net does not allow the class {listed(kinds)} on a movement where it was counted; there it keeps its "
            "size and speed, but uses the lanes of a car"
        )
    return Demand(to_text(root), demand.barred)


def _whole(counts: Counts) -> list[int]:
    """What rounding takes from one interval, a later one gets."""
    return list(np.diff(np.floor(np.cumsum(counts) + 0.5), prepend=0).astype(int))


class _Demand:
    def __init__(self, graph: RoadGraph, links: Links, volumes: Volumes, growth: float) -> None:
        self._graph, self._links, self._volumes, self._growth = graph, links, volumes, growth
        self._random = random.Random(_SEED)
        self.routes: dict[tuple[str, ...], str] = {}
        self.barred: dict[tuple[Stream, str], str] = {}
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
            for kind in sorted({passage.kind for passage in passages}):
                self._link([passage for passage in passages if passage.kind == kind])
            for trip in _trips(passages):
                if (key := (tuple(own.stream for own in trip), trip[0].kind)) not in self._known:
                    self._known[key] = self._attributes(*key)
                yield etree.Element("vehicle", {"id": "", "depart": self._moment(start)} | self._known[key])

    def _link(self, passages: list[_Passage]) -> None:
        """Those of one class, at random, so that those from each turn share the next signal's turns alike."""
        leaving, arriving = defaultdict[str, list[_Passage]](list), defaultdict[str, list[_Passage]](list)
        for passage in passages:
            leaving[passage.stream.turning.path[-1]].append(passage)
            arriving[passage.stream.turning.path[0]].append(passage)
        sizes = ({edge: len(own) for edge, own in side.items()} for side in (leaving, arriving))
        for (start, end), count in self._links.flows(*sizes).items():
            for _ in range(count):
                passage, following = leaving[start].pop(), arriving[end].pop()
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
        name = kind if graph.allows(edges, _CLASSES[kind]) else kind + _AS_CAR
        return {"type": name, "route": self._route(edges)} | start | end

    def _route(self, edges: Sequence[str]) -> str:
        return self.routes.setdefault(tuple(edges), f"r{len(self.routes)}")

    def cyclists(self, notes: list[str]) -> Iterator[Element]:
        """Each passes one signal, as cars cannot overtake them within a lane."""
        ridden = {(own.edge, own.to_edge) for own in self._graph.roads.connections if not own.bars_cyclists}
        riders = 0
        for stream, counts in self._volumes.cyclists.items():
            if not ridden.issuperset(itertools.pairwise(path := stream.turning.path)):
                self.barred[stream, "bicycle"] = (
                    "they are cyclists, and the net does not allow cyclists on their movement"
                )
                continue
            end = f"{min(self._graph.edges[path[-1]].length / 2, _RIDE_OUT):.1f}"
            for start, count in zip(self._volumes.starts, _whole(self._growth * counts), strict=True):
                riders += count
                for _ in range(count):
                    trip = {"id": "", "depart": self._moment(start), "type": "bicycle", "route": self._route(path)}
                    yield etree.Element("vehicle", trip, departLane="best", departSpeed="max", arrivalPos=end)
        if riders:
            notes.append(
                f"{riders:,} cyclists ride in the scenario; where the net has no lane for them, cars queue behind"
            )

    def _longest(self, edges: list[str]) -> str:
        return max(edges, key=lambda edge: self._graph.edges[edge].length)

    def people(self, notes: list[str]) -> Iterator[Element]:
        """Half of them walk each way."""
        lost = []
        for stream, counts in self._volumes.people.items():
            if (kerbs := self._kerbs(stream.turning.start)) is None:
                self.barred[stream, PEDESTRIAN] = "the net has no crossing between footways for them"
                name = self._volumes.names.get(stream, "")[:2] or stream.turning.start
                lost += [f"{name} of signal {stream.signal}"] if counts.any() else []
                continue
            for start, count in zip(self._volumes.starts, _whole(self._growth * counts), strict=True):
                for _ in range(count):
                    (first, at), (last, until) = self._random.sample(kerbs, 2)
                    person = etree.Element("person", id="", depart=self._moment(start), departPos=at)
                    etree.SubElement(person, "walk", {"from": first, "to": last, "arrivalPos": until})
                    yield person
        if lost:
            notes.append(f"pedestrians are left out where the net has no crossing between footways: {listed(lost)}")

    def _kerbs(self, entry: str) -> list[tuple[str, str]] | None:
        """The footways' ends at both sides of an approach's road, each as an edge and a position."""
        edges, signal_at = self._graph.edges, self._graph.signal_at
        crossed = {edge for own in self._graph.roads.crossed.values() for edge in own}
        walked = [edge for edge in sorted(crossed & edges.keys()) if "pedestrian" in edges[edge].lanes.values()]
        for other in walked if entry in walked else ():
            is_beside = signal_at.get(edges[other].start) == signal_at.get(edges[entry].end)
            if is_beside and abs(self._graph.swing(entry, other)) > 180 - _SAME_LEG:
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
