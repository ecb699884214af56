"""One step of reaction and diffusion on a line: Rosenbrock's method, of order 5 with dense output.

With the variables of each point side by side the Jacobian is a narrow band, so neither diffusion
nor a fast reaction limits the step.
"""

import numpy as np

from ..base import Array
from ..base.banded import band_solver
from .dense import cover_curve
from .equations import Equations, Method
from .explicit import ROUNDING
from .tableaux import ROSENBROCK


class Rosenbrock(Method):
    """A step from `values`, where the reaction is `slope`, for a batch of one cell.

    Its own rows are flat, point after point: the values, and then each stage's change.
    """

    def __init__(self, equations: Equations, values: Array, slope: Array) -> None:
        line = equations.diffusion
        assert line is not None
        self._equations, self._values, self._estimate = equations, values, equations.layout.new()
        self._count, self._shape = len(line.exchange), line.shape[::-1]
        self._start, self._slope, self._trial, self._rates, self._wrong = map(
            self._by_point, (values, slope, equations.trial, equations.rates, self._estimate)
        )
        self._least = np.tile(line.least, (line.side, 1))
        self._exchange = exchange = np.tile(line.exchange, line.side - 1)
        self._is_first = True
        self._rows = np.zeros((1 + len(ROSENBROCK.times), self._least.size))
        # Minus diffusion's band, and the places in it of the reaction's [row, column, point].
        count, self._band = self._count, np.zeros((self._least.size, 2 * self._count + 1))
        self._band[count:, 0] = self._band[:-count, -1] = -exchange
        self._band[:, count] = -self._band.sum(axis=1)
        row, column, point = np.indices((count, count, line.side))
        self._places = (point * count + row) * (2 * count + 1) + count + column - row

    def attempt(self, start: Array, step: Array, end: Array) -> Array:
        equations, rows, count, length = self._equations, self._rows, self._count, step.item()
        equations.trial[...], equations.clock[...] = self._values, start
        slopes = equations.jacobian()
        if self._is_first and length * np.abs(slopes[:, :count]).max() > 1:
            return np.array([np.inf])  # a long step would damp a faint wave that should grow
        band, self._is_first = self._band.copy(), False
        band.ravel()[self._places] -= slopes[:, :count]
        band[:, count] += 1 / (ROSENBROCK.diagonal * length)
        try:
            solve = band_solver(band)
        except np.linalg.LinAlgError:
            return np.array([np.inf])
        rows[0], self._rates[...] = self._start.ravel(), self._slope
        for stage, weights in enumerate(ROSENBROCK.weights):
            values, right = weights.dot(rows[: stage + 1])
            if stage:
                self._react(values, start + ROSENBROCK.times[stage] * step)
            right /= length
            right += self._rates.ravel()
            flux = values[count:] - values[:-count]
            flux *= self._exchange
            right[:-count] += flux
            right[count:] -= flux
            if equations.forced:
                right += length * ROSENBROCK.of_time[stage] * slopes[:, count].T.ravel()
            rows[stage + 1] = solve(right)
        self._react(values + rows[-1], end)
        estimate = rows[-1].copy()
        if equations.seasonal:
            cover_curve(estimate, ROSENBROCK.curve[-1].dot(rows[1:]))
        self._wrong[...] = estimate.reshape(self._shape)
        return equations.accuracy.error(self._values, equations.trial, self._estimate, ROUNDING)

    def curve(self, start: Array, step: Array, out: Array) -> Array:
        for row, flat in zip(out, ROSENBROCK.curve.dot(self._rows[1:]), strict=False):
            self._by_point(row)[...] = flat.reshape(self._shape)
        return out[: len(ROSENBROCK.curve)]

    def _react(self, values: Array, time: Array) -> None:
        """An error that dips below 0 must not breed."""
        np.maximum(values.reshape(self._shape), self._least, out=self._trial)
        self._equations.clock[...] = time
        self._equations.evaluate()

    def _by_point(self, flat: Array) -> Array:
        return self._equations.layout.state(flat).reshape(self._count, -1).T
