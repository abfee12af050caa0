"""What a report says, whichever command found it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from matplotlib.figure import Figure

from designer.analysis.table import CapacityTable
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.safety.plans import Violation
from designer.search.cycle_scan import CycleScan
from designer.standards.audit import Fitness
from exporters.drawings.network_map import Point
from exporters.drawings.search import SearchRun
from exporters.drawings.time_space import Trajectory
from exporters.sheets.capacity import Practice
from exporters.sheets.nema_settings import SettingsChange


class ApproachDelay(NamedTuple):
    """Delay in seconds a vehicle on one approach to a signal. The last two hold only beyond chance."""

    signal: str
    approach: str
    vehicles: float
    before: float
    after: float
    is_worse: bool
    is_better: bool = False


class Outcome(NamedTuple):
    """What a change does to some road users, in seconds. The last two hold only beyond chance."""

    who: str
    before: float
    after: float
    is_worse: bool
    is_better: bool


class Advice(NamedTuple):
    """Something that timing cannot cure, and the commands that try a cure."""

    text: str
    commands: tuple[str, ...] = ()


class OldProgram(NamedTuple):
    """A signal before the change. Its `junction` has the yellows that it showed."""

    junction: Junction
    timing: Timing
    is_fixed: bool = True


@dataclass(frozen=True)
class Findings:
    """`points` follow the verdict. `measures` has rows of label, before, after, change and interval.

    `checked` says what the safety check saw. `names` are for signals that the network does not have.
    """

    title: str
    verdict: str
    method: str
    checked: str
    measures: Sequence[Sequence[str]] = ()
    places: Sequence[ApproachDelay] = ()
    are_places_lanes: bool = False
    advice: Sequence[Advice] = ()
    points: Sequence[str] = ()
    modes: Sequence[Outcome] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    old: Mapping[str, OldProgram] = field(default_factory=dict)
    search: Sequence[SearchRun] = ()
    is_one_search: bool = True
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
    nema: Mapping[str, SettingsChange] = field(default_factory=dict)
    calculated: Mapping[str, CapacityTable | None] = field(
        default_factory=dict
    )  # by signal; the page works out any other
    measured: Mapping[str, Mapping[str, CapacityTable]] = field(default_factory=dict)  # by programs, then by signal
    practice: Practice = field(default_factory=Practice)

    def places_by_signal(self) -> dict[str, list[ApproachDelay]]:
        found: dict[str, list[ApproachDelay]] = {}
        for place in self.places:
            found.setdefault(place.signal, []).append(place)
        return found

    def by_signal(self) -> dict[str, tuple[float, float]]:
        """Each signal's delay before and after."""
        found = {}
        for signal, own in self.places_by_signal().items():
            total = sum(place.vehicles for place in own) or 1
            found[signal] = (
                sum(p.vehicles * p.before for p in own) / total,
                sum(p.vehicles * p.after for p in own) / total,
            )
        return found
