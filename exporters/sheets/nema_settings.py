"""What a technician keys into a NEMA controller: its settings alone, or the old beside the new."""

import math
from dataclasses import dataclass
from typing import Any, Self

from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern
from designer.model.junction import Junction
from designer.model.plan import Timing
from exporters.common.full_splits import pattern_of
from exporters.sheets.working import Cell

Rows = list[list[Cell]]  # the first has the headings
NO_VALUE = "-"

_PEDESTRIANS = {"within-split": "within the split", "leave-coordination": "a call may leave coordination"}


@dataclass(frozen=True)
class ControllerSettings:
    """A controller with the pattern that it runs."""

    controller: Controller
    pattern: Pattern

    @classmethod
    def of(cls, junction: Junction, timing: Timing) -> Self:
        """Return the settings that run a timing. Raises MisfitError if the junction's controller cannot run it."""
        return cls(Controller.of(junction), pattern_of(junction, timing))

    def in_place_of(self, existing: Self) -> Self:
        """Return the settings for an existing controller, which stays pretimed if these run it just so.

        SUMO runs a pretimed controller as a coordinated one with every phase on maximum recall.
        """
        has_only_maximum_recalls = all(self.recall(number) == "maximum" for number in self.controller.phases)
        if existing.operation != "pretimed" or self.operation != "coordinated" or not has_only_maximum_recalls:
            return self
        passages = {number: phase.passage for number, phase in existing.controller.phases.items()}
        phases = {n: own.model_copy(update={"passage": passages.get(n)}) for n, own in self.controller.phases.items()}
        return type(self)(
            self.controller.model_copy(update={"phases": phases}), self.pattern.model_copy(update={"recalls": {}})
        )

    def coordination_rows(self) -> Rows:
        """Return the cycle, the offset with its reference, and the sequence."""
        return [["setting", "value"], *([label, value] for label, value in self.coordination().items())]

    def phase_rows(self) -> Rows:
        """Return a row for each setting, with a column for each phase."""
        return [["phase", *self.controller.phases], *([label, *cells] for label, cells in self.by_phase().items())]

    def coordination(self) -> dict[str, Cell]:
        """Return the settings that belong to no single phase, by their labels."""
        settings: dict[str, Cell] = {"coordination": "free"}
        if not self.pattern.is_free:
            settings = {"cycle (s)": self.pattern.cycle, "offset (s)": self.pattern.offset}
            settings["offset refers to"] = self.controller.reference_text
            settings |= {"force-offs": self.controller.force_off} if self._is_coordinated else {"control": "pretimed"}
        if self.controller.prevents_backup:
            settings["backup prevention"] = "on"
        if self.controller.pedestrians:
            settings["pedestrians"] = _PEDESTRIANS[self.controller.pedestrians]
        return settings | {f"ring {ring}": order for ring, order in self.rings().items()}

    def by_phase(self) -> dict[str, list[Cell]]:
        """Return each setting of the phases, by its label."""
        numbers = self.controller.phases.keys()
        settings: dict[str, list[Cell]] = {"maximum green (s)": [*self.whole_max_greens().values()]}
        if not self.pattern.is_free:  # its maximum greens are inhibited, and the splits rule
            settings = {"split (s)": [self.pattern.splits[number] for number in numbers]}
            settings["green in the split (s)"] = [*self.max_greens().values()]
        settings |= self.all_day()
        settings["recall"] = [self.recall(number) for number in numbers]
        if self._is_coordinated:
            settings["coordinated"] = ["yes" if n in self.controller.reference_phases else NO_VALUE for n in numbers]
        return settings

    def all_day(self) -> dict[str, list[Cell]]:
        """Return those settings of the phases that no pattern changes, by their labels."""
        phases = self.controller.phases.values()
        return {
            "minimum green (s)": [phase.min_green for phase in phases],
            "passage (s)": [NO_VALUE if phase.passage is None else phase.passage for phase in phases],
            "yellow (s)": [phase.yellow for phase in phases],
            "red clearance (s)": [phase.red_clearance for phase in phases],
            "walk (s)": [phase.walk or NO_VALUE for phase in phases],
            "pedestrian clearance (s)": [phase.pedestrian_clearance or NO_VALUE for phase in phases],
        }

    def as_json(self) -> dict[str, Any]:
        """Return the settings for --json. One that runs free has null for its cycle and for all that refers to it."""
        controller, pattern = self.controller, self.pattern
        coordinated = controller.reference_phases if self._is_coordinated else ()
        phases = {
            number: {
                "split": pattern.splits[number],
                "max_green": self.max_greens()[number],
                **phase.model_dump(include={"min_green", "passage", "yellow", "walk", "pedestrian_clearance"}),
                "red": phase.red_clearance,
                "recall": "coordinated" if number in coordinated else self.recall(number),
            }
            for number, phase in controller.phases.items()
        }
        of_cycle = {"cycle": pattern.cycle, "offset": pattern.offset, "reference": controller.reference_text}
        return {
            "id": controller.id,
            **(dict.fromkeys(of_cycle) if pattern.is_free else of_cycle),
            "force_off": controller.force_off if self._is_coordinated else None,
            **controller.keys.stated,
            "rings": list(self.rings().values()),
            "phases": phases,
        }

    @property
    def _is_coordinated(self) -> bool:
        return bool(self.pattern.recalls) and not self.pattern.is_free

    @property
    def operation(self) -> str:
        """It is free, coordinated or pretimed."""
        return "free" if self.pattern.is_free else "coordinated" if self._is_coordinated else "pretimed"

    def max_greens(self) -> dict[int, float]:
        """Return the green that each phase's split holds."""
        return {n: round(self.pattern.splits[n] - phase.clearance, 3) for n, phase in self.controller.phases.items()}

    def whole_max_greens(self) -> dict[int, float]:
        """Return the maximum greens as they are keyed in. A controller takes no tenths, and no split is cut short."""
        return {number: math.ceil(seconds) for number, seconds in self.max_greens().items()}

    def recall(self, number: int) -> str:
        """A pretimed controller serves every phase in full, as one with maximum recalls does."""
        return self.pattern.recalls.get(number, "none") if self.pattern.recalls else "maximum"

    def rings(self) -> dict[int, str]:
        """Return each ring's phases in running order, with | at each barrier."""
        phases = self.controller.phases
        return {
            ring: " | ".join(
                " ".join(str(number) for number in order if phases[number].barrier == barrier) or NO_VALUE
                for barrier in self.controller.barriers
            )
            for ring, order in sorted(self.pattern.sequence.items())
        }


@dataclass(frozen=True)
class SettingsChange:
    """`in_the_field` names any green that goes, and `in_sumo` says where SUMO's file differs from a real controller."""

    before: ControllerSettings
    after: ControllerSettings
    in_the_field: str = ""
    in_sumo: str = ""

    @property
    def note(self) -> str:
        return f"{self.in_the_field} {self.in_sumo}".strip()

    def coordination_rows(self) -> Rows:
        """Return the cycle, the offset with its reference, and the sequence."""
        old, new = self.before.coordination(), self.after.coordination()
        rows = ([label, old.get(label, NO_VALUE), new.get(label, NO_VALUE)] for label in new | old)
        return [["setting", "before", "after"], *rows]

    def phase_rows(self) -> Rows:
        """Return a column for each phase. A setting that stays has one row, unless no phase has it."""
        rows: Rows = [["phase", *self.after.controller.phases]]
        before = self.before.by_phase()
        for label, new in self.after.by_phase().items():
            old = before.get(label, [NO_VALUE] * len(new))
            if old != new:
                rows += [[f"{label}, before", *old], [f"{label}, after", *new]]
            elif set(new) != {NO_VALUE}:
                rows.append([label, *new])
        return rows

    def as_json(self) -> dict[str, Any]:
        """Return both sides and the note for --json."""
        return {"before": self.before.as_json(), "after": self.after.as_json(), "note": self.note}
