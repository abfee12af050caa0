"""What a national standard needs to know of the ground: the paths across a junction, and the roads to be crossed."""

import math
from typing import Annotated, Self

from pydantic import Field, field_validator

from designer.model.base import Frozen, NonNegative, Number, Positive
from designer.model.geometry import Grade, Speed, compass_point
from designer.model.signals import Mode
from designer.model.traffic import Turn

_LONGEST_PATH = 1000  # metres
_MOST_POINTS = 500

Metres = Annotated[Positive, Field(le=200)]


def points_of(shape: str) -> list[tuple[float, float]]:
    """The points of a text such as "0,0 10.5,2"."""
    pairs = (point.partition(",") for point in shape.split())
    return [(float(x), float(y)) for x, _, y in pairs]


def shape_text(points: list[tuple[float, float]]) -> str:
    """Points as such a text, to the centimetre."""
    return " ".join(f"{round(x, 2) + 0.0:.10g},{round(y, 2) + 0.0:.10g}" for x, y in points)


class MovementPath(Frozen):
    """The centre line that one lane's traffic follows from its stop line to the far side. Without `turn`, a crossing.

    `shape` has its points in metres east and north. `bearing` is that of its `road` from the junction, `speed` the
    limit there, and `flow` the design volume of its whole turn. `button` is the walk from the push button to the kerb.
    A speed that `is_speed_guessed` serves the standard, but its rules count as unchecked.
    `cyclists` says whether they ride in its lane too. Paths at different nodes of one controller differ in `node`.
    A `surveyed_length` goes before that of the shape. `heading` is the direction of travel by which its approach is
    named, where that is not the opposite of its bearing.
    """

    name: str = ""
    group: str
    mode: Mode = "car"
    turn: Turn | None = None
    road: str = ""
    lane: str = ""
    exit: str = ""
    node: str = ""
    bearing: Annotated[Number, Field(ge=-360, le=360)] = 0
    heading: Annotated[Number, Field(ge=0, le=360)] | None = None
    speed: Speed | None = None
    is_speed_guessed: bool | None = None
    grade: Grade | None = None
    flow: NonNegative | None = None
    cyclists: bool | None = None
    button: Metres | None = None
    width: Metres | None = None
    surveyed_length: Metres | None = None
    shape: str

    @field_validator("shape")
    @classmethod
    def _has_points(cls, shape: str) -> str:
        try:
            points = points_of(shape)
        except ValueError:
            points = []
        if not 2 <= len(points) <= _MOST_POINTS or not sum(map(math.dist, points, points[1:])) <= _LONGEST_PATH:
            raise ValueError(f'give 2 to {_MOST_POINTS} points such as "0,0 20,1.5", within {_LONGEST_PATH} m')
        return shape

    @property
    def points(self) -> list[tuple[float, float]]:
        return points_of(self.shape)

    @property
    def length(self) -> float:
        points = self.points
        return self.surveyed_length or sum(map(math.dist, points, points[1:]))

    def completed(self) -> Self:
        """The path with the road, lane and exit that its shape gives, where it was typed in without them."""
        if self.turn is None or (self.road and self.lane and self.exit and "bearing" in self.model_fields_set):
            return self
        (x, y), (to_x, to_y), *_ = points = self.points
        bearing = self.bearing if "bearing" in self.model_fields_set else math.degrees(math.atan2(x - to_x, y - to_y))
        places = {"road": compass_point(bearing), "lane": shape_text(points[:1]), "exit": shape_text(points[-1:])}
        missing = {key: place for key, place in places.items() if not getattr(self, key)}
        return self.model_copy(update=missing | {"bearing": bearing})

    def __str__(self) -> str:
        return self.name or f"group {self.group}"


class Surveyed(Frozen):
    """What was measured on the street. For a national standard, it goes before the legs and the paths.

    Speed limits and grades are by approach, such as "EB". Widths are by movement, such as "EB left", from its stop line
    to the far side. Crossings are by the group with which people walk, from kerb to kerb.
    """

    speeds: dict[str, Speed] = {}
    grades: dict[str, Grade] = {}
    widths: dict[str, Metres] = {}
    crossings: dict[str, Metres] = {}


class AssumedCrossing(Frozen):
    """Where people cross a road that has no crossing in the file: its approach, an island, and its exit.

    `approach`, `exit` and `turning` are the groups that leave by the one, go straight into the other, and turn into
    it. With a `length`, there is no island. `exists` strikes it out, or puts it on a road that is too fast or
    `is_closed` to walking. What is left out comes from the legs or the net.
    """

    exists: bool | None = None
    length: Metres | None = None
    approach: tuple[str, ...] = ()
    approach_width: Metres | None = None
    exit: tuple[str, ...] = ()
    turning: tuple[str, ...] = ()
    exit_width: Metres | None = None
    speed: Speed | None = None
    is_closed: bool = False
