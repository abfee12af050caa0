"""Time and memory of the traffic model on grids, and of `coordinate` on one of them. Unix only.

Usage: python benchmarks/scale.py [COLUMNS ROWS]; by default 20 by 10 signals.
"""

import resource
import sys
import tempfile
import time
import timeit
from pathlib import Path

from common import json_from, report
from generated import grid

import intergreen
from designer.model.plan import Timing
from designer.traffic.profiles import run
from designer.traffic.traffic_model import TrafficModel

EVEN_SPLIT = Timing(cycle=60, greens={"ew": [(0, 25)], "ns": [(30, 55)]})


def milliseconds(work, *arguments):
    return 1000 * min(timeit.repeat(lambda: work(*arguments), number=1, repeat=20))


for size in ((5, 4), (10, 5), (10, 10), (20, 10)):
    network = grid(*size)
    model, plan = TrafficModel(network), intergreen.Plan(junctions=dict.fromkeys(network.junctions, EVEN_SPLIT))
    profiles, near = (
        model.profiles(60, plan.junctions),
        model.neighbourhood(model.served_by("2,2", ("ew", "ns")), downstream=True),
    )
    report(
        signals=len(plan.junctions),
        evaluation_ms=milliseconds(model.run_to_steady_state, profiles, model.everything),
        move_ms=milliseconds(run, model.arrays, profiles, near, 3),
        model_mb=sum(getattr(array, "nbytes", 0) for array in (*model.arrays, *profiles)) / 1e6,
    )

network = grid(*map(int, sys.argv[1:] or (20, 10)))
plan = intergreen.Plan(junctions=dict.fromkeys(network.junctions, EVEN_SPLIT))
with tempfile.TemporaryDirectory() as folder:
    intergreen.write_network(Path(folder, "grid.toml"), network)
    started = time.monotonic()
    result = json_from("-m", "intergreen", "coordinate", Path(folder, "grid.toml"), "--budget", 3600, "--json")
    report(
        signals=len(plan.junctions),
        seconds=time.monotonic() - started,
        peak_mb=resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000,
        delay=result["delay"],
        even_split_delay=TrafficModel(network).estimate(plan).delay,
    )
