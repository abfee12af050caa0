"""The proposal of an actuated design from a fixed plan. With every phase at its maximum, the design is that plan."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from designer.coordination.rounding import in_whole_seconds
from designer.display.actuated import Lights, with_every_head
from designer.display.states import states_by_second, with_heads
from designer.model.actuation import (
    MAX_GREEN_FACTOR,
    PASSAGE_TIME,
    ActuatedPhase,
    Actuation,
    Detector,
    PhaseTransition,
)
from designer.model.errors import InputError, MisfitError, UnsafePlanError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.phases.detectors import priority_detectors, push_buttons, transit_lanes, vehicle_detectors
from designer.phases.ring import Stage, green_at, stages
from designer.safety.actuated import at_longest, check_names, checked_lights, require_safe_lights
from designer.traffic.routes import routes
from exporters.sumo.actuated.crossings import CONTINUED, with_crossings_on_demand
from exporters.sumo.actuated.skipping import with_skips
from exporters.sumo.write.transitions import settled_seconds, shown_arrows

_HEAVY_SHARE = 0.3  # of the heaviest stream between signals, for another to be kept in step too
_EXTENSION = 15  # seconds, in which a bus comes from its check-in
_MOST_SATURATION = 0.9  # to which early green for a bus may bring other traffic
_RECOVERY = 5  # cycles, within which a coordinated signal makes up for an extension
_USUALLY_USED = 0.6  # of a phase's green, where its traffic is not known
_LONG = 300  # seconds


def with_designs(network: Network, plan: Plan) -> Plan:
    """Return the plan with each of its designs complete and checked. One in which no green can vary is dropped."""
    designs = {}
    unphased = {s: timing for s, timing in plan.junctions.items() if s in plan.actuated and not plan.actuated[s].phases}
    timings = plan.junctions | in_whole_seconds(network, plan.with_timings(unphased)).junctions
    for signal, stated in plan.actuated.items():
        if signal not in plan.junctions:
            raise InputError(f"the plan has an actuated design for signal {signal!r}, but no timing")
        try:
            designs[signal] = designed(network, signal, timings[signal], stated).design
        except MisfitError:
            continue
    return plan.model_copy(update={"actuated": designs})


def designed(network: Network, signal: str, timing: Timing, stated: Actuation) -> Lights:
    """Return the lights of one signal's design, with all that `stated` leaves out proposed from a safe timing.

    Raises MisfitError if no green of that timing can vary, and UnsafePlanError if the design breaks a rule.
    """
    junction = with_heads(network, signal)
    design = stated.model_copy(update={"detectors": _detectors(junction, stated), "passage_time": None})
    check_names(junction, signal, design, timing.cycle)
    if stated.phases:
        lights = Lights(with_every_head(junction), _with_priority(junction, timing, design))
        return require_safe_lights(_always_where_unheard(lights), signal)
    ring = _with_ring(network, signal, with_every_head(junction), timing, design)
    ring = with_crossings_on_demand(ring, int(timing.cycle))

    def finished(phased: Actuation) -> Lights:
        return checked_lights(junction, signal, _with_priority(junction, timing, _with_windows(phased, timing.cycle)))

    # Each skip was checked on the ways through it, but its longer minimum greens may spoil some other.
    with suppress(UnsafePlanError):
        return finished(with_skips(ring))
    return finished(ring.design)


def _always_where_unheard(lights: Lights) -> Lights:
    """Return the lights of a design that calls no phase on demand which somebody has no means to call."""
    phases = {
        name: phase.model_copy(update={"on_demand": False}) if lights.unheard(name) else phase
        for name, phase in lights.design.phases.items()
    }
    return Lights(lights.junction, lights.design.model_copy(update={"phases": phases}), lights)


def _detectors(junction: Junction, stated: Actuation) -> dict[str, Detector]:
    kinds, detectors = {detector.kind for detector in stated.detectors.values()}, dict[str, Detector]()
    if kinds.isdisjoint(("vehicle", "button")):
        detectors |= vehicle_detectors(junction, stated.passage_time or PASSAGE_TIME)
        detectors |= push_buttons(junction) if stated.follows_traffic else {}
    if stated.priority and "check-in" not in kinds:
        detectors |= priority_detectors(transit_lanes(junction, stated.priority.mode))
    return detectors | stated.detectors


def _with_ring(network: Network, signal: str, junction: Junction, timing: Timing, design: Actuation) -> Lights:
    """Return the lights of the design with the plan's stages as its phases, and the plan's own transitions."""
    if not timing.in_whole_seconds:
        raise InputError(f"signal {signal}: an actuated design needs a plan in whole seconds")
    factor = (design.max_green_factor or MAX_GREEN_FACTOR) if design.follows_traffic else 1
    settled, arrows = _may_last(junction, timing), shown_arrows(junction, timing)
    ring = stages(junction, timing, settled, factor, arrows, design.with_buttons)
    if len(ring) < 2:
        raise MisfitError("it has only one phase")
    busiest = max(ring, key=lambda stage: (_traffic(junction, stage), stage.planned))
    held = _held(network, signal, ring, busiest) if design.coordinated else []
    # As among a plan's own phases, the first is the one in which the first group starts.
    starting = (k for name in junction.groups for k, own in enumerate(ring) if name in own.groups - ring[k - 1].groups)
    first = next(starting, 0)
    ring = ring[first:] + ring[:first]
    names = [str(number) for number in range(1, len(ring) + 1)]
    rest = (design.rest or "").removesuffix(CONTINUED) or names[ring.index(held[0] if held else busiest)]
    if rest not in names:
        raise InputError(f"signal {signal} is to rest in phase {rest!r}, but its phases are {', '.join(names)}")
    phases, transitions = {}, []
    for k, stage in enumerate(ring):
        # SUMO needs a second for any change, so where the plan has none, the phase after it gives one up.
        lost = int((stage.start - ring[k - 1].end) % timing.cycle == 0)
        is_held = design.coordinated and (stage in held or not design.follows_traffic)
        phases[names[k]] = ActuatedPhase(
            groups=tuple(name for name in junction.groups if name in stage.groups),
            min_green=max(stage.least - lost, 1),
            max_green=max(stage.planned - lost, 1),
            overtime=0 if is_held else stage.most - stage.planned,
            on_demand=names[k] != rest and not is_held,
            window=(0, stage.end % int(timing.cycle)) if design.coordinated else None,
            is_held=is_held or None,
        )
        following = (k + 1) % len(ring)
        transitions.append(_planned(timing, names[k], names[following], stage, ring[following]))
    changes = {"max_green_factor": None, "rest": rest, "phases": phases, "transitions": tuple(transitions)}
    return _with_limits(Lights(junction, design.model_copy(update=changes)))


def _may_last(junction: Junction, timing: Timing) -> list[bool]:
    """Return the seconds that may belong to a phase. A green that has no settled one gets one without a yellow."""
    settled, states = settled_seconds(junction, timing), states_by_second(junction, timing)
    for group in junction.groups:
        own = [second for second in range(len(settled)) if group in green_at(timing, second)]
        quiet = [second for second in own if set(states[second]).isdisjoint("yu")]
        if quiet and not any(settled[second] for second in own):
            settled[quiet[-1]] = True
    return settled


def _traffic(junction: Junction, stage: Stage) -> float:
    driven = (m for m in junction.movements.values() if junction.mode_of(m) not in ("pedestrian", "cyclist"))
    return sum(movement.flow for movement in driven if stage.groups.intersection(movement.groups))


def _held(network: Network, signal: str, ring: Sequence[Stage], busiest: Stage) -> list[Stage]:
    """Return the stage with the most traffic from and to other signals, and each that serves a heavy stream of it."""
    streams = [route for route in routes(network) if signal in route.ends]
    flows = [(route.target_group if route.target == signal else route.origin_group, route.flow) for route in streams]
    main = max(ring, key=lambda stage: (sum(f for group, f in flows if group in stage.groups), stage is busiest))
    steady, most = frozenset.intersection(*(stage.groups for stage in ring)), max((f for _, f in flows), default=0)
    heavy = {group for group, flow in flows if flow >= _HEAVY_SHARE * most} - steady
    return [main, *(stage for stage in ring if stage is not main and stage.groups & heavy)]


def _planned(timing: Timing, origin: str, target: str, now: Stage, then: Stage) -> PhaseTransition:
    cycle = int(timing.cycle)
    seconds, ends, starts = (then.start - now.end) % cycle, dict[str, int](), dict[str, int]()
    for group in (group for group in timing.greens if not timing.stays_green(group)):
        for start, length in timing.spans(group):
            for switches, moment in ((starts, start), (ends, start + length)):
                if (second := int(moment - now.end) % cycle) <= seconds:
                    if group in switches:
                        raise MisfitError(f"group {group} has two greens between one phase and the next")
                    switches[group] = second
    return PhaseTransition(origin=origin, target=target, seconds=max(seconds, 1), ends=ends, starts=starts)


def _with_limits(lights: Lights) -> Lights:
    """A phase is limited if a long stay in it would break a rule, and is on demand only if its callers can call."""
    design, [ring] = lights.design, lights.rounds()
    phases = dict(design.phases)
    for name, phase in design.phases.items():
        is_rigid = bool(at_longest(lights, ring, lights.shortest | {name: _LONG}))
        # Nobody can call a crossing that is only assumed. Under coordination, it comes round with the cycle.
        is_open = any(set(red.groups) & set(phase.groups) for red in lights.junction.kept_reds)
        if is_rigid or (is_open and name == design.rest and not design.coordinated):
            limited = {"is_limited": True} | ({"extension": 0} if is_rigid else {})
            phases[name] = phase.model_copy(update=limited)
    if any(phase.is_held and phase.is_limited for phase in phases.values()):  # it cannot take up what others leave
        held = {"is_held": True, "on_demand": False, "overtime": 0}
        phases = {name: phase.model_copy(update=held) for name, phase in phases.items()}
    return _always_where_unheard(Lights(lights.junction, design.model_copy(update={"phases": phases}), lights))


def _with_windows(design: Actuation, cycle: float) -> Actuation:
    """Each window closes as the plan's phase ends. It opens as soon as that phase could have come round again."""
    if not design.coordinated:
        return design
    seconds = {(change.origin, change.target): change.seconds for change in design.permitted}

    def way_back(phase: str, goal: str) -> float:
        ways = (
            n + (0 if target == goal else design.phases[target].min_green + way_back(target, goal))
            for (origin, target), n in seconds.items()
            if origin == phase and goal not in design.skipped(origin, target)
        )
        return min(ways, default=math.inf)

    phases = {}
    for name, phase in design.phases.items():
        _, closes = phase.window or (0, 0)
        opens = (closes + min(way_back(name, name), cycle - phase.max_green)) % cycle
        phases[name] = phase.model_copy(update={"window": (int(opens), closes)})
    return design.model_copy(update={"phases": phases})


def _with_priority(junction: Junction, timing: Timing, design: Actuation) -> Actuation:
    """Return the design with a kept green for each phase, and an extension for each that serves a check-in.

    Early green takes only what the traffic can spare, as a queue that it left behind would hold up the next bus.
    An extension delays the other phases without cutting them, so a second from each in every cycle can make up for it.
    """
    wanted = {group for own in design.detectors.values() if own.kind == "check-in" for group in own.groups}
    if not wanted:
        return design
    steady = set.intersection(*(set(phase.groups) for phase in design.phases.values()))
    kept = {}
    for name, phase in design.phases.items():
        used = max(_saturations(junction, timing, set(phase.groups) - steady), default=0) / _MOST_SATURATION
        needed = min(math.ceil(phase.max_green * (used if junction.movements else _USUALLY_USED)), phase.max_green - 1)
        kept[name] = max(needed, phase.min_green) if phase.kept_green is None else phase.kept_green
    spare = sum(design.phases[name].max_green - kept[name] for name in design.ring)
    phases = {}
    for name, phase in design.phases.items():
        extension = _EXTENSION if wanted.intersection(phase.groups) and not design.is_continued(name) else 0
        if design.coordinated and phase.window:
            closed = int((phase.window[0] - phase.window[1]) % timing.cycle)  # any later, and it would look early
            extension = min(extension, _RECOVERY * spare, max(closed - 1, 0))
        extension = extension if phase.extension is None else phase.extension
        phases[name] = phase.model_copy(update={"extension": extension, "kept_green": kept[name]})
    return design.model_copy(update={"phases": phases})


def _saturations(junction: Junction, timing: Timing, groups: set[str]) -> Iterator[float]:
    """Yield the share of its green that each of these groups needs, where its traffic is known."""
    for name in itertools.filterfalse(lambda name: not junction.load(name), groups):
        green = sum(length + junction.groups[name].gain for _, length in timing.spans(name))
        yield junction.load(name) * timing.cycle / max(green, 1)
