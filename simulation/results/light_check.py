"""The safety check of the lights in runs, for programs whose lights only a run shows."""

from collections.abc import Mapping, Sequence

from designer.model.junction import Junction
from designer.safety.lights import Recording
from designer.safety.plans import Violation
from exporters.sumo.read.net import Roads
from simulation.results.audit import Audit
from simulation.runs.lights import FaultFinder
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner


class LightCheck:
    """`violations` has what its runs have shown so far. A signal may do what the lights under `usual` do."""

    def __init__(
        self,
        runner: Runner,
        roads: Roads,
        rules: Mapping[str, Junction],
        usual: Mapping[str, Sequence[Recording]] | None = None,
    ) -> None:
        as_rings = [signal for signal in rules if runner.scenario.programs[signal].rings and rules[signal].nema]
        self._runner, self._audit, usual = runner, Audit(runner.scenario, roads, (), as_rings=as_rings), usual or {}
        for signal, junction in rules.items():
            self._audit.hold_to(signal, junction, is_implied=signal in usual)
        self._usual = [
            self._audit.breaches({signal: own}) for signal, recordings in usual.items() for own in recordings
        ]
        self.violations: list[Violation] = []

    @property
    def faults_in(self) -> FaultFinder | None:
        """The check of one run, which can be sent to another machine. None if no signal needs it."""
        audit, usual = self._audit, self._usual
        return (lambda lights: audit.violations(usual, [audit.breaches(lights)], {})) if audit.rules else None

    def measure(
        self, programs: Sequence[str], label: RunLabel, seed: int, deadline: float | None, routes: str | None = None
    ) -> RunMeasures:
        """One run of a comparison."""
        measures, violations = self._runner.measure_and_check(
            programs, seed, label, self.faults_in, deadline, in_detail=True, routes=routes
        )
        self.violations += violations
        return measures

    @property
    def veto(self) -> str:
        """Why the programs may not be used; empty if they may."""
        return f"its lights broke a safety rule in SUMO, at {min(map(str, self.violations))}" if self.violations else ""
