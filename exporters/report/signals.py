"""The tables of one signal's part of a report."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from designer.analysis.phasing import PhaseDiagram, own_phases
from designer.analysis.table import CapacityTable
from designer.model.errors import MisfitError
from designer.model.junction import Junction
from designer.model.lights import Bars, bars_of
from designer.model.network import Network
from designer.model.plan import Timing
from designer.model.wording.key import Key, group_noun
from designer.safety.spells import longest_arrow, longest_red, longest_wait
from designer.standards.audit import requirements_for
from designer.standards.requirements import Requirements
from exporters.common.full_splits import as_controller_shows, reference_text
from exporters.contract.program import SignalProgram
from exporters.report.changes import what_changes
from exporters.report.findings import OldProgram
from exporters.sheets.nema_settings import ControllerSettings, SettingsChange
from exporters.sheets.phases import phase_table
from exporters.sheets.working import Table, conflict_table, group_table


class Intergreen(NamedTuple):
    """`given` is None for foes whose greens overlap, as those of a permitted turn may."""

    required: float
    given: float | None
    is_permitted: bool


class Protection(NamedTuple):
    kind: str
    name: str
    required: float
    given: float
    is_maximum: bool = False

    @property
    def is_broken(self) -> bool:
        return self.given > self.required if self.is_maximum else self.given < self.required


class TimingRow(NamedTuple):
    """A group, what it serves, and its bars in each of the timings."""

    group: str
    traffic: str
    bars: list[Bars | None]
    is_arrow: bool = False


@dataclass(frozen=True)
class SignalPart:
    id: str
    junction: Junction
    timing: Timing
    capacity: CapacityTable | None
    intergreens: dict[tuple[str, str], Intergreen]
    needs: Requirements | None = None
    old: OldProgram | None = None
    program: SignalProgram | None = None
    drawings: dict[str, str] = field(default_factory=dict)

    @cached_property
    def changes(self) -> list[str]:
        return what_changes(self.old, self.junction, self.timing) if self.old else []

    @property
    def timings(self) -> dict[str, Timing]:
        """By the headings of their columns."""
        alone = "The fixed plan" if self.is_actuated else "This plan"
        return {"Before": self.old.timing, "After": self.timing} if self.old else {alone: self.timing}

    @property
    def references(self) -> dict[str, str]:
        """What the offset of each timing refers to, by the same headings, where a NEMA controller has one."""
        junctions = [self.old.junction, self.junction] if self.old else [self.junction]
        return {
            heading: reference_text(junction, timing)
            for (heading, timing), junction in zip(self.timings.items(), junctions, strict=True)
            if junction.nema and not junction.runs_free
        }

    @property
    def free(self) -> list[str]:
        """The headings of the timings whose controllers keep to no cycle."""
        junctions = [self.old.junction, self.junction] if self.old else [self.junction]
        return [heading for heading, junction in zip(self.timings, junctions, strict=True) if junction.runs_free]

    @cached_property
    def settings(self) -> ControllerSettings | SettingsChange | None:
        """What is keyed into its NEMA controller; beside the old settings, where those have the same phases."""
        settings: ControllerSettings | SettingsChange | None = None
        with suppress(MisfitError):
            settings = new = ControllerSettings.of(self.junction, self.timing)
            if self.old and self.old.junction.nema.keys() == self.junction.nema.keys():
                settings = SettingsChange(ControllerSettings.of(self.old.junction, self.old.timing), new)
        return settings

    @property
    def rows(self) -> list[TimingRow]:
        key, rows = Key(self.junction), []
        old = {(own.group, own.is_walk): own for own in bars_of(self.old.junction, self.old.timing)} if self.old else {}
        program = self.program
        for new in bars_of(program.junction, program.timing) if program else bars_of(self.junction, self.timing):
            is_arrow = new.group not in self.junction.groups
            traffic = "" if is_arrow else key.row(new)
            bars = [old.get((new.group, new.is_walk)), new] if self.old else [new]
            rows.append(TimingRow(new.group, traffic, list(bars), is_arrow))
        return rows

    @property
    def noun(self) -> str:
        """What its groups are called."""
        return group_noun(self.junction)

    @property
    def heads(self) -> list[str]:
        """Its groups, with their arrows if it has its program."""
        return list((self.program.junction if self.program else self.junction).groups)

    @property
    def is_actuated(self) -> bool:
        """Whether its program has a design, whose phases stand in place of the plan's."""
        return bool(self.program and self.program.design)

    @cached_property
    def phases(self) -> PhaseDiagram:
        return own_phases(self.junction, self.timing)

    @property
    def transitions(self) -> Table | None:
        """None for a NEMA controller, which is keyed in by its splits, and for an actuated design."""
        return None if self.junction.nema or self.is_actuated else phase_table(self.junction, self.phases)

    @property
    def working(self) -> dict[str, Table]:
        """The standard's calculations, by their titles."""
        if self.needs is None:
            return {}
        tables = {
            "Minimum times": group_table(self.needs),
            "Intergreens": conflict_table(self.needs, is_complete=False),
        }
        return {title: table for title, table in tables.items() if table.rows}

    @property
    def protections(self) -> list[Protection]:
        junction, timing = self.junction, self.timing
        arrows = [
            Protection("protected green", str(turn), turn.min_green, longest_arrow(junction, timing, turn))
            for turn in junction.protected_turns
        ]
        reds = [
            Protection("time to cross", str(red), red.min_red, longest_red(junction, timing, red))
            for red in junction.kept_reds
        ]
        waits = [
            Protection("pedestrian wait, at most", str(red), red.max_wait, wait, is_maximum=True)
            for red in junction.kept_reds
            if red.max_wait is not None and (wait := longest_wait(junction, timing, red)) is not None
        ]
        return arrows + reds + waits

    @property
    def total_delay(self) -> float:
        """By the HCM, in seconds an hour."""
        row = self.capacity and self.capacity.junction
        return (row.volume or 0) * (row.delay or 0) if row else 0


def signal_part(
    network: Network,
    name: str,
    timing: Timing,
    capacity: CapacityTable | None,
    old: OldProgram | None,
    program: SignalProgram | None,
) -> SignalPart:
    junction = network.junctions[name]
    timing = as_controller_shows(junction, timing)
    old = old and old._replace(timing=as_controller_shows(old.junction, old.timing))
    cells = _intergreens(program.junction, program.timing) if program else _intergreens(junction, timing)
    needs = requirements_for(network.standard, junction, timing) if network.standard else None
    return SignalPart(name, junction, timing, capacity, cells, needs, old, program)


def _intergreens(junction: Junction, timing: Timing) -> dict[tuple[str, str], Intergreen]:
    permitted = {(pair.group, pair.gives_way_to) for pair in junction.permitted}
    pairs = {(a, b) for a, row in junction.intergreens.items() for b in row} | permitted
    apart = {frozenset(pair) for pair in junction.conflicts}
    return {
        (a, b): Intergreen(junction.intergreen(a, b), _given(junction, timing, a, b), frozenset((a, b)) not in apart)
        for a, b in pairs
    }


def _given(junction: Junction, timing: Timing, ending: str, starting: str) -> float | None:
    """The least time from an end of the one to the next start of the other."""
    gaps = [(b - a) % timing.cycle - green for a, green in timing.spans(ending) for b, _ in timing.spans(starting)]
    is_conflict = {(ending, starting), (starting, ending)} & set(junction.conflicts)
    return min((round(gap, 2) for gap in gaps if gap >= 0 or is_conflict), default=None)
