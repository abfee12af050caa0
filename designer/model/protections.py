"""Protections that a plan must give once in every cycle, wherever in the cycle it likes."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from designer.model.base import Frozen, Seconds


class ProtectedTurn(Frozen):
    """`group` has an arrow: `min_green` seconds of green, an intergreen away from every group in `clear_of`.

    That intergreen has at least `all_red` seconds beyond its yellow. The arrow ends with the group's yellow. With
    `drop_before`, it may instead drop straight to giving way, that many seconds before one of those groups starts.
    """

    name: str = ""
    group: str
    clear_of: tuple[str, ...] = ()
    min_green: Annotated[Seconds, Field(gt=0)] = 5
    all_red: Seconds = 0
    drop_before: Seconds | None = None

    @model_validator(mode="after")
    def _is_not_its_own_foe(self) -> Self:
        if self.group in self.clear_of:
            raise ValueError(f"group {self.group!r} cannot be in its own clear_of")
        return self

    @property
    def groups(self) -> tuple[str, ...]:
        return (self.group, *self.clear_of)

    def shortfall(self, given: float) -> str:
        """What is wrong if its longest arrow lasts only so long."""
        has = f"a protected green of {given:g} s" if given > 0 else "no protected green"
        return f"{self} has {has}, but needs {self.min_green:g} s"

    def __str__(self) -> str:
        return f"{self.name or 'the turn'} (group {self.group})"


class KeptRed(Frozen):
    """All `groups` are red together for `min_red` seconds, as people need to cross where no crossing is modelled.

    Nobody can start in the last `clearance` seconds of such a red. From then on, they wait at most `max_wait` seconds.
    """

    name: str = ""
    groups: Annotated[tuple[str, ...], Field(min_length=1)]
    min_red: Annotated[Seconds, Field(gt=0)]
    clearance: Seconds = 0
    max_wait: Seconds | None = None

    @property
    def longest_gap(self) -> float | None:
        """The most seconds from the end of one such red to the start of the next."""
        return None if self.max_wait is None else self.max_wait - self.clearance

    def overlong(self, wait: float) -> str:
        """What is wrong if people wait so long."""
        return f"pedestrians wait {wait:g} s to cross {self}, but the maximum is {self.max_wait:g} s"

    def shortfall(self, given: float) -> str:
        """What is wrong if its longest red lasts only so long."""
        has = f"is red for {given:g} s" if given > 0 else "is never red"
        return f"{self} {has}, but pedestrians need {self.min_red:g} s to cross"

    def __str__(self) -> str:
        groups = f"group {self.groups[0]}" if len(self.groups) == 1 else f"groups {', '.join(self.groups)}"
        return f"{self.name} ({groups})" if self.name else groups
