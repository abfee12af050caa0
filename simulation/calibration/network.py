"""A network for the traffic model, from a scenario's signals and what a survey saw."""

import itertools
import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.signals import Mode
from designer.model.standard import NationalStandard
from designer.traffic.traffic_model import TrafficModel
from exporters.sumo.read.net import Connection, Roads
from simulation.calibration.discharge import Discharge
from simulation.calibration.fit import Observation, fitted
from simulation.calibration.giving_way import head_of, with_priority_over
from simulation.calibration.legs import movement_id, with_legs
from simulation.calibration.parameters import NETWORK
from simulation.calibration.stop_lines import MovementKey, StopLines, TripSegment
from simulation.calibration.survey import Survey, best_and_latest
from simulation.runs.corridors import find_corridors, signals_passed
from simulation.scenario.configuration import Scenario


class Calibration:
    """Builds networks from surveys. Flows come from one survey; discharge rates and the fit pool over all.

    With the `occupancy` of each mode's vehicles, a group weighs as much as the people whom its vehicles carry.
    """

    def __init__(
        self,
        scenario: Scenario,
        roads: Roads,
        signals: Mapping[str, Junction],
        standard: NationalStandard | None = None,
        occupancy: Mapping[Mode, float] | None = None,
    ) -> None:
        self._scenario, self._roads, self._signals = scenario, roads, signals
        self._named = {"standard": standard} if standard else {}
        self._discharge, self._occupancy = Discharge(), occupancy
        self._kept: list[tuple[float, Network, Observation | None]] = []

    def add(self, survey: Survey, plan: Plan | None) -> None:
        """Takes in a survey, with the plan that ran if the model can run it too."""
        lines = StopLines(self._roads, survey)
        self._discharge.add(survey, lines)
        builder = _Builder(self._scenario, self._signals, survey, lines, self._discharge)
        network = builder.network().model_copy(update=self._named)
        network = builder.weighed_by_people(network, self._occupancy) if self._occupancy else network
        observation = Observation(plan, TrafficModel(network), builder.delays()) if plan else None
        self._kept.append((survey.measures.cost, network, observation))
        self._kept = best_and_latest(self._kept, lambda run: run[0], NETWORK.surveys_fitted)

    def measured(self) -> Network:
        """The network with the flows of the run that had the least delay, which is nearest to those to come."""
        return self._kept[0][1]

    def network(self) -> Network:
        """The measured network, with its capacities fitted to the delays seen."""
        return fitted(self.measured(), self.observations())

    def observations(self) -> list[Observation]:
        """The surveys to fit to: those whose plans the model can run."""
        return [observation for _, _, observation in self._kept if observation]


class _Builder:
    def __init__(
        self,
        scenario: Scenario,
        signals: Mapping[str, Junction],
        survey: Survey,
        lines: StopLines,
        discharge: Discharge,
    ) -> None:
        self.scenario, self.signals, self.survey = scenario, signals, survey
        self.lines, self.discharge = lines, discharge
        # Demand may fill only a part of the scenario's window.
        first, last = min(trip.due for trip in survey.trips), max(trip.due for trip in survey.trips)
        whole = scenario.end - scenario.begin
        is_filled = last - first > NETWORK.whole_window * whole
        self.begin, self.period = (scenario.begin, whole) if is_filled else (first, last - first)
        self.period = max(self.period, 60)
        self.arriving: dict[MovementKey, list[TripSegment]] = defaultdict(list)
        self.leaving: dict[MovementKey, list[TripSegment]] = defaultdict(list)
        self.entering: dict[str, list[TripSegment]] = defaultdict(list)
        self.turning: dict[tuple[str, str], list[TripSegment]] = defaultdict(list)
        for segment in lines.segments:
            self.turning[lines.connections[segment.movement][0].edge, segment.movement[1]].append(segment)
            self.arriving[segment.movement].append(segment)
            source = self.leaving[segment.origin] if segment.origin else self.entering[segment.trip.depart_lane]
            source.append(segment)
        self.signal_at = {c.node: c.signal for c in lines.roads.connections if c.signal in signals}
        self.crossings = {
            (c.lane, c.to_edge)
            for c in lines.roads.connections
            if c.mode == "pedestrian" and head_of(c, signals).groups
        }

    def network(self) -> Network:
        queues: dict[str, dict[str, Any]] = {signal: {} for signal in self.signals}
        for lane, keys in itertools.groupby(sorted({*self.arriving, *self.crossings}), lambda key: key[0]):
            own = list(keys)
            queues.setdefault(self._junction(own[0]), {})[lane] = self._queue(own)
        for lane, segments in sorted(self.entering.items()):
            if self._hourly(len(segments)) > NETWORK.busy_entry:
                queues.setdefault(f"entry {lane}", {})[lane] = self._entry(lane, segments)
        junctions = {name: self._lights(name) | {"queues": found} for name, found in queues.items()}
        for signal in self.signals:
            nodes = {node for node, owner in self.signal_at.items() if owner == signal}
            junctions[signal] |= with_legs(junctions[signal]["queues"], nodes, self.lines.roads, self._lit_by)
        passed = signals_passed((trip.route for trip in self.survey.trips), self.lines.roads)
        corridors = find_corridors([[s for s in way if s in self.signals] for way in passed], self.period / 3600)
        return Network.model_validate(
            {
                "name": self.scenario.title,
                "period": round(self.period),
                "dispersion": NETWORK.dispersion,
                "capacity_error": NETWORK.capacity_error,
            }
            | {"corridors": {name: {"junctions": path} for name, path in corridors.items()}, "junctions": junctions}
        )

    def weighed_by_people(self, network: Network, occupancy: Mapping[Mode, float]) -> Network:
        """Return the network with each group's people a vehicle as its weight, on a scale on which a car has 1."""
        people: dict[tuple[str, str | None], list[float]] = defaultdict(list)
        for key, segments in self.arriving.items():
            group = head_of(self.lines.connections[key][0], self.signals).group
            people[self._junction(key), group] += [occupancy[own.trip.mode] / occupancy["car"] for own in segments]
        junctions = dict(network.junctions)
        for name, junction in network.signals.items():
            weights = {key: round(statistics.fmean(people[name, key] or [1]), 2) for key in junction.groups}
            groups = {key: group.model_copy(update={"weight": weights[key]}) for key, group in junction.groups.items()}
            junctions[name] = junction.model_copy(update={"groups": groups})
        return network.model_copy(update={"junctions": junctions})

    def delays(self) -> dict[tuple[str, str], float]:
        """The mean delay that the survey saw in each queue."""
        seen: dict[tuple[str, str], list[float]] = defaultdict(list)
        for key, segments in self.arriving.items():
            seen[self._junction(key), key[0]] += [segment.delay for segment in segments if segment.delay is not None]
        for lane, segments in self.entering.items():
            seen[f"entry {lane}", lane] = [segment.trip.depart - segment.trip.due for segment in segments]
        return {key: statistics.fmean(delays) for key, delays in seen.items() if delays}

    def _hourly(self, count: float) -> float:
        return round(count * 3600 / self.period, 1)

    def _junction(self, key: MovementKey) -> str:
        node = self.lines.connections[key][0].node
        return self.signal_at.get(node) or f"node {node}"

    def _lit_by(self, connection: Connection) -> dict[str, Any]:
        """A movement's keys for its groups."""
        head = head_of(connection, self.signals)
        keys: dict[str, Any] = {"group": head.group} | ({"also": list(head.also)} if head.groups[1:] else {})
        if head.groups and head.at_rest == "stop-then-go":
            keys["turns_on_red"] = True
        return keys

    def _lights(self, name: str) -> dict[str, Any]:
        if name not in self.signals:
            return {}
        lights = self.signals[name].model_dump(exclude_unset=True)
        for key, group in self.signals[name].groups.items():
            if group.mode != "pedestrian":
                lights["groups"][key]["start_lost"] = round(self.discharge.start_lost, 1)
                lights["groups"][key]["end_lost"] = round(max(group.yellow - self.discharge.yellow_used, 0), 1)
        return lights

    def _queue(self, keys: list[MovementKey]) -> dict[str, Any]:
        queue: dict[str, Any] = {"movements": [self._movement(key) for key in keys]}
        segments = [segment for key in keys for segment in self.arriving.get(key, [])]
        if segments:
            room = statistics.median(
                [segment.room for segment in segments if segment.origin] or [segment.room for segment in segments]
            )
            # Drivers choose lanes by the plan in force, so a lane takes the pattern of the turns that it serves.
            turns = [
                (self.turning[self.lines.connections[key][0].edge, key[1]], len(self.arriving[key])) for key in keys
            ]
            queue |= {"storage": round(max(room / self.lines.spacing, 0.5), 1)} | self._pattern(turns)
        return queue

    def _pattern(self, parts: list[tuple[list[TripSegment], int]]) -> dict[str, Any]:
        """How demand varies over the period: its peaks where they are beyond chance, else its variance.

        Each part is some traffic, and how many of it use this lane.
        """
        slices = min(round(self.period / NETWORK.slice_seconds), NETWORK.most_slices)
        if slices < 4:
            return {}
        counts, by_chance = np.zeros(slices), 0.0
        for segments, used in parts:
            shift = statistics.median(segment.due - segment.trip.due for segment in segments)
            moments = np.clip([segment.due - shift - self.begin for segment in segments], 0, self.period)
            counts += np.histogram(moments, slices, (0, self.period))[0] * used / len(segments)
            by_chance += used**2 / len(segments) / slices
        variance = float(counts.var(ddof=1) / by_chance)
        if variance < 1 + 2 * (2 / (slices - 1)) ** 0.5:
            return {"variance": round(min((variance * slices + 4) / (slices + 4), 1), 2)}
        factors = 1 + (counts / counts.mean() - 1) * (1 - 1 / variance) ** 0.5
        return {"profile": factors.round(2).tolist()}

    def _movement(self, key: MovementKey) -> dict[str, Any]:
        connections = self.lines.connections[key]
        first = connections[0]
        movement: dict[str, Any] = {"id": movement_id(key)} | self._lit_by(first)
        if first.mode == "pedestrian":
            return movement | {"flow": self._hourly(self.survey.walkers.get(first.lane, 0)), "gives_way_to": []}
        saturation = self.discharge.saturation(key, first.mode, first.turn)
        foes = sorted({movement_id(foe) for foe in self._priority_movements(connections)})
        movement |= {
            "flow": self._hourly(len(self.arriving[key])),
            "saturation": round(saturation * (1 if first.signal else NETWORK.free_flow_bonus)),
            "turn": first.turn,
            "gives_way_to": foes,
            "onward": self._links(self.leaving.get(key, []), len(self.arriving[key])),
        }
        if foes:
            waiting = first.waiting_length
            places = min(max(waiting / self.lines.spacing, 1), NETWORK.most_waiting_places)
            movement["waiting_places"] = round(places, 1) if waiting else 0
        return movement

    def _priority_movements(self, connections: list[Connection]) -> set[MovementKey]:
        found = {(foe.lane, foe.to_edge) for own in connections for foe in with_priority_over(own, self.signals)}
        return {key for key in found if key in self.arriving or key in self.crossings}

    def _links(self, segments: list[TripSegment], total: int) -> list[dict[str, Any]]:
        by_lane = defaultdict(list)
        for segment in segments:
            by_lane[segment.movement[0]].append(segment)
        return [
            {
                "junction": self._junction(same[0].movement),
                "queue": lane,
                "share": max(int(len(same) / total * 1e4), 1) / 1e4,
                "time": round(min(max(_unhindered_time(same), 0.1), 3600), 1),
                "distance": round(max(statistics.median(segment.distance for segment in same), 1)),
            }
            for lane, same in sorted(by_lane.items())
        ]

    def _entry(self, lane: str, segments: list[TripSegment]) -> dict[str, Any]:
        """The line in which vehicles wait to enter the network."""
        trips = sorted((segment.trip for segment in segments), key=lambda trip: trip.depart)
        gaps = Counter(b.depart - a.depart for a, b in itertools.pairwise(trips) if b.due <= a.depart)
        shortest, longest = NETWORK.entry_headways
        headways = [gap for gap in gaps.elements() if gap <= longest]
        headways += [NETWORK.usual_entry_headway] * NETWORK.entry_prior
        movement = {
            "id": lane,
            "flow": self._hourly(len(segments)),
            "saturation": round(3600 / max(statistics.fmean(headways), shortest)),
            "onward": self._links(segments, len(segments)),
        }
        return {"movements": [movement]} | self._pattern([(segments, len(segments))])


def _unhindered_time(segments: list[TripSegment]) -> float:
    """The median time of those who did not have to stop, drawn towards the time at the speed limits."""
    free_time = statistics.median(segment.free_time for segment in segments)
    factor, more = NETWORK.rolling_time
    rolling = [
        segment.time
        for segment in segments
        if segment.time is not None
        and segment.passage
        and segment.passage.speed > NETWORK.rolling_speed
        and segment.time < factor * free_time + more
    ]
    return statistics.median([*rolling, *[free_time + 0.5] * NETWORK.free_time_prior])
