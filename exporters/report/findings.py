"""What a report says, whichever command found it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from matplotlib.figure import Figure

from designer.analysis.change import Change
from designer.analysis.table import CapacityTable
from designer.model.control.pattern import with_settings_of
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.wording.key import signal_names
from designer.safety.plans import Violation
from designer.search.cycle_scan import CycleScan
from designer.standards.audit import Fitness
from exporters.drawings.network_map import Point
from exporters.drawings.search import SearchRun
from exporters.drawings.time_space import Trajectory
from exporters.report.benefits import Benefits
from exporters.report.streets import Street
from exporters.sheets.capacity import Practice
from exporters.sheets.nema_settings import SettingsChange


class ApproachDelay(NamedTuple):
    """Delay in seconds a vehicle on one approach to a signal, and its `volume` an hour.

    The last two hold only beyond chance.
    """

    signal: str
    approach: str
    volume: float
    before: float
    after: float
    is_worse: bool
    is_better: bool = False


class Outcome(NamedTuple):
    """What a change does to road users, in seconds to so many `digits`. It is worse or better only beyond chance."""

    who: str
    before: float
    after: float
    is_worse: bool
    is_better: bool
    digits: int = 1


class Advice(NamedTuple):
    """Something that timing cannot cure, and the commands that try a cure."""

    text: str
    commands: tuple[str, ...] = ()


class OldProgram(NamedTuple):
    """A signal before the change, or for comparison after it. Its `junction` has the yellows that it shows."""

    junction: Junction
    timing: Timing
    is_fixed: bool = True


@dataclass(frozen=True)
class Findings:
    """`points` follow the verdict. `measures` has rows of label, before, after, change and interval.

    `checked` says what the safety check saw. `names` are for signals that the network does not have. `places` are
    approaches, or lanes. If the plan that was compared `is_rejected`, the figures after are its, and `plan` is the old.
    A day has the findings of its `periods` by their names, and its own signals are those of the `shown_period`.
    The report of one that `is_part` of a day leaves to the day's what that draws anyway.
    That of a design that `is_one_junction`, in one period or several, has the contractor's set.
    """

    title: str
    verdict: str
    method: str
    checked: str
    measures: Sequence[Sequence[str]] = ()
    places: Sequence[ApproachDelay] = ()
    turns: Sequence[ApproachDelay] = ()
    are_places_lanes: bool = False
    advice: Sequence[Advice] = ()
    points: Sequence[str] = ()
    modes: Sequence[Outcome] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    old: Mapping[str, OldProgram] = field(default_factory=dict)
    staying: Mapping[str, OldProgram] = field(default_factory=dict)  # all old programs, unsafe too, if they stay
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
    delays: Mapping[str, float] = field(default_factory=dict)  # of the existing timing, its repair, and the proposed
    nema: Mapping[str, SettingsChange] = field(default_factory=dict)
    calculated: Mapping[str, CapacityTable | None] = field(
        default_factory=dict
    )  # by signal; the page works out any other
    measured: Mapping[str, Mapping[str, CapacityTable]] = field(default_factory=dict)  # by programs, then by signal
    practice: Practice = field(default_factory=Practice)
    delay: Change | None = None
    signal_delays: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # before and after, in SUMO
    repaired_delay: float | None = None  # of the old programs with their least repair, if they are replaced
    is_rejected: bool = False
    streets: Sequence[Street] = ()
    benefits: Benefits | None = None
    periods: Mapping[str, "Findings"] = field(default_factory=dict)
    shown_period: str = ""
    is_part: bool = False
    is_one_junction: bool = False

    @property
    def timed(self) -> Mapping[str, "Findings"]:
        """The findings of each plan, by the name of its period. A lone plan's has none."""
        return self.periods or {"": self}

    @property
    def compared(self) -> Mapping[str, "Findings"]:
        """Those of the comparisons that count: the periods with new plans if each had its own, and else these."""
        apart = {name: own for name, own in self.periods.items() if own.delay}
        return {name: own for name, own in apart.items() if not own.is_rejected} or apart or {"": self}

    @cached_property
    def signal_names(self) -> dict[str, str]:
        """The name of every signal that the report speaks of."""
        return {**self.names, **(signal_names(self.network) if self.network else {})}

    def period_number(self, name: str) -> int:
        """Return a period's place in the day, which is also the number of its pattern."""
        return list(self.timed).index(name) + 1

    @cached_property
    def new(self) -> dict[str, OldProgram]:
        """Each signal as the plan runs it."""
        if self.network is None or self.plan is None:
            return {}
        junctions = with_settings_of(self.network, self.plan).junctions
        return {name: OldProgram(junctions[name], timing) for name, timing in self.plan.junctions.items()}

    def places_by_signal(self) -> dict[str, list[ApproachDelay]]:
        found: dict[str, list[ApproachDelay]] = {}
        for place in self.places:
            found.setdefault(place.signal, []).append(place)
        return found

    def by_signal(self) -> dict[str, tuple[float, float]]:
        """Each signal's delay before and after: as SUMO's tables have it, or else the mean over its places."""
        found = {}
        for signal, own in self.places_by_signal().items():
            total = sum(place.volume for place in own) or 1
            found[signal] = self.signal_delays.get(signal) or (
                sum(p.volume * p.before for p in own) / total,
                sum(p.volume * p.after for p in own) / total,
            )
        return found


def old_plan(old: Mapping[str, OldProgram]) -> Plan | None:
    """Return the old timings as a plan, without the signals that ran free."""
    return (
        Plan(junctions={name: own.timing for name, own in old.items() if not own.junction.runs_free}) if old else None
    )
