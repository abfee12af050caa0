"""The first step of the network search, by its short annealing alone and with the exact designer's plans as starts.

Usage: python benchmarks/decomposition.py NETWORK.toml...
"""

import statistics
import sys
import time
from dataclasses import replace
from unittest.mock import patch

from common import report

import intergreen
from designer.junction.problem import problem_of
from designer.junction.solve import prepared, solve
from designer.schedules.schedule import Schedule
from designer.search.decomposition import optimise_isolated
from designer.traffic.traffic_model import TrafficModel

MOVES, SEEDS = 4000, 3
SOLVER_SECONDS = 1  # for one signal at one cycle


def with_exact_starts(space, cluster, cycles, known, *rest):
    problem = prepared(problem_of(space.model.network, cluster.signal, "van-den-broek", False, 1, 1))
    for cycle in (cycle for cycle in cycles if space.allows(cluster, cycle)):
        fixed = replace(problem, cycles=(cycle, cycle), deadline=time.monotonic() + SOLVER_SECONDS)
        timing = solve(fixed, "delay").timing
        if timing and (schedule := Schedule.from_timing(cluster, timing)):
            known = [*known, schedule]
    optimise_isolated(space, cluster, cycles, known, *rest)


for file in sys.argv[1:]:
    network = intergreen.read_network(file)
    intergreen.coordinate(network, moves=1)  # loads the compiled code
    for name, first_step in (("annealing", optimise_isolated), ("exact", with_exact_starts)):
        started = time.monotonic()
        with patch("designer.search.search.optimise_isolated", first_step):
            plans = [intergreen.coordinate(network, moves=MOVES, seed=seed).plan for seed in range(SEEDS)]
        seconds, costs = (time.monotonic() - started) / SEEDS, map(TrafficModel(network).cost, plans)
        report(network=network.name, first_step=name, cost=statistics.fmean(costs), seconds=seconds)
