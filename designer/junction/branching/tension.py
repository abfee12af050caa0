"""Branch and bound over the order of the greens, for one green a group at one whole-second cycle.

With some ties' z held and the rest left out, the least cost is a convex tension problem, the dual of a
minimum-cost flow. A branch adds one broken arc and mends it a second at a time, each step a minimum cut
found from the parent's flow. The result is whole by itself, and the bound is exact once no tie is broken.
Near the root it is weak, so it is blended with that of the cliques.
"""

from typing import NamedTuple

import numpy as np

from designer.junction.branching.clique_bound import best_green
from designer.solvers import interrupts
from designer.solvers.arrays import Floats, Ints
from designer.solvers.compiled import compiled, inner

UNLIMITED = 1e18
_TINY = 1e-11
_UNSEEN = -2
_TIME, _LINK, _PART = range(3)
_EARLIER, _LATER, _SECONDS, _NEXT_AT_EARLIER, _NEXT_AT_LATER = range(5)
_SPARE = 16  # more arcs than any one tie adds
_LAST_NODES = 2000  # for a search that starts after Ctrl-C; about a tenth of a second
_NODE_SHARE, _CLIQUES_SHARE = 0.5, 0.55
_ROUNDING = 1e-8
_ANY_LAPS = 1 << 30


class Case(NamedTuple):
    """Group i starts at event 2i and ends at 2i + 1; `costs[i, green]` is convex from `least` to `most`.

    Rows of `arcs` are (earlier, later, seconds). Those before `tie_start[0]` must hold. Tie t has its arcs
    ahead from `tie_start[2t]` and its arcs behind from `tie_start[2t + 1]`, both at z = 0.
    The last three are those of `Cliques.priced`.
    """

    costs: Floats
    least: Ints
    most: Ints
    arcs: Ints
    tie_start: Ints
    cycle: int
    prices: Floats
    worth: float
    bound: float


class _Stack(NamedTuple):
    """By depth: the events' times, first arcs and parts; the arcs' flows; the cost and the bound; the arcs in use.

    `live` lists those arcs, the greens first, linked by event.
    """

    events: Ints
    flow: Floats
    cost: Floats
    used: Ints
    live: Ints
    work: Ints
    bound: Floats


@inner
def _add(case: Case, stack: _Stack, depth: int, arc: int, laps: int, cutoff: float) -> None:
    """Makes one more arc hold at the least extra cost, or sets the cost UNLIMITED once it must pass the cutoff."""
    costs, least, most, live, work = case.costs, case.least, case.most, stack.live, stack.work
    events, flow, cost, new = stack.events, stack.flow, stack.cost[depth], stack.used[depth]
    sink, source, seconds = case.arcs[arc, 0], case.arcs[arc, 1], case.arcs[arc, 2] - laps * case.cycle
    greens, short = len(least), seconds - events[depth, _TIME, source] + events[depth, _TIME, sink]
    price = 0.0
    while short > 0 and cost + price * short < cutoff:
        for event in range(2 * greens):
            work[0, event] = _UNSEEN
        work[0, source], work[1, 0], reached, seen, step = -1, source, 1, 0, short
        stack.flow[-1, source] = UNLIMITED  # the last row holds each event's bottleneck
        while seen < reached and work[0, sink] == _UNSEEN:
            event = work[1, seen]
            seen += 1
            a = events[depth, _LINK, event]
            while a >= 0:
                widens = live[a, _LATER] == event
                other = live[a, _EARLIER] if widens else live[a, _LATER]
                if work[0, other] == _UNSEEN:
                    span = events[depth, _TIME, live[a, _LATER]] - events[depth, _TIME, live[a, _EARLIER]]
                    if a >= greens:
                        spare = -flow[depth, a] if widens else UNLIMITED if span <= live[a, _SECONDS] else 0.0
                    elif widens:
                        spare = UNLIMITED if span >= most[a] else costs[a, span + 1] - costs[a, span] - flow[depth, a]
                    else:
                        spare = UNLIMITED if span <= least[a] else flow[depth, a] - costs[a, span] + costs[a, span - 1]
                    if spare > _TINY:
                        work[0, other], work[1, reached] = a, other
                        flow[-1, other] = min(flow[-1, event], spare)
                        reached += 1
                    elif a < greens:
                        step = 1
                    elif not widens:
                        step = min(step, span - live[a, _SECONDS])
                a = live[a, _NEXT_AT_LATER] if widens else live[a, _NEXT_AT_EARLIER]
        if work[0, sink] == _UNSEEN:  # a minimum cut: all on the source's side move later
            for k in range(reached):
                events[depth, _TIME, work[1, k]] += step
            cost, short = cost + price * step, short - step
            continue
        event, amount = sink, flow[-1, sink]
        while event != source:
            a = work[0, event]
            widens = live[a, _EARLIER] == event
            flow[depth, a] += amount if widens else -amount
            event = live[a, _LATER] if widens else live[a, _EARLIER]
        price += amount
    live[new, _EARLIER], live[new, _LATER], live[new, _SECONDS] = sink, source, seconds
    live[new, _NEXT_AT_EARLIER], live[new, _NEXT_AT_LATER] = events[depth, _LINK, sink], events[depth, _LINK, source]
    events[depth, _LINK, sink] = events[depth, _LINK, source] = new
    keep, drop = events[depth, _PART, sink], events[depth, _PART, source]
    for event in range(2 * greens if keep != drop else 0):
        if events[depth, _PART, event] == drop:
            events[depth, _PART, event] = keep
    flow[depth, new], stack.used[depth] = -price, new + 1
    stack.cost[depth] = cost if short <= 0 and cost < cutoff else UNLIMITED


@inner
def _branch(case: Case, stack: _Stack, depth: int, tie: int, z: int, side: int, cutoff: float) -> float:
    """Builds a child one level down, and returns its bound. Side 0 holds the tie to z or less, 1 or more, 2 at z."""
    events, flow, below = stack.events, stack.flow, depth + 1
    for row in range(3):
        for event in range(events.shape[2]):
            events[below, row, event] = events[depth, row, event]
    for a in range(stack.used[depth]):
        flow[below, a] = flow[depth, a]
    stack.cost[below], stack.used[below] = stack.cost[depth], stack.used[depth]
    for a in range(case.tie_start[2 * tie + (side == 1)], case.tie_start[2 * tie + 2 - (side == 0)]):
        if stack.cost[below] < cutoff:
            _add(case, stack, below, a, z if a < case.tie_start[2 * tie + 1] else -z, cutoff)
    if stack.cost[below] < cutoff:
        stack.bound[below] = max(_blended(case, stack, below), stack.cost[below], stack.bound[depth])
    return float(stack.bound[below]) if stack.cost[below] < cutoff else UNLIMITED


@inner
def _blended(case: Case, stack: _Stack, depth: int) -> float:
    """A node's flows price the greens, as the cliques do. Any blend of the two gives a bound, often a better one."""
    costs, events = case.costs, stack.events
    bound = -_CLIQUES_SHARE * case.worth - _ROUNDING
    for i in range(len(case.least) if case.worth else 0):
        own, green = -_NODE_SHARE * stack.flow[depth, i], events[depth, _TIME, 2 * i + 1] - events[depth, _TIME, 2 * i]
        price = own + _CLIQUES_SHARE * case.prices[i]
        bound -= own * green
        green = best_green(costs, i, case.least[i], case.most[i], price)
        bound += costs[i, green] + price * green
    return bound


@inner
def _choose(case: Case, stack: _Stack, depth: int, cutoff: float, gains: Floats, plan: Ints) -> int:
    """Writes the next branching to `plan[depth]`, and returns the children tried.

    That is (tie, z, side, branches left, whether that child is built). The tie is the broken one that raised the bound
    most before, or -1 if none is broken.
    """
    arcs, tie_start, cycle, events = case.arcs, case.tie_start, case.cycle, stack.events
    tie, z, nearer, best = -1, 0, 0, -UNLIMITED
    for other in range(len(tie_start) // 2):
        promise = gains[other, 0] / gains[other, 1]
        if promise <= best:
            continue
        ahead, behind = -_ANY_LAPS, _ANY_LAPS  # z * cycle must lie between these
        for a in range(tie_start[2 * other], tie_start[2 * other + 2]):
            spare = events[depth, _TIME, arcs[a, 1]] - events[depth, _TIME, arcs[a, 0]] - arcs[a, 2]
            ahead, behind = (
                (max(ahead, -spare), behind) if a < tie_start[2 * other + 1] else (ahead, min(behind, spare))
            )
        lowest = -(-ahead // cycle)
        if lowest * cycle > behind:
            tie, z, best = other, lowest, promise
            nearer = int(lowest * cycle - behind < ahead - (lowest - 1) * cycle)
    plan[depth, 0], plan[depth, 4] = tie, 0
    if tie < 0:
        return 0
    first = tie_start[2 * tie]
    if events[depth, _PART, arcs[first, 0]] != events[depth, _PART, arcs[first, 1]]:
        # A tie that joins two parts only says how their laps are counted, so any one z will do.
        plan[depth, 1], plan[depth, 2], plan[depth, 3] = z - 1 + nearer, 2, 1
        return 0
    far = near = 0.0
    for k in range(2):  # the nearer side last, as it is mostly the one to follow
        side = nearer if k else 1 - nearer
        far, near = near, _branch(case, stack, depth, tie, z - 1 + side, side, cutoff)
    bound = stack.bound[depth]
    room = min(cutoff - bound, bound + 1)
    gains[tie, 0] += (min((far - bound) / room, 1.0) + min((near - bound) / room, 1.0)) / 2
    gains[tie, 1] += 1
    side = nearer if near <= far else 1 - nearer
    plan[depth, 1], plan[depth, 2], plan[depth, 3] = z - 1 + side, side, int(far < cutoff) + int(near < cutoff)
    plan[depth, 4] = side == nearer
    return 2


def search(
    case: Case, cutoff: float, gains: Floats, most_nodes: int, first_only: bool, best: Ints
) -> tuple[float, int]:
    """The least cost below the cutoff, with its times in `best`, and the nodes used; all, if it was cut short.

    `gains` learns, for each tie, the sum and count of what branching on it has added to the bound.
    """
    # The arrays are made here, since Numba takes longer to compile their making than the search.
    greens, always = len(case.least), case.tie_start[0]
    deepest, size = 2 * len(case.tie_start) + _SPARE, 2 * greens + always + 4 * (len(case.arcs) - always) + _SPARE
    stack = _Stack(
        np.zeros((deepest, 3, 2 * greens), np.int64),
        np.zeros((deepest + 1, size)),
        np.zeros(deepest),
        np.zeros(deepest, np.int64),
        np.full((size, _NEXT_AT_LATER + 1), -1, np.int64),
        np.zeros((2, 2 * greens), np.int64),
        np.zeros(deepest),
    )
    plan, stop = np.full((deepest, 5), -1, np.int64), np.frombuffer(interrupts.count, np.int64)
    known_stops = interrupts.count[0]  # read first, so that an interrupt is seen either here or by the kernel
    allowed = min(most_nodes, _LAST_NODES) if interrupts.is_interrupted() else most_nodes
    cost, used = _search(case, stack, plan, cutoff, gains, allowed, first_only, best, stop, known_stops)
    return cost, used if used < allowed else max(used, most_nodes)


@compiled
def _search(
    case: Case,
    stack: _Stack,
    plan: Ints,
    cutoff: float,
    gains: Floats,
    most_nodes: int,
    first_only: bool,
    best: Ints,
    stop: Ints,
    known_stops: int,
) -> tuple[float, int]:
    greens, always, deepest, size = len(case.least), case.tie_start[0], len(plan), len(stack.live)
    for i in range(greens):
        green = case.least[i]
        while green < case.most[i] and case.costs[i, green + 1] < case.costs[i, green]:
            green += 1
        stack.cost[0] += case.costs[i, green]
        stack.events[0, _TIME, 2 * i + 1], stack.live[i, _EARLIER], stack.live[i, _LATER] = green, 2 * i, 2 * i + 1
        for event in (2 * i, 2 * i + 1):
            stack.events[0, _LINK, event] = stack.events[0, _PART, event] = i
    stack.used[0], found = greens, UNLIMITED
    nodes = depth = int(stack.used[1])  # 0, but not a literal, for which Numba would compile each callee again
    for a in range(always):
        if stack.cost[0] < cutoff:
            _add(case, stack, depth, a, nodes, cutoff)
    stack.bound[0] = stack.cost[0]
    while depth >= 0 and nodes < most_nodes:
        if plan[depth, 3] == 0 or stack.bound[depth] >= cutoff:
            depth -= 1
        elif depth + 2 >= deepest or stack.used[depth] + _SPARE > size or stop[0] != known_stops:
            return found, most_nodes
        elif plan[depth, 3] < 0:
            nodes += 1 + _choose(case, stack, depth, cutoff, gains, plan)
            if plan[depth, 0] < 0:
                found, cutoff = stack.cost[depth], stack.cost[depth] - 1e-9
                for event in range(2 * greens):
                    best[event] = stack.events[depth, _TIME, event]
                if first_only:
                    return found, 0
        else:
            tie, z, side = plan[depth, 0], plan[depth, 1], plan[depth, 2]
            plan[depth, 1], plan[depth, 2], plan[depth, 3] = z + 1 - 2 * side, 1 - side, plan[depth, 3] - 1
            is_built, plan[depth, 4] = plan[depth, 4], 0
            if is_built or _branch(case, stack, depth, tie, z, side, cutoff) < cutoff:
                depth += 1
                plan[depth, 3] = -1
    return found, nodes
