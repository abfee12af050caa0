"""Tighter rules for a junction, under which every plan fits a NEMA controller."""

import itertools
from collections.abc import Collection
from typing import Any

import networkx as nx
from pulp import lpSum

from designer.analysis.demand import demands
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.signals import NemaPhase
from designer.solvers.milp import Milp
from designer.solvers.solving import minimise

_USUAL_CYCLE = 90  # seconds; weighs the time that a further phase loses against the loads
_SPLIT_LANE = 0.3  # of the cycle, for the groups of one lane in different phases
_MOST_NEED = 3  # cycles; a turn that finds no gaps must not upset the scaling
_TIE_BREAK = 1e-4  # by custom, through traffic has even numbers, and the first ring fills first
_MAIN_SIDE_FIRST = 1e-3  # and the busier street has phases 2 and 6
_NODES = 2000
_PHASES = range(1, 9)


def within_nema(network: Network, *, everywhere: bool, spared: Collection[str] = (), in_order: bool = False) -> Network:
    """Binds the signals that have NEMA phases, or all. `in_order` runs each ring's phases as today, or by number."""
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
            numbers = sorted(places, key=lambda n: (places[n], phases[n].position or 0, n))
            leaders = [phases[n].groups[0] for n in numbers if places[n][1] == ring]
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
    milp, groups = Milp("nema"), junction.groups
    runs = {(g, n): milp.binary(f"runs in {g} {n}") for g in groups for n in _PHASES}
    lengths = {n: milp.variable(f"length {n}", 0) for n in _PHASES}  # as shares of the cycle
    milp.objective = _TIE_BREAK * lpSum((n % 2 + n // 5) * own for (_, n), own in runs.items())
    for first in (1, 3):
        side = milp.variable(f"side {first}", 0)
        milp.objective += (1 + _MAIN_SIDE_FIRST * first) * side
        for leader in (first, first + 4):
            milp.add_constraint("ring fits side", side >= lengths[leader] + lengths[leader + 1])
        milp.add_constraint("side is used", lpSum(runs[g, first] + runs[g, first + 1] for g in groups) >= 1)
    lost = {g: max([group.yellow, *junction.intergreens.get(g, {}).values()]) for g, group in groups.items()}
    for key, group in groups.items():
        milp.add_constraint(f"one phase {key}", lpSum(runs[key, n] for n in _PHASES) == 1)
        need = max(junction.load(key), group.min_green / _USUAL_CYCLE) + lost[key] / _USUAL_CYCLE
        for n in _PHASES:
            milp.add_constraint(f"phase serves {key}", lengths[n] >= need * runs[key, n])
    never = junction.conflicts + [(p.group, p.gives_way_to) for p in junction.permitted if p.head_start]
    never += [(turn.group, foe) for turn in junction.protected_turns for foe in turn.clear_of]
    joinable = [(p.group, p.gives_way_to) for p in junction.permitted]
    joinable += [(r.groups[0], r.groups[1]) for r in junction.rules if r.kind == "together-or-apart"]
    for (a, b), n in itertools.product(never + joinable, _PHASES):
        barred = [m for m in _PHASES if (m - 1) // 2 == ((n + 3) % 8) // 2]  # the other ring, on the same side
        if (a, b) in never:
            barred.append(n)
        milp.add_constraint(f"foes apart {a} {b}", runs[a, n] + lpSum(runs[b, m] for m in barred) <= 1)
    for demand in demands(junction, period):
        service = demand.services[0]  # any further one only eases what this asks
        for a, b in itertools.pairwise(service.groups):
            is_split = milp.variable(f"is split {demand.queue}", 0, 1)
            milp.objective += _SPLIT_LANE * is_split
            for n in _PHASES:
                milp.add_constraint(f"split lane {demand.queue}", is_split >= runs[a, n] - runs[b, n])
        if opposition := service.opposition:
            for foe, load in opposition.groups.items():
                turning = demand.load * opposition.turning / opposition.turn_rate
                need = min(load + turning + (lost[foe] - opposition.late) / _USUAL_CYCLE, _MOST_NEED)
                for own, n in itertools.product(service.groups, _PHASES):
                    if (own, foe) in joinable:
                        milp.add_constraint(f"gaps serve {own}", lengths[n] >= need * (runs[own, n] + runs[foe, n] - 1))
    found = minimise(milp, nodes=_NODES)
    if not found.values:
        raise InputError(f"signal {name} does not fit two rings and two barriers: {_obstacle(junction)}")
    members = {n: tuple(g for g in groups if round(found[runs[g, n]])) for n in _PHASES}
    return {n: NemaPhase(groups=own) for n, own in members.items() if own}


def _obstacle(junction: Junction) -> str:
    clique: list[str] = max(nx.find_cliques(nx.Graph(junction.conflicts)), key=len, default=[])
    if len(clique) > 4:
        return f"groups {', '.join(sorted(clique))} all conflict, and a ring has four phases"
    return "its conflicts need more than four phases in turn" if clique else "it has no two groups that take turns"
