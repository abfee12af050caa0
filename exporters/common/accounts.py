"""What became of every vehicle and every person in a count file."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

USED = ""  # in place of a reason for leaving a count out


@dataclass(frozen=True)
class Tally:
    """The counts that were used, and those that were left out for each reason. Together they are all that was read."""

    used: float = 0
    left_out: dict[str, float] = field(default_factory=dict)

    @property
    def read(self) -> float:
        return self.used + sum(self.left_out.values())

    def as_json(self) -> dict[str, Any]:
        return {"read": self.read, "used": self.used, "left_out": self.left_out}

    def lines(self, what: str) -> list[str]:
        """The figures as sentences, for a tally of `what`."""
        left_out = [f"  {count:,.0f} left out: {reason}." for reason, count in self.left_out.items()]
        return [f"{self.read:,.0f} {what} read, {self.used:,.0f} used.", *left_out]


@dataclass(frozen=True)
class Account:
    """A count file's vehicles, with cyclists, and its people on foot. The file's own totals are not counted again."""

    file: Path
    vehicles: Tally
    people: Tally

    def as_json(self) -> dict[str, Any]:
        return {"file": str(self.file), "vehicles": self.vehicles.as_json(), "people": self.people.as_json()}

    def __str__(self) -> str:
        people = self.people.lines("pedestrians") if self.people.read else []
        return f"{self.file}: " + "\n".join([*self.vehicles.lines("vehicles"), *(f"  {line}" for line in people)])


class Ledger:
    """Each count is entered once, as used or with a reason, so the accounts cannot fail to add up."""

    def __init__(self) -> None:
        self._entries = defaultdict[tuple[Path, bool], dict[str, float]](lambda: defaultdict(float))

    def enter(self, file: Path, count: float, reason: str, *, is_of_people: bool = False) -> None:
        self._entries[file, is_of_people][reason] += count

    def accounts(self, files: Iterable[Path]) -> tuple[Account, ...]:
        """One for each of these files."""
        return tuple(Account(file, self._tally(file, False), self._tally(file, True)) for file in dict.fromkeys(files))

    def _tally(self, file: Path, is_of_people: bool) -> Tally:
        entries = {reason: _tidy(count) for reason, count in self._entries[file, is_of_people].items() if count}
        used = entries.pop(USED, 0)
        return Tally(used, dict(sorted(entries.items(), key=lambda entry: -entry[1])))


def _tidy(count: float) -> float:
    return round(count) if abs(count - round(count)) < 1e-6 else count
