"""The times that each cell must land on, so that no long step passes over a pulse."""

from collections.abc import Callable

import numpy as np

from ...base import Array
from ...scenario import Batch
from ..forcing import clocked, forcing_of
from ..noise.disturbances import site_parameters
from ..system import System
from ..timing import stretch

_SHORTEST_SPAN = 100


def has_pulses(batch: Batch) -> bool:
    return forcing_of(batch.rule.with_clock).pulsed


class Pulses:
    """Events that are found for one span of time after another, from the clocks in `state`."""

    def __init__(self, batch: Batch, state: Array, give_up: Callable[[Array], object]) -> None:
        self._batch, self._state, self._give_up = batch, state, give_up
        self._forcing = forcing_of(batch.rule.with_clock)
        self._parameters = site_parameters(batch)
        span = np.maximum(batch["transient"] + batch["duration"], _SHORTEST_SPAN * stretch(batch))
        self._span = np.broadcast_to(span, batch.size)
        self._ahead = [np.empty(0)] * batch.size
        self._next = np.full(batch.size, -np.inf)
        self._known: dict[bytes, Array | None] = {}

    def next_time(self, system: System) -> Array:
        """By cell, and now where there are too many to follow."""
        time = system.time
        for cell in np.flatnonzero(~system.failed & (self._next <= time)).tolist():
            ahead = self._ahead[cell]
            ahead = ahead[np.searchsorted(ahead, time[cell], side="right") :]
            self._ahead[cell] = ahead if len(ahead) else self._found(cell, time[cell])
            self._next[cell] = self._ahead[cell][0]
        return np.where(np.isnan(self._next), time, self._next)

    def happen(self, system: System, due: Array) -> None:
        self._give_up(due & np.isnan(self._next))

    def _found(self, cell: int, now: float) -> Array:
        """The times of all sites, whose own parameters may give them pulses of their own."""
        forcing, span = self._forcing, self._span[cell]
        start = self._state[..., cell].reshape(len(self._state), -1)
        start = clocked(self._batch.rule.updates, start, now)[1]
        keys = sorted(forcing.keys)
        by_site = [self._parameters[key] for key in keys]
        columns = np.broadcast_arrays(span, *(each[..., cell % each.shape[-1]] for each in by_site))
        found = [np.array([span])]
        for values in np.unique(np.reshape(columns, (len(columns), -1)), axis=1).T:
            key = np.r_[values, start[list(forcing.clocks)].ravel()].tobytes()
            if key not in self._known:
                own = dict(zip(keys, values[1:, None], strict=True))
                self._known[key] = forcing.landmarks(own, start, span)
            if (waits := self._known[key]) is None:
                return np.array([np.nan])
            found.append(forcing.on_both_sides(waits, span))
        times = now + np.unique(np.concatenate(found))
        return times[times > now]
