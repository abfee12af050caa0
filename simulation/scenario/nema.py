"""A NEMA controller under the rules that apply: the settings that it needs, and those of today that fall short."""

import bisect
from collections.abc import Iterator
from dataclasses import replace

from designer.model.controller import Controller
from designer.model.junction import Junction
from designer.model.signals import NemaPhase, Permitted
from designer.model.standard import NationalStandard
from designer.safety.lights import TOLERANCE, Recording
from designer.safety.plans import Violation, check_timing
from designer.standards.audit import timing_faults
from designer.standards.requirements import Requirements
from exporters.sumo.read.dual_ring import DualRing, turn_detector_length
from exporters.sumo.read.programs import GREEN, Program
from exporters.sumo.read.rules import CannotRetimeError
from exporters.sumo.write.nema import backup_traps, lagging_traps, with_minimum_recalls

_PLACE_KEYS = {"groups", "ring", "barrier", "position"}
_STARTING = 2  # cycles, in which SUMO's controller finds its place in the cycle and may break any rule
_SHORTEST_DETECTOR = 2  # metres; a car stops short of a shorter one


def check_phases_are_groups(junction: Junction, rings: DualRing) -> None:
    """Raise CannotRetimeError unless every plan under these rules can run in these rings."""
    controller = rings.controller
    if junction.groups.keys() != set(map(str, controller.phases)) or junction.nema.keys() != controller.phases.keys():
        raise CannotRetimeError("the network file's groups are not its NEMA phases; give --control fixed, or no file")
    if any(group.red_amber for group in junction.groups.values()):
        raise CannotRetimeError("its rules ask for red-amber, which a NEMA controller lacks; give --control fixed")
    apart = {frozenset(map(int, pair)) for pair in junction.conflicts}
    if junction.protected_turns or any({a, b} in apart for a in controller.phases for b in controller.concurrent(a)):
        barred = {turn: why.partition(";") for turn, why in junction.protected_only.items()}
        turns = [
            f"the {turn} may not give way, as {why}" for turn, (why, _, shares_light) in barred.items() if shares_light
        ]
        turns += [f"{turn} needs an arrow" for turn in junction.protected_turns]
        why = next(iter(turns), "its rules keep apart two phases that its rings run together")
        raise CannotRetimeError(f"{why}; add a phase, or give --control fixed")
    for a in controller.phases:
        if loose := [b for b in controller.conflicting(a) if {a, b} not in apart]:
            raise CannotRetimeError(
                f"the network file lets phases {a} and {loose[0]} run together, and its rings do not"
            )


def as_pretimed(junction: Junction, rings: DualRing) -> Junction:
    """Return a network file's junction for a fixed-time program. It keeps its phases, if its rules fit them."""
    try:
        check_phases_are_groups(junction, rings)
    except CannotRetimeError:
        keys = junction.controller and junction.controller.model_copy(update={"reference_phases": ()})
        return junction.model_copy(update={"nema": {}, "controller": keys})
    places = {n: phase.model_dump(include=_PLACE_KEYS, exclude_none=True) for n, phase in junction.nema.items()}
    return junction.model_copy(update={"nema": {number: NemaPhase(**place) for number, place in places.items()}})


def with_controller(stated: Junction, as_read: Junction) -> Junction:
    """Return a network file's junction with the scenario's controller in it.

    The file may raise a safety time, and never lowers one. Its recalls, passage times and offset reference hold.
    """
    today, groups, intergreens, nema = Controller.of(as_read), {}, {}, {}
    for number, phase in today.phases.items():
        name, group, given = str(number), stated.groups[str(number)], stated.nema[number]
        least = {"min_green": phase.min_green, "yellow": phase.yellow}
        least |= {"walk": phase.walk, "walk_clearance": phase.pedestrian_clearance}
        groups[name] = group.model_copy(update={key: time for key, time in least.items() if time > getattr(group, key)})
        clearance = round(groups[name].yellow + phase.red_clearance, 3)
        raised = {str(n): max(stated.intergreen(name, str(n)), clearance) for n in today.conflicting(number)}
        intergreens[name] = stated.intergreens.get(name, {}) | raised
        keys = given.model_dump(include={"recall", "passage"}, exclude_none=True)
        keys |= {key: max(getattr(given, key) or 0, getattr(phase, key)) for key in ("min_green", "planned_green")}
        nema[number] = as_read.nema[number].model_copy(update=keys)
    named = stated.controller.model_dump(exclude_unset=True, exclude_none=True) if stated.controller else {}
    controller = today.keys.model_copy(update=named)
    return stated.model_copy(
        update={"groups": groups, "intergreens": intergreens, "nema": nema, "controller": controller}
    )


def rings_under(junction: Junction, program: Program, standard: NationalStandard | None) -> DualRing:
    """Return the program with the junction's settings, and without the greens that its rules bar.

    Its splits are still today's. Under a standard that allows no yellow trap, a lagging turn that makes one leads.
    """
    today = program.rings
    assert today is not None
    states = {
        number: "".join(
            "r" if letter in GREEN and str(number) not in head.groups else letter
            for letter, head in zip(state, junction.heads, strict=True)
        )
        for number, state in today.states.items()
    }
    recalls = {number: phase.recall or "none" for number, phase in junction.nema.items()}
    rings = DualRing(Controller.of(junction), today.pattern.model_copy(update={"recalls": recalls}), states)
    if turn_detector_length(program.settings) < _SHORTEST_DETECTOR:  # a turn that may no longer give way cannot call
        changed = {k for n in states for k, letter in enumerate(states[n]) if letter != today.states[n][k]}
        rings = with_minimum_recalls(rings, *(int(name) for k in changed for name in junction.heads[k].groups[:1]))
    return _with_leading_turns(junction, rings) if standard and not standard.giving_way.yellow_trap else rings


def with_settings_of(junction: Junction, rings: DualRing) -> Junction:
    """Return the junction with this controller and this sequence, as its file is to state them."""
    keys = {"nema": rings.pattern.nema(rings.controller), "controller": rings.controller.keys}
    return junction.model_copy(update=keys)


def _with_leading_turns(junction: Junction, rings: DualRing) -> DualRing:
    early = {int(pair.group) for pair in lagging_traps(junction, rings)}
    orders = (ring[::-1] if ring[0] in early else ring for group in rings.barrier_groups for ring in group)
    in_order, phases = [number for order in orders for number in order], rings.controller.phases
    sequence = {ring: tuple(n for n in in_order if phases[n].ring == ring) for ring in rings.controller.rings}
    reordered = replace(rings, pattern=rings.pattern.model_copy(update={"sequence": sequence}))
    # A turn was coordinated only because it lagged, and SUMO takes the phases before the barrier.
    following = {old[-1]: new[-1] for old, new in zip(rings.main_street, reordered.main_street, strict=True)}
    coordinated = tuple(dict.fromkeys(following.get(n, n) for n in rings.controller.reference_phases))
    return replace(reordered, controller=rings.controller.model_copy(update={"reference_phases": coordinated}))


def running_rules(junction: Junction, rings: DualRing) -> Junction:
    """Return the rules that the lights keep, whoever calls. The others hold for the full splits."""
    unlimited = {"max_green": None, "min_red": 0, "max_red": None}
    groups = {
        name: group.model_copy(update=unlimited | {"min_green": rings.controller.phases[int(name)].min_green})
        for name, group in junction.groups.items()
    }
    permitted = tuple(
        Permitted(group=pair.group, gives_way_to=pair.gives_way_to, yellow_trap=not rings.is_last(int(pair.group)))
        for pair in junction.permitted
    )
    return junction.model_copy(update={"groups": groups, "permitted": permitted, "rules": (), "kept_reds": ()})


def once_in_step(recording: Recording, cycle: float) -> Recording:
    """Return a NEMA controller's lights from when it has started up."""
    start = recording[0][0] + _STARTING * cycle if recording else 0
    return recording[max(bisect.bisect_right(recording, (start, "~")) - 1, 0) :]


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
    traps = [] if standard.giving_way.yellow_trap else backup_traps(junction, rings) + lagging_traps(junction, rings)
    for pair in traps:
        message = f"phase {pair.group} can end for a call in its own ring, while phase {pair.gives_way_to} stays green"
        faults.append(Violation(name, "yellow trap", (pair.group, pair.gives_way_to), None, message))
    return faults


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
            faults.append(Violation(name, "giving way", (str(number),), None, message))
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
            message = f"phase {number} has {found:g} s of {what}, needs {needed:g}"
            yield Violation(signal, rule, (str(number),), None, message, found, needed)
