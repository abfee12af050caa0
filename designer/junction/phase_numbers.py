"""The choice of NEMA phases for a junction that has none, before it has a timing."""

import itertools

import networkx as nx
from pulp import lpSum

from designer.analysis.demand import demands
from designer.model.errors import InputError
from designer.model.junction import Junction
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


def numbered_phases(name: str, junction: Junction, period: float) -> dict[int, NemaPhase]:
    """Return the NEMA phases with the least critical load. Foes between the same barriers share a ring."""
    milp, groups = Milp("nema"), junction.groups
    runs = {(g, n): milp.binary(f"runs in {g} {n}") for g in groups for n in _PHASES}
    lengths = {n: milp.variable(f"length {n}", 0) for n in _PHASES}  # as shares of the cycle
    milp.objective = _TIE_BREAK * lpSum((n % 2 + n // 5) * is_in for (_, n), is_in in runs.items())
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
                for turn, n in itertools.product(service.groups, _PHASES):
                    if (turn, foe) in joinable:
                        are_both_in = runs[turn, n] + runs[foe, n] - 1
                        milp.add_constraint(f"gaps serve {turn}", lengths[n] >= need * are_both_in)
    found = minimise(milp, nodes=_NODES)
    if not found.values:
        raise InputError(f"signal {name} does not fit two rings and two barriers: {_why_no_rings(junction)}")
    members = {n: tuple(g for g in groups if round(found[runs[g, n]])) for n in _PHASES}
    return {n: NemaPhase(groups=names) for n, names in members.items() if names}


def _why_no_rings(junction: Junction) -> str:
    clique: list[str] = max(nx.find_cliques(nx.Graph(junction.conflicts)), key=len, default=[])
    if len(clique) > 4:
        return f"groups {', '.join(sorted(clique))} all conflict with each other, but a ring has only four phases"
    return "its conflicts need more than four phases in a ring" if clique else "it has no two conflicting groups"
