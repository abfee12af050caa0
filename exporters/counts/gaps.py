"""Estimates for the intervals that have no count."""

from collections.abc import Iterable, Mapping

import numpy as np

from exporters.counts.times import HOUR


def estimates(series: Mapping[int, float], starts: Iterable[int], longest: float = HOUR) -> dict[int, float]:
    """For those of these starts that lack a count: along the line between the counts before and after.

    A start that is more than `longest` seconds from any count gets none.
    """
    known, missing = sorted(series), [start for start in starts if start not in series]
    near = [start for start in missing if any(abs(start - other) <= longest for other in known)]
    return dict(zip(near, np.interp(near, known, [series[k] for k in known]).tolist(), strict=True)) if near else {}
