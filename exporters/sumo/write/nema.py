"""A plan as a SUMO NEMA controller: two rings and two barriers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from lxml import etree

from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.phases.barriers import MisfitError, RingPhase, ring_phases, timing_of
from designer.safety.plans import check_timing, require_safe
from exporters.common.safe_xml import Element, to_text
from exporters.sumo.names import LEAST_GREEN, ON_STREET
from exporters.sumo.write.states import with_heads
from exporters.sumo.write.static import new_logic

_EXTENSION = "1"  # seconds, on top of the time that a vehicle spends on the detector
_DETECTOR = "25"  # metres
_HIGHEST_PHASE = 8

_Sides = dict[int, dict[int, list[RingPhase]]]  # by barrier, then by ring


def nema_text(network: Network, plan: Plan, program_id: str = "intergreen", *, coordinated: bool = False) -> str:
    """Every phase is on recall. Raises UnsafePlanError for an unsafe plan, and InputError where it does not fit."""
    require_safe(network, plan)
    root = etree.Element("additional")
    for signal, timing in plan.junctions.items():
        junction = with_heads(network, signal)
        try:
            root.append(_logic(junction, signal, timing, program_id, coordinated))
        except MisfitError as error:
            cure = "Make the plan with --nema, in design or coordinate"
            raise InputError(f"signal {signal} does not fit a NEMA controller: {error}. {cure}") from error
    return to_text(root)


def street_logic(junction: Junction, signal: str, timing: Timing, program_id: str) -> Element:
    """The controller that the junction's `nema` describes. Raises MisfitError if SUMO cannot run it."""
    own = junction.nema
    if max(own) > _HIGHEST_PHASE:
        raise MisfitError(f"SUMO has no phase {max(own)}")
    phases, coordinated = ring_phases(junction, timing), {number for number in own if own[number].coordinated}
    sides = _sides(phases)
    first, second = sides
    if any(phase.number in coordinated for phase in phases if phase.barrier == second):
        sides = {second: sides[second], first: sides[first]}
        phases = sorted(phases, key=lambda phase: phase.barrier != second)
    main = next(iter(sides.values())).values()
    leading = coordinated - {ring[-1].number for ring in main}  # SUMO coordinates the phases before the barrier
    least = {p.number: max(junction.groups[group].min_green for group in p.groups) for p in phases}
    unseen = {phase.number for phase in phases if "G" not in _state(junction, phase, phases)}  # it gets no detector
    settings = {
        "minRecall": _listed(n for n in own if own[n].recall == "minimum" or n in coordinated | unseen),
        "maxRecall": _listed(n for n in own if (own[n].recall == "maximum" and n not in coordinated) or n in leading),
        "fixForceOff": str(all(phase.force_off != "floating" for phase in own.values())).lower(),
    }
    settings |= {ON_STREET: _listed(sorted(coordinated))} if leading else {}
    settings |= {f"{LEAST_GREEN}{n}": f"{least[n]:g}" for n in least if least[n] > (own[n].min_green or least[n])}
    least = {number: min(own[number].min_green or seconds, seconds) for number, seconds in least.items()}
    logic = _written(
        new_logic(signal, "NEMA", program_id, 0), junction, timing, phases, sides, least, settings, bool(coordinated)
    )
    for phase, element in zip(phases, logic.iterfind("phase"), strict=True):
        if (passage := own[phase.number].passage) is not None:
            element.set("vehext", f"{passage:g}")
    return logic


def _listed(numbers: Iterable[int]) -> str:
    return ",".join(map(str, numbers))


def _sides(phases: Sequence[RingPhase]) -> _Sides:
    sides: _Sides = {}
    for phase in phases:
        sides.setdefault(phase.barrier, {}).setdefault(phase.ring, []).append(phase)
    if len(sides) != 2 or any(len(side) > 2 or max(map(len, side.values())) > 2 for side in sides.values()):
        raise MisfitError("SUMO runs exactly two barriers and two rings, with up to two phases between barriers")
    return sides


def _logic(junction: Junction, signal: str, timing: Timing, program_id: str, coordinated: bool) -> Element:
    phases = ring_phases(junction, timing)
    least = _least_greens(junction, sides := _sides(phases))
    for phase in phases:
        if "G" not in _state(junction, phase, phases):
            raise MisfitError(
                f"all traffic of groups {', '.join(phase.groups)} gives way, and SUMO needs some with priority"
            )
    settings = {"fixForceOff": "true", "minRecall": _listed(phase.number for phase in phases)}
    if fixed := [phase.number for phase in phases if least[phase.number] == phase.green]:
        settings["maxRecall"] = _listed(fixed)
    return _written(
        new_logic(signal, "NEMA", program_id, 0), junction, timing, phases, sides, least, settings, coordinated
    )


def _written(
    logic: Element,
    junction: Junction,
    timing: Timing,
    phases: Sequence[RingPhase],
    sides: _Sides,
    least: Mapping[int, float],
    recalls: Mapping[str, str],
    coordinated: bool,
) -> Element:
    """Fills a program in. The first of the `sides`, and of the `phases`, are those that are coordinated."""
    # A side with one ring runs the same phases in both.
    main, minor = ([*side.values(), *side.values()][:2] for side in sides.values())
    lead = min((ring[-1] for ring in main), key=lambda phase: (phase.start - phases[0].start) % timing.cycle)
    logic.set("offset", f"{(timing.offset + lead.start) % timing.cycle * coordinated:.10g}")
    settings = {
        "ring1": _slots(main[0], minor[0]),
        "ring2": _slots(main[1], minor[1]),
        "barrierPhases": ",".join(str(ring[-1].number) for ring in minor),
        "barrier2Phases": ",".join(str(ring[-1].number) for ring in main),
        "total-cycle-length": f"{timing.cycle:g}",
        "coordinate-mode": str(coordinated).lower(),
        "controllerType": "TS2",
        **recalls,
        "detector-length": _DETECTOR,
        "detector-length-leftTurnLane": _DETECTOR,
    }
    logic.extend(etree.Element("param", key=key, value=value) for key, value in settings.items())
    for phase in phases:
        times = {"minDur": least[phase.number], "maxDur": phase.green, "yellow": phase.yellow, "red": phase.red}
        etree.SubElement(
            logic,
            "phase",
            {"duration": f"{phase.green:g}"} | {key: f"{value:g}" for key, value in times.items()},
            vehext=_EXTENSION,
            name=str(phase.number),
            state=_state(junction, phase, phases),
        )
    for index, head in enumerate(junction.heads):
        turn = junction.protection_of(head)
        if turn and all(_state(junction, phase, phases)[index] != "G" for phase in phases):
            raise MisfitError(f"{turn} needs a protected green, but has no phase of its own")
    return logic


def _slots(*sides: Sequence[RingPhase]) -> str:
    return ",".join(number for side in sides for number in ["0", *(str(phase.number) for phase in side)][-2:])


def _state(junction: Junction, phase: RingPhase, phases: Sequence[RingPhase]) -> str:
    """A turn has no priority in a phase that can run beside traffic that it gives way to."""
    beside = [p for p in phases if p is phase or (p.barrier == phase.barrier and p.ring != phase.ring)]
    running = {group for other in beside for group in other.groups}
    letters = []
    for head in junction.heads:
        gives_way = head.always_gives_way or running & set(head.gives_way_to)
        letters.append("r" if set(head.groups).isdisjoint(phase.groups) else "g" if gives_way else "G")
    return "".join(letters)


def _least_greens(junction: Junction, sides: _Sides) -> dict[int, float]:
    """Each phase's minimum green; but the plan's green wherever an early end could break a rule."""
    phases = [phase for side in sides.values() for ring in side.values() for phase in ring]
    least = {p.number: max(junction.groups[group].min_green for group in p.groups) for p in phases}
    tied = [(pair.group, pair.gives_way_to) for pair in junction.permitted] + [rule.groups for rule in junction.rules]
    for side in sides.values():
        place = {group: phase for ring in side.values() for phase in ring for group in phase.groups}
        for groups in tied:
            shared = [place[group] for group in groups if group in place]
            if len({p.ring for p in shared}) > 1 and any(len(side[p.ring]) > 1 for p in shared):
                is_last = shared[0] is side[shared[0].ring][-1] and groups in tied[: len(junction.permitted)]
                least |= {} if is_last else {phase.number: phase.green for phase in place.values()}
    breaks = (v for v in check_timing(junction, _at(sides, least)) if v.rule not in ("cycle", "saturation"))
    return {phase.number: phase.green for phase in phases} if any(breaks) else least


def _at(sides: _Sides, greens: dict[int, float]) -> Timing:
    """The cycle in which each phase has just this green, or waits for the other ring at the barrier."""
    clock, timed = 0.0, []
    for side in sides.values():
        splits = {n: [greens[p.number] + p.yellow + p.red for p in ring] for n, ring in side.items()}
        length = max(map(sum, splits.values()))
        for number, ring in side.items():
            start = clock
            for phase, split in zip(ring, [*splits[number][:-1], length - sum(splits[number][:-1])], strict=True):
                timed.append(replace(phase, start=start, green=split - phase.yellow - phase.red))
                start += split
        clock += length
    return timing_of(timed, clock)
