"""What the solver knows of the equations that it solves, and of its methods."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..base import Array, buffer
from .diffusion import Diffusion
from .sums import CHUNK

_LINE = 8  # values in a cache line


class Part(NamedTuple):
    """A slice of the state vector, as [row, block, cell]: the densities, or their tangents.

    No block's rates depend on another block.
    """

    rows: int
    blocks: int
    dtype: np.dtype[np.generic] = np.dtype(float)


class Layout:
    """All parts in one flat array of reals, so that one NumPy call serves them all.

    Only the first `used` values count. `places[cell]` are a cell's, and `owners` are their cells.
    """

    def __init__(self, parts: Sequence[Part], cells: int) -> None:
        self.parts, self.cells, self.used = tuple(parts), cells, 0
        self._spans = []
        for part in parts:
            start = math.ceil(self.used / _LINE) * _LINE
            self.used = start + part.rows * part.blocks * cells * part.dtype.itemsize // 8
            self._spans.append(slice(start, self.used))
        self.length = math.ceil(self.used / CHUNK) * CHUNK
        indices = self.reals(np.arange(self.length))
        self.places = np.hstack([each.swapaxes(0, 1).reshape(cells, -1) for each in indices])
        self.owners = np.zeros(self.used, dtype=int)
        self.owners[self.places] = np.arange(cells)[:, None]

    def new(self, *leading: int) -> Array:
        return buffer((*leading, self.length))

    def split(self, flat: Array) -> list[Array]:
        """A view of each part of `flat[..., place]`."""
        return [self.part(flat, index) for index in range(len(self.parts))]

    def part(self, flat: Array, index: int) -> Array:
        rows, blocks, dtype = self.parts[index]
        values = flat[..., self._spans[index]].view(dtype)
        return values.reshape(*flat.shape[:-1], rows, blocks, self.cells)

    def state(self, flat: Array) -> Array:
        """A view of the first part, as [..., value, cell]."""
        return flat[..., self._spans[0]].reshape(*flat.shape[:-1], -1, self.cells)

    def reals(self, flat: Array) -> list[Array]:
        """Each part as [value, cell, real or imaginary], for what is set cell by cell."""
        return [
            flat[span].reshape(part.rows * part.blocks, self.cells, -1)
            for part, span in zip(self.parts, self._spans, strict=True)
        ]


class Accuracy(Protocol):
    """How much error a step may make. All arrays but `cells` are flat ones of the layout."""

    tolerance: Array | float = 0

    def prepare(self, values: Array, cells: Array) -> bool:
        """For steps of these cells from these values. It says whether it has tidied any."""
        return False

    def tidy(self, values: Array) -> None:
        """Remove from `values[..., place]` what can be nothing but error."""
        return

    def error(self, before: Array, after: Array, estimate: Array, rounding: float) -> Array:
        """By cell, a step's error as a share of what is allowed.

        An error below the share `rounding` of a value may be nothing but that. `estimate` may have
        a second row of a lower order, which tells by how much the first one errs on the safe side.
        """

    def sizes(self, values: Array) -> list[Array]:
        """For each part, the positive sizes against which its values are measured."""
        raise TypeError("Only equations without diffusion have sizes.")


class Events(Protocol):
    """What happens when a function of the state passes a bound, as at a switch of the rates."""

    def margins(self) -> Array:
        """As [event, cell], at the last evaluation of the rates. An event is due below 0."""

    def happen(self, values: Array, time: Array, cells: Array) -> tuple[Array, Array]:
        """In these cells, which are just past an event. It may change their `values`.

        It gives the cells whose state has jumped, and those that cannot go on.
        """

    def reset(self, values: Array, time: Array, cells: Array) -> None:
        """These cells set out afresh."""


class Equations(Protocol):
    """`evaluate` fills `rates` from `trial`, and if they are `forced` from `clock[cell]` too.

    With `diffusion`, the rates are only the reaction. They are `seasonal` if a term depends on
    nothing but the time or a variable that counts it, and `smooth` if they have no corners.
    """

    layout: Layout
    accuracy: Accuracy
    events: Events | None = None
    diffusion: Diffusion | None = None
    is_one_site: bool = False
    forced: bool = False
    seasonal: bool = False
    smooth: bool = True
    jumps: bool = False  # whether events make the state jump
    clock: Array
    trial: Array
    rates: Array

    def evaluate(self) -> None: ...

    def jacobian(self) -> Array:
        """On a line, the reaction's slopes at `trial` as [row, column, point], then by the time."""
        raise TypeError("Only equations with diffusion give their Jacobian.")

    def empty(self, values: Array, where: Array) -> None:
        """Set the state to 0 `where[value, cell]`, which it has reached in a finite time."""
        self.layout.state(values)[where] = 0


class Method(Protocol):
    """A way to take one step, from values and their rates that it shares with the solver.

    `price` is the number of steps that one counts as in a cell's budget.
    """

    price: int = 1

    def rounded(self, step: Array) -> Array:
        """A length near this one that suits it."""
        return step

    def attempt(self, start: Array, step: Array, end: Array) -> Array:
        """The error by cell. The equations' `trial` and `rates` are left at the step's end."""

    def root(self, error: Array) -> Array:
        """About the factor by which the step was too long.

        It is made of square roots, which unlike powers are rounded the same way in any batch.
        """
        fourth = np.sqrt(np.sqrt(error))
        return np.asarray(fourth / np.sqrt(np.sqrt(fourth)))

    def curve(self, start: Array, step: Array, out: Array) -> Array:
        """Dense output of the last attempt: the rows of `out` that it fills with the coefficients
        of θ, θ²… at the share θ of the step. It may overwrite `trial` and `rates`.
        """
        raise TypeError("This method has no dense output, so its cells must land.")
