"""A flow's `at` and `every`, as an event of the driver."""

from collections.abc import Callable, Sequence

import numpy as np

from ...base import Array
from ..events import Events
from ..system import System

# As a share of the time. A frame that only rounding puts before an event still comes after it.
_EARLY = 1e-13


class Timetable:
    """The events to come after `time`. `then` is called once they have changed the `arrays`."""

    def __init__(
        self, events: Events, arrays: Sequence[Array], time: Array, then: Callable[[], object]
    ) -> None:
        self._events, self._arrays, self._then = events, arrays, then
        self._times = events.times_after(time)
        self._find_next()

    def next_time(self, system: System) -> Array:
        return self._next

    def happen(self, system: System, due: Array) -> None:
        later = self._events.times_after(system.time)
        now = {index: due & (later[index] > times) for index, times in self._times.items()}
        self._times = {index: np.where(due, later[index], x) for index, x in self._times.items()}
        self._find_next()
        self._events.happen(self._arrays, system.time, due, now)
        self._then()

    def _find_next(self) -> None:
        soonest = np.full(self._events.armed.shape[-1], np.inf)
        for times in self._times.values():
            soonest = np.fmin(soonest, times.reshape(-1, times.shape[-1]).min(axis=0))
        soonest[self._events.failed] = np.inf
        self._next = soonest * (1 - _EARLY * np.sign(soonest))
