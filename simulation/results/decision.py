"""The one judgement of a retiming: which programs are written, and under which verdict."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from designer.search.parameters import PRICES
from simulation.runs.comparison import Comparison

EXISTING, REPAIRED, PROPOSED = "existing timing", "existing timing, repaired", "proposed timing"  # labels of delays


class Verdict(StrEnum):
    """How a retiming ended."""

    BETTER = "better"
    NOT_BETTER = "not-better"
    UNPROVEN = "unproven"  # no plan was compared
    MADE_FIT = "made-fit"  # the old programs were unfit, and the fit ones are not shown to have less delay
    INTERRUPTED = "interrupted"


class Written(Enum):
    """The programs that a retiming gives."""

    EXISTING = auto()
    REPAIRED = auto()
    NEW = auto()


@dataclass(frozen=True)
class Evidence:
    """`new` and `repaired` compare those programs with the existing ones, if enough runs finished.

    A plan `leads` if it beat the existing programs in its race, and `is_vetoed` if its lights cannot be shown safely.
    The search `is_beaten` if it has nothing to propose although it had the time.
    """

    has_plan: bool = False
    leads: bool = False
    is_vetoed: bool = False
    new: Comparison | None = None
    is_beaten: bool = False
    is_unfit: bool = False
    has_repair: bool = False
    repaired: Comparison | None = None
    is_stopped: bool = False

    @property
    def delays(self) -> dict[str, float]:
        """Where there is a repair: the mean delay with the old programs, with that repair, and with the new plan.

        The two comparisons may have different seeds. The old programs have the delay of the one that the verdict
        gives, and the other counts by its ratio.
        """
        if self.repaired is None:
            return {}
        compared = {REPAIRED: self.repaired} | ({PROPOSED: self.new} if self.new else {})
        changes = {label: comparison.change("delay") for label, comparison in compared.items()}
        old = changes[PROPOSED if self.new and decide(self).written is Written.NEW else REPAIRED].before
        return {EXISTING: old} | {
            label: own.after * (old / own.before if own.before else 1) for label, own in changes.items()
        }


class Decision(NamedTuple):
    verdict: Verdict
    written: Written


def decide(evidence: Evidence) -> Decision:
    """Write new programs only if they are safe and better. Unfit programs give way to any that are fit."""
    is_safe = evidence.has_plan and not evidence.is_vetoed
    fallback = Written.REPAIRED if evidence.has_repair else Written.EXISTING
    if evidence.is_stopped:
        return Decision(Verdict.INTERRUPTED, Written.NEW if is_safe and evidence.leads else fallback)
    if is_safe and (_gains_on_repair(evidence) if evidence.is_unfit else _is_better(evidence.new)):
        return Decision(Verdict.BETTER if _is_better(evidence.new) else Verdict.MADE_FIT, Written.NEW)
    if evidence.has_repair:
        return Decision(Verdict.BETTER if _is_better(evidence.repaired) else Verdict.MADE_FIT, fallback)
    is_judged = evidence.new is not None or evidence.is_vetoed or evidence.is_beaten
    return Decision(Verdict.NOT_BETTER if is_judged else Verdict.UNPROVEN, fallback)


def _is_better(comparison: Comparison | None) -> bool:
    return comparison is not None and comparison.is_better


def _gains_on_repair(evidence: Evidence) -> bool:
    """The repair is the least change to the street, so a new plan must earn its place beside it."""
    new, repaired = evidence.new, evidence.repaired
    if new is None or repaired is None:
        return repaired is None
    runs = dict(zip(repaired.seeds, repaired.after, strict=True))
    pairs = {seed: (runs[seed], run) for seed, run in zip(new.seeds, new.after, strict=True) if seed in runs}
    if not pairs:
        return False
    rivals = Comparison.of(pairs, new.by)
    price = 0 if new.is_better and not repaired.is_better else PRICES.leaving_repair
    gains = rivals.objective.after <= (1 - price) * rivals.objective.before
    return rivals.has_same_trips and not rivals.has_more_mishaps and gains
