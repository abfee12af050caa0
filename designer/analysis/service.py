"""The green that a timing gives a lane, as the optimisers count it; junction/service.py says the same for the MILP."""

import itertools
import math

from designer.analysis.demand import Demand, Opposition
from designer.analysis.greens import Spells, bridges, effective, longest, reds_before, total, where
from designer.analysis.runs import run_spells
from designer.model.junction import Junction
from designer.model.plan import Timing


def reds_and_greens(demand: Demand, junction: Junction, timing: Timing) -> list[tuple[float, float]]:
    """Each effective red with the green after it. A lane that is not plain gets one equivalent green."""
    cycle, greens = timing.cycle, effective(junction, timing, demand.groups[0])
    if demand.is_plain and greens:
        return reds_before(greens, cycle)
    green = equivalent_green(demand, junction, timing)
    return [(cycle - green, green)]


def equivalent_green(demand: Demand, junction: Junction, timing: Timing) -> float:
    """The seconds a cycle at saturation flow that all of a lane's services are worth."""
    cycle, taken, green = timing.cycle, Spells(), 0.0
    for service in demand.services:
        count = max(len(timing.spans(group)) for group in service.groups)
        shared = [effective(junction, timing, group) for group in service.groups]
        if service.opposition is None:
            own = where([longest(where(shared, [], cycle), count)], taken, cycle)
            green += total(own)
        else:
            own = longest(where(shared, taken, cycle), count)
            green += _giving_way(own, service.opposition, junction, timing, demand.has_arrow_in(service))
        taken += own
    if demand.is_bridged:
        green += sum(total(bridges(junction, timing, *pair)) for pair in itertools.permutations(demand.groups, 2))
    in_turns, beside_others = run_spells(demand.runs, junction, timing)
    green = min(max(total(in_turns), green + total(beside_others)), cycle)
    return green + demand.on_red * (cycle - green)


def _giving_way(own: Spells, opposition: Opposition, junction: Junction, timing: Timing, has_arrow: bool) -> float:
    """The lane leaves freely while it is protected, and more slowly in the rest of its spell; so do its turners."""
    cycle, green, opposed, gaps = timing.cycle, total(own), Spells(), math.inf
    for group, load in opposition.groups.items():
        opposing = effective(junction, timing, group)
        opposed += opposing
        gaps = min(gaps, max(total(opposing) - load * cycle, 0) / max(1 - load, 1e-6))  # once its queue has gone
    protected = 0 if has_arrow else total(longest(where([own], opposed, cycle), len(own)))
    lane = protected + opposition.lane_rate * (green - protected) + opposition.late
    turners = (protected + opposition.turn_rate * gaps + opposition.late) / opposition.turning
    return min(green, lane, turners)
