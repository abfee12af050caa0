"""What the engineer must know of a network's rules: where its file fell short, and what looks like a slip."""

from collections.abc import Iterator

from designer.model.ground.streams import Streams
from designer.model.junction import Junction
from designer.model.network import LONE_JUNCTION, Network
from designer.model.wording.dialect import Dialect
from designer.model.wording.names import each_signal, joined


def doubts(network: Network) -> list[str]:
    """Each rule that had to be corrected, and each that is allowed but is more often a slip."""
    return [
        Dialect.of(network.standard, network).say(_at(name, doubt))
        for name, junction in network.signals.items()
        for doubt in (*junction.corrections, *_groups_without_foes(junction), *_short_intergreens(junction))
    ]


def has_no_traffic(network: Network) -> bool:
    """Whether the network has lanes, but neither a flow in any nor trips."""
    flows = [queue.flow for junction in network.junctions.values() for queue in junction.queues.values()]
    return bool(flows) and not any(flows) and not network.trips


def without_traffic(network: Network) -> list[str]:
    """A note on the signals whose movements all have a flow of 0, for which no timing is better than another."""
    if has_no_traffic(network):
        return ["every volume is 0, so no plan can be evaluated or improved; import the network again with counts"]
    empty = [name for name, j in network.signals.items() if j.queues and not any(q.flow for q in j.queues.values())]
    if not empty or network.trips:
        return []
    return [
        (
            f"every volume is 0 at {each_signal(empty)}, so its timing is not based on any traffic; add counts, or "
            "keep its timing with --lock"
        )
    ]


def compatible_pairs(network: Network) -> list[str]:
    """Each pair that may be green together because its file declares so, with the reason given."""
    found = []
    for name, junction in network.signals.items():
        for pair in junction.compatible:
            a, b = pair.groups
            if not junction.are_apart(a, b):
                who = f"the movements of group {a}" if a == b else f"groups {a} and {b}"
                found.append(_at(name, f"{who} are declared compatible: {pair.reason or 'no reason is given'}"))
    return found


def _at(signal: str, text: str) -> str:
    return text if signal == LONE_JUNCTION else f"signal {signal}: {text}"


def _groups_without_foes(junction: Junction) -> Iterator[str]:
    """Without geometry, nothing but the matrix tells which streams cross."""
    vehicles = [name for name, group in junction.groups.items() if group.mode != "pedestrian"]
    ruled = {name for pair in junction.permitted for name in (pair.group, pair.gives_way_to)}
    ruled |= {name for name, row in junction.intergreens.items() if row}
    lone = [name for name in vehicles if name not in ruled and not junction.groups[name].may_stay_green]
    if len(junction.groups) > 1 and lone and not junction.heads:
        streams = Streams(junction)
        if lone := [name for name in lone if not streams.are_placed(name)]:
            who = f"group {lone[0]} has" if len(lone) == 1 else f"groups {joined(lone)} have"
            yield (
                f"{who} no intergreens, and the file has no geometry to show whether any are missing, so a plan may "
                "give conflicting movements green together"
            )


def _short_intergreens(junction: Junction) -> Iterator[str]:
    pairs = (pair for a, b in junction.conflicts for pair in ((a, b), (b, a)))
    if short := [(a, b) for a, b in pairs if junction.intergreen(a, b) < junction.groups[a].yellow - 1e-9]:
        (a, b), more = short[0], (f", as are {len(short) - 1} more" if len(short) > 1 else "")
        yield (
            f"the intergreen from {a} to {b} is shorter than the yellow{more}, so conflicting traffic may get green "
            "during the yellow; an intergreen is the yellow plus the all-red, not the all-red alone"
        )
