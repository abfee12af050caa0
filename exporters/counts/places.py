"""The signals of a map or a network, reduced to what a count can be matched to."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from designer.model.geometry import swing
from designer.model.ground.places import HEADINGS, coded
from designer.model.junction import Junction
from designer.model.traffic import Turn
from exporters.counts.words import SHARP, SLIGHT, parts_of

SWINGS: dict[Turn, float] = {"left": -90, "through": 0, "right": 90, "u-turn": -180}

JOINED = "+"  # between the ids of signals that are one junction

_CODES = {heading: code for code, heading in HEADINGS.items()}


@dataclass(frozen=True)
class Turning:
    """A way through a signal, between two edges or legs. It arrives on a `heading`, and turns right by `swing` degrees.

    `path` has the edges that it uses, or the network's movements that make it up.
    """

    start: str
    end: str
    heading: float
    swing: float
    path: tuple[str, ...]
    street: str = ""
    is_u_turn: bool = False


@dataclass(frozen=True)
class Place:
    """`position` is latitude and longitude, and `point` is in the map's metres. Several signals may be its `parts`.

    `other_names` has each street with a further name of it, such as its route number. `neighbours` has the signals
    close by with their metres, nearest first, and `on_slip_lanes` those of them that its own turns pass.
    """

    id: str
    streets: tuple[str, ...]
    turnings: tuple[Turning, ...]
    position: tuple[float, float] | None = None
    left_hand: bool = False
    point: tuple[float, float] | None = None
    other_names: tuple[tuple[str, str], ...] = ()
    parts: tuple[str, ...] = ()
    neighbours: tuple[tuple[str, float], ...] = ()
    on_slip_lanes: tuple[str, ...] = ()

    @property
    def signals(self) -> tuple[str, ...]:
        return self.parts or (self.id,)

    @property
    def across(self) -> Turn:
        """The turn across the oncoming traffic, from whose lane U-turns are made."""
        return "right" if self.left_hand else "left"

    def __str__(self) -> str:
        return f"{self.id} ({' & '.join(self.streets)})" if self.streets else self.id


Join = Callable[[Collection[str]], Place | None]  # some signals as one junction, if they lie close together


def code_of(heading: int, turn: Turn, bend: int = 0) -> str:
    """Such as NBL, or "NBL bear" and "NBL hard" for the slighter and the sharper turn."""
    return _CODES[heading] + turn[0].upper() + {SLIGHT: " bear", SHARP: " hard"}.get(bend, "")


def place_of(name: str, junction: Junction) -> Place:
    """A network's junction, by its legs. Without those, names such as NBL tell its movements."""
    found: dict[tuple[str, str, float, float], list[str]] = {}
    for queue in junction.queues.values():
        for movement in (own for own in queue.movements if junction.mode_of(own) == "car"):
            code = coded(movement.id) or coded(movement.group or "")
            if queue.leg and movement.to:
                start, end = (junction.legs[leg].bearing for leg in (queue.leg, movement.to))
                key = (queue.leg, movement.to, (start + 180) % 360, swing(start, end))
            elif code and (turn := movement.turn or code[1]):
                is_sharp = turn in ("left", "right") and parts_of(movement.id).bend == SHARP
                key = (_CODES[code[0]], turn + "2" * is_sharp, code[0], SWINGS[turn] * (1.5 if is_sharp else 1))
            else:
                continue
            found.setdefault(key, []).append(movement.id)
    turnings = [
        Turning(*key, tuple(ids), junction.legs[key[0]].name if key[0] in junction.legs else "", key[3] == -180)
        for key, ids in found.items()
    ]
    streets = [leg.name for leg in junction.legs.values() if leg.name] or [junction.name] * bool(junction.name)
    return Place(name, tuple(dict.fromkeys(streets)), tuple(turnings), left_hand=junction.left_hand)
