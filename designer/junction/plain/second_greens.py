"""What second greens would gain at one junction, by a short search that proves nothing."""

from dataclasses import replace

from designer.analysis.phasing import own_phases
from designer.junction.formulation import Formulation
from designer.junction.objectives import Goal, Tangents
from designer.junction.problem import Problem
from designer.model.plan import Timing
from designer.solvers.solving import integers_of, minimise, minimise_with
from designer.standards.allowances import is_worth_second_greens

SECOND_GREENS = "second greens would save"
_NODES = 30  # not seconds, so that the result repeats
_MOST_GROUPS = 12
_POLISHING_ROUNDS = 3


def second_greens_note(plain: Problem, doubled: Problem, timing: Timing) -> str | None:
    """Say what they would gain, if that is much. `doubled` is the problem with two greens a group."""
    has_more = any(most > plain.counts[name][1] for name, (_, most) in doubled.counts.items())
    if not has_more or len(plain.counts) > _MOST_GROUPS or plain.traffic != "stable" or plain.seconds_left <= 0:
        return None
    if len(own_phases(plain.junction, timing).phases) < 3 and timing.cycle > plain.whole_cycles[0]:
        return None  # two phases twice a cycle are a shorter cycle, which was not better
    delay = plain.assess(timing).weighted_delay
    other = _good_timing(replace(doubled, cycles=plain.cycles, deadline=plain.deadline), delay)
    if other is None or all(len(other.spans(name)) <= len(timing.spans(name)) for name in other.greens):
        return None
    gain = delay - plain.assess(other).weighted_delay
    if not is_worth_second_greens(gain, delay):
        return None
    return f"{SECOND_GREENS} about {gain:.1f} s per road user; --max-greens 2 allows them"


def _good_timing(problem: Problem, cutoff: float) -> Timing | None:
    form = Formulation(problem, problem.cycles)
    form.milp.is_for_branching, goal = True, Goal(form, "delay", Tangents())
    found = minimise(form.milp, seconds=problem.seconds_left, cutoff=cutoff, nodes=_NODES)
    for _ in range(_POLISHING_ROUNDS):
        if found.values:
            goal.shortfall(found)
            found = minimise_with(form.milp, integers_of(form.milp, found))
    return form.timing(found) if found.values else None
