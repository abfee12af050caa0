"""The choice among the plans found, by the delay that is reported. The search itself sees only full splits."""

from functools import cache

from designer.coordination.evaluate import estimate_of
from designer.junction.dual_ring import in_controllers
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import check
from designer.schedules.restrictions import Restrictions
from designer.search.restarts import Found
from designer.search.space import SearchSpace
from designer.search.unchanged import timings_that_may_stay
from designer.traffic.aims import Aim, caps_under
from designer.traffic.weights import group_weights

_MOST_COMPARED = 8  # of the plans found, since mean greens take long to work out


def by_reported_delay(found: Found, network: Network, restrictions: Restrictions, aim: Aim) -> Found:
    """Rank the plans by their reported delay and their price, and put none before a safe today's plan with less delay.

    Caps on stops go first. Where the user has set weights, the delay is not what counts, so the search's order stays.
    """
    if aim != Aim() or any(weight != 1 for weight in group_weights(network).values()):
        return found
    space = SearchSpace.of(network, 0, restrictions, aim)
    today = Plan(junctions=timings_that_may_stay(space))
    plans = [*found.plans[:_MOST_COMPARED], *filter(None, [found.in_todays_order])]
    may_stay = not check(network, today)
    plans += [today] if may_stay else []

    @cache
    def figures(place: int) -> tuple[float, float]:
        estimate = estimate_of(network, in_controllers(network, plans[place]))
        return sum(max(cap.stops - cap.limit, 0) for cap in caps_under(network, estimate).values()), estimate.delay

    def merit(place: int) -> tuple[float, float]:
        excess, delay = figures(place)
        return excess, delay + space.cost_and_price(plans[place])[1]

    is_actuated = any(phase.recall for junction in network.signals.values() for phase in junction.nema.values())
    places = sorted(range(len(plans)), key=merit) if is_actuated else range(len(plans))
    best = plans[next(place for place in places if not may_stay or figures(place) <= figures(len(plans) - 1))]
    ranked = [best, *(plans[place] for place in places if plans[place] is not best)]
    kept = next((plan for plan in ranked if not space.reordered(plan)), None)
    return Found(ranked, found.scan, None if kept is best else kept)
