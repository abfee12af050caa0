"""Plans as NEMA controllers run them, for all that shows or writes a plan which may come from anywhere."""

from collections.abc import Mapping
from contextlib import suppress

from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern
from designer.model.errors import MisfitError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.wording.names import joined, signals_listed
from designer.safety.plans import check_timing

_NOTICEABLE = 0.1  # seconds


def pattern_of(junction: Junction, timing: Timing) -> Pattern:
    """Return the pattern that runs a timing. Raises MisfitError if none does without hiding or adding a fault."""
    pattern = Pattern.of(junction, timing)
    if (at_full_splits := pattern.timing(Controller.of(junction))) != timing:
        if faults := check_timing(junction, timing):
            raise MisfitError(faults[0].message)
        if faults := check_timing(junction, at_full_splits):
            raise MisfitError(f"at full splits, {faults[0].message}")
    return pattern


def as_controller_shows(junction: Junction, timing: Timing) -> Timing:
    """Return the timing at full splits and from its reference point, or as it is if no NEMA controller runs it."""
    with suppress(MisfitError):
        return pattern_of(junction, timing).timing(Controller.of(junction))
    return timing


def as_controllers_show(network: Network, plan: Plan) -> Plan:
    """Return the plan with each timing as its controller shows it. The network must have the plan's standard."""
    timings = {
        signal: as_controller_shows(network.junctions[signal], timing) if signal in network.junctions else timing
        for signal, timing in plan.junctions.items()
    }
    return plan.with_timings(timings)


def reference_text(junction: Junction, timing: Timing) -> str:
    """Return the point to which a NEMA signal's offset refers, for a timing as its controller shows it."""
    try:
        pattern_of(junction, timing)
    except MisfitError:
        return "start of the cycle, as the NEMA controller cannot run this timing"
    return Controller.of(junction).reference_text


def reference_lines(timings: Mapping[str, tuple[Junction, Timing]]) -> list[str]:
    """Return a sentence for each point to which the offsets of some of these signals refer."""
    signals: dict[str, list[str]] = {}
    for signal, (junction, timing) in timings.items():
        if junction.nema and not junction.runs_free:
            signals.setdefault(reference_text(junction, timing), []).append(signal)
    return [
        f"Offsets refer to the {reference}."
        if len(ids) == len(timings)
        else f"At signal{'s' if ids[1:] else ''} {joined(ids)}, the offset refers to the {reference}."
        for reference, ids in signals.items()
    ]


def note_on_longer_greens(plan: Plan, at_full_splits: Mapping[str, Timing]) -> list[str]:
    """Return a note that names the signals whose controllers give longer greens than the plan's file, if any do."""
    gains = {
        signal: max(
            sum(length for _, length in timing.spans(group))
            - sum(length for _, length in plan.junctions[signal].spans(group))
            for group in timing.greens
        )
        for signal, timing in at_full_splits.items()
    }
    if longer := [signal for signal, gain in gains.items() if gain > _NOTICEABLE]:
        return [
            (
                f"the plan leaves time unused at {signals_listed(longer)}; a NEMA controller adds that time to the "
                f"greens, by up to {max(gains.values()):.1f} s, and evaluate uses those longer greens"
            )
        ]
    return []
