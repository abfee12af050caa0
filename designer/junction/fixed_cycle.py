"""The limits on waits, raised as far as a cycle that the user has fixed needs."""

import math
from collections.abc import Mapping

from designer.junction.problem import rules_alone
from designer.junction.solve import timing_at
from designer.model.base import LONGEST_CYCLE
from designer.model.junction import Junction

_SOLVER_SECONDS = 5


def allowing_cycle(junction: Junction, cycle: int) -> Junction:
    """The junction with room for this cycle, and with longest reds that let each group have just one green in it."""
    if not junction.cycle.min <= cycle <= LONGEST_CYCLE:
        return junction
    if cycle > junction.cycle.max:
        junction = junction.model_copy(update={"cycle": junction.cycle.model_copy(update={"max": cycle})})
    binding = [
        name
        for name, group in junction.groups.items()
        if group.max_red is not None and group.min_green + group.yellow + group.max_red < cycle
    ]

    def has_plan(extra: Mapping[str, int]) -> bool:
        return timing_at(rules_alone(_raised(junction, extra), cycle, _SOLVER_SECONDS), cycle) is not None

    if not binding or has_plan({}) or not has_plan(dict.fromkeys(binding, cycle)):
        return junction
    low, high = 0, cycle
    while high - low > 1:
        middle = math.ceil((low + high) / 2)
        low, high = (low, middle) if has_plan(dict.fromkeys(binding, middle)) else (middle, high)
    extra = dict.fromkeys(binding, high)
    for name in sorted(binding, key=lambda name: junction.groups[name].max_red or 0):  # people on foot first
        if has_plan(fewer := {other: seconds for other, seconds in extra.items() if other != name}):
            extra = fewer
    return _raised(junction, extra)


def _raised(junction: Junction, extra: Mapping[str, int]) -> Junction:
    groups = dict(junction.groups)
    for name, seconds in extra.items():
        longest = min((groups[name].max_red or 0) + seconds, LONGEST_CYCLE)
        groups[name] = groups[name].model_copy(update={"max_red": longest})
    return junction.model_copy(update={"groups": groups})
