"""A NEMA controller under the rules that apply: the settings that it needs, and those of today that fall short."""

import bisect
from collections.abc import Iterator
from dataclasses import replace

from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.signals import Permitted
from designer.model.standard import NationalStandard
from designer.safety.lights import TOLERANCE, Recording
from designer.safety.plans import Violation, check_timing
from designer.standards.audit import requirements_for, timing_faults
from designer.standards.requirements import Requirements
from exporters.sumo.read.dual_ring import DualRing, Phase
from exporters.sumo.read.nema_rules import timing_of_rings
from exporters.sumo.read.programs import GREEN, Program
from exporters.sumo.read.rules import CannotRetimeError
from exporters.sumo.write.dual_ring import with_sequence

_STARTING = 2  # cycles, in which SUMO's controller finds its place in the cycle and may break any rule
_SHORTEST_DETECTOR = 2  # metres; a car stops short of a shorter one


def check_phases_are_groups(junction: Junction, rings: DualRing) -> None:
    """Raises CannotRetimeError unless every plan under these rules can run in these rings."""
    numbers = {str(number) for number in rings.phases}
    if junction.groups.keys() != numbers or junction.nema.keys() != rings.phases.keys():
        raise CannotRetimeError("the network file's groups are not its NEMA phases; give --control fixed, or no file")
    if any(group.red_amber for group in junction.groups.values()):
        raise CannotRetimeError("its rules ask for red-amber, which a NEMA controller lacks; give --control fixed")
    apart = {frozenset(map(int, pair)) for pair in junction.conflicts}
    if junction.protected_turns or any({a, b} in apart for a in rings.phases for b in rings.beside(a)):
        barred = {turn: why.partition(";") for turn, why in junction.protected_only.items()}
        turns = [
            f"the {turn} may not give way, as {why}" for turn, (why, _, shares_light) in barred.items() if shares_light
        ]
        turns += [f"{turn} needs an arrow" for turn in junction.protected_turns]
        why = next(iter(turns), "its rules keep apart two phases that its rings run together")
        raise CannotRetimeError(f"{why}; add a phase, or give --control fixed")
    for a in rings.phases:
        if loose := [b for b in rings.phases if b != a and b not in rings.beside(a) and {a, b} not in apart]:
            raise CannotRetimeError(
                f"the network file lets phases {a} and {loose[0]} run together, and its rings do not"
            )


def rings_under(junction: Junction, usual: Junction, program: Program, standard: NationalStandard | None) -> DualRing:
    """The controller with every safety time raised to the junction's, and without the greens that it bars.

    `usual` is the junction as it was read. A phase may end at any time, so its own times must cover all rules.
    """
    old = program.rings
    assert old is not None
    needs, phases = standard and Requirements(standard, junction), dict[int, Phase]()
    for number, phase in old.phases.items():
        name, group = str(number), junction.groups[str(number)]
        yellow = max(phase.yellow, group.yellow)
        least = group.min_green
        if least <= max(usual.groups[name].min_green, group.walk + group.walk_clearance):  # the split has that time
            least = needs.groups[name].green_without_walk if needs else 0
        letters = zip(phase.state, junction.heads, strict=True)
        state = "".join("r" if letter in GREEN and name not in head.groups else letter for letter, head in letters)
        red = round(max(phase.red, _change(junction, name) - yellow), 3)
        phases[number] = replace(phase, state=state, min_green=max(phase.min_green, least), yellow=yellow, red=red)
    if standard and not standard.giving_way.yellow_trap:
        old = _with_leading_turns(junction, old)
    # A real controller always calls its coordinated phases. SUMO does not, and then cuts their minimum green.
    recalled = set(old.min_recall).union(old.coordinated if old.is_coordinated else ())
    if old.turn_detector < _SHORTEST_DETECTOR:
        heads = zip(junction.heads, usual.heads, strict=True)
        recalled |= {int(head.groups[0]) for head, before in heads if len(head.groups) < len(before.groups)}
    if backup_traps(junction, replace(old, min_recall=frozenset(recalled))):
        recalled |= {*old.coordinated, *old.barrier}
    return replace(old, phases=phases, min_recall=frozenset(recalled))


def _with_leading_turns(junction: Junction, rings: DualRing) -> DualRing:
    early = {int(pair.group) for pair in lagging_traps(junction, rings)}
    first, second = ([ring[::-1] if ring[0] in early else ring for ring in side] for side in rings.sides)
    return with_sequence(rings, ((first[0], first[1]), (second[0], second[1])))


def lagging_traps(junction: Junction, rings: DualRing) -> list[Permitted]:
    """The pairs with a yellow trap whenever a lagging phase is called, while the other ring stays green."""
    return [pair for pair in junction.permitted if not rings.is_last(int(pair.group))]


def _change(junction: Junction, name: str) -> float:
    return max((junction.intergreen(name, a if b == name else b) for a, b in junction.conflicts if name in (a, b)))


def backup_traps(junction: Junction, rings: DualRing) -> list[Permitted]:
    """The pairs with a yellow trap whenever a ring backs up to its leading phase, while the other ring stays green."""
    return [pair for pair in junction.permitted if rings.can_back_up(int(pair.group))]


def running_rules(junction: Junction, rings: DualRing) -> Junction:
    """The rules that the lights keep, whoever calls. The others hold for the full splits."""
    groups = {
        name: group.model_copy(
            update={"min_green": rings.phases[int(name)].min_green, "max_green": None, "min_red": 0, "max_red": None}
        )
        for name, group in junction.groups.items()
    }
    permitted = tuple(
        Permitted(group=pair.group, gives_way_to=pair.gives_way_to, yellow_trap=not rings.is_last(int(pair.group)))
        for pair in junction.permitted
    )
    return junction.model_copy(update={"groups": groups, "permitted": permitted, "rules": (), "kept_reds": ()})


def once_in_step(recording: Recording, cycle: float) -> Recording:
    """A NEMA controller's lights from when it has started up."""
    start = recording[0][0] + _STARTING * cycle if recording else 0
    return recording[max(bisect.bisect_right(recording, (start, "~")) - 1, 0) :]


def faults_of_rings(standard: NationalStandard, junction: Junction, rings: DualRing, name: str) -> list[Violation]:
    """The standard's rules that a controller's settings break, or its greens at full splits."""
    timing = timing_of_rings(rings)
    needs = requirements_for(standard, junction, timing)
    faults = [own for own in timing_faults(needs, timing, name) if own.rule not in ("intergreen", "minimum green")]
    apart = {pair for a, b in junction.conflicts for pair in ((a, b), (b, a))}
    for number, phase in rings.phases.items():
        change = max(seconds for pair, seconds in needs.intergreens.items() if pair in apart and pair[0] == str(number))
        least = needs.groups[str(number)].green_without_walk
        faults += _too_short(
            name, number, {"intergreen": (phase.change, change), "minimum green": (phase.min_green, least)}
        )
    for pair in (
        [] if standard.giving_way.yellow_trap else backup_traps(junction, rings) + lagging_traps(junction, rings)
    ):
        message = f"phase {pair.group} can end for a call in its own ring, while phase {pair.gives_way_to} stays green"
        faults.append(Violation(name, "yellow trap", (pair.group, pair.gives_way_to), None, message))
    return faults


def faults_by_file(stated: Junction, usual: Junction, program: Program, name: str) -> list[Violation]:
    """The rules that a user has added, and that a controller's settings or its full splits break."""
    old, new, faults = program.rings, rings_under(stated, usual, program, None), list[Violation]()
    assert old is not None
    for number, phase in old.phases.items():
        needed = new.phases[number]
        times = {"yellow": (phase.yellow, needed.yellow), "intergreen": (phase.change, needed.change)}
        faults += _too_short(name, number, times | {"minimum green": (phase.min_green, needed.min_green)})
        if needed.state != phase.state:
            faults.append(Violation(name, "giving way", (str(number),), None, f"phase {number} has a barred green"))
    by_itself = {fault.message for fault in faults_at_full_splits(usual, old, name)}
    return faults + [fault for fault in faults_at_full_splits(stated, old, name) if fault.message not in by_itself]


def faults_at_full_splits(junction: Junction, rings: DualRing, name: str) -> list[Violation]:
    """The rules that the splits break. Yellows, intergreens and traps are a matter of the settings and the lights."""
    spans = {str(number): [(start, rings.phases[number].max_green)] for number, (start, _) in rings.greens.items()}
    faults = check_timing(junction, Timing.from_spans(rings.cycle, spans), name)
    return [fault for fault in faults if fault.rule not in ("yellow", "intergreen", "yellow trap", "minimum red")]


def _too_short(signal: str, number: int, times: dict[str, tuple[float, float]]) -> Iterator[Violation]:
    for rule, (found, needed) in times.items():
        if found < needed - TOLERANCE:
            what = "yellow and red" if rule == "intergreen" else rule
            message = f"phase {number} has {found:g} s of {what}, needs {needed:g}"
            yield Violation(signal, rule, (str(number),), None, message, found, needed)
