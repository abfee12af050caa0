"""Ctrl-C in a long search. Compiled code cannot take an exception, so it is told to end as if its time had run out."""

import math
import signal
import threading
import time
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType

_GRACE = 0.3  # seconds for turning the best that was found into a plan
_SIGNALS = (signal.SIGINT, signal.SIGTERM)

# The interrupts so far. A solver that is running stops when this changes; kernels read it in place.
count = array("q", [0])


@dataclass
class _Deferral:
    deadline: float = math.inf


_deferral = _Deferral()


def is_interrupted() -> bool:
    """Whether an interrupt is waiting for searches to end."""
    return _deferral.deadline < math.inf


def seconds_until(deadline: float) -> float:
    """The time that is left, which an interrupt cuts short."""
    return min(deadline, _deferral.deadline) - time.monotonic()


def watch() -> Callable[[], bool]:
    """Tells whether there has been an interrupt from now on."""
    known = count[0]
    return lambda: count[0] != known


def interrupt_at_once(number: int, frame: FrameType | None) -> None:
    """A signal handler like Python's own, which also stops the solvers in other threads."""
    count[0] += 1
    raise KeyboardInterrupt


def _interrupt_later(number: int, frame: FrameType | None) -> None:
    if is_interrupted():  # a second one does not wait
        interrupt_at_once(number, frame)
    _deferral.deadline = time.monotonic() + _GRACE
    count[0] += 1


@contextmanager
def deferred() -> Iterator[None]:
    """Within this, Ctrl-C ends searches with the best that they have. The outermost raises KeyboardInterrupt after."""
    raising = (signal.default_int_handler, interrupt_at_once)
    is_main = threading.current_thread() is threading.main_thread()
    replaced = {n: signal.signal(n, _interrupt_later) for n in _SIGNALS if is_main and signal.getsignal(n) in raising}
    try:
        yield
    finally:
        for number, handler in replaced.items():
            signal.signal(number, handler)
        if replaced and is_interrupted():
            _deferral.deadline = math.inf
            raise KeyboardInterrupt
