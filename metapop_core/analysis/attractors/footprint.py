"""The small boxes of a plane that an attractor passes through, which tell it from any other.

A box is a share of the attractor's own size along each axis, so nothing depends on units.
"""

import numpy as np

from ...base import Array

_OF_A_VALUE, _OF_THE_PLANE = 1e-3, 1e-5  # the smallest box, where an attractor has no width
_BORDER = 2.5  # boxes


class Footprint:
    """Of `points[point, axis]`, with at most that many `boxes` across, and one more all round."""

    def __init__(self, points: Array, boxes: int, plane: Array) -> None:
        """`plane` holds the length of each axis."""
        low, width = points.min(axis=0), np.ptp(points, axis=0)
        least = np.maximum(_OF_A_VALUE * np.abs(points).min(axis=0), _OF_THE_PLANE * plane)
        self.box: Array = np.maximum(width / boxes, least)
        self._corner = low - _BORDER * self.box
        self._marked = np.zeros((width / self.box + 2 * _BORDER + 1).astype(int), dtype=bool)
        across, up = self._places(points.T)
        for right, above in np.ndindex(3, 3):
            self._marked[across + right - 1, up + above - 1] = True

    def _places(self, states: Array) -> tuple[Array, ...]:
        """What lies outside, or is NaN, falls on the empty rim."""
        axes = zip(states, self._corner, self.box, self._marked.shape, strict=True)
        return tuple(
            np.fmin(np.fmax((values - corner) / box, 0), count - 1).astype(np.intp)
            for values, corner, box, count in axes
        )

    def holds(self, states: Array) -> Array:
        """Whether each of `states[axis, ...]` lies in it."""
        return np.asarray(self._marked[self._places(states)])

    def keeps(self, runs: Array) -> Array:
        """By cell, whether all of `runs[step, axis, cell]` lies in it."""
        kept = self.holds(runs[-1])
        kept[kept] = self.holds(runs[..., kept].swapaxes(0, 1)).all(axis=0)
        return kept
