"""Noise that remembers: ε′ = ρ ε + √(1 − ρ²) z, where z is the fresh draw, and ρ `noise_memory`."""

from collections.abc import Callable

import numpy as np

from ...base import Array
from ...base.deadline import check_deadline

_MARK_EVERY = 16
_MARKS_KEPT = 3


class Remembered:
    """Turns the `fresh` draws of each stretch, as [generation, ..., column], into such noise.

    A stretch depends on all before it. It is reached from the last one, from a recent mark, or else
    from the start, so a run can go back to any generation.
    """

    def __init__(self, fresh: Callable[[int], Array], memory: Array) -> None:
        self._fresh, self._memory, self._renewal = fresh, memory, np.sqrt(1 - memory**2)
        self._marks: dict[int, Array] = {}  # by stretch, the values just before it
        self._latest: dict[int, Array] = {}

    def __call__(self, stretch: int) -> Array:
        known = self._marks | self._latest
        first = max((each for each in known if each <= stretch), default=0)
        last = known.get(first)
        for each in range(first, stretch + 1):
            check_deadline()
            values = self._fresh(each)
            for now in values:
                if last is not None:
                    now[...] = self._memory * last + self._renewal * now
                last = now
            self._latest = {each + 1: values[-1].copy()}
            if (each + 1) % _MARK_EVERY == 0:
                self._marks = dict([*self._marks.items(), *self._latest.items()][-_MARKS_KEPT:])
        return values
