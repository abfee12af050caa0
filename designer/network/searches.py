"""Independent searches of one network, of which the best counts."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.safety import check
from designer.network.chain import Moves
from designer.network.effort import Effort
from designer.network.executor import Executor
from designer.network.fusion import Fusion
from designer.network.space import Freedom, Space
from designer.network.synchronise import Synchroniser
from designer.network.traffic_model import TrafficModel


def restarts(network: Network) -> int:
    """One search of a small network is quick, but may end at the wrong cycle."""
    return min(max(18 // len(network.signals), 1), 6)


@dataclass(frozen=True)
class Searches:
    freedom: Freedom
    stop_weight: float
    moves: Moves
    seed: int
    count: int
    executor: Executor
    report: Callable[[float], None]

    def best(self, network: Network, plan: Plan | None, effort: Effort) -> list[Plan]:
        """Plans, the best first. A safe `plan` is among them, unless a cycle is asked for."""
        fusion, executor = Fusion(network), self.executor
        known = [fusion.joined(plan)] if plan else []
        freedom = replace(self.freedom, locked=frozenset(fusion.host[name] for name in self.freedom.locked))
        freedom = freedom.within(fusion.network.signals, known[0] if known else None)
        abreast = min(self.count, executor.workers)
        each = effort.share(1, 1 / math.ceil(self.count / abreast))
        task = _Task(fusion.network, self.stop_weight, freedom, self.moves, known, each, executor.workers // abreast)

        def search(number: int) -> list[tuple[float, Plan]]:
            if not executor.is_remote:
                return task.run(self.seed + 1000 * number, lambda share: self.report(share / self.count))
            found = executor.call(task.run, self.seed + 1000 * number)
            self.report(1 / self.count)
            return found

        pool = ThreadPoolExecutor(abreast)
        try:
            found = [pair for pairs in pool.map(search, range(self.count)) for pair in pairs]
        finally:
            effort.stop.set()
            pool.shutdown(wait=False, cancel_futures=True)
        if (
            plan
            and not check(network, plan)
            and freedom.cycle is None
            and all(t.in_whole_seconds for t in plan.junctions.values())
        ):
            found.append((TrafficModel(fusion.network, stop_weight=self.stop_weight).cost(known[0]), known[0]))
        return [fusion.split(each) for _, each in sorted(found, key=lambda pair: pair[0])]


@dataclass(frozen=True)
class _Task:
    network: Network
    stop_weight: float
    freedom: Freedom
    moves: Moves
    known: list[Plan]
    effort: Effort
    threads: int

    def run(self, seed: int, report: Callable[[float], None] = lambda _: None) -> list[tuple[float, Plan]]:
        model = TrafficModel(self.network, stop_weight=self.stop_weight)
        search = Synchroniser(Space(model, self.freedom), self.moves, seed, self.threads, report)
        return [(model.cost(plan), plan) for plan in search.search(self.effort, self.known)]
