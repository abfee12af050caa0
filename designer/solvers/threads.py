"""Calls in other threads, and waits for them that Ctrl-C can end.

On Windows, a signal does not wake a thread that waits. So the main thread waits only for a moment at a time.
"""

import threading
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from typing import Any, TypeVar

POLL = 0.1  # seconds

_Result = TypeVar("_Result")


def in_background(work: Callable[[], _Result]) -> Future[_Result]:
    """Starts the work in a thread that, unlike an executor's, nobody waits for when the program ends."""
    future: Future[_Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def wait_for(tasks: Collection[Future[_Result]], *, is_one_enough: bool = False) -> set[Future[_Result]]:
    """Return the tasks that have ended, once all have, or one."""
    while True:
        ended, running = wait(tasks, POLL, FIRST_COMPLETED if is_one_enough else ALL_COMPLETED)
        if not running or (ended and is_one_enough):
            return ended


def result_of(task: Future[_Result]) -> _Result:
    """Wait for a task, and return its result or raise its error."""
    while True:
        with suppress(TimeoutError):
            task.exception(POLL)  # unlike `wait`, this notices a task that was cancelled before it began
            break
    return task.result()


def mapped(pool: Executor, work: Callable[..., _Result], *arguments: Iterable[Any]) -> list[_Result]:
    """Return the results of `pool.map`. After an error or Ctrl-C, work that has not begun is cancelled."""
    tasks = [pool.submit(work, *each) for each in zip(*arguments, strict=True)]
    try:
        return [result_of(task) for task in tasks]
    finally:
        for task in tasks:
            task.cancel()
