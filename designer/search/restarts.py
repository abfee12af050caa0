"""Independent searches of one network, of which the best counts."""

import math
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from designer.model.errors import ClusterLostError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import check
from designer.schedules.restrictions import Restrictions
from designer.search.annealing import Neighbourhoods
from designer.search.cycle_scan import CycleScan
from designer.search.parameters import SEARCH
from designer.search.search import NetworkSearch
from designer.search.space import SearchSpace
from designer.search.unchanged import timings_that_may_stay
from designer.solvers.interrupts import is_interrupted
from designer.solvers.limits import SearchLimit
from designer.solvers.threads import mapped
from designer.solvers.workers import Workers
from designer.traffic.aims import Aim

_SEEDS_APART = 1000
_OVERRUN, _COMPILING = 1.2, 30  # a worker's search may take so many times its seconds, and seconds more when it is new
_LEAST_LEFT = 0.1  # of a search's seconds, for doing it again here


_Outcome = tuple[list[tuple[float, Plan]], CycleScan]  # of one search


class Found(NamedTuple):
    """Plans, the best first, and the scan of cycles that they came from.

    If the first leaves today's order at some signal, `in_todays_order` is the best that does so at none.
    """

    plans: list[Plan]
    scan: CycleScan
    in_todays_order: Plan | None = None


def usual_restarts(network: Network) -> int:
    """How often to search a network. One search of a small one is quick, but may end at the wrong cycle."""
    return min(max(SEARCH.restart_signals // len(network.signals), 1), SEARCH.most_restarts)


@dataclass(frozen=True)
class Restarts:
    """`count` searches with seeds of their own. `report` gets the share of all that each finished step took.

    Once the cluster fails, the searches run on this machine, and `losses` says why.
    """

    restrictions: Restrictions
    moves: Neighbourhoods
    seed: int
    count: int
    workers: Workers
    report: Callable[[float], None]
    losses: list[str] = field(default_factory=list)

    def best(self, network: Network, plan: Plan | None, limit: SearchLimit, aim: Aim) -> Found:
        """A safe `plan` is among those found, unless a cycle is asked for."""
        space = SearchSpace.of(network, 0, self.restrictions, aim)
        space.restrictions.check(space.model.network.signals, plan and space.linked.merge(plan))
        abreast = min(self.count, self.workers.count)
        each = limit.share(1, 1 / math.ceil(self.count / abreast))
        threads = self.workers.count // abreast
        task = _Task(network, aim, self.restrictions, self.moves, [plan] if plan else [], each, threads)

        def search(number: int) -> _Outcome | None:
            seed, started, own = self.seed + _SEEDS_APART * number, time.monotonic(), task
            if number >= abreast and is_interrupted():
                return None
            if self.workers.cluster is not None and not self.losses:
                try:
                    found = self.workers.cluster.call(task.run, seed, seconds=each.seconds * _OVERRUN + _COMPILING)
                except (ClusterLostError, BrokenExecutor) as error:
                    self.losses.extend([] if is_interrupted() else [str(error)])
                    left = max(each.seconds - (time.monotonic() - started), each.seconds * _LEAST_LEFT)
                    own = replace(task, limit=replace(each, seconds=left))
                else:
                    self.report(1 / self.count)
                    return found
            return own.run(seed, lambda share: self.report(share / self.count))

        pool = ThreadPoolExecutor(abreast)
        try:
            outcomes = list(filter(None, mapped(pool, search, range(self.count))))
        finally:
            limit.stop.set()
            pool.shutdown(wait=False, cancel_futures=True)
        found = [pair for pairs, _ in outcomes for pair in pairs]
        today = Plan(junctions=timings_that_may_stay(space))
        if self.restrictions.cycle is None and not check(network, today):
            found.insert(0, (space.cost(today), today))
        plans = [each for _, each in sorted(found, key=lambda pair: pair[0])]
        kept = next((each for each in plans if not space.reordered(each)), None)
        return Found(plans, CycleScan.least_of(scan for _, scan in outcomes), None if kept is plans[0] else kept)


@dataclass(frozen=True)
class _Task:
    """One search, complete in itself, so that any machine can do it."""

    network: Network
    aim: Aim
    restrictions: Restrictions
    moves: Neighbourhoods
    known: list[Plan]
    limit: SearchLimit
    threads: int

    def run(self, seed: int, report: Callable[[float], None] = lambda _: None) -> _Outcome:
        space = SearchSpace.of(self.network, 0, self.restrictions, self.aim)
        search = NetworkSearch(space, self.moves, seed, self.threads, report)
        share = SEARCH.todays_order_share if self.known else 0
        plans = search.search(self.limit.share(1, 1 - share), self.known)
        if self.known and space.reordered(plans[0]) and not is_interrupted():
            quiet = NetworkSearch(space, self.moves, seed, self.threads)
            plans += filter(None, [quiet.search_in_todays_order(self.limit.share(share), self.known[0])])
        return [(space.cost(plan), plan) for plan in plans], CycleScan.of(space)
