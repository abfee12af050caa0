"""The Sioux Falls test network as a network file, against its published flows."""

import re
import tempfile
import time
from pathlib import Path

import numpy as np

import intergreen

_SECONDS = 36  # its times are in hundredths of an hour


def _table(path: Path, columns: int) -> np.ndarray:
    return np.array(
        [line.split()[:columns] for line in path.read_text().splitlines() if re.match(r"\s*\d", line)], float
    )


def network_of(folder: Path) -> intergreen.Network:
    """Each road ends in a queue of its own, from which traffic may take any road on, or leave."""
    roads = [(f"{a:g}", f"{b:g}", *rest) for a, b, *rest in _table(folder / "SiouxFalls_net.tntp", 7).tolist()]
    junctions, zones = {}, {}
    for node in dict.fromkeys(road[0] for road in roads):
        links = [
            {
                "junction": b,
                "queue": a,
                "time": free * _SECONDS,
                "bpr": {"capacity": most, "factor": factor, "power": power},
            }
            for a, b, most, _, free, factor, power in roads
            if a == node
        ]
        lanes = ["start", *(a for a, b, *_ in roads if b == node)]
        queues = {lane: {"movements": [{"id": lane, "saturation": 100_000, "onward": links}]} for lane in lanes}
        junctions[node] = {"queues": queues}
        zones[node] = {"enters": [(node, "start")], "leaves": [(node, lane) for lane in lanes]}
    blocks = re.findall(r"Origin\s+(\d+)([^O]*)", (folder / "SiouxFalls_trips.tntp").read_text())
    trips = {a: {b: float(n) for b, n in re.findall(r"(\d+) :\s*([\d.]+)", block)} for a, block in blocks}
    return intergreen.Network.model_validate({"junctions": junctions, "zones": zones, "trips": trips})


def solved(folder: Path, scratch: Path) -> tuple[np.ndarray, np.ndarray]:
    """Each road's flow, as found and as published."""
    intergreen.write_network(scratch / "sioux-falls.toml", network_of(folder))
    network = intergreen.read_network(scratch / "sioux-falls.toml")
    flows = intergreen.evaluate(network, intergreen.Plan(junctions={})).flows
    published = _table(folder / "SiouxFalls_flow.tntp", 3)
    return np.array([flows[f"{b:g}"][f"{a:g}"] for a, b, _ in published]), published[:, 2]


if __name__ == "__main__":
    from common import SHARED, report

    started = time.monotonic()
    with tempfile.TemporaryDirectory() as name:
        found, published = solved(SHARED / "data/sioux-falls", Path(name))
    report(seconds=time.monotonic() - started, worst_link=float(np.abs(found / published - 1).max()))
