"""A junction whose lanes are still to be chosen: its legs, their turning counts and their crossings."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from designer.model.base import CycleRange, Frozen, Number, Seconds, SignedSeconds
from designer.model.errors import suggestion
from designer.model.geometry import Clearance, Leg
from designer.model.paths import AssumedCrossing
from designer.model.protections import KeptRed, ProtectedTurn
from designer.model.signals import Mode, Permitted, SignalGroup
from designer.model.standard import NamedStandard, NationalStandard
from designer.model.traffic import SATURATION, Flow, Gap, Mix, Places, Saturation, mix_of

GAP_KEYS = ("critical_gap", "follow_up", "waiting_places", "turns_on_red")

Flows = Annotated[
    tuple[Flow, ...], Field(min_length=1), BeforeValidator(lambda f: f if isinstance(f, list | tuple) else [f])
]


class Count(Frozen):
    """The traffic of one turn or crossing, per hour, for each period or for all. A bare number is its flow.

    A turn that `gives_way` may run with the oncoming traffic; at a crossing, it is the turns that give way.
    Left out, that is as the site has it. `signal` replaces the site's lights for it. The last keys are a movement's.
    `mix` has the classes of each flow.
    """

    id: str = ""
    flow: Flows = (0,)
    mix: tuple[Mix | None, ...] = ()
    saturation: Saturation | None = None
    gives_way: bool = False
    signal: SignalGroup | None = None
    critical_gap: Gap | None = None
    follow_up: Gap | None = None
    waiting_places: Places | None = None
    turns_on_red: bool | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, data: Any) -> Any:
        data = data if isinstance(data, dict | Count) else {"flow": data}
        if isinstance(data, Count):
            return data
        flows = data.get("flow")
        mixes = tuple(map(mix_of, flows if isinstance(flows, list | tuple) else [flows]))
        return data | {"mix": mixes} if any(mixes) else data


class BusLane(Frozen):
    """An arrival lane for buses alone, with the first `position` turns between it and the kerb."""

    turns: Annotated[dict[str, Count], Field(min_length=1)]
    position: Annotated[int, Field(ge=0)] = 0


class SiteLeg(Leg):
    """`turns` is by the leg that each leads to. `lanes` has today's arrows, from the kerb, bus lanes apart.

    `lane_factors` multiply the saturation flows of those lanes, from the kerb, whichever arrows they get.
    """

    turns: dict[str, Count] = {}
    lanes: tuple[Annotated[tuple[str, ...], Field(min_length=1)], ...] = ()
    lane_factors: tuple[Annotated[Number, Field(ge=0.1, le=2)], ...] = ()
    bus_lanes: tuple[BusLane, ...] = ()
    pedestrians: Count | None = None
    cyclists: Count | None = None

    @property
    def for_buses(self) -> int:
        """Its lanes that are for buses alone, both ways together."""
        return len(self.bus_lanes) + (self.bus_exits or 0)


@dataclass(frozen=True)
class Stream:
    """A turn, a turn from a bus lane, or without `to` a crossing. `flows` has one for each period."""

    id: str
    leg: str
    to: str | None
    flows: tuple[float, ...]
    saturation: float
    signal: SignalGroup
    gives_way: bool
    bus_lane: int | None = None
    is_stated: bool = True  # whether its own count says if it gives way
    gap_keys: tuple[tuple[str, float], ...] = ()  # those of GAP_KEYS that its count gives
    mixes: tuple[Mix | None, ...] = ()  # for each period, if its count has classes


class Site(Frozen):
    """`lights` has the signal group of each mode. The rules, as a junction's, are by the ids of counts.

    `gives_way` is for every count that does not say. It is true under a national `standard` unless given.
    With a `leading_interval`, people start so long before the turns that give way to them.
    """

    name: str = ""
    standard: NamedStandard | None = None
    gives_way: bool | None = None
    leading_interval: Seconds = 0
    assumed_crossings: dict[str, AssumedCrossing] = {}
    left_hand: bool = False
    cycle: CycleRange = CycleRange()
    period: Annotated[Number, Field(ge=60)] = 3600
    periods: Annotated[tuple[str, ...], Field(min_length=1, max_length=6)] = ("main",)
    clearance: Clearance = Clearance()
    lights: dict[Mode, SignalGroup] = {}
    legs: Annotated[dict[str, SiteLeg], Field(min_length=3, max_length=5)]
    intergreens: dict[str, dict[str, SignedSeconds]] = {}
    permitted: tuple[Permitted, ...] = ()
    min_arrow: Seconds | None = None
    protected_turns: tuple[ProtectedTurn, ...] = ()
    kept_reds: tuple[KeptRed, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _lights_know_their_mode(cls, data: Any) -> Any:
        if isinstance(data, dict) and isinstance(lights := data.get("lights"), dict):
            return data | {"lights": {k: {"mode": k} | v if isinstance(v, dict) else v for k, v in lights.items()}}
        return data

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len({leg.bearing % 360 for leg in self.legs.values()}) < len(self.legs):
            raise ValueError("two legs have the same bearing")
        if len(set(self.periods)) < len(self.periods):
            raise ValueError("two periods have the same name")
        for name, leg in self.legs.items():
            for to in (*leg.turns, *(to for lane in leg.bus_lanes for to in lane.turns)):
                if to not in self.legs:
                    raise ValueError(f"leg {name!r} has a turn to the unknown leg {to!r}{suggestion(to, self.legs)}")
                if self.legs[to].exits == 0 and (to in leg.turns or not self.legs[to].bus_exits):
                    raise ValueError(f"leg {name!r} has a turn to leg {to!r}, which has no exits")
            if leg.room is None and leg.turns and not leg.lanes:
                raise ValueError(f"leg {name!r} needs its room, or the lanes that it has today")
            if leg.lanes:
                self._check_lanes(name, leg)
        for name in self.assumed_crossings.keys() - self.legs.keys():
            raise ValueError(f"assumed_crossings names the unknown leg {name!r}{suggestion(name, self.legs)}")
        ids = [stream.id for stream in self.streams]
        for name in ids:
            if ids.count(name) > 1:
                raise ValueError(f"two counts have the id {name!r}")
        named = [n for a, row in self.intergreens.items() for n in (a, *row)]
        named += [n for turn in self.protected_turns for n in turn.groups]
        named += [n for red in self.kept_reds for n in red.groups]
        for name in named + [n for pair in self.permitted for n in (pair.group, pair.gives_way_to)]:
            if name not in ids:
                raise ValueError(f"there is no turn or crossing with the id {name!r}{suggestion(name, ids)}")
        if not any(flow for stream in self.streams if stream.to for flow in stream.flows):
            raise ValueError("no leg has turning counts; add some, such as turns = { west = 300 }")
        return self

    def _check_lanes(self, name: str, leg: SiteLeg) -> None:
        order = self.turn_order(name)
        for lane in leg.lanes:
            for to in lane:
                if to not in order:
                    raise ValueError(f"leg {name!r} has an arrow to {to!r}, but no count for it{suggestion(to, order)}")
        places = [place for lane in leg.lanes for place in sorted(map(order.index, lane))]
        if set(places) != set(range(len(order))):
            raise ValueError(
                f"leg {name!r} has no arrow for its turn to {order[min(set(range(len(order))) - set(places))]!r}"
            )
        if places != sorted(places):
            raise ValueError(f"the arrows of leg {name!r} cross; from the kerb, its turns come as {', '.join(order)}")

    def turn_order(self, leg: str) -> list[str]:
        """The legs that a leg's turns lead to, from the kerb side on."""
        return sorted(self.legs[leg].turns, key=lambda to: self.from_kerb(leg, to))

    def from_kerb(self, leg: str, to: str) -> float:
        """Degrees round the junction from one leg to another: few for the sharpest kerb-side turn, 360 for a U-turn."""
        return (-1 if self.left_hand else 1) * (self.legs[leg].bearing - self.legs[to].bearing) % 360 or 360

    @cached_property
    def streams(self) -> tuple[Stream, ...]:
        found = []
        for name, leg in self.legs.items():
            found += [self._stream(leg.turns[to], f"{name}>{to}", name, to, "car") for to in self.turn_order(name)]
            for k, lane in enumerate(leg.bus_lanes):
                label = f"{name} bus" + (f" {k + 1}" if k > 0 else "")
                found += [self._stream(count, f"{label}>{to}", name, to, "bus", k) for to, count in lane.turns.items()]
            found += [self._stream(leg.cyclists, f"{name} cycle", name, None, "cyclist")] if leg.cyclists else []
            found += (
                [self._stream(leg.pedestrians, f"{name} walk", name, None, "pedestrian")] if leg.pedestrians else []
            )
        return tuple(found)

    def _stream(
        self, count: Count, label: str, leg: str, to: str | None, mode: Mode, lane: int | None = None
    ) -> Stream:
        if len(count.flow) not in (1, len(self.periods)):
            raise ValueError(f"{label} has {len(count.flow)} flows; give one, or one for each name under periods")
        signal = count.signal or self.lights.get(mode) or SignalGroup(mode=mode)
        flows = count.flow * (len(self.periods) // len(count.flow))
        usual = self.standard is not None if self.gives_way is None else self.gives_way
        is_stated = "gives_way" in count.model_fields_set
        gives_way, saturation = count.gives_way if is_stated else usual, count.saturation or SATURATION.get(mode, 1800)
        keys = tuple(count.model_dump(include=set(GAP_KEYS), exclude_none=True).items())
        if len(count.mix) not in (0, 1, len(self.periods)):
            raise ValueError(f"{label} has {len(count.mix)} mixes; give one, or one for each name under periods")
        mixes = count.mix * len(self.periods) if len(count.mix) == 1 else count.mix
        return Stream(count.id or label, leg, to, flows, saturation, signal, gives_way, lane, is_stated, keys, mixes)

    def with_leg(self, name: str, **changes: Any) -> "Site":
        """The same site with some keys of one leg changed."""
        return Site.model_validate(
            self._data() | {"legs": self.legs | {name: self.legs[name].model_copy(update=changes)}}
        )

    def with_greens(self, most: int) -> "Site":
        """The same site, in which each turn with the site's own lights may have so many greens a cycle."""
        modes: tuple[Mode, ...] = ("car", "bus")
        lights = {m: self.lights.get(m, SignalGroup(mode=m)).model_copy(update={"max_greens": most}) for m in modes}
        return Site.model_validate(self._data() | {"lights": self.lights | lights})

    def with_standard(self, standard: NationalStandard) -> "Site":
        """The same site under a national standard."""
        return Site.model_validate(self._data() | {"standard": standard})

    def assumptions(self) -> str:
        """The safety times and the kinds of phase that the site leaves to the defaults; empty if none."""
        walked = [stream for stream in self.streams if stream.signal.mode == "pedestrian"]
        driven = [stream for stream in self.streams if stream.to]
        assumed = []
        if any("yellow" not in stream.signal.model_fields_set for stream in driven):
            assumed.append(f"a yellow lasts {SignalGroup().yellow:g} s whatever the speed")
        if any("min_green" not in stream.signal.model_fields_set for stream in walked):
            assumed.append(f"a walk may last only {SignalGroup().min_green:g} s")
        if self.gives_way is None and not self.permitted:
            if not any(stream.gives_way for stream in driven):
                assumed.append("every turn across oncoming traffic is protected")
            if walked and not any(stream.gives_way for stream in walked):
                assumed.append("no turn runs with a crossing, so people often get a phase of their own")
        cure = "a national standard sets such things, and gives_way = true gives crossings beside the parallel traffic"
        return f"the site does not say otherwise, so {', and '.join(assumed)}; {cure}" if assumed else ""

    def _data(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Site.model_fields}

    def general_exit(self, stream: Stream) -> str | None:
        """The leg whose exits for all traffic a stream takes. None for a crossing, and for buses with their own."""
        has_own = stream.to is not None and stream.signal.mode == "bus" and bool(self.legs[stream.to].bus_exits)
        return None if has_own else stream.to

    def turns_of(self, leg: str) -> list[Stream]:
        """The turns from a leg, apart from those of its bus lanes."""
        return [stream for stream in self.streams if stream.leg == leg and stream.to and stream.bus_lane is None]
