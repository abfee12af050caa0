"""What one SUMO run says about a set of programs."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from designer.model.errors import InputError
from exporters.safe_xml import read_tree, stream


class Window(NamedTuple):
    """A scenario's begin and end, and the end of a run of it."""

    path: Path
    begin: float
    end: float
    run_end: float


@dataclass(frozen=True)
class Outcome:
    """Means over the trips that wanted to start in the scenario's window, finished or not.

    `delay` is SUMO's time loss plus the wait to enter, in seconds a vehicle, and `travel_time` has that
    wait too. `queue` is the mean number of
    vehicles standing or waiting to enter. `co2` is in kilograms, and 0 unless the run was in detail; then `edges` has
    the seconds lost on each edge or in waiting to enter it, and the vehicles that left it.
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

    @property
    def cost(self) -> float:
        """Mean delay over drivers and pedestrians alike."""
        return (self.delay * self.trips + self.walk_delay * self.walks) / (self.trips + self.walks)


def read_outcome(folder: Path, window: Window) -> Outcome:
    trips = unfinished = never_entered = walks = 0
    delay = stops = standing = co2 = walk_delay = travel_time = 0.0
    waits: Counter[str] = Counter()
    for trip in stream(folder / "trips.xml", "tripinfo", "personinfo"):
        fields = trip.attrib
        depart = float(fields["depart"])
        if trip.tag == "personinfo":
            if 0 <= depart < window.end and trip.find("walk") is not None:
                walks += 1
                walk_delay += sum(max(float(walk.get("timeLoss", 0)), 0) for walk in trip.iter("walk"))
            continue
        late = float(fields["departDelay"])
        if (window.run_end if depart < 0 else depart) - late >= window.end:
            continue
        trips += 1
        delay += float(fields["timeLoss"]) + late
        travel_time += float(fields["duration"]) + late
        waits[fields["departLane"].rpartition("_")[0]] += round(late)
        stops += float(fields["waitingCount"])
        standing += float(fields["waitingTime"]) + late
        co2 += sum(float(emissions.attrib["CO2_abs"]) for emissions in trip.iter("emissions"))
        unfinished += float(fields["arrival"]) < 0
        never_entered += depart < 0
    if not trips:
        span = f"{window.begin:g} and {window.end:g}"
        raise InputError(f"{window.path}: the scenario has no demand: no vehicle departs between {span}")
    totals = {element.tag: element.attrib for element in read_tree(folder / "statistics.xml")}
    return Outcome(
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
            for edge in (stream(folder / "edges.xml", "edge") if (folder / "edges.xml").exists() else ())
        },
    )
