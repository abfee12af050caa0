"""The safety check of the lights in runs, for programs whose lights only a run shows."""

import math
from collections.abc import Mapping, Sequence

from designer.model.junction import Junction
from designer.safety.lights import Recording
from exporters.sumo.read.net import Roads
from simulation.results.audit import Audit, Breaches
from simulation.runs.lights import FaultFinder
from simulation.scenario.configuration import Scenario

Span = tuple[float, float]


def light_check(
    scenario: Scenario,
    roads: Roads,
    rules: Mapping[str, Junction],
    usual: Mapping[str, Sequence[Recording]] = {},
    spans: Mapping[str, Sequence[Span]] = {},
) -> FaultFinder | None:
    """Return the check of one run, which can be sent to another machine. None if no signal needs it.

    It holds signals to these `rules`, for the whole run or during their `spans`. A signal may do what its lights under
    `usual` do. `scenario` has the programs in force.
    """
    as_rings = [signal for signal in rules if scenario.programs[signal].rings and rules[signal].nema]
    audit = Audit(scenario, roads, (), as_rings=as_rings)
    for signal, junction in rules.items():
        audit.hold_to(signal, junction, is_implied=signal in usual)
    excused = [audit.breaches({signal: lights}) for signal in usual for lights in usual[signal]]
    return (lambda lights: audit.violations(excused, breaches_within(audit, lights, spans), {})) if rules else None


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
