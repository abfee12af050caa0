"""A Dask cluster as a standard executor. Work that the cluster gives up raises BrokenExecutor."""

import uuid
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import distributed

from designer.model.errors import InputError

_Result = TypeVar("_Result")

_PATIENCE = 20  # seconds, for the scheduler and for its first worker


class _Keeper(distributed.WorkerPlugin):  # type: ignore[misc]
    """Holds a value on every worker, also on those that join later.

    As a task's input instead, the value would draw all work to the one worker that has it.
    """

    def __init__(self, value: Any) -> None:
        self.value = value


@dataclass(frozen=True)
class _Kept:
    name: str


def _on_worker(work: Callable[..., _Result], *arguments: Any, **options: Any) -> _Result:
    keepers = distributed.get_worker().plugins
    return work(*(keepers[each.name].value if isinstance(each, _Kept) else each for each in arguments), **options)


class Cluster(Executor):
    """`threads` counts those of all its workers."""

    def __init__(self, address: str) -> None:
        self._kept: list[_Kept] = []
        self._waiting: set[Future[Any]] = set()
        try:
            self._client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError as error:
            self.shutdown()
            raise InputError(f"the Dask scheduler at {address} has no workers") from error
        self.threads: int = sum(self._client.nthreads().values())

    def submit(self, work: Callable[..., _Result], /, *arguments: Any, **options: Any) -> Future[_Result]:
        """Sends the work to a worker."""
        future: Future[_Result] = Future()
        task = self._client.submit(_on_worker, work, *arguments, pure=False, **options)

        def finish(_: Any) -> None:
            try:
                outcome = task.result()
            except (distributed.KilledWorker, distributed.client.FutureCancelledError) as error:
                self._fail(future, BrokenExecutor(str(error)))
            except Exception as error:
                self._fail(future, error)
            else:
                with suppress(InvalidStateError):
                    future.set_result(outcome)

        self._waiting.add(future)
        future.add_done_callback(self._waiting.discard)
        task.add_done_callback(finish)
        return future

    @staticmethod
    def _fail(future: Future[Any], error: Exception) -> None:
        with suppress(InvalidStateError):  # a shutdown came first
            future.set_exception(error)

    def shared(self, value: Any) -> Any:
        """What to pass to `submit` for a large value that should travel only once."""
        kept = _Kept(f"intergreen-{uuid.uuid4().hex}")
        self._kept.append(kept)
        self._client.register_plugin(_Keeper(value), name=kept.name)
        return kept

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Gives up all work that is not done, and leaves the cluster running for others."""
        for future in list(self._waiting):
            self._fail(future, BrokenExecutor("the connection to the cluster was closed"))
        while self._kept:
            with suppress(OSError, ValueError):  # the scheduler or a worker may be gone
                self._client.unregister_worker_plugin(self._kept.pop().name)
        self._client.close()
