"""The public safety check: a plan against its network's rules, and against a national standard."""

from designer.files.formats import PathLike, read_standard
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
