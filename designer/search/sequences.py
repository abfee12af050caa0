"""Sequences of phases: where the search gets new orders from."""

import itertools
import random
from collections.abc import Iterator

import networkx as nx
import numpy as np

from designer.model.leading import leading_arrow_of
from designer.model.protections import ProtectedTurn
from designer.schedules.schedule import GroupCluster, Schedule
from designer.search.parameters import ORDERS

Phase = frozenset[str]
Sequence = list[tuple[Phase, float]]  # each phase with its seconds, the change to the next included
_Run = tuple[int, int, bool]  # a green's first phase, its number of phases, and whether it stays green

_SLOT, _SLOT_GREEN = 1000, 500  # a phase in the pattern that fixes an order; far longer than any intergreen


class Phases:
    """The maximal compatible sets of a cluster, with and without its permitted turns protected."""

    def __init__(self, cluster: GroupCluster) -> None:
        self.cluster = cluster
        foes = nx.Graph()
        foes.add_nodes_from(cluster.groups)
        foes.add_edges_from(pair for pair in cluster.junction.conflicts if pair[0] in foes)
        compatible = nx.complement(foes)
        permitted = [(p.group, p.gives_way_to) for p in cluster.junction.permitted if p.group in foes]
        permitted += [
            (r.groups[0], r.groups[1])
            for r in cluster.junction.rules
            if r.kind == "together-or-apart" and r.groups[0] in foes
        ]
        self.widest = _maximal_sets(compatible, cluster.groups)
        found = dict.fromkeys(self.widest)
        for protected in [permitted, *([p for p in permitted if p[0] == minor] for minor in dict(permitted))]:
            fewer = compatible.copy()
            fewer.remove_edges_from(protected)
            found |= dict.fromkeys(_maximal_sets(fewer, cluster.groups))
        for red in cluster.junction.kept_reds:
            found |= dict.fromkeys(filter(None, (phase.difference(red.groups) for phase in self.widest)))
        self.all = list(found)
        turns = {turn.group for turn in cluster.junction.protected_turns}
        self._arrows = {group: leading_arrow_of(cluster.junction, group) for group in turns}

    def fresh(self, cycle: int, rng: random.Random, wide: bool = True) -> Schedule | None:
        """A random short sequence that serves every group."""
        waiting, chosen = set(self.cluster.groups), []
        while waiting:
            phase = max(
                self.widest if wide else self.all,
                key=lambda p: len(p & waiting) * rng.uniform(ORDERS.least_preference, 1),
            )
            # With very many sets, the list is cut short and may miss a group.
            chosen.append(phase if phase & waiting else frozenset([min(waiting)]))
            waiting -= chosen[-1]
        rng.shuffle(chosen)
        return self.schedule([(phase, 1) for phase in chosen], 0, cycle)

    def neighbour(self, schedule: Schedule, rng: random.Random) -> Schedule | None:
        """The schedule with a phase added, dropped, replaced, widened or moved."""
        sequence, start = _sequence_of(schedule)
        for _ in range(rng.choice(ORDERS.changes)):
            place, kind = rng.randrange(len(sequence)), rng.random()
            phase, seconds = sequence[place]
            if kind < ORDERS.add_phase:
                sequence.insert(place, (rng.choice(self.all), ORDERS.new_phase_seconds))
            elif kind < ORDERS.split_phase:  # a long phase is cut in two, so that its groups get a second green
                sequence[place : place + 1] = [
                    (phase, seconds / 2),
                    (rng.choice(self.all), ORDERS.new_phase_seconds),
                    (phase, seconds / 2),
                ]
            elif kind < ORDERS.drop_phase and len(sequence) > 1:
                del sequence[place]
            elif kind < ORDERS.replace_phase:
                sequence[place] = (rng.choice(self.all), seconds)
            elif kind < ORDERS.widen_phase:
                sequence[place] = (rng.choice([p for p in self.all if p >= phase] or [phase]), seconds)
            else:
                sequence.insert(rng.randrange(len(sequence)), sequence.pop(place))
        return self.schedule(sequence, start, schedule.cycle)

    def with_second_greens(self, schedule: Schedule) -> list[Schedule]:
        """The schedule's phases twice in its cycle, and its longest phase once more between any two others."""
        sequence, start = _sequence_of(schedule)
        first = max(range(len(sequence)), key=lambda k: sequence[k][1])
        (phase, seconds), *others = sequence[first:] + sequence[:first]
        half = (phase, seconds / 2)
        sequences = [sequence * 2, *([half, *others[:k], half, *others[k:]] for k in range(1, len(others)))]
        return list(filter(None, (self.schedule(own, start, schedule.cycle) for own in sequences)))

    def schedule(self, sequence: Sequence, start: float, cycle: int) -> Schedule | None:
        """Safe greens for a sequence that begins at `start`, or None if the rules or the cycle forbid it."""
        count = len(sequence)
        if not self._keeps_barriers(sequence):
            return None
        runs = {group: self._runs(group, [group in phase for phase, _ in sequence]) for group in self.cluster.groups}
        for turn in self.cluster.junction.protected_turns:
            if turn.group in runs:
                runs[turn.group] = self._with_leading_arrow(turn, runs[turn.group], sequence)
        pattern = {
            group: [(first * _SLOT, n * _SLOT - (_SLOT - _SLOT_GREEN) * (not steady)) for first, n, steady in found]
            for group, found in runs.items()
        }
        order = Schedule.in_order_of(self.cluster, pattern, count * _SLOT, strict=True)
        if order is None:
            return None
        changes = np.cumsum([0, *(seconds for _, seconds in sequence * 2)])
        changes = start + changes * cycle / changes[count]
        events = [(changes[k], changes[k + n]) for found in runs.values() for k, n, steady in found if not steady]
        return order.at(cycle, itertools.chain(*events))

    def _keeps_barriers(self, sequence: Sequence) -> bool:
        """Under NEMA, the phases between two barriers follow one another."""
        sides = {
            g: phase.place(number)[0] for number, phase in self.cluster.junction.nema.items() for g in phase.groups
        }
        shown = [min(sides.get(group, 0) for group in phase) for phase, _ in sequence]
        rises = [b - a for a, b in itertools.pairwise([*shown, shown[0]])]
        return sum(rise < 0 for rise in rises) <= 1

    def _with_leading_arrow(self, turn: ProtectedTurn, runs: list[_Run], sequence: Sequence) -> list[_Run]:
        """An arrow ends with a yellow. So where only an early phase protects the turn, that is a green of its own.

        It counts as a second green unless it is a plain leading arrow. Where no phase protects the turn, the
        rules stretch the turn's green into a lagging arrow.
        """
        is_clear = [phase.isdisjoint(turn.clear_of) for phase, _ in sequence] * 2
        lags = any(is_clear[first + length - 1] for first, length, _ in runs)
        if lags or turn.drop_before is not None:
            return runs
        if len(runs) == 1 and (arrow := self._arrows[turn.group]):
            first, length, _ = runs[0]
            phases = [phase for phase, _ in (sequence * 2)[first : first + length]]
            leading = next((n for n, phase in enumerate(phases) if not phase.isdisjoint(arrow.clear_of)), 0)
            if leading and arrow.precedes in phases[leading]:
                return sorted([(first, leading, False), ((first + leading) % len(sequence), length - leading, False)])
        if len(runs) >= self._most_greens(turn.group):
            return runs
        for k, (first, length, _) in enumerate(runs):
            leading = max((n for n in range(1, length) if is_clear[first + n - 1]), default=0)
            if leading:
                rest = ((first + leading) % len(sequence), length - leading, False)
                return sorted([*runs[:k], (first, leading, False), rest, *runs[k + 1 :]])
        return runs

    def _most_greens(self, name: str) -> int:
        group = self.cluster.junction.groups[name]
        return 1 if name in self.cluster.junction.ruled_groups or group.max_saturation else group.max_greens

    def _runs(self, name: str, present: list[bool]) -> list[_Run]:
        """A group's greens, dropping the shortest if it has too many."""
        group, count = self.cluster.junction.groups[name], len(present)
        is_ruled = name in self.cluster.junction.ruled_groups
        if all(present):
            return [(0, count, group.may_stay_green and group.max_green is None and not is_ruled)]
        starts = [k for k in range(count) if present[k] and not present[k - 1]]
        runs = [(k, next(n for n in range(count) if not present[(k + n) % count]), False) for k in starts]
        return sorted(sorted(runs, key=lambda run: -run[1])[: self._most_greens(name)])


def _maximal_sets(compatible: nx.Graph, groups: tuple[str, ...]) -> list[Phase]:
    # Numbers in place of names: the order of a set of strings changes from one process to the next.
    numbered = nx.relabel_nodes(compatible, {group: k for k, group in enumerate(groups)})
    cliques: Iterator[list[int]] = itertools.islice(nx.find_cliques(numbered), ORDERS.most_phases)
    return [frozenset(groups[k] for k in clique) for clique in sorted(map(sorted, cliques))]


def _sequence_of(schedule: Schedule) -> tuple[Sequence, float]:
    """The phases that a schedule shows, and the moment at which the first begins."""
    cycle, spans = schedule.cycle, schedule.spans()
    moments = sorted({int(time) % cycle for time in schedule.times}) or [0]
    sets = [
        frozenset(g for g, found in spans.items() if any((moment - start) % cycle < n for start, n in found))
        for moment in moments
    ]
    longest_change = max(
        (max(row.values()) for row in schedule.cluster.junction.intergreens.values() if row), default=0
    )
    kept = []
    for k, phase in enumerate(sets):
        following = (k + 1) % len(sets)
        is_peak = not (phase < sets[k - 1] or phase < sets[following])
        is_long = (moments[following] - moments[k]) % cycle > min(longest_change, ORDERS.longest_change) + 1
        if phase and (is_peak or is_long):
            kept.append((phase, moments[k]))
    ends = [moment for _, moment in kept[1:]] + [kept[0][1] + cycle]
    return [(phase, end - moment) for (phase, moment), end in zip(kept, ends, strict=True)], kept[0][1]
