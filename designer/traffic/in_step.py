"""Neighbours that a plan takes out of step."""

from collections.abc import Collection, Iterable, Mapping

from designer.model.network import Network
from designer.model.plan import Timing
from designer.traffic.routes import tied_pairs

Pair = tuple[str, str]


def are_in_step(one: Timing, other: Timing) -> bool:
    """Whether two signals have the same cycle, or one has half the other's."""
    shorter, longer = sorted((round(one.cycle), round(other.cycle)))
    return longer in (shorter, 2 * shorter)


def pairs_to_keep(network: Network, today: Mapping[str, Timing], locked: Collection[str] = ()) -> list[Pair]:
    """Return the neighbours that exchange platoons, and either run in step today or include a locked signal."""
    return [
        (a, b)
        for a, b in tied_pairs(network)
        if a in locked or b in locked or (a in today and b in today and are_in_step(today[a], today[b]))
    ]


def parted(pairs: Iterable[Pair], timings: Mapping[str, Timing]) -> list[Pair]:
    """Return the pairs that do not run in step."""
    return [(a, b) for a, b in pairs if a in timings and b in timings and not are_in_step(timings[a], timings[b])]


def leaving_notes(
    network: Network, today: Mapping[str, Timing], new: Mapping[str, Timing], locked: Collection[str] = ()
) -> list[str]:
    """Return a sentence for each pair that loses its coordination. A signal without a new timing keeps today's."""
    timings = {**today, **new}
    return [
        (
            f"signals {a} and {b} exchange platoons but are not coordinated in this plan: their cycles are "
            f"{timings[a].cycle:g} and {timings[b].cycle:g} s"
        )
        + (
            f", against {today[a].cycle:g} and {today[b].cycle:g} s in the existing plan"
            if a in today and b in today
            else ""
        )
        for a, b in parted(pairs_to_keep(network, today, locked), timings)
    ]
