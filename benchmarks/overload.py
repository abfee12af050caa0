"""How the traffic model ranks the plans of a race, against SUMO, where demand is too high.

Usage: python benchmarks/overload.py SCENARIO SCALE RUNS SEED...
"""

import sys
import tempfile
import xml.etree.ElementTree as ET
from dataclasses import replace
from pathlib import Path
from shutil import copytree
from unittest.mock import patch

from common import config_of, report
from scipy.stats import spearmanr

from designer.traffic.traffic_model import TrafficModel
from intergreen import retime
from simulation.calibration.fit import STOP_PENALTY
from simulation.optimisation.optimiser import SimulationOptimiser
from simulation.optimisation.parameters import RACE


def scaled(config, scale, folder):
    copy = Path(copytree(config.parent, Path(folder, "scenario")), config.name)
    tree = ET.parse(copy)
    ET.SubElement(tree.getroot(), "scale", value=scale)
    copy.chmod(0o644)
    tree.write(copy)
    return copy


def rank(optimiser, choose_winner=SimulationOptimiser.choose_winner):
    choose_winner(optimiser)
    entries, model = optimiser.race.entries.values(), TrafficModel(optimiser.network, stop_weight=STOP_PENALTY)
    costs = [model.cost(entry.candidate.plan) for entry in entries]
    report(plans=len(costs), rank_correlation=float(spearmanr(costs, [entry.mean for entry in entries])[0]))


with (
    tempfile.TemporaryDirectory() as folder,
    patch("simulation.optimisation.standings.RACE", replace(RACE, least_lag=1e6)),
    patch.object(SimulationOptimiser, "choose_winner", rank),
):
    config = scaled(config_of(sys.argv[1]), sys.argv[2], folder)
    for seed in map(int, sys.argv[4:]):
        report(scenario=sys.argv[1], seed=seed)
        retime(config, standard="simulation", runs=int(sys.argv[3]), seed=seed)
