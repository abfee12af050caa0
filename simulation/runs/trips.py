"""The one reader of SUMO's trip output."""

from pathlib import Path
from typing import NamedTuple

from exporters.common.safe_xml import Element, stream


class Trip(NamedTuple):
    """A vehicle's trip. It wanted to start when it was `due`, and its `depart` is negative if it never entered.

    `delay`, `travel_time` and `standing` all include the seconds of `waiting` to enter. `co2` is in milligrams.
    """

    vehicle: str
    vehicle_type: str
    due: float
    depart: float
    depart_lane: str
    depart_position: float
    speed_factor: float
    waiting: float
    delay: float
    travel_time: float
    standing: float
    stops: float
    metres: float
    co2: float
    has_arrived: bool
    is_removed: bool


class Walk(NamedTuple):
    """A person's journey on foot."""

    person: str
    depart: float
    delay: float


def read_trips(folder: Path, run_end: float) -> tuple[list[Trip], list[Walk]]:
    """Read all trips and walks of a run, finished or not."""
    trips, walks = [], []
    for element in stream(folder / "trips.xml", "tripinfo", "personinfo"):
        if element.tag == "tripinfo":
            trips.append(_trip(element, run_end))
        elif delays := [max(float(walk.get("timeLoss", 0)), 0) for walk in element.iter("walk")]:
            walks.append(Walk(element.attrib["id"], float(element.attrib["depart"]), sum(delays)))
    return trips, walks


def _trip(element: Element, run_end: float) -> Trip:
    fields = element.attrib
    depart, waiting = float(fields["depart"]), float(fields["departDelay"])
    return Trip(
        vehicle=fields["id"],
        vehicle_type=fields["vType"].partition("@")[0],  # SUMO names a vehicle's own copy type@id
        due=round((run_end if depart < 0 else depart) - waiting, 2),
        depart=depart,
        depart_lane=fields["departLane"],
        depart_position=float(fields["departPos"]),
        speed_factor=float(fields["speedFactor"]),
        waiting=waiting,
        delay=float(fields["timeLoss"]) + waiting,
        travel_time=float(fields["duration"]) + waiting,
        standing=float(fields["waitingTime"]) + waiting,
        stops=float(fields["waitingCount"]),
        metres=float(fields["routeLength"]),
        co2=sum(float(emissions.attrib["CO2_abs"]) for emissions in element.iter("emissions")),
        has_arrived=float(fields["arrival"]) >= 0,
        is_removed=fields.get("vaporized", "") not in ("", "end"),
    )
