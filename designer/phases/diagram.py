"""The phase diagrams of a plan's signals: their own phases, or the fewest for actuated control."""

from collections.abc import Iterator

from designer.analysis.phasing import PhaseDiagram, own_phases
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.phases.fewest import FewestPhases, fewest_with_transitions
from designer.safety.plans import require_safe
from designer.standards.national import as_run


def phases(network: Network, plan: Plan, *, junction: str | None = None) -> dict[str, PhaseDiagram]:
    """Return the plan's own phases and transitions, for each signal or the one named. They give it back exactly."""
    return {name: own_phases(signal, timing) for name, signal, timing in _safe_signals(network, plan, junction)}


def fewest_phases(network: Network, plan: Plan, *, junction: str | None = None) -> dict[str, FewestPhases]:
    """Return the fewest phases that keep the plan's order, with the widest greens, for each signal or the one named."""
    signals = _safe_signals(network, plan, junction)
    return {name: fewest_with_transitions(signal, timing) for name, signal, timing in signals}


def _safe_signals(network: Network, plan: Plan, junction: str | None) -> Iterator[tuple[str, Junction, Timing]]:
    network = as_run(network, plan)
    names = list(plan.junctions) if junction is None else [network.signal_id(junction)]
    if not set(names) <= plan.junctions.keys():
        raise InputError(f"the plan has no timing for signal {names[0]!r}")
    require_safe(network, Plan(junctions={name: plan.junctions[name] for name in names}))
    return ((name, network.junctions[name], plan.junctions[name]) for name in names)
