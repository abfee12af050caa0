"""A junction whose lanes are still to be chosen: its legs, their turning counts and their crossings."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from designer.model.base import CycleRange, Frozen, Number, Seconds, SignedSeconds
from designer.model.control.periods import Timetable
from designer.model.errors import suggestion
from designer.model.geometry import Clearance, Leg
from designer.model.ground.cross_section import exit_use
from designer.model.paths import AssumedCrossing
from designer.model.protections import KeptRed, ProtectedTurn
from designer.model.rules import Rule, StatedPhases
from designer.model.signals import Mode, Permitted, SignalGroup
from designer.model.standard import NamedStandard, NationalStandard
from designer.model.traffic import SATURATION, Flow, Gap, Half, Mix, Places, Saturation, mix_of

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


class OwnLane(Frozen):
    """An arrival lane for one mode alone, with a light of its own."""

    turns: Annotated[dict[str, Count], Field(min_length=1)]


class BusLane(OwnLane):
    """One for buses, with the first `position` turns between it and the kerb."""

    position: Annotated[int, Field(ge=0)] = 0


class ReservedLane(NamedTuple):
    """Any of these. `label` goes into the ids of its counts, and `place` sorts it among the turns from the kerb."""

    mode: Mode
    label: str
    turns: dict[str, Count]
    place: float


class SiteLeg(Leg):
    """`turns` is by the leg that each leads to. `lanes` has today's arrows, from the kerb, bus lanes apart.

    `lane_factors` multiply the saturation flows of those lanes, from the kerb, whichever arrows they get.
    A `cycle_lane` or `cycle_track` lies at the kerb, and a `tram_track` in the middle of the road. Each goes on beyond
    the junction, along the legs that it leads to. With an `island`, `pedestrians` cross in two parts.
    """

    turns: dict[str, Count] = {}
    lanes: tuple[Annotated[tuple[str, ...], Field(min_length=1)], ...] = ()
    lane_factors: tuple[Annotated[Number, Field(ge=0.1, le=2)], ...] = ()
    bus_lanes: tuple[BusLane, ...] = ()
    cycle_lane: OwnLane | None = None
    cycle_track: OwnLane | None = None
    tram_track: OwnLane | None = None
    pedestrians: Count | None = None
    cyclists: Count | None = None

    @model_validator(mode="after")
    def _has_one_cycleway(self) -> Self:
        if self.cycle_lane and self.cycle_track:
            raise ValueError("a leg has a cycle_lane or a cycle_track, and not both")
        return self

    @property
    def reserved_lanes(self) -> list[ReservedLane]:
        """Its arrival lanes for cyclists, buses and trams."""
        lanes = [ReservedLane("cyclist", "cycle", own.turns, -1) for own in (self.cycle_lane, self.cycle_track) if own]
        for k, lane in enumerate(self.bus_lanes):
            lanes.append(ReservedLane("bus", f"bus {k + 1}" if k else "bus", lane.turns, lane.position))
        return lanes + ([ReservedLane("tram", "tram", self.tram_track.turns, math.inf)] if self.tram_track else [])


@dataclass(frozen=True)
class Stream:
    """A turn, a turn from a reserved lane, or without `to` a crossing. `flows` has one for each period."""

    id: str
    leg: str
    to: str | None
    flows: tuple[float, ...]
    saturation: float
    signal: SignalGroup
    gives_way: bool
    reserved_lane: int | None = None  # its place in the leg's `reserved_lanes`
    is_stated: bool = True  # whether its own count says if it gives way
    gap_keys: tuple[tuple[str, float], ...] = ()  # those of GAP_KEYS that its count gives
    mixes: tuple[Mix | None, ...] = ()  # for each period, if its count has classes
    is_named: bool = False  # whether its count has an id of its own
    half: Half | None = None

    @property
    def is_motor_traffic(self) -> bool:
        return self.to is not None and self.signal.mode != "cyclist"


class Site(Timetable):
    """`lights` has the signal group of each mode. The rules, as a junction's, are by the ids of counts.

    `gives_way` is for every count that does not say. It is true under a national `standard` unless given.
    With a `leading_interval`, people start so long before the turns that give way to them.
    In `phases`, the name of a leg stands for all its turns.
    """

    name: str = ""
    standard: NamedStandard | None = None
    gives_way: bool | None = None
    leading_interval: Seconds = 0
    assumed_crossings: dict[str, AssumedCrossing] = {}
    left_hand: bool = False
    cycle: CycleRange = CycleRange()
    period: Annotated[Number, Field(ge=60)] = 3600
    clearance: Clearance = Clearance()
    lights: dict[Mode, SignalGroup] = {}
    legs: Annotated[dict[str, SiteLeg], Field(min_length=3, max_length=5)]
    intergreens: dict[str, dict[str, SignedSeconds]] = {}
    permitted: tuple[Permitted, ...] = ()
    rules: tuple[Rule, ...] = ()
    phases: StatedPhases = ()
    keep_order: bool | None = None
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
        for name, leg in self.legs.items():
            for to in (*leg.turns, *(to for lane in leg.reserved_lanes for to in lane.turns)):
                if to not in self.legs:
                    raise ValueError(f"leg {name!r} has a turn to the unknown leg {to!r}{suggestion(to, self.legs)}")
                by_bus = any(to in lane.turns for lane in leg.bus_lanes) and not self.legs[to].bus_exits
                if self.legs[to].exits == 0 and (to in leg.turns or by_bus):
                    raise ValueError(f"leg {name!r} has a turn to leg {to!r}, which has no exits")
            if leg.room is None and leg.turns and not leg.lanes:
                raise ValueError(f"leg {name!r} needs either room (the most lanes that fit) or its existing lanes")
            if leg.lanes:
                self._check_lanes(name, leg)
        for name, leg in self.legs.items():
            is_two_way = (leg.turns or leg.reserved_lanes) and any(stream.to == name for stream in self.streams)
            if leg.island and not is_two_way:
                raise ValueError(f"leg {name!r} has an island, but traffic on only one side of it; remove the island")
        for name in self.assumed_crossings.keys() - self.legs.keys():
            raise ValueError(f"assumed_crossings names the unknown leg {name!r}{suggestion(name, self.legs)}")
        ids = [stream.id for stream in self.streams]
        for name in ids:
            if ids.count(name) > 1:
                raise ValueError(f"two counts have the id {name!r}")
        named = [n for a, row in self.intergreens.items() for n in (a, *row)]
        named += [n for turn in self.protected_turns for n in turn.groups]
        named += [n for red in self.kept_reds for n in red.groups]
        named += [n for rule in self.rules for n in rule.groups] + [n for phase in self.phases_by_id for n in phase]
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
            raise ValueError(
                f"the arrows of leg {name!r} cross; starting from the kerb, its turns must be in the order "
                f"{', '.join(order)}"
            )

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
            for k, lane in enumerate(leg.reserved_lanes):
                for to, count in lane.turns.items():
                    found.append(self._stream(count, f"{name} {lane.label}>{to}", name, to, lane.mode, k))
            found += [self._stream(leg.cyclists, f"{name} cycle", name, None, "cyclist")] if leg.cyclists else []
            if leg.pedestrians:
                walk = self._stream(leg.pedestrians, f"{name} walk", name, None, "pedestrian")
                found += _halves(walk) if leg.island else [walk]
        return tuple(found)

    @cached_property
    def roads(self) -> dict[str, Leg]:
        """The legs as a junction has them, with a way out for the cyclists and the trams that come along each."""
        roads = {}
        for name, leg in self.legs.items():
            keys = leg.model_dump(include=set(Leg.model_fields), exclude_unset=True)
            modes = {s.signal.mode for s in self.streams if s.to == name and s.reserved_lane is not None}
            if leg.cycle_lane or leg.cycle_track or ("cyclist" in modes and not leg.cycleway):
                keys["cycleway"] = "track" if leg.cycle_track else "lane"
            if "tram" in modes and not leg.tram_exits:
                keys["tram_exits"] = 1
            roads[name] = Leg.model_validate(keys)
        return roads

    @property
    def phases_by_id(self) -> list[list[str]]:
        """The stated phases, with the ids of a leg's turns for its name, and of both halves for a crossing's."""
        meant = {name: [stream.id for stream in self.turns_of(name)] for name in self.legs}
        for name, leg in self.legs.items():
            if leg.pedestrians:
                meant[leg.pedestrians.id or f"{name} walk"] = [s.id for s in self.streams if s.leg == name and s.half]
        meant |= {stream.id: [stream.id] for stream in self.streams}
        return [[own for name in phase for own in meant.get(name, [name])] for phase in self.phases]

    def for_transit(self, leg: str) -> int:
        """A leg's lanes that are for buses or trams alone, both ways together. A cycle lane takes none of its room."""
        road, arrivals = self.roads[leg], [lane for lane in self.legs[leg].reserved_lanes if lane.mode != "cyclist"]
        return len(arrivals) + (road.bus_exits or 0) + (road.tram_exits or 0)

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
        name = count.id or label
        return Stream(name, leg, to, flows, saturation, signal, gives_way, lane, is_stated, keys, mixes, name != label)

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
        cure = (
            "a national standard sets these values, and gives_way = true lets crossings run with the parallel traffic"
        )
        return f"the site does not say otherwise, so {', and '.join(assumed)}; {cure}" if assumed else ""

    def _data(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Site.model_fields}

    def general_exit(self, stream: Stream) -> str | None:
        """The leg whose exits for all traffic a stream takes. None for a crossing, and for those with their own."""
        return stream.to if stream.to and exit_use(self.roads[stream.to], stream.signal.mode) == "general" else None

    def turns_of(self, leg: str) -> list[Stream]:
        """The turns from a leg, apart from those of its reserved lanes."""
        return [stream for stream in self.streams if stream.leg == leg and stream.to and stream.reserved_lane is None]


def _halves(walk: Stream) -> list[Stream]:
    """F4 becomes F4a and F4b, and "west walk" becomes "west walk approach" and "west walk exit"."""
    letters: dict[Half, str] = {"approach": "a", "exit": "b"}
    return [
        replace(walk, id=walk.id + (letter if walk.is_named else f" {half}"), half=half)
        for half, letter in letters.items()
    ]
