"""Why programs with less delay are still not better, in words."""

from collections import Counter

from exporters.sumo.read.key import lane_name
from exporters.sumo.read.net import Roads
from simulation.runs.comparison import Comparison

_MOST_PLACES = 3


def veto_of(comparison: Comparison | None, roads: Roads) -> str:
    """The cause and the place. Empty unless something other than chance stands in the programs' way."""
    if comparison is None:
        return ""
    if not comparison.has_same_trips:
        trips = comparison.change("fixed_trips")
        return (
            f"the two sides cannot be compared, as SUMO reported on {trips.before:g} trips per run with the existing "
            f"timing and on {trips.after:g} with the proposed; something in the scenario discards or adds vehicles"
        )
    if not comparison.has_gain:
        return ""
    if (collisions := comparison.change("collisions")).low > 0:
        places = _places(comparison, roads)
        return f"collisions rise from {collisions.before:.1f} to {collisions.after:.1f} per run{places}"
    if (removed := comparison.change("removed")).low > 0:
        return (
            f"SUMO takes {removed.after:.1f} vehicles per run off the road before they arrive, against "
            f"{removed.before:.1f}, and the rest of their delay is unseen; look at the calibrators and teleports"
        )
    if (jams := comparison.jams).low > 0:
        runs = len(comparison.seeds)
        return (
            f"it ends in gridlock in {jams.after * runs:.0f} of {runs} runs, and the existing timing in "
            f"{jams.before * runs:.0f}"
        )
    if comparison.stops_get_worse:
        return "its gain is in delay alone, and the measure of stops that was asked for gets worse"
    if comparison.drivers_lose:
        delay = comparison.change("delay")
        return f"pedestrians gain, but the delay of vehicles rises from {delay.before:.1f} to {delay.after:.1f} s"
    return ""


def _places(comparison: Comparison, roads: Roads) -> str:
    before, after = (Counter(e for run in runs for e in run.collided) for runs in (comparison.before, comparison.after))
    places = []
    for lane, _ in (after - before).most_common(_MOST_PLACES):
        signal = roads.signal_near(lane)
        places.append(f"on {lane_name(roads, lane)}" + (f" at signal {signal}" if signal else ""))
    return f", {' and '.join(places)}" if places else ""
