"""What one SUMO run says about a set of programs."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from designer.model.signals import Mode
from designer.traffic.traffic_model import walking_weight
from exporters.common.safe_xml import read_tree, stream
from exporters.sumo.outputs.drives import Drives, drives_of
from exporters.sumo.outputs.lanes import SignalMeasures, signal_measures
from exporters.sumo.outputs.passages import read_passages
from exporters.sumo.outputs.trips import read_journeys, read_trips
from simulation.runs.case import Case
from simulation.runs.lights import read_recordings, with_calls
from simulation.runs.stops import STOP_MEASURES, TripStops
from simulation.scenario.process import SumoError


class DemandFacts(NamedTuple):
    """What a scenario says of its demand, for whichever machine reads a run. The fields are those of `Scenario`."""

    modes: Mapping[str, Mode]
    reactive: frozenset[str]
    arrived_before: int


@dataclass(frozen=True)
class RunMeasures:
    """Means over the trips that wanted to start in the scenario's window, finished or not.

    `delay` is SUMO's time loss plus the wait to enter, in seconds a vehicle, and `travel_time` has that
    wait too. `queue` is the mean number of
    vehicles standing or waiting to enter. `co2` is in kilograms, and 0 unless the run was in detail. `edges` has
    the seconds lost on each edge or in waiting to enter it, and the vehicles that left it. `modes` has the delay of
    each mode that was on the road. Where groups have weights, `weighted_delay` is `cost` with those.
    Where occupancies are given, `person_delay` is the mean over all people, in vehicles and on foot.
    `removed` trips were taken off the road before they arrived. `fixed_trips` leaves out those that calibrators and
    triggers make, so no signal can change it. `collided` has the lane of each collision. A run in detail has the
    `signals` lane by lane, the cars' `drives` between them, and the litres of `fuel`.
    `stranded` counts the turners who were still in a junction when a foe had green, and `blocking` the vehicle-seconds
    for which queues stood in one.

    The last fields are measured only where stops count. `stop_measure` names the one that the objective is about, and
    `cost_with_stops` is that objective in seconds. `cap_excess` sums the stops a vehicle beyond the corridors' caps.
    """

    trips: int
    delay: float
    stops: float
    queue: float
    co2: float
    unfinished: int
    never_entered: int
    teleports: int
    collisions: int
    walks: int
    walk_delay: float
    travel_time: float
    edges: dict[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    modes: dict[Mode, float] = field(default_factory=dict)
    weighted_delay: float | None = None
    person_delay: float | None = field(default=None, kw_only=True)
    removed: int = 0
    fixed_trips: int = 0
    collided: tuple[str, ...] = ()
    signals: SignalMeasures = field(default_factory=SignalMeasures, repr=False, kw_only=True)
    drives: tuple[Drives, ...] = field(default=(), repr=False, kw_only=True)
    fuel: float = field(default=0, kw_only=True)
    stranded: int = field(default=0, kw_only=True)
    blocking: float = field(default=0, kw_only=True)
    stop_measure: str = ""
    cost_with_stops: float | None = None
    stopped_share: float | None = None
    stops_per_km: float | None = None
    metres_between_stops: float | None = None
    corridor_stops: dict[str, float] = field(default_factory=dict)
    cap_excess: float = 0

    @property
    def cost(self) -> float:
        """Mean delay over drivers and pedestrians alike."""
        return (self.delay * self.trips + self.walk_delay * self.walks) / (self.trips + self.walks)

    @property
    def objective(self) -> float:
        """What a search makes least."""
        if self.cost_with_stops is not None:
            return self.cost_with_stops
        if self.person_delay is not None:
            return self.person_delay
        return self.cost if self.weighted_delay is None else self.weighted_delay


def read_measures(folder: Path, case: Case, demand: DemandFacts) -> RunMeasures:
    """Read what a run's outputs say of the trips that were due in the window."""
    run_end = case.end + case.drain
    reported, all_walks = read_trips(folder, run_end)
    totals = {element.tag: element.attrib for element in read_tree(folder / "statistics.xml")}
    entered, waiting = int(totals["vehicles"]["inserted"]) - demand.arrived_before, int(totals["vehicles"]["waiting"])
    if sum(trip.depart >= 0 for trip in reported) < entered or sum(trip.depart < 0 for trip in reported) < waiting:
        raise SumoError(
            f"SUMO ran {entered + waiting} vehicles but reported on {len(reported)}, so their delay is unknown; "
            "something in the scenario keeps vehicles out of the tripinfo output"
        )
    trips = [trip for trip in reported if trip.due < case.due_before]
    walks = [walk for walk in all_walks if 0 <= walk.depart < case.due_before]
    if not trips:
        raise SumoError(f"the scenario has no demand: no vehicle departs between {case.begin:g} and {case.end:g}")
    waits, by_mode, weights = Counter[str](), defaultdict[Mode, list[float]](list), dict[str, float]()
    journeys, footways = read_journeys(folder) if case.weights or case.meter or case.stops else ({}, {})
    for trip in trips:
        mode, journey = demand.modes.get(trip.vehicle_type, "car"), journeys.get(trip.vehicle)
        by_mode[mode].append(trip.delay)
        waits[trip.depart_lane.rpartition("_")[0]] += round(trip.waiting)
        weights[trip.vehicle] = (
            case.weights.of_trip(journey, mode, trip.due, run_end) if case.weights and journey else 1
        )
    weighted, weighted_walks = sum(trip.delay * weights[trip.vehicle] for trip in trips), 0.0
    for walk in walks:
        by_mode["pedestrian"].append(walk.delay)
        weighted_walks += walk.delay * (case.weights.of_walk(footways.get(walk.person, ())) if case.weights else 1)
    switches = read_recordings(folder) if case.junctions or case.meter else {}
    measures = RunMeasures(
        trips=len(trips),
        delay=sum(trip.delay for trip in trips) / len(trips),
        stops=sum(trip.stops for trip in trips) / len(trips),
        queue=sum(trip.standing for trip in trips) / (case.end - case.begin),
        co2=sum(trip.co2 for trip in trips) / 1e6,
        fuel=sum(trip.fuel for trip in trips) / 1e3,
        unfinished=sum(not trip.has_arrived for trip in trips),
        never_entered=sum(trip.depart < 0 for trip in trips),
        teleports=int(totals["teleports"]["total"]),
        collisions=int(totals["safety"]["collisions"]),
        walks=len(walks),
        walk_delay=sum(walk.delay for walk in walks) / max(len(walks), 1),
        travel_time=sum(trip.travel_time for trip in trips) / len(trips),
        edges={
            edge.attrib["id"]: (float(edge.get("timeLoss", 0)) + waits[edge.attrib["id"]], float(edge.get("left", 0)))
            for edge in stream(folder / "edges.xml", "edge")
        },
        modes={mode: statistics.fmean(delays) for mode, delays in by_mode.items()},
        weighted_delay=(weighted + weighted_walks) / (len(trips) + len(walks)) if case.weights else None,
        person_delay=_delay_for_each_person(by_mode, case.occupancy) if case.occupancy else None,
        removed=sum(trip.is_removed for trip in trips),
        fixed_trips=sum(not _is_reactive(trip.vehicle, demand.reactive) for trip in trips),
        collided=tuple(each.get("lane", "") for each in stream(folder / "collisions.xml", "collision")),
        stranded=case.junctions.stranded(folder, switches, case.step) if case.junctions else 0,
        blocking=case.junctions.standing(folder) if case.junctions else 0,
    )
    if case.meter:  # cyclists have speeds of their own
        driven = [trip for trip in trips if trip.due >= case.begin and demand.modes.get(trip.vehicle_type) != "cyclist"]
        traffic = case.meter.traffic(driven, journeys, read_passages(folder, case.step), case.step)
        cars = (trip.vehicle for trip in driven if demand.modes.get(trip.vehicle_type, "car") == "car")
        starts = case.period_starts or (int(case.begin),)
        drives = drives_of(case.meter, (traffic.vehicles.get(car, ()) for car in cars), starts)
        measures = replace(
            measures,
            signals=signal_measures(case.meter, traffic, switches, with_calls(folder, switches)),
            drives=drives,
        )
    if case.stops is None:
        return measures
    stopping = [TripStops(trip.vehicle, trip.stops, trip.metres, weights[trip.vehicle]) for trip in trips]
    aim, routes = case.stops.aim, {name: journey.edges for name, journey in journeys.items()}
    figures = case.stops.figures(stopping, routes)
    total = weighted + figures.seconds + weighted_walks * walking_weight(aim.stop_weight)
    return replace(
        measures,
        stop_measure=STOP_MEASURES.get(aim.objective, ""),
        cost_with_stops=total / (len(trips) + len(walks)) if aim.stop_weight else None,
        stopped_share=figures.stopped_share,
        stops_per_km=figures.stops_per_km,
        metres_between_stops=figures.metres_between_stops,
        corridor_stops=figures.corridors,
        cap_excess=figures.cap_excess,
    )


def _delay_for_each_person(delays: Mapping[Mode, list[float]], occupancy: Mapping[Mode, float]) -> float:
    people = sum(occupancy[mode] * len(own) for mode, own in delays.items())
    return sum(occupancy[mode] * sum(own) for mode, own in delays.items()) / people


def _is_reactive(vehicle: str, reactive: frozenset[str]) -> bool:
    """SUMO names a flow's or a calibrator's vehicles after it, with numbers behind dots."""
    parts = vehicle.split(".")
    return bool(reactive) and any(".".join(parts[: k + 1]) in reactive for k in range(len(parts)))
