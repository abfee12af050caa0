"""The safety check of the lights in runs, for programs whose lights only a run shows."""

import math
from collections.abc import Mapping, Sequence

from designer.model.junction import Junction
from designer.safety.lights import Recording
from designer.safety.plans import Violation
from exporters.sumo.read.net import Roads
from simulation.results.audit import Audit, Breaches
from simulation.runs.lights import FaultFinder
from simulation.runs.runner import Runner
from simulation.scenario.configuration import Scenario

Span = tuple[float, float]


class LightCheck:
    """Holds signals to these `rules`, for the whole run or during their `spans`.

    A signal may do what its lights under `usual` do. `scenario` has the programs in force, if the runner's has not.
    """

    def __init__(
        self,
        runner: Runner,
        roads: Roads,
        rules: Mapping[str, Junction],
        usual: Mapping[str, Sequence[Recording]] | None = None,
        spans: Mapping[str, Sequence[Span]] | None = None,
        scenario: Scenario | None = None,
    ) -> None:
        scenario, usual = scenario or runner.scenario, usual or {}
        as_rings = [signal for signal in rules if scenario.programs[signal].rings and rules[signal].nema]
        self._audit = Audit(scenario, roads, (), as_rings=as_rings)
        self._spans = spans or {}
        for signal, junction in rules.items():
            self._audit.hold_to(signal, junction, is_implied=signal in usual)
        self._usual = [self._audit.breaches({signal: lights}) for signal in usual for lights in usual[signal]]

    @property
    def faults_in(self) -> FaultFinder | None:
        """The check of one run, which can be sent to another machine. None if no signal needs it."""
        return self._faults if self._audit.rules else None

    def _faults(self, recordings: Mapping[str, Recording]) -> list[Violation]:
        return self._audit.violations(self._usual, breaches_within(self._audit, recordings, self._spans), {})


def breaches_within(
    audit: Audit, recordings: Mapping[str, Recording], spans: Mapping[str, Sequence[Span]]
) -> list[Breaches]:
    """Check the lights of each span on their own. A signal without spans is checked throughout."""
    return [
        audit.breaches({signal: lights})
        for signal, recording in recordings.items()
        for begin, end in spans.get(signal, [(-math.inf, math.inf)])
        if (lights := [change for change in recording if begin <= change[0] < end])
    ]
