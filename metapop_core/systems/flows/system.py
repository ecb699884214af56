"""A flow on a network, from one frame to the next."""

from functools import cache, partial

import numpy as np

from ...base import Array, Message
from ...models.balance import largest_balance
from ...scenario import Batch
from ..coupling import Coupling, whole_system
from ..disturbances import is_noisy
from ..driver import drive
from ..solved import Solved
from ..solver.adaptive import Failure, Solver
from ..solver.implicit import MOST_ROWS
from ..system import STILL_FINITE, ContinuousSystem, Watch
from .noise import RandomWalk
from .pulses import Pulses, has_pulses
from .rates import NetworkRates


class FlowSystem(ContinuousSystem):
    """A state that advances in place, and optionally small differences that travel with it.

    The differences may have a coupling of their own, such as one block per mode. For a single cell
    there may be several `columns` of them.
    """

    def __init__(
        self,
        batch: Batch,
        coupling: Coupling,
        state: Array,
        modes: Coupling | None = None,
        columns: int | None = None,
        time: Array | float = 0,
    ) -> None:
        self.batch, self._coupling, self._modes, self._columns = batch, coupling, modes, columns
        self.has_own_tangent, self.is_disturbed = modes is coupling, coupling.disturbed
        self.watch = None
        self._set_out(state, np.full(batch.size, time, dtype=float))

    def _set_out(self, state: Array, time: Array) -> None:
        batch, coupling = self.batch, self._coupling
        noisy = coupling.disturbed and is_noisy(batch).any()
        self._walk = RandomWalk(batch, time) if noisy else None
        growth = self._walk.rate if self._walk else None
        self.rates = NetworkRates(batch, coupling, self._modes, self._columns, growth)
        scale = cache(partial(largest_balance, batch.rule, batch.parameters, batch.size))
        self.solver = Solver(self.rates, time, scale)
        self.state, *tangent = self._arrays = self.rates.shaped(self.solver.values)
        if tangent:
            self.tangent = tangent[0]
        self._lost, self._threshold = coupling.lost, None
        if coupling.disturbed and batch["threshold"].any():
            self._threshold = np.where(batch["threshold"] > 0, batch["threshold"], -np.inf)
        self.set_state(state)
        self._find_pulses()

    def _find_pulses(self) -> None:
        give_up = partial(self.solver.give_up, why=Failure.TOO_FAST)
        self._pulses = Pulses(self.batch, self.state, give_up) if has_pulses(self.batch) else None

    @property
    def time(self) -> Array:
        return self.solver.time

    @property
    def failure(self) -> Array:
        return self.solver.failure

    @property
    def failed(self) -> Array:
        return np.asarray(self.solver.failure != 0)

    @property
    def tolerance(self) -> Array | float:
        return self.rates.accuracy.tolerance

    @tolerance.setter
    def tolerance(self, tolerance: Array | float) -> None:
        self.rates.accuracy.tolerance = tolerance

    @property
    def slope(self) -> Array:
        return self.solver.slope[: self.state.size].reshape(self.state.shape)

    @property
    def shift(self) -> Array:
        return self.rates.shift

    def ignore_uniform_shift(self) -> None:
        self.rates.ignore_uniform_shift()

    def flow_to(self, end: Array) -> None:
        self.advance_to(end, self.watch and (lambda: (self.watch(), self.time >= end)[1]))

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        if not np.any(self.time < time):
            return
        solved = Solved(self.batch, self.solver, self.state)
        solved.after_step = None if self._threshold is None else self._end_falling
        self._clear_lost_sites()
        self.rates.accuracy.prepare(self.state)
        drive(solved, time, events=[x for x in (self._walk, self._pulses) if x], watch=watch)
        self.diverged_at = np.where(self.failure, self.time, STILL_FINITE)
        self.rates.accuracy.tidy(self.state)
        self._clear_lost_sites()
        if self._threshold is not None:
            self._empty(self.state < self._threshold)

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        self.state[...] = state
        self._clear_lost_sites()
        lost = ~np.isfinite(self.state).all(axis=(0, 1, 2))
        self.solver.give_up(lost, Failure.BLOWS_UP)
        self.solver.failure[~lost] = Failure.NONE
        if time is not None:
            self.solver.time = np.full(self.batch.size, time, dtype=float)
            self._find_pulses()
            if self._walk is not None:
                self._walk.go_to(self.time)
        self.diverged_at = np.where(lost, self.time, STILL_FINITE)

    def set_key(self, key: str, value: object) -> None:
        old, arrays, tolerance, failure = self._coupling, self._arrays, self.tolerance, self.failure
        self.batch = self.batch.with_key(key, value)
        self._coupling = whole_system(self.batch) if old.disturbed else old
        self._modes = self._coupling if self.has_own_tangent else self._modes
        self._set_out(self.state, self.time)
        self.tolerance, self.solver.failure = tolerance, failure
        if self._modes is not None:
            self.tangent[...] = arrays[1]

    def velocity(self) -> Array:
        self.rates.trial[...], self.rates.clock[...] = self.solver.values, self.solver.time
        self.rates.evaluate()
        return self.rates.shaped(self.rates.rates)[0]

    def step(self) -> None:
        """Add the rates themselves. That map has the flow's equilibria, and its Jacobian plus 1."""
        self.velocity()
        self.solver.values += self.rates.rates

    def failures(self) -> list[str]:
        return list(map(_why, self.solver.failure.tolist(), self.solver.time.tolist()))

    def _end_falling(self, moved: Array) -> bool:
        """A density that falls below the threshold ends at once. Arrivals have until the frame."""
        return self._empty((self.state < self._threshold) & (self.slope < 0) & moved)

    def _clear_lost_sites(self) -> None:
        """Their rates are 0, so that whatever was put there from outside would stay."""
        if self._lost is not None:
            self._empty(self._lost[:, None] & ~np.isnan(self.state))

    def _empty(self, where: Array) -> bool:
        for array in self._arrays:
            np.copyto(array, 0, where=where)
        return bool(where.any())


def _why(failure: int, time: float) -> str:
    if failure == Failure.BLOWS_UP:
        return Message("The solution blows up by time {time:.4g}.", time=time)
    if failure == Failure.RUNS_AWAY:
        return Message(
            "The solution blows up: by time {time:.4g} it is far beyond the model's own sizes, and "
            "changes ever faster.",
            time=time,
        )
    if failure == Failure.UNDEFINED:
        return Message(
            "The equations have no real value by time {time:.4g}: look for 0/0, or for a root, "
            "power or logarithm of a variable that reaches 0.",
            time=time,
        )
    if failure == Failure.TOO_FAST:
        return Message(
            "The solver gives up at time {time:.4g}: the solution changes too fast.", time=time
        )
    if failure == Failure.TOO_STIFF:
        return Message(
            "The solver gives up at time {time:.4g}: the rates are too fast for it, and the method "
            "for stiff equations takes at most {most} densities. Lower the rates, or reduce sites.",
            time=time,
            most=MOST_ROWS,
        )
    return ""
