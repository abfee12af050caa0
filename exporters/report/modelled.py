"""The findings of results that rest on formulas and the traffic model alone."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from designer.analysis.assessment import QueueFigures
from designer.analysis.delay import Formula
from designer.coordination.evaluate import Evaluation, evaluate
from designer.junction.day import DayDesign
from designer.junction.design import Design
from designer.junction.dual_ring import in_controllers
from designer.layout.layout import Layout, plan_heading
from designer.model.control.day import DayPlan
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.clock import clock_time
from designer.model.wording.key import Key, signal_names
from designer.model.wording.names import distance_from_best
from designer.model.wording.notes import without_kind
from designer.standards.audit import fitness_of
from designer.standards.national import as_run
from designer.traffic.traffic_model import QueueEstimate
from exporters.drawings.layout import layout_drawing
from exporters.report.findings import ApproachDelay, Findings, OldProgram, old_plan
from exporters.report.streets import streets_of
from exporters.sheets.capacity import Practice
from exporters.sumo.actuated.proposal import with_designs

PLAN_CHECKED = (
    "Code that is independent of the optimisers checked each timing for conflicts, intergreens, yellows, minimum and "
    "maximum greens and reds, permissive turns and the stated rules."
)

_UNSIMULATED = "Nothing was simulated, so there is no confidence interval; intergreen scenario and validate give one."
_OF_THE_FIXED_PLAN = "The figures are those of the fixed plan. intergreen validate measures its actuated design."
_AUTHORS = {"van-den-broek": "Van den Broek", "webster": "Webster", "miller": "Miller"}
_NOTICEABLE = 1  # second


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
    plan = in_controllers(as_run(network, plan), plan)
    before = before and in_controllers(as_run(network, before), before)
    given, score = network, partial(evaluate, network, junction=only, formula=formula)
    new, old = score(plan), score(before) if before else None
    network = as_run(network, plan)
    fitness = fitness_of(network, plan, junction=only)
    scores = [old, new] if old else [new]
    is_steady = not any(own.overloaded for score in scores for own in score.junctions.values())
    figures = [_figures(score, is_steady) for score in scores]
    rows = [_row(label, *(own[label] for own in figures)) for label in figures[0]]
    unit = "vehicle-hours per hour" if new.estimate else "s per road user"
    verdict = _delay_verdict([next(iter(own.values())) for own in figures], unit)
    if new.estimate:
        method = "A traffic model gave these figures, from flow profiles with platoons, permissive turns and spillback."
    elif is_steady:
        method = f"{_AUTHORS[formula]}'s formula gave this delay; the capacity table has the HCM's."
    else:
        verdict += " Under overload there is no steady state, so delays are by the time-dependent formula."
        method = (
            f"A time-dependent formula gave each delay, over {network.period / 60:g} minutes, as "
            f"{_AUTHORS[formula]}'s holds only below capacity. The capacity table has the HCM's."
        )
    old_programs = _old_programs(given, before) if before else {}
    return Findings(
        title=network.name or "Signal plan",
        verdict=verdict,
        points=[
            *(f"Before: {line}" for line in (_without_capacity(network, old) if old else ())),
            *_without_capacity(network, new),
            *([_OF_THE_FIXED_PLAN] if plan.actuated else []),
        ],
        method=f"{method} {_UNSIMULATED}",
        checked=PLAN_CHECKED,
        measures=rows,
        places=_places(network, old, new, is_steady) if old else (),
        are_places_lanes=True,
        old=old_programs,
        streets=[] if only else streets_of(given, old_plan(old_programs), plan),
        network=network,
        plan=with_designs(network, plan).with_timings({name: plan.junctions[name] for name in new.junctions}),
        is_one_junction=only is not None and before is None,
        calculated={name: own.capacity for name, own in new.junctions.items()},
        practice=Practice.of(network.standard, network),
        violations=fitness.violations,
        fitness=fitness,
        old_fitness=fitness_of(given, before, network.standard, only) if before and network.standard else None,
        notes=[
            f"the flows hold for {network.period / 60:g} minutes, and vehicles enter at random",
            "conflicts, saturation flows and lost times are those of the file, and were not measured",
            *fitness.notes,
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
    cycle, figures = result.plan.junctions[result.junction].cycle, result.assessment
    verdict = [f"The plan has a cycle of {round(cycle, 2):g} s.", findings.verdict]
    if not figures.overloaded and figures.weighted_delay != figures.delay:
        verdict.append(f"With the groups' weights, which the search counts, it is {figures.weighted_delay:.2f} s.")
    if result.status == "optimal":
        verdict.append("It is proven best.")
    elif result.status == "overloaded":
        verdict.append(f"The junction is overloaded: {result.message}.")
    else:
        verdict.append(f"Time ran out; {distance_from_best(result.gap)}.")
    return replace(findings, verdict=" ".join(verdict))


def day_findings(result: DayDesign) -> Findings:
    """What the report says of a junction's design for several periods."""
    if result.day is None:
        raise InputError("there is no plan to report")
    by_period = {period: design_findings(result.networks[period], own) for period, own in result.designs.items()}
    findings = _side_by_side(by_period)
    verdict = "All periods have one set of phases and transitions. "
    verdict += "No period has a better plan." if result.status == "optimal" else "It is the best set found."
    points = [f"Period {period}, within these phases: {own.verdict}" for period, own in by_period.items()]
    notes = dict.fromkeys([*findings.notes, *without_kind(result.notes, "unchecked")])
    return replace(findings, verdict=verdict, points=points, notes=list(notes))


def day_plan_findings(network: Network, day: DayPlan) -> Findings:
    """What the report says of the plans of a day. Several periods must be those of one junction."""
    if len(day.periods) > 1 and any(len(period.plan.junctions) != 1 for period in day.periods):
        raise InputError("a report of several periods is for one junction; export --to xlsx has a whole network's day")
    by_period = {
        period.name or f"from {clock_time(period.start)}": plan_findings(period.loaded(network), period.plan)
        for period in day.periods
    }
    findings, *others = by_period.values()
    if others:
        points = [f"Period {period}: {own.verdict}" for period, own in by_period.items()]
        points += dict.fromkeys(point for own in by_period.values() for point in own.points)
        findings = replace(_side_by_side(by_period), verdict=f"The day has {len(by_period)} periods.", points=points)
    return findings


def layout_findings(result: Layout) -> Findings:
    """What the report says of a layout, with the plan of each period."""
    best, today = result.best, result.today
    if best is None or not result.plans:
        raise InputError("there is no layout to report")
    by_period = {period: plan_findings(best.networks[period], plan) for period, plan in result.plans.items()}
    first, *others = by_period.values()
    findings = _side_by_side(by_period) if others else first
    verdict = f"{best.lanes} lanes allow demand to grow by a factor of {best.growth:.2f}"
    verdict += f"; the existing {today.lanes} allow {today.growth:.2f}. " if today else ". "
    if result.status == "insufficient":
        layouts = "No layout" if result.gap == 0 else "No layout that was found"
        verdict += f"{layouts} carries the demand; leg {result.limiting_leg} limits it."
    else:
        verdict += "It is proven best." if result.status == "optimal" else "It is the best found."
    points = [
        f"{plan_heading(result, period)}: a cycle of {timing.cycle:g} s. {by_period[period].verdict}"
        for period, plan in result.plans.items()
        for timing in plan.junctions.values()
    ]
    points += [f"{reason}." for reason in result.unproven]
    rows = findings.measures
    if today:
        rows = [_row("lanes", today.lanes, best.lanes), _row("growth factor", today.growth, best.growth)]
    notes = [
        findings.notes[0],
        "intergreens that the file does not state follow from a schematic geometry; check them against the drawings",
        *(note for note in without_kind(result.notes, "unchecked") if note not in result.unproven),
    ]
    drawings = {"Layout": layout_drawing(result)}
    return replace(findings, verdict=verdict, points=points, measures=rows, notes=notes, figures=drawings)


def _side_by_side(by_period: Mapping[str, Findings]) -> Findings:
    """One junction's periods as the signals of one network, so that each gets its own part of the report."""
    junctions, timings, designs, tables, rows = {}, {}, {}, {}, []
    for period, findings in by_period.items():
        assert findings.network is not None and findings.plan is not None
        ((signal, timing),) = findings.plan.junctions.items()
        name, title = f"period {period}", findings.network.name or "The junction"
        junctions[name] = findings.network.junctions[signal].model_copy(update={"name": title})
        timings[name], tables[name] = timing, findings.calculated[signal]
        if signal in findings.plan.actuated:
            designs[name] = findings.plan.actuated[signal]
        rows += [[f"{name}: {label}", *cells] for label, *cells in findings.measures]
        network = findings.network.model_copy(update={"junctions": junctions})
        plan = findings.plan.model_copy(update={"junctions": timings, "actuated": designs})
    fitness = replace(fitness_of(network, plan), noun="periods' plans")
    methods = dict.fromkeys(each.method.removesuffix(_UNSIMULATED) for each in by_period.values())
    return replace(
        findings,
        method="".join([*methods, _UNSIMULATED]),
        network=network,
        plan=plan,
        calculated=tables,
        measures=rows,
        fitness=fitness,
        violations=fitness.violations,
    )


def _figures(score: Evaluation, is_steady: bool) -> dict[str, float]:
    """The measures by their labels, with the delay first. All plans that are compared have the same formula."""
    if score.estimate:
        return {"delay (vehicle-hours per hour)": score.estimate.delay, "stops per hour": score.estimate.stops}
    (own,) = score.junctions.values()
    if not is_steady:
        return {
            "time-dependent delay (s per road user)": own.period_delay,
            "growth factor that the plan allows": own.growth,
        }
    return {"delay (s per road user)": own.delay, "growth factor that the plan allows": own.growth}


def _delay_verdict(delays: list[float], unit: str) -> str:
    """The sentence on a plan's delay, or on that of an old plan and a new."""
    if math.isinf(delays[-1]):
        return "No delay can be given, as a lane has no capacity."
    if len(delays) == 1 or math.isinf(delays[0]):
        return f"The calculated delay is {_text(delays[-1])} {unit}."
    return f"The calculated delay goes from {_text(delays[0])} to {_text(delays[1])} {unit}."


def _lanes(score: Evaluation, signal: str) -> Mapping[str, QueueEstimate | QueueFigures]:
    return score.estimate.queues.get(signal, {}) if score.estimate else score.junctions[signal].queues


def _without_capacity(network: Network, score: Evaluation) -> list[str]:
    names = signal_names(network)
    return [
        f"{names[signal]}, in the traffic model: {lane.no_capacity}" if score.estimate else lane.no_capacity
        for signal in score.junctions
        for lane in _lanes(score, signal).values()
        if lane.no_capacity
    ]


def _text(value: float) -> str:
    if math.isinf(value):
        return "-"
    return f"{value:,.0f}" if value >= 1000 or float(value).is_integer() else f"{value:.2f}"


def _row(label: str, *values: float) -> list[str]:
    """A measure of one plan, or of an old plan and a new with the change."""
    if len(values) == 1:
        return [label, _text(values[0])]
    before, after = values
    change = f"{after / before - 1:+.0%}" if before and math.isfinite(before + after) else "-"
    return [label, _text(before), _text(after), change]


def _old_programs(network: Network, plan: Plan) -> dict[str, OldProgram]:
    junctions = as_run(network, plan).junctions
    return {name: OldProgram(junctions[name], timing) for name, timing in plan.junctions.items()}


def _places(network: Network, old: Evaluation, new: Evaluation, is_steady: bool) -> list[ApproachDelay]:
    def delay(lane: QueueEstimate | QueueFigures) -> float:
        return lane.delay if is_steady or isinstance(lane, QueueEstimate) else lane.period_delay

    places = []
    for signal in new.junctions:
        key = Key(network.junctions[signal])
        was, now = _lanes(old, signal), _lanes(new, signal)
        if new.estimate and any(lane.no_capacity for lane in (*was.values(), *now.values())):
            continue  # such a signal has no mean delay for the map, and the verdict names it
        for lane in (lane for lane in now if lane in was):
            before, after = delay(was[lane]), delay(now[lane])
            is_worse, is_better = after - before >= _NOTICEABLE, before - after >= _NOTICEABLE
            places.append(ApproachDelay(signal, key.lane(lane), now[lane].flow, before, after, is_worse, is_better))
    return places
