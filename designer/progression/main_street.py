"""The two-way band of each main street, before and after: the seconds of a cycle in which a vehicle meets only green.

Bands are at full splits, so they hold in every cycle. An actuated controller often gives more.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from designer.model.control.pattern import with_settings_of
from designer.model.network import Corridor, Network
from designer.model.plan import Plan
from designer.progression.bandwidth import BandPath, paths_along, widest_band
from designer.traffic.in_step import are_in_step
from designer.traffic.routes import routes


@dataclass(frozen=True)
class TwoWayBand:
    """Seconds in the order of a street's signals, and against it. None where no traffic goes all that way."""

    cycle: float
    forward: float | None
    backward: float | None

    @property
    def efficiency(self) -> float:
        """The mean of its bands, as a share of the cycle."""
        widths = [width for width in (self.forward, self.backward) if width is not None]
        return sum(widths) / len(widths) / self.cycle

    def __str__(self) -> str:
        widths = " and ".join(f"{width:.0f} s" for width in (self.forward, self.backward) if width is not None)
        return f"{widths} in a cycle of {self.cycle:g} s"


@dataclass(frozen=True)
class Section:
    """Signals in a row along a corridor, with the path in each direction that through traffic takes."""

    corridor: str
    signals: tuple[str, ...]
    paths: tuple[BandPath, ...]

    def band(self, plan: Plan) -> TwoWayBand | None:
        """Return None unless the plan runs all its signals in step."""
        if not all(name in plan.junctions and name not in plan.free for name in self.signals):
            return None
        timings = [plan.junctions[name] for name in self.signals]
        longest = max(timings, key=lambda timing: timing.cycle)
        if not all(are_in_step(longest, timing) for timing in timings):
            return None
        widths = {path.stops[0].signal: round(widest_band(path, plan)[1], 1) for path in self.paths}
        return TwoWayBand(longest.cycle, widths.get(self.signals[0]), widths.get(self.signals[-1]))


@dataclass(frozen=True)
class MainStreetBand:
    """The band through these `signals` of a corridor. A side is None where they do not run in step, or have no plan."""

    corridor: str
    signals: tuple[str, ...]
    before: TwoWayBand | None
    after: TwoWayBand | None

    def __str__(self) -> str:
        before = f", compared with {self.before} before" if self.before else ""
        where = f"{self.corridor}, from signal {self.signals[0]} to {self.signals[-1]}"
        return f"Through band on {where}{' and back' * self._is_two_way}: {self.after or 'none'}{before}."

    @property
    def _is_two_way(self) -> bool:
        return any(side and None not in (side.forward, side.backward) for side in (self.before, self.after))


def main_street_bands(network: Network, before: Plan | None, after: Plan) -> list[MainStreetBand]:
    """Return the bands of each section that either plan coordinates. `network` is today's, with its flows.

    A signal that `after` does not time keeps its timing.
    """
    today = before.junctions if before else {}
    after = after.model_copy(update={"junctions": today | after.junctions})
    found: dict[tuple[str, tuple[str, ...]], Section] = {}
    for plan in filter(None, (before, after)):
        found |= {(own.corridor, own.signals): own for own in sections(with_settings_of(network, plan), plan)}
    free_today = with_settings_of(network, before).free_signals if before else frozenset()
    return [
        MainStreetBand(
            *key, own.band(before) if before and free_today.isdisjoint(own.signals) else None, own.band(after)
        )
        for key, own in found.items()
    ]


def sections(network: Network, plan: Plan | None) -> list[Section]:
    """Return the longest rows of two signals or more along each corridor that run in step; without a plan, that may."""
    found, links = [], routes(network) if network.corridors else []
    for name, corridor in network.corridors.items():
        for signals in _rows_in_step(network, plan, corridor):
            if paths := paths_along(network, corridor.model_copy(update={"junctions": signals}), links):
                found.append(Section(name, signals, tuple(paths)))
    return found


def _rows_in_step(network: Network, plan: Plan | None, corridor: Corridor) -> Iterator[tuple[str, ...]]:
    able = [name for name in corridor.junctions if not network.junctions[name].runs_free]
    in_step = plan.in_step(filter(plan.junctions.__contains__, able)) if plan else {1: able}
    common = {name: cycle for cycle, names in in_step.items() for name in names}
    for cycle, row in itertools.groupby(corridor.junctions, common.get):
        if len(signals := tuple(row)) > 1 and cycle:
            yield signals
