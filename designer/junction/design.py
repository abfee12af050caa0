"""Designing one junction's plan."""

import math
import time
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from designer.analysis.assessment import Assessment
from designer.analysis.delay import Formula
from designer.analysis.islands import island_notes
from designer.analysis.sequence import sequence_notes
from designer.files.formats import PathLike, read_standard
from designer.junction.alternatives import next_best
from designer.junction.dual_ring import as_controller_runs, in_controllers, within_nema
from designer.junction.explain import Clash, explain
from designer.junction.holding.keep import aligned, has_tenths, keeping, rounded_down_to_tenths
from designer.junction.holding.kept_phases import have_same_phases, keeping_phases
from designer.junction.holding.stated_phases import in_stated_orders
from designer.junction.objectives import Objective
from designer.junction.plain.light_traffic import at_a_short_cycle, light_traffic_note
from designer.junction.plain.plainest import plainest
from designer.junction.plain.second_greens import second_greens_note
from designer.junction.problem import Problem, Solution, problem_of
from designer.junction.repair import repaired_timing
from designer.junction.solve import any_timing, prepared, programme, solve
from designer.model.control.pattern import with_settings_of
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.safety.plans import check_timing, require_safe
from designer.solvers.milp import check_model_file
from designer.solvers.solving import HIGHS, check_solver
from designer.standards.allowances import with_allowances, with_todays_reds, written_greens_notes
from designer.standards.national import as_run, under_standard
from designer.standards.remarks import remarks_on

Status = Literal["optimal", "feasible", "overloaded", "infeasible", "unknown"]

UNSAFE_TO_KEEP = "the plan to keep breaks a safety rule"
KEPT_LEAVES = "what is kept leaves"

_EXPLAINING = 10  # seconds beyond the time limit
_GROWTH_SLACK = 2e-4  # so that the plan of most growth is itself among those tied
_TIE_UNSETTLED = (
    "the plan is optimal for the objective, but time ran out while choosing among equally good plans, so one of them "
    "may have less delay"
)
_OTHER_PHASES = "the order is kept, but the phases or their transitions differ; --keep-phases keeps those too"
_ALTERNATIVES_UNSETTLED = "time ran out in the search for alternatives, so there may be more, and some may be better"


@dataclass(frozen=True)
class Design:
    """The outcome of `design`.

    optimal: proven best, also among ties. feasible: the time limit came first; `gap` is the share by which a plan might
    be better, and 1 if that is unknown. overloaded: no plan serves the demand, and this is the best found. infeasible:
    the rules allow none. unknown: the time limit came before any plan. `message` explains the last three.
    """

    status: Status
    junction: str
    plan: Plan | None = None
    assessment: Assessment | None = None
    gap: float | None = None
    message: str = ""
    critical_groups: tuple[str, ...] = ()
    alternatives: tuple["Design", ...] = ()
    seconds: float = 0
    notes: tuple[str, ...] = ()


def design(
    network: Network,
    *,
    junction: str | None = None,
    standard: PathLike | None = None,
    objective: Objective = "delay",
    formula: Formula = "van-den-broek",
    continuous: bool = False,
    max_greens: int | None = None,
    cycle_step: int | None = None,
    alternatives: int = 1,
    keep: Plan | None = None,
    keep_groups: Collection[str] = (),
    keep_phases: bool = False,
    nema: bool = False,
    time_limit: float = 50,
    solver: str = HIGHS,
    write_model: PathLike | None = None,
) -> Design:
    """Chooses the order, the greens and the cycle of one junction, in whole seconds unless `continuous`.

    `alternatives` counts all plans wanted, the best included. `keep` holds a plan's order or, with
    `keep_groups`, its cycle and those groups' greens. Beside greens in tenths, the others are in tenths too.
    With `keep_phases`, it holds the plan's phases and transitions too, so that only the phases' lengths change.
    Without a plan to keep, the junction's own `phases` hold, if it states any.
    `max_greens` and `cycle_step` replace the file's own. Without the first, a group may have as many greens as in the
    plan to keep. Of plans that tie, the one with the fewest phases and the longest greens wins.
    A signal with NEMA phases keeps their sequence where its rules allow that, and gets its controller's full splits.
    With `nema`, any other plan fits a dual-ring controller too.
    `solver` is "highs", "cbc" or a commercial one. `write_model` is an .lp or .mps file for the MILP.
    `standard` is "us", "de", "uk" or a file. The plan names it, and so is checked, drawn and exported under it.
    """
    started, name = time.monotonic(), network.signal_id(junction)
    if objective not in get_args(Objective):
        raise InputError(f"the objective is {objective!r}; choose one of {', '.join(get_args(Objective))}")
    if alternatives < 1:
        raise InputError(f"alternatives is {alternatives}; give 1 or more")
    if keep_groups and keep is None:
        raise InputError("to keep groups, give the plan that holds their greens")
    if keep_phases and (keep is None or keep_groups):
        raise InputError("to keep phases, give the plan that has them, and no groups to keep")
    if keep is not None and name not in keep.junctions:
        raise InputError(f"the plan to keep has no timing for signal {name!r}")
    if continuous and cycle_step is not None:
        raise InputError("--continuous and --cycle-step cannot be combined; leave one of them out")
    check_solver(solver)
    if write_model is not None:
        check_model_file(Path(write_model))
    national = read_standard(standard) or (keep.standard if keep else None)
    if keep is not None:
        keep = in_controllers(as_run(network, keep), keep)
    network = under_standard(with_settings_of(network, keep) if keep else network, national, only=name)
    remarks = written_greens_notes(network, max_greens)
    network = with_allowances(network, keep, max_greens, cycle_step)
    if keep and keep_groups:  # kept greens keep their reds, whatever the standard
        signal = with_todays_reds(network.junctions[name], keep.junctions[name])
        network = network.model_copy(update={"junctions": network.junctions | {name: signal}})
    keeps_tenths = bool(keep and keep_groups and not continuous and has_tenths(keep.junctions[name]))
    others_spared = network.signals.keys() - {name}
    bound = within_nema(network, everywhere=nema, spared=others_spared)
    problem = problem_of(bound, name, formula, continuous or keeps_tenths, max_greens, time_limit)
    problem = prepared(replace(problem, solver=solver))
    if not problem.demands:  # all plans tie
        objective = "cycle"
    holds_phases, is_order_proven = keep_phases and not problem.sequences, True  # rings have their phases anyway
    if keep is not None:
        held = _holding(problem, keep.junctions[name], keep_groups, holds_phases)
        if not keep_groups and (repair := _repair_to_keep(held, keep.junctions[name])):
            broken = check_timing(problem.junction, keep.junctions[name])[0].message
            remarks.append(f"{UNSAFE_TO_KEEP} ({broken}), so the nearest safe plan was kept instead")
            keep, held = keep.with_timings({name: repair}), _holding(problem, repair, (), holds_phases)
        problem = held
    else:
        problem, is_order_proven = _in_best_stated_order(problem, objective)
        problem = _in_possible_sequence(problem) if problem.sequences else problem

    out_of_time = Design("unknown", name, message=f"no plan was found in {time_limit:g} s; raise the time limit")
    clash, best = None, solve(problem, objective)
    if objective == "delay" and (short := at_a_short_cycle(problem, best)):
        remarks.append(light_traffic_note(best, short[1]))
        problem, best = short
    if write_model is not None:
        programme(problem, objective, best.timing).write(Path(write_model))
    if best.bound == math.inf:
        patient = replace(problem, deadline=max(problem.deadline, time.monotonic() + _EXPLAINING))
        safe = any_timing(replace(patient, traffic="none"))
        if safe.timing is None and not safe.is_proven:
            return out_of_time
        clash = _why_not(patient if safe.timing else replace(patient, traffic="none"))
        if safe.timing is None or objective == "cycle":
            return Design(
                "infeasible",
                name,
                message=clash.message,
                critical_groups=clash.groups,
                seconds=time.monotonic() - started,
            )
        problem = replace(patient, traffic="overloaded")
        best = solve(problem, objective)
    if best.timing is None:
        return out_of_time

    def finished(timing: Timing | None, gap: float | None, is_proven: bool, may_reorder: bool = False) -> Design:
        assert timing is not None
        timing = aligned(timing, keep.junctions[name], keep_groups) if keep else timing
        if not holds_phases:
            timing = plainest(problem, timing, may_reorder=may_reorder, keeps_growth=objective == "capacity")
        timing = aligned(timing, keep.junctions[name], keep_groups) if keep else timing
        if keeps_tenths and not check_timing(problem.junction, rounded := rounded_down_to_tenths(timing)):
            timing = rounded
        if problem.sequences:
            timing = _at_full_splits(problem, timing, is_placed=bool(keep_groups))
        plan = (keep or Plan(junctions={})).with_timings({name: timing}).model_copy(update={"standard": national})
        require_safe(network, plan)
        status: Status = "overloaded" if clash else "optimal" if is_proven else "feasible"
        message, groups = (clash.message, clash.groups) if clash else ("", ())
        return Design(status, name, plan, problem.assess(timing), gap, message, groups)

    timing, is_tie_settled = _with_least_delay(problem, objective, best)
    if holds_phases and keep and timing and not have_same_phases(problem.junction, timing, keep.junctions[name]):
        # Each phase may be so short, but together they would merge.
        problem = keeping_phases(problem, keep.junctions[name], may_shorten=False)
        best = replace(solve(problem, objective), bound=best.bound)
        if (timing := best.timing) is None:
            return out_of_time
    others, is_complete = next_best(problem, objective, best, alternatives - 1) if alternatives > 1 else ([], True)
    rest = tuple(finished(other.timing, 0.0 if is_complete else None, is_proven=False) for other in others)
    gap, is_proven = (_gap(best), best.is_proven and is_tie_settled) if is_order_proven else (1, False)
    result = finished(timing, gap, is_proven, may_reorder=not keep and not others)
    assert result.plan is not None
    if objective == "delay" and max_greens is None and keep is None and not problem.junction.phases:
        doubled = problem_of(bound, name, formula, True, 2, time_limit)
        remarks += filter(None, [second_greens_note(problem, doubled, result.plan.junctions[name])])
    if keep and not keep_groups and not problem.sequences:
        is_same = have_same_phases(problem.junction, result.plan.junctions[name], keep.junctions[name])
        remarks += [] if is_same else [_OTHER_PHASES]
    notes = (
        *island_notes(problem.junction, result.plan.junctions[name]),
        *([_TIE_UNSETTLED] if best.is_proven and not is_tie_settled else []),
        *([] if is_complete else [_ALTERNATIVES_UNSETTLED]),
        *sequence_notes(network, result.plan, "--keep with the existing plan"),
        *remarks,
        *remarks_on(network, [name]),
    )
    return replace(result, alternatives=rest, seconds=time.monotonic() - started, notes=notes)


def _holding(problem: Problem, timing: Timing, groups: Collection[str], holds_phases: bool) -> Problem:
    problem = keeping(problem, timing, groups)
    return keeping_phases(problem, timing) if holds_phases else problem


def _repair_to_keep(held: Problem, timing: Timing) -> Timing | None:
    """The nearest safe timing, where one to keep breaks the rules in a way that no retuning of it can repair."""
    if held.sequences or not check_timing(held.junction, timing):
        return None
    patient = replace(held, traffic="none", deadline=max(held.deadline, time.monotonic() + _EXPLAINING))
    is_impossible = any_timing(patient).bound == math.inf
    return repaired_timing(held.junction, timing) if is_impossible else None


def _in_best_stated_order(problem: Problem, objective: Objective) -> tuple[Problem, bool]:
    """The problem within the junction's own phases, and whether no other order of them can be better."""
    orders = in_stated_orders(problem)
    if len(orders) == 1:
        return orders[0], True
    chosen, cost, is_proven = None, math.inf, True
    for done, order in enumerate(orders):
        seconds = problem.seconds_left / (len(orders) - done + 1)  # one share is left for the chosen order
        found = solve(replace(order, deadline=time.monotonic() + seconds), objective, cost)
        chosen, cost = (order, found.cost) if found.timing else (chosen, cost)
        is_proven = is_proven and found.is_proven
    safe = (order for order in orders if any_timing(replace(order, traffic="none")).timing)
    return chosen or next(safe, orders[0]), is_proven


def _in_possible_sequence(problem: Problem) -> Problem:
    """Today's sequence may have a yellow trap that a standard forbids. Then the nearest without it takes its place."""
    others = (replace(problem, sequences=(sequence,)) for sequence in problem.sequences[0].alternatives())
    return next((other for other in others if any_timing(replace(other, traffic="none")).bound < math.inf), problem)


def _at_full_splits(problem: Problem, timing: Timing, *, is_placed: bool) -> Timing:
    """A controller counts in tenths. Unless kept greens have placed the timing on the clock, its offset is 0."""
    cycle_in_tenths = math.ceil(timing.cycle * 10 - 1e-6) / 10
    rounded = None if problem.whole_seconds else repaired_timing(problem.junction, timing, cycle_in_tenths)
    full = rounded or as_controller_runs(problem.junction, timing)
    return full if is_placed else full.model_copy(update={"offset": 0})


class MostGrowth(NamedTuple):
    """A signal's most growth, or None without a plan. `fallback` is the plan that has it, with no claim on delay."""

    growth: float | None
    is_proven: bool
    fallback: Design | None = None


def most_growth(network: Network, time_limit: float) -> MostGrowth:
    """Find the most growth of a lone signal in whole seconds, also if that is below 1.

    Where the time runs out before any plan, a little more is taken to find one that keeps the rules.
    """
    name = network.signal_id(None)
    problem = problem_of(network, name, "van-den-broek", False, None, time_limit)
    problem, is_order_proven = _in_best_stated_order(replace(problem, traffic="overloaded"), "capacity")
    best = solve(problem, "capacity")
    if best.timing is None and not best.is_proven:
        safe = any_timing(replace(problem, traffic="none", deadline=time.monotonic() + _EXPLAINING))
        best = replace(safe, bound=-math.inf) if safe.timing else safe
    if best.timing is None:
        return MostGrowth(None, best.is_proven)
    timing = as_controller_runs(problem.junction, best.timing)
    plan, figures = Plan(junctions={name: timing}), problem.assess(timing)
    require_safe(network, plan)
    fallback = Design("overloaded" if figures.overloaded else "feasible", name, plan, figures, gap=1)
    return MostGrowth(figures.growth, best.is_proven and is_order_proven, fallback)


def _why_not(problem: Problem) -> Clash:
    if problem.held or problem.extra_ties:
        need = "meets the safety rules" if problem.traffic == "none" else "serves the demand"
        is_stated = problem.junction.phases and len(problem.held) == len(problem.extra_ties)
        return Clash((), f"{'the stated phases leave' if is_stated else KEPT_LEAVES} no plan that {need}")
    return explain(problem)


def _gap(solution: Solution) -> float:
    """The share by which a plan might be better; 1 where nothing useful is known."""
    return 0.0 if solution.is_proven else min((solution.cost - solution.bound) / max(abs(solution.cost), 1e-9), 1)


def _with_least_delay(problem: Problem, objective: Objective, best: Solution) -> tuple[Timing | None, bool]:
    """Of the plans at the same cycle that meet the objective as well, the one of least delay, and if that is proven."""
    if objective == "delay" or best.timing is None or not problem.demands:
        return best.timing, True
    if objective == "cycle" and not problem.whole_seconds and best.timing.cycle > problem.cycles[0] + 1e-6:
        return best.timing, True  # its critical queues are exactly full, so no delay is finite enough to compare
    tied = replace(problem, cycles=(best.timing.cycle, best.timing.cycle))
    if objective == "capacity":
        if problem.traffic == "overloaded":
            return best.timing, True
        tied = replace(tied, growth=-best.cost * (1 - _GROWTH_SLACK))
    least = solve(tied, "delay")
    return least.timing or best.timing, least.is_proven
