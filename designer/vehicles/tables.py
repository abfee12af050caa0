"""What the compiled queue model works on. A list of lists is one array of items, with the `_start` of each list."""

from typing import NamedTuple

from designer.solvers.arrays import Floats, Ints

NONE = -1


class Ways(NamedTuple):
    """Lanes, and the links by which vehicles leave them, in metres, seconds and m/s.

    The first three are by lane. One without `storage` is a line of those who wait to enter, or to cross on foot.
    A link follows the `groups` of its head, if it has any, and takes `reaction` beyond the time to cover one vehicle's
    spacing. It gives way to its `foes`, for a `gap` ahead of them and their `clearing` behind them. On red it gives way
    to all its `crossers`, if it `goes_on_red`. A turn that waits within the junction goes on by the link `beyond`.
    A link's `turners` are such turns across its way. A choice lists the links that may be taken at the end of a road.
    """

    length: Floats
    storage: Floats
    speed: Floats
    lane: Ints
    link_length: Floats
    link_speed: Floats
    reaction: Floats
    gap: Floats
    clearing: Floats
    goes_on_red: Ints
    beyond: Ints
    groups_start: Ints
    groups: Ints
    foes_start: Ints
    foes: Ints
    crossers_start: Ints
    crossers: Ints
    turners_start: Ints
    turners: Ints
    choices_start: Ints
    choices: Ints


class Trips(NamedTuple):
    """Each trip has a step for each road: its choice there, and the link that it was seen to take, if any.

    `spacing` is its length with the gap in a standing queue, and `pace` its share of the speed limits.
    Its delay counts `weight` times, as a bus's may count for its passengers.
    """

    steps_start: Ints
    choice: Ints
    usual_link: Ints
    spacing: Floats
    pace: Floats
    weight: Floats


class Day(NamedTuple):
    """Which trips are made, and when each is due, in the order of those times. A trip may be made several times."""

    trip: Ints
    due: Floats


class Lights(NamedTuple):
    """For each group, its cycle, and the number of its `greens` with the start and length of each."""

    cycle: Floats
    greens: Ints
    start: Floats
    length: Floats


class Driving(NamedTuple):
    """How all drivers move. The first of a queue crosses `start_lag` seconds into its green, and those who come at
    10 m/s still cross `into_yellow` seconds after it."""

    acceleration: float = 1.7
    start_lag: float = 0.5
    into_yellow: float = 0.9
    pace: float = 0.93
