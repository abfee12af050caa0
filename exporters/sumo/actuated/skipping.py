"""The transitions by which an actuated design leaves out phases and crossings that nobody has called.

Each starts its greens as soon as the intergreens allow, and ends those for vehicles no sooner than that needs. It is
kept if it saves time, and every way through it passes the check, if need be with more time before or after it.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

from designer.display.actuated import Lights, Pair, Round
from designer.display.transitions import Transition, transition_states
from designer.model.actuation import Actuation, PhaseTransition
from designer.phases.transitions import transition, with_late_ends
from designer.safety.actuated import at_longest, at_shortest, walks
from designer.safety.deadlines import deadlines, longest_time
from designer.safety.lights import Breach

_MOST_SKIPPED = 10  # phases
_MOST_ROUNDS = 100  # ways to check, which can double with each phase that is skipped
_MOST_REPAIRS = 6
_SELDOM = 40  # vehicles an hour, below which most cycles have no call


def with_skips(lights: Lights) -> Actuation:
    """Return the design of a ring with all the skips that are safe."""
    design = lights.design
    optional = sorted((n for n in design.ring if design.phases[n].on_demand), key=lambda n: design.phases[n].max_green)
    origins = [name for name in design.ring if not design.is_continued(name)]
    targets = [name for name in design.ring if lights.callers(name)]
    # A green that lies within a transition cannot be called, so nothing may lead past that.
    kept = {change.origin for change in design.transitions if design.without_phase(change.starts)}
    pairs = [(origin, target) for origin, target in itertools.product(origins, targets) if origin != target]
    for pair in sorted(pairs, key=lambda pair: len(design.skipped(*pair))):
        skipped = set(design.skipped(*pair))
        if skipped and skipped <= set(optional[:_MOST_SKIPPED]) and kept.isdisjoint({pair[0], *skipped}):
            lights = _with_transition(lights, pair) or lights
    return lights.design


def _with_transition(known: Lights, pair: Pair) -> Lights | None:
    """Return the lights with a further transition, or None if it cannot be made safe."""
    design = known.design
    candidates = [
        Lights(known.junction, design.model_copy(update={"transitions": (*design.transitions, change)}), known)
        for change in _candidates(known, *pair)
    ]
    if not candidates:
        return None
    rounds = candidates[0].rounds()
    through = [walk for walk in walks(rounds) if pair in walk]
    if not through or len(rounds) > _MOST_ROUNDS:
        return None
    lights = _quickest(candidates, pair, min(through, key=len))
    for walk in through:
        repaired = _repaired(lights, walk, pair)
        if repaired is None or at_longest(repaired, walk):
            return None
        lights = repaired
    is_late = any(longest_time(lights, d, rounds, lights.shortest) > d.limit for d in deadlines(lights, rounds))
    # Its own seconds, and any that it adds to the transition before it.
    seconds = sum(map(len, lights.changes.values())) - sum(map(len, known.changes.values()))
    return None if is_late or seconds >= _soonest(known, *pair) else lights


def _soonest(lights: Lights, origin: str, target: str) -> float:
    """Return the fewest seconds from the end of one phase to the start of another, by the transitions so far."""
    design, between = lights.design, lights.design.skipped(origin, target)
    ways = (
        len(states) + (0 if step == target else design.phases[step].min_green + _soonest(lights, step, target))
        for (start, step), states in lights.changes.items()
        if start == origin and step in (*between, target)
    )
    return min(ways, default=math.inf)


def _quickest(candidates: Sequence[Lights], pair: Pair, walk: Round) -> Lights:
    """Return the first of those whose transition is shortest, with the seconds that it lacks on this walk."""
    least, quickest = math.inf, candidates[0]
    for lights in candidates if len(candidates) > 1 else ():
        if (seconds := lights.design.transition(*pair).seconds) < least:
            seconds += math.ceil(max((breach.by for breach in at_shortest(lights, walk)), default=0))
            least, quickest = (seconds, lights) if seconds < least else (least, quickest)
    return quickest


def _candidates(lights: Lights, origin: str, target: str) -> Iterator[PhaseTransition]:
    """Yield changes between two long phases, the best first. Where the rules forbid one, greens end and restart."""
    junction, design = lights.junction, lights.design
    now, then = design.phases[origin].groups, design.phases[target].groups
    if step := transition(junction, now, then, {}):
        # A green may need the seconds that it has in the ring's own transition.
        as_planned = transition(junction, now, then, {}, design.transition(origin, design.following(origin)).ends)
        options = [with_late_ends(junction, now, then, step), step, as_planned or step]
        for k, option in enumerate(options):
            if option not in options[:k]:
                yield _joined(lights, origin, target, [option])
        return
    restarted = {p.group for p in junction.permitted if p.head_start is not None and p.gives_way_to not in now}
    restarted |= {p.gives_way_to for p in junction.permitted if junction.forbids_trap(p) and p.group not in then}
    for between in (set(now) & set(then) - restarted, set[str]()):
        first = transition(junction, now, between, {})
        if first and (second := transition(junction, between, then, first.ages_after({}, first.seconds))):
            yield _joined(lights, origin, target, [first, second])
            return


def _joined(lights: Lights, origin: str, target: str, steps: Sequence[Transition]) -> PhaseTransition:
    ends, starts, clock = dict[str, int](), dict[str, int](), 0
    for step in steps:
        ends |= {group: clock + second for group, second in step.ends.items()}
        starts |= {group: clock + second for group, second in step.starts.items()}
        clock += step.seconds
    seconds = max(len(transition_states(lights.junction, lights.design.phases[origin].groups, steps)), clock, 1)
    return PhaseTransition(origin=origin, target=target, seconds=seconds, ends=ends, starts=starts)


def _repaired(lights: Lights, walk: Round, pair: Pair) -> Lights | None:
    """Return the lights with as little more time around the new transition as makes this walk safe."""
    breaches = at_shortest(lights, walk)
    for _ in range(_MOST_REPAIRS):
        if not breaches:
            return lights
        # The least that is missing comes first, as the rest may be missing in another phase.
        seconds = math.ceil(min(breach.by for breach in breaches) - 1e-6)
        for design in _with_more_time(lights.design, pair, seconds, _is_usual(lights, pair)):
            longer = Lights(lights.junction, design, lights)
            left = at_shortest(longer, walk)
            if _total(left) <= _total(breaches) - min(breach.by for breach in breaches) + 1e-6:
                lights, breaches = longer, left
                break
        else:
            return None
    return None if breaches else lights


def _is_usual(lights: Lights, pair: Pair) -> bool:
    """Whether so few vehicles call the phases that a transition leaves out that it is the usual way."""
    junction = lights.junction
    heads = (junction.heads[k] for name in lights.design.skipped(*pair) for k in lights.callers(name))
    calling = {head.group for head in heads if junction.groups[head.groups[0]].mode != "pedestrian"}
    return sum(movement.flow for movement in junction.movements.values() if movement.group in calling) < _SELDOM


def _total(breaches: Sequence[Breach]) -> float:
    return sum(breach.by for breach in breaches)


def _with_more_time(design: Actuation, pair: Pair, seconds: int, is_usual: bool) -> Iterator[Actuation]:
    """Yield the design with more time after a transition, before it, or within it.

    More time before it slows the other ways too, so only the usual way gets that.
    """
    name, change = pair[0], design.transition(*pair)
    origin = design.phases[name]
    later = {key: {g: at + seconds for g, at in getattr(change, key).items()} for key in ("ends", "starts")}
    is_spare = is_usual and origin.min_green + seconds <= origin.max_green

    def paused(old: PhaseTransition, switches: dict[str, dict[str, int]]) -> Actuation:
        longer = old.model_copy(update={"seconds": old.seconds + seconds, **switches})
        return design.model_copy(update={"transitions": tuple(longer if c is old else c for c in design.transitions)})

    def with_origin(base: Actuation, **times: int) -> Actuation:
        return base.model_copy(update={"phases": design.phases | {name: origin.model_copy(update=times)}})

    yield paused(change, {})
    # Only a crossing that had green needs to clear.
    if origin.continues and (is_spare or (is_usual and not design.coordinated)):
        clearing = paused(design.transition(design.preceding(name), name), {})
        yield with_origin(clearing, max_green=max(origin.max_green - seconds, origin.min_green))
    if is_spare:
        yield with_origin(design, min_green=origin.min_green + seconds)
    yield paused(change, {"starts": later["starts"]})
    yield paused(change, later)
