"""The one loop that runs a system: to the next time that an observer or an event asks for."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..base import Array
from .system import System, Watch


class Event(Protocol):
    """Something that happens at times that are known beforehand, such as a kick or a pulse."""

    def next_time(self, system: System) -> Array | float:
        """By cell, the first that has not yet happened, or infinity."""

    def happen(self, system: System, due: Array) -> None:
        """In the cells that are `due`, which have just reached that time."""


class Observer(NamedTuple):
    """`see` gets the states at rising `times[row, cell]`, in blocks of consecutive rows."""

    times: Array
    see: Callable[[Array], object]


def drive(
    system: System,
    until: Array | float,
    observers: Sequence[Observer] = (),
    events: Sequence[Event] = (),
    watch: Watch | None = None,
) -> None:
    """Run each cell to its time. Events at one time happen in order, and before it is observed.

    The observers' times, which end by `until`, must fall in the same order in all cells.
    `watch` is called after each of the system's own steps. A cell that it halts goes no further.
    """
    run = _Run(system, events, watch)
    if observers:
        cells = system.batch.size
        rows = [np.broadcast_to(_columns(x.times), (len(x.times), cells)) for x in observers]
        times = np.concatenate(rows)
        order = np.lexsort(times.T)
        if (np.diff(times[order], axis=0) < 0).any():
            raise ValueError("The observers' times fall in another order in some cells.")
        owners = np.repeat(np.arange(len(rows)), [len(each) for each in rows])[order]
        for block in run.blocks(times[order]):
            for index in np.unique(owners[: len(block)]):
                observers[index].see(block[owners[: len(block)] == index])
            owners = owners[len(block) :]
    run.to(until)


def observed(system: System, times: Array, events: Sequence[Event] = ()) -> Iterator[Array]:
    """What one observer would see, as [row, component, site, cluster, cell], block by block."""
    return _Run(system, events).blocks(_columns(times))


def _columns(times: Array) -> Array:
    return times[:, None] if times.ndim == 1 else times


class _Run:
    def __init__(self, system: System, events: Sequence[Event], watch: Watch | None = None) -> None:
        self._system, self._events, self._watch = system, events, watch
        self._halted = np.zeros(system.batch.size, dtype=bool)

    def to(self, end: Array | float) -> None:
        system, watch = self._system, self._watch and self._note_halts
        while True:
            times, stop = [each.next_time(system) for each in self._events], end
            for time in times:
                stop = np.minimum(stop, time)
            system.advance_to(np.where(self._halted, system.time, stop) if watch else stop, watch)
            if not times:
                return
            running, now, happened = ~(system.failed | self._halted), system.time, False
            for event, time in zip(self._events, times, strict=True):
                if (due := running & (now >= time)).any():
                    event.happen(system, due)
                    happened = True
            if not happened:
                return

    def blocks(self, times: Array) -> Iterator[Array]:
        """Small enough to be digested as they come, and cut where an event falls between rows."""
        system, length = self._system, max(1, self._system.block_values // self._system.state.size)
        while len(times):
            rows = times[:length] if self._watch is None else times[:0]
            for event in self._events:
                rows = rows[((rows < event.next_time(system)) | system.failed).all(axis=1)]
            if len(rows):
                yield system.states_at(rows)
            else:
                self.to(times[0])
                yield system.state[None].copy()
            times = times[max(len(rows), 1) :]

    def _note_halts(self) -> Array | None:
        assert self._watch is not None
        if (halted := self._watch()) is not None:
            self._halted |= halted
        return halted
