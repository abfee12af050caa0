"""The travel time and the stops along a street, in each direction, from a comparison's drives between signals."""

from dataclasses import replace

from designer.analysis.change import Change
from designer.display.wiring import sumo_id
from exporters.report.streets import Street, Travel
from exporters.sumo.outputs.drives import busiest_chain, run_along
from simulation.runs.comparison import Comparison


def with_travel(street: Street, comparison: Comparison, period: int | None = None) -> Street:
    """Add the travel in the period that starts at this second, or in the comparison's only one."""
    before, after = (
        [[own for own in run.drives if period in (None, own.period)] for run in runs]
        for runs in (comparison.before, comparison.after)
    )
    signals, travel, passes = [sumo_id(signal) for signal in street.signals], [], list[str]()
    for direction, order in zip(street.directions, (signals, signals[::-1]), strict=True):
        chain = busiest_chain([own for run in (*before, *after) for own in run], order)
        passes += [way.signal for way in chain if way.signal not in (*signals, *passes)]
        both = ((run_along(chain, old), run_along(chain, new)) for old, new in zip(before, after, strict=True))
        # In light traffic, a run may have nobody on one of the links.
        if len(pairs := [(old, new) for old, new in both if old and new]) > 1:
            seconds = Change.between([old.seconds for old, _ in pairs], [new.seconds for _, new in pairs])
            stops = Change.between([old.stops for old, _ in pairs], [new.stops for _, new in pairs])
            travel.append(Travel(direction, seconds, stops))
    return replace(street, travel=tuple(travel), passes=tuple(passes), bands=() if passes else street.bands)
