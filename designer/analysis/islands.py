"""What a plan means for the people who cross an island."""

from collections.abc import Iterator

from designer.model.ground.islands import IslandWalk, island_walks
from designer.model.junction import Junction
from designer.model.plan import Timing


def island_notes(junction: Junction, timing: Timing) -> Iterator[str]:
    """For each island and direction: who crosses in one go, and how long the others wait on it."""
    by_leg: dict[str, list[str]] = {}
    for walk in island_walks(junction):
        if len(timing.spans(walk.first)) == 1 and not timing.stays_green(walk.first):
            by_leg.setdefault(walk.leg, []).append(f"from {walk.first} to {walk.second}, {_in_words(walk, timing)}")
    return (f"on the island of the {leg} leg, {'; '.join(directions)}" for leg, directions in by_leg.items())


def _waits(walk: IslandWalk, timing: Timing) -> list[float]:
    """The wait on the island of somebody who leaves the kerb in each second of the first green."""
    ((start, green),), cycle = timing.spans(walk.first), timing.cycle

    def wait(arrival: float) -> float:
        greens = timing.spans(walk.second)
        return min(0 if (arrival - opens) % cycle < length else (opens - arrival) % cycle for opens, length in greens)

    return [wait(start + second + walk.seconds) for second in range(max(int(green), 1))]


def _in_words(walk: IslandWalk, timing: Timing) -> str:
    waits = _waits(walk, timing)
    if not any(waits):
        return "nobody waits"
    if waits[0]:
        return (
            f"pedestrians who start at the beginning of green wait {waits[0]:.0f} s, and nobody waits more than "
            f"{max(waits):.0f} s"
        )
    in_one_go = next(second for second, wait in enumerate(waits) if wait)
    return (
        f"pedestrians who start in the first {in_one_go} s of the {len(waits)} s of green cross without stopping, and "
        f"later ones wait up to {max(waits):.0f} s"
    )
