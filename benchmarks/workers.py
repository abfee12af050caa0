"""What a second worker gains in `retime`, beside what a second core gains for plain SUMO runs.

With a fixed number of runs, both retimings do the same work and give the same plan.

Usage: python benchmarks/workers.py SCENARIO RUNS
"""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

from common import config_of, json_from, report, scenario_copy

from simulation.scenario.installation import sumo_program

config, runs = config_of(sys.argv[1]), sys.argv[2]


def retime(workers: int) -> None:
    with tempfile.TemporaryDirectory() as out:
        json_from("-m", "intergreen", "retime", config, "-o", out, "--runs", runs, "--workers", workers, "--json")


def run_sumo(seed: int) -> None:
    sumo, environment = sumo_program("sumo")
    with scenario_copy(config) as folder:
        line = [sumo, "-c", config.name, "--seed", str(seed)]
        subprocess.run(line, cwd=folder, env=environment, capture_output=True, check=True)


def plain_sumo(workers: int) -> None:
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(run_sumo, range(20)))


def seconds(work, workers: int) -> float:
    started = time.monotonic()
    work(workers)
    return time.monotonic() - started


for work in (plain_sumo, retime):
    one, two = seconds(work, 1), seconds(work, 2)
    report(work=work.__name__, one_worker=one, two_workers=two, speed_up=one / two)
