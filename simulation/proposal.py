"""A plan for SUMO to judge, with the belief under which the traffic model proposed it.

Variants inherit their parent's belief, so that what SUMO rewards builds up from one plan to the next.
"""

import math
import random
from dataclasses import dataclass, field

from designer.model.plan import Plan
from designer.network.space import Space

_DOUBT = 0.4  # spread of the logarithm of a queue's weight, from parent to variant
_INHERITED = 0.7
_CAUTION_STEP = 0.8
_OTHER_MODEL = 0.2  # chance
_LEAST_CAUTION, _MOST_CAUTION = 0.02, 1.5


@dataclass(frozen=True)
class Spaces:
    measured: Space
    fitted: Space


@dataclass(frozen=True)
class Belief:
    """`caution` multiplies the model's margins against a jam; `weights` are logarithms, by junction and queue.

    Unless `is_fitted`, capacities are as measured: under overload, a fit can blame the wrong lane.
    """

    is_fitted: bool = True
    caution: float = 1
    weights: dict[str, float] = field(default_factory=dict)

    def applied(self, spaces: Spaces) -> Space:
        space = spaces.fitted if self.is_fitted else spaces.measured
        factors = [math.exp(self.weights.get(str(queue), 0)) for queue in space.model.index.queues]
        return space.with_model(space.model.reweighted(factors, self.caution))

    def varied(self, spaces: Spaces, rng: random.Random) -> "Belief":
        doubt, caution = _DOUBT * rng.uniform(0.3, 1.5), self.caution * rng.lognormvariate(0, _CAUTION_STEP)
        queues = map(str, spaces.measured.model.index.queues)
        weights = {queue: _INHERITED * self.weights.get(queue, 0) + rng.gauss(0, doubt) for queue in queues}
        return Belief(
            self.is_fitted != (rng.random() < _OTHER_MODEL), min(max(caution, _LEAST_CAUTION), _MOST_CAUTION), weights
        )


@dataclass(frozen=True)
class Proposal:
    plan: Plan
    belief: Belief
