"""Where independent pieces of work run: on this machine, or on the workers of a Dask cluster."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from designer.model.errors import InputError

_Result = TypeVar("_Result")

_PATIENCE = 20  # seconds, for the scheduler and for its first worker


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


class _Cluster(Executor):
    is_remote = True

    def __init__(self, address: str, workers: int | None) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError("a scheduler needs Dask; install intergreen[cluster]") from error
        self._lost = (distributed.KilledWorker, distributed.client.FutureCancelledError)
        try:
            self._client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError as error:
            self.close()
            raise InputError(f"the Dask scheduler at {address} has no workers") from error
        super().__init__(workers or sum(self._client.nthreads().values()))

    def call(self, work: Callable[..., _Result], *arguments: Any) -> _Result:
        try:
            result: _Result = self._client.submit(work, *arguments, pure=False).result()
        except self._lost as error:
            raise WorkLostError(str(error)) from error
        return result

    def shared(self, value: Any) -> Any:
        # Unlike scattered data, the result of a task is made again if the workers that held it die.
        return self._client.submit(lambda: value, pure=False)

    def close(self) -> None:
        self._client.close()


@contextmanager
def executor_for(workers: int | None, scheduler: str | None) -> Iterator[Executor]:
    executor = Executor(workers) if scheduler is None else _Cluster(scheduler, workers)
    try:
        yield executor
    finally:
        executor.close()
