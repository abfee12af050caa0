"""The safe timing that lies nearest to one that breaks some rules."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from pulp import lpSum

from designer.junction.constraints import END, START, Arc, Constraints, Event
from designer.junction.dual_ring import PhaseSequence, as_controller_runs, controller_of, within_rings
from designer.junction.plain.lengthening import greens_of, raggedness, shortness
from designer.junction.windows import Spans, is_window
from designer.model.control.pattern import Pattern, coordinated_sets
from designer.model.errors import MisfitError
from designer.model.junction import Junction
from designer.model.leading import leading_arrow_of
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.safety.plainness import leading_arrow, short_reds
from designer.safety.plans import check_timing
from designer.solvers.milp import Expression, Milp
from designer.solvers.solving import minimise

_NODES = 2000  # not seconds, so that the result repeats
_LOSS = 30  # seconds of shifting that are as bad as a green's losing all its length
_TENTH = 0.1
_LONGER_BY = (5, 10, 20, 30, 45, 60, 90, 120, 600)  # seconds of cycle


def repaired_plan(network: Network, plan: Plan) -> Plan:
    """Return the plan with each timing repaired. One that cannot be is left out."""

    def repair(name: str, cycle: float | None) -> Timing | None:
        return repaired_timing(network.junctions[network.signal_id(name)], plan.junctions[name], cycle)

    timings = {name: timing for name in plan.junctions if (timing := repair(name, None))}
    return plan.with_timings(timings | back_in_step(coordinated_sets(network.signals, plan), timings, repair))


def back_in_step(
    sets: Iterable[Sequence[str]], timings: Mapping[str, Timing], repair: Callable[[str, float], Timing | None]
) -> dict[str, Timing]:
    """Return timings at the longest cycle of their set, for the signals that a repair has left out of step with it."""
    found: dict[str, Timing] = {}
    for signals in sets:
        common = max((timings[name].cycle for name in signals if name in timings), default=0)
        behind = (name for name in signals if name in timings and timings[name].cycle not in (common, common / 2))
        found |= {name: timing for name in behind if (timing := repair(name, common)) and timing.cycle == common}
    return found


def repaired_timing(
    junction: Junction, timing: Timing, cycle: float | None = None, *, may_lengthen: bool = True
) -> Timing | None:
    """Return a safe timing with starts and ends as near as they can be to these, or None if none was found.

    A red below its group's shortest is closed, or else made longer. Where it has to change, no green is left
    shorter than its rules allow.
    It is in whole seconds, but a signal with NEMA phases gets its controller's full splits, in tenths.
    The offset stays. So does the cycle, unless another is given, or the rules do not fit and it `may_lengthen`.
    """
    if junction.nema:
        return _repaired_in_rings(junction, timing, cycle or timing.cycle, may_lengthen)
    wanted = cycle or round(timing.cycle)
    timing = _without_needless_reds(junction, timing)
    if timing.in_whole_seconds and timing.cycle == wanted and _is_fit(junction, timing):
        return timing
    for tried in _cycles(junction, wanted, may_lengthen):
        for spans in _scaled_greens(junction, timing, tried):
            found = _nearest(junction, spans, tried, round(timing.offset))
            if found and not check_timing(junction, found):
                return with_longest_greens(junction, found)
    return None


def _is_fit(junction: Junction, timing: Timing) -> bool:
    return not check_timing(junction, timing) and not short_reds(junction, timing)


def _without_needless_reds(junction: Junction, timing: Timing) -> Timing:
    """Join two greens across a red that is too short, wherever that breaks no further rule."""
    for name in dict.fromkeys(red.groups[0] for red in short_reds(junction, timing)):
        group, spans = junction.groups[name], timing.spans(name)
        for first, second in itertools.pairwise([*spans, spans[0]]) if len(spans) > group.min_greens else ():
            pause = (second[0] - sum(first)) % timing.cycle
            if pause < group.yellow + group.least_planned_red and first != leading_arrow(junction, timing, name):
                greens = {other: timing.spans(other) for other in timing.greens}
                greens[name] = [span for span in spans if span not in (first, second)]
                greens[name].append((first[0], first[1] + pause + second[1]))
                joined = Timing.from_spans(timing.cycle, greens, timing.offset)
                if _broken_rules(junction, joined) <= _broken_rules(junction, timing):
                    return _without_needless_reds(junction, joined)
    return timing


def _broken_rules(junction: Junction, timing: Timing) -> set[tuple[str, tuple[str, ...]]]:
    return {(fault.rule, fault.groups) for fault in check_timing(junction, timing)}


def _repaired_in_rings(junction: Junction, timing: Timing, wanted: float, may_lengthen: bool) -> Timing | None:
    """The phases keep their sequence, unless only another one keeps the rules at that cycle.

    Splits in whole seconds stay so where they can, as many controllers take no others.
    """
    offset, steps = timing.offset, [_TENTH]
    with suppress(MisfitError):
        full = as_controller_runs(junction, timing)
        if timing.cycle == wanted and _is_fit(junction, full):
            return full
        offset = full.offset
        if all(float(split).is_integer() for split in Pattern.of(junction, timing).splits.values()):
            steps.insert(0, 1)
    bound, controller = within_rings(junction), controller_of(junction)
    for tried in _cycles(junction, wanted, may_lengthen):
        if tried < controller.shortest_cycle:  # the solver takes long to prove that of each sequence
            continue
        spans = next(_scaled_greens(bound, timing, tried))
        if 1 in steps:  # the offset's reference, from which they count, may lie between two seconds
            late = min(start for greens in spans.values() for start, _ in greens) % 1
            spans = {name: [(start - late, length) for start, length in greens] for name, greens in spans.items()}
        sequences = PhaseSequence.shown_by(controller, spans, tried).alternatives()
        for sequence, step in ((sequence, step) for sequence in sequences for step in steps):
            found = _nearest(bound, spans, tried, 0, sequence=sequence, step=step)
            if found and not check_timing(junction, full := as_controller_runs(junction, found)):
                return full.model_copy(update={"offset": round(offset % tried, 3)})
    return None


def _cycles(junction: Junction, wanted: float, may_lengthen: bool) -> list[float]:
    least, most = math.ceil(junction.cycle.min), math.floor(junction.cycle.max)
    choices = junction.cycle.choices
    longer = [next((c for c in choices if c >= round(wanted) + more), most) for more in _LONGER_BY if may_lengthen]
    return list(dict.fromkeys(min(max(cycle, least), most) for cycle in (wanted, *longer)))


def with_longest_greens(junction: Junction, timing: Timing) -> Timing:
    """Return a safe timing in whole seconds with each green grown as far as its rules and its foes' arrows allow."""
    spans = {name: [] if timing.stays_green(name) else timing.spans(name) for name in junction.groups}
    found = _nearest(junction, spans, timing.cycle, round(timing.offset), leeway=0, is_growing=True)
    return found if found and not check_timing(junction, found) else timing


def repaired_in_order(junction: Junction, timing: Timing) -> Timing | None:
    """Return a safe timing at the same cycle, with every green in the order that it has. That takes far less search."""
    cycle = round(timing.cycle)
    found = _nearest(junction, next(_scaled_greens(junction, timing, cycle)), cycle, round(timing.offset), leeway=0)
    return found if found and not check_timing(junction, found) else None


def _scaled_greens(junction: Junction, timing: Timing, cycle: float) -> Iterator[Spans]:
    """Yield the greens at a cycle: as many as today, and then only each group's longest."""
    scale, tried = cycle / timing.cycle, []
    for are_all_kept in (True, False):
        greens = {}
        for name, group in junction.groups.items():
            spans = [(start * scale, length * scale) for start, length in timing.spans(name)] or [(0, group.min_green)]
            count = 1 if name in junction.ruled_groups else group.max_greens if are_all_kept else group.min_greens
            if are_all_kept and len(spans) == 2 and _may_be_led(junction, timing, name):
                count = 2
            greens[name] = sorted(sorted(spans, key=lambda span: -span[1])[:count])
            if timing.stays_green(name):
                greens[name] = [] if group.may_stay_green and are_all_kept else [(0, cycle - 1)]
        if greens not in tried:
            tried.append(greens)
            yield greens


def _may_be_led(junction: Junction, timing: Timing, name: str) -> bool:
    """Whether the oncoming traffic starts in a break of this turn's green, as it does after a leading arrow."""
    arrow = leading_arrow_of(junction, name)
    return arrow is not None and any(
        (start - begin - length) % timing.cycle <= arrow.longest_break
        for begin, length in timing.spans(name)
        for start, _ in timing.spans(arrow.precedes)
    )


def _nearest(
    junction: Junction,
    spans: Spans,
    cycle: float,
    offset: int,
    leeway: int = 1,
    sequence: PhaseSequence | None = None,
    *,
    step: float = 1,
    is_growing: bool = False,
) -> Timing | None:
    """With a `leeway`, two greens may trade places. In a `sequence` of phases, only starts are on steps."""
    counts = {name: len(greens) for name, greens in spans.items()}
    constraints = Constraints(junction, counts, sequence is None, sequences=(sequence,) if sequence else ())
    if not constraints.is_possible():
        return None
    constraints = constraints.fitted_to(spans, cycle)
    milp, wanted = Milp("repair"), constraints.moments(spans, cycle)
    steps = {
        event: milp.variable(
            f"time {event.group}",
            math.floor((moment - cycle) / step),
            math.ceil((moment + cycle) / step),
            integer=sequence is None or (event.edge == START and not is_window(event.group)),
        )
        for event, moment in wanted.items()
    }
    times = {event: step * count for event, count in steps.items()}

    def hold(rule: str, arc: Arc, laps: Expression = 0) -> None:
        milp.add_constraint(rule, times[arc.later] - times[arc.earlier] + (arc.laps + laps) * cycle >= arc.seconds)

    for rule, arc in constraints.named_arcs():
        hold(rule, arc)
    for tie in constraints.ties():
        first, second = tie.starts
        if tie.kind == "either" and ((wanted[second] - wanted[first]) / cycle).is_integer():
            milp.add_constraint("together", times[second] - times[first] == round(wanted[second] - wanted[first]))
            continue
        usual = tie.z_at(wanted, cycle)
        laps = milp.variable("laps", usual - leeway, usual + leeway, integer=True)
        for arc in tie.ahead:
            hold(tie.rule, arc, laps)
        for arc in tie.behind:
            hold(tie.rule, arc, -laps)
    if is_growing:
        _only_growing(milp, junction, times, wanted, cycle)
        milp.objective = shortness(milp, times, cycle) + raggedness(milp, times, wanted, cycle)
    else:
        milp.objective = lpSum(_changes(milp, times, wanted))
    found = minimise(milp, nodes=_NODES)
    if not found.values:
        return None
    clock: dict[Event, float] = {event: step * round(found[count]) for event, count in steps.items()}
    edges = {name: [(Event(name, k, START), Event(name, k, END)) for k in range(len(spans[name]))] for name in spans}
    greens: dict[str, list[tuple[float, float]]] = {
        name: [(clock[a], clock[b] - clock[a]) for a, b in pairs] or [(0, cycle)] for name, pairs in edges.items()
    }
    return Timing.from_spans(cycle, greens, offset)


def _only_growing(
    milp: Milp, junction: Junction, times: Mapping[Event, Expression], given: Mapping[Event, float], cycle: float
) -> None:
    """No green loses a second, and a turn that runs on its own before or after oncoming traffic keeps that time."""
    greens = greens_of(given)
    for start, end in greens:
        milp.add_constraint("starts no later", times[start] <= given[start])
        milp.add_constraint("ends no sooner", times[end] >= given[end])
    for turn, foe in itertools.permutations(greens, 2):
        minor, major = turn[START].group, foe[START].group
        if junction.gives_way(minor, major) and junction.groups[major].mode != "pedestrian":
            for edge, sign in ((START, -1), (END, 1)):
                alone = sign * (given[turn[edge]] - given[foe[edge]])
                if junction.intergreen(major, minor) < alone % cycle < given[turn[END]] - given[turn[START]]:
                    milp.add_constraint("turns alone", sign * (times[turn[edge]] - times[foe[edge]]) >= alone)


def _changes(milp: Milp, times: Mapping[Event, Expression], wanted: Mapping[Event, float]) -> Iterator[Expression]:
    """The seconds by which each start and end moves, and the share of its length that each green loses."""
    for event, moment in wanted.items():
        if is_window(event.group):
            continue
        shift = milp.variable(f"shift {event.group}", 0)
        milp.add_constraint("later", shift >= times[event] - moment)
        milp.add_constraint("earlier", shift >= moment - times[event])
        yield shift
        if event.edge == END:
            start, loss = event._replace(edge=START), milp.variable(f"loss {event.group}", 0)
            length = moment - wanted[start]
            milp.add_constraint("shorter", loss >= length - (times[event] - times[start]))
            yield _LOSS / max(length, 1) * loss
