"""Cost against cycle, from the first step of Heydecker's decomposition. It is how engineers choose a cycle."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from designer.schedules.schedule import GroupCluster
from designer.search.space import SearchSpace

Curve = dict[int, float]


@dataclass(frozen=True)
class CycleScan:
    """By cycle, the least cost found for each signal on its own, and their sum, before any offsets.

    The cost is the search's: vehicle-hours of delay an hour, with any weights and stops, and its margin against jams.
    """

    signals: dict[str, Curve]
    network: Curve

    @classmethod
    def of(cls, space: SearchSpace) -> Self:
        """What a search of this space has found. Signals whose greens are held have no curve."""
        free = [name for name in space.clusters if not space.holds_greens(name)]

        def curve(cluster: GroupCluster) -> Curve:
            optima = space.isolated_optima[cluster]
            return {cycle: space.preferences.without_price(*found) for cycle, found in optima.items()}

        return cls._of_curves({name: _sum(list(map(curve, space.clusters[name]))) for name in free})

    @classmethod
    def least_of(cls, scans: Iterable["CycleScan"]) -> Self:
        """The best that several searches found."""
        curves: dict[str, Curve] = {}
        for scan in scans:
            for name, curve in scan.signals.items():
                known = curves.setdefault(name, {})
                known |= {cycle: min(cost, known.get(cycle, cost)) for cycle, cost in curve.items()}
        return cls._of_curves(curves)

    @classmethod
    def _of_curves(cls, curves: Mapping[str, Curve]) -> Self:
        signals = {name: dict(sorted(curve.items())) for name, curve in curves.items() if curve}
        return cls(signals, _sum(list(signals.values())))


def _sum(curves: list[Curve]) -> Curve:
    """Over the cycles that all can run. Where one was scanned at other cycles, it is interpolated."""
    if not curves or not all(curves):
        return {}
    low, high = max(map(min, curves)), min(map(max, curves))
    cycles = sorted({cycle for curve in curves for cycle in curve if low <= cycle <= high})
    total = sum(np.interp(cycles, sorted(curve), [curve[cycle] for cycle in sorted(curve)]) for curve in curves)
    return dict(zip(cycles, np.atleast_1d(total).tolist(), strict=True))
