"""An objective that gives every start and end a reason: long greens first, and then greens that switch together."""

import itertools
import math
from collections.abc import Iterator, Mapping

from pulp import lpSum

from designer.junction.constraints import END, START, Event
from designer.junction.windows import is_window
from designer.solvers.milp import Expression, Milp

_TANGENT_RATIO = 1.25  # between the lengths at which the worth of a green is exact


def greens_of(times: Mapping[Event, object]) -> list[tuple[Event, Event]]:
    """Return the start and the end of each green, leaving out the windows."""
    return [(event, event._replace(edge=END)) for event in times if event.edge == START and not is_window(event.group)]


def shortness(milp: Milp, times: Mapping[Event, Expression], cycle: float) -> Expression:
    """Return minus the sum of the greens' logarithms, so that spare time is shared and none is left.

    A second more of any green lowers it by at least 1.
    """
    lengths = [_TANGENT_RATIO**k for k in range(math.floor(math.log(cycle, _TANGENT_RATIO)) + 1)]
    worths = []
    for start, end in greens_of(times):
        worths.append(milp.variable(f"worth {start.group}"))
        for length in lengths:
            tangent = math.log(length) - 1 + (times[end] - times[start]) * (1 / length)
            milp.add_constraint(f"tangent to worth {start.group}", worths[-1] <= tangent)
    return -cycle * lpSum(worths)


def raggedness(milp: Milp, times: Mapping[Event, Expression], near: Mapping[Event, float], cycle: float) -> Expression:
    """Return the seconds between the starts, and the ends, of greens that run together in a solution `near` by.

    It is scaled so that it never outweighs a second of green in `shortness`.
    """
    gaps = []
    for a, b, laps in _running_together(near, cycle):
        gaps.append(milp.variable(f"apart {a.group} {b.group}", 0))
        for sign in (1, -1):
            milp.add_constraint("apart", gaps[-1] >= sign * (times[b] + laps * cycle - times[a]))
    return lpSum(gaps) * (1 / (len(greens_of(times)) + 1))


def _running_together(near: Mapping[Event, float], cycle: float) -> Iterator[tuple[Event, Event, int]]:
    """Yield the like edges of two greens that overlap for half of the shorter, with the laps between them."""
    for first, second in itertools.combinations(greens_of(near), 2):
        (a, b), (c, d) = ([near[event] for event in green] for green in (first, second))
        laps = round((a + b - c - d) / 2 / cycle)
        if min(b, d + laps * cycle) - max(a, c + laps * cycle) >= min(b - a, d - c) / 2:
            yield from ((own, other, laps) for own, other in zip(first, second, strict=True))
