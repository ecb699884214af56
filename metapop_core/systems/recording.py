"""A run by its numbered steps: generations, or in continuous time frames."""

from collections.abc import Collection, Iterator

import numpy as np

from ..base import Array
from ..scenario import Batch
from .driver import drive, observed
from .family import family, step_times
from .streams import Stream, draws
from .system import System

KICK_SIZE = 0.5


class Kicks:
    """The event that removes up to KICK_SIZE of each density, at each of some steps to come."""

    def __init__(self, system: System, steps: Collection[int]) -> None:
        self._steps = np.array(sorted(set(steps)), dtype=int)
        cells = system.batch.size
        self._times = np.full((len(self._steps) + 1, cells), np.inf)
        self._times[:-1] = step_times(system.batch, self._steps)
        self._next, self._cells = (self._times <= system.time).sum(axis=0), np.arange(cells)

    def next_time(self, system: System) -> Array:
        return np.asarray(self._times[self._next, self._cells])

    def happen(self, system: System, due: Array) -> None:
        shape = system.state.shape[1], system.state.shape[2]
        for index in np.unique(self._next[due]):
            step = int(self._steps[index])
            left = draws(system.batch, Stream.KICK, shape, 1 - KICK_SIZE, 1, event=step)
            system.set_state(system.state * np.where(due & (self._next == index), left, 1))
        self._next += due


def advance_to(system: System, step: int, kicks: Collection[int] = ()) -> None:
    """Run on to a step. One that would feel it stops at each on the way, so that all ways agree."""
    batch, events = system.batch, [Kicks(system, kicks)] if kicks else []
    if not system.feels_stops:
        drive(system, step_times(batch, np.array([step]))[0], events=events)
        return
    times = step_times(batch, np.arange(step + 1))
    for _ in observed(system, times[((times > system.time) & ~system.failed).any(axis=1)], events):
        pass


def blocks(system: System, first: int, count: int, kicks: Collection[int] = ()) -> Iterator[Array]:
    """`count` states from the step `first`, as [time, component, site, cluster, cell]."""
    advance_to(system, first, kicks)
    times = step_times(system.batch, np.arange(first, first + count))
    yield from observed(system, times, [Kicks(system, kicks)] if kicks else [])


def dropped_steps(batch: Batch) -> int:
    """Those before the first kept state."""
    return family(batch).dropped_steps(batch)
