"""One step of equations with delays: the pair of order 5, reading its own earlier dense output."""

import numpy as np

from ..base import Array
from .equations import Equations
from .explicit import ROUNDING, Explicit, Stage
from .history import POWERS, History
from .tableaux import FIFTH

_SHARES = np.array([0, *(round(each.sum(), 14) for each in FIFTH.weights[:-1])])[:, None, None]
_LEANING = np.where(_SHARES < 1, 1, -1)  # the past may jump at either end of the step


class Delayed(Explicit):
    """A step that is longer than a lag needs values from within itself. It is taken twice: with the
    last step carried on, and then with its own first draft. Their difference counts as an error.
    """

    def __init__(self, equations: Equations, history: History, rows: Array, slope: Array) -> None:
        super().__init__(equations, FIFTH, rows, slope)
        self._history, self._shortest = history, history.lags.min(axis=0)
        self._polynomial = equations.layout.new(POWERS)

    def rounded(self, step: Array) -> Array:
        """Two steps of one lag cost no more than a longer one."""
        return np.where(step < 2 * self._shortest, np.minimum(step, self._shortest), step)

    def attempt(self, start: Array, step: Array, end: Array) -> Array:
        error, equations = self._pass(start, step, end), self._equations
        if not np.count_nonzero(overlaps := step > self._shortest):
            return error
        first = equations.trial.copy()
        self._history.draft(self._follow(start, step), start, step, overlaps)
        error = self._pass(start, step, end)
        self._history.settle(False)
        first -= equations.trial
        change = equations.accuracy.error(self._values, equations.trial, first, ROUNDING)
        return np.asarray(np.maximum(error, change))

    def accept(self, start: Array, step: Array, moved: Array) -> None:
        self._history.draft(self._follow(start, step), start, step, moved)
        self._history.settle(moved)

    def curve(self, start: Array, step: Array, out: Array) -> Array:
        out[: POWERS - 1] = self._polynomial[1:]
        return out[: POWERS - 1]

    def _follow(self, start: Array, step: Array) -> Array:
        self._polynomial[0] = self._values
        super().curve(start, step, self._polynomial[1:])
        return self._polynomial

    def _pass(self, start: Array, step: Array, end: Array) -> Array:
        """The first slope is worked out afresh, since the last step's came from before any jump."""
        equations, history = self._equations, self._history
        self._past = history.at(start + _SHARES * step - history.lags, _LEANING)
        self._read = history.values[:, : equations.layout.used]
        self._read[...], equations.trial[...] = self._past[0], self._values
        equations.clock[...], history.is_loaded = start, True
        equations.evaluate()
        self._slope[...] = equations.rates
        error = super().attempt(start, step, end)
        history.is_loaded = False
        return error

    def _evaluate(self, stages: list[Stage], start: Array, step: Array, end: Array) -> None:
        for index, stage in enumerate(stages, start=1):
            if index < len(self._past):  # the last two stages are both at the end
                self._read[...] = self._past[index]
            super()._evaluate([stage], start, step, end)
