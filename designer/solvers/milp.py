"""A mixed-integer linear programme, solved by HiGHS. No other module calls the solver."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import highspy
import numpy as np

Terms = Iterable[tuple[int, float]]  # (variable, coefficient)


@dataclass(frozen=True)
class MilpResult:
    """`values` is None if nothing was found; `bound` is infinite if nothing exists below the cutoff."""

    values: list[float] | None
    objective: float
    bound: float


class Milp:
    def __init__(self) -> None:
        self.costs: list[float] = []
        self.integers: list[int] = []
        self._limits: list[tuple[float, float]] = []
        self._rows: list[tuple[dict[int, float], float, float]] = []

    def variable(self, low: float, high: float, *, cost: float = 0, integer: bool = False) -> int:
        """Adds a variable between these bounds, and returns its number."""
        self._limits.append((low, high))
        self.costs.append(cost)
        self.integers += [len(self.costs) - 1] if integer else []
        return len(self.costs) - 1

    def add_constraint(self, terms: Terms, *, low: float = -math.inf, high: float = math.inf) -> None:
        """low <= the sum of the terms <= high."""
        row: dict[int, float] = {}
        for variable, coefficient in terms:
            row[variable] = row.get(variable, 0) + coefficient
        self._rows.append(({v: c for v, c in row.items() if abs(c) > 1e-9}, low, high))

    def minimise(
        self,
        seconds: float = math.inf,
        cutoff: float = math.inf,
        fixed: Mapping[int, float] | None = None,
        nodes: int | None = None,
    ) -> MilpResult:
        """`fixed` holds variables at values. A limit on `nodes`, unlike one on seconds, is repeatable."""
        fixed = fixed or {}
        free_integers = {variable for variable in self.integers if variable not in fixed}
        solver = highspy.Highs()
        options = {"output_flag": False, "time_limit": max(seconds, 0.05), "mip_rel_gap": 1e-7, "mip_abs_gap": 1e-8}
        options |= {"objective_bound": cutoff} if free_integers else {}
        options |= {"mip_max_nodes": nodes} if nodes else {}
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.passModel(self._model(fixed, free_integers))
        solver.run()
        status, info = solver.getModelStatus(), solver.getInfo()
        is_found = (
            info.primal_solution_status == highspy.kSolutionStatusFeasible and info.objective_function_value < cutoff
        )
        statuses = highspy.HighsModelStatus
        is_finished = status in (
            statuses.kOptimal,
            statuses.kInfeasible,
            statuses.kObjectiveBound,
            statuses.kUnboundedOrInfeasible,
        )
        objective = info.objective_function_value if is_found else math.inf
        bound = objective if is_finished else info.mip_dual_bound if free_integers else -math.inf
        return MilpResult(list(solver.getSolution().col_value) if is_found else None, objective, bound)

    def _model(self, fixed: Mapping[int, float], integers: set[int]) -> highspy.HighsLp:
        model, limits = highspy.HighsLp(), np.array(self._limits, dtype=np.float64)
        for variable, value in fixed.items():
            limits[variable] = value
        model.num_col_, model.num_row_ = len(self.costs), len(self._rows)
        model.col_cost_, model.col_lower_, model.col_upper_ = self.costs, limits[:, 0].tolist(), limits[:, 1].tolist()
        model.row_lower_, model.row_upper_ = [row[1] for row in self._rows], [row[2] for row in self._rows]
        model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        model.a_matrix_.start_ = np.cumsum([0, *(len(row[0]) for row in self._rows)]).tolist()
        model.a_matrix_.index_ = [variable for row in self._rows for variable in row[0]]
        model.a_matrix_.value_ = [coefficient for row in self._rows for coefficient in row[0].values()]
        if integers:
            kinds = highspy.HighsVarType
            model.integrality_ = [
                kinds.kInteger if v in integers else kinds.kContinuous for v in range(len(self.costs))
            ]
        return model
