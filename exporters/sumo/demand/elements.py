"""A scenario's demand, as SUMO reads it. Our runs have other begins and ends, so its defaults are written out."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from designer.model.signals import Mode
from exporters.common.safe_xml import Element, top_level
from exporters.sumo.read.times import seconds

VEHICLES = ("vehicle", "trip")
FLOWS = ("flow", "personFlow", "containerFlow")
SINGLES = (*VEHICLES, "person", "container")

_DAY = 86_400  # seconds that a flow lasts if neither it nor the configuration has an end
PER_HOUR = ("vehsPerHour", "personsPerHour", "containersPerHour", "perHour")
_WRAPPERS = ("interval", "routes", "flows", "trips")
_MODES: dict[str, Mode] = {"bus": "bus", "coach": "bus", "bicycle": "cyclist", "scooter": "cyclist"}
_MODES |= dict.fromkeys(("tram", "rail_urban", "rail", "rail_electric", "rail_fast", "subway"), "tram")


class DemandFiles(NamedTuple):
    """A scenario's files, and the `modes` of its vehicle types. SUMO may read the routes whole at its start."""

    routes: Sequence[Path]
    additional: Sequence[Path]
    modes: Mapping[str, Mode]
    are_read_whole: bool = False

    def loaded(self) -> list[Element]:
        """The elements that SUMO takes from the route files."""
        return [element for path in self.routes for element in _loaded(path, self.are_read_whole)]

    def added(self) -> list[Element]:
        """The elements of the additional files."""
        return [element for path in self.additional for element in _unwrapped(path)]


class Demand:
    """Is shown each element of the route and additional files. `end` is None if the configuration has none.

    `reactive` has the ids of calibrators, and of vehicles and flows that wait for a trigger or for their drivers. How
    many trips those make depends on the traffic.
    """

    def __init__(self, begin: float, end: float | None) -> None:
        self._begin, self._end = begin, end
        self._classes = {"DEFAULT_BIKETYPE": "bicycle", "DEFAULT_RAILTYPE": "rail"}
        self.last_departure = -math.inf
        self.reactive: set[str] = set()

    @property
    def modes(self) -> dict[str, Mode]:
        """By vehicle type, without cars."""
        return {name: _MODES[kind] for name, kind in self._classes.items() if kind in _MODES}

    def take(self, element: Element) -> bool:
        """Writes out the times of its trips and flows. False for a flow that would start after the end."""
        for own in element.iter("vType", "calibrator", *SINGLES, *FLOWS):
            name = own.get("id", "")
            self.reactive.update(_own_vehicles(own))
            if own.tag == "vType":
                self._classes[name] = own.get("vClass") or self._classes.get(own.get("refId", name), "")
            elif own.tag == "calibrator":
                self.reactive.add(name)
            elif own.tag in SINGLES:
                self._departs(own, "depart")
            elif next(own.iterancestors("calibrator"), None) is not None:
                with suppress(ValueError):
                    self.last_departure = max(self.last_departure, seconds(own.get("end", "")))
            elif not self._flow(own) and own is element:
                return False
        return True

    def _departs(self, element: Element, key: str) -> float | None:
        if element.get(key) == "begin":
            element.set(key, str(self._begin))
        time = departure(element)
        if time is None:  # "triggered" and the like; SUMO reports what is really wrong
            self.reactive.add(element.get("id", ""))
        self.last_departure = max(self.last_departure, self._begin if time is None else time)
        return time

    def _flow(self, flow: Element) -> bool:
        interval = next(flow.iterancestors("interval"), None)
        defaults = {} if interval is None else dict(interval.attrib)
        flow.set("begin", flow.get("begin") or defaults.get("begin") or str(self._begin))
        begin = self._departs(flow, "begin")
        if begin is None:
            return True
        with suppress(ValueError, ZeroDivisionError):
            if "number" in flow.attrib and (gap := headway(flow)) is not None:
                last = begin + gap * float(flow.attrib["number"])
            else:
                usual = begin + _DAY if self._end is None else self._end
                if "end" not in flow.attrib and "end" not in defaults and usual < begin:
                    return False
                flow.set("end", flow.get("end") or defaults.get("end") or str(usual))
                last = seconds(flow.attrib["end"])
            self.last_departure = max(self.last_departure, last)
        return True


def departure(element: Element) -> float | None:
    """When a trip or a flow starts. None if it waits for a trigger, or is neither."""
    try:
        return seconds(element.get("begin" if element.tag in FLOWS else "depart", ""))
    except ValueError:
        return None


def _own_vehicles(person: Element) -> Iterator[str]:
    """The names that SUMO may give the cars and bicycles which start once this person has walked to them."""
    for trip in person.iterfind("personTrip"):
        types, name = trip.get("vTypes", "").split(), person.get("id", "")
        if types or {"car", "bicycle"} & set(trip.get("modes", "").split()):
            yield name  # those of a flow, or of a person that `scale` copies, follow it after a dot
            yield from (f"{name}_{kind}{k}" for kind in ("", "b") for k in range(len(types) + 2))


def headway(flow: Element) -> float | None:
    """The mean seconds between a flow's departures, if it states a rate."""
    if period := flow.get("period"):
        return 1 / float(period[4:-1]) if period.startswith("exp(") else seconds(period)
    if probability := flow.get("probability"):
        return 1 / float(probability)
    return next((3600 / float(flow.attrib[key]) for key in PER_HOUR if key in flow.attrib), None)


def _unwrapped(path: Path) -> Iterator[Element]:
    """Copies of a file's elements, without those that only hold others."""
    for element in top_level(path):
        yield from map(copy.deepcopy, element.iterchildren("*") if element.tag in _WRAPPERS else [element])


def _loaded(path: Path, is_read_whole: bool) -> Iterator[Element]:
    """SUMO skips what is out of order in a route file that it reads as it goes, so sorting must not bring that back."""
    latest = -math.inf
    for element in _unwrapped(path):
        start = departure(element)
        if is_read_whole or start is None or start >= latest:
            yield element
            latest = latest if start is None or "line" in element.attrib else start


def start_of(element: Element) -> float:
    """A vehicle that waits for its rider must be known before the rider."""
    start = departure(element)
    return -math.inf if start is None else start
