"""What a report says, whichever command found it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from matplotlib.figure import Figure

from designer.analysis.table import CapacityTable
from designer.coordination.cycle_scan import CycleScan
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import Violation
from designer.standards.audit import Fitness
from exporters.drawings.network_map import Point
from exporters.drawings.time_space import Trajectory
from exporters.sheets.capacity import Practice
from exporters.sheets.nema_settings import NemaChange


class ApproachDelay(NamedTuple):
    """Delay in seconds a vehicle on one approach to a signal. `is_worse` only where the rise is beyond chance."""

    signal: str
    approach: str
    vehicles: float
    before: float
    after: float
    is_worse: bool


@dataclass(frozen=True)
class Findings:
    """`measures` has rows of label, before, after, change and interval. `checked` says what the safety check saw."""

    title: str
    verdict: str
    method: str
    checked: str
    measures: Sequence[Sequence[str]] = ()
    places: Sequence[ApproachDelay] = ()
    network: Network | None = None
    plan: Plan | None = None
    violations: Sequence[Violation] = ()
    notes: Sequence[str] = ()
    skipped: Mapping[str, str] = field(default_factory=dict)
    positions: Mapping[str, Point] = field(default_factory=dict)
    roads: Sequence[Sequence[Point]] = ()
    trajectories: Sequence[Trajectory] = ()
    figures: Mapping[str, Figure] = field(default_factory=dict)
    taken_away: Mapping[str, Sequence[str]] = field(default_factory=dict)
    protection_costs: Mapping[str, str] = field(default_factory=dict)
    cycle_scan: CycleScan | None = None
    fitness: Fitness | None = None
    old_fitness: Fitness | None = None
    delays: Mapping[str, float] = field(default_factory=dict)  # of the old programs, the same mended, and the new
    nema: Mapping[str, NemaChange] = field(default_factory=dict)
    calculated: Mapping[str, CapacityTable | None] = field(
        default_factory=dict
    )  # by signal; the page works out any other
    measured: Mapping[str, Mapping[str, CapacityTable]] = field(default_factory=dict)  # by programs, then by signal
    practice: Practice = field(default_factory=Practice)

    def by_signal(self) -> dict[str, tuple[float, float]]:
        """Each signal's delay before and after."""
        found = {}
        for signal in dict.fromkeys(place.signal for place in self.places):
            own = [place for place in self.places if place.signal == signal]
            total = sum(place.vehicles for place in own) or 1
            found[signal] = (
                sum(p.vehicles * p.before for p in own) / total,
                sum(p.vehicles * p.after for p in own) / total,
            )
        return found
