"""The rules to which a NEMA controller's settings, splits and lights are held, and where they fall short."""

import bisect
import re
from collections.abc import Iterator

from designer.model.control.backing_up import phases_that_back_up
from designer.model.junction import Junction
from designer.model.signals import Permitted
from designer.model.standard import NationalStandard
from designer.safety.lights import TOLERANCE, Recording
from designer.safety.plans import Violation, check_timing
from designer.standards.audit import timing_faults, trap_faults
from designer.standards.requirements import Requirements
from exporters.sumo.read.dual_ring import DualRing
from exporters.sumo.read.programs import Program
from exporters.sumo.write.nema import backup_traps, lagging_traps
from exporters.sumo.write.nema_under_rules import rings_under

_STARTING = 2  # cycles, in which SUMO's controller finds its place in the cycle and may break any rule
_ANY_GREEN = 0.1  # seconds


def running_rules(junction: Junction, rings: DualRing, *, is_stand_in: bool = False) -> Junction:
    """Return the rules that the lights keep, whoever calls. The others hold for the full splits.

    SUMO cannot be kept from backing up. Where the real controller prevents that, what follows from it is not the
    street's: the yellow trap, and a coordinated green that starts too late to last its minimum.
    Nor is the minimum that SUMO cuts from a resting phase, where the program `is_stand_in` for a real controller.
    """
    controller, pattern = rings.controller, rings.pattern
    backing_up = phases_that_back_up(rings.barrier_groups, pattern.recalls) if controller.prevents_backup else []
    late = set() if pattern.is_free else {ring[-1] for ring in rings.main_street}.intersection(backing_up)
    late |= _resting_side_by_side(rings) if is_stand_in else set()
    least = {str(n): _ANY_GREEN if n in late else phase.min_green for n, phase in controller.phases.items()}
    unlimited = {"max_green": None, "min_red": 0, "max_red": None}
    groups = {
        name: group.model_copy(update=unlimited | {"min_green": least[name]}) for name, group in junction.groups.items()
    }
    permitted = tuple(
        Permitted(group=pair.group, gives_way_to=pair.gives_way_to, yellow_trap=is_trapped)
        for pair in junction.permitted
        for is_trapped in [int(pair.group) in backing_up or not rings.is_last(int(pair.group))]
    )
    intergreens = {ending: dict(row) for ending, row in junction.intergreens.items()}
    for pair in junction.permitted:
        # The last phase of a ring ends with the opposing one, unless it backs up; that trap may begin in its yellow.
        if int(pair.group) in backing_up and rings.is_last(int(pair.group)):
            intergreens.setdefault(pair.group, {})[pair.gives_way_to] = 0
    changes = {"groups": groups, "permitted": permitted, "intergreens": intergreens}
    return junction.model_copy(update=changes | {"rules": (), "kept_reds": ()})


def _resting_side_by_side(rings: DualRing) -> set[int]:
    """Return the phases that SUMO ends within their minimum, at a force-off or when the one beside them maxes out.

    It does so to those that rest in green: a ring's only phase on recall, or any if none is on recall.
    """
    controller, pattern = rings.controller, rings.pattern
    recalled = {number for number, recall in pattern.recalls.items() if recall != "none"}
    resting = {n for n in recalled if recalled.isdisjoint(controller.conflicting(n))} if recalled else set(rings.states)
    return {n for n in resting if not resting.isdisjoint(controller.concurrent(n))}


def lights_to_check(junction: Junction, recording: Recording) -> Recording:
    """Return a NEMA controller's lights from when it has started up.

    Where SUMO's two rings back up a moment apart, a turn's arrow may follow on its yellow. If the real controller
    prevents backing up, that yellow is taken for the permissive green before it.
    """
    start = recording[0][0] + _STARTING * junction.cycle.max if recording else 0
    recording = recording[max(bisect.bisect_right(recording, (start, "~")) - 1, 0) :]
    if not junction.controller or not junction.controller.prevents_backup:
        return recording
    columns = ["".join(column) for column in zip(*(state for _, state in recording), strict=True)]
    for k, head in enumerate(junction.heads[: len(columns)]):
        if head.also:
            columns[k] = re.sub("y+(?=[Gg])", lambda yellow: "g" * len(yellow[0]), columns[k])
    states = map("".join, zip(*columns, strict=True))
    return [(second, state) for (second, _), state in zip(recording, states, strict=True)]


def faults_of_rings(standard: NationalStandard, junction: Junction, rings: DualRing, name: str) -> list[Violation]:
    """Return the standard's rules that a controller's settings break, or its greens at full splits."""
    needs = Requirements(standard, junction, in_tenths=True)
    faults = [fault for fault in timing_faults(needs, rings.timing, name) if fault.rule != "intergreen"]
    for number, phase in rings.controller.phases.items():
        conflicting = rings.controller.conflicting(number)
        clearance = max(needs.intergreens[str(number), str(other)] for other in conflicting)
        least = needs.groups[str(number)].green_without_walk
        times = {"intergreen": (phase.clearance, clearance), "minimum green": (phase.min_green, least)}
        faults += _too_short(name, number, times)
    return faults + trap_faults(standard, backup_traps(junction, rings) + lagging_traps(junction, rings), name)


def faults_by_file(stated: Junction, as_read: Junction, program: Program, name: str) -> list[Violation]:
    """Return the rules that a user has added, and that a controller's settings or its full splits break."""
    today, needed, faults = program.rings, rings_under(stated, program, None), list[Violation]()
    assert today is not None
    for number, phase in today.controller.phases.items():
        least = needed.controller.phases[number]
        times = {"yellow": (phase.yellow, least.yellow), "intergreen": (phase.clearance, least.clearance)}
        faults += _too_short(name, number, times | {"minimum green": (phase.min_green, least.min_green)})
        if needed.states[number] != today.states[number]:
            message = f"phase {number} shows a permissive turn that must be protected-only"
            faults.append(Violation(name, "permissive turn", (str(number),), None, message))
    by_itself = {fault.message for fault in faults_at_full_splits(as_read, today, name)}
    return faults + [fault for fault in faults_at_full_splits(stated, today, name) if fault.message not in by_itself]


def faults_at_full_splits(junction: Junction, rings: DualRing, name: str) -> list[Violation]:
    """Return the rules that the splits break. Yellows, intergreens and traps are a matter of settings and lights."""
    faults = check_timing(junction, rings.timing, name)
    return [fault for fault in faults if fault.rule not in ("yellow", "intergreen", "yellow trap", "minimum red")]


def _too_short(signal: str, number: int, times: dict[str, tuple[float, float]]) -> Iterator[Violation]:
    for rule, (found, needed) in times.items():
        if found < needed - TOLERANCE:
            what = "yellow and red clearance" if rule == "intergreen" else rule
            message = f"phase {number} has {found:g} s of {what}, but needs {needed:g} s"
            yield Violation(signal, rule, (str(number),), None, message, found, needed)
