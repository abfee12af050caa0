"""What the user holds, or lets change only so far."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from designer.junction.dual_ring import as_controller_runs
from designer.model.errors import InputError, MisfitError
from designer.model.junction import Junction
from designer.model.plan import Plan
from designer.safety.plans import check_timing
from designer.schedules.held_order import HeldOrder
from designer.schedules.held_sequence import held_order


@dataclass(frozen=True)
class Restrictions:
    """A common cycle, signals as they are, everything but the offsets, today's order, or times near today's.

    `within` fills in `orders`, from the last two and from the signals' own keys. It also fills in `current`, the
    timings that may stay, and `todays`, the plans whose orders a search leaves only for a clear gain.
    """

    cycle: int | None = None
    locked: frozenset[str] = frozenset()
    offsets_only: bool = False
    keep_order: bool = False
    max_change: float | None = None
    orders: Mapping[str, tuple[HeldOrder, ...]] = field(default_factory=dict)
    current: Plan | None = None
    todays: tuple[Plan, ...] = ()

    def __post_init__(self) -> None:
        if self.max_change is not None and not 0 <= self.max_change < math.inf:
            raise InputError(f"--max-change is {self.max_change:g} s; give 0 or more seconds")

    def within(self, signals: Mapping[str, Junction], current: Plan | None, today: Plan | None = None) -> Self:
        """The same, for these signals. Raises InputError unless `current` has all that is to be held.

        An order is taken from `today`, which need not be safe; by default, from `current`.
        """
        self.check(signals, current)
        orders, today, locked = {}, today or current, set(self.locked & signals.keys())
        for name, junction in signals.items():
            changes = [limit for limit in (self.max_change, junction.max_change) if limit is not None]
            if name in self.locked or not (changes or self.keep_order or junction.keep_order):
                continue
            timing = today.junctions.get(name) if today else None
            if timing is None or not all(map(timing.spans, junction.groups)):
                raise InputError(
                    f"to keep the phase order of signal {name!r}, give the existing plan, with a green for each group"
                )
            try:
                order = held_order(junction, timing, min(changes, default=None))
            except MisfitError as error:
                raise InputError(
                    f"the phase order of signal {name!r} cannot be kept in its controller: {error}"
                ) from error
            # No whole seconds lie so near to a timing in tenths.
            if (
                min(changes, default=1) < 1
                and not timing.in_whole_seconds
                and not _why_not_held(junction, current, name)
            ):
                locked.add(name)
                continue
            self._check_cycle(name, junction, order)
            orders[name] = (order,)
        todays = tuple(filter(None, (today, None if current == today else current)))
        return replace(self, locked=frozenset(locked), orders=orders, current=current, todays=todays)

    def check(self, signals: Mapping[str, Junction], current: Plan | None) -> None:
        """Raises InputError unless the cycle suits these signals, and `current` has all that is to be held."""
        if self.cycle is not None and self.offsets_only:
            raise InputError("--offsets-only and --cycle cannot be combined; leave one of them out")
        for name, junction in signals.items():
            if self.offsets_only or name in self.locked:
                if reason := _why_not_held(junction, current, name):
                    raise InputError(
                        f"to keep the timing of signal {name!r}, a safe fixed-time plan is needed; {reason}"
                    )
            elif not junction.runs_free and not self._fits(junction.cycle.min, junction.cycle.max):
                allowed = f"{junction.cycle.min:g} to {junction.cycle.max:g} s"
                raise InputError(f"signal {name!r} allows cycles of {allowed}, not {self.cycle}")

    def _check_cycle(self, name: str, junction: Junction, order: HeldOrder) -> None:
        least, most = max(order.cycles[0], junction.cycle.min), min(order.cycles[1], junction.cycle.max)
        if math.ceil(least) > most:
            other = f"its own range of {junction.cycle.min:g} to {junction.cycle.max:g} s, in whole seconds"
        elif not junction.runs_free and not self._fits(least, most):
            other = f"the cycle of {self.cycle} s"
        else:
            return
        raise InputError(
            f"signal {name!r} cannot keep both {other} and a change of at most {order.max_change or 0:g} s from the "
            f"existing cycle of {order.today.cycle:g} s"
        )

    def _fits(self, least: float, most: float) -> bool:
        cycle = self.cycle
        return cycle is None or least <= cycle <= most or (cycle % 2 == 0 and least <= cycle / 2 <= most)


def _why_not_held(junction: Junction, current: Plan | None, name: str) -> str:
    """Return why a signal cannot go on running its timing, or nothing if it can."""
    if current is None or name not in current.junctions:
        return "give a plan with a timing for it"
    timing = current.junctions[name]
    if faults := check_timing(junction, timing):
        return f"in this one, {faults[0].message}"
    try:
        faults = check_timing(junction, as_controller_runs(junction, timing))
    except MisfitError as error:
        return f"this one does not fit its controller, as {error}"
    return f"as its controller runs this one, {faults[0].message}" if faults else ""
