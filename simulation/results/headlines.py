"""A retiming's verdict in words."""

from collections.abc import Mapping, Sequence

from designer.model.wording.clock import clock_time
from designer.model.wording.names import joined
from designer.safety.plans import Violation
from simulation.results.decision import Verdict
from simulation.runs.comparison import Comparison

_MOST_FAULTS = 3  # in a verdict
_OUTCOMES = {
    Verdict.BETTER: "better",
    Verdict.NOT_BETTER: "not better",
    Verdict.UNPROVEN: "no plan compared",
    Verdict.MADE_FIT: "replaced to meet the rules",
    Verdict.INTERRUPTED: "interrupted",
}


def headline(
    verdict: Verdict, is_new: bool, veto: str, comparison: Comparison | None, cluster_loss: str, is_out_of_time: bool
) -> str:
    """Return the first sentence of a result."""
    if verdict is Verdict.INTERRUPTED:
        kept = (
            "the best plan so far is saved. It is safe, but unproven: run validate"
            if is_new
            else "the existing timing stays"
        )
        if cluster_loss:
            return f"Stopped, as {cluster_loss}. Meanwhile {kept}. The same command resumes."
        return f"Interrupted: {kept}."
    if verdict is Verdict.BETTER and comparison:
        return f"The proposed timing is better, in {len(comparison.seeds)} independent simulation runs."
    if verdict is Verdict.MADE_FIT:
        if comparison and comparison.change("delay").low > 0:
            return "The existing timing breaks safety rules, so it is replaced, at the cost of more delay."
        return "The existing timing breaks safety rules, so it is replaced. That is not shown to reduce delay."
    if veto:
        return f"The best plan found is rejected, so the existing timing stays: {veto}."
    if verdict is Verdict.NOT_BETTER:
        return f"The best plan found is not clearly better, so the existing timing stays.{_want_of_runs(comparison)}"
    if is_out_of_time:
        return "The budget ran out before a plan could be compared, so the existing timing stays. Raise --budget."
    return "SUMO finished too few runs to compare a plan, so the existing timing stays."


def _want_of_runs(comparison: Comparison | None) -> str:
    """A plan that gained in every run is probably better, and the user can find out."""
    if not comparison or comparison.has_gain or not comparison.gains_in_every_run:
        return ""
    runs = len(comparison.seeds)
    return f" It gained in all {runs} runs, but so few cannot rule out chance; a larger budget gives more."


def headline_of_periods(periods: Mapping[int, tuple[Verdict, Comparison | None]], shown: int) -> str:
    """Return the verdicts of periods that were compared one by one, and say whose figures follow."""
    parts = []
    for start, (verdict, comparison) in periods.items():
        parts.append(f"from {clock_time(start)}, {_outcome(verdict, comparison)}")
    return (
        f"SUMO cannot switch these programs safely, so each period was compared on its own: {'; '.join(parts)}. "
        "Each period's folder has the programs to load for that period. "
        f"signals.add.xml and what follows are for the period from {clock_time(shown)} alone."
    )


def headline_of_schedule(periods: Mapping[str, tuple[Verdict, Comparison | None]], shown: str) -> str:
    """Return the verdicts of a street's periods by their names, and say whose figures follow."""
    parts = "; ".join(f"{name}, {_outcome(*judged)}" for name, judged in periods.items())
    return f"Each period was compared on its design hour: {parts}. The figures that follow are for {shown}."


def _outcome(verdict: Verdict, comparison: Comparison | None) -> str:
    delay = comparison.change("delay") if comparison and verdict in (Verdict.BETTER, Verdict.MADE_FIT) else None
    return _OUTCOMES[verdict] + (f" ({delay.before:.1f} to {delay.after:.1f} s of delay)" if delay else "")


def remaining_faults_sentence(faults: Sequence[Violation]) -> str:
    """Return the rules that a street still breaks, with the timings that it is left with."""
    each = list(dict.fromkeys(f"at signal {fault.junction}, {fault.message}" for fault in faults))
    more = ""
    if each[_MOST_FAULTS:]:
        signals = joined(list(dict.fromkeys(fault.junction for fault in faults)))
        more = f"; and {len(each) - _MOST_FAULTS} more. In all, these are at signal {signals}"
    return f"These violations remain: {'; '.join(each[:_MOST_FAULTS])}{more}."
