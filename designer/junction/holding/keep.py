"""Holding part of an earlier plan: its order, or some groups' greens."""

import math
from collections.abc import Collection
from dataclasses import replace

from designer.junction.constraints import END, START, Arc, Event, Tie
from designer.junction.dual_ring import PhaseSequence
from designer.junction.problem import Problem
from designer.model.errors import InputError, suggestion
from designer.model.plan import Timing


def keeping(problem: Problem, timing: Timing, groups: Collection[str]) -> Problem:
    """The problem with these groups' greens and the cycle held, or without groups, with the order held."""
    for name in groups:
        if name not in problem.counts:
            raise InputError(f"there is no group {name!r} to keep{suggestion(name, problem.counts)}")
    kept = [name for name in problem.counts if name in groups or not groups]
    for name in kept:
        if not timing.spans(name):
            raise InputError(f"the plan to keep has no green for group {name!r}; name the groups to keep")
    counts = {name: 0 if timing.stays_green(name) else len(timing.spans(name)) for name in kept}
    problem = replace(problem, counts=problem.counts | {name: (count, count) for name, count in counts.items()})
    problem = replace(problem, may_lead=tuple(name for name in problem.may_lead if name not in kept))
    spans = {name: timing.spans(name) for name in problem.counts}
    if all(spans.values()):
        shown = (PhaseSequence.shown_by(today.controller, spans, timing.cycle) for today in problem.sequences)
        problem = replace(problem, sequences=tuple(shown))
    if all(len(spans[name]) >= most for name, (_, most) in problem.counts.items()):
        fitted = problem.constraints.fitted_to(spans, timing.cycle)
        problem = replace(problem, hosts=fitted.hosts, leads={g: k for g, k in fitted.leads.items() if g in kept})
    if not groups:
        order, _ = problem.order_of(timing)
        return replace(problem, held={place: (z, z) for place, z in order.items()})
    if problem.whole_seconds and not timing.in_whole_seconds:
        raise InputError("the greens to keep are not in whole seconds or tenths; add --continuous")
    low, high = problem.cycles
    if not low <= timing.cycle <= high:
        raise InputError(
            f"the plan to keep has a cycle of {timing.cycle:g} s; the allowed range is {low:g} to {high:g} s"
        )
    events = {
        Event(name, k, edge): start + edge * length
        for name in kept
        for k, (start, length) in enumerate(timing.spans(name)[: counts[name]])
        for edge in (START, END)
    }
    first = next(iter(events), None)
    pins = [
        [(event, at - events[first]) for event, at in events.items() if event.group == name] for name in kept if first
    ]
    ties = [
        Tie(
            tuple(Arc(first, e, later) for e, later in pinned),
            tuple(Arc(e, first, -later) for e, later in pinned),
            "window",
        )
        for pinned in pins
        if pinned and first
    ]
    return replace(problem, cycles=(timing.cycle, timing.cycle), extra_ties=tuple(ties))


def aligned(timing: Timing, kept: Timing, groups: Collection[str]) -> Timing:
    """The timing turned so that the kept greens fall on the seconds that they had."""
    changing = [name for name in timing.greens if name in groups and not timing.stays_green(name)]
    if changing:
        for start, _ in timing.spans(changing[0]):
            shift = kept.spans(changing[0])[0][0] - start
            spans = {name: [(s + shift, n) for s, n in timing.spans(name)] for name in timing.greens}
            turned = Timing.from_spans(timing.cycle, spans, kept.offset)
            pairs = (pair for name in changing for pair in zip(turned.spans(name), kept.spans(name), strict=True))
            if all(abs(s - t) + abs(n - m) < 1e-3 for (s, n), (t, m) in pairs):
                return turned
    return timing


def has_tenths(timing: Timing) -> bool:
    """Whether a timing is in tenths of a second, and not in whole seconds."""
    times = [timing.cycle, *(time for greens in timing.greens.values() for green in greens for time in green)]
    return not timing.in_whole_seconds and all(abs(time - round(time, 1)) < 1e-6 for time in times)


def rounded_down_to_tenths(timing: Timing) -> Timing:
    """Return the timing with every start and end rounded down, which keeps each rule that is itself in tenths."""

    def down(second: float) -> float:
        return math.floor(second * 10 + 1e-3) / 10

    spans = {name: [(down(s), down(s + n) - down(s)) for s, n in timing.spans(name)] for name in timing.greens}
    return Timing.from_spans(timing.cycle, spans, timing.offset)
