"""The two models that propose plans for a race, and which of them knows its plans better."""

import math
import statistics
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from scipy.stats import spearmanr

from designer.model.plan import Plan
from designer.search.space import SearchSpace
from designer.solvers.threads import mapped
from designer.vehicles.model import VehicleModel
from simulation.optimisation.parameters import OPTIMISER

PROFILES, VEHICLES = "flow profiles", "single vehicles"


@dataclass(frozen=True)
class Models:
    """`space` has the model of flow profiles, which is quick enough to search orders and cycles.

    With `vehicles`, the slower queue model of single vehicles polishes their times. It also judges plans, unless
    the flow profiles `rank_better`.
    """

    space: SearchSpace
    vehicles: VehicleModel | None = None
    rank_better: bool = False

    @property
    def judge(self) -> str:
        return VEHICLES if self.vehicles and not self.rank_better else PROFILES

    def cost_and_price(self, plan: Plan) -> tuple[float, float]:
        """Return the weighted vehicles delayed, and the price of the plan's changes, phases and cycles."""
        cost, price = self.space.cost_and_price(plan)
        if self.vehicles and self.judge == VEHICLES:
            cost = self.vehicles.cost(plan, math.ceil(OPTIMISER.trips_judged / self.vehicles.trips_a_day))
        return cost, price

    def costs_and_prices(self, plans: Sequence[Plan], workers: int) -> list[tuple[float, float]]:
        with ThreadPoolExecutor(workers) as pool:
            return mapped(pool, self.cost_and_price, plans)


def better_judge(
    both: Models, plans: Sequence[Plan], seen: Sequence[float], workers: int
) -> tuple[Models, list[float]]:
    """Return the models that rank these plans more as SUMO did, with their costs.

    The single vehicles mostly do, so they give way only to a lead that chance hardly explains.
    """
    profiles = replace(both, rank_better=True)
    costs, others = ([cost for cost, _ in models.costs_and_prices(plans, workers)] for models in (both, profiles))
    error = 1 / math.sqrt(max(len(plans) - 1, 1))  # of a rank correlation
    if len(plans) >= OPTIMISER.plans_to_rank and _agreement(others, seen) - _agreement(costs, seen) > 2 * error:
        return profiles, others
    return both, costs


def _agreement(costs: Sequence[float], seen: Sequence[float]) -> float:
    """Spearman's rank correlation, which is none where either side cannot tell the plans apart."""
    is_flat = not statistics.pstdev(costs) or not statistics.pstdev(seen) or not all(map(math.isfinite, costs))
    return 0 if is_flat else float(spearmanr(costs, seen).statistic)
