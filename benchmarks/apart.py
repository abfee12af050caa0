"""What it costs to keep apart the links that the old programs never run together, though the net shows no conflict.

Usage: python benchmarks/apart.py SCENARIO BUDGET

The plan that is found without that rule may be unsafe, so it is scored and thrown away.
"""

import random
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

from common import config_of, referee, report

import intergreen
from designer.coordination.restrictions import Restrictions
from designer.coordination.space import SearchSpace
from designer.coordination.variation import perturb_plan
from designer.traffic.aims import Aim
from designer.traffic.whole_period import WholePeriod
from exporters.sumo.read.foes import Foes
from simulation.calibration.fit import STOP_PENALTY
from simulation.modes.setup import Request, set_up
from simulation.runs.runner import running

MOVES, STEPS, SEEDS = 2000, 100, 3


class KnownFoes(Foes):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.hidden, self.head_on = set(), set()


def usual_rules(scenario):
    request = Request(60, None, 0, None, "simulation", Restrictions(), Aim(), (), False)
    with running(config_of(scenario)) as runner:
        return set_up(request, runner, None).signals.junctions


def under(rules, network):
    """The same calibrated traffic, with the intergreens of these rules."""
    data = network.model_dump(exclude_unset=True)
    for name, junction in rules.items():
        data["junctions"][name]["intergreens"] = junction.intergreens
        for key, group in junction.groups.items():
            data["junctions"][name]["groups"][key]["may_stay_green"] = group.may_stay_green
    return intergreen.Network.model_validate(data)


def tuned_cost(network, seed):
    """The cyclic search's plan, after small steps downhill in the model of the whole period."""
    space, rng = SearchSpace.of(network, STOP_PENALTY), random.Random(seed)
    judge = WholePeriod(space.model)
    plan = intergreen.coordinate(network, stop_weight=STOP_PENALTY, moves=MOVES, seed=seed).plan
    for _ in range(STEPS):
        plan = min(plan, perturb_plan(space, plan, rng, judge), key=judge.cost)
    return judge.cost(plan)


scenario, budget = sys.argv[1], float(sys.argv[2])
with patch("exporters.sumo.read.rules.Foes", KnownFoes), tempfile.TemporaryDirectory() as folder:
    loose = intergreen.retime(config_of(scenario), standard="simulation", budget=budget)
    Path(folder, "signals.add.xml").write_text(loose.programs, encoding="utf-8")
    report(scenario=scenario, runs=loose.runs, **referee("score", scenario, Path(folder, "signals.add.xml")))

usual = under(usual_rules(scenario), loose.network)
pairs = {name: len(own.conflicts) - len(loose.network.junctions[name].conflicts) for name, own in usual.signals.items()}
report(pairs=sum(pairs.values()), signals=sum(count > 0 for count in pairs.values()))
for seed in range(SEEDS):
    report(seed=seed, with_rule=tuned_cost(usual, seed), without=tuned_cost(loose.network, seed))
