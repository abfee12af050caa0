"""The lights of a junction: signal groups, permitted pairs and signal heads. Times are displayed seconds."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from designer.model.base import Frozen, NonNegative, Number, Seconds
from designer.model.geometry import Speed

Mode = Literal["car", "bus", "tram", "cyclist", "pedestrian"]
Recall = Literal["none", "minimum", "maximum", "pedestrian"]
PedestrianTiming = Literal["within-split", "leave-coordination"]
OffsetReference = Literal["first-green", "last-green", "first-yellow", "first-end-of-red", "first-dont-walk"]

MOST_GREENS = 4
USUAL_PASSAGE = 2  # seconds
SHORTEST_RED = 5  # seconds; after less, drivers wonder why they were stopped

_MODE_DEFAULTS: dict[str, dict[str, float]] = {
    "cyclist": {"yellow": 2, "start_lost": 1, "end_lost": 1},
    "pedestrian": {"yellow": 0, "start_lost": 0, "end_lost": 0},
}


class SignalGroup(Frozen):
    """Lights that always show the same colour. A red runs from the end of yellow to the start of green.

    A pedestrian group's `walk_clearance` follows its green, within its intergreens. In a vehicles' group, people on the
    crossing beside it have a `walk` and then that clearance, both within its green.
    A red below `min_red` is unsafe. The optimisers also keep `shortest_red`, which does not count red-amber, is 5 s
    unless given, and spares the clearance of a leading arrow. Nor does `max_greens` count such an arrow.
    When demand grows by 10%, this group's grows by `growth_share` times 10%.
    """

    mode: Mode = "car"
    min_green: Annotated[Seconds, Field(gt=0)] = 5
    max_green: Seconds | None = None
    yellow: Seconds = 3
    red_amber: Seconds = 0
    walk: Seconds = 0
    walk_clearance: Seconds = 0
    min_red: Seconds = 2
    shortest_red: Seconds | None = None
    max_red: Seconds | None = None
    start_lost: Seconds = 2
    end_lost: Seconds = 1
    min_greens: Annotated[int, Field(ge=1, le=MOST_GREENS)] = 1
    max_greens: Annotated[int, Field(ge=1, le=MOST_GREENS)] = 1
    may_stay_green: bool = False
    weight: NonNegative = 1
    max_saturation: Annotated[Number, Field(gt=0, le=2)] | None = None
    growth_share: NonNegative = 1

    @model_validator(mode="before")
    @classmethod
    def _dependent_defaults(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        least = {"max_greens": data["min_greens"]} if "min_greens" in data else {}
        return _MODE_DEFAULTS.get(str(data.get("mode")), {}) | least | data

    @model_validator(mode="after")
    def _ranges_are_not_empty(self) -> Self:
        ranges = (
            ("min_green", "max_green"),
            ("min_red", "max_red"),
            ("red_amber", "max_red"),
            ("min_greens", "max_greens"),
        )
        for low, high in ranges:
            least, most = getattr(self, low), getattr(self, high)
            if most is not None and most < least:
                raise ValueError(f"{high} is {most:g}, less than {low} of {least:g}")
        return self

    @property
    def least_red(self) -> float:
        return max(self.min_red, self.red_amber)

    @property
    def plain_red(self) -> float:
        """The `shortest_red` that holds. A stated longest red goes before it."""
        wanted = SHORTEST_RED if self.shortest_red is None else self.shortest_red
        return wanted if self.max_red is None else min(wanted, self.max_red - self.red_amber)

    @property
    def least_planned_red(self) -> float:
        """The least red that an optimiser gives it, red-amber included."""
        return max(self.min_red, self.red_amber + self.plain_red)

    @property
    def time_to_walk(self) -> float:
        """The seconds of green that its people need: their walk, and beside vehicles their clearance too."""
        return self.walk if self.mode == "pedestrian" else round(self.walk + self.walk_clearance, 6)

    @property
    def gain(self) -> float:
        """Effective green minus displayed green."""
        return self.yellow - self.start_lost - self.end_lost


class Permitted(Frozen):
    """Foes that may be green together because `group` gives way.

    The priority group never starts during the other's intergreen. Unless `yellow_trap` allows it, the
    group that gives way does not end while the priority group stays green; with a `longest_trap`, it ends at most so
    many seconds sooner. With a `head_start`, the priority group starts at least that long before the other, and never
    joins a running green. With an `overlap`, the other starts at least that long before the priority group ends, or
    else only after its intergreen.
    """

    group: str
    gives_way_to: str
    yellow_trap: bool = False
    longest_trap: Seconds | None = None
    head_start: Seconds | None = None
    overlap: Annotated[Seconds, Field(gt=0)] | None = None

    @property
    def head_start_message(self) -> str:
        """What is wrong if the priority group starts too late."""
        if self.head_start:
            return f"group {self.gives_way_to} must start at least {self.head_start:g} s before group {self.group}"
        return f"group {self.gives_way_to} must not start while group {self.group}, which gives way to it, is running"

    def trap_message(self, seconds: float) -> str:
        """What is wrong if the priority group stays green for so long after the other has ended."""
        fault = f"group {self.group} ends while group {self.gives_way_to}, which it gives way to, stays green"
        is_limited = self.yellow_trap and self.longest_trap is not None
        return f"{fault} for {seconds:g} s, but the maximum is {self.longest_trap:g} s" if is_limited else fault


class Compatible(Frozen):
    """Two groups that may be green together although their streams meet. A group's own streams are named by it twice.

    A pair that is `in_force` is not the engineer's choice: the program in the street runs it so.
    """

    groups: tuple[str, str]
    reason: str = ""
    in_force: bool = False


class Head(Frozen):
    """One output of the controller, in the controller's order.

    It shows its group's colours, and `at_rest` in place of red except while a group in `red_with` runs.
    Its green has no priority while a group in `gives_way_to` runs, or ever if `always_gives_way`.
    It is green with each group under `also` too. `links` lists the SUMO lanes that it
    joins, each as (from, to), and `speed` is that of the approach in km/h.
    """

    group: str | None = None
    also: tuple[str, ...] = ()
    gives_way_to: tuple[str, ...] = ()
    always_gives_way: bool = False
    at_rest: Literal["red", "stop-then-go", "blinking", "dark"] = "red"
    red_with: tuple[str, ...] = ()
    links: tuple[tuple[str, str], ...] = ()
    speed: Speed = 50

    @property
    def groups(self) -> tuple[str, ...]:
        return () if self.group is None else (self.group, *self.also)


class ControllerChoices(Frozen):
    """A controller that `prevents_backup` never goes back to a leading turn without crossing the barrier.

    With `pedestrians` "within-split", each split holds its walk and pedestrian clearance. With "leave-coordination",
    only those do that serve their walk in every cycle; in the others, a call holds the green beyond the split.
    """

    prevents_backup: bool | None = None
    pedestrians: PedestrianTiming | None = None

    @property
    def stated(self) -> dict[str, Any]:
        """The choices that were made."""
        return self.model_dump(include=set(ControllerChoices.model_fields), exclude_none=True)


class ControllerKeys(ControllerChoices):
    """The agency's `id` of a controller, and the point in its `reference_phases` to which its offsets refer.

    Without reference phases, they are the coordinated ones, or else 2 and 6.
    """

    id: str | None = None
    offset_reference: OffsetReference = "first-green"
    reference_phases: tuple[int, ...] = ()


class NemaPhase(Frozen):
    """The groups of a phase of a dual-ring controller. Ring and barrier follow from the number unless given.

    `position` is its place today among those of its ring and barrier, so 1 leads.
    Where the phases have a `recall`, the controller is actuated, and runs free unless some are `coordinated`. A green
    then ends after a gap of `passage` seconds, once it has lasted `min_green`; the group's may cover a crossing too.
    `planned_green` is the group's minimum green as it was read. If that is raised further, `min_green` follows it.
    People push the button for its walk so many `pedestrian_calls` times an hour.
    """

    groups: Annotated[tuple[str, ...], Field(min_length=1)]
    ring: Annotated[int, Field(ge=1, le=4)] | None = None
    barrier: Annotated[int, Field(ge=1, le=4)] | None = None
    position: Annotated[int, Field(ge=1, le=9)] | None = None
    recall: Recall | None = None
    passage: Seconds | None = None
    min_green: Seconds | None = None
    planned_green: Seconds | None = None
    pedestrian_calls: NonNegative | None = None
    coordinated: bool | None = None
    force_off: Literal["fixed", "floating"] | None = None

    def place(self, number: int) -> tuple[int, int]:
        """Its barrier and its ring, counted from 1."""
        return self.barrier or (number - 1) // 2 % 2 + 1, self.ring or (number - 1) // 4 % 2 + 1
