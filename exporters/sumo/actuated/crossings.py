"""Crossings that get green only when their button is pushed.

Their phase is divided in two. The first part is on demand, and lasts as long as the crossings need. The second, such as
phase 1a, continues the green for vehicles. So people clear the road while the queues do, and hold up no later phase.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

from designer.display.actuated import Lights
from designer.model.actuation import ActuatedPhase, Actuation, PhaseTransition
from designer.model.errors import UnsafePlanError
from designer.safety.actuated import require_safe_lights

CONTINUED = "a"  # ends the name of a phase that continues another


def with_crossings_on_demand(lights: Lights, cycle: int) -> Lights:
    """Return the lights of a ring in which each phase with push buttons is divided, where that is safe."""
    for name in lights.design.ring:
        for design in _divisions(lights, name, cycle):
            with suppress(UnsafePlanError):
                lights = require_safe_lights(Lights(lights.junction, design), "")
                break
    return lights


def _divisions(lights: Lights, name: str, cycle: int) -> Iterator[Actuation]:
    """Yield the design with a phase divided, each time with a second more for the crossings that end last."""
    design, groups, phase = lights.design, lights.junction.groups, lights.design.phases[name]
    out = design.transition(name, design.following(name))
    crossings = {g: at for g, at in out.ends.items() if g in design.with_buttons and g in phase.groups}
    others = {g: at for g, at in out.ends.items() if g not in crossings}
    ending = [g for g in others if g in phase.groups and groups[g].mode != "pedestrian"]
    if phase.is_limited or not crossings or not ending or not crossings.keys().isdisjoint(out.starts):
        return
    # The first seconds of the plan's transition serve only the crossings, so they move before the second part.
    moved = min([*others.values(), *(at - math.ceil(groups[g].red_amber) for g, at in out.starts.items())])
    moved = max(moved, 0)
    onward = PhaseTransition(
        origin=name + CONTINUED,
        target=out.target,
        seconds=max(out.seconds - moved, 1),
        ends={g: at - moved for g, at in others.items()},
        starts={g: at - moved for g, at in out.starts.items()},
    )
    least = max(1, *(math.ceil(groups[g].min_green) - onward.ends[g] for g in ending))
    # A crossing that clears quickly stays green while the others clear, as it cannot in the second part.
    soonest = max(moved - least, min(max(crossings.values()), moved - 1), 1)
    least = min(least, moved - soonest) if moved > soonest else least
    into = design.transition(design.preceding(name), name)
    # After a skip, the crossings have had no green in the phase before.
    had = {g: into.seconds - into.starts.get(g, into.seconds) + min(at, soonest) for g, at in crossings.items()}
    walk = max(math.ceil(groups[g].min_green) - had[g] for g in crossings)
    walk = max(min(walk, phase.max_green + moved - soonest - least), phase.min_green)
    phase = phase.model_copy(update={"min_green": walk})
    for seconds in range(soonest, max(soonest, *crossings.values()) + 1):
        room = phase.max_green + moved - phase.min_green - seconds
        if room < 1 and design.coordinated:
            return
        ends = {g: min(at, seconds) for g, at in crossings.items()}
        between = PhaseTransition(origin=name, target=onward.origin, seconds=seconds, ends=ends)
        first, second = _parts(phase, between, max(room, 1), least, moved, cycle)
        phases: dict[str, ActuatedPhase] = {}
        for key, own in design.phases.items():
            phases |= {key: first, onward.origin: second} if key == name else {key: own}
        transitions = tuple(new for old in design.transitions for new in ((between, onward) if old is out else (old,)))
        rest = onward.origin if design.rest == name else design.rest
        yield design.model_copy(update={"phases": phases, "transitions": transitions, "rest": rest})


def _parts(
    phase: ActuatedPhase, between: PhaseTransition, room: int, least: int, moved: int, cycle: int
) -> tuple[ActuatedPhase, ActuatedPhase]:
    """The second part gets the `room` that the first leaves. A held phase stays anyway, so its crossings keep that."""
    least = min(least, room)
    kept = room - least if phase.is_held else 0
    first = {"max_green": phase.min_green + kept, "overtime": 0, "on_demand": not phase.is_held}
    groups = tuple(group for group in phase.groups if group not in between.ends)
    second = {"groups": groups, "min_green": least, "max_green": room - kept, "continues": True}
    windows: list[tuple[int, int] | None] = [None, None]
    if phase.window:
        closes = phase.window[1] + moved
        windows = [(0, (closes - room + kept - between.seconds) % cycle), (0, closes % cycle)]
    return (
        phase.model_copy(update={**first, "window": windows[0]}),
        phase.model_copy(update={**second, "window": windows[1]}),
    )
