"""What the page can ask for. Each edit knows which function does it, and how to say what it did."""

from typing import Annotated, Literal

from pydantic import Field

from designer.editing.edits import Edited, Edits, Scope
from designer.editing.sequence import Edge
from designer.model.base import LONGEST_CYCLE, Frozen, SignedSeconds
from designer.model.plan import Plan
from designer.model.wording.key import group_noun
from exporters.write import Format

WholeSeconds = Annotated[int, Field(ge=-LONGEST_CYCLE, le=LONGEST_CYCLE)]
Programs = Literal["sumo", "sumo-actuated", "sumo-nema"]
Freedom = Literal["all", "keep-order", "offsets-only"]


class MoveOffset(Frozen):
    kind: Literal["offset"]
    signal: str
    seconds: SignedSeconds

    def done(self, edits: Edits) -> tuple[Edited, str]:
        edited = edits.move_offset(self.signal, self.seconds)
        return edited, f"the offset is {_by(edited)}"


class MoveEdge(Frozen):
    kind: Literal["edge"]
    signal: str
    group: str
    is_end: bool
    second: float
    seconds: WholeSeconds

    def done(self, edits: Edits) -> tuple[Edited, str]:
        edited = edits.move_edge(self.signal, Edge(self.group, self.is_end, self.second), self.seconds)
        noun = group_noun(edits.rules.network.junctions[self.signal])
        return edited, f"{noun} {self.group} {'ends' if self.is_end else 'starts'} {_by(edited)}"


class MoveBoundary(Frozen):
    kind: Literal["boundary"]
    signal: str
    ring: int
    phase: int
    seconds: WholeSeconds

    def done(self, edits: Edits) -> tuple[Edited, str]:
        edited = edits.move_change(self.signal, self.ring, self.phase, self.seconds)
        number = edits.phase_numbers(self.signal)[self.ring][self.phase]
        return edited, f"phase {number} ends {_by(edited)}"


class SetCycle(Frozen):
    kind: Literal["cycle"]
    signal: str
    cycle: Annotated[int, Field(ge=1, le=LONGEST_CYCLE)]
    scope: Scope = "in-step"

    def done(self, edits: Edits, since: Plan | None = None) -> tuple[Edited, str]:
        edited = edits.set_cycle(self.signal, self.cycle, self.scope, since)
        return edited, f"the cycle is {edited.reached:g} s"


class SwapPhases(Frozen):
    kind: Literal["swap"]
    signal: str
    ring: int
    phase: int

    def done(self, edits: Edits) -> tuple[Edited, str]:
        edited, numbers = edits.swap(self.signal, self.ring, self.phase), edits.phase_numbers(self.signal)[self.ring]
        first, second = numbers[self.phase], numbers[(self.phase + 1) % len(numbers)]
        return edited, f"phases {first} and {second} trade places"


class Mend(Frozen):
    kind: Literal["mend"]
    signal: None = None

    def done(self, edits: Edits) -> tuple[Edited, str]:
        return edits.mend(), "unsafe timings are replaced by the nearest safe ones"


def _by(edited: Edited) -> str:
    return f"{abs(edited.reached):g} s {'earlier' if edited.reached < 0 else 'later'}"


class Shown(Frozen):
    """The signal that the page shows, and a corridor: by its name, or else by the signals at its `ends`."""

    signal: str | None = None
    corridor: str | None = None
    ends: tuple[str, str] | None = None


class ViewRequest(Frozen):
    shown: Shown = Shown()


class ChangeRequest(ViewRequest):
    """`revision` is the one that the page shows, so that a second window cannot change what it has not seen."""

    revision: int


class EditRequest(ChangeRequest):
    """During a drag, an edit is only tried."""

    edit: Annotated[MoveOffset | MoveEdge | MoveBoundary | SetCycle | SwapPhases | Mend, Field(discriminator="kind")]
    is_trial: bool = False


class LockRequest(ChangeRequest):
    signal: str
    is_locked: bool


class PeriodRequest(ChangeRequest):
    period: int


class SaveRequest(ChangeRequest):
    overwrite: bool = False


class DraftRequest(ChangeRequest):
    """`draft` is the name of the draft that the page offers."""

    draft: str


class ExportRequest(ChangeRequest):
    to: Format
    coordinated: bool = False


class OptimiseRequest(ChangeRequest):
    freedom: Freedom = "all"
    budget: Annotated[float, Field(ge=1, le=3600)] = 20


class SumoRequest(ChangeRequest):
    programs: Programs = "sumo"
    seeds: Annotated[int, Field(ge=2, le=50)] = 3
