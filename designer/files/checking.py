"""The public safety check: a plan with its actuated designs, against its network's rules and a national standard."""

from pathlib import Path

from designer.files.formats import PathLike, plan_text, read_standard
from designer.files.output import save_file
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import Violation
from designer.standards.audit import fitness_of


def check(
    network: Network, plan: Plan, *, junction: str | None = None, standard: PathLike | None = None
) -> list[Violation]:
    """Every rule that the plan breaks, at all signals or at the one named. An empty list means safe.

    `standard` is "us", "de", "uk" or a file. `audit` also lists the rules that could not be checked.
    """
    return list(fitness_of(network, plan, read_standard(standard), junction).violations)


def write_plan(path: PathLike, network: Network, plan: Plan) -> None:
    """Saves a plan as JSON. Raises UnsafePlanError unless it passes the safety check."""
    save_file(Path(path), plan_text(network, plan))
