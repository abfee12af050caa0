"""Where a timing runs a controller's phases in another order than today's."""

import itertools
from collections.abc import Iterator, Mapping

from designer.model.network import LONE_JUNCTION, Network
from designer.model.plan import Plan, Timing
from designer.model.signals import NemaPhase
from designer.model.wording.notes import Note


def todays_order_note(delays: str) -> Note:
    """Return the note on the best plan that changes no order. `delays` has its delay against the chosen plan's."""
    return Note(f"with the existing phases in their existing order, the best plan found has {delays}", "todays-order")


def sequence_notes(network: Network, plan: Plan, remedy: str) -> list[str]:
    """A line for each signal whose order the plan changes. `remedy` names the option that would hold it."""
    changes = {name: sequence_changes(network.junctions[name].nema, own) for name, own in plan.junctions.items()}
    notes = [("" if name == LONE_JUNCTION else f"signal {name}: ") + text for name, text in changes.items() if text]
    return [*notes, f"{remedy} keeps the existing phase order"] if notes else []


def sequence_changes(phases: Mapping[int, NemaPhase], timing: Timing) -> str:
    """Such as "the phase order changes: 2 now runs before 1". Empty if it stays, or if today's is not known."""
    if not all(phase.position and timing.spans(phase.groups[0]) for phase in phases.values()):
        return ""
    changes = list(_changes(phases, timing))
    return f"the phase order changes: {', and '.join(changes)}" if changes else ""


def _changes(phases: Mapping[int, NemaPhase], timing: Timing) -> Iterator[str]:
    places = {number: (*phase.place(number), phase.position or 0) for number, phase in phases.items()}
    starts = {number: timing.spans(phase.groups[0])[0][0] for number, phase in phases.items()}
    today = sorted(phases, key=places.__getitem__)

    def from_start_of(origin: int, numbers: list[int]) -> list[int]:
        return sorted(numbers, key=lambda number: (starts[number] - starts[origin]) % timing.cycle)

    for (barrier, _), side in itertools.groupby(today, lambda number: places[number][:2]):
        own = list(side)
        # Counted from beyond the barrier; without one, only the order round the ring can change.
        now = from_start_of(next((number for number in today if places[number][0] != barrier), own[0]), own)
        yield from (
            f"{b} now runs before {a}" for a, b in itertools.combinations(own, 2) if now.index(b) < now.index(a)
        )
    firsts = [next(side) for _, side in itertools.groupby(today, lambda number: places[number][0])]
    if firsts and (now := from_start_of(firsts[0], firsts)) != firsts:
        yield f"the barriers now come as {', '.join(str(places[number][0]) for number in now)}"
