"""Starting a flow that has `individuals`: with timed events, and beside cells that have none."""

from collections.abc import Callable

import numpy as np

from ....base import Array
from ....scenario import Batch
from ....scenario.keys import GIVEN_STARTS
from ...coupling import whole_system
from ...driver import drive, observed
from ...events import Events
from ...noise.individuals import individuals_of
from ...system import System, Watch
from ..timetable import Timetable
from .system import ProcessSystem


def counted_flow(batch: Batch, state: Array, uncounted: Callable[[Batch, Array], System]) -> System:
    """From the nearest whole individuals. A start that was asked for leaves nobody out."""
    size, state = individuals_of(batch), np.broadcast_to(state, (*state.shape[:3], batch.size))
    if not size.all():
        parts = [np.flatnonzero(size), np.flatnonzero(size == 0)]
        counted, plain = (batch.take(cells) for cells in parts)
        systems = [counted_flow(counted, state[..., parts[0]], uncounted)]
        return _SideBySide(batch, parts, [*systems, uncounted(plain, state[..., parts[1]])])
    least = (state > 0) & (batch.scenario["start"] in GIVEN_STARTS)
    system = ProcessSystem(batch, np.maximum(np.rint(state * size), least) / size)
    return _WithEvents(system) if batch.rule.events else system


class _WithEvents(System):
    def __init__(self, system: ProcessSystem) -> None:
        self._system, self.state, self.diverged_at = system, system.state, system.diverged_at
        self._plan()
        self._events.start([self.state], self.time)
        self._count_again()

    def _plan(self) -> None:
        self.batch = self._system.batch
        self._events = Events(self.batch, whole_system(self.batch), self.state.shape[1:])
        self._timetable = Timetable(self._events, [self.state], self.time, self._count_again)

    def _count_again(self) -> None:
        self._system.set_state(np.where(self._events.failed, np.nan, self.state))

    @property
    def time(self) -> Array:
        return self._system.time

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        drive(self._system, time, events=[self._timetable], watch=watch)

    def states_at(self, times: Array) -> Array:
        return np.concatenate(list(observed(self._system, times, [self._timetable])))

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        self._system.set_state(state, time)
        if time is not None:
            self._plan()

    def set_key(self, key: str, value: object) -> None:
        self._system.set_key(key, value)
        self._plan()

    def failures(self) -> list[str]:
        return [x or y for x, y in zip(self._events.failure, self._system.failures(), strict=True)]


class _SideBySide(System):
    """Each system runs its `parts` of the cells, as when a scan of individuals begins at 0."""

    def __init__(self, batch: Batch, parts: list[Array], systems: list[System]) -> None:
        self.batch, self._parts = batch, list(zip(parts, systems, strict=True))
        self._order = np.argsort(np.concatenate(parts))
        self._gather()

    def _joined(self, arrays: list[Array]) -> Array:
        return np.concatenate(arrays, axis=-1).take(self._order, axis=-1)

    def _own(self, values: Array | float, cells: Array) -> Array:
        return np.broadcast_to(values, (*np.shape(values)[:-1], self.batch.size))[..., cells]

    def _gather(self) -> None:
        self.state = self._joined([system.state for _, system in self._parts])
        self.diverged_at = self._joined([system.diverged_at for _, system in self._parts])

    @property
    def time(self) -> Array:
        return self._joined([system.time for _, system in self._parts])

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        for cells, system in self._parts:

            def look(cells: Array = cells) -> Array | None:
                self._gather()
                return None if watch is None or (halted := watch()) is None else halted[cells]

            system.advance_to(self._own(time, cells), watch and look)
        self._gather()

    def states_at(self, times: Array) -> Array:
        block = self._joined(
            [each.states_at(self._own(times, cells)) for cells, each in self._parts]
        )
        self._gather()
        return block

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        for cells, system in self._parts:
            system.set_state(
                self._own(state, cells), time if time is None else self._own(time, cells)
            )
        self._gather()

    def set_key(self, key: str, value: object) -> None:
        self.batch = self.batch.with_key(key, value)
        for cells, system in self._parts:
            system.set_key(key, value[cells] if isinstance(value, np.ndarray) else value)
        self._gather()

    def failures(self) -> list[str]:
        return list(self._joined([np.array(each.failures(), object) for _, each in self._parts]))
