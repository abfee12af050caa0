"""Broken rules in words, with the key to the groups that they name."""

from collections.abc import Iterable

from designer.model.network import Network
from designer.model.wording.key import Key
from designer.safety.plans import Violation


def violation_lines(network: Network | None, violations: Iterable[Violation]) -> list[str]:
    """A line for each."""
    junctions = network.junctions if network else {}
    return [
        Key(junctions[own.junction]).explained(str(own), own.groups) if own.junction in junctions else str(own)
        for own in violations
    ]
