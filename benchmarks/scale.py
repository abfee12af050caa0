"""Time and memory of the traffic model on grids of 20 to 200 signals, and `coordinate` on the largest. Unix only."""

import resource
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

with tempfile.TemporaryDirectory() as folder:
    intergreen.write_network(Path(folder, "grid.toml"), network)
    started = time.monotonic()
    result = json_from("-m", "intergreen", "coordinate", Path(folder, "grid.toml"), "--json")
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
    report(
        seconds=time.monotonic() - started,
        peak_mb=peak,
        delay=result["delay"],
        even_split_delay=model.estimate(plan).delay,
    )
