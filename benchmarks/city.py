"""`retime` on generated cities: time and memory at 10 and 100 signals. Needs psutil.

Usage: python benchmarks/city.py OUT_FOLDER [small|large]
"""

import json
import random
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import sumolib
from common import ROOT, report

from simulation.scenario.installation import sumo_program

TRIPS_A_SIGNAL = 110


def city(folder: Path, columns: int, rows: int) -> Path:
    """A grid of two-lane roads under netconvert's programs. Some streets and one corner draw far more traffic."""
    folder.mkdir(parents=True, exist_ok=True)
    netgenerate, environment = sumo_program("netgenerate")
    names = [f"{chr(ord('A') + x)}{y}" for x in range(columns) for y in range(rows)]
    grid = {"grid.x-number": columns, "grid.y-number": rows, "grid.length": 220, "grid.attach-length": 200}
    options = grid | {"default.lanenumber": 2, "tls.set": ",".join(names), "no-turnarounds": "true"}
    line = [netgenerate, "--grid", "-o", "city.net.xml", *(f"--{key}={value}" for key, value in options.items())]
    subprocess.run(line, cwd=folder, env=environment, check=True, capture_output=True)
    rng, edges = random.Random(0), sumolib.net.readNet(str(folder / "city.net.xml")).getEdges()
    ends = {node: rng.lognormvariate(0, 0.7) for edge in edges if (node := edge.getToNode().getID()) not in names}

    def weights(node_of, is_usable):
        inner = 0.6 * len(ends) / len(edges)
        return [is_usable(e) * ends.get(node_of(e).getID(), inner * (1 + 3 * (e.getID() < "C"))) for e in edges]

    count = int(TRIPS_A_SIGNAL * (len(names) + 25))
    starts = rng.choices(edges, weights(lambda e: e.getFromNode(), lambda e: bool(e.getOutgoing())), k=count)
    goals = rng.choices(edges, weights(lambda e: e.getToNode(), lambda e: bool(e.getIncoming())), k=count)
    departures = sorted(rng.uniform(0, 3600) for _ in range(count))
    trips = "".join(
        f'<trip id="{k}" depart="{time:.1f}" from="{a.getID()}" to="{b.getID()}" departLane="best"/>\n'
        for k, (time, a, b) in enumerate(zip(departures, starts, goals, strict=True))
    )
    (folder / "trips.xml").write_text(f"<routes>\n{trips}</routes>\n")
    duarouter = [sumo_program("duarouter")[0], "-n", "city.net.xml", "-r", "trips.xml", "-o", "city.rou.xml"]
    spread = ["--weights.random-factor", "1.3", "--ignore-errors"]
    subprocess.run([*duarouter, *spread], cwd=folder, env=environment, check=True, capture_output=True)
    settings = '<net-file value="city.net.xml"/><route-files value="city.rou.xml"/><end value="3600"/>'
    (folder / "city.sumocfg").write_text(f"<configuration>{settings}</configuration>\n")
    return folder / "city.sumocfg"


def retimed(config: Path, *options: object) -> dict:
    """Memory is the peak of the command and its SUMO processes together."""
    started, peak, answer = time.monotonic(), 0, config.with_name("answer.json")
    line = [sys.executable, "-m", "intergreen", "retime", config, "-o", config.with_name("out"), "--json", *options]
    line += ["--standard", "simulation"]  # netconvert made the old programs up
    with answer.open("w") as file:
        process = psutil.Popen(list(map(str, line)), stdout=file, cwd=ROOT)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.5)
    result = json.loads(answer.read_text())
    figures = {key: result["comparison"][key] for key in ("delay", "teleports")} if result.get("comparison") else result
    return (
        {"seconds": time.monotonic() - started, "peak_mb": peak / 1e6, "status": result["status"]}
        | figures
        | {"runs": result.get("runs")}
    )


if "large" not in sys.argv[2:]:
    report(signals=10, **retimed(city(Path(sys.argv[1], "small"), 5, 2), "--runs", 24))
if "small" not in sys.argv[2:]:
    report(signals=100, **retimed(city(Path(sys.argv[1], "large"), 10, 10), "--budget", 900))
