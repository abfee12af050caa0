"""What each correction for the traffic model's error is worth: a retiming with that one switched off.

Usage: python benchmarks/corrections.py OUT_FOLDER SCENARIO RUNS SEED [CORRECTION ...]

The figure is the winner's mean delay on the comparison's seeds, from runs.csv. All retimings with one SEED share those.
"""

import csv
import statistics
import sys
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
from common import config_of, report

from intergreen import retime
from simulation.calibration.fit import fitted
from simulation.optimisation.parameters import MUTATION

WITHOUT = {
    "nothing": nullcontext(),
    "fitted capacities": patch("simulation.calibration.network.fitted", lambda network, _: fitted(network, [])),
    "residual weights": patch(
        "simulation.optimisation.optimiser.residual_weights", lambda model, _: np.ones(len(model.everything))
    ),
    "mutated weights": patch("simulation.optimisation.candidates.MUTATION", replace(MUTATION, mutation_sd=0)),
    "spill-back": patch("designer.traffic.spillback.SPILLBACK_PENALTY", 0),
}

out, scenario, runs, seed = Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
for name in sys.argv[5:] or WITHOUT:
    folder = out / f"{scenario}-{seed}-without-{name.replace(' ', '-')}"
    with WITHOUT[name]:
        retime(config_of(scenario), runs=runs, seed=seed).save(folder)
    with (folder / "runs.csv").open() as file:
        compared = [row for row in csv.DictReader(file) if row["purpose"] == "comparison" and row["plan"]]
    delay = statistics.fmean(float(row["delay"]) for row in compared)
    report(scenario=scenario, seed=seed, without=name, delay=delay, winner=compared[0]["origin"])
