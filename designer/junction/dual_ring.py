"""Tighter rules for a junction, under which every plan fits a NEMA controller."""

import itertools
import math
from collections.abc import Collection
from typing import Any

import networkx as nx

from designer.analysis.demand import demands
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.signals import NemaPhase
from designer.solvers.milp import Milp

_USUAL_CYCLE = 90  # seconds; weighs the time that a further phase loses against the loads
_SPLIT_LANE = 0.3  # of the cycle, for the groups of one lane in different phases
_NODES = 2000


def within_nema(network: Network, *, everywhere: bool, spared: Collection[str] = (), in_order: bool = False) -> Network:
    """Binds the signals that have NEMA phases, or all. `in_order` runs each ring's phases by their numbers."""
    bound = {
        name: _bound(junction, junction.nema or _numbered(name, junction, network.period), in_order)
        for name, junction in network.signals.items()
        if (everywhere or junction.nema) and name not in spared
    }
    return network.model_copy(update={"junctions": network.junctions | bound}) if bound else network


def _bound(junction: Junction, phases: dict[int, NemaPhase], in_order: bool) -> Junction:
    """A phase's groups switch together, and clear for all of its ring and all beyond the barrier."""
    places = {number: phase.place(number) for number, phase in phases.items()}
    rows = {name: dict(junction.intergreens.get(name, {})) for name in junction.groups}
    apart = set()
    for number, phase in phases.items():
        rivals = [
            group
            for other, place in places.items()
            if other != number and (place == places[number] or place[0] != places[number][0])
            for group in phases[other].groups
        ]
        clearance = max(junction.intergreen(a, b) for a in phase.groups for b in (a, *rivals))
        for a, b in itertools.product(phase.groups, rivals):
            rows[a][b] = clearance
            apart.add((a, b))
    rules: list[Any] = [rule for rule in junction.rules if rule.kind != "together-or-apart" or rule.groups not in apart]
    for phase in phases.values():
        edges = (("start", "start"), ("end", "end")) if len(phase.groups) > 1 else ()
        rules += [{"kind": "together", "groups": phase.groups, "edges": pair} for pair in edges]
    if in_order:
        for ring in {ring for _, ring in places.values()}:
            leaders = [
                phases[n].groups[0] for n in sorted(places, key=lambda n: (places[n], n)) if places[n][1] == ring
            ]
            if len(leaders) > 3 and not any(rule.kind == "order" for rule in junction.rules):
                rules.append({"kind": "order", "groups": leaders})
    single = {"min_greens": 1, "max_greens": 1, "may_stay_green": False}
    changes = {
        "groups": {name: group.model_copy(update=single) for name, group in junction.groups.items()},
        "intergreens": rows,
        "permitted": [pair for pair in junction.permitted if (pair.group, pair.gives_way_to) not in apart],
        "rules": rules,
        "nema": phases,
    }
    return Junction.model_validate(dict(junction) | changes)


def _numbered(name: str, junction: Junction, period: float) -> dict[int, NemaPhase]:
    """The places in two rings and two barriers with the least critical load. Foes on one side share a ring."""
    milp, numbers = Milp(), range(1, 9)
    runs = {
        (g, n): milp.variable(0, 1, integer=True, cost=1e-4 * (n % 2 + n // 5))
        for g in junction.groups
        for n in numbers
    }
    lengths = {n: milp.variable(0, math.inf) for n in numbers}
    for first in (1, 3):
        side = milp.variable(0, math.inf, cost=1 + 1e-3 * first)
        for leader in (first, first + 4):
            milp.add_constraint([(side, 1), (lengths[leader], -1), (lengths[leader + 1], -1)], low=0)
        milp.add_constraint([(runs[g, n], 1) for g in junction.groups for n in (first, first + 1)], low=1)
    lost = {g: max([group.yellow, *junction.intergreens.get(g, {}).values()]) for g, group in junction.groups.items()}
    for key, group in junction.groups.items():
        milp.add_constraint([(runs[key, n], 1) for n in numbers], low=1, high=1)
        need = max(junction.load(key), group.min_green / _USUAL_CYCLE) + lost[key] / _USUAL_CYCLE
        for n in numbers:
            milp.add_constraint([(lengths[n], 1), (runs[key, n], -need)], low=0)
    never = junction.conflicts + [(p.group, p.gives_way_to) for p in junction.permitted if p.head_start]
    never += [(turn.group, foe) for turn in junction.protected_turns for foe in turn.clear_of]
    joinable = [(p.group, p.gives_way_to) for p in junction.permitted]
    joinable += [(r.groups[0], r.groups[1]) for r in junction.rules if r.kind == "together-or-apart"]
    for (a, b), n in itertools.product(never + joinable, numbers):
        across = [m for m in numbers if (m - 1) // 2 == ((n + 3) % 8) // 2]
        milp.add_constraint(
            [(runs[a, n], 1), *((runs[b, m], 1) for m in across + ([n] if (a, b) in never else []))], high=1
        )
    for demand in demands(junction, period):
        for a, b in itertools.pairwise(demand.groups):
            split = milp.variable(0, 1, cost=_SPLIT_LANE)
            for n in numbers:
                milp.add_constraint([(split, 1), (runs[a, n], -1), (runs[b, n], 1)], low=0)
        if demand.opposition:
            for foe, load in demand.opposition.groups.items():
                turning = demand.load * demand.opposition.turning / demand.opposition.turn_rate
                need = min(load + turning + (lost[foe] - demand.opposition.late) / _USUAL_CYCLE, 3)
                for own, n in itertools.product(demand.groups, numbers):
                    if (own, foe) in joinable:
                        milp.add_constraint([(lengths[n], 1), (runs[own, n], -need), (runs[foe, n], -need)], low=-need)
    values = milp.minimise(nodes=_NODES).values
    if values is None:
        raise InputError(f"signal {name} does not fit two rings and two barriers: {_obstacle(junction)}")
    members = {n: tuple(g for g in junction.groups if values[runs[g, n]] > 0.5) for n in numbers}
    return {n: NemaPhase(groups=groups) for n, groups in members.items() if groups}


def _obstacle(junction: Junction) -> str:
    clique: list[str] = max(nx.find_cliques(nx.Graph(junction.conflicts)), key=len, default=[])
    if len(clique) > 4:
        return f"groups {', '.join(sorted(clique))} all conflict, and a ring has four phases"
    return "its conflicts need more than four phases in turn" if clique else "it has no two groups that take turns"
