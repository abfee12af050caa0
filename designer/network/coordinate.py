"""Coordinating a network from its file alone."""

import random

from designer.model.network import Network
from designer.network.chain import Moves
from designer.network.effort import Effort
from designer.network.space import Space
from designer.network.synchronise import Synchroniser
from designer.network.traffic_model import TrafficModel
from designer.network.variation import nudged


def prepare_compiled_code() -> None:
    """Compiles the kernels, or loads them from the cache, so that no timed search has to."""
    groups = {name: {"queues": [{"flow": 300}]} for name in "ab"}
    junction = {"cycle": 40, "groups": groups, "intergreens": {"a": {"b": 4}, "b": {"a": 4}}}
    space = Space(TrafficModel(Network.model_validate({"junctions": {"only": junction}})))
    nudged(space, Synchroniser(space, Moves(), 0, 1).search(Effort(1))[0], random.Random(0))
