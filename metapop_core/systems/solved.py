"""What all systems share that the adaptive solver takes through continuous time."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from ..base import Array
from ..scenario import Batch
from ..solvers.adaptive import Solver
from .driver import Event
from .system import STILL_FINITE, System, Watch


class Solved(System):
    """A solver as a bare system, which the driver can take from one event to the next.

    No step passes the next of the `breakpoints`. `after_step` is told which cells have moved.
    """

    def __init__(
        self, batch: Batch, solver: Solver, state: Array, breakpoints: Sequence[Event] = ()
    ) -> None:
        self.batch, self.solver, self.state, self._breakpoints = batch, solver, state, breakpoints
        self.after_step: Callable[[Array], object] | None = None

    @property
    def time(self) -> Array:
        return self.solver.time

    @property
    def diverged_at(self) -> Array:  # type: ignore[override]
        return np.where(self.failed, self.time, STILL_FINITE)

    @property
    def failed(self) -> Array:
        return np.asarray(self.solver.failure != 0)

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        def after_step(moved: Array) -> Array | None:
            halted = None if watch is None else watch()
            if self.after_step is not None:
                self.after_step(moved)
            return halted

        self._set_limit()
        end = np.full(self.batch.size, time, dtype=float)
        self.solver.run_to(end, after_step if watch or self.after_step else None)

    def states_at(self, times: Array) -> Array:
        self._set_limit()
        return self.solver.values_at(times).reshape(len(times), *self.state.shape)

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        raise NotImplementedError("The system that owns the solver sets its state.")

    def set_key(self, key: str, value: object) -> None:
        raise NotImplementedError("The system that owns the solver sets its keys.")

    def _set_limit(self) -> None:
        if self._breakpoints:
            times = (each.next_time(self) for each in self._breakpoints)
            self.solver.limit[...] = reduce(np.minimum, times)
