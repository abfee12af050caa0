"""The compiled traffic model: cyclic flow profiles, advanced second by second for all queues together.

A lane discharges at saturation flow while its first vehicle can go. The chance that this vehicle is held,
by a red arrow, by traffic with priority or by a full lane ahead, is carried from second to second.
"""

import math
from typing import NamedTuple

import numpy as np

from designer.junction.arrays import Floats, Ints
from designer.junction.compiled import compiled, inner
from designer.network.spillback import bystanders
from designer.network.tables import Index, Rows, Tables

WAITING, STOPS, SATURATION, LONGEST, UNEVEN = range(5)
_QUEUED, _BLOCKED, _OCCUPIED, _WAS_OPEN = range(4)
_FULL = 0.9  # degree of saturation
_OPPOSING_HEADWAY = 2.0  # seconds of each gap that the opposing vehicle itself takes up


class Profiles(NamedTuple):
    """Values for each second of the cycle, and in `results` five rows with a value for each queue.

    Those are: mean vehicles delayed, stops a second, degree of saturation, longest queue, and the
    share of the demand's variance that is passed on. Queues that a run leaves out keep their profiles, and so form its
    boundary.
    """

    green: Floats
    stream: Floats
    movement: Floats
    departed: Floats
    room: Floats
    results: Floats


def flat_profiles(index: Index, cycle: int) -> Profiles:
    """All lights green and all flows at their means."""
    results = np.zeros((UNEVEN + 1, len(index.queues)))
    results[UNEVEN] = 1
    return Profiles(
        green=np.ones((cycle, index.lights)),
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


@inner
def _paint_overlap(green: Floats, own: int, parents: Rows, bridge: int) -> None:
    """Green with any of its parents, and through each gap of up to `bridge` seconds."""
    cycle, last_green = len(green), -1 - bridge - 2
    for step in range(2 * cycle):
        light = 0.0
        for parent in parents:
            light += green[step % cycle, parent]
        if step < cycle:
            green[step, own] = min(light, 1.0)
        if light >= 1:
            for between in range(last_green + 1 if step - last_green <= bridge + 1 else step, step):
                green[between % cycle, own] = 1.0
            last_green = step


@compiled
def run(tables: Tables, profiles: Profiles, active: Ints, cycles: int) -> float:
    """Runs these queues from empty, measures the last cycle, and returns their weighted cost."""
    movements_from, streams_from, feeds_from = tables.movements_from, tables.streams_from, tables.feeds_from
    feeds, foes, foes_from, share, target = tables.feeds, tables.foes, tables.foes_from, tables.share, tables.target
    group, places, scale, smoothing = tables.group, tables.places, tables.scale, tables.smoothing
    saturations, source, full_at, fills_from = tables.saturation, tables.source, tables.full_at, tables.fills_from
    headway, follow_up, gap, walkers = tables.headway, tables.follow_up, tables.critical_gap, tables.walkers
    stream, departed = profiles.stream, profiles.departed
    cycle, count, one = len(stream), len(active), np.uint32(1)
    lanes, totals = np.zeros((count, 4)), np.zeros((count, 9))
    held, arriving, inside = np.empty(len(share)), np.empty(len(share)), np.empty(len(group))
    service = np.empty((len(group), 3))
    lag, wave = np.empty(len(share), np.int64), np.empty(count, np.int64)
    for k in range(count):
        q = active[k]
        for m in range(movements_from[q], movements_from[q + 1]):
            inside[m] = service[m, 0] = service[m, 1] = service[m, 2] = 0.0
            for s in range(streams_from[m], streams_from[m + one]):
                held[s] = 0.0
            if tables.parents_from[m + one] > tables.parents_from[m]:
                parents = tables.parents[tables.parents_from[m] : tables.parents_from[m + one]]
                _paint_overlap(profiles.green, group[m], parents, tables.bridge[m])
        for f in range(feeds_from[q], feeds_from[q + 1]):
            s = feeds[f]
            lag[s] = (tables.lag[s] - 1) % cycle + 1
            arriving[s] = scale[s] * stream[(-1 - lag[s]) % cycle, s]
            lanes[k, _OCCUPIED] += arriving[s] * (1 / smoothing[s] - 1)
            for back in range(2, tables.lag[s] + 1):
                lanes[k, _OCCUPIED] += scale[s] * stream[-back % cycle, s]
        wave[k] = min(tables.wave[q], cycle)
        for back in range(1, wave[k] + 1):
            lanes[k, _OCCUPIED] += departed[cycle - back, q]

    for step in range(cycles * cycle):
        t, measuring = step % cycle, step >= (cycles - 1) * cycle
        green, flow, leaves, has_left = profiles.green[t], profiles.movement[t], stream[t], stream[t - 1]
        room, had_room, departs = profiles.room[t], profiles.room[t - 1], departed[t]
        for k in range(count):
            q = np.uint32(active[k])
            saturation = saturations[q]
            arrivals = entering = source[q]
            for f in range(feeds_from[q], feeds_from[q + one]):
                s = feeds[f]
                arriving[s] += smoothing[s] * (scale[s] * stream[t - lag[s], s] - arriving[s])
                arrivals += arriving[s]
                entering += scale[s] * has_left[s]

            lane_open = 0.0
            for m in range(movements_from[q], movements_from[q + one]):
                lane_open = max(lane_open, green[group[m]])
            was_blocked = lanes[k, _BLOCKED]
            moving = (1 - was_blocked) * min(lanes[k, _QUEUED] + arrivals, saturation * lane_open)
            queued = lanes[k, _QUEUED] = lanes[k, _QUEUED] + arrivals - moving

            blocked = beyond = left = halted = 0.0
            restart = min(saturation, 1.0)
            for m in range(movements_from[q], movements_from[q + one]):
                light, free = green[group[m]], 1.0
                if foes_from[m + one] > foes_from[m] and (light > 0 or inside[m] > 1e-4):
                    opposing = wary = 0.0
                    for f in range(foes_from[m], foes_from[m + one]):
                        foe = foes[f]
                        opposing += flow[foe]
                        wary = max(wary, green[group[foe]])
                        free *= max(1 - flow[foe] * headway[foe], 0.0)
                    z = opposing * max(gap[m] - follow_up[m] / 2 - _OPPOSING_HEADWAY, 0.0)
                    slowing = 1 + wary * max(follow_up[m] / headway[m] - 1, 0.0)
                    free /= slowing * (1 + z * (1 + z * (0.5 + z / 6)))  # the series is close to exp(z)
                gate = light * (min(max(places[m] - inside[m], 0.0), 1.0) if places[m] > 0 else free)
                at_once = gate if lane_open == 1 or gate == 0 else gate / lane_open
                gone = mix = 0.0
                for s in range(streams_from[m], streams_from[m + one]):
                    reached, ahead = moving * share[s], had_room[target[s]]
                    going = (reached * at_once + held[s] * restart * gate) * ahead
                    halted += reached * (1 - at_once * ahead)
                    held[s] += reached - going
                    blocked += held[s]
                    leaves[s] = going
                    gone += going
                    mix += share[s]
                left += gone
                if places[m] > 0:
                    first = min(inside[m], 1.0)
                    leaving = free * (gone * (1 - first) + first * restart)
                    halted += gone * (1 - free * (1 - first))
                    inside[m] += gone - leaving
                    beyond += inside[m]
                    gone = leaving
                    for s in range(streams_from[m], streams_from[m + one]):
                        leaves[s] = leaving * share[s] / mix
                if measuring:
                    service[m, 0] += light
                    service[m, 1] += light * free
                    service[m, 2] += max(light - profiles.green[t - 1, group[m]], 0.0)
                flow[m] = walkers[m] * light if walkers[m] > 0 else gone
            lanes[k, _BLOCKED] = min(blocked, 1.0)

            if feeds_from[q + one] > feeds_from[q]:
                lanes[k, _OCCUPIED] += entering - departed[t - wave[k], q]
                spare, ramp = full_at[q] - lanes[k, _OCCUPIED], full_at[q] - fills_from[q]
                room[q] = 1.0 if spare >= ramp else max(spare / ramp, 0.0)
            departs[q] = left

            if measuring:
                behind = min(1 - lane_open + was_blocked + queued / saturation, 1.0)
                totals[k, 0] += queued + blocked + beyond
                totals[k, 1] += arrivals * behind + halted * (1 - behind)
                totals[k, 2] += arrivals
                totals[k, 3] += left
                totals[k, 4] += lane_open * was_blocked + moving / saturation
                totals[k, 5] += lane_open
                totals[k, 6] = max(totals[k, 6], queued + blocked)
                totals[k, 7] += max(lane_open - lanes[k, _WAS_OPEN], 0.0)
                totals[k, 8] = max(totals[k, 8], 1 - room[q])
            lanes[k, _WAS_OPEN] = lane_open
    return _conclude(tables, profiles, active, totals, service)


@inner
def _conclude(tables: Tables, profiles: Profiles, active: Ints, totals: Floats, service: Floats) -> float:
    """Adds what chance, peaks and overload cost to the measured cycle."""
    results, cycle, cost = profiles.results, len(profiles.stream), 0.0
    for k in range(len(active)):
        q = active[k]
        waiting, stops, arrived, left = totals[k, 0], totals[k, 1], totals[k, 2], totals[k, 3]
        busy, open_time, longest, greens = totals[k, 4], totals[k, 5], totals[k, 6], totals[k, 7]
        uneven = 1.0
        for f in range(tables.feeds_from[q], tables.feeds_from[q + 1]):
            s, fed = tables.feeds[f], 0.0
            for t in range(cycle):
                fed += tables.scale[s] * profiles.stream[t, s]
            # A busy stop line evens out what it passes on, in so far as all of it comes here.
            uneven -= min(fed / max(arrived, 1e-9), 1.0) * tables.share[s] * (1 - results[UNEVEN, tables.queue[s]])
        unhindered = max(tables.saturation[q] * open_time, 1e-9)
        capacity = min(left * open_time / busy, unhindered) if busy > 1e-9 else unhindered
        capacity = min(capacity, tables.saturation[q] / _green_needed(tables, q, arrived, service))
        if arrived > _FULL * capacity:  # a jam takes many cycles to reach those whom a full lane turns away
            arrived += totals[k, 8] * max(tables.demand[q] * tables.peak[q] * cycle - arrived, 0.0)
        degree = arrived / max(capacity, 1e-9)
        # Service that depends on gaps adds a variance of its own.
        variance = max(tables.variance[q] * uneven, 0.05) + 1 - capacity / unhindered
        greens = greens if greens > 0.5 else cycle / 60  # without a red, a minute stands in for the cycle
        slices = tables.slices[tables.slices_from[q] : tables.slices_from[q + 1]]
        overflow = caught = 0.0
        for sign in (-1, 1):
            served = capacity / greens * (1 + sign * tables.capacity_error)
            queue = overflow_queue(arrived / greens, served, variance, greens * tables.period / cycle, slices)
            overflow += queue / 2
            caught += bystanders(tables.bystanders, q, queue, tables.storage[q] - longest, tables.demand[q]) / 2
        results[WAITING, q] = waiting / cycle / tables.peak[q] + overflow + caught
        results[STOPS, q] = (stops / tables.peak[q] + min(overflow * greens, capacity)) / cycle
        results[SATURATION, q] = degree / tables.peak[q]
        results[LONGEST, q] = longest + overflow
        results[UNEVEN, q] = max(uneven, 0.0) * (1 - 0.91 * min(degree, 1.0) ** 2.68)
        cost += tables.delay_weight[q] * results[WAITING, q] + tables.stop_weight[q] * results[STOPS, q]
    return cost


@inner
def _green_needed(tables: Tables, q: int, arrived: float, service: Floats) -> float:
    """One over the seconds of full discharge that a lane would get in a cycle if its queue never ran out.

    `service` holds each movement's seconds of green, the same weighted by its gaps, and its greens.
    """
    lane = worst = 0.0
    for m in range(tables.movements_from[q], tables.movements_from[q + 1]):
        mix = 0.0
        for s in range(tables.streams_from[m], tables.streams_from[m + 1]):
            mix += tables.share[s]
        green = max(service[m, 0], 1e-3)
        late_turners = tables.places[m] * service[m, 2] / tables.saturation[q]
        own = mix / max(min(service[m, 1] + late_turners, green), 1e-3)
        # A turn that waits beyond the stop line holds up its lane only while all places there are taken.
        in_the_way = min(own * arrived / tables.saturation[q], 1.0) ** tables.places[m] if tables.places[m] else 1.0
        lane += mix / green + (own - mix / green) * in_the_way
        worst = max(worst, own)
    return max(lane, worst)


@compiled
def overflow_queue(arrived: float, capacity: float, variance: float, greens: float, slices: Floats) -> float:
    """The mean queue that chance, peaks and overload add over this many greens. Amounts are vehicles a green.

    Chance gives Miller's overflow queue, sheared so that it stays finite at capacity. Demand beyond
    capacity piles up from slice to slice, and is counted until it has left.
    """
    if arrived < 1e-9:
        return 0.0
    capacity = max(capacity, 0.02 * arrived)
    span, steepness = greens / len(slices), 1.33 * math.sqrt(capacity / variance)
    horizon = greens if len(slices) == 1 else max(span, greens / 4)
    pile = total = 0.0
    for factor in slices:
        demand = max(arrived * factor, 1e-9)
        after = pile + (demand - capacity) * span
        total += (pile + after) / 2 if after >= 0 else pile * pile / (2 * (pile - after))
        pile = max(after, 0.0)
        reserve = max(capacity - demand, 0.0)
        if steepness * reserve < 7 * demand:
            chance = 4 * variance * math.exp(-steepness * reserve / demand) * capacity * horizon
            excess = abs(capacity - demand) * horizon
            total += (math.sqrt(excess * excess + chance) - excess) / 4
    return total / len(slices) + pile * pile / (2 * capacity * greens)
