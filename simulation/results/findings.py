"""The findings of the results that SUMO has judged."""

from collections.abc import Iterable, Sequence

from designer.safety.plans import Violation
from exporters.drawings.search import SearchRun
from exporters.report.findings import Findings, Outcome
from simulation.results.details import ComparisonDetails
from simulation.runs.comparison import MODES, Comparison
from simulation.runs.record import Run

MADE_UP = "The existing timing was generated with the net, so a gain over it is no gain on the street."

_ASSUMED = (
    "the scenario's demand and drivers stand for the street; SUMO's result is no better than they are",
    "delay is SUMO's time loss plus the wait to enter, over every trip that was due in the scenario's window",
    "an approach's delay includes that on the road before it, for about a quarter of a mile or 400 metres",
)
_IMPLIED_RULES = (
    "unless a network file gave them, the safety rules come from the net and the existing timing; they keep "
    "what that timing protects"
)


def broken_before(faults: Sequence[Violation]) -> str:
    """Return the sentence on the rules that the old programs break."""
    rules, signals = f"{len(faults)} rule{'s' if len(faults) > 1 else ''}", len({fault.junction for fault in faults})
    return f"The existing timing breaks {rules}, at {signals} signal{'s' if signals > 1 else ''}."


def judged_findings(
    title: str,
    sentences: Sequence[str],
    comparison: Comparison | None,
    evidence: ComparisonDetails,
    checked: str,
    *,
    is_rejected: bool = False,
) -> Findings:
    """What every report of SUMO runs says. The first sentence is the verdict. `checked` says what the check saw."""
    verdict, *points = filter(None, sentences)
    method, change, goes = "No comparison was finished.", None, "would have gone" if is_rejected else "goes"
    if comparison:
        measure, noun = ("delay", "Delay") if comparison.by == "cost" else (comparison.by, "Travel time")
        change = comparison.change(measure)
        verdict += f" {noun} over all vehicles {goes} from {change.before:.1f} to {change.after:.1f} s per vehicle"
        verdict += f" ({change.after / change.before - 1:+.0%})." if change.before else "."
        points.insert(0, "Delay in the worst run {} from {:.1f} to {:.1f} s.".format(goes, *comparison.worst_delays))
        method = (
            f"The existing and the proposed timing each had {len(comparison.seeds)} independent simulation runs in "
            f"SUMO, of about {comparison.after[0].trips:,} trips. Both met the same traffic, which the search did not "
            "use. Figures are means. Each interval is a paired t interval; for delay, it is that of the ratio of the "
            "means."
        )
    rows, places = comparison.rows() if comparison else [], evidence.places
    return Findings(
        title,
        verdict,
        method,
        checked,
        rows,
        places,
        evidence.turns,
        delay=change,
        is_rejected=is_rejected and comparison is not None,
        points=points,
        modes=_modes(comparison) if comparison else (),
        names=evidence.names,
        signal_delays=evidence.signal_delays,
        positions=evidence.positions or {},
        roads=evidence.roads,
        notes=[*_ASSUMED, _IMPLIED_RULES],
    )


def _modes(comparison: Comparison) -> list[Outcome]:
    changes = comparison.by_mode()
    outcomes = [
        Outcome(f"{MODES[mode].capitalize()}: mean delay", own.before, own.after, own.low > 0, own.high < 0)
        for mode, own in changes.items()
    ]
    return outcomes if len(outcomes) > 1 else []


def search_runs(runs: Iterable[Run]) -> list[SearchRun]:
    """The runs that judged programs, without those that only measured traffic or found its routes."""
    found = []
    for number, run in enumerate(runs, 1):
        if run.label.origin == "existing timing" and run.label.purpose in ("survey", "race", "comparison"):
            found.append(SearchRun(number, "old", run.result.delay))
        elif run.label.purpose in ("race", "comparison") and run.label.origin != "repaired timing":
            found.append(SearchRun(number, "search" if run.label.purpose == "race" else "comparison", run.result.delay))
    return found
