"""One street in several periods of a day, before they have plans."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from designer.model.base import Frozen
from designer.model.control.day import DayPlan, Period
from designer.model.errors import InputError, suggestion
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.clock import clock_seconds, clock_time

_DAY = 86_400  # seconds


def _as_seconds(start: Any) -> Any:
    """TOML has a type of its own for a time of day without quotes."""
    return start if isinstance(start, int) else clock_seconds(str(start))


Start = Annotated[int, Field(ge=0, lt=_DAY), BeforeValidator(_as_seconds), PlainSerializer(clock_time)]


class Timetable(Frozen):
    """The names of a file's `periods`, and the times of day at which each `starts`."""

    periods: Annotated[tuple[str, ...], Field(min_length=1, max_length=6)] = ("main",)
    starts: tuple[Start, ...] = ()

    @model_validator(mode="after")
    def _periods_are_distinct(self) -> Self:
        if len(set(self.periods)) < len(self.periods):
            raise ValueError("two periods have the same name")
        if self.starts and len(self.starts) != len(self.periods):
            raise ValueError(f"starts has {len(self.starts)} times; give one for each name under periods")
        if len(set(self.starts)) < len(self.starts):
            raise ValueError("two periods start at the same time")
        return self


@dataclass(frozen=True)
class Periods:
    """By the name of each period, the same network with that period's flows.

    `starts` has the second of the day at which each begins. Without it, the periods share the day evenly.
    """

    networks: Mapping[str, Network]
    starts: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if not self.networks:
            raise InputError("give the network of at least one period")
        if self.starts and len(set(self.starts)) != len(self.networks):
            raise InputError(f"there are {len(self.networks)} periods, so give as many different starts")
        (first, network), *others = self.networks.items()
        for name, other in others:
            if difference := _difference(network, other):
                raise InputError(f"periods {first} and {name} differ in {difference}, but only their flows may differ")

    def network(self, period: str | None = None) -> Network:
        """That of the period named, or of the first."""
        if period is not None and period not in self.networks:
            raise InputError(f"there is no period {period!r}{suggestion(period, self.networks)}")
        return self.networks[period or next(iter(self.networks))]

    def day(self, plans: Mapping[str, Plan]) -> DayPlan:
        """The day on which each period runs its plan."""
        starts = self.starts or range(0, _DAY, -(-_DAY // len(self.networks)))
        periods = (
            Period.of(network, plans[name], start, name)
            for (name, network), start in zip(self.networks.items(), starts, strict=True)
        )
        return DayPlan(periods=tuple(sorted(periods, key=lambda period: period.start)))


def _difference(one: Network, other: Network) -> str:
    """What two networks differ in, so that one controller could not run both. Empty if in nothing."""
    if one.junctions.keys() != other.junctions.keys():
        return "their junctions"
    if one.standard != other.standard:
        return "their standard"
    for name, junction in one.junctions.items():
        own, theirs = _street(junction), _street(other.junctions[name])
        for part in own:
            if own[part] != theirs[part]:
                return part
    return ""


def _street(junction: Junction) -> dict[str, object]:
    lanes = {name: [(m.id, m.groups, m.to) for m in queue.movements] for name, queue in junction.queues.items()}
    return {
        "their groups": {name: group.model_dump() for name, group in junction.groups.items()},
        "their lanes": lanes,
        "their intergreens": junction.intergreens,
        "their permitted pairs": [pair.model_dump() for pair in junction.permitted],
        "their rules": [rule.model_dump() for rule in (*junction.rules, *junction.protections)],
        "their phases": junction.phases,
    }
