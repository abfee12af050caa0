"""A network in which some signals have no lights, as nothing is known of their timing."""

from collections.abc import Set

from designer.model.junction import Junction
from designer.model.network import Network


def without_lights(network: Network, signals: Set[str]) -> Network:
    """Their traffic passes freely, and the corridors and offsets that name them go."""
    if not signals:
        return network
    changes = {
        "junctions": network.junctions | {name: _unlit(network.junctions[name]) for name in signals},
        "corridors": {name: own for name, own in network.corridors.items() if signals.isdisjoint(own.junctions)},
        "offsets": tuple(offset for offset in network.offsets if signals.isdisjoint(offset.junctions)),
    }
    return network.model_copy(update=changes)


def _unlit(junction: Junction) -> Junction:
    free = {"group": None, "also": (), "gives_way_to": ()}
    queues = {
        name: queue.model_copy(
            update={"leg": None, "movements": tuple(m.model_copy(update=free | {"to": None}) for m in queue.movements)}
        )
        for name, queue in junction.queues.items()
    }
    return Junction(queues=queues)
