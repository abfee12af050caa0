"""What a signal's protections cost in delay: its best plan with them, less its best plan without them."""

import time
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.search.annealing import Neighbourhoods
from designer.search.decomposition import FlatProfiles, common_cycle_starts, optimise_isolated
from designer.search.space import SearchSpace
from designer.solvers.limits import SearchLimit
from designer.solvers.threads import mapped
from designer.traffic.spillback import SPILLBACK_PENALTY
from designer.traffic.traffic_model import TrafficModel

_CYCLES = (0.5, 0.65, 0.8, 1, 1.2)  # times the plan's; without an arrow's phase, the best cycle is much shorter
_MOST_SIGNALS = 25  # the busiest
_NOTICEABLE = 0.5  # seconds a vehicle


@dataclass(frozen=True)
class ProtectionCost:
    """Seconds for each vehicle at a signal, by the traffic model with the signal on its own.

    `arrows` is what the protected `turns` cost, and `reds` what the kept reds and the limits on waits cost besides.
    """

    turns: tuple[str, ...]
    arrows: float
    reds: float

    def __str__(self) -> str:
        reds = f"keeping the time to cross and the maximum waits costs {_roughly(self.reds)}"
        return f"protecting {', '.join(self.turns)} costs {_roughly(self.arrows)}; {reds}" if self.turns else reds


def _roughly(seconds: float) -> str:
    return f"about {seconds:.0f} s per vehicle" if seconds > _NOTICEABLE else "almost nothing"


def protection_costs(
    model: TrafficModel, plan: Plan, signals: Collection[str], cycle: int | None, limit: SearchLimit, workers: int
) -> dict[str, ProtectionCost]:
    """For those of these signals that have protections, as far as the time goes. `cycle` is one that is fixed."""
    model, junctions = without_margins(model), model.network.junctions
    flows = {name: flow_of(junctions[name]) for name in signals}
    chosen = busiest(model.network, [name for name in signals if _without_reds(junctions[name]) != junctions[name]])
    if not chosen:
        return {}
    spaces = [relaxed_space(model, relax) for relax in (lambda junction: junction, _without_arrows, _without_reds)]
    each = limit.share(1 / len(spaces), min(workers / len(chosen), 1) / len(spaces))
    deadline = time.monotonic() + limit.seconds

    def cost_at(name: str) -> ProtectionCost | None:
        if time.monotonic() > deadline or limit.stop.is_set():
            return None
        own = round(plan.junctions[name].cycle)
        cycles = [own] if cycle else sorted({round(own * factor) for factor in _CYCLES})
        turns = [turn for turn in junctions[name].protected_turns if turn.clear_of]
        kept = least_cost(spaces[0], name, plan, cycles, each)
        no_arrows = min(least_cost(spaces[1], name, plan, cycles, each), kept) if turns else kept
        free = min(least_cost(spaces[2], name, plan, cycles, each), no_arrows)
        if kept == float("inf"):
            return None
        seconds = (round(cost / flows[name], 1) for cost in (kept - no_arrows, no_arrows - free))
        return ProtectionCost(tuple(dict.fromkeys(map(str, turns))), *seconds)

    with ThreadPoolExecutor(workers) as pool:
        found = dict(zip(chosen, mapped(pool, cost_at, chosen), strict=True))
    return {name: cost for name in signals if (cost := found.get(name))}


def without_margins(model: TrafficModel) -> TrafficModel:
    """Return the model with costs that are seconds of delay, without the search's margins."""
    return model.with_margins(1 / SPILLBACK_PENALTY)


def flow_of(junction: Junction) -> float:
    """Return a signal's vehicles a second."""
    return sum(queue.flow for queue in junction.queues.values()) / 3600


def busiest(network: Network, signals: Collection[str]) -> list[str]:
    """Return the busiest of these signals that have traffic, the very busiest first."""
    flows = {name: flow for name in signals if (flow := flow_of(network.junctions[name]))}
    return sorted(flows, key=lambda name: -flows[name])[:_MOST_SIGNALS]


def relaxed_space(model: TrafficModel, relax: Callable[[Junction], Junction]) -> SearchSpace:
    """Return the search's choices with each junction's rules relaxed."""
    junctions = {name: relax(junction) for name, junction in model.network.junctions.items()}
    return SearchSpace(model.with_rules(model.network.model_copy(update={"junctions": junctions})))


def _without_arrows(junction: Junction) -> Junction:
    return junction.model_copy(update={"protected_turns": ()})


def _without_reds(junction: Junction) -> Junction:
    """Without its arrows too."""
    if not junction.protections:
        return junction
    groups = {name: group.model_copy(update={"max_red": None}) for name, group in junction.groups.items()}
    return junction.model_copy(update={"protected_turns": (), "kept_reds": (), "groups": groups})


def least_cost(
    space: SearchSpace,
    signal: str,
    plan: Plan,
    cycles: list[int],
    limit: SearchLimit,
    *,
    tries_second_greens: bool = False,
) -> float:
    """Return the least cost that a short search finds for a signal on its own, starting from a plan."""
    clusters, known = space.clusters[signal], space.schedules(plan, [signal])
    each, flat = limit.share(1, 1 / len(clusters)), FlatProfiles(space)
    for cluster in clusters:
        starts = [known[cluster]] if cluster in known else []
        if starts and tries_second_greens:  # so short a search seldom comes upon them by chance
            starts += space.phases[cluster].with_second_greens(starts[0])
        optimise_isolated(space, cluster, cycles, starts, Neighbourhoods(), each, 0, flat)
    return min((state.cost for state in common_cycle_starts(space, clusters, cycles)), default=float("inf"))
