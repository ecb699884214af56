"""One step of an explicit Runge-Kutta pair."""

from collections.abc import Callable

import numpy as np

from ..base import Array
from .equations import Equations, Method
from .sums import weighted_sum
from .tableaux import EIGHTH, Tableau

Stage = tuple[float, Callable[[], object], Array]  # its share of the step, its sum and its row

STABLE_UP_TO = 0.52  # the step times the fastest rate of decay, for each evaluation in the step
ROUNDING = 1e-13

# The pairs share one array, of the values and of each slope times the step. The second and third
# slopes come first, so that the later sums, which have no use for them, can leave them out.
ROWS, VALUES_ROW = 2 + len(EIGHTH.weights), 2
_ROW_OF_SLOPE = [3, 1, 0, *range(4, ROWS)]


def _by_row(weights: Array, of_values: float = 0) -> Array:
    placed = np.zeros((*weights.shape[:-1], ROWS))
    placed[..., _ROW_OF_SLOPE[: weights.shape[-1]]], placed[..., VALUES_ROW] = weights, of_values
    return placed


class Explicit(Method):
    """A step from `rows[VALUES_ROW]`, where the rates are `slope`."""

    def __init__(self, equations: Equations, tableau: Tableau, rows: Array, slope: Array) -> None:
        self._equations, self._tableau, layout = equations, tableau, equations.layout
        self._rows, self._values, self._slope = rows, rows[VALUES_ROW], slope
        self._lengths = layout.new()
        self._lengths_by_cell = layout.reals(self._lengths)
        stages = [
            (round(each.sum(), 14), weighted_sum(_by_row(each, 1), rows, equations.trial), rows[at])
            for each, at in zip(tableau.weights, _ROW_OF_SLOPE[1:], strict=False)
        ]
        self._stages, self._of_curve = stages[: tableau.stages], stages[tableau.stages :]
        # At a corner the error is of a low order, and the estimate has no safety to spare.
        errors = tableau.errors if equations.smooth and tableau is EIGHTH else tableau.errors[0]
        self._estimate = layout.new(*errors.shape[:-1])
        self._estimate_error = weighted_sum(_by_row(errors), rows, self._estimate)
        self._fill_curve: Callable[[], object] | None = None

    def attempt(self, start: Array, step: Array, end: Array) -> Array:
        equations, by_cell = self._equations, step[:, None]
        for part in self._lengths_by_cell:
            part[...] = by_cell
        np.multiply(self._slope, self._lengths, self._rows[_ROW_OF_SLOPE[0]])
        self._evaluate(self._stages, start, step, end)
        self._estimate_error()
        return equations.accuracy.error(self._values, equations.trial, self._estimate, ROUNDING)

    def root(self, error: Array) -> Array:
        if self._tableau is EIGHTH:
            return np.asarray(np.sqrt(np.sqrt(np.sqrt(error))))
        return super().root(error)

    def curve(self, start: Array, step: Array, out: Array) -> Array:
        out = out[: len(self._tableau.curve)]
        if self._fill_curve is None:
            self._fill_curve = weighted_sum(_by_row(self._tableau.curve), self._rows, out)
        self._evaluate(self._of_curve, start, step, start)
        self._fill_curve()
        return out

    def _evaluate(self, stages: list[Stage], start: Array, step: Array, end: Array) -> None:
        equations, lengths = self._equations, self._lengths
        forced, evaluate, rates = equations.forced, equations.evaluate, equations.rates
        for share, fill_trial, gain in stages:
            fill_trial()
            if forced:
                equations.clock[...] = end if share == 1 else start + share * step
            evaluate()
            np.multiply(rates, lengths, gain)
