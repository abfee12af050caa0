"""The plan that is drawn behind the edited one: today's, where a result has that, or else the one that was opened."""

from dataclasses import dataclass
from typing import Self

from designer.model.plan import Timing
from intergreen.editor.periods import OpenPeriod


@dataclass(frozen=True)
class Behind:
    """`name` heads its figures. The signals that are `free` keep to no cycle, and `splits` are by signal and phase."""

    name: str
    timings: dict[str, Timing]
    free: frozenset[str]
    splits: dict[str, dict[int, float]]
    is_today: bool

    @classmethod
    def of(cls, period: OpenPeriod) -> Self:
        files, rules, opened = period.files, period.rules, period.opened.junctions
        if not files.today:
            rings = {signal: rules.rings(signal, timing) for signal, timing in opened.items()}
            splits = {signal: each.pattern.splits for signal, each in rings.items() if each}
            return cls("as opened", opened, rules.network.free_signals, splits, is_today=False)
        timings = {s: t for s, t in files.today.items() if s in opened and t.greens.keys() <= opened[s].greens.keys()}
        splits = {signal: change.before.pattern.splits for signal, change in files.settings.items()}
        return cls("existing", timings, frozenset(files.free_today), splits, is_today=True)

    def timing(self, signal: str, edited: Timing) -> Timing | None:
        """Return a signal's timing, unless that is unknown, or only the opened one without a change."""
        timing = self.timings.get(signal)
        return timing if self.is_today or timing != edited else None

    def text(self, signal: str) -> str:
        """Such as "existing: cycle 90 s, offset 12 s"."""
        timing = self.timings[signal]
        said = f"cycle {round(timing.cycle, 2):g} s, offset {round(timing.offset, 2):g} s"
        return f"{self.name}: {'not coordinated' if signal in self.free else said}"
