"""A run whose keys are set on the way, as its scenario's `changes` say."""

import math
from collections import deque
from collections.abc import Callable
from itertools import groupby
from typing import Any, TypeVar, cast

import numpy as np

from ..base import Array
from ..scenario import Batch, as_at
from ..scenario.schedule import REMOVED, values_after
from .driver import drive, observed
from .past import Past
from .system import System, Watch

Started = TypeVar("Started", bound=System)


def with_changes(batch: Batch, start: Callable[[Batch], Started]) -> Started:
    """The system that `start` makes at time 0, which goes on to make the batch's changes."""
    if not batch.changes:
        return start(batch)
    system = start(batch.at_first)
    for time in {change.time for change in batch.changes} if system.past else ():
        later = Batch(as_at(batch.scenario, time), batch.varied, batch.replica)
        cast(Past, system.past).keep(batch.rule.longest_lag(later.parameters))
    return cast(Started, _Changing(batch, system))


def last_change(batch: Batch) -> float:
    """The time from which the run is the one that theory describes."""
    return batch.changes[-1].time if batch.changes else 0


class _Schedule:
    """The changes to come, as an event. It happens to all cells together."""

    def __init__(self, batch: Batch) -> None:
        later = (change for change in batch.changes if change.time > 0)
        self.ahead = deque((at, list(same)) for at, same in groupby(later, lambda x: x.time))

    def next_time(self, system: System) -> float:
        return self.ahead[0][0] if self.ahead else math.inf

    def happen(self, system: System, due: Array) -> None:
        if not (due | system.failed).all():
            raise ValueError("The cells of a batch must reach each change together.")
        _, changes = self.ahead.popleft()
        for key, value in values_after(changes, system.batch.scenario[REMOVED]).items():
            system.set_key(key, value)


class _Changing:
    """Stands in for any system. Its `batch` is the whole run's, and so has the last values."""

    def __init__(self, batch: Batch, system: System) -> None:
        vars(self).update(batch=batch, _system=system, _schedule=_Schedule(batch))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._system, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(self._system, name, value)

    @property
    def feels_stops(self) -> bool:
        """A change to come may bring noise or a threshold."""
        waits = self._schedule.ahead and not self.batch.rule.discrete
        return bool(waits or self._system.feels_stops)

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        drive(self._system, time, events=[self._schedule], watch=watch)

    def states_at(self, times: Array) -> Array:
        return np.concatenate(list(observed(self._system, times, [self._schedule])))
