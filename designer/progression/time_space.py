"""What a corridor's time-space diagram shows, in seconds of the network's clock and metres from its first signal."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from designer.model.geometry import Leg
from designer.model.ground.places import HEADINGS, bound, coded
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.traffic import CAR_SPACING
from designer.progression.bandwidth import BandPath, Stop, band_parts, corridor_paths, widest_band
from designer.solvers.arrays import Floats
from designer.traffic.in_step import are_in_step
from designer.traffic.routes import routes
from designer.traffic.traffic_model import Estimate, LaneProfile

_MOST_CYCLES = 6
_NEAR_DIAGONAL = 15  # degrees

Lanes = Mapping[tuple[str, str], LaneProfile]


class Outline(NamedTuple):
    """Rows of (seconds, metres), which come again every `period` seconds."""

    period: float
    points: Floats


class TimeSpace:
    """`ways` has the directions that traffic takes, and `places` each signal's metres. The network needs its flows."""

    def __init__(self, network: Network, corridor: str) -> None:
        self.ways, self._network = corridor_paths(network, corridor), network
        self.signals = network.corridors[corridor].junctions
        places = {stop.signal: stop.distance for stop in self.ways[0].stops}
        self.length = max(places.values())
        self.places = {signal: self.length - at if self.is_down(self.ways[0]) else at for signal, at in places.items()}
        self._flows = {(r.origin, r.origin_group, r.target, r.target_group): r.flow for r in routes(network)}

    def is_down(self, way: BandPath) -> bool:
        """Whether it runs against the order of the corridor's signals."""
        return way.stops[0].signal != self.signals[0]

    @cached_property
    def street(self) -> str:
        """The name that most of its approaches have. Empty if they have none."""
        names = Counter(leg.name for way in self.ways for leg, _ in self._approaches(way) if leg and leg.name)
        return max(names, key=names.__getitem__, default="")

    @cached_property
    def _heading(self) -> int | None:
        """The compass point in the order of its signals: one of four, unless the street runs close to a diagonal."""
        ways = ((way, heading) for way in self.ways for _, heading in self._approaches(way) if heading is not None)
        if not (angles := [math.radians(heading + 180 * self.is_down(way)) for way, heading in ways]):
            return None
        mean = math.degrees(math.atan2(sum(map(math.sin, angles)), sum(map(math.cos, angles))))
        step = 45 if abs(mean % 90 - 45) <= _NEAR_DIAGONAL else 90
        return step * round(mean / step)

    @property
    def directions(self) -> tuple[str, str]:
        """Such as "eastbound" in the order of its signals, and "westbound" against it; else by the last signal."""
        if self._heading is None:
            return f"to {self.signals[-1]}", f"to {self.signals[0]}"
        return bound(self._heading), bound(self._heading + 180)

    def direction(self, way: BandPath) -> str:
        return self.directions[self.is_down(way)]

    def initials(self, way: BandPath) -> str:
        """Its direction as on a drawing, such as "EB"."""
        if self._heading is None:
            return "down" if self.is_down(way) else "up"
        heading = (self._heading + 180 * self.is_down(way)) % 360
        return next(code for code, own in HEADINGS.items() if own == heading)

    def _approaches(self, way: BandPath) -> Iterator[tuple[Leg | None, float | None]]:
        """The leg and the heading at each stop line but the first, which may be a side street's."""
        for stop in way.stops[1:]:
            junction = self._network.junctions[stop.signal]
            queue = next(queue for queue in junction.queues.values() if stop.group in queue.groups)
            leg, code = junction.legs.get(queue.leg or ""), coded(queue.movements[0].id) or coded(stop.group)
            yield leg, code[0] if code else leg.bearing + 180 if leg else None

    def cycle(self, plan: Plan) -> float:
        return max(plan.junctions[signal].cycle for signal in self.signals)

    def span(self, plan: Plan) -> float:
        """Enough seconds to follow a band from end to end."""
        cycle = self.cycle(plan)
        return min(max(3 * cycle, 1.5 * cycle + self.ways[0].stops[-1].time), _MOST_CYCLES * cycle)

    def through_band(self, way: BandPath, plan: Plan) -> float:
        """Its seconds from end to end. The plan has only the signals that keep to a cycle."""
        is_timed = all(stop.signal in plan.junctions for stop in way.stops)
        return widest_band(BandPath(way.stops, way.weight), plan)[1] if is_timed else 0

    def bands(self, way: BandPath, plan: Plan) -> Iterator[Outline]:
        """The through band of each row of signals that the plan runs in step or, where there is none, each link's."""
        parts = []
        for row in _rows_in_step(way, plan):
            links = [BandPath(pair, way.weight) for pair in itertools.pairwise(row.stops)]
            parts += [row] if widest_band(row, plan)[1] else links
        for part in parts:
            cycle = max(plan.junctions[stop.signal].cycle for stop in part.stops)
            for start, width in band_parts(part, plan):
                front = [(start + stop.time, self.places[stop.signal]) for stop in part.stops]
                yield Outline(cycle, np.array([*front, *((time + width, at) for time, at in reversed(front))]))

    def platoons(self, way: BandPath, lanes: Lanes) -> Iterator[Outline]:
        """By link, two points for each vehicle of a mean cycle: where the model lets it go, and where it arrives."""
        for here, there in itertools.pairwise(way.stops):
            if not (profiles := [lanes[lane].leaving for lane in self._lanes(here, lanes)]):
                continue
            gone = np.concatenate([[0], np.cumsum(np.sum(profiles, axis=0))])
            cycle, drive = len(gone) - 1, there.time - here.time
            count = round(self._flows[here.signal, here.group, there.signal, there.group] * cycle / 3600)
            seconds = np.interp((np.arange(count) + 0.5) * gone[-1] / max(count, 1), gone, np.arange(cycle + 1))
            metres = np.tile([self.places[here.signal], self.places[there.signal]], count)
            yield Outline(cycle, np.column_stack([np.add.outer(seconds, [0, drive]).ravel(), metres]))

    def queues(self, way: BandPath, lanes: Lanes, estimate: Estimate) -> Iterator[Outline]:
        """At each stop line, the longest lane's vehicles in each second, with what chance and overload add."""
        backwards = CAR_SPACING if self.is_down(way) else -CAR_SPACING
        for stop in way.stops:
            queues = []
            for signal, lane in self._lanes(stop, lanes):
                arriving, leaving, _ = lanes[signal, lane]
                queued = np.concatenate([[0], np.cumsum(arriving - leaving)])
                queues.append(queued - min(queued.min(), queued.max() - estimate.queues[signal][lane].queue))
            if queues:
                longest, cycle = np.max(queues, axis=0), len(queues[0]) - 1
                back = np.column_stack([np.arange(cycle + 1), backwards * longest])
                yield Outline(cycle, np.vstack([(0, 0), back, (cycle, 0)]) + np.array([0, self.places[stop.signal]]))

    def _lanes(self, stop: Stop, lanes: Lanes) -> Sequence[tuple[str, str]]:
        own = self._network.junctions[stop.signal].queues
        return [(stop.signal, lane) for lane in own if stop.group in own[lane].groups and (stop.signal, lane) in lanes]


def _rows_in_step(way: BandPath, plan: Plan) -> Iterator[BandPath]:
    timings, rows = plan.junctions, [[way.stops[0]]]
    for here, there in itertools.pairwise(way.stops):
        is_timed = here.signal in timings and there.signal in timings
        if is_timed and are_in_step(timings[here.signal], timings[there.signal]):
            rows[-1].append(there)
        else:
            rows.append([there])
    return (BandPath(tuple(row), way.weight) for row in rows if len(row) > 1)
