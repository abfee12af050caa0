"""A retiming's verdict in words."""

from collections.abc import Mapping

from designer.model.wording.clock import clock_time
from simulation.results.decision import Verdict
from simulation.runs.comparison import Comparison


def headline(
    verdict: Verdict, is_new: bool, veto: str, comparison: Comparison | None, cluster_loss: str, is_out_of_time: bool
) -> str:
    """Return the first sentence of a result."""
    if verdict is Verdict.INTERRUPTED:
        kept = (
            "the best plan so far is saved. It is safe, but unproven: run validate"
            if is_new
            else "the old programs stay"
        )
        if cluster_loss:
            return f"Stopped, as {cluster_loss}. Meanwhile {kept}. The same command resumes."
        return f"Interrupted: {kept}."
    if verdict is Verdict.BETTER and comparison:
        return f"The new plan is better, in {len(comparison.seeds)} independent simulation runs."
    if verdict is Verdict.MADE_FIT:
        return "A fit plan replaces the old programs, although it is not shown to have less delay."
    if veto:
        return f"The best plan found is refused, so the old programs stay: {veto}."
    if verdict is Verdict.NOT_BETTER:
        return "The best plan found is not clearly better, so the old programs stay."
    if is_out_of_time:
        return "The budget ran out before a plan could be compared, so the old programs stay. Give more seconds."
    return "SUMO finished too few runs to compare a plan, so the old programs stay."


def headline_of_periods(periods: Mapping[int, tuple[Verdict, Comparison | None]], shown: int) -> str:
    """Return the verdicts of periods that were compared one by one, and say whose figures follow."""
    parts = []
    for start, (verdict, comparison) in periods.items():
        delay = comparison.change("delay") if comparison and verdict in (Verdict.BETTER, Verdict.MADE_FIT) else None
        figures = f" ({delay.before:.1f} to {delay.after:.1f} s of delay)" if delay else ""
        parts.append(f"from {clock_time(start)}, {verdict.replace('-', ' ')}{figures}")
    return (
        f"SUMO cannot switch these programs safely, so each period was compared on its own: {'; '.join(parts)}. "
        "Each period's folder has the programs to load for that period. "
        f"signals.add.xml and what follows are for the period from {clock_time(shown)} alone."
    )
