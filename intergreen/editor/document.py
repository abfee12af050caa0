"""The plan that is open in the editor: its edits, which can be undone, and its file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import intergreen
from designer.editing.edits import Edits
from designer.editing.rules import Rules
from designer.files.formats import plan_text
from designer.files.output import spare_name
from designer.files.sealed import replacing
from designer.files.text import write_files
from designer.model.errors import InputError, UnsafePlanError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.unlit import without_lights
from designer.safety.plans import Violation


class ChangedOnDiskError(Exception):
    """Something else has written the plan's file since it was opened or saved."""


@dataclass(frozen=True)
class Step:
    """The plan and the locks after an edit, and that edit in words."""

    label: str
    plan: Plan
    locked: frozenset[str] = frozenset()


class Document:
    """`network` has lights only where the plan times them. `revision` counts every change, undoing too."""

    def __init__(self, network_file: Path, plan_file: Path, network: Network) -> None:
        self.network_file, self.plan_file, self.whole_network = network_file, plan_file, network
        self._on_disk = _content(plan_file)
        self.opened = self._saved = self._read()
        self.untimed = sorted(network.signals.keys() - self.opened.junctions.keys())
        self.network = without_lights(network, set(self.untimed))
        self.rules = Rules(self.network, self.opened)
        self._done, self._undone = [Step("the opened plan", self.opened)], list[Step]()
        self.revision = 0

    def _read(self) -> Plan:
        plan = intergreen.read_plan(self.plan_file, self.whole_network)
        if not plan.junctions:
            raise InputError(f"{self.plan_file}: the plan times no signal; make one with design or coordinate")
        intergreen.check(self.whole_network, plan)  # raises for a signal or a group that the network lacks
        for signal, timing in plan.junctions.items():
            for group in self.whole_network.junctions[signal].groups:
                if not timing.spans(group):
                    raise InputError(f"{self.plan_file}: group {group!r} of signal {signal!r} has no green to edit")
        return plan

    @property
    def step(self) -> Step:
        return self._done[-1]

    @property
    def edits(self) -> Edits:
        return Edits(self.rules, self.step.plan, self.step.locked)

    @property
    def is_saved(self) -> bool:
        return self.step.plan == self._saved

    @property
    def edits_done(self) -> str:
        count = len(self._done) - 1
        return f"{count} edit{'' if count == 1 else 's'}"

    @property
    def to_undo(self) -> str:
        return self.step.label if len(self._done) > 1 else ""

    @property
    def to_redo(self) -> str:
        return self._undone[-1].label if self._undone else ""

    def take(self, step: Step) -> None:
        """An edit that changes nothing is not worth undoing."""
        if (step.plan, step.locked) != (self.step.plan, self.step.locked):
            self._done.append(step)
            self._undone.clear()
            self.revision += 1

    def undo(self) -> None:
        if self.to_undo:
            self._undone.append(self._done.pop())
            self.revision += 1

    def redo(self) -> None:
        if self.to_redo:
            self._done.append(self._undone.pop())
            self.revision += 1

    def require_safe(self) -> None:
        """By the public check, and by the network as it is on disk now, which is what `check` would read."""
        for network in (self.whole_network, intergreen.read_network(self.network_file)):
            faults = intergreen.check(network, self.step.plan)
            if own := [fault for fault in faults if fault.junction in self.step.plan.junctions]:
                raise _unsafe(
                    own, "" if network == self.whole_network else f" by {self.network_file.name} as it now is"
                )

    def save(self, *, overwrite: bool = False) -> Path | None:
        """Returns where the earlier file is kept, if it differed."""
        self.require_safe()
        if _content(self.plan_file) not in (self._on_disk, None) and not overwrite:
            raise ChangedOnDiskError
        content = plan_text(self.whole_network, self.step.plan).encode()
        files = replacing(self.plan_file, content)
        write_files(dict(reversed(files.items())))  # the copy first
        self._on_disk, self._saved = content, self.step.plan
        return next((path for path in files if path != self.plan_file), None)

    def reopen(self) -> None:
        """Takes the file as it now is, in a step that can be undone."""
        content, plan = _content(self.plan_file), self._read()
        if plan.junctions.keys() != self.opened.junctions.keys() or plan.standard != self.opened.standard:
            raise InputError(f"{self.plan_file} now has other signals or another standard; start the editor again")
        self.take(Step(f"opening {self.plan_file.name} again", plan, self.step.locked))
        self._on_disk, self._saved = content, plan

    def keep_unsaved(self) -> Path | None:
        """At the end, work that was not saved goes to a file of its own. Raises UnsafePlanError if it may not."""
        if self.is_saved or self.step.plan == self.opened:
            return None
        self.require_safe()
        intergreen.write_plan(path := spare_name(self.plan_file, "unsaved"), self.whole_network, self.step.plan)
        return path


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _unsafe(faults: Sequence[Violation], by: str) -> UnsafePlanError:
    more = f", and {len(faults) - 1} more" if len(faults) > 1 else ""
    return UnsafePlanError(f"the plan is not safe{by}: {faults[0]}{more}")
