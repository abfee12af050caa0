"""The main streets of a plan: their names, their two-way bands, and how long it takes to drive along them."""

from collections.abc import Mapping
from dataclasses import dataclass

from designer.analysis.change import Change
from designer.assignment.loading import with_flows
from designer.model.network import Corridor, Network
from designer.model.plan import Plan
from designer.progression.bandwidth import with_corridors_as_followed
from designer.progression.main_street import MainStreetBand, main_street_bands
from designer.progression.time_space import TimeSpace

_MOST_STREETS = 8


@dataclass(frozen=True)
class Travel:
    """The seconds that through traffic takes along a street in one direction, and the signals at which it stops."""

    direction: str
    seconds: Change
    stops: Change


@dataclass(frozen=True)
class Street:
    """A corridor by the name of its street. `directions` are in the order of its signals, and against it.

    It also `passes` signals that the network does not have. Its travel times include those, and it then has no bands.
    """

    name: str
    corridor: str
    signals: tuple[str, ...]
    directions: tuple[str, str]
    metres: float
    bands: tuple[MainStreetBand, ...]
    travel: tuple[Travel, ...] = ()
    passes: tuple[str, ...] = ()


def streets_of(
    network: Network, before: Plan | None, after: Plan, corridors: Mapping[str, Corridor] | None = None
) -> list[Street]:
    """Return the longest of these corridors, or of the network's own, as far as traffic follows them."""
    given = network.corridors if corridors is None else corridors
    given = {name: own for name, own in given.items() if network.signals.keys() >= set(own.junctions)}
    is_whole = after.junctions.keys() == network.signals.keys()
    network = with_flows(network, after if is_whole else None).model_copy(update={"corridors": given})
    network = with_corridors_as_followed(network)
    names = sorted(network.corridors, key=lambda name: -len(network.corridors[name].junctions))[:_MOST_STREETS]
    bands, streets = main_street_bands(network, before, after) if names else [], []
    for name in names:
        diagram, own = TimeSpace(network, name), tuple(band for band in bands if band.corridor == name)
        streets.append(Street(diagram.street or name, name, diagram.signals, diagram.directions, diagram.length, own))
    return streets
