"""Work on a Dask cluster. Every wait ends, also when the workers or the scheduler are gone or frozen."""

import math
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, wait
from dataclasses import dataclass
from typing import Any, TypeVar

import cloudpickle
import distributed

from designer.model.errors import ClusterLostError, InputError
from designer.solvers import interrupts
from designer.solvers.threads import POLL, in_background

_Result = TypeVar("_Result")

_PATIENCE = 20  # seconds, for the scheduler and for its first worker
_SILENCE = 8  # seconds without a worker, or past a piece of work's own limit; a nanny restarts a worker sooner
_CLOSING = 1  # second


class _Keeper(distributed.WorkerPlugin):  # type: ignore[misc]
    """Holds a value on every worker, also on those that join later.

    As a task's input instead, the value would draw all work to the one worker that has it.
    """

    def __init__(self, value: Any) -> None:
        self.value = value


@dataclass(frozen=True)
class _Kept:
    name: str


def _on_worker(packed: bytes) -> Any:
    work, arguments = cloudpickle.loads(packed)
    keepers = distributed.get_worker().plugins
    return work(*(keepers[each.name].value if isinstance(each, _Kept) else each for each in arguments))


class Cluster:
    """`threads` counts those of all its workers."""

    def __init__(self, address: str) -> None:
        self._address, self._kept, self._closed, self._loss = address, list[_Kept](), threading.Event(), ""
        try:
            self._client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError as error:
            self.close()
            raise InputError(f"the Dask scheduler at {address} has no workers") from error
        self.threads: int = sum(self._client.nthreads().values())
        in_background(self._watch)

    def call(self, work: Callable[..., _Result], *arguments: Any, seconds: float = math.inf) -> _Result:
        """The result of work that takes at most so many seconds on a worker.

        Raises BrokenExecutor if this piece was given up, and ClusterLostError if no other can be done either.
        """
        self._require_alive()
        # The scheduler unpickles what it is sent, and would fall silent while it imports all that the work needs.
        packed = cloudpickle.dumps((work, arguments))
        task: Future[_Result] = in_background(lambda: self._client.submit(_on_worker, packed, pure=False).result())
        return self._outcome(task, time.monotonic() + seconds + _SILENCE)

    def shared(self, value: Any) -> Any:
        """What to pass to `call` for a large value that should travel only once."""
        kept = _Kept(f"intergreen-{uuid.uuid4().hex}")
        self._kept.append(kept)
        self._outcome(in_background(lambda: self._client.register_plugin(_Keeper(value), name=kept.name)), math.inf)
        return kept

    def close(self) -> None:
        """Gives up all work that is not done, and leaves the cluster running for others."""
        if not self._closed.is_set():
            self._closed.set()
            wait([in_background(self._release)], _CLOSING)
            wait([in_background(lambda: self._client.close(timeout=_CLOSING))], _CLOSING / 2)

    def _release(self) -> None:
        for kept in self._kept:
            self._client.unregister_worker_plugin(kept.name)

    def _outcome(self, task: Future[_Result], deadline: float) -> _Result:
        while not wait([task], POLL).done:
            self._require_alive()
            if time.monotonic() > deadline:
                raise BrokenExecutor("a worker of the cluster did not answer in time")
        error = task.exception()
        if error is not None and self._client.status != "running" and not self._closed.is_set():
            self._loss = "its scheduler is gone"
        if error is not None:
            self._require_alive()
        if isinstance(error, distributed.KilledWorker | distributed.client.FutureCancelledError):
            raise BrokenExecutor(str(error))
        return task.result()

    def _require_alive(self) -> None:
        if self._loss:
            raise ClusterLostError(f"the cluster at {self._address} was lost: {self._loss}")
        if self._closed.is_set() or interrupts.is_interrupted():
            raise BrokenExecutor("the connection to the cluster was closed")

    def _watch(self) -> None:
        last_seen = time.monotonic()
        while not self._closed.wait(_SILENCE / 10):
            asked = in_background(self._client.nthreads)
            has_answered = bool(wait([asked], _SILENCE).done) and asked.exception() is None
            if has_answered and asked.result():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > _SILENCE:
                self._loss = "it has no worker left" if has_answered else "its scheduler does not answer"
                return
