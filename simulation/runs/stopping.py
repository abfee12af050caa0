"""The one place where Ctrl-C and the loss of the cluster end a search in SUMO."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from designer.model.errors import ClusterLostError
from simulation.runs.budget import Budget


@dataclass
class Stop:
    """`cause` is what ended the work early, if anything did."""

    cause: KeyboardInterrupt | ClusterLostError | None = None

    @property
    def cluster_loss(self) -> str:
        """How the cluster was lost, if it was."""
        return str(self.cause or "")


@contextmanager
def stopping(budget: Budget) -> Iterator[Stop]:
    """Leave the block early, with all that was found so far. However it ends, the budget's model searches stop."""
    stop = Stop()
    try:
        yield stop
    except (KeyboardInterrupt, ClusterLostError) as cause:
        stop.cause = cause
    finally:
        budget.stop.set()
