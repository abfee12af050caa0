"""Plans and comparisons as text."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from intergreen.commands.terminal import console, number, table

if TYPE_CHECKING:
    from rich.console import RenderableType

    from designer.analysis.assessment import Assessment
    from designer.analysis.table import CapacityTable
    from designer.coordination.route_choice import RouteChoice
    from designer.junction.design import Design
    from designer.model.junction import Junction
    from designer.model.network import Network
    from designer.model.plan import Plan, Timing
    from designer.standards.audit import Fitness
    from designer.traffic.traffic_model import Estimate
    from exporters.sheets.capacity import Figures, Practice
    from simulation.results.retiming import Retiming
    from simulation.runs.comparison import Comparison

MOST_TABLES = 10  # signals
NO_STEADY_STATE = "A dash: beyond capacity the queue keeps growing, so there is no steady-state figure."
_LIGHTS = {
    "green": ("█", "#", "green"),
    "clearance": ("▚", "+", "green"),
    "yellow": ("▒", "=", "yellow"),
    "red-amber": ("░", "-", "yellow"),
    "red": ("·", ".", "red"),
}


def timing_diagram(junction: "Junction", timing: "Timing") -> "RenderableType":
    """A bar of colours for each group, as wide as the terminal allows."""
    from rich.text import Text

    from designer.model.lights import light_at

    screen, cycle = console(), timing.cycle
    greens = {
        name: ", ".join(f"{round(a, 2):g}-{round(b, 2):g}" for a, b in timing.greens[name]) for name in junction.groups
    }
    label = max(map(len, greens))
    step = math.ceil(cycle / max(screen.width - label - max(map(len, greens.values())) - 4, 20))
    moments = [min(second + step / 2, cycle - 0.01) for second in range(0, math.ceil(cycle), step)]
    is_plain = not screen.encoding.startswith("utf")
    text = Text(" " * (label + 1) + "".join(f"{k * step:<10}" for k in range(0, len(moments) - 2, 10)).rstrip() + "\n")
    for name in junction.groups:
        text.append(f"{name:>{label}} ")
        for moment in moments:
            symbol, plain, colour = _LIGHTS[light_at(junction, timing, name, moment)]
            text.append(plain if is_plain else symbol, colour)
        text.append(f"  {greens[name]}\n")
    text.rstrip()
    return text


def key_view(junction: "Junction") -> list["RenderableType"]:
    """What each group serves, where that says more than its name."""
    from designer.model.ground.places import coded
    from designer.model.wording.dialect import Dialect
    from designer.model.wording.key import Key, group_noun

    key, dialect = Key(junction), Dialect.at([junction])
    rows = [(name, dialect.say(key.group(name))) for name in junction.groups if not coded(name)]
    return [table((group_noun(junction), "serves"), rows, text_columns=2)] if rows and junction.legs else []


def plan_table(network: "Network", plan: "Plan") -> "RenderableType":
    """Each signal's greens, cycle and offset. A NEMA signal's are its controller's, with the offset's reference."""
    from rich.console import Group

    from designer.standards.national import as_run
    from exporters.common.full_splits import as_controllers_show, reference_lines

    if any(network.junctions[name].nema for name in plan.junctions):
        network = as_run(network, plan)
        plan = as_controllers_show(network, plan)
    references = reference_lines({name: (network.junctions[name], t) for name, t in plan.junctions.items()})
    return Group(_greens_table(network, plan), *references)


def _greens_table(network: "Network", plan: "Plan") -> "RenderableType":
    """Few signals get a row for each group, with what it serves."""
    from designer.model.wording.key import Key, group_noun, signal_names

    names = signal_names(network)
    noun = " or ".join(sorted({group_noun(network.junctions[name]) for name in plan.junctions}))
    times = {
        name: ("free", "-") if network.junctions[name].runs_free else (f"{timing.cycle:g}", f"{timing.offset:g}")
        for name, timing in plan.junctions.items()
    }
    if len(plan.junctions) <= MOST_TABLES and any(network.junctions[name].legs for name in plan.junctions):
        groups = []
        for name, timing in plan.junctions.items():
            key = Key(network.junctions[name])
            for k, (group, greens) in enumerate(timing.greens.items()):
                title, cycle, offset = ("", "", "") if k else (names[name], *times[name])
                seconds = ", ".join(f"{a:g}-{b:g}" for a, b in greens)
                groups.append((title, group, key.group(group), seconds, cycle, offset))
        return table(("signal", noun, "serves", "green", "cycle", "offset"), groups, text_columns=4)
    rows = [
        (
            names[name].removeprefix("Signal "),
            "  ".join(f"{g}: " + "+".join(f"{a:g}-{b:g}" for a, b in found) for g, found in t.greens.items()),
            *times[name],
        )
        for name, t in plan.junctions.items()
    ]
    return table(("signal", f"greens by {noun}", "cycle", "offset"), rows, text_columns=2)


def new_plan_view(result: "Retiming") -> list["RenderableType"]:
    """A retiming's greens; for a NEMA controller, its settings in their place."""
    from designer.model.wording.key import signal_names

    timings = {name: timing for name, timing in result.plan.junctions.items() if name not in result.nema}
    views = [plan_table(result.network, result.plan.model_copy(update={"junctions": timings}))] if timings else []
    names = signal_names(result.network)
    for name, change in result.nema.items():
        views += [f"{names[name]}:", *key_view(result.network.junctions[name])]
        for rows in (change.coordination_rows(), change.phase_rows()):
            headings, *cells = ([cell if isinstance(cell, str) else f"{cell:g}" for cell in row] for row in rows)
            views.append(table(headings, cells))
        views += [change.note] if change.note else []
    return views


def delay_text(figures: "Assessment") -> str:
    """A plan's delay in words. A figure that is not the steady state's, or not what was made least, is named."""
    if figures.no_capacity:
        return "no delay can be given, as a lane has no capacity"
    if figures.overloaded:
        return f"no steady-state delay, as queues grow ({figures.period_delay:.2f} s by the time-dependent formula)"
    weighted = f" ({figures.weighted_delay:.2f} s weighted)" if figures.weighted_delay != figures.delay else ""
    return f"delay {figures.delay:.2f} s{weighted}"


def status_text(status: str, gap: float | None) -> str:
    """A search's status, with how far from the best its result may be."""
    from designer.model.wording.names import distance_from_best

    is_unproven = gap or (gap is None and status == "feasible")
    return f"{'time ran out' if status == 'feasible' else status}; {distance_from_best(gap)}" if is_unproven else status


def shared_phases_view(junction: "Junction", designs: Mapping[str, "Design"]) -> list["RenderableType"]:
    """The phases that several periods share, with their lengths in each. A NEMA controller has rings instead."""
    from designer.analysis.phasing import own_phases

    diagrams = [own_phases(junction, own.plan.junctions[own.junction]) for own in designs.values() if own.plan]
    first = diagrams[0]
    if len(diagrams) < 2 or any((own.phases, own.transitions) != (first.phases, first.transitions) for own in diagrams):
        return []
    rows = [
        (str(k + 1), " ".join(groups), *(f"{own.seconds[k]:g}" for own in diagrams), f"{change.seconds:g}")
        for k, (groups, change) in enumerate(zip(first.phases, first.transitions, strict=True))
    ]
    headings = ("phase", "green", *(f"{period} s" for period in designs), "then a transition of s")
    return ["All periods have these phases and transitions:", table(headings, rows, 2)]


def queue_table(junction: "Junction", figures: "Assessment") -> "RenderableType":
    """Each lane's figures as the optimiser counts them, and what a dash among them means."""
    from rich.console import Group

    from designer.model.wording.key import group_noun

    rows = [
        (
            ", ".join(queue.groups), name, number(queue.flow, 0), number(queue.green), number(queue.saturation, 2),
            number(queue.delay), number(queue.queue), number(queue.period_delay),
        )
        for name, queue in figures.queues.items()
    ]  # fmt: skip
    rows.append(("all", "", "", "", "", number(figures.delay), "", number(figures.period_delay)))
    flow = "flow, car\nunits /h" if figures.capacity and figures.capacity.in_car_units else "flow /h"
    headings = (group_noun(junction), "lane", flow, "effective\ngreen s", "degree of\nsaturation")
    delays = (f"delay s\n({figures.formula})", "queue\nvehicles", "delay s\n(time-\ndependent)")
    remarks = [*figures.no_capacity, *([NO_STEADY_STATE] if figures.overloaded else [])]
    return Group(table((*headings, *delays), rows, text_columns=2), *remarks)


def capacity_view(
    tables: Mapping[str, "CapacityTable | None"], practice: "Practice", title: str = ""
) -> list["RenderableType"]:
    """One signal's tables under its name; of several signals, a row for each."""
    from exporters.sheets.capacity import overview, results, saturation_factors

    known = {name: own for name, own in tables.items() if own and own.junction}
    if len(known) > 1:
        summary = overview(known, practice)
        more = "--report and --json have every movement."
        return [*filter(None, [title]), _figures(summary), f"{summary.remark} {more}"]
    views = list["RenderableType"]()
    for name, own in known.items():
        views += filter(None, [", ".join(filter(None, (name, title)))])
        for figures in (*results(own, practice), *saturation_factors(own)):
            views += [_figures(figures), *([figures.remark, ""] if figures.remarks else [])]
    return views


def _figures(figures: "Figures") -> "RenderableType":
    """To fit a terminal, a movement stands below its approach, and headings have a word a line."""
    headings, rows, names = figures.headings, figures.texts(), figures.text_columns
    if headings[:2] == ["approach", "movement"]:
        rows = [[f"{approach} {turn}" if approach else f"  {turn}", *rest] for approach, turn, *rest in rows]
        headings, names = ["", *headings[2:]], 1
    headings = ["\n".join(textwrap.wrap(heading, 6, break_long_words=False)) for heading in headings]
    return table(headings, rows, names, is_tight=True)


def capacity_json(sides: Mapping[str, Mapping[str, "CapacityTable"]]) -> dict[str, Any]:
    """The measured tables for --json."""
    return {side: {signal: asdict(own) for signal, own in tables.items()} for side, tables in sides.items()}


def overload_warning(network: "Network", estimate: "Estimate | None", plan: str) -> list[str]:
    """A line that names the lanes beyond capacity under a plan, if any are, and one for each lane that has none."""
    from designer.model.wording.key import Key, short_ids

    queues, ids = estimate.queues if estimate else {}, short_ids(network.junctions)
    overloaded = [
        f"{ids[name]} ({Key(network.junctions[name]).lane(lane).removeprefix('lane ')})"
        for name, lanes in queues.items()
        for lane, queue in lanes.items()
        if queue.saturation > 1 and not queue.no_capacity
    ]
    more = f" and {len(overloaded) - 8} more" if len(overloaded) > 8 else ""
    lines = [f"warning: overloaded under {plan}: {', '.join(overloaded[:8])}{more}"] if overloaded else []
    return lines + [
        f"warning: in the traffic model under {plan}, at {ids[name]}: {queue.no_capacity}"
        for name, lanes in queues.items()
        for queue in lanes.values()
        if queue.no_capacity
    ]


def route_choice_view(choice: "RouteChoice | None", unit: str) -> list["RenderableType"]:
    """Each round's travel time, in this unit, and the flows that moved most."""
    if choice is None:
        return []
    rows = [(name, number(before, 0), number(after, 0)) for name, (before, after) in choice.moved.items()]
    return [
        f"Travel time by round, in {unit}: {', '.join(map(number, choice.totals))}.",
        f"Drivers could save {choice.gap:.2%} more by changing routes.",
        *([table(("the flows that moved most", "before", "after"), rows)] if rows else []),
    ]


def standard_line(name: str | None) -> str:
    """The line of a verdict that says whether a national standard was checked."""
    if name is None:
        return "No national standard was checked; --standard adds one."
    return f"Checked against the standard {name}, except for any rule that is listed as not checked."


def fitness_view(fitness: "Fitness") -> list[str]:
    """The rules that could not be checked, and how many signals are fit."""
    from designer.standards.remarks import said_once

    if fitness.standard is None:
        return [standard_line(None)]
    return [*(f"Not checked: {line}." for line in said_once(fitness.unchecked)), fitness.summary]


def fitness_json(fitness: "Fitness") -> dict[str, Any]:
    """Each signal's status, the rules that are broken, and those that could not be checked."""
    violations = [asdict(violation) for violation in fitness.violations]
    facts = {"standard": fitness.standard, "signals": fitness.statuses}
    return facts | {"violations": violations, "unchecked": fitness.unchecked}


def change_table(subject: str, rows: list[tuple[str, ...]], after: str = "after") -> "RenderableType":
    """Rows of before, after, change and interval."""
    return table((subject, "before", after, "change", "95% interval"), rows)


def comparison_table(comparison: "Comparison", *, is_rejected: bool = False) -> "RenderableType":
    """Every measure of a comparison, before and after."""
    after = "rejected plan" if is_rejected else "after"
    return change_table(f"means of {len(comparison.seeds)} runs", comparison.rows(), after)


def comparison_json(comparison: "Comparison", *, without: str = "") -> dict[str, Any]:
    """A comparison for --json, `without` a measure that was not taken."""
    changes = {measure: asdict(change) for measure, change in comparison.changes().items() if measure != without}
    modes = {mode: asdict(change) for mode, change in comparison.by_mode().items()}
    changes["worst_delay"] = dict(zip(("before", "after"), comparison.worst_delays, strict=True))
    return {"seeds": comparison.seeds, "is_better": comparison.is_better, **changes, "modes": modes}
