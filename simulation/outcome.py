"""What one SUMO run says about a set of programs."""

from dataclasses import dataclass
from pathlib import Path

from designer.model.errors import InputError
from exporters.safe_xml import read_tree, stream
from simulation.scenario import Scenario


@dataclass(frozen=True)
class Outcome:
    """Means over the trips that wanted to start in the scenario's window, finished or not.

    `delay` is SUMO's time loss plus the wait to enter, in seconds a vehicle. `queue` is the mean number of
    vehicles standing or waiting to enter. `co2` is in kilograms, and 0 unless the run measured it.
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

    @property
    def cost(self) -> float:
        """Mean delay over drivers and pedestrians alike."""
        return (self.delay * self.trips + self.walk_delay * self.walks) / (self.trips + self.walks)


def read_outcome(folder: Path, scenario: Scenario, run_end: float) -> Outcome:
    trips = unfinished = never_entered = walks = 0
    delay = stops = standing = co2 = walk_delay = 0.0
    for trip in stream(folder / "trips.xml", "tripinfo", "personinfo"):
        fields = trip.attrib
        depart = float(fields["depart"])
        if trip.tag == "personinfo":
            if 0 <= depart < scenario.end and trip.find("walk") is not None:
                walks += 1
                walk_delay += sum(max(float(walk.get("timeLoss", 0)), 0) for walk in trip.iter("walk"))
            continue
        late = float(fields["departDelay"])
        if (run_end if depart < 0 else depart) - late >= scenario.end:
            continue
        trips += 1
        delay += float(fields["timeLoss"]) + late
        stops += float(fields["waitingCount"])
        standing += float(fields["waitingTime"]) + late
        co2 += sum(float(emissions.attrib["CO2_abs"]) for emissions in trip.iter("emissions"))
        unfinished += float(fields["arrival"]) < 0
        never_entered += depart < 0
    if not trips:
        window = f"{scenario.begin:g} and {scenario.end:g}"
        raise InputError(f"{scenario.path}: the scenario has no demand: no vehicle departs between {window}")
    totals = {element.tag: element.attrib for element in read_tree(folder / "statistics.xml")}
    return Outcome(
        trips=trips,
        delay=delay / trips,
        stops=stops / trips,
        queue=standing / (scenario.end - scenario.begin),
        co2=co2 / 1e6,
        unfinished=unfinished,
        never_entered=never_entered,
        teleports=int(totals["teleports"]["total"]),
        collisions=int(totals["safety"]["collisions"]),
        walks=walks,
        walk_delay=walk_delay / max(walks, 1),
    )
