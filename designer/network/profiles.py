"""The compiled traffic model: cyclic flow profiles, advanced second by second for all queues together.

A lane discharges at saturation flow while its first vehicle can go. The chance that this vehicle is held,
by a red arrow, by traffic with priority or by a full lane ahead, is carried from second to second.
"""

import math
from typing import NamedTuple

import numpy as np

from designer.network.compiled import compiled
from designer.network.tables import Floats, Index, Ints, Tables

WAITING, STOPS, SATURATION, LONGEST, CHAOS = range(5)


class Profiles(NamedTuple):
    """Values for each second of the cycle, and in `results` five rows with a value for each queue.

    Those are: mean vehicles delayed, stops a second, degree of saturation, longest queue, and the
    variance over mean of what leaves. Queues that a run leaves out keep their profiles, and so form its
    boundary.
    """

    green: Floats
    stream: Floats
    movement: Floats
    departed: Floats
    room: Floats
    results: Floats


def flat_profiles(tables: Tables, index: Index, cycle: int) -> Profiles:
    """All lights green and all flows at their means."""
    results = np.zeros((5, len(index.queues)))
    results[CHAOS] = tables.variance
    return Profiles(
        green=np.ones((cycle, len(index.groups) + 1)),
        stream=np.tile(index.stream_flow, (cycle, 1)),
        movement=np.tile(index.movement_flow, (cycle, 1)),
        departed=np.tile(index.queue_flow, (cycle, 1)),
        room=np.ones((cycle, len(index.queues) + 1)),
        results=results,
    )


@compiled
def paint(green: Floats, group: int, start: float, end: float, cycle: int) -> None:
    """Adds an effective green to a group's column, once for each of its cycles in the profile."""
    for second in range(math.floor(start), math.ceil(end)):
        part = min(end, second + 1) - max(start, second)
        for row in range(second % cycle, len(green), cycle):
            green[row, group] = min(green[row, group] + max(part, 0.0), 1.0)


@compiled
def run(tables: Tables, profiles: Profiles, active: Ints, cycles: int) -> float:
    """Runs these queues from empty, measures the last cycle, and returns their weighted cost."""
    green, stream, movement, departed, room, results = profiles
    movements_from, streams_from, feeds_from = tables.movements_from, tables.streams_from, tables.feeds_from
    feeds, foes, foes_from, share, target = tables.feeds, tables.foes, tables.foes_from, tables.share, tables.target
    group, places, scale, smoothing = tables.group, tables.places, tables.scale, tables.smoothing
    cycle, count = len(green), len(active)
    queued, occupied, blocked = np.zeros(count), np.zeros(count), np.zeros(count)
    totals = np.zeros((count, 7))
    held, arriving, lag = np.empty(len(share)), np.empty(len(share)), np.empty(len(share), np.int64)
    inside = np.empty(len(group))
    for k in range(count):
        q = active[k]
        for m in range(movements_from[q], movements_from[q + 1]):
            inside[m] = 0.0
            for s in range(streams_from[m], streams_from[m + 1]):
                held[s] = 0.0
        for f in range(feeds_from[q], feeds_from[q + 1]):
            s = feeds[f]
            lag[s] = (tables.lag[s] - 1) % cycle + 1
            arriving[s] = scale[s] * stream[(-1 - lag[s]) % cycle, s]
            occupied[k] += arriving[s] * (1 / smoothing[s] - 1)
            for back in range(1, tables.lag[s] + 1):
                occupied[k] += scale[s] * stream[-back % cycle, s]
        for back in range(1, min(tables.wave[q], cycle) + 1):
            occupied[k] += departed[cycle - back, q]

    for lap in range(cycles):
        for t in range(cycle):
            for k in range(count):
                q = active[k]
                saturation = tables.saturation[q]
                arrivals = entering = tables.source[q]
                for f in range(feeds_from[q], feeds_from[q + 1]):
                    s = feeds[f]
                    arriving[s] += smoothing[s] * (scale[s] * stream[t - lag[s], s] - arriving[s])
                    arrivals += arriving[s]
                    entering += scale[s] * stream[t - 1, s]

                lane_open = 0.0
                for m in range(movements_from[q], movements_from[q + 1]):
                    lane_open = max(lane_open, green[t, group[m]])
                was_blocked = blocked[k]
                moving = (1 - was_blocked) * min(queued[k] + arrivals, saturation * lane_open)
                queued[k] += arrivals - moving

                now_blocked = beyond = left = halted = 0.0
                for m in range(movements_from[q], movements_from[q + 1]):
                    light = green[t, group[m]]
                    free = 1.0
                    if foes_from[m + 1] > foes_from[m] and (light > 0 or inside[m] > 1e-4):
                        opposing = 0.0
                        for f in range(foes_from[m], foes_from[m + 1]):
                            flow = movement[t, foes[f]]
                            opposing += flow
                            free *= max(1 - flow / tables.movement_saturation[foes[f]], 0.0)
                        z = opposing * tables.gap[m]
                        free /= 1 + z * (1 + z * (0.5 + z / 6))  # close to exp(z), and cheaper
                    gate = light * (min(max(places[m] - inside[m], 0.0), 1.0) if places[m] > 0 else free)
                    at_once = gate / max(lane_open, 1e-9)
                    gone = mix = 0.0
                    for s in range(streams_from[m], streams_from[m + 1]):
                        reached, ahead = moving * share[s], room[t - 1, target[s]]
                        going = (reached * at_once + held[s] * min(saturation, 1.0) * gate) * ahead
                        halted += reached * (1 - at_once * ahead)
                        held[s] += reached - going
                        now_blocked += held[s]
                        stream[t, s] = going
                        gone += going
                        mix += share[s]
                    left += gone
                    if places[m] > 0:
                        first = min(inside[m], 1.0)
                        leaving = free * (gone * (1 - first) + first * min(saturation, 1.0))
                        halted += gone * (1 - free * (1 - first))
                        inside[m] += gone - leaving
                        beyond += inside[m]
                        gone = leaving
                        for s in range(streams_from[m], streams_from[m + 1]):
                            stream[t, s] = leaving * share[s] / mix
                    movement[t, m] = tables.walkers[m] * light if tables.walkers[m] > 0 else gone
                blocked[k] = min(now_blocked, 1.0)

                if feeds_from[q + 1] > feeds_from[q]:
                    occupied[k] += entering - departed[t - min(tables.wave[q], cycle), q]
                    spare = (tables.full_at[q] - occupied[k]) / (tables.full_at[q] - tables.fills_from[q])
                    room[t, q] = min(max(spare, 0.0), 1.0)
                departed[t, q] = left

                if lap == cycles - 1:
                    totals[k, 0] += queued[k] + now_blocked + beyond
                    behind = min(1 - lane_open + was_blocked + queued[k] / saturation, 1.0)
                    totals[k, 1] += arrivals * behind + halted * (1 - behind)
                    totals[k, 2] += arrivals
                    totals[k, 3] += left
                    totals[k, 4] += lane_open * was_blocked + moving / saturation
                    totals[k, 5] += lane_open
                    totals[k, 6] = max(totals[k, 6], queued[k] + now_blocked)

    cost = 0.0
    for k in range(count):
        q = active[k]
        waiting, stops, arrived, left, busy, open_time, longest = totals[k]
        variance = tables.variance[q]
        for f in range(feeds_from[q], feeds_from[q + 1]):
            s = feeds[f]
            upstream = tables.queue[s]
            # A busy stop line evens out what it passes on, in so far as all of it comes here.
            evened = 1 - results[CHAOS, upstream] / max(tables.variance[upstream], 1e-9)
            part = scale[s] * stream[:, s].sum() / max(arrived, 1e-9)
            variance -= tables.variance[q] * min(part, 1.0) * share[s] * min(max(evened, 0.0), 1.0)
        variance = max(variance, 0.05)
        capacity = left * open_time / busy if busy > 1e-9 else tables.saturation[q] * open_time
        degree = arrived / max(capacity, 1e-9)
        unhindered = capacity / max(tables.saturation[q] * open_time, 1e-9)
        overflow = overflow_queue(arrived, capacity, variance, 1 - unhindered, tables.period / cycle)
        results[WAITING, q] = waiting / cycle + overflow
        results[STOPS, q] = (stops + min(overflow, capacity)) / cycle
        results[SATURATION, q] = degree
        results[LONGEST, q] = longest + overflow
        results[CHAOS, q] = variance * (1 - 0.91 * min(degree, 1.0) ** 2.68)
        cost += tables.delay_weight[q] * results[WAITING, q] + tables.stop_weight[q] * results[STOPS, q]
    return cost


@compiled
def overflow_queue(arrived: float, capacity: float, variance: float, hindrance: float, cycles: float) -> float:
    """The mean queue that chance and overload add, over this many cycles. Amounts are vehicles a cycle.

    Well below capacity this is Miller's overflow queue; it is sheared towards the deterministic queue of
    an overload. Service that depends on gaps (`hindrance`, 0 to 1) adds a variance of its own.
    """
    if arrived < 1e-9:
        return 0.0
    variance += min(max(hindrance, 0.0), 1.0)
    reserve = max(capacity - arrived, 0.0) / arrived
    chance = 0.5 * variance * math.exp(-1.33 * math.sqrt(capacity / variance) * reserve)
    excess = (arrived - capacity) * cycles
    return (excess + math.sqrt(excess * excess + 8 * chance * capacity * cycles)) / 4
