"""What all systems share that the adaptive solver takes through continuous time."""

from collections.abc import Callable

import numpy as np

from ..base import Array
from ..scenario import Batch
from .solver.adaptive import Solver
from .system import System, Watch


class Solved(System):
    """A solver as a bare system, which the driver can take from one breakpoint to the next.

    `after_step` is told which cells have moved, and says whether it changed any values.
    """

    def __init__(self, batch: Batch, solver: Solver, state: Array) -> None:
        self.batch, self.solver, self.state = batch, solver, state
        self.after_step: Callable[[Array], bool] | None = None

    @property
    def time(self) -> Array:
        return self.solver.time

    @property
    def failed(self) -> Array:
        return np.asarray(self.solver.failure != 0)

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        solver, stop = self.solver, np.full(self.batch.size, time, dtype=float)

        def after_step(moved: Array) -> bool:
            if watch is not None and (halted := watch()) is not None:
                np.copyto(stop, solver.time, where=halted)  # the solver reads it at each step
            return self.after_step is not None and self.after_step(moved)

        solver.after_step = after_step if watch or self.after_step else None
        solver.run_to(stop)
        solver.after_step = None  # or the two would keep each other's arrays alive
