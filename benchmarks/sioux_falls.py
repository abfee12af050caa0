"""The assignment on the Sioux Falls test network, against its published flows."""

import re
import time
from pathlib import Path

import numpy as np

from designer.assignment.equilibrium import Assignment, assign


def _table(path: Path, columns: int) -> np.ndarray:
    return np.array(
        [line.split()[:columns] for line in path.read_text().splitlines() if re.match(r"\s*\d", line)], float
    )


def solved(folder: Path) -> tuple[Assignment, np.ndarray]:
    tails, heads, capacity, _, free, factor, power = _table(folder / "SiouxFalls_net.tntp", 7).T
    blocks = re.findall(r"Origin\s+(\d+)([^O]*)", (folder / "SiouxFalls_trips.tntp").read_text())
    trips = {
        (int(a), int(b)): float(n)
        for a, block in blocks
        for b, n in re.findall(r"(\d+) :\s*([\d.]+)", block)
        if float(n)
    }

    def costs(flows: np.ndarray, arcs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rising = free[arcs] * factor[arcs] * (flows / capacity[arcs]) ** (power[arcs] - 1) / capacity[arcs]
        return free[arcs] + rising * flows, rising * power[arcs]

    return assign(tails.astype(int), heads.astype(int), costs, trips), _table(folder / "SiouxFalls_flow.tntp", 3)[:, 2]


if __name__ == "__main__":
    from common import SHARED, report

    started = time.monotonic()
    found, published = solved(SHARED / "data/sioux-falls")
    report(
        seconds=time.monotonic() - started,
        gap=f"{found.gap:.1e}",
        worst_link=float(np.abs(found.flows / published - 1).max()),
    )
