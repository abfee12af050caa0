"""The executor for a Dask cluster."""

import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import distributed

from designer.model.errors import InputError
from designer.network.executor import Executor, WorkLostError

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


def _on_worker(work: Callable[..., _Result], *arguments: Any) -> _Result:
    keepers = distributed.get_worker().plugins
    return work(*(keepers[each.name].value if isinstance(each, _Kept) else each for each in arguments))


class Cluster(Executor):
    is_remote = True

    def __init__(self, address: str, workers: int | None) -> None:
        self._kept: list[_Kept] = []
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
            result: _Result = self._client.submit(_on_worker, work, *arguments, pure=False).result()
        except (distributed.KilledWorker, distributed.client.FutureCancelledError) as error:
            raise WorkLostError(str(error)) from error
        return result

    def shared(self, value: Any) -> Any:
        kept = _Kept(f"intergreen-{uuid.uuid4().hex}")
        self._kept.append(kept)
        self._client.register_plugin(_Keeper(value), name=kept.name)
        return kept

    def close(self) -> None:
        while self._kept:
            with suppress(OSError, ValueError):  # the scheduler or a worker may be gone
                self._client.unregister_worker_plugin(self._kept.pop().name)
        self._client.close()
