"""Who gains and who loses, for the report's first page."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from designer.model.lights import longest_wait_on_foot
from exporters.report.findings import ApproachDelay, Findings, Outcome


class Side(NamedTuple):
    """The approaches that gain, or those that lose: the most in all first, with their `share` of all arrivals."""

    places: list[ApproachDelay]
    share: float


def sides(places: Sequence[ApproachDelay]) -> tuple[Side, Side]:
    """Those that gain, and those that lose."""
    total = sum(place.vehicles for place in places) or math.inf
    changed = [place for place in places if place.is_better or place.is_worse]
    ranked = sorted(changed, key=lambda place: -place.vehicles * abs(place.before - place.after))
    gaining, losing = [own for own in ranked if own.is_better], [own for own in ranked if own.is_worse]
    return Side(gaining, sum(p.vehicles for p in gaining) / total), Side(
        losing, sum(p.vehicles for p in losing) / total
    )


def road_users(findings: Findings) -> list[Outcome]:
    """Each mode's delay; and the longest wait on foot, which a mean hides."""
    waits = []
    if findings.network and findings.plan:
        for name in findings.plan.junctions.keys() & findings.old.keys():
            old, new = findings.old[name], (findings.network.junctions[name], findings.plan.junctions[name])
            before, after = longest_wait_on_foot(old.junction, old.timing), longest_wait_on_foot(*new)
            waits += [] if before is None or after is None else [(before, after)]
    if not waits:
        return list(findings.modes)
    before, after = max(own for own, _ in waits), max(own for _, own in waits)
    return [*findings.modes, Outcome("People on foot: longest wait", before, after, after > before, after < before)]
