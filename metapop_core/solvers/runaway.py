"""Solutions that grow exponentially, and take ever more steps as they do.

They stay finite, so nothing else would stop them before the whole budget of steps is spent.
"""

from collections.abc import Callable

import numpy as np

from ..base import Array

_GROWTH = 4  # in a stage
_SLOWING = 1.5  # of a stage's time against the last. Growth as t² has 2.
_QUICKENING = 1.25  # of the steps per unit of time
_STAGES = 2
_FEWEST_STEPS = 150  # in a stage. Cheaper growth is simply followed.
_BEYOND = 100  # times the size at which the equations might yet hold it back


class Runaway:
    """Watches each cell's largest value. `scale()` is by cell, and is asked for only if needed."""

    def __init__(self, cells: int, scale: Callable[[], Array]) -> None:
        self._scale = scale
        self._size, self._time = np.full((2, cells), np.nan)
        self._length, self._pace, self._steps, self._stages = np.zeros((4, cells))

    def begin(self, cells: Array, size: Array, time: Array) -> None:
        self._size[cells], self._time[cells], self._stages[cells] = size[cells], time[cells], 0

    def found(self, cells: Array, size: Array, time: Array, steps: Array) -> Array:
        """Which of the `cells` run away. `steps` are all that each has taken."""
        ended = cells & (size > _GROWTH * self._size) & (time > self._time)
        if not np.count_nonzero(ended):
            return ended
        length, taken = time - self._time, steps - self._steps
        pace = taken / length
        worse = (length < _SLOWING * self._length) & (pace > _QUICKENING * self._pace)
        stages = np.where(worse, self._stages + 1, 0)
        kept = self._size, self._time, self._length, self._pace, self._steps, self._stages
        for old, new in zip(kept, (size, time, length, pace, steps, stages), strict=True):
            np.copyto(old, new, where=ended)
        suspect = ended & (stages >= _STAGES) & (taken >= _FEWEST_STEPS)
        return suspect & (size > _BEYOND * self._scale()) if suspect.any() else suspect
