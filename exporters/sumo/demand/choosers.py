"""Which of a scenario's vehicles may choose their routes. All other demand passes through unchanged."""

import copy
import random
from collections import defaultdict
from functools import cached_property
from itertools import zip_longest

from lxml import etree

from exporters.common.safe_xml import Element, text_of
from exporters.sumo.demand.elements import FLOWS, SINGLES, VEHICLES, DemandFiles, departure, start_of

_FOR_THE_ROUTER = ("vType", "vTypeDistribution", "route", "routeDistribution", "taz")
_BOUND_TO_A_ROUTE = ("line", "departEdge", "arrivalEdge")


class Choosers:
    """`trips` and `definitions` are the router's input. Buses, trams, and whatever has stops keep their routes."""

    def __init__(self, files: DemandFiles) -> None:
        self._modes, elements = files.modes, files.loaded()
        self._declared = [element for element in elements if element.tag not in (*SINGLES, *FLOWS)]
        self._demand = [element for element in elements if element.tag in (*SINGLES, *FLOWS)]
        known = [e for e in files.added() if e.tag in _FOR_THE_ROUTER]
        known += [element for element in self._declared if element.tag in _FOR_THE_ROUTER]
        self._fixed_routes = {e.get("id") for known_one in known for e in known_one.iter("*") if _has_stops(e)}
        self._free = [element for element in self._demand if self._may_choose(element)]
        self._named = {own.get("id"): own for e in known for own in e.iter("route", "routeDistribution")}
        self.trips = text_of("routes", sorted(self._free, key=start_of))
        self.definitions = text_of("additional", map(_without_stops, known))

    @property
    def count(self) -> int:
        """The vehicles and flows that may choose."""
        return len(self._free)

    def with_own_destinations(self, routed: str, seed: int) -> str:
        """Return the router's first vehicles, each on a route drawn from its distribution if those end apart.

        The router takes a distribution for one trip's alternatives, and would send everybody to the nearest end.
        """
        vehicles = list(etree.fromstring(routed.encode()).iter("vehicle"))
        for vehicle in vehicles:
            name = vehicle.attrib["id"]
            if own := self._destinations.get(name if name in self._destinations else name.rpartition(".")[0]):
                [edges] = random.Random(f"{seed} {name}").choices(list(own), list(own.values()))
                etree.strip_elements(vehicle, "routeDistribution", "route")
                vehicle.insert(0, etree.Element("route", edges=" ".join(edges)))
        return text_of("routes", vehicles)

    @cached_property
    def _destinations(self) -> dict[str | None, dict[tuple[str, ...], float]]:
        """The routes and weights of each vehicle and flow. There are none unless they start or end apart."""
        shares = {element.get("id"): self._shares(element) for element in self._free}
        return {name: own if len({(e[0], e[-1]) for e in own}) > 1 else {} for name, own in shares.items()}

    def _shares(self, element: Element) -> dict[tuple[str, ...], float]:
        """Return the weight of each route of a vehicle's or a flow's distribution, if it has one."""
        shares = defaultdict[tuple[str, ...], float](float)
        given = self._named.get(element.get("route", ""), element.find("routeDistribution"))
        if given is None or given.tag != "routeDistribution":
            return shares
        listed = zip_longest(given.get("routes", "").split(), given.get("probabilities", "").split(), fillvalue="1")
        routes = [(self._named.get(name), weight) for name, weight in listed]
        routes += [
            (self._named.get(own.get("refId", ""), own), own.get("probability", "1")) for own in given.iter("route")
        ]
        for route, weight in routes:
            if route is not None and (edges := tuple(route.get("edges", "").split())):
                shares[edges] += float(weight)
        return shares

    def with_routes(self, routed: str) -> str:
        """The scenario's route files as one, with the router's vehicles in place of those that it could take."""
        vehicles = list(etree.fromstring(routed.encode()).iter("vehicle"))
        singles = {element.get("id") for element in self._demand if element.tag in VEHICLES}
        names = {vehicle.attrib["id"] for vehicle in vehicles}
        flows = {name.rpartition(".")[0] for name in names - singles}
        taken = {element for element in self._free if element.get("id") in (flows if element.tag == "flow" else names)}
        others = [element for element in self._demand if element not in taken]
        return text_of("routes", [*self._declared, *sorted([*others, *vehicles], key=start_of)])

    def _may_choose(self, element: Element) -> bool:
        is_driver = element.tag in (*VEHICLES, "flow") and departure(element) is not None
        is_public = self._modes.get(element.get("type", "")) in ("bus", "tram")
        is_bound = any(key in element.attrib for key in _BOUND_TO_A_ROUTE) or _has_stops(element)
        return is_driver and not is_public and not is_bound and element.get("route", "") not in self._fixed_routes


def _has_stops(element: Element) -> bool:
    return any(own.tag == "stop" or "repeat" in own.attrib for own in element.iter("stop", "route"))


def _without_stops(element: Element) -> Element:
    """The router is not told of bus stops, and no vehicle that it sees has any."""
    element = copy.deepcopy(element)
    etree.strip_elements(element, "stop")
    return element
