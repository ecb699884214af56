"""Diffusion on a line or a square by central differences, with no flux at the edges."""

from typing import NamedTuple

import numpy as np

from ..base import Array


class Diffusion(NamedTuple):
    """By variable, `exchange` is D/Δx², and `least` is the value that it cannot go below."""

    exchange: Array
    least: Array
    side: int
    dimensions: int

    @property
    def shape(self) -> tuple[int, ...]:
        """[variable, x], or [variable, y, x]."""
        return (len(self.exchange), *[self.side] * self.dimensions)

    @property
    def points(self) -> int:
        return int(self.side**self.dimensions)

    def rates(self, values: Array) -> Array:
        """For any array that can be viewed in its `shape`."""
        grid = values.reshape(self.shape)
        bends = sum(
            np.diff(grid, 2, axis, grid.take([0], axis), grid.take([-1], axis))
            for axis in range(1, grid.ndim)
        )
        return np.asarray(np.transpose(bends) * self.exchange).T.reshape(values.shape)
