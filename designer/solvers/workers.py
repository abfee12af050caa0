"""Where independent pieces of work run: in this machine's threads, or on a Dask cluster.

SUMO runs in processes, and compiled searches release the GIL, so threads use all cores.
"""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from designer.model.errors import InputError

if TYPE_CHECKING:
    from designer.solvers.cluster import Cluster


@dataclass(frozen=True)
class Workers:
    """Callers keep up to `count` pieces of work going. They send them to the `cluster`, if there is one."""

    count: int
    cluster: "Cluster | None" = None


@contextmanager
def workers_for(count: int | None, scheduler: str | None) -> Iterator[Workers]:
    """By default, all cores of this machine, or all threads of the cluster whose `scheduler` is given."""
    if count is not None and count < 1:
        raise InputError(f"workers is {count}; give 1 or more")
    if scheduler is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        yield Workers(count or cores)
        return
    try:
        from designer.solvers.cluster import Cluster
    except ImportError as error:
        raise InputError('a scheduler needs Dask; in the clone, run pip install ".[cluster]"') from error
    with closing(Cluster(scheduler)) as cluster:
        yield Workers(count or cluster.threads, cluster)
