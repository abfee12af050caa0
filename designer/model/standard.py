"""A national standard as data. The built-in files, such as designer/standards/de.toml, explain every key."""

import itertools
import tomllib
from functools import cache
from importlib.resources import files
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, WrapSerializer, model_validator

from designer.model.base import CycleRange, Frozen, Number, Seconds
from designer.model.errors import suggestion
from designer.model.signals import SHORTEST_RED

NATIONAL = ("us", "de", "uk")

FOOT, MILE = 0.3048, 1.609344  # metres, and kilometres

_USUAL_TRAM = 30  # metres

Length = Annotated[Number, Field(ge=0, le=1000)]
Pace = Annotated[Number, Field(ge=0.3, le=200)]  # lengths a second
RoadSpeed = Annotated[Number, Field(ge=3, le=1000)]
Short = Annotated[Number, Field(ge=0, le=60)]  # seconds


class Step(Frozen):
    """A row of a table: so many seconds, up to this speed or length."""

    up_to: Length
    seconds: Short


def _rising(steps: tuple[Step, ...], name: str) -> None:
    if any(a.up_to >= b.up_to or a.seconds > b.seconds for a, b in itertools.pairwise(steps)):
        raise ValueError(f"the rows of {name} must be in ascending order")


class Braking(Frozen):
    """yellow = reaction + speed / (2 * deceleration + 2 * gravity * grade)."""

    reaction: Short
    deceleration: Annotated[Number, Field(ge=1, le=50)]
    above_limit: Annotated[Number, Field(ge=-30, le=50)] = 0
    above_limit_turning: Annotated[Number, Field(ge=-30, le=50)] = 0
    most: Short | None = None


class Yellow(Frozen):
    """The longest of `least`, the table and the formula holds."""

    least: Short
    cyclists: Short
    red_amber: Short = 0
    by_speed: tuple[Step, ...] = ()
    braking: Braking | None = None

    @model_validator(mode="after")
    def _table_rises(self) -> Self:
        _rising(self.by_speed, "by_speed")
        return self


class Green(Frozen):
    """Minimum greens of vehicles."""

    least: Annotated[Short, Field(gt=0)]
    ahead: tuple[Step, ...] = ()

    @model_validator(mode="after")
    def _table_rises(self) -> Self:
        _rising(self.ahead, "ahead")
        return self


class Clearing(Frozen):
    """How one kind of road user leaves a conflict point."""

    crossing_time: Short
    speed: Pace
    length: Length


class Trams(Frozen):
    """A tram passes at the limit after the `crossing_time` for that speed, or pulls away from a stop at the line."""

    crossing_time: tuple[Step, ...] = (Step(up_to=30, seconds=3), Step(up_to=50, seconds=5), Step(up_to=70, seconds=7))
    acceleration: Annotated[Number, Field(ge=0.3, le=10)] = 1

    @model_validator(mode="after")
    def _table_rises(self) -> Self:
        _rising(self.crossing_time, "crossing_time")
        return self


class ConflictPoints(Frozen):
    """intergreen = crossing time + (clearing way + length) / clearing speed - entering way / entering speed."""

    ahead: Clearing
    turn: Clearing
    tight_turn: Clearing
    cyclists: Clearing
    trams: Trams = Trams()
    tight_radius: Length
    beyond_yellow: Short
    entering: Pace
    cyclists_entering: Pace


class RedClearance(Frozen):
    """intergreen = yellow + (width + length) / speed - start_up."""

    vehicle_length: Length
    start_up: Short
    least: Short
    above_limit: Annotated[Number, Field(ge=-30, le=50)] = 0
    turning_speed: RoadSpeed
    cycling_speed: RoadSpeed
    cycle_length: Length


class Walking(Frozen):
    """Walk, pedestrian clearance and assumed crossings."""

    speed: Pace
    least_walk: Annotated[Short, Field(gt=0)]
    share_in_walk: Annotated[Number, Field(ge=0, le=1)] = 0
    slow_speed: Pace | None = None
    button: Length = 0
    buffer: Short = 0
    all_red: Short = 0
    leading_interval: Short = 0
    least_leading_interval: Short = 0
    walk_after_leading_interval: Short = 0
    lead_at_conflict: Short | None = None
    turns_give_way: bool = True
    turns_across_bicycle_signals: bool = True
    most_turning_lanes: Annotated[int, Field(ge=0, le=16)] | None = None
    assumed_up_to: RoadSpeed


class GivingWay(Frozen):
    """When a turn across the oncoming traffic needs protection. Products are by the number of opposing lanes.

    Without `own_light`, drivers take a turn's own light for a protected one, so one that gives way has its approach's.
    """

    most_opposing_lanes: Annotated[int, Field(ge=0, le=16)] | None = None
    most_opposing_speed: RoadSpeed | None = None
    most_turning_lanes: Annotated[int, Field(ge=0, le=16)] | None = None
    most_product: tuple[Annotated[Number, Field(ge=0)], ...] = ()
    arrow_above_product: tuple[Annotated[Number, Field(ge=0)], ...] = ()
    arrow_above_flow: Annotated[Number, Field(ge=0)] | None = None
    yellow_trap: bool = False
    own_light: bool = True

    @property
    def needs_flows(self) -> bool:
        return bool(self.most_product or self.arrow_above_product) or self.arrow_above_flow is not None


class NationalStandard(Frozen):
    """Times are seconds. With `units` "us", lengths are feet and road speeds mph; else metres and km/h.

    `analysis` chooses the measures of the capacity table. `from_memory` names the rules whose text was not at hand.
    """

    name: Annotated[str, Field(min_length=1, max_length=100)]
    units: Literal["metric", "us"] = "metric"
    analysis: Literal["hcm", "uk", "hbs"] | None = None
    from_memory: tuple[str, ...] = ()
    cycle: CycleRange
    shortest_red: Short = SHORTEST_RED
    longest_wait: Seconds
    longest_wait_for_people: Seconds
    longest_wait_in_nema: Seconds | None = None
    cyclists_in_every_lane: bool = False
    tram_length: Length | None = None
    yellow: Yellow
    green: Green
    conflict_points: ConflictPoints | None = None
    red_clearance: RedClearance | None = None
    distance_table: tuple[Step, ...] = ()
    cyclists_distance_table: tuple[Step, ...] = ()
    walking: Walking
    giving_way: GivingWay = GivingWay()

    @model_validator(mode="after")
    def _has_one_method(self) -> Self:
        if sum(map(bool, (self.conflict_points, self.red_clearance, self.distance_table))) != 1:
            raise ValueError("give one method for intergreens: conflict_points, red_clearance or distance_table")
        for name in ("distance_table", "cyclists_distance_table"):
            if len(getattr(self, name)) == 1:
                raise ValueError(f"a {name} needs two rows or more")
            _rising(getattr(self, name), name)
        return self

    @property
    def length_unit(self) -> str:
        return "ft" if self.units == "us" else "m"

    @property
    def speed_unit(self) -> str:
        return "mph" if self.units == "us" else "km/h"

    def length(self, metres: float) -> float:
        """A length in the standard's units."""
        return metres / FOOT if self.units == "us" else metres

    @property
    def length_of_tram(self) -> float:
        """The `tram_length`, or a usual one."""
        return self.length(_USUAL_TRAM) if self.tram_length is None else self.tram_length

    def road_speed(self, km_h: float) -> float:
        """A speed limit in the standard's units. Limits are whole numbers, which files give only roughly."""
        return round(km_h / MILE if self.units == "us" else km_h)

    def pace(self, road_speed: float) -> float:
        """Lengths a second. American manuals round the factor, and their tables depend on that."""
        return road_speed * 1.47 if self.units == "us" else road_speed / 3.6

    @property
    def gravity(self) -> float:
        return 32.2 if self.units == "us" else 9.81


def built_in_text(name: str) -> str:
    """The commented file of a built-in standard."""
    return files("designer.standards").joinpath(f"{name}.toml").read_text(encoding="utf-8")


@cache
def built_in(name: str) -> NationalStandard:
    """One of NATIONAL."""
    data = tomllib.loads(built_in_text(name))
    del data["format"]
    return NationalStandard.model_validate(data)


def _from_name(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if value.strip().lower() not in NATIONAL:
        raise ValueError(f"there is no national standard {value!r}{suggestion(value, NATIONAL)}")
    return built_in(value.strip().lower())


def _name_or_values(standard: NationalStandard, handler: SerializerFunctionWrapHandler) -> Any:
    """An agency's own standard is saved whole, so that the file needs no other."""
    return next((name for name in NATIONAL if built_in(name).model_dump() == standard.model_dump()), handler(standard))


NamedStandard = Annotated[NationalStandard, BeforeValidator(_from_name), WrapSerializer(_name_or_values)]
