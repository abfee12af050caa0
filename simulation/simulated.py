"""The findings of the results that SUMO has judged."""

from dataclasses import replace
from typing import TYPE_CHECKING

from designer.model.clock import clock_time
from designer.model.safety import check
from exporters.report.findings import Findings
from exporters.report.modelled import PLAN_CHECKED
from simulation.comparison import Comparison
from simulation.evidence import Evidence

if TYPE_CHECKING:
    from simulation.retiming import Retiming
    from simulation.validate import Validation

_ASSUMED = (
    "the scenario's demand and drivers stand for the street; SUMO's result is no better than they are",
    "delay is SUMO's time loss plus the wait to enter, over every trip that was due in the scenario's window",
    "an approach's delay includes that on the 400 m of road before it",
)
_IMPLIED_RULES = (
    "unless a network file gave them, the safety rules come from the net and the old programs; they keep what "
    "those programs protect, and are not checked against a national standard"
)


def _judged(title: str, verdict: str, comparison: Comparison | None, evidence: Evidence, checked: str) -> Findings:
    method = "No comparison was finished."
    if comparison:
        measure, noun = ("delay", "Delay") if comparison.by == "cost" else (comparison.by, "Travel time")
        change = comparison.change(measure)
        verdict += f" {noun} over all vehicles goes from {change.before:.1f} to {change.after:.1f} s a vehicle"
        verdict += f" ({change.after / change.before - 1:+.0%})." if change.before else "."
        method = (
            f"SUMO ran the old and the new programs on the same {len(comparison.seeds)} random seeds, which no search "
            f"had seen, with about {comparison.after[0].trips:,} trips a run. Figures are means, and each "
            "interval is a paired t interval."
        )
    rows, places = comparison.rows() if comparison else [], evidence.places
    return Findings(
        title, verdict, method, checked, rows, places, positions=evidence.positions or {}, roads=evidence.roads
    )


def retiming_findings(result: "Retiming") -> Findings:
    findings = _judged(result.network.name, result.summary, result.comparison, result.evidence, PLAN_CHECKED)
    notes = [*_ASSUMED, _IMPLIED_RULES, *result.notes]
    if result.periods:
        starts = ", ".join(map(clock_time, result.periods))
        notes.append(f"there are plans from {starts}; this page draws the first, and each period's folder has its own")
    notes += ["each plan is judged on the routes that drivers settle on under it"] * bool(result.route_choice)
    notes += ["the drawings show the old programs, which stay"] * (not result.is_new)
    return replace(
        findings,
        network=result.network,
        plan=result.plan,
        violations=[v for v in check(result.network, result.plan) if v.junction in result.plan.junctions],
        notes=notes,
        skipped={name: f"it keeps its program, as {why}" for name, why in result.skipped.items()},
        trajectories=result.evidence.trajectories,
        taken_away=result.taken_away,
        protection_costs={name: str(cost) for name, cost in result.protection_costs.items()},
    )


def validation_findings(result: "Validation") -> Findings:
    checked = "The lights that SUMO showed in every run were checked for conflicts, intergreens, yellows and greens."
    findings = _judged(result.name, result.summary, result.comparison, result.evidence, checked)
    rows = [
        other.change("delay").row(f"delay with {scale - 1:+.0%} demand (s)", 1)
        for scale, other in result.other_demands.items()
    ]
    rows += [row for name, corridor in result.corridors.items() for row in corridor.rows(f"{name}: ")]
    return replace(
        findings,
        measures=[*findings.measures, *rows],
        violations=result.violations,
        notes=[*_ASSUMED, _IMPLIED_RULES, *result.notes],
        skipped={name: f"its safety was not checked: {why}" for name, why in result.unchecked.items()},
    )
