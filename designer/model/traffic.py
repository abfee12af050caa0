"""The traffic at a junction: queues, the movements in them, and where those lead."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from designer.model.base import Frozen, NonNegative, Number, Positive

Turn = Literal["through", "left", "right", "u-turn"]
Flow = Annotated[NonNegative, Field(le=100_000)]


class Link(Frozen):
    """A share of a movement that goes on to join a queue. Seconds and metres, stop line to stop line."""

    junction: str
    queue: str
    time: Annotated[Positive, Field(le=3600)]
    share: Annotated[Number, Field(gt=0, le=1)] = 1
    distance: Positive | None = None


class Movement(Frozen):
    """Traffic that leaves one queue in one direction. Flows are per hour.

    `gives_way_to` names movements or groups. Left out, it means every group that the movement's own group
    gives way to, unless the movement goes straight on. `waiting_places` counts the vehicles that can wait
    for a gap beyond the stop line, out of the way of those behind.
    """

    id: str = ""
    group: str | None = None
    flow: Flow = 0
    saturation: Annotated[Number, Field(ge=10, le=100_000)] = 1800
    turn: Turn | None = None
    gives_way_to: tuple[str, ...] | None = None
    critical_gap: Annotated[Positive, Field(le=30)] = 5.5
    waiting_places: Annotated[NonNegative, Field(le=20)] = 1
    onward: tuple[Link, ...] = ()

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        total = sum(link.share for link in self.onward)
        if total > 1.001:
            raise ValueError(f"the onward shares add up to {total:g}; the most is 1")
        return self


class Queue(Frozen):
    """A lane whose traffic leaves first in, first out.

    `storage` is the number of vehicles that fit before the lane blocks those that feed it. `variance` is
    the variance of the arrivals over their mean: 1 when they are random, more when they come in bursts.
    """

    movements: Annotated[tuple[Movement, ...], Field(min_length=1)]
    storage: Positive | None = None
    variance: Annotated[NonNegative, Field(le=100)] = 1

    @property
    def flow(self) -> float:
        return sum(movement.flow for movement in self.movements)

    @property
    def load(self) -> float:
        """The share of all time that the queue needs, at saturation flow."""
        return sum(movement.flow / movement.saturation for movement in self.movements)

    @property
    def saturation(self) -> float:
        """Vehicles per hour of green, for the queue's mix of movements."""
        return self.flow / self.load if self.flow else self.movements[0].saturation

    @property
    def groups(self) -> tuple[str, ...]:
        """The groups that the queue waits for; a movement that nobody makes holds nobody up."""
        used = [movement for movement in self.movements if movement.flow] or self.movements[:1]
        return tuple(dict.fromkeys(m.group for m in used if m.group is not None))
