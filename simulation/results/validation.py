"""The result of a validation."""

from dataclasses import dataclass, field, replace

from designer.analysis.change import Change
from designer.analysis.table import CapacityTable
from designer.safety.plans import Violation
from designer.standards.audit import Fitness
from exporters.report.findings import Findings
from exporters.sheets.capacity import Practice
from simulation.results.details import ComparisonDetails
from simulation.results.findings import MADE_UP, judged_findings
from simulation.runs.comparison import Comparison

CORRIDOR_MEASURES = {
    "delay": ("delay (s per vehicle)", 1),
    "stops": ("stops per vehicle", 2),
    "stops_per_km": ("stops per km", 2),
    "metres_between_stops": ("metres between stops", 0),
}


@dataclass(frozen=True)
class CorridorChange:
    """`changes` is by the names in CORRIDOR_MEASURES."""

    signals: tuple[str, ...]
    trips: int
    changes: dict[str, Change]

    def rows(self, prefix: str = "") -> list[tuple[str, ...]]:
        """For a table: label, before, after, change and interval."""
        return [self.changes[key].row(prefix + label, digits) for key, (label, digits) in CORRIDOR_MEASURES.items()]


@dataclass(frozen=True)
class Validation:
    """`other_demands` holds the same comparison with the demand multiplied by each key.

    `violations` are the safety rules that the lights broke in any run; `unchecked` says why a signal has no rules.
    `veto` says what stands against programs that have less delay, or against the comparison itself.
    Under a national standard, `fitness` has each signal's, and `practice` says which measures its tables give.
    `made_up` names the signals whose old programs netconvert made up.
    """

    comparison: Comparison
    corridors: dict[str, CorridorChange]
    other_demands: dict[float, Comparison]
    violations: tuple[Violation, ...]
    unchecked: dict[str, str]
    notes: tuple[str, ...]
    name: str
    evidence: ComparisonDetails = field(repr=False)
    veto: str = ""
    fitness: Fitness | None = None
    practice: Practice = field(default_factory=Practice, repr=False)
    made_up: tuple[str, ...] = ()

    @property
    def capacity(self) -> dict[str, dict[str, CapacityTable]]:
        """Each signal's table as measured in SUMO, under "before" and "after"."""
        return {"before": self.evidence.before, "after": self.evidence.after}

    @property
    def status(self) -> str:
        """better, worse or not-better, whether or not the programs are safe."""
        if self.comparison.is_better:
            return "better"
        return "worse" if self.comparison.has_same_trips and self.comparison.change("cost").low > 0 else "not-better"

    @property
    def summary(self) -> str:
        return " ".join(
            filter(None, (*self._sentences(), self.comparison.delay_summary(), self.comparison.mode_summary()))
        )

    def _sentences(self) -> list[str]:
        warnings = [self.comparison.mode_warning(), self.evidence.approach_warning()]
        if self.veto:
            return [f"The proposed timing does not count as better: {self.veto}.", *warnings]
        compared = self.status.replace("not-better", "not clearly better or worse")
        verdict = f"The proposed timing is {compared} than the existing one."
        return [verdict, MADE_UP if self.made_up else "", *warnings]


def validation_findings(result: Validation) -> Findings:
    """What the report of a validation says."""
    checked = "The signal indications of every run were checked for conflicts, intergreens, yellows and greens."
    findings = judged_findings(result.name, result._sentences(), result.comparison, result.evidence, checked)
    rows = [
        other.change("delay").row(f"delay with {scale - 1:+.0%} demand (s)", 1)
        for scale, other in result.other_demands.items()
    ]
    rows += [row for name, corridor in result.corridors.items() for row in corridor.rows(f"{name}: ")]
    return replace(
        findings,
        measures=[*findings.measures, *rows],
        violations=result.violations,
        fitness=result.fitness,
        measured={"the existing timing": result.evidence.before, "the proposed timing": result.evidence.after},
        practice=result.practice,
        notes=[*findings.notes, *result.notes],
        skipped={name: f"its safety was not checked: {why}" for name, why in result.unchecked.items()},
    )
