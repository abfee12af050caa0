"""What plain plans cost in the calibrated traffic model.

Usage: python benchmarks/plainness.py OUT_FOLDER [SCENARIO ...]

OUT_FOLDER is that of scenarios.py. Each network is searched from three seeds in each of three ways, and the least
cost counts. Costs are given as shares of that of the search with no rule of plainness.
"""

import sys
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from common import BUDGETS, config_of, report

from designer.model.plan import Plan
from designer.schedules.restrictions import Restrictions
from designer.search.annealing import Neighbourhoods
from designer.search.parameters import Prices
from designer.search.search import NetworkSearch
from designer.search.space import SearchSpace
from designer.solvers.limits import SearchLimit
from intergreen import read_network
from simulation.pipeline.request import Request
from simulation.pipeline.study import read_study
from simulation.runs.runner import running

MOVES, SEEDS = 3000, 3


class LooseSpace(SearchSpace):
    """Greens may start and end anywhere, and phases are free."""

    def _for_the_search(self, cluster):
        cluster, rows = super()._for_the_search(cluster)
        return replace(cluster, are_filled=False, phase_price=0), rows


def with_second_greens_and_short_reds(network):
    junctions = {}
    for name, junction in network.junctions.items():
        groups = {
            group: own.model_copy(update={"max_greens": max(own.max_greens, 2), "shortest_red": 0})
            for group, own in junction.groups.items()
        }
        junctions[name] = junction.model_copy(update={"groups": groups})
    return network.model_copy(update={"junctions": junctions})


def least_cost(space, known=()):
    searches = (NetworkSearch(space, Neighbourhoods(bands=False), seed, 2) for seed in range(SEEDS))
    return min(space.model.cost(search.search(SearchLimit(MOVES), known)[0]) for search in searches)


for scenario in sys.argv[2:] or BUDGETS:
    network = read_network(Path(sys.argv[1]) / scenario / "network.toml")
    with running(config_of(scenario)) as runner:
        [period] = read_study(Request(), runner).periods
    today, safe = Plan(junctions=period.signals.old), Plan(junctions=period.signals.unchanged)
    default = least_cost(SearchSpace.of(network, 0, Restrictions().within(network.signals, safe, today)), [today])
    plain = least_cost(SearchSpace.of(network))
    with patch("designer.search.preferences.PRICES", Prices(0, 0, 0, 0, 0)):
        loose = least_cost(LooseSpace.of(with_second_greens_and_short_reds(network)))
    report(scenario=scenario, loose=loose, plain=plain / loose, default=default / loose)
