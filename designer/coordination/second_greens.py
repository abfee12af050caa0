"""What second greens would gain at each signal of a plan, by the traffic model with the signal on its own."""

import time
from collections.abc import Collection

from designer.coordination.protection_costs import busiest, flow_of, least_cost, relaxed_space, without_margins
from designer.model.junction import Junction
from designer.model.plan import Plan
from designer.model.wording.key import signal_names
from designer.model.wording.names import joined
from designer.solvers.limits import SearchLimit
from designer.standards.allowances import is_worth_second_greens, with_options
from designer.traffic.traffic_model import TrafficModel

_MOST_NAMED = 3


def second_greens_notes(model: TrafficModel, plan: Plan, signals: Collection[str], limit: SearchLimit) -> list[str]:
    """Name those of these signals at which they would gain much at the plan's cycle, as far as the time goes."""
    network, deadline, gains = model.network, time.monotonic() + limit.seconds, {}
    chosen = busiest(
        network, [name for name in signals if _doubled(network.junctions[name]) != network.junctions[name]]
    )
    if not chosen:
        return []
    spaces = [relaxed_space(without_margins(model), relax) for relax in (lambda junction: junction, _doubled)]
    each = limit.share(1 / len(spaces), 1 / len(chosen) / len(spaces))
    for name in chosen:
        if time.monotonic() > deadline or limit.stop.is_set():
            break
        cycles, flow = [round(plan.junctions[name].cycle)], flow_of(network.junctions[name])
        plain = least_cost(spaces[0], name, plan, cycles, each) / flow
        doubled = least_cost(spaces[1], name, plan, cycles, each, tries_second_greens=True) / flow
        if plain < float("inf") and is_worth_second_greens(plain - doubled, plain):
            gains[name] = plain - doubled
    if not gains:
        return []
    names, best = signal_names(network), sorted(gains, key=lambda name: -gains[name])
    parts = [f"about {gains[name]:.0f} s per vehicle at {_in_a_sentence(names[name])}" for name in best[:_MOST_NAMED]]
    more = [f"less at {len(best) - _MOST_NAMED} other signals"] if len(best) > _MOST_NAMED else []
    return [f"by the traffic model, second greens would save {joined([*parts, *more])}; --max-greens 2 allows them"]


def _in_a_sentence(name: str) -> str:
    return name[0].lower() + name[1:] if name.startswith(("Signal ", "The junction")) else name


def _doubled(junction: Junction) -> Junction:
    """A NEMA controller serves each phase once."""
    if junction.nema:
        return junction
    two = with_options(junction, 2).groups
    groups = {name: group if group.max_greens > 1 else two[name] for name, group in junction.groups.items()}
    return junction.model_copy(update={"groups": groups})
