"""Rules that an engineer adds between groups."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from designer.model.base import Frozen, Seconds, SignedSeconds

Edge = Literal["start", "end"]
StatedPhases = Annotated[tuple[Annotated[tuple[str, ...], Field(min_length=1)], ...], Field(max_length=12)]

TIME_TO_GO_ON = 3  # seconds of green that people still find beyond an island, so that slower ones go on too


class Rule(Frozen):
    """A relation between greens. All kinds but "together-or-apart" give their groups one green a cycle.

    together: the groups' `edges` coincide.
    together-or-apart: two foes either start together or keep their intergreens.
    lead: the second group's edge comes `min` to `max` seconds after the first's. Without `max`, it comes
    before the first group's green ends.
    offset: the same, by exactly `seconds`.
    order: the groups start in this order, round the cycle.
    progression: people who start with the first group's green reach the second after `seconds`, and wait there for at
    most `max` seconds.
    """

    kind: Literal["together", "together-or-apart", "lead", "offset", "order", "progression"]
    groups: Annotated[tuple[str, ...], Field(min_length=2)]
    edges: tuple[Edge, Edge] = ("start", "start")
    min: SignedSeconds | None = None
    max: SignedSeconds | None = None
    seconds: SignedSeconds | None = None

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        takes = {"together": {"edges"}, "lead": {"edges", "min", "max"}, "offset": {"edges", "seconds"}}
        takes["progression"] = {"seconds", "max"}
        for key in ("edges", "min", "max", "seconds"):
            if key not in takes.get(self.kind, ()) and getattr(self, key) != Rule.model_fields[key].default:
                raise ValueError(f"a rule of kind {self.kind!r} takes no {key}")
        if len(set(self.groups)) < len(self.groups):
            raise ValueError("the rule names a group twice")
        if self.kind not in ("together", "order") and len(self.groups) > 2:
            raise ValueError(f"a rule of kind {self.kind!r} takes two groups, not {len(self.groups)}")
        if self.kind == "order" and len(self.groups) < 3:
            raise ValueError("an order needs three groups; two groups always alternate")
        if self.kind == "offset" and self.seconds is None:
            raise ValueError("an offset needs seconds")
        if self.kind == "progression" and (self.seconds is None or self.seconds < 0):
            raise ValueError("a progression needs the seconds that pedestrians take from the first group to the second")
        if self.kind == "lead" and self.max is None and self.edges[0] == "end":
            raise ValueError("a lead from the end of a green needs max")
        if self.max is not None and self.max < (self.min or 0):
            raise ValueError(f"max is {self.max:g}, less than min of {self.min or 0:g}")
        return self

    @property
    def window(self) -> tuple[float, float | None]:
        """The least and the most seconds from the first group's edge to each other's."""
        return (self.min or 0, self.max) if self.kind == "lead" else (self.seconds or 0, self.seconds or 0)

    def __str__(self) -> str:
        first, *others = self.groups
        listed, (least, most) = ", ".join(self.groups[:-1]) + f" and {self.groups[-1]}", self.window
        if self.kind == "order":
            return f"groups {listed} start in this order"
        if self.kind == "together-or-apart":
            return f"groups {listed} start together or keep their intergreens"
        if self.kind == "progression":
            wait = f"wait at most {self.max:g} s for" if self.max else "do not wait for"
            return (
                f"pedestrians who start with group {first} {wait} group {others[0]}, which they reach after {least:g} s"
            )
        if self.kind == "together" and self.edges[0] == self.edges[1]:
            return f"groups {listed} {self.edges[0]} together"
        span = f"{least:g}" if least == most else f"at least {least:g}" if most is None else f"{least:g} to {most:g}"
        during = ", within its green" if most is None else ""
        return f"group {', '.join(others)} {self.edges[1]}s {span} s after group {first} {self.edges[0]}s{during}"


class Offset(Frozen):
    """The time from the start of a group's green at one signal to that of a group at another, within a `tolerance`.

    Without `seconds`, it is the link's ideal offset: the drive from the one stop line to the other.
    """

    junctions: tuple[str, str]
    groups: tuple[str, str]
    seconds: SignedSeconds | None = None
    tolerance: Seconds | None = None

    def __str__(self) -> str:
        first, second = (f"group {g} of {j}" for j, g in zip(self.junctions, self.groups, strict=True))
        span = "the link's travel time" if self.seconds is None else f"{self.seconds:g} s"
        return f"{second} starts {span} after {first}" + (f", within {self.tolerance:g} s" if self.tolerance else "")
