"""A bound on the delay at one cycle: groups that all conflict must fit into it, with their intergreens.

Each such clique gets a price for a second of green (a Lagrange multiplier). Any prices give a bound, so they need not
be the best.
"""

import itertools
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self

import networkx as nx
import numpy as np

from designer.junction.constraints import Tie
from designer.solvers.arrays import Floats, Ints
from designer.solvers.compiled import compiled, inner

_LONGEST_TOUR = 7  # groups whose every order is tried
_MOST_CLIQUES = 500
_SWEEPS, _TRIALS = 12, 20  # with 20, a price stays below 1e10 where a clique does not fit at all


def least_tour(seconds: Mapping[tuple[str, str], float], clique: list[str], *, is_exact: bool = True) -> float:
    """The least sum of these seconds once round a clique, or a bound of that."""
    if len(clique) > _LONGEST_TOUR or not is_exact:
        return sum(min(seconds[a, b] for b in clique if b != a) for a in clique)
    orders = ((clique[0], *rest, clique[0]) for rest in itertools.permutations(clique[1:]))
    return min(sum(seconds[step] for step in itertools.pairwise(order)) for order in orders)


class Cliques(NamedTuple):
    """Each row of `members` has a clique's groups by number, and then -1s. `lost` has its intergreens."""

    members: Ints
    lost: Floats

    @classmethod
    def of(cls, ties: Iterable[Tie], rows: Mapping[str, int]) -> Self:
        seconds: dict[tuple[str, str], float] = {}
        for tie in (tie for tie in ties if tie.kind == "conflict"):
            seconds |= {tie.groups: tie.ahead[0].seconds, tie.groups[::-1]: tie.behind[0].seconds}
        graph, names = nx.Graph((rows[a], rows[b]) for a, b in seconds), list(rows)
        found = sorted(map(sorted, itertools.islice(nx.find_cliques(graph), _MOST_CLIQUES)))
        members = np.full((len(found), max(map(len, found), default=0)), -1, dtype=np.int64)
        for row, clique in zip(members, found, strict=True):
            row[: len(clique)] = clique
        return cls(members, np.array([least_tour(seconds, [names[k] for k in own]) for own in found], dtype=np.float64))

    def priced(self, costs: Floats, least: Ints, most: Ints, cycle: int) -> tuple[Floats, float, float]:
        """Each group's price for a second, what all cliques' room is worth at those prices, and the bound."""
        prices, own = np.zeros(len(least)), np.zeros(len(self.lost))
        paid = _ascend(costs, least, most, self.members, cycle - self.lost, own, prices)
        worth = float(own @ (cycle - self.lost))
        return prices, worth, paid - worth


@inner
def best_green(costs: Floats, group: int, low: int, high: int, price: float) -> int:
    """The one of least cost, if each second costs the price as well."""
    while low < high:
        middle = (low + high) // 2
        if costs[group, middle + 1] - costs[group, middle] + price < 0:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _ascend(costs: Floats, least: Ints, most: Ints, members: Ints, room: Floats, own: Floats, prices: Floats) -> float:
    """Gives each clique in turn the least price at which its groups fit. Returns their costs, with those prices."""
    for _ in range(_SWEEPS):
        for k in range(len(room)):
            low, high, trial = 0.0, 0.0, 0.0
            for halving in range(_TRIALS):
                greens = 0
                for i in members[k]:
                    if i >= 0:
                        greens += best_green(costs, i, least[i], most[i], prices[i] - own[k] + trial)
                if greens > room[k]:
                    low = trial
                elif halving == 0:
                    break
                else:
                    high = trial
                trial = (low + high) / 2 if high else 4 * low + 0.01
            for i in members[k]:
                if i >= 0:
                    prices[i] += trial - own[k]
            own[k] = trial
    total = 0.0
    for i in range(len(least)):
        green = best_green(costs, i, least[i], most[i], prices[i])
        total += costs[i, green] + prices[i] * green
    return total
