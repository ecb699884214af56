"""One step for stiff cells: the linearly implicit Euler method, extrapolated to order 5.

It keeps its order with any matrix in place of the Jacobian (Deuflhard 1985; Hairer and Wanner 1996,
IV.9). So an old one serves, from finite differences, and without what links one part to another.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial import Polynomial

from ..base import Array
from ..base.linear_algebra import spectral_radius
from .dense import cover_curve
from .equations import Equations, Layout, Method
from .sums import weighted_sum

MOST_ROWS = 600  # of a block, whose matrix is dense

_ORDER = 5
_COUNTS = range(1, _ORDER + 1)  # the step is taken again in each of these numbers of pieces
_PIECES = [(count, piece) for count in _COUNTS for piece in range(1, count + 1)]
_NUDGE = 1e-7
_ROUNDING = 1e-9
_JACOBIAN_LIFE = 8


def relative_cost(rows: float, blocks: float) -> float:
    """Roughly how many explicit steps take as long as one of these."""
    return 8 + (rows / 25) ** 2 + blocks / 3


def is_possible(layout: Layout) -> bool:
    return max(part.rows for part in layout.parts) <= MOST_ROWS


def _extrapolated(order: int, fewest: int) -> Array:
    """Weights on the pieces' changes, from counts of `fewest` or more, in the limit of many pieces.

    They give the step's change, or with an `order` that derivative by the share of the step at its
    end, from backward differences (Hairer and Ostermann 1990).
    """
    weights = np.zeros(len(_PIECES))
    for row, (count, piece) in enumerate(_PIECES):
        if count >= fewest:
            others = (each for each in _COUNTS if each >= fewest and each != count)
            weights[row] = math.prod(count / (count - each) for each in others)
        if order:
            back = count - piece
            weights[row] *= count**order * (-1) ** back * math.comb(order - 1, back)
    return weights


@cache
def _weights() -> tuple[Array, Array]:
    """For a step's sums, and for the quartic that has three derivatives at its end.

    The sums are the change, its error, and the quartic's last coefficient.
    """
    change = _extrapolated(0, 1)
    slopes = [_extrapolated(order, order + 1) for order in (1, 2, 3)]
    powers = [Polynomial.basis(degree) for degree in (1, 2, 3, 4)]
    at_end = [[power.deriv(order)(1) for power in powers] for order in range(4)]
    curve = np.linalg.solve(at_end, np.array([change, *slopes]))
    return np.array([change, change - _extrapolated(0, 2), curve[-1]]), curve


class Implicit(Method):
    """A step from `values`. By cell, `fastest` is the spectral radius of the last Jacobian."""

    price = 5

    def __init__(self, equations: Equations, values: Array, slope: Array) -> None:
        self._equations, self._values, self._slope = equations, values, slope
        layout = equations.layout
        self.fastest, self._age = np.zeros((2, layout.cells))
        # In units of each value's size, so that a deep trough is not lost in the others' rounding.
        self._units = [np.ones((layout.cells, part.blocks, part.rows)) for part in layout.parts]
        self._jacobians = [
            np.zeros((layout.cells, part.blocks, part.rows, part.rows), part.dtype)
            for part in layout.parts
        ]
        self._changes, self._sums = layout.new(len(_PIECES)), layout.new(3)
        self._extrapolate = weighted_sum(_weights()[0], self._changes, self._sums)
        self._rates = [part.T for part in layout.split(equations.rates)]
        self._pieces = [[part.T for part in layout.split(row)] for row in self._changes]

    def linearize(self, cells: Array, time: Array, step: Array) -> None:
        """Renew the Jacobian of the cells with these indices."""
        equations, split = self._equations, self._equations.layout.split
        equations.trial[...], equations.clock[...] = self._values, time
        self.fastest[cells] = self._age[cells] = 0
        parts = map(split, (self._values, self._slope, equations.trial, equations.rates))
        for index, (size, values, slope, trial, rates) in enumerate(
            zip(equations.accuracy.sizes(self._values), *parts, strict=True)
        ):
            unit = size + np.minimum(step * np.abs(slope), size.max(axis=0))
            columns = np.empty((len(values), *values.shape[:2], len(cells)), values.dtype)
            for row, column in enumerate(columns):
                trial[row] += _NUDGE * unit[row]
                equations.evaluate()
                column[...] = ((rates - slope) * (1 / (_NUDGE * unit)))[..., cells]
                trial[row] = values[row]
            jacobian = np.where(np.isfinite(columns), columns, 0).transpose(3, 2, 1, 0)
            self._jacobians[index][cells], self._units[index][cells] = jacobian, unit.T[cells]
            radius = spectral_radius(jacobian).max(axis=1)
            self.fastest[cells] = np.maximum(self.fastest[cells], radius)

    def attempt(self, start: Array, step: Array, end: Array) -> Array:
        equations, moving = self._equations, step > 0
        if len(stale := np.flatnonzero(moving & (self._age >= _JACOBIAN_LIFE))):
            self.linearize(stale, start, step)
        self._changes[...] = 0
        for count in _COUNTS:
            self._take_in_pieces(slice(None) if moving.all() else moving, start, step, count)
        self._extrapolate()
        np.add(self._values, self._sums[0], equations.trial)
        if equations.seasonal:
            cover_curve(*self._sums[1:])
        error = equations.accuracy.error(self._values, equations.trial, self._sums[1], _ROUNDING)
        equations.clock[...] = end
        equations.evaluate()
        self._age += moving * np.where(error <= 1, 1, _JACOBIAN_LIFE)
        return error

    def curve(self, start: Array, step: Array, out: Array) -> Array:
        weights = _weights()[1]
        weighted_sum(weights, self._changes, out[: len(weights)])()
        return out[: len(weights)]

    def _take_in_pieces(self, cells: Array | slice, start: Array, step: Array, count: int) -> None:
        equations, length = self._equations, (step[cells] / count)[:, None, None]
        inverses = [
            _inverse(np.eye(each.shape[-1]) - length[..., None] * each[cells])
            for each in self._jacobians
        ]
        units = [(length / each[cells], each[cells]) for each in self._units]
        equations.trial[...] = self._values
        for piece in range(1, count + 1):
            row = _PIECES.index((count, piece))
            if equations.forced:
                equations.clock[...] = start + step * (piece / count)
            equations.evaluate()
            for change, rates, inverse, (into, back) in zip(
                self._pieces[row], self._rates, inverses, units, strict=True
            ):
                scaled = np.ascontiguousarray(rates[cells] * into)
                change[cells] = (inverse @ scaled[..., None])[..., 0] * back
            equations.trial += self._changes[row]


def _inverse(matrices: Array) -> Array:
    """NaN for a singular one, so that only its own cell tries a shorter step."""
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        usable = np.isfinite(np.linalg.slogdet(matrices)[1])
        inverses = np.full_like(matrices, np.nan)
        inverses[usable] = np.linalg.inv(matrices[usable])
        return inverses
