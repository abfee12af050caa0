"""A plan as NEMA controllers for SUMO: each phase's lights, and the recalls that keep them safe whoever calls."""

from collections.abc import Mapping
from dataclasses import replace

from lxml import etree

from designer.display.states import AT_REST, with_heads
from designer.model.control.backing_up import pairs_that_back_up
from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern
from designer.model.errors import InputError, MisfitError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.signals import Permitted, Recall
from designer.phases.barriers import with_phases_for
from designer.safety.plans import check_timing, require_safe
from exporters.common.safe_xml import to_text
from exporters.sumo.read.dual_ring import DualRing
from exporters.sumo.write.dual_ring import nema_logic, require_sumo_can_run, with_two_barriers


def nema_text(network: Network, plan: Plan, program_id: str = "intergreen", *, coordinated: bool = False) -> str:
    """Return an additional file. Raises UnsafePlanError for an unsafe plan, and InputError where it does not fit.

    A signal whose phases have recalls keeps that controller. Any other gets one with every phase on recall, which
    runs free unless it is to be `coordinated`.
    """
    require_safe(network, plan)
    root = etree.Element("additional")
    for signal, timing in plan.junctions.items():
        junction = with_heads(network, signal)
        try:
            if not any(phase.recall for phase in junction.nema.values()):
                rings = _on_recall(junction, rings_of(junction, timing), coordinated)
            elif signal in plan.recalls:  # these were proven with the plan
                rings = rings_of(junction, timing)
            else:
                rings = _without_traps(junction, rings_of(junction, timing))
            if faults := check_timing(junction, rings.timing):
                raise MisfitError(f"at full splits, {faults[0].message}")
            root.append(nema_logic(rings, signal, program_id))
        except MisfitError as error:
            cure = "Make the plan with --nema, in design or coordinate"
            raise InputError(f"signal {signal} does not fit a NEMA controller: {error}. {cure}") from error
    return to_text(root)


def rings_of(junction: Junction, timing: Timing) -> DualRing:
    """Return the controller of a junction with heads, running this timing. Raises MisfitError if SUMO cannot."""
    numbered = with_phases_for(junction, timing)
    rings = with_two_barriers(DualRing(Controller.of(numbered), Pattern.of(numbered, timing), {}))
    require_sumo_can_run(rings)
    return replace(rings, states={n: _state(junction, rings.controller, n) for n in rings.controller.phases})


def backup_traps(junction: Junction, rings: DualRing) -> list[Permitted]:
    """Return the pairs with a yellow trap whenever a ring backs up to its leading phase, as nobody calls across."""
    if junction.controller and junction.controller.prevents_backup:
        return []
    return pairs_that_back_up(junction, rings.controller, rings.barrier_groups, rings.pattern.recalls)


def lagging_traps(junction: Junction, rings: DualRing) -> list[Permitted]:
    """Return the pairs with a yellow trap whenever a lagging phase is called, while the other ring stays green."""
    return [pair for pair in junction.permitted if not rings.is_last(_phase_of(rings, pair.group))]


def with_needed_recalls(junction: Junction, rings: DualRing) -> DualRing:
    """Put a minimum recall on the phases before the barriers, where a ring could back up into a yellow trap.

    Under coordination, those of the main street always get one, as SUMO could else cut their minimum green.
    """
    waiting = [ring[-1] for ring in rings.main_street]
    if not rings.pattern.is_free:
        rings = with_minimum_recalls(rings, *rings.controller.reference_phases, *waiting)
    if backup_traps(junction, rings):
        rings = with_minimum_recalls(rings, *waiting, *(ring[-1] for ring in rings.side_street))
    return rings


def with_minimum_recalls(rings: DualRing, *numbers: int) -> DualRing:
    """Give a minimum recall to those of these phases that have none."""
    return _with_recalls(rings, {n: "minimum" for n in numbers if rings.pattern.recalls.get(n, "none") == "none"})


def _with_recalls(rings: DualRing, recalls: Mapping[int, Recall]) -> DualRing:
    return replace(rings, pattern=rings.pattern.model_copy(update={"recalls": rings.pattern.recalls | dict(recalls)}))


def _without_traps(junction: Junction, rings: DualRing) -> DualRing:
    """Where a lagging turn would trap another that the rules protect from it, the phases run as the plan has them."""
    trapped = [_phase_of(rings, pair.group) for pair in lagging_traps(junction, rings) if not pair.yellow_trap]
    held: dict[int, Recall] = {n: "maximum" for number in trapped for ring in rings.beside(number) for n in ring}
    return with_needed_recalls(junction, _with_recalls(rings, held))


def _phase_of(rings: DualRing, group: str) -> int:
    return next(number for number, phase in rings.controller.phases.items() if group in phase.groups)


def _state(junction: Junction, controller: Controller, number: int) -> str:
    """A turn has no priority in a phase that can run beside traffic that it gives way to."""
    groups = set(controller.phases[number].groups)
    running = groups.union(*(controller.phases[other].groups for other in controller.concurrent(number)))
    letters = []
    for head in junction.heads:
        if groups.intersection(head.groups):
            letters.append("g" if head.always_gives_way or running.intersection(head.gives_way_to) else "G")
        elif head.group is None or (head.at_rest == "stop-then-go" and groups.isdisjoint(head.red_with)):
            letters.append(AT_REST[head.at_rest])
        else:
            letters.append("r")
    return "".join(letters)


def _on_recall(junction: Junction, rings: DualRing, coordinated: bool) -> DualRing:
    """Return a controller that serves every phase in each cycle, for a plan that was made as fixed time."""
    for number, state in rings.states.items():
        if "G" not in state:
            groups = ", ".join(rings.controller.phases[number].groups)
            raise MisfitError(f"all traffic of groups {groups} gives way, and SUMO needs some with priority")
    for index, head in enumerate(junction.heads):
        if (turn := junction.protection_of(head)) and all(state[index] != "G" for state in rings.states.values()):
            raise MisfitError(f"{turn} needs a protected green, but has no phase of its own")
    greens = {number: round(end - start, 3) for number, (start, end) in rings.pattern.greens(rings.controller).items()}
    least = _least_greens(junction, rings, greens)
    phases = {
        number: phase.model_copy(update={"min_green": least[number], "planned_green": least[number]})
        for number, phase in rings.controller.phases.items()
    }
    recalls = {number: "maximum" if least[number] == greens[number] else "minimum" for number in phases}
    pattern = rings.pattern.model_copy(update={"recalls": recalls, "is_free": not coordinated})
    return DualRing(rings.controller.model_copy(update={"phases": phases}), pattern, rings.states)


def _least_greens(junction: Junction, rings: DualRing, greens: dict[int, float]) -> dict[int, float]:
    """Return each phase's minimum green; but the plan's green wherever an early end could break a rule."""
    controller, phases = rings.controller, rings.controller.phases
    least = {number: phase.planned_green for number, phase in phases.items()}
    tied = [(pair.group, pair.gives_way_to) for pair in lagging_traps(junction, rings)]
    for groups in tied + [rule.groups for rule in junction.rules]:
        numbers = {_phase_of(rings, group) for group in groups}
        for number in (number for number in numbers if numbers.intersection(controller.concurrent(number))):
            if max(map(len, rings.beside(number))) > 1:
                least |= {other: greens[other] for ring in rings.beside(number) for other in ring}
    splits: dict[int, float] = {}
    for group in rings.barrier_groups:
        at_barrier = max(phases[ring[-1]].clearance for ring in group)
        splits |= {n: least[n] + (at_barrier if n == ring[-1] else phases[n].clearance) for ring in group for n in ring}
    shortest = rings.pattern.model_copy(update={"splits": splits})
    shortest = shortest.model_copy(update={"cycle": max(end for _, end in shortest.slots(controller).values())})
    faults = check_timing(junction, shortest.timing(controller))
    return greens if any(fault.rule not in ("cycle", "saturation") for fault in faults) else least
