"""Protected turns and kept reds for the optimisers: each is a window of time that some greens must leave free.

A window has a start and an end like a green, so the solvers place it as they place greens.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from designer.model.junction import Junction

Spans = Mapping[str, Sequence[tuple[float, float]]]

_PREFIX = "\0window "  # no file can give a group such a name


@dataclass(frozen=True)
class Window:
    """`clear_of` has the seconds that must lie before each group's start, and after its end.

    An arrow lies `within` a green of its turn, and with `to_end` it ends with that green. The groups under
    `not_ending` may be green in it, but their yellow of so many seconds may not fall into it. With a
    `longest_gap`, it grows with the cycle, so that no more than that lies between its end and its next start.
    """

    name: str
    seconds: float
    clear_of: dict[str, tuple[float, float]]
    within: str | None = None
    to_end: bool = False
    not_ending: dict[str, float] = field(default_factory=dict)
    longest_gap: float | None = None

    def length(self, cycle: float) -> float:
        """The least seconds that it takes at this cycle."""
        return self.seconds if self.longest_gap is None else max(self.seconds, cycle - self.longest_gap)

    @property
    def groups(self) -> list[str]:
        return [*([] if self.within is None else [self.within]), *self.clear_of]


class Place(NamedTuple):
    """A window that ends at `end`, in this `green` of its turn, can be `room` seconds long."""

    room: float
    green: int
    end: float


def is_window(name: str) -> bool:
    """Whether an event's group is a protected turn or a kept red, and no light."""
    return name.startswith(_PREFIX)


def windows_of(junction: Junction) -> list[Window]:
    """A window for each of the junction's protected turns and kept reds."""
    windows: list[Window] = []
    for turn in junction.protected_turns:
        clear_of = {foe: junction.arrow_clearances(turn.group, foe, turn) for foe in turn.clear_of}
        not_ending = yellows_in_the_way(junction, turn.group, clear_of) if clear_of else {}
        to_end = turn.drop_before is None
        windows.append(Window(f"{_PREFIX}{len(windows)}", turn.min_green, clear_of, turn.group, to_end, not_ending))
    for red in junction.kept_reds:
        clear_of = {group: (0.0, junction.groups[group].yellow) for group in red.groups}
        gap = red.longest_gap
        can_bind = gap is not None and junction.cycle.max - gap > red.min_red
        windows.append(Window(f"{_PREFIX}{len(windows)}", red.min_red, clear_of, longest_gap=gap if can_bind else None))
    return windows


def yellows_in_the_way(junction: Junction, turn: str, clear_of: Collection[str]) -> dict[str, float]:
    """The yellows during which a turn cannot gain priority. Without a trap, a group ends with the turn or later."""
    return {
        pair.group: junction.groups[pair.group].yellow
        for pair in junction.permitted
        if pair.gives_way_to == turn and not junction.forbids_trap(pair) and pair.group not in clear_of
    }


def best_place(window: Window, spans: Spans, cycle: float, green: int | None = None) -> Place:
    """Where greens, given as (start, length), leave a window the most room; that may still be too little.

    A group that stays green has no spans. `green` picks the green of the turn.
    """
    closings = [start - before for group, (before, _) in window.clear_of.items() for start, _ in spans[group]]
    hosts = [] if window.within is None else list(enumerate(spans[window.within]))
    places = [] if hosts else [Place(_room(window, spans, cycle, end), 0, end) for end in closings]
    for k, (start, length) in hosts:
        lengths = [length] if window.to_end else [length, *((end - start) % cycle for end in closings)]
        for own in lengths:
            if 0 < own <= length and green in (None, k):
                places.append(Place(min(own, _room(window, spans, cycle, start + own)), k, start + own))
    return max(places, key=lambda place: place.room)


def _room(window: Window, spans: Spans, cycle: float, end: float) -> float:
    room, overrun = cycle, 0.0
    for group, (before, after) in window.clear_of.items():
        for start, length in spans[group]:
            until_start = round(start - end, 6) % cycle
            room = min(room, cycle - until_start - length - after)
            overrun = max(overrun, before - until_start)
    return room - overrun
