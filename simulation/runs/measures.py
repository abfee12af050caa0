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
from simulation.runs.arrivals import StopLineMeter
from simulation.runs.lanes import SignalMeasures, signal_measures
from simulation.runs.lights import read_recordings
from simulation.runs.lost import time_spent
from simulation.runs.stops import STOP_MEASURES, StopCounter, TripStops
from simulation.runs.weighting import Weights, read_journeys
from simulation.scenario.process import SumoError


class Window(NamedTuple):
    """A scenario's begin and end, the end of a run of it, and the time before which a trip must be due to count.

    `weights` say what each trip counts, and `stops` what its stops do. With a `meter`, the signals are measured too.
    The rest is as in `Scenario`.
    """

    begin: float
    end: float
    run_end: float
    due_before: float
    weights: Weights | None
    stops: StopCounter | None
    modes: Mapping[str, Mode]
    reactive: frozenset[str]
    arrived_before: int
    step: float = 1
    meter: StopLineMeter | None = None


@dataclass(frozen=True)
class RunMeasures:
    """Means over the trips that wanted to start in the scenario's window, finished or not.

    `delay` is SUMO's time loss plus the wait to enter, in seconds a vehicle, and `travel_time` has that
    wait too. `queue` is the mean number of
    vehicles standing or waiting to enter. `co2` is in kilograms, and 0 unless the run was in detail. `edges` has
    the seconds lost on each edge or in waiting to enter it, and the vehicles that left it. `modes` has the delay of
    each mode that was on the road. Where groups have weights, `weighted_delay` is `cost` with those.
    `removed` trips were taken off the road before they arrived. `fixed_trips` leaves out those that calibrators and
    triggers make, so no signal can change it. `collided` has the lane of each collision. A run in detail has the
    `signals` lane by lane. `time_spent` has the vehicle-seconds as they added up, for a race to compare.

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
    removed: int = 0
    fixed_trips: int = 0
    collided: tuple[str, ...] = ()
    signals: SignalMeasures = field(default_factory=SignalMeasures, repr=False, kw_only=True)
    time_spent: tuple[int, ...] = field(default=(), repr=False, kw_only=True)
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
        return self.cost if self.weighted_delay is None else self.weighted_delay


def read_measures(folder: Path, window: Window) -> RunMeasures:
    """What a run's outputs say of the trips that were due in the window."""
    trips = unfinished = never_entered = walks = removed = fixed_trips = 0
    reported: Counter[bool] = Counter()  # by whether they entered
    delay = stops = standing = co2 = walk_delay = travel_time = 0.0
    waits: Counter[str] = Counter()
    by_mode: dict[Mode, list[float]] = defaultdict(list)
    weights, weighted, weighted_walks, stopping = window.weights, 0.0, 0.0, list[TripStops]()
    journeys, footways = read_journeys(folder / "routes.xml") if weights else ({}, {})
    for trip in stream(folder / "trips.xml", "tripinfo", "personinfo"):
        fields = trip.attrib
        depart = float(fields["depart"])
        if trip.tag == "personinfo":
            if 0 <= depart < window.due_before and trip.find("walk") is not None:
                walks += 1
                lost = sum(max(float(walk.get("timeLoss", 0)), 0) for walk in trip.iter("walk"))
                walk_delay += lost
                by_mode["pedestrian"].append(lost)
                weighted_walks += lost * (weights.of_walk(footways.get(fields["id"], ())) if weights else 1)
            continue
        late = float(fields["departDelay"])
        due = round((window.run_end if depart < 0 else depart) - late, 2)
        reported[depart >= 0] += 1
        if due >= window.due_before:
            continue
        trips += 1
        fixed_trips += not _is_reactive(fields["id"], window.reactive)
        removed += fields.get("vaporized", "") not in ("", "end")
        lost = float(fields["timeLoss"]) + late
        delay += lost
        mode = window.modes.get(fields["vType"].partition("@")[0], "car")  # SUMO names a vehicle's own copy type@id
        by_mode[mode].append(lost)
        journey = journeys.get(fields["id"])
        weight = weights.of_trip(journey, mode, due, window.run_end) if weights and journey else 1
        weighted += lost * weight
        stopping.append(TripStops(fields["id"], float(fields["waitingCount"]), float(fields["routeLength"]), weight))
        travel_time += float(fields["duration"]) + late
        waits[fields["departLane"].rpartition("_")[0]] += round(late)
        stops += float(fields["waitingCount"])
        standing += float(fields["waitingTime"]) + late
        co2 += sum(float(emissions.attrib["CO2_abs"]) for emissions in trip.iter("emissions"))
        unfinished += float(fields["arrival"]) < 0
        never_entered += depart < 0
    totals = {element.tag: element.attrib for element in read_tree(folder / "statistics.xml")}
    entered, waiting = int(totals["vehicles"]["inserted"]) - window.arrived_before, int(totals["vehicles"]["waiting"])
    if reported[True] < entered or reported[False] < waiting:
        raise SumoError(
            f"SUMO ran {entered + waiting} vehicles but reported on {reported.total()}, so their delay is unknown; "
            "something in the scenario keeps vehicles out of the tripinfo output"
        )
    if not trips:
        span = f"{window.begin:g} and {window.end:g}"
        raise SumoError(f"the scenario has no demand: no vehicle departs between {span}")
    measures = RunMeasures(
        trips=trips,
        delay=delay / trips,
        stops=stops / trips,
        queue=standing / (window.end - window.begin),
        co2=co2 / 1e6,
        unfinished=unfinished,
        never_entered=never_entered,
        teleports=int(totals["teleports"]["total"]),
        collisions=int(totals["safety"]["collisions"]),
        walks=walks,
        walk_delay=walk_delay / max(walks, 1),
        travel_time=travel_time / trips,
        edges={
            edge.attrib["id"]: (float(edge.get("timeLoss", 0)) + waits[edge.attrib["id"]], float(edge.get("left", 0)))
            for edge in stream(folder / "edges.xml", "edge")
        },
        modes={mode: statistics.fmean(delays) for mode, delays in by_mode.items()},
        weighted_delay=(weighted + weighted_walks) / (trips + walks) if weights else None,
        removed=removed,
        fixed_trips=fixed_trips,
        collided=tuple(each.get("lane", "") for each in stream(folder / "collisions.xml", "collision")),
        time_spent=time_spent(folder, window.end),
    )
    if window.meter:
        traffic = window.meter.traffic(folder, window.step, (window.begin, window.due_before), window.modes)
        measures = replace(measures, signals=signal_measures(window.meter, traffic, read_recordings(folder)))
    if window.stops is None:
        return measures
    aim, figures = window.stops.aim, window.stops.figures(stopping, folder / "routes.xml")
    total = weighted + figures.seconds + weighted_walks * walking_weight(aim.stop_weight)
    return replace(
        measures,
        stop_measure=STOP_MEASURES.get(aim.objective, ""),
        cost_with_stops=total / (trips + walks) if aim.stop_weight else None,
        stopped_share=figures.stopped_share,
        stops_per_km=figures.stops_per_km,
        metres_between_stops=figures.metres_between_stops,
        corridor_stops=figures.corridors,
        cap_excess=figures.cap_excess,
    )


def _is_reactive(vehicle: str, reactive: frozenset[str]) -> bool:
    """SUMO names a flow's or a calibrator's vehicles after it, with numbers behind dots."""
    parts = vehicle.split(".")
    return bool(reactive) and any(".".join(parts[: k + 1]) in reactive for k in range(len(parts)))
