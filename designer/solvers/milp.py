"""A mixed-integer linear programme in PuLP, with a readable name for each variable and constraint."""

import math
import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any, TypeAlias

import pulp

from designer.files.output import save_file, writing
from designer.model.errors import InputError

# PuLP 3 and 4 give these different classes, and neither types its operators.
Variable: TypeAlias = Any
Expression: TypeAlias = Any
Constraint: TypeAlias = Any

_LONGEST_NAME = 80  # characters; the LP format allows 100


class Milp:
    """Its `objective` is minimised, by `designer.solvers.solving.minimise`.

    `is_for_branching` says that nodes are cheap, so that cuts at them and sub-MIP heuristics cost more than they save.
    """

    def __init__(self, name: str, *, is_for_branching: bool = False) -> None:
        self.is_for_branching = is_for_branching
        self.problem = pulp.LpProblem(name, pulp.LpMinimize)
        self.objective: Expression = pulp.lpSum([])
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []
        self._uses = Counter[str]()

    def variable(self, name: str, low: float = -math.inf, high: float = math.inf, *, integer: bool = False) -> Variable:
        """Adds a variable between these bounds."""
        bounds = (float(bound) if math.isfinite(bound) else None for bound in (low, high))
        kind = pulp.LpInteger if integer else pulp.LpContinuous
        self.variables.append(self.problem.add_variable(self._unique(name), *bounds, kind))
        return self.variables[-1]

    def binary(self, name: str) -> Variable:
        """Adds a variable that is 0 or 1."""
        return self.variable(name, 0, 1, integer=True)

    def add_constraint(self, name: str, constraint: Constraint) -> None:
        """Adds an equation or inequality between PuLP expressions."""
        self.problem.addConstraint(constraint, self._unique(name))
        self.constraints.append(constraint)

    def complete(self) -> pulp.LpProblem:
        """The PuLP problem, with its objective."""
        self.problem.setObjective(pulp.lpSum([self.objective]))
        return self.problem

    def write(self, path: Path) -> None:
        """Saves the programme in the LP or the MPS format, as the file's name says."""
        check_model_file(path)
        problem = self.complete()
        with tempfile.TemporaryDirectory(prefix="intergreen-") as folder:
            draft = Path(folder, "model")
            write = problem.writeLP if path.suffix.lower() == ".lp" else problem.writeMPS
            write(str(draft))
            save_file(path, draft.read_bytes())

    def _unique(self, name: str) -> str:
        """Names hold users' ids, and solvers' files take only letters, digits and a few signs."""
        plain = re.sub(r"[^A-Za-z0-9]+", "_", name)[:_LONGEST_NAME]
        self._uses[plain] += 1
        return plain if self._uses[plain] == 1 else f"{plain}.{self._uses[plain]}"


def check_model_file(path: Path) -> None:
    """Refuses a model file that could not be saved, before any time is spent."""
    with writing() as output:
        output.claim_file(path)
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: a model's name must end in .lp or .mps")
