"""The check of an actuated design: its lights on every way that it can take are checked as recorded ones are."""

import itertools
from collections.abc import Iterator, Sequence

from designer.display.actuated import Lights, Pair, Round, Seconds, with_every_head
from designer.display.states import with_heads
from designer.model.actuation import Actuation
from designer.model.errors import InputError, UnsafePlanError, suggestion
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.deadlines import deadlines, longest_time
from designer.safety.lights import Breach
from designer.safety.recordings import check_islands, check_recording

_RESTING = 300  # seconds, to stand for a phase that rests for as long as it likes
_WATCHED = ("maximum red", "maximum green", "wait to cross", "pedestrian wait")  # see `deadlines`


def design_faults(network: Network, plan: Plan) -> Iterator[tuple[str, str]]:
    """Yield the signal and the first fault of each design whose phases the plan states."""
    for signal, design in plan.actuated.items():
        if design.phases and signal in plan.junctions:
            junction = with_heads(network, signal)
            check_names(junction, signal, design, plan.junctions[signal].cycle)
            for fault in itertools.islice(faults(Lights(with_every_head(junction), design)), 1):
                yield signal, fault


def checked_lights(junction: Junction, signal: str, design: Actuation) -> Lights:
    """Return the lights of a complete design. Raises UnsafePlanError if some way through its phases breaks a rule."""
    return require_safe_lights(Lights(with_every_head(junction), design), signal)


def require_safe_lights(lights: Lights, signal: str) -> Lights:
    """Return these lights, which have a head for every group. Raises as `checked_lights`."""
    if fault := next(faults(lights), None):
        raise UnsafePlanError(f"the actuated design of signal {signal} is not safe: {fault}")
    return lights


def faults(lights: Lights) -> Iterator[str]:
    """Yield what is wrong with a design, each time with the phases in which it shows."""
    rounds = lights.rounds()
    for walk in walks(rounds):
        phases = ", ".join(origin for origin, _ in walk)
        yield from (f"with phases {phases} at their minimum green, {b.message}" for b in at_shortest(lights, walk))
        yield from (f"with phases {phases} at their maximum green, {b.message}" for b in at_longest(lights, walk))
    for deadline in deadlines(lights, rounds):
        if (seconds := longest_time(lights, deadline, rounds, lights.shortest)) > deadline.limit:
            yield (
                f"even at minimum greens, {deadline.what} can last {seconds:g} s, but the maximum is "
                f"{deadline.limit:g} s"
            )
    in_phases = {group for phase in lights.design.phases.values() for group in phase.groups}
    for group in (name for name in lights.junction.groups if name not in in_phases):
        if not all(_is_served(lights, own, group) for own in rounds):
            yield f"group {group} is in no phase, so it may never get green"


def walks(rounds: Sequence[Round]) -> list[Round]:
    """Return the rounds, and two in a row for each way into the phase of rest and out of it that no one round has."""
    seen = {(own[-1], own[0]) for own in rounds}
    ending, starting = {own[-1]: own for own in rounds}, {own[0]: own for own in rounds}
    return [*rounds, *(ending[a] + starting[b] for a, b in itertools.product(ending, starting) if (a, b) not in seen)]


def at_shortest(lights: Lights, walk: Round) -> list[Breach]:
    """Return what a walk breaks if it repeats at minimum greens. A turn that is skipped has no call for its arrow."""
    breaches = _breaches(lights, walk * 3, lights.shortest)
    return [b for b in breaches if b.rule != "protected turn" or _is_served(lights, walk, b.groups[0])]


def at_longest(lights: Lights, walk: Round, seconds: Seconds | None = None) -> list[Breach]:
    """Return what a walk breaks at its longest, but for the limits for which the controller ends a phase in time."""
    junction = lights.junction
    if not junction.rules and all(pair.longest_trap is None for pair in junction.permitted):
        return []
    breaches = _breaches(lights, walk * 3, seconds or lights.longest(_RESTING))
    return [breach for breach in breaches if breach.rule not in (*_WATCHED, "protected turn")]


def _breaches(lights: Lights, walk: Sequence[Pair], seconds: Seconds) -> list[Breach]:
    clock, recording = 0.0, []
    for state, length, _ in lights.spells(walk, seconds):
        recording.append((clock, state))
        clock += length
    islands = {breach.groups: breach for breach in check_islands(lights.junction, recording)}
    return [*check_recording(lights.junction, recording), *islands.values()]


def _is_served(lights: Lights, walk: Round, group: str) -> bool:
    heads = [k for k, head in enumerate(lights.junction.heads) if group in head.groups]
    return any(state[k] in "Gg" for state, _, _ in lights.spells(walk, lights.shortest) for k in heads)


def check_names(junction: Junction, signal: str, design: Actuation, cycle: float) -> None:
    """Raise InputError unless the design's groups and lanes are the junction's, and its windows lie in the cycle."""
    place, lanes = f"the actuated design of signal {signal}", {*junction.queues}
    lanes |= {lane for head in junction.heads for lane, _ in head.links}
    named = [(f"detector {name}", detector.groups) for name, detector in design.detectors.items()]
    named += [(f"phase {name}", phase.groups) for name, phase in design.phases.items()]
    named += [(str(change), (*change.ends, *change.starts)) for change in design.transitions]
    for part, groups in named:
        for group in (group for group in groups if group not in junction.groups):
            raise InputError(f"{place}: {part} names the unknown group {group!r}{suggestion(group, junction.groups)}")
    for name, detector in design.detectors.items():
        if detector.lane is not None and detector.lane not in lanes:
            hint = suggestion(detector.lane, lanes)
            raise InputError(f"{place}: detector {name} lies in the unknown lane {detector.lane!r}{hint}")
        served = {group for head in junction.heads for group in head.groups if detector.lane in dict(head.links)}
        if detector.lane in junction.queues:
            served |= {group for movement in junction.queues[detector.lane].movements for group in movement.groups}
        for group in detector.groups:
            if detector.kind == "button" and junction.groups[group].mode != "pedestrian":
                raise InputError(
                    f"{place}: the push button {name} calls group {group}, which is not a pedestrian crossing"
                )
            if detector.kind != "button" and group not in served:
                raise InputError(
                    f"{place}: detector {name} calls group {group}, but that group does not control lane "
                    f"{detector.lane}"
                )
    for name, phase in design.phases.items():
        if design.coordinated and phase.window and max(phase.window) > cycle:
            raise InputError(f"{place}: the window of phase {name} lies outside the cycle of {cycle:g} s")
