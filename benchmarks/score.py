"""Scores signal programs in plain SUMO. Only the place of the program `sumo` comes from Intergreen.

Delay is SUMO's time loss plus the wait to enter the network, in seconds, as a mean over all trips and three seeds.
Each run goes on for an hour after the scenario's end, so that the trips in a queue count in full.

Usage: python benchmarks/score.py SCENARIO.sumocfg [PROGRAMS.add.xml]
"""

import subprocess
import sys
from pathlib import Path
from statistics import fmean

from common import report, scenario_copy
from lxml import etree

from simulation.scenario.installation import sumo_program

SEEDS = (101, 102, 103)
OUTPUTS = (
    "--tripinfo-output",
    "scored.xml",
    "--tripinfo-output.write-unfinished",
    "--tripinfo-output.write-undeparted",
)


def score(config: Path, programs: Path | None = None) -> dict[str, float]:
    """Return the delay of all vehicles and of any buses, and the stops per vehicle."""
    sumo, environment = sumo_program("sumo")
    settings = {element.tag: element.get("value", "") for element in etree.parse(config).iter()}
    loaded = [name for name in (settings.get("additional-files"), programs and str(programs.resolve())) if name]
    line = [sumo, "-c", config.name, "--end", str(float(settings.get("end", 3600)) + 3600), *OUTPUTS]
    line += ["--additional-files", ",".join(loaded)] * bool(loaded)
    trips = []
    with scenario_copy(config) as folder:
        for seed in SEEDS:
            subprocess.run([*line, "--seed", str(seed)], cwd=folder, env=environment, capture_output=True, check=True)
            trips += [dict(trip.attrib) for trip in etree.parse(folder / "scored.xml").iter("tripinfo")]
    delays = [(trip["vType"], float(trip["timeLoss"]) + float(trip["departDelay"])) for trip in trips]
    buses = [delay for kind, delay in delays if "bus" in kind.lower()]
    figures = {"delay": fmean(delay for _, delay in delays), "stops": fmean(int(t["waitingCount"]) for t in trips)}
    return figures | ({"bus_delay": fmean(buses)} if buses else {})


if __name__ == "__main__":
    report(**score(*map(Path, sys.argv[1:])))
