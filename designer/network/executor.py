"""Where independent pieces of work run: on this machine, or on the workers of a Dask cluster."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from designer.model.errors import InputError

_Result = TypeVar("_Result")


class WorkLostError(Exception):
    """The cluster gave a piece of work up, as it does when worker after worker dies of it."""


class Executor:
    """Runs work where it is called. Callers keep up to `workers` calls going, from threads of their own.

    SUMO runs in processes, and compiled searches release the GIL, so those threads use all cores.
    """

    is_remote = False

    def __init__(self, workers: int | None = None) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"workers is {workers}; give 1 or more")
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self.workers = workers or cores

    def call(self, work: Callable[..., _Result], *arguments: Any) -> _Result:
        return work(*arguments)

    def shared(self, value: Any) -> Any:
        """What to pass to `call` for a large value that should travel only once."""
        return value

    def close(self) -> None:
        """Ends all calls that still wait."""


def _cluster(address: str, workers: int | None) -> Executor:
    try:
        from designer.network.cluster import Cluster
    except ImportError as error:
        raise InputError("a scheduler needs Dask; install intergreen[cluster]") from error
    return Cluster(address, workers)


@contextmanager
def executor_for(workers: int | None, scheduler: str | None) -> Iterator[Executor]:
    executor = Executor(workers) if scheduler is None else _cluster(scheduler, workers)
    try:
        yield executor
    finally:
        executor.close()
