"""The settings that a user's NEMA program needs under the rules of a network file or of a standard."""

from dataclasses import replace

from designer.model.control.controller import Controller
from designer.model.junction import Junction
from designer.model.signals import NemaPhase
from designer.model.standard import NationalStandard
from exporters.sumo.read.dual_ring import DualRing, turn_detector_length
from exporters.sumo.read.programs import GREEN, Program
from exporters.sumo.read.rules import CannotRetimeError
from exporters.sumo.write.nema import lagging_traps, with_minimum_recalls

_PLACE_KEYS = {"groups", "ring", "barrier", "position"}
_SHORTEST_DETECTOR = 2  # metres; a car stops short of a shorter one


def check_phases_are_groups(junction: Junction, rings: DualRing) -> None:
    """Raise CannotRetimeError unless every plan under these rules can run in these rings."""
    if junction.groups.keys() != set(map(str, rings.states)) or junction.nema.keys() != rings.states.keys():
        raise CannotRetimeError("the network file's groups are not its NEMA phases; give --control fixed, or no file")
    if any(group.red_amber for group in junction.groups.values()):
        raise CannotRetimeError("its rules ask for red-amber, which a NEMA controller lacks; give --control fixed")
    controller = _with_split_phasing(junction, rings).controller
    apart = {frozenset(map(int, pair)) for pair in junction.conflicts}
    if junction.protected_turns or any({a, b} in apart for a in controller.phases for b in controller.concurrent(a)):
        barred = {turn: why.partition(";") for turn, why in junction.protected_only.items()}
        turns = [
            f"the {turn} must be protected-only, as {why}"
            for turn, (why, _, shares_light) in barred.items()
            if shares_light
        ]
        turns += [f"{turn} needs a green arrow" for turn in junction.protected_turns]
        why = next(iter(turns), "two phases conflict by its rules, but its rings run them together")
        raise CannotRetimeError(f"{why}; add a phase, or give --control fixed")
    for a in controller.phases:
        if loose := [b for b in controller.conflicting(a) if {a, b} not in apart]:
            raise CannotRetimeError(
                f"the network file lets phases {a} and {loose[0]} run together, and its rings do not"
            )


def split_phases(junction: Junction, rings: DualRing) -> tuple[int, ...]:
    """Return the side street's two phases, if they run together today and the rules keep them apart."""
    numbers = tuple(number for ring in rings.side_street for number in ring)
    are_concurrent = len(numbers) == len(rings.side_street) == 2
    return numbers if are_concurrent and junction.are_apart(str(numbers[0]), str(numbers[1])) else ()


def _with_split_phasing(junction: Junction, rings: DualRing) -> DualRing:
    """Where a side street's turn may not give way and has no phase of its own, its two approaches take turns."""
    if not (numbers := split_phases(junction, rings)):
        return rings
    first, second = (rings.controller.phases[number] for number in numbers)
    phases = rings.controller.phases | {numbers[1]: second.model_copy(update={"ring": first.ring})}
    split = replace(rings, controller=rings.controller.model_copy(update={"phases": phases}))
    return _in_order(split, [number for group in rings.barrier_groups for ring in group for number in ring])


def _in_order(rings: DualRing, numbers: list[int]) -> DualRing:
    phases = rings.controller.phases
    sequence = {ring: tuple(n for n in numbers if phases[n].ring == ring) for ring in rings.controller.rings}
    return replace(rings, pattern=rings.pattern.model_copy(update={"sequence": sequence}))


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
    assert program.rings is not None
    today = _with_split_phasing(junction, program.rings)
    nema = {n: junction.nema[n].model_copy(update={"ring": phase.ring}) for n, phase in today.controller.phases.items()}
    junction = junction.model_copy(update={"nema": nema})
    states = {
        number: "".join(
            "r" if letter in GREEN and str(number) not in head.groups else letter
            for letter, head in zip(state, junction.heads, strict=True)
        )
        for number, state in today.states.items()
    }
    recalls = {number: phase.recall or "none" for number, phase in junction.nema.items()}
    rings = DualRing(Controller.of(junction), today.pattern.model_copy(update={"recalls": recalls}), states)
    # Today a call on either phase serves both, so one of them may have no detector that works.
    rings = with_minimum_recalls(rings, *split_phases(junction, program.rings))
    if turn_detector_length(program.settings) < _SHORTEST_DETECTOR:  # a turn that may no longer give way cannot call
        changed = {k for n in states for k, letter in enumerate(states[n]) if letter != today.states[n][k]}
        rings = with_minimum_recalls(rings, *(int(name) for k in changed for name in junction.heads[k].groups[:1]))
    return _with_leading_turns(junction, rings) if standard and not standard.giving_way.yellow_trap else rings


def with_settings_of(junction: Junction, rings: DualRing) -> Junction:
    """Return the junction with this controller and this sequence, as its file is to state them."""
    intergreens = {name: junction.intergreens[name] | row for name, row in rings.controller.intergreens().items()}
    keys: dict[str, object] = {"nema": rings.pattern.nema(rings.controller), "controller": rings.controller.keys}
    return junction.model_copy(update=keys | {"intergreens": intergreens})


def _with_leading_turns(junction: Junction, rings: DualRing) -> DualRing:
    early = {int(pair.group) for pair in lagging_traps(junction, rings)}
    orders = (ring[::-1] if ring[0] in early else ring for group in rings.barrier_groups for ring in group)
    reordered = _in_order(rings, [number for order in orders for number in order])
    # A turn was coordinated only because it lagged, and SUMO takes the phases before the barrier.
    following = {old[-1]: new[-1] for old, new in zip(rings.main_street, reordered.main_street, strict=True)}
    coordinated = tuple(dict.fromkeys(following.get(n, n) for n in rings.controller.reference_phases))
    return replace(reordered, controller=rings.controller.model_copy(update={"reference_phases": coordinated}))
