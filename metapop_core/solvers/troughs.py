"""A change of variables for deep troughs: a density that falls far enough becomes its logarithm.

How deep an epidemic falls between outbreaks decides when the next one comes, and that can be far
below the smallest float. A logarithm also takes long steps through an exponential decay.
"""

import numpy as np

from ..base import Array
from .equations import Accuracy, Equations
from .history import History

_DEEP = 1e-20  # as a share of the variable's highest so far
_HIGHEST_LOG = 230.0
_ROOM = 600  # the range of logarithms that a site's densities may take when its rates are computed


class Troughs(Equations, Accuracy):
    """The equations of one site, where the values that are `logged[variable, cell]` are logarithms.

    It is its own `accuracy`, which holds the error of a logarithm absolute.
    """

    def __init__(self, plain: Equations, history: History | None = None) -> None:
        self._history = history
        self._plain, self.layout, self.accuracy = plain, plain.layout, self
        self.events = plain.events
        self.forced, self.seasonal, self.smooth = plain.forced, plain.seasonal, plain.smooth
        self.clock, self.trial, self.rates = plain.clock, plain.trial, plain.rates
        self._state = self.layout.state
        self._logs, self._growth = self._state(self.trial), self._state(self.rates)
        self._highest = np.zeros(self._logs.shape)
        self.logged, self._barred = np.zeros((2, *self._logs.shape), dtype=bool)
        self._widest = _ROOM / max(2, len(self._logs))
        self._relative = self.layout.new(2)
        self._set(self.logged)

    def review(self, values: Array, cells: Array) -> bool:
        """Let these cells enter and leave their troughs. It says whether any value has changed."""
        state = self._state(values)
        densities = np.where(self.logged, np.exp(state), state) if self._is_active else state
        np.fmax(self._highest, densities, out=self._highest, where=cells)
        deep = densities < _DEEP * self._highest
        self._barred &= deep | ~cells
        enter, leave = cells & deep & (state > 0) & ~self._barred, cells & self.logged & ~deep
        enter &= ~self.logged & (self._history is None or self._history.may_be_logged)
        if not (enter | leave).any():
            return False
        state[...] = np.where(enter, np.log(state), np.where(leave, densities, state))
        self._set(self.logged ^ (enter | leave))
        return True

    def abandon(self, values: Array, cells: Array) -> Array:
        """Which of these cells had logarithms. They will have none until they have come up again.

        The solver is stuck there: a variable is passing through 0, or a source has switched on.
        """
        state, leave = self._state(values), self.logged & cells
        np.copyto(state, np.exp(state), where=leave)
        self._barred |= leave
        self.forget(leave)
        return np.asarray(leave.any(axis=0))

    def forget(self, where: Array) -> None:
        """These values are densities again."""
        self._set(self.logged & ~where)

    def take_over(self, old: "Troughs", logged: Array) -> None:
        self._highest[...] = old._highest
        self._set(logged)

    def show(self, values: Array, slope: Array | None = None) -> None:
        """Turn `values[..., place]`, and their rates, into those of densities."""
        if self._is_active:
            state = self._state(values)
            np.copyto(state, np.exp(state), where=self.logged)
            if slope is not None:
                np.multiply(self._state(slope), state, self._state(slope), where=self.logged)

    def _set(self, logged: Array) -> None:
        self.logged, self._is_active = logged, bool(logged.any())
        if self._history is not None:
            self._history.logged = logged

    def evaluate(self) -> None:
        if not self._is_active:
            return self._plain.evaluate()
        kept = self._logs.copy()
        logs = np.minimum(np.where(self.logged, kept, 0), _HIGHEST_LOG)
        if (far := logs < -self._widest).any():
            logs = np.where(far.any(axis=0), self._narrowed(logs), logs)
        np.copyto(self._logs, np.exp(logs), where=self.logged)
        self._plain.evaluate()
        np.divide(self._growth, self._logs, self._growth, where=self.logged)
        self._logs[...] = kept
        return None

    def _narrowed(self, logs: Array) -> Array:
        """Across a wide gap the smaller density is nothing to the larger, however wide it is.

        Narrowing such gaps avoids underflow, and keeps the ratios that matter.
        """
        if len(logs) <= 2:  # the same, without the sorting that takes most of a step's time
            top = np.fmax.reduce(logs)
            return np.asarray(
                np.maximum(top, -self._widest) + np.maximum(logs - top, -self._widest)
            )
        order, cells = (-logs).argsort(axis=0), np.arange(logs.shape[1])
        falls = logs[order, cells]
        falls[1:] = falls[1:] - falls[:-1]
        narrowed = np.empty_like(logs)
        narrowed[order, cells] = np.maximum(falls, -self._widest).cumsum(axis=0)
        return narrowed

    def empty(self, values: Array, where: Array) -> None:
        self._plain.empty(values, where)

    def prepare(self, values: Array, cells: Array) -> bool:
        if not self._is_active:
            return self._plain.accuracy.prepare(values, cells)
        stand_in = self._with_logs_at(values, self._highest, self._relative[0])
        tidied = self._plain.accuracy.prepare(stand_in, cells)
        np.copyto(self._state(values), self._state(stand_in), where=~self.logged)
        return tidied

    def tidy(self, values: Array) -> None:
        self._plain.accuracy.tidy(values)

    def error(self, before: Array, after: Array, estimate: Array, rounding: float) -> Array:
        if self._is_active:
            before = self._with_logs_at(before, 0.5, self._relative[0])
            after = self._with_logs_at(after, 1, self._relative[1])
        return self._plain.accuracy.error(before, after, estimate, rounding)

    def sizes(self, values: Array) -> list[Array]:
        return self._plain.accuracy.sizes(self._with_logs_at(values, 1, self._relative[0]))

    def _with_logs_at(self, values: Array, size: Array | float, out: Array) -> Array:
        out[...] = values
        np.copyto(self._state(out), size, where=self.logged)
        return out
