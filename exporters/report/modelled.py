"""The findings of results that rest on formulas and the traffic model alone."""

from dataclasses import replace
from functools import partial

from designer.analysis.delay import Formula
from designer.coordination.evaluate import Evaluation, evaluate
from designer.junction.design import Design
from designer.layout.layout import Layout
from designer.model.errors import InputError
from designer.model.key import Key
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import doubts
from designer.standards.audit import fitness_of
from designer.standards.national import as_run
from exporters.drawings.layout import layout_drawing
from exporters.report.findings import ApproachDelay, Findings, OldProgram
from exporters.sheets.capacity import Practice

PLAN_CHECKED = (
    "Each timing was checked, by code apart from the optimisers, for conflicts, intergreens, yellows, least and most "
    "greens and reds, permitted turns and the stated rules."
)

_UNSIMULATED = "Nothing was simulated, so there is no confidence interval; intergreen scenario and validate give one."
_AUTHORS = {"van-den-broek": "Van den Broek", "webster": "Webster", "miller": "Miller"}
_NOTICEABLE = 1  # second
_STATUS = {"optimal": "It is proven best.", "feasible": "The time limit came before the proof that it is best."}


def plan_findings(
    network: Network,
    plan: Plan,
    before: Plan | None = None,
    formula: Formula = "van-den-broek",
    only: str | None = None,
) -> Findings:
    """What the report says of a plan, by the models alone; against the one `before`, if given.

    With `only`, it is about that signal, and the plan's others just send it their platoons.
    """
    only = only or (next(iter(plan.junctions)) if len(plan.junctions) == 1 else None)
    given, score = network, partial(evaluate, network, junction=only, formula=formula)
    new, old = score(plan), score(before) if before else None
    network = as_run(network, plan)
    fitness = fitness_of(network, plan, junction=only)
    figures, unit = _figures(new), "vehicle-hours an hour" if new.estimate else "s a vehicle"
    delay = next(iter(figures.values()))
    verdict, rows = (
        f"The calculated delay is {delay:.1f} {unit}.",
        [[label, _text(value)] for label, value in figures.items()],
    )
    if old:
        was = _figures(old)
        verdict = f"The calculated delay goes from {next(iter(was.values())):.1f} to {delay:.1f} {unit}."
        rows = [_row(label, was[label], value) for label, value in figures.items()]
    method = (
        "A traffic model of cyclic flow profiles, with platoons, giving way and blocking back, gave these figures. "
    )
    return Findings(
        title=network.name or "Signal plan",
        verdict=verdict,
        method=(
            method
            if new.estimate
            else f"{_AUTHORS[formula]}'s formula gave this delay; the capacity table has the HCM's. "
        )
        + _UNSIMULATED,
        checked=PLAN_CHECKED,
        measures=rows,
        places=_places(network, old, new) if old else (),
        are_places_lanes=True,
        old=_old_programs(given, before) if before else {},
        network=network,
        plan=plan.model_copy(update={"junctions": {name: plan.junctions[name] for name in new.junctions}}),
        calculated={name: own.capacity for name, own in new.junctions.items()},
        practice=Practice.of(network.standard, network.units),
        violations=fitness.violations,
        fitness=fitness,
        old_fitness=fitness_of(given, before, network.standard, only) if before and network.standard else None,
        notes=[
            f"the flows hold for {network.period / 60:g} minutes, and vehicles enter at random",
            "conflicts, saturation flows and lost times are those of the file, and were not measured",
            *fitness.notes,
            *doubts(network),
        ],
        positions={name: junction.position for name, junction in network.signals.items() if junction.position},
        roads=[
            (junction.position, far)
            for junction in network.junctions.values()
            for leg in junction.legs.values()
            if junction.position and leg.to and (far := network.junctions[leg.to[0]].position)
        ],
    )


def design_findings(network: Network, result: Design) -> Findings:
    """What the report says of a junction's design."""
    assert result.plan is not None and result.assessment is not None
    findings = plan_findings(network, result.plan, formula=result.assessment.formula)
    cycle = result.plan.junctions[result.junction].cycle
    status = _STATUS.get(result.status, f"The junction is overloaded: {result.message}.")
    return replace(findings, verdict=f"The plan has a cycle of {round(cycle, 2):g} s. {findings.verdict} {status}")


def layout_findings(result: Layout) -> Findings:
    """What the report says of a layout."""
    best, today = result.best, result.today
    if best is None or not result.plans:
        raise InputError("there is no layout to report")
    period, plan = next(iter(result.plans.items()))
    findings = plan_findings(best.networks[period], plan)
    verdict = f"{best.lanes} lanes allow demand to grow by a factor of {best.growth:.2f}"
    verdict += f"; today's {today.lanes} allow {today.growth:.2f}. " if today else ". "
    verdict += _STATUS.get(result.status, f"No layout carries the demand; leg {result.limiting_leg} limits it.")
    rows = (
        [_row("lanes", today.lanes, best.lanes), _row("growth", today.growth, best.growth)]
        if today
        else findings.measures
    )
    notes = [
        findings.notes[0],
        "intergreens that the file does not state follow from a schematic geometry; check them against the drawings",
        *([f"the plan shown is that of period {period}"] if len(result.plans) > 1 else []),
        *(note for note in result.notes if not note.startswith("unchecked")),
    ]
    return replace(findings, verdict=verdict, measures=rows, notes=notes, figures={"Layout": layout_drawing(result)})


def _figures(score: Evaluation) -> dict[str, float]:
    if score.estimate:
        return {"delay (vehicle-hours an hour)": score.estimate.delay, "stops an hour": score.estimate.stops}
    (own,) = score.junctions.values()
    return {"delay (s a vehicle)": own.delay, "growth that the plan allows": own.growth}


def _text(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 or float(value).is_integer() else f"{value:.2f}"


def _row(label: str, before: float, after: float) -> list[str]:
    return [label, _text(before), _text(after), f"{after / before - 1:+.0%}" if before else "-"]


def _old_programs(network: Network, plan: Plan) -> dict[str, OldProgram]:
    junctions = as_run(network, plan).junctions
    return {name: OldProgram(junctions[name], timing) for name, timing in plan.junctions.items()}


def _places(network: Network, old: Evaluation, new: Evaluation) -> list[ApproachDelay]:
    places = []
    for signal in new.junctions:
        key = Key(network.junctions[signal])
        was, now = (s.estimate.queues.get(signal, {}) if s.estimate else s.junctions[signal].queues for s in (old, new))
        for lane in (lane for lane in now if lane in was):
            before, after = was[lane].delay, now[lane].delay
            is_worse, is_better = after - before >= _NOTICEABLE, before - after >= _NOTICEABLE
            places.append(ApproachDelay(signal, key.lane(lane), now[lane].flow, before, after, is_worse, is_better))
    return places
