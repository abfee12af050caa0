"""The editor's time-space diagram: of a corridor in the file, or of the way between any two signals."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import networkx as nx

from designer.editing.scores import Scores
from designer.model.errors import InputError
from designer.model.network import Corridor, Network
from designer.model.plan import Plan, Timing
from designer.progression.bandwidth import BandPath, widest_band, with_corridors_as_followed
from designer.progression.time_space import Outline, TimeSpace
from designer.traffic.routes import routes
from intergreen.editor.behind import Behind
from intergreen.editor.requests import Shown

_CYCLES = 3  # in the diagram; with more, a second is too narrow to drag


class CorridorViews:
    """`names` has the file's corridors that traffic follows."""

    def __init__(self, network: Network, behind: Behind) -> None:
        self._network, self._behind = with_corridors_as_followed(network), behind
        self.names = list(self._network.corridors)
        self._roads = nx.Graph()
        self._roads.add_nodes_from(network.signals)
        self._roads.add_weighted_edges_from((*link.ends, link.time) for link in routes(network))
        self.has_links = any(origin != target for origin, target in self._roads.edges)
        self._diagram = lru_cache(16)(self._along)

    def _along(self, signals: tuple[str, ...]) -> TimeSpace | None:
        try:
            return TimeSpace(self._network.model_copy(update={"corridors": {"": Corridor(junctions=signals)}}), "")
        except InputError:  # no traffic follows it from end to end
            return None

    def _chosen(self, shown: Shown) -> tuple[str | None, tuple[str, ...]]:
        if shown.ends and shown.corridor is None and all(signal in self._roads for signal in shown.ends):
            first, last = shown.ends
            is_joined = nx.has_path(self._roads, first, last)
            return None, tuple(nx.shortest_path(self._roads, first, last, "weight") if is_joined else ())
        if self.names:
            name = shown.corridor if shown.corridor in self.names else self.names[0]
            return name, self._network.corridors[name or ""].junctions
        return None, self._longest_way()

    def _longest_way(self) -> tuple[str, ...]:
        """From the signal that is furthest from one, to that which is furthest from it in turn."""
        path = [max(self._roads, key=self._roads.degree)]
        for _ in range(2):
            path = max(nx.single_source_dijkstra_path(self._roads, path[-1]).values(), key=len)
        return tuple(path)

    def view(self, shown: Shown, scores: Scores, opened: Plan) -> dict[str, Any]:
        """Without `ways`, there is nothing to draw."""
        name, signals = self._chosen(shown)
        view: dict[str, Any] = {"name": name, "ends": shown.ends or (*signals[:1], *signals[-1:]), "ways": []}
        if len(signals) < 2 or not (diagram := self._diagram(signals)):
            return view
        return view | {
            "ends": (signals[0], signals[-1]),
            "span": _CYCLES * diagram.cycle(scores.plan),
            "places": list(diagram.places.items()),
            "ways": [self._way(diagram, way, scores, opened) for way in diagram.ways],
        }

    def _way(self, diagram: TimeSpace, way: BandPath, scores: Scores, opened: Plan) -> dict[str, Any]:
        plan = scores.plan
        coordinated = plan.with_timings(
            {n: t for n, t in plan.junctions.items() if n not in self._network.free_signals}
        )
        band, was = (round(widest_band(way, own)[1]) for own in (plan, opened))
        return {
            "is_down": diagram.is_down(way),
            "heading": diagram.direction(way),
            "band": f"band {band} s" if band else "no through band, only those of links",
            "change": f"{band - was:+d}" if band != was else "",
            "stops": _greens(way, plan.junctions),
            "behind": self._way_behind(diagram, way, plan),
            "bands": _rounded(diagram.bands(way, coordinated)),
            "platoons": _rounded(diagram.platoons(way, scores.profiles)) if scores.estimate else [],
            "queues": _rounded(diagram.queues(way, scores.profiles, scores.estimate)) if scores.estimate else [],
        }

    def _way_behind(self, diagram: TimeSpace, way: BandPath, plan: Plan) -> dict[str, Any] | None:
        behind, signals = self._behind, [stop.signal for stop in way.stops]
        if not any(behind.timing(signal, plan.junctions[signal]) for signal in signals):
            return None
        timed = {s: t for s, t in behind.timings.items() if t.greens.keys() == plan.junctions[s].greens.keys()}
        in_step = Plan(junctions={signal: timing for signal, timing in timed.items() if signal not in behind.free})
        band = round(diagram.through_band(way, in_step))
        return {
            "band": f"{behind.name}: {band} s" if band else f"{behind.name}: none",
            "bands": _rounded(diagram.bands(way, in_step)),
            "stops": _greens(way, in_step.junctions),
        }


def _greens(way: BandPath, timings: Mapping[str, Timing]) -> list[dict[str, Any]]:
    return [
        {"signal": stop.signal, "period": timing.cycle}
        | {"greens": [(timing.offset + start, length) for start, length in timing.spans(stop.group)]}
        for stop in way.stops
        if stop.signal in timings
        for timing in [stop.as_seen(timings[stop.signal])]
    ]


def _rounded(outlines: Iterable[Outline]) -> list[dict[str, Any]]:
    return [
        {"period": period, "seconds": seconds, "metres": metres}
        for period, points in outlines
        for seconds, metres in [points.T.round(1).tolist()]
        if seconds
    ]
