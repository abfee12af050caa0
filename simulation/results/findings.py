"""The findings of the results that SUMO has judged."""

from exporters.report.findings import Findings
from simulation.results.details import ComparisonDetails
from simulation.runs.comparison import Comparison

MADE_UP = "The old programs were made up with the net, so a gain over them is no gain on the street."

_ASSUMED = (
    "the scenario's demand and drivers stand for the street; SUMO's result is no better than they are",
    "delay is SUMO's time loss plus the wait to enter, over every trip that was due in the scenario's window",
    "an approach's delay includes that on the 400 m of road before it",
)
_IMPLIED_RULES = (
    "unless a network file gave them, the safety rules come from the net and the old programs; they keep what "
    "those programs protect"
)


def judged_findings(
    title: str, verdict: str, comparison: Comparison | None, evidence: ComparisonDetails, checked: str
) -> Findings:
    """What every report of SUMO runs says. `checked` says what the safety check saw."""
    method = "No comparison was finished."
    if comparison:
        measure, noun = ("delay", "Delay") if comparison.by == "cost" else (comparison.by, "Travel time")
        change = comparison.change(measure)
        if comparison.by != "cost" or not comparison.stops_summary():  # that has given the delay already
            verdict += f" {noun} over all vehicles goes from {change.before:.1f} to {change.after:.1f} s a vehicle"
            verdict += f" ({change.after / change.before - 1:+.0%})." if change.before else "."
        method = (
            f"SUMO ran the old and the new programs on the same {len(comparison.seeds)} random seeds, which no search "
            f"had seen, with about {comparison.after[0].trips:,} trips a run. Figures are means, and each "
            "interval is a paired t interval."
        )
    rows, places = comparison.rows() if comparison else [], evidence.places
    return Findings(
        title,
        verdict,
        method,
        checked,
        rows,
        places,
        positions=evidence.positions or {},
        roads=evidence.roads,
        notes=[*_ASSUMED, _IMPLIED_RULES],
    )
