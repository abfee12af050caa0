"""Plans that a NEMA controller can run just as they are: each phase fills its split, in a safe sequence."""

import itertools
import math

from designer.junction.mending import mended
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.rules import Rule
from designer.safety.lights import TOLERANCE
from exporters.sumo.read.dual_ring import DualRing
from exporters.sumo.read.nema_rules import timing_of_rings
from exporters.sumo.write.dual_ring import with_timing

COARSE_STEP = 0.5  # seconds; a longer one changes how queues leave, and misses the tenths of a phase


def for_search(junction: Junction, rings: DualRing, step: float) -> Junction:
    """The junction with the further rules that a controller needs, in a simulation with this `step`.

    A phase in which turns give way keeps its place. Away from the barrier, it could end while the oncoming traffic
    stays green, whatever the splits say.
    """
    giving_way, rules = {int(pair.group) for pair in junction.permitted}, list(junction.rules)
    for ring in dict.fromkeys(ring for side in rings.sides for ring in side if len(ring) > 1):
        if giving_way.intersection(ring) or ring[1] not in (*rings.coordinated, *rings.barrier):
            rules.append(_follows(ring[0], ring[1], math.ceil(rings.phases[ring[0]].change - TOLERANCE)))
    groups = {}
    for name, group in junction.groups.items():
        phase, least = rings.phases[int(name)], group.min_green
        if rings.is_coordinated:
            split = rings.least_max_green(int(name), max(step, COARSE_STEP)) + phase.change
            least = max(least, math.ceil(split - TOLERANCE) - math.ceil(phase.change - TOLERANCE))
        groups[name] = group.model_copy(update={"min_green": least, "max_greens": 1, "may_stay_green": False})
    reds = tuple(
        red.model_copy(update={"min_red": red.min_red + max(_rounded_away(rings, int(name)) for name in red.groups)})
        for red in junction.kept_reds
    )
    return junction.model_copy(update={"rules": tuple(rules), "groups": groups, "kept_reds": reds})


def _rounded_away(rings: DualRing, number: int) -> float:
    """The most by which a phase's green outlasts the plan's, whose changes are whole and equal at a barrier."""
    longest = max(rings.phases[own].change for own in (number, *rings.beside(number)))
    return round(math.ceil(longest - TOLERANCE) - rings.phases[number].change, 3)


def in_whole_phases(junction: Junction, rings: DualRing, timing: Timing) -> Timing | None:
    """The timing without idle time, as a controller runs it; or the nearest one, where that breaks a rule."""
    new = with_timing(rings, timing)
    whole = timing_of_rings(new, whole_changes=True)
    if not rings.is_coordinated:  # its offset means nothing, but the model's cost should stay as it is
        name = str(new.sides[0][0][0])
        whole = whole.model_copy(update={"offset": timing.offset + timing.spans(name)[0][0] - whole.spans(name)[0][0]})
    rules = [Rule(kind="together", groups=(str(a[0]), str(b[0]))) for a, b in new.sides if a != b]
    for first, second in zip(*new.sides, strict=True):
        for a, b in itertools.pairwise((*first, *second, first[0])):
            [(start, green)], [(following, _)] = whole.spans(str(a)), whole.spans(str(b))
            rules.append(_follows(a, b, (following - start - green) % whole.cycle))
    return mended(junction.model_copy(update={"rules": (*junction.rules, *dict.fromkeys(rules))}), whole)


def _follows(first: int, second: int, seconds: float) -> Rule:
    return Rule(kind="offset", groups=(str(first), str(second)), edges=("end", "start"), seconds=seconds)
