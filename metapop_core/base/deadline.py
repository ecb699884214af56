"""Stopping work that has run out of time. A thread cannot be killed, so long loops ask.

The time is the thread's own on the processor, so work is not blamed for waiting behind others.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

# WebAssembly has one thread, and no clock for it.
_time_used: Callable[[], float] = getattr(time, "thread_time", time.monotonic)


class OutOfTime(BaseException):
    """Not an `Exception`, so that no handler takes it for a failure of the mathematics."""


@dataclass
class Deadline:
    """The thread's clock is slow to read. It cannot reach `end` before the wall's reads `look`."""

    end: float
    look: float = 0.0

    def expire(self) -> None:
        """Stop the work at its next check. Any thread may call this."""
        self.end = self.look = -math.inf


_current: ContextVar[Deadline | None] = ContextVar("deadline", default=None)


def check_deadline() -> None:
    """Call this in every loop that may be long. It takes less time than one NumPy call."""
    if (current := _current.get()) is not None and (now := time.monotonic()) >= current.look:
        if (left := current.end - _time_used()) <= 0:
            raise OutOfTime
        current.look = now + left


@contextmanager
def deadline(seconds: float) -> Iterator[Deadline]:
    """In this thread, `check_deadline` raises after that long. An outer deadline still holds."""
    end, outer = _time_used() + seconds, _current.get()
    limit = outer if outer and outer.end <= end else Deadline(end)
    token = _current.set(limit)
    try:
        yield limit
    finally:
        _current.reset(token)
