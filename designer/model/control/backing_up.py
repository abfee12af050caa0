"""The yellow trap of a ring that backs up to its leading turn, while nobody calls across the barrier.

The ring's through phase then ends, and with it a permissive turn, although the oncoming traffic stays green.
"""

from collections.abc import Mapping, Sequence

from designer.model.control.controller import Controller
from designer.model.errors import MisfitError
from designer.model.parts import JunctionParts
from designer.model.signals import Permitted, Recall

BarrierGroups = Sequence[Sequence[tuple[int, ...]]]  # between each two barriers, each ring's phases in running order


def phases_that_back_up(barrier_groups: BarrierGroups, recalls: Mapping[int, Recall]) -> list[int]:
    """Return the phases that can end for a call on the one before them, as no recall leads across the barrier."""
    found = []
    for rings in barrier_groups:
        across = [number for others in barrier_groups if others is not rings for ring in others for number in ring]
        if all(recalls.get(number, "none") == "none" for number in across):
            found += [ring[-1] for ring in rings if len(ring) > 1]
    return found


def pairs_that_back_up(
    junction: JunctionParts, controller: Controller, barrier_groups: BarrierGroups, recalls: Mapping[int, Recall]
) -> list[Permitted]:
    """Return the pairs that are trapped under these recalls, if the controller does not prevent backing up."""
    trapped = {group for n in phases_that_back_up(barrier_groups, recalls) for group in controller.phases[n].groups}
    return [pair for pair in junction.permitted if pair.group in trapped]


def todays_backup_traps(junction: JunctionParts) -> list[Permitted]:
    """Return the pairs that a junction's own sequence and recalls leave trapped."""
    if not junction.has_actuated_greens:
        return []
    try:
        controller = Controller.of(junction)
    except MisfitError:
        return []
    recalls = {number: phase.recall for number, phase in junction.nema.items() if phase.recall}
    pairs = pairs_that_back_up(junction, controller, _todays_groups(junction, controller), recalls)
    return [] if controller.prevents_backup else pairs


def recalls_against_backing_up(junction: JunctionParts) -> dict[int, Recall]:
    """Return a minimum recall for each phase before a barrier that has none, if a ring could back up into a trap."""
    if not todays_backup_traps(junction):
        return {}
    last_phases = (ring[-1] for rings in _todays_groups(junction, Controller.of(junction)) for ring in rings)
    return {number: "minimum" for number in sorted(last_phases) if junction.nema[number].recall == "none"}


def trap_message(pair: Permitted) -> str:
    """Say what is wrong with a pair whose phase does not always last to the barrier."""
    return (
        f"phase {pair.group} can end to serve a call in its own ring while the opposing phase {pair.gives_way_to} "
        "stays green"
    )


def _todays_groups(junction: JunctionParts, controller: Controller) -> BarrierGroups:
    return controller.barrier_groups(sorted(junction.nema, key=lambda n: (junction.nema[n].position or 0, n)))
