"""A plan for SUMO to judge, with the objective under which the traffic model proposed it.

Variants inherit their parent's objective, so that what SUMO rewards builds up from one plan to the next.
"""

import math
import random
from dataclasses import dataclass, field

from designer.model.plan import Actuation, Plan
from designer.search.space import SearchSpace
from simulation.optimisation.parameters import MUTATION


@dataclass(frozen=True)
class ModelPair:
    """The search space with capacities as they were measured, and as they were calibrated to SUMO's delays."""

    measured: SearchSpace
    calibrated: SearchSpace


@dataclass(frozen=True)
class ObjectiveWeights:
    """`spillback_margin` multiplies the model's margins against a jam; `queues` has the logarithm of each one's weight.

    Unless `is_calibrated`, capacities are as measured: under overload, a fit can blame the wrong lane.
    """

    is_calibrated: bool = True
    spillback_margin: float = 1
    queues: dict[str, float] = field(default_factory=dict)

    def apply(self, models: ModelPair) -> SearchSpace:
        """The search space whose cost is this objective."""
        space = models.calibrated if self.is_calibrated else models.measured
        factors = [math.exp(self.queues.get(str(queue), 0)) for queue in space.model.index.queues]
        return space.with_model(space.model.reweighted(factors, self.spillback_margin))

    def mutate(self, models: ModelPair, rng: random.Random) -> "ObjectiveWeights":
        """A random objective near this one."""
        spread = MUTATION.mutation_sd * rng.uniform(*MUTATION.sd_factors)
        margin = self.spillback_margin * rng.lognormvariate(0, MUTATION.margin_sd)
        names = map(str, models.measured.model.index.queues)
        queues = {name: MUTATION.inherited * self.queues.get(name, 0) + rng.gauss(0, spread) for name in names}
        swaps = rng.random() < MUTATION.other_model_chance
        least, most = MUTATION.margins
        return ObjectiveWeights(self.is_calibrated != swaps, min(max(margin, least), most), queues)


@dataclass(frozen=True)
class Candidate:
    """`origin` says how the plan was made, and `parent` is the number of the plan that it was made from.

    `actuation` has the settings of the signals whose greens vary, where they are not the usual ones.
    """

    plan: Plan
    weights: ObjectiveWeights
    origin: str
    parent: int | None = None
    actuation: dict[str, Actuation] = field(default_factory=dict)
