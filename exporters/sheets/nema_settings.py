"""What a technician types into a NEMA controller, old beside new."""

from collections.abc import Mapping
from dataclasses import dataclass

from exporters.sheets.working import Cell

_FACTS = {"cycle": "cycle (s)", "offset": "offset (s)", "reference": "offset refers to", "force_off": "force-offs"}
_BY_PHASE = {
    "split": "split (s)",
    "max_green": "maximum green (s)",
    "min_green": "minimum green (s)",
    "yellow": "yellow (s)",
    "red": "red (s)",
    "recall": "recall",
}

Rows = list[list[Cell]]  # the first has the headings


@dataclass(frozen=True)
class PhaseSettings:
    """`recall` is "none", "minimum", "maximum" or "coordinated"."""

    split: float
    max_green: float
    min_green: float
    yellow: float
    red: float
    recall: str


@dataclass(frozen=True)
class NemaSettings:
    """A controller that runs free has None for the first four. `rings` has each one's phases, with | at the barrier."""

    cycle: float | None
    offset: float | None
    reference: str | None
    force_off: str | None
    rings: tuple[str, ...]
    phases: Mapping[int, PhaseSettings]


@dataclass(frozen=True)
class NemaChange:
    """`note` names any green that goes, and says where SUMO's file differs from a real controller."""

    before: NemaSettings
    after: NemaSettings
    note: str = ""

    def coordination_rows(self) -> Rows:
        """The cycle, the offset and its reference, and the sequence."""
        rows: Rows = [["setting", "before", "after"]]
        if self.after.cycle is None:
            rows.append(["coordination", "free", "free"])
        else:
            rows += [[label, getattr(self.before, key), getattr(self.after, key)] for key, label in _FACTS.items()]
        rings = zip(self.before.rings, self.after.rings, strict=True)
        return rows + [[f"ring {number}", *both] for number, both in enumerate(rings, 1)]

    def phase_rows(self) -> Rows:
        """A column for each phase. A setting that does not change has one row."""
        rows: Rows = [["phase", *self.after.phases]]
        for key, label in _BY_PHASE.items():
            old, new = ([getattr(own, key) for own in side.phases.values()] for side in (self.before, self.after))
            rows += [[label, *new]] if old == new else [[f"{label}, before", *old], [f"{label}, after", *new]]
        return rows
