"""Solves a `Milp`. No other module calls a solver.

HiGHS gets the programme in bulk, and gives a bound when it is stopped. PuLP's own route to it does neither in PuLP 3.
"""

import math
import time
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import wait
from dataclasses import dataclass

import pulp  # isort: skip  # PuLP 4 must load before highspy, or HiGHS crashes
import highspy
import numpy as np

from designer.model.errors import InputError, suggestion
from designer.solvers import interrupts
from designer.solvers.milp import Expression, Milp, Variable
from designer.solvers.threads import POLL, in_background

HIGHS = "highs"

_RELATIVE_GAP, _ABSOLUTE_GAP = 1e-7, 1e-8
_LEAST_SECONDS = 0.05
_ZERO = 1e-9  # a smaller coefficient is what is left when terms cancel
_IN_TIME = 0.9  # of its limit; PuLP 3 says "optimal" or "infeasible" of some solvers that only ran out of time
_FOR_BRANCHING = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,  # few cuts keep each node's LP small
    "mip_pscost_minreliable": 2,  # less strong branching
}
_PULP_NAMES = {
    "cbc": ("COIN_CMD", "PULP_CBC_CMD"),
    "gurobi": ("GUROBI", "GUROBI_CMD"),
    "cplex": ("CPLEX_PY", "CPLEX_CMD"),
    "xpress": ("XPRESS_PY", "XPRESS"),
    "copt": ("COPT", "COPT_CMD"),
    "mosek": ("MOSEK",),
    "scip": ("SCIP_PY", "SCIP_CMD"),
}

_Status = highspy.HighsModelStatus
_FINISHED = (_Status.kOptimal, _Status.kInfeasible, _Status.kObjectiveBound, _Status.kUnboundedOrInfeasible)
_STOPPED = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt)  # the node limit counts as the second


@dataclass(frozen=True)
class MilpResult:
    """`values` is by the variables' names, and empty if nothing was found.

    No solution is below `bound`. That is infinite if none exists below the cutoff, and minus that if nothing is known.
    """

    values: Mapping[str, float]
    objective: float
    bound: float

    def __getitem__(self, variable: Variable) -> float:
        return self.values[variable.name]

    def value(self, expression: Expression) -> float:
        """What an expression comes to in this solution."""
        return float(expression.constant + sum(self[variable] * factor for variable, factor in expression.items()))


def check_solver(name: str) -> None:
    """Refuses a solver that is unknown or not installed."""
    if name != HIGHS:
        _pulp_solver(name, None)


def minimise(
    milp: Milp, solver: str = HIGHS, seconds: float = math.inf, cutoff: float = math.inf, nodes: int | None = None
) -> MilpResult:
    """The best solution below the cutoff. A limit on HiGHS's `nodes`, unlike one on seconds, is repeatable."""
    seconds = max(interrupts.seconds_until(time.monotonic() + seconds), _LEAST_SECONDS)
    found = _by_highs(milp, {}, seconds, cutoff, nodes) if solver == HIGHS else _by_pulp(milp, solver, seconds)
    if found.objective < cutoff:
        return found
    return MilpResult({}, math.inf, math.inf if found.bound >= cutoff else found.bound)


def minimise_with(milp: Milp, fixed: Iterable[tuple[Variable, float]]) -> MilpResult:
    """The best solution with these variables held at these values. What is left is small, so HiGHS solves it."""
    return _by_highs(milp, {variable.name: value for variable, value in fixed}, math.inf, math.inf, None)


def integers_of(milp: Milp, found: MilpResult) -> list[tuple[Variable, float]]:
    """The integer variables, each with its value in a solution."""
    return [(variable, round(found[variable])) for variable in milp.variables if variable.cat == pulp.LpInteger]


def _by_highs(milp: Milp, fixed: Mapping[str, float], seconds: float, cutoff: float, nodes: int | None) -> MilpResult:
    model, highs = _highs_model(milp, fixed), highspy.Highs()
    has_integers = bool(model.integrality_)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("mip_rel_gap", _RELATIVE_GAP)
    highs.setOptionValue("mip_abs_gap", _ABSOLUTE_GAP)
    if has_integers:
        highs.setOptionValue("objective_bound", cutoff)
    if nodes:
        highs.setOptionValue("mip_max_nodes", nodes)
    if milp.is_for_branching:
        for option, value in _FOR_BRANCHING.items():
            highs.setOptionValue(option, value)
    highs.passModel(model)
    if has_integers:
        is_stopped = interrupts.watch()
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(is_stopped()))
    with interrupts.deferred():
        highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status not in _FINISHED + _STOPPED:  # after an error, its figures mean nothing
        return MilpResult({}, math.inf, -math.inf)
    values, objective = {}, math.inf
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        values = dict(zip((variable.name for variable in milp.variables), highs.getSolution().col_value, strict=True))
        objective = info.objective_function_value
    elif status == _Status.kOptimal:  # its solution breaks a constraint, which is no proof that all do
        return MilpResult({}, math.inf, -math.inf)
    if status in _FINISHED:
        return MilpResult(values, objective, objective)
    return MilpResult(values, objective, info.mip_dual_bound if has_integers else -math.inf)


def _highs_model(milp: Milp, fixed: Mapping[str, float]) -> highspy.HighsLp:
    model, variables = highspy.HighsLp(), milp.variables
    column = {variable.name: k for k, variable in enumerate(variables)}
    model.num_col_, model.num_row_ = len(variables), len(milp.constraints)

    objective, costs = milp.complete().objective, np.zeros(len(variables))
    for variable, cost in objective.items():
        costs[column[variable.name]] = cost
    model.col_cost_, model.offset_ = costs, objective.constant
    model.col_lower_ = [fixed.get(v.name, -math.inf if v.lowBound is None else v.lowBound) for v in variables]
    model.col_upper_ = [fixed.get(v.name, math.inf if v.upBound is None else v.upBound) for v in variables]
    is_integer = [variable.cat == pulp.LpInteger and variable.name not in fixed for variable in variables]
    if any(is_integer):
        kinds = highspy.HighsVarType
        model.integrality_ = [kinds.kInteger if flag else kinds.kContinuous for flag in is_integer]

    starts, columns, factors = [0], [], []
    for constraint in milp.constraints:
        for variable, factor in constraint.items():
            if abs(factor) > _ZERO:
                columns.append(column[variable.name])
                factors.append(factor)
        starts.append(len(columns))
    model.row_lower_ = [-math.inf if c.sense == pulp.LpConstraintLE else -c.constant for c in milp.constraints]
    model.row_upper_ = [math.inf if c.sense == pulp.LpConstraintGE else -c.constant for c in milp.constraints]
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = starts, columns, factors
    return model


def _by_pulp(milp: Milp, name: str, seconds: float) -> MilpResult:
    """PuLP 3 reports no bound, so a solution is either proven or without one."""
    problem, started = milp.complete(), time.monotonic()
    limit = math.ceil(seconds) if seconds < math.inf else None  # some solvers take whole seconds only
    solver, is_stopped = _pulp_solver(name, limit), interrupts.watch()
    solving = in_background(lambda: problem.solve(solver))
    while not wait([solving], POLL).done:
        if is_stopped() or interrupts.seconds_until(math.inf) < 0:  # PuLP cannot stop it; its own limit will
            return MilpResult({}, math.inf, -math.inf)
    try:
        outcome = solving.result()
    except Exception as error:  # each maker has its own class for a missing or limited licence
        raise InputError(f"the solver {name} failed: {error}") from error
    if hasattr(outcome, "has_solution"):  # PuLP 4
        is_found, statuses = outcome.has_solution, pulp.LpSolveStatus
        is_finished = outcome.status in (statuses.Optimal, statuses.GapLimit, statuses.Infeasible)
    else:
        is_found = problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
        is_finished = problem.sol_status == pulp.LpSolutionOptimal or outcome == pulp.LpStatusInfeasible
    is_proven = is_finished and time.monotonic() - started < _IN_TIME * (limit or math.inf)
    if not is_found:
        return MilpResult({}, math.inf, math.inf if is_proven else -math.inf)
    # A variable that no constraint uses gets no value from the solver.
    values = {variable.name: variable.valueOrDefault() for variable in milp.variables}
    objective = MilpResult(values, 0, 0).value(pulp.lpSum([milp.objective]))
    return MilpResult(values, objective, objective if is_proven else -math.inf)


def _pulp_solver(name: str, seconds: int | None) -> pulp.LpSolver:
    if name not in _PULP_NAMES:
        raise InputError(f"there is no solver {name!r}{suggestion(name, [HIGHS, *_PULP_NAMES])}")
    for pulp_name in _PULP_NAMES[name]:
        gap = {} if pulp_name == "MOSEK" else {"gapRel": _RELATIVE_GAP}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of the CBC that comes with PuLP 3
            try:
                solver = pulp.getSolver(pulp_name, msg=False, timeLimit=seconds, **gap)
            except pulp.PulpSolverError:
                continue
        if solver.available():
            return solver
    remedy = 'run pip install "pulp[cbc]"' if name == "cbc" else "install it with its Python package or on the PATH"
    raise InputError(f"PuLP does not find the solver {name}; {remedy}")
