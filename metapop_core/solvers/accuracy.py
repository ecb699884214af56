"""How much error a step may make in densities, and in small differences that travel with them."""

import numpy as np

from ..base import Array, buffer
from .diffusion import Diffusion
from .equations import Accuracy, Layout

SMALLEST = 1e-290

_FAINT = 1e-2  # the error allowed in a change or a difference, as a share of itself
_FINEST = 100  # times a method's rounding
_UNREACHED = 1e-9
_SWING = 0.1
_GRID_FLOOR = {1: 1e-4, 2: 1e-2}  # by dimensions, as a share of a variable's highest density
_UNEVEN = {1: 1e-3, 2: 1e-4}  # the error allowed in the range over a grid, as a share of it

_most, _least = np.maximum.reduce, np.minimum.reduce


class SiteAccuracy(Accuracy):
    """For states `[component, site, cluster, cell]`, and a tangent with a tolerance of its own.

    The error is held relative however low a density falls, since an absolute one would carry a deep
    trough below 0. Only two kinds of value have a floor: those of a variable that goes negative,
    and empty ground ahead of a front. Faint changes in time and faint differences between sites are
    held to their own size, or they would hover at the tolerance instead of dying out or growing.
    """

    def __init__(
        self,
        layout: Layout,
        shape: tuple[int, ...],
        tolerance: float,
        tangent_tolerance: float = 0,
        least: Array | float = 0,
    ) -> None:
        self.tolerance: Array | float = tolerance
        self._tangent_tolerance = tangent_tolerance
        self._layout, self._shape, self._least = layout, shape, least + SMALLEST
        self._floor = buffer(shape)
        self._count = self._floor.size
        self._floor[...] = self._least
        self._unreached = np.zeros(shape, dtype=bool)
        self._deepest, self._highest = np.zeros((2, shape[0], 1, 1, shape[-1]))
        self._has_negatives = self._has_unreached = False
        firsts = [
            first for axis, first in ((1, np.s_[:, :1]), (2, np.s_[:, :, :1])) if shape[axis] > 1
        ]
        # The sizes, a change and its error in time, the same from each of the `firsts`, and the
        # error of a lower order.
        self._work = work = buffer((4 + 2 * len(firsts), *shape))
        self._size, self._change, self._wrong, self._crude = *work[:3], work[-1]
        self._gaps = list(zip(firsts, work[3:-1:2], work[4::2], strict=True))
        self._by_component = work.reshape(len(work), shape[0], -1, shape[-1])
        self._by_cell = work[1:].reshape(len(work) - 1, -1, shape[-1])
        if len(layout.parts) > 1:
            self._moduli = buffer((2, *layout.part(layout.new(), 1).shape))

    def _state(self, flat: Array) -> Array:
        return flat[..., : self._count].reshape(flat.shape[:-1] + self._shape)

    def prepare(self, values: Array, cells: Array) -> bool:
        state = self._state(values)
        if not (self._has_negatives or self._has_unreached) and _least(state, None) > SMALLEST:
            return False
        sizes = np.abs(state)
        highest = _most(sizes, axis=(1, 2), keepdims=True)
        lowest = _least(state, axis=(1, 2), keepdims=True)
        np.fmax(self._deepest, -lowest, out=self._deepest, where=cells)
        floor, tidied = self._least, False
        self._has_negatives = bool(np.count_nonzero(self._deepest))
        if self._has_negatives:  # their floor sinks as the whole state dies away
            swinging = cells & self._deepest.any(axis=0)
            np.fmax(self._highest, highest, out=self._highest, where=swinging)
            floor = floor + _SWING * self._deepest * _most(highest / (self._highest + SMALLEST))
        if self._has_unreached or not _least(sizes, None) > SMALLEST:
            edge = _UNREACHED * np.maximum(highest, _UNREACHED * _most(highest))
            unreached = (self._unreached | (sizes < SMALLEST)) & (sizes <= edge)
            np.copyto(self._unreached, unreached, where=cells)
            self._has_unreached = bool(np.count_nonzero(self._unreached))
            floor = floor + unreached * edge
            if tidied := bool(np.count_nonzero(errors := self._errors(state) & cells)):
                state[errors] = 0
        np.copyto(self._floor, floor, where=cells)
        return tidied

    def tidy(self, values: Array) -> None:
        if self._has_unreached:
            state = self._state(values)
            state[self._errors(state) & self._unreached] = 0

    def _errors(self, state: Array) -> Array:
        """What is too small to hold, and errors below 0 on empty ground: they would grow."""
        errors = (state < SMALLEST) & (state != 0)
        if np.count_nonzero(errors):
            edge = _UNREACHED * _most(state, axis=(-3, -2), keepdims=True)
            is_density = _least(state, axis=(-3, -2), keepdims=True) > -edge
            errors &= (state > -SMALLEST) | (self._unreached & is_density)
        return np.asarray(errors)

    def error(self, before: Array, after: Array, estimate: Array, rounding: float) -> Array:
        state = self._state
        error = self._state_error(state(before), state(after), state(estimate), rounding)
        if len(self._layout.parts) == 1:
            return error
        # Each block of the tangent is held to its own size.
        np.absolute(self._layout.part(after, 1), self._moduli[0])
        np.absolute(self._layout.part(estimate, 1), self._moduli[1])
        size, wrong = _most(self._moduli, 1)
        wrong /= np.add(size, SMALLEST, size)
        return np.asarray(np.maximum(error, _most(wrong) / self._tangent_tolerance))

    def _state_error(self, before: Array, after: Array, estimate: Array, rounding: float) -> Array:
        size, change, wrong, is_pair = self._size, self._change, self._wrong, estimate.ndim > 4
        np.maximum(np.absolute(before, change), np.absolute(after, size), out=size)
        np.add(size, self._floor, size)
        np.divide(np.subtract(after, before, change), size, change)
        if is_pair:
            np.divide(estimate[1], size, self._crude)
            estimate = estimate[0]
        np.divide(estimate, size, wrong)
        for first, gap, wrong_gap in self._gaps:
            # Copying and then subtracting is quicker than a subtraction that broadcasts.
            gap[...], wrong_gap[...] = after[first], estimate[first]
            np.subtract(after, gap, gap)
            np.subtract(estimate, wrong_gap, wrong_gap)
        np.absolute(self._by_cell, self._by_cell)
        tolerance = np.maximum(self.tolerance, _FINEST * rounding)
        if self._gaps:
            by_component = _most(self._by_component, 2)
            most = _most(by_component[1:], 1)
            allowed = _FAINT * by_component[3:-1:2] + rounding * by_component[0]
            of_gaps = _most(by_component[4::2] / allowed, (0, 1))
        else:
            most = _most(self._by_cell, 1)
        faint, allowed = _FAINT * most[0] + rounding, tolerance
        if is_pair:  # after Hairer, Nørsett and Wanner (1993), II.10
            allowed = tolerance * np.sqrt(1 + np.square(0.1 * most[-1] / (most[1] + SMALLEST)))
        error = most[1] / np.minimum(faint, allowed)
        return np.asarray(np.maximum(error, of_gaps) if self._gaps else error)

    def sizes(self, values: Array) -> list[Array]:
        state, *tangents = self._layout.split(values)
        own = np.abs(state) + self._floor.reshape(state.shape)
        return [own, *(np.broadcast_to(_most(np.abs(x)) + SMALLEST, x.shape) for x in tangents)]


class GridAccuracy(Accuracy):
    """For one cell's `[variable, point]`.

    The error is relative only down to a share of a variable's highest density. A faint wave would
    hide in that, so differences between points are held to their own size too.
    """

    def __init__(self, layout: Layout, grid: Diffusion, tolerance: float) -> None:
        self.tolerance: Array | float = tolerance
        self._shape = layout.parts[0][:2]
        self._count, self._share = layout.used, _GRID_FLOOR[grid.dimensions]
        self._lowest, self._uneven = grid.least.repeat(grid.points), _UNEVEN[grid.dimensions]
        self._unreached = np.zeros((self._shape[0], 1), dtype=bool)
        self._floor = np.full((self._shape[0], 1), SMALLEST)
        self._work = buffer((3, *self._shape))

    def prepare(self, values: Array, cells: Array) -> bool:
        """A variable that is 0 everywhere has a floor, until its source has filled it."""
        highest = _most(np.abs(self._state(values)), 1, keepdims=True)
        edge = _UNREACHED**2 * highest.max()
        self._unreached = (self._unreached | (highest == 0)) & (highest <= edge)
        self._floor = self._unreached * edge + SMALLEST
        return False

    def tidy(self, values: Array) -> None:
        np.maximum(values[..., : self._count], self._lowest, out=values[..., : self._count])

    def error(self, before: Array, after: Array, estimate: Array, rounding: float) -> Array:
        work = self._work
        work[0], work[1] = self._state(after), self._state(estimate)
        sizes = np.absolute(work[0], work[2])
        top = _most(work, 2, keepdims=True)
        uneven, wrong = top[:2] - _least(work[:2], 2, keepdims=True)
        sizes += self._share * top[2] + self._floor
        np.absolute(np.divide(work[1], sizes, sizes), sizes)
        wrong /= uneven + (_UNREACHED * top[2] + self._floor)
        return np.asarray(
            np.maximum(_most(sizes, None) / self.tolerance, _most(wrong) / self._uneven)
        )

    def _state(self, flat: Array) -> Array:
        return flat[: self._count].reshape(self._shape)
