"""The one name of each approach, movement and crossing, such as "Main St northbound left" or, in short, "NB left"."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import NamedTuple, TypeVar

from designer.model.geometry import compass_point
from designer.model.ground.saturation import turn_of
from designer.model.parts import JunctionParts
from designer.model.paths import MovementPath
from designer.model.traffic import Half, Queue, Turn

_Key = TypeVar("_Key", bound=Hashable)
Point = tuple[float, float]

HEADINGS = {"NB": 0, "NE": 45, "EB": 90, "SE": 135, "SB": 180, "SW": 225, "WB": 270, "NW": 315}  # of travel

_CODES = {heading: code for code, heading in HEADINGS.items()}
_TURNS: dict[str, Turn] = {"l": "left", "t": "through", "r": "right", "u": "u-turn"}
_CODE = re.compile(
    rf"(?:\d+ )?({'|'.join(HEADINGS)})[ _-]?(L|T|R|U|LT|RT|TH|left|through|thru|right|u-turn)?2?(?: \d+)?", re.I
)
_TOWARDS_NODE = re.compile(r"(\S+ )?to \S+")  # the id of a leg from Synchro, such as "to 9"


def coded(name: str) -> tuple[int, Turn | None] | None:
    """The heading and the turn in a name such as NBL, "EB right" or "SBT 2". LT and RT may be shared lanes."""
    if not (found := _CODE.fullmatch(name.strip())):
        return None
    turn = (found[2] or "").lower()
    return HEADINGS[found[1].upper()], None if turn in ("", "lt", "rt") else _TURNS[turn[0]]


def coded_heading(queue: Queue | None) -> int | None:
    """Return the direction of travel that the id of a lane's first movement gives, as NBL does."""
    code = coded(queue.movements[0].id) if queue else None
    return code[0] if code else None


def bound(heading: float) -> str:
    """Such as "north-eastbound"."""
    return f"{compass_point(heading)}bound"


def roughly_bound(heading: float) -> str:
    """The same, by the nearest of four compass points."""
    return bound(_nearest(heading, 90))


def _nearest(heading: float, step: int) -> int:
    return step * round(heading % 360 / step) % 360


class Approach(NamedTuple):
    """A road into a signal. `heading` is its direction of travel, and `node` the position at which it ends.

    `label` tells it from another approach of the same signal and heading.
    """

    street: str
    heading: float
    node: Point | None = None
    label: str = ""

    @property
    def name(self) -> str:
        """Such as "Main St northbound", or "Main St northbound (west)"."""
        return " ".join(filter(None, (self.street, bound(self.heading), self.label and f"({self.label})")))

    @property
    def code(self) -> str:
        """The name in short, such as "NB" or "NB/west"."""
        return "/".join(filter(None, (_CODES[_nearest(self.heading, 45)], self.label)))


def told_apart(approaches: Mapping[_Key, Approach]) -> dict[_Key, Approach]:
    """Round one signal's headings to four compass points, or to eight where two at one node would be alike.

    Those that are still alike are labelled with the place of their node, or else with a number.
    """
    uses = Counter((own.node, _nearest(own.heading, 90)) for own in approaches.values())
    alike = defaultdict[int, list[_Key]](list)
    for key, own in sorted(approaches.items(), key=lambda item: item[1].heading % 360):
        alike[_nearest(own.heading, 90 if uses[own.node, _nearest(own.heading, 90)] == 1 else 45)].append(key)
    places, named = _node_places({own.node for own in approaches.values() if own.node}), dict[_Key, Approach]()
    for heading, keys in alike.items():
        labels = [places.get(approaches[key].node, "") if len(keys) > 1 else "" for key in keys]
        if len(set(labels)) < len(keys):
            labels = [str(number) for number in range(1, len(keys) + 1)]
        named |= {k: approaches[k]._replace(heading=heading, label=own) for k, own in zip(keys, labels, strict=True)}
    return {key: named[key] for key in approaches}


def _node_places(nodes: set[Point]) -> dict[Point | None, str]:
    """Tell one controller's nodes apart: two as "west" and "east", or "south" and "north"; more by numbers that way."""
    if len(nodes) < 2:
        return {}
    east, north = (max(values) - min(values) for values in zip(*nodes, strict=True))
    axis, ends = (0, ("west", "east")) if east >= north else (1, ("south", "north"))
    in_order = sorted(nodes, key=lambda node: (node[axis], node))
    return {node: ends[k] if len(nodes) == 2 else str(k + 1) for k, node in enumerate(in_order)}


def heading_of_path(junction: JunctionParts, path: MovementPath) -> float:
    """Return the direction by which a driven path is named. A name such as NBL tells it before the bearing does."""
    stated = coded_heading(junction.queues.get(path.lane)) if path.heading is None else path.heading
    return path.bearing + 180 if stated is None else stated


def turn_name(turn: Turn, side: str, exits: int) -> str:
    """Return such as "left"; and "left to north-east" if the approach has several `exits` by that turn."""
    return f"{turn} to {side}" if exits > 1 else turn


def crossing_name(street: str, side: str, half: Half | None = None) -> str:
    """Return such as "Main St west crossing"; and "Main St west exit crossing" for one half of a road."""
    return " ".join(filter(None, (street if street != side else "", side, half, "crossing")))


class Places:
    """The names at one junction that has legs."""

    def __init__(self, junction: JunctionParts) -> None:
        self._junction = junction

    @cached_property
    def approaches(self) -> dict[str, Approach]:
        """Each leg by which traffic arrives."""
        junction, found = self._junction, {}
        paths = {path.lane: path for path in junction.paths if path.turn}
        for lane, queue in junction.queues.items():
            if queue.leg and queue.movements[0].to:
                leg = junction.legs[queue.leg]
                path = next((paths[own] for own in (lane, *leg.arrival_ids) if own in paths), None)
                heading = heading_of_path(junction, path) if path else coded_heading(queue)
                found[queue.leg] = Approach(leg.name, leg.bearing + 180 if heading is None else heading, leg.at)
        return told_apart(found)

    def side(self, leg: str) -> str:
        """Return a leg's id, such as "west". One that only names a Synchro node gives way to its compass point."""
        return self._sides.get(leg, leg)

    @cached_property
    def _sides(self) -> dict[str, str]:
        sides = {}
        for name, leg in self._junction.legs.items():
            if _TOWARDS_NODE.fullmatch(name):
                arriving = self.approaches.get(name)
                sides[name] = compass_point(arriving.heading + 180 if arriving else leg.bearing)
        uses = Counter(sides.values())
        return {name: side if uses[side] == 1 else f"{side} ({name})" for name, side in sides.items()}

    def turn(self, leg: str, turn: Turn, to: str) -> str:
        """Return a movement's name within its approach."""
        return turn_name(turn, self.side(to), len(self._exits[leg, turn]))

    @cached_property
    def _exits(self) -> dict[tuple[str | None, Turn | None], set[str | None]]:
        exits = defaultdict(set)
        for queue in self._junction.queues.values():
            for movement in queue.movements:
                exits[queue.leg, turn_of(self._junction, queue, movement)].add(movement.to)
        return exits

    def movement(self, leg: str, turn: Turn, to: str) -> str:
        """Return such as "Main St northbound left"."""
        approach = self.approaches[leg].name if leg in self.approaches else self.side(leg)
        return f"{approach} {self.turn(leg, turn, to)}"

    def crossing(self, leg: str, half: Half | None = None) -> str:
        """Return the name of the crossing over a leg."""
        return crossing_name(self._junction.legs[leg].name, self.side(leg), half)
