"""Two drawings of the same signals, laid over each other. Both have north up and metres, but any origin."""

from collections.abc import Mapping

import numpy as np
from scipy.spatial import KDTree

Point = tuple[float, float]

_SAME_SPOT = 30  # metres
_FEWEST, _LEAD = 3, 2  # the signals that must coincide, and by how many more than in any other position


def coinciding(ours: Mapping[str, Point], theirs: Mapping[str, Point]) -> dict[str, str]:
    """Return their signal for each of ours that has one; nothing if two positions fit about as well, as in a grid."""
    if min(len(ours), len(theirs)) < _FEWEST:
        return {}
    own, other = np.array(list(ours.values())), np.array(list(theirs.values()))
    shifts = (other[None] - own[:, None]).reshape(-1, 2)
    votes = KDTree(shifts).query_ball_point(shifts, _SAME_SPOT, return_length=True)
    away = np.linalg.norm(shifts - shifts[votes.argmax()], axis=1)
    is_pair = (away <= _SAME_SPOT).reshape(len(own), len(other))
    is_pair &= (is_pair.sum(axis=0) == 1) & (is_pair.sum(axis=1) == 1)[:, None]
    if is_pair.sum() < max(_FEWEST, votes[away > 2 * _SAME_SPOT].max(initial=0) + _LEAD):
        return {}
    return {list(ours)[row]: list(theirs)[column] for row, column in np.argwhere(is_pair)}
