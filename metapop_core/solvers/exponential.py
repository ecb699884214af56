"""One step of reaction and diffusion on a square, by exponential time stepping (Krogstad 2005).

Cosines are the modes of diffusion, so it is solved exactly and sets no limit on the step.
"""

import math
from functools import lru_cache, partial

import numpy as np

from ..base import Array
from ..base.cosines import quickest_transforms
from .equations import Equations, Method
from .explicit import ROUNDING

_SERIES = [1 / math.factorial(n + 3) for n in range(9, -1, -1)]
_SERIES_UP_TO = 0.2
_NOTHING = 1e-14
_LENGTHS_KEPT = 16
_LENGTHS_PER_DOUBLING = 4


def _phi(z: Array) -> tuple[Array, Array, Array]:
    """φ₁ = (e^z − 1)/z, φ₂ = (φ₁ − 1)/z and φ₃ = (φ₂ − 1/2)/z. Near 0 a series serves instead."""
    small = z > -_SERIES_UP_TO
    first = np.expm1(z) / z
    second = (first - 1) / z
    third, near = (second - 0.5) / z, z[small]
    third[small] = series = np.polyval(_SERIES, near)
    second[small] = series = 0.5 + near * series
    first[small] = 1 + near * series
    return first, second, third


def _weights(decay: Array, step: float) -> list[Array]:
    """For each stage, on the modes of the values and then of each reaction so far."""
    z = np.multiply.outer([-step / 2, -step], decay)
    (half, whole), ((a1, b1), (a2, b2), (_, b3)) = np.exp(z), (step * each for each in _phi(z))
    middle = 2 * b2 - 4 * b3
    return [
        np.array([half, a1 / 2]),
        np.array([half, a1 / 2 - a2, a2]),
        np.array([whole, b1 - 2 * b2, 0 * b2, 2 * b2]),
        np.array([whole, b1 - 3 * b2 + 4 * b3, middle, middle, 4 * b3 - b2]),
    ]


class Exponential(Method):
    """A step from `values`, where the reaction is `slope`, for a batch of one cell."""

    def __init__(self, equations: Equations, values: Array, slope: Array) -> None:
        square = equations.diffusion
        assert square is not None
        self._equations, self._values, self._least = equations, values, square.least[:, None, None]
        # The rates at which the differences damp each mode. The exact ones would ripple below 0.
        along = (2 * np.sin(np.pi * np.arange(square.side) / (2 * square.side))) ** 2
        decay = np.multiply.outer(square.exchange, along + along[:, None])
        self._weights = lru_cache(_LENGTHS_KEPT)(partial(_weights, decay))
        self._to_modes, self._to_points = quickest_transforms(axes=(1, 2))
        self._estimate, shape = equations.layout.new(), square.shape
        self._start, self._slope, self._trial, self._rates, self._gap = (
            equations.layout.state(each).reshape(shape)
            for each in (values, slope, equations.trial, equations.rates, self._estimate)
        )
        self._modes = np.zeros((5, *shape))

    def rounded(self, step: Array) -> Array:
        """One of a few lengths, whose weights are kept."""
        fraction, power = np.frexp(step)
        rungs = 2 * _LENGTHS_PER_DOUBLING
        return np.asarray(np.ldexp(np.floor(fraction * rungs) / rungs, power))

    def attempt(self, start: Array, step: Array, end: Array) -> Array:
        equations, modes = self._equations, self._modes
        stages = self._weights(float(f"{step[0]:.12g}"))  # so that even frames share them
        modes[0], modes[1] = self._to_modes(self._start), self._to_modes(self._slope)
        for stage, weights in enumerate(stages):
            points = self._to_points(np.einsum("i...,i...->...", weights, modes[: stage + 2]))
            np.maximum(points, self._least, out=self._trial)  # an error below 0 must not breed
            if stage == 3:  # rounding errors on empty ground would found populations
                sizes = np.abs(self._trial)
                self._trial[sizes < _NOTHING * sizes.max(axis=(1, 2), keepdims=True)] = 0
            if equations.forced:
                equations.clock[...] = start + step / 2 if stage < 2 else end
            equations.evaluate()
            reaction = self._to_modes(self._rates)
            if stage < 3:
                modes[stage + 2] = reaction
        # A third-order step would use the reaction at the end in place of the last stage's.
        gap = reaction - modes[4]
        self._gap[...] = self._to_points(stages[3][4] * gap)
        if equations.seasonal:  # both are at the same time, so that is blind to a season's curve
            gap = modes[1] - modes[2] - modes[3] + reaction
            self._gap += np.copysign(self._to_points(stages[3][4] * gap), self._gap)
        return equations.accuracy.error(self._values, equations.trial, self._estimate, ROUNDING)

    def root(self, error: Array) -> Array:
        return np.asarray(np.sqrt(np.sqrt(error)))
