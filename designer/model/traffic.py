"""The traffic at a junction: queues, the movements in them, and where those lead."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, field_validator, model_validator

from designer.model.base import Frozen, NonNegative, Number, Positive
from designer.model.errors import suggestion

Turn = Literal["through", "left", "right", "u-turn"]
Half = Literal["approach", "exit"]  # of a road with an island

# Table 2.1 of Fleuren's thesis.
CAR_UNITS: dict[str, float] = {"car": 1, "truck": 1.5, "articulated": 2.3, "bus": 2, "motorcycle": 0.4, "bicycle": 0.2}
SATURATION = {"cyclist": 5000, "pedestrian": 10_000}  # an hour; any other mode has 1800
CAR_SPACING = 7.62  # metres that a car takes in a queue: the HCM's 25 ft
HCM_GAPS = {"critical_gap": 4.5, "follow_up": 2.5, "waiting_places": 2}  # of a permitted turn, with its two sneakers


def _in_passenger_car_units(flow: Any) -> Any:
    if not isinstance(flow, dict):
        return flow
    for kind, count in flow.items():
        if kind not in CAR_UNITS:
            raise ValueError(f"unknown vehicle class {kind!r}{suggestion(kind, CAR_UNITS)}")
        if isinstance(count, bool) or not isinstance(count, int | float) or count < 0:
            raise ValueError(f"the flow of class {kind!r} is {count!r}; give a number that is not negative")
    return sum(CAR_UNITS[kind] * count for kind, count in flow.items())


Flow = Annotated[NonNegative, Field(le=100_000), BeforeValidator(_in_passenger_car_units)]
Saturation = Annotated[Number, Field(ge=10, le=100_000)]
Gap = Annotated[Positive, Field(le=30)]
Places = Annotated[NonNegative, Field(le=20)]


class Mix(Frozen):
    """The vehicles of a flow by class, on any scale."""

    car: NonNegative = 0
    truck: NonNegative = 0
    articulated: NonNegative = 0
    bus: NonNegative = 0
    motorcycle: NonNegative = 0
    bicycle: NonNegative = 0

    @model_validator(mode="after")
    def _has_vehicles(self) -> Self:
        if not any(count for _, count in self):
            raise ValueError("a mix needs some vehicles, such as { car = 90, truck = 10 }")
        return self

    def vehicles(self, car_units: float) -> dict[str, float]:
        """The vehicles of each class that add up to so many car units."""
        scale = car_units / sum(CAR_UNITS[kind] * count for kind, count in self)
        return {kind: count * scale for kind, count in self if count}


def mix_of(flow: Any) -> Mix | None:
    """The classes of a flow as a file gives it. A bare number has none, and `Flow` reports a faulty table."""
    try:
        return Mix.model_validate(flow)
    except ValidationError:
        return None


class Bpr(Frozen):
    """How a road slows as it fills: the drive takes 1 + factor * (flow / capacity) ** power times as long."""

    capacity: Annotated[Number, Field(ge=1, le=1_000_000)]
    factor: Annotated[NonNegative, Field(le=100)] = 0.15
    power: Annotated[Number, Field(ge=1, le=12)] = 4


class Conditions(Frozen):
    """What a lane's saturation flow is worked out from, where none is given.

    `base` is that of an ideal lane, and `width` is in metres. `heavy` and `grade` are percent. `parking` counts the
    manoeuvres an hour beside the lane, 0 for parked cars alone, and `bus_stops` the buses that stop in it.
    `pedestrians` and `cyclists` cross its turns, where their crossing is no group. `lane_use` replaces the HCM's.
    """

    base: Annotated[Number, Field(ge=500, le=3000)] = 1900
    width: Annotated[Number, Field(ge=2, le=10)] | None = None
    heavy: Annotated[NonNegative, Field(le=100)] = 0
    grade: Annotated[Number, Field(ge=-30, le=30)] | None = None
    parking: Annotated[NonNegative, Field(le=1000)] | None = None
    bus_stops: Annotated[NonNegative, Field(le=1000)] = 0
    downtown: bool = False
    lane_use: Annotated[Number, Field(ge=0.2, le=1)] | None = None
    pedestrians: Flow = 0
    cyclists: Flow = 0


class Link(Frozen):
    """A share of a movement that goes on to join a queue. Seconds and metres, stop line to stop line.

    With a `bpr` curve, the drive slows with the trips that all such links bring into that queue.
    """

    junction: str
    queue: str
    time: Annotated[Positive, Field(le=3600)]
    share: Annotated[Number, Field(gt=0, le=1)] = 1
    distance: Positive | None = None
    bpr: Bpr | None = None


class Movement(Frozen):
    """Traffic that leaves one queue in one direction. Flows are per hour.

    It goes in its `group` and in each under `also`; unless it gives way, through the changes between them too.
    `gives_way_to` names movements or groups. Left out, it means every group that the movement's own group
    gives way to, unless the movement goes straight on. A driver accepts a gap of `critical_gap` seconds, and
    those behind use it at headways of `follow_up`. `waiting_places` counts the vehicles that can wait for a
    gap beyond the stop line, out of the way of those behind. `to` names the leg by which it leaves,
    and `to_lane` the lane there, counted from the kerb. If it `turns_on_red`, its lane passes `saturation_on_red`
    of it in an hour of red; left out, that follows from the traffic that it joins. A flow by class is kept in car
    units, with its classes as the `mix`. Without one, all its vehicles are of its group's mode.
    """

    id: str = ""
    group: str | None = None
    also: tuple[str, ...] = ()
    flow: Flow = 0
    mix: Mix | None = None
    saturation: Saturation = 1800
    turn: Turn | None = None
    to: str | None = None
    to_lane: Annotated[int, Field(ge=1, le=16)] | None = None
    gives_way_to: tuple[str, ...] | None = None
    critical_gap: Gap = 5.5
    follow_up: Gap = 2.5
    waiting_places: Places = 1
    turns_on_red: bool | None = None
    saturation_on_red: Annotated[NonNegative, Field(le=3000)] | None = None
    onward: tuple[Link, ...] = ()

    @property
    def groups(self) -> tuple[str, ...]:
        return () if self.group is None else (self.group, *self.also)

    @model_validator(mode="before")
    @classmethod
    def _keep_classes(cls, data: Any) -> Any:
        mix = mix_of(data.get("flow")) if isinstance(data, dict) else None
        return data | {"mix": mix} if mix else data

    @field_validator("onward")
    @classmethod
    def _even_unless_given(cls, links: tuple[Link, ...]) -> tuple[Link, ...]:
        if len(links) < 2 or any("share" in link.model_fields_set for link in links):
            return links
        return tuple(link.model_copy(update={"share": 1 / len(links)}) for link in links)

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        total = sum(link.share for link in self.onward)
        if total > 1.001:
            raise ValueError(f"the onward shares add up to {total:g}; the maximum is 1")
        if self.saturation_on_red and not self.turns_on_red:
            raise ValueError("saturation_on_red needs turns_on_red = true")
        return self


class Queue(Frozen):
    """A lane whose traffic leaves first in, first out.

    `storage` is the number of vehicles that fit before the lane blocks those that feed it. `variance` is
    the variance of the arrivals over their mean, 1 when they are random. `profile` gives the demand in
    equal slices of the period, on any scale; without it, demand is steady. `initial` vehicles
    wait at the start, and have to leave within the period. The lanes of a `leg` are listed from the kerb
    inwards; a queue whose movements lead to no leg crosses it, or only the half that it `crosses` beside an island.
    A capacity table compares the queue with the `storage_length` in metres, or else with the length of `storage`.
    `arrival_type` is the HCM's, from 1 for a platoon that meets the red to 6 for one that meets the green; 3 is random.
    """

    leg: str | None = None
    crosses: Half | None = None
    movements: Annotated[tuple[Movement, ...], Field(min_length=1)]
    storage: Positive | None = None
    storage_length: Annotated[Positive, Field(le=100_000)] | None = None
    variance: Annotated[NonNegative, Field(le=100)] = 1
    profile: Annotated[tuple[NonNegative, ...], Field(max_length=200)] = ()
    initial: Annotated[NonNegative, Field(le=10_000)] = 0
    conditions: Conditions | None = None
    arrival_type: Annotated[int, Field(ge=1, le=6)] | None = None

    def over(self, period: float) -> Self:
        """The same queue with its initial vehicles spread over a period, as extra flow."""
        if not self.initial:
            return self
        extra = self.initial * 3600 / period
        shares = [m.flow / self.flow if self.flow else 1 / len(self.movements) for m in self.movements]
        movements = [
            m.model_copy(update={"flow": m.flow + extra * s}) for m, s in zip(self.movements, shares, strict=True)
        ]
        return self.model_copy(update={"movements": tuple(movements), "initial": 0})

    @property
    def flow(self) -> float:
        return sum(movement.flow for movement in self.movements)

    @property
    def storage_metres(self) -> float | None:
        """The length that a queue may reach, if it is known."""
        return self.storage_length or (self.storage * CAR_SPACING if self.storage else None)

    @property
    def load(self) -> float:
        """The share of all time that the queue needs, at saturation flow."""
        return sum(movement.flow / movement.saturation for movement in self.movements)

    @property
    def saturation(self) -> float:
        """Vehicles per hour of green, for the queue's mix of movements."""
        return self.flow / self.load if self.flow else self.movements[0].saturation

    @property
    def used(self) -> list[Movement]:
        """The movements that count: one that nobody makes holds nobody up."""
        return [movement for movement in self.movements if movement.flow] or [self.movements[0]]

    @property
    def groups(self) -> tuple[str, ...]:
        """The groups that the queue waits for, without those under `also`."""
        return tuple(dict.fromkeys(m.group for m in self.used if m.group is not None))

    @property
    def all_groups(self) -> tuple[str, ...]:
        """Every group that serves some of it."""
        return tuple(dict.fromkeys(group for movement in self.used for group in movement.groups))
