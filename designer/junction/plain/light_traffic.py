"""Light traffic gets a short cycle. A long one saves it next to nothing, and keeps all others waiting."""

from dataclasses import replace

from designer.junction.problem import Problem, Solution
from designer.junction.solve import solve

_SHORT_CYCLE = 60  # seconds
_LIGHT = 0.7  # the highest degree of saturation at that cycle
_MOST_LOSS = 5  # seconds a road user


def at_a_short_cycle(problem: Problem, best: Solution) -> tuple[Problem, Solution] | None:
    """Return the problem without its long cycles, and its solution, if the traffic is light at a short one.

    That is 60 s, or the shortest cycle that the rules allow.
    """
    if not best.timing or best.timing.cycle <= _SHORT_CYCLE or not problem.whole_seconds or problem.traffic != "stable":
        return None
    longest = max(solve(replace(problem, traffic="none"), "cycle").cost, _SHORT_CYCLE)
    if longest >= best.timing.cycle:
        return None
    short = replace(problem, cycles=(problem.cycles[0], longest))
    if not solve(replace(short, growth=1 / _LIGHT), "delay", best.cost + _MOST_LOSS).timing:
        return None
    found = solve(short, "delay", best.cost + _MOST_LOSS)
    return (short, found) if found.timing else None


def light_traffic_note(best: Solution, short: Solution) -> str:
    """Say what the short cycle costs, and how to have the long one."""
    assert best.timing is not None
    return (
        f"traffic is light, so the cycle is kept short; a cycle of {best.timing.cycle:g} s would save "
        f"{short.cost - best.cost:.1f} s per road user, and you can get it by raising cycle.min in the file"
    )
