"""Compiled rules that give every start and end of green a reason. Times and arcs are those of a `PrecedenceGraph`."""

import numpy as np

from designer.junction.constraints import END, START
from designer.solvers.arrays import Ints
from designer.solvers.compiled import compiled, inner

ARROW = 5  # seconds; a turn that runs alone for less has no phase of its own
_NEAR = 4  # seconds; changes of phase that lie closer than this look like one that is out of line
_OUT_OF_LINE = 4  # so many changes of phase are what such a one counts as


@compiled
def fill(times: Ints, arcs: Ints, give_way: Ints, cycle: int, first_edge: int) -> None:
    """Make every green as long as its arcs allow, but leave each turn its arrow. Spare time goes to `first_edge`.

    Each row of `give_way` is a turn's green, a green that it gives way to, and the clearance between them.
    """
    for edge in (first_edge, END - first_edge):
        outwards = 1 if edge == END else -1
        room = _room_beside_arrows(times, give_way, cycle, edge)
        for green in range(len(room)):
            times[2 * green + edge] += outwards * room[green]
        # The times before were safe, so only the events that were moved out have to come back.
        is_moving = True
        while is_moving:
            is_moving = False
            for k in range(len(arcs)):
                short = arcs[k, 2] - times[arcs[k, 1]] + times[arcs[k, 0]]
                event = arcs[k, 0] if edge == END else arcs[k, 1]
                if short > 0 and event % 2 == edge and event // 2 < len(room) and room[event // 2] > 0:
                    back = min(short, room[event // 2])
                    times[event] -= outwards * back
                    room[event // 2] -= back
                    is_moving = True


@inner
def _room_beside_arrows(times: Ints, give_way: Ints, cycle: int, edge: int) -> Ints:
    """Return how far each green may grow at this edge. All that a turn gives way to may run up to its arrow."""
    room, alone = np.empty(len(times) // 2, np.int64), np.empty(len(times) // 2, np.int64)
    for green in range(len(room)):
        room[green], alone[green] = cycle, cycle
    for k in range(len(give_way)):
        turn = give_way[k, 0]
        whole = times[2 * turn + END] - times[2 * turn + START] + give_way[k, 2]
        alone[turn] = min(alone[turn], whole, _alone_at(times, turn, give_way[k, 1], cycle, edge))
    for k in range(len(give_way)):
        turn, foe = give_way[k, 0], give_way[k, 1]
        if alone[turn] >= give_way[k, 2] + ARROW:
            room[foe] = min(room[foe], _alone_at(times, turn, foe, cycle, edge) - alone[turn])
    return room


@inner
def _alone_at(times: Ints, turn: int, foe: int, cycle: int, edge: int) -> int:
    """Return the seconds by which the turn's green lags the foe's end, or leads its start."""
    outer = times[2 * turn + END] - 1 if edge == END else times[2 * turn + START]
    if (outer - times[2 * foe + START]) % cycle < times[2 * foe + END] - times[2 * foe + START]:
        return 0
    gap = times[2 * turn + edge] - times[2 * foe + edge]
    return int((gap if edge == END else -gap) % cycle)


@compiled
def changes_of_phase(times: Ints, arcs: Ints, cycle: int) -> int:
    """Count the sets of switches that belong together, as they coincide or are just an intergreen apart."""
    count = len(times) // 2 * 2
    change = np.empty(count, np.int64)
    for event in range(count):
        change[event] = event
    for k in range(len(arcs)):
        a, b = arcs[k, 0], arcs[k, 1]
        if arcs[k, 3] and a % 2 == END and b % 2 == START and times[b] - times[a] == arcs[k, 2]:
            _join(change, a, b)
    total = 0
    for is_near in range(2):
        for a in range(count):
            for b in range(a % 2, a, 2):
                apart = (times[a] - times[b]) % cycle
                if change[a] != change[b] and min(apart, cycle - apart) < (_NEAR if is_near else 1):
                    _join(change, a, b)
                    total += is_near * _OUT_OF_LINE
    for event in range(count):
        total += change[event] == event
    return total


@inner
def _join(change: Ints, a: int, b: int) -> None:
    kept, dropped = change[a], change[b]
    for event in range(len(change)):
        if change[event] == dropped:
            change[event] = kept
