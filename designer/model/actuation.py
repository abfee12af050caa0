"""The design of an actuated controller: its detectors, phases and transitions, and priority for buses or trams."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from designer.model.base import LONGEST_CYCLE, Frozen, NonNegative, Number, Positive
from designer.model.errors import InputError, suggestion
from designer.model.signals import Mode

PriorityMode = Literal["bus", "tram"]

PASSAGE_TIME = 2.2  # seconds
MAX_GREEN_FACTOR = 2.0
OCCUPANCY: dict[Mode, float] = {"car": 1.3, "bus": 30, "tram": 70, "cyclist": 1, "pedestrian": 1}  # people
_MOST_PEOPLE = 2000


def _whole(value: Any) -> Any:
    if isinstance(value, bool) or (isinstance(value, float) and not value.is_integer()):
        raise ValueError(f"expected whole seconds, got {str(value).lower()}")
    return value


WholeSeconds = Annotated[int, Field(ge=0, le=LONGEST_CYCLE), BeforeValidator(_whole)]
Metres = Annotated[NonNegative, Field(le=1000)]


class _Sparse(Frozen):
    """A record whose file leaves out the keys that hold nothing."""

    @model_serializer(mode="wrap")
    def _without_empty_values(self, handler: SerializerFunctionWrapHandler) -> Any:
        return {key: value for key, value in handler(self).items() if value not in (None, {}, (), [])}


class Detector(_Sparse):
    """A detector in a `lane`, from `distance` metres before the stop line back over its `length`; or a push button.

    One of kind "vehicle" calls and extends its `groups` while it is occupied, and for `passage_time` seconds more. Only
    the first of them earns overtime. A "button" calls its crossing. From `delay` seconds after a bus or a tram has
    reached a "check-in", and until it passes the "check-out" of the same lane, it asks for priority for the groups.
    """

    kind: Literal["vehicle", "button", "check-in", "check-out"] = "vehicle"
    groups: Annotated[tuple[str, ...], Field(min_length=1)]
    lane: str | None = None
    distance: Metres | None = None
    length: Metres | None = None
    passage_time: Annotated[NonNegative, Field(le=60)] | None = None
    delay: Annotated[NonNegative, Field(le=LONGEST_CYCLE)] | None = None

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        takes = {
            "vehicle": ("lane", "distance", "length", "passage_time"),
            "check-in": ("lane", "distance", "delay"),
            "check-out": ("lane", "distance"),
        }.get(self.kind, ())
        for key in ("lane", "distance", "length", "passage_time", "delay"):
            if key not in takes and getattr(self, key) is not None:
                raise ValueError(f"a detector of kind {self.kind!r} takes no {key}")
        if takes and self.lane is None:
            raise ValueError(f"a detector of kind {self.kind!r} needs its lane")
        return self


class ActuatedPhase(_Sparse):
    """Groups that are green together. Its times run from the end of one transition to the start of the next.

    After `min_green` it ends once somebody else calls and its own traffic has left a gap, or else at `max_green`. That
    runs from the first call, as if it had come at the start. It may go on for `overtime` while few others wait.
    One that is `on_demand` is skipped unless it is called. One that `is_limited` may not rest, because of a rule.
    One that `continues` the phase before it lacks some of that one's crossings. Only those call the phase before, and
    where that is skipped, its time is added to this one's maximum.

    Under coordination, the phase may be green between the two seconds of the cycle in its `window`, and outside them
    ends after its minimum. One that `is_held` stays until the window closes, whatever its traffic.
    With priority, a bus or a tram may keep it for an `extension`, or cut it short at a gap or after its `kept_green`.
    """

    groups: tuple[str, ...] = ()
    min_green: Annotated[WholeSeconds, Field(ge=1)]
    max_green: WholeSeconds
    overtime: WholeSeconds = 0
    on_demand: bool = False
    continues: bool | None = None
    is_limited: bool | None = None
    window: tuple[WholeSeconds, WholeSeconds] | None = None
    is_held: bool | None = None
    extension: WholeSeconds | None = None
    kept_green: WholeSeconds | None = None

    @model_validator(mode="after")
    def _times_are_in_order(self) -> Self:
        if self.max_green < self.min_green:
            raise ValueError(f"max_green is {self.max_green}, less than min_green of {self.min_green}")
        if self.kept_green is not None and self.kept_green > self.max_green:
            raise ValueError(f"kept_green is {self.kept_green}, more than max_green of {self.max_green}")
        return self


class PhaseTransition(_Sparse):
    """A permitted change between two phases: the second at which each green ends and starts, and its length."""

    origin: str
    target: str
    seconds: Annotated[WholeSeconds, Field(ge=1)]
    ends: dict[str, WholeSeconds] = {}
    starts: dict[str, WholeSeconds] = {}

    @model_validator(mode="after")
    def _switches_lie_within_it(self) -> Self:
        for group, second in (*self.ends.items(), *self.starts.items()):
            if second > self.seconds:
                raise ValueError(f"group {group!r} switches at second {second}, but {self} takes {self.seconds} s")
        return self

    def __str__(self) -> str:
        return f"the transition from phase {self.origin} to {self.target}"


class Priority(_Sparse):
    """Who gets priority. In SUMO, those are the `vehicle_types`. `occupancy` has the people in a vehicle, by mode."""

    mode: PriorityMode
    vehicle_types: tuple[str, ...] = ()
    occupancy: dict[Mode, Annotated[Positive, Field(le=_MOST_PEOPLE)]] = {}

    @property
    def people(self) -> str:
        """The occupancies in words."""
        counts = OCCUPANCY | self.occupancy
        return f"{counts['car']:g} people in a car, {counts['bus']:g} in a bus and {counts['tram']:g} in a tram"

    @classmethod
    def of(cls, mode: str | None, occupancy: Mapping[str, float] | None = None) -> Self | None:
        """Return what these options ask for, with the usual occupancies for the rest. Raises InputError if bad."""
        if mode is None:
            if occupancy:
                raise InputError("--occupancy is used only with priority; add --priority bus or tram")
            return None
        if mode not in get_args(PriorityMode):
            raise InputError(f"the priority is {mode!r}; choose bus or tram")
        for name, people in (occupancy or {}).items():
            if name not in OCCUPANCY:
                raise InputError(f"there is no occupancy for {name!r}; choose from {', '.join(OCCUPANCY)}")
            if not 0 < people <= _MOST_PEOPLE:
                raise InputError(
                    f"the occupancy of a {name} is {people:g}; give above 0 and up to {_MOST_PEOPLE} people"
                )
        return cls.model_validate({"mode": mode, "occupancy": {**OCCUPANCY, **(occupancy or {})}})


class Actuation(_Sparse):
    """The actuated design of one signal. What it leaves out is proposed from the fixed plan, the speeds and the flows.

    The `phases` run in their order, and the controller returns to the one named `rest`, which is never skipped.
    Overtime ends once `queue_threshold` vehicles wait. One that is `coordinated` keeps the plan's cycle and offset.
    Unless it `follows_traffic`, a proposal holds every phase, so that it is the fixed plan but for its `priority`.
    A proposal gives its detectors the `passage_time`, and its phases overtime to `max_green_factor` times their green.
    """

    coordinated: bool = False
    follows_traffic: bool = True
    passage_time: Annotated[Number, Field(gt=0, le=60)] | None = None
    max_green_factor: Annotated[Number, Field(ge=1, le=10)] | None = None
    queue_threshold: NonNegative = 12
    priority: Priority | None = None
    rest: str | None = None
    detectors: dict[str, Detector] = {}
    phases: dict[str, ActuatedPhase] = {}
    transitions: tuple[PhaseTransition, ...] = ()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if any(detector.kind == "vehicle" for detector in self.detectors.values()) and self.passage_time is not None:
            raise ValueError("the detectors are given, so set the passage_time of each, and remove this one")
        if self.phases and self.max_green_factor is not None:
            raise ValueError("the phases are given, so set the overtime of each, and remove max_green_factor")
        if self.transitions and not self.phases:
            raise ValueError("there are transitions but no phases; remove both to get a new proposal")
        self._check_priority_detectors()
        if self.phases:
            self._check_phases()
            self._check_transitions()
        return self

    def _check_priority_detectors(self) -> None:
        for name, detector in self.detectors.items():
            if detector.kind == "check-in":
                check_out = self.check_out(detector)
                if check_out is None or (check_out.distance or 0) >= (detector.distance or 0):
                    raise ValueError(f"the check-in {name!r} needs a check-out nearer the stop line in its lane")

    def _check_phases(self) -> None:
        if self.rest is not None and self.rest not in self.phases:
            raise ValueError(f"rest names {self.rest!r}, which is not a phase{suggestion(self.rest, self.phases)}")
        if self.rest is None:
            raise ValueError(f"rest is missing; name the phase in which the controller rests, such as {self.ring[0]!r}")
        if self.phases[self.rest].on_demand:
            raise ValueError(f"the controller rests in phase {self.rest}, so that cannot be on demand")
        for name, phase in self.phases.items():
            if self.coordinated and phase.window is None:
                raise ValueError(f"the design is coordinated, so phase {name} needs a window")
            before = self.preceding(name)
            if phase.continues and not set(phase.groups) < set(self.phases[before].groups):
                raise ValueError(
                    f"phase {name} continues phase {before}, which comes before it, so it must have some, but not "
                    "all, of that phase's groups; phases run in the file's order"
                )

    def _check_transitions(self) -> None:
        pairs = [(change.origin, change.target) for change in self.transitions]
        for change, pair in zip(self.transitions, pairs, strict=True):
            for name in pair:
                if name not in self.phases:
                    raise ValueError(f"{change} names the unknown phase {name!r}{suggestion(name, self.phases)}")
            if pairs.count(pair) > 1:
                raise ValueError(f"{change} appears twice; keep one")
            if change.origin == change.target:
                raise ValueError(f"{change} leads to no other phase; remove it")
            before, after = (set(self.phases[name].groups) for name in pair)
            for group in sorted(before | after | change.ends.keys() | change.starts.keys()):
                if (group in before) - (group in change.ends) + (group in change.starts) != (group in after):
                    raise ValueError(f"{change} does not switch group {group!r} as the two phases require")
        for name in self.phases:
            if (name, self.following(name)) not in pairs:
                raise ValueError(f"the transition from phase {name} to the next, {self.following(name)}, is missing")

    @property
    def ring(self) -> list[str]:
        """The phases in their order."""
        return list(self.phases)

    def following(self, phase: str) -> str:
        """Return the next phase of the ring."""
        return self.ring[(self.ring.index(phase) + 1) % len(self.ring)]

    def preceding(self, phase: str) -> str:
        """Return the phase before this one in the ring."""
        return self.ring[self.ring.index(phase) - 1]

    def is_continued(self, phase: str) -> bool:
        """Whether the next phase continues this one, so that it runs only for its crossings."""
        return bool(self.phases[self.following(phase)].continues)

    def taken_over(self, phase: str) -> int:
        """Return the seconds that a phase adds to its maximum where the one that it continues is skipped."""
        before = self.preceding(phase)
        if not self.phases[phase].continues:
            return 0
        return self.phases[before].max_green + self.transition(before, phase).seconds

    def without_phase(self, groups: Iterable[str]) -> list[str]:
        """Return those of these groups that are in no phase."""
        return [group for group in groups if all(group not in phase.groups for phase in self.phases.values())]

    def transition(self, origin: str, target: str) -> PhaseTransition:
        """Return the transition between two phases that have one."""
        return next(change for change in self.transitions if (change.origin, change.target) == (origin, target))

    def skipped(self, origin: str, target: str) -> list[str]:
        """Return the phases of the ring that a change between these two leaves out."""
        ring, first = self.ring, self.ring.index(origin) + 1
        return [ring[(first + k) % len(ring)] for k in range((ring.index(target) - first) % len(ring))]

    @property
    def permitted(self) -> list[PhaseTransition]:
        """The transitions that the controller may take: those that leave out only phases on demand."""
        return [
            change
            for change in self.transitions
            if all(self.phases[name].on_demand for name in self.skipped(change.origin, change.target))
        ]

    @property
    def detected(self) -> set[str]:
        """The groups that have a detector or a button to call with."""
        return {group for own in self.detectors.values() if own.kind in ("vehicle", "button") for group in own.groups}

    @property
    def with_buttons(self) -> set[str]:
        """The crossings that have a push button."""
        return {group for own in self.detectors.values() if own.kind == "button" for group in own.groups}

    def as_asked(self, coordinated: bool, priority: Priority | None) -> Self:
        """Return the design with what a command's options add. What it lacks for them is then proposed."""
        design = self
        if coordinated and not self.coordinated:
            has_windows = all(phase.window for phase in self.phases.values())
            design = (self if has_windows else self.without_phases()).model_copy(update={"coordinated": True})
        if priority and self.priority and priority.mode == self.priority.mode:
            priority = priority.model_copy(update={"vehicle_types": self.priority.vehicle_types})
        elif priority and self.priority:
            others = {name: own for name, own in self.detectors.items() if own.kind in ("vehicle", "button")}
            phases = {name: own.model_copy(update={"extension": None}) for name, own in design.phases.items()}
            design = design.model_copy(update={"detectors": others, "phases": phases})
        return design.model_copy(update={"priority": priority or self.priority})

    def check_out(self, check_in: Detector) -> Detector | None:
        """Return the check-out detector in the lane of a check-in."""
        return next((d for d in self.detectors.values() if d.kind == "check-out" and d.lane == check_in.lane), None)

    def without_phases(self) -> Self:
        """Return the design with its detectors and settings alone, for a proposal from another timing."""
        return self.model_copy(update={"rest": None, "phases": {}, "transitions": ()})
